//! Finds the first row of a table and decides whether it is a header.
//!
//! The header is the row with the requested column names or, failing that, the text row with the
//! most distinct cells above the first numeric row. Only titles and comments are skipped: a row
//! that could be data is kept and validated like any other.

use std::cmp::Reverse;
use std::collections::HashSet;

use redblue_classify::parsing::{is_error_value, is_missing_number};

use crate::table::Input;
use crate::table::hints::ExpectedNames;
use crate::table::number::{count_numeric_and_text, is_text_cell};
use crate::table::row::{OwnedRow, Row, compute_modal_width, compute_trimmed_width};
use crate::table::schema::find_numeric_columns;

/// Returns the index in the non-empty `sample` of the table's first row, and whether it is a header.
/// The error is the number of a row that could be either a header or data.
pub fn find_table_start(
    sample: &[OwnedRow],
    expected: &ExpectedNames,
    input: &Input,
) -> Result<(usize, bool), usize> {
    match input.header {
        None => HeaderDetector::from_sample(sample).find_start(expected),
        Some(has_header) => Ok((0, has_header)),
    }
}

/// The sample rows, with the width and the numeric columns of the data among them.
struct HeaderDetector<'a> {
    sample: &'a [OwnedRow],
    width: usize,
    numeric_columns: Vec<usize>,
}

impl<'a> HeaderDetector<'a> {
    fn from_sample(sample: &'a [OwnedRow]) -> HeaderDetector<'a> {
        let width = compute_modal_width(sample);
        // Comments and footnotes may outnumber the data rows, so exclude them.
        let is_row = |row: &&OwnedRow| {
            2 * compute_trimmed_width(&row.cells) > width && !row.cell(0).starts_with("# ")
        };
        let rows: Vec<_> = sample.iter().filter(is_row).collect();
        HeaderDetector {
            sample,
            width,
            numeric_columns: find_numeric_columns(&rows[rows.len() / 2..], width),
        }
    }

    /// See [`find_table_start`].
    fn find_start(&self, expected: &ExpectedNames) -> Result<(usize, bool), usize> {
        let indices = 0..self.sample.len();
        let first_data = indices.clone().find(|&index| self.is_data(index)).unwrap_or(indices.end);
        let rank = |index: usize, score: usize| (score, !self.is_comment(index), Reverse(index));

        // A header may be mostly numeric: `country,2019,2020`.
        let may_be_header = |&index: &usize| {
            let (numeric_count, text_count) = self.count_numeric_and_text(index);
            let is_unlike_data = || text_count > numeric_count || !self.has_recurring_text(index);
            expected.count_in(&self.sample[index]) > 0
                && (index == first_data || !self.is_data(index))
                && is_unlike_data()
        };
        let named_candidates = indices.clone().filter(may_be_header).map(|index| {
            let row = &self.sample[index];
            let has_table_width = row.cells.len() + 1 >= self.width;
            (
                expected.count_in(row),
                has_table_width,
                rank(index, self.count_distinct_cells(index)),
                index,
            )
        });
        if let Some((.., index)) = named_candidates.max() {
            return Ok((index, true));
        }

        let mut above = (0..=first_data).filter_map(|index| Some((index, self.sample.get(index)?)));
        if let Some((index, _)) = above.find(|(_, row)| expected.has_numeric_names_in(row)) {
            return Ok((index, true));
        }
        if let Some(start) = self.find_start_without_numbers() {
            return start;
        }

        let header_like =
            (0..first_data).filter(|&index| !self.is_title(index) && self.is_header_like(index));
        if let Some(index) =
            header_like.max_by_key(|&index| rank(index, self.count_distinct_cells(index)))
        {
            return Ok((index, true));
        }
        let is_above_data = |&index: &usize| self.is_title(index) || self.is_comment(index);
        let index = (0..first_data).find(|index| !is_above_data(index)).unwrap_or(first_data);
        match self.sample.get(index) {
            None => Ok((0, true)),
            Some(row) if self.may_be_numeric_header(index) => Err(row.number),
            Some(_) => Ok((index, false)),
        }
    }

    /// In a table without numeric columns, the first row is data if most of its cells recur below.
    fn find_start_without_numbers(&self) -> Option<Result<(usize, bool), usize>> {
        let is_row = |&index: &usize| !self.is_title(index) && !self.is_comment(index);
        let index =
            (0..self.sample.len()).find(is_row).filter(|_| self.numeric_columns.is_empty())?;
        let first = &self.sample[index];
        // Ignore exact copies of the row, which may be a repeated header.
        let others = self.sample[index + 1..].iter().filter(|row| row.cells != first.cells);
        let has_recurring_text =
            |&(column, cell): &(usize, &str)| others.clone().any(|row| row.cell(column) == cell);
        match first.non_blank_cells().filter(has_recurring_text).count() {
            0 => None,
            count if 2 * count > first.non_blank_cells().count() => Some(Ok((index, false))),
            _ => Some(Err(first.number)),
        }
    }

    /// Returns whether the row has mostly numbers in the numeric columns.
    fn is_data(&self, index: usize) -> bool {
        let (numeric_count, text_count) = self.count_numeric_and_text(index);
        numeric_count > text_count && !self.is_comment(index) && !self.is_at_most_half_width(index)
    }

    /// Returns whether the row has mostly text in the numeric columns, and no text of a data row.
    fn is_header_like(&self, index: usize) -> bool {
        let (numeric_count, text_count) = self.count_numeric_and_text(index);
        let is_short_comment =
            self.is_comment(index) && self.sample[index].cells.len() < self.width;
        !is_short_comment
            && (self.numeric_columns.is_empty()
                || (text_count > numeric_count && !self.has_recurring_text(index)))
    }

    /// Returns whether the row is too narrow or sparse for the table, and has no text of a data row.
    fn is_title(&self, index: usize) -> bool {
        let row = &self.sample[index];
        let is_narrow = row.cells.len() + 1 < self.width || self.is_at_most_half_width(index);
        let first = row.cells.iter().find(|cell| !cell.is_empty());
        is_narrow && first.is_some_and(|cell| is_text_cell(cell)) && !self.has_recurring_text(index)
    }

    fn is_at_most_half_width(&self, index: usize) -> bool {
        2 * compute_trimmed_width(&self.sample[index].cells) <= self.width
    }

    /// Returns whether the row starts with `#`, unless the data rows do too, as with `#ff0000`.
    fn is_comment(&self, index: usize) -> bool {
        let starts_with_hash =
            |row: &OwnedRow| row.cell(0).starts_with('#') && !is_error_value(row.cell(0));
        let last_row = self
            .sample
            .iter()
            .rfind(|row| row.cells.len() >= self.width && !row.cell(0).starts_with("# "));
        starts_with_hash(&self.sample[index])
            && !last_row.or(self.sample.last()).is_some_and(starts_with_hash)
    }

    /// Returns whether a numeric row is the default header of pandas (`0,1,2`), or has a unique text
    /// in a column whose other values repeat.
    fn may_be_numeric_header(&self, index: usize) -> bool {
        let (row, below) = (&self.sample[index], &self.sample[index + 1..]);
        let names = &row.cells[usize::from(row.cell(0).is_empty())..];
        let is_range_index =
            names.len() > 2 && names.iter().zip(0..).all(|(n, i)| *n == i.to_string());
        let has_unique_text = |column: usize| {
            let values: HashSet<_> = below.iter().map(|row| row.cell(column)).collect();
            let cell = row.cell(column);
            is_text_cell(cell) && below.len() >= 4 * values.len().max(2) && !values.contains(cell)
        };
        let mut text_columns = (0..self.width).filter(|column| !self.is_numeric(*column));
        is_range_index || (text_columns.any(has_unique_text) && !self.has_recurring_text(index))
    }

    fn is_numeric(&self, column: usize) -> bool {
        self.numeric_columns.binary_search(&column).is_ok()
    }

    fn count_numeric_and_text(&self, index: usize) -> (usize, usize) {
        let cells = self.numeric_columns.iter().map(|&column| self.sample[index].cell(column));
        count_numeric_and_text(cells)
    }

    /// Returns whether a text cell of the row occurs in the same column of a later data row.
    fn has_recurring_text(&self, index: usize) -> bool {
        let row = &self.sample[index];
        let mut columns = (0..row.cells.len()).filter(|&column| !self.is_numeric(column));
        columns.any(|column| {
            let cell = row.cell(column);
            let is_same = |&later: &usize| self.sample[later].cell(column) == cell;
            let mut later = (index + 1..self.sample.len()).filter(is_same);
            !is_missing_number(cell) && later.any(|later| self.is_data(later))
        })
    }

    fn count_distinct_cells(&self, index: usize) -> usize {
        let cells = self.sample[index].cells.iter().take(self.width);
        cells.filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len()
    }
}
