//! Node expansion: bounds all pairs of cones of two subdivisions, and keeps those below the cutoff.

use std::sync::Arc;

use super::bounds::{INFEASIBLE, PairBounds, find_cones_below_cutoff, find_min, mark_over_budget};
use super::node::{Node, ParentNode, UnpackedNode};
use super::per_cone::{MAX_CONES, PerCone};
use super::plane_set::{PlaneSet, RemainingWeight};
use super::shared::SharedPoints;
use super::{FIRST, PLANES, PlanePairs, SECOND, other_plane};
use crate::bits::iter_ones;
use crate::simd::SimdOps;
use crate::space::{OpenNode, ThreadContext};
use crate::{IntegerPlane, Ratio, work};

/// Limits a beam's children of one node, for diversity.
const MAX_BEAM_CHILDREN: usize = 12;
/// A plane is branched only if its remaining points weigh more than this fraction of the other's.
/// Branching a much narrower set would multiply the children and hardly raise their bounds.
const MIN_WEIGHT_RATIO_TO_BRANCH: Ratio = Ratio::new(2, 5);

#[inline(always)]
fn count_remaining_words(sets: &[PlaneSet; 2]) -> usize {
    sets[FIRST].remaining.len() + sets[SECOND].remaining.len()
}

#[inline(always)]
fn should_branch(weights: [RemainingWeight; 2], plane: usize) -> bool {
    let total = |plane: usize| weights[plane].exclusive + weights[plane].shared;
    total(plane) > MIN_WEIGHT_RATIO_TO_BRANCH.scale(total(other_plane(plane)))
}

/// Returns each plane's cones whose exclusive cost, with the other plane's minimum, is below `cutoff`.
#[inline(always)]
fn find_active_cones(
    [first_costs, second_costs]: &[PerCone; 2],
    fixed_cost: u64,
    cutoff: u64,
) -> [u64; 2] {
    [
        find_cones_below_cutoff(
            first_costs,
            cutoff.saturating_sub(fixed_cost + find_min(second_costs)),
        ),
        find_cones_below_cutoff(
            second_costs,
            cutoff.saturating_sub(fixed_cost + find_min(first_costs)),
        ),
    ]
}

impl<I: SimdOps> PlanePairs<'_, I> {
    #[inline(always)]
    pub(super) fn expand_pair(
        &self,
        open: &OpenNode<Node>,
        context: &mut ThreadContext,
        children: &mut Vec<OpenNode<Node>>,
    ) {
        let node = self.unpack_node(&open.node);
        context.work += work::estimate_pair_step(count_remaining_words(&node.sets));
        let weights = [
            self.sum_remaining_weight(&node.sets[FIRST]),
            self.sum_remaining_weight(&node.sets[SECOND]),
        ];
        if weights.iter().all(|weight| weight.exclusive + weight.shared == 0) {
            return context.try_update_incumbent(node.fixed_cost, || self.build_planes(&node));
        }
        let mut bounds = PairBounds::default();
        let Some(parent) = self.bound_pairs(node, weights, &mut bounds, context) else { return };
        bounds.prune(self.instance, context.cutoff);
        if !context.is_beam_search && bounds.active_pairs != [0; MAX_CONES] {
            self.add_conflicts(&parent, weights, &mut bounds, context);
        }
        if bounds.active_pairs != [0; MAX_CONES] {
            let exclusive = [
                self.sum_exclusive_undecided_weight(&parent, FIRST, weights[FIRST]),
                self.sum_exclusive_undecided_weight(&parent, SECOND, weights[SECOND]),
            ];
            self.push_children(Arc::new(parent), &bounds, exclusive, open.bound, context, children);
        }
    }

    #[inline(always)]
    fn sum_remaining_weight(&self, set: &PlaneSet) -> RemainingWeight {
        set.sum_remaining_weight(self.instance, self.cache.get(set.subdivision))
    }

    /// Returns one region of a `node` that has no remaining points.
    fn build_planes(&self, node: &UnpackedNode) -> Vec<IntegerPlane> {
        let build_plane = |set: &PlaneSet| {
            let plane =
                self.cache.get(set.subdivision).build_plane(self.instance.task.boundary, set.cone);
            if set.is_flipped { -&plane } else { plane }
        };
        let fixed_plane = node.fixed_plane.as_ref().map(|fixed| fixed.plane.clone());
        vec![
            build_plane(&node.sets[FIRST]),
            fixed_plane.unwrap_or_else(|| build_plane(&node.sets[SECOND])),
        ]
    }

    /// Writes each pair's fixed cost to `bounds`. Returns `None` if the exclusive points prune all pairs.
    #[inline(always)]
    fn bound_pairs(
        &self,
        UnpackedNode { sets, fixed_cost, is_symmetric, fixed_plane }: UnpackedNode,
        weights: [RemainingWeight; 2],
        bounds: &mut PairBounds,
        context: &mut ThreadContext,
    ) -> Option<ParentNode> {
        let is_branched = [should_branch(weights, FIRST), should_branch(weights, SECOND)];
        let mut exclusive_costs = [[0; MAX_CONES]; 2];
        for plane in PLANES {
            exclusive_costs[plane] =
                self.sum_exclusive_costs(&sets[plane], is_branched[plane], fixed_cost);
        }
        let [first_cones, second_cones] =
            find_active_cones(&exclusive_costs, fixed_cost, context.cutoff);
        if first_cones == 0 {
            return None;
        }

        // An unbranched plane decides no shared point.
        let mask_cones = |plane: usize, cones: u64| if is_branched[plane] { cones } else { 0 };
        let cones = [mask_cones(FIRST, first_cones), mask_cones(SECOND, second_cones)];
        let subdivisions =
            [self.cache.get(sets[FIRST].subdivision), self.cache.get(sets[SECOND].subdivision)];
        let shared = SharedPoints::new(self.simd, &sets, subdivisions, cones);
        context.work +=
            work::estimate_shared_weights(shared.weight_mask_count(), first_cones.count_ones());

        for first in iter_ones(first_cones) {
            bounds.fixed_cost[first] =
                self.compute_fixed_costs(first, fixed_cost, &exclusive_costs, &shared);
            // If the planes can be swapped, a pair with a lower second cone is a duplicate.
            let duplicate_pair_mask = if is_symmetric { (1 << first) - 1 } else { 0 };
            bounds.active_pairs[first] = second_cones & !duplicate_pair_mask;
        }
        let plane_with_more_exclusive_weight =
            if weights[SECOND].exclusive > weights[FIRST].exclusive { SECOND } else { FIRST };
        Some(ParentNode {
            plane_with_more_exclusive_weight,
            sets,
            is_branched,
            shared,
            is_symmetric,
            fixed_plane,
        })
    }

    /// Returns the weight of the exclusive points that each cone misclassifies. An unbranched plane has
    /// only cone 0, which decides nothing new.
    #[inline(always)]
    fn sum_exclusive_costs(&self, set: &PlaneSet, is_branched: bool, fixed_cost: u64) -> PerCone {
        let mut weights = [INFEASIBLE; MAX_CONES];
        if is_branched {
            weights = set.sum_exclusive_costs(self.cache.get(set.subdivision));
            mark_over_budget(self.instance, fixed_cost, &mut weights);
        } else {
            weights[0] = 0;
        }
        weights
    }

    /// Returns the fixed cost of cone `first` with each cone of the second plane: the node's `fixed_cost`,
    /// both cones' exclusive costs, and the misclassified shared points.
    #[inline(always)]
    fn compute_fixed_costs(
        &self,
        first: usize,
        fixed_cost: u64,
        exclusive_costs: &[PerCone; 2],
        shared: &SharedPoints,
    ) -> PerCone {
        let mut weights = shared.sum_misclassified(self.instance.task.shape, first);
        for (weight, second_cost) in weights.iter_mut().zip(&exclusive_costs[SECOND]) {
            *weight += fixed_cost + exclusive_costs[FIRST][first] + second_cost;
        }
        mark_over_budget(self.instance, 0, &mut weights);
        weights
    }

    /// Returns the heuristic weight of the exclusive points that each cone of `plane` leaves undecided.
    #[inline(always)]
    fn sum_exclusive_undecided_weight(
        &self,
        parent: &ParentNode,
        plane: usize,
        weight: RemainingWeight,
    ) -> PerCone {
        let set = &parent.sets[plane];
        if parent.is_branched[plane] {
            set.sum_exclusive_undecided_weight(self.instance, self.cache.get(set.subdivision))
        } else {
            [weight.exclusive; MAX_CONES]
        }
    }

    #[inline(always)]
    fn push_children(
        &self,
        parent: Arc<ParentNode>,
        bounds: &PairBounds,
        exclusive_undecided: [PerCone; 2],
        parent_bound: u64,
        context: &mut ThreadContext,
        children: &mut Vec<OpenNode<Node>>,
    ) {
        let start = children.len();
        let expansion_work = work::estimate_beam_pair_step(count_remaining_words(&parent.sets));
        for first in (0..MAX_CONES).filter(|&first| bounds.active_pairs[first] != 0) {
            let row = bounds.compute_bounds_for_first_cone(self.instance, first);
            let shared = parent.shared.sum_undecided(self.instance, first);
            for second in iter_ones(bounds.active_pairs[first]) {
                let fixed_cost = bounds.fixed_cost[first][second];
                let cones = [first as u8, second as u8];
                let exclusive =
                    exclusive_undecided[FIRST][first] + exclusive_undecided[SECOND][second];
                let estimate = self.instance.estimate_cost(fixed_cost, exclusive + shared[second]);
                let node = Node::Child { parent: Arc::clone(&parent), cones, fixed_cost };
                let bound = row[second].max(parent_bound);
                children.push(OpenNode { bound, estimate, expansion_work, node });
            }
        }
        context.work += work::PUSH_CHILD * (children.len() - start) as u64;
        if context.is_beam_search {
            children[start..].sort_by_key(|open| open.estimate);
            children.truncate(start + MAX_BEAM_CHILDREN);
        }
    }
}
