//! Floating-point measures, computed from vertices snapped to a fixed-point grid.
//!
//! An exact sum over simplices has as many digits as all vertices together. On a grid the vertices
//! are short integers, and the grid is refined until a proved error bound is small enough.
//!
//! Error bound, in grid units. Each simplex contains vertex 0, and an offset from it has an error
//! below 4. Let the offsets on axis k have a magnitude of at most Rₖ, with Rₖ + 4 < 2^rₖ. A
//! determinant is a sum of at most six products with one factor from each axis, so its error is
//! below 6(Π(Rₖ + 4) − ΠRₖ) < 72 · 2^(Σrₖ − min rₖ). Let the determinants sum to D, and their
//! errors to E. If the sums are inexact, E also includes D's error and each moment's error over
//! 2^bits. The centroid's error is then below 8 + 2(Rₖ + 4 + 2^bits)E/D.

use std::ops::{Add, Mul, Sub};

use geom_exact::{Estimate, Fraction};

use crate::double_double::{DoubleDouble, det3};
use crate::{Homogeneous, Integer};

/// The bit length of the largest coordinate on the first grid. Its offsets need no allocation.
const INITIAL_GRID_BITS: u64 = 114;
/// The bits of D/E that make a centroid's error less than 2⁻⁶¹ times the largest coordinate.
const CENTROID_PRECISION_BITS: u64 = 65;
/// A measure whose rounding is undecided with this many bits of D/E is probably an exact tie.
const ROUNDING_TIE_PRECISION_BITS: u64 = 100;

/// The tetrahedra of a solid, or the triangles of a projected polygon. None may be degenerate.
pub(super) struct SimplexDecomposition<'a> {
    vertices: Vec<&'a Homogeneous>,
    /// Each simplex's vertices other than vertex 0. A triangle's two are padded with a 0.
    bases: Vec<[usize; 3]>,
    /// The axis along which a polygon is projected.
    projection_axis: Option<usize>,
}

/// The sums over the simplices on one grid.
struct VolumeMoments {
    bits: u64,
    /// The grid spacing on each axis, as a power of 2.
    exponents: [i64; 3],
    origin: [Integer; 3],
    /// D and E.
    determinant_sum: Integer,
    error_bound: Integer,
    /// On each axis, the sum of each determinant times the offsets of its vertices.
    moments: [Integer; 3],
}

impl<'a> SimplexDecomposition<'a> {
    pub fn from_solid(
        vertices: Vec<&'a Homogeneous>,
        bases: impl Iterator<Item = [usize; 3]>,
    ) -> Self {
        SimplexDecomposition { vertices, bases: bases.collect(), projection_axis: None }
    }

    pub fn from_polygon(vertices: Vec<&'a Homogeneous>, projection_axis: usize) -> Self {
        let bases = (2..vertices.len()).map(|vertex| [vertex - 1, vertex, 0]).collect();
        SimplexDecomposition { vertices, bases, projection_axis: Some(projection_axis) }
    }

    /// Returns the float nearest to the volume or area, or `None` if it is almost a rounding tie.
    pub fn round_measure_to_f64(&self) -> Option<f64> {
        let factorial = Integer::from(if self.projection_axis.is_none() { 6 } else { 2 });
        for volume_moments in self.iter_refined_moments() {
            let exponent = self.retained_axes().map(|axis| volume_moments.exponents[axis]).sum();
            let [low, high] = [
                &volume_moments.determinant_sum - &volume_moments.error_bound,
                &volume_moments.determinant_sum + &volume_moments.error_bound,
            ]
            .map(|bound| scaled_ratio_to_f64(&bound, &factorial, exponent));
            // Compare bit patterns, so that −0.0 is never returned.
            if low.to_bits() == high.to_bits() {
                return Some(low);
            }
            if volume_moments.has_precision(ROUNDING_TIE_PRECISION_BITS) {
                break;
            }
        }
        None
    }

    pub fn centroid(&self) -> Option<[f64; 3]> {
        let volume_moments = self
            .iter_refined_moments()
            .find(|volume_moments| volume_moments.has_precision(CENTROID_PRECISION_BITS))?;
        let centroid_denominator =
            &volume_moments.determinant_sum * Integer::from(self.retained_axes().count() + 1);
        let coordinate = |axis: usize| {
            let grid_coordinate = &volume_moments.origin[axis]
                + volume_moments.moments[axis].scaled_quotient(&centroid_denominator, 0)?;
            // A value within the error bound is most likely the exact zero of a symmetric solid.
            let is_within_error = grid_coordinate.bits() + 62 <= volume_moments.bits;
            Some(if is_within_error {
                0.0
            } else {
                scaled_ratio_to_f64(&grid_coordinate, &Integer::ONE, volume_moments.exponents[axis])
            })
        };
        Some([coordinate(0)?, coordinate(1)?, coordinate(2)?])
    }

    /// Returns the axes other than `projection_axis`.
    fn retained_axes(&self) -> impl Iterator<Item = usize> {
        (0..3).filter(|&axis| Some(axis) != self.projection_axis)
    }

    /// Yields the sums on ever finer grids. The exact measure is not zero, so D/E is unbounded.
    fn iter_refined_moments(&self) -> impl Iterator<Item = VolumeMoments> {
        (0..).map(|doublings| match doublings {
            0 => self.compute_moments_on_grid::<DoubleDouble>(INITIAL_GRID_BITS),
            _ => self.compute_moments_on_grid::<Integer>(INITIAL_GRID_BITS << doublings),
        })
    }

    fn compute_moments_on_grid<T: Accumulator>(&self, bits: u64) -> VolumeMoments {
        let exponents = [0, 1, 2].map(|axis| self.magnitude_exponent(axis) - bits as i64);
        let grid_coordinate = |vertex: &Homogeneous, axis: usize| {
            let (entries, exponent) = (vertex.exact(), -exponents[axis] as i32);
            entries[axis].scaled_quotient(&entries[3], exponent).expect("a vertex has a positive w")
        };
        let origin = [0, 1, 2].map(|axis| grid_coordinate(self.vertices[0], axis));
        let mut offset_bits = [3; 3];
        let mut offset = |vertex: &Homogeneous, axis: usize| {
            let offset = grid_coordinate(vertex, axis) - &origin[axis];
            offset_bits[axis] = offset_bits[axis].max(offset.bits() + 1);
            T::from_integer(offset)
        };
        let offsets = self
            .vertices
            .iter()
            .map(|vertex| [offset(vertex, 0), offset(vertex, 1), offset(vertex, 2)]);
        let [(determinant_sum, mut error_bound), x, y, z] =
            self.accumulate_moments(offsets.collect()).map(T::into_value_and_error);

        let offset_bits = || self.retained_axes().map(|axis| offset_bits[axis]);
        let shift = offset_bits().sum::<u64>() - offset_bits().min().unwrap_or(0);
        error_bound += &(&Integer::from(72 * self.bases.len()) << shift);
        error_bound += &(&(x.1 + y.1 + z.1) >> bits);
        VolumeMoments {
            bits,
            exponents,
            origin,
            determinant_sum,
            error_bound,
            moments: [x.0, y.0, z.0],
        }
    }

    /// Returns log₂ of the largest magnitude on `axis` to within 1, or 0 if all coordinates are
    /// zero.
    fn magnitude_exponent(&self, axis: usize) -> i64 {
        let nonzero_vertices = self
            .vertices
            .iter()
            .map(|vertex| vertex.exact())
            .filter(|entries| !entries[axis].is_zero());
        nonzero_vertices
            .map(|entries| entries[axis].bits() as i64 - entries[3].bits() as i64)
            .max()
            .unwrap_or(0)
    }

    /// Returns D and the three moments.
    fn accumulate_moments<T: Accumulator>(&self, offsets: Vec<[T; 3]>) -> [T; 4] {
        let projection_unit_vector = self.projection_axis.map(|projection_axis| {
            [0, 1, 2].map(|axis| T::from_integer(u8::from(axis == projection_axis).into()))
        });
        let zero = [(); 4].map(|()| T::from_integer(Integer::ZERO));
        self.bases.iter().fold(zero, |[determinant_sum, x, y, z], &[a, b, c]| {
            let [a, b, c] = [&offsets[a], &offsets[b], &offsets[c]];
            let measure = det3(a, b, projection_unit_vector.as_ref().unwrap_or(c)).into_abs();
            let moment = |axis: usize| {
                (a[axis].clone() + b[axis].clone() + c[axis].clone()) * measure.clone()
            };
            [determinant_sum + measure.clone(), x + moment(0), y + moment(1), z + moment(2)]
        })
    }
}

impl VolumeMoments {
    /// Returns whether D/E is certainly above 2^`bits`.
    fn has_precision(&self, bits: u64) -> bool {
        self.determinant_sum.bits() > self.error_bound.bits() + bits
    }
}

/// The number type in which the sums are computed.
trait Accumulator: Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn from_integer(integer: Integer) -> Self;

    fn into_abs(self) -> Self;

    /// Returns an integer approximation and a bound on its error.
    fn into_value_and_error(self) -> (Integer, Integer);
}

impl Accumulator for Integer {
    fn from_integer(integer: Integer) -> Integer {
        integer
    }

    fn into_abs(self) -> Integer {
        self.abs()
    }

    fn into_value_and_error(self) -> (Integer, Integer) {
        (self, Integer::ZERO)
    }
}

/// Only for the first grid, on which offsets fit in an `i128` and no product overflows.
impl Accumulator for DoubleDouble {
    #[inline]
    fn from_integer(integer: Integer) -> DoubleDouble {
        let integer = integer.to_i128().expect("an offset on the first grid is short");
        let high = integer as f64;
        DoubleDouble { high, low: Estimate::from_rounded((integer - high as i128) as f64) }
    }

    /// If the estimated sign is incorrect, the value is so near zero that the error bound still
    /// holds.
    #[inline]
    fn into_abs(self) -> DoubleDouble {
        if self.estimate().value() < 0.0 { -self } else { self }
    }

    fn into_value_and_error(self) -> (Integer, Integer) {
        (
            truncate_to_integer(self.high) + truncate_to_integer(self.low.value()),
            truncate_to_integer(self.low.error()) + Integer::from(3),
        )
    }
}

/// Rounds the finite `value` towards zero.
fn truncate_to_integer(value: f64) -> Integer {
    let shift = (value.abs().to_bits() >> 52).saturating_sub(1023 + 60);
    &Integer::from((value * f64::from_bits((1023 - shift) << 52)) as i64) << shift
}

/// Returns the float nearest to `numerator / denominator · 2^exponent`.
fn scaled_ratio_to_f64(numerator: &Integer, denominator: &Integer, exponent: i64) -> f64 {
    let numerator = numerator << exponent.max(0).unsigned_abs();
    let fraction = Fraction::new(numerator, denominator << exponent.min(0).unsigned_abs());
    fraction.map_or(f64::NAN, |fraction| fraction.to_f64())
}
