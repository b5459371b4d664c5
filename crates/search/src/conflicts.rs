//! Conflicts: pairs of points that no plane of a cone classifies both correctly.
//!
//! Let a `higher` point be misclassified where its value is positive, and a `lower` point where its
//! value is negative. If the first dominates the second at the cone's rays (see `ray_values`), it does
//! so at every plane of the cone. Then the first is positive or the second is negative. A fractional
//! matching of conflicts, in which no point contributes more than its weight, is a lower bound.
//!
//! The matching is greedy. A maximum matching would save only a few per cent of the nodes.

use crate::Boundary;
use crate::packed_columns::PackedColumns;
use crate::ray_values::{LogRayValues, PointValues, RaysF32, Rounding};
use crate::simd::SimdOps;

/// A point is compared with at most this many words of points, which bounds the time on large cones.
const MAX_COMPARED_WORDS: usize = 8;
/// At most this many words are scanned for points with weight left.
const MAX_SCANNED_WORDS: usize = 256;

/// The undecided points of one colour in a cone.
pub(crate) struct Candidates {
    /// Their `f32` coordinates, and the ids by which conflicts are reported.
    pub points: PackedColumns,
    pub weights: Vec<u64>,
}

/// Calls `on_conflict(ids, weight)` for each matched pair, until it returns false. The `higher` points
/// are taken in ascending order, and each is matched to the highest `lower` points that it dominates.
/// For `is_zero`, see [`LogRayValues::new`].
#[inline(always)]
pub(crate) fn match_conflicts(
    simd: impl SimdOps,
    boundary: Boundary,
    rays: &RaysF32,
    [higher, mut lower]: [Candidates; 2],
    is_zero: impl Fn(u32, usize) -> bool,
    mut on_conflict: impl FnMut([u32; 2], u64) -> bool,
) {
    // Under the lenient boundary, a plane through both points classifies both correctly.
    let is_zero = (boundary == Boundary::Strict).then_some(&is_zero);
    let higher_values = LogRayValues::new(simd, &higher.points, rays, Rounding::Down, is_zero);
    let lower_values = LogRayValues::new(simd, &lower.points, rays, Rounding::Up, is_zero);
    let lower_order = lower_values.sort_indices();
    let lower_values = lower_values.permute(&lower_order);
    // Of the first `eligible_count` lower points, whose sort key is low enough, those with weight left.
    let mut unmatched = vec![0_u64; lower.points.word_count()];
    let mut eligible_count = 0;
    let mut point_values = PointValues::default();
    for point in higher_values.sort_indices().into_iter().map(|point| point as usize) {
        let sort_key = higher_values.sort_keys[point];
        while lower_values.sort_keys.get(eligible_count).is_some_and(|&key| key < sort_key) {
            let has_weight = lower.weights[lower_order[eligible_count] as usize] > 0;
            unmatched[eligible_count / 64] |= u64::from(has_weight) << (eligible_count % 64);
            eligible_count += 1;
        }
        let id = higher.points.ids()[point];
        let mut remaining_weight = higher.weights[point];
        let words = (unmatched[..eligible_count.div_ceil(64)].iter_mut().enumerate().rev())
            .take(MAX_SCANNED_WORDS)
            .filter(|(_, unmatched)| **unmatched != 0)
            .take(MAX_COMPARED_WORDS);
        for (attempt, (word, unmatched)) in words.enumerate() {
            if attempt == 0 {
                higher_values.load_point(point, &mut point_values);
            }
            let mut matches = *unmatched & lower_values.find_dominated(simd, word, &point_values);
            while matches != 0 && remaining_weight > 0 {
                let bit = matches.ilog2() as usize;
                let partner = lower_order[64 * word + bit] as usize;
                let weight = remaining_weight.min(lower.weights[partner]);
                if !on_conflict([id, lower.points.ids()[partner]], weight) {
                    return;
                }
                remaining_weight -= weight;
                lower.weights[partner] -= weight;
                matches ^= 1 << bit;
                *unmatched ^= u64::from(lower.weights[partner] == 0) << bit;
            }
            if remaining_weight == 0 {
                break;
            }
        }
    }
}
