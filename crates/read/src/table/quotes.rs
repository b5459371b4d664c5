//! Detects single-quoted cells, and stray quotes such as ditto marks that join several rows into one cell.

use super::Separator;
use super::lines::split_lines;
use super::row::{OwnedRow, Row};
use super::row_reader::RowReader;
use super::schema::InferredSchema;
use super::tokenizer::{Cells, Quoting};
use crate::{Error, ErrorKind};

/// Returns whether `text` quotes cells with `'`. That requires no double-quoted cell, and either a
/// single-quoted cell in most of the first lines, or one such line with only single-quoted cells.
pub fn uses_single_quotes(text: &str) -> bool {
    const SAMPLE_LINES: usize = 32;
    let has_quoted = |line: &str| {
        let mut pieces = split_cells(line).skip_while(|piece| !piece.starts_with('\''));
        pieces.any(|piece| piece.len() > 1 && piece.ends_with('\''))
    };
    let is_all_quoted =
        |line: &str| split_cells(line).count() > 1 && split_cells(line).all(has_quoted);
    let first_lines = Vec::from_iter(split_lines(text).take(SAMPLE_LINES).map(|(_, line)| line));
    let quoted_count = first_lines.iter().filter(|line| has_quoted(line)).count();
    (2 * quoted_count > first_lines.len() || first_lines.iter().copied().any(is_all_quoted))
        && !split_lines(text)
            .flat_map(|(_, line)| split_cells(line))
            .any(|piece| piece.starts_with('"'))
}

/// Splits `line` at every common separator, since the actual one is not known yet.
fn split_cells(line: &str) -> impl Iterator<Item = &str> {
    let delimiters = &[',', ';', '\t', '|'];
    let separators: &[char] = if line.contains(delimiters) { delimiters } else { &[' '] };
    line.split(separators).map(str::trim).filter(|piece| !piece.is_empty())
}

/// Creates the error for a current row for which [`has_unbalanced_quote`] is true.
pub fn make_unbalanced_quote_error(rows: &RowReader) -> Error {
    let message = "a quoted cell spans lines that look like other rows";
    rows.make_row_error(rows.number, ErrorKind::UnbalancedQuote, message)
}

/// Returns whether at least two lines of the record `text` resemble data rows. If `is_header` is
/// true, the first line only needs the table's width.
#[cold]
pub fn has_unbalanced_quote(
    text: &str,
    separator: Separator,
    schema: &InferredSchema,
    is_header: bool,
) -> bool {
    if let Separator::Byte(byte) = separator
        && memchr::memchr_iter(byte, text.as_bytes()).count() < 2 * schema.width.saturating_sub(1)
    {
        return false;
    }
    let mut cells = Cells::new(Quoting::STRAY);
    let is_row = |&(index, text): &(usize, &str)| {
        let row =
            cells.split(text, 0, separator, true).ok().and_then(|_| OwnedRow::new(0, &cells, text));
        row.filter(|row| row.width() == schema.width).is_some_and(|row| {
            let lacks_values = schema.count_numeric_and_text(&row) == (0, 0)
                && schema.has_cell_indicating_data(&row);
            schema.resembles_data(&row) || lacks_values || (is_header && index == 0)
        })
    };
    text.split(['\n', '\r']).enumerate().filter(is_row).nth(1).is_some()
}
