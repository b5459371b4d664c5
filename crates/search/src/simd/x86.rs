//! AVX2 and AVX-512. A value of either type proves that the processor has its features.
#![allow(unsafe_code)]

use std::arch::x86_64::{__m256i, _CMP_LT_OQ, _pdep_u64, _pext_u64};

use pulp::cast;

use super::{BinEdges, SimdOps};

pulp::simd_type! {
    pub(crate) struct Avx2 {
        avx: "avx", avx2: "avx2", fma: "fma", bmi1: "bmi1", bmi2: "bmi2", lzcnt: "lzcnt", popcnt: "popcnt",
    }

    pub(crate) struct Avx512 {
        avx: "avx", avx2: "avx2", fma: "fma", bmi1: "bmi1", bmi2: "bmi2", lzcnt: "lzcnt", popcnt: "popcnt",
        avx512f: "avx512f", avx512bw: "avx512bw", avx512dq: "avx512dq", avx512vl: "avx512vl",
        avx512vpopcntdq: "avx512vpopcntdq",
    }
}

// `pulp` has no safe PEXT or PDEP. Without them, profiles show the search for two planes spending most
// of its time in the portable versions.
macro_rules! shared_methods {
    () => {
        #[inline(always)]
        fn run_vectorized<R>(self, body: impl FnOnce() -> R) -> R {
            self.vectorize(body)
        }

        #[inline(always)]
        fn mul_add(self, a: f32, b: f32, c: f32) -> f32 {
            a.mul_add(b, c)
        }

        #[inline(always)]
        fn compare_at_least(self, values: &[i16; 64], min: i16) -> u64 {
            let avx2 = self.avx2;
            let min = self.avx._mm256_set1_epi16(min);
            let mut below = 0;
            for (half, pair) in cast::<_, [[__m256i; 2]; 2]>(*values).into_iter().enumerate() {
                let first = avx2._mm256_cmpgt_epi16(min, pair[0]);
                let bytes = avx2._mm256_packs_epi16(first, avx2._mm256_cmpgt_epi16(min, pair[1]));
                let in_order = avx2._mm256_permute4x64_epi64::<0b11_01_10_00>(bytes);
                below |= u64::from(avx2._mm256_movemask_epi8(in_order) as u32) << (32 * half);
            }
            !below
        }

        #[inline(always)]
        fn min_differences<'a>(
            self,
            start: i16,
            pairs: impl Iterator<Item = (i16, &'a [i16; 64])>,
        ) -> [i16; 64] {
            let (avx, avx2) = (self.avx, self.avx2);
            let mut min = [avx._mm256_set1_epi16(start); 4];
            for (minuend, &values) in pairs {
                let minuend = avx._mm256_set1_epi16(minuend);
                let values: [__m256i; 4] = cast(values);
                for (min, values) in min.iter_mut().zip(values) {
                    *min = avx2._mm256_min_epi16(*min, avx2._mm256_sub_epi16(minuend, values));
                }
            }
            cast(min)
        }

        #[inline(always)]
        fn extract_bits(self, word: u64, mask: u64) -> u64 {
            // SAFETY: `self` exists only if the processor has BMI2.
            unsafe { _pext_u64(word, mask) }
        }

        #[inline(always)]
        fn deposit_bits(self, word: u64, mask: u64) -> u64 {
            // SAFETY: `self` exists only if the processor has BMI2.
            unsafe { _pdep_u64(word, mask) }
        }
    };
}

/// Returns the `edges` that a binary search can compare with at `step`, repeated to fill `N` lanes.
#[inline(always)]
fn get_tree_level<const N: usize>(edges: &BinEdges, step: usize) -> [f32; N] {
    let mut pivots = [0.0; N];
    for (lane, edge) in pivots.iter_mut().enumerate() {
        *edge = edges[((2 * (lane % (1 << step)) + 1) << (3 - step)) - 1];
    }
    pivots
}

/// The indices of the set bits of each byte. PEXT gives the same, but is slow on some processors.
static SET_BIT_INDICES: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut entry = 0_usize;
    while entry < 256 * 8 {
        let (byte, bit) = (entry / 8, entry % 8);
        if byte >> bit & 1 == 1 {
            table[byte][(byte % (1 << bit)).count_ones() as usize] = bit as u8;
        }
        entry += 1;
    }
    table
};

impl SimdOps for Avx2 {
    shared_methods!();

    #[inline(always)]
    fn count_edges_below(self, edges: &BinEdges, values: &[f32; 64]) -> [u32; 64] {
        let Avx2 { avx, avx2, .. } = self;
        let pivots: [[f32; 8]; 4] = [
            get_tree_level(edges, 0),
            get_tree_level(edges, 1),
            get_tree_level(edges, 2),
            get_tree_level(edges, 3),
        ];
        let mut counts = [[0_u32; 8]; 8];
        for (count, &values) in counts.iter_mut().zip(values.as_chunks::<8>().0) {
            let mut path = avx._mm256_setzero_si256();
            for (step, &pivots) in pivots.iter().enumerate() {
                let edge = match step {
                    0 => cast(pivots),
                    1 | 2 => avx._mm256_permutevar_ps(cast(pivots), path),
                    _ => avx2._mm256_permutevar8x32_ps(cast(pivots), path),
                };
                // All ones, which is −1, where the edge is less than the value.
                let less = avx._mm256_cmp_ps::<_CMP_LT_OQ>(edge, cast(values));
                path = avx2._mm256_sub_epi32(avx2._mm256_add_epi32(path, path), cast(less));
            }
            *count = cast(path);
        }
        cast(counts)
    }

    #[inline(always)]
    fn compare_less(self, a: &[f32; 64], b: &[f32; 64]) -> u64 {
        let (a, b) = (a.as_chunks::<8>().0, b.as_chunks::<8>().0);
        let mut word = 0;
        for i in 0..8 {
            let flags = self.avx._mm256_cmp_ps::<_CMP_LT_OQ>(cast(a[i]), cast(b[i]));
            word |= (self.avx._mm256_movemask_ps(flags) as u64) << (8 * i);
        }
        word
    }

    #[inline(always)]
    fn compress(self, values: &[u32; 64], mask: u64, out: &mut [u32]) {
        let mut filled = 0;
        for (&chunk, byte) in values.as_chunks::<8>().0.iter().zip(mask.to_le_bytes()) {
            let order = SET_BIT_INDICES[usize::from(byte)].map(u32::from);
            let packed = self.avx2._mm256_permutevar8x32_epi32(cast(chunk), cast(order));
            out[filled..filled + 8].copy_from_slice(&cast::<_, [u32; 8]>(packed));
            filled += byte.count_ones() as usize;
        }
    }
}

impl SimdOps for Avx512 {
    shared_methods!();

    #[inline(always)]
    fn count_edges_below(self, edges: &BinEdges, values: &[f32; 64]) -> [u32; 64] {
        let avx512 = self.avx512f;
        let pivots: [[f32; 16]; 4] = [
            get_tree_level(edges, 0),
            get_tree_level(edges, 1),
            get_tree_level(edges, 2),
            get_tree_level(edges, 3),
        ];
        let mut counts = [[0_u32; 16]; 4];
        for (count, &values) in counts.iter_mut().zip(values.as_chunks::<16>().0) {
            let mut path = avx512._mm512_setzero_si512();
            for &pivots in &pivots {
                let edge = avx512._mm512_permutexvar_ps(path, cast(pivots));
                let less = avx512._mm512_cmp_ps_mask::<_CMP_LT_OQ>(edge, cast(values));
                let doubled = avx512._mm512_add_epi32(path, path);
                path = avx512._mm512_mask_add_epi32(doubled, less, doubled, cast([1_u32; 16]));
            }
            *count = cast(path);
        }
        cast(counts)
    }

    #[inline(always)]
    fn compare_less(self, a: &[f32; 64], b: &[f32; 64]) -> u64 {
        let (a, b) = (a.as_chunks::<16>().0, b.as_chunks::<16>().0);
        let mut word = 0;
        for i in 0..4 {
            let flags = self.avx512f._mm512_cmp_ps_mask::<_CMP_LT_OQ>(cast(a[i]), cast(b[i]));
            word |= u64::from(flags) << (16 * i);
        }
        word
    }

    #[inline(always)]
    fn compress(self, values: &[u32; 64], mask: u64, out: &mut [u32]) {
        let mut filled = 0;
        for (i, &chunk) in values.as_chunks::<16>().0.iter().enumerate() {
            let lanes = (mask >> (16 * i)) as u16;
            let packed = self.avx512f._mm512_maskz_compress_epi32(lanes, cast(chunk));
            out[filled..filled + 16].copy_from_slice(&cast::<_, [u32; 16]>(packed));
            filled += lanes.count_ones() as usize;
        }
    }
}
