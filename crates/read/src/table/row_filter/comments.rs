//! Distinguishes comments from data rows that start with `#`, `%` or `/`.

use std::collections::HashSet;

use itertools::Itertools;
use redblue_classify::parsing::{is_digit_string, is_error_value, trim_text};

use crate::table::number::{is_number, is_text_cell};
use crate::table::row::Row;
use crate::table::schema::InferredSchema;

/// How the table's first column is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstColumnRole {
    Required,
    /// It becomes a default feature if it contains measurements.
    Candidate,
    Unused,
}

/// The meaning of a leading `#` in this table, inferred from the sample rows.
pub struct CommentDetector {
    /// Whether a first cell such as `# 5` is data.
    is_hash_space_data: bool,
    /// Whether a first cell such as `#ff0000` is data.
    is_hash_text_data: bool,
    /// Whether a first cell such as `#301` is data, because the column contains integer identifiers.
    is_hash_integer_data: bool,
    /// The first cells without a `#`, with trailing digits removed. A `#` followed by one of these
    /// marks a commented-out data row.
    first_cell_stems: HashSet<String>,
}

impl CommentDetector {
    pub fn new(schema: &InferredSchema, first_column_role: FirstColumnRole) -> Self {
        let first_cells = schema.rows.iter().map(|row| schema.first_cell(row));
        let (prefixed, unprefixed): (Vec<_>, Vec<_>) =
            first_cells.partition(|cell| cell.starts_with('#'));
        let first_cell_stems = unprefixed
            .iter()
            .map(|cell| trim_trailing_digits(cell))
            .filter(|stem| !stem.is_empty());
        let first_cell_stems: HashSet<String> = first_cell_stems.map(String::from).collect();
        // `#yes` among `yes`, or `#s9` among `s1`, is commented out, however often it occurs.
        let is_hash_value = |cell: &&str| {
            !cell[1..].starts_with([' ', '#'])
                && !is_error_value(cell)
                && !first_cell_stems.contains(trim_trailing_digits(&cell[1..]))
        };
        let hash_values: Vec<_> = prefixed.iter().copied().filter(is_hash_value).collect();
        let is_text_column = !unprefixed.iter().any(|cell| is_number(cell));
        let is_identifier_column = match first_column_role {
            FirstColumnRole::Required => false,
            FirstColumnRole::Candidate => unprefixed.iter().all_unique(),
            FirstColumnRole::Unused => true,
        };
        Self {
            is_hash_space_data: unprefixed.is_empty() && hash_values.is_empty(),
            // A repeated value is a category.
            is_hash_text_data: is_text_column
                && (2 * hash_values.len() > unprefixed.len() || !hash_values.iter().all_unique()),
            is_hash_integer_data: is_identifier_column
                && unprefixed.iter().all(|cell| is_digit_string(cell) || !is_number(cell)),
            first_cell_stems,
        }
    }

    pub fn is_comment(&self, row: &impl Row, schema: &InferredSchema) -> bool {
        let first_cell = trim_text(schema.first_cell(row));
        let has_table_width = row.width() == schema.width;
        let is_missing = has_table_width && schema.missing.contains_text(first_cell);
        if is_missing || is_error_value(first_cell) || schema.is_named_label(first_cell) {
            return false;
        }
        let has_numbers = || schema.count_numeric_and_text(row).0 > 0;
        let Some(text) = first_cell.strip_prefix('#') else {
            // Data may have these prefixes too: a path, or a name such as `% of total`.
            let is_path_column =
                || schema.rows.iter().take(16).all(|row| schema.first_cell(row).starts_with('/'));
            let has_comment_prefix =
                first_cell.starts_with("//") || first_cell.starts_with("% ") || first_cell == "%";
            return (has_comment_prefix && !has_numbers())
                || (first_cell.starts_with("//") && !is_path_column());
        };
        if text.bytes().all(|byte| byte == b'#') {
            // A spreadsheet shows `####` for a number that is too wide for its column.
            !(has_table_width && schema.resembles_data(row))
                || row.cells().skip(1).all(is_text_cell)
        } else if text.starts_with(char::is_whitespace) || text.starts_with('#') {
            !(self.is_hash_space_data && has_numbers())
        } else if self.is_hash_text_data {
            false
        } else if schema.is_numeric(schema.first_column) {
            // `#VALUE` replaces a number, whereas `#1.5` comments out a row.
            let is_identifier = self.is_hash_integer_data && is_digit_string(text);
            !(has_table_width && (is_text_cell(text) || is_identifier) && has_numbers())
        } else {
            !schema.resembles_data(row)
                || self.first_cell_stems.contains(trim_trailing_digits(text))
        }
    }

    /// Returns whether a data row that starts with `first_cell` may have been meant as a comment.
    pub fn is_possible_comment(&self, first_cell: &str, schema: &InferredSchema) -> bool {
        let is_known_value = || {
            is_error_value(first_cell)
                || schema.missing.contains_text(first_cell)
                || schema.is_named_label(first_cell)
        };
        first_cell.starts_with('#')
            && !self.is_hash_text_data
            && !self.is_hash_space_data
            && !is_known_value()
    }
}

/// Removes the trailing digits of `name`.
fn trim_trailing_digits(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit())
}
