//! A plane over any number of features.

use std::fmt;
use std::sync::OnceLock;

use geom_exact::Estimate;

use crate::{Error, Integer, NumberError, Rational, Sign};

/// A normal and an offset.
type Coefficients = (Vec<Rational>, Rational);

/// The function `normal · values + offset`, with one entry of the normal for each feature.
///
/// Equality compares the coefficients, so a hyperplane differs from its multiples.
#[derive(Clone)]
pub struct Hyperplane {
    normal: Vec<Rational>,
    offset: Rational,
    estimates: (Vec<Estimate>, Estimate),
    /// A positive multiple with integer coefficients, if the common denominator is long.
    integer_multiple: OnceLock<Option<Box<Coefficients>>>,
}

impl Hyperplane {
    /// Reducing a fraction with more bits than this is slow.
    pub(crate) const SLOW_GCD_BITS: u64 = 1024;

    /// Creates the hyperplane `normal · values + offset = 0`.
    ///
    /// # Errors
    ///
    /// [`Error::Number`] if every entry of the normal is zero.
    pub fn new(normal: Vec<Rational>, offset: impl Into<Rational>) -> Result<Hyperplane, Error> {
        if normal.iter().all(Rational::is_zero) {
            return Err(NumberError::ZeroNormal.into());
        }
        Ok(Hyperplane::with_nonzero_normal(normal, offset.into()))
    }

    pub(crate) fn with_nonzero_normal(normal: Vec<Rational>, offset: Rational) -> Hyperplane {
        let estimates = (normal.iter().map(Estimate::from).collect(), Estimate::from(&offset));
        Hyperplane { normal, offset, estimates, integer_multiple: OnceLock::new() }
    }

    /// The normal, which points to the positive side.
    pub fn normal(&self) -> &[Rational] {
        &self.normal
    }

    /// The value at the origin.
    pub fn offset(&self) -> &Rational {
        &self.offset
    }

    /// Returns the same hyperplane with its sides swapped.
    #[must_use]
    pub fn reversed(&self) -> Hyperplane {
        Hyperplane::with_nonzero_normal(self.normal.iter().map(|x| -x).collect(), -&self.offset)
    }

    /// Returns the normal and offset of a positive multiple that is fast to evaluate. Long
    /// denominators are cleared once, because each sum of such fractions would need a GCD.
    #[inline]
    pub(crate) fn scaled_coefficients(&self) -> (&[Rational], &Rational) {
        let integer_multiple = self.integer_multiple.get_or_init(|| self.clear_long_denominators());
        integer_multiple
            .as_deref()
            .map_or((&self.normal, &self.offset), |(normal, offset)| (normal, offset))
    }

    fn clear_long_denominators(&self) -> Option<Box<Coefficients>> {
        let denominators = self.normal.iter().chain([&self.offset]).map(|x| x.to_fraction().1);
        let lcm = denominators.fold(Integer::ONE, |lcm, next| &lcm / lcm.gcd(&next) * next);
        let clear_denominator = |number: &Rational| {
            let (numerator, denominator) = number.to_fraction();
            Rational::from(&lcm / denominator * numerator)
        };
        (lcm.bits() > Hyperplane::SLOW_GCD_BITS).then(|| {
            Box::new((
                self.normal.iter().map(clear_denominator).collect(),
                clear_denominator(&self.offset),
            ))
        })
    }

    /// Returns the exact value at `values` of the
    /// [`scaled_coefficients`](Self::scaled_coefficients).
    pub(crate) fn compute_scaled_value(&self, values: &[Rational]) -> Rational {
        let (normal, offset) = self.scaled_coefficients();
        normal.iter().zip(values).map(|(coefficient, x)| coefficient * x).sum::<Rational>() + offset
    }

    /// Returns the sign of the value at `values`. A floating-point filter nearly always decides it.
    #[inline]
    pub(crate) fn side(&self, values: &[Rational]) -> Sign {
        self.estimate_value(values)
            .sign()
            .unwrap_or_else(|| self.compute_scaled_value(values).sign())
    }

    /// Returns the value at `values` in floating point, with an error bound.
    #[inline]
    pub(crate) fn estimate_value(&self, values: &[Rational]) -> Estimate {
        let (normal, offset) = &self.estimates;
        let terms =
            normal.iter().zip(values).map(|(&coefficient, x)| coefficient * Estimate::from(x));
        terms.fold(*offset, |sum, term| sum + term)
    }
}

impl PartialEq for Hyperplane {
    fn eq(&self, other: &Hyperplane) -> bool {
        self.normal == other.normal && self.offset == other.offset
    }
}

impl Eq for Hyperplane {}

impl fmt::Debug for Hyperplane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Hyperplane");
        fields.field("normal", &self.normal).field("offset", &self.offset).finish()
    }
}
