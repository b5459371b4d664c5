//! Formats exact numbers as floating-point literals.

use crate::{Error, Rational};

/// Returns the shortest literal of the float nearest to `number`.
pub fn format_float(number: &Rational) -> Result<String, Error> {
    let nearest = number.to_f64();
    match nearest.abs() {
        _ if number.is_zero() => Ok("0".into()),
        1e-5..1e15 => Ok(nearest.to_string()),
        1e-300..1e300 => Ok(format!("{nearest:e}")),
        _ => Err(Error::Export {
            reason: "it has a number beyond the range of floating point; rescale the columns and fit again".into(),
        }),
    }
}

/// Returns whether `number` is a decimal of at most 15 digits. Such a decimal survives a round trip
/// through `f64`, and a spreadsheet keeps no more digits.
pub fn is_short_decimal(number: &Rational) -> bool {
    has_at_most_digits(number, 15)
}

/// Returns whether `number` is a decimal of at most `digit_count` significant digits, from 1 to 15.
pub fn has_at_most_digits(number: &Rational, digit_count: usize) -> bool {
    let text = format!("{:.*e}", digit_count - 1, number.to_f64());
    text.parse().is_ok_and(|short: Rational| short == *number)
}

/// Rounds to one significant digit, which changes `number` by at most a third.
pub fn round_to_one_digit(number: &Rational) -> Rational {
    let nearest = number.to_f64();
    let short = format!("{nearest:.0e}").parse().ok().filter(|_| nearest.is_normal());
    short.unwrap_or_else(|| number.clone())
}

pub fn is_integer(number: &Rational) -> bool {
    number.floor() == number.ceil()
}
