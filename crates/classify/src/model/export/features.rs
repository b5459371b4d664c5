//! Compiles each feature to an expression over raw columns, with guards that test whether it is
//! defined.

use super::levels::parse_number;
use super::syntax::{InputColumn, InputConversion, Syntax};
use crate::parsing::{DecimalSeparator, ParseOptions, Unit};
use crate::{Base, Error, Feature, Formula, Rational, Sign};

/// In floating point, the argument of `ln(A+N)` must exceed |N| times 10 to this power. That bounds
/// the cancellation in the sum.
const MIN_LOGARITHM_ARGUMENT_EXPONENT: i16 = -4;

pub struct FeatureExpression {
    /// A condition for an indicator. Otherwise a number that needs no parentheses after a
    /// coefficient.
    pub code: String,
    pub kind: ValueKind,
}

/// The kind of expression, which determines its rounding error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    /// 0 or 1.
    Indicator,
    /// An unconverted column, which may have an integer type.
    Column,
    /// A product or a quotient that the model does not round.
    Exact,
    RoundedQuotient,
    Logarithm,
}

/// Collects the inputs and the guards of the features that it compiles.
pub struct FeatureCompiler<'a> {
    pub syntax: &'a dyn Syntax,
    pub parse_options: &'a ParseOptions,
    /// Whether the caller declared that the target's reader interprets thousands points correctly.
    has_plain_numbers: bool,
    pub inputs: Vec<InputColumn>,
    pub guards: Vec<String>,
}

impl<'a> FeatureCompiler<'a> {
    pub fn new(
        syntax: &'a dyn Syntax,
        parse_options: &'a ParseOptions,
        has_plain_numbers: bool,
    ) -> FeatureCompiler<'a> {
        FeatureCompiler {
            syntax,
            parse_options,
            has_plain_numbers,
            inputs: Vec::new(),
            guards: Vec::new(),
        }
    }

    pub fn compile(&mut self, feature: &Feature) -> Result<FeatureExpression, Error> {
        if let Some(one) = feature.one() {
            return Ok(FeatureExpression {
                code: self.compile_indicator(feature, one)?,
                kind: ValueKind::Indicator,
            });
        }
        let syntax = self.syntax;
        let [first, last] = feature.operands();
        let format_guard = match feature.formula() {
            Some(Formula::Threshold { .. }) => Syntax::format_is_comparable,
            _ => Syntax::format_is_number,
        };
        let first = self.compile_numeric_column(first, format_guard)?;
        let last = self.compile_numeric_column(last, format_guard)?;
        let real = syntax.format_cast_to_real(&first);
        let last_real = syntax.format_cast_to_real(&last);
        let (code, kind) = match feature.formula() {
            None => (first, ValueKind::Column),
            Some(Formula::Product) => (format!("({real} * {last_real})"), ValueKind::Exact),
            Some(Formula::Quotient { is_rounded }) => {
                self.add_not_equal_guard(&last, &Rational::ZERO)?;
                let kind = if *is_rounded { ValueKind::RoundedQuotient } else { ValueKind::Exact };
                (format!("({real} / {last_real})"), kind)
            }
            Some(Formula::Threshold { relation, limit }) => {
                (syntax.format_comparison(&first, relation.symbol(), limit)?, ValueKind::Indicator)
            }
            Some(Formula::Logarithm { base, added }) => {
                (self.compile_logarithm(&first, *base, added)?, ValueKind::Logarithm)
            }
        };
        Ok(FeatureExpression { code, kind })
    }

    fn compile_logarithm(
        &mut self,
        value: &str,
        base: Base,
        added: &Rational,
    ) -> Result<String, Error> {
        let margin = match self.syntax.is_exact() {
            true => Rational::ZERO,
            false => added.abs() * Rational::from_decimal(1, MIN_LOGARITHM_ARGUMENT_EXPONENT),
        };
        self.add_guard(self.syntax.format_comparison(value, ">", &(margin - added))?);
        let ln = self.syntax.keywords().ln;
        let real = self.syntax.format_cast_to_real(value);
        let magnitude = self.syntax.format_number(&added.abs())?;
        let natural_log = match added.sign() {
            Sign::Zero => format!("{ln}({real})"),
            Sign::Positive => format!("{ln}({real} + {magnitude})"),
            Sign::Negative => format!("{ln}({real} - {magnitude})"),
        };
        // `LN` is the only logarithm that has the same name in all databases.
        Ok(match base {
            Base::E => natural_log,
            Base::Two => format!("({natural_log} / {ln}(2))"),
            Base::Ten => format!("({natural_log} / {ln}(10))"),
        })
    }

    fn compile_numeric_column(
        &mut self,
        source: &Feature,
        format_guard: impl Fn(&'a dyn Syntax, &str) -> String,
    ) -> Result<String, Error> {
        let column = source.column();
        let number_format = source.number_format();
        self.add_column_guard(column, parse_number(column).is_some())?;
        let value = self.register_input(column, InputConversion::Number)?;
        self.add_guard(format_guard(self.syntax, &value));
        if number_format.decimal_separator == Some(DecimalSeparator::Comma) {
            let cell = self.register_input(column, InputConversion::None)?;
            self.add_guards(self.syntax.format_has_no_thousands_point(&cell));
            if number_format.has_thousands_separator && !self.has_plain_numbers {
                self.add_thousands_point_guard(&value);
            }
        }
        if number_format.unit == Some(Unit::Symbol('%')) {
            self.add_guards(self.syntax.format_has_no_percent_format(&value));
        }
        for text in self.parse_options.list_missing_tokens(column) {
            if let Some(sentinel) = parse_number(text) {
                self.add_not_equal_guard(&value, &sentinel)?;
            }
        }
        Ok(value)
    }

    /// Requires that `column` names exactly one column. `accepts_name` is whether the other guards
    /// accept that name as a value.
    pub fn add_column_guard(&mut self, column: &str, accepts_name: bool) -> Result<(), Error> {
        self.add_guards(self.syntax.format_has_column(column, accepts_name)?);
        Ok(())
    }

    pub fn register_input(
        &mut self,
        column: &str,
        conversion: InputConversion,
    ) -> Result<String, Error> {
        let input = InputColumn { column: column.into(), conversion };
        let index =
            self.inputs.iter().position(|existing| *existing == input).unwrap_or_else(|| {
                self.inputs.push(input.clone());
                self.inputs.len() - 1
            });
        self.syntax.format_input(index, &input)
    }

    /// Rejects a magnitude in [1, 1000), which is what a reader of decimal points makes of `5.300`.
    fn add_thousands_point_guard(&mut self, value: &str) {
        let magnitude = format!("{}({value})", self.syntax.keywords().abs);
        let tests = [format!("{magnitude} < 1"), format!("{magnitude} >= 1000")];
        self.add_guard(self.syntax.format_disjunction(&tests));
    }

    fn add_not_equal_guard(&mut self, value: &str, number: &Rational) -> Result<(), Error> {
        let not_equal = self.syntax.keywords().not_equal;
        self.add_guard(self.syntax.format_comparison(value, not_equal, number)?);
        Ok(())
    }

    fn add_guards(&mut self, tests: impl IntoIterator<Item = String>) {
        tests.into_iter().for_each(|test| self.add_guard(test));
    }

    pub fn add_guard(&mut self, test: String) {
        if !self.guards.contains(&test) {
            self.guards.push(test);
        }
    }
}
