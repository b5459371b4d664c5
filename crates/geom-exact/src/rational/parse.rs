//! Exact parsing of decimals and fractions.

use std::str::FromStr;

use num_traits::Num;

use super::Rational;
use crate::{Error, Integer};

impl FromStr for Rational {
    type Err = Error;

    /// Parses a decimal (`-1.5`, `.5`, `+2e-3`) or a fraction of two decimals (`7/3`).
    #[inline]
    fn from_str(text: &str) -> Result<Rational, Error> {
        if let Some(value) = parse_short_decimal(text.as_bytes()) {
            return Ok(value);
        }
        match text.split_once('/') {
            Some((p, q)) => {
                parse_decimal(p)?.checked_div(&parse_decimal(q)?).ok_or(Error::ZeroDenominator)
            }
            None => parse_decimal(text),
        }
    }
}

/// Single-pass fast path for the usual table cell: few digits and no exponent.
#[inline]
fn parse_short_decimal(text: &[u8]) -> Option<Rational> {
    let (sign, digits) = text.strip_prefix(b"-").map_or((1, text), |rest| (-1, rest));
    if digits.len() > 24 {
        return None;
    }
    let mut mantissa = 0_i64;
    let mut fraction_start = None;
    for (index, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' if mantissa < i64::MAX / 10 => {
                mantissa = mantissa * 10 + i64::from(byte - b'0');
            }
            b'.' if fraction_start.is_none() => fraction_start = Some(index + 1),
            _ => return None,
        }
    }
    let decimal_count = fraction_start.map_or(0, |start| digits.len() - start);
    (digits.len() > usize::from(fraction_start.is_some()))
        .then(|| Rational::from_decimal(sign * mantissa, -(decimal_count as i16)))
}

fn is_all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Returns the sign as ±1, and `text` without it.
fn split_sign(text: &str) -> (i16, &str) {
    (if text.starts_with('-') { -1 } else { 1 }, text.strip_prefix(['-', '+']).unwrap_or(text))
}

fn parse_exponent(text: &str) -> Result<i16, Error> {
    let (sign, digits) = split_sign(text);
    if digits.is_empty() || !is_all_digits(digits) {
        return Err(Error::NotANumber);
    }
    let magnitude = digits.parse().ok().filter(|&value: &u32| value <= Rational::MAX_EXPONENT);
    magnitude.map(|value| sign * value as i16).ok_or(Error::ExponentTooLarge)
}

fn parse_decimal(text: &str) -> Result<Rational, Error> {
    let (sign, unsigned) = split_sign(text);
    let (digits, power) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (integer, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digit_count = integer.len() + fraction.len();
    if digit_count == 0 || !is_all_digits(integer) || !is_all_digits(fraction) {
        return Err(Error::NotANumber);
    }
    if digit_count > Rational::MAX_DIGITS {
        return Err(Error::TooManyDigits);
    }
    let power = parse_exponent(power)? - fraction.len() as i16;
    let small_mantissa = integer.bytes().chain(fraction.bytes()).try_fold(0_i64, |value, digit| {
        value.checked_mul(10)?.checked_add(i64::from(digit - b'0'))
    });
    Ok(match small_mantissa {
        Some(0) => Rational::ZERO,
        Some(mantissa) => Rational::from_decimal(i64::from(sign) * mantissa, power),
        None => {
            let mantissa = Integer::from_str_radix(&[integer, fraction].concat(), 10)?;
            Rational::from(mantissa) * Rational::from_decimal(sign.into(), power)
        }
    })
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Rational {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Rational, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
