//! Bit sets of points, 64 to a word, and their total weights.

use crate::simd::SimdOps;
pub(crate) use crate::simd::iter_ones;

/// 2¹⁶ divided by the golden ratio. Its multiples are a low-discrepancy sequence.
const GOLDEN_RATIO_STEP: u64 = 40_503;

/// Returns word number `word` of the set `0..count`.
#[inline(always)]
pub(crate) fn prefix_mask(count: usize, word: usize) -> u64 {
    u64::MAX.unbounded_shr(64 - count.saturating_sub(64 * word).min(64) as u32)
}

/// Returns `bits << (offset % 64)` as its low and high words.
#[inline(always)]
pub(crate) fn shift_across_words(bits: u64, offset: usize) -> [u64; 2] {
    [bits << (offset % 64), bits >> 1 >> (63 - offset % 64)]
}

/// Returns the 64 bits from `offset`, where `low` is the word that contains `offset`.
#[inline(always)]
pub(crate) fn read_unaligned_word(low: u64, high: u64, offset: usize) -> u64 {
    low >> (offset % 64) | high << 1 << (63 - offset % 64)
}

/// Returns the index of the set bit that has `rank` set bits below it.
#[inline(always)]
fn select_bit(word: u64, rank: u32) -> usize {
    let mut index = 0;
    for step in [32, 16, 8, 4, 2, 1] {
        let below = (word & ((1 << (index + step)) - 1)).count_ones();
        index += step * usize::from(below <= rank);
    }
    index
}

/// Fills `indices` with a stratified sample of a set of `count` members, with repeats if it is too
/// small. The position within each stratum is jittered, to avoid aliasing.
#[inline(always)]
pub(crate) fn sample_evenly(count: usize, get_word: impl Fn(usize) -> u64, indices: &mut [usize]) {
    if indices.is_empty() {
        return;
    }
    // In fixed point with 16 fractional bits.
    let stride = ((count as u64) << 16) / indices.len() as u64;
    let (mut word, mut bits, mut skipped_count) = (0, get_word(0), 0);
    for (k, index) in (0_u64..).zip(indices) {
        let jitter = (k * GOLDEN_RATIO_STEP % (1 << 16) * stride.saturating_sub(1 << 16)) >> 16;
        let rank = ((k * stride + jitter) >> 16) as u32;
        while rank - skipped_count >= bits.count_ones() {
            skipped_count += bits.count_ones();
            word += 1;
            bits = get_word(word);
        }
        *index = 64 * word + select_bit(bits, rank - skipped_count);
    }
}

/// Returns the `len` bits of `words` that `get_mask` selects, followed by a padding word.
#[inline(always)]
pub(crate) fn compress_bits(
    simd: impl SimdOps,
    words: &[u64],
    len: usize,
    get_mask: impl Fn(usize) -> u64,
) -> Vec<u64> {
    let (mut result, mut filled) = (vec![0; len / 64 + 2], 0);
    for (word, &bits) in words.iter().enumerate() {
        let mask = get_mask(word);
        let [low, high] = shift_across_words(simd.extract_bits(bits, mask), filled);
        result[filled / 64] |= low;
        result[filled / 64 + 1] |= high;
        filled += mask.count_ones() as usize;
    }
    result
}

/// [`SimdOps::extract_bits`] for many words and one mask, by the parallel-suffix method. PEXT takes
/// about 100 cycles on some processors.
pub(crate) struct BitCompressor {
    mask: u64,
    /// The bits that move right by 1, 2, 4, …: the binary digits of the number of gaps below each.
    move_masks: [u64; 6],
}

impl BitCompressor {
    #[inline(always)]
    pub fn new(mask: u64) -> BitCompressor {
        let (mut move_masks, mut kept_bits, mut gaps) = ([0; 6], mask, !mask << 1);
        for (bit, move_mask) in move_masks.iter_mut().enumerate() {
            let has_odd_gaps = (0..6).fold(gaps, |parity, step| parity ^ parity << (1 << step));
            *move_mask = kept_bits & has_odd_gaps;
            kept_bits = kept_bits ^ *move_mask | *move_mask >> (1 << bit);
            gaps &= !has_odd_gaps;
        }
        BitCompressor { mask, move_masks }
    }

    #[inline(always)]
    pub fn compress<const N: usize>(&self, mut words: [u64; N]) -> [u64; N] {
        for word in &mut words {
            *word &= self.mask;
            for (bit, move_mask) in self.move_masks.iter().enumerate() {
                *word = *word & !move_mask | (*word & move_mask) >> (1 << bit);
            }
        }
        words
    }
}

/// Returns `flags` as a bit set, followed by a padding word.
pub(crate) fn collect_bits(flags: impl ExactSizeIterator<Item = bool>) -> Vec<u64> {
    let mut words = vec![0; flags.len() / 64 + 2];
    for (index, flag) in flags.enumerate() {
        words[index / 64] |= u64::from(flag) << (index % 64);
    }
    words
}

/// The `points` of one word that each contribute `weight`. A point's weight is the sum over its masks,
/// so the weight of a set takes one population count for each mask.
#[derive(Clone, Copy)]
pub(crate) struct WeightMask {
    pub word: usize,
    pub points: u64,
    pub weight: u64,
}

/// Returns the masks, in word order, of `count` points with non-increasing weights.
#[inline(always)]
pub(crate) fn build_weight_masks(count: usize, weight: impl Fn(usize) -> u64) -> Vec<WeightMask> {
    let mut masks = Vec::with_capacity(count / 64 + 4);
    for word in 0..count.div_ceil(64) {
        let (first, length) = (64 * word, (count - 64 * word).min(64));
        let (max_weight, min_weight) = (weight(first), weight(first + length - 1));
        if max_weight == min_weight {
            masks.push(WeightMask { word, points: prefix_mask(count, word), weight: max_weight });
        } else {
            push_mixed_masks(word, length, |index| weight(first + index), &mut masks);
        }
    }
    masks
}

/// Pushes one mask for each run of equal weights, or one for each bit of the weights if that is fewer.
/// The first run keeps its own mask, so that estimates can recognise a big-M weight.
fn push_mixed_masks(
    word: usize,
    length: usize,
    weight: impl Fn(usize) -> u64,
    masks: &mut Vec<WeightMask>,
) {
    let (second_run, min_weight) = (masks.len() + 1, weight(length - 1));
    let (mut start, mut current) = (0, weight(0));
    for end in 1..=length {
        let next = if end < length { weight(end) } else { u64::MAX };
        if next != current {
            masks.push(WeightMask {
                word,
                points: prefix_mask(end - start, 0) << start,
                weight: current,
            });
            (start, current) = (end, next);
        }
    }
    let used_bits =
        masks[second_run..].iter().fold(0, |used_bits, run| used_bits | (run.weight - min_weight));
    if masks.len() - second_run > used_bits.count_ones() as usize + 1 {
        let runs = masks.split_off(second_run);
        let points = |predicate: &dyn Fn(u64) -> bool| {
            runs.iter()
                .filter(|run| predicate(run.weight - min_weight))
                .fold(0, |all, run| all | run.points)
        };
        masks.push(WeightMask { word, points: points(&|_| true), weight: min_weight });
        masks.extend(iter_ones(used_bits).map(|bit| WeightMask {
            word,
            points: points(&|rest| rest >> bit & 1 == 1),
            weight: 1 << bit,
        }));
    }
}

/// Returns the weight of the set whose words are `get_word(0)`, `get_word(1)`, …
#[inline(always)]
pub(crate) fn sum_weights(masks: &[WeightMask], get_word: impl Fn(usize) -> u64) -> u64 {
    let mut sum = 0;
    for mask in masks {
        sum += mask.weight * u64::from((get_word(mask.word) & mask.points).count_ones());
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masks_sum_to_each_weight_and_keep_a_big_m_weight_unsplit() {
        let weight = |index: usize| if index < 70 { 50_001 } else { 300 - index as u64 };
        let masks = build_weight_masks(150, weight);
        for index in 0..150 {
            let only = |word: usize| u64::from(word == index / 64) << (index % 64);
            assert_eq!(sum_weights(&masks, only), weight(index));
            let count = masks.iter().filter(|mask| mask.points & only(mask.word) != 0).count();
            assert!(count == 1 || index >= 70);
        }
    }
}
