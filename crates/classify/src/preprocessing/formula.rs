//! The kinds of derived feature, and how each is named and evaluated.

use super::{logarithm, quotient};
use crate::{Rational, Sign};

/// How a derived [`Feature`](crate::Feature) is computed from its columns, here A and B.
///
/// The values are the same on every platform.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formula {
    /// The logarithm of A plus a constant. It is defined where that sum is positive.
    ///
    /// The sum, as a reduced fraction, is split into its prime factors below 1,000 and a cofactor.
    /// The natural logarithm of each part is rounded to 12 decimals, and these are added exactly.
    /// For another base, the result is divided by the base's logarithm, computed the same way. So
    /// the steps of a dilution series are exactly equal, and rows that are collinear in log space
    /// stay collinear.
    Logarithm {
        /// The base.
        base: Base,
        /// The constant that is added to A.
        added: Rational,
    },
    /// A divided by B. It is defined where B is not zero.
    #[non_exhaustive]
    Quotient {
        /// Whether it is rounded to 12 significant digits, with halves away from zero. It is
        /// rounded if the exact quotients of the training rows have no short common denominator.
        is_rounded: bool,
    },
    /// A times B, exactly.
    Product,
    /// 1 if `A relation limit` is true, and otherwise 0.
    Threshold {
        /// The comparison operator.
        relation: Relation,
        /// The constant that A is compared with, exactly.
        limit: Rational,
    },
}

/// The base of a [logarithm](Formula::Logarithm).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    /// Euler's number, for the natural logarithm.
    E,
    /// 2.
    Two,
    /// 10.
    Ten,
}

/// How a [threshold](Formula::Threshold) compares a value with its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `<`.
    Below,
    /// `<=`.
    AtMost,
    /// `>=`.
    AtLeast,
    /// `>`.
    Above,
}

impl Base {
    pub(crate) const ALL: [Base; 3] = [Base::E, Base::Two, Base::Ten];

    /// The logarithm's name: `ln`, `log2` or `log10`.
    pub fn name(self) -> &'static str {
        match self {
            Base::E => "ln",
            Base::Two => "log2",
            Base::Ten => "log10",
        }
    }
}

impl Relation {
    pub(crate) const ALL: [Relation; 4] =
        [Relation::Below, Relation::AtMost, Relation::AtLeast, Relation::Above];

    /// `<`, `<=`, `>=` or `>`.
    pub fn symbol(self) -> &'static str {
        match self {
            Relation::Below => "<",
            Relation::AtMost => "<=",
            Relation::AtLeast => ">=",
            Relation::Above => ">",
        }
    }

    /// The symbol in a rule's text.
    pub(crate) fn unicode_symbol(self) -> char {
        match self {
            Relation::Below => '<',
            Relation::AtMost => '≤',
            Relation::AtLeast => '≥',
            Relation::Above => '>',
        }
    }

    pub(crate) fn negated(self) -> Relation {
        match self {
            Relation::Below => Relation::AtLeast,
            Relation::AtMost => Relation::Above,
            Relation::AtLeast => Relation::Below,
            Relation::Above => Relation::AtMost,
        }
    }

    fn is_satisfied(self, value: &Rational, limit: &Rational) -> bool {
        match self {
            Relation::Below => value < limit,
            Relation::AtMost => value <= limit,
            Relation::AtLeast => value >= limit,
            Relation::Above => value > limit,
        }
    }
}

impl Formula {
    /// Returns the formula in the syntax of `--features`. A unary formula ignores `b`.
    pub(crate) fn format_name(&self, a: &str, b: &str) -> String {
        match self {
            Formula::Logarithm { base, added } => match added.sign() {
                Sign::Zero => format!("{}({a})", base.name()),
                Sign::Positive => format!("{}({a}+{added})", base.name()),
                Sign::Negative => format!("{}({a}{added})", base.name()),
            },
            Formula::Quotient { .. } => format!("{a}/{b}"),
            Formula::Product => format!("{a}*{b}"),
            Formula::Threshold { relation, limit } => format!("{a}{}{limit}", relation.symbol()),
        }
    }

    /// Returns `None` where the formula is undefined. A unary formula ignores `b`.
    #[inline]
    pub(crate) fn evaluate(&self, a: &Rational, b: &Rational) -> Option<Rational> {
        match self {
            Formula::Logarithm { base, added } if added.is_zero() => {
                logarithm::compute_rounded(a, *base)
            }
            Formula::Logarithm { base, added } => logarithm::compute_rounded(&(a + added), *base),
            Formula::Quotient { is_rounded: true } => quotient::compute_rounded(a, b),
            Formula::Quotient { is_rounded: false } => a.checked_div(b),
            Formula::Product => Some(a * b),
            Formula::Threshold { relation, limit } => {
                Some(u8::from(relation.is_satisfied(a, limit)).into())
            }
        }
    }
}
