//! Detects identifier and row-counter columns, which are not measurements.

use std::collections::HashSet;

use itertools::Itertools;
use redblue_classify::parsing::is_missing_number;

use super::row::{OwnedRow, Row};

/// A name that ends with one of these words denotes an identifier.
const IDENTIFIER_SUFFIXES: [&str; 11] = [
    "id",
    "uid",
    "uuid",
    "guid",
    "rowid",
    "identifier",
    "rownames",
    "ssn",
    "npi",
    "barcode",
    "accession",
];
/// A name that ends with one of these, or with `number`, may denote a reference number.
const REFERENCE_SUFFIXES: &str = "code key ref reference account acct chart encounter \
    episode admission specimen member customer employee invoice order ticket phone";
/// Names made of these words may also denote measurements, so the values must be checked.
const COUNTER_WORDS: &str = "i n number index key row rownum line obs observation case \
    record entry item serial seq sno sn sample subject patient participant respondent 序号 编号";
/// The same applies to a name that ends with one of these.
const COUNTER_SUFFIXES: [&str; 4] = ["no", "nr", "num", "idx"];
/// Words for a person who may have several rows.
const SUBJECT_WORDS: [&str; 6] =
    ["user", "subj", "subject", "patient", "participant", "respondent"];
/// Other final words of the name of a column that contains row names.
const ROW_NAME_SUFFIXES: [&str; 9] =
    ["name", "code", "site", "station", "city", "country", "gene", "date", "time"];

/// Splits `name` into lower-case words at punctuation and case changes: `PassengerId`, `row_no`.
fn split_words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut last = ' ';
    for c in name.chars() {
        if last.is_lowercase() && c.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        last = c;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

fn contains_word(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Returns whether `words` name a rate such as `price_per_ticket`, whose suffix is a denominator.
/// An initial `per` may abbreviate `person`, as in `per_id`.
fn is_rate_name(words: &[String]) -> bool {
    matches!(words, [_, middle @ .., _] if middle.iter().any(|word| word == "per"))
}

fn is_identifier_name(name: &str) -> bool {
    let words = split_words(name);
    !is_rate_name(&words)
        && (words.last().is_some_and(|word| IDENTIFIER_SUFFIXES.contains(&&**word))
            || words.iter().any(|word| word == "mrn"))
}

/// Returns the confidence that `name` denotes a reference number: `Likely` for `account` and
/// `record_no`, and `Ambiguous` for `cell_number`, which may be a count.
fn classify_reference_name(name: &str) -> Option<IdentifierConfidence> {
    let words = split_words(name);
    let (first_word, last_word) = words.first().zip(words.last())?;
    let is_reference_word =
        |word: &String| contains_word(REFERENCE_SUFFIXES, word) || ["no", "nr"].contains(&&**word);
    let is_listed_word = |word: &String| is_reference_word(word) || is_row_counter_name(word);
    if is_rate_name(&words) {
        None
    } else if is_subject_id_name(name)
        || first_word == "id"
        || (words.iter().any(is_reference_word) && words.iter().all(is_listed_word))
    {
        Some(IdentifierConfidence::Likely)
    } else {
        let has_suffix = is_reference_word(last_word) || last_word == "number";
        ((has_suffix && first_word != "per") || is_row_counter_name(name))
            .then_some(IdentifierConfidence::Ambiguous)
    }
}

/// Returns true for `id_sample`, `userid` and `Sample No.`, but not `lipid` or `atomic number`.
fn is_row_counter_name(name: &str) -> bool {
    let is_counter_word = |word: &str| contains_word(COUNTER_WORDS, word);
    let has_id_suffix = |word: &str| {
        let stem = word.strip_suffix("id");
        stem.is_some_and(|stem| {
            stem.len() == 1 || is_counter_word(stem) || ["user", "subj"].contains(&stem)
        })
    };
    let words = split_words(name);
    words.first().is_some_and(|word| word == "id")
        || (!is_rate_name(&words)
            && words.last().is_some_and(|word| COUNTER_SUFFIXES.contains(&&**word)))
        || is_counter_word(&words.concat())
        || words.iter().all(|word| is_counter_word(word) || has_id_suffix(word))
}

/// The confidence that a numeric column is an identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdentifierConfidence {
    Certain,
    Likely,
    /// The column may equally be a measurement, so the user must decide.
    Ambiguous,
}

impl IdentifierConfidence {
    /// Classifies `column` by its `name` and `sample` values. `name` is `None` without a header.
    pub fn detect(name: Option<&str>, column: usize, sample: &[OwnedRow]) -> Option<Self> {
        let cells =
            sample.iter().map(|row| row.cell(column)).filter(|cell| !is_missing_number(cell));
        let name_confidence = name.and_then(classify_reference_name);
        // Under other names, a small number with an exponent is a measurement.
        let min_rounded_value = if name_confidence == Some(Self::Likely) { 0.0 } else { 1e9 };
        let is_rounded = cells.clone().any(|cell| cell.contains(['E', 'e']));
        let values: Vec<_> =
            cells.map(|cell| parse_integer(cell, min_rounded_value)).collect::<Option<_>>()?;
        let distinct: HashSet<_> = values.iter().copied().collect();
        let are_distinct = distinct.len() == values.len();
        let detect_reference_numbers = || match name_confidence {
            // Rounding by a spreadsheet makes distinct numbers repeat.
            Some(confidence) => ((are_distinct || is_rounded)
                && has_reference_lengths(&values, confidence))
            .then_some(confidence),
            None => are_distinct.then(|| classify_distinct_values(&values))?,
        };
        if name.is_some_and(|name| !is_identifier_name(name) && !is_row_counter_name(name)) {
            return detect_reference_numbers();
        }
        // In a row counter most values have their successor, in any row order.
        let has_successor = |value: &&u128| distinct.contains(&value.wrapping_add(1));
        let successor_count = distinct.iter().filter(has_successor).count();
        let are_dense = 4 * (successor_count + 1) > 3 * distinct.len();
        let increment_count =
            values.array_windows().filter(|&&[a, b]| a.wrapping_add(1) == b).count();
        let is_likely = match name {
            _ if values.len() < 3 => false,
            Some(name)
                if is_identifier_name(name)
                    && (are_distinct || 2 * increment_count >= values.len()) =>
            {
                return Some(Self::Certain);
            }
            // Repeated values identify a subject or a site, unless they are only 0 and 1.
            Some(name) if is_subject_id_name(name) && !are_distinct => {
                return distinct.iter().any(|&value| value > 1).then_some(Self::Certain);
            }
            Some(name) => are_distinct && (are_dense || is_subject_id_name(name)),
            // Without a name, the column must also be the first or be in increasing order.
            None => {
                let is_first_or_sorted = column == 0 || increment_count + 1 == values.len();
                values.len() >= 6
                    && are_distinct
                    && successor_count + 1 == values.len()
                    && is_first_or_sorted
            }
        };
        is_likely.then_some(Self::Likely).or_else(detect_reference_numbers)
    }
}

/// Parses an integer. From `min_rounded_value` up, it may be rounded to a form such as `2.04E+11`.
fn parse_integer(cell: &str, min_rounded_value: f64) -> Option<u128> {
    if !cell.contains(['E', 'e']) {
        return cell.trim_suffix(".0").parse().ok();
    }
    let value: f64 = cell.replace(',', ".").parse().ok()?;
    ((min_rounded_value..1e38).contains(&value) && value.fract() == 0.0).then_some(value as u128)
}

/// Returns the minimum and maximum digit counts of `values`.
fn find_digit_count_range(values: &[u128]) -> Option<(u32, u32)> {
    values.iter().map(|value| value.checked_ilog10().unwrap_or(0) + 1).minmax().into_option()
}

/// Returns whether `values` have at most two adjacent digit counts, as assigned numbers do. They
/// need four digits, or three if `name_confidence` is `Likely`.
fn has_reference_lengths(values: &[u128], name_confidence: IdentifierConfidence) -> bool {
    let min_digit_count = if name_confidence == IdentifierConfidence::Likely { 3 } else { 4 };
    values.len() >= 10
        && find_digit_count_range(values)
            .is_some_and(|(min, max)| max - min <= 1 && min >= min_digit_count)
}

/// Classifies the distinct `values` of a column whose name gives no evidence.
fn classify_distinct_values(values: &[u128]) -> Option<IdentifierConfidence> {
    let (digit_count, max_digit_count) = find_digit_count_range(values)?;
    if values.len() < 20 || digit_count < 4 || digit_count != max_digit_count {
        return None;
    }
    // Evenly spaced measurements are years, or a grid whose values are multiples of its step.
    let sorted = Vec::from_iter(values.iter().copied().sorted());
    let steps = sorted.array_windows().map(|[low, high]| high - low);
    let is_counter_step =
        |step: u128| step == 1 || (!step.is_multiple_of(5) && !sorted[0].is_multiple_of(step));
    if steps.dedup().exactly_one().is_ok_and(is_counter_step) && !(1500..2200).contains(&sorted[0])
    {
        return Some(IdentifierConfidence::Likely);
    }
    // Few measurements have nine significant digits, but amounts of money and timestamps do.
    let unrounded_count = values.iter().filter(|&value| value % 10 != 0).count();
    (digit_count >= 9 && 2 * unrounded_count > values.len())
        .then_some(IdentifierConfidence::Ambiguous)
}

/// Returns whether `name` identifies a row's subject, like `id`, `patient` and `Subject No.`.
pub fn is_subject_id_name(name: &str) -> bool {
    let words = split_words(name);
    let is_subject_word = |word: &String| SUBJECT_WORDS.contains(&word.trim_suffix("id"));
    let is_identifier_word = |word: &String| {
        is_subject_word(word) || is_row_counter_name(word) || ["name", "code"].contains(&&**word)
    };
    is_identifier_name(name)
        || (words.iter().any(is_subject_word) && words.iter().all(is_identifier_word))
}

/// Returns whether integers in a column called `name` may be written as `#301`.
pub fn allows_hash_prefixed_ids(name: &str) -> bool {
    const NUMBERED_ITEM_WORDS: &str =
        "room bed ward seat house flat unit lot plot locker ticket order invoice bib";
    is_row_name_column_name(name)
        || split_words(name)
            .iter()
            .any(|word| NUMBERED_ITEM_WORDS.split(' ').any(|item| item == word))
}

/// Returns whether a column called `name` is likely to contain row names.
pub fn is_row_name_column_name(name: &str) -> bool {
    is_identifier_name(name)
        || is_row_counter_name(name)
        || split_words(name).last().is_some_and(|word| ROW_NAME_SUFFIXES.contains(&&**word))
}
