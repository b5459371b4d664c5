//! The Python class `Header`, which resolves names and formulas as the command does.

use pyo3::prelude::*;

use crate::error::Result;
use crate::feature::Feature;

/// See [`redblue_read::Header`] for the methods.
#[pyclass(frozen, module = "redblue._native")]
pub struct Header(redblue_read::Header);

#[pymethods]
impl Header {
    #[new]
    fn from_names(names: Vec<String>) -> Header {
        Header(redblue_read::Header::from_names(names))
    }

    fn find_column(&self, name: &str, is_exact: bool) -> Result<usize> {
        Ok(self.0.find_column(name, is_exact)?)
    }

    fn resolve_feature(&self, text: &str) -> Result<Feature> {
        Ok(Feature(self.0.resolve_feature(text)?))
    }

    fn find_feature(&self, text: &str, features: Vec<Feature>) -> Option<usize> {
        self.0.find_feature(text, &Vec::from_iter(features.into_iter().map(|feature| feature.0)))
    }

    fn has_name_variants(&self, columns: Vec<usize>) -> bool {
        self.0.has_name_variants(columns)
    }
}
