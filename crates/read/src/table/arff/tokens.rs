//! Tokenizes the lines of an ARFF file.

use std::borrow::Cow;

/// Returns the first value of `text`, which is quoted or ends at one of `terminators`, and the rest.
pub fn parse_token<'a>(
    text: &'a str,
    terminators: &[char],
) -> Result<(Cow<'a, str>, &'a str), &'static str> {
    let text = text.trim_start();
    let Some(quote) = text.chars().next().filter(|c| matches!(c, '\'' | '"')) else {
        let (value, rest) = text.split_at(text.find(terminators).unwrap_or(text.len()));
        return Ok((value.trim_end().into(), rest));
    };
    let mut value = String::new();
    let mut chars = text[1..].chars();
    loop {
        match chars.next().ok_or("a quote opens a value and does not close it")? {
            '\\' => value.extend(chars.next().map(|c| match c {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                other => other,
            })),
            c if c == quote => return Ok((value.into(), chars.as_str())),
            c => value.push(c),
        }
    }
}

/// Parses the values up to a closing brace, separated by commas or else by whitespace.
pub fn parse_list(mut text: &str) -> Result<Vec<String>, &'static str> {
    let terminators: &[char] = if text.contains(',') { &[',', '}'] } else { &[' ', '\t', '}'] };
    let mut values = Vec::new();
    while !text.is_empty() && !text.starts_with(['}', '%']) {
        let (value, rest) = parse_token(text, terminators)?;
        values.push(value.into());
        text = rest.trim_start_matches([',', ' ', '\t']);
    }
    Ok(values)
}

/// Splits a data `line` into its values and an optional weight in braces, dropping any comment.
///
/// If `has_percent_values` is true, `%` starts a comment only at the start of a token.
pub fn split_values_and_weight(
    line: &str,
    has_percent_values: bool,
) -> Result<(&str, Option<&str>), &'static str> {
    // Skip the opening brace of a sparse row.
    let mut rest = line.trim_prefix('{');
    let terminators: &[char] =
        if has_percent_values { &[',', ' ', '\t', '{'] } else { &[',', ' ', '\t', '{', '%'] };
    let may_have_suffix = rest.contains(['%', '{']);
    while may_have_suffix && !rest.is_empty() {
        rest = parse_token(rest, terminators)?.1.trim_start_matches([',', ' ', '\t']);
        let values = line[..line.len() - rest.len()].trim_end_matches([',', ' ', '\t']);
        if rest.starts_with('%') {
            return Ok((values, None));
        } else if let Some(weight) = rest.strip_prefix('{') {
            let (weight, _) =
                weight.split_once('}').ok_or("a brace opens a weight and does not close it")?;
            return Ok((values, Some(weight)));
        }
    }
    Ok((line, None))
}
