//! The first nodes: boxes of normals and offsets, bounded in floating point alone.
//!
//! An expansion splits a `normal_box` in two (`branching`), and bounds each child in one pass over
//! the active set (`bins`). That is several times cheaper than expanding a polygon. But ties leave
//! a box unpruned at any size, and a box ignores that the projections of a distant cluster move
//! together. So a `stall` triggers a `conversion` to a polygon or a cone.

mod bins;
mod branching;
#[cfg(test)]
mod contains_solution;
mod conversion;
mod normal_box;
mod stall;

use std::array::from_fn;
use std::sync::Arc;

use smallvec::SmallVec;

use super::histogram::{self, INNER_BINS};
use super::projector::{Interval, PerAxis};
use super::{ActiveSet, Children, FilterMasks, LOWER, Node as AnyNode, ParallelPlanes, UPPER};
use crate::bits::prefix_mask;
use crate::rounding::ESTIMATE_SCALE;
use crate::simd::SimdOps;
use crate::space::{OpenNode, ThreadContext};
use crate::work;
use bins::NormalScope;
use branching::BranchingSample;
use normal_box::NormalBox;
use stall::StallDetector;

/// Far exceeds the relative rounding error of a sum of coordinates.
const PROJECTION_BOUND_SAFETY_FACTOR: f32 = 1.25;

#[derive(Clone)]
pub(crate) struct Node {
    normal_box: NormalBox,
    /// It may be shared with an ancestor.
    active: Arc<ActiveSet>,
    stall_detector: StallDetector,
}

/// Returns a strict upper bound on every `|projection|`, or infinity if boxes cannot be used.
pub(super) fn compute_projection_bound(active: &ActiveSet) -> f32 {
    let l1_norm = |point: PerAxis| point.map(f32::abs).iter().sum();
    let norms = (0..active.len()).map(|index| l1_norm(active.points.row(index)));
    if active.may_overflow_f32 {
        f32::INFINITY
    } else {
        PROJECTION_BOUND_SAFETY_FACTOR * norms.fold(0.0, f32::max) + 1.0
    }
}

impl<I: SimdOps> ParallelPlanes<'_, I> {
    /// Returns the faces of the cube of normals, restricted by the sign constraints.
    pub(super) fn create_root_boxes(&self) -> Vec<Node> {
        let transform = self.instance.transform;
        let bound = self.projection_bound;
        let lower = Interval { low: -bound, high: bound };
        let (signs, upper) = match self.region_type.plane_count() {
            1 => (&[1.0, -1.0][..], Interval { low: bound, high: 2.0 * bound }),
            // Opposite normals give the same slices, so half of the faces are enough.
            _ => (&[1.0][..], lower),
        };
        let create_root = |(face_axis, sign): (usize, f32)| {
            let range = |axis: usize| match axis {
                _ if axis == face_axis => (sign, 0.0),
                _ if transform.has_sign_constraint(axis) => (0.5, 0.5),
                _ => (0.0, f32::from(axis < transform.dimension())),
            };
            let centre = from_fn(|axis| range(axis).0);
            let half_widths = from_fn(|axis| range(axis).1);
            Node {
                normal_box: NormalBox { face_axis, centre, half_widths, offsets: [lower, upper] },
                active: Arc::clone(&self.all_points),
                stall_detector: StallDetector::new(self.instance.point_count()),
            }
        };
        (0..transform.dimension())
            .flat_map(|axis| signs.iter().map(move |&sign| (axis, sign)))
            .filter(|&(axis, sign)| sign > 0.0 || !transform.has_sign_constraint(axis))
            .map(create_root)
            .collect()
    }

    #[inline(always)]
    pub(super) fn expand_box(
        &self,
        mut node: Node,
        context: &mut ThreadContext,
        children: &mut Children,
    ) {
        context.work += work::estimate_filter(node.active.len(), 1);
        let halves = self.choose_split(&mut node, context);
        let Node { ref active, stall_detector, .. } = node;
        if context.front.is_some() && self.projection_bound.is_finite() {
            self.try_central_normal(active, &node.normal_box, context);
        }
        let Some(halves) = halves else {
            context.work += work::estimate_box_conversion(active.len());
            return self.convert_box(&node.normal_box, active, context, children);
        };
        let pass_count = if context.is_beam_search { 2 } else { 1 };
        let work =
            pass_count * work::estimate_box_pass(active.len(), self.region_type.plane_count());
        context.work += work;
        for half in halves {
            if let Some(open) = self.bound_box(active, half, work, context) {
                children.push(open.map(|normal_box| {
                    AnyNode::Box(Node { normal_box, active: Arc::clone(active), stall_detector })
                }));
            }
        }
    }

    /// Updates `node`'s active set and stall detector, and splits its box. `None` means convert it.
    #[inline(always)]
    fn choose_split(&self, node: &mut Node, context: &ThreadContext) -> Option<[NormalBox; 2]> {
        if !self.projection_bound.is_finite() {
            return None;
        }
        let Node { normal_box, active, stall_detector } = node;
        let undecided_count = self.filter_points(active, normal_box);
        let point_count = self.instance.point_count();
        let axis_count = self.instance.transform.axis_count();
        stall::check_work_limit(context.prior_work, point_count, axis_count)?;
        stall_detector.check_undecided_count(undecided_count, point_count, axis_count)?;
        let sample = BranchingSample::new(normal_box, active, self.region_type.plane_count());
        stall_detector.check_swap_ratio(sample.count_order_swaps(normal_box))?;
        sample.split_box(normal_box, self.region_type.plane_count())
    }

    /// Returns the number of points that `normal_box` leaves undecided, and may compact `active`.
    #[inline(always)]
    fn filter_points(&self, active: &mut Arc<ActiveSet>, normal_box: &NormalBox) -> usize {
        let simd = self.simd;
        let projector = normal_box.projector();
        let [lower, upper] = normal_box.offsets;
        let mut masks = SmallVec::<FilterMasks, 16>::with_capacity(active.points.word_count());
        let mut kept_count = 0;
        for word in 0..active.points.word_count() {
            let [low, high] = projector.project_word(&active.points, word).to_intervals();
            let mut outside = [simd.compare_less(&high, &[lower.low; 64]), 0];
            let mut inside = simd.compare_less(&[lower.high; 64], &low);
            if self.region_type.plane_count() == 2 {
                outside[UPPER] = simd.compare_less(&[upper.high; 64], &low);
                inside &= simd.compare_less(&high, &[upper.low; 64]);
            }
            let kept =
                prefix_mask(active.len(), word) & !(inside | outside[LOWER] | outside[UPPER]);
            masks.push(FilterMasks { kept, outside });
            kept_count += kept.count_ones() as usize;
        }
        if active.should_compact(kept_count) {
            *active = Arc::new(active.compact(simd, &self.weights, kept_count, &masks));
        }
        kept_count
    }

    /// Bounds `normal_box` and narrows its offsets. Returns `None` if it is pruned.
    #[inline(always)]
    fn bound_box(
        &self,
        active: &ActiveSet,
        mut normal_box: NormalBox,
        expansion_work: u64,
        context: &ThreadContext,
    ) -> Option<OpenNode<NormalBox>> {
        let bins = [INNER_BINS; 2];
        let costs = self.compute_bin_costs(active, &normal_box, NormalScope::All, context.front)?;
        let (bound, unpruned) = costs.prune_bins(&bins, context.cutoff)?;
        for (offsets, unpruned) in
            normal_box.offsets.iter_mut().zip(&unpruned).take(self.region_type.plane_count())
        {
            *offsets = bins::narrow_offsets(*offsets, unpruned);
        }
        let mut estimate = ESTIMATE_SCALE * bound;
        if context.is_beam_search {
            let costs = self.compute_bin_costs(active, &normal_box, NormalScope::Centre, None);
            estimate =
                histogram::estimate_cost(costs.as_ref(), &bins, bound, self.instance.big_m_weight);
        }
        Some(OpenNode { bound, estimate, expansion_work, node: normal_box })
    }
}
