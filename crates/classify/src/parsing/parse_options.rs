//! How a model's training table was parsed, so that later tables are parsed the same way.

use std::collections::{BTreeMap, BTreeSet};

use super::missing::is_missing_number;
use super::number_parser::{DecimalSeparator, NumberLiteral, SeparatorEvidence};
use super::text::is_one_of;
use crate::Rational;

/// The options that apply to a whole table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ParseOptions {
    /// The column count, if the table had no header and its columns are identified by index.
    pub headerless_column_count: Option<usize>,
    /// Whether names such as `t` and `T` were different columns.
    pub has_exact_names: bool,
    /// The texts that the user declared missing in every column.
    pub missing_tokens: Vec<String>,
    /// The texts that the user declared missing in one column, by column name.
    pub column_missing_tokens: BTreeMap<String, BTreeSet<String>>,
    /// Whether the user declared that values such as -999 are real numbers.
    pub keeps_sentinels: bool,
}

impl ParseOptions {
    /// Returns the texts that the user declared missing in `column`, or in every column.
    pub fn list_missing_tokens(&self, column: &str) -> impl Iterator<Item = &String> + use<'_> {
        self.missing_tokens
            .iter()
            .chain(self.column_missing_tokens.get(column).into_iter().flatten())
    }

    /// Moves the missing-value codes of each old column in `renames` to its new name.
    pub(crate) fn rename_columns<'a>(&mut self, renames: impl Iterator<Item = (&'a str, &'a str)>) {
        let old_tokens = self.column_missing_tokens.clone();
        for (old_name, new_name) in renames {
            match old_tokens.get(old_name) {
                Some(tokens) => self.column_missing_tokens.insert(new_name.into(), tokens.clone()),
                None => self.column_missing_tokens.remove(new_name),
            };
        }
    }
}

/// The format of a numeric column, which resolves ambiguous numbers in later tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NumberFormat {
    /// The decimal separator, or `None` if it was a point and that is the file type's default.
    pub decimal_separator: Option<DecimalSeparator>,
    /// Whether the other of point and comma separated thousands.
    pub has_thousands_separator: bool,
    /// The unit that the numbers showed, if any.
    pub unit: Option<Unit>,
    /// Whether a dash meant zero, as in accounting, rather than a missing value.
    pub dash_is_zero: bool,
}

/// The unit of a numeric column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// A per cent or currency symbol, which does not scale the value: `5%` is 5.
    Symbol(char),
    /// A workbook's percentage format, which displays 5% and stores 0.05.
    Fraction,
}

impl Unit {
    /// Returns the value that represents 100% in this unit, or `None` for a currency.
    fn units_per_one(self) -> Option<u32> {
        match self {
            Unit::Fraction => Some(1),
            Unit::Symbol('%') => Some(100),
            Unit::Symbol('‰') => Some(1000),
            Unit::Symbol(_) => None,
        }
    }

    /// Returns the symbol to show in messages.
    pub fn symbol(self) -> char {
        match self {
            Unit::Fraction => '%',
            Unit::Symbol(symbol) => symbol,
        }
    }
}

impl NumberFormat {
    /// Converts `value` from `unit` to this column's unit. A currency symbol may be absent on
    /// either side. A per cent sign may not, since both 5 and 0.05 could mean 5%.
    ///
    /// # Errors
    ///
    /// If the units are incompatible, a message to append to the cell's text: `is in $, and …`.
    pub fn convert_unit(self, value: Rational, unit: Option<Unit>) -> Result<Rational, String> {
        let (expected_unit, actual_unit) = match (self.unit, unit) {
            (Some(expected), Some(actual)) if expected != actual => (expected, actual),
            (Some(expected), None) if expected.units_per_one().is_some() && !value.is_zero() => {
                let symbol = expected.symbol();
                return Err(format!(
                    "has no {symbol} sign, but the model was fitted to numbers in {symbol}, so its \
                     scale is unknown; write the column with the sign, as in 5{symbol}"
                ));
            }
            (None, Some(actual)) if actual.units_per_one().is_some() => {
                let symbol = actual.symbol();
                return Err(format!(
                    "is in {symbol}, but the model was fitted to numbers without a {symbol} sign, \
                     so its scale is unknown; write the column as in the training table"
                ));
            }
            _ => return Ok(value),
        };
        match expected_unit.units_per_one().zip(actual_unit.units_per_one()) {
            Some((expected_scale, actual_scale)) => {
                Ok(value * Rational::from(expected_scale) / Rational::from(actual_scale))
            }
            None => Err(format!(
                "is in {}, and the model was fitted to numbers in {}; convert the column",
                actual_unit.symbol(),
                expected_unit.symbol()
            )),
        }
    }

    /// Parses a single `text` in this format, where no file is available to infer the separator
    /// from.
    ///
    /// # Errors
    ///
    /// A message to append to the text, such as `is not a number`.
    pub fn parse_value(self, text: &str) -> Result<Rational, String> {
        let Some(literal) = NumberLiteral::parse(text) else {
            return match is_missing_number(text) {
                true if self.dash_is_zero && is_one_of(text, &["-"]) => Ok(Rational::ZERO),
                true => Err("is a missing value".into()),
                false => Err("is not a number".into()),
            };
        };
        let separator = match (literal.evidence, self.decimal_separator) {
            (SeparatorEvidence::Only(separator), _) | (_, Some(separator)) => separator,
            (SeparatorEvidence::Ambiguous(DecimalSeparator::Comma), None) => {
                return Err(
                    "is ambiguous: its comma may start decimals or separate thousands".into()
                );
            }
            (_, None) => DecimalSeparator::Point,
        };
        let value = literal
            .to_rational(separator)
            .map_err(|_| "has too many digits or too large an exponent")?;
        self.convert_unit(value, literal.unit.map(Unit::Symbol))
    }
}
