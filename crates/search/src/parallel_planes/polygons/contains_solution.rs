//! Whether a polygon contains the debug solution.

use std::array::from_fn;

use super::Node;
use super::coordinates::Vector;
use super::cut::compute_interior_normal;
use crate::parallel_planes::{LOWER, ParallelPlanes};
use crate::simd::SimdOps;
use crate::vectors::dot;
use crate::{IntegerPlane, Sign};

impl<I: SimdOps> ParallelPlanes<'_, I> {
    pub(crate) fn polygon_contains(&self, node: &Node, planes: &[IntegerPlane]) -> bool {
        let coordinates = self.coordinates(&node.sentinels);
        let normal: Vector = from_fn(|axis| planes[LOWER].coefficient(axis));
        let interior = compute_interior_normal(&coordinates, &node.vertices);
        let mut facets = node.vertices.iter().flat_map(|vertex| &vertex.facets);
        let contains_normal = facets.all(|facet| {
            let vector = facet.to_vector(&coordinates);
            [Sign::Zero, dot(&vector, &interior).sign()].contains(&dot(&vector, &normal).sign())
        });
        // The side of point `index`, with `plane` oriented as the lower plane.
        let side = |plane: usize, index: usize| {
            let parallel_plane = coordinates.build_plane(node.active.points.ids()[index], &normal);
            let oriented = if plane == LOWER { planes[plane].clone() } else { -&planes[plane] };
            let scale =
                &parallel_plane.normal[coordinates.face_axis()] / &normal[coordinates.face_axis()];
            (oriented.offset * scale - parallel_plane.offset).sign()
        };
        let contains_offset = |plane: usize| {
            node.bounding_points[plane]
                .below
                .is_none_or(|index| side(plane, index) != Sign::Positive)
                && node.bounding_points[plane]
                    .above
                    .is_none_or(|index| side(plane, index) != Sign::Negative)
        };
        let face_sign = normal[coordinates.face_axis()].sign();
        face_sign == interior[coordinates.face_axis()].sign()
            && contains_normal
            && (0..planes.len()).all(contains_offset)
    }
}
