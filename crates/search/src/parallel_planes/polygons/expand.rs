//! Branches on whichever weakens a node's bound more: its polygon or one plane's offset interval.

use super::cut::{PolygonCut, compute_interior_normal};
use super::node::{Node, UndecidedPoints};
use super::sample_projections::NodeSamples;
use super::vertex::Vertex;
use super::{PolygonExpander, scan, swap};
use crate::bits::iter_ones;
use crate::parallel_planes::{Children, LOWER, UPPER};
use crate::simd::{BIN_EDGE_COUNT, SimdOps};
use crate::space::ThreadContext;
use crate::{Boundary, Integer, Sign, work};

/// Offsets are split if a bin has more than this fraction of the points that cross an offset.
const MAX_BIN_LOSS_RATIO: f32 = 0.4;

impl<I: SimdOps> PolygonExpander<'_, I> {
    /// If the deadline expires, `node` is still open.
    #[inline(always)]
    pub fn expand(
        &self,
        node: &mut Node,
        context: &mut ThreadContext,
        children: &mut Children,
    ) -> Option<()> {
        let plane_count = self.region_type.plane_count();
        context.work += work::estimate_filter(node.active.len(), node.vertices.len());
        let undecided = node.filter_points(self.simd, self.weights, self.boundary, plane_count);
        context.work +=
            work::estimate_polygon_step(node.active.len(), plane_count, node.vertices.len());
        let mut samples = NodeSamples::new(node, &undecided);
        self.project_samples(
            &mut samples,
            &mut node.vertices,
            &node.active,
            node.bounding_points,
            context,
        )?;
        if self.boundary == Boundary::Lenient {
            self.exclude_coplanar_vertex(node, &samples, context)?;
        }

        let counts = samples.by_plane.each_ref().map(|sample| sample.undecided_count as f32);
        let crossings =
            [samples.estimate_offset_crossings(LOWER), samples.estimate_offset_crossings(UPPER)];
        let plane = if counts[UPPER] > counts[LOWER] { UPPER } else { LOWER };
        let count_per_bin = counts[plane] / BIN_EDGE_COUNT as f32;
        if count_per_bin > 1.0
            && count_per_bin > MAX_BIN_LOSS_RATIO * (crossings[LOWER] + crossings[UPPER])
            && self.split_offsets(node, &samples, plane, context, children)
        {
            return Some(());
        }
        let plane = if crossings[UPPER] > crossings[LOWER] { UPPER } else { LOWER };
        let mut cut = None;
        if let Some(pair) =
            swap::choose_swapping_pair(&samples.by_plane[plane], &samples.projections[plane])
        {
            cut = self.cut_at_swap(node, pair);
        }
        if cut.is_none() {
            for vertex in &mut node.vertices {
                self.compute_ranks(vertex, &node.active, context)?;
            }
            cut = self.find_any_cut(node, &undecided);
            // Ranks have replaced the keys that these projections used.
            samples.projections.iter_mut().for_each(Vec::clear);
        }
        match cut {
            Some(cut) => self.split_polygon(node, cut, samples, context, children),
            None => self.solve_leaf(node, context),
        }
    }

    /// Cuts the polygon where the points at `indices` swap order. Returns `None` if they do not.
    fn cut_at_swap(&self, node: &Node, indices: [usize; 2]) -> Option<PolygonCut> {
        let ids = indices.map(|index| node.active.points.ids()[index]);
        let compare = |vertex: &Vertex| {
            let [first, second] = indices.map(|index| vertex.key(&node.active.points, index));
            match (second.high < first.low, first.high < second.low) {
                (true, _) => Sign::Positive,
                (_, true) => Sign::Negative,
                _ if vertex.ranks.is_some() || vertex.has_swap_facet(ids) => Sign::Zero,
                _ => vertex.compare_projections_exactly(&self.coordinates, ids),
            }
        };
        let sides: Vec<Sign> = node.vertices.iter().map(compare).collect();
        let is_swap = sides.contains(&Sign::Positive) && sides.contains(&Sign::Negative);
        is_swap.then(|| PolygonCut::new(&self.coordinates, &node.vertices, ids, &sides))
    }

    /// Returns `None` if no undecided or bounding points swap. All vertices must have ranks.
    fn find_any_cut(&self, node: &Node, undecided: &UndecidedPoints) -> Option<PolygonCut> {
        let pair = (0..self.region_type.plane_count()).find_map(|plane| {
            let words = undecided[plane].iter().enumerate();
            let indices =
                words.flat_map(|(word, &bits)| iter_ones(bits).map(move |k| 64 * word + k));
            swap::find_swapping_pair(
                &node.vertices,
                indices.chain(node.bounding_points[plane].indices()).collect(),
            )
        });
        self.cut_at_swap(node, pair?)
    }

    /// A lenient plane through coplanar points classifies them all correctly. That would weaken the
    /// bound of every polygon with that vertex, however thin, so the vertex is solved once and
    /// excluded.
    fn exclude_coplanar_vertex(
        &self,
        node: &mut Node,
        samples: &NodeSamples,
        context: &mut ThreadContext,
    ) -> Option<()> {
        let planes = &samples.projections[..self.region_type.plane_count()];
        let is_coplanar = |&index: &usize| planes.iter().any(|plane| plane[index].is_coplanar);
        let vertices = &node.vertices;
        let can_exclude = vertices.len() > 1 && !vertices.iter().any(|vertex| vertex.is_excluded);
        if can_exclude && let Some(index) = (0..vertices.len()).find(is_coplanar) {
            self.scan_normal(node, &vertices[index].compute_normal(&self.coordinates), context)?;
            node.vertices[index].is_excluded = true;
        }
        Some(())
    }

    /// With no swap left, all interior normals give the same order. Under the lenient boundary, a
    /// vertex is at least as good as they are.
    fn solve_leaf(&self, node: &Node, context: &mut ThreadContext) -> Option<()> {
        let normals = match self.boundary {
            Boundary::Strict => vec![compute_interior_normal(&self.coordinates, &node.vertices)],
            Boundary::Lenient => (node.vertices.iter().filter(|vertex| !vertex.is_excluded))
                .map(|vertex| vertex.compute_normal(&self.coordinates))
                .collect(),
        };
        normals.iter().try_for_each(|normal| self.scan_normal(node, normal, context))
    }

    fn scan_normal(
        &self,
        node: &Node,
        normal: &[Integer],
        context: &mut ThreadContext,
    ) -> Option<()> {
        let plane_count = self.region_type.plane_count();
        scan::solve_for_fixed_normal(
            &self.coordinates,
            self.weights,
            plane_count,
            node,
            normal,
            context,
        )
    }
}
