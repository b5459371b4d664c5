//! Scores how well a sheet matches the requested column names.

use itertools::Itertools;
use redblue_classify::parsing::case_fold;

use crate::table::hints::ExpectedNames;
use crate::table::number::{count_numeric_and_text, is_number};
use crate::table::row::{OwnedRow, Row};

/// Ordered from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SheetMatch {
    NoMatch,
    /// The sheet contains every name but almost no numbers, like a codebook.
    NamesOnly,
    NamesAndNumbers,
    /// Each name is the header of a numeric or categorical column.
    Table,
}

impl SheetMatch {
    pub fn from_sample(sample: &[OwnedRow], expected: &ExpectedNames) -> SheetMatch {
        let case_fold_row = |row: &OwnedRow| row.cells().map(case_fold).collect::<Vec<_>>();
        let cells: Vec<_> = sample.iter().map(case_fold_row).collect();
        let text = cells.iter().map(|row| row.join(",")).join("\n");
        let numeric_row_count = sample.iter().filter(|row| row.cells().any(is_number)).count();
        // This identifies a table that has too few rows to show its column types.
        let starts_with_header = || {
            expected.is_satisfied_by(|name| cells[0].iter().any(|cell| cell == name))
                && sample[0].non_blank_cells().count()
                    >= sample[sample.len() - 1].non_blank_cells().count()
        };
        if !expected.is_satisfied_by(|name| text.contains(name)) {
            SheetMatch::NoMatch
        } else if numeric_row_count > 0 && !expected.is_empty() && starts_with_header() {
            SheetMatch::Table
        } else if numeric_row_count < 2 {
            SheetMatch::NamesOnly
        } else if expected.is_satisfied_by(|name| is_column_header(name, &cells)) {
            SheetMatch::Table
        } else {
            SheetMatch::NamesAndNumbers
        }
    }
}

/// Returns whether `name` is above numbers or repeated categories. In a codebook, the cells below it
/// are the other variable names, which are all distinct.
fn is_column_header(name: &str, cells: &[Vec<String>]) -> bool {
    let find = |(row_index, row): (usize, &Vec<String>)| {
        Some((row_index, row.iter().position(|cell| cell == name)?))
    };
    let count_non_empty =
        |row_index: usize| cells[row_index].iter().filter(|cell| !cell.is_empty()).count();
    // A header may contain numbers, such as years, but then only narrower titles precede it.
    let may_be_header = |&(row_index, _): &(usize, usize)| {
        !cells[row_index].iter().any(|cell| is_number(cell))
            || (0..row_index).all(|above| count_non_empty(above) < count_non_empty(row_index))
    };
    cells.iter().enumerate().filter_map(find).take(4).filter(may_be_header).any(
        |(row_index, column)| {
            let below =
                cells[row_index + 1..].iter().filter_map(|row| row.get(column)).map(String::as_str);
            let values = below.filter(|cell| !cell.is_empty() && *cell != name);
            let (numeric_count, text_count) = count_numeric_and_text(values.clone());
            // A merged label cell occurs only once per run of rows.
            let is_sparse =
                2 * text_count <= cells.len() - row_index && text_count > 1 && row_index < 2;
            numeric_count > text_count
                || is_sparse
                || 4 * values.unique().count() <= 3 * text_count.max(1) && text_count > 0
        },
    )
}
