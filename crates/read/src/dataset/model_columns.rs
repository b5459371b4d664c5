//! Finds a model's columns in a table. An ambiguous match is an error.

use redblue_classify::parsing::ValueKey;
use redblue_classify::preprocessing::FeatureTransform;
use redblue_classify::{Colour, Feature, Model};

use super::request::Request;
use crate::ErrorKind;
use crate::error::Result;
use crate::message::{format_count, quote_text};
use crate::table::{ColumnNames, Table};

pub fn find_label_column(table: &Table, request: &Request) -> Result<usize> {
    match request.model.filter(|_| !request.user_supplied.label) {
        Some(model) => {
            table.find_model_column(model.label().column(), model.parse_options().has_exact_names)
        }
        None => table.find_column(&request.columns.label),
    }
}

/// Returns each feature of `model`, paired with the indices of its columns.
pub fn find_feature_columns(
    table: &Table,
    model: &Model,
    request: &Request,
) -> Result<Vec<(Vec<usize>, Feature)>> {
    let transform = FeatureTransform::new(model.features().to_vec());
    let columns = find_source_columns(table, &transform, model, request)?;
    let with_columns = |(index, feature): (usize, &Feature)| {
        (transform.source_indices(index).map(|source| columns[source]).into(), feature.clone())
    };
    Ok(model.features().iter().enumerate().map(with_columns).collect())
}

/// Returns the column index of each source of `transform`.
pub fn find_source_columns(
    table: &Table,
    transform: &FeatureTransform,
    model: &Model,
    request: &Request,
) -> Result<Vec<usize>> {
    let names: Vec<&str> = transform.sources().iter().map(Feature::column).collect();
    let find = |name: &&str| match request.user_supplied.features {
        true => table.find_column(name),
        false => table.find_model_column(name, model.parse_options().has_exact_names),
    };
    check_column_positions(table, model, &names)?;
    let columns = names.iter().map(find).collect::<Result<Vec<_>>>()?;
    let mut pairs = (0..names.len()).flat_map(|a| (0..a).map(move |b| (b, a)));
    let Some((a, b)) = pairs.find(|&(a, b)| columns[a] == columns[b] && names[a] != names[b])
    else {
        return Ok(columns);
    };
    let [first, second, shared] =
        [names[a], names[b], table.columns.name(columns[a])].map(quote_text);
    let kind =
        if request.user_supplied.features { ErrorKind::Request } else { ErrorKind::OtherColumns };
    let message = format!(
        "{first} and {second} are different features, and both would be read from column {shared}"
    );
    Err(table.make_error(kind, message))
}

/// Checks that the columns have not moved, if neither this table nor the model's has a header.
fn check_column_positions(table: &Table, model: &Model, names: &[&str]) -> Result<()> {
    let (Some(training_width), None) =
        (model.parse_options().headerless_column_count, &table.columns.header)
    else {
        return Ok(());
    };
    let features = names
        .iter()
        .map(|name| ColumnNames::parse_positional_name(name))
        .collect::<Option<Vec<_>>>();
    let Some((label, features)) =
        ColumnNames::parse_positional_name(model.label().column()).zip(features)
    else {
        return Ok(());
    };
    let width = table.columns.len();
    let labels = ModelLabels::from_model(model);
    let is_label_last = features.iter().all(|&feature| feature < label);
    let are_positions_unchanged = if width == training_width {
        !labels.cannot_be_in_column(table, label)
    } else if labels.occur_in_column(table, label) {
        // Columns were added or removed after the label. A removal may shift later features.
        width > training_width || is_label_last
    } else if width < training_width {
        // If the labels moved left, the removed column was not the label.
        let shifted_label = label.saturating_sub(training_width - width);
        let has_moved = labels.occur_in_column(table, shifted_label)
            && (labels.are_text() || !features.contains(&shifted_label));
        let has_only_features = (0..width).all(|column| features.contains(&column));
        !has_moved && (has_only_features || (width + 1 == training_width && is_label_last))
    } else {
        false
    };
    if are_positions_unchanged {
        return Ok(());
    }
    let message = format!(
        "the model's table had {} with the label in column {}, and this one has {width} and no \
         header, so the features may have moved",
        format_count(training_width, "column"),
        label + 1
    );
    Err(table.make_error(ErrorKind::OtherColumns, message))
}

/// The labels that a model names.
struct ModelLabels {
    keys: Vec<ValueKey>,
    /// Whether every other label is red.
    has_implicit_red: bool,
}

impl ModelLabels {
    fn from_model(model: &Model) -> ModelLabels {
        let [red, blue] = [Colour::Red, Colour::Blue].map(|colour| model.label().values(colour));
        let keys = red.iter().chain(blue).map(|value| ValueKey::new(value, false)).collect();
        ModelLabels { keys, has_implicit_red: red.is_empty() }
    }

    fn are_text(&self) -> bool {
        self.keys.iter().all(|key| matches!(key, ValueKey::Text(_)))
    }

    /// Returns whether the sample of `column` has these labels: any cell if text, all if numeric.
    fn occur_in_column(&self, table: &Table, column: usize) -> bool {
        let mut are_known =
            table.sample_values(column).map(|cell| self.keys.contains(&ValueKey::new(cell, false)));
        are_known.clone().any(|is_known| is_known)
            && (self.are_text() || are_known.all(|is_known| is_known))
    }

    /// Returns whether the sample of `column` consists of numbers that cannot be labels.
    fn cannot_be_in_column(&self, table: &Table, column: usize) -> bool {
        let has_label =
            table.sample_values(column).any(|cell| self.keys.contains(&ValueKey::new(cell, false)));
        let has_numbers = matches!(table.count_sample_cells(column), (1.., 0));
        has_numbers && !has_label && (self.are_text() || !self.has_implicit_red)
    }
}
