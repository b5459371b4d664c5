//! The two ways to split a node, and the bounds of its children.

use std::sync::Arc;

use super::PolygonExpander;
use super::bins::{BinningPass, PolygonBinCosts};
use super::cut::PolygonCut;
use super::node::{BoundingPoints, Node};
use super::sample_projections::NodeSamples;
use super::vertex::Vertex;
use crate::parallel_planes::histogram::{self, BinRange, INNER_BINS};
use crate::parallel_planes::{ActiveSet, Children, Node as AnyNode};
use crate::rounding::ESTIMATE_SCALE;
use crate::simd::SimdOps;
use crate::space::{OpenNode, ThreadContext};
use crate::work;

struct Child<'a> {
    /// The indices of its vertices.
    polygon: &'a [usize],
    costs: &'a PolygonBinCosts,
    bounding_points: [BoundingPoints; 2],
    bins: [BinRange; 2],
}

impl<I: SimdOps> PolygonExpander<'_, I> {
    /// Splits the offsets of `plane` at a median point. Returns `false` if the sample has none.
    #[inline(always)]
    pub fn split_offsets(
        &self,
        node: &Node,
        samples: &NodeSamples,
        plane: usize,
        context: &mut ThreadContext,
        children: &mut Children,
    ) -> bool {
        let Node { active, vertices, bounding_points, .. } = node;
        let polygons @ [polygon] = &[Vec::from_iter(0..vertices.len())];
        let selector = samples.create_bounding_point_selector(active, vertices, polygon, plane);
        let Some(median) = selector.find_median_point(bounding_points[plane]) else { return false };
        let costs = &self.compute_bin_costs(active, vertices, samples, polygons, context)[0];
        let halves = [
            BoundingPoints { above: Some(median), ..bounding_points[plane] },
            BoundingPoints { below: Some(median), ..bounding_points[plane] },
        ];
        for (half, bins) in halves.into_iter().zip(selector.split_bin_range_at_point(median)) {
            let mut child =
                Child { polygon, costs, bounding_points: *bounding_points, bins: [INNER_BINS; 2] };
            child.bounding_points[plane] = half;
            child.bins[plane] = bins;
            if let Some(open) = self.bound_child(active, vertices, samples, child, context) {
                children.push(open.map(|bounding_points| {
                    AnyNode::Polygon(Node { bounding_points, ..node.clone() })
                }));
            }
        }
        true
    }

    #[inline(always)]
    pub fn split_polygon(
        &self,
        node: &Node,
        mut cut: PolygonCut,
        mut samples: NodeSamples,
        context: &mut ThreadContext,
        children: &mut Children,
    ) -> Option<()> {
        let Node { ref active, bounding_points, .. } = *node;
        self.project_samples(&mut samples, &mut cut.vertices, active, bounding_points, context)?;
        let costs = self.compute_bin_costs(active, &cut.vertices, &samples, &cut.halves, context);
        for (polygon, costs) in cut.halves.iter().zip(&costs) {
            let child = Child { polygon, costs, bounding_points, bins: [INNER_BINS; 2] };
            if let Some(open) = self.bound_child(active, &cut.vertices, &samples, child, context) {
                let vertices = polygon.iter().map(|&index| cut.vertices[index].clone()).collect();
                let active = Arc::clone(active);
                let sentinels = Arc::clone(&node.sentinels);
                children.push(open.map(|bounding_points| {
                    AnyNode::Polygon(Node { vertices, bounding_points, active, sentinels })
                }));
            }
        }
        Some(())
    }

    fn compute_bin_costs(
        &self,
        active: &ActiveSet,
        vertices: &[Vertex],
        samples: &NodeSamples,
        polygons: &[Vec<usize>],
        context: &ThreadContext,
    ) -> Vec<PolygonBinCosts> {
        let PolygonExpander { simd, weights, region_type, boundary, .. } = *self;
        let pass = BinningPass {
            simd,
            weights,
            lexicographic: self.instance.lexicographic(),
            front: context.front,
            boundary,
            region_type,
            active,
            vertices,
            projections: &samples.projections,
        };
        simd.run_vectorized(
            #[inline(always)]
            || pass.compute_costs(polygons, context.is_beam_search),
        )
    }

    /// Returns `child`'s bound and tightened bounding points, or `None` if it is pruned.
    #[inline(always)]
    fn bound_child(
        &self,
        active: &ActiveSet,
        vertices: &[Vertex],
        samples: &NodeSamples,
        Child { polygon, costs, mut bounding_points, bins }: Child,
        context: &ThreadContext,
    ) -> Option<OpenNode<[BoundingPoints; 2]>> {
        let plane_count = self.region_type.plane_count();
        let (bound, unpruned) = costs.bounds.as_ref()?.prune_bins(&bins, context.cutoff)?;
        for (plane, bounding_points) in bounding_points.iter_mut().enumerate().take(plane_count) {
            let selector = samples.create_bounding_point_selector(active, vertices, polygon, plane);
            *bounding_points = selector.tighten_bounding_points(*bounding_points, &unpruned[plane]);
        }
        let mut estimate = ESTIMATE_SCALE * bound;
        if context.is_beam_search {
            let big_m_weight = self.instance.big_m_weight;
            estimate =
                histogram::estimate_cost(costs.centre.as_ref(), &unpruned, bound, big_m_weight);
        }
        let expansion_work = work::estimate_polygon_step(active.len(), plane_count, polygon.len());
        Some(OpenNode { bound, estimate, expansion_work, node: bounding_points })
    }
}
