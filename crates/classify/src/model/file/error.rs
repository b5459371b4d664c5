//! The errors of loading a model file.

use std::fmt::Display;

use crate::Error;

/// Why well-formed fields do not make a valid model.
pub type ValidationError = Box<dyn std::error::Error>;

pub fn build_damaged_error(cause: impl Display) -> Error {
    let reason =
        format!("the model is damaged: {cause}; save it again with `redblue fit --output`");
    Error::ModelFile { reason }
}
