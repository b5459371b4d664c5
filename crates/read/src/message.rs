//! Formatting of names, labels and counts in the style of this crate's notes and errors.
//!
//! Text from a file is untrusted, so its control characters are escaped.
//!
//! ```
//! use redblue_read::message::RowList;
//!
//! assert_eq!(RowList::from_iter(2..9).to_string(), "rows 2, 3, 4, 5, 6 and 2 more");
//! ```

use std::borrow::Cow;
use std::fmt::Display;

use itertools::Itertools;
use redblue_classify::parsing::case_fold;

/// Escapes the control characters in `text`, so that it prints safely on one line.
pub fn escape_controls(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_control) {
        return text.into();
    }
    replace_controls(text, |c| c.escape_default().collect()).into()
}

/// Returns whether `c` is a control character or a bidirectional formatting character.
fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Replaces each control or bidirectional formatting character `c` in `text` by `escape(c)`.
pub fn replace_controls(text: &str, escape: impl Fn(char) -> String) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if is_control(c) {
            out += &escape(c);
        } else {
            out.push(c);
        }
    }
    out
}

/// Rounds `value` to `digits` significant digits. `digits` must be at least 1.
pub fn round_significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Formats `count` with the singular or plural of `noun`: `1 row`, `2 rows`.
pub fn format_count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Row numbers for a message. It stores the first five and counts the rest.
#[derive(Debug, Default)]
pub struct RowList {
    count: usize,
    first_numbers: Vec<usize>,
}

impl RowList {
    /// Adds the row with this `number`.
    pub fn push(&mut self, number: usize) {
        self.count += 1;
        if self.first_numbers.len() < 5 {
            self.first_numbers.push(number);
        }
    }

    /// Returns whether the list has no rows.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }
}

impl FromIterator<usize> for RowList {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> RowList {
        let mut list = RowList::default();
        numbers.into_iter().for_each(|number| list.push(number));
        list
    }
}

/// `row 6`, `rows 6, 9`, `rows 2, 3, 4, 5, 6 and 40 more`.
impl Display for RowList {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let plural = if self.count == 1 { "" } else { "s" };
        write!(f, "row{plural} {}", self.first_numbers.iter().format(", "))?;
        match self.count - self.first_numbers.len() {
            0 => Ok(()),
            omitted_count => write!(f, " and {omitted_count} more"),
        }
    }
}

/// Escapes `text`, truncates it to 60 characters and encloses it in double quotes.
pub fn quote_text(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}…\"", escape_controls(&text[..end])),
        None => format!("\"{}\"", escape_controls(text)),
    }
}

/// Quotes the first 40 `names`, joins them with commas, and appends the count of the rest.
pub fn quote_list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let list = names.by_ref().take(40).map(|name| quote_text(name.as_ref())).join(", ");
    match names.count() {
        0 => list,
        omitted_count => format!("{list} and {omitted_count} more"),
    }
}

/// Returns `; did you mean "x"?` for the candidate most similar to `query`, or `.` if none is similar.
pub(crate) fn format_suggestion<'a>(
    query: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> String {
    let normalize = |text: &str| case_fold(text).chars().take(64).collect::<String>();
    let query = normalize(query);
    let compute_similarity = |name: &str| {
        let name = normalize(name);
        let is_substring = query.len() > 2 && name.contains(&query);
        let similarity = strsim::normalized_damerau_levenshtein(&query, &name);
        if is_substring { similarity.max(0.6) } else { similarity }
    };
    let scored = candidates.take(10_000).map(|name| (compute_similarity(name), name));
    match scored.reduce(|best, next| if next.0 > best.0 { next } else { best }) {
        Some((score, name)) if score >= 0.5 => format!("; did you mean {}?", quote_text(name)),
        _ => ".".into(),
    }
}
