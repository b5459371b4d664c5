//! Resolves a feature expression, such as `x`, `sex=male` or `ln(x)`, against the column names.

use std::cmp::Reverse;

use redblue_classify::parsing::is_digit_string;
use redblue_classify::preprocessing::{explain_invalid_formula, parse_formula_candidates};
use redblue_classify::{Dataset, Feature, Formula};

use super::Request;
use crate::ErrorKind;
use crate::error::{Error, Result};
use crate::message::quote_text;
use crate::table::{ColumnNames, Table};

/// The column names of a table, for finding the features of its dataset by any expression that
/// [`Columns::features`](crate::Columns::features) accepts. It is returned by
/// [`Reader::dataset_and_header`](crate::Reader::dataset_and_header). For a table that is already
/// in memory, [`from_names`](Header::from_names) gives the same name resolution, without column
/// numbers.
///
/// ```
/// use redblue_read::Header;
///
/// let header = Header::from_names(["Age", "CRP"]);
/// assert_eq!(header.resolve_feature("ln(crp + 1)")?.name(), "ln(CRP+1)");
/// assert_eq!(header.find_column("age", false)?, 0);
/// # Ok::<(), redblue_read::Error>(())
/// ```
#[derive(Debug)]
pub struct Header {
    pub(super) names: ColumnNames,
    pub(super) constant_features: Vec<Feature>,
}

impl Header {
    /// Creates the header of a table whose columns have these `names`. Each name is kept as given,
    /// and a number that is not a name matches no column.
    pub fn from_names(names: impl IntoIterator<Item = impl Into<String>>) -> Header {
        let names = ColumnNames::verbatim(names.into_iter().map(Into::into).collect());
        Header { names, constant_features: Vec::new() }
    }

    /// Returns the index of the column called `name`. Unless `is_exact` is true, it falls back to
    /// ignoring case and spacing.
    ///
    /// # Errors
    ///
    /// If no column matches, or several do.
    pub fn find_column(&self, name: &str, is_exact: bool) -> Result<usize> {
        self.names.find_name(name, is_exact)
    }

    /// Returns whether any of `columns`, given by index, differs from another column only in case or
    /// spacing. A model of those columns must then match their names exactly.
    ///
    /// # Panics
    ///
    /// If an index is out of range.
    pub fn has_name_variants(&self, columns: impl IntoIterator<Item = usize>) -> bool {
        self.names.has_name_variants(columns.into_iter())
    }

    /// Parses `text` as a column's name or, in a file, its 1-based number, else as `COLUMN=VALUE`,
    /// else as a formula. The feature has the header's own spelling of each column name.
    ///
    /// # Errors
    ///
    /// If `text` is none of these, or is ambiguous.
    pub fn resolve_feature(&self, text: &str) -> Result<Feature> {
        let (columns, feature) = resolve_feature(&self.names, text)?;
        Ok(with_header_column_names(feature, &columns, &self.names))
    }

    /// Splits the comma-separated `list`, and pairs each item with its index in `data.features()`.
    /// The index is `None` if the item matches no feature, or several.
    pub fn find_features(&self, list: &str, data: &Dataset) -> Vec<(String, Option<usize>)> {
        let is_name = data.features().iter().any(|feature| feature.name() == list);
        let texts = if is_name { vec![list.into()] } else { self.names.split_list(list) };
        texts
            .into_iter()
            .map(|text| (text.clone(), self.find_feature(&text, data.features())))
            .collect()
    }

    /// Returns whether `text` refers to a feature that was dropped because it is constant.
    pub fn is_constant(&self, text: &str) -> bool {
        self.find_feature(text, &self.constant_features).is_some()
    }

    /// Returns the index in `features` of the one that `text` refers to, or `None` if it matches
    /// none or several.
    pub fn find_feature(&self, text: &str, features: &[Feature]) -> Option<usize> {
        find_feature(&self.names, text, features)
    }
}

/// Returns whether `feature` is in [`Columns::require`](crate::Columns::require).
pub fn is_required(feature: &Feature, table: &Table, request: &Request) -> bool {
    let names = &table.columns;
    let lists = &request.columns.required;
    let mut texts = lists.iter().flat_map(|list| names.split_list(list));
    lists.iter().any(|list| list == feature.name())
        || texts.any(|text| find_feature(names, &text, std::slice::from_ref(feature)).is_some())
}

fn find_feature(names: &ColumnNames, text: &str, features: &[Feature]) -> Option<usize> {
    let Ok((columns, requested)) = resolve_feature(names, text) else {
        return features.iter().position(|feature| feature.name() == text);
    };
    let requested = with_header_column_names(requested, &columns, names);
    // Reading the rows may have changed a level's spelling, or added the level to the name.
    let is_level = |&index: &usize| {
        let feature = &features[index];
        (feature.one().is_some()
            && requested.formula().is_none()
            && feature.column() == requested.column())
            && requested.one().is_none_or(|value| feature.is_one(value) == Ok(Some(true)))
    };
    let mut levels = (0..features.len()).filter(is_level);
    let exact_match = features.iter().position(|feature| feature.name() == requested.name());
    exact_match.or_else(|| levels.next().filter(|_| levels.next().is_none()))
}

/// Resolves `text` as a column name, else as `COLUMN=VALUE`, else as a formula. Returns the column
/// indices and the feature. Both `COLUMN` and `VALUE` may contain `=`.
pub fn resolve_feature(names: &ColumnNames, text: &str) -> Result<(Vec<usize>, Feature)> {
    let mut found = names.find(text).map(|column| (column, Feature::from(text)));
    for (index, _) in text.rmatch_indices('=') {
        let (column, value) = (&text[..index], &text[index + 1..]);
        found = found.or_else(|_| Ok((names.find(column)?, Feature::indicator(column, value))));
    }
    match found {
        Ok((_, feature)) if feature.one().is_some_and(|value| value.trim().is_empty()) => {
            Err(Error::new(
                ErrorKind::Request,
                format!("the feature {} needs a value after its `=`", quote_text(text)),
            ))
        }
        Ok((column, feature)) => Ok((vec![column], feature)),
        Err(error) if names.contains(text) => Err(error),
        Err(error) => find_formula(names, text)?.ok_or(error),
    }
}

/// Returns `feature` with its source columns renamed to the table's names for `columns`.
pub fn with_header_column_names(
    feature: Feature,
    columns: &[usize],
    names: &ColumnNames,
) -> Feature {
    let sources = feature.sources().into_iter().zip(columns);
    feature.with_sources(sources.map(|(source, &column)| source.with_column(names.name(column))))
}

/// Parses `text` as a formula. Returns `None` if it is more likely a misspelled column name.
fn find_formula(names: &ColumnNames, text: &str) -> Result<Option<(Vec<usize>, Feature)>> {
    if let Some(advice) = explain_invalid_formula(text) {
        return Err(Error::new(ErrorKind::Request, advice));
    }
    let count_unknown_columns = |feature: &Feature| {
        feature.columns().iter().filter(|name| names.find(name).is_err()).count()
    };
    // If all parses fail, prefer the shortest name: report "crpp" for `ln(crpp+1)`.
    let compute_name_length = |feature: &Feature| {
        if count_unknown_columns(feature) > 0 { feature.columns().concat().len() } else { 0 }
    };
    let compute_rank = |feature: &Feature| {
        (
            count_unknown_columns(feature),
            Reverse(feature.columns().len()),
            compute_name_length(feature),
        )
    };
    let Some(feature) = parse_formula_candidates(text).into_iter().min_by_key(compute_rank) else {
        return Ok(None);
    };
    let operands = feature.columns();
    if operands.len() == 2 && count_unknown_columns(&feature) == 2 {
        return Ok(None);
    }
    reject_constant_operand(names, &operands, text)?;
    let columns = operands.iter().map(|name| find_operand(names, name, text));
    Ok(Some((columns.collect::<Result<_>>()?, feature)))
}

fn find_operand(names: &ColumnNames, name: &str, text: &str) -> Result<usize> {
    names.find(name).map_err(|error| {
        if !names.is_formula_of_columns(name) {
            return error;
        }
        let message = format!(
            "{} has one formula inside another, and a formula takes only columns; in place of the \
             logarithm of a quotient or a product, give that of each column",
            quote_text(text)
        );
        Error::new(ErrorKind::Request, message)
    })
}

/// Rejects `dose*2`, in which 2 is almost certainly a constant and not the second column.
fn reject_constant_operand(names: &ColumnNames, operands: &[&str], text: &str) -> Result<()> {
    let is_number = |name: &&&str| name.parse::<f64>().is_ok() && !names.contains(name);
    if operands.len() < 2 || operands.iter().filter(is_number).count() != 1 {
        return Ok(());
    }
    let message = format!(
        "{} needs two columns, both by name or both by number; a rule scales each feature itself",
        quote_text(text)
    );
    Err(Error::new(ErrorKind::Request, message))
}

/// Rejects `dose>=1,5` and `ln(dose+0,5)`, in which the comma is almost certainly part of a number.
pub fn reject_decimal_commas(names: &ColumnNames, list: &str) -> Result<()> {
    let is_split_number = |pair: &&[String]| {
        let joined = parse_formula_candidates(&pair.join(".")).into_iter();
        let mut numeric_formulas = joined.filter(|feature| {
            matches!(feature.formula(), Some(Formula::Threshold { .. } | Formula::Logarithm { .. }))
        });
        is_digit_string(pair[1].trim_end_matches(')'))
            && !pair.iter().any(|name| names.contains(name))
            && numeric_formulas.any(|feature| names.contains(feature.column()))
    };
    let pieces = names.split_list(list);
    let Some(pair) = pieces.windows(2).find(is_split_number) else { return Ok(()) };
    let [original, integer, decimal] = [",", "", "."].map(|joiner| quote_text(&pair.join(joiner)));
    let may_be_thousands = pair[1].trim_end_matches(')').len() == 3;
    let suggested = if may_be_thousands { format!("{integer} or {decimal}") } else { decimal };
    let message = format!(
        "the comma in {original} separates two features; write {suggested}, or name the second column"
    );
    Err(Error::new(ErrorKind::Request, message))
}
