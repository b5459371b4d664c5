//! A histogram of the rows along one axis, by colour and outlier status.

use redblue_classify::Colour;

use crate::scale::is_on_axis;
use crate::scene::{Scene, get_group_index};

/// Up to this many distinct values get one bin each, because uniform bins would alias.
const MAX_DISCRETE_BINS: usize = 90;

#[derive(Debug)]
pub struct Bin {
    pub from: f64,
    pub to: f64,
    counts: [usize; 4],
}

impl Bin {
    pub fn count(&self, colour: Colour, is_outlier: bool) -> usize {
        self.counts[get_group_index(colour, is_outlier)]
    }
}

#[derive(Debug)]
pub struct Histogram {
    /// In ascending order.
    pub bins: Vec<Bin>,
}

impl Histogram {
    /// `positions` holds each row's position, and only rows on the axis are counted. The ascending
    /// `thresholds` become bin edges, unless they are less than about one bin apart.
    pub fn new(scene: &Scene, positions: &[f64], thresholds: &[f64]) -> Histogram {
        let visible_positions =
            Vec::from_iter(positions.iter().copied().filter(|&x| is_on_axis(x)));
        let row_count = visible_positions.len();
        let intervals = compute_discrete_bins(visible_positions)
            .unwrap_or_else(|| compute_uniform_bins(row_count, thresholds));
        let mut bins: Vec<_> =
            intervals.into_iter().map(|[from, to]| Bin { from, to, counts: [0; 4] }).collect();
        for (index, group) in scene.groups.iter().enumerate() {
            for &row in group.rows.iter().filter(|&&row| is_on_axis(positions[row])) {
                let bin = bins.partition_point(|bin| bin.from <= positions[row]).saturating_sub(1);
                bins[bin].counts[index] += 1;
            }
        }
        Histogram { bins }
    }

    /// Returns the maximum number of rows of `colour` in a bin, and at least 1.
    pub fn max_count(&self, colour: Colour) -> usize {
        let height = |bin: &Bin| bin.count(colour, true) + bin.count(colour, false);
        self.bins.iter().map(height).fold(1, usize::max)
    }
}

/// Returns one bin per distinct position, if they are at least `1 / MAX_DISCRETE_BINS` apart.
fn compute_discrete_bins(mut values: Vec<f64>) -> Option<Vec<[f64; 2]>> {
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    let min_gap = values.array_windows().map(|[low, high]| high - low).fold(0.05, f64::min);
    let interval_around =
        |value: &f64| [value - min_gap / 2.0, value + min_gap / 2.0].map(|end| end.clamp(0.0, 1.0));
    (min_gap * MAX_DISCRETE_BINS as f64 >= 1.0)
        .then(|| values.iter().map(interval_around).collect())
}

fn compute_uniform_bins(row_count: usize, thresholds: &[f64]) -> Vec<[f64; 2]> {
    let mut width = 1.0 / (2.0 * (row_count as f64).sqrt()).clamp(16.0, 70.0);
    if let [low, high] = *thresholds
        && high - low > 0.75 * width
    {
        width = (high - low) / ((high - low) / width).round();
    }
    let anchor = thresholds.first().copied().unwrap_or_default();
    let edge = |step: i32| (anchor + f64::from(step) * width).clamp(0.0, 1.0);
    let steps = (-anchor / width).floor() as i32..((1.0 - anchor) / width).ceil() as i32;
    steps.map(|step| [edge(step), edge(step + 1)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_cover_the_axis_and_end_at_both_thresholds() {
        let intervals = compute_uniform_bins(100, &[0.25, 0.4375]);
        assert_eq!((intervals[0][0], intervals[intervals.len() - 1][1]), (0.0, 1.0));
        assert!(
            [0.25, 0.4375]
                .iter()
                .all(|threshold| intervals.iter().any(|interval| interval[1] == *threshold))
        );
    }
}
