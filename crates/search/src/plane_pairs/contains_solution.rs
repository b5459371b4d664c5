//! Whether a node contains the debug solution.

use super::cache::SubdivisionId;
use super::node::Node;
use super::subdivision::{ConeSubdivision, get_ray_group};
use super::{PLANES, PlanePairs};
use crate::debug_solution::ContainsSolution;
use crate::simd::SimdOps;
use crate::{IntegerPlane, Sign};

impl<I: SimdOps> ContainsSolution for PlanePairs<'_, I> {
    fn contains_solution(&self, node: &Node, planes: &[IntegerPlane]) -> bool {
        let orient_plane = |plane: usize, is_flipped: bool| {
            if is_flipped { -&planes[plane] } else { planes[plane].clone() }
        };
        PLANES.into_iter().all(|plane| match node {
            Node::Root(root) => self.orthant_contains(
                root.subdivisions[plane],
                &orient_plane(plane, root.is_flipped[plane]),
            ),
            Node::Child { parent, cones, .. } => {
                let set = &parent.sets[plane];
                let subdivision = self.cache.get(set.subdivision);
                let oriented = orient_plane(plane, set.is_flipped);
                !parent.is_branched[plane]
                    || self.cone_contains(subdivision, cones[plane].into(), &oriented)
            }
        })
    }
}

impl<I: SimdOps> PlanePairs<'_, I> {
    fn orthant_contains(&self, id: SubdivisionId, plane: &IntegerPlane) -> bool {
        let negative_axes =
            self.orthants.iter().find(|orthant| orthant.subdivision == id).unwrap().negative_axes;
        let opposite = |axis: usize| [Sign::Negative, Sign::Positive][negative_axes >> axis & 1];
        plane.offset.sign() != Sign::Negative
            && plane.normal.iter().enumerate().all(|(axis, entry)| entry.sign() != opposite(axis))
    }

    /// A ray represents the planes that agree with it on every point that it does not pass through.
    fn cone_contains(
        &self,
        subdivision: &ConeSubdivision,
        cone: usize,
        plane: &IntegerPlane,
    ) -> bool {
        let side = plane.side_predicate(&self.instance.coordinates);
        let Some(rays) = &subdivision.rays else {
            let opposite = |is_negative| if is_negative { Sign::Positive } else { Sign::Negative };
            let splits = subdivision.geometry.list_splits(cone);
            return splits.into_iter().all(|(id, is_negative)| side(id) != opposite(is_negative));
        };
        get_ray_group(rays, cone).any(|ray| {
            let ray_side = subdivision
                .geometry
                .build_plane(cone, Some(ray))
                .side_predicate(&self.instance.coordinates);
            (0..self.instance.point_count())
                .all(|id| [Sign::Zero, side(id)].contains(&ray_side(id)))
        })
    }
}
