//! The missing-value markers that the user or a model declares.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use redblue_classify::Rational;
use redblue_classify::parsing::{DecimalSeparator, NumberLiteral, SeparatorEvidence, is_one_of};

use super::{ColumnNames, Input, Table};
use crate::error::Result;
use crate::message::quote_text;

/// A set of markers.
#[derive(Clone, Debug, Default)]
pub struct MissingValues {
    texts: Vec<String>,
    /// The values of the numeric markers, so that `-999` also matches `-999.0`.
    numbers: Vec<Rational>,
}

impl MissingValues {
    pub fn new<'a>(
        markers: impl IntoIterator<Item = &'a str>,
        decimal: Option<DecimalSeparator>,
    ) -> MissingValues {
        let texts: Vec<String> = markers.into_iter().map(|text| text.trim().into()).collect();
        let numbers = texts.iter().filter_map(|text| parse_value(text, decimal)).collect();
        MissingValues { texts, numbers }
    }

    /// Returns the markers of all columns, for use before the column names are known.
    pub fn for_any_column(input: &Input, decimal: Option<DecimalSeparator>) -> MissingValues {
        let user_codes = input.missing.iter().flat_map(|text| split_column_code(text));
        let model_codes = input.model_options.iter().flat_map(|options| {
            options.column_missing_tokens.values().flatten().map(String::as_str)
        });
        let codes = user_codes.map(|(_, code)| code).chain(model_codes);
        MissingValues::new(list_table_markers(input).chain(codes), decimal)
    }

    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    /// Returns whether `cell` is a marker. `decimal_mark` is that of its column, if known.
    #[inline]
    pub fn contains(&self, cell: &str, decimal_mark: Option<DecimalSeparator>) -> bool {
        !self.is_empty()
            && (self.contains_text(cell) || self.contains_parsed_number(cell, decimal_mark))
    }

    pub fn contains_text(&self, cell: &str) -> bool {
        is_one_of(cell, &self.texts)
    }

    pub fn contains_number(&self, number: &Rational) -> bool {
        self.numbers.contains(number)
    }

    fn contains_parsed_number(&self, cell: &str, decimal_mark: Option<DecimalSeparator>) -> bool {
        !self.numbers.is_empty()
            && parse_value(cell, decimal_mark).is_some_and(|value| self.contains_number(&value))
    }
}

/// The markers of each column of a table.
#[derive(Clone, Debug)]
pub struct ColumnMissingValues {
    /// The markers that apply to every column.
    shared: MissingValues,
    /// For each column with codes of its own: `shared`, followed by those codes.
    by_column: BTreeMap<usize, MissingValues>,
}

impl ColumnMissingValues {
    /// Fails if the user declares a code for a column that is not in `columns`.
    pub fn new(
        input: &Input,
        columns: &ColumnNames,
        decimal: Option<DecimalSeparator>,
    ) -> Result<ColumnMissingValues> {
        let mut codes = Vec::new();
        for text in &input.missing {
            let candidates =
                split_column_code(text).map(|(name, code)| Ok((columns.find(name)?, code)));
            let resolved: Option<Result<_>> =
                candidates.reduce(|first: Result<_>, next| next.or(first));
            codes.extend(resolved.transpose().map_err(|error| {
                let text = quote_text(text);
                error.with_context(format_args!("{}: missing-value code {text}", input.name))
            })?);
        }
        if let Some(options) = &input.model_options {
            let may_be_number = input.user_supplied.features || input.user_supplied.label;
            for (name, tokens) in &options.column_missing_tokens {
                let column = columns.find_name(name, options.has_exact_names).ok();
                // A column that the model does not need may be absent.
                let column = column.or_else(|| columns.find(name).ok().filter(|_| may_be_number));
                codes.extend(tokens.iter().filter_map(|token| Some((column?, token.as_str()))));
            }
        }
        let by_column = codes.into_iter().into_group_map().into_iter().map(|(column, codes)| {
            (column, MissingValues::new(list_table_markers(input).chain(codes), decimal))
        });
        Ok(ColumnMissingValues {
            shared: MissingValues::new(list_table_markers(input), decimal),
            by_column: by_column.collect(),
        })
    }

    pub fn get(&self, column: usize) -> &MissingValues {
        self.by_column.get(&column).unwrap_or(&self.shared)
    }
}

impl Table {
    /// Returns whether `cell` matches a declared missing-value marker of `column`.
    #[inline]
    pub fn is_declared_missing(&self, column: usize, cell: &str) -> bool {
        self.missing.get(column).contains(cell, self.decimal)
    }

    /// Returns the distinct markers that apply to every column, in sorted order.
    pub fn declared_missing(&self) -> Vec<String> {
        self.missing.shared.texts.iter().cloned().sorted().dedup().collect()
    }

    /// Returns the codes that apply to one column only, by column name.
    pub fn list_column_missing_tokens(&self) -> BTreeMap<String, BTreeSet<String>> {
        let shared_count = self.missing.shared.texts.len();
        let to_entry = |(&column, markers): (&usize, &MissingValues)| {
            let codes = markers.texts[shared_count..].iter().cloned().collect();
            (self.columns.name(column).into(), codes)
        };
        self.missing.by_column.iter().map(to_entry).collect()
    }
}

/// Returns each way to read `text` as `COLUMN=CODE`. There is none for a marker such as `<=5`.
fn split_column_code(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let splits = text.match_indices('=').map(|(index, _)| (&text[..index], &text[index + 1..]));
    splits.filter(|(name, _)| !name.trim_matches(['<', '>', '=', ' ']).is_empty())
}

/// Returns the markers of `input` that apply to every column.
fn list_table_markers(input: &Input) -> impl Iterator<Item = &str> {
    let user_markers = input.missing.iter().filter(|text| split_column_code(text).next().is_none());
    let model_markers = input.model_options.iter().flat_map(|options| &options.missing_tokens);
    user_markers.chain(model_markers).map(String::as_str)
}

/// Parses `text`. Without `decimal_mark`, `9,999` is ambiguous and gives `None`, but `9,000` is read as 9.
fn parse_value(text: &str, decimal_mark: Option<DecimalSeparator>) -> Option<Rational> {
    let number = NumberLiteral::parse(text)?;
    let decimal_mark = match number.evidence {
        SeparatorEvidence::None => DecimalSeparator::Point,
        SeparatorEvidence::Only(cell_decimal_mark) => cell_decimal_mark,
        SeparatorEvidence::Ambiguous(cell_decimal_mark) => {
            decimal_mark.or(text.ends_with("000").then_some(cell_decimal_mark))?
        }
    };
    number.to_rational(decimal_mark).ok()
}
