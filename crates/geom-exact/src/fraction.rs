//! Fractions that are constructed once and compared often, such as the event times of a sweep.
//!
//! Invariant: the value lies within `bounds`.
//!
//! Proof. Numerator and denominator each become a normal float with a relative error below
//! 2⁻⁵², and the division adds 2⁻⁵³, so a normal quotient has a relative error below 2⁻⁵⁰.
//! `RELATIVE_MARGIN` is four times that, which also covers the rounding of the bounds. If a float
//! is not normal the bounds are infinite, so comparisons use exact arithmetic.

use std::cmp::Ordering;

use crate::{Estimate, Integer, Rational, Sign};

const RELATIVE_MARGIN: f64 = 16.0 * f64::EPSILON;
/// The maximum relative error, 2⁻³⁶, of an estimated numerator or denominator.
const MAX_RELATIVE_ERROR: f64 = 65536.0 * f64::EPSILON;

/// An exact fraction that is cheap to construct and compare, because it is never reduced.
///
/// ```
/// use geom_exact::{Fraction, Rational};
///
/// assert_eq!(Fraction::new(2, -6), Fraction::new(-1, 3));
/// assert!(Fraction::new(1, 3) < Fraction::new(1, 2));
/// assert_eq!(Fraction::new(6, 3).map(|two| two.to_rational()), Some(Rational::from(2)));
/// ```
#[derive(Clone, Debug)]
pub struct Fraction {
    bounds: [f64; 2],
    numerator: Integer,
    denominator: Integer,
}

impl Fraction {
    /// Returns `numerator / denominator`, or `None` if `denominator` is zero.
    #[inline]
    pub fn new(numerator: impl Into<Integer>, denominator: impl Into<Integer>) -> Option<Fraction> {
        let (numerator, denominator) = (numerator.into(), denominator.into());
        match denominator.sign() {
            Sign::Positive => Some(Fraction::new_unchecked(numerator, denominator)),
            Sign::Negative => Some(Fraction::new_unchecked(-numerator, -denominator)),
            Sign::Zero => None,
        }
    }

    /// `denominator` must be positive.
    #[inline]
    fn new_unchecked(numerator: Integer, denominator: Integer) -> Fraction {
        let mut floats = [numerator.to_f64(), denominator.to_f64()];
        if floats.iter().any(|float| float.is_infinite()) {
            let exponent = -(denominator.bits() as i64);
            floats = [numerator.to_f64_scaled(exponent), denominator.to_f64_scaled(exponent)];
        }
        let quotient = floats[0] / floats[1];
        let bounds = if numerator.is_zero() || (floats[0].is_normal() && quotient.is_normal()) {
            let margin = quotient.abs() * RELATIVE_MARGIN;
            [quotient - margin, quotient + margin]
        } else {
            [f64::NEG_INFINITY, f64::INFINITY]
        };
        Fraction { bounds, numerator, denominator }
    }

    /// The numerator, which has the fraction's sign.
    #[inline]
    pub fn numerator(&self) -> &Integer {
        &self.numerator
    }

    /// The denominator, which is positive.
    #[inline]
    pub fn denominator(&self) -> &Integer {
        &self.denominator
    }

    /// A lower and an upper bound on the value.
    #[inline]
    pub fn bounds(&self) -> [f64; 2] {
        self.bounds
    }

    /// Returns bounds on `numerator / denominator`, or `None` if an estimate is too inaccurate.
    #[inline]
    pub fn bound_quotient([numerator, denominator]: [Estimate; 2]) -> Option<[f64; 2]> {
        // A normal quotient then has a relative error below 3 · `MAX_RELATIVE_ERROR`.
        let is_accurate = |part: Estimate| part.error() < part.value().abs() * MAX_RELATIVE_ERROR;
        let quotient = numerator.value() / denominator.value();
        let margin = quotient.abs() * (4.0 * MAX_RELATIVE_ERROR);
        (is_accurate(numerator) && is_accurate(denominator) && quotient.is_normal())
            .then_some([quotient - margin, quotient + margin])
    }

    /// Returns the nearest float, as [`Rational::to_f64`] does.
    pub fn to_f64(&self) -> f64 {
        self.numerator.div_to_f64(&self.denominator)
    }

    /// Returns the value in lowest terms.
    pub fn to_rational(&self) -> Rational {
        Rational::from(self.numerator.clone()) / Rational::from(self.denominator.clone())
    }
}

impl From<&Rational> for Fraction {
    fn from(value: &Rational) -> Fraction {
        let (numerator, denominator) = value.to_fraction();
        Fraction::new_unchecked(numerator, denominator)
    }
}

impl Ord for Fraction {
    #[inline]
    fn cmp(&self, other: &Fraction) -> Ordering {
        if self.bounds[1] < other.bounds[0] {
            Ordering::Less
        } else if self.bounds[0] > other.bounds[1] {
            Ordering::Greater
        } else if self.denominator == other.denominator {
            self.numerator.cmp(&other.numerator)
        } else {
            (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
        }
    }
}

impl PartialOrd for Fraction {
    #[inline]
    fn partial_cmp(&self, other: &Fraction) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Fraction {
    #[inline]
    fn eq(&self, other: &Fraction) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Fraction {}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn nearly_equal_fractions_compare_exactly(
            (numerator, denominator) in (any::<i64>(), 1..i64::MAX),
            shifts in [0..1200_u64, 0..1200],
            (factor, perturbation) in (1..1000_i32, -1..=1_i32),
        ) {
            let numerator = &Integer::from(numerator) << shifts[0];
            let denominator = &Integer::from(denominator) << shifts[1];
            let factor = Integer::from(-factor);
            let near = Fraction::new(&numerator * &factor + Integer::from(perturbation), &denominator * &factor);
            let (a, b) = (Fraction::new(numerator, denominator).unwrap(), near.unwrap());
            prop_assert_eq!(a.cmp(&b), perturbation.cmp(&0));
        }
    }
}
