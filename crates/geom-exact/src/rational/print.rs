//! Exact printing.

use std::fmt;

use super::Rational;
use super::compact::scale;
use crate::{Integer, Sign};

/// Divides `value` by `factor` as often as possible, and returns the multiplicity.
fn remove_factor(value: &mut Integer, factor: u8) -> u32 {
    let factor = Integer::from(factor);
    let mut count = 0;
    while (&*value % &factor).is_zero() {
        *value = &*value / &factor;
        count += 1;
    }
    count
}

/// Formats a nonnegative reduced fraction as a decimal, or returns `None` if it does not terminate.
fn format_decimal(numerator: &Integer, denominator: &Integer) -> Option<String> {
    let mut cofactor = denominator.clone();
    let exponent_2 = remove_factor(&mut cofactor, 2);
    let exponent_5 = remove_factor(&mut cofactor, 5);
    if cofactor != Integer::ONE {
        return None;
    }
    let decimal_count = exponent_2.max(exponent_5);
    let digits = scale(numerator.clone(), decimal_count - exponent_2, decimal_count - exponent_5)
        .to_string();
    let mut text = "0".repeat((decimal_count as usize + 1).saturating_sub(digits.len())) + &digits;
    if decimal_count > 0 {
        text.insert(text.len() - decimal_count as usize, '.');
    }
    Some(text)
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (numerator, denominator) = self.abs().to_fraction();
        let text = format_decimal(&numerator, &denominator)
            .unwrap_or_else(|| format!("{numerator}/{denominator}"));
        f.pad_integral(self.sign() != Sign::Negative, "", &text)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Rational {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
