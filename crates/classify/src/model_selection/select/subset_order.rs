//! The order in which subsets are tried. It affects only how quickly the cutoff decreases.
//!
//! Each colour is modelled as a Gaussian, and subsets with a large Bhattacharyya distance between
//! the two come first. Given the covariances, a subset's distance takes a few small determinants.

use crate::data::rows::Rows;
use crate::{Colour, Rule, Shape};

/// Only the subsets of this many of the best single features are sorted. The other subsets may be
/// too many to collect, and follow in order of their worst feature's rank.
const MAX_SORTED_FEATURES: usize = 64;
/// Further limits the sorted features, for subset sizes above 3.
const MAX_SORTED_SUBSETS: u64 = 50_000;
const MAX_SAMPLE_SIZE: usize = 1024;
/// Added to each variance, so that a feature that is constant within a colour has a finite score.
const VARIANCE_REGULARIZATION: f64 = 1e-3;

/// Returns the number of subsets that [`enumerate_subsets`] yields, saturating at `u64::MAX`.
pub(super) fn count_subsets(width: usize, size: usize, required_count: usize) -> u64 {
    let n = width - required_count;
    let next_binomial = |binomial: u64, k: usize| {
        u64::try_from(u128::from(binomial) * n.saturating_sub(k) as u128 / (k as u128 + 1)).ok()
    };
    (0..size - required_count).try_fold(1, next_binomial).unwrap_or(u64::MAX)
}

/// Yields every subset of `size` features that contains `required`, the most promising first. The
/// indices in each subset ascend.
pub(super) fn enumerate_subsets<R: Rows>(
    table: &R,
    size: usize,
    shape: Shape,
    required: &[usize],
) -> impl Iterator<Item = Vec<usize>> + use<R> {
    let width = table.dimension();
    let mut features = Vec::from_iter((0..width).map(|index| FeatureSample::new(table, index)));
    sort_by_score(&mut features, |feature| {
        GaussianModel::new(std::slice::from_ref(feature)).score_subset(&[0], shape)
    });
    features.sort_by_key(|feature| !required.contains(&feature.index));

    // From here on, a subset consists of ranks, which are positions in `features`.
    let subset_count = |feature_count| count_subsets(feature_count, size, required.len());
    let sorted_feature_count = (size..=width.min(MAX_SORTED_FEATURES))
        .rfind(|&feature_count| subset_count(feature_count) <= MAX_SORTED_SUBSETS)
        .unwrap_or(size);
    let model = GaussianModel::new(&features[..sorted_feature_count]);
    let mut subsets = enumerate_colex(width, size, required.len());
    let mut head =
        Vec::from_iter(subsets.by_ref().take(subset_count(sorted_feature_count) as usize));
    sort_by_score(&mut head, |subset| model.score_subset(subset, shape));

    let index_by_rank = Vec::from_iter(features.iter().map(|feature| feature.index));
    head.into_iter().chain(subsets).map(move |mut subset| {
        subset.iter_mut().for_each(|rank| *rank = index_by_rank[*rank]);
        subset.sort_unstable();
        subset
    })
}

/// Sorts by descending `score`. NaN, which an overflow can cause, counts as 0.
fn sort_by_score<T>(items: &mut [T], score: impl Fn(&T) -> f64) {
    items.sort_by_cached_key(|item| std::cmp::Reverse(score(item).max(0.0).to_bits()));
}

/// Yields the `size`-subsets of `0..width` that contain `0..fixed_count`, in colexicographic order:
/// all subsets of `0..n` precede any subset that contains `n`. `Itertools::combinations` has only
/// the lexicographic order, which would reach the worst feature within the first `width` subsets.
fn enumerate_colex(
    width: usize,
    size: usize,
    fixed_count: usize,
) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some(Vec::from_iter(0..size)), move |subset| {
        let can_increment =
            |&k: &usize| subset[k] + 1 < subset.get(k + 1).copied().unwrap_or(width);
        let k = (fixed_count..size).find(can_increment)?;
        Some((0..k).chain([subset[k] + 1]).chain(subset[k + 1..].iter().copied()).collect())
    })
}

/// A standardised sample of one feature.
struct FeatureSample {
    index: usize,
    /// The blue mean minus the red mean.
    mean_difference: f64,
    /// Each sampled value minus its colour's mean, indexed by colour.
    deviations: [Vec<f64>; 2],
}

fn compute_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len().max(1) as f64;
    values.sum::<f64>() / count
}

impl FeatureSample {
    fn new(table: &impl Rows, index: usize) -> Self {
        let step = table.len() / MAX_SAMPLE_SIZE + 1;
        let rows = (0..table.len()).step_by(step).map(|row| table.row(row));
        let mut samples = [Colour::Red, Colour::Blue].map(|colour| {
            let class_rows = rows.clone().filter(|row| row.0 == colour);
            Vec::from_iter(class_rows.map(|(_, values, _)| values[index].to_f64()))
        });
        let means = samples.each_ref().map(|values| compute_mean(values.iter().copied()));
        let variance = |colour: usize| {
            compute_mean(samples[colour].iter().map(|x| (x - means[colour]).powi(2)))
        };
        let difference = means[1] - means[0];
        let scale = (variance(0) + variance(1) + difference * difference).sqrt();
        for (values, mean) in samples.iter_mut().zip(means) {
            values.iter_mut().for_each(|value| *value = (*value - mean) / scale);
        }
        Self { index, mean_difference: difference / scale, deviations: samples }
    }
}

/// A multivariate Gaussian for each colour.
struct GaussianModel {
    mean_differences: Vec<f64>,
    covariances: [Vec<Vec<f64>>; 2],
}

impl GaussianModel {
    fn new(features: &[FeatureSample]) -> Self {
        let covariances = [0, 1].map(|colour| {
            let covariance = |a: &FeatureSample, b: &FeatureSample| {
                let pairs = a.deviations[colour].iter().zip(&b.deviations[colour]);
                compute_mean(pairs.map(|(x, y)| x * y))
                    + if a.index == b.index { VARIANCE_REGULARIZATION } else { 0.0 }
            };
            features.iter().map(|a| features.iter().map(|b| covariance(a, b)).collect()).collect()
        });
        let mean_differences = features.iter().map(|feature| feature.mean_difference).collect();
        Self { mean_differences, covariances }
    }

    fn score_subset(&self, subset: &[usize], shape: Shape) -> f64 {
        let Self { mean_differences: difference, covariances: [red, blue] } = self;
        let pooled = |i: usize, j: usize| (red[i][j] + blue[i][j]) / 2.0;
        let pooled_determinant = compute_determinant(subset, pooled);
        // The matrix determinant lemma gives the Mahalanobis distance without an inverse.
        let updated = |i, j| pooled(i, j) + difference[i] * difference[j];
        let squared_mahalanobis = compute_determinant(subset, updated) / pooled_determinant - 1.0;
        match shape {
            // One plane cannot exploit a difference between the covariances.
            Shape::Halfspace => squared_mahalanobis,
            Shape::Slice | Shape::Wedge | Shape::Diwedge => {
                let determinant_product = compute_determinant(subset, |i, j| red[i][j])
                    * compute_determinant(subset, |i, j| blue[i][j]);
                squared_mahalanobis / 8.0
                    + (pooled_determinant / determinant_product.sqrt()).ln() / 2.0
            }
        }
    }
}

/// Returns the principal minor on `subset`, by Gaussian elimination. The matrix is positive
/// definite, so no pivoting is needed.
fn compute_determinant(subset: &[usize], entry: impl Fn(usize, usize) -> f64) -> f64 {
    let mut rows = [[0.0; Rule::MAX_FEATURES]; Rule::MAX_FEATURES];
    for (row, &i) in rows.iter_mut().zip(subset) {
        row.iter_mut().zip(subset).for_each(|(value, &j)| *value = entry(i, j));
    }
    let eliminate_column = |k: usize| {
        let pivot_row = rows[k];
        for row in &mut rows[k + 1..subset.len()] {
            let factor = row[k] / pivot_row[k];
            row.iter_mut().zip(pivot_row).for_each(|(value, above)| *value -= factor * above);
        }
        pivot_row[k]
    };
    (0..subset.len()).map(eliminate_column).product()
}

#[cfg(test)]
mod tests {
    use itertools::{Itertools, assert_equal};

    use super::*;

    #[test]
    fn subset_count_is_exact_until_it_saturates() {
        let count = |width, size| count_subsets(width, size, 0);
        assert_eq!([count(30, 3), count(64, 6), count(6, 6)], [4060, 74_974_368, 1]);
        assert_eq!(count(4000, 6), 5_667_585_757_783_866_000);
        assert_eq!(count(20_000, 6), u64::MAX);
    }

    #[test]
    fn combinations_are_in_colexicographic_order() {
        for (size, fixed_count) in [(1, 0), (3, 0), (4, 2), (2, 2), (7, 1)] {
            let expected = (0..7)
                .combinations(size)
                .filter(|subset| (0..fixed_count).all(|rank| subset.contains(&rank)))
                .sorted_by(|a, b| a.iter().rev().cmp(b.iter().rev()));
            assert_equal(enumerate_colex(7, size, fixed_count), expected);
        }
    }

    #[test]
    fn determinant_uses_every_feature() {
        // The n × n identity plus a matrix of ones has the determinant n + 1.
        let entry = |i: usize, j: usize| 1.0 + f64::from(i == j);
        assert_eq!(compute_determinant(&[0, 2, 3, 5, 8, 9], entry).round(), 7.0);
    }
}
