use std::path::Path;

use crate::Error;

/// The output format of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A figure with its caption, for a paper, a slide or a notebook.
    Svg,
    /// A page to explore, which needs no network.
    Html,
}

impl Format {
    /// Returns the format for the extension of `path`.
    ///
    /// # Errors
    ///
    /// [`Error::Extension`] unless it is `svg`, `html` or `htm`, in any case.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Format, Error> {
        let path = path.as_ref();
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => Ok(Format::Html),
            Some("svg") => Ok(Format::Svg),
            _ => Err(Error::Extension { path: path.into() }),
        }
    }
}
