//! Conversions between floats and exact numbers.

use geom_exact::Estimate;

use crate::{NumberError, Rational};

/// Returns a float near `value`. [`Rational::to_f64`] returns the nearest one, but takes longer
/// than parsing a number of 17 digits.
#[inline]
pub fn approximate_as_f64(value: &Rational) -> f64 {
    Estimate::from(value).value()
}

/// Returns the decimal that `value` prints as: the nearest of the shortest decimals that round to
/// it.
///
/// # Errors
///
/// [`NumberError::NotFinite`] for NaN or an infinity.
pub fn to_shortest_decimal(value: impl zmij::Float + Into<f64>) -> Result<Rational, NumberError> {
    match value.into().is_finite() {
        true => zmij::Buffer::new().format_finite(value).parse(),
        false => Err(NumberError::NotFinite),
    }
}
