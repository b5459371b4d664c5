//! Extracts the column names from a header, which may span two rows or be followed by units.

pub mod detection;
pub mod preamble;
pub mod row_names;

use std::collections::HashSet;

use itertools::Itertools;
use redblue_classify::parsing::{case_fold, is_missing_number};

use super::Separator;
use super::hints::ExpectedNames;
use super::number::{is_number, is_text_cell};
use super::row::{OwnedRow, Row, is_blank};
use super::schema::InferredSchema;

/// Data loggers and survey tools write up to this many rows between the names and the data.
const MAX_UNIT_ROWS: usize = 3;

/// Common units, to distinguish a unit row from a first data row with a typo in a narrow table.
const UNITS: [&str; 44] = [
    "m", "cm", "mm", "km", "nm", "µm", "um", "in", "ft", "g", "kg", "mg", "t", "lb", "lbs", "l",
    "ml", "s", "ms", "sec", "min", "h", "hours", "days", "years", "k", "c", "deg", "v", "mv", "a",
    "w", "kw", "hz", "n", "pa", "kpa", "bar", "mmhg", "ppm", "bpm", "usd", "eur", "percent",
];

/// The aggregation names that data loggers write below the header.
const AGGREGATIONS: [&str; 7] = ["smp", "avg", "mean", "min", "max", "std", "tot"];

const TYPE_NAMES: [&str; 8] =
    ["int", "integer", "float", "double", "real", "number", "numeric", "continuous"];

/// Returns the cells of `header`, without the `#` that NumPy writes before it.
pub fn extract_names(
    header: &OwnedRow,
    schema: &InferredSchema,
    separator: Separator,
    expected: &ExpectedNames,
) -> Vec<String> {
    let mut names = header.cells.clone();
    if separator == Separator::Spaces && names[0] == "#" && names.len() > schema.width.max(1) {
        names.remove(0);
    } else if let Some(name) = names[0].strip_prefix('#')
        && !expected.contains(&names[0])
        && (name.starts_with(' ') || expected.contains(name))
    {
        names[0] = name.trim().into();
    }
    names
}

/// Returns how many leading rows of `below` contain units or other column descriptions.
pub fn count_unit_rows(below: &[OwnedRow], schema: &InferredSchema) -> usize {
    let is_leading_unit_row =
        |(index, row): &(usize, &OwnedRow)| is_unit_row(row, schema, *index > 0);
    let count = below.iter().enumerate().take_while(is_leading_unit_row).count();
    if count <= MAX_UNIT_ROWS { count } else { 0 }
}

/// Returns whether `row` has only text in the numeric columns and no cell that identifies it as
/// data. Less evidence is required if `follows_unit_row` is true.
fn is_unit_row(row: &OwnedRow, schema: &InferredSchema, follows_unit_row: bool) -> bool {
    // Printed tables number their columns `(1)`, `(2)` and so on.
    if row.width() > 1 && row.cells().zip(1..).all(|(cell, number)| cell == format!("({number})")) {
        return true;
    }
    let (numeric_count, text_count) = schema.count_numeric_and_text(row);
    let is_comment = schema.first_cell(row).starts_with('#');
    if numeric_count > 0
        || text_count == 0
        || is_comment
        || row.non_blank_cells().any(|(column, _)| column >= schema.width)
    {
        return false;
    }
    let (units, others): (Vec<_>, Vec<_>) = row
        .non_blank_cells()
        .filter(|(_, cell)| !is_missing_number(cell))
        .partition(|&(column, _)| schema.is_numeric(column));
    let has_text_columns = schema.numeric_columns.len() + schema.first_column < schema.width;
    // The same text in every numeric column, as in `s9,lost,lost`, means missing values.
    let is_varied = units.iter().any(|(_, cell)| *cell != units[0].1);
    let has_evidence = is_varied
        || follows_unit_row
        || (others.is_empty() && has_text_columns)
        || units.iter().all(|(_, cell)| is_unit(cell));
    let is_typo = |cell: &str| !is_bracketed(cell) && is_mistyped_number(cell);
    has_evidence
        && !units.iter().any(|(_, cell)| is_typo(cell))
        && !schema.has_cell_indicating_data(row)
}

fn is_bracketed(cell: &str) -> bool {
    cell.starts_with(['(', '[']) && cell.ends_with([')', ']'])
}

/// Returns whether `cell` is clearly a unit, a numeric type name or a horizontal rule.
fn is_unit(cell: &str) -> bool {
    let word = case_fold(cell);
    is_bracketed(cell)
        || cell.contains(['/', '%', '°', '^', '$', '€'])
        || cell.chars().all(|c| matches!(c, '-' | '=' | '_'))
        || UNITS.contains(&&*word)
        || AGGREGATIONS.contains(&&*word)
        || TYPE_NAMES.contains(&word.trim_end_matches(|c: char| c.is_ascii_digit()))
}

/// Returns true for cells such as `1.5kg`, `l.5`, `<0.1` and `1;2;a`, but not `m2` or `1/s`.
fn is_mistyped_number(cell: &str) -> bool {
    let digit_count = cell.chars().filter(char::is_ascii_digit).count();
    let letter_count = cell.chars().filter(|c| c.is_alphabetic()).count();
    let is_rate = letter_count > 0 && cell.contains(['/', '^']);
    let has_decimals =
        cell.as_bytes().array_windows().any(|pair| matches!(pair, [b'.' | b',', b'0'..=b'9']));
    let starts_as_number =
        cell.trim_start_matches(['-', '<', '>', '~']).starts_with(|c: char| c.is_ascii_digit());
    !is_rate
        && (starts_as_number || digit_count > letter_count || (has_decimals && letter_count < 3))
}

/// Returns whether `upper` names column groups whose members `lower` names: `Size,,kind` over `x,y,`.
pub fn has_column_groups(upper: &[String], lower: &OwnedRow) -> bool {
    let is_grouped = |(column, _): (usize, &str)| {
        let name = upper.get(column).map_or("", String::as_str);
        column > 0 && (is_unnamed(name) || upper.get(column - 1).is_some_and(|left| left == name))
    };
    lower.non_blank_cells().filter(|(_, cell)| is_text_cell(cell)).any(is_grouped)
}

/// Returns whether `upper`, the row above the header, supplies a name that `names` lacks or
/// disambiguates duplicates. Text in the first column counts only if requested: it may be a title.
pub fn completes_header(
    upper: &OwnedRow,
    names: &[String],
    schema: &InferredSchema,
    is_requested: impl Fn(&str) -> bool,
) -> bool {
    let lacks_name = |column: usize| names.get(column).is_none_or(|name| is_unnamed(name));
    let is_in_use = |column: usize| schema.rows.iter().any(|row| !row.cell(column).is_empty());
    let supplies_name = |(column, cell): (usize, &str)| {
        lacks_name(column)
            && is_in_use(column)
            && (column > schema.first_column || is_requested(cell))
    };
    let is_all_text =
        upper.non_blank_cells().all(|(_, cell)| !is_number(cell) && !cell.contains(':'));
    let disambiguates =
        || has_duplicates(names) && !has_duplicates(&join_header_rows(&upper.cells, names));
    is_all_text
        && upper.width() == schema.width
        && !upper.cell(0).starts_with('#')
        && (upper.non_blank_cells().any(supplies_name) || disambiguates())
}

/// Joins two header rows. A name in `lower` takes precedence, prefixed by its group if not unique.
pub fn join_header_rows(upper: &[String], lower: &[String]) -> Vec<String> {
    let get_name = |names: &[String], column: usize| -> String {
        names.get(column).filter(|name| !is_unnamed(name)).map_or("", |name| name.trim()).into()
    };
    let repeated: HashSet<_> = lower.iter().map(|name| name.trim()).duplicates().collect();
    let mut group = String::new();
    let name = |column: usize| {
        let (above, below) = (get_name(upper, column), get_name(lower, column));
        if !above.is_empty() {
            group.clone_from(&above);
        }
        if below.is_empty() {
            above
        } else if repeated.contains(&*below) && !group.is_empty() {
            format!("{group} {below}")
        } else {
            below
        }
    };
    (0..upper.len().max(lower.len())).map(name).collect()
}

fn has_duplicates(names: &[String]) -> bool {
    !names.iter().filter(|name| !is_blank(name)).all_unique()
}

/// Returns whether `name` is blank, or a pandas placeholder such as `Unnamed: 2_level_1`.
fn is_unnamed(name: &str) -> bool {
    is_blank(name) || (name.starts_with("Unnamed: ") && name.contains("_level_"))
}
