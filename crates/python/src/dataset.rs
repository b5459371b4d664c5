//! Converts the `Dataset` of python/redblue/_dataset.py to the library's.

use pyo3::prelude::*;
use redblue_classify::parsing::ParseOptions;
use redblue_classify::{self as classify, Colour, Rational, Table};

use crate::attribute::extract_attribute;
use crate::column::{Column, count_rows, read_row};
use crate::derived::compute_model_features;
use crate::error::Result;
use crate::feature::Feature;
use crate::label::Label;
use crate::model::Model;
use crate::threads::for_each_row;

pub struct Dataset(pub classify::Dataset);

impl FromPyObject<'_, '_> for Dataset {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Dataset> {
        Ok(Dataset(extract_dataset(&object)?))
    }
}

/// Raises if `model` separates rows of `dataset` by the rounding errors of its features.
#[pyfunction]
pub fn validate_rounding(model: &Model, dataset: Dataset) -> Result<()> {
    Ok(dataset.0.validate_rounding([&model.0])?)
}

fn extract_dataset(object: &Bound<'_, PyAny>) -> Result<classify::Dataset> {
    let model: Option<Model> = extract_attribute(object, "model")?;
    let columns = match (&model, extract_attribute(object, "columns")?) {
        (Some(Model(model)), sources) => compute_model_features(object.py(), model, sources)?,
        (None, features) => features,
    };
    let is_blue: Column = extract_attribute(object, "is_blue")?;
    let weights: Option<Column> = extract_attribute(object, "weights")?;
    let row_count = count_rows(columns.iter().chain([&is_blue]).chain(&weights))?;
    let mut table = Table::new(columns.len());
    let mut values = Vec::new();
    for_each_row(object.py(), row_count, columns.len(), |row| {
        read_row(&columns, row, &mut values)?;
        let colour = if is_blue.value(row)?.is_zero() { Colour::Red } else { Colour::Blue };
        let weight = weights.as_ref().map_or(Ok(Rational::ONE), |weights| weights.value(row))?;
        Ok(table.push_weighted(colour, &values, weight)?)
    })?;
    let (features, parse_options) = match model {
        Some(Model(model)) => (model.features().to_vec(), model.parse_options().clone()),
        None => {
            let features: Vec<Feature> = extract_attribute(object, "features")?;
            let exact_names = extract_attribute(object, "exact_names")?;
            let features = features.into_iter().map(|feature| feature.0).collect();
            let parse_options = ParseOptions {
                has_exact_names: exact_names,
                keeps_sentinels: extract_attribute(object, "keeps_sentinels")?,
                ..ParseOptions::default()
            };
            (features, parse_options)
        }
    };
    let Label(label) = extract_attribute(object, "label")?;
    let dataset = classify::Dataset::new(table, features, label)?.with_parse_options(parse_options);
    let weight_type: Option<String> = extract_attribute(object, "weight_type")?;
    let weight_type = weight_type.as_deref().map(str::parse).transpose()?;
    let dataset = weight_type.into_iter().try_fold(dataset, classify::Dataset::with_weight_type)?;
    let weight_column: Option<String> = extract_attribute(object, "weight_column")?;
    Ok(weight_column.into_iter().fold(dataset, classify::Dataset::with_weight_column))
}
