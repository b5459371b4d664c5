//! Builds the column names from the header rows, and aligns them with the data.

use itertools::Itertools;
use redblue_classify::parsing::case_fold;

use super::{Preamble, TableBuilder};
use crate::error::Result;
use crate::message::{RowList, format_count, quote_text};
use crate::table::header::row_names;
use crate::table::row::{OwnedRow, Row, compute_modal_width, compute_trimmed_width, is_blank};
use crate::table::schema::InferredSchema;
use crate::table::{Format, header};
use crate::{ErrorKind, NoteKind};

impl TableBuilder<'_> {
    /// Returns the header's names, joined with the row above or below it if that is a second header
    /// row. A joined title is removed from `preamble`.
    pub(super) fn build_column_names(
        &self,
        preamble: &mut Preamble,
        unit_rows: &[OwnedRow],
        schema: &InferredSchema,
    ) -> Option<Vec<String>> {
        let header = preamble.header.as_ref()?;
        let mut names =
            header::extract_names(header, schema, self.rows.separator, &self.expected_names);
        let label = self.hints.label.map(case_fold);
        let is_requested =
            |cell: &str| self.expected_names.contains(cell) || label == Some(case_fold(cell));
        let completes_header = |upper: &mut OwnedRow| {
            upper.number + 1 == header.number
                && header::completes_header(upper, &names, schema, is_requested)
        };
        let mut units = unit_rows;
        let mut header_row_numbers = None;
        if let Some(upper) = preamble.title_rows.pop_if(completes_header) {
            names = header::join_header_rows(&upper.cells, &names);
            header_row_numbers = Some((upper.number, header.number));
        } else if let [lower, rest @ ..] = unit_rows
            && self.input.header.is_none()
            && header::has_column_groups(&names, lower)
        {
            names = header::join_header_rows(&names, &lower.cells);
            header_row_numbers = Some((header.number, lower.number));
            units = rest;
        }
        let notes = &self.input.notes;
        if let Some((upper, lower)) = header_row_numbers {
            notes.add(
                NoteKind::TwoRowHeader,
                format!("read rows {upper} and {lower} as one header"),
            );
        }
        if !units.is_empty() {
            let rows: RowList = units.iter().map(|row| row.number).collect();
            notes.add(NoteKind::RowsSkipped, format!("left out {rows} as units or descriptions"));
        }
        Some(names)
    }

    pub(super) fn report_preamble(&self, preamble: &Preamble, schema: &InferredSchema) {
        let infers_header = self.input.header.is_none();
        let title_count = preamble.title_rows.len() + preamble.skipped_title_count;
        let notes = &self.input.notes;
        if title_count > 0 {
            notes.add(
                NoteKind::Titles,
                format!("ignored {} above the table", format_count(title_count, "row")),
            );
        }
        if preamble.header.is_some()
            && infers_header
            && schema.numeric_columns.is_empty()
            && self.expected_names.is_empty()
        {
            notes.add(
                NoteKind::Header,
                "took the first row as the header, though no row has a number",
            );
        }
        if preamble.header.is_none() && infers_header {
            notes.add(NoteKind::NoHeader, "the file has no header");
        }
    }

    /// Inserts a blank name into a header that is one cell short. Fails if its position is ambiguous.
    pub(super) fn align_short_header(
        &self,
        names: &mut Vec<String>,
        header_number: usize,
        sample: &[OwnedRow],
    ) -> Result<()> {
        let longer_rows = sample.iter().filter(|row| row.width() == names.len() + 1);
        let full_rows =
            longer_rows.clone().filter(|row| compute_trimmed_width(&row.cells) == row.width());
        let is_short = 2 * full_rows.count() > sample.len() && self.format == Format::Text;
        if self.input.row_names == Some(true) {
            // All rows of a sheet have the same width, so its header ends with a blank cell.
            names.pop_if(|last| is_blank(last));
            names.insert(0, String::new());
        } else if is_short && self.input.row_names == Some(false) {
            names.push(String::new());
        } else if is_short {
            let longer_rows: Vec<_> = longer_rows.cloned().collect();
            let label = self.find_label_column(Some(names)).filter(|&index| {
                self.expected_names.contains(names.get(index).map_or("", |name| name))
            });
            if !row_names::has_row_names(names, &longer_rows, self.rows.separator, label) {
                return Err(self.rows.make_row_error(
                    header_number,
                    ErrorKind::ShortHeader,
                    describe_short_header(names, &longer_rows[0]),
                ));
            }
            self.input.notes.add(
                NoteKind::RowNames,
                "the header is one cell short, so each row's first cell is taken as its name, as R \
                 writes it",
            );
            names.insert(0, String::new());
        }
        Ok(())
    }
}

fn describe_short_header(names: &[String], row: &OwnedRow) -> String {
    format!(
        "the header has {}, one fewer than the cells of row {}: {}; add the missing name, or put \
         quotes around a cell that holds the separator",
        format_count(names.len(), "name"),
        row.number,
        row.cells().map(quote_text).take(12).join(", ")
    )
}

/// Returns the column count, ignoring trailing columns that have neither a name nor values.
pub(super) fn compute_width(names: Option<&[String]>, sample: &[OwnedRow]) -> usize {
    let full_width = names.map_or_else(|| compute_modal_width(sample), <[_]>::len);
    let full_rows = sample.iter().filter(|row| row.width() == full_width);
    let header_width = names.map_or(0, compute_trimmed_width);
    full_rows.map(|row| compute_trimmed_width(&row.cells)).fold(header_width, usize::max).max(1)
}
