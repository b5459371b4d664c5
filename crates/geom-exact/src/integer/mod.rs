//! Big integers with an inline `i128` representation.

pub(crate) mod arithmetic;
mod big;
#[cfg(not(feature = "gmp"))]
mod lehmer;
mod num;
mod quotient;
pub(crate) mod wide;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use crate::Sign;
use crate::estimate::scale_by_power_of_two;
use big::Big;

/// An integer of any size, which allocates only beyond 128 bits.
///
/// `/` and `%` round towards zero and `>>` rounds down, as for the built-in integers.
///
/// ```
/// use geom_exact::Integer;
///
/// let googol = Integer::from(10).pow(100);
/// assert_eq!((&googol + Integer::ONE) - &googol, Integer::ONE);
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Repr);

/// `Big` holds only values outside `i128`, so each value has a unique representation.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i128),
    Big(Big),
}

impl Integer {
    /// The integer 0.
    pub const ZERO: Integer = Integer(Repr::Small(0));
    /// The integer 1.
    pub const ONE: Integer = Integer(Repr::Small(1));

    fn from_big(value: Big) -> Integer {
        Integer(big::to_i128(&value).map_or(Repr::Big(value), Repr::Small))
    }

    fn to_big(&self) -> Cow<'_, Big> {
        match &self.0 {
            Repr::Small(value) => Cow::Owned(Big::from(*value)),
            Repr::Big(value) => Cow::Borrowed(value),
        }
    }

    /// The sign.
    #[inline]
    pub fn sign(&self) -> Sign {
        match &self.0 {
            Repr::Small(value) => value.cmp(&0).into(),
            Repr::Big(value) if big::is_negative(value) => Sign::Negative,
            Repr::Big(_) => Sign::Positive,
        }
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// The absolute value.
    pub fn abs(&self) -> Integer {
        if self.sign() == Sign::Negative { -self } else { self.clone() }
    }

    /// The number of bits in the absolute value, which is 0 for 0.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(value) => value.unsigned_abs().bit_width().into(),
            Repr::Big(value) => big::bits(value),
        }
    }

    /// Returns the 128 most significant bits of the absolute value, padded on the right with zeros.
    #[inline]
    fn leading_bits(&self) -> u128 {
        match &self.0 {
            Repr::Small(value) => value.unsigned_abs().unbounded_shl(128 - self.bits() as u32),
            Repr::Big(value) => big::leading_bits(value),
        }
    }

    /// The greatest common divisor, which is never negative.
    pub fn gcd(&self, other: &Integer) -> Integer {
        if let (Some(a), Some(b)) = (self.to_i64(), other.to_i64()) {
            return num_integer::gcd(a.unsigned_abs(), b.unsigned_abs()).into();
        }
        if let (Some(a), Some(b)) = (self.to_i128(), other.to_i128()) {
            return num_integer::gcd(a.unsigned_abs(), b.unsigned_abs()).into();
        }
        let (small, large) = if self.bits() < other.bits() { (self, other) } else { (other, self) };
        if small.is_zero() {
            return large.abs();
        }
        Integer::from_big(big::gcd(&large.to_big(), &small.to_big()))
    }

    /// Returns `self` to the power `exponent`.
    pub fn pow(&self, exponent: u32) -> Integer {
        num_traits::pow(self.clone(), exponent as usize)
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i128(&self) -> Option<i128> {
        match self.0 {
            Repr::Small(value) => Some(value),
            Repr::Big(_) => None,
        }
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        self.to_i128()?.try_into().ok()
    }

    /// Returns a float with relative error below 2⁻⁵², or an infinity on overflow.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        self.to_i64().map_or_else(|| self.to_f64_scaled(0), |small| small as f64)
    }

    /// Returns `self · 2^exponent`, with relative error below 2⁻⁵² if the result is a normal float.
    #[inline]
    pub fn to_f64_scaled(&self, exponent: i64) -> f64 {
        if let Some(small) = self.to_i64() {
            return scale_by_power_of_two(small as f64, exponent);
        }
        // Truncation to 62 bits has relative error 2⁻⁶¹, and the conversion adds 2⁻⁵³.
        let dropped_bits = self.bits() - 62;
        let leading_bits = (self.leading_bits() >> 66) as i64 * self.sign() as i64;
        scale_by_power_of_two(leading_bits as f64, exponent.saturating_add_unsigned(dropped_bits))
    }
}

macro_rules! from_primitive {
    ($($primitive:ty)*) => {$(
        impl From<$primitive> for Integer {
            #[inline]
            fn from(value: $primitive) -> Integer {
                Integer(Repr::Small(value as i128))
            }
        }
    )*};
}
from_primitive!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize);

impl From<u128> for Integer {
    fn from(value: u128) -> Integer {
        Integer(i128::try_from(value).map_or_else(|_| Repr::Big(value.into()), Repr::Small))
    }
}

#[cfg(feature = "gmp")]
impl From<rug::Integer> for Integer {
    fn from(value: rug::Integer) -> Integer {
        Integer::from_big(value)
    }
}

#[cfg(feature = "gmp")]
impl From<&Integer> for rug::Integer {
    fn from(value: &Integer) -> rug::Integer {
        value.to_big().into_owned()
    }
}

impl Default for Integer {
    fn default() -> Integer {
        Integer::ZERO
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Integer) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Big(b)) => a.cmp(b),
            (Repr::Big(_), Repr::Small(_)) => self.sign().into(),
            (Repr::Small(_), Repr::Big(_)) => (-other.sign()).into(),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Integer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(value) => fmt::Display::fmt(value, f),
            Repr::Big(value) => fmt::Display::fmt(value, f),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
