//! Configures the [`RowFilter`] from the header and the requested columns.

use redblue_classify::parsing::case_fold;

use super::{Preamble, TableBuilder};
use crate::error::Result;
use crate::table::identifiers::allows_hash_prefixed_ids;
use crate::table::number::is_text_cell;
use crate::table::row::{OwnedRow, Row};
use crate::table::row_filter::{FirstColumnRole, RowFilter, footer};
use crate::table::schema::InferredSchema;

/// The maximum number of title rows that the filter recognises when they recur.
const MAX_REPEATED_TITLES: usize = 16;

/// Returns the rows that recur among the data if several files were concatenated.
pub(super) fn collect_header_rows(
    preamble: &Preamble,
    unit_rows: &[OwnedRow],
    schema: &InferredSchema,
) -> Vec<OwnedRow> {
    let title_rows = preamble.title_rows.iter().rev().filter(|row| !schema.resembles_data(*row));
    let header = preamble.header.iter().filter(|row| row.cells().any(is_text_cell));
    title_rows.take(MAX_REPEATED_TITLES).chain(unit_rows).chain(header).cloned().collect()
}

impl TableBuilder<'_> {
    /// Returns `None` if every row is data. The filter already knows a footer that overlaps the sample.
    pub(super) fn build_row_filter(
        &mut self,
        header_rows: Vec<OwnedRow>,
        names: Option<&[String]>,
        schema: &InferredSchema,
    ) -> Result<Option<RowFilter>> {
        self.rows.read_at_least(self.rows.unread().len() + footer::MAX_FOOTER_BYTES)?;
        if self.keeps_every_row() {
            return Ok(None);
        }
        // If the header is one cell short, the column indices are not known yet.
        let is_short = names.is_some_and(|names| names.len() + 1 == schema.width);
        let label = self.find_label_column(names).filter(|_| !is_short);
        let required_columns = self.find_requested_columns(names.filter(|_| !is_short), schema);
        let first_name = names.and_then(|names| names.get(schema.first_column));
        let is_identifier =
            is_short || first_name.is_some_and(|name| allows_hash_prefixed_ids(name));
        let first_column_role = if required_columns.contains(&schema.first_column) {
            FirstColumnRole::Required
        } else if self.hints.has_default_features && !is_identifier {
            FirstColumnRole::Candidate
        } else {
            FirstColumnRole::Unused
        };
        let default_columns =
            schema.numeric_columns.iter().filter(|_| self.hints.has_default_features);
        let required_columns = default_columns.chain(&required_columns).copied().collect();
        let mut filter =
            RowFilter::new(header_rows, schema, label, required_columns, first_column_role);
        filter.prepare_footer_detection(&mut self.rows, schema)?;
        Ok(Some(filter))
    }

    /// Returns the columns that the hints refer to by name, by number or as `columnN`.
    fn find_requested_columns(
        &self,
        names: Option<&[String]>,
        schema: &InferredSchema,
    ) -> Vec<usize> {
        let requested = Vec::from_iter(self.hints.possible_columns().map(case_fold));
        let is_required = |&column: &usize| {
            let name = names.and_then(|names| names.get(column)).map(|name| case_fold(name));
            let aliases = [
                name.unwrap_or_default(),
                (column + 1).to_string(),
                format!("column{}", column + 1),
            ];
            aliases.iter().any(|alias| requested.contains(alias))
        };
        (0..schema.width).filter(is_required).collect()
    }
}
