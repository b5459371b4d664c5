//! Computes derived features from columns.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};
use redblue_classify::parsing::to_shortest_decimal;
use redblue_classify::preprocessing::{FeatureTransform, UndefinedValue};
use redblue_classify::{Model, Rational};

use crate::column::{Column, count_rows, read_row};
use crate::error::{Error, Result};
use crate::feature::Feature;
use crate::threads::for_each_row;

/// Fits a derived `feature` to the training `columns`, which decide whether a quotient is rounded.
///
/// Returns the fitted feature and its values: the bytes of an `f64` array if every value is the
/// shortest decimal of an `f64`, and otherwise a list of strings.
#[pyfunction]
pub fn fit_derived_feature<'py>(
    py: Python<'py>,
    feature: Feature,
    columns: Vec<Column>,
) -> Result<(Feature, Bound<'py, PyAny>)> {
    let mut transform = FeatureTransform::new(vec![feature.0]);
    let mut operands = Vec::new();
    for_each_row(py, count_source_rows(&transform, &columns)?, columns.len(), |row| {
        columns.iter().try_for_each(|column| column.value(row).map(|value| operands.push(value)))
    })?;
    let values = py.detach(|| transform.fit_transform(operands.chunks_exact(columns.len())))?;
    let to_float_bytes = |value: &Rational| {
        let float = value.to_f64();
        to_shortest_decimal(float)
            .is_ok_and(|decimal| decimal == *value)
            .then_some(float.to_ne_bytes())
    };
    let values = match py.detach(|| values.iter().map(to_float_bytes).collect::<Option<Vec<_>>>()) {
        Some(floats) => PyBytes::new(py, floats.as_flattened()).into_any(),
        None => PyList::new(py, values.iter().map(Rational::to_string))?.into_any(),
    };
    Ok((Feature(transform.features()[0].clone()), values))
}

/// Returns a column for each feature of `model`, given one for each of its sources.
pub fn compute_model_features(
    py: Python<'_>,
    model: &Model,
    sources: Vec<Column>,
) -> Result<Vec<Column>> {
    let transform = FeatureTransform::new(model.features().to_vec());
    if transform.is_identity() {
        return Ok(sources);
    }
    let mut feature_columns = vec![Vec::new(); model.features().len()];
    let mut operands = Vec::new();
    for_each_row(py, count_source_rows(&transform, &sources)?, sources.len(), |row| {
        read_row(&sources, row, &mut operands)?;
        for (index, column) in feature_columns.iter_mut().enumerate() {
            let value = transform.compute_feature(index, &operands);
            column
                .push(value.ok_or_else(|| transform.build_undefined_error(row, index, &operands))?);
        }
        Ok(())
    })?;
    Ok(feature_columns.into_iter().map(Column::Exact).collect())
}

fn count_source_rows(transform: &FeatureTransform, sources: &[Column]) -> Result<usize> {
    let (expected, actual) = (transform.sources().len(), sources.len());
    if expected != actual {
        return Err(Error::new_value_error(format!("expected {expected} columns, got {actual}")));
    }
    count_rows(sources)
}

impl From<UndefinedValue> for Error {
    fn from(UndefinedValue { row, column, reason }: UndefinedValue) -> Error {
        Error::new_value_error(format!(
            "column \"{column}\", row {row} (counting from 0): {reason}"
        ))
    }
}
