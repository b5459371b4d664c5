//! Nodes, and the derivation of a node's two plane sets from its parent.

use std::sync::Arc;

use super::cache::SubdivisionId;
use super::per_cone::MAX_CONES;
use super::plane_set::{OtherPlaneSides, PlaneSet};
use super::roots::{FixedPlane, Root};
use super::shared::{SharedPoints, SharedSides};
use super::{FIRST, PLANES, PlanePairs, SECOND, other_plane};
use crate::simd::SimdOps;

/// A node on a stack. Most are pruned there, so it is small.
#[derive(Clone)]
pub(crate) enum Node {
    Root(Root),
    Child {
        parent: Arc<ParentNode>,
        cones: [u8; 2],
        /// The weight of the points that are decided to be misclassified.
        fixed_cost: u64,
    },
}

/// A node that is about to be expanded.
pub(super) struct UnpackedNode {
    pub sets: [PlaneSet; 2],
    pub fixed_cost: u64,
    /// Swapping the planes maps the node to itself, so half of its children are skipped.
    pub is_symmetric: bool,
    pub fixed_plane: Option<Arc<FixedPlane>>,
}

/// An expanded node, which its children share.
pub(crate) struct ParentNode {
    pub(super) sets: [PlaneSet; 2],
    /// Whether each set is branched into the cones of its subdivision. If not, it counts as cone 0.
    pub(super) is_branched: [bool; 2],
    pub(super) shared: SharedPoints,
    /// The plane whose exclusive points weigh more.
    pub(super) plane_with_more_exclusive_weight: usize,
    pub(super) is_symmetric: bool,
    pub(super) fixed_plane: Option<Arc<FixedPlane>>,
}

impl Node {
    /// The subdivisions that must stay in the cache for this node.
    pub(super) fn subdivisions(&self) -> [SubdivisionId; 2] {
        match self {
            Node::Root(root) => root.subdivisions,
            Node::Child { parent, .. } => PLANES.map(|plane| parent.sets[plane].subdivision),
        }
    }
}

impl<I: SimdOps> PlanePairs<'_, I> {
    #[inline(always)]
    pub(super) fn unpack_node(&self, node: &Node) -> UnpackedNode {
        match node {
            Node::Root(root) => UnpackedNode {
                sets: PLANES.map(|plane| root.create_plane_set(self.instance, plane)),
                fixed_cost: root.fixed_plane.as_ref().map_or(0, |plane| plane.fixed_cost),
                is_symmetric: root.is_symmetric,
                fixed_plane: root.fixed_plane.clone(),
            },
            Node::Child { parent, cones, fixed_cost } => {
                let cones = cones.map(usize::from);
                let mut scratch = SharedSides::new();
                let sets = [
                    self.derive_plane_set(parent, cones, FIRST, &mut scratch),
                    self.derive_plane_set(parent, cones, SECOND, &mut scratch),
                ];
                let is_symmetric = parent.is_symmetric && cones[FIRST] == cones[SECOND];
                UnpackedNode {
                    sets,
                    fixed_cost: *fixed_cost,
                    is_symmetric,
                    fixed_plane: parent.fixed_plane.clone(),
                }
            }
        }
    }

    /// Returns the set of `plane` in the child of `parent` that has these `cones`.
    #[inline(always)]
    fn derive_plane_set(
        &self,
        parent: &ParentNode,
        cones: [usize; 2],
        plane: usize,
        scratch: &mut SharedSides,
    ) -> PlaneSet {
        let set = &parent.sets[plane];
        let other = other_plane(plane);
        let is_ray = |plane: usize| {
            parent.is_branched[plane]
                && self.cache.get(parent.sets[plane].subdivision).is_ray(cones[plane])
        };
        let cone = parent.is_branched[plane].then_some(cones[plane]);
        let resolved = PlaneSet { remaining: Vec::new(), cone: cone.unwrap_or(set.cone), ..*set };
        if set.is_resolved() || is_ray(plane) {
            return resolved;
        }
        parent.shared.intersect_sides(other, 1 << cones[other], scratch);
        let partner = OtherPlaneSides { sides: scratch, is_ray: is_ray(other) };
        let subdivision = self.cache.get(set.subdivision);
        let shape = self.instance.task.shape;
        let remaining =
            set.iter_remaining(self.simd, shape, subdivision, partner).compress(subdivision, cone);
        if remaining.is_empty() {
            return resolved;
        }
        let subdivision =
            cone.map_or(set.subdivision, |cone| self.subdivide_cone(set.subdivision, cone));
        PlaneSet { subdivision, remaining, cone: 0, ..*set }
    }

    /// Returns a deterministic identifier of the `cone` of `plane` in a child of `parent`.
    pub(super) fn compute_cone_id(&self, parent: &ParentNode, plane: usize, cone: u8) -> u64 {
        let set = &parent.sets[plane];
        let cone = if parent.is_branched[plane] { cone.into() } else { MAX_CONES + set.cone };
        self.cache.get(set.subdivision).hash << 8 | (2 * cone + usize::from(set.is_flipped)) as u64
    }
}
