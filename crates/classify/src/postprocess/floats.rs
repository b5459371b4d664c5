//! The points as floats, for filtered exact predicates.

use std::array::from_fn;

use rayon::prelude::*;
use redblue_search::IntegerPlane;

use crate::solving::scaling::ScaledPoints;
use crate::{Integer, Rational, Rule, Sign};

/// Coordinates and coefficients are scaled to at most this many bits, so products stay finite.
const MAX_MAGNITUDE_BITS: u64 = 400;
pub(super) const MIN_PARALLEL_POINTS: usize = 1 << 15;

/// A float for each feature, padded with zeros.
pub(super) type FloatVector = [f64; Rule::MAX_FEATURES];
const _: () = assert!(Rule::MAX_FEATURES == 6, "sums over a vector are unrolled");

/// Each coordinate is divided by `2^shifts[axis]`.
pub(super) struct FloatPoints<'a> {
    pub exact: &'a ScaledPoints,
    /// Features 0 to 2 and 3 to 5 of each point. The second list is empty for up to three features,
    /// which makes a pass faster.
    coordinate_triples: [Vec<[f64; 3]>; 2],
    pub shifts: [u64; Rule::MAX_FEATURES],
    pub std_devs: FloatVector,
}

impl<'a> FloatPoints<'a> {
    pub fn new(exact: &'a ScaledPoints) -> FloatPoints<'a> {
        let unshifted = FloatPoints::with_shifts(exact, [0; Rule::MAX_FEATURES]);
        // No point is more than 2³² standard deviations from the median.
        if unshifted
            .std_devs
            .iter()
            .all(|&std_dev| std_dev < 2f64.powi(MAX_MAGNITUDE_BITS as i32 - 40))
        {
            return unshifted;
        }
        let mut shifts = unshifted.shifts;
        for (axis, shift) in shifts.iter_mut().enumerate().take(exact.dimension()) {
            let bits = (0..exact.len()).map(|point| exact.coordinate(point, axis).bits()).max();
            *shift = bits.unwrap_or(0).saturating_sub(MAX_MAGNITUDE_BITS);
        }
        FloatPoints::with_shifts(exact, shifts)
    }

    fn with_shifts(exact: &'a ScaledPoints, shifts: [u64; Rule::MAX_FEATURES]) -> FloatPoints<'a> {
        let float = |point: usize, axis: usize| match shifts[axis] {
            _ if axis >= exact.dimension() => 0.0,
            0 => exact.coordinate(point, axis).to_f64(),
            shift => exact.coordinate(point, axis).to_f64_scaled(-(shift as i64)),
        };
        let coordinate_triples = [0, 3].map(|first| -> Vec<[f64; 3]> {
            let count = if first < exact.dimension() { exact.len() } else { 0 };
            let points = (0..count).into_par_iter().with_min_len(MIN_PARALLEL_POINTS);
            points.map(|point| from_fn(|axis| float(point, first + axis))).collect()
        });
        let std_devs = coordinate_triples
            .each_ref()
            .map(|coordinate_triples| compute_std_devs(coordinate_triples));
        FloatPoints {
            exact,
            coordinate_triples,
            shifts,
            std_devs: from_fn(|axis| std_devs[axis / 3][axis % 3]),
        }
    }

    pub fn location(&self, point: usize) -> FloatVector {
        from_fn(|axis| {
            self.coordinate_triples[axis / 3].get(point).map_or(0.0, |triple| triple[axis % 3])
        })
    }

    /// Returns integer factors that nearly equalise the standard deviations; 0 for a constant
    /// feature.
    pub fn compute_standardizing_scales(&self) -> Vec<Integer> {
        let std_dev = |axis: usize| {
            let power = Rational::from(&Integer::ONE << self.shifts[axis]);
            Rational::from_f64(self.std_devs[axis]).unwrap_or_default() * power
        };
        let std_devs: Vec<Rational> = (0..self.exact.dimension()).map(std_dev).collect();
        // Truncating a factor of at least 64 changes it by less than 2%.
        let common = std_devs.iter().max().cloned().unwrap_or_default() * Rational::from(64);
        std_devs.iter().map(|x| common.checked_div(x).unwrap_or_default().floor()).collect()
    }

    /// Returns the points with a negative `sign`, and the others.
    pub fn partition(&self, sign: impl Fn(usize) -> Sign) -> [Vec<usize>; 2] {
        let mut sides = [(); 2].map(|()| Vec::with_capacity(self.exact.len()));
        for point in 0..self.exact.len() {
            sides[usize::from(sign(point) != Sign::Negative)].push(point);
        }
        sides
    }
}

/// The points are centred on a median, which avoids catastrophic cancellation.
fn compute_std_devs(coordinate_triples: &[[f64; 3]]) -> [f64; 3] {
    let (mut sums, mut squares) = ([0.0; 3], [0.0; 3]);
    for triple in coordinate_triples {
        for axis in 0..3 {
            sums[axis] += triple[axis];
            squares[axis] += triple[axis] * triple[axis];
        }
    }
    let count = coordinate_triples.len().max(1) as f64;
    from_fn(|axis| (squares[axis] / count - (sums[axis] / count).powi(2)).abs().sqrt())
}

/// A plane that is evaluated in floats, with an exact fallback.
#[derive(Clone)]
pub(super) struct FloatPlane<'a> {
    points: &'a FloatPoints<'a>,
    exact: IntegerPlane,
    /// `normal · floats + offset` is the exact value divided by `2^exponent`.
    normal: FloatVector,
    offset: f64,
    exponent: i64,
    /// The length of `normal` in standardised units.
    standardized_norm: f64,
}

impl<'a> FloatPlane<'a> {
    pub fn new(points: &'a FloatPoints, exact: IntegerPlane) -> FloatPlane<'a> {
        let IntegerPlane { normal, offset } = &exact;
        let terms = normal.iter().zip(points.shifts).chain([(offset, 0)]);
        let bit_lengths = terms.filter(|(x, _)| !x.is_zero()).map(|(x, shift)| x.bits() + shift);
        let exponent = bit_lengths.max().unwrap_or(0) as i64 - MAX_MAGNITUDE_BITS as i64;
        let floats: FloatVector = from_fn(|axis| {
            let power = points.shifts[axis] as i64 - exponent;
            normal.get(axis).map_or(0.0, |entry| entry.to_f64_scaled(power))
        });
        FloatPlane {
            points,
            normal: floats,
            offset: offset.to_f64_scaled(-exponent),
            exponent,
            standardized_norm: (0..points.exact.dimension())
                .map(|j| floats[j] * points.std_devs[j])
                .fold(0.0, f64::hypot),
            exact,
        }
    }

    pub fn normal(&self) -> &[Integer] {
        &self.exact.normal
    }

    /// Returns lower and upper bounds on the scaled value at `point`.
    ///
    /// A term has two conversions, a product and at most four sums, each with relative error 2⁻⁵²,
    /// so 2⁻⁴⁸ · `abs_sum` bounds the rounding error. A factor that underflows is off by less than
    /// 2⁻¹⁰²², and the other is at most 2⁴⁰⁰, which 10⁻¹⁸⁰ covers. One bound for the sum is several
    /// times faster than an `Estimate` for each operation.
    #[inline]
    fn compute_value_bounds(&self, point: usize) -> (f64, f64) {
        let sum = |first: usize, triple: &[f64; 3], constant: f64| {
            let term = |axis: usize| self.normal[first + axis] * triple[axis];
            let (x, y, z) = (term(0), term(1), term(2));
            ((x + y) + (z + constant), (x.abs() + y.abs()) + (z.abs() + constant.abs()))
        };
        let (mut value, mut abs_sum) =
            sum(0, &self.points.coordinate_triples[0][point], self.offset);
        if let Some(triple) = self.points.coordinate_triples[1].get(point) {
            let (more_value, more_abs_sum) = sum(3, triple, 0.0);
            (value, abs_sum) = (value + more_value, abs_sum + more_abs_sum);
        }
        let error = abs_sum * (16.0 * f64::EPSILON) + 1e-180;
        (value - error, value + error)
    }

    fn evaluate(&self, point: usize) -> Integer {
        self.exact.evaluate(|axis| self.points.exact.coordinate(point, axis))
    }

    #[inline]
    pub fn sign(&self, point: usize) -> Sign {
        let (low, high) = self.compute_value_bounds(point);
        if (low > 0.0) == (high > 0.0) && high != 0.0 {
            if low > 0.0 { Sign::Positive } else { Sign::Negative }
        } else {
            self.evaluate(point).sign()
        }
    }

    /// Returns the approximate signed distance of `point`, in standard deviations.
    #[inline]
    pub fn estimate_distance(&self, point: usize) -> f64 {
        self.compute_value_bounds(point).0 / self.standardized_norm
    }

    /// Returns log₂ of the standardised distance between values `difference` apart. The distance
    /// itself could underflow.
    pub fn compute_log_distance(&self, difference: &Integer) -> f64 {
        let bits = difference.bits() as i64;
        (difference.to_f64_scaled(-bits) / self.standardized_norm).log2()
            + (bits - self.exponent) as f64
    }

    /// Returns the exact minimum value among `points`, and the first point that has it.
    pub fn find_min_value(&self, points: &[usize]) -> Option<(Integer, usize)> {
        let (mut min_low, mut min_high) = (f64::INFINITY, f64::INFINITY);
        let mut candidates = Vec::new();
        for &point in points {
            let (low, high) = self.compute_value_bounds(point);
            if low <= min_high {
                if high < min_low {
                    candidates.clear();
                }
                candidates.push((low, point));
                (min_low, min_high) = (min_low.min(low), min_high.min(high));
            }
        }
        candidates.retain(|&(low, _)| low <= min_high);
        candidates.into_iter().map(|(_, point)| (self.evaluate(point), point)).min()
    }
}
