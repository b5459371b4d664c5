//! Infers the cell separator from the sample rows.

use std::cmp::Reverse;

use super::Separator;
use super::hints::ExpectedNames;
use super::number::is_number;
use super::row::{OwnedRow, compute_modal_width};
use super::row_reader::RowReader;

/// Returns the candidate separator with the highest [`SeparatorScore`].
pub fn sniff_separator(rows: &RowReader, expected: &ExpectedNames) -> Separator {
    let candidates = Separator::CANDIDATES.into_iter().map(|(_, separator)| separator);
    let compute_score = |&separator: &Separator| {
        SeparatorScore::from_sample(&rows.peek_sample(separator), separator, expected)
    };
    // Prefer a separator that exceeds the column limit, so that the reader reports that error.
    let too_wide = candidates.clone().find(|&separator| rows.is_too_wide(separator));
    let best = || candidates.min_by_key(|separator| Reverse(compute_score(separator)));
    too_wide.or_else(best).unwrap_or(Separator::COMMA)
}

/// Compared lexicographically.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SeparatorScore {
    /// The maximum number of requested column names in one row.
    matched_name_count: usize,
    /// Whether the modal width exceeds 1, or a requested name was found.
    has_columns_or_names: bool,
    /// The total length of the numeric cells. For `1,5;2,5` it is 6 with semicolons and 2 with commas.
    numeric_bytes: usize,
    modal_width_row_count: usize,
}

impl SeparatorScore {
    fn from_sample(sample: &[OwnedRow], separator: Separator, expected: &ExpectedNames) -> Self {
        let width = compute_modal_width(sample);
        let modal_width_rows = sample.iter().filter(|row| row.cells.len() == width);
        let cells = modal_width_rows.clone().flat_map(|row| &row.cells);
        let numeric_bytes: usize = cells.filter(|cell| is_number(cell)).map(String::len).sum();
        let matched_name_count = sample.iter().map(|row| expected.count_in(row)).max().unwrap_or(0);
        Self {
            matched_name_count,
            has_columns_or_names: width > 1 || matched_name_count > 0,
            // Splitting at spaces also finds numbers inside text, so halve that score.
            numeric_bytes: if separator == Separator::Spaces {
                numeric_bytes / 2
            } else {
                numeric_bytes
            },
            modal_width_row_count: modal_width_rows.count(),
        }
    }
}
