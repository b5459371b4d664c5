//! Removes the totals rows that the tables of an .xlsx sheet declare.

use std::ops::Range;

use super::BoxedError;
use super::grid::Grid;
use super::package::{Package, get_attribute};
use super::records::{find_xlsx_sheet_part, parse_cell_reference};
use crate::NoteKind;
use crate::message::RowList;
use crate::notes::NoteLog;

/// The cells of one table's totals row, as 0-based indices.
pub struct TotalsRow {
    row_index: usize,
    columns: Range<usize>,
}

pub fn find_xlsx_totals_rows(
    package: &mut Package,
    sheet_index: usize,
) -> Result<Vec<TotalsRow>, BoxedError> {
    let sheet_part = find_xlsx_sheet_part(package, sheet_index)?;
    let mut totals_rows = Vec::new();
    for part in package.list_related_parts(&sheet_part, "table")? {
        package.visit_tags(&part, |tag| {
            if tag.local_name().as_ref() == "table"
                && get_attribute(tag, "totalsRowCount")?.is_some_and(|count| count != "0")
                && let Some(range) = get_attribute(tag, "ref")?
                && let Some((first, last)) = range.split_once(':')
                && let (last_column, Some(last_row @ 1..)) = parse_cell_reference(last)
            {
                let first_column = parse_cell_reference(first).0.saturating_sub(1);
                totals_rows.push(TotalsRow {
                    row_index: last_row - 1,
                    columns: first_column..last_column,
                });
            }
            Ok(())
        })?;
    }
    totals_rows.sort_by_key(|totals_row| totals_row.row_index);
    Ok(totals_rows)
}

/// Clears the cells of `totals_rows`, which are sorted by row, in `grid`.
pub fn remove_totals_rows(
    totals_rows: &[TotalsRow],
    grid: &mut Grid,
    notes: &NoteLog,
) -> Result<(), BoxedError> {
    if totals_rows.is_empty() {
        return Ok(());
    }
    let rows: RowList = totals_rows.iter().map(|totals_row| totals_row.row_index + 1).collect();
    notes
        .add(NoteKind::RowsSkipped, format!("left out {rows}, which the sheet declares as totals"));
    let mut remaining = totals_rows.iter().peekable();
    grid.edit_rows(|row_index, cells| {
        while let Some(totals_row) = remaining.next_if(|next| next.row_index <= row_index) {
            if totals_row.row_index == row_index {
                let Range { start, end } = totals_row.columns;
                cells.iter_mut().take(end).skip(start).for_each(String::clear);
            }
        }
    })
}
