//! A cone with its undecided points, and the side of each of them at each ray.

use std::sync::Arc;

use smallvec::SmallVec;

use super::cone::{Cone, retain_rows};
use super::hyperplanes::{HyperplaneId, Hyperplanes, is_exact_dot_product_below};
use super::points::{PackedPoints, extract_plane};
use super::{VECTOR_LEN, normal_entry_index, offset_entry_index};
use crate::bits::{BitCompressor, compress_bits, iter_ones, shift_across_words};
use crate::branching::{CANDIDATE_COUNT, ConeView};
use crate::parallel_planes::{LOWER, UPPER};
use crate::side_masks::SideMasks;
use crate::simd::SimdOps;
use crate::vectors::dot;
use crate::{Integer, Ratio, Sign, work};

/// The points are compacted once the undecided ones fill at most this fraction of the words.
const COMPACTION_RATIO: Ratio = Ratio::new(2, 3);

/// A bit set of a node's points for the lower plane, followed for a slice by one for the upper plane.
pub(super) type PointMask = SmallVec<u64, 4>;

#[derive(Clone)]
pub(super) struct NodeState {
    /// A point that only one plane has decided is inside it. A point outside one is removed from both.
    pub undecided: PointMask,
    pub fixed_cost: u64,
    /// For each plane, the maximum of the red weight minus the blue weight outside it.
    pub exclusion_gains: [i64; 2],
}

#[derive(Clone)]
pub(crate) struct Node {
    pub(super) cone: Cone,
    /// A superset of the undecided points, which may be shared with an ancestor.
    pub(super) points: Arc<PackedPoints>,
    /// Indexed by ray, then by word. Valid only for the undecided points.
    pub(super) sides: Vec<SideMasks>,
    pub(super) state: NodeState,
    /// Whether the run was stopped before all `sides` were known. The bound is valid, but a split is not.
    pub(super) is_interrupted: bool,
}

impl NodeState {
    /// The points of `word` that either plane leaves undecided. Each plane has `word_count` words.
    #[inline(always)]
    pub fn undecided_in_word(&self, word_count: usize, word: usize) -> u64 {
        self.undecided[word] | self.undecided.get(word_count + word).unwrap_or(&0)
    }
}

impl Node {
    /// The number of words of a `PointMask`.
    #[inline(always)]
    pub(super) fn mask_word_count(&self) -> usize {
        self.state.undecided.len()
    }

    /// Converts a `word` of a `PointMask` to its plane and its word of `points`.
    #[inline(always)]
    fn to_plane_and_point_word(&self, word: usize) -> (usize, usize) {
        let word_count = self.points.word_count();
        if word < word_count { (LOWER, word) } else { (UPPER, word - word_count) }
    }

    /// `state` may be that of this node or of a part of it.
    #[inline(always)]
    pub(super) fn iter_undecided_ids(&self, state: &NodeState) -> impl Iterator<Item = usize> {
        let word_count = self.points.word_count();
        (0..word_count).flat_map(move |word| {
            self.points.iter_ids(word, state.undecided_in_word(word_count, word))
        })
    }

    #[inline(always)]
    pub(super) fn hyperplane(&self, index: usize) -> HyperplaneId {
        let (plane, word) = self.to_plane_and_point_word(index / 64);
        HyperplaneId { id: self.points.columns.ids()[64 * word + index % 64], plane: plane as u8 }
    }

    /// Appends the sides of `ray`. If it is where the hyperplane at `split_index` crosses `edge`, only the
    /// other hyperplanes that cross `edge` need arithmetic.
    #[inline(always)]
    pub(super) fn push_ray_sides(
        &mut self,
        simd: impl SimdOps,
        hyperplanes: &Hyperplanes,
        ray: u32,
        edge: Option<([u32; 2], usize)>,
        work: &mut u64,
    ) {
        let mask_word_count = self.mask_word_count();
        for word in 0..mask_word_count {
            let mut known_sides = SideMasks::default();
            let mut mask = self.state.undecided[word];
            if let Some(([a, b], split_index)) = edge {
                known_sides = self.sides[a as usize * mask_word_count + word]
                    | self.sides[b as usize * mask_word_count + word];
                let crossing = known_sides.positive & known_sides.negative;
                mask &= crossing & !(u64::from(split_index / 64 == word) << (split_index % 64));
                known_sides = known_sides.restrict_to(!crossing);
            }
            if mask != 0 {
                known_sides =
                    known_sides | self.compute_sides(simd, hyperplanes, ray, word, mask, work);
            }
            self.sides.push(known_sides);
        }
    }

    /// Returns the exact sides of `ray` for the points in `mask`.
    #[inline(always)]
    fn compute_sides(
        &mut self,
        simd: impl SimdOps,
        hyperplanes: &Hyperplanes,
        ray: u32,
        word: usize,
        mask: u64,
        work: &mut u64,
    ) -> SideMasks {
        let (plane, point_word) = self.to_plane_and_point_word(word);
        let rounded = &self.cone.rays[ray as usize];
        let error_bound = rounded.error_bound_f32();
        let entries = extract_plane(&rounded.entries, plane);
        let sides = self.points.compute_sides(simd, point_word, &entries, error_bound);
        let certain = sides.restrict_to(mask);
        let uncertain = mask & !sides.non_zero();
        // With small integer coordinates, a value within `error_bound` can only be zero.
        if uncertain == 0
            || is_exact_dot_product_below(1.0, self.cone.root.hadamard_bound, error_bound.into())
        {
            return certain;
        }
        certain | self.resolve_uncertain_sides(hyperplanes, ray, word, uncertain, work)
    }

    #[inline(never)]
    fn resolve_uncertain_sides(
        &mut self,
        hyperplanes: &Hyperplanes,
        ray: u32,
        word: usize,
        uncertain: u64,
        work: &mut u64,
    ) -> SideMasks {
        let mut sides = SideMasks::default();
        let mut exact = None;
        for bit in iter_ones(uncertain) {
            let hyperplane = self.hyperplane(64 * word + bit);
            *work += work::EXACT_SIDE_TEST;
            let rounded = &self.cone.rays[ray as usize];
            let side = match hyperplanes.try_prove_side(
                hyperplane,
                rounded,
                self.cone.root.hadamard_bound,
            ) {
                Some(side) => side,
                // A point that is marked on both sides stays undecided.
                None if hyperplanes.should_stop() => {
                    self.is_interrupted = true;
                    return SideMasks::ALL.restrict_to(uncertain);
                }
                None => {
                    let exact = exact
                        .get_or_insert_with(|| self.cone.compute_exact_ray(hyperplanes, ray, work));
                    let value = dot(&hyperplanes.to_exact(hyperplane), exact);
                    *work += work::estimate_projection(
                        exact.iter().map(Integer::bits).max().unwrap_or(0),
                    );
                    value.sign()
                }
            };
            sides.positive |= u64::from(side == Sign::Positive) << bit;
            sides.negative |= u64::from(side == Sign::Negative) << bit;
        }
        if let Some(exact) = exact {
            self.cone.rays[ray as usize] = hyperplanes.ray_from_exact(&exact);
        }
        sides
    }

    /// Restricts the node to the part with these `rays`, which must be ascending.
    #[inline(always)]
    pub(super) fn retain_rays(&mut self, simd: impl SimdOps, rays: &[u32], state: NodeState) {
        self.cone.retain_rays(rays);
        retain_rows(&mut self.sides, state.undecided.len(), rays);
        self.state = state;
        let word_count = self.points.word_count();
        if word_count > 1 {
            let kept: PointMask = (0..word_count)
                .map(|word| self.state.undecided_in_word(word_count, word))
                .collect();
            let len = kept.iter().map(|mask| mask.count_ones() as usize).sum::<usize>();
            if (1..=COMPACTION_RATIO.scale(word_count as u64)).contains(&(len.div_ceil(64) as u64))
            {
                self.compact(simd, len, &kept);
            }
        }
    }

    /// Replaces `points` with the `len` points that are `kept`.
    #[inline(always)]
    fn compact(&mut self, simd: impl SimdOps, len: usize, kept: &[u64]) {
        let (word_count, new_count) = (kept.len(), len.div_ceil(64));
        let mut sides = vec![SideMasks::default(); self.sides.len() / word_count * new_count + 1];
        let mut written_bit_count = 0;
        for (word, &kept) in kept.iter().enumerate().filter(|&(_, &kept)| kept != 0) {
            let compressor = BitCompressor::new(kept);
            let first = written_bit_count / 64;
            for (row, ray_sides) in self.sides.chunks_exact(word_count).enumerate() {
                let [positive, negative] =
                    compressor.compress([ray_sides[word].positive, ray_sides[word].negative]);
                let (positive, negative) = (
                    shift_across_words(positive, written_bit_count),
                    shift_across_words(negative, written_bit_count),
                );
                for k in 0..2 {
                    let to = &mut sides[row * new_count + first + k];
                    *to = *to | SideMasks { positive: positive[k], negative: negative[k] };
                }
            }
            written_bit_count += kept.count_ones() as usize;
        }
        sides.pop();
        let mut undecided = PointMask::new();
        for plane_mask in self.state.undecided.chunks_exact(word_count) {
            undecided.extend(&compress_bits(simd, plane_mask, len, |word| kept[word])[..new_count]);
        }
        self.sides = sides;
        self.state.undecided = undecided;
        self.points = Arc::new(self.points.filter(simd, len, kept));
    }
}

impl ConeView<VECTOR_LEN> for Node {
    #[inline(always)]
    fn ray_sides(&self, ray: u32) -> &[SideMasks] {
        &self.sides[ray as usize * self.mask_word_count()..][..self.mask_word_count()]
    }

    #[inline(always)]
    fn unit_ray(&self, ray: u32) -> [f32; VECTOR_LEN] {
        let mut entries = [0.0; VECTOR_LEN];
        for (entry_f32, &entry) in entries.iter_mut().zip(&self.cone.rays[ray as usize].entries) {
            *entry_f32 = entry as f32;
        }
        entries
    }

    #[inline(always)]
    fn gather_points(
        &self,
        indices: &[usize; CANDIDATE_COUNT],
    ) -> [[f32; CANDIDATE_COUNT]; VECTOR_LEN] {
        let first_upper_plane_index = 64 * self.points.word_count();
        let mut point_indices = *indices;
        for index in &mut point_indices {
            *index -= if *index >= first_upper_plane_index { first_upper_plane_index } else { 0 };
        }
        let mut columns: [[f32; CANDIDATE_COUNT]; VECTOR_LEN] =
            self.points.columns.gather(&point_indices);
        for k in (0..CANDIDATE_COUNT).filter(|&k| indices[k] >= first_upper_plane_index) {
            columns[offset_entry_index(UPPER)][k] =
                std::mem::take(&mut columns[offset_entry_index(LOWER)][k]);
            for entry in &mut columns[normal_entry_index(0)..offset_entry_index(UPPER)] {
                entry[k] = -entry[k];
            }
        }
        columns
    }
}
