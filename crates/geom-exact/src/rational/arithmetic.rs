//! Operators: in the compact form while the result fits it, and otherwise on fractions.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_rational::Ratio;

use super::Rational;
use super::compact::CompactRational;
use crate::Integer;
use crate::integer::arithmetic::impl_owned_operands;

macro_rules! operator {
    ($operator:ident, $method:ident, $compact_method:expr, $ratio_method:expr) => {
        impl $operator for &Rational {
            type Output = Rational;
            fn $method(self, other: &Rational) -> Rational {
                match self
                    .as_compact()
                    .zip(other.as_compact())
                    .and_then(|(a, b)| $compact_method(a, b))
                {
                    Some(result) => Rational::from_compact(result),
                    None => {
                        Rational::from_ratio($ratio_method(&*self.to_ratio(), &*other.to_ratio()))
                    }
                }
            }
        }
        impl_owned_operands!(Rational, $operator, $method);
    };
}
operator!(Add, add, CompactRational::checked_add, |a, b| add_ratios(a, b, Add::add));
operator!(Sub, sub, CompactRational::checked_sub, |a, b| add_ratios(a, b, Sub::sub));
operator!(Mul, mul, CompactRational::checked_mul, Mul::mul);

/// Adds or subtracts, as `combine` does, by Henrici's method (Knuth, TAOCP 4.5.1). Each GCD has an
/// operand no longer than the shorter denominator, so adding a short term to a long sum is linear.
fn add_ratios(
    a: &Ratio<Integer>,
    b: &Ratio<Integer>,
    combine: fn(Integer, Integer) -> Integer,
) -> Ratio<Integer> {
    let common_factor = a.denom().gcd(b.denom());
    let a_cofactor = a.denom() / &common_factor;
    let numerator = combine(a.numer() * (b.denom() / &common_factor), b.numer() * &a_cofactor);
    let divisor = numerator.gcd(&common_factor);
    Ratio::new_raw(numerator / &divisor, a_cofactor * (b.denom() / &divisor))
}

impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: &Rational) -> Rational {
        Rational::from_ratio(match self.as_compact().zip(other.as_compact()) {
            // With common exponents the quotient needs one GCD, where two `Ratio`s would need three.
            Some((a, b)) => {
                let unit = a.common_unit(b);
                Ratio::new(a.rescale(unit), b.rescale(unit))
            }
            None => self.to_ratio().as_ref() / &*other.to_ratio(),
        })
    }
}
impl_owned_operands!(Rational, Div, div);

macro_rules! assignment {
    ($assignment:ident, $assign:ident, $method:ident) => {
        impl $assignment<&Rational> for Rational {
            fn $assign(&mut self, other: &Rational) {
                *self = (&*self).$method(other);
            }
        }
        impl $assignment for Rational {
            fn $assign(&mut self, other: Rational) {
                self.$assign(&other);
            }
        }
    };
}
assignment!(AddAssign, add_assign, add);
assignment!(SubAssign, sub_assign, sub);
assignment!(MulAssign, mul_assign, mul);
assignment!(DivAssign, div_assign, div);

impl Rational {
    /// The quotient, or `None` if `divisor` is zero.
    pub fn checked_div(&self, divisor: &Rational) -> Option<Rational> {
        (!divisor.is_zero()).then(|| self / divisor)
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        self * Rational::from(-1)
    }
}

impl Neg for Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        -&self
    }
}

impl Sum for Rational {
    fn sum<I: Iterator<Item = Rational>>(terms: I) -> Rational {
        terms.fold(Rational::ZERO, |sum, term| sum + term)
    }
}
