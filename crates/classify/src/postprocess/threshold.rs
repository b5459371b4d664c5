//! Projects the points on a normal, and chooses short thresholds between them.

use geom_exact::Grid;
use itertools::Itertools;
use redblue_search::{IntegerPlane, PointSet};

use super::decimal::{Decimal, count_decimal_places, floor, power_of_ten};
use crate::solving::scaling::AxisScale;
use crate::{Integer, Rational};

/// The fraction of the maximum margin that a rounded rule keeps.
const MIN_MARGIN_RATIO: f64 = 0.6;
/// In units of a feature's last decimal place. In a gap this narrow, a new row could well equal the
/// threshold, and avoiding that costs a digit or two. In a wider gap it could cost many.
const MAX_NARROW_GAP_WIDTH: i32 = 10;

/// Returns the central fraction of a gap in which its threshold may lie, or `None` if the gap is
/// too narrow. `width_ratio` is relative to the gap of the maximum margin.
pub(super) fn compute_threshold_tolerance(width_ratio: f64) -> Option<f64> {
    (width_ratio > MIN_MARGIN_RATIO).then(|| 1.0 - MIN_MARGIN_RATIO / width_ratio.min(1.0))
}

/// A point's *level* is `normal · point`. Its value in the user's units is affine in its level.
pub(crate) struct Projection {
    /// Passes through the origin.
    plane: IntegerPlane,
    value_per_level: Rational,
    value_at_level_zero: Rational,
    /// Set if the normal uses only one feature, whose coefficient is then ±1.
    decimal_places: Option<i64>,
}

impl Projection {
    pub fn new(axes: &[AxisScale], coefficients: &[Rational]) -> Projection {
        let terms = || coefficients.iter().zip(axes);
        let slopes: Vec<Rational> = terms().map(|(factor, axis)| factor * &axis.step).collect();
        let grid = Grid::from_values(&slopes);
        let normal = slopes.iter().map(|slope| grid.count_steps(slope)).collect();
        let only_term = terms().filter(|(factor, _)| !factor.is_zero()).exactly_one().ok();
        Projection {
            plane: IntegerPlane { normal, offset: Integer::ZERO },
            value_per_level: to_decimal(grid.step()),
            value_at_level_zero: to_decimal(
                terms().map(|(factor, axis)| factor * &axis.origin).sum(),
            ),
            decimal_places: only_term.and_then(|(_, axis)| {
                Some(count_decimal_places(&axis.origin)?.max(count_decimal_places(&axis.step)?))
            }),
        }
    }

    pub fn normal(&self) -> &[Integer] {
        &self.plane.normal
    }

    pub fn compute_level(&self, points: &PointSet, index: usize) -> Integer {
        self.plane.evaluate(|axis| points.coordinate(index, axis))
    }

    pub fn to_value(&self, level: Integer) -> Rational {
        Rational::from(level) * &self.value_per_level + &self.value_at_level_zero
    }

    /// Returns a numerator and a positive denominator.
    pub fn to_level(&self, value: &Rational) -> (Integer, Integer) {
        ((value - &self.value_at_level_zero) / &self.value_per_level).to_fraction()
    }

    /// Returns a plane that is positive at the points whose value exceeds `threshold`.
    pub fn to_plane(&self, threshold: &Rational) -> IntegerPlane {
        let (level, divisor) = self.to_level(threshold);
        IntegerPlane {
            normal: self.normal().iter().map(|x| x * &divisor).collect(),
            offset: -level,
        }
    }

    /// Returns the threshold that a postprocessed rule has between the levels `low` and `high`.
    pub fn choose_threshold(&self, low: Integer, high: Integer) -> Option<Rational> {
        let width = high - &low;
        Some(
            self.generate_thresholds(low, width, compute_threshold_tolerance(1.0)?).next()?.value(),
        )
    }

    /// Yields infinitely many thresholds within `tolerance` of the gap's middle, best first. In a
    /// narrow gap on one feature, they have more decimal places than the feature.
    pub(super) fn generate_thresholds(
        &self,
        low: Integer,
        width: Integer,
        tolerance: f64,
    ) -> impl Iterator<Item = Decimal> {
        let width = Rational::from(width) * &self.value_per_level;
        let half_width = &width * Rational::from_decimal(5, -1);
        let places = self
            .decimal_places
            .filter(|&n| &width * power_of_ten(n) <= MAX_NARROW_GAP_WIDTH.into());
        let middle = self.to_value(low) + &half_width;
        let radius = half_width * Rational::from_decimal((tolerance * 1e4).ceil() as i64, -4);
        let half_step = places
            .map(|places| {
                let steps = floor(&(&middle * power_of_ten(places)));
                Decimal::new(steps * Integer::from(10) + Integer::from(5), -places - 1)
            })
            .filter(|number| (number.value() - &middle).abs() <= radius);
        let is_off_grid =
            move |number: &Decimal| places.is_none_or(|n| number.has_more_places_than(n));
        let others = std::iter::once_with(|| Decimal::generate_near(middle, radius)).flatten();
        half_step.into_iter().chain(others.filter(is_off_grid))
    }
}

/// Changes only the representation: arithmetic on a fraction is much slower than on a decimal.
fn to_decimal(number: Rational) -> Rational {
    count_decimal_places(&number).map(|n| Decimal::round(&number, -n).value()).unwrap_or(number)
}
