//! The Python class `Model`, which is pickled as the JSON of its model file.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyType;
use redblue_classify::parsing::{NumberFormat, Unit};
use redblue_classify::preprocessing::FeatureTransform;
use redblue_classify::{self as classify, Colour, Hyperplane};

use crate::error::{Error, Result};
use crate::feature::Feature;
use crate::label::Label;

/// The fields of `Constraints` in python/redblue/_constraints.py, which Python receives as a dict.
#[derive(IntoPyObject)]
struct Constraints<'a> {
    rising: Vec<&'a str>,
    falling: Vec<&'a str>,
    required: Vec<&'a str>,
    points: Option<u32>,
}

#[pyclass(frozen, eq, from_py_object, module = "redblue._native")]
#[derive(Clone, PartialEq)]
pub struct Model(pub classify::Model);

#[pymethods]
impl Model {
    #[new]
    fn from_json(text: &str) -> Result<Model> {
        Ok(Model(classify::Model::from_json(text)?))
    }

    #[staticmethod]
    fn load(path: PathBuf) -> Result<Model> {
        redblue::embedded::load_model(&path).map(Model).map_err(Error::new_value_error)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (String,)) {
        (py.get_type::<Model>(), (self.to_json(),))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    #[getter]
    fn shape(&self) -> &str {
        self.0.rule().shape().name()
    }

    /// Each plane's normal and offset.
    #[getter]
    fn planes(&self) -> Vec<(Vec<String>, String)> {
        let to_strings = |plane: &Hyperplane| {
            (plane.normal().iter().map(ToString::to_string).collect(), plane.offset().to_string())
        };
        self.0.rule().planes().iter().map(to_strings).collect()
    }

    /// The model's inputs: its features, with each formula replaced by its operands.
    #[getter]
    fn sources(&self) -> Vec<Feature> {
        self.build_transform().sources().iter().cloned().map(Feature).collect()
    }

    #[getter]
    fn has_formulas(&self) -> bool {
        !self.build_transform().is_identity()
    }

    #[getter]
    fn feature_names(&self) -> Vec<&str> {
        self.0.features().iter().map(classify::Feature::name).collect()
    }

    /// The number of columns in the training file, if it had no header.
    #[getter]
    fn headerless_column_count(&self) -> Option<usize> {
        self.0.parse_options().headerless_column_count
    }

    #[getter]
    fn exact_names(&self) -> bool {
        self.0.parse_options().has_exact_names
    }

    #[getter]
    fn keeps_sentinels(&self) -> bool {
        self.0.parse_options().keeps_sentinels
    }

    fn list_missing_values(&self, column: &str) -> Vec<String> {
        self.0.parse_options().list_missing_tokens(column).cloned().collect()
    }

    /// Parses `text` in the source's number format.
    fn parse_number(&self, source_index: usize, text: &str) -> Result<String> {
        let value = self.get_number_format(source_index).parse_value(text);
        Ok(value.map_err(Error::new_value_error)?.to_string())
    }

    /// Returns whether the source had a workbook's percentage format, which stores 5% as 0.05.
    fn has_fraction_unit(&self, source_index: usize) -> bool {
        self.get_number_format(source_index).unit == Some(Unit::Fraction)
    }

    /// Returns whether the source had a non-default number format in the training file.
    fn has_number_format(&self, source_index: usize) -> bool {
        self.get_number_format(source_index) != NumberFormat::default()
    }

    #[getter]
    fn label(&self) -> Label {
        Label(self.0.label().clone())
    }

    /// This pair and the next two are `(red, blue)`.
    #[getter]
    fn class_names(&self) -> (String, String) {
        map_colours(|colour| self.0.label().name(colour))
    }

    #[getter]
    fn outliers(&self) -> (usize, usize) {
        map_colours(|colour| self.0.training().outliers().get(colour))
    }

    #[getter]
    fn colour_costs(&self) -> (String, String) {
        map_colours(|colour| self.0.training().colour_cost(colour).to_string())
    }

    #[getter]
    fn minimize(&self) -> &str {
        self.0.training().objective().name()
    }

    #[getter]
    fn boundary(&self) -> &str {
        self.0.training().boundary().name()
    }

    #[getter]
    fn weight_type(&self) -> Option<&str> {
        self.0.training().weight_type().map(classify::WeightType::name)
    }

    /// The budget's colour and maximum outlier weight.
    #[getter]
    fn budget(&self) -> Option<(String, String)> {
        self.0.training().budget().map(|(colour, weight)| (colour.to_string(), weight.to_string()))
    }

    #[getter]
    fn constraints(&self) -> Constraints<'_> {
        let constraints = self.0.training().constraints();
        let get_names = |indices: &[usize]| {
            indices.iter().map(|&index| self.0.features()[index].name()).collect()
        };
        Constraints {
            rising: get_names(constraints.rising()),
            falling: get_names(constraints.falling()),
            required: get_names(constraints.required()),
            points: constraints.points(),
        }
    }

    #[getter]
    fn cost(&self) -> String {
        self.0.training().cost().to_string()
    }

    #[getter]
    fn lower_bound(&self) -> String {
        self.0.training().lower_bound().to_string()
    }

    #[getter]
    fn is_optimal(&self) -> bool {
        self.0.training().is_optimal()
    }
}

impl Model {
    fn get_number_format(&self, source_index: usize) -> NumberFormat {
        let transform = self.build_transform();
        transform
            .sources()
            .get(source_index)
            .map(classify::Feature::number_format)
            .unwrap_or_default()
    }

    fn build_transform(&self) -> FeatureTransform {
        FeatureTransform::new(self.0.features().to_vec())
    }
}

fn map_colours<T>(get_value: impl Fn(Colour) -> T) -> (T, T) {
    (get_value(Colour::Red), get_value(Colour::Blue))
}
