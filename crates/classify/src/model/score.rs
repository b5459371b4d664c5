//! Scores: signed distances as floats, whose sign is the exact prediction.
//!
//! A plane's coefficients can be scaled by any positive number, so the values of two planes are not
//! comparable. Dividing by the norm of the normal gives a distance. Each feature is measured in its
//! training standard deviations, so the distance does not depend on the features' units. A model
//! without standard deviations uses those units.

use geom_exact::Estimate;

use crate::parsing::to_shortest_decimal;
use crate::{Colour, Hyperplane, Integer, Model, Rational, Rule, Shape, Sign};

/// Spreadsheets and other consumers still distinguish this magnitude from zero.
const MIN_SCORE_MAGNITUDE: f64 = 1e-300;
const MAX_SCORE_MAGNITUDE: f64 = 1e300;

/// Rounds `std_devs` to the decimals that a model stores. Returns an empty list unless all are
/// finite.
pub(crate) fn round_std_devs(std_devs: &[f64]) -> Vec<Rational> {
    // Eight significant digits are within the accuracy of `Table::compute_std_devs`.
    let round =
        |std_dev: &f64| to_shortest_decimal(format!("{std_dev:.7e}").parse::<f64>().ok()?).ok();
    std_devs.iter().map(round).collect::<Option<_>>().unwrap_or_default()
}

/// Multiplies each entry of `normal` by that of `std_devs`. Returns `normal` unchanged if
/// `std_devs` is empty, or if it uses only constant features.
fn standardize_normal(normal: &[Rational], std_devs: &[Rational]) -> Vec<Rational> {
    let products = Vec::from_iter(normal.iter().zip(std_devs).map(|(entry, scale)| entry * scale));
    if products.iter().all(Rational::is_zero) { normal.to_vec() } else { products }
}

/// The Euclidean norm of a standardised normal, as two factors, because it may be far outside the
/// range of `f64`.
#[derive(Clone, Debug, PartialEq)]
pub struct PlaneNorm {
    /// The maximum absolute entry, for the normal in [`Hyperplane::scaled_coefficients`].
    max_coefficient: Rational,
    max_coefficient_f64: f64,
    /// The norm divided by `max_coefficient`: from 1 to the square root of the dimension.
    relative_norm: f64,
}

/// Neither float is ever NaN.
impl Eq for PlaneNorm {}

impl PlaneNorm {
    pub fn new(plane: &Hyperplane, std_devs: &[Rational]) -> PlaneNorm {
        let normal = standardize_normal(plane.scaled_coefficients().0, std_devs);
        let max_coefficient = normal.iter().map(Rational::abs).max().unwrap_or(Rational::ONE);
        let squares =
            normal.iter().map(|coefficient| divide_to_f64(coefficient, &max_coefficient).powi(2));
        PlaneNorm {
            relative_norm: squares.sum::<f64>().sqrt(),
            max_coefficient_f64: max_coefficient.to_f64(),
            max_coefficient,
        }
    }

    fn divide(&self, value: &Rational) -> f64 {
        // Divide as floats unless either operand is out of range.
        let (numerator, denominator) = (value.to_f64(), self.max_coefficient_f64);
        let quotient = match numerator.is_normal() && denominator.is_normal() {
            true => numerator / denominator,
            false => divide_to_f64(value, &self.max_coefficient),
        };
        (quotient / self.relative_norm).clamp(-MAX_SCORE_MAGNITUDE, MAX_SCORE_MAGNITUDE)
    }

    /// Like [`Self::divide`] for a value's nearest float. Returns `None` on underflow or overflow.
    #[inline]
    fn divide_f64(&self, value: f64) -> Option<f64> {
        let distance = (value / self.max_coefficient_f64 / self.relative_norm)
            .clamp(-MAX_SCORE_MAGNITUDE, MAX_SCORE_MAGNITUDE);
        let is_representable = value == 0.0 || (value.is_normal() && distance.is_normal());
        (is_representable && self.max_coefficient_f64.is_normal()).then_some(distance)
    }
}

/// Exact division reduces the fraction, which is slow for thousands of digits. So long operands are
/// scaled into range and divided as floats.
fn divide_to_f64(numerator: &Rational, denominator: &Rational) -> f64 {
    let ((a, b), (c, d)) = (numerator.to_fraction(), denominator.to_fraction());
    if c.bits() <= Hyperplane::SLOW_GCD_BITS {
        return (numerator / denominator).to_f64();
    }
    let (numerator, denominator): (Integer, Integer) = (a * d, b * c);
    let exponent = -(denominator.bits() as i64);
    numerator.to_f64_scaled(exponent) / denominator.to_f64_scaled(exponent)
}

impl Model {
    /// Yields a row's signed distance from each plane, in the units of [`Model::score`]. `values`
    /// must have one entry per feature.
    pub fn compute_distances(&self, values: &[Rational]) -> impl Iterator<Item = f64> {
        let planes = self.rule.planes().iter().zip(&self.norms);
        planes.map(move |(plane, norm)| norm.divide(&plane.compute_scaled_value(values)))
    }

    /// Yields the divisor that converts the value of each plane to a
    /// [distance](Model::compute_distances). It is not a normal float if it is out of range.
    pub fn estimate_norms(&self) -> impl Iterator<Item = f64> {
        self.rule.planes().iter().map(|plane| estimate_norm(plane, self.training.std_devs()))
    }

    /// Returns a row's [score](Model::score) if the arithmetic fits in machine words, as it usually
    /// does.
    #[inline]
    pub(crate) fn try_fast_score(&self, values: &[Rational]) -> Option<f64> {
        let planes = self.rule.planes();
        let mut distances = [0.0; 2];
        for ((plane, norm), distance) in planes.iter().zip(&self.norms).zip(&mut distances) {
            let (normal, offset) = plane.scaled_coefficients();
            *distance = norm.divide_f64(offset.try_add_dot_product(normal, values)?)?;
        }
        let distances = distances.into_iter().take(planes.len());
        let to_sign =
            |distance: f64| Sign::from(i8::from(distance > 0.0).cmp(&i8::from(distance < 0.0)));
        let is_outside =
            self.rule.shape().combine_signs(distances.clone().map(to_sign)) == Sign::Negative;
        Some(
            self.score_from_distances(
                distances,
                if is_outside { Colour::Red } else { Colour::Blue },
            ),
        )
    }

    /// Returns the score of a row with the plane `distances` and the predicted `colour`.
    #[inline]
    pub fn score_from_distances(
        &self,
        distances: impl Iterator<Item = f64>,
        colour: Colour,
    ) -> f64 {
        apply_colour_sign(compute_boundary_distance(self.rule.shape(), distances), colour)
    }
}

/// Returns the magnitude of `value`, made positive for blue and negative for red, and never zero.
#[inline]
fn apply_colour_sign(value: f64, colour: Colour) -> f64 {
    let magnitude = value.abs().clamp(MIN_SCORE_MAGNITUDE, MAX_SCORE_MAGNITUDE);
    if colour == Colour::Blue { magnitude } else { -magnitude }
}

/// Combines a row's signed `distances` from the planes of `shape` into its distance from the nearest
/// change of prediction. Outside a wedge, the result is a lower bound on that distance.
#[inline]
fn compute_boundary_distance(shape: Shape, distances: impl Iterator<Item = f64>) -> f64 {
    match shape {
        // Crossing either plane changes the prediction.
        Shape::Diwedge => distances.map(f64::abs).fold(MAX_SCORE_MAGNITUDE, f64::min),
        Shape::Halfspace | Shape::Slice | Shape::Wedge => {
            distances.fold(MAX_SCORE_MAGNITUDE, f64::min).abs()
        }
    }
}

/// Approximates the length of the standardised normal of `plane`.
fn estimate_norm(plane: &Hyperplane, std_devs: &[Rational]) -> f64 {
    standardize_normal(plane.normal(), std_devs).iter().map(Rational::to_f64).fold(0.0, f64::hypot)
}

/// Estimates distances from a rule's planes in floating point, much faster than [`Model::score`].
pub(crate) struct DistanceEstimator<'a> {
    rule: &'a Rule,
    /// For each plane, the factor that converts its value to a distance.
    inverse_norms: Vec<Estimate>,
}

impl Rule {
    /// Measures each feature in units of its entry in `std_devs`, or in its own units if that is
    /// empty.
    pub(crate) fn distance_estimator(&self, std_devs: &[Rational]) -> DistanceEstimator<'_> {
        // Within this range, a norm has fewer than 20 rounding errors. Multiplying by a one whose
        // error bound is 60 roundings accounts for them.
        let one_with_error = Estimate::from_rounded(16.0) - Estimate::exact(15.0);
        let inverse_norm = |plane: &Hyperplane| match estimate_norm(plane, std_devs) {
            norm @ 1e-200..1e200 => Estimate::from_rounded(1.0 / norm) * one_with_error,
            _ => Estimate::exact(f64::INFINITY),
        };
        DistanceEstimator {
            rule: self,
            inverse_norms: self.planes().iter().map(inverse_norm).collect(),
        }
    }
}

impl DistanceEstimator<'_> {
    fn estimate_plane_distances(&self, values: &[Rational]) -> impl Iterator<Item = Estimate> {
        self.rule
            .planes()
            .iter()
            .zip(&self.inverse_norms)
            .map(move |(plane, &inverse_norm)| plane.estimate_value(values) * inverse_norm)
    }

    /// Approximates the distance from a row to the nearest change of prediction.
    pub fn estimate_boundary_distance(&self, values: &[Rational]) -> f64 {
        let distances = self.estimate_plane_distances(values).map(Estimate::value);
        compute_boundary_distance(self.rule.shape(), distances)
    }

    /// Returns a lower and an upper bound on the row's score.
    pub fn compute_score_bounds(&self, values: &[Rational]) -> [f64; 2] {
        let to_interval = |estimate: Estimate| match 2.0 * estimate.error() {
            radius if radius.is_finite() => [estimate.value() - radius, estimate.value() + radius],
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        };
        let to_min = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [a.min(c), b.min(d)];
        let intervals = self.estimate_plane_distances(values).map(to_interval);
        let [low, high] = match self.rule.shape() {
            // sign(x·y) · min(|x|, |y|) = max(min(x, y), min(−x, −y)), which is monotonic in both
            // minima. With one plane, the score is x.
            Shape::Diwedge if self.rule.planes().len() == 2 => {
                let start = [[MAX_SCORE_MAGNITUDE; 2]; 2];
                let [[a, b], [c, d]] = intervals.fold(start, |[min, negated_min], [low, high]| {
                    [to_min(min, [low, high]), to_min(negated_min, [-high, -low])]
                });
                [a.max(c), b.max(d)]
            }
            Shape::Halfspace | Shape::Slice | Shape::Wedge | Shape::Diwedge => {
                intervals.fold([MAX_SCORE_MAGNITUDE; 2], to_min)
            }
        };
        [low.min(MAX_SCORE_MAGNITUDE), high.max(-MAX_SCORE_MAGNITUDE)]
    }
}
