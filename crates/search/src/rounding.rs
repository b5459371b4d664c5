//! Converts exact costs to 64-bit weights, rounding them if necessary.
//!
//! Costs are rounded up for the points that the incumbent misclassifies, and down for the others. The
//! total added is the *surplus*. No region costs less than its weight minus the surplus, and the
//! incumbent costs exactly that. So regions with the incumbent's outliers, which can fill much of the
//! space, are pruned as if nothing were rounded.

use std::collections::BTreeSet;

use crate::{Integer, IntegerVec};

/// Estimates are fixed-point weights with this denominator.
pub(crate) const ESTIMATE_SCALE: u64 = 16;
/// Weights are truncated only if there are more distinct long ones than this.
const MAX_DISTINCT_LONG_WEIGHTS: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// The approximate maximum bit length of the sum of all weights.
    pub total_bits: u64,
    /// A weight with more bits than this is long.
    pub long_bits: u32,
    /// The significant bits that a truncated weight keeps.
    pub significant_bits: u32,
}

/// The affine map from a sum of weights to a lower bound on cost: `offset + (sum << shift)`.
pub(crate) struct WeightScale {
    pub shift: u64,
    /// The cost that every region incurs, minus the surplus.
    pub offset: Integer,
    /// Whether every weight below the big-M weight equals its cost.
    pub is_exact: bool,
}

impl WeightScale {
    /// Returns the minimum sum of weights that proves a cost of at least `cost`.
    pub fn cost_to_weight(&self, cost: &Integer) -> u64 {
        shift_right_ceil(&(cost - &self.offset).max(Integer::ZERO), self.shift)
    }

    /// Returns the lower bound on cost that a sum of weights proves.
    pub fn weight_to_cost(&self, weight: u64) -> Integer {
        &self.offset + (&Integer::from(weight) << self.shift)
    }
}

/// Returns a weight for each of `costs`, in which zero stands for infinity. Only regions that cost
/// less than `cutoff_cost` matter, so no weight exceeds the big-M weight, which proves that cost.
pub(crate) fn round_costs(
    costs: &IntegerVec,
    cutoff_cost: &Integer,
    Precision { total_bits, long_bits, significant_bits }: Precision,
    is_misclassified: impl Fn(usize) -> bool,
) -> (Vec<u64>, WeightScale) {
    // `None` for a point whose cost alone reaches the cutoff.
    let soft_costs =
        || costs.iter().map(|cost| (!cost.is_zero() && cost < *cutoff_cost).then_some(cost));
    let total: Integer = soft_costs().map(|cost| cost.unwrap_or_else(|| cutoff_cost.clone())).sum();
    let shift = (total + cutoff_cost).bits().saturating_sub(total_bits);
    let mut distinct = BTreeSet::new();
    let is_truncated = significant_bits < u64::BITS
        && (soft_costs().flatten())
            .map(|cost| saturating_abs(&(&cost >> shift)))
            .filter(|weight| weight >> long_bits != 0)
            .any(|weight| distinct.insert(weight) && distinct.len() > MAX_DISTINCT_LONG_WEIGHTS);
    let is_exact = shift == 0 && !is_truncated;
    let mut surplus = Integer::ZERO;
    let round_cost = |(point, cost): (usize, Option<Integer>)| {
        let Some(cost) = cost else { return u64::MAX };
        if is_exact {
            return saturating_abs(&cost);
        }
        let excess_bits = cost.bits().saturating_sub(shift + u64::from(significant_bits));
        let dropped_bits = if is_truncated { excess_bits } else { 0 };
        if !is_misclassified(point) {
            return saturating_abs(&(&cost >> (shift + dropped_bits))) << dropped_bits;
        }
        let weight = shift_right_ceil(&cost, shift + dropped_bits) << dropped_bits;
        surplus += &((&Integer::from(weight) << shift) - cost);
        weight
    };
    let mut weights: Vec<u64> = soft_costs().enumerate().map(round_cost).collect();
    let scale = WeightScale { shift, offset: -surplus, is_exact };
    // With few bits, the surplus in very many big-M weights could overflow their sum. A lower weight
    // only weakens bounds.
    let hard_count = weights.iter().filter(|&&weight| weight == u64::MAX).count() as u64;
    let big_m_weight = scale.cost_to_weight(cutoff_cost);
    let hard_weight = big_m_weight.min((2 << total_bits) / hard_count.max(1));
    for weight in &mut weights {
        *weight = if *weight == u64::MAX { hard_weight } else { big_m_weight.min(*weight) };
    }
    (weights, scale)
}

/// Returns `|value|`, or a number greater than any weight if it does not fit.
fn saturating_abs(value: &Integer) -> u64 {
    value.to_i64().unwrap_or(i64::MAX).unsigned_abs()
}

/// Returns `value / 2^shift`, rounded up, for a non-negative `value`.
fn shift_right_ceil(value: &Integer, shift: u64) -> u64 {
    saturating_abs(&(&-value >> shift))
}
