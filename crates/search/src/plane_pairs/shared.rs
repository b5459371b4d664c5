//! The points that both planes leave undecided, compressed, with their sides in each cone.

use super::per_cone::{DecidedSides, MAX_CONES, PerCone, add_cone_weights};
use super::plane_set::{PlaneSet, find_misclassified_by_side};
use super::subdivision::ConeSubdivision;
use super::{FIRST, PLANES, SECOND};
use crate::Shape;
use crate::bits::{WeightMask, iter_ones, shift_across_words};
use crate::instance::Instance;
use crate::side_masks::SideMasks;
use crate::simd::SimdOps;

/// One plane's sides of the shared points, followed by a padding word.
pub(super) type SharedSides = smallvec::SmallVec<SideMasks, 8>;

pub(super) struct SharedPoints {
    /// Followed by a padding word.
    words: Vec<SharedWord>,
    weight_masks: Vec<WeightMask>,
}

#[derive(Clone, Copy, Default)]
struct SharedWord {
    /// For each plane, with `is_flipped` applied.
    decided: [DecidedSides; 2],
    red: u64,
}

impl SharedPoints {
    /// Fills in the bit set `cones` of each plane. The other cones decide nothing.
    #[inline(always)]
    pub fn new(
        simd: impl SimdOps,
        sets: &[PlaneSet; 2],
        subdivisions: [&ConeSubdivision; 2],
        cones: [u64; 2],
    ) -> SharedPoints {
        let mut count = 0;
        for remaining in &sets[FIRST].remaining {
            count += remaining.shared.count_ones() as usize;
        }
        let words = vec![SharedWord::default(); count / 64 + 2];
        let mut shared = SharedPoints { words, weight_masks: Vec::new() };
        if count > 0 {
            shared.compress_weight_masks(simd, &sets[FIRST], subdivisions[FIRST]);
            for plane in PLANES {
                shared.compress_decided_sides(
                    simd,
                    plane,
                    &sets[plane],
                    subdivisions[plane],
                    cones[plane],
                );
            }
        }
        shared
    }

    #[inline(always)]
    fn compress_decided_sides(
        &mut self,
        simd: impl SimdOps,
        plane: usize,
        set: &PlaneSet,
        subdivision: &ConeSubdivision,
        cones: u64,
    ) {
        let mut written_bit_count = 0;
        for (word, (remaining, decided)) in
            set.remaining.iter().zip(&subdivision.decided).enumerate()
        {
            let shared = remaining.shared;
            if shared == 0 {
                continue;
            }
            let (mut positive, mut negative) = ([0; MAX_CONES], [0; MAX_CONES]);
            for cone in iter_ones(cones) {
                positive[cone % MAX_CONES] =
                    simd.extract_bits(decided.sides_in_cone(cone).positive, shared);
                negative[cone % MAX_CONES] =
                    simd.extract_bits(decided.sides_in_cone(cone).negative, shared);
            }
            let (positive, negative) =
                if set.is_flipped { (&negative, &positive) } else { (&positive, &negative) };
            let [low, high] = &mut self.words[written_bit_count / 64..][..2] else { continue };
            let (low_sides, high_sides) = (&mut low.decided[plane], &mut high.decided[plane]);
            append_bits(
                positive,
                written_bit_count,
                &mut low_sides.positive,
                &mut high_sides.positive,
            );
            append_bits(
                negative,
                written_bit_count,
                &mut low_sides.negative,
                &mut high_sides.negative,
            );
            let [low_red, high_red] = shift_across_words(
                simd.extract_bits(subdivision.red[word], shared),
                written_bit_count,
            );
            low.red |= low_red;
            high.red |= high_red;
            written_bit_count += shared.count_ones() as usize;
        }
    }

    #[inline(always)]
    fn compress_weight_masks(
        &mut self,
        simd: impl SimdOps,
        set: &PlaneSet,
        subdivision: &ConeSubdivision,
    ) {
        self.weight_masks.reserve(self.words.len() + 4);
        let (mut word, mut written_bit_count) = (0, 0);
        for mask in &subdivision.weight_masks {
            if mask.word > word {
                written_bit_count += set.remaining[word].shared.count_ones() as usize;
                word = mask.word;
            }
            let shifted_words = shift_across_words(
                simd.extract_bits(mask.points, set.remaining[word].shared),
                written_bit_count,
            );
            for (word, points) in
                (written_bit_count / 64..).zip(shifted_words).filter(|&(_, points)| points != 0)
            {
                let is_mergeable = |last: &&mut WeightMask| {
                    last.word == word && last.weight == mask.weight && last.points & points == 0
                };
                match self.weight_masks.last_mut().filter(is_mergeable) {
                    Some(last) => last.points |= points,
                    None => {
                        self.weight_masks.push(WeightMask { word, points, weight: mask.weight })
                    }
                }
            }
        }
    }

    pub fn weight_mask_count(&self) -> usize {
        self.weight_masks.len()
    }

    /// Returns the weight that cone `first` misclassifies together with each cone of the second plane.
    #[inline(always)]
    pub fn sum_misclassified(&self, shape: Shape, first: usize) -> PerCone {
        let mut costs = [0; MAX_CONES];
        add_cone_weights(
            &self.weight_masks,
            &mut costs,
            |weight| weight,
            #[inline(always)]
            |mask| {
                let word = &self.words[mask.word];
                let mut misclassified = word.find_misclassified(shape, word.red, first);
                for points in &mut misclassified {
                    *points &= mask.points;
                }
                misclassified
            },
        );
        costs
    }

    /// Like [`SharedPoints::sum_misclassified`], for the heuristic weight of the undecided points.
    #[inline(always)]
    pub fn sum_undecided(&self, instance: &Instance, first: usize) -> PerCone {
        let shape = instance.task.shape;
        let mut weights = [0; MAX_CONES];
        add_cone_weights(
            &self.weight_masks,
            &mut weights,
            |weight| instance.heuristic_weight(weight),
            #[inline(always)]
            |mask| {
                let word = &self.words[mask.word];
                let inside = word.find_misclassified(shape, u64::MAX, first);
                let outside = word.find_misclassified(shape, 0, first);
                let mut undecided = [0; MAX_CONES];
                for second in 0..MAX_CONES {
                    undecided[second] = mask.points & !(inside[second] | outside[second]);
                }
                undecided
            },
        );
        weights
    }

    /// Overwrites `sides` with those on which all `cones` of `plane` agree.
    #[inline(always)]
    pub fn intersect_sides(&self, plane: usize, cones: u64, sides: &mut SharedSides) {
        sides.clear();
        for word in &self.words {
            let cone_sides = iter_ones(cones).map(|cone| word.decided[plane].sides_in_cone(cone));
            sides.push(cone_sides.fold(SideMasks::ALL, SideMasks::intersect));
        }
    }

    /// Adds to the positive side of `sides` the blue points that are negative in none of `cones`.
    #[inline(always)]
    pub fn mark_non_negative_blue_as_positive(
        &self,
        plane: usize,
        cones: u64,
        sides: &mut SharedSides,
    ) {
        for (word, sides) in self.words.iter().zip(sides) {
            let cone_sides = iter_ones(cones).map(|cone| word.decided[plane].sides_in_cone(cone));
            let negative = cone_sides.fold(0, |negative, sides| negative | sides.negative);
            sides.positive |= !word.red & !negative;
        }
    }
}

/// Appends each cone's `points` after its `written_bit_count` bits, in the word `low` and the empty word `high`.
#[inline(always)]
fn append_bits(points: &PerCone, written_bit_count: usize, low: &mut PerCone, high: &mut PerCone) {
    for cone in 0..MAX_CONES {
        let [in_low, in_high] = shift_across_words(points[cone], written_bit_count);
        low[cone] |= in_low;
        high[cone] = in_high;
    }
}

impl SharedWord {
    /// Returns the points that cone `first` misclassifies together with each cone of the second plane, if
    /// those in `red` are red and the others blue.
    #[inline(always)]
    fn find_misclassified(&self, shape: Shape, red: u64, first: usize) -> PerCone {
        let first_sides = self.decided[FIRST].sides_in_cone(first);
        let mut by_side = find_misclassified_by_side(shape, red, first_sides);
        let mut blue_outside = 0;
        if !shape.is_double() {
            by_side.negative = !red;
            blue_outside = !red & first_sides.negative;
        }
        let mut misclassified = self.decided[SECOND].find_points_decided_on_sides(by_side);
        for points in &mut misclassified {
            *points |= blue_outside;
        }
        misclassified
    }
}
