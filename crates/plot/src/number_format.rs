//! Formats exact numbers of any magnitude.

use redblue_classify::{Rational, Sign};

/// Enough significant digits for any float, and for any typical decimal input.
pub const MAX_SIGNIFICANT_DIGITS: i16 = 24;

pub fn power_of_ten(exponent: i16) -> Rational {
    Rational::from_decimal(1, exponent)
}

/// Returns ⌊log₁₀ |value|⌋, or 0 for zero.
pub fn floor_log10(value: &Rational) -> i16 {
    if value.is_zero() {
        return 0;
    }
    let magnitude = value.abs();
    let (numerator, denominator) = magnitude.to_fraction();
    let bits = numerator.bits() as f64 - denominator.bits() as f64;
    let mut exponent = ((bits + 1.0) * std::f64::consts::LOG10_2).ceil() as i16;
    while power_of_ten(exponent) > magnitude {
        exponent -= 1;
    }
    exponent
}

/// Rounds `value` to `digits` significant digits. Uses scientific notation to avoid long runs of zeros.
pub fn format_number(value: &Rational, digits: i16) -> String {
    if value.is_zero() {
        return "0".into();
    }
    let last_exponent = floor_log10(value) + 1 - digits;
    let half = Rational::from_decimal(5, -1);
    let all_digits = (value.abs() * power_of_ten(-last_exponent) + half).floor().to_string();
    let exponent = last_exponent + all_digits.len() as i16 - 1;
    let significand = all_digits.trim_end_matches('0');
    let with_point = |integer_length: usize| match significand.split_at_checked(integer_length) {
        Some((before, after)) if !after.is_empty() => format!("{before}.{after}"),
        _ => format!("{significand:0<integer_length$}"),
    };
    let text = match exponent {
        -5..0 => format!("0.{}{significand}", "0".repeat((-1 - exponent) as usize)),
        0.. if exponent < significand.len() as i16 + 6 => with_point(exponent as usize + 1),
        _ => format!("{}e{exponent}", with_point(1)),
    };
    let sign = if value.sign() == Sign::Negative { "-" } else { "" };
    format!("{sign}{text}").replace('-', "−")
}

/// Formats `cost` exactly if it is a short decimal, and otherwise to five significant digits, as the
/// report of `fit` does.
pub fn format_cost(cost: &Rational) -> String {
    let exact = cost.to_string();
    match exact.len() <= 10 && !exact.contains('/') {
        true => exact,
        false => format!("about {}", format_number(cost, 5)),
    }
}

/// Formats `value` as a term that continues a sum: ` + 3` or ` − 3`.
pub fn format_signed_term(value: &Rational, digits: i16) -> String {
    let operator = if value.sign() == Sign::Negative { '−' } else { '+' };
    format!(" {operator} {}", format_number(&value.abs(), digits))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_format_in_fixed_or_scientific_notation() {
        for (value, digits, expected) in [
            ("4500", 3, "4500"),
            ("999.96", 4, "1000"),
            ("-2/3", 3, "−0.667"),
            ("0.00012345", 3, "0.000123"),
            ("1.5e-400", 3, "1.5e−400"),
            ("-2e900", 3, "−2e900"),
            ("1700000000.25", MAX_SIGNIFICANT_DIGITS, "1700000000.25"),
        ] {
            assert_eq!(format_number(&value.parse().unwrap(), digits), expected);
        }
    }
}
