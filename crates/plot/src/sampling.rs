//! Stratified sampling of the rows to draw, for tables with too many.
//!
//! A colour's misclassified and correct rows are sampled at the same rate, so that the picture shows
//! the true error rate. Rows are ranked by a hash of their index, so the sample is deterministic
//! and uncorrelated with the file's order.

/// Returns the sample size of each group, given `sizes` in the order of `Scene::groups`.
///
/// Each colour keeps up to a quarter of `max_marks`, so a small class is drawn in full. A rare group
/// within a colour keeps one row.
pub fn compute_quotas(sizes: [usize; 4], max_marks: usize) -> [usize; 4] {
    let (blue, red) = ([sizes[0], sizes[2]], [sizes[1], sizes[3]]);
    let quotas = split_quota([blue[0] + blue[1], red[0] + red[1]], max_marks, max_marks / 4);
    let (blue, red) = (split_quota(blue, quotas[0], 1), split_quota(red, quotas[1], 1));
    [blue[0], red[0], blue[1], red[1]]
}

/// Splits `quota` in proportion to two sizes, giving each at least `min_quota` where possible.
fn split_quota([first, second]: [usize; 2], quota: usize, min_quota: usize) -> [usize; 2] {
    if first + second <= quota {
        return [first, second];
    }
    let min_quota = min_quota.min(quota / 2);
    let proportional = (quota as f64 * first as f64 / (first + second) as f64).round() as usize;
    let first_quota = proportional.clamp(first.min(min_quota), quota - second.min(min_quota));
    [first_quota, quota - first_quota]
}

/// Returns a sample of `quota` of `rows`, in ascending order.
pub fn sample_rows(mut rows: Vec<usize>, quota: usize) -> Vec<usize> {
    if quota < rows.len() {
        rows.select_nth_unstable_by_key(quota, |&row| split_mix_64(row));
        rows.truncate(quota);
        rows.sort_unstable();
    }
    rows
}

/// The SplitMix64 hash, which unlike the standard library's is the same in every release.
pub fn split_mix_64(row: usize) -> u64 {
    let mut bits = (row as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn groups_are_sampled_at_the_same_rate() {
        assert_eq!(compute_quotas([3000, 6000, 400, 600], 1000), [300, 600, 40, 60]);
    }

    #[test]
    fn small_class_is_drawn_in_full() {
        assert_eq!(compute_quotas([80, 900_000, 20, 3], 1000), [80, 899, 20, 1]);
    }

    #[test]
    fn oversampled_colour_keeps_its_error_rate() {
        assert_eq!(compute_quotas([800, 900_000, 200, 3], 1000), [200, 749, 50, 1]);
    }

    proptest! {
        #[test]
        fn quotas_fill_the_limit_and_fit_their_groups(
            sizes in prop::array::uniform4(0..60_usize),
            max_marks in 1..200_usize,
        ) {
            let quotas = compute_quotas(sizes, max_marks);
            prop_assert!(quotas.iter().zip(sizes).all(|(quota, size)| *quota <= size));
            prop_assert_eq!(quotas.iter().sum::<usize>(), max_marks.min(sizes.iter().sum()));
        }
    }
}
