//! The Python class `Label`.

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use redblue_classify::parsing;
use redblue_classify::{self as classify, Colour};

use crate::error::Result;

/// The class column and its blue and red values. It can be pickled.
#[pyclass(frozen, eq, from_py_object, module = "redblue._native")]
#[derive(Clone, PartialEq)]
pub struct Label(pub classify::Label);

#[pymethods]
impl Label {
    /// If `red` is empty, every value that is not in `blue` is red.
    #[new]
    #[pyo3(signature = (column, blue, red, is_exact, other_values=Vec::new()))]
    fn new(
        column: &str,
        blue: Vec<String>,
        red: Vec<String>,
        is_exact: bool,
        other_values: Vec<String>,
    ) -> Result<Label> {
        let label = classify::Label::pooled(column, &blue, &red)?.exact(is_exact);
        Ok(Label(label.with_other_values(other_values)))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let [blue, red] = [Colour::Blue, Colour::Red].map(|colour| self.0.values(colour));
        let arguments = (self.column(), blue, red, self.0.is_exact(), self.0.other_values());
        (py.get_type::<Label>(), arguments).into_pyobject(py)
    }

    /// Returns whether the class `text` is certain not to have occurred in training.
    fn is_unknown(&self, text: &str) -> bool {
        self.0.is_known(text) == Some(false)
    }

    /// Whether the red and the blue class are a pair such as 0 and 1, in this order.
    #[getter]
    fn is_conventional(&self) -> bool {
        parsing::is_conventional_pair(&self.0.name(Colour::Red), &self.0.name(Colour::Blue))
    }

    /// Returns whether the class `text` is blue, or `None` if it is neither blue nor red.
    fn is_blue(&self, text: &str) -> Option<bool> {
        self.0.colour_of(text).map(|colour| colour == Colour::Blue)
    }

    #[getter]
    fn column(&self) -> &str {
        self.0.column()
    }
}
