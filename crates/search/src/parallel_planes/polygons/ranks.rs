//! Keys that order the active points exactly, including ties.
//!
//! Rank `r` is stored as the float `2r` ulps above 1. So it compares as other keys do, and adding
//! one ulp breaks a tie.

use std::sync::Arc;

use super::order::{ProjectionOrder, SortedPoint};
use crate::parallel_planes::FilterMasks;
use crate::simd::SimdOps;

/// The floats' bits by index, followed by a padding word.
#[derive(Clone)]
pub(super) struct Ranks(Arc<Vec<[u32; 64]>>);

impl Ranks {
    pub fn new(order: &ProjectionOrder) -> Ranks {
        let mut bits = 1.0_f32.to_bits();
        let mut words = vec![[bits; 64]; order.len() / 64 + 2];
        for &SortedPoint { index, is_new_rank } in order {
            bits += 2 * u32::from(is_new_rank);
            words.as_flattened_mut()[index as usize] = bits;
        }
        Ranks(Arc::new(words))
    }

    #[inline(always)]
    pub fn word(&self, word: usize) -> &[f32; 64] {
        pulp::bytemuck::cast_ref(&self.0[word])
    }

    #[inline(always)]
    pub fn key(&self, index: usize) -> f32 {
        f32::from_bits(self.rank(index))
    }

    /// The rank, plus a constant.
    #[inline(always)]
    pub fn rank(&self, index: usize) -> u32 {
        self.0.as_flattened()[index]
    }

    /// Returns the ranks of the `len` points that `masks` keep.
    #[inline(always)]
    pub fn compact(&self, simd: impl SimdOps, len: usize, masks: &[FilterMasks]) -> Ranks {
        let mut words = vec![[0; 64]; len / 64 + 2];
        let mut written_count = 0;
        for (word, masks) in self.0.iter().zip(masks) {
            simd.compress(word, masks.kept, &mut words.as_flattened_mut()[written_count..]);
            written_count += masks.kept.count_ones() as usize;
        }
        Ranks(Arc::new(words))
    }
}
