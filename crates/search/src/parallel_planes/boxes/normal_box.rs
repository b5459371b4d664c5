//! A box of slices `lower ≤ normal · p ≤ upper`, and the range of a point's projection over it.
//!
//! One entry of the normal is ±1 and the others are within ±1. Coordinates are `f32`, scaled by the
//! transform's exponents.
//!
//! Error bound, with v = 2⁻²⁴ and s the L1 norm of the point. A term of the projection on the
//! central normal is rounded at most 7 times: the coordinate, the product and five sums. A term of
//! the radius is rounded 9 times. An entry of the centre and its half-width sum to at most 1, so
//! the two errors total 9vs, and adding the radius errs by 2vs. `RELATIVE_SLACK` adds 16vs to the
//! radius, and `ABSOLUTE_SLACK` covers underflow. So the exact projection is strictly inside the
//! computed interval.

use crate::parallel_planes::projector::{Interval, PerAxis, Projector};

const RELATIVE_SLACK: f32 = 1.0 / (1 << 20) as f32;
const ABSOLUTE_SLACK: f32 = 1.0 / (1 << 30) as f32;

/// Every entry of a box's vertices is an integer divided by this.
pub(super) const NORMAL_DENOMINATOR: f32 = (1 << 18) as f32;

#[derive(Clone, Copy)]
pub(super) struct NormalBox {
    /// The axis on which the normal is ±1.
    pub face_axis: usize,
    pub centre: PerAxis,
    /// Powers of two, or zero for a fixed entry.
    pub half_widths: PerAxis,
    /// For a halfspace, the upper plane's interval is above all points.
    pub offsets: [Interval; 2],
}

impl NormalBox {
    /// Projects on the central normal, with a radius that covers all other normals of the box.
    #[inline(always)]
    pub fn projector(&self) -> Projector {
        let mut radius_coefficients = self.half_widths;
        for radius in &mut radius_coefficients {
            *radius += RELATIVE_SLACK;
        }
        Projector { normal: self.centre, radius_coefficients, min_radius: ABSOLUTE_SLACK }
    }

    /// The range of the normal's entry on `axis`.
    pub fn normal_entry_range(&self, axis: usize) -> Interval {
        let (centre, half_width) = (self.centre[axis], self.half_widths[axis]);
        Interval { low: centre - half_width, high: centre + half_width }
    }

    pub fn bisect_normal(mut self, axis: usize) -> [NormalBox; 2] {
        self.half_widths[axis] /= 2.0;
        let [mut lower, mut higher] = [self; 2];
        lower.centre[axis] -= self.half_widths[axis];
        higher.centre[axis] += self.half_widths[axis];
        [lower, higher]
    }

    pub fn split_offsets(self, plane: usize, offset: f32) -> [NormalBox; 2] {
        let [mut below, mut above] = [self; 2];
        (below.offsets[plane].high, above.offsets[plane].low) = (offset, offset);
        [below, above]
    }
}
