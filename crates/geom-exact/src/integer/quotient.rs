//! Floating-point and fixed-point quotients of integers, without reduction to lowest terms.

use super::Integer;
use crate::Sign;
use crate::estimate::scale_by_power_of_two;

/// The maximum bit width of a scaled quotient that is computed from leading bits alone.
const MAX_FAST_PATH_BITS: i64 = 116;

impl Integer {
    /// Returns `self · 2^exponent / divisor` with absolute error below 2, or `None` if `divisor` is
    /// zero. A result of up to 115 bits needs no allocation, for operands of any length.
    pub fn scaled_quotient(&self, divisor: &Integer, exponent: i32) -> Option<Integer> {
        if divisor.is_zero() {
            return None;
        }
        let exponent = i64::from(exponent);
        let bits = self.bits() as i64 - divisor.bits() as i64 + exponent;
        if bits > MAX_FAST_PATH_BITS {
            let dividend = self << exponent.max(0).unsigned_abs();
            return Some(dividend / (divisor << exponent.min(0).unsigned_abs()));
        }
        // Dropping eight bits or more leaves an error below 1, and rounding down adds another.
        let magnitude = self.div_fixed_point(divisor) >> (124 - bits).min(127);
        Some(Integer::from(magnitude * (self.sign() * divisor.sign()) as i128))
    }

    /// Returns 2¹²⁴ · |self| / |divisor|, with both scaled to one bit width. The error is below 32.
    ///
    /// Truncating both to 124 bits, as a and b, adds an error below 8. Dividing by b's top 62 bits
    /// gives ⌊2⁶²a/b⌋ to within 4, so the remainder is below 4b and wrapping arithmetic computes it
    /// exactly. A second such division gives the low part, which is below 2⁶⁴, to within 10.
    fn div_fixed_point(&self, divisor: &Integer) -> i128 {
        let [a, b] = [self, divisor].map(|integer| (integer.leading_bits() >> 4) as i128);
        let high = a / (b >> 62);
        let remainder = (a << 62).wrapping_sub(high.wrapping_mul(b));
        (high << 62) + remainder / (b >> 62)
    }

    /// Returns the float nearest to `self / divisor`, or an infinity on overflow. `divisor` must not
    /// be zero. A subnormal result may be off by one ulp.
    #[inline]
    pub(crate) fn div_to_f64(&self, divisor: &Integer) -> f64 {
        if self.is_zero() {
            return 0.0;
        }
        let magnitude =
            (self.div_leading_bits(divisor)).unwrap_or_else(|| self.div_full_precision(divisor));
        if self.sign() * divisor.sign() == Sign::Negative { -magnitude } else { magnitude }
    }

    /// Returns `|self / divisor|`, or `None` if it is too close to the midpoint of two floats.
    ///
    /// Truncated to 126 and 64 bits, the operands have a quotient q below 2⁶³. Truncating the divisor
    /// raised q by less than 1, and truncating the dividend lowered it by far less. So the exact
    /// value is between ⌊q⌋ − 1 and ⌊q⌋ + 2, and if both round to the same float, so does it.
    #[inline]
    fn div_leading_bits(&self, divisor: &Integer) -> Option<f64> {
        let quotient = ((self.leading_bits() >> 2) / (divisor.leading_bits() >> 64)) as u64;
        let [low, high] = [quotient - 1, quotient + 2].map(|bound| bound as f64);
        let exponent = self.bits() as i64 - divisor.bits() as i64 - 62;
        (low == high).then(|| scale_by_power_of_two(low, exponent))
    }

    /// Returns `|self / divisor|`. A quotient of 61 or 62 bits with a sticky bit rounds correctly.
    #[cold]
    fn div_full_precision(&self, divisor: &Integer) -> f64 {
        let shift = 61 + divisor.bits() as i64 - self.bits() as i64;
        let dividend = &self.abs() << shift.max(0).unsigned_abs();
        let divisor = &divisor.abs() << shift.min(0).unsigned_abs();
        let quotient = &dividend / &divisor;
        let sticky_bit = i64::from(&quotient * &divisor != dividend);
        let leading_bits = quotient.to_i64().unwrap_or_default() | sticky_bit;
        scale_by_power_of_two(leading_bits as f64, -shift)
    }
}
