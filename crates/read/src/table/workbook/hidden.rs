//! Finds the hidden rows and columns of a sheet, which `calamine` does not report. They are read
//! like any others, with a note, since the user cannot see them.

use std::ops::Range;

use super::BoxedError;
use super::grid::Grid;
use super::package::{Package, get_attribute};
use super::records::{
    find_xlsb_sheet_part, find_xlsx_sheet_part, parse_xls_sheet_records, parse_xlsb_records,
    read_all_bytes, read_le_integer,
};
use crate::NoteKind;
use crate::message::RowList;
use crate::notes::NoteLog;

/// Sorted ranges of 0-based indices.
#[derive(Default)]
pub struct HiddenRanges {
    pub rows: Vec<Range<usize>>,
    pub columns: Vec<Range<usize>>,
}

impl HiddenRanges {
    /// Adds notes for the hidden rows and columns that have cells in `grid`.
    pub fn report_hidden_cells(&self, grid: &Grid, notes: &NoteLog) {
        let contains_index = |ranges: &[Range<usize>], index: &usize| {
            let next = ranges.get(ranges.partition_point(|range| range.end <= *index));
            next.is_some_and(|range| range.contains(index))
        };
        let rows: RowList = grid
            .row_indices()
            .filter(|index| contains_index(&self.rows, index))
            .map(|index| index + 1)
            .collect();
        if !rows.is_empty() {
            notes.add(
                NoteKind::Other,
                format!("the sheet hides {rows}, read anyway; delete a row to leave it out"),
            );
        }
        let columns = (0..grid.width()).filter(|index| contains_index(&self.columns, index));
        let numbers: Vec<_> = columns.take(40).map(|index| (index + 1).to_string()).collect();
        if !numbers.is_empty() {
            let plural = if numbers.len() > 1 { "s" } else { "" };
            let numbers = numbers.join(", ");
            notes.add(
                NoteKind::Other,
                format!("the sheet hides column{plural} {numbers}, read anyway"),
            );
        }
    }

    pub fn from_xlsx(package: &mut Package, sheet_index: usize) -> Result<Self, BoxedError> {
        let part = find_xlsx_sheet_part(package, sheet_index)?;
        let mut hidden = Self::default();
        let mut row = 0_usize;
        package.visit_tags(&part, |tag| {
            let parse_number = |name| {
                Ok::<_, BoxedError>(
                    get_attribute(tag, name)?.and_then(|text| text.parse::<usize>().ok()),
                )
            };
            let is_hidden = || {
                Ok::<_, BoxedError>(matches!(
                    get_attribute(tag, "hidden")?.as_deref(),
                    Some("1" | "true")
                ))
            };
            match tag.local_name().as_ref() {
                "row" => {
                    row = parse_number("r")?.unwrap_or(row.saturating_add(1));
                    hidden.rows.extend(is_hidden()?.then(|| row.saturating_sub(1)..row));
                }
                "col" if is_hidden()? => {
                    let span = parse_number("min")?.zip(parse_number("max")?);
                    hidden.columns.extend(span.map(|(first, last)| first.saturating_sub(1)..last));
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(hidden)
    }

    /// The records are BrtRowHdr and BrtColInfo of Microsoft's MS-XLSB.
    pub fn from_xlsb(package: &mut Package, sheet_index: usize) -> Result<Self, BoxedError> {
        let part = find_xlsb_sheet_part(package, sheet_index)?;
        let mut hidden = Self::default();
        for (kind, data) in parse_xlsb_records(&read_all_bytes(package.open_part(&part)?)?) {
            let first = read_le_integer(data, 0..4);
            match kind {
                0 if read_le_integer(data, 11..12) & 0x10 != 0 => {
                    hidden.rows.push(first..first + 1)
                }
                0x3c if read_le_integer(data, 16..17) & 1 != 0 => {
                    hidden.columns.push(first..read_le_integer(data, 4..8) + 1)
                }
                _ => {}
            }
        }
        Ok(hidden)
    }

    /// The records are Row and ColInfo of Microsoft's MS-XLS.
    pub fn from_xls(stream: &[u8], sheet_index: usize) -> Self {
        let mut hidden = Self::default();
        for (kind, data) in parse_xls_sheet_records(stream, sheet_index) {
            let first = read_le_integer(data, 0..2);
            match kind {
                0x208 if read_le_integer(data, 12..13) & 0x20 != 0 => {
                    hidden.rows.push(first..first + 1)
                }
                0x7d if read_le_integer(data, 8..9) & 1 != 0 => {
                    hidden.columns.push(first..read_le_integer(data, 2..4) + 1)
                }
                _ => {}
            }
        }
        hidden
    }
}
