//! Formats the region as inequalities that keep the boundary blue despite rounding.
//!
//! Coefficients and data are both short decimals, so new rows often lie exactly on a plane, and in
//! floating point 0.1 + 0.2 ≤ 0.3 is false. So each threshold is relaxed by a bound on the error of
//! its sum. Every blue row stays blue, and a red row turns blue only within a few such bounds of
//! the plane.
//!
//! Let S be the sum of the terms' magnitudes. Near the plane, the threshold's magnitude is at most
//! S.
//!
//! - A term has at most five roundings, the sum five more and the threshold two: below 2·10⁻¹⁵·S in total.
//!   A spreadsheet truncates each coefficient and threshold to 15 digits: a relative error below 10⁻¹⁴.
//!   SQLite rounds each of a term's two columns to 15 digits, with the same bound.
//! - The model's rounded quotient has 12 digits: a relative error of at most 5·10⁻¹².
//! - The model's logarithm has an error below 5·10⁻¹¹, for a decimal of 17 digits and 30 decimal places.
//!   Cancellation in its argument multiplies the column's error by at most 10⁴, which adds below 8·10⁻¹¹.
//!
//! Each constant below is at least 1.5 times its error, because a bound is rounded to one digit.

use super::features::{FeatureExpression, ValueKind};
use super::numbers::{is_integer, is_short_decimal, round_to_one_digit};
use super::syntax::Syntax;
use crate::{Error, Hyperplane, Model, Rational, Sign};

/// A mantissa and a decimal exponent. The first two are relative to a term, the last to its
/// coefficient.
const FLOAT_RELATIVE_ERROR: (i64, i16) = (33, -15);
const QUOTIENT_RELATIVE_ERROR: (i64, i16) = (1, -11);
const LOGARITHM_ABSOLUTE_ERROR: (i64, i16) = (2, -10);

/// Formats the inequalities of each convex part of the region.
pub fn format_conjunctions(
    model: &Model,
    expressions: &[FeatureExpression],
    syntax: &dyn Syntax,
) -> Result<Vec<Vec<String>>, Error> {
    let rule = model.rule();
    let mut conjunctions = vec![rule.planes().to_vec()];
    if rule.shape().is_double() && rule.planes().len() > 1 {
        conjunctions.push(rule.planes().iter().map(Hyperplane::reversed).collect());
    }
    // A scorecard keeps its coefficients, so that they match the printed points.
    let is_scorecard = model.training().constraints().points().is_some();
    let format_plane = |plane| {
        let inequality = Inequality::new(plane, expressions);
        if is_scorecard { inequality } else { inequality.normalize_sign() }.format(syntax)
    };
    conjunctions.iter().map(|planes| planes.iter().map(format_plane).collect()).collect()
}

/// The positive side of a plane.
struct Inequality<'a> {
    /// At least one term. Every coefficient is nonzero.
    terms: Vec<(Rational, &'a FeatureExpression)>,
    is_at_least: bool,
    threshold: Rational,
}

impl<'a> Inequality<'a> {
    fn new(plane: &Hyperplane, expressions: &'a [FeatureExpression]) -> Inequality<'a> {
        let terms = plane.normal().iter().cloned().zip(expressions);
        let terms = Vec::from_iter(terms.filter(|(coefficient, _)| !coefficient.is_zero()));
        let threshold = match terms.iter().all(is_integer_indicator_term) {
            true => (-plane.offset()).ceil().into(),
            false => -plane.offset(),
        };
        Inequality { terms, is_at_least: true, threshold }
    }

    /// Makes the first coefficient positive. A single term gets coefficient 1 if the threshold
    /// stays short.
    fn normalize_sign(self) -> Inequality<'a> {
        let first = self.terms[0].0.clone();
        let drops_coefficient =
            self.terms.len() == 1 && is_short_decimal(&(&self.threshold / &first));
        let divisor = if drops_coefficient { first.clone() } else { &first / first.abs() };
        Inequality {
            terms: self
                .terms
                .into_iter()
                .map(|(coefficient, expression)| (coefficient / &divisor, expression))
                .collect(),
            is_at_least: first.sign() == Sign::Positive,
            threshold: self.threshold / divisor,
        }
    }

    fn format(&self, syntax: &dyn Syntax) -> Result<String, Error> {
        let (relation, tolerance_sign) = if self.is_at_least { (">=", "-") } else { ("<=", "+") };
        if let Some(column) = self.as_single_column() {
            return syntax.format_comparison(column, relation, &self.threshold);
        }
        let next_line = format!("{}  ", syntax.keywords().line_break);
        // An indicator's test is long, so each term gets a line.
        let has_indicator = self.terms.iter().any(|(_, value)| value.kind == ValueKind::Indicator);
        let separator = if has_indicator { &next_line } else { " " };
        let sum = self.format_sum(separator, syntax)?;
        let threshold = syntax.format_number(&self.threshold)?;
        let mut code = format!("{sum}{separator}{relation} {threshold}");
        let bounds = self.format_error_bounds(syntax)?;
        if !bounds.is_empty() {
            code += &format!(
                "{next_line}{tolerance_sign} {}",
                bounds.join(&format!(" {tolerance_sign} "))
            );
            code += &syntax.format_comment("for rounding");
        }
        Ok(code)
    }

    fn format_sum(&self, separator: &str, syntax: &dyn Syntax) -> Result<String, Error> {
        let mut sum = String::new();
        for (coefficient, FeatureExpression { code, kind }) in &self.terms {
            sum += &match (sum.is_empty(), coefficient.sign()) {
                (true, Sign::Negative) => "- ".into(),
                (true, _) => String::new(),
                (false, Sign::Negative) => format!("{separator}- "),
                (false, _) => format!("{separator}+ "),
            };
            let code = match kind {
                ValueKind::Column => &syntax.format_cast_to_real(code),
                _ => code,
            };
            sum += &match (kind, coefficient.abs()) {
                (ValueKind::Indicator, magnitude) => {
                    syntax.format_indicator_term(&magnitude, code)?
                }
                (_, magnitude) if magnitude != Rational::ONE => {
                    format!("{} * {code}", syntax.format_number(&magnitude)?)
                }
                _ => code.clone(),
            };
        }
        Ok(sum)
    }

    /// Formats the terms of a bound on the sum's rounding error.
    fn format_error_bounds(&self, syntax: &dyn Syntax) -> Result<Vec<String>, Error> {
        let has_float_error = !syntax.is_exact() && !self.is_exact_in_floats();
        let mut bounds = Vec::new();
        let mut constant = Rational::ZERO;
        for (coefficient, FeatureExpression { code, kind }) in &self.terms {
            let (digits, exponent) = match kind {
                ValueKind::Logarithm => LOGARITHM_ABSOLUTE_ERROR,
                ValueKind::RoundedQuotient => QUOTIENT_RELATIVE_ERROR,
                ValueKind::Indicator | ValueKind::Column | ValueKind::Exact if has_float_error => {
                    FLOAT_RELATIVE_ERROR
                }
                ValueKind::Indicator | ValueKind::Column | ValueKind::Exact => continue,
            };
            let bound = coefficient.abs() * Rational::from_decimal(digits, exponent);
            if let ValueKind::Indicator | ValueKind::Logarithm = kind {
                constant += bound;
            } else {
                bounds.push(format!(
                    "{} * {}({code})",
                    syntax.format_number(&round_to_one_digit(&bound))?,
                    syntax.keywords().abs
                ));
            }
        }
        if !constant.is_zero() {
            bounds.push(syntax.format_number(&round_to_one_digit(&constant))?);
        }
        Ok(bounds)
    }

    /// Returns the column, if the inequality compares just that with a short threshold. Rounding
    /// preserves their order.
    fn as_single_column(&self) -> Option<&str> {
        match &self.terms[..] {
            [(coefficient, FeatureExpression { code, kind: ValueKind::Column })]
                if *coefficient == Rational::ONE && is_short_decimal(&self.threshold) =>
            {
                Some(code)
            }
            _ => None,
        }
    }

    /// Returns whether the sum is of small integers, which is exact in floats.
    fn is_exact_in_floats(&self) -> bool {
        is_short_decimal(&self.threshold) && self.terms.iter().all(is_integer_indicator_term)
    }
}

fn is_integer_indicator_term((coefficient, value): &(Rational, &FeatureExpression)) -> bool {
    value.kind == ValueKind::Indicator
        && is_integer(coefficient)
        && coefficient.abs() < Rational::from_decimal(1, 12)
}
