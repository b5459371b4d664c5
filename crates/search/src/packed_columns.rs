//! The undecided points of a node, as a structure of arrays for SIMD.

use crate::simd::SimdOps;

/// The number of elements after its output that [`SimdOps::compress`] may overwrite.
const PADDING: usize = 16;

/// `width` floats and an id for each of `len` rows. Each column is padded to a multiple of 64 rows.
pub(crate) struct PackedColumns {
    len: usize,
    width: usize,
    /// The float columns as bits, followed by the id column.
    data: Vec<u32>,
    /// The offset of the first cache line in `data`. A load across two lines takes twice as long.
    start: usize,
}

impl PackedColumns {
    #[inline(always)]
    fn zeroed(width: usize, len: usize) -> Self {
        let data = vec![0; (width + 1) * len.next_multiple_of(64) + 2 * PADDING];
        PackedColumns { len, width, start: data.as_ptr().align_offset(64).min(PADDING), data }
    }

    /// Keeps the first `width` floats of each row.
    #[inline(always)]
    pub fn new<const N: usize>(
        width: usize,
        rows: impl ExactSizeIterator<Item = (u32, [f32; N])>,
    ) -> Self {
        let mut columns = Self::zeroed(width, rows.len());
        let stride = 64 * columns.word_count();
        let data = &mut columns.data[columns.start..];
        for (index, (id, floats)) in rows.enumerate() {
            for (column, float) in floats.into_iter().enumerate().take(width) {
                data[column * stride + index] = float.to_bits();
            }
            data[width * stride + index] = id;
        }
        columns
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn word_count(&self) -> usize {
        self.len.div_ceil(64)
    }

    #[inline(always)]
    fn chunk(&self, column: usize, word: usize) -> &[u32; 64] {
        &self.data[self.start..].as_chunks().0[column * self.word_count() + word]
    }

    /// The 64 values of `column` in `word`.
    #[inline(always)]
    pub fn floats(&self, column: usize, word: usize) -> &[f32; 64] {
        pulp::bytemuck::cast_ref(self.chunk(column, word))
    }

    /// Returns the dot products of the rows of `word` with `vector`. No operation is fused, so that every
    /// instruction set gives the same result.
    #[inline(always)]
    pub fn dot_products(&self, word: usize, vector: &[f32]) -> [f32; 64] {
        let mut sums = [0.0; 64];
        for (column, entry) in vector.iter().enumerate().take(self.width) {
            let floats = self.floats(column, word);
            for k in 0..64 {
                sums[k] += floats[k] * entry;
            }
        }
        sums
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> &[f32] {
        pulp::bytemuck::cast_slice(
            &self.data[self.start + column * 64 * self.word_count()..][..self.len],
        )
    }

    /// The floats of one row, padded with zeros.
    #[inline(always)]
    pub fn row<const N: usize>(&self, index: usize) -> [f32; N] {
        let mut floats = [0.0; N];
        for (column, float) in floats.iter_mut().enumerate().take(self.width) {
            *float =
                f32::from_bits(self.data[self.start + column * 64 * self.word_count() + index]);
        }
        floats
    }

    /// Returns the floats of the rows at `indices`, by column, padded with zeros.
    #[inline(always)]
    pub fn gather<const N: usize, const LEN: usize>(&self, indices: &[usize]) -> [[f32; LEN]; N] {
        let mut columns = [[0.0; LEN]; N];
        for (column, floats) in columns.iter_mut().enumerate().take(self.width) {
            let source = self.column(column);
            for (float, &index) in floats.iter_mut().zip(indices) {
                *float = source[index];
            }
        }
        columns
    }

    #[inline(always)]
    pub fn ids(&self) -> &[u32] {
        &self.data[self.start + self.width * 64 * self.word_count()..][..self.len]
    }

    /// Returns the `len` rows that `get_mask(word)` selects.
    #[inline(always)]
    pub fn filter(&self, simd: impl SimdOps, len: usize, get_mask: impl Fn(usize) -> u64) -> Self {
        let mut result = Self::zeroed(self.width, len);
        for column in 0..=self.width {
            let mut filled = result.start + column * 64 * result.word_count();
            for word in 0..self.word_count() {
                let mask = get_mask(word);
                if mask != 0 {
                    simd.compress(self.chunk(column, word), mask, &mut result.data[filled..]);
                    filled += mask.count_ones() as usize;
                }
            }
        }
        result
    }
}
