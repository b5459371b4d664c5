//! Skips a preamble that is so long that the sample rows would not reach the table.

use redblue_classify::parsing::case_fold;

use crate::error::Result;
use crate::table::hints::ExpectedNames;
use crate::table::limits;
use crate::table::lines::split_lines;
use crate::table::number::is_number;
use crate::table::row_reader::{RowReader, SAMPLE_BYTES, SAMPLE_ROWS};

/// The number of lines above the header that are not skipped, since they may be part of it.
const RETAINED_LINES_ABOVE_HEADER: usize = 2;
/// A preamble of up to this many lines leaves enough data rows in the sample.
const LONG_PREAMBLE_LINES: usize = SAMPLE_ROWS / 4;

/// Skips all but the last lines of a long preamble. Returns the number of non-blank lines skipped.
pub fn skip_long_preamble(rows: &mut RowReader, expected: &ExpectedNames) -> Result<usize> {
    let mut end = count_leading_comments(rows)?;
    if end.is_none() && !expected.is_empty() {
        end = count_lines_above_header(rows, expected)?;
    }
    let Some(count) = end.map(|count| count.saturating_sub(RETAINED_LINES_ABOVE_HEADER)) else {
        return Ok(0);
    };
    let byte_count = split_lines(rows.unread()).nth(count).map_or(0, |(start, _)| start);
    rows.skip_lines(byte_count);
    rows.buffer_sample_rows()?;
    Ok(count)
}

fn split_cells(line: &str) -> impl Iterator<Item = &str> {
    line.split([',', ';', '\t', '|']).map(|piece| piece.trim_matches([' ', '"']))
}

fn strip_comment_prefix(line: &str) -> Option<&str> {
    ["#", "%", "//"]
        .into_iter()
        .find_map(|prefix| line.trim_start_matches('"').strip_prefix(prefix))
}

/// Returns whether `line` is a comment. A data row may also start with `#`, but has numeric cells.
fn is_comment(line: &str) -> bool {
    let has_numbers = || split_cells(line).flat_map(str::split_whitespace).skip(1).any(is_number);
    strip_comment_prefix(line).is_some_and(|text| {
        text.starts_with([' ', '#']) || text.contains(['=', ':']) || !has_numbers()
    })
}

/// Returns the number of leading comment lines, if it exceeds [`LONG_PREAMBLE_LINES`].
fn count_leading_comments(rows: &mut RowReader) -> Result<Option<usize>> {
    loop {
        let count = split_lines(rows.unread()).take_while(|(_, line)| is_comment(line)).count();
        let needs_more_text =
            split_lines(rows.unread()).nth(count + 1).is_none() && !rows.is_fully_buffered();
        if !needs_more_text || rows.unread().len() > limits::MAX_ROW_BYTES {
            let is_followed_by_table = split_lines(rows.unread())
                .nth(count)
                .is_some_and(|(_, line)| strip_comment_prefix(line).is_none());
            return Ok((is_followed_by_table && count > LONG_PREAMBLE_LINES).then_some(count));
        }
        rows.read_at_least(rows.unread().len() + 1)?;
    }
}

/// Returns the number of lines above the first one with all `expected` names, unless any of these
/// names occurs in the first [`LONG_PREAMBLE_LINES`] lines.
fn count_lines_above_header(
    rows: &mut RowReader,
    expected: &ExpectedNames,
) -> Result<Option<usize>> {
    let contains_name = |line: &str, name: &str| {
        let words = line.split(' ').map(|word| word.trim_matches('"'));
        line.contains(name) && split_cells(line).chain(words).any(|cell| cell == name)
    };
    let contains_any_name = |line: String| expected.matches_any(|name| contains_name(&line, name));
    if split_lines(rows.unread())
        .take(LONG_PREAMBLE_LINES)
        .map(|(_, line)| case_fold(line))
        .any(contains_any_name)
    {
        return Ok(None);
    }
    rows.read_at_least(SAMPLE_BYTES)?;
    Ok(split_lines(rows.unread())
        .map(|(_, line)| case_fold(line))
        .position(|line| expected.is_satisfied_by(|name| contains_name(&line, name))))
}
