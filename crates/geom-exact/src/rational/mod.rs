//! Exact rationals: a compact representation for decimals and floats, and `num-rational` otherwise.

mod arithmetic;
pub(crate) mod compact;
mod float;
mod parse;
mod print;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use num_rational::Ratio;

use crate::{Error, Integer, Sign};
use compact::CompactRational;

/// An exact rational number.
///
/// It takes 16 bytes, and allocates nothing for a float or for a decimal of up to 18 digits.
/// It prints as a decimal where one exists, and otherwise as `p/q`.
///
/// ```
/// use geom_exact::Rational;
///
/// let tenth: Rational = "0.1".parse()?;
/// assert_eq!((&tenth * Rational::from(3)).to_string(), "0.3");
/// assert_eq!((&tenth / Rational::from(3)).to_string(), "1/30");
/// assert_ne!(Rational::from_f64(0.1)?, tenth);
/// # Ok::<(), geom_exact::Error>(())
/// ```
#[derive(Clone)]
pub struct Rational(Repr);

#[derive(Clone)]
enum Repr {
    // The fields of `CompactRational` are inlined so that the discriminant fits in their padding.
    Compact { mantissa: i64, exponent_2: i16, exponent_5: i16 },
    General(Box<Ratio<Integer>>),
}

impl Rational {
    /// The number 0.
    pub const ZERO: Rational = Rational::from_decimal(0, 0);
    /// The number 1.
    pub const ONE: Rational = Rational::from_decimal(1, 0);
    /// The maximum digit count that parsing accepts in a decimal, a numerator or a denominator.
    pub const MAX_DIGITS: usize = 2000;
    /// The largest decimal exponent, of either sign, that parsing accepts.
    pub const MAX_EXPONENT: u32 = 2000;

    /// The fraction `numerator / denominator`.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroDenominator`].
    pub fn new(
        numerator: impl Into<Integer>,
        denominator: impl Into<Integer>,
    ) -> Result<Rational, Error> {
        let denominator = denominator.into();
        if denominator.is_zero() {
            return Err(Error::ZeroDenominator);
        }
        Ok(Rational::from_ratio(Ratio::new(numerator.into(), denominator)))
    }

    /// The decimal `mantissa · 10^exponent`.
    #[inline]
    pub const fn from_decimal(mantissa: i64, exponent: i16) -> Rational {
        Rational(Repr::Compact { mantissa, exponent_2: exponent, exponent_5: exponent })
    }

    #[inline]
    pub(crate) fn from_compact(compact: CompactRational) -> Rational {
        let CompactRational { mantissa, exponent_2, exponent_5 } = compact;
        Rational(Repr::Compact { mantissa, exponent_2, exponent_5 })
    }

    fn from_ratio(ratio: Ratio<Integer>) -> Rational {
        match ratio.numer().to_i64() {
            Some(integer) if ratio.is_integer() => Rational::from_decimal(integer, 0),
            _ => Rational(Repr::General(Box::new(ratio))),
        }
    }

    #[inline]
    pub(crate) fn as_compact(&self) -> Option<CompactRational> {
        match self.0 {
            Repr::Compact { mantissa, exponent_2, exponent_5 } => {
                Some(CompactRational { mantissa, exponent_2, exponent_5 })
            }
            Repr::General(_) => None,
        }
    }

    fn to_ratio(&self) -> Cow<'_, Ratio<Integer>> {
        match self.0 {
            Repr::Compact { mantissa, exponent_2, exponent_5 } => {
                Cow::Owned(CompactRational { mantissa, exponent_2, exponent_5 }.to_ratio())
            }
            Repr::General(ref ratio) => Cow::Borrowed(ratio),
        }
    }

    /// The numerator and the positive denominator, in lowest terms.
    pub fn to_fraction(&self) -> (Integer, Integer) {
        self.to_ratio().into_owned().into_raw()
    }

    /// Returns `(m, a, b)` such that `self` is m·2ᵃ·5ᵇ, if it is stored in that form. Never divides.
    #[doc(hidden)]
    #[inline]
    pub fn to_factors(&self) -> Option<(i64, i16, i16)> {
        self.as_compact().map(|compact| (compact.mantissa, compact.exponent_2, compact.exponent_5))
    }

    /// The sign.
    #[inline]
    pub fn sign(&self) -> Sign {
        match &self.0 {
            Repr::Compact { mantissa, .. } => mantissa.cmp(&0).into(),
            Repr::General(ratio) => ratio.numer().sign(),
        }
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.sign() == Sign::Zero
    }

    /// The absolute value.
    pub fn abs(&self) -> Rational {
        if self.sign() == Sign::Negative { -self } else { self.clone() }
    }

    /// Rounds down to an integer.
    pub fn floor(&self) -> Integer {
        self.to_ratio().floor().to_integer()
    }

    /// Rounds up to an integer.
    pub fn ceil(&self) -> Integer {
        self.to_ratio().ceil().to_integer()
    }
}

macro_rules! from_integer {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Rational {
            #[inline]
            fn from(value: $integer) -> Rational {
                Integer::from(value).into()
            }
        }
    )*};
}
from_integer!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl From<Integer> for Rational {
    #[inline]
    fn from(value: Integer) -> Rational {
        match value.to_i64() {
            Some(small) => Rational::from_decimal(small, 0),
            None => Rational::from_ratio(Ratio::from_integer(value)),
        }
    }
}

#[cfg(feature = "gmp")]
impl From<rug::Rational> for Rational {
    fn from(value: rug::Rational) -> Rational {
        let (numerator, denominator) = value.into_numer_denom();
        Rational::from_ratio(Ratio::new_raw(numerator.into(), denominator.into()))
    }
}

#[cfg(feature = "gmp")]
impl From<&Rational> for rug::Rational {
    fn from(value: &Rational) -> rug::Rational {
        let (numerator, denominator) = value.to_fraction();
        (rug::Integer::from(&numerator), rug::Integer::from(&denominator)).into()
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        match self.as_compact().zip(other.as_compact()).and_then(|(a, b)| a.align(b)) {
            Some([a, b]) => a.mantissa.cmp(&b.mantissa),
            None => self.cmp_slow(other),
        }
    }
}

impl Rational {
    fn cmp_slow(&self, other: &Rational) -> Ordering {
        if let (Some(a), Some(b)) = (self.as_compact(), other.as_compact()) {
            let unit = a.common_unit(b);
            return a.rescale(unit).cmp(&b.rescale(unit));
        }
        let (a, b) = (self.to_ratio(), other.to_ratio());
        (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Rational {
    #[inline]
    fn eq(&self, other: &Rational) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Rational {}

impl Hash for Rational {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.to_fraction().hash(state);
    }
}
