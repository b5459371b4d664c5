use crate::Rational;

/// An invalid number or plane.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is neither a decimal nor a fraction `p/q`.
    #[error("not a number: write a decimal such as -1.5e3, or a fraction such as 7/3")]
    NotANumber,
    /// The text has more than [`Rational::MAX_DIGITS`] digits.
    #[error("a number may have at most {} digits", Rational::MAX_DIGITS)]
    TooManyDigits,
    /// The text's exponent is beyond [`Rational::MAX_EXPONENT`].
    #[error("a number's exponent must be within ±{}", Rational::MAX_EXPONENT)]
    ExponentTooLarge,
    /// A fraction has the denominator zero.
    #[error("the denominator is zero")]
    ZeroDenominator,
    /// A float is NaN or infinite.
    #[error("NaN and infinity have no exact value")]
    NotFinite,
    /// A plane's normal is the zero vector.
    #[error("the plane's normal is zero")]
    ZeroNormal,
}
