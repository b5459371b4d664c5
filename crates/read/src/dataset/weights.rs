//! The column and the type of a table's row weights.

use redblue_classify::Dataset;

use super::model_columns::find_feature_columns;
use super::request::Request;
use crate::error::Result;
use crate::message::quote_text;
use crate::table::Table;
use crate::{ErrorKind, NoteKind};

/// Returns the index of the requested weight column, or else of the model's if `table` has it.
/// Fails if it does not, and an unused numeric column may be the renamed weights.
pub fn find_weight_column(
    table: &Table,
    request: &Request,
    label_column: usize,
) -> Result<Option<usize>> {
    if let Some(name) = &request.columns.weight {
        return table.find_column(name).map(Some);
    }
    let Some(model) = request.model.filter(|_| !request.ignores_weights) else { return Ok(None) };
    let Some(name) = model.training().weight_column().filter(|name| !name.is_empty()) else {
        return Ok(None);
    };
    let is_exact = model.parse_options().has_exact_names;
    match table.find_model_column(name, is_exact) {
        // In a table without a header or weights, the label may have moved to this position.
        Ok(column) if column != label_column => return Ok(Some(column)),
        Err(error) if table.columns.find_matches(name, is_exact).len() > 1 => return Err(error),
        Ok(_) | Err(_) => {}
    }
    let features = find_feature_columns(table, model, request)?;
    let is_unused_numeric = |&column: &usize| {
        column != label_column
            && !features.iter().any(|(columns, _)| columns.contains(&column))
            && !table.columns.is_index(column)
            && matches!(table.count_sample_cells(column), (1.., 0))
    };
    if let Some(column) = (0..table.columns.len()).find(is_unused_numeric) {
        let message = format!(
            "the file lacks the model's weight column {}, and has the unused numeric column {}",
            quote_text(name),
            quote_text(table.columns.name(column))
        );
        return Err(table.make_error(ErrorKind::MissingWeightColumn, message));
    }
    let note = format!(
        "the file lacks the model's weight column {}, so each row is one case",
        quote_text(name)
    );
    table.add_note(NoteKind::NoWeights, note);
    Ok(None)
}

/// Gives the weights of `data` the type that the model stores, if any.
pub fn apply_model_weight_type(data: Dataset, table: &Table, request: &Request) -> Result<Dataset> {
    match request.model.and_then(|model| model.training().weight_type()) {
        Some(weight_type) if data.weight_column().is_some() => data
            .with_weight_type(weight_type)
            .map_err(|error| table.make_error(ErrorKind::WeightType, error.to_string())),
        _ => Ok(data),
    }
}
