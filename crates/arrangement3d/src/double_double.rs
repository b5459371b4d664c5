//! Double-double arithmetic with an error bound, for signs that a single float cannot decide.
//!
//! Invariant: the true value is `high` plus the value that `low` estimates. The rounding error of a
//! sum or a product of two floats is itself a float, so it is added to `low` exactly. [`Estimate`]
//! bounds all other errors, including underflow. After an overflow, that bound is not finite.

use std::ops::{Add, Mul, Neg, Sub};

use geom_exact::Estimate;

#[derive(Clone, Copy)]
pub(crate) struct DoubleDouble {
    pub high: f64,
    pub low: Estimate,
}

impl DoubleDouble {
    #[inline]
    pub fn exact(value: f64) -> DoubleDouble {
        DoubleDouble { high: value, low: Estimate::exact(0.0) }
    }

    /// Rounds to a single float with an error bound.
    #[inline]
    pub fn estimate(self) -> Estimate {
        Estimate::exact(self.high) + self.low
    }
}

impl Add for DoubleDouble {
    type Output = DoubleDouble;

    #[inline]
    fn add(self, other: DoubleDouble) -> DoubleDouble {
        // Knuth's two-sum.
        let high = self.high + other.high;
        let virtual_addend = high - self.high;
        let rounding_error = (self.high - (high - virtual_addend)) + (other.high - virtual_addend);
        DoubleDouble { high, low: Estimate::exact(rounding_error) + self.low + other.low }
    }
}

impl Neg for DoubleDouble {
    type Output = DoubleDouble;

    #[inline]
    fn neg(self) -> DoubleDouble {
        DoubleDouble { high: -self.high, low: -self.low }
    }
}

impl Sub for DoubleDouble {
    type Output = DoubleDouble;

    #[inline]
    fn sub(self, other: DoubleDouble) -> DoubleDouble {
        self + -other
    }
}

impl Mul for DoubleDouble {
    type Output = DoubleDouble;

    #[inline]
    fn mul(self, other: DoubleDouble) -> DoubleDouble {
        let high = self.high * other.high;
        let rounding_error = Estimate::exact(self.high.mul_add(other.high, -high));
        let cross_terms = Estimate::exact(self.high) * other.low + self.low * other.estimate();
        DoubleDouble { high, low: rounding_error + cross_terms }
    }
}

/// Returns the determinant with rows `a`, `b` and `c`. `T` need not be a [`geom_exact::Ring`].
#[inline]
pub(crate) fn det3<T>(a: &[T; 3], b: &[T; 3], c: &[T; 3]) -> T
where
    T: Clone + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let term = |i: usize, j: usize, k: usize| {
        (a[i].clone() * b[j].clone() - a[j].clone() * b[i].clone()) * c[k].clone()
    };
    term(0, 1, 2) + term(1, 2, 0) + term(2, 0, 1)
}
