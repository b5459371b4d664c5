//! The cells of a sheet in row-major order. Empty and repeated rows are expanded only after the total
//! size has been checked against the limit.

use std::collections::BTreeMap;
use std::ops::Range;

use redblue_classify::parsing::DecimalSeparator;

use super::{BoxedError, check_workbook_size, make_corrupt_workbook_error};
use crate::table::row::OwnedRow;
use crate::table::tokenizer::{Cells, Quoting};
use crate::table::{Separator, limits};

/// The size of the sample from which a sheet is scored.
const SHEET_SAMPLE_BYTES: usize = 64 << 10;

/// A merged cell. One that spans several columns is a heading, so only its first column is used.
pub struct MergedRange {
    pub rows: Range<usize>,
    pub column: usize,
}

pub struct Grid {
    decimal_mark: DecimalSeparator,
    /// The concatenated CSV text of the rows, without trailing empty cells.
    text: String,
    rows: Vec<GridRow>,
}

struct GridRow {
    /// The 0-based index in the sheet.
    row_index: usize,
    repeat_count: usize,
    /// The offset in [`Grid::text`].
    text_offset: usize,
    width: usize,
}

impl Grid {
    pub fn new(decimal_mark: DecimalSeparator) -> Grid {
        Grid { decimal_mark, text: String::new(), rows: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.width).max().unwrap_or(0)
    }

    /// Returns the indices of the non-empty rows in increasing order.
    pub fn row_indices(&self) -> impl Iterator<Item = usize> {
        self.rows.iter().flat_map(|row| row.row_index..row.row_index + row.repeat_count)
    }

    /// Returns the first non-empty rows.
    pub fn sample_rows(&self) -> Vec<OwnedRow> {
        let mut cells = Cells::new(Quoting::DOUBLE);
        let to_owned_row = |(row, text): (&GridRow, &str)| {
            cells.split(text, 0, Separator::COMMA, true).ok()?;
            OwnedRow::new(row.row_index + 1, &cells, text)
        };
        let is_in_sample = |(count, (row, _)): &(usize, (&GridRow, &str))| {
            row.text_offset < SHEET_SAMPLE_BYTES || *count < 4
        };
        self.rows_with_text()
            .enumerate()
            .take_while(is_in_sample)
            .map(|(_, row)| row)
            .filter_map(to_owned_row)
            .collect()
    }

    fn rows_with_text(&self) -> impl Iterator<Item = (&GridRow, &str)> + Clone {
        let ends = self.rows.iter().skip(1).map(|row| row.text_offset).chain([self.text.len()]);
        self.rows.iter().zip(ends).map(|(row, end)| (row, &self.text[row.text_offset..end]))
    }

    /// Formats `value` as a CSV cell, using the shortest round-trip decimal, which is what was typed.
    pub fn format_number(&self, value: f64) -> String {
        let mut text = format!("{value:?}");
        text.truncate(text.trim_suffix(".0").len());
        if self.decimal_mark == DecimalSeparator::Comma {
            Grid::format_text(&text.replace('.', ","))
        } else {
            text
        }
    }

    /// Formats `text` as a CSV cell. It is always quoted, which distinguishes it from a numeric cell.
    pub fn format_text(text: &str) -> String {
        match text {
            "" => String::new(),
            _ if text.contains('"') => ["\"", &text.replace('"', "\"\""), "\""].concat(),
            _ => ["\"", text, "\""].concat(),
        }
    }

    /// Appends `value`, which is already formatted as a CSV cell.
    pub fn push_cell(
        &mut self,
        row_index: usize,
        column: usize,
        value: &str,
    ) -> Result<(), BoxedError> {
        if value.is_empty() {
            return Ok(());
        }
        if row_index >= limits::MAX_ROWS || column >= limits::MAX_COLUMNS {
            let rows = limits::MAX_ROWS;
            let columns = limits::MAX_COLUMNS;
            return Err(
                format!("a cell is beyond the limit of {rows} rows and {columns} columns").into()
            );
        }
        if self.rows.last().is_none_or(|last| last.row_index + last.repeat_count <= row_index) {
            self.rows.push(GridRow {
                row_index,
                repeat_count: 1,
                text_offset: self.text.len(),
                width: 0,
            });
        }
        let in_order = |row: &&mut GridRow| row.row_index == row_index && row.width <= column;
        let row = self.rows.last_mut().filter(in_order);
        let row = row.ok_or_else(|| make_corrupt_workbook_error("its cells are out of order"))?;
        self.text.extend(std::iter::repeat_n(',', column + 1 - row.width.max(1)));
        row.width = column + 1;
        self.text += value;
        check_workbook_size(self.text.len() as u64)
    }

    /// Repeats the row at `row_index` `repeat_count` times, if it is the last row.
    pub fn set_repeat_count(&mut self, row_index: usize, repeat_count: usize) {
        if let Some(row) = self.rows.last_mut().filter(|row| row.row_index == row_index) {
            row.repeat_count = repeat_count.clamp(1, limits::MAX_ROWS + 1);
        }
    }

    /// Calls `edit` with each row's index and its CSV cells, which `edit` may modify.
    pub fn edit_rows(
        &mut self,
        mut edit: impl FnMut(usize, &mut Vec<String>),
    ) -> Result<(), BoxedError> {
        let mut edited = Grid::new(self.decimal_mark);
        for (row, text) in self.rows_with_text() {
            let mut is_quoted = false;
            let ends_cell = |c| {
                is_quoted ^= c == '"';
                c == ',' && !is_quoted
            };
            let mut cells = text.split(ends_cell).map(String::from).collect();
            edit(row.row_index, &mut cells);
            cells
                .iter()
                .enumerate()
                .try_for_each(|(column, cell)| edited.push_cell(row.row_index, column, cell))?;
            edited.set_repeat_count(row.row_index, row.repeat_count);
        }
        *self = edited;
        Ok(())
    }

    /// Copies each merged cell's value to the non-empty rows that it spans. Returns whether any cell
    /// was filled. pandas declares spans that are too long, so a non-empty cell ends a span.
    pub fn fill_merged_cells(
        &mut self,
        mut merged_ranges: Vec<MergedRange>,
    ) -> Result<bool, BoxedError> {
        merged_ranges.retain(|merge| merge.rows.len() > 1);
        if merged_ranges.is_empty() {
            return Ok(false);
        }
        merged_ranges.sort_by_key(|merge| merge.rows.start);
        let mut merged_ranges = merged_ranges.into_iter().peekable();
        // Maps a column to the end row and the value of its current span.
        let mut active_merges = BTreeMap::<usize, (usize, String)>::new();
        let mut has_filled = false;
        self.edit_rows(|row_index, cells| {
            active_merges.retain(|&column, (end, _)| {
                row_index < *end && cells.get(column).is_none_or(String::is_empty)
            });
            for (&column, (_, value)) in &active_merges {
                cells.resize(cells.len().max(column + 1), String::new());
                cells[column].clone_from(value);
                has_filled = true;
            }
            while let Some(MergedRange { rows, column }) =
                merged_ranges.next_if(|next| next.rows.start <= row_index)
            {
                let value =
                    cells.get(column).filter(|value| rows.start == row_index && !value.is_empty());
                active_merges.extend(value.map(|value| (column, (rows.end, value.clone()))));
            }
        })?;
        Ok(has_filled)
    }

    /// Returns one line for each row of the sheet. All non-empty lines have the same cell count.
    pub fn into_csv(self) -> Result<String, BoxedError> {
        let width = self.width();
        let rows = self.rows_with_text();
        let size =
            |(row, text): (&GridRow, &str)| (text.len() + width) as u64 * row.repeat_count as u64;
        check_workbook_size(rows.clone().map(size).fold(0, u64::saturating_add))?;
        let mut csv = String::new();
        let mut next_row_index = 0;
        for (row, text) in rows {
            csv.extend(std::iter::repeat_n('\n', row.row_index - next_row_index));
            for _ in 0..row.repeat_count {
                csv += text;
                csv.extend(std::iter::repeat_n(',', width - row.width).chain(['\n']));
            }
            next_row_index = row.row_index + row.repeat_count;
        }
        Ok(csv)
    }
}
