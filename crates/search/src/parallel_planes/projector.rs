//! Projections of points on a normal in `f32`, each with an error radius.

use crate::MAX_DIMENSION;
use crate::packed_columns::PackedColumns;
use crate::whitening::MIN_AXES;

/// One value for each axis, padded with zeros.
pub(super) type PerAxis = [f32; MAX_DIMENSION];

/// A closed interval.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub low: f32,
    pub high: f32,
}

impl Interval {
    #[inline(always)]
    pub fn width(self) -> f32 {
        self.high - self.low
    }
}

#[derive(Clone, Copy)]
pub(super) struct Projector {
    pub normal: PerAxis,
    /// A point's radius is `min_radius + Σ radius_coefficients · |coordinate|`.
    pub radius_coefficients: PerAxis,
    pub min_radius: f32,
}

/// The projection of point `k` is within `radius[k]` of `centre[k]`.
pub(super) struct ProjectionIntervals<const N: usize> {
    pub centre: [f32; N],
    pub radius: [f32; N],
}

impl Projector {
    /// No operation is fused, so that every instruction set gives the same result.
    #[inline(always)]
    pub fn project<'a, const N: usize>(
        &self,
        axis_count: usize,
        column: impl Fn(usize) -> &'a [f32; N],
    ) -> ProjectionIntervals<N> {
        let [a, b, c, ..] = self.normal;
        let [p, q, r, ..] = self.radius_coefficients;
        let (x, y, z) = (column(0), column(1), column(2));
        let (mut centre, mut radius) = ([0.0; N], [0.0; N]);
        for k in 0..N {
            centre[k] = a * x[k] + b * y[k] + c * z[k];
            radius[k] = p * x[k].abs() + q * y[k].abs() + (r * z[k].abs() + self.min_radius);
        }
        for axis in MIN_AXES..axis_count.min(MAX_DIMENSION) {
            let (entry, per_unit) = (self.normal[axis], self.radius_coefficients[axis]);
            let x = column(axis);
            for k in 0..N {
                centre[k] += entry * x[k];
                radius[k] += per_unit * x[k].abs();
            }
        }
        ProjectionIntervals { centre, radius }
    }

    #[inline(always)]
    pub fn project_word(&self, points: &PackedColumns, word: usize) -> ProjectionIntervals<64> {
        self.project(
            points.width(),
            #[inline(always)]
            |axis| points.floats(axis, word),
        )
    }
}

impl<const N: usize> ProjectionIntervals<N> {
    /// Returns the `[low, high]` endpoints of each projection.
    #[inline(always)]
    pub fn to_intervals(&self) -> [[f32; N]; 2] {
        let (mut low, mut high) = (self.centre, self.centre);
        for k in 0..N {
            low[k] -= self.radius[k];
            high[k] += self.radius[k];
        }
        [low, high]
    }
}
