//! Conversion from and to floats.

use super::Rational;
use super::compact::CompactRational;
use crate::Error;

impl Rational {
    /// The exact value of a float. The float `0.1` is not one tenth: parse `"0.1"` for that.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`] for NaN and the infinities.
    pub fn from_f64(value: f64) -> Result<Rational, Error> {
        if !value.is_finite() {
            return Err(Error::NotFinite);
        }
        if value == 0.0 {
            return Ok(Rational::ZERO);
        }
        let (magnitude, exponent, sign) = num_traits::Float::integer_decode(value);
        let zeros = magnitude.trailing_zeros();
        let mantissa = (magnitude >> zeros) as i64 * i64::from(sign);
        Ok(Rational::from_compact(CompactRational {
            mantissa,
            exponent_2: exponent + zeros as i16,
            exponent_5: 0,
        }))
    }

    /// Returns the nearest float, or an infinity on overflow. A subnormal result may be off by one
    /// ulp.
    pub fn to_f64(&self) -> f64 {
        let compact = self.as_compact().filter(|compact| compact.is_correctly_rounded());
        compact.and_then(CompactRational::to_f64).unwrap_or_else(|| {
            let ratio = self.to_ratio();
            ratio.numer().div_to_f64(ratio.denom())
        })
    }

    /// Returns [`to_f64`](Rational::to_f64) of `self + factors · values`, or `None` if that needs
    /// more than `i64` arithmetic. The result is zero only if the exact sum is.
    #[doc(hidden)]
    #[inline]
    pub fn try_add_dot_product(&self, factors: &[Rational], values: &[Rational]) -> Option<f64> {
        let sum = factors.iter().zip(values).try_fold(self.as_compact()?, |sum, (a, b)| {
            let [sum, term] = sum.align(a.as_compact()?.checked_mul(b.as_compact()?)?)?;
            Some(CompactRational { mantissa: sum.mantissa.checked_add(term.mantissa)?, ..sum })
        });
        sum.filter(|sum| sum.is_correctly_rounded())?.to_f64()
    }
}

impl TryFrom<f64> for Rational {
    type Error = Error;

    fn try_from(value: f64) -> Result<Rational, Error> {
        Rational::from_f64(value)
    }
}
