//! Node expansion: splits a cone by a hyperplane, and keeps the parts that are below the cutoff.

use smallvec::SmallVec;

use super::ConeSpace;
use super::cone::{CrossedEdges, RayIndices, RayPartition};
use super::node::{Node, NodeState};
use crate::branching::ConeView;
use crate::parallel_planes::Node as AnyNode;
use crate::simd::SimdOps;
use crate::space::{OpenNode, ThreadContext};
use crate::{Boundary, Sign, work};

#[derive(Clone, Copy)]
struct Split {
    /// The hyperplane's index in a `PointMask`.
    index: usize,
    facet: usize,
    /// Under the lenient boundary, the side on which the point is misclassified. The planes through the
    /// point classify it correctly, so they belong only to the other part.
    open_side: Option<Sign>,
}

struct ChildCone {
    side: Sign,
    rays: RayIndices,
    bound: u64,
    state: NodeState,
}

#[inline(always)]
fn get_side(node: &Node, ray: u32, index: usize) -> Sign {
    node.ray_sides(ray)[index / 64].sign_at(index % 64)
}

impl Split {
    #[inline(always)]
    fn orient_facet(self, node: &mut Node, side: Sign) {
        let facet = &mut node.cone.facets[self.facet];
        facet.side = side;
        facet.is_open = self.open_side == Some(side);
    }
}

impl<I: SimdOps> ConeSpace<'_, I> {
    pub fn expand(
        &self,
        mut node: Box<Node>,
        context: &mut ThreadContext,
        children: &mut Vec<OpenNode<AnyNode>>,
    ) {
        if node.is_interrupted {
            context.work += work::PUSH_CHILD;
            return children.push(OpenNode {
                bound: 0,
                estimate: 0,
                expansion_work: 0,
                node: AnyNode::Cone(node),
            });
        }
        self.simd.run_vectorized(
            #[inline(always)]
            || {
                let Some(index) = self.select_split(&node, context) else {
                    return self.evaluate_leaf(&node, context);
                };
                let split = self.split(&mut node, index, context);
                let mut parts = self.bound_child_cones(&mut node, split, context);
                // The last part reuses the node, so only a second part needs a clone.
                let mut node = Some(node);
                while let Some(ChildCone { side, rays, bound, state }) = parts.pop()
                    && let Some(mut child) =
                        if parts.is_empty() { node.take() } else { node.clone() }
                {
                    split.orient_facet(&mut child, side);
                    child.retain_rays(self.simd, &rays, state);
                    children.push(self.create_open_node(child, bound, context));
                }
            },
        );
    }

    /// With no undecided point, all regions of `node` have the same outliers.
    fn evaluate_leaf(&self, node: &Node, context: &mut ThreadContext) {
        let mut work = 0;
        context.try_update_incumbent(node.state.fixed_cost, || {
            self.build_planes(&node.cone.sum_exact_rays(&self.hyperplanes, &mut work))
        });
        context.work += work;
    }

    /// Adds the rays where the hyperplane at `index` crosses the edges of `node`.
    #[inline(always)]
    fn split(&self, node: &mut Node, index: usize, context: &mut ThreadContext) -> Split {
        let hyperplane = node.hyperplane(index);
        let old_ray_count = node.cone.rays.len() as u32;
        let mut partition = RayPartition::default();
        let mut edges = CrossedEdges::new();
        for ray in 0..old_ray_count {
            match get_side(node, ray, index) {
                Sign::Positive => partition.positive.push(ray),
                Sign::Negative => partition.negative.push(ray),
                Sign::Zero => partition.zero.push(ray),
            }
        }
        let work = &mut context.work;
        let facet = node.cone.split(&self.hyperplanes, hyperplane, &partition, &mut edges, work);
        node.sides.reserve(edges.len() * node.mask_word_count());
        for (ray, &edge) in (old_ray_count..).zip(&edges) {
            node.push_ray_sides(self.simd, &self.hyperplanes, ray, Some((edge, index)), work);
        }
        *work +=
            work::estimate_cone_split(old_ray_count as usize, edges.len(), node.mask_word_count());
        let open_side = match self.instance.task.boundary {
            Boundary::Strict => None,
            Boundary::Lenient => Some(self.instance.colour(hyperplane.id as usize).outlier_side()),
        };
        Split { index, facet, open_side }
    }

    #[inline(always)]
    fn bound_child_cones(
        &self,
        node: &mut Node,
        split: Split,
        context: &mut ThreadContext,
    ) -> SmallVec<ChildCone, 2> {
        let mut parts = SmallVec::new();
        for side in [Sign::Positive, Sign::Negative] {
            split.orient_facet(node, side);
            let mut rays = RayIndices::new();
            for ray in 0..node.cone.rays.len() as u32 {
                if get_side(node, ray, split.index) != -side {
                    rays.push(ray);
                }
            }
            if let Some((bound, state)) = self.compute_bound(node, &rays, context) {
                parts.push(ChildCone { side, rays, bound, state });
            }
        }
        parts
    }
}
