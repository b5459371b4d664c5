//! A node's points in `f32`, packed for SIMD.

use super::{VECTOR_LEN, Vector, normal_entry_index, offset_entry_index};
use crate::bits::{collect_bits, compress_bits, iter_ones};
use crate::packed_columns::PackedColumns;
use crate::parallel_planes::LOWER;
use crate::side_masks::SideMasks;
use crate::simd::SimdOps;

/// The offset, followed by the normal.
pub(super) type PlaneF32 = [f32; VECTOR_LEN - 1];

pub(super) struct PackedPoints {
    /// The lower plane's hyperplanes at unit length, by ascending id.
    pub columns: PackedColumns,
    pub red: Vec<u64>,
}

#[inline(always)]
pub(super) fn extract_plane(vector: &Vector, plane: usize) -> PlaneF32 {
    let sign = if plane == LOWER { 1.0 } else { -1.0 };
    let mut entries = [0.0; VECTOR_LEN - 1];
    for k in normal_entry_index(0)..VECTOR_LEN - 1 {
        entries[k] = sign * vector[k] as f32;
    }
    entries[0] = vector[offset_entry_index(plane)] as f32;
    entries
}

impl PackedPoints {
    #[inline(always)]
    pub fn word_count(&self) -> usize {
        self.columns.word_count()
    }

    pub fn gather(&self, indices: &[u32]) -> PackedPoints {
        let get_row =
            |&index: &u32| (self.columns.ids()[index as usize], self.columns.row(index as usize));
        let is_red = |&index: &u32| self.red[index as usize / 64] >> (index % 64) & 1 == 1;
        PackedPoints {
            columns: PackedColumns::new::<{ VECTOR_LEN - 1 }>(
                self.columns.width(),
                indices.iter().map(get_row),
            ),
            red: collect_bits(indices.iter().map(is_red)),
        }
    }

    #[inline(always)]
    pub fn iter_ids(&self, word: usize, mask: u64) -> impl Iterator<Item = usize> {
        let ids = &self.columns.ids()[64 * word..];
        iter_ones(mask).map(move |bit| ids[bit] as usize)
    }

    /// Returns the `len` points of the bit set `kept`.
    #[inline(always)]
    pub fn filter(&self, simd: impl SimdOps, len: usize, kept: &[u64]) -> PackedPoints {
        PackedPoints {
            columns: self.columns.filter(simd, len, |word| kept[word]),
            red: compress_bits(simd, &self.red[..kept.len()], len, |word| kept[word]),
        }
    }

    /// Returns the sides of the points of `word` whose values exceed `error_bound` in magnitude.
    #[inline(always)]
    pub fn compute_sides(
        &self,
        simd: impl SimdOps,
        word: usize,
        plane: &PlaneF32,
        error_bound: f32,
    ) -> SideMasks {
        let values = self.columns.dot_products(word, plane);
        SideMasks {
            positive: simd.compare_less(&[error_bound; 64], &values),
            negative: simd.compare_less(&values, &[-error_bound; 64]),
        }
    }
}
