//! Whether a cone contains the debug solution.

use super::hyperplanes::ExactVector;
use super::{ConeSpace, Node, Orthant, normal_entry_index, offset_entry_index};
use crate::parallel_planes::LOWER;
use crate::simd::SimdOps;
use crate::vectors::dot;
use crate::{IntegerPlane, Sign};

fn to_vector(planes: &[IntegerPlane]) -> ExactVector {
    let mut vector = ExactVector::default();
    for (axis, entry) in planes[LOWER].normal.iter().enumerate() {
        vector[normal_entry_index(axis)] = entry.clone();
    }
    for (index, plane) in planes.iter().enumerate() {
        vector[offset_entry_index(index)] = plane.offset.clone();
    }
    vector
}

impl Orthant {
    pub(in crate::parallel_planes) fn contains_solution(self, planes: &[IntegerPlane]) -> bool {
        let signs = to_vector(planes).map(|entry| f32::from(entry.sign() as i8));
        signs.iter().enumerate().all(|(entry, sign)| sign * self.sign(entry) >= 0.0)
    }
}

impl<I: SimdOps> ConeSpace<'_, I> {
    pub(in crate::parallel_planes) fn contains_solution(
        &self,
        node: &Node,
        planes: &[IntegerPlane],
    ) -> bool {
        let vector = to_vector(planes);
        node.cone.facets.iter().all(|facet| {
            match dot(&node.cone.get_inward_normal(&self.hyperplanes, facet), &vector).sign() {
                Sign::Positive => true,
                Sign::Zero => !facet.is_open,
                Sign::Negative => false,
            }
        })
    }
}
