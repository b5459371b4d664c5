//! Entry points for the binary and the Python package. They may change in any release.

use std::ffi::OsString;
use std::io;
use std::path::Path;

use clap::Parser;
use redblue_classify::Model;

use crate::commands::Cli;
use crate::error::Error;
use crate::output::{OutputKind, save_text};
use crate::{interrupt, model, options, terminal};

/// Runs the command and returns its exit status. Installs process-wide signal handlers, and may
/// exit the process.
pub fn run_command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    options::start_time_limit_clock();
    let cli = Cli::parse_from(arguments);
    interrupt::install_handlers();
    match cli.run() {
        Ok(()) | Err(Error::ClosedPipe) if interrupt::is_search_cancelled() => {
            interrupt::SIGNAL_EXIT_STATUS
        }
        Ok(()) | Err(Error::ClosedPipe) => 0,
        Err(error) => {
            terminal::print_error(&error);
            error.exit_status()
        }
    }
}

/// Loads the model file at `path`.
pub fn load_model(path: &Path) -> Result<Model, String> {
    model::load_model(path).map_err(|error| error.to_string())
}

/// Writes the model file `json` to `path` atomically. Unless `force` is true, an existing file that
/// is not a model gives [`io::ErrorKind::AlreadyExists`].
pub fn save_model(path: &Path, json: &str, force: bool) -> io::Result<()> {
    save_text(path, json, OutputKind::Model, force)
}

/// Like [`save_model`], for the SVG or HTML `text` of a picture.
pub fn save_picture(path: &Path, text: &str, force: bool) -> io::Result<()> {
    save_text(path, text, OutputKind::Picture, force)
}
