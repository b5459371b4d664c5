//! Selects the candidate feature columns from the request and the sample rows.

use std::collections::{HashMap, HashSet};

use redblue_classify::parsing::normalize_text;
use redblue_classify::preprocessing::FeatureTransform;
use redblue_classify::{Feature, Rule};

use super::request::Request;
use super::{feature_names, model_columns};
use crate::error::{Error, Result};
use crate::message::{quote_list, quote_text};
use crate::table::{IdentifierConfidence, Table};
use crate::{ErrorKind, NoteKind, Purpose};

/// Resolves the features that the user or the model names. Returns them with each source's column.
pub fn resolve_named_features(
    table: &Table,
    request: &Request,
    is_available: impl Fn(&usize) -> bool,
) -> Result<(FeatureTransform, Vec<usize>)> {
    let resolved = match request.model {
        Some(model) => model_columns::find_feature_columns(table, model, request)?,
        None => split_feature_lists(table, request)?
            .iter()
            .map(|name| resolve_numeric_feature(table, name))
            .collect::<Result<_>>()?,
    };
    let mut features = Vec::new();
    let mut columns = HashMap::new();
    let mut seen = HashSet::new();
    for (feature_columns, feature) in resolved {
        if let Some(&column) = feature_columns.iter().find(|column| !is_available(column)) {
            return Err(make_duplicate_error(table.columns.name(column)));
        }
        columns.extend(feature_columns.iter().map(|&column| (table.columns.name(column), column)));
        let feature =
            feature_names::with_header_column_names(feature, &feature_columns, &table.columns);
        if feature.formula().is_none()
            && !seen.insert((feature_columns[0], feature.one().map(normalize_text)))
        {
            return Err(make_duplicate_error(feature.column()));
        }
        features.push(feature);
    }
    let transform = FeatureTransform::new(features);
    let columns = transform.sources().iter().map(|source| columns[source.column()]).collect();
    Ok((transform, columns))
}

fn make_duplicate_error(column: &str) -> Error {
    let message = format!(
        "column {} is given twice, and can be only one of the label, the weight, the group and the \
         features",
        quote_text(column)
    );
    Error::new(ErrorKind::Request, message)
}

fn split_feature_lists(table: &Table, request: &Request) -> Result<Vec<String>> {
    let lists = request.columns.features.iter();
    let names: Vec<_> = lists.flat_map(|list| table.columns.split_list(list)).collect();
    for list in &request.columns.features {
        feature_names::reject_decimal_commas(&table.columns, list)?;
    }
    if request.is_for(Purpose::Fit) && names.len() > Rule::MAX_FEATURES {
        let message = format!("a rule has one to six features, not {}", names.len());
        return Err(Error::new(ErrorKind::TooManyNamed, message));
    }
    Ok(names)
}

/// Calls [`feature_names::resolve_feature`], and checks that a formula's operands are numeric.
fn resolve_numeric_feature(table: &Table, text: &str) -> Result<(Vec<usize>, Feature)> {
    let (columns, feature) =
        feature_names::resolve_feature(&table.columns, text).map_err(|error| {
            match error.kind() {
                ErrorKind::Request => error,
                _ => table.add_file_name(error),
            }
        })?;
    let is_text = |&&column: &&usize| matches!(table.count_sample_cells(column), (0, 1..));
    if let Some(&column) = feature.formula().and_then(|_| columns.iter().find(is_text)) {
        let [text, name] = [text, table.columns.name(column)].map(quote_text);
        let message = format!("{text} needs numbers, and column {name} starts with text");
        return Err(
            table.make_error(ErrorKind::NotANumber, format!("{message}; write it in numbers"))
        );
    }
    Ok((columns, feature))
}

/// Returns the candidate columns for the default features, used if the user names none.
pub fn select_default_columns(
    table: &Table,
    request: &Request,
    is_available: impl Fn(&usize) -> bool,
) -> Result<Vec<usize>> {
    let names = request.columns.exclude.iter().flat_map(|list| table.columns.split_list(list));
    let excluded = names.map(|name| table.find_column(&name)).collect::<Result<Vec<_>>>()?;
    let available =
        (0..table.columns.len()).filter(is_available).filter(|column| !excluded.contains(column));
    let (available, non_inputs): (Vec<_>, Vec<_>) =
        available.partition(|&column| table.declarations.is_input(column));
    for column in non_inputs {
        let name = quote_text(table.columns.name(column));
        table.add_note(
            NoteKind::ColumnExcluded,
            format!("left out column {name}, which `@inputs` does not list"),
        );
    }
    let (index_columns, mut columns): (Vec<_>, Vec<_>) =
        available.into_iter().partition(|&column| table.columns.is_index(column));
    for index in index_columns.into_iter().filter(|&column| table.count_sample_cells(column).0 > 0)
    {
        table.add_note(
            NoteKind::Other,
            format!("left out column {}, which has no name, as an index", index + 1),
        );
    }
    exclude_identifiers(table, &mut columns);
    reject_ambiguous_identifiers(table, &columns)?;
    // Fail early if the sample already has too many numeric columns, without reading the file.
    let numeric_columns: Vec<_> =
        columns.iter().copied().filter(|&column| is_numeric_in_sample(table, column)).collect();
    if numeric_columns.len() > Rule::MAX_FEATURES {
        check_default_features(table, &numeric_columns, request)?;
    }
    Ok(columns)
}

fn is_numeric_in_sample(table: &Table, column: usize) -> bool {
    matches!(table.count_sample_cells(column), (1.., 0)) && !table.has_ambiguous_format(column)
}

/// Removes identifier columns. A `Likely` one, such as `n`, stays if no other column is numeric.
fn exclude_identifiers(table: &Table, columns: &mut Vec<usize>) {
    let is_measurement = |&column: &usize| {
        is_numeric_in_sample(table, column)
            && matches!(
                table.detect_identifier(column),
                None | Some(IdentifierConfidence::Ambiguous)
            )
    };
    let has_measurements = columns.iter().any(is_measurement);
    let is_excluded = |column: &mut usize| match table.detect_identifier(*column) {
        Some(IdentifierConfidence::Certain) => true,
        Some(IdentifierConfidence::Likely) => has_measurements,
        Some(IdentifierConfidence::Ambiguous) | None => false,
    };
    for column in columns.extract_if(.., is_excluded) {
        table.add_note(
            NoteKind::ColumnExcluded,
            format!(
                "left out column {}, which only numbers the rows",
                quote_text(table.columns.name(column))
            ),
        );
    }
}

/// Fails if one of `columns` may be an identifier or a measurement, unless no other is numeric.
fn reject_ambiguous_identifiers(table: &Table, columns: &[usize]) -> Result<()> {
    let numeric_columns =
        columns.iter().copied().filter(|&column| is_numeric_in_sample(table, column));
    let is_ambiguous =
        |&column: &usize| table.detect_identifier(column) == Some(IdentifierConfidence::Ambiguous);
    let names =
        numeric_columns.clone().filter(is_ambiguous).map(|column| table.columns.name(column));
    let names = Vec::from_iter(names);
    if names.is_empty() || numeric_columns.count() == 1 {
        return Ok(());
    }
    let message =
        format!("the integers in {} may be identifiers or measurements", quote_list(names));
    Err(table.make_error(ErrorKind::AmbiguousIdentifier, message))
}

/// Checks that `numeric_columns` is a valid set of default features.
pub fn check_default_features(
    table: &Table,
    numeric_columns: &[usize],
    request: &Request,
) -> Result<()> {
    if numeric_columns.is_empty() {
        return Err(
            table.make_error(ErrorKind::NoFeatures, "no numeric column is left to be a feature")
        );
    }
    if numeric_columns.len() > Rule::MAX_FEATURES && request.is_for(Purpose::Fit) {
        return Err(table.make_error(
            ErrorKind::TooManyFeatures,
            format!(
                "there are {} numeric columns: {}",
                numeric_columns.len(),
                quote_list(numeric_columns.iter().map(|&column| table.columns.name(column)))
            ),
        ));
    }
    let check_name = |&column: &usize| table.columns.check_unique_name(column);
    numeric_columns.iter().try_for_each(check_name).map_err(|error| table.add_file_name(error))
}
