//! A dynamic floating-point filter: floats with a running error bound.
//!
//! Invariant: the true value is within `error` of `value`, or one of the two is not finite.
//!
//! Proof. With u = 2⁻⁵³, an operation's rounded result r is within u·|r| of its exact one, plus
//! 2⁻¹⁰⁷⁵ if it underflows. Operands a ± α and b ± β propagate the error α + β to a sum, and
//! |a|β + |b|α + αβ to a product. Those terms are nonnegative and each is rounded fewer than
//! eight times, so `SAFETY_FACTOR` covers the rounding of the bound itself, and `MIN_ERROR`
//! covers every underflow. After an overflow the error is infinite or NaN, and proves no sign.

use std::ops::{Add, Mul, Neg, Sub};

use crate::{Integer, Rational, Sign};

const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;
const SAFETY_FACTOR: f64 = 1.0 + 16.0 * UNIT_ROUNDOFF;
/// Far above any underflow, so that products of bounds avoid the slow subnormal range.
const MIN_ERROR: f64 = 1e-120;

/// Returns `value · 2^exponent`, which is exact within the range of normal floats.
#[inline]
pub(crate) fn scale_by_power_of_two(value: f64, exponent: i64) -> f64 {
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    let exponent = exponent.clamp(-2044, 2044);
    value * power(exponent / 2) * power(exponent - exponent / 2)
}

/// A float with a proved bound on its distance from an exact value.
///
/// ```
/// use geom_exact::{Estimate, Rational, Sign};
///
/// let [tenth, three, product] = [(1, -1), (3, 0), (3, -1)]
///     .map(|(digits, exponent)| Estimate::from(&Rational::from_decimal(digits, exponent)));
/// assert_eq!((three - tenth).sign(), Some(Sign::Positive));
/// assert_eq!((three * tenth - product).sign(), None);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    value: f64,
    error: f64,
}

impl Estimate {
    /// Returns `value` with zero error.
    #[inline]
    pub const fn exact(value: f64) -> Estimate {
        Estimate { value, error: if value.is_finite() { 0.0 } else { f64::INFINITY } }
    }

    /// Estimates `integer · 2^exponent`. `integer` itself may exceed the range of `f64`.
    pub fn from_scaled(integer: &Integer, exponent: i64) -> Estimate {
        if integer.is_zero() {
            return Estimate::exact(0.0);
        }
        Estimate::from_rounded(integer.to_f64_scaled(exponent))
    }

    /// Wraps a `value` that was rounded at most three times, as by [`Integer::to_f64`].
    #[inline]
    pub fn from_rounded(value: f64) -> Estimate {
        Estimate::from_operation_result(value, value.abs() * (3.0 * UNIT_ROUNDOFF))
    }

    #[inline]
    fn from_operation_result(value: f64, propagated_error: f64) -> Estimate {
        Estimate {
            value,
            error: (propagated_error + value.abs() * UNIT_ROUNDOFF) * SAFETY_FACTOR + MIN_ERROR,
        }
    }

    /// The approximate value.
    #[inline]
    pub fn value(self) -> f64 {
        self.value
    }

    /// The bound on the absolute error of `value`. It is not finite after an overflow.
    #[inline]
    pub fn error(self) -> f64 {
        self.error
    }

    /// Returns the exact value's sign if the error bound proves it, so never `Sign::Zero`.
    #[inline]
    pub fn sign(self) -> Option<Sign> {
        let sign = if self.value > 0.0 { Sign::Positive } else { Sign::Negative };
        (self.value.abs() > self.error).then_some(sign)
    }
}

impl From<&Integer> for Estimate {
    #[inline]
    fn from(integer: &Integer) -> Estimate {
        let value = integer.to_f64();
        if value.abs() < 9e15 { Estimate::exact(value) } else { Estimate::from_rounded(value) }
    }
}

impl From<&Rational> for Estimate {
    #[inline]
    fn from(rational: &Rational) -> Estimate {
        let fast_value = rational.as_compact().and_then(|compact| compact.to_f64());
        Estimate::from_rounded(fast_value.unwrap_or_else(|| rational.to_f64()))
    }
}

impl Add for Estimate {
    type Output = Estimate;

    #[inline]
    fn add(self, other: Estimate) -> Estimate {
        Estimate::from_operation_result(self.value + other.value, self.error + other.error)
    }
}

impl Sub for Estimate {
    type Output = Estimate;

    #[inline]
    fn sub(self, other: Estimate) -> Estimate {
        self + -other
    }
}

impl Mul for Estimate {
    type Output = Estimate;

    #[inline]
    fn mul(self, other: Estimate) -> Estimate {
        let propagated_error =
            self.value.abs() * other.error + (other.value.abs() + other.error) * self.error;
        Estimate::from_operation_result(self.value * other.value, propagated_error)
    }
}

impl Neg for Estimate {
    type Output = Estimate;

    #[inline]
    fn neg(self) -> Estimate {
        Estimate { value: -self.value, error: self.error }
    }
}
