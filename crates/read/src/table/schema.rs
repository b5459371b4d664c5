//! The schema inferred from the sample rows, used to distinguish data rows from other rows.

use std::ops::RangeInclusive;

use redblue_classify::parsing::{case_fold, is_error_value, is_missing_number};

use super::missing_values::MissingValues;
use super::number::{count_numeric_and_text, is_number, is_text_cell};
use super::row::{OwnedRow, Row, compute_modal_width};
use super::row_reader::SAMPLE_ROWS;
use super::summary_kind::SummaryKind;

pub struct InferredSchema {
    /// The sample rows that have a number in a numeric column.
    pub rows: Vec<OwnedRow>,
    pub width: usize,
    pub numeric_columns: Vec<usize>,
    /// The index of the first non-empty column. A table in a sheet need not start in column A.
    pub first_column: usize,
    /// The case-folded labels and levels that the user names.
    labels: Vec<String>,
    pub missing: MissingValues,
    /// Whether the sample contains every row of the table.
    sample_covers_table: bool,
}

/// Returns the columns in which `rows` have at least one number, and no more text cells than numbers.
pub fn find_numeric_columns(rows: &[&OwnedRow], width: usize) -> Vec<usize> {
    let is_numeric = |&column: &usize| {
        let (numeric_count, text_count) =
            count_numeric_and_text(rows.iter().map(|row| row.cell(column)));
        numeric_count > 0 && numeric_count >= text_count
    };
    (0..width).filter(is_numeric).collect()
}

impl InferredSchema {
    pub fn from_sample(sample: &[OwnedRow], labels: &[&str], missing: MissingValues) -> Self {
        let with_numbers = sample.iter().filter(|row| row.cells().any(is_number));
        let mut rows: Vec<_> = with_numbers.cloned().collect();
        let width = compute_modal_width(if rows.is_empty() { sample } else { &rows });
        let width = if width == 0 { sample.last().map_or(0, Row::width) } else { width };
        let full_rows: Vec<_> = rows.iter().filter(|row| row.width() == width).collect();
        let numeric_columns = find_numeric_columns(&full_rows, width);
        rows.retain(|row| numeric_columns.iter().any(|&column| is_number(row.cell(column))));
        let first_cells = rows.iter().filter_map(|row| row.non_blank_cells().next());
        let first_column = first_cells.map(|(column, _)| column).min().unwrap_or(0);
        let labels = labels.iter().map(|label| case_fold(label)).collect();
        Self {
            rows,
            width,
            numeric_columns,
            first_column,
            labels,
            missing,
            sample_covers_table: sample.len() < SAMPLE_ROWS,
        }
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.numeric_columns.binary_search(&column).is_ok()
    }

    /// Counts the numbers and the text cells of `row` in the numeric columns.
    pub fn count_numeric_and_text(&self, row: &impl Row) -> (usize, usize) {
        let cells = self.numeric_columns.iter().map(|&column| row.cell(column));
        count_numeric_and_text(cells.filter(|cell| !self.missing.contains_text(cell)))
    }

    /// Returns whether `row` has the table's width and mostly numbers in the numeric columns.
    pub fn resembles_data(&self, row: &impl Row) -> bool {
        let (numeric_count, text_count) = self.count_numeric_and_text(row);
        row.width() == self.width && numeric_count > 0 && numeric_count >= text_count
    }

    /// Returns whether row `number` cannot be a summary of this `kind`: one of its values is below a
    /// non-negative column's minimum or, for a mean, above its maximum. Always false unless the sample
    /// is the whole table.
    pub fn cannot_be_summary_row(&self, number: usize, kind: SummaryKind) -> bool {
        let candidate = self.rows.iter().find(|row| row.number == number);
        let Some(candidate) = candidate.filter(|_| kind != SummaryKind::Other) else {
            return false;
        };
        self.numeric_columns.iter().any(|&column| {
            let parse_value = |row: &OwnedRow| row.cell(column).parse::<f64>().ok();
            let others = self
                .rows
                .iter()
                .filter(|row| row.number != number && !is_missing_number(row.cell(column)));
            let others: Option<Vec<_>> = others.map(parse_value).collect();
            let Some((value, others)) = parse_value(candidate).zip(others) else { return false };
            let is_below = others.iter().all(|&other| value < other && other >= 0.0);
            let is_above = others.iter().all(|&other| value > other);
            self.sample_covers_table
                && !others.is_empty()
                && (is_below || (is_above && kind == SummaryKind::Mean))
        })
    }

    /// Returns cell 0 of `row`, or the cell in `first_column` if that is empty.
    #[inline(always)]
    pub fn first_cell<'a>(&self, row: &'a impl Row) -> &'a str {
        let first = row.cell(0);
        if first.is_empty() { row.cell(self.first_column) } else { first }
    }

    pub fn is_named_label(&self, cell: &str) -> bool {
        !self.labels.is_empty() && self.labels.contains(&case_fold(cell))
    }

    /// Returns whether another sample row has the same cell as `row` in `column`, ignoring case.
    pub fn has_duplicate(&self, row: &OwnedRow, column: usize) -> bool {
        let cell = row.cell(column);
        let mut others = self.rows.iter().filter(|other| other.number != row.number);
        others.any(|other| other.cell(column).eq_ignore_ascii_case(cell))
    }

    /// Returns whether no value of `row` can be a column sum, because each is less than another value
    /// in a non-negative column.
    pub fn cannot_be_sum_row(&self, row: &OwnedRow) -> bool {
        self.numeric_columns.iter().all(|&column| {
            let parse_value = |row: &OwnedRow| row.cell(column).parse::<f64>().ok();
            let values = || self.rows.iter().filter_map(parse_value);
            parse_value(row).is_some_and(|value| values().any(|other| other > value))
                && !values().any(|other| other < 0.0)
        })
    }

    /// Returns whether `text` is a named label or occurs as a text cell in the sample.
    pub fn is_known_text(&self, text: &str) -> bool {
        let contains_text =
            |row: &OwnedRow| row.cells().any(|cell| cell.eq_ignore_ascii_case(text));
        is_text_cell(text) && (self.is_named_label(text) || self.rows.iter().any(contains_text))
    }

    /// Returns whether a cell identifies `row` as data, even if its numbers are invalid.
    pub fn has_cell_indicating_data(&self, row: &OwnedRow) -> bool {
        let is_truncated = row.width() == 1 && self.is_known_text(row.cell(0));
        is_truncated
            || row.non_blank_cells().any(|(column, cell)| {
                let is_known = || self.is_named_label(cell) || self.has_near_duplicate(row, column);
                is_error_value(cell)
                    || self.missing.contains_text(cell)
                    || (!self.is_numeric(column) && is_text_cell(cell) && is_known())
            })
    }

    /// Returns whether another sample row has a value in `column` within edit distance 1.
    fn has_near_duplicate(&self, row: &OwnedRow, column: usize) -> bool {
        // Shorter strings are nearly all within distance 1, and longer ones are slow to compare.
        const COMPARED_LENGTHS: RangeInclusive<usize> = 3..=32;
        let cell = row.cell(column);
        let is_near = |other: &str| {
            COMPARED_LENGTHS.contains(&other.len())
                && other.len().abs_diff(cell.len()) <= 1
                && strsim::osa_distance(other, cell) <= 1
        };
        let mut others = self.rows.iter().filter(|other| other.number != row.number);
        self.has_duplicate(row, column) || others.any(|other| is_near(other.cell(column)))
    }
}
