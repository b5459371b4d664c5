//! Prints results to standard output, and notes and errors to standard error.
//!
//! Names and labels come from files, so every control character but the line feed is escaped here.

use std::fmt::Display;
use std::io::{self, Write};

use console::{StyledObject, style};
use itertools::Itertools;
use redblue_read::message::replace_controls;
pub use redblue_read::message::{
    RowList, escape_controls, format_count, quote_list, quote_text, round_significant,
};
use serde::Serialize;

use crate::error::{Error, Result};

/// Prints `text`, adding a final line feed if it has none.
pub fn print_text(text: impl Display) -> Result<()> {
    let text = escape_controls_per_line(&text.to_string());
    let mut stdout = io::stdout().lock();
    writeln!(stdout, "{text}").and_then(|()| stdout.flush()).map_err(convert_stdout_error)
}

/// Prints `value` as indented JSON.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    io::stdout().write_all(format_json(value)?.as_bytes()).map_err(convert_stdout_error)
}

/// Returns `value` as indented JSON with a final line feed.
pub fn format_json(value: &impl Serialize) -> Result<String> {
    let text = serde_json::to_string_pretty(value)
        .map_err(|error| Error::Data(format!("cannot write JSON: {error}")))?;
    // JSON allows DEL and the C1 controls unescaped, but a terminal would interpret them.
    let escape = |c: char| if c == '\n' { c.into() } else { format!("\\u{:04x}", u32::from(c)) };
    Ok(replace_controls(&text, escape) + "\n")
}

pub fn convert_stdout_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Error::ClosedPipe,
        _ => Error::Data(format!("cannot write to standard output: {error}")),
    }
}

/// Prints a warning, such as an inferred setting or skipped data.
pub fn print_note(text: impl Display) {
    print_diagnostic(style("note:").cyan(), text);
}

pub fn print_error(text: impl Display) {
    print_diagnostic(style("error:").red(), text);
}

fn print_diagnostic(prefix: StyledObject<&str>, text: impl Display) {
    let text = escape_controls_per_line(&text.to_string());
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{} {text}", prefix.bold().for_stderr());
}

fn escape_controls_per_line(text: &str) -> String {
    text.trim_suffix('\n').split('\n').map(escape_controls).join("\n")
}
