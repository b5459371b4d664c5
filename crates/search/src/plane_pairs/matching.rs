//! A cone's matching of conflicts, which is cached for all pairs that have that cone.

use crate::conflicts::Candidates;
use crate::instance::Instance;
use crate::side_masks::SideMasks;

/// Larger subdivisions have no matching, so that indices fit in 16 bits.
pub(super) const MAX_MATCHED_POINTS: usize = u16::MAX as usize + 1;

#[derive(Clone, Copy)]
pub(super) struct Conflict {
    /// Indices in the subdivision.
    higher: u16,
    lower: u16,
    weight: u32,
}

impl Conflict {
    /// `weight` must be shifted right by [`compute_weight_shift`].
    #[inline(always)]
    pub fn new([higher, lower]: [u32; 2], weight: u64) -> Conflict {
        Conflict { higher: higher as u16, lower: lower as u16, weight: weight as u32 }
    }
}

/// Returns the right shift that makes every Lagrangian weight fit in 32 bits.
pub(super) fn compute_weight_shift(instance: &Instance) -> u32 {
    let max_weight =
        instance.weights.iter().fold(0, |max, &w| instance.lagrangian_weight(w).max(max));
    u32::BITS.saturating_sub(max_weight.leading_zeros())
}

/// Matches coincident pairs, of which the strict boundary always misclassifies one point, and subtracts
/// their weights from the candidates. `find_coincident` maps an index to that of the other point.
pub(super) fn match_coincident_pairs(
    higher: &mut Candidates,
    lower: &mut Candidates,
    find_coincident: impl Fn(u32) -> Option<u32>,
) -> Vec<Conflict> {
    let mut conflicts = Vec::with_capacity(higher.weights.len().min(lower.weights.len()));
    for (&index, remaining) in higher.points.ids().iter().zip(&mut higher.weights) {
        let Some(other) = find_coincident(index) else { continue };
        if let Ok(lower_index) = lower.points.ids().binary_search(&other) {
            let weight = lower.weights[lower_index].min(*remaining);
            conflicts.push(Conflict::new([index, other], weight));
            *remaining -= weight;
            lower.weights[lower_index] -= weight;
        }
    }
    conflicts
}

/// Sums the conflicts whose higher point is misclassified if positive, and lower point if negative.
#[inline(always)]
pub(super) fn sum_conflict_weights(conflicts: &[Conflict], exclusive: &[SideMasks]) -> u64 {
    let mut sum = 0;
    for &Conflict { higher, lower, weight } in conflicts {
        let (higher, lower) = (usize::from(higher), usize::from(lower));
        let is_higher_misclassified = exclusive[higher / 64].positive >> (higher % 64);
        let is_lower_misclassified = exclusive[lower / 64].negative >> (lower % 64);
        sum += u64::from(weight) * (is_higher_misclassified & is_lower_misclassified & 1);
    }
    sum
}
