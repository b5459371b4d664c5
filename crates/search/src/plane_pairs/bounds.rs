//! The bounds of all pairs of cones of two subdivisions.

use super::per_cone::{MAX_CONES, PerCone};
use super::{FIRST, SECOND};
use crate::instance::Instance;

/// Above every cutoff, and small enough that a sum of a few does not overflow.
pub(super) const INFEASIBLE: u64 = 1 << 60;

/// Returns the bit set of the cones whose value is below `cutoff`.
#[inline(always)]
pub(super) fn find_cones_below_cutoff(values: &PerCone, cutoff: u64) -> u64 {
    let mut cones = 0;
    for (cone, &value) in values.iter().enumerate() {
        cones |= u64::from(value < cutoff) << cone;
    }
    cones
}

#[inline(always)]
pub(super) fn find_min(values: &PerCone) -> u64 {
    values.iter().fold(u64::MAX, |min, &value| min.min(value))
}

/// Replaces with `INFEASIBLE` each of `weights` that exceeds the budget together with `fixed_cost`.
#[inline(always)]
pub(super) fn mark_over_budget(instance: &Instance, fixed_cost: u64, weights: &mut PerCone) {
    if let Some(lexicographic) = instance.lexicographic() {
        for weight in weights {
            let is_feasible = lexicographic.is_within_budget(fixed_cost + *weight);
            *weight = if is_feasible { *weight } else { INFEASIBLE };
        }
    }
}

#[derive(Default)]
pub(super) struct PairBounds {
    /// Indexed by the first plane's cone, then by the second's.
    pub fixed_cost: [PerCone; MAX_CONES],
    /// For each plane and cone, the weight of the conflicts among its exclusive points.
    pub conflict_weights: [PerCone; 2],
    /// For each cone of the first plane, the bit set of the second's cones with which it is not pruned.
    pub active_pairs: PerCone,
}

impl PairBounds {
    /// Returns the bound of cone `first` with each cone of the second plane.
    #[inline(always)]
    pub fn compute_bounds_for_first_cone(&self, instance: &Instance, first: usize) -> PerCone {
        let mut bounds = self.fixed_cost[first];
        let first_weight = self.conflict_weights[FIRST][first];
        let pairs = bounds.iter_mut().zip(&self.conflict_weights[SECOND]);
        match instance.lexicographic() {
            None => pairs.for_each(|(bound, second_weight)| *bound += first_weight + second_weight),
            Some(lexicographic) => pairs.for_each(|(bound, second_weight)| {
                *bound = lexicographic.compute_lagrangian_bound(
                    lexicographic.default_multiplier(),
                    *bound,
                    first_weight + second_weight,
                );
            }),
        }
        bounds
    }

    #[inline(always)]
    pub fn prune(&mut self, instance: &Instance, cutoff: u64) {
        for first in 0..MAX_CONES {
            if self.active_pairs[first] != 0 {
                self.active_pairs[first] &= find_cones_below_cutoff(
                    &self.compute_bounds_for_first_cone(instance, first),
                    cutoff,
                );
            }
        }
    }

    /// Returns the bit set of the other plane's cones that form an active pair with `cone` of `plane`.
    #[inline(always)]
    pub fn find_partner_cones(&self, plane: usize, cone: usize) -> u64 {
        if plane == FIRST {
            return self.active_pairs[cone];
        }
        let mut partners = 0;
        for (first, active_pairs) in self.active_pairs.iter().enumerate() {
            partners |= (active_pairs >> cone & 1) << first;
        }
        partners
    }
}
