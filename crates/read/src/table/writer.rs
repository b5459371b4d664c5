//! Writes CSV that is safe to open in a spreadsheet or print to a terminal.

use std::io::{self, Write};

use redblue_classify::parsing::is_missing_number;

use super::Separator;
use super::number::{is_number, parse_simple_decimal};
use crate::message::escape_controls;

/// Up to this length, a byte-by-byte check of a cell is fastest.
const MAX_FAST_PATH_LENGTH: usize = 24;

/// A CSV writer. It quotes cells where needed, and prefixes `'` to a cell that a spreadsheet would
/// evaluate as a formula.
#[expect(missing_debug_implementations, reason = "`dyn Write` is not `Debug`")]
pub struct CsvWriter<'a> {
    out: &'a mut dyn Write,
    separator: Separator,
    is_terminal: bool,
    /// For each byte, whether it never requires quotes.
    is_safe_byte: [bool; 256],
    row: String,
}

impl<'a> CsvWriter<'a> {
    /// Creates a writer to `out`. Control characters are escaped only if `is_terminal` is true.
    pub fn new(out: &'a mut dyn Write, separator: Separator, is_terminal: bool) -> CsvWriter<'a> {
        let is_safe = |byte| !matches!(byte, b'"' | b' ') && !separator.ends_cell(byte);
        let is_safe_byte = std::array::from_fn(|byte| is_safe(byte as u8));
        CsvWriter { out, separator, is_terminal, is_safe_byte, row: String::new() }
    }

    /// Writes `cells` as one row, terminated by a line feed.
    ///
    /// # Errors
    ///
    /// Returns any error of the underlying writer.
    pub fn write_row<'c>(&mut self, cells: impl Iterator<Item = &'c str>) -> io::Result<()> {
        self.row.clear();
        for cell in cells {
            self.push_cell(&if self.is_terminal { escape_controls(cell) } else { cell.into() });
            self.row.push(match self.separator {
                Separator::Byte(byte) => byte.into(),
                Separator::Spaces => ' ',
            });
        }
        self.row.pop();
        self.row.push('\n');
        self.out.write_all(self.row.as_bytes())
    }

    #[inline]
    fn push_cell(&mut self, cell: &str) {
        // The fast path: nearly every cell is a short number or word that needs no escaping.
        let is_safe = |byte: u8| self.is_safe_byte[usize::from(byte)];
        if cell.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric)
            && cell.len() <= MAX_FAST_PATH_LENGTH
            && cell.bytes().all(is_safe)
        {
            self.row.push_str(cell);
        } else {
            self.push_escaped(cell);
        }
    }

    fn push_escaped(&mut self, cell: &str) {
        let formula_prefix = if is_formula(cell) { "'" } else { "" };
        // No early exit, so that the compiler can vectorise the loop.
        let is_special = |found, byte| found | (byte == b'"') | self.separator.ends_cell(byte);
        let needs_quotes = cell.bytes().fold(false, is_special)
            || cell.starts_with(' ')
            || cell.ends_with(' ')
            || (cell.is_empty() && self.separator == Separator::Spaces);
        if needs_quotes {
            self.row.extend(["\"", formula_prefix, &cell.replace('"', "\"\""), "\""]);
        } else {
            self.row.extend([formula_prefix, cell]);
        }
    }
}

/// Returns whether a spreadsheet might evaluate `cell`. Numbers are safe. So is a sign that is alone
/// or followed only by letters, as in `-ve`, since a call or a reference needs other characters.
fn is_formula(cell: &str) -> bool {
    let text = cell.trim_start();
    match text.as_bytes() {
        [b'=' | b'@', ..] => true,
        [b'+' | b'-', _, ..] => {
            parse_simple_decimal(text, Some(b'.')).is_none()
                && !is_number(text)
                && !is_missing_number(text)
                && !text[1..].chars().all(|c| c.is_alphabetic() || c == ' ')
        }
        _ => cell.starts_with(['\t', '\r']) && !text.is_empty() && !is_number(text),
    }
}
