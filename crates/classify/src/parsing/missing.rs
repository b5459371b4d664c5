//! Tokens that denote a missing value.

use super::text::{is_one_of, trim_text};

/// Missing in any column, unless the user names the token as a class.
pub(crate) const MISSING_TOKENS: [&str; 12] =
    ["", "na", "n/a", "n.a.", "nan", "-nan", "?", ".", "null", "#n/a", "<na>", "\\n"];
/// Missing in a numeric column, but valid as class names.
pub(crate) const MISSING_NUMBER_TOKENS: [&str; 7] = ["-", "--", "–", "—", "none", "nil", "missing"];

/// Returns whether `cell` is empty or a token such as `NA`.
pub fn is_missing_label(cell: &str) -> bool {
    is_one_of(cell, &MISSING_TOKENS)
}

/// Returns whether `cell` is missing in a categorical column that also has `column_values`.
///
/// A code such as `.h` is missing only if some value has no leading dot: next to just `.c`, it is a
/// category. Callers first check whether the user or the model names `cell` as a category.
pub fn is_missing_category<'a>(
    cell: &str,
    column_values: impl IntoIterator<Item = &'a str>,
) -> bool {
    let is_ordinary_value =
        |value: &str| !trim_text(value).starts_with('.') && !is_missing_label(value);
    is_missing_label(cell)
        || is_error_value(cell)
        || (is_missing_code(cell) && column_values.into_iter().any(is_ordinary_value))
}

/// Returns whether `cell` is missing in a numeric column, where `none` and `-` also count.
pub fn is_missing_number(cell: &str) -> bool {
    // Fast path for text columns: the first byte rules out nearly every cell.
    let rules_out_missing = |first: &u8| first.is_ascii_alphanumeric() && !b"nNmM".contains(first);
    !cell.as_bytes().first().is_some_and(rules_out_missing)
        && (is_one_of(cell, &MISSING_TOKENS)
            || is_one_of(cell, &MISSING_NUMBER_TOKENS)
            || is_missing_code(cell))
}

/// Returns whether `cell` is a missing-value code of Stata or SAS (`.a`) or SPSS (`#NULL!`).
pub fn is_missing_code(cell: &str) -> bool {
    matches!(trim_text(cell).as_bytes(), [b'.', b'a'..=b'z' | b'A'..=b'Z' | b'_'] | b"#NULL!")
}

/// Returns whether `cell` is a spreadsheet's formula error, such as `#REF!`, `#BEZUG!` or
/// `Err:502`.
pub fn is_error_value(cell: &str) -> bool {
    const UNPUNCTUATED_ERRORS: [&str; 6] = ["N/A", "NV", "N/D", "N/B", "Н/Д", "GETTING_DATA"];
    let cell = trim_text(cell);
    match cell.strip_prefix('#') {
        Some(name) => {
            let is_upper_case = name.contains(char::is_alphabetic)
                && !name.contains(|c: char| c.is_lowercase() || c.is_whitespace());
            UNPUNCTUATED_ERRORS.contains(&name) || (is_upper_case && name.ends_with(['!', '?']))
        }
        None => cell.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok()),
    }
}
