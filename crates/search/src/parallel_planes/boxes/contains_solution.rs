//! Whether a box contains the debug solution.

use super::Node;
use crate::parallel_planes::{Interval, LOWER, ParallelPlanes};
use crate::simd::SimdOps;
use crate::{Integer, IntegerPlane, Rational};

impl<I: SimdOps> ParallelPlanes<'_, I> {
    pub(crate) fn box_contains(
        &self,
        Node { normal_box, .. }: &Node,
        planes: &[IntegerPlane],
    ) -> bool {
        let to_rational = |value: f32| Rational::from_f64(value.into()).unwrap();
        let scaled_entry = |axis: usize| {
            let exponent = self.instance.transform.exponents[axis].unsigned_abs();
            Rational::from(&planes[LOWER].coefficient(axis) << exponent.into())
        };
        let normal_scale = scaled_entry(normal_box.face_axis)
            * to_rational(normal_box.centre[normal_box.face_axis]);
        let is_within = |value: Rational, Interval { low, high }| {
            (to_rational(low) * &normal_scale..=to_rational(high) * &normal_scale).contains(&value)
        };
        let is_entry_in_range =
            |axis: usize| is_within(scaled_entry(axis), normal_box.normal_entry_range(axis));
        let offsets =
            planes.iter().zip([-1, 1]).map(|(plane, sign)| &plane.offset * Integer::from(sign));
        normal_scale > Rational::ZERO
            && (0..self.instance.transform.axis_count()).all(is_entry_in_range)
            && offsets
                .zip(normal_box.offsets)
                .all(|(offset, interval)| is_within(offset.into(), interval))
    }
}
