//! Parses the numbers of a model file, which may be far longer than those of a table.
//!
//! The coefficients of a plane through three points are products of their coordinates. A table that
//! spans the range of `f64` gives thousands of digits, which is more than `Rational::from_str`
//! accepts.

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::{Integer, NumberError, Rational};

/// Well above the longest coefficient that the limits on a table's numbers allow.
const MAX_NUMBER_LENGTH: usize = 100_000;

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Rational, D::Error> {
    parse_number(&String::deserialize(deserializer)?).map_err(D::Error::custom)
}

pub fn deserialize_list<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Rational>, D::Error> {
    let texts = Vec::<String>::deserialize(deserializer)?;
    texts.iter().map(|text| parse_number(text).map_err(D::Error::custom)).collect()
}

fn parse_number(text: &str) -> Result<Rational, String> {
    if text.len() > MAX_NUMBER_LENGTH {
        return Err(format!("a number is longer than the limit of {MAX_NUMBER_LENGTH} characters"));
    }
    match text.parse() {
        Err(NumberError::TooManyDigits) => parse_long_number(text),
        result => result,
    }
    .map_err(|error| error.to_string())
}

/// Parses the forms that `Rational` prints: a decimal without an exponent, or `p/q`.
fn parse_long_number(text: &str) -> Result<Rational, NumberError> {
    let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (numerator, denominator) = match (text.split_once('/'), text.split_once('.')) {
        (Some((p, q)), _) => (parse_digits(p)?, parse_digits(q)?),
        (_, Some((integer_part, decimals))) => (
            parse_digits(&[integer_part, decimals].concat())?,
            compute_power_of_ten(decimals.len()),
        ),
        _ => (parse_digits(text)?, Integer::ONE),
    };
    Rational::new(numerator * Integer::from(sign), denominator)
}

fn parse_digits(digits: &str) -> Result<Integer, NumberError> {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(NumberError::NotANumber);
    }
    Ok(digits.as_bytes().chunks(18).fold(Integer::ZERO, |value, chunk| {
        let next = chunk.iter().fold(0, |next, digit| 10 * next + i64::from(digit - b'0'));
        value * compute_power_of_ten(chunk.len()) + Integer::from(next)
    }))
}

fn compute_power_of_ten(exponent: usize) -> Integer {
    Integer::from(10).pow(exponent as u32)
}
