//! The candidates for one plane of a node, and the cost of each point given the other plane.

use super::bounds::INFEASIBLE;
use super::cache::SubdivisionId;
use super::per_cone::{MAX_CONES, PerCone, add_cone_weights};
use super::subdivision::ConeSubdivision;
use crate::Shape;
use crate::bits::{read_unaligned_word, shift_across_words};
use crate::instance::Instance;
use crate::side_masks::SideMasks;
use crate::simd::SimdOps;

/// The points of one word whose cost still depends on this plane.
#[derive(Clone, Copy, Default)]
pub(super) struct RemainingPoints {
    /// By the side of the unflipped planes on which they are misclassified.
    pub exclusive: SideMasks,
    /// Undecided for both planes.
    pub shared: u64,
}

/// The heuristic weight of a plane's remaining points.
#[derive(Clone, Copy)]
pub(super) struct RemainingWeight {
    pub exclusive: u64,
    pub shared: u64,
}

#[derive(Clone)]
pub(super) struct PlaneSet {
    pub subdivision: SubdivisionId,
    /// Whether the subdivision's planes are negated. The cache has only one of each opposite pair.
    pub is_flipped: bool,
    /// One for each word of the subdivision, or empty if the plane is resolved.
    pub remaining: Vec<RemainingPoints>,
    /// The cone that contains a resolved plane.
    pub cone: usize,
}

/// The other plane's sides of the shared points.
#[derive(Clone, Copy)]
pub(super) struct OtherPlaneSides<'a> {
    /// Compressed, and followed by a padding word.
    pub sides: &'a [SideMasks],
    /// Whether the other plane passes through all shared points that have no side.
    pub is_ray: bool,
}

/// Returns the points that are misclassified on each side of this plane, given their sides of the
/// `other`. It omits a wedge's blue points that are negative for `other`, which are always misclassified.
#[inline(always)]
pub(super) fn find_misclassified_by_side(shape: Shape, red: u64, other: SideMasks) -> SideMasks {
    let reversed_side_mask = if shape.is_double() { other.negative } else { 0 };
    SideMasks {
        positive: other.positive & red | reversed_side_mask & !red,
        negative: other.positive & !red | reversed_side_mask & red,
    }
}

/// Reads a plane's remaining points. Shared points that `partner` decides become exclusive.
pub(super) struct RemainingPointCursor<'a, I> {
    simd: I,
    shape: Shape,
    set: &'a PlaneSet,
    red: &'a [u64],
    partner: OtherPlaneSides<'a>,
    word: usize,
    /// The number of shared points before `word`.
    shared_offset: usize,
}

impl<I: SimdOps> RemainingPointCursor<'_, I> {
    /// Panics after the last word.
    #[inline(always)]
    pub fn next_word(&mut self) -> RemainingPoints {
        let before = self.set.remaining[self.word];
        let red = self.red[self.word];
        self.word += 1;
        if before.shared == 0 {
            return before;
        }
        let sides = self.next_sides(before.shared);
        let mut shared = before.shared & !sides.non_zero();
        let mut newly_exclusive = find_misclassified_by_side(self.shape, red, sides);
        if self.partner.is_ray {
            // Of the points on the other plane, only a wedge's blue ones can still be misclassified.
            newly_exclusive.negative |= if self.shape.is_double() { 0 } else { shared & !red };
            shared = 0;
        }
        RemainingPoints {
            exclusive: before.exclusive | newly_exclusive.negate_if(self.set.is_flipped),
            shared,
        }
    }

    /// Returns the partner's sides of the `shared` points of the next word.
    #[inline(always)]
    fn next_sides(&mut self, shared: u64) -> SideMasks {
        let simd = self.simd;
        let offset = self.shared_offset;
        let (low, high) = (self.partner.sides[offset / 64], self.partner.sides[offset / 64 + 1]);
        self.shared_offset += shared.count_ones() as usize;
        SideMasks {
            positive: simd
                .deposit_bits(read_unaligned_word(low.positive, high.positive, offset), shared),
            negative: simd
                .deposit_bits(read_unaligned_word(low.negative, high.negative, offset), shared),
        }
    }

    /// Returns the points that are undecided in `cone`, or all if it is `None`, indexed as in that cone's
    /// subdivision. The result is empty if no point remains.
    #[inline(always)]
    pub fn compress(
        mut self,
        subdivision: &ConeSubdivision,
        cone: Option<usize>,
    ) -> Vec<RemainingPoints> {
        let mut compressed = Vec::with_capacity(subdivision.decided.len());
        let mut last = [0; 3];
        let mut written_bit_count = 0;
        let mut union = 0;
        let from_words = |[positive, negative, shared]: [u64; 3]| RemainingPoints {
            exclusive: SideMasks { positive, negative },
            shared,
        };
        for word in 0..subdivision.decided.len() {
            let RemainingPoints { exclusive, shared } = self.next_word();
            let kept = subdivision.undecided(cone, word);
            union |= (exclusive.non_zero() | shared) & kept;
            let mut next = [0; 3];
            for (k, points) in
                [exclusive.positive, exclusive.negative, shared].into_iter().enumerate()
            {
                let [low, high] =
                    shift_across_words(self.simd.extract_bits(points, kept), written_bit_count);
                last[k] |= low;
                next[k] = high;
            }
            written_bit_count += kept.count_ones() as usize;
            if written_bit_count >= 64 {
                compressed.push(from_words(last));
                last = next;
                written_bit_count -= 64;
            }
        }
        if written_bit_count > 0 {
            compressed.push(from_words(last));
        }
        if union == 0 { Vec::new() } else { compressed }
    }
}

impl PlaneSet {
    /// Returns whether no point's cost depends on this plane.
    #[inline(always)]
    pub fn is_resolved(&self) -> bool {
        self.remaining.is_empty()
    }

    #[inline(always)]
    pub fn iter_remaining<'a, I>(
        &'a self,
        simd: I,
        shape: Shape,
        subdivision: &'a ConeSubdivision,
        partner: OtherPlaneSides<'a>,
    ) -> RemainingPointCursor<'a, I> {
        let red = &subdivision.red;
        RemainingPointCursor { simd, shape, set: self, red, partner, word: 0, shared_offset: 0 }
    }

    #[inline(always)]
    pub fn sum_remaining_weight(
        &self,
        instance: &Instance,
        subdivision: &ConeSubdivision,
    ) -> RemainingWeight {
        let weight_masks = if self.is_resolved() { &[] } else { &subdivision.weight_masks[..] };
        RemainingWeight {
            exclusive: instance.sum_heuristic_weights(weight_masks, |word| {
                self.remaining[word].exclusive.non_zero()
            }),
            shared: instance
                .sum_heuristic_weights(weight_masks, |word| self.remaining[word].shared),
        }
    }

    /// Returns the weight of the exclusive points that each cone misclassifies.
    #[inline(always)]
    pub fn sum_exclusive_costs(&self, subdivision: &ConeSubdivision) -> PerCone {
        let remaining = &self.remaining[..];
        let mut costs = [0; MAX_CONES];
        for (cone, cost) in costs.iter_mut().enumerate() {
            *cost = if cone < subdivision.cone_count { 0 } else { INFEASIBLE };
        }
        add_cone_weights(
            &subdivision.weight_masks,
            &mut costs,
            |weight| weight,
            #[inline(always)]
            |mask| {
                subdivision.decided[mask.word].find_points_decided_on_sides(
                    remaining[mask.word].exclusive.restrict_to(mask.points),
                )
            },
        );
        costs
    }

    /// Returns the heuristic weight of the exclusive points that each cone leaves undecided.
    #[inline(always)]
    pub fn sum_exclusive_undecided_weight(
        &self,
        instance: &Instance,
        subdivision: &ConeSubdivision,
    ) -> PerCone {
        let remaining = &self.remaining[..];
        let mut weights = [0; MAX_CONES];
        add_cone_weights(
            &subdivision.weight_masks,
            &mut weights,
            |weight| instance.heuristic_weight(weight),
            #[inline(always)]
            |mask| {
                let exclusive = remaining[mask.word].exclusive.non_zero() & mask.points;
                let mut points =
                    subdivision.decided[mask.word].find_points_decided_on_sides(SideMasks::ALL);
                for points in &mut points {
                    *points = exclusive & !*points;
                }
                points
            },
        );
        weights
    }
}
