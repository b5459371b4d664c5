//! An exact affine change of coordinates after which the points span every axis, and are centred and
//! nearly uncorrelated.
//!
//! It changes no optimum. It only keeps the floating-point filters decisive and the nodes round when
//! features are dependent, correlated or of different scales.
//!
//! A feature with a sign constraint contributes to one coordinate only, which is *signed*. A normal then
//! satisfies the constraint exactly if its entry on that axis is non-negative, so the search just starts
//! from fewer roots. Signed coordinates may be linearly dependent, because none can replace another.

use std::ops::Range;

use geom_exact::Rational;

use crate::vectors::{NullSpace, divide_by_gcd, dot};
use crate::{
    Boundary, CoefficientConstraints, Integer, IntegerPlane, MAX_DIMENSION, PointSet, Sign,
};

/// Lower dimensions are padded with zeros, so that inner loops can process this many axes at once.
pub(crate) const MIN_AXES: usize = 3;

/// One entry for each feature.
type Vector = Vec<Integer>;

/// Enough points for a rough covariance, at a negligible cost beside the search.
const SAMPLE_SIZE: usize = 64;
/// A sample point is an outlier if a coordinate exceeds the typical bit length by more than this.
const OUTLIER_BITS: u64 = 2;
/// The maximum number of times that outliers are trimmed from the sample.
const MAX_TRIM_ROUNDS: usize = 3;
/// A reduction step must lower a variance by at least the variance divided by this. Residual
/// correlation slows boxes once for each axis, so high dimensions are worth smaller steps.
const MIN_GAIN_DIVISOR: u32 = 8;
const HIGH_DIMENSION_MIN_GAIN_DIVISOR: u32 = 32;
/// This bounds the time of a reduction on very long numbers.
const MAX_STEPS_PER_AXIS_PAIR: usize = 24;

pub(crate) struct WhiteningTransform {
    /// Each whitened coordinate as an affine function of the input coordinates.
    coordinates: Vec<IntegerPlane>,
    /// A typical whitened coordinate times 2^exponent is near 1.
    pub exponents: [i32; MAX_DIMENSION],
    first_signed_axis: usize,
    /// A feasible plane through all points, if a feature was dropped as linearly dependent.
    pub containing_plane: Option<IntegerPlane>,
}

impl WhiteningTransform {
    pub fn new(points: &PointSet, constraints: &CoefficientConstraints) -> WhiteningTransform {
        let (features, containing_plane) = select_features(points, constraints);
        let (free, signed): (Vec<_>, Vec<_>) =
            features.into_iter().partition(|&feature| constraints.signs[feature] == Sign::Zero);
        let sample = Vec::from_iter(sample_indices(points.len()).map(|i| get_point(points, i)));
        let make_row = |&feature: &usize| {
            let scale = &constraints.scales[feature];
            let mut row = vec![Integer::ZERO; points.dimension()];
            let is_falling = constraints.signs[feature] == Sign::Negative;
            row[feature] = if is_falling { -scale } else { scale.clone() };
            row
        };
        let mut rows: Vec<Vector> = free.iter().chain(&signed).map(make_row).collect();
        if constraints.max_coefficient.is_none() {
            decorrelate(&mut rows, free.len(), &sample);
        }
        let mut coordinates = Vec::new();
        let mut exponents = [0; MAX_DIMENSION];
        for (normal, exponent) in rows.into_iter().zip(&mut exponents) {
            let (median, deviations) = centre_projections(&normal, &sample);
            *exponent = -(find_typical_bits(&deviations) as i32);
            coordinates.push(IntegerPlane { normal, offset: -median });
        }
        let first_signed_axis = free.len();
        WhiteningTransform { coordinates, exponents, first_signed_axis, containing_plane }
    }

    /// Returns whether a normal's entry on `axis` must be non-negative.
    pub fn has_sign_constraint(&self, axis: usize) -> bool {
        (self.first_signed_axis..self.dimension()).contains(&axis)
    }

    /// The number of whitened coordinates, which may be less than the number of features.
    pub fn dimension(&self) -> usize {
        self.coordinates.len()
    }

    /// The dimension after padding to `MIN_AXES`.
    #[inline(always)]
    pub fn axis_count(&self) -> usize {
        self.dimension().clamp(MIN_AXES, MAX_DIMENSION)
    }

    #[inline(always)]
    pub fn is_high_dimensional(&self) -> bool {
        self.dimension() > MIN_AXES
    }

    /// The whitened coordinate of point `index` on `axis`.
    #[inline]
    pub fn coordinate(&self, points: &PointSet, index: usize, axis: usize) -> Integer {
        self.coordinates.get(axis).map_or(Integer::ZERO, |function| {
            function.evaluate(|feature| points.coordinate(index, feature))
        })
    }

    /// Converts a whitened `plane` to input coordinates. Under the strict boundary it becomes
    /// `2 * plane + 1`, which moves points on the plane to its positive side and keeps all other signs.
    pub fn to_input_plane(&self, plane: &IntegerPlane, boundary: Boundary) -> IntegerPlane {
        let terms = || self.coordinates.iter().zip(&plane.normal);
        let feature_count = self.coordinates.first().map_or(0, |first| first.normal.len());
        let entry = |feature: usize| terms().map(|(row, n)| &row.normal[feature] * n).sum();
        let offset = terms().map(|(row, n)| &row.offset * n).sum::<Integer>() + &plane.offset;
        let mut plane = IntegerPlane { normal: (0..feature_count).map(entry).collect(), offset };
        if boundary == Boundary::Strict {
            plane.normal.iter_mut().for_each(|entry| *entry = &*entry << 1);
            plane.offset = (&plane.offset << 1) + Integer::ONE;
        }
        plane
    }
}

fn get_point(points: &PointSet, index: usize) -> Vector {
    (0..points.dimension()).map(|axis| points.coordinate(index, axis)).collect()
}

/// Returns up to `SAMPLE_SIZE` evenly spaced indices below `count`.
fn sample_indices(count: usize) -> impl Iterator<Item = usize> {
    let sample_size = count.min(SAMPLE_SIZE);
    (0..sample_size).map(move |k| (2 * k + 1) * count / (2 * sample_size))
}

/// Returns the features that the unconstrained ones do not determine, and a feasible plane through all
/// points if any feature is dropped. With integer coefficients, only constant features are dropped.
fn select_features(
    points: &PointSet,
    constraints: &CoefficientConstraints,
) -> (Vec<usize>, Option<IntegerPlane>) {
    let (unconstrained, constrained): (Vec<_>, Vec<_>) =
        (0..points.dimension()).partition(|&feature| {
            constraints.signs[feature] == Sign::Zero && constraints.max_coefficient.is_none()
        });
    let (basis, mut containing_plane) = find_basis(points, &unconstrained);
    let mut selected = basis.clone();
    for feature in constrained {
        if let (_, Some(plane)) = find_basis(points, &[&basis[..], &[feature]].concat()) {
            let is_feasible = constraints.allows_sign(feature, plane.coefficient(feature).sign());
            containing_plane = Some(if is_feasible { plane } else { -&plane });
        } else {
            selected.push(feature);
        }
    }
    (selected, containing_plane)
}

/// Returns a maximal affinely independent subset of `features`, and a plane on `features` through all
/// points if there is one.
fn find_basis(points: &PointSet, features: &[usize]) -> (Vec<usize>, Option<IntegerPlane>) {
    let mut normals = NullSpace::on_axes(points.dimension(), features.iter().copied());
    let origin = if points.is_empty() { Vector::new() } else { get_point(points, 0) };
    let mut basis = Vec::new();
    let mut difference = Vector::new();
    for index in sample_indices(points.len()).chain(0..points.len()) {
        if basis.len() == features.len() {
            break;
        }
        difference.clear();
        difference.extend(origin.iter().enumerate().map(|(j, x)| points.coordinate(index, j) - x));
        basis.extend(normals.add_constraint(&difference));
    }
    basis.sort_unstable();
    let containing_plane = normals.into_vector().map(|mut normal| {
        divide_by_gcd(&mut normal);
        IntegerPlane { offset: -dot(&normal, &origin), normal }
    });
    (basis, containing_plane)
}

/// Returns the median of the projections of `sample` on `row`, and their deviations from it.
fn centre_projections(row: &Vector, sample: &[Vector]) -> (Integer, Vec<Integer>) {
    let values: Vec<Integer> = sample.iter().map(|point| dot(row, point)).collect();
    let median = values.clone().select_nth_unstable(values.len() / 2).1.clone();
    let deviations = values.iter().map(|value| value - &median).collect();
    (median, deviations)
}

/// Returns the upper quartile of the bit lengths of the non-zero `deviations`.
fn find_typical_bits(deviations: &[Integer]) -> u64 {
    let mut bits: Vec<u64> = deviations.iter().map(Integer::bits).filter(|&b| b > 0).collect();
    bits.sort_unstable();
    bits.get(bits.len() * 3 / 4).copied().unwrap_or(0)
}

/// Makes `rows` nearly uncorrelated on the inliers of `sample`. A few outliers would dominate the
/// covariance, and some become visible only after a reduction, so trimming and reduction alternate.
/// Only the first `free_count` rows are subtracted from others.
fn decorrelate(rows: &mut [Vector], free_count: usize, sample: &[Vector]) {
    let mut inliers: Vec<usize> = (0..sample.len()).collect();
    for round in 0..MAX_TRIM_ROUNDS {
        let columns = Vec::from_iter(rows.iter().map(|row| centre_projections(row, sample).1));
        let max_bits = Vec::from_iter(columns.iter().map(|c| find_typical_bits(c) + OUTLIER_BITS));
        let previous_count = inliers.len();
        inliers.retain(|&k| columns.iter().zip(&max_bits).all(|(c, &max)| c[k].bits() <= max));
        if round > 0 && inliers.len() == previous_count {
            return;
        }
        reduce_lattice(rows, free_count, &columns, &inliers);
    }
}

/// Pairwise (Lagrange-Gauss) lattice reduction on the covariance of the `inliers` of `columns`. Without
/// signs it is unimodular, so determinants of points do not grow and their zeros stay cheap to prove.
fn reduce_lattice(rows: &mut [Vector], free_count: usize, columns: &[Vector], inliers: &[usize]) {
    let sum = |a: usize| inliers.iter().map(|&k| columns[a][k].clone()).sum::<Integer>();
    let covariance = |a: usize, b: usize| {
        let products: Integer = inliers.iter().map(|&k| &columns[a][k] * &columns[b][k]).sum();
        products * Integer::from(inliers.len()) - sum(a) * sum(b)
    };
    let dimension = rows.len();
    let mut gram: Vec<Vec<_>> =
        (0..dimension).map(|a| (0..dimension).map(|b| covariance(a, b)).collect()).collect();
    for _ in 0..MAX_STEPS_PER_AXIS_PAIR * dimension * dimension {
        let Some(RowOperation { target, scale, source, factor }) =
            find_reduction(&gram, free_count)
        else {
            return;
        };
        let combine = |a: &Integer, b: &Integer| &scale * a - &factor * b;
        let combine_rows =
            |a: &Vector, b: &Vector| a.iter().zip(b).map(|(a, b)| combine(a, b)).collect();
        rows[target] = combine_rows(&rows[target], &rows[source]);
        gram[target] = combine_rows(&gram[target], &gram[source]);
        for row in &mut gram {
            row[target] = combine(&row[target], &row[source]);
        }
    }
}

/// `target` becomes `scale * target - factor * source`.
struct RowOperation {
    target: usize,
    scale: Integer,
    source: usize,
    factor: Integer,
}

/// Returns an operation that lowers a variance, if there is one. Rows from `free_count` on are signed.
fn find_reduction(gram: &[Vec<Integer>], free_count: usize) -> Option<RowOperation> {
    let find_pair = |sources: Range<usize>, target_count: usize| {
        (0..target_count)
            .flat_map(|target| sources.clone().map(move |source| (target, source)))
            .filter(|(target, source)| target != source)
            .find_map(|(target, source)| {
                Some((target, source, find_reduction_multiplier(gram, target, source)?))
            })
    };
    if let Some((target, source, factor)) = find_pair(0..free_count, gram.len()) {
        return Some(RowOperation { target, scale: Integer::ONE, source, factor });
    }
    // A signed row cannot be subtracted from a free one. So it is scaled, and the free row subtracted.
    let (free, signed, factor) = find_pair(free_count..gram.len(), free_count)?;
    let unit = if factor < Integer::ZERO { -Integer::ONE } else { Integer::ONE };
    Some(RowOperation { target: signed, scale: factor.abs(), source: free, factor: unit })
}

/// Returns the multiple of row `b` to subtract from row `a`, if that lowers its variance enough.
fn find_reduction_multiplier(gram: &[Vec<Integer>], a: usize, b: usize) -> Option<Integer> {
    let twice_covariance = &gram[a][b] << 1;
    let factor = Rational::new(&twice_covariance + &gram[b][b], &gram[b][b] << 1).ok()?.floor();
    let gain = &factor * (&twice_covariance - &factor * &gram[b][b]);
    let divisor =
        if gram.len() > MIN_AXES { HIGH_DIMENSION_MIN_GAIN_DIVISOR } else { MIN_GAIN_DIVISOR };
    (gain * Integer::from(divisor) > gram[a][a]).then_some(factor)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Colour;

    #[test]
    fn nearly_dependent_column_is_whitened_despite_one_outlier() {
        let mut points = Vec::new();
        for row in 0..SAMPLE_SIZE as i64 {
            let (x, y) = (row * row * 7919 % 100_003, row * row * row * 104_729 % 100_019);
            // The first two columns are in finer units, so that no small multiple comes near.
            let sum = 37 * x + 53 * y + if row == 7 { 2_000_001 } else { 0 };
            let coordinates = [1009 * x + row % 2, 1013 * y + row % 3, sum].map(Integer::from);
            points.push((Colour::Red, coordinates.to_vec(), Integer::ONE));
        }
        let points = PointSet::new(3, points).unwrap();
        let transform = WhiteningTransform::new(&points, &CoefficientConstraints::default());
        let isolates_outlier = |axis: usize| {
            let bits =
                (0..SAMPLE_SIZE).map(|index| transform.coordinate(&points, index, axis).bits());
            bits.max().unwrap() > u64::from(transform.exponents[axis].unsigned_abs()) + 12
        };
        assert!((0..3).any(isolates_outlier));
    }
}
