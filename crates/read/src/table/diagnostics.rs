//! Notes, and errors that give their location in a table.

use std::fmt::Display;

use super::{Table, workbook};
use crate::message::quote_text;
use crate::{Error, ErrorKind, NoteKind};

impl Table {
    pub fn add_note(&self, kind: NoteKind, text: impl Into<String>) {
        self.notes.add(kind, text);
    }

    /// Creates an error that starts with the file name.
    pub fn make_error(&self, kind: ErrorKind, message: impl Display) -> Error {
        self.add_file_name(Error::new(kind, message))
    }

    pub fn add_file_name(&self, error: Error) -> Error {
        error.with_context(&self.rows.name)
    }

    /// Creates an error that quotes the current cell in `column`, followed by `message`.
    pub fn make_cell_error(&self, column: usize, kind: ErrorKind, message: impl Display) -> Error {
        let message = format!("{} {message}", quote_text(self.cell(column)));
        self.make_error_at(self.row_number(), self.columns.name(column), kind, message)
    }

    /// Creates an error located at `row_number` and `column_name`.
    pub fn make_error_at(
        &self,
        row_number: usize,
        column_name: &str,
        kind: ErrorKind,
        message: String,
    ) -> Error {
        Error::new(kind, message).in_cell(&self.rows.name, row_number, column_name)
    }

    /// Creates the error for a current cell in `column` that is [`workbook::UNCALCULATED`].
    pub fn make_uncalculated_error(&self, column: usize) -> Error {
        let message = format!("the formula was never calculated; {}", workbook::RECALCULATE_ADVICE);
        self.make_error_at(self.row_number(), self.columns.name(column), ErrorKind::Value, message)
    }
}
