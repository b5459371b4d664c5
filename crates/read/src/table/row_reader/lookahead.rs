//! Inspects rows beyond the current one without consuming them.

use std::io::{self, Seek, Write};

use super::{RowReader, SAMPLE_BYTES, SAMPLE_ROWS};
use crate::error::{Error, Result};
use crate::table::decoder::TextDecoder;
use crate::table::lines::{count_leading_newlines, split_lines};
use crate::table::row::{OwnedRow, Row};
use crate::table::tokenizer::{Cells, SplitError};
use crate::table::{Separator, limits};

/// The sample size if the rows are very long.
const MIN_SAMPLE_ROWS: usize = 16;

impl RowReader {
    /// Buffers enough text for [`RowReader::peek_sample`].
    pub fn buffer_sample_rows(&mut self) -> Result<()> {
        while !self.decoder.is_eof {
            let bytes = self.unread().len();
            let row_count = if bytes < SAMPLE_BYTES { SAMPLE_ROWS } else { MIN_SAMPLE_ROWS };
            if bytes > limits::MAX_ROW_BYTES || split_lines(self.unread()).nth(row_count).is_some()
            {
                break;
            }
            self.read_more()?;
        }
        Ok(())
    }

    /// Returns the next rows as split by `separator`, up to the first malformed one.
    pub fn peek_sample(&self, separator: Separator) -> Vec<OwnedRow> {
        let mut sample = Vec::new();
        let mut cell_count = 0;
        for row in self.peek_rows_after(0, separator) {
            cell_count += row.width();
            sample.push(row);
            if sample.len()
                >= if cell_count < limits::MAX_COLUMNS { SAMPLE_ROWS } else { MIN_SAMPLE_ROWS }
            {
                break;
            }
        }
        sample
    }

    /// Returns the rows that end in the last `byte_count` buffered bytes, up to the first malformed one.
    pub fn peek_tail(&self, byte_count: usize) -> Vec<OwnedRow> {
        self.peek_rows_after(self.buffer.len().saturating_sub(byte_count), self.separator).collect()
    }

    /// Returns the unread non-blank rows that end after `min_offset` in the buffer.
    fn peek_rows_after(
        &self,
        min_offset: usize,
        separator: Separator,
    ) -> impl Iterator<Item = OwnedRow> {
        let mut cells = Cells::new(self.cells.quoting);
        let mut offset = self.next_row_start;
        let mut number = self.number;
        std::iter::from_fn(move || {
            while offset < self.buffer.len() {
                offset = cells.split(&self.buffer, offset, separator, self.decoder.is_eof).ok()?;
                number += 1;
                if offset > min_offset
                    && let Some(row) = OwnedRow::new(number, &cells, &self.buffer)
                {
                    return Some(row);
                }
                let line_count = count_leading_newlines(&self.buffer[offset..]);
                offset += line_count;
                number += line_count;
            }
            None
        })
    }

    /// Returns whether `separator` splits the next row into more than `MAX_COLUMNS` cells.
    pub fn is_too_wide(&self, separator: Separator) -> bool {
        let split = Cells::new(self.cells.quoting).split(
            &self.buffer,
            self.next_row_start,
            separator,
            self.decoder.is_eof,
        );
        split == Err(SplitError::TooManyColumns)
    }

    /// Calls `visit` on every later row, without advancing. A pipe cannot be read twice, so the
    /// remaining text is spooled to a temporary file.
    pub fn visit_remaining_rows(&mut self, mut visit: impl FnMut(&RowReader)) -> Result<()> {
        let mut ahead =
            RowReader::new(self.name.clone(), TextDecoder::from_utf8(io::empty()), self.separator);
        ahead.number = self.number;
        ahead.buffer = self.unread().into();
        ahead.cells.quoting = self.cells.quoting;
        let name = self.name.clone();
        let to_read_error = |error: io::Error| {
            Error::from_source(&error).with_context(format!("cannot read ahead in {name}"))
        };
        let spool_file = (!self.decoder.is_eof)
            .then(|| self.spool_to_file())
            .transpose()
            .map_err(to_read_error)?;
        if let Some(file) = &spool_file {
            ahead.decoder = TextDecoder::from_utf8(file.try_clone().map_err(to_read_error)?);
        }
        while ahead.advance()? {
            visit(&ahead);
        }
        if let Some(mut file) = spool_file {
            file.rewind().map_err(to_read_error)?;
            self.decoder = TextDecoder::from_utf8(file);
        }
        Ok(())
    }

    fn spool_to_file(&mut self) -> io::Result<std::fs::File> {
        let mut file = tempfile::tempfile()?;
        let mut chunk = String::new();
        while !self.decoder.is_eof {
            chunk.clear();
            self.decoder.read_into(&mut chunk)?;
            file.write_all(chunk.as_bytes())?;
        }
        file.rewind().map(|()| file)
    }
}
