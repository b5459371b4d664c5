//! Selects the point whose hyperplane splits a cone. It affects only speed.

use super::ConeSpace;
use super::bound::compute_side_union;
use super::cone::RayIndices;
use super::node::{Node, PointMask};
use crate::bits::iter_ones;
use crate::simd::SimdOps;
use crate::space::ThreadContext;
use crate::{Boundary, Ratio, branching};

/// Heavy points raise the bound soonest, so a candidate has at least this fraction of the maximum weight.
const MIN_CANDIDATE_WEIGHT_RATIO: Ratio = Ratio::new(1, 2);
/// More than twice any weight.
const BIG_M_WEIGHT: u64 = 1 << 62;
/// With at most this many candidates the parts' shapes hardly matter, and only the heaviest are kept.
const MAX_CANDIDATES_FOR_GREEDY_CHOICE: u32 = 24;

impl<I: SimdOps> ConeSpace<'_, I> {
    /// Returns the index of an undecided hyperplane. Under the lenient boundary it need not cross the cone.
    #[inline(always)]
    pub(super) fn select_split(&self, node: &Node, context: &ThreadContext) -> Option<usize> {
        let rays = RayIndices::from_iter(0..node.cone.rays.len() as u32);
        let undecided = &node.state.undecided;
        let mut crossing = undecided.clone();
        if self.instance.task.boundary == Boundary::Lenient {
            for (mask, sides) in crossing.iter_mut().zip(compute_side_union(node, &rays)) {
                *mask &= sides.positive & sides.negative;
            }
        }
        if self.instance.weights.first() != self.instance.weights.last() {
            self.retain_high_weight_candidates(node, &mut crossing, context);
        }
        branching::select_branching_point(node, &rays, &crossing).or_else(|| {
            let word = undecided.iter().position(|&mask| mask != 0)?;
            Some(64 * word + undecided[word].trailing_zeros() as usize)
        })
    }

    /// A point whose weight alone reaches the cutoff has priority, since its split leaves only one part.
    #[inline(always)]
    fn retain_high_weight_candidates(
        &self,
        node: &Node,
        candidates: &mut PointMask,
        context: &ThreadContext,
    ) {
        let get_weight = |word: usize, bit: usize| {
            let id = node.hyperplane(64 * word + bit).id as usize;
            let is_below_cutoff =
                context.improves_incumbent(node.state.fixed_cost + self.instance.weights[id]);
            if is_below_cutoff { self.heuristic_weights[id] } else { BIG_M_WEIGHT }
        };
        let mut max_weight = 0;
        let mut count = 0;
        for (word, &mask) in candidates.iter().enumerate() {
            max_weight =
                iter_ones(mask).fold(max_weight, |max, bit| max.max(get_weight(word, bit)));
            count += mask.count_ones();
        }
        let min_weight = if count <= MAX_CANDIDATES_FOR_GREEDY_CHOICE {
            max_weight
        } else {
            MIN_CANDIDATE_WEIGHT_RATIO.scale(max_weight + 1)
        };
        for (word, mask) in candidates.iter_mut().enumerate() {
            *mask = iter_ones(*mask).fold(0, |heavy, bit| {
                heavy | u64::from(get_weight(word, bit) >= min_weight) << bit
            });
        }
    }
}
