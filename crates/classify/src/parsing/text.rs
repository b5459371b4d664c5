//! Trimming, Unicode normalisation and case folding.

use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

/// Returns whether the trimmed `cell` equals one of `tokens`, ignoring ASCII case.
pub fn is_one_of(cell: &str, tokens: &[impl AsRef<str>]) -> bool {
    let cell = trim_text(cell);
    tokens.iter().any(|token| cell.eq_ignore_ascii_case(token.as_ref()))
}

/// Removes leading and trailing white space, NULs, zero-width spaces and byte order marks.
#[inline]
pub fn trim_text(text: &str) -> &str {
    let is_graphic = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if is_graphic(text.as_bytes().first()) && is_graphic(text.as_bytes().last()) {
        return text;
    }
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{feff}'))
}

/// Returns a name or label as reports and models store it: trimmed, and in Unicode form NFC.
pub fn normalize_text(text: &str) -> String {
    strip_formula_escape(trim_text(text)).nfc().collect()
}

/// Returns a form of `text` that ignores letter case, spacing, Unicode form and single quotes.
pub fn case_fold(text: &str) -> String {
    let text = strip_quotes(text);
    if text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return text.to_ascii_lowercase();
    }
    text.nfkc().collect::<String>().to_lowercase().split_whitespace().join(" ")
}

/// Trims `text` and removes enclosing single quotes, which a reader may or may not have kept.
pub(super) fn strip_quotes(text: &str) -> &str {
    let text = trim_text(text);
    text.strip_circumfix('\'', '\'').unwrap_or(strip_formula_escape(text))
}

/// Removes the leading `'` that stops a spreadsheet from evaluating `text` as a formula.
fn strip_formula_escape(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '@', '+', '-'])).unwrap_or(text)
}
