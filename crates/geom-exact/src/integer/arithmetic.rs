//! Operators: checked 128-bit arithmetic first, and big integers when that overflows.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Rem, Shl, Shr, Sub, SubAssign};

use super::big::Big;
use super::{Integer, Repr};

/// Derives an operator's owned forms from its form on two references.
macro_rules! impl_owned_operands {
    ($number:ty, $operator:ident, $method:ident) => {
        impl $operator for $number {
            type Output = $number;
            #[inline]
            fn $method(self, other: $number) -> $number {
                (&self).$method(&other)
            }
        }
        impl $operator<&$number> for $number {
            type Output = $number;
            #[inline]
            fn $method(self, other: &$number) -> $number {
                (&self).$method(other)
            }
        }
        impl $operator<$number> for &$number {
            type Output = $number;
            #[inline]
            fn $method(self, other: $number) -> $number {
                self.$method(&other)
            }
        }
    };
}
pub(crate) use impl_owned_operands;

// `Big::from` evaluates rug's lazy result, and is a no-op for num-bigint.
macro_rules! operator {
    ($operator:ident, $method:ident, $small:expr) => {
        impl $operator for &Integer {
            type Output = Integer;
            #[inline]
            fn $method(self, other: &Integer) -> Integer {
                #[inline(never)]
                #[allow(clippy::useless_conversion)]
                fn apply_bigint_op(a: &Integer, b: &Integer) -> Integer {
                    Integer::from_big(match (&a.0, &b.0) {
                        (Repr::Big(a), Repr::Small(b)) => Big::from(a.$method(*b)),
                        _ => Big::from(a.to_big().as_ref().$method(b.to_big().as_ref())),
                    })
                }
                if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
                    && let Some(result) = $small(*a, *b)
                {
                    return Integer(Repr::Small(result));
                }
                apply_bigint_op(self, other)
            }
        }
        impl_owned_operands!(Integer, $operator, $method);
    };
}
operator!(Add, add, i128::checked_add);
operator!(Sub, sub, i128::checked_sub);
operator!(Mul, mul, checked_mul);
operator!(Div, div, i128::checked_div);
operator!(Rem, rem, i128::checked_rem);

#[inline]
fn checked_mul(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        // One machine multiplication, which cannot overflow.
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

impl Neg for &Integer {
    type Output = Integer;

    #[inline]
    fn neg(self) -> Integer {
        &Integer::ZERO - self
    }
}

impl Neg for Integer {
    type Output = Integer;

    #[inline]
    fn neg(self) -> Integer {
        -&self
    }
}

impl AddAssign<&Integer> for Integer {
    #[inline]
    fn add_assign(&mut self, other: &Integer) {
        *self = &*self + other;
    }
}

impl SubAssign<&Integer> for Integer {
    #[inline]
    fn sub_assign(&mut self, other: &Integer) {
        *self = &*self - other;
    }
}

impl Shl<u64> for &Integer {
    type Output = Integer;

    #[inline]
    fn shl(self, bits: u64) -> Integer {
        match self.0 {
            Repr::Small(value) if bits < 127 && self.bits() + bits < 128 => (value << bits).into(),
            _ => big_shl(self, bits),
        }
    }
}

/// Out of line, so that the `Small` case can be inlined.
#[inline(never)]
fn big_shl(value: &Integer, bits: u64) -> Integer {
    Integer::from_big(value.to_big().into_owned() << bits as usize)
}

impl Shr<u64> for &Integer {
    type Output = Integer;

    #[inline]
    #[allow(clippy::useless_conversion)]
    fn shr(self, bits: u64) -> Integer {
        match &self.0 {
            Repr::Small(value) => (value >> bits.min(127)).into(),
            Repr::Big(value) => Integer::from_big(Big::from(value >> bits as usize)),
        }
    }
}

impl Sum for Integer {
    fn sum<I: Iterator<Item = Integer>>(terms: I) -> Integer {
        terms.fold(Integer::ZERO, |sum, term| sum + term)
    }
}
