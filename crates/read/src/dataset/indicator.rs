//! Encodes a text column as 0 and 1.
//!
//! Values are compared as labels are, so by default `Male` equals `male` and `1.0` equals `1`.

use std::collections::{BTreeSet, HashMap};

use redblue_classify::parsing::{
    NumberLiteral, ValueKey, is_missing_label, is_missing_number, normalize_text,
};
use redblue_classify::{Feature, LevelError, Rational, Spellings};

use super::labels::MAX_LINEAR_SEARCH_VARIANTS;
use super::request::Request;
use crate::error::{Error, Result};
use crate::message::{format_suggestion, quote_list, quote_text};
use crate::table::{CellError, NumericColumn, Table, UNCALCULATED};
use crate::{ErrorKind, NoteKind, Purpose};

/// Bounds the memory for a column with a new value in each row. It exceeds the number of levels
/// that a model stores, so a truncated list is never stored.
const MAX_VARIANTS: usize = 20_000;

const SINGLE_VALUE_MESSAGE: &str =
    "is not a number, and the column has only one value; a feature of text needs two";

/// A column with more distinct values is free text, not a categorical variable.
const MAX_LEVELS: usize = 100;

/// The encoding of a text column, inferred from the training rows.
pub enum LevelEncoding {
    /// One feature, and whether the codes 0 and 1 of [`IndicatorColumn::read_value`] are swapped.
    Binary { feature: Feature, is_reversed: bool },
    /// More than two levels. Holds each indicator with its code, sorted by level.
    Levels(Vec<(Feature, usize)>),
}

pub struct IndicatorColumn {
    column: usize,
    level_source: LevelSource,
    spellings: Spellings,
    variants: Vec<Variant>,
    variant_indices: HashMap<String, usize>,
}

enum LevelSource {
    /// A saved model defines the values.
    FromModel { feature: Feature, allows_unknown_levels: bool },
    /// The user names the value that is 1.
    UserNamed { feature: Feature, has_exact_labels: bool },
    /// The values are collected from the rows.
    Inferred(LevelSet),
}

/// The distinct values of a column, coded from 0 in order of appearance.
#[derive(Default)]
struct LevelSet {
    /// Whether more than two levels are allowed.
    allows_many_levels: bool,
    /// Whether variants of a value are different levels.
    is_exact: bool,
    /// Each level's key and first variant.
    values: Vec<(ValueKey, String)>,
    /// The error for the first text cell, raised if the column also contains numbers.
    first_text_error: Option<Error>,
    /// The error for the first value, raised if there is no second level.
    single_value_error: Option<Error>,
}

struct Variant {
    text: String,
    /// `None` for a missing value.
    code: Option<u8>,
    row_count: usize,
}

impl IndicatorColumn {
    /// Creates the reader for a named `feature`. Returns `None` if `feature` is numeric.
    pub fn from_feature(
        feature: &Feature,
        column: usize,
        table: &Table,
        request: &Request,
    ) -> Option<Self> {
        feature.one()?;
        let feature = feature.clone();
        let spellings = choose_spellings(column, table, request);
        let level_source = match request.is_training() {
            true => LevelSource::UserNamed {
                feature: feature.exact(spellings == Spellings::Exact),
                has_exact_labels: request.columns.exact_labels,
            },
            false => LevelSource::FromModel {
                feature,
                allows_unknown_levels: request.allows_unknown.levels,
            },
        };
        Some(Self::new(column, level_source, spellings))
    }

    /// Creates a reader that infers the levels: two for `Purpose::Fit`, and otherwise any number.
    pub fn with_inferred_levels(column: usize, table: &Table, request: &Request) -> Self {
        let spellings = choose_spellings(column, table, request);
        let level_set = LevelSet {
            allows_many_levels: !request.is_for(Purpose::Fit),
            is_exact: spellings == Spellings::Exact,
            ..LevelSet::default()
        };
        Self::new(column, LevelSource::Inferred(level_set), spellings)
    }

    fn new(column: usize, level_source: LevelSource, spellings: Spellings) -> Self {
        let (variants, variant_indices) = Default::default();
        Self { column, level_source, spellings, variants, variant_indices }
    }

    /// Returns whether the current cell is a number and all earlier cells were missing values.
    pub fn is_first_value_numeric(&self, table: &Table) -> bool {
        matches!(self.level_source, LevelSource::Inferred(LevelSet { first_text_error: None, .. }))
            && is_numeric_cell(table, self.column)
    }

    /// Returns the code of the current cell, or `None` if it is missing.
    #[inline]
    pub fn read_value(&mut self, table: &Table) -> Result<Option<Rational>> {
        let cell = table.cell(self.column);
        let linear_match = self
            .variants
            .iter()
            .take(MAX_LINEAR_SEARCH_VARIANTS)
            .position(|variant| variant.text == cell);
        let Some(index) = linear_match.or_else(|| self.variant_indices.get(cell).copied()) else {
            return Ok(self.add_variant(cell, table)?.map(Rational::from));
        };
        self.variants[index].row_count += 1;
        Ok(self.variants[index].code.map(Rational::from))
    }

    fn add_variant(&mut self, cell: &str, table: &Table) -> Result<Option<u8>> {
        let code = self.compute_code(cell, table)?;
        if self.variants.len() < MAX_VARIANTS || code > Some(0) {
            self.variant_indices.insert(cell.into(), self.variants.len());
            self.variants.push(Variant { text: cell.into(), code, row_count: 1 });
        }
        Ok(code)
    }

    fn compute_code(&mut self, cell: &str, table: &Table) -> Result<Option<u8>> {
        let column = self.column;
        let (feature, allows_unknown_levels) = match &mut self.level_source {
            LevelSource::Inferred(_) if table.is_missing_category(column, &[]) => {
                return read_missing_cell(table, column);
            }
            LevelSource::Inferred(level_set) => {
                return level_set.find_or_insert(table, column).map(Some);
            }
            LevelSource::FromModel { feature, allows_unknown_levels } => {
                (&*feature, *allows_unknown_levels)
            }
            LevelSource::UserNamed { feature, .. } => (&*feature, false),
        };
        let is_one = feature.is_one(cell);
        // A named value is never missing: `NA` may mean North America.
        if !feature.has_category(cell)
            && table.is_missing_category(column, feature.one().as_slice())
        {
            if table.is_declared_missing(column, cell) || is_one != Ok(Some(false)) {
                return read_missing_cell(table, column);
            }
            if feature.levels().is_none() {
                self.check_possible_missing_code(table)?;
            }
            return Ok(Some(0));
        }
        match is_one {
            Ok(None) if table.declarations.has_value(column, cell) && feature.zero().is_none() => {
                Ok(Some(0))
            }
            Ok(is_one) => Ok(is_one.map(u8::from)),
            Err(_) if allows_unknown_levels => Ok(Some(0)),
            Err(_) => Err(make_unknown_level_error(feature, table, column)),
        }
    }

    /// Handles a current cell such as `.c`, which may be a level or a missing-value code. A model
    /// without stored levels was fitted with such cells as 0, so it only warns.
    fn check_possible_missing_code(&self, table: &Table) -> Result<()> {
        match self.level_source {
            LevelSource::FromModel { .. } => {
                let [name, cell] =
                    [table.columns.name(self.column), table.cell(self.column)].map(quote_text);
                let note = format!(
                    "in column {name}, {cell} counts as 0, though it may mean a missing value"
                );
                table.add_note(NoteKind::MaybeMissing, note);
                Ok(())
            }
            LevelSource::UserNamed { has_exact_labels: true, .. } => Ok(()),
            _ => Err(table.make_cell_error(
                self.column,
                ErrorKind::UnsureMissingLevel,
                "may be a level or a code for a missing value",
            )),
        }
    }

    /// Infers the encoding. A single-valued column is an error, except for `Purpose::Select`.
    pub fn infer_encoding(&self, table: &Table, request: &Request) -> Result<LevelEncoding> {
        let column = table.columns.name(self.column);
        let present = self.variants.iter().filter(|variant| variant.code.is_some());
        let text_counts =
            Vec::from_iter(present.map(|variant| (&*variant.text, variant.row_count)));
        let LevelSet { values, single_value_error, .. } = match &self.level_source {
            LevelSource::FromModel { feature, .. } | LevelSource::UserNamed { feature, .. } => {
                let value = feature.one().unwrap_or_default();
                let feature = Feature::from_level(column, value, &text_counts, self.spellings)
                    .map_err(|error| self.convert_level_error(error, value, table))?;
                self.report_merged_variants(1, table);
                return Ok(LevelEncoding::Binary { feature, is_reversed: false });
            }
            LevelSource::Inferred(level_set) => level_set,
        };
        (0..values.len() as u8).for_each(|code| self.report_merged_variants(code, table));
        let features = Feature::from_text_column(column, &text_counts, self.spellings);
        let find_code = |feature: &Feature| {
            let key = ValueKey::new(feature.one()?, feature.is_exact());
            values.iter().position(|(level_key, _)| *level_key == key)
        };
        match &features[..] {
            [feature] if feature.zero().is_some() => Ok(LevelEncoding::Binary {
                feature: feature.clone(),
                is_reversed: find_code(feature) == Some(0),
            }),
            [_, _, ..] => {
                let with_code = |feature: &Feature| Some((feature.clone(), find_code(feature)?));
                Ok(LevelEncoding::Levels(features.iter().filter_map(with_code).collect()))
            }
            _ if request.is_for(Purpose::Select) => {
                Ok(LevelEncoding::Binary { feature: column.into(), is_reversed: false })
            }
            _ => Err(single_value_error
                .clone()
                .unwrap_or_else(|| self.make_error(ErrorKind::Value, "has no values", table))),
        }
    }

    fn convert_level_error(&self, error: LevelError, value: &str, table: &Table) -> Error {
        let name = quote_text(value);
        match error {
            LevelError::NotFound(levels) => {
                let hint = format_suggestion(value, levels.iter().map(String::as_str));
                let levels = quote_list(levels);
                let message = format!("has no value {name}{hint} The values found are {levels}");
                self.make_error(ErrorKind::Value, &message, table)
            }
            LevelError::Ambiguous(variants) => {
                let variants = quote_list(variants);
                let message =
                    format!("has {name} and also {variants}, which may be the same level");
                self.make_error(ErrorKind::UnsureSpelling, &message, table)
            }
        }
    }

    fn make_error(&self, kind: ErrorKind, message: &str, table: &Table) -> Error {
        let column = quote_text(table.columns.name(self.column));
        table.make_error(kind, format!("column {column} {message}"))
    }

    /// Adds notes on how a model's feature was read. If the model has no stored levels, it warns when
    /// no row has the feature's level, since another spelling of it gives 0 in every row.
    pub fn report_level_matches(&self, table: &Table) {
        self.report_merged_variants(1, table);
        if let (LevelSource::FromModel { feature, .. }, None) =
            (&self.level_source, self.variants_with_code(1).next())
            && let (Some(one), None) = (feature.one(), feature.levels())
        {
            let [column, one] = [table.columns.name(self.column), one].map(quote_text);
            let note = format!("no row has {one} in column {column}, so each counts as 0");
            table.add_note(NoteKind::Other, note);
        }
    }

    fn variants_with_code(&self, code: u8) -> impl Iterator<Item = &Variant> + Clone {
        self.variants.iter().filter(move |variant| variant.code == Some(code))
    }

    fn report_merged_variants(&self, code: u8, table: &Table) {
        let texts = BTreeSet::from_iter(self.variants_with_code(code).map(|variant| &variant.text));
        if texts.len() > 1 {
            let column = quote_text(table.columns.name(self.column));
            let texts = quote_list(texts);
            let kind = match self.level_source {
                LevelSource::Inferred(_) => NoteKind::MergedLabels,
                _ => NoteKind::Other,
            };
            table.add_note(kind, format!("in column {column}, merged the spellings {texts}"));
        }
    }
}

impl LevelSet {
    /// Returns the code of the current cell, and adds a level if the value is new.
    fn find_or_insert(&mut self, table: &Table, column: usize) -> Result<u8> {
        let cell = table.cell(column);
        if let Some(error) = self.first_text_error.take_if(|_| is_numeric_cell(table, column)) {
            return Err(error);
        }
        if self.first_text_error.is_none() && !is_missing_number(cell) {
            self.first_text_error =
                Some(NumericColumn::new(table, column).make_error(table, CellError::NotANumber));
        }
        self.single_value_error.get_or_insert_with(|| {
            table.make_cell_error(column, ErrorKind::Value, SINGLE_VALUE_MESSAGE)
        });
        let key = ValueKey::new(cell, self.is_exact);
        match self.values.iter().position(|(known, _)| *known == key) {
            Some(index) => Ok(index as u8),
            None if self.values.len() == 2 && !self.allows_many_levels => {
                Err(self.make_third_value_error(table, column))
            }
            None if self.values.len() == MAX_LEVELS => {
                Err(self.make_too_many_values_error(table, column))
            }
            None => {
                self.values.push((key, normalize_text(cell)));
                Ok(self.values.len() as u8 - 1)
            }
        }
    }

    fn make_too_many_values_error(&self, table: &Table, column: usize) -> Error {
        let example_feature = format!("{}={}", table.columns.name(column), self.values[0].1);
        let message = format!(
            "exceeds the limit of {MAX_LEVELS} distinct values in a text feature; name the values \
             that matter, as in {}",
            quote_text(&example_feature)
        );
        table.make_cell_error(column, ErrorKind::Value, message)
    }

    fn make_third_value_error(&self, table: &Table, column: usize) -> Error {
        let texts = || self.values.iter().map(|(_, text)| text);
        // Cells such as `39.5 mm` and `<0.1` are more likely measurements than categories.
        let is_quantity = |text: &String| {
            let digits = text.trim_start_matches(['<', '>', '≤', '≥', '-', '−', ' ']);
            digits.starts_with(|c: char| c.is_ascii_digit())
        };
        let quantity_advice = match texts().all(is_quantity) {
            true => "write amounts as plain numbers, with any unit in the header, or else ",
            false => "",
        };
        let example_feature = format!("{}={}", table.columns.name(column), self.values[0].1);
        let message = format!(
            "is not a number, and is a third text after {}; {quantity_advice}name a feature such as \
             {}, which counts one value as 1 and all others as 0",
            quote_list(texts()),
            quote_text(&example_feature)
        );
        table.make_cell_error(column, ErrorKind::Value, message)
    }
}

/// An ARFF file that declares several variants of one value makes `column` exact.
fn choose_spellings(column: usize, table: &Table, request: &Request) -> Spellings {
    let is_exact = request.columns.exact_labels || table.declarations.has_value_variants(column);
    Spellings::from_options(request.columns.merge_spellings, is_exact)
}

/// Handles a missing cell, with a note if its missing-value marker is unusual.
fn read_missing_cell(table: &Table, column: usize) -> Result<Option<u8>> {
    let cell = table.cell(column);
    if !table.is_declared_missing(column, cell) && !is_missing_label(cell) {
        if cell == UNCALCULATED {
            return Err(table.make_uncalculated_error(column));
        }
        let [name, cell] = [table.columns.name(column), cell].map(quote_text);
        table.add_note(NoteKind::Other, format!("in column {name}, {cell} is a missing value"));
    }
    Ok(None)
}

fn is_numeric_cell(table: &Table, column: usize) -> bool {
    let cell = table.cell(column);
    NumberLiteral::parse(cell).is_some()
        && !table.is_declared_missing(column, cell)
        && !table.is_declared_text(column)
}

fn make_unknown_level_error(feature: &Feature, table: &Table, column: usize) -> Error {
    let levels = match feature.levels().unwrap_or_default() {
        [first, second] => format!("{} and {}", quote_text(first), quote_text(second)),
        levels => quote_list(levels),
    };
    let message = format!("is unknown to the model, which has only {levels}; correct it");
    table.make_cell_error(column, ErrorKind::UnknownLevel, message)
}
