//! Arithmetic modulo the Mersenne prime 2⁶¹ − 1. An integer of magnitude below the prime is zero if
//! its residue is, and residues have a fixed size.

use super::VECTOR_LEN;
use crate::Integer;

pub(super) const PRIME: u64 = (1 << PRIME_BITS) - 1;
const PRIME_BITS: u32 = 61;

/// Each is below `PRIME`.
pub(super) type Residues = [u64; VECTOR_LEN];

/// Returns the residue of a `sum` of up to 64 products of residues.
#[inline(always)]
fn reduce(sum: u128) -> u64 {
    // 2⁶¹ ≡ 1, so the base-2⁶¹ digits can be added.
    let digit_sum = (sum as u64 & PRIME)
        + ((sum >> PRIME_BITS) as u64 & PRIME)
        + (sum >> (2 * PRIME_BITS)) as u64;
    let partly_reduced = (digit_sum & PRIME) + (digit_sum >> PRIME_BITS);
    if partly_reduced >= PRIME { partly_reduced - PRIME } else { partly_reduced }
}

#[inline(always)]
pub(super) fn negate(residue: u64) -> u64 {
    if residue == 0 { 0 } else { PRIME - residue }
}

#[inline(always)]
pub(super) fn from_integer(value: &Integer) -> u64 {
    let congruent_i64 = value.to_i64().or_else(|| (value % &Integer::from(PRIME)).to_i64());
    from_i64(congruent_i64.unwrap_or_default())
}

#[inline(always)]
pub(super) fn from_i64(value: i64) -> u64 {
    let magnitude = reduce(value.unsigned_abs().into());
    if value < 0 { negate(magnitude) } else { magnitude }
}

/// Returns the residue of `value` × 2^`exponent`. `exponent` may be negative.
pub(super) fn from_mantissa_and_exponent(value: i64, exponent: i64) -> u64 {
    reduce(u128::from(from_i64(value)) << exponent.rem_euclid(PRIME_BITS.into()))
}

#[inline(always)]
pub(super) fn dot(a: &Residues, b: &Residues) -> u64 {
    let mut sum = 0;
    for (&a, &b) in a.iter().zip(b) {
        sum += u128::from(a) * u128::from(b);
    }
    reduce(sum)
}

/// Returns the combination of `a` and `b` on the hyperplane whose values are `at_a` and `at_b`.
#[inline(always)]
pub(super) fn intersect_edge([a, b]: [&Residues; 2], [at_a, at_b]: [u64; 2]) -> Residues {
    let (a_factor, b_factor) = (u128::from(negate(at_b)), u128::from(at_a));
    let mut sum = [0; VECTOR_LEN];
    for entry in 0..VECTOR_LEN {
        sum[entry] = reduce(a_factor * u128::from(a[entry]) + b_factor * u128::from(b[entry]));
    }
    sum
}
