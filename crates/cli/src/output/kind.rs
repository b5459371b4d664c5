//! Recognises the command's own outputs by their contents, so that no other file is replaced.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use redblue_classify::{Colour, Language, Model};

use crate::model::load_model;

/// The number of bytes that are inspected. It covers the header of a very wide table.
const MAX_PREFIX_BYTES: u64 = 1 << 20;
const COMMON_DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
const R_TOP_LEVEL_LINES: [&str; 3] = [
    "# The label for each row of a data frame, or NA where a value is missing.",
    "predict_rule <- function(data) {",
    "}",
];
const R_RESULT_PREFIX: &str = "  as.character(ifelse(has_values, ";
const PYTHON_FUNCTION_PREFIXES: [&str; 7] = [
    "def predict(row):",
    "def predict_frame(frame):",
    "def _restore_float32(",
    "def _number(",
    "def _trimmed(",
    "def _folded(",
    "def _ln(",
];
/// The last statement of each function that can end a Python export.
const PYTHON_LAST_LINE_PREFIXES: [&str; 5] = [
    "    return value",
    "        return None",
    "    return \"\" if value is None",
    "    return \" \".join(",
    "    return Fraction(math.log(",
];

/// What an output file contains.
#[derive(Clone, Copy, Debug)]
pub enum OutputKind<'a> {
    Model,
    HeldOutRows,
    /// A table with a column that this model predicts.
    Predictions(&'a Model),
    Curve,
    Picture,
    Code(Language),
    Section,
    Mesh,
}

impl OutputKind<'_> {
    /// A noun phrase for error messages.
    pub fn description(self) -> &'static str {
        match self {
            OutputKind::Model => "a model",
            OutputKind::HeldOutRows => "a file of held-out predictions",
            OutputKind::Predictions(_) => "an output of `predict` with this model's classes",
            OutputKind::Curve => "an ROC curve",
            OutputKind::Picture => "a picture",
            OutputKind::Code(_) => "an unedited export in this language",
            OutputKind::Section => "a cross-section",
            OutputKind::Mesh => "an exported mesh",
        }
    }

    /// Returns whether the regular file at `path` is empty or is an output of this kind.
    pub fn can_replace(self, path: &Path) -> io::Result<bool> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_PREFIX_BYTES).read_to_end(&mut bytes)?;
        // A Windows shell saves redirected output as UTF-16 with a byte-order mark.
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        let is_truncated = bytes.len() as u64 == MAX_PREFIX_BYTES;
        Ok(match self {
            _ if bytes.is_empty() => true,
            OutputKind::Model => load_model(path).is_ok(),
            OutputKind::HeldOutRows => is_held_out_table(&text),
            OutputKind::Predictions(model) => {
                is_prediction_table(&text, is_truncated, model)
                    || is_headerless_prediction_table(&text, model)
            }
            OutputKind::Curve => {
                starts_with_columns(&text, &["specificity", "sensitivity", "red_outliers"])
                    || (text.starts_with("{\n  \"complete\": ") && text.contains("\"rules\": ["))
            }
            OutputKind::Picture => is_svg(&text) || is_picture_page(&text),
            OutputKind::Code(language) => !is_truncated && is_exported_code(&text, language),
            OutputKind::Section => {
                is_svg(&text)
                    || (text.starts_with('{')
                        && ["\"FeatureCollection\"", "\"axes\""]
                            .iter()
                            .all(|key| text.contains(key)))
            }
            OutputKind::Mesh => is_exported_mesh(&text),
        })
    }
}

fn starts_with_columns(text: &str, names: &[&str]) -> bool {
    text.split([',', '\t', '\r', '\n']).take(names.len()).eq(names.iter().copied())
}

fn is_held_out_table(text: &str) -> bool {
    starts_with_columns(text, &["row", "repeat", "fold", "actual", "predicted"])
}

/// Splits `text` at each of `delimiters` that is outside double quotes.
fn split_unquoted<'a>(text: &'a str, delimiters: &[char]) -> impl Iterator<Item = &'a str> {
    let mut is_quoted = false;
    text.split(move |character| {
        is_quoted ^= character == '"';
        !is_quoted && delimiters.contains(&character)
    })
}

/// Returns whether the last column, or the one before `score`, is `predicted` and has only classes
/// of `model` and empty cells. If `is_truncated`, the last row of `text` is ignored.
fn is_prediction_table(text: &str, is_truncated: bool, model: &Model) -> bool {
    let mut rows = Vec::from_iter(split_unquoted(text, &['\r', '\n']));
    rows.truncate(rows.len() - usize::from(is_truncated));
    let Some((header, rows)) = rows.split_first() else { return false };
    let Some((before, after)) = header.rsplit_once("predicted") else { return false };
    // `predict` keeps its input's delimiter, which may be any character.
    let is_delimiter = |character: &char| match header.contains(COMMON_DELIMITERS) {
        true => COMMON_DELIMITERS.contains(character),
        false => !character.is_alphanumeric() && *character != '_',
    };
    let Some(delimiter) = before.chars().next_back().filter(is_delimiter) else { return false };
    let has_score = after == format!("{delimiter}score");
    let classes = [Colour::Red, Colour::Blue].map(|colour| model.label().name(colour));
    let is_prediction = |cell: &str| {
        let is_class =
            |name: &str| cell == name || cell == format!("\"{}\"", name.replace('"', "\"\""));
        cell.is_empty() || classes.iter().any(|name| is_class(name))
    };
    let has_prediction = |row: &&str| {
        let cells = Vec::from_iter(split_unquoted(row, &[delimiter]));
        row.is_empty() || cells.into_iter().nth_back(has_score.into()).is_some_and(is_prediction)
    };
    (has_score || after.is_empty()) && !is_held_out_table(text) && rows.iter().all(has_prediction)
}

/// Returns whether the first row has a class of `model` in a column that its headerless training
/// table lacks. A class in any earlier column may be a true label.
fn is_headerless_prediction_table(text: &str, model: &Model) -> bool {
    let Some(training_width) = model.parse_options().headerless_column_count else { return false };
    let classes = [Colour::Red, Colour::Blue].map(|colour| model.label().name(colour));
    let first_row = split_unquoted(text, &['\r', '\n']).next().unwrap_or_default();
    COMMON_DELIMITERS.into_iter().chain([' ']).any(|delimiter| {
        let delimiters = [delimiter];
        let new_cells = Vec::from_iter(split_unquoted(first_row, &delimiters).skip(training_width));
        matches!(new_cells[..], [class] | [class, _] if classes.iter().any(|name| name == class))
    })
}

fn is_svg(text: &str) -> bool {
    text.starts_with("<svg") || (text.starts_with("<?xml") && text.contains("<svg"))
}

/// Matches the head of `redblue-plot`'s page, and so not any other HTML document.
fn is_picture_page(text: &str) -> bool {
    text.starts_with("<!doctype html>")
        && text.contains("<link rel=\"icon\" href=\"data:,\">\n<title>")
}

/// Matches the start and the end of an export in `language`, so that a script with other statements
/// before or after the rule does not match.
fn is_exported_code(text: &str, language: Language) -> bool {
    let text = text.trim_end();
    let is_delimited_by = |start: &str, end: &str| {
        text.strip_prefix(start).is_some_and(|rest| rest.ends_with(end) && !rest.contains(start))
    };
    let last_lines = Vec::from_iter(text.lines().rev().take(2));
    let top_level_lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with(' '));
    match language {
        Language::Sql | Language::MySql => {
            is_delimited_by("CASE WHEN /* every value is known */", " END END")
        }
        Language::Excel => is_delimited_by("=IF(IFERROR(", "),\"\")") && last_lines.len() == 1,
        Language::R => {
            top_level_lines.eq(R_TOP_LEVEL_LINES)
                && matches!(last_lines[..], ["}", result] if result.starts_with(R_RESULT_PREFIX))
        }
        Language::Python => {
            let has_prefix = |line: &str, prefixes: &[&str]| {
                prefixes.iter().any(|prefix| line.starts_with(prefix))
            };
            let is_preamble = |line: &&str| has_prefix(line, &["import ", "from ", "COLUMNS = ["]);
            text.contains("for a mapping from column names")
                && top_level_lines
                    .skip_while(is_preamble)
                    .all(|line| has_prefix(line, &PYTHON_FUNCTION_PREFIXES))
                && last_lines
                    .first()
                    .is_some_and(|line| has_prefix(line, &PYTHON_LAST_LINE_PREFIXES))
        }
        _ => false,
    }
}

/// Matches PLY and OBJ without the comments, normals or materials that other programs add.
fn is_exported_mesh(text: &str) -> bool {
    // The prefix may end inside a line.
    let complete_lines = text.rsplit_once('\n').map_or(text, |(lines, _)| lines);
    let is_obj_line = |line: &str| ["v ", "f ", "o cell_"].iter().any(|tag| line.starts_with(tag));
    (text.starts_with("ply\nformat ascii 1.0\nelement vertex ")
        && text.contains("property double z\nelement face "))
        || (text.starts_with("v ") && complete_lines.lines().all(is_obj_line))
}
