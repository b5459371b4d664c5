//! Tests whether a shape's held-out predictions are better than chance.
//!
//! It is a one-sided likelihood-ratio test (G-test) of independence between the actual and the
//! predicted colour. Each colour's row count is replaced by its effective sample size, which allows
//! for weights (Kish) and for groups (Rao and Scott). docs/choosing.md has the measured level and
//! power.

use super::row_errors::RowErrors;
use crate::{Colour, Shape};

/// The training sets overlap, which about doubles the variance of a cross-validated rate (Nadeau
/// and Bengio, 2003).
const VARIANCE_INFLATION: f64 = 2.0;

/// Returns the normal quantile that `shape` must exceed. This is a weighted Bonferroni correction
/// of a 5% level: 2.5% for the halfspace, and 0.5% for each of the two slices, the two wedges and
/// the diwedge.
fn get_critical_value(shape: Shape) -> f64 {
    match shape {
        Shape::Halfspace => 1.960,
        Shape::Slice | Shape::Wedge | Shape::Diwedge => 2.576,
    }
}

/// `error_rates` and the effective `sizes` are indexed by colour.
pub(super) fn is_better_than_chance(shape: Shape, error_rates: [f64; 2], sizes: [f64; 2]) -> bool {
    let [false_positive_rate, false_negative_rate] = error_rates;
    let [red_size, blue_size] = sizes;
    let sensitivity = 1.0 - false_negative_rate;
    let pooled_rate =
        (red_size * false_positive_rate + blue_size * sensitivity) / (red_size + blue_size);
    let g_statistic = 2.0
        * (red_size * compute_divergence(false_positive_rate, pooled_rate)
            + blue_size * compute_divergence(sensitivity, pooled_rate));
    sensitivity > false_positive_rate
        && g_statistic / VARIANCE_INFLATION > get_critical_value(shape).powi(2)
}

/// Returns the Kullback–Leibler divergence between Bernoulli distributions.
fn compute_divergence(rate: f64, null_rate: f64) -> f64 {
    let compute_term = |p: f64, q: f64| if p > 0.0 { p * (p / q).ln() } else { 0.0 };
    compute_term(rate, null_rate) + compute_term(1.0 - rate, 1.0 - null_rate)
}

/// One entry's held-out results on one colour.
pub(super) struct ClassSample {
    /// NaN if the colour is absent.
    pub error_rate: f64,
    /// The effective sample size.
    pub size: f64,
}

impl ClassSample {
    pub fn new(errors: &RowErrors, entry: usize, colour: Colour) -> Self {
        let rows = errors.rows.iter().zip(&errors.by_entry[entry]);
        let rows = rows.filter(|(row, _)| row.colour == colour);
        let total_weight: f64 = rows.clone().map(|(row, _)| row.weight).sum();
        let error_rate =
            rows.clone().map(|(row, &error)| row.weight * f64::from(error)).sum::<f64>()
                / total_weight;

        let mut cluster_weights = vec![0.0; errors.cluster_count];
        let mut cluster_residuals = vec![0.0; errors.cluster_count];
        let mut squared_weights = 0.0;
        let mut squared_residuals = 0.0;
        for (row, &error) in rows {
            let weight = row.weight / total_weight;
            let residual = weight * (f64::from(error) - error_rate);
            cluster_weights[row.cluster] += weight;
            cluster_residuals[row.cluster] += residual;
            squared_weights += weight * weight;
            squared_residuals += residual * residual;
        }
        let sum_squares = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
        // If the errors do not vary, their correlation is unknown, so a cluster counts as one row.
        let min_size = 1.0 / sum_squares(&cluster_weights);
        let max_size = 1.0 / squared_weights;
        if squared_residuals == 0.0 {
            return Self { error_rate, size: min_size };
        }
        // The residuals sum to 0, which shrinks those of few clusters by this factor.
        let shrinkage = 1.0 - 1.0 / min_size;
        let design_effect = sum_squares(&cluster_residuals) / shrinkage / squared_residuals;
        Self { error_rate, size: (max_size / design_effect).max(min_size).min(max_size) }
    }
}
