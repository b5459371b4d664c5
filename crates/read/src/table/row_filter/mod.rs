//! Skips the rows below the header that are not data: comments, repeated headers, totals and footnotes.
//!
//! For each row, `prefilter` first tests the first cell cheaply. Only the rows that pass, and those
//! in the `footer`, are classified in full.
//!
//! A keyword alone never makes a complete row a total. Such a row is returned as data together with
//! its [`SummaryKind`], and `dataset::summary_rows` tests its values.

mod comments;
pub mod footer;
mod prefilter;

use redblue_classify::parsing::{is_missing_number, trim_text};

use super::number::is_text_cell;
use super::row::{OwnedRow, Row};
use super::row_reader::RowReader;
use super::schema::InferredSchema;
use super::summary_kind::SummaryKind;
use crate::NoteKind;
use crate::error::Result;
use crate::message::RowList;
use crate::notes::NoteLog;
use comments::CommentDetector;
pub use comments::FirstColumnRole;
use footer::{FooterDetector, FooterRow};
use prefilter::{Prefilter, has_total_prefix};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NonDataRow {
    Comment,
    RepeatedHeader,
    Summary,
    Footnote,
}

/// Indexed by [`NonDataRow`].
const NON_DATA_ROW_DESCRIPTIONS: [&str; 4] =
    ["a comment", "a repeat of the header", "a total or other summary", "a note under the table"];

pub struct RowFilter {
    /// The header and adjacent rows, which recur in concatenated files.
    header_rows: Vec<OwnedRow>,
    prefilter: Prefilter,
    comment_detector: CommentDetector,
    label_column: Option<usize>,
    /// The columns that the user or the model names, and the numeric ones if they are default features.
    required_columns: Vec<usize>,
    is_footer_known: bool,
    /// In reverse order.
    footer: Vec<FooterRow>,
    /// Indexed by [`NonDataRow`].
    skipped_rows: [RowList; 4],
    /// The number and keyword of the last complete row that may be a summary.
    summary_candidate: Option<(usize, SummaryKind)>,
    /// The [common keyword](SummaryKind::from_common_keyword) in the current row's first cell, if any.
    first_cell_summary_kind: Option<SummaryKind>,
    /// The rows that start with `#` but were kept as data.
    kept_hash_rows: RowList,
}

impl RowFilter {
    pub fn new(
        header_rows: Vec<OwnedRow>,
        schema: &InferredSchema,
        label_column: Option<usize>,
        required_columns: Vec<usize>,
        first_column_role: FirstColumnRole,
    ) -> RowFilter {
        RowFilter {
            prefilter: Prefilter::new(header_rows.iter().map(|row| schema.first_cell(row))),
            header_rows,
            comment_detector: CommentDetector::new(schema, first_column_role),
            label_column,
            required_columns,
            is_footer_known: false,
            footer: Vec::new(),
            skipped_rows: Default::default(),
            summary_candidate: None,
            first_cell_summary_kind: None,
            kept_hash_rows: RowList::default(),
        }
    }

    /// Buffers enough text to detect the footer before its first row is read. Call it between rows.
    #[inline(always)]
    pub fn prepare_footer_detection(
        &mut self,
        rows: &mut RowReader,
        schema: &InferredSchema,
    ) -> Result<()> {
        if !self.is_footer_known
            && (rows.unread().len() <= footer::MAX_FOOTER_BYTES || rows.is_fully_buffered())
        {
            rows.read_at_least(footer::MAX_FOOTER_BYTES + 1)?;
            if rows.is_fully_buffered() {
                self.find_footer(rows, schema);
            }
        }
        Ok(())
    }

    #[cold]
    fn find_footer(&mut self, rows: &RowReader, schema: &InferredSchema) {
        self.is_footer_known = true;
        let mut tail_rows = rows.peek_tail(footer::MAX_FOOTER_BYTES);
        // Remove comments and repeated headers, so that they neither start nor end a footer.
        tail_rows.retain(|row| {
            self.classify_by_content(row, schema).is_none_or(|kind| kind == NonDataRow::Summary)
        });
        self.footer = FooterDetector { rows: &tail_rows, schema, label_column: self.label_column }
            .find_footer();
    }

    /// Classifies `row`, whose row number is `number`. Returns `None` for data.
    pub fn classify_row(
        &self,
        row: &impl Row,
        number: usize,
        schema: &InferredSchema,
    ) -> Option<NonDataRow> {
        match self.footer.binary_search_by(|other| number.cmp(&other.number)) {
            Ok(index) if self.footer[index].is_summary => Some(NonDataRow::Summary),
            Ok(_) => Some(NonDataRow::Footnote),
            Err(_) => self.classify_by_content(row, schema),
        }
    }

    /// Returns whether to skip the current row, and records it for [`RowFilter::report_skipped_rows`].
    #[inline]
    pub fn should_skip(&mut self, rows: &RowReader, schema: &InferredSchema) -> bool {
        let first_cell = schema.first_cell(rows);
        self.first_cell_summary_kind = SummaryKind::from_common_keyword(first_cell)
            .filter(|_| !schema.is_named_label(first_cell));
        let is_candidate = self.prefilter.matches(first_cell) || self.is_in_footer(rows.number);
        is_candidate && self.classify_and_record(rows, schema)
    }

    #[inline]
    pub fn is_in_footer(&self, row: usize) -> bool {
        self.footer.last().is_some_and(|first| row >= first.number)
    }

    /// Returns whether to skip the current row.
    fn classify_and_record(&mut self, rows: &RowReader, schema: &InferredSchema) -> bool {
        match self.classify_row(rows, rows.number, schema) {
            Some(NonDataRow::Summary) if self.could_be_data(rows, schema) => {
                let kind =
                    rows.cells().filter(|cell| is_text_cell(cell)).find_map(SummaryKind::from_cell);
                self.summary_candidate = kind.map(|kind| (rows.number, kind));
            }
            Some(kind) => {
                self.skipped_rows[kind as usize].push(rows.number);
                return true;
            }
            None if self.comment_detector.is_possible_comment(schema.first_cell(rows), schema) => {
                self.kept_hash_rows.push(rows.number)
            }
            None => {}
        }
        false
    }

    /// Returns whether the current row has no text in a numeric column and no missing required
    /// value. Above the footer only the label is required, since any data row may lack a number.
    fn could_be_data(&self, rows: &RowReader, schema: &InferredSchema) -> bool {
        let is_required =
            |&&column: &&usize| self.is_in_footer(rows.number) || Some(column) == self.label_column;
        let has_missing_value = self
            .required_columns
            .iter()
            .filter(is_required)
            .any(|&column| is_missing_number(rows.cell(column)));
        rows.width() == schema.width
            && schema.count_numeric_and_text(rows).1 == 0
            && !has_missing_value
    }

    /// Returns the kind of the current row's summary keyword, if it has one.
    #[inline(always)]
    pub fn summary_kind(&self, rows: &RowReader) -> Option<SummaryKind> {
        let candidate = self.summary_candidate.filter(|&(number, _)| number == rows.number);
        candidate.map(|(_, kind)| kind).or(self.first_cell_summary_kind)
    }

    pub fn report_skipped_rows(&self, notes: &NoteLog) {
        for (rows, description) in self
            .skipped_rows
            .iter()
            .zip(NON_DATA_ROW_DESCRIPTIONS)
            .filter(|(rows, _)| !rows.is_empty())
        {
            notes.add(NoteKind::RowsSkipped, format!("left out {rows} as {description}"));
        }
        if !self.kept_hash_rows.is_empty() {
            let note = format!(
                "kept {} as data, despite a `#`; delete a row to leave it out",
                self.kept_hash_rows
            );
            notes.add(NoteKind::Other, note);
        }
    }

    /// Classifies `row` regardless of its position in the file.
    fn classify_by_content(&self, row: &impl Row, schema: &InferredSchema) -> Option<NonDataRow> {
        let first_cell = schema.first_cell(row);
        if self.header_rows.iter().any(|header_row| is_header_repeat(row, header_row)) {
            Some(NonDataRow::RepeatedHeader)
        } else if first_cell.starts_with(['#', '%', '/', '\u{feff}']) {
            self.comment_detector.is_comment(row, schema).then_some(NonDataRow::Comment)
        } else {
            is_subtotal(row, schema).then_some(NonDataRow::Summary)
        }
    }
}

/// Returns whether `row` equals `header_row`, ignoring case. Quotes are trimmed because a byte-order
/// mark in the middle of a file hides the opening quote from the tokenizer.
fn is_header_repeat(row: &impl Row, header_row: &OwnedRow) -> bool {
    (0..row.width().max(header_row.width())).all(|column| {
        let cell = trim_text(row.cell(column)).trim_matches('"');
        cell.eq_ignore_ascii_case(header_row.cell(column))
    })
}

/// Returns whether the only text cell of `row` is a keyword that can only mean a total.
fn is_subtotal(row: &impl Row, schema: &InferredSchema) -> bool {
    let first_cell = schema.first_cell(row);
    has_total_prefix(first_cell)
        && SummaryKind::from_cell(first_cell).is_some_and(|kind| {
            kind == SummaryKind::Subtotal
                || (kind.is_total() && schema.is_numeric(schema.first_column))
        })
        && !schema.is_named_label(first_cell)
        && row.cells().filter(|cell| is_text_cell(cell)).count() == 1
}
