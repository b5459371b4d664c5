//! The values of points at the rays of a cone, as 16-bit logarithms that are compared 64 at a time.
//!
//! One point *dominates* another if some positive multiple of the other is lower at every ray. Each ray
//! where both are positive bounds that multiple from above, and each where both are negative from below.
//! In logarithms those bounds are differences. So a value's *code* is the logarithm of its magnitude,
//! with its sign, offset from zero so that any difference between opposite signs is decisive.
//!
//! Error bound. An `f32` value errs by less than the rays' `error_bound`. It is shifted by twice that in
//! the direction of its `Rounding`, which also covers the rounding of the shift. A test checks
//! `MAX_LOG_ERROR` for every value that `approximate_log2` distinguishes.

use super::bits::{iter_ones, prefix_mask};
use crate::MAX_DIMENSION;
use crate::packed_columns::PackedColumns;
use crate::simd::SimdOps;

/// Logarithms are base 2, in fixed point with this many fractional bits.
const FRACTION_BITS: u32 = 8;
/// The maximum error of a difference of two logarithms.
const MAX_LOG_ERROR: i16 = 6;
/// Magnitudes are clamped to at least this, and are below 2³.
const MIN_MAGNITUDE: f32 = 1.0 / (1 << 22) as f32;
/// The maximum magnitude of the logarithm of a multiple.
const MAX_LOG_RATIO: i16 = 16 << FRACTION_BITS;
/// The magnitudes of the codes of zero and of `MIN_MAGNITUDE`.
const ZERO_CODE: i16 = MAX_LOG_RATIO / 2;
const LOG_CODE_OFFSET: i16 = 2 * MAX_LOG_RATIO;
const _: () = assert!(
    LOG_CODE_OFFSET - ZERO_CODE > MAX_LOG_RATIO
        && LOG_CODE_OFFSET + (25 << FRACTION_BITS) < 1 << 14
);
/// The number of buckets of the counting sort.
const SORT_KEY_COUNT: usize = 64;
/// Adding this to a small float leaves its rounded value in the low bits.
const ROUNDING_BIAS: f32 = (3 << 22) as f32;

/// The codes of 64 points at one ray.
type CodeWord = [i16; 64];

/// A cone's rays, padded with zeros. Every entry has magnitude at most 1.
pub(crate) struct RaysF32 {
    pub entries: Vec<[f32; MAX_DIMENSION + 1]>,
    /// The maximum error of a dot product with a point.
    pub error_bound: f32,
}

/// The direction in which values may err.
#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Down,
    Up,
}

pub(crate) struct LogRayValues {
    /// Indexed by word of points, then by ray.
    words: Vec<CodeWord>,
    ray_count: usize,
    /// Each point's mean value divided by its mean magnitude, quantised.
    pub sort_keys: Vec<u8>,
}

/// One point's `(ray, code)` pairs, with the non-negative codes first.
#[derive(Default)]
pub(crate) struct PointValues {
    codes: Vec<(u32, i16)>,
    first_negative: usize,
}

/// Returns `log2(magnitude / MIN_MAGNITUDE)`, for a `magnitude` of at least `MIN_MAGNITUDE`.
#[inline(always)]
fn approximate_log2(magnitude: f32) -> i16 {
    // A float's bits interpolate its logarithm linearly, and a parabola corrects the interpolation.
    let linear = ((magnitude.to_bits() - MIN_MAGNITUDE.to_bits()) >> (23 - FRACTION_BITS)) as u16;
    let fraction = linear % (1 << FRACTION_BITS);
    let parabola = fraction * ((1 << FRACTION_BITS) - fraction);
    (linear + ((u32::from(parabola) * 86) >> 16) as u16) as i16
}

impl LogRayValues {
    /// `is_zero(id, ray_index)` may return true only if that value is exactly zero. At a ray where two
    /// points are both zero, either counts as dominating the other.
    #[inline(always)]
    pub fn new(
        simd: impl SimdOps,
        points: &PackedColumns,
        rays: &RaysF32,
        rounding: Rounding,
        is_zero: Option<&impl Fn(u32, usize) -> bool>,
    ) -> LogRayValues {
        let ray_count = rays.entries.len();
        let word_count = points.word_count();
        let mut code_words = Vec::with_capacity(word_count * ray_count);
        let mut sort_keys = Vec::with_capacity(64 * word_count);
        let direction = match rounding {
            Rounding::Down => 1,
            Rounding::Up => -1,
        };
        for word in 0..word_count {
            let mut sums = [0.0; 64];
            let mut magnitude_sums = [MIN_MAGNITUDE; 64];
            for (ray_index, ray) in rays.entries.iter().enumerate() {
                let values = points.dot_products(word, ray);
                let mut codes = [0; 64];
                let mut magnitudes = [0.0; 64];
                for k in 0..64 {
                    let lowered = f32::from(direction) * values[k] - 2.0 * rays.error_bound;
                    let magnitude =
                        f32::from_bits(lowered.abs().to_bits().max(MIN_MAGNITUDE.to_bits()));
                    let sign = if lowered < MIN_MAGNITUDE { -direction } else { direction };
                    codes[k] = sign * (LOG_CODE_OFFSET + approximate_log2(magnitude));
                    magnitudes[k] = values[k].abs();
                    sums[k] += values[k];
                    magnitude_sums[k] += magnitudes[k];
                }
                if let Some(is_zero) = is_zero {
                    let near_zero = simd.compare_less(&magnitudes, &[rays.error_bound; 64])
                        & prefix_mask(points.len(), word);
                    for k in iter_ones(near_zero)
                        .filter(|k| is_zero(points.ids()[64 * word + k], ray_index))
                    {
                        codes[k] = direction * ZERO_CODE;
                    }
                }
                code_words.push(codes);
            }
            let mut word_keys = [0; 64];
            let half = (SORT_KEY_COUNT - 1) as f32 / 2.0;
            for k in 0..64 {
                word_keys[k] =
                    ((1.0 + sums[k] / magnitude_sums[k]) * half + ROUNDING_BIAS).to_bits() as u8;
            }
            sort_keys.extend_from_slice(&word_keys);
        }
        sort_keys.truncate(points.len());
        LogRayValues { words: code_words, ray_count, sort_keys }
    }

    /// The codes of one word of points at each ray.
    #[inline(always)]
    fn word(&self, word: usize) -> &[CodeWord] {
        &self.words[word * self.ray_count..][..self.ray_count]
    }

    /// Overwrites `values` with the codes of `point`.
    #[inline(always)]
    pub fn load_point(&self, point: usize, values: &mut PointValues) {
        values.codes.resize(self.ray_count, (0, 0));
        let (mut front, mut back) = (0, self.ray_count);
        for (ray, codes) in (0..).zip(self.word(point / 64)) {
            // Writing at both ends avoids an unpredictable branch.
            let code = codes[point % 64];
            values.codes[front] = (ray, code);
            values.codes[back - 1] = (ray, code);
            front += usize::from(code >= 0);
            back -= usize::from(code < 0);
        }
        values.first_negative = front;
    }

    /// Returns the points of `word`, rounded up, that `higher`, rounded down, dominates.
    #[inline(always)]
    pub fn find_dominated(&self, simd: impl SimdOps, word: usize, higher: &PointValues) -> u64 {
        let lower = self.word(word);
        let mut slack = [0; 64];
        let (positive, negative) = higher.codes.split_at(higher.first_negative);
        for rays in [positive, negative] {
            let pairs = rays.iter().map(|&(ray, code)| (code, &lower[ray as usize]));
            let min = simd.min_differences(MAX_LOG_RATIO, pairs);
            for k in 0..64 {
                slack[k] = min[k].saturating_add(slack[k]);
            }
        }
        simd.compare_at_least(&slack, 2 * MAX_LOG_ERROR)
    }

    /// Returns the points' indices by ascending sort key.
    #[inline(always)]
    pub fn sort_indices(&self) -> Vec<u32> {
        let mut starts = [0; SORT_KEY_COUNT];
        for &sort_key in &self.sort_keys {
            starts[usize::from(sort_key) % SORT_KEY_COUNT] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            (*start, total) = (total, total + *start);
        }
        let mut order = vec![0; self.sort_keys.len()];
        for (point, &sort_key) in (0..).zip(&self.sort_keys) {
            let next = &mut starts[usize::from(sort_key) % SORT_KEY_COUNT];
            order[*next] = point;
            *next += 1;
        }
        order
    }

    /// Returns the values of the points in `order`.
    #[inline(always)]
    pub fn permute(&self, order: &[u32]) -> LogRayValues {
        let mut words = vec![[0; 64]; self.words.len()];
        let mut sort_keys = self.sort_keys.clone();
        for (index, (&point, sort_key)) in order.iter().zip(&mut sort_keys).enumerate() {
            let point = point as usize;
            let to = &mut words[index / 64 * self.ray_count..];
            for (to, from) in to.iter_mut().zip(self.word(point / 64)) {
                to[index % 64] = from[point % 64];
            }
            *sort_key = self.sort_keys[point];
        }
        LogRayValues { words, ray_count: self.ray_count, sort_keys }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithm_differences_are_within_the_error_bound() {
        let step = 1 << (23 - FRACTION_BITS);
        let interval_starts = (MIN_MAGNITUDE.to_bits()..8_f32.to_bits()).step_by(step as usize);
        let errors = interval_starts
            .flat_map(|bits| [bits, bits + step - 1])
            .map(f32::from_bits)
            .map(|magnitude| {
                f64::from(magnitude / MIN_MAGNITUDE).log2() * f64::from(1 << FRACTION_BITS)
                    - f64::from(approximate_log2(magnitude))
            });
        let (min, max) = errors.fold((0.0, 0.0), |(a, b): (f64, f64), e| (a.min(e), b.max(e)));
        assert!(max - min < f64::from(MAX_LOG_ERROR), "from {min} to {max}");
    }
}
