//! Detects the dash that a spreadsheet's accounting format writes for zero.
//!
//! With a currency sign (`$-`) the dash parses as a number. Without one, only padding distinguishes
//! it from a missing value: the format puts one space on each side of a number, and more after a dash.

use std::collections::BTreeSet;

use redblue_classify::parsing::NumberLiteral;

use super::row::{OwnedRow, Row};
use super::row_reader::RowReader;

/// The padded widths of a column's sample numbers, or `None` if they are not in accounting format.
#[derive(Debug)]
pub struct AccountingFormat(Option<BTreeSet<usize>>);

impl AccountingFormat {
    pub fn from_sample(sample: &[OwnedRow], column: usize) -> AccountingFormat {
        let mut widths = BTreeSet::new();
        for row in sample {
            let Some(number) = NumberLiteral::parse(row.cell(column)) else { continue };
            let cell = row.cell(column);
            let padding @ [before, after] = row.padding[column];
            // A minus sign or a parenthesis replaces a space.
            let is_negative = number.in_parentheses || cell.starts_with('-');
            if padding != [1, 1] && !(is_negative && before <= 1 && after <= 1) {
                return AccountingFormat(None);
            }
            widths.insert(before + cell.len() + after);
        }
        AccountingFormat(Some(widths))
    }

    /// Returns whether the dash in `column` of the current row means zero. Padding that aligns the
    /// column, or that surrounds every separator, is not evidence.
    pub fn is_zero_dash(&self, rows: &RowReader, column: usize) -> bool {
        let (Some(widths), [1, after @ (1..)]) = (&self.0, rows.padding(column)) else {
            return false;
        };
        let is_aligned = widths.iter().all(|&width| width == 2 + after);
        let has_unpadded_cell = || (0..rows.width()).any(|other| rows.padding(other) == [0, 0]);
        match widths.is_empty() {
            true => after == 3,
            false => !is_aligned && (after > 1 || has_unpadded_cell()),
        }
    }
}
