//! The few operations that depend on the instruction set, which is detected at run time.
//!
//! All other code is scalar, and is auto-vectorised because it is inlined into
//! [`SimdOps::run_vectorized`]. Every instruction set gives bit-identical results.

#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

/// Non-decreasing floats, as many as a binary search of four steps distinguishes.
pub(crate) type BinEdges = [f32; BIN_EDGE_COUNT];
pub(crate) const BIN_EDGE_COUNT: usize = 15;

pub(crate) trait SimdOps: Copy + Send + Sync + 'static {
    /// Calls `body`, which must be inlined, with this instruction set enabled.
    #[inline(always)]
    fn run_vectorized<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    /// Returns `a * b + c`, rounded once or twice. Use it only under an error bound that covers both.
    #[inline(always)]
    fn mul_add(self, a: f32, b: f32, c: f32) -> f32 {
        a * b + c
    }

    /// PEXT: the bits of `word` that `mask` selects, packed at the low end.
    #[inline(always)]
    fn extract_bits(self, word: u64, mask: u64) -> u64 {
        let packed_index = |index: usize| (mask & ((1 << index) - 1)).count_ones();
        iter_ones(word & mask).fold(0, |packed, index| packed | 1 << packed_index(index))
    }

    /// PDEP: the low bits of `word`, moved to the set bits of `mask`.
    #[inline(always)]
    fn deposit_bits(self, word: u64, mask: u64) -> u64 {
        iter_ones(mask)
            .enumerate()
            .fold(0, |result, (from, index)| result | (word >> from & 1) << index)
    }

    /// Returns the mask of the lanes where `a < b`.
    #[inline(always)]
    fn compare_less(self, a: &[f32; 64], b: &[f32; 64]) -> u64 {
        pack_flags(&std::array::from_fn(|index| u8::from(a[index] < b[index])))
    }

    /// Returns the mask of the lanes where `values >= min`.
    #[inline(always)]
    fn compare_at_least(self, values: &[i16; 64], min: i16) -> u64 {
        pack_flags(&std::array::from_fn(|index| u8::from(values[index] >= min)))
    }

    /// Returns, in each lane, the minimum of `start` and of `minuend - values` over all `pairs`.
    #[inline(always)]
    fn min_differences<'a>(
        self,
        start: i16,
        pairs: impl Iterator<Item = (i16, &'a [i16; 64])>,
    ) -> [i16; 64] {
        let mut min = [start; 64];
        for (minuend, values) in pairs {
            for (min, &value) in min.iter_mut().zip(values) {
                *min = minuend.wrapping_sub(value).min(*min);
            }
        }
        min
    }

    /// Returns, for each of `values`, the number of `edges` that are less than it.
    #[inline(always)]
    fn count_edges_below(self, edges: &BinEdges, values: &[f32; 64]) -> [u32; 64] {
        let mut counts = [0; 64];
        for (count, value) in counts.iter_mut().zip(values) {
            *count = edges.iter().map(|edge| u32::from(edge < value)).sum();
        }
        counts
    }

    /// Copies the `values` that `mask` selects to the start of `out`. It may overwrite 16 more elements.
    #[inline(always)]
    fn compress(self, values: &[u32; 64], mask: u64, out: &mut [u32]) {
        for (slot, index) in out.iter_mut().zip(iter_ones(mask)) {
            *slot = values[index];
        }
    }
}

/// The instruction set of a run. Only code that receives a variant's field is monomorphised.
#[derive(Clone, Copy)]
pub(crate) enum SimdLevel {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
}

impl SimdLevel {
    /// Returns the widest instruction set that the processor supports.
    pub fn detect() -> SimdLevel {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = x86::Avx512::try_new() {
            return SimdLevel::Avx512(simd);
        } else if let Some(simd) = x86::Avx2::try_new() {
            return SimdLevel::Avx2(simd);
        }
        SimdLevel::Portable
    }
}

/// Iterates over the indices of the set bits of `word`, in ascending order.
#[inline(always)]
pub(crate) fn iter_ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = word.trailing_zeros() as usize;
        word &= word.wrapping_sub(1);
        (index < 64).then_some(index)
    })
}

/// Returns the mask of `flags`, each of which must be 0 or 1.
#[inline(always)]
fn pack_flags(flags: &[u8; 64]) -> u64 {
    // The product gathers the low bits of eight bytes in the top byte.
    let packed = |bytes| u64::from_le_bytes(bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |word, &bytes| word << 8 | packed(bytes))
}

/// The target's baseline instruction set.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl SimdOps for Portable {}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn assert_matches_scalar(simd: impl SimdOps) {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..500 {
            let (word, mask): (u64, u64) = (rng.random(), rng.random());
            let indices: Vec<usize> = (0..64).filter(|index| mask >> index & 1 == 1).collect();
            let packed = indices.iter().rev().fold(0, |bits, index| bits << 1 | word >> index & 1);
            assert_eq!(simd.extract_bits(word, mask), packed);
            assert_eq!(simd.deposit_bits(packed, mask), word & mask);

            let values = std::array::from_fn(|index| (mask >> index & 1) as f32);
            assert_eq!(simd.compare_less(&[0.0; 64], &values), mask);

            let to_i16s = |bits: u64| std::array::from_fn(|k| [-9, 4][(bits >> k & 1) as usize]);
            assert_eq!(simd.compare_at_least(&to_i16s(word), 4), word);
            let min =
                simd.min_differences(7, [(1, &to_i16s(word)), (1, &to_i16s(mask))].into_iter());
            assert_eq!(min, to_i16s(word | mask).map(|value| 7.min(1 - value)));

            let mut edges: BinEdges = std::array::from_fn(|_| rng.random_range(0..20_u8).into());
            edges.sort_by(f32::total_cmp);
            let values = std::array::from_fn(|_| rng.random_range(0..21_u8).into());
            let below = values.map(|value| edges.partition_point(|&edge| edge < value) as u32);
            assert_eq!(simd.count_edges_below(&edges, &values), below);

            let mut out = [0; 80];
            simd.compress(&std::array::from_fn(|index| index as u32), mask, &mut out);
            assert!(indices.iter().zip(out).all(|(&index, value)| index == value as usize));
        }
    }

    #[test]
    fn every_instruction_set_matches_the_scalar_definitions() {
        assert_matches_scalar(Portable);
        #[cfg(target_arch = "x86_64")]
        {
            x86::Avx2::try_new().into_iter().for_each(assert_matches_scalar);
            x86::Avx512::try_new().into_iter().for_each(assert_matches_scalar);
        }
    }
}
