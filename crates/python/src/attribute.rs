//! Typed access to the attributes of Python objects.

use pyo3::prelude::*;

/// Extracts the attribute `name` of `object`.
///
/// Use this instead of `#[derive(FromPyObject)]`, which would wrap a `KeyboardInterrupt` raised
/// during the extraction in a `TypeError`.
pub fn extract_attribute<'py, T: FromPyObjectOwned<'py>>(
    object: &Bound<'py, PyAny>,
    name: &str,
) -> PyResult<T> {
    object.getattr(name)?.extract().map_err(Into::into)
}
