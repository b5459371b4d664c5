//! Reads a table one row at a time, and infers its format from a sample of its first rows.
//!
//! 1. `source` identifies the file type and decompresses gzip.
//! 2. `decoder` converts bytes to text. `workbook` and `arff` convert their formats to CSV text.
//! 3. `row_reader` and `tokenizer` split the text into rows and cells.
//! 4. `builder` infers the separator, the `header` and the `schema`. The options in `input`
//!    override each inference.
//! 5. `row_filter` skips the rows that are not data.
//! 6. `numeric_column` parses cells as exact numbers, using `decimal_inference`.
//! 7. `value_checks` rejects the numbers and markers whose meaning is ambiguous.

mod accounting_format;
mod arff;
mod builder;
mod column_names;
mod decimal_inference;
mod decoder;
mod diagnostics;
mod header;
mod hints;
mod identifiers;
mod input;
mod limits;
mod lines;
mod missing_values;
mod number;
mod numeric_column;
mod quotes;
mod row;
mod row_filter;
mod row_reader;
mod sampling;
mod schema;
mod separator;
mod separator_sniffing;
mod source;
mod summary_kind;
#[cfg(test)]
mod tests;
mod tokenizer;
mod value_checks;
mod workbook;
mod writer;

use std::cell::RefCell;

use redblue_classify::Feature;
use redblue_classify::parsing::{DecimalSeparator, is_digit_string, is_missing_category};

use crate::ErrorKind;
use crate::error::Result;
use crate::message::{format_count, quote_text};
use crate::notes::NoteLog;
use arff::ArffDeclarations;
pub use column_names::ColumnNames;
use decimal_inference::DecimalInference;
pub use hints::Hints;
pub use identifiers::{IdentifierConfidence, is_subject_id_name};
pub use input::{AllowedUnknowns, Encoding, Input, InputSource, Quotes, UserSuppliedNames};
use missing_values::ColumnMissingValues;
pub use numeric_column::{CellError, NumericColumn, read_numbers};
use row::{OwnedRow, Row, is_blank};
use row_filter::RowFilter;
use row_reader::RowReader;
use schema::InferredSchema;
pub use separator::Separator;
pub use summary_kind::SummaryKind;
pub use workbook::UNCALCULATED;
pub use writer::CsvWriter;

/// An open table, positioned on one data row.
pub struct Table {
    pub columns: ColumnNames,
    pub notes: NoteLog,
    /// The constant features that were dropped for `Purpose::Select`.
    pub constant_features: RefCell<Vec<Feature>>,
    rows: RowReader,
    /// The first data rows.
    sample: Vec<OwnedRow>,
    schema: InferredSchema,
    /// `None` if every row is read as data.
    row_filter: Option<RowFilter>,
    /// Whether a quoted cell whose lines resemble rows is an error.
    rejects_unbalanced_quotes: bool,
    /// The minimum cell count of a row. Trailing unnamed columns may be omitted.
    min_width: usize,
    /// The number of rows that contain only separators directly above the current row.
    empty_row_count: usize,
    format: Format,
    /// The declarations of an ARFF file. Empty for other formats.
    pub declarations: ArffDeclarations,
    /// The workbook columns with a percentage format.
    percent_columns: Vec<usize>,
    decimal: Option<DecimalSeparator>,
    missing: ColumnMissingValues,
    /// Whether values such as -999 are real numbers.
    pub keeps_sentinels: bool,
    /// Whether a saved model defines the column types, which then override an ARFF file's.
    has_model: bool,
    decimal_inference: DecimalInference,
    /// Whether earlier rows were parsed with a decimal mark that later rows contradict.
    needs_reread: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Text,
    Arff,
    Workbook,
}

impl Table {
    /// Opens `input` and positions the table before its first data row.
    pub fn open(input: &mut Input, hints: &Hints) -> Result<Table> {
        let source = input.source.open().and_then(source::detect_file_type);
        builder::build_table(source.map_err(|error| input.make_read_error(&error))?, input, hints)
    }

    /// Reopens the table with the decimal marks inferred from all rows. Returns `None` unless reading
    /// failed on a contradicted decimal mark and `input` is a regular file.
    pub fn reopen_for_retry(self, input: &mut Input, hints: &Hints) -> Option<Result<Table>> {
        let can_retry = self.needs_reread && input.source.size().is_some();
        can_retry.then(|| {
            Ok(Table { decimal_inference: self.decimal_inference, ..Table::open(input, hints)? })
        })
    }

    /// Moves to the next data row. Returns false at the end of the table.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        self.empty_row_count = 0;
        loop {
            if let Some(row_filter) = &mut self.row_filter {
                row_filter.prepare_footer_detection(&mut self.rows, &self.schema)?;
            }
            if !self.rows.advance()? {
                self.row_filter.iter().for_each(|filter| filter.report_skipped_rows(&self.notes));
                return Ok(false);
            }
            if self.rows.spans_lines() {
                self.check_unbalanced_quote()?;
            }
            if is_blank(self.cell(0)) && self.rows.cells().all(is_blank) {
                // A single-column table writes a missing value as `""`.
                self.empty_row_count +=
                    usize::from(self.rows.width() > 1 || self.rows.raw() == "\"\"");
                self.rows.skip_empty_lines();
                continue;
            }
            let should_skip = |filter: &mut RowFilter| filter.should_skip(&self.rows, &self.schema);
            if !self.row_filter.as_mut().is_some_and(should_skip) {
                break;
            }
        }
        if self.rows.width() != self.columns.len() {
            self.check_width()?;
        }
        if self.decimal_inference.must_observe_row(&self.rows)
            && self.decimal_inference.observe(&self.rows)
        {
            self.check_decimal_assumptions()?;
        }
        Ok(true)
    }

    fn check_unbalanced_quote(&self) -> Result<()> {
        match self.rejects_unbalanced_quotes
            && quotes::has_unbalanced_quote(self.rows.raw(), self.separator(), &self.schema, false)
        {
            true => Err(quotes::make_unbalanced_quote_error(&self.rows)),
            false => Ok(()),
        }
    }

    fn check_width(&self) -> Result<()> {
        let cell_count = self.rows.width();
        let width = self.columns.len();
        if cell_count >= self.min_width && self.rows.cells().skip(width).all(is_blank) {
            return Ok(());
        }
        let advice = match cell_count > width {
            true => "put quotes around a cell that holds the separator",
            false => "complete the row or remove it",
        };
        let message = format!(
            "{} has {}, but the table has {}; {advice}",
            quote_text(self.rows.raw()),
            format_count(cell_count, "cell"),
            format_count(width, "column")
        );
        Err(self.rows.make_row_error(self.row_number(), ErrorKind::RaggedRow, message))
    }

    /// Returns the 1-based number of the current row in the file.
    pub fn row_number(&self) -> usize {
        self.rows.number
    }

    #[inline(always)]
    pub fn cell(&self, column: usize) -> &str {
        self.rows.cell(column)
    }

    /// Returns the number of rows without values directly above the current row.
    pub fn preceding_empty_row_count(&self) -> usize {
        self.empty_row_count
    }

    pub fn separator(&self) -> Separator {
        self.rows.separator
    }

    /// Returns whether the cell is a numeric workbook cell, which always has a decimal point.
    #[inline(always)]
    fn is_workbook_number(&self, column: usize) -> bool {
        self.format == Format::Workbook && !self.rows.is_quoted(column)
    }

    /// Returns whether an ARFF file declares that `column` is not numeric, even if its cells are.
    pub fn is_declared_text(&self, column: usize) -> bool {
        !self.has_model && self.declarations.is_text(column)
    }

    /// Returns whether the current cell in the categorical `column` is missing. `named_values` are the
    /// categories that the user names.
    pub fn is_missing_category(&self, column: usize, named_values: &[&str]) -> bool {
        let cell = self.cell(column);
        let sample_cells = self.sample.iter().map(|row| row.cell(column));
        let others =
            named_values.iter().copied().chain(sample_cells.filter(|_| named_values.is_empty()));
        self.is_declared_missing(column, cell)
            || (is_missing_category(cell, others) && !self.declarations.has_value(column, cell))
    }

    /// Returns whether row filtering is disabled.
    pub fn keeps_every_row(&self) -> bool {
        self.row_filter.is_none()
    }

    /// Returns the kind of the current row's summary keyword, such as `Total`, if it has one.
    #[inline(always)]
    pub fn summary_kind(&self) -> Option<SummaryKind> {
        self.row_filter.as_ref()?.summary_kind(&self.rows)
    }

    /// Returns whether `column` is the first column and its current cell has the form `#301`.
    pub fn starts_with_hash_prefixed_id(&self, column: usize) -> bool {
        column == self.schema.first_column
            && self.cell(column).strip_prefix('#').is_some_and(is_digit_string)
            && !self.keeps_every_row()
    }

    /// See [`InferredSchema::cannot_be_summary_row`].
    pub fn cannot_be_summary_row(&self, row_number: usize, kind: SummaryKind) -> bool {
        self.schema.cannot_be_summary_row(row_number, kind)
    }

    /// Returns whether the current row is in the footer.
    pub fn is_in_footer(&self) -> bool {
        self.row_filter.as_ref().is_some_and(|filter| filter.is_in_footer(self.row_number()))
    }

    /// Finds a column by name or 1-based number.
    pub fn find_column(&self, name: &str) -> Result<usize> {
        self.columns.find(name).map_err(|error| self.add_file_name(error))
    }

    /// Finds a column by a `name` saved in a model, which is never a number. If `is_exact` is true,
    /// variants in case or spacing do not match.
    pub fn find_model_column(&self, name: &str, is_exact: bool) -> Result<usize> {
        self.columns.find_name(name, is_exact).map_err(|error| self.add_file_name(error))
    }
}
