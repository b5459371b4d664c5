//! The conflict bound on the points that a part of a cone leaves undecided.
//!
//! Each plane of a slice has a separate matching. A red point is in one only if it is inside the other
//! plane. A blue point is in both, since no point is outside both planes of a non-empty slice. The bound
//! may be too high for an empty slice, but that never beats the trivial solution.

use super::ConeSpace;
use super::node::{Node, NodeState};
use super::points::extract_plane;
use crate::bits::iter_ones;
use crate::branching::ConeView;
use crate::conflicts::{self, Candidates};
use crate::packed_columns::PackedColumns;
use crate::ray_values::RaysF32;
use crate::simd::SimdOps;
use crate::space::ThreadContext;
use crate::{MAX_DIMENSION, Ratio, Sign, work};

/// A matching seldom leaves less than this fraction of the lighter colour unmatched.
const MIN_UNMATCHED_RATIO: Ratio = Ratio::new(1, 5);
/// More would exceed the memory estimate, and such a cone is far from being pruned.
const MAX_RAY_POINT_PAIRS: usize = 1 << 22;

/// Points of one colour, by index, with the Lagrangian weight that each has left.
#[derive(Default)]
struct WeightedIndices {
    indices: Vec<u32>,
    weights: Vec<u64>,
    total_weight: u64,
}

impl<I: SimdOps> ConeSpace<'_, I> {
    /// Returns a bound for the part with these `rays`. Conflicts are matched only while they may prune it.
    #[inline(always)]
    pub(super) fn compute_conflict_bound(
        &self,
        node: &Node,
        rays: &[u32],
        state: &NodeState,
        context: &mut ThreadContext,
    ) -> u64 {
        let weights = &self.instance.weights;
        let cutoff = context.cutoff;
        let undecided_ids = || node.iter_undecided_ids(state);
        // In a front search, the greatest Lagrangian weight of conflicts that does not prune.
        let mut max_conflict_weight = None;
        let lexicographic = self.instance.lexicographic().map(|encoding| {
            let undecided = undecided_ids().map(|id| weights[id]).sum();
            let Some(front) = context.front else {
                return (encoding, encoding.choose_multiplier(state.fixed_cost, undecided, cutoff));
            };
            let (multiplier, max_slack) = front.compute_max_slack(state.fixed_cost, undecided);
            max_conflict_weight = Some(max_slack);
            (encoding, multiplier)
        });
        let lagrangian_weight = |id: usize| {
            lexicographic
                .map_or(weights[id], |(_, multiplier)| multiplier.lagrangian_weight(weights[id]))
        };
        let compute_bound = |conflict_weight: u64| {
            if let Some(max) = max_conflict_weight {
                return if conflict_weight > max { cutoff } else { state.fixed_cost };
            }
            lexicographic.map_or(state.fixed_cost + conflict_weight, |(encoding, multiplier)| {
                encoding.compute_lagrangian_bound_with_tie_break(
                    multiplier,
                    state.fixed_cost,
                    conflict_weight,
                )
            })
        };
        // A coincident pair always conflicts. Both of its points count it, so the sum is halved.
        let min_coincident_weight = |id: usize| {
            self.instance
                .coincident_point(id)
                .map_or(0, |other_id| lagrangian_weight(id).min(lagrangian_weight(other_id)))
        };
        let mut sum = if lexicographic.is_some() {
            undecided_ids().map(min_coincident_weight).sum::<u64>() / 2
        } else {
            0
        };
        if context.is_beam_search || 64 * node.mask_word_count() * rays.len() > MAX_RAY_POINT_PAIRS
        {
            return compute_bound(sum);
        }
        let mut selected = [const { None }; 2];
        let mut max_matched_weight = 0;
        for (plane, selected) in
            selected.iter_mut().enumerate().take(self.region_type.plane_count())
        {
            let [red, blue] = selected.insert(select_candidates(node, state, plane, |id| {
                lagrangian_weight(id) - min_coincident_weight(id)
            }));
            max_matched_weight += red.total_weight.min(blue.total_weight);
        }
        if compute_bound(sum + max_matched_weight - MIN_UNMATCHED_RATIO.scale(max_matched_weight))
            < cutoff
        {
            return compute_bound(sum);
        }
        for (plane, selected) in selected.into_iter().enumerate() {
            let should_match = |[red, blue]: &[WeightedIndices; 2]| {
                red.total_weight.min(blue.total_weight) > 0 && compute_bound(sum) < cutoff
            };
            if let Some(selected) = selected.filter(should_match) {
                context.work += work::estimate_cone_conflicts(
                    rays.len(),
                    selected[0].indices.len() + selected[1].indices.len(),
                );
                self.match_plane_conflicts(node, rays, plane, selected, |_, weight| {
                    sum += weight;
                    compute_bound(sum) < cutoff
                });
            }
        }
        compute_bound(sum)
    }

    #[inline(always)]
    fn match_plane_conflicts(
        &self,
        node: &Node,
        rays: &[u32],
        plane: usize,
        mut selected: [WeightedIndices; 2],
        on_conflict: impl FnMut([u32; 2], u64) -> bool,
    ) {
        // The work grows with the number of higher points. Negating the planes swaps the colours' roles.
        let is_negated = selected[0].indices.len() > selected[1].indices.len();
        if is_negated {
            selected.reverse();
        }
        let mut rays_f32 = RaysF32 { entries: Vec::with_capacity(rays.len()), error_bound: 0.0 };
        for ray in rays.iter().map(|&ray| &node.cone.rays[ray as usize]) {
            let mut entries = extract_plane(&ray.entries, plane);
            for entry in &mut entries {
                *entry = if is_negated { -*entry } else { *entry };
            }
            rays_f32.entries.push(entries);
            rays_f32.error_bound = rays_f32.error_bound.max(ray.error_bound_f32());
        }
        let columns = &node.points.columns;
        let first = plane * columns.word_count();
        let candidates = selected.map(
            #[inline(always)]
            |WeightedIndices { indices, weights, .. }| {
                let get_row =
                    |&index: &u32| (index, columns.row::<{ MAX_DIMENSION + 1 }>(index as usize));
                Candidates {
                    points: PackedColumns::new(columns.width(), indices.iter().map(get_row)),
                    weights,
                }
            },
        );
        let is_zero = |index: u32, ray: usize| {
            node.ray_sides(rays[ray])[first + index as usize / 64].sign_at(index as usize % 64)
                == Sign::Zero
        };
        conflicts::match_conflicts(
            self.simd,
            self.instance.task.boundary,
            &rays_f32,
            candidates,
            is_zero,
            on_conflict,
        );
    }
}

/// Returns the `[red, blue]` points of the matching for `plane`. `weight` takes a point's id.
#[inline(always)]
fn select_candidates(
    node: &Node,
    state: &NodeState,
    plane: usize,
    weight: impl Fn(usize) -> u64,
) -> [WeightedIndices; 2] {
    let word_count = node.points.word_count();
    let ids = node.points.columns.ids();
    let mut by_colour: [WeightedIndices; 2] = Default::default();
    for (selected, is_red) in by_colour.iter_mut().zip([true, false]) {
        selected.indices.reserve(ids.len());
        selected.weights.reserve(ids.len());
        for word in 0..word_count {
            let undecided = state.undecided[plane * word_count + word];
            let red = node.points.red[word];
            let undecided_by_other_plane =
                state.undecided.get((1 - plane) * word_count + word).unwrap_or(&0);
            for index in
                iter_ones(undecided & if is_red { red & !undecided_by_other_plane } else { !red })
                    .map(|k| 64 * word + k)
            {
                let weight = weight(ids[index] as usize);
                if weight > 0 {
                    selected.indices.push(index as u32);
                    selected.weights.push(weight);
                    selected.total_weight += weight;
                }
            }
        }
    }
    by_colour
}
