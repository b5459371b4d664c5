//! The Python class `Feature`, and the comparison of text values.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use redblue_classify::parsing::{ValueKey, is_missing_category};
use redblue_classify::{self as classify, LevelError, Spellings};
use redblue_read::message::{quote_list, quote_text};

/// A numeric column, an indicator of a text value, or a formula. It can be pickled for a worker.
#[pyclass(frozen, eq, from_py_object, module = "redblue._native")]
#[derive(Clone, PartialEq)]
pub struct Feature(pub classify::Feature);

#[pymethods]
impl Feature {
    /// `one` and `zero` are the text values encoded as 1 and 0. `formula_json` overrides the rest.
    #[new]
    #[pyo3(signature = (column, one=None, zero=None, is_exact=false, formula_json=None, levels=None))]
    fn new(
        column: &str,
        one: Option<&str>,
        zero: Option<&str>,
        is_exact: bool,
        formula_json: Option<&str>,
        levels: Option<Vec<String>>,
    ) -> Feature {
        Feature(match (formula_json.and_then(classify::Feature::formula_from_json), one) {
            (Some(derived), _) => derived,
            (None, None) => column.into(),
            (None, Some(one)) => {
                let indicator = classify::Feature::indicator(column, one).exact(is_exact);
                let indicator = levels.into_iter().fold(indicator, classify::Feature::with_levels);
                zero.into_iter().fold(indicator, classify::Feature::with_zero)
            }
        })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let arguments = (
            self.column(),
            self.one(),
            self.zero(),
            self.0.is_exact(),
            self.0.formula_to_json(),
            self.levels(),
        );
        (py.get_type::<Feature>(), arguments).into_pyobject(py)
    }

    /// Returns the features of a text column, given each distinct text with its row count: one
    /// feature for up to two categories, and otherwise an indicator for each category.
    #[staticmethod]
    fn from_categories(
        column: &str,
        counts: Vec<(String, usize)>,
        merge_spellings: bool,
        exact_labels: bool,
    ) -> Vec<Feature> {
        let counts = counts.iter().map(|(text, count)| (text.as_str(), *count));
        let texts = counts.clone().map(|(text, _)| text);
        let counts =
            Vec::from_iter(counts.filter(|(text, _)| !is_missing_category(text, texts.clone())));
        let spellings = Spellings::from_options(merge_spellings, exact_labels);
        let features = classify::Feature::from_text_column(column, &counts, spellings);
        features.into_iter().map(Feature).collect()
    }

    /// Returns the indicator `column=value`, given each distinct text with its row count. The
    /// message of an error follows the column's description.
    #[staticmethod]
    fn from_level(
        column: &str,
        value: &str,
        counts: Vec<(String, usize)>,
        merge_spellings: bool,
        exact_labels: bool,
    ) -> PyResult<Feature> {
        let spellings = Spellings::from_options(merge_spellings, exact_labels);
        // With `value` as its only level, an indicator takes a code such as `.a` as missing.
        let probe = classify::Feature::indicator(column, value);
        let probe = if exact_labels { probe } else { probe.with_levels([value]) };
        let counts = counts.iter().map(|(text, count)| (text.as_str(), *count));
        let counts = Vec::from_iter(counts.filter(|(text, _)| probe.is_one(text) != Ok(None)));
        let name = quote_text(value);
        let format_error = |error| match error {
            LevelError::NotFound(_) => format!("has no value {name}"),
            LevelError::Ambiguous(variants) => format!(
                "has {name} and also {}, which may be the same level; merge_spellings=True counts \
                 them all as 1, and exact_labels=True only the first",
                quote_list(variants)
            ),
        };
        classify::Feature::from_level(column, value, &counts, spellings)
            .map(Feature)
            .map_err(|error| PyValueError::new_err(format_error(error)))
    }

    /// Returns `"0"`, `"1"`, `"missing"` or `"unknown"` for each of `texts`.
    fn encode_texts(&self, texts: Vec<String>) -> Vec<&'static str> {
        let encode_text = |text: &String| match self.0.is_one(text) {
            Ok(Some(true)) => "1",
            Ok(Some(false)) => "0",
            Ok(None) => "missing",
            Err(_) => "unknown",
        };
        texts.iter().map(encode_text).collect()
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// The column, or the first operand of a formula.
    #[getter]
    fn column(&self) -> &str {
        self.0.column()
    }

    /// The distinct columns that the feature is computed from.
    #[getter]
    fn columns(&self) -> Vec<&str> {
        let mut columns = self.0.columns();
        columns.dedup();
        columns
    }

    #[getter]
    fn one(&self) -> Option<&str> {
        self.0.one()
    }

    #[getter]
    fn zero(&self) -> Option<&str> {
        self.0.zero()
    }

    #[getter]
    fn levels(&self) -> Option<Vec<String>> {
        self.0.levels().map(Vec::from)
    }

    #[getter]
    fn has_formula(&self) -> bool {
        self.0.formula().is_some()
    }
}

/// Returns whether two texts are equal after normalization, like `Male` and `male` or `1` and `1.0`.
#[pyfunction]
pub fn are_equivalent(first: &str, second: &str) -> bool {
    ValueKey::new(first, false) == ValueKey::new(second, false)
}
