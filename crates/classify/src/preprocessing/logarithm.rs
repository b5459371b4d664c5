//! Natural logarithms to 12 decimals that satisfy log(x·y) = log x + log y exactly.
//!
//! If each logarithm were rounded independently, (2, 8), (4, 4) and (8, 2) would not be collinear
//! in log space, and the search could separate them by their rounding errors. So only the
//! logarithms of primes are rounded, and that of a number is the sum over its factors. Trial
//! division fully factors a number of six digits. The cofactor of a longer number is rounded as one
//! part, and is the same throughout a dilution series.
//!
//! For another base, the result is divided by the base's rounded logarithm. So all bases are
//! exactly proportional, and the search gains nothing from combining two of them.
//!
//! Each part is correctly rounded to a multiple of 10⁻¹² (one ulp) by Ziv's strategy, in integer
//! arithmetic. Fixed-point machine words nearly always decide the rounding. Otherwise the precision
//! doubles until it does. That terminates because the logarithm of an integer is zero or
//! irrational, and so is never halfway between two ulps. A suffix `_qN` marks a value that is
//! scaled by 2^N.

use std::sync::LazyLock;

use super::Base;
use crate::{Integer, Rational, Sign};

const DECIMAL_PLACES: i16 = 12;
const ULPS_PER_ONE: i64 = 10_i64.pow(DECIMAL_PLACES as u32);
const PRIME_LIMIT: u64 = 1000;
const ULPS_PER_ONE_Q22: u128 = (ULPS_PER_ONE as u128) << 22;

/// In any base, the error for a decimal of 17 digits is below this plus [`RELATIVE_ERROR`] times
/// the result. The mantissa has at most 36 factors, each with an error of 5·10⁻¹³, and base 2
/// multiplies the total by less than 1.5.
pub const ABSOLUTE_ERROR: Rational = Rational::from_decimal(5, -11);
/// The relative error is below 7·10⁻¹⁴ for a power of ten, and below 8·10⁻¹⁴ for a base.
pub const RELATIVE_ERROR: Rational = Rational::from_decimal(2, -13);

static LOG_TABLE: LazyLock<LogTable> = LazyLock::new(LogTable::new);

/// Returns the logarithm, or `None` unless `value` is positive.
pub fn compute_rounded(value: &Rational, base: Base) -> Option<Rational> {
    if value.sign() != Sign::Positive {
        return None;
    }
    let table = &*LOG_TABLE;
    let ulps = match value.to_factors() {
        Some((mantissa, exponent_2, exponent_5)) => {
            table.sum_factor_logs_u128(mantissa.unsigned_abs().into())
                + i128::from(exponent_2) * table.ln_2
                + i128::from(exponent_5) * table.ln_5
        }
        None => {
            let (numerator, denominator) = value.to_fraction();
            table.sum_factor_logs(numerator) - table.sum_factor_logs(denominator)
        }
    };
    Some(match base {
        Base::E => Rational::from(ulps) * Rational::from_decimal(1, -DECIMAL_PLACES),
        Base::Two => Rational::from(ulps) / Rational::from(table.ln_2),
        Base::Ten => Rational::from(ulps) / Rational::from(table.ln_2 + table.ln_5),
    })
}

/// The natural logarithms of the primes below [`PRIME_LIMIT`], in ulps.
struct LogTable {
    /// ln 2 · 2⁶⁴, with an error below 2.
    ln_2_q64: u128,
    ln_2: i128,
    ln_5: i128,
    odd_primes: Vec<(PrimeDivisor, i128)>,
}

impl LogTable {
    fn new() -> LogTable {
        const BITS: u64 = 100;
        let ln_2_q64 = &compute_ln_lower_bound(&2.into(), BITS).0 >> (BITS - 64);
        let ln_2_q64 = ln_2_q64.to_i128().unwrap_or_default().unsigned_abs();
        let partial_table = LogTable { ln_2_q64, ln_2: 0, ln_5: 0, odd_primes: Vec::new() };
        let with_logarithm =
            |&prime: &PrimeDivisor| (prime, partial_table.round_ln(prime.value.into()));
        let odd_primes = ODD_PRIMES.iter().map(with_logarithm).collect();
        LogTable {
            ln_2: partial_table.round_ln(2),
            ln_5: partial_table.round_ln(5),
            odd_primes,
            ..partial_table
        }
    }

    fn sum_factor_logs(&self, mut number: Integer) -> i128 {
        let odd_primes = self.odd_primes.iter().map(|(prime, ulps)| (prime.value, *ulps));
        let mut primes = [(2, self.ln_2)].into_iter().chain(odd_primes).peekable();
        let mut sum = 0;
        loop {
            if let Some(small_number) = number.to_i128() {
                return sum + self.sum_factor_logs_u128(small_number.unsigned_abs());
            }
            let Some(&(prime, ulps)) = primes.peek() else {
                return sum + round_ln_bigint(&number);
            };
            if (&number % Integer::from(prime)).is_zero() {
                number = number / Integer::from(prime);
                sum += ulps;
            } else {
                primes.next();
            }
        }
    }

    /// Requires 1 ≤ `number` < 2¹²⁷, as does [`LogTable::round_ln`].
    fn sum_factor_logs_u128(&self, number: u128) -> i128 {
        let exponent_2 = number.trailing_zeros();
        let mut cofactor = number >> exponent_2;
        let mut sum = i128::from(exponent_2) * self.ln_2;
        for (prime, ulps) in &self.odd_primes {
            // `cofactor` is then prime or 1.
            if cofactor < prime.square.into() {
                break;
            }
            while let Some(quotient) = prime.divide_exact(cofactor) {
                cofactor = quotient;
                sum += ulps;
            }
        }
        sum + self.round_ln(cofactor)
    }

    /// Returns ln `number`, rounded to the nearest ulp.
    ///
    /// In units of 2⁻⁶⁴, the error is below 32 for the series and below 2·126 for the power of two.
    /// So after truncation to units of 2⁻⁵⁶ it is below 3. The error of the product is then below
    /// 3·2⁻⁵⁶·10¹² ulps, which is below 2⁻¹².
    fn round_ln(&self, number: u128) -> i128 {
        const ULP: u128 = 1 << 78;
        const ERROR_BOUND: u128 = ULP >> 12;
        let exponent_2 = number.ilog2();
        let mantissa = (number << (127 - exponent_2) >> 65) as u64;
        let ln_q64 = u128::from(exponent_2) * self.ln_2_q64 + compute_mantissa_ln(mantissa);
        let shifted = (ln_q64 >> 8) * ULPS_PER_ONE_Q22 + ULP / 2;
        match (shifted - ERROR_BOUND) / ULP == (shifted + ERROR_BOUND) / ULP {
            true => (shifted / ULP) as i128,
            false => round_ln_bigint(&number.into()),
        }
    }
}

/// Returns ln y · 2⁶⁴ for 1 ≤ y < 2, where `mantissa` holds the first 63 bits of y. It sums
/// 2·atanh z = 2·(z + z³/3 + …) for z = (y − 1)/(y + 1) < 1/3.
///
/// In units of 2⁻⁶⁴, truncating y adds an error below 4, and truncating z one below 3. Each step of
/// Horner's rule adds less than 3 and divides the previous error by nine, and the omitted terms sum
/// to less than 1. The last two products keep that below 6, so the total is below 4 + 3 + 2·6.
fn compute_mantissa_ln(mantissa: u64) -> u128 {
    const ONE: u64 = 1 << 62;
    let multiply_high = |a: u64, b: u64| ((u128::from(a) * u128::from(b)) >> 64) as u64;
    let z = ((u128::from(mantissa - ONE) << 64) / u128::from(mantissa + ONE)) as u64;
    let square = multiply_high(z, z);
    let tail = RECIPROCALS.iter().rev().fold(0, |sum, term| multiply_high(sum + term, square));
    2 * u128::from(z + multiply_high(z, tail))
}

/// 1/3, 1/5 and so on, times 2⁶⁴.
const RECIPROCALS: [u64; 18] = {
    let mut terms = [0; 18];
    let mut index = 0;
    while index < terms.len() {
        terms[index] = u64::MAX / (2 * index as u64 + 3);
        index += 1;
    }
    terms
};

#[cold]
fn round_ln_bigint(number: &Integer) -> i128 {
    let mut bits = 96;
    loop {
        let (value, error) = compute_ln_lower_bound(number, bits);
        let half = &Integer::ONE << (bits - 1);
        let round_to_ulps =
            |value: &Integer| &(value * Integer::from(ULPS_PER_ONE) + &half) >> bits;
        let lower_bound = round_to_ulps(&value);
        if lower_bound == round_to_ulps(&(value + error)) {
            return lower_bound.to_i128().unwrap_or_default();
        }
        bits *= 2;
    }
}

/// Returns a lower bound on ln `number` · 2^`bits`, and its maximum error.
fn compute_ln_lower_bound(number: &Integer, bits: u64) -> (Integer, Integer) {
    let exponent_2 = number.bits() - 1;
    let power = &Integer::ONE << exponent_2;
    let mantissa_ln = sum_atanh_series(number - &power, number + &power, bits);
    let value =
        Integer::from(exponent_2) * sum_atanh_series(1.into(), 3.into(), bits) + mantissa_ln;
    (value, Integer::from(exponent_2 + 1) * Integer::from(2 * bits + 16))
}

/// Returns 2·(z + z³/3 + …) · 2^`bits`, for z = `numerator`/`denominator` in [0, 1/3].
///
/// Each power is too low by less than 2, and so each term by less than 3. At most `bits`/3 + 1
/// terms precede a zero power, and the rest sum to less than 3. So the result is too low by less
/// than 2·`bits` + 16.
fn sum_atanh_series(numerator: Integer, denominator: Integer, bits: u64) -> Integer {
    let mut power = (&numerator << bits) / denominator;
    let square = &(&power * &power) >> bits;
    let mut sum = Integer::ZERO;
    let mut divisor = 1_u64;
    while !power.is_zero() {
        sum += &(&power / Integer::from(divisor));
        power = &(power * &square) >> bits;
        divisor += 2;
    }
    &sum << 1
}

static ODD_PRIMES: LazyLock<Vec<PrimeDivisor>> = LazyLock::new(|| {
    let is_prime = |&number: &u64| (2..=number.isqrt()).all(|factor| number % factor != 0);
    (3..PRIME_LIMIT).filter(is_prime).map(PrimeDivisor::new).collect()
});

/// An odd prime with its modular inverse, so that one multiplication tests divisibility.
///
/// Multiplication by the inverse permutes the machine words, and maps each multiple of the prime to
/// its quotient. So a number is a multiple exactly if its image is at most `max_quotient`.
#[derive(Clone, Copy)]
struct PrimeDivisor {
    value: u64,
    square: u64,
    /// The inverse modulo 2¹²⁸. Its low half is the inverse modulo 2⁶⁴.
    inverse: u128,
    /// The maximum for 128 bits. Its high half is the maximum for 64 bits.
    max_quotient: u128,
}

impl PrimeDivisor {
    fn new(value: u64) -> PrimeDivisor {
        let prime = u128::from(value);
        // An odd number is its own inverse modulo 2³, and each Newton step doubles the correct
        // bits.
        let newton_step = |inverse: u128, _| {
            inverse.wrapping_mul(2_u128.wrapping_sub(prime.wrapping_mul(inverse)))
        };
        let inverse = (0..6).fold(prime, newton_step);
        PrimeDivisor { value, square: value * value, inverse, max_quotient: u128::MAX / prime }
    }

    #[inline(always)]
    fn divide_exact(&self, number: u128) -> Option<u128> {
        let (quotient, max_quotient) = match u64::try_from(number) {
            Ok(small_number) => {
                (small_number.wrapping_mul(self.inverse as u64).into(), self.max_quotient >> 64)
            }
            Err(_) => (number.wrapping_mul(self.inverse), self.max_quotient),
        };
        (quotient <= max_quotient).then_some(quotient)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_point_rounding_matches_bigint_rounding() {
        let mut number = 1_u128;
        for iteration in 0..3000 {
            number = number.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(1);
            let number = (number >> (1 + iteration % 127)).max(1);
            assert_eq!(LOG_TABLE.round_ln(number), round_ln_bigint(&number.into()), "{number}");
        }
    }

    #[test]
    fn fixed_point_series_is_within_its_error_bound() {
        for mantissa in (1_u64 << 62..1 << 63).step_by((1 << 53) - 12_345).chain([(1 << 63) - 1]) {
            let one = Integer::from(1_u64 << 62);
            let reference = sum_atanh_series(
                Integer::from(mantissa) - &one,
                Integer::from(mantissa) + &one,
                96,
            );
            let error = (&reference >> 32) - Integer::from(compute_mantissa_ln(mantissa));
            assert!(error.abs() < Integer::from(15), "{mantissa}: {error}");
        }
    }
}
