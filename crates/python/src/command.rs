//! The command-line entry point and its atomic file writers.

use std::ffi::OsString;
use std::io;
use std::panic::catch_unwind;
use std::path::PathBuf;

use pyo3::exceptions::{PyFileExistsError, PyOSError};
use pyo3::prelude::*;
use redblue::embedded;

/// The exit code of a Rust program after a panic.
const PANIC_EXIT_CODE: u8 = 101;

/// Runs the command, and exits the process with the same code as the binary.
#[pyfunction]
pub fn run_command(py: Python<'_>, arguments: Vec<OsString>) {
    let exit_code = py.detach(|| catch_unwind(|| embedded::run_command(arguments)));
    std::process::exit(exit_code.unwrap_or(PANIC_EXIT_CODE).into());
}

#[pyfunction]
pub fn save_model(py: Python<'_>, path: PathBuf, json: &str, force: bool) -> PyResult<()> {
    py.detach(|| embedded::save_model(&path, json, force)).map_err(convert_save_error)
}

#[pyfunction]
pub fn save_picture(py: Python<'_>, path: PathBuf, text: &str, force: bool) -> PyResult<()> {
    py.detach(|| embedded::save_picture(&path, text, force)).map_err(convert_save_error)
}

fn convert_save_error(error: io::Error) -> PyErr {
    match error.kind() {
        io::ErrorKind::AlreadyExists => {
            PyFileExistsError::new_err(format!("{error}, or pass force=True to replace it"))
        }
        _ => PyOSError::new_err(error.to_string()),
    }
}
