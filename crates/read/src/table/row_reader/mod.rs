//! A streaming row reader that buffers little more than the current row.
//!
//! Row numbers start at 1 and match a spreadsheet's: blank rows count, and line breaks inside quotes
//! do not.

mod lookahead;

use std::fmt::Display;

use super::decoder::TextDecoder;
use super::lines::{count_leading_newlines, count_line_breaks};
use super::row::Row;
use super::tokenizer::{Cells, Quoting, SplitError};
use super::{Separator, limits};
use crate::ErrorKind;
use crate::error::{Error, Result};

/// The number of rows from which a table's format is inferred.
pub const SAMPLE_ROWS: usize = 256;
pub const SAMPLE_BYTES: usize = 1 << 20;

pub struct RowReader {
    /// The file name used in messages.
    pub name: String,
    pub separator: Separator,
    /// The number of the current row.
    pub number: usize,
    decoder: TextDecoder,
    buffer: String,
    /// Whether `buffer` contains a point, or a comma. This is much cheaper than testing each row.
    has_point: bool,
    has_comma: bool,
    /// The offsets in `buffer` of the current row and the next.
    row_start: usize,
    next_row_start: usize,
    cells: Cells,
}

impl Row for RowReader {
    fn width(&self) -> usize {
        self.cells.len()
    }

    #[inline(always)]
    fn cell(&self, column: usize) -> &str {
        self.cells.get(&self.buffer, column)
    }

    fn is_quoted(&self, column: usize) -> bool {
        self.cells.is_quoted(&self.buffer, column)
    }
}

impl RowReader {
    pub fn new(name: String, decoder: TextDecoder, separator: Separator) -> RowReader {
        RowReader {
            name,
            separator,
            number: 0,
            decoder,
            buffer: String::new(),
            has_point: false,
            has_comma: false,
            row_start: 0,
            next_row_start: 0,
            cells: Cells::new(Quoting::DOUBLE),
        }
    }

    /// Sets the quoting of subsequent rows.
    pub fn set_quoting(&mut self, quoting: Quoting) {
        self.cells.quoting = quoting;
    }

    /// See [`Cells::padding`].
    pub fn padding(&self, column: usize) -> [usize; 2] {
        self.cells.padding(&self.buffer, column)
    }

    /// Returns the buffered text after the current row, and the decoder for the rest.
    pub fn into_text(self) -> (String, TextDecoder) {
        (self.unread().into(), self.decoder)
    }

    /// Moves to the next row. Returns false at the end of the input.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            if self.decoder.is_eof && self.next_row_start == self.buffer.len() {
                return Ok(false);
            }
            let split = self.cells.split(
                &self.buffer,
                self.next_row_start,
                self.separator,
                self.decoder.is_eof,
            );
            match split {
                Ok(end)
                    if end - self.next_row_start <= limits::MAX_ROW_BYTES
                        && self.number < limits::MAX_ROWS =>
                {
                    (self.row_start, self.next_row_start) = (self.next_row_start, end);
                    self.number += 1;
                    return Ok(true);
                }
                Err(SplitError::Incomplete) if self.unread().len() <= limits::MAX_ROW_BYTES => {
                    self.read_more()?;
                }
                _ => return Err(self.make_split_error(split.err())),
            }
        }
    }

    /// Skips `byte_count` bytes, which must be complete lines. Each line counts as a row.
    pub fn skip_lines(&mut self, byte_count: usize) {
        self.number += count_line_breaks(&self.unread()[..byte_count]);
        self.next_row_start += byte_count;
        self.row_start = self.next_row_start;
    }

    /// Skips consecutive empty lines, much faster than `advance`. Invalidates the current row.
    pub fn skip_empty_lines(&mut self) {
        let line_count =
            count_leading_newlines(self.unread()).min(limits::MAX_ROWS.saturating_sub(self.number));
        self.number += line_count;
        self.next_row_start += line_count;
        self.row_start = self.next_row_start;
    }

    /// Returns whether a quoted cell of the current row contains a line break.
    pub fn spans_lines(&self) -> bool {
        self.cells.spans_lines
    }

    /// Returns whether [`RowReader::unread`] contains all the remaining input.
    pub fn is_fully_buffered(&self) -> bool {
        self.decoder.is_eof
    }

    /// Buffers at least `byte_count` unread bytes, or all the input. Invalidates the current row.
    pub fn read_at_least(&mut self, byte_count: usize) -> Result<()> {
        while !self.decoder.is_eof && self.unread().len() < byte_count {
            self.read_more()?;
        }
        Ok(())
    }

    /// Returns the raw text of the current row, without its line break.
    pub fn raw(&self) -> &str {
        self.buffer[self.row_start..self.next_row_start].trim_end_matches(['\r', '\n'])
    }

    /// Returns false only if no cell of the current row contains a point or a comma.
    #[inline]
    pub fn may_contain_decimal_mark(&self) -> bool {
        self.has_point
            || if self.separator == Separator::COMMA {
                self.cells.has_quoted_comma
            } else {
                self.has_comma
            }
    }

    /// Returns the buffered text after the current row.
    pub fn unread(&self) -> &str {
        &self.buffer[self.next_row_start..]
    }

    /// Doubles the unread text, so that repeated attempts to split a long row take linear time.
    fn read_more(&mut self) -> Result<()> {
        self.buffer.drain(..self.next_row_start);
        (self.row_start, self.next_row_start) = (0, 0);
        let doubled_length = 2 * self.buffer.len();
        while !self.decoder.is_eof && self.buffer.len() <= doubled_length {
            if let Err(error) = self.decoder.read_into(&mut self.buffer) {
                let row = self.number + count_line_breaks(&self.buffer) + 1;
                return Err(Error::from_source(&error).in_row(&self.name, row));
            }
        }
        let contains_byte = |byte| memchr::memchr(byte, self.buffer.as_bytes()).is_some();
        (self.has_point, self.has_comma) = (contains_byte(b'.'), contains_byte(b','));
        Ok(())
    }

    #[cold]
    fn make_split_error(&self, split_error: Option<SplitError>) -> Error {
        let message = match split_error {
            Some(SplitError::OpenQuote) => {
                let message = "a quote opens a cell and does not close it; correct it";
                return self.make_row_error(self.number + 1, ErrorKind::OpenQuote, message);
            }
            Some(SplitError::TooManyColumns) => {
                format!("the row has more than the limit of {} columns", limits::MAX_COLUMNS)
            }
            _ if self.number == limits::MAX_ROWS => {
                format!("the file has more than the limit of {} rows", limits::MAX_ROWS)
            }
            _ => format!(
                "the row is longer than the limit of {} MiB; look for a quote that is not closed",
                limits::MAX_ROW_BYTES >> 20
            ),
        };
        self.make_row_error(self.number + 1, ErrorKind::TooLarge, message)
    }

    pub fn make_row_error(&self, row: usize, kind: ErrorKind, message: impl Display) -> Error {
        Error::new(kind, message).in_row(&self.name, row)
    }
}
