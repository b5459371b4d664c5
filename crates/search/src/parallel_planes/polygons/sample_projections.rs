//! Each plane's sample, projected on each vertex of a polygon.

use super::bounding_points::BoundingPointSelector;
use super::node::{BoundingPoints, Node, UndecidedPoints};
use super::ranks::Ranks;
use super::sample::{Sample, SampleProjection};
use super::vertex::Vertex;
use super::{PolygonExpander, order, swap};
use crate::parallel_planes::{ActiveSet, LOWER, UPPER};
use crate::simd::SimdOps;
use crate::space::ThreadContext;

/// Up to this many active points, one point's weight in a bound is worth an exact sort.
const MAX_POINTS_TO_ALWAYS_RANK: usize = 24;

pub(super) struct NodeSamples {
    pub by_plane: [Sample; 2],
    /// Indexed by plane, then by vertex. Later vertices may not be projected yet.
    pub projections: [Vec<SampleProjection>; 2],
}

impl NodeSamples {
    #[inline(always)]
    pub fn new(node: &Node, undecided: &UndecidedPoints) -> NodeSamples {
        let by_plane = [
            Sample::new(&node.active, &undecided[LOWER], node.bounding_points[LOWER]),
            Sample::new(&node.active, &undecided[UPPER], node.bounding_points[UPPER]),
        ];
        let projections = [(); 2].map(|()| Vec::with_capacity(node.vertices.len() + 2));
        NodeSamples { by_plane, projections }
    }

    /// Estimates how many points cross an offset of `plane` as the normal ranges over the polygon.
    #[inline(always)]
    pub fn estimate_offset_crossings(&self, plane: usize) -> f32 {
        let (sample, projections) = (&self.by_plane[plane], &self.projections[plane]);
        match sample.undecided_count {
            0 => 0.0,
            count => count as f32 * swap::compute_mean_rank_displacement(sample, projections),
        }
    }

    #[inline(always)]
    pub fn create_bounding_point_selector<'a>(
        &'a self,
        active: &'a ActiveSet,
        vertices: &'a [Vertex],
        polygon: &'a [usize],
        plane: usize,
    ) -> BoundingPointSelector<'a> {
        let (sample, projections) = (&self.by_plane[plane], &self.projections[plane]);
        BoundingPointSelector { active, sample, vertices, projections, polygon }
    }
}

impl<I: SimdOps> PolygonExpander<'_, I> {
    /// Projects `samples` on the remaining `vertices`, and computes ranks for those that need them.
    #[inline(always)]
    pub fn project_samples(
        &self,
        samples: &mut NodeSamples,
        vertices: &mut [Vertex],
        active: &ActiveSet,
        bounding_points: [BoundingPoints; 2],
        context: &mut ThreadContext,
    ) -> Option<()> {
        let mut index = samples.projections[LOWER].len();
        while let Some(vertex) = vertices.get_mut(index) {
            if active.may_overflow_f32 || active.len() <= MAX_POINTS_TO_ALWAYS_RANK {
                self.compute_ranks(vertex, active, context)?;
            }
            let mut has_many_ties = false;
            for (plane, &bounding_points) in
                bounding_points.iter().enumerate().take(self.region_type.plane_count())
            {
                let projection = samples.by_plane[plane].project(vertex, active, bounding_points);
                has_many_ties |= projection.has_many_ties;
                samples.projections[plane].truncate(index);
                samples.projections[plane].push(projection);
            }
            if has_many_ties && vertex.ranks.is_none() {
                self.compute_ranks(vertex, active, context)?;
            } else {
                index += 1;
            }
        }
        Some(())
    }

    #[inline]
    pub fn compute_ranks(
        &self,
        vertex: &mut Vertex,
        active: &ActiveSet,
        context: &mut ThreadContext,
    ) -> Option<()> {
        if vertex.ranks.is_none() {
            let ids = active.points.ids();
            let order = order::sort_at_vertex(&self.coordinates, vertex, ids, &mut context.work)?;
            vertex.ranks = Some(Ranks::new(&order));
        }
        Some(())
    }
}
