//! Detects R-style row names, for which the header has no cell.

use std::collections::HashSet;

use redblue_classify::parsing::is_digit_string;

use crate::table::Separator;
use crate::table::identifiers::is_row_name_column_name;
use crate::table::number::is_number;
use crate::table::row::{OwnedRow, Row};

/// A column with more distinct sample values is unlikely to be the label column.
const MAX_CLASSES: usize = 10;

/// Returns whether the `sample` rows, which have one cell more than `names`, start with row names.
/// The alternatives are an omitted column name and an unquoted separator in a cell. `label` is the
/// index of the label column in `names`, if known.
pub fn has_row_names(
    names: &[String],
    sample: &[OwnedRow],
    separator: Separator,
    label: Option<usize>,
) -> bool {
    let first_cells = || sample.iter().map(|row| row.cell(0));
    let are_quoted = sample.iter().all(|row| row.is_quoted(0));
    let has_unquoted_number = |row: &OwnedRow| {
        row.non_blank_cells().any(|(column, cell)| !row.is_quoted(column) && is_number(cell))
    };
    let is_zero_padded =
        |cell: &str| cell.len() > 1 && cell.starts_with('0') && is_digit_string(cell);
    // Only R quotes the numbers of the first column and no others.
    if are_quoted
        && sample.iter().any(has_unquoted_number)
        && first_cells().all(|cell| is_number(cell) && !is_zero_padded(cell))
    {
        return true;
    }
    let pattern = FirstCellPattern::from_sample(sample);
    // Labels repeat, so the label column shows how the names align. If both alignments give few
    // distinct values, quotes or sequential row numbers are required as well.
    let is_shifted = label.map(|label| {
        let shifted = count_distinct(sample, label + 1);
        let unshifted = count_distinct(sample, label);
        let is_unambiguous = unshifted > MAX_CLASSES || 2 * unshifted > sample.len();
        shifted < unshifted
            && (is_unambiguous || are_quoted || pattern == FirstCellPattern::Sequence)
    });
    let is_whitespace_separated = matches!(separator, Separator::Spaces | Separator::Byte(b'\t'));
    let are_names = match pattern {
        FirstCellPattern::DistinctText | FirstCellPattern::Sequence => true,
        // These numbers could be measurements, so more evidence is required.
        FirstCellPattern::RowNumbers => is_whitespace_separated && is_shifted == Some(true),
        FirstCellPattern::Other => false,
    };
    let has_row_name_header = names.first().is_some_and(|name| is_row_name_column_name(name));
    are_names
        && match is_shifted {
            Some(true) if are_quoted => true,
            _ if has_row_name_header || has_numbers_split_by_separator(sample, separator) => false,
            _ if are_quoted && separator == Separator::Spaces => true,
            _ => is_shifted.unwrap_or(is_whitespace_separated || are_quoted),
        }
}

/// The pattern of the first cells of the sample rows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FirstCellPattern {
    /// All distinct, and not all numeric.
    DistinctText,
    /// 1, 2, 3 and so on.
    Sequence,
    /// The row numbers of a resampled table, in which `2.1` is the second copy of row 2.
    RowNumbers,
    Other,
}

impl FirstCellPattern {
    fn from_sample(sample: &[OwnedRow]) -> Self {
        let cells: HashSet<_> = sample.iter().map(|row| row.cell(0)).collect();
        let is_resampled_row_number = |cell: &str| {
            cell.split_once('.').is_some_and(|(number, _)| cells.contains(number))
                && cells.iter().any(|other| other.ends_with(".1"))
        };
        if cells.len() < sample.len() {
            Self::Other
        } else if !cells.iter().all(|cell| is_number(cell)) {
            Self::DistinctText
        } else if sample
            .iter()
            .zip(1_usize..)
            .all(|(row, number)| row.cell(0).parse() == Ok(number))
        {
            Self::Sequence
        } else if cells.iter().all(|cell| is_digit_string(cell) || is_resampled_row_number(cell)) {
            Self::RowNumbers
        } else {
            Self::Other
        }
    }
}

fn count_distinct(sample: &[OwnedRow], column: usize) -> usize {
    sample.iter().map(|row| row.cell(column)).collect::<HashSet<_>>().len()
}

/// Returns whether two adjacent columns could be the parts of numbers such as `12,500` or `2,5`.
fn has_numbers_split_by_separator(sample: &[OwnedRow], separator: Separator) -> bool {
    let has_points =
        sample.iter().flat_map(Row::cells).any(|cell| cell.contains('.') && is_number(cell));
    let may_be_decimals = separator == Separator::COMMA && !has_points;
    let is_split_number = |row: &OwnedRow, column: usize| {
        let (left, right) = (row.cell(column - 1), row.cell(column));
        let integer_part = right.split('.').next().unwrap_or(right);
        is_digit_string(left.trim_start_matches(['-', '$']))
            && is_digit_string(integer_part)
            && (integer_part.len() == 3 || may_be_decimals)
    };
    let width = sample.first().map_or(0, Row::width);
    // A sequential row number is not part of a split number.
    let start =
        if FirstCellPattern::from_sample(sample) == FirstCellPattern::Sequence { 2 } else { 1 };
    matches!(separator, Separator::COMMA | Separator::Spaces)
        && (start..width).any(|column| sample.iter().all(|row| is_split_number(row, column)))
}
