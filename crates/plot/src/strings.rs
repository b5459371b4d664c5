//! Formats and escapes names and counts.

use redblue_classify::{Colour, Constraints, Label, Shape};

/// Escapes control characters and bidirectional overrides in `text`, so that it shows as one line.
pub fn escape_controls(text: &str) -> String {
    let mut output = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            output.extend(c.escape_default());
        } else {
            output.push(c);
        }
    }
    output
}

/// Formats `1 row` or `2 rows`.
pub fn format_count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Returns a note on the `row_count` rows that were skipped, unless there are none.
pub fn describe_skipped(row_count: usize) -> Option<String> {
    (row_count > 0)
        .then(|| format!("Skipped for a missing value: {}.", format_count(row_count, "row")))
}

/// Returns the class name of `colour`, for use in a sentence.
pub fn describe_class(label: &Label, colour: Colour) -> String {
    escape_controls(&label.describe(colour))
}

/// Describes the rules that a proof covers, such as `halfspace with the given signs`.
pub fn describe_rule_class(shape: Shape, constraints: &Constraints) -> String {
    let has_signs = !constraints.rising().is_empty() || !constraints.falling().is_empty();
    let points = constraints.points().map(|max| format!("whole points from −{max} to {max}"));
    let restrictions =
        Vec::from_iter(points.into_iter().chain(has_signs.then(|| "the given signs".into())));
    match restrictions.is_empty() {
        true => shape.to_string(),
        false => format!("{shape} with {}", restrictions.join(" and ")),
    }
}

/// Escapes `text` for use as element content in SVG or HTML.
pub fn escape_markup(text: &str) -> String {
    svg::node::Text::new(text).to_string()
}
