//! Properties of a table that are estimated from its sample rows.

use redblue_classify::parsing::{NumberLiteral, is_missing_label};

use super::identifiers::IdentifierConfidence;
use super::number::{count_numeric_and_text, is_code_pair};
use super::row::{OwnedRow, Row};
use super::{Format, Input, Separator, Table, limits};

impl Table {
    /// Detects an identifier column from its name and sample values.
    pub fn detect_identifier(&self, column: usize) -> Option<IdentifierConfidence> {
        let name = self.columns.header.as_ref().map(|names| names[column].as_str());
        IdentifierConfidence::detect(name, column, &self.sample)
    }

    /// Returns a sample row in which `column` may be a list of two codes, such as `1,2`, unless the
    /// file shows that its commas are decimal marks. Decimal commas are common outside
    /// comma-separated text, so there several cells must have their codes in increasing order.
    pub(super) fn find_code_list_row(&self, column: usize) -> Option<&OwnedRow> {
        if self.decimal.is_some()
            || self.separator() == Separator::SEMICOLON
            || self.decimal_inference.has_unmistakable_comma()
        {
            return None;
        }
        let is_csv = self.separator() == Separator::COMMA && self.format == Format::Text;
        let is_list = |row: &OwnedRow| {
            let cell = row.cell(column);
            let has_list_order =
                |(a, b): (&str, &str)| a != b && (is_csv || (a.len(), a) < (b.len(), b));
            is_code_pair(cell) && cell.split_once(',').is_some_and(has_list_order)
        };
        let mut rows = self.sample.iter().filter(|row| row.cell(column).contains(','));
        let are_lists = rows.clone().all(is_list) && (is_csv || rows.clone().count() > 1);
        rows.next().filter(|_| are_lists)
    }

    /// Returns the sample cells of `column` that are not missing.
    pub fn sample_values(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        let cells = self.sample.iter().map(move |row| row.cell(column));
        cells.filter(move |cell| !is_missing_label(cell) && !self.is_declared_missing(column, cell))
    }

    /// Returns whether the sample of `column` has a number such as `120/80` or `(5)`.
    pub fn has_ambiguous_format(&self, column: usize) -> bool {
        let mut numbers =
            self.sample.iter().filter_map(|row| NumberLiteral::parse(row.cell(column)));
        numbers.any(|number| number.is_fraction() || number.in_parentheses)
    }

    /// Counts the numbers and the text cells in the sample of `column`.
    pub fn count_sample_cells(&self, column: usize) -> (usize, usize) {
        match self.is_declared_text(column) {
            true => (0, self.sample_values(column).count()),
            false => count_numeric_and_text(self.sample_values(column)),
        }
    }

    /// Estimates the row count from the file size and the mean sample row length, plus one eighth.
    pub fn estimate_row_count(&self, input: &Input) -> usize {
        let file_size = input.source.size().unwrap_or(0) as usize;
        let sample_size: usize =
            self.sample.iter().flat_map(|row| &row.cells).map(|cell| cell.len() + 1).sum();
        let row_count = (file_size.saturating_mul(self.sample.len()) / sample_size.max(1))
            .min(limits::MAX_ROWS);
        row_count + row_count / 8
    }
}
