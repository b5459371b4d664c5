//! The Python class `RankKey`, which orders the solutions of different batches.

use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::error::{Error, Result};

/// See [`redblue_classify::RankKey`]. It is pickled as JSON.
#[pyclass(frozen, eq, ord, module = "redblue._native")]
#[derive(PartialEq, PartialOrd)]
pub struct RankKey(pub redblue_classify::RankKey);

#[pymethods]
impl RankKey {
    #[new]
    fn from_json(text: &str) -> Result<RankKey> {
        serde_json::from_str(text).map(RankKey).map_err(Error::new_value_error)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Result<(Bound<'py, PyType>, (String,))> {
        let json = serde_json::to_string(&self.0).map_err(Error::new_value_error)?;
        Ok((py.get_type::<RankKey>(), (json,)))
    }
}
