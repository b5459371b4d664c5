//! The points that a part of a cone decides, and the resulting lower bound.
//!
//! Under the strict boundary a cone represents its interior, so a point is on one side if no ray has it
//! on the other. Under the lenient boundary it includes its faces, and a point on the plane is correct.
//! So a point must be misclassified at every ray, except the rays on one open facet.

use smallvec::SmallVec;

use super::ConeSpace;
use super::node::{Node, NodeState};
use crate::Boundary;
use crate::branching::ConeView;
use crate::parallel_planes::{LOWER, RegionType};
use crate::side_masks::SideMasks;
use crate::simd::SimdOps;
use crate::space::ThreadContext;

/// One entry for each word of a `PointMask`.
pub(super) type SideMasksByWord = SmallVec<SideMasks, 4>;

/// Returns the sides that each point has at any of `rays`.
#[inline(always)]
pub(super) fn compute_side_union(node: &Node, rays: &[u32]) -> SideMasksByWord {
    let word_count = node.mask_word_count();
    let mut union = SideMasksByWord::new();
    for word in 0..word_count {
        let mut sides = SideMasks::default();
        for &ray in rays {
            sides = sides | node.sides[ray as usize * word_count + word];
        }
        union.push(sides);
    }
    union
}

/// Returns the sides that hold strictly on the whole part with these `rays`, or `None` if it is empty.
#[inline(never)]
fn find_strict_sides(node: &Node, rays: &[u32]) -> Option<SideMasksByWord> {
    let mut strict: SideMasksByWord =
        std::iter::repeat_n(SideMasks::default(), node.mask_word_count()).collect();
    let open_facets = (0..node.cone.facets.len()).filter(|&facet| node.cone.facets[facet].is_open);
    for facet in open_facets.map(Some).chain([None]) {
        let is_off_facet =
            |ray: &&u32| facet.is_none_or(|facet| !node.cone.is_on_facet(**ray, facet));
        rays.iter().find(is_off_facet)?;
        for (word, strict) in strict.iter_mut().enumerate() {
            let ray_sides = rays.iter().filter(is_off_facet).map(|&ray| node.ray_sides(ray)[word]);
            *strict = *strict | ray_sides.fold(SideMasks::ALL, SideMasks::intersect);
        }
    }
    Some(strict)
}

impl<I: SimdOps> ConeSpace<'_, I> {
    /// Returns the bound and state of the part of `node` with these `rays`, or `None` if it is pruned.
    // Not inlined, because it is long and has two callers.
    #[inline(never)]
    pub(super) fn compute_bound(
        &self,
        node: &Node,
        rays: &[u32],
        context: &mut ThreadContext,
    ) -> Option<(u64, NodeState)> {
        self.simd.run_vectorized(
            #[inline(always)]
            || self.compute_bound_inline(node, rays, context),
        )
    }

    #[inline(always)]
    fn compute_bound_inline(
        &self,
        node: &Node,
        rays: &[u32],
        context: &mut ThreadContext,
    ) -> Option<(u64, NodeState)> {
        let mut decided = compute_side_union(node, rays);
        let word_count = node.points.word_count();
        for sides in &mut decided {
            *sides = SideMasks { positive: !sides.negative, negative: !sides.positive };
        }
        if self.instance.task.boundary == Boundary::Lenient {
            let red_masks = node.points.red[..word_count].iter().cycle();
            for ((sides, strict), red) in
                decided.iter_mut().zip(find_strict_sides(node, rays)?).zip(red_masks)
            {
                sides.positive &= strict.positive | !red;
                sides.negative &= strict.negative | red;
            }
        }
        let mut state = node.state.clone();
        for word in 0..word_count {
            self.remove_decided(node, &decided, word, &mut state);
        }
        let is_proper_slice = state.exclusion_gains.iter().all(|&gain| gain > 0);
        if !context.improves_incumbent(state.fixed_cost)
            || self.region_type == RegionType::ProperSlices && !is_proper_slice
        {
            return None;
        }
        let bound = self.compute_conflict_bound(node, rays, &state, context);
        (bound < context.cutoff).then_some((bound, state))
    }

    /// Removes the `decided` points of `word` from `state`, and adds their cost.
    #[inline(always)]
    fn remove_decided(
        &self,
        node: &Node,
        decided: &[SideMasks],
        word: usize,
        state: &mut NodeState,
    ) {
        let word_count = node.points.word_count();
        let red = node.points.red[word];
        let sum_weights = |mask: u64| {
            node.points.iter_ids(word, mask).map(|id| self.instance.weights[id]).sum::<u64>()
        };
        let previously_undecided = state.undecided_in_word(word_count, word);
        let mut outside = 0;
        for plane in LOWER..self.region_type.plane_count() {
            outside |= state.undecided[plane * word_count + word]
                & decided[plane * word_count + word].negative;
        }
        for plane in LOWER..self.region_type.plane_count() {
            let undecided = &mut state.undecided[plane * word_count + word];
            let sides = decided[plane * word_count + word];
            let removed = *undecided & (sides.positive | outside);
            *undecided ^= removed;
            if self.region_type == RegionType::ProperSlices {
                // The gain drops for a red point that is not outside this plane, and a blue one that is.
                state.exclusion_gains[plane] -=
                    sum_weights(removed & (red ^ sides.negative)) as i64;
            }
        }
        let removed = previously_undecided & !state.undecided_in_word(word_count, word);
        state.fixed_cost += sum_weights(removed & (red ^ outside));
    }
}
