//! The greatest common divisor of big integers, by Lehmer's method.
//!
//! The first steps of Euclid's algorithm depend only on the leading bits. They are computed on
//! single words and applied to the full operands at once. That removes about 30 bits per pass,
//! where `num-bigint`'s binary GCD removes one or two. Each pass applies a matrix with determinant
//! ±1, so it preserves the GCD for any leading bits.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::big::leading_bits;

/// Small enough that adding a cofactor cannot overflow an `i64`.
const LEADING_BITS: u64 = 62;

pub fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut large, mut small) = (a.abs(), b.abs());
    loop {
        if large < small {
            std::mem::swap(&mut large, &mut small);
        }
        if let (Some(large), Some(small)) = (large.to_u128(), small.to_u128()) {
            return num_integer::gcd(large, small).into();
        }
        if small.is_zero() {
            return large;
        }
        let truncate = |value: &BigInt| {
            let dropped_bits = 128 - LEADING_BITS + large.bits() - value.bits();
            leading_bits(value).unbounded_shr(dropped_bits.min(128) as u32) as i64
        };
        (large, small) = match compute_cofactors(truncate(&large), truncate(&small)) {
            [[_, 0], _] => (&large % &small, small),
            [[p, q], [r, s]] => (&large * p + &small * q, large * r + small * s),
        };
    }
}

/// Returns the matrix of the Euclidean steps common to all operands with these leading bits. A
/// quotient is certain if the minimum and the maximum ratio that the dropped bits allow agree on it.
fn compute_cofactors(mut large: i64, mut small: i64) -> [[i64; 2]; 2] {
    let [[mut p, mut q], [mut r, mut s]] = [[1, 0], [0, 1]];
    while small + r > 0 && small + s > 0 {
        let quotient = (large + p) / (small + r);
        if quotient != (large + q) / (small + s) {
            break;
        }
        (p, q, r, s) = (r, s, p - quotient * r, q - quotient * s);
        (large, small) = (small, large - quotient * small);
    }
    [[p, q], [r, s]]
}
