//! Exact decimals and their printed lengths.

use crate::{Integer, Rational};

/// `mantissa · 10^exponent`, where a non-zero `mantissa` has no trailing zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Decimal {
    mantissa: Integer,
    exponent: i64,
}

pub(super) fn power_of_ten(exponent: i64) -> Rational {
    let step = exponent.clamp(-4096, 4096);
    let power = Rational::from_decimal(1, step as i16);
    if step == exponent { power } else { power * power_of_ten(exponent - step) }
}

/// Returns the exponent of the leading digit, or 0 for zero.
pub(super) fn floor_log10(value: &Rational) -> i64 {
    if value.is_zero() {
        return 0;
    }
    let abs = value.abs();
    let float = value.to_f64().abs();
    let lower_bound = if float.is_normal() {
        float.log10() - 1.0
    } else {
        let (numerator, denominator) = value.to_fraction();
        (numerator.bits() as f64 - denominator.bits() as f64 - 1.0) * std::f64::consts::LOG10_2
    };
    let mut exponent = lower_bound.floor() as i64;
    while power_of_ten(exponent + 1) <= abs {
        exponent += 1;
    }
    exponent
}

/// Returns `None` if the decimal expansion of `value` is infinite.
pub(super) fn count_decimal_places(value: &Rational) -> Option<i64> {
    let mut denominator = value.to_fraction().1;
    let mut places = 0;
    while denominator != Integer::ONE {
        let factor = Some(denominator.gcd(&10.into())).filter(|factor| *factor != Integer::ONE)?;
        (denominator, places) = (denominator / factor, places + 1);
    }
    Some(places)
}

/// Returns `value / 10^exponent`, rounded to the nearest integer.
fn divide_by_power_of_ten_rounded(value: &Rational, exponent: i64) -> Integer {
    floor(&(value * power_of_ten(-exponent) + Rational::from_decimal(5, -1)))
}

/// Verifies a float estimate, which is faster than dividing. A ROC curve calls this for each point.
pub(super) fn floor(value: &Rational) -> Integer {
    let estimate = i64::from(value.to_f64().floor() as i32);
    let is_exact = Rational::from(estimate) <= *value && *value < Rational::from(estimate + 1);
    if is_exact { estimate.into() } else { value.floor() }
}

impl Decimal {
    pub fn new(mut mantissa: Integer, mut exponent: i64) -> Decimal {
        let ten = Integer::from(10);
        while !mantissa.is_zero() && (&mantissa % &ten).is_zero() {
            (mantissa, exponent) = (mantissa / &ten, exponent + 1);
        }
        Decimal { mantissa, exponent }
    }

    /// Returns the multiple of `10^exponent` nearest to `value`.
    pub fn round(value: &Rational, exponent: i64) -> Decimal {
        Decimal::new(divide_by_power_of_ten_rounded(value, exponent), exponent)
    }

    /// Yields infinitely many numbers within a positive `radius` of `centre`, shortest first.
    pub fn generate_near(centre: Rational, radius: Rational) -> impl Iterator<Item = Decimal> {
        // The interval holds at most one multiple of this power, and so of any higher one.
        let coarsest = floor_log10(&(&radius + &radius)) + 1;
        let with_exponent = move |exponent: i64| {
            let nearest = divide_by_power_of_ten_rounded(&centre, exponent);
            let error = Rational::from(nearest.clone()) * power_of_ten(exponent) - &centre;
            // If the nearest is too far, so are its neighbours.
            let steps: &[i32] = if error.abs() <= radius { &[0, 1, -1] } else { &[] };
            let radius = radius.clone();
            let is_near = move |&&step: &&i32| {
                (Rational::from(step) * power_of_ten(exponent) + &error).abs() <= radius
            };
            let number = move |&step: &i32| Decimal::new(&nearest + Integer::from(step), exponent);
            steps.iter().filter(is_near).map(number)
        };
        (0..).map(move |finer| coarsest - finer).flat_map(with_exponent)
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub fn has_more_places_than(&self, places: i64) -> bool {
        !self.is_zero() && self.exponent < -places
    }

    pub fn value(&self) -> Rational {
        Rational::from(self.mantissa.clone()) * power_of_ten(self.exponent)
    }

    /// The exponents of the last and the first significant digit.
    pub fn exponent_range(&self) -> [i64; 2] {
        [self.exponent, self.exponent + self.mantissa.abs().to_string().len() as i64 - 1]
    }

    /// The length of `self · 10^shift` in a rule, which omits a coefficient of 1.
    pub fn compute_printed_length(&self, shift: i64) -> i64 {
        let [last, first] = self.exponent_range().map(|exponent| exponent + shift);
        if self.is_zero() || (last == 0 && self.mantissa.bits() == 1) {
            return 0;
        }
        first.max(0) - last.min(0) + 1 + i64::from(last < 0)
    }
}
