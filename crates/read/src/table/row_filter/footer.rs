//! Detects the footer: the footnotes and summary rows at the end of a table.
//!
//! A row that could be data with a typo is never part of the footer, so its error is still reported.

use redblue_classify::parsing::{case_fold, is_error_value, is_missing_number};

use crate::table::number::{is_number, is_text_cell};
use crate::table::row::{OwnedRow, Row};
use crate::table::schema::InferredSchema;
use crate::table::summary_kind::SummaryKind;

/// The maximum size of a footer. The reader buffers this many bytes beyond the current row.
pub const MAX_FOOTER_BYTES: usize = 16 << 10;

/// `rows` are the last rows of the file, without comments and repeated headers.
pub struct FooterDetector<'a> {
    pub rows: &'a [OwnedRow],
    pub schema: &'a InferredSchema,
    pub label_column: Option<usize>,
}

pub struct FooterRow {
    pub number: usize,
    /// False for a footnote.
    pub is_summary: bool,
}

impl FooterDetector<'_> {
    /// Returns the rows of the footer in reverse order.
    pub fn find_footer(&self) -> Vec<FooterRow> {
        let may_be_footer =
            |row: &&OwnedRow| self.detect_summary(row).is_some() || self.is_footnote(row, true);
        let earliest = self.rows.len() - self.rows.iter().rev().take_while(may_be_footer).count();
        // The first footer row needs stronger evidence than the rest.
        let starts_footer = |&index: &usize| {
            let row = &self.rows[index];
            match self.detect_summary(row) {
                Some(_) => {
                    self.rows[index..].iter().any(|row| self.detect_summary(row) == Some(true))
                }
                None => self.is_footnote(row, self.follows_blank_row(index)),
            }
        };
        let start = (earliest..self.rows.len()).find(starts_footer).unwrap_or(self.rows.len());
        let to_footer_row = |row: &OwnedRow| FooterRow {
            number: row.number,
            is_summary: self.detect_summary(row).is_some(),
        };
        self.rows[start..].iter().rev().map(to_footer_row).collect()
    }

    /// Returns whether more blank rows precede `rows[index]` than precede the row above it.
    fn follows_blank_row(&self, index: usize) -> bool {
        let gap = |index: usize| self.rows[index].number - self.rows[index - 1].number;
        index > 0 && gap(index) > if index > 1 { gap(index - 1) } else { 1 }
    }

    /// Returns `None` unless the text cells of `row` are summary keywords, and otherwise whether it is
    /// certainly a summary. It is uncertain for a keyword such as `Max`, a row with an ordinary
    /// label, or values too small to be sums.
    fn detect_summary(&self, row: &OwnedRow) -> Option<bool> {
        let mut text_cells =
            row.non_blank_cells().filter(|(_, cell)| is_text_cell(cell) && !is_error_value(cell));
        let (column, text) = text_cells.next()?;
        let kind = SummaryKind::from_cell(text)?;
        let is_class = self.schema.is_named_label(text) || self.has_duplicate(row, column);
        let is_in_numeric_column = self.schema.is_numeric(column);
        if (is_class && !is_in_numeric_column)
            || text_cells.any(|(_, text)| SummaryKind::from_cell(text).is_none())
        {
            return None;
        }
        let is_data = match self.label_column.filter(|&label| !row.cell(label).is_empty()) {
            Some(label) => label != column && self.has_duplicate(row, label),
            None => kind == SummaryKind::Total && self.schema.cannot_be_sum_row(row),
        };
        Some(
            kind == SummaryKind::Subtotal
                || (is_in_numeric_column && kind.is_total())
                || (!is_data && (is_in_numeric_column || kind != SummaryKind::Other)),
        )
    }

    /// Returns whether another row of the sample or of `rows` has the same cell in `column`. Both are
    /// needed, since the last class of a sorted table is not in the sample.
    fn has_duplicate(&self, row: &OwnedRow, column: usize) -> bool {
        let is_same = |other: &&OwnedRow| other.cell(column).eq_ignore_ascii_case(row.cell(column));
        self.schema.has_duplicate(row, column) || self.rows.iter().filter(is_same).count() > 1
    }

    fn is_footnote(&self, row: &OwnedRow, follows_blank_row: bool) -> bool {
        let schema = self.schema;
        let Some((first_column, first_cell)) = row.non_blank_cells().next() else { return false };
        let (numeric_count, text_count) = schema.count_numeric_and_text(row);
        let cell_count = row.non_blank_cells().count();
        let has_table_width = row.width() == schema.width;
        let has_prefix = has_footnote_prefix(first_cell);
        if schema.numeric_columns.is_empty()
            || !is_text_cell(first_cell)
            || schema.has_cell_indicating_data(row)
        {
            return false;
        }
        if has_table_width && text_count == 0 {
            // It could also be a data row with a name and only missing values.
            return numeric_count == 0
                && cell_count <= 2
                && (has_prefix || follows_blank_row && cell_count == 1);
        }
        // A row name may contain a colon too: `Alien: Covenant`.
        let may_be_row =
            numeric_count > 0 && 2 * cell_count > schema.width && !schema.is_numeric(first_column);
        if has_prefix && (!may_be_row || has_footnote_heading(first_cell)) {
            return !has_table_width || numeric_count < schema.numeric_columns.len();
        }
        let tokens: Vec<_> =
            row.non_blank_cells().flat_map(|(_, cell)| split_tokens(cell)).collect();
        let alphabetic_tokens =
            tokens.iter().filter(|token| token.chars().all(char::is_alphabetic));
        let is_prose =
            tokens.len() > cell_count.max(schema.width) && alphabetic_tokens.count() >= 3;
        let is_narrow = 2 * cell_count <= schema.width && (cell_count == 1 || !has_table_width);
        (numeric_count == 0 || is_prose && !has_table_width && text_count > 0)
            && (follows_blank_row || is_prose || is_narrow)
            && !self.is_malformed_row(&tokens)
    }

    /// Returns whether `tokens` resemble a data row that is truncated or has the wrong separator.
    fn is_malformed_row(&self, tokens: &[&str]) -> bool {
        let has_digit = |token: &&str| token.contains(|c: char| c.is_ascii_digit());
        let numeric_count = tokens.iter().filter(|token| is_number(token)).count();
        let has_known_text = tokens.len() <= self.schema.width + numeric_count
            && tokens.iter().any(|token| self.schema.is_known_text(token));
        (!tokens.is_empty() && tokens.iter().all(has_digit))
            || (numeric_count > 0 && has_known_text)
            || (numeric_count >= self.schema.numeric_columns.len()
                && tokens.len() <= self.schema.width)
    }
}

fn split_tokens(cell: &str) -> impl Iterator<Item = &str> {
    let pieces = cell.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|'));
    pieces.filter(|piece| piece.contains(char::is_alphanumeric) && !is_missing_number(piece))
}

/// Returns whether `cell` starts like `Source: …`, `* Estimated` or `(8 rows)`.
fn has_footnote_prefix(cell: &str) -> bool {
    let is_heading = |text: &str| {
        text.starts_with(char::is_alphabetic) && text.chars().all(|c| c.is_alphabetic() || c == ' ')
    };
    let has_footnote_symbol = cell.starts_with(['*', '†', '‡', '©', '¹', '²', '³'])
        || (cell.starts_with(['(', '[']) && cell.contains(' '));
    (has_footnote_symbol && cell.contains(char::is_alphabetic))
        || cell.split_once([':', '：']).is_some_and(|(heading, _)| is_heading(heading))
        || has_footnote_heading(cell)
}

/// Returns whether `cell` is a keyword such as `Source`, alone or before a colon.
fn has_footnote_heading(cell: &str) -> bool {
    const FOOTNOTE_HEADINGS: &str = "note notes source sources footnotes legend copyright quelle fuente \
        fonte bron";
    let heading = case_fold(cell.split([':', '：']).next().unwrap_or(cell));
    FOOTNOTE_HEADINGS.split(' ').any(|known| known == heading.trim_end_matches('.'))
}
