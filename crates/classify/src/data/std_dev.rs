//! A weighted standard deviation that does not depend on the row order.
//!
//! A float sum depends on the order of its terms, so values and weights are quantised and summed as
//! integers. Weights are scaled by a power of two, so an integer weight below 2³⁰ gives exactly the
//! result of as many copies of its row. For up to 2³² rows, every sum is below 2¹²⁷.

use std::iter::{repeat, zip};

use super::rows::Rows;
use super::weights::compute_float_weights;
use crate::parsing::approximate_as_f64;

const VALUE_LEVEL_COUNT: f64 = (1_u64 << 32) as f64;
const WEIGHT_BITS: i32 = 30;

/// Returns the population standard deviation of the feature at `feature_index`, over the `rows`
/// whose index satisfies `is_included`. It is not finite if a value is outside the range of `f64`.
pub(crate) fn compute_std_dev(
    rows: &impl Rows,
    feature_index: usize,
    is_included: impl Fn(usize) -> bool + Copy,
) -> f64 {
    let included = (0..rows.len()).filter(move |&row| is_included(row)).map(|row| rows.row(row));
    let values =
        Vec::from_iter(included.clone().map(|row| approximate_as_f64(&row.1[feature_index])));
    let min = values.iter().copied().fold(f64::INFINITY, f64::min);
    let range = values.iter().map(|value| value - min).fold(0.0, f64::max);
    if !range.is_normal() {
        return range;
    }
    let weights = match rows.is_weighted() {
        true => quantize_weights(&compute_float_weights(included.map(|row| row.2))),
        false => Vec::new(),
    };
    let to_level = |value: &f64| i128::from(((value - min) / range * VALUE_LEVEL_COUNT) as i64);
    let terms = zip(values.iter().map(to_level), weights.iter().copied().chain(repeat(1)));
    let (total, sum) = terms
        .clone()
        .fold((0, 0), |(total, sum), (level, weight)| (total + weight, sum + weight * level));
    // Centring on the nearest level prevents cancellation in the subtraction below.
    let centre = (2 * sum + total) / (2 * total);
    let square_sum: i128 = terms.map(|(level, weight)| weight * (level - centre).pow(2)).sum();
    let mean_offset = (sum - centre * total) as f64 / total as f64;
    let variance = square_sum as f64 / total as f64 - mean_offset * mean_offset;
    variance.max(0.0).sqrt() / VALUE_LEVEL_COUNT * range
}

/// Returns positive integers nearly proportional to `weights`, of at most 2^[`WEIGHT_BITS`].
fn quantize_weights(weights: &[f64]) -> Vec<i128> {
    let max_weight = weights.iter().copied().fold(0.0, f64::max);
    let exponent = (max_weight.to_bits() >> 52) as i32 - 1023;
    let scale = 2_f64.powi(WEIGHT_BITS - 1 - exponent);
    weights.iter().map(|weight| i128::from(((weight * scale).round() as i64).max(1))).collect()
}
