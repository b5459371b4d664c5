//! Lower bounds for all offsets of a node at once.
//!
//! Each plane's offset interval is divided into bins. A red point counts as inside if it is so for
//! every normal, and a blue point if it may be for some. That holds up to some bin of the lower
//! plane, and from some bin of the upper plane on. So each point adds (red) or subtracts (blue) its
//! weight at one entry of a 2D histogram, whose prefix sums bound every pair of bins.

use std::ops::{Range, RangeInclusive};

use super::active_set::ActiveSet;
use super::{LOWER, RegionType, UPPER};
use crate::front::Front;
use crate::lexicographic::{LexicographicWeights, Multiplier, min_by_colour};
use crate::rounding::ESTIMATE_SCALE;
use crate::simd::BIN_EDGE_COUNT;

/// The coefficient of the bound in an estimate, out of `ESTIMATE_SCALE`.
const BOUND_WEIGHT_IN_ESTIMATE: u64 = 2;

/// The first and the last bin lie outside the offset interval.
pub(super) const BIN_COUNT: usize = BIN_EDGE_COUNT + 1;

pub(super) type BinRange = RangeInclusive<usize>;

/// The bins that cover the offset interval.
pub(super) const INNER_BINS: BinRange = 1..=BIN_COUNT - 2;

/// One value for each point of a word.
pub(super) type PerPointInWord = [u32; 64];

/// The upper bins of a halfspace's points. Only the last inner column is read, so any earlier one
/// is valid. Cycling through them avoids a dependency chain between the additions.
pub(super) const HALFSPACE_UPPER_BINS: PerPointInWord = {
    let mut bins = [0; 64];
    let mut k = 0;
    while k < 64 {
        bins[k] = k as u32 % 8;
        k += 1;
    }
    bins
};

/// Returns the smallest range that contains the bit set `bins`, or `None` if it is empty.
#[inline(always)]
fn compute_enclosing_bin_range(bins: u32) -> Option<BinRange> {
    Some(bins.trailing_zeros() as usize..=bins.checked_ilog2()? as usize)
}

#[inline(always)]
fn to_half_open(bins: BinRange) -> Range<usize> {
    *bins.start()..bins.end() + 1
}

/// Indexed by the lower plane's bin, then by the upper plane's.
type PerBinPair = [[i64; BIN_COUNT]; BIN_COUNT];

pub(super) struct Histogram {
    weights: PerBinPair,
    /// Allocated only if there are coincident pairs.
    coincident: Option<Box<PerBinPair>>,
}

/// A cost for each pair of bins.
pub(super) struct BinCosts {
    sums: PerBinPair,
    /// For each plane, the bins that the region type must search.
    relevant_bins: [BinRange; 2],
    /// Whether the costs are ordered by dominance, as in a front search.
    is_partially_ordered: bool,
}

/// Up to 64 consecutive points of an active set.
pub(super) struct PointWord<'a> {
    pub is_red: PerPointInWord,
    ids: &'a [u32],
    weights: &'a [u64],
    uniform_weight: Option<u64>,
    coincident: Option<&'a [i64]>,
}

impl<'a> PointWord<'a> {
    #[inline(always)]
    pub fn new(active: &'a ActiveSet, weights: &'a [u64], word: usize) -> PointWord<'a> {
        let mut is_red = [0; 64];
        // In 32-bit halves, so that the shifts have the lane width of the flags.
        for (half, flags) in is_red.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let bits = (active.red[word] >> (32 * half)) as u32;
            for (k, flag) in flags.iter_mut().enumerate() {
                *flag = bits >> k & 1;
            }
        }
        PointWord {
            is_red,
            ids: active.ids_in_word(word),
            weights,
            uniform_weight: active.get_uniform_weight(weights, word),
            coincident: active.coincident.as_ref().map(|coincident| &coincident.by_id[..]),
        }
    }
}

impl Histogram {
    #[inline(always)]
    pub fn new() -> Histogram {
        Histogram { weights: [[0; BIN_COUNT]; BIN_COUNT], coincident: None }
    }

    /// Adds each point at the last `lower` and first `upper` bin where it counts as inside.
    #[inline(always)]
    pub fn add_points(&mut self, word: &PointWord, lower: &PerPointInWord, upper: &PerPointInWord) {
        let histogram = self.weights.as_flattened_mut();
        let mut entries = [0; 64];
        for k in 0..64 {
            entries[k] = (lower[k] * BIN_COUNT as u32 + upper[k]) as u8;
        }
        if let Some(coincident) = word.coincident {
            let sums = self.coincident.get_or_insert_default().as_flattened_mut();
            for (&entry, &id) in entries.iter().zip(word.ids) {
                sums[usize::from(entry)] += coincident[id as usize];
            }
        }
        let points = entries.iter().zip(&word.is_red).zip(word.ids);
        let to_signed = |weight: u64| [-(weight as i64), weight as i64];
        if let Some(by_colour) = word.uniform_weight.map(to_signed) {
            for ((&entry, &is_red), _) in points {
                histogram[usize::from(entry)] += by_colour[is_red as usize % 2];
            }
        } else {
            for ((&entry, &is_red), &id) in points {
                histogram[usize::from(entry)] +=
                    word.weights[id as usize] as i64 * (2 * i64::from(is_red) - 1);
            }
        }
    }

    /// Returns the bins in which each plane may exclude more red weight than blue. In any other
    /// bin, a slice is no better than the halfspace of its other plane.
    #[inline(always)]
    fn find_bins_with_gain(&self, active: &ActiveSet) -> Option<[BinRange; 2]> {
        let mut gain = active.exclusion_gains[LOWER];
        let mut column_sums = [0; BIN_COUNT];
        let mut has_gain = [0; 2];
        for (bin, row) in self.weights.iter().enumerate() {
            has_gain[LOWER] |= u32::from(gain > 0) << bin;
            for (column_sum, entry) in column_sums.iter_mut().zip(row) {
                *column_sum += entry;
                gain += entry;
            }
        }
        gain = active.exclusion_gains[UPPER];
        for (bin, column_sum) in column_sums.iter().enumerate().rev() {
            has_gain[UPPER] |= u32::from(gain > 0) << bin;
            gain += column_sum;
        }
        let inner_mask = (1 << (BIN_COUNT - 1)) - 2;
        Some([
            compute_enclosing_bin_range(has_gain[LOWER] & inner_mask)?,
            compute_enclosing_bin_range(has_gain[UPPER] & inner_mask)?,
        ])
    }

    /// Returns `None` if no bin is relevant. All points of `active` must have been added.
    #[inline(always)]
    pub fn compute_costs(
        &self,
        active: &ActiveSet,
        region_type: RegionType,
        lexicographic: Option<&LexicographicWeights>,
        front: Option<&Front>,
    ) -> Option<BinCosts> {
        let relevant_bins = match region_type {
            RegionType::Halfspaces => [INNER_BINS, *INNER_BINS.end()..=*INNER_BINS.end()],
            RegionType::Slices => [INNER_BINS; 2],
            RegionType::ProperSlices => self.find_bins_with_gain(active)?,
        };
        let first_bin = *relevant_bins[LOWER].start();
        let all_outside_cost = (active.fixed_cost + active.blue_weight) as i64;
        let mut sums = compute_prefix_sums(&self.weights, all_outside_cost, first_bin);
        if let Some(lexicographic) = lexicographic {
            let coincident_sums = (self.coincident.as_ref().zip(active.coincident.as_ref())).map(
                |(entries, weights)| {
                    compute_prefix_sums(entries, weights.removed_inside_sum, first_bin)
                },
            );
            let multiplier = lexicographic.default_multiplier();
            if let Some(front) = front {
                let mut costs = BinCosts { sums, relevant_bins, is_partially_ordered: true };
                costs.exclude_dominated_bins(front, multiplier, coincident_sums.as_ref());
                return Some(costs);
            }
            for (index, sum) in
                sums.as_flattened_mut().iter_mut().enumerate().skip(first_bin * BIN_COUNT)
            {
                let coincident_weight =
                    coincident_sums.as_ref().map_or(0, |sums| sums.as_flattened()[index].max(0));
                *sum = match lexicographic.is_within_budget(*sum as u64) {
                    true => lexicographic.compute_lagrangian_bound(
                        multiplier,
                        *sum as u64,
                        coincident_weight as u64,
                    ) as i64,
                    false => i64::MAX,
                };
            }
        }
        Some(BinCosts { sums, relevant_bins, is_partially_ordered: false })
    }
}

/// Returns `start` plus the `entries` that count as inside, for the lower bins from `first_bin` on.
#[inline(always)]
fn compute_prefix_sums(entries: &PerBinPair, start: i64, first_bin: usize) -> PerBinPair {
    let mut sums = [[0; BIN_COUNT]; BIN_COUNT];
    let mut row = [start; BIN_COUNT];
    for lower in (first_bin..BIN_COUNT).rev() {
        let mut row_sum = 0;
        for (sum, entry) in row.iter_mut().zip(&entries[lower]) {
            row_sum += entry;
            *sum += row_sum;
        }
        sums[lower] = row;
    }
    sums
}

impl BinCosts {
    /// Gives an infinite cost to each pair of bins in which no region improves `front`.
    #[inline(never)]
    fn exclude_dominated_bins(
        &mut self,
        front: &Front,
        multiplier: Multiplier,
        coincident_sums: Option<&PerBinPair>,
    ) {
        let [lower_bins, upper_bins] = self.relevant_bins.clone().map(to_half_open);
        for lower in lower_bins {
            for upper in upper_bins.clone() {
                let sum = &mut self.sums[lower][upper];
                let is_improvable = match coincident_sums.map(|sums| sums[lower][upper]) {
                    Some(weight @ 1..) => {
                        front.is_improvable(*sum as u64, multiplier, weight as u64)
                    }
                    _ => !front.dominates(*sum as u64),
                };
                *sum = if is_improvable { *sum } else { i64::MAX };
            }
        }
    }

    /// Calls `visit` with each relevant pair of bins and its cost.
    #[inline(always)]
    pub fn for_each_bin_pair(&self, mut visit: impl FnMut([usize; 2], u64)) {
        let [lower_bins, upper_bins] = self.relevant_bins.clone().map(to_half_open);
        for lower in lower_bins {
            for upper in upper_bins.clone() {
                visit([lower, upper], self.sums[lower][upper] as u64);
            }
        }
    }

    /// Returns the minimum of each colour among the costs within `bins` that are not excluded.
    #[inline(never)]
    fn compute_ideal_point(&self, bins: &[BinRange; 2]) -> u64 {
        let [lower_bins, upper_bins] = bins.clone().map(to_half_open);
        let costs = self.sums[lower_bins].iter().flat_map(|row| &row[upper_bins.clone()]);
        // An excluded cost has the maximum of both colours.
        costs.fold(u64::MAX, |min, &cost| min_by_colour(min, cost as u64))
    }

    /// Returns the minimum cost within `bins`, and the hull of the bins with costs below `cutoff`.
    #[inline(always)]
    pub fn prune_bins(&self, bins: &[BinRange; 2], cutoff: u64) -> Option<(u64, [BinRange; 2])> {
        let intersect = |plane: usize| {
            let (requested, relevant) = (&bins[plane], &self.relevant_bins[plane]);
            *requested.start().max(relevant.start())..requested.end().min(relevant.end()) + 1
        };
        let mut min_cost = i64::MAX;
        let mut unpruned = [0_u32; 2];
        let upper_bins = intersect(UPPER);
        for lower in intersect(LOWER) {
            let mut unpruned_upper_mask = 0;
            for upper in upper_bins.clone() {
                let cost = self.sums[lower % BIN_COUNT][upper % BIN_COUNT];
                min_cost = min_cost.min(cost);
                unpruned_upper_mask |= u32::from(cost < cutoff as i64) << upper;
            }
            unpruned[LOWER] |= u32::from(unpruned_upper_mask != 0) << lower;
            unpruned[UPPER] |= unpruned_upper_mask;
        }
        let hull = [
            compute_enclosing_bin_range(unpruned[LOWER])?,
            compute_enclosing_bin_range(unpruned[UPPER])?,
        ];
        let bound = if self.is_partially_ordered {
            self.compute_ideal_point(&hull)
        } else {
            min_cost as u64
        };
        Some((bound, hull))
    }
}

/// Returns a weighted mean of a node's `bound` and of the best cost at its central normal.
#[inline(always)]
pub(super) fn estimate_cost(
    centre_costs: Option<&BinCosts>,
    bins: &[BinRange; 2],
    bound: u64,
    big_m_weight: u64,
) -> u64 {
    let cost = centre_costs.and_then(|costs| costs.prune_bins(bins, big_m_weight));
    BOUND_WEIGHT_IN_ESTIMATE * bound
        + (ESTIMATE_SCALE - BOUND_WEIGHT_IN_ESTIMATE) * cost.map_or(big_m_weight, |(cost, _)| cost)
}
