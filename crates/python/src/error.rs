//! Converts the libraries' errors to Python exceptions.

use pyo3::PyErr;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use redblue_classify as classify;

pub type Result<T> = std::result::Result<T, Error>;

/// A newtype that allows `From` conversions from other crates' errors, despite the orphan rule.
pub struct Error(PyErr);

impl Error {
    pub fn new_value_error(message: impl ToString) -> Error {
        Error(PyValueError::new_err(message.to_string()))
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> PyErr {
        error.0
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Error {
        Error(error)
    }
}

impl From<classify::Error> for Error {
    fn from(error: classify::Error) -> Error {
        match error {
            classify::Error::Internal { .. } => Error(PyRuntimeError::new_err(error.to_string())),
            _ => Error::new_value_error(error),
        }
    }
}

impl From<classify::NumberError> for Error {
    fn from(error: classify::NumberError) -> Error {
        Error::new_value_error(error)
    }
}

impl From<redblue_read::Error> for Error {
    fn from(error: redblue_read::Error) -> Error {
        Error::new_value_error(error)
    }
}

impl From<redblue_plot::Error> for Error {
    fn from(error: redblue_plot::Error) -> Error {
        Error::new_value_error(error)
    }
}
