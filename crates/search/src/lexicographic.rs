//! Weights under a budget: two sums packed in one `u64`, and their Lagrangian bound.
//!
//! A point of the budgeted colour has its weight in the low bits, and one of the minimised colour in
//! the high bits. One addition updates both sums, and packed weights compare as the objective does:
//! by the minimised colour, then by the budgeted one. Every bound works on them unchanged, with one
//! extra test that the low sum is within the budget. A feasible region's low sum never carries,
//! because the budget fits in the low bits.

use crate::point_costs::PointCosts;
use crate::rounding::{ESTIMATE_SCALE, Precision, WeightScale, round_costs};
use crate::{Colour, CostBudget, Integer};

const LOW_BITS: u64 = 29;
const LOW_MASK: u64 = (1 << LOW_BITS) - 1;
/// The bit length of each colour's total weight, with headroom for the rounding surplus.
const COLOUR_TOTAL_BITS: u64 = LOW_BITS - 2;
/// See [`Precision::long_bits`].
const LONG_WEIGHT_BITS: u32 = 12;
/// Only the leaves can tell a region just over the budget from a feasible one, so weights keep this
/// many more significant bits than without a budget.
const EXTRA_SIGNIFICANT_BITS: u32 = 3;

/// The instance is rebuilt once the estimated slope has changed by this factor.
const SLOPE_CHANGE_FACTOR: f64 = 1.5;
const MAX_SLOPE: f64 = 32.0;
/// The denominator of a multiplier, which makes it an integer even at the minimum slope.
const MULTIPLIER_SCALE: u64 = MAX_SLOPE as u64;
/// Error rates are clamped to this distance from 0 and 1.
const MIN_ERROR_RATE: f64 = 0.02;

/// Returns the packed weight of the `[low, high]` sums.
#[inline(always)]
pub(crate) fn pack_weight([low, high]: [u64; 2]) -> u64 {
    high << LOW_BITS | low
}

/// Returns the `[low, high]` sums of a packed `weight`.
#[inline(always)]
pub(crate) fn unpack_weight(weight: u64) -> [u64; 2] {
    [weight & LOW_MASK, weight >> LOW_BITS]
}

/// Returns the packed weight of the minimum low sum and the minimum high sum of `a` and `b`.
#[inline(always)]
pub(crate) fn min_by_colour(a: u64, b: u64) -> u64 {
    (a & LOW_MASK).min(b & LOW_MASK) | (a & !LOW_MASK).min(b & !LOW_MASK)
}

pub(crate) struct LexicographicWeights {
    /// The budgeted colour.
    pub colour: Colour,
    /// The greatest low sum that may be within the budget.
    max_low: u64,
    /// See [`CostBudget::radix`].
    radix: Integer,
    high_scale: WeightScale,
    low_scale: WeightScale,
    /// The estimated slope of the Pareto front at the budget: high sum saved per unit of low sum.
    slope: f64,
    total_high: u64,
    multiplier: Multiplier,
}

/// The Lagrange multiplier of the budget constraint, times `MULTIPLIER_SCALE`.
#[derive(Clone, Copy)]
pub(crate) struct Multiplier(u64);

impl Multiplier {
    #[inline(always)]
    fn from_slope(slope: f64) -> Multiplier {
        Multiplier((slope.clamp(1.0 / MAX_SLOPE, MAX_SLOPE) * MULTIPLIER_SCALE as f64 + 0.5) as u64)
    }

    /// Returns the multiplier for the geometric mean of the high-to-low ratios of a node's `undecided`
    /// weight and of its `[low, high]` slack.
    #[inline(always)]
    pub fn from_slack(undecided: u64, slack: [u64; 2]) -> Multiplier {
        let ratio = |[low, high]: [u64; 2]| (high as f64 + 0.5) / (low as f64 + 0.5);
        Multiplier::from_slope((ratio(unpack_weight(undecided)) * ratio(slack)).sqrt())
    }

    /// Returns `high + multiplier * low` of a packed `weight`, times `MULTIPLIER_SCALE`.
    #[inline(always)]
    pub fn lagrangian_weight(self, weight: u64) -> u64 {
        (weight >> LOW_BITS) * MULTIPLIER_SCALE + (weight & LOW_MASK) * self.0
    }
}

impl LexicographicWeights {
    /// Returns the encoding and each point's packed weight.
    pub fn new(
        budget: &CostBudget,
        PointCosts { colours, costs, constant, .. }: &PointCosts,
        incumbent_cost: &Integer,
        significant_bits: u32,
        is_misclassified: impl Fn(usize) -> bool,
    ) -> (LexicographicWeights, Vec<u64>) {
        let precision = Precision {
            total_bits: COLOUR_TOTAL_BITS,
            long_bits: LONG_WEIGHT_BITS,
            significant_bits: significant_bits.saturating_add(EXTRA_SIGNIFICANT_BITS),
        };
        let round_colour = |colour: Colour, cutoff_cost: &Integer| {
            let points = Vec::from_iter((0..colours.len()).filter(|&i| colours[i] == colour));
            let costs = points.iter().map(|&point| costs.get(point)).collect();
            round_costs(&costs, cutoff_cost, precision, |index| is_misclassified(points[index]))
        };
        let radix = budget.radix();
        let minimized_cost = incumbent_cost / &radix;
        let (high_weights, mut high_scale) =
            round_colour(budget.colour.opposite(), &(&minimized_cost - constant + Integer::ONE));
        high_scale.offset += constant;
        let (low_weights, low_scale) = round_colour(budget.colour, &radix);
        let max_low = low_scale.cost_to_weight(&radix) - 1;
        let total_high = high_weights.iter().sum();
        let slope = (binomial_variance(total_high, high_scale.cost_to_weight(&minimized_cost))
            / binomial_variance(low_weights.iter().sum(), max_low))
        .clamp(1.0 / MAX_SLOPE, MAX_SLOPE);
        let [mut high_weights, mut low_weights] = [high_weights, low_weights].map(Vec::into_iter);
        let weights = colours.iter().filter_map(|&colour| match colour == budget.colour {
            true => low_weights.next(),
            false => high_weights.next().map(|weight| weight << LOW_BITS),
        });
        let encoding = LexicographicWeights {
            colour: budget.colour,
            max_low,
            radix,
            high_scale,
            low_scale,
            slope,
            total_high,
            multiplier: Multiplier::from_slope(slope),
        };
        (encoding, weights.collect())
    }

    /// Returns whether outliers of this `weight` may be within the budget.
    #[inline(always)]
    pub fn is_within_budget(&self, weight: u64) -> bool {
        weight & LOW_MASK <= self.max_low
    }

    /// The low sum that may be added to `weight`. It is negative if the budget is exceeded.
    #[inline(always)]
    pub fn remaining_budget(&self, weight: u64) -> i64 {
        self.max_low as i64 - (weight & LOW_MASK) as i64
    }

    /// The multiplier for the estimated slope, which gives the strongest bound near the optimum.
    #[inline(always)]
    pub fn default_multiplier(&self) -> Multiplier {
        self.multiplier
    }

    /// Returns the Lagrangian lower bound for feasible regions that misclassify `fixed_cost` and
    /// further points of Lagrangian weight at least `extra_weight`: `fixed_cost` plus the part of
    /// `extra_weight` that exceeds `multiplier * remaining_budget`. Valid for every `multiplier`.
    #[inline(always)]
    pub fn compute_lagrangian_bound(
        &self,
        multiplier: Multiplier,
        fixed_cost: u64,
        extra_weight: u64,
    ) -> u64 {
        let absorbed = self.remaining_budget(fixed_cost).max(0) as u64 * multiplier.0;
        fixed_cost + (extra_weight.saturating_sub(absorbed).div_ceil(MULTIPLIER_SCALE) << LOW_BITS)
    }

    /// Returns the Lagrangian bound, with the minimum low sum of a region that attains its high sum.
    #[inline(always)]
    pub fn compute_lagrangian_bound_with_tie_break(
        &self,
        multiplier: Multiplier,
        fixed_cost: u64,
        extra_weight: u64,
    ) -> u64 {
        let bound = self.compute_lagrangian_bound(multiplier, fixed_cost, extra_weight);
        let covered = multiplier.lagrangian_weight(bound - fixed_cost);
        bound + extra_weight.saturating_sub(covered).div_ceil(multiplier.0)
    }

    /// Returns a multiplier for one node, from its slack below `cutoff` and the budget.
    #[inline(always)]
    pub fn choose_multiplier(&self, fixed_cost: u64, undecided: u64, cutoff: u64) -> Multiplier {
        let high_slack = (cutoff >> LOW_BITS).saturating_sub(fixed_cost >> LOW_BITS);
        if high_slack == 0 {
            // Only the tie-break remains, so the minimised colour is effectively a hard constraint.
            return Multiplier::from_slope(0.0);
        }
        let low_slack = self.remaining_budget(fixed_cost).unsigned_abs();
        Multiplier::from_slack(undecided, [low_slack, high_slack])
    }

    /// Returns the high sum plus the low sum.
    #[inline(always)]
    pub fn sum_colours(weight: u64) -> u64 {
        (weight >> LOW_BITS) + (weight & LOW_MASK)
    }

    /// Estimates the best feasible cost, times `ESTIMATE_SCALE`, near regions that misclassify
    /// `fixed_cost` and about `expected` more in that scale. The budget becomes a piecewise-linear
    /// penalty, whose slope is multiplied by `penalty_slope_ratio` above it and divided below.
    #[inline]
    pub fn estimate_cost(&self, fixed_cost: u64, expected: u64, penalty_slope_ratio: f64) -> u64 {
        // Near an optimal plane, the slope gives the ratio of the two colours' densities.
        let expected_low = expected as f64 / (1.0 + self.slope);
        let high = (ESTIMATE_SCALE * (fixed_cost >> LOW_BITS) + expected) as f64 - expected_low;
        let excess =
            expected_low - ESTIMATE_SCALE as f64 * self.remaining_budget(fixed_cost) as f64;
        let slope = match excess > 0.0 {
            true => self.slope * penalty_slope_ratio,
            false => self.slope / penalty_slope_ratio,
        };
        // The last term keeps the result positive.
        (high + slope * excess + self.slope * ESTIMATE_SCALE as f64 * self.max_low as f64) as u64
    }

    /// Returns the minimum packed weight that proves a cost of at least `cost`.
    pub fn cost_to_weight(&self, cost: &Integer) -> u64 {
        let minimized_cost = cost / &self.radix;
        let high = self.high_scale.cost_to_weight(&minimized_cost).min(LOW_MASK);
        let is_tie = self.high_scale.weight_to_cost(high) == minimized_cost;
        let low = if is_tie { self.low_scale.cost_to_weight(&(cost % &self.radix)) } else { 0 };
        high << LOW_BITS | low
    }

    /// Returns the lower bound on cost that a packed `weight` proves.
    pub fn weight_to_cost(&self, weight: u64) -> Integer {
        let low_cost = self.low_scale.weight_to_cost(weight & LOW_MASK);
        self.high_scale.weight_to_cost(weight >> LOW_BITS) * &self.radix
            + low_cost.clamp(Integer::ZERO, self.radix.clone())
    }

    /// Returns whether the slope estimates at two incumbents differ by over `SLOPE_CHANGE_FACTOR`.
    pub fn has_slope_changed(&self, old_weight: u64, new_weight: u64) -> bool {
        let [old, new] = [old_weight, new_weight]
            .map(|weight| binomial_variance(self.total_high, weight >> LOW_BITS));
        old.max(new) > SLOPE_CHANGE_FACTOR * old.min(new)
    }

    pub fn is_exact(&self) -> bool {
        self.high_scale.is_exact && self.low_scale.is_exact
    }

    /// The scale of the minimised colour.
    pub fn high_scale(&self) -> &WeightScale {
        &self.high_scale
    }
}

/// Returns `n p (1 - p)`. The ratio of the two colours' variances at a region is the slope there of
/// the ROC curve with a constant odds ratio.
fn binomial_variance(total: u64, misclassified: u64) -> f64 {
    let total = total.max(1) as f64;
    let rate = (misclassified as f64 / total).clamp(MIN_ERROR_RATE, 1.0 - MIN_ERROR_RATE);
    total * rate * (1.0 - rate)
}
