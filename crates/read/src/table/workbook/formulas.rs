//! Detects uncalculated formulas. Libraries write them without a cached result, or with 0.

use std::collections::BTreeMap;

use super::BoxedError;
use super::grid::Grid;
use crate::NoteKind;
use crate::message::format_count;
use crate::notes::NoteLog;

/// The placeholder for a formula without a cached result.
pub const UNCALCULATED: &str = "#UNCALCULATED!";

pub const RECALCULATE_ADVICE: &str = "open the workbook in a spreadsheet program, recalculate it and save it, or replace the formulas by their values";

/// The cached result of a formula.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CachedResult {
    Absent,
    Zero,
    Other,
}

#[derive(Default)]
pub struct FormulaResults {
    /// Whether the workbook requests recalculation on load, so that cached zeros are unreliable.
    pub are_results_stale: bool,
    uncalculated_count: usize,
    columns: BTreeMap<usize, ColumnFormulaResults>,
}

#[derive(Default)]
struct ColumnFormulaResults {
    /// The sorted indices of the rows whose cached result is 0.
    zero_result_rows: Vec<usize>,
    has_nonzero_result: bool,
}

impl FormulaResults {
    /// Records a formula cell. Returns the CSV placeholder if it has no cached result.
    pub fn add(
        &mut self,
        row_index: usize,
        column: usize,
        cached_result: CachedResult,
    ) -> Option<String> {
        let column = self.columns.entry(column).or_default();
        match cached_result {
            CachedResult::Absent => self.uncalculated_count += 1,
            CachedResult::Zero if !column.has_nonzero_result => {
                column.zero_result_rows.push(row_index)
            }
            _ => column.has_nonzero_result = true,
        }
        (cached_result == CachedResult::Absent).then(|| Grid::format_text(UNCALCULATED))
    }

    /// Replaces unreliable zeros in `grid` by [`UNCALCULATED`], and reports uncalculated formulas.
    pub fn mark_uncalculated(mut self, grid: &mut Grid, notes: &NoteLog) -> Result<(), BoxedError> {
        let has_results = self.columns.values().any(|column| column.has_nonzero_result);
        // If other formulas have results, a single 0 is probably real.
        let min_zero_count = if has_results { 2 } else { 1 };
        self.columns.retain(|_, column| {
            !column.has_nonzero_result && column.zero_result_rows.len() >= min_zero_count
        });
        let zero_count: usize =
            self.columns.values().map(|column| column.zero_result_rows.len()).sum();
        let are_all_zero = zero_count > 1 && !has_results;
        if are_all_zero || (zero_count > 0 && self.are_results_stale) {
            let marker = Grid::format_text(UNCALCULATED);
            grid.edit_rows(|row_index, cells| {
                for (&column_index, column) in &self.columns {
                    if let (Some(cell), Ok(_)) = (
                        cells.get_mut(column_index),
                        column.zero_result_rows.binary_search(&row_index),
                    ) {
                        cell.clone_from(&marker);
                    }
                }
            })?;
            self.uncalculated_count += zero_count;
        }
        if self.uncalculated_count > 0 {
            let count = format_count(self.uncalculated_count, "formula");
            notes.add(NoteKind::Other, format!(
                "the sheet has {count} that no program has calculated, read as {UNCALCULATED}; {RECALCULATE_ADVICE}"
            ));
        }
        Ok(())
    }
}
