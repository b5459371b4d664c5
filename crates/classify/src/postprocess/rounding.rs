//! Rounds a plane to short decimals in the user's units, keeping most of the maximum margin.
//!
//! The first candidate comes from `find_short_normal`. If floats cannot resolve the gap, the exact
//! normal is rounded to more and more digits, which must succeed. The margin is verified exactly.

use super::decimal::{Decimal, floor_log10, power_of_ten};
use super::floats::FloatPlane;
use super::gaps::{LayerGap, LayerGaps};
use super::max_margin::MaxMargin;
use super::short_normal::find_short_normal;
use super::threshold::{Projection, compute_threshold_tolerance};
use crate::{Hyperplane, Integer, Rational, Sign};

/// Returns a plane in each gap, with the second layer on their positive sides.
///
/// `other_points` are in no layer. They may lie on either side of a plane, but not on it.
pub(super) fn round_planes(
    gaps: &mut LayerGaps,
    margin: &MaxMargin,
    other_points: &[usize],
) -> Option<Vec<Hyperplane>> {
    let context = gaps.context;
    let axes = context.points.exact.axes();
    let terms = margin.normal.iter().zip(axes);
    let target: Vec<_> = terms.map(|(x, axis)| Rational::from(x.clone()) / &axis.step).collect();
    let tolerance = |gap: &LayerGap| {
        compute_threshold_tolerance((gap.log_width - margin.narrowest.log_width).exp2())
    };
    loop {
        let short_normal = find_short_normal(gaps, &target, &margin.narrowest.width);
        let (projection, coefficients) = (short_normal
            .into_iter()
            .chain(generate_roundings(&target)))
        .take_while(|_| !context.is_expired())
        .map(|normal| {
            (Projection::new(axes, &Vec::from_iter(normal.iter().map(Decimal::value))), normal)
        })
        .find(|(projection, _)| {
            gaps.measure_along(projection.normal()).iter().all(|gap| tolerance(gap).is_some())
        })?;
        gaps.activate_nearest_points(projection.normal());
        let avoids_points = |threshold: &Decimal| {
            let value = threshold.value();
            let plane = FloatPlane::new(&context.points, projection.to_plane(&value));
            let is_fractional = projection.to_level(&value).1 != Integer::ONE;
            is_fractional || other_points.iter().all(|&point| plane.sign(point) != Sign::Zero)
        };
        let thresholds = gaps.measure_along(projection.normal()).into_iter().map(|gap| {
            let tolerance = tolerance(&gap)?;
            projection.generate_thresholds(gap.low, gap.width, tolerance).find(avoids_points)
        });
        if let Some(thresholds) = thresholds.collect::<Option<Vec<_>>>() {
            return build_planes(&coefficients, &thresholds);
        }
    }
}

/// Yields `target` with its first non-zero entry scaled to ±1, rounded to more and more digits.
fn generate_roundings(target: &[Rational]) -> impl Iterator<Item = Vec<Decimal>> {
    let first = target.iter().find(|entry| !entry.is_zero()).map_or(Rational::ONE, Rational::abs);
    std::iter::successors(Some(1), |digits| Some(digits + 1 + digits / 8)).map(move |digits| {
        let ratios = target.iter().map(|entry| entry / &first);
        ratios.map(|ratio| Decimal::round(&ratio, floor_log10(&ratio) + 1 - digits)).collect()
    })
}

/// Scales by the power of ten that prints shortest. A single feature keeps the coefficient 1.
fn build_planes(coefficients: &[Decimal], thresholds: &[Decimal]) -> Option<Vec<Hyperplane>> {
    let printed_length = |shift: &i64| -> i64 {
        coefficients
            .iter()
            .chain(thresholds)
            .map(|number| number.compute_printed_length(*shift))
            .sum()
    };
    let nonzero_coefficients = coefficients.iter().filter(|coefficient| !coefficient.is_zero());
    let scale = power_of_ten(
        nonzero_coefficients
            .flat_map(Decimal::exponent_range)
            .map(|p| -p)
            .min_by_key(printed_length)?,
    );
    let plane = |(gap, threshold): (usize, &Decimal)| {
        let normal = coefficients.iter().map(|coefficient| coefficient.value() * &scale).collect();
        let above = Hyperplane::new(normal, -threshold.value() * &scale).ok()?;
        Some(if gap == 0 { above } else { above.reversed() })
    };
    thresholds.iter().enumerate().map(plane).collect()
}
