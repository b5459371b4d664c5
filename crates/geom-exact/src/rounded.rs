//! A static floating-point filter for dot products of four to seven entries.
//!
//! Invariant: each entry of a [`Rounded`] has magnitude at most 1, and is within `error` of the
//! scaled exact entry times 2^`scale_exponent`. So the exact dot product of a vector and a dual
//! vector is an integer times 2 to the sum of their `scale_exponent`s, which can prove it zero.
//!
//! Error bounds, with u = 2⁻⁵³. Each has slack for underflow, which adds less than 2⁻¹⁰⁰⁰.
//!
//! - Rounding an integer has error 2u.
//! - An entry of a cross product is a sum of (N − 1)! products of N − 1 entries. Each product
//!   has error 2u per factor and is rounded at most 5, 10, 14 or 20 times, for N = 4 to 7. The
//!   total is 66u, 432u, 2880u or 23040u.
//! - A dot product propagates errors α and β as N(α + β + αβ), and its roundings add N²u.
//! - In `f32`, with v = 2⁻²⁴, conversion adds v/2 to an entry's `error`, which is at most v/4. A dot
//!   product propagates that as 1.5Nv plus higher-order terms. Rounding adds v/2 per product, and
//!   v, 2v, 2v, 4v, 4v and 4v for the partial sums, which are at most 2 to 7. The total is 13v, 19v,
//!   25v or 31v plus higher-order terms: below 4Nv for N ≤ 5, and below 6Nv otherwise.

use std::array::from_fn;
use std::ops::Neg;

use crate::float::Float;
use crate::{Integer, Sign, ring};

const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// The error bound of a cross product's entry for N = 4 to 7, in units of `UNIT_ROUNDOFF`.
const CROSS_PRODUCT_ERROR_BOUNDS: [f64; 4] = [128.0, 512.0, 4096.0, 32768.0];
const MAX_ERROR: f64 = 1.0 / (1 << 26) as f64;

/// Rounds integer vectors after scaling each coordinate by its own power of two.
///
/// Scaling changes no sign. Choose it to give the coordinates similar magnitudes, because the
/// error bounds are relative to a vector's largest entry.
///
/// ```
/// use geom_exact::{Integer, Rounding, Sign};
///
/// let rounding = Rounding::new([0, 0, -20, 0]);
/// let point = rounding.round(&[1, 2, 3 << 20, 1].map(Integer::from));
/// let plane = rounding.round_dual(&[2, -1, 0, 0].map(Integer::from));
/// assert_eq!(point.dot_sign(&plane), Some(Sign::Zero));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Rounding<const N: usize> {
    exponents: [i64; N],
}

/// A vector rounded by a [`Rounding`].
#[derive(Clone, Copy, Debug)]
pub struct Rounded<const N: usize> {
    entries: [f64; N],
    error: f64,
    scale_exponent: i64,
}

impl<const N: usize> Rounding<N> {
    /// Scales coordinate `j` by 2^`exponents[j]`. `N` must be from 4 to 7.
    pub fn new(exponents: [i32; N]) -> Rounding<N> {
        const { assert!(4 <= N && N <= 7) };
        Rounding { exponents: exponents.map(i64::from) }
    }

    /// Rounds `vector` after scaling it by the exponents.
    #[inline]
    pub fn round(&self, vector: &[Integer; N]) -> Rounded<N> {
        Rounded::new(vector, self.exponents)
    }

    /// Rounds the other operand of a dot product, which is scaled by the negated exponents.
    pub fn round_dual(&self, vector: &[Integer; N]) -> Rounded<N> {
        Rounded::new(vector, self.exponents.map(Neg::neg))
    }

    /// Returns the dual vector [`ring::cross`] of `N − 1` results of [`round`](Rounding::round), or
    /// `None` if cancellation loses too much precision. In that case, round the exact product.
    #[inline(always)]
    pub fn cross<'a>(&self, row: impl Fn(usize) -> &'a Rounded<N>) -> Option<Rounded<N>> {
        // Explicit loops, because array adaptors are not always inlined and this is a hot path.
        let mut rows = [[Float(0.0); N]; N];
        let mut scale_exponent: i64 = self.exponents.iter().sum();
        for (i, floats) in rows.iter_mut().enumerate().take(N - 1) {
            let row = row(i);
            if row.error > 2.0 * UNIT_ROUNDOFF {
                return None;
            }
            scale_exponent += row.scale_exponent;
            for (float, &entry) in floats.iter_mut().zip(&row.entries) {
                *float = Float(entry);
            }
        }
        let product = ring::cross(|i| &rows[i]);
        let mut max_bits = 0;
        for entry in &product {
            max_bits = max_bits.max(entry.0.abs().to_bits());
        }
        let shift = 1022 - (max_bits >> 52) as i64;
        let scale = f64::from_bits(((1023 + shift) as u64) << 52);
        let error = CROSS_PRODUCT_ERROR_BOUNDS[N - 4] * UNIT_ROUNDOFF * scale;
        let mut entries = [0.0; N];
        for (entry, unscaled) in entries.iter_mut().zip(&product) {
            *entry = unscaled.0 * scale;
        }
        (error <= MAX_ERROR).then_some(Rounded {
            entries,
            error,
            scale_exponent: scale_exponent + shift,
        })
    }
}

impl<const N: usize> Rounded<N> {
    /// The error bound of a dot product of two [`to_f32`](Rounded::to_f32) vectors, with or without
    /// fused multiply-add. A result of greater magnitude has the exact sign.
    pub const F32_MARGIN: f32 = if N <= 5 { 2.0 } else { 3.0 } * N as f32 * f32::EPSILON;

    #[inline]
    fn new(vector: &[Integer; N], exponents: [i64; N]) -> Rounded<N> {
        let nonzero = (0..N).filter(|&j| !vector[j].is_zero());
        let scale_exponent =
            -nonzero.map(|j| vector[j].bits() as i64 + exponents[j]).max().unwrap_or(0);
        let entries = from_fn(|j| vector[j].to_f64_scaled(exponents[j] + scale_exponent));
        Rounded { entries, error: 2.0 * UNIT_ROUNDOFF, scale_exponent }
    }

    /// The scaled entries. The maximum magnitude is between 0.5 and 1, unless all are zero.
    #[inline]
    pub fn entries(&self) -> &[f64; N] {
        &self.entries
    }

    /// Returns the entries in single precision.
    #[inline(always)]
    pub fn to_f32(&self) -> [f32; N] {
        let mut converted = [0.0; N];
        for (target, &entry) in converted.iter_mut().zip(&self.entries) {
            *target = entry as f32;
        }
        converted
    }

    /// Returns the sign of the exact dot product with `dual`, if the filter proves it. Both vectors
    /// must come from the same [`Rounding`].
    #[inline(always)]
    pub fn dot_sign(&self, dual: &Rounded<N>) -> Option<Sign> {
        let dot: f64 = (0..N).map(|j| self.entries[j] * dual.entries[j]).sum();
        let bound = (N + 1) as f64 * (self.error + dual.error + 8.0 * UNIT_ROUNDOFF);
        if dot.abs() > bound {
            return Some(if dot.is_sign_negative() { Sign::Negative } else { Sign::Positive });
        }
        // |exact product| ≤ 2 · bound < 2^bound_exponent.
        let bound_exponent = (bound.to_bits() >> 52) as i64 - 1021;
        (bound_exponent <= self.scale_exponent + dual.scale_exponent).then_some(Sign::Zero)
    }
}
