//! Quotients, which are rounded only if exact values would make the search slow.
//!
//! The search scales each feature to integers by a common denominator. Quotients of small counts
//! have a short one, and are often collinear, which rounding would destroy. For quotients of
//! measurements, the common denominator grows with every row.

use crate::{Integer, Rational};

const SIGNIFICANT_DIGITS: u32 = 12;
/// An upper bound on the rounding error, relative to the rounded quotient.
pub const RELATIVE_ERROR: Rational = Rational::from_decimal(6, -(SIGNIFICANT_DIGITS as i16));

/// Returns whether the quotients of all `[dividend, divisor]` pairs have a short common
/// denominator.
pub fn has_short_common_denominator<'a>(
    mut pairs: impl ExactSizeIterator<Item = [&'a Rational; 2]>,
) -> bool {
    // Every scaled row has numbers of this length. 500 digits cover all divisors below 1,000.
    let max_digits = if pairs.len() <= 10_000 { 500 } else { 30 };
    let limit = Integer::from(10).pow(max_digits);
    let mut common_denominator = Integer::ONE;
    pairs.all(|[a, b]| {
        let Some(quotient) = a.checked_div(b) else { return true };
        let (_, denominator) = quotient.to_fraction();
        if !(&common_denominator % &denominator).is_zero() {
            common_denominator =
                &common_denominator * (&denominator / denominator.gcd(&common_denominator));
        }
        common_denominator < limit
    })
}

/// Rounds to [`SIGNIFICANT_DIGITS`], with halves away from zero. Returns `None` if `divisor` is
/// zero.
pub fn compute_rounded(dividend: &Rational, divisor: &Rational) -> Option<Rational> {
    if dividend.is_zero() || divisor.is_zero() {
        return (!divisor.is_zero()).then_some(Rational::ZERO);
    }
    let (a, b, exponent) = decompose_magnitude(dividend);
    let (c, d, divisor_exponent) = decompose_magnitude(divisor);
    let (numerator, denominator) = (a * d, b * c);
    // The quotient exceeds 2^(bit_difference − 1), so `digits` starts with at least enough digits.
    let bit_difference = numerator.bits() as i64 - denominator.bits() as i64;
    let mut decimal_count =
        i64::from(SIGNIFICANT_DIGITS) - ((bit_difference - 1) * 30_103).div_euclid(100_000);
    let mut digits = multiply_by_power_of_ten(numerator, decimal_count + 1)
        / multiply_by_power_of_ten(denominator, -(decimal_count + 1));
    // Keep one guard digit, which is enough for rounding.
    while digits >= Integer::from(10_i64.pow(SIGNIFICANT_DIGITS + 1)) {
        digits = digits / Integer::from(10);
        decimal_count -= 1;
    }
    let magnitude = (digits.to_i64()? + 5) / 10;
    let mantissa = if dividend.sign() == divisor.sign() { magnitude } else { -magnitude };
    Some(build_decimal(mantissa, exponent - divisor_exponent - decimal_count))
}

/// Returns `(p, q, e)` with |`number`| = p/q · 10^e. The fraction need not be reduced.
fn decompose_magnitude(number: &Rational) -> (Integer, Integer, i64) {
    match number.to_factors() {
        Some((mantissa, exponent_2, exponent_5)) if exponent_2 == exponent_5 => {
            (mantissa.unsigned_abs().into(), Integer::ONE, exponent_2.into())
        }
        _ => {
            let (numerator, denominator) = number.to_fraction();
            (numerator.abs(), denominator, 0)
        }
    }
}

/// Returns `number` · 10^max(`exponent`, 0).
fn multiply_by_power_of_ten(number: Integer, exponent: i64) -> Integer {
    match exponent {
        ..=0 => number,
        1..=18 => number * Integer::from(10_i64.pow(exponent as u32)),
        _ => number * Integer::from(10).pow(exponent as u32),
    }
}

fn build_decimal(mantissa: i64, exponent: i64) -> Rational {
    match i16::try_from(exponent) {
        Ok(exponent) => Rational::from_decimal(mantissa, exponent),
        Err(_) => {
            Rational::from(multiply_by_power_of_ten(mantissa.into(), exponent))
                / Rational::from(multiply_by_power_of_ten(Integer::ONE, -exponent))
        }
    }
}
