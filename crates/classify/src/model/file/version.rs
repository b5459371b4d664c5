//! The field `format`, which is the version of the file format.

use serde_json::Value;

use super::error::{ValidationError, build_damaged_error};
use crate::{Error, Feature, Model};

const LATEST_FORMAT: u64 = 4;

/// Returns the lowest format whose readers interpret `model` correctly.
pub fn compute_required_format(model: &Model) -> u64 {
    let Model { features, label, training, parse_options, .. } = model;
    let has_missing_code = |column| parse_options.column_missing_tokens.contains_key(column);
    let needs_format_3 = |feature: &Feature| feature.is_exact() || feature.formula().is_some();
    if features.iter().flat_map(Feature::columns).any(has_missing_code) {
        4
    } else if features.iter().any(needs_format_3) || training.constraints.restricts_coefficients() {
        3
    } else if features.len() > 3
        || features.iter().any(|feature| feature.one().is_some())
        || label.is_pooled()
        || training.budget.is_some()
    {
        2
    } else {
        1
    }
}

/// Checks that this version can read `format`.
pub fn validate_format_is_supported(format: &Value) -> Result<(), Error> {
    match format.as_u64() {
        Some(1..=LATEST_FORMAT) => Ok(()),
        Some(newer) if newer > LATEST_FORMAT => Err(Error::ModelFile {
            reason: format!(
                "the model has format {newer}, and this version of redblue reads up to format \
                 {LATEST_FORMAT}; use a newer version"
            ),
        }),
        _ => Err(build_damaged_error(format_args!("there is no format {format}"))),
    }
}

/// Checks that `format` is the one that `model` would be saved with.
pub fn validate_format_matches(format: u64, model: &Model) -> Result<(), ValidationError> {
    let expected = compute_required_format(model);
    if format == expected {
        return Ok(());
    }
    // A newer version may require the latest format for fields that this version ignores.
    let hint =
        if format == LATEST_FORMAT { "; if it was not edited, use a newer version" } else { "" };
    Err(format!("it has format {format}, but the contents of format {expected}{hint}").into())
}
