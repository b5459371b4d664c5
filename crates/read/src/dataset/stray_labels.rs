//! Detects labels that are probably typos or missing-value codes, and would otherwise be red.

use redblue_classify::parsing::{
    ValueKey, approximate_as_f64, is_affirmative, is_conventional_pair, is_one_of,
};

/// A label is rare if both main labels have at least this many times its rows.
const MIN_RARITY_RATIO: usize = 3;

/// At this ratio, a label is stray whatever its text.
const MIN_EXTREME_RARITY_RATIO: usize = 20;

/// The same, for a label in only one or two rows.
const MIN_ISOLATED_RARITY_RATIO: usize = 5;

/// A table with more frequent labels than this beside a conventional pair has several classes.
const MAX_FREQUENT_STRAY_COUNT: usize = 2;

/// Texts that state that the label is not known.
const PLACEHOLDERS: [&str; 16] = [
    "unknown",
    "unk",
    "not known",
    "missing",
    "pending",
    "tbd",
    "n.d.",
    "n/d",
    "n/k",
    "refused",
    "don't know",
    "not recorded",
    "-",
    "--",
    "–",
    "—",
];

/// One label, and the number of used rows that have it.
#[derive(Clone, Copy)]
pub struct LabelCount<'a> {
    pub name: &'a str,
    pub row_count: usize,
}

/// Returns the stray labels among `red`, which are all the labels that are not in `blue`.
///
/// Any table may have placeholders and typos of a blue label. Other labels are stray only if every
/// red label but the most frequent is rare, or if the main labels are a conventional pair, so a
/// table of several real classes has none.
pub fn find_stray_labels<'a>(blue: &[LabelCount], red: &[LabelCount<'a>]) -> Vec<LabelCount<'a>> {
    let max_class_number = (blue.iter().chain(red).filter(|label| !is_nines(label.name)))
        .filter_map(|label| parse_number(label.name))
        .fold(0.0, |max, number| number.abs().max(max));
    // Beside `+` and `++`, a dash is a grade.
    let has_grades = blue.iter().chain(red).any(|label| label.name.ends_with('+'));
    let is_placeholder = |&LabelCount { name, .. }: &LabelCount| match parse_number(name) {
        Some(code) => is_nines(name) && code.abs() >= 4.0 * max_class_number,
        None => is_one_of(name, &PLACEHOLDERS) && (name.len() > 1 || !has_grades),
    };
    let (mut strays, mut others): (Vec<_>, Vec<_>) = red.iter().copied().partition(is_placeholder);
    others.sort_by_key(|label| label.row_count);
    let main_blue = blue.iter().max_by_key(|label| label.row_count);
    let (Some(main_blue), Some(main_red)) = (main_blue, others.pop()) else { return Vec::new() };

    let blue_row_count = blue.iter().map(|label| label.row_count).sum();
    let main_row_count = main_red.row_count.min(blue_row_count);
    let is_rare = |label: &LabelCount| MIN_RARITY_RATIO * label.row_count <= main_row_count;
    let has_two_main_labels = others.iter().all(is_rare);
    let is_conventional = is_conventional_pair(main_red.name, main_blue.name);
    let is_reversed = is_conventional_pair(main_blue.name, main_red.name);
    let main_numbers = parse_number(main_blue.name).zip(parse_number(main_red.name));
    let mut numbers = Vec::from_iter(blue.iter().chain(red).filter_map(|l| parse_number(l.name)));
    numbers.sort_by(f64::total_cmp);

    // Among several classes, three-letter codes such as `imL` and `imU` are similar on purpose.
    let min_word_length = if has_two_main_labels { 3 } else { 4 };
    let is_misspelling = |name: &str, expected: &str| {
        (expected.len() >= min_word_length && differ_by_typo(name, expected))
            || (has_two_main_labels && (is_initial(name, expected) || is_initial(expected, name)))
    };
    let is_typo = |label: &LabelCount| {
        blue.iter().any(|blue| {
            MIN_RARITY_RATIO * label.row_count <= blue.row_count
                && is_misspelling(label.name, blue.name)
                && !is_misspelling(main_red.name, blue.name)
        })
    };
    let is_out_of_pattern = |label: &LabelCount| match (main_numbers, parse_number(label.name)) {
        (Some((blue, red)), Some(number)) => {
            // Class numbers are evenly spaced, so a wider gap separates a code from them.
            let range = number.min(blue)..=number.max(blue);
            let has_gap = |&[low, high]: &[f64; 2]| {
                range.contains(&low) && range.contains(&high) && high - low > (blue - red).abs()
            };
            numbers.array_windows().any(has_gap)
        }
        (Some(_), None) => true,
        (None, number) => number.is_some() || is_conventional || is_reversed,
    };
    let is_extremely_rare = |label: &LabelCount| {
        let min_ratio =
            if label.row_count <= 2 { MIN_ISOLATED_RARITY_RATIO } else { MIN_EXTREME_RARITY_RATIO };
        min_ratio * label.row_count <= main_row_count
    };
    let are_all_extremely_rare = others.iter().all(is_extremely_rare);
    let mut frequent_labels = others.iter().filter(|label| !is_rare(label));
    let has_main_pair = (is_conventional || is_reversed)
        && frequent_labels.clone().count() <= MAX_FREQUENT_STRAY_COUNT
        && frequent_labels
            .all(|label| label.row_count < main_red.row_count && is_out_of_pattern(label));
    let is_stray = |label: &&LabelCount| {
        is_typo(label)
            || (is_conventional && is_affirmative(label.name))
            || (has_two_main_labels && are_all_extremely_rare)
            || ((has_two_main_labels || has_main_pair) && is_out_of_pattern(label))
    };
    strays.extend(others.iter().filter(is_stray));
    strays.sort_by_key(|label| label.name);
    strays
}

fn parse_number(name: &str) -> Option<f64> {
    match ValueKey::new(name, false) {
        ValueKey::Number(number) => Some(approximate_as_f64(&number)),
        ValueKey::Text(_) => None,
    }
}

/// Returns whether `name` is a conventional missing-value code such as 9, 99 or -999.
fn is_nines(name: &str) -> bool {
    parse_number(name).is_some_and(|number| number.abs().to_string().bytes().all(|b| b == b'9'))
}

/// Returns whether `letter` is the first letter of `word`, like `M` and `malignant`. A code of two
/// letters, such as the blood group `AB`, is not a word.
fn is_initial(letter: &str, word: &str) -> bool {
    letter.chars().count() == 1
        && word.chars().count() > 2
        && is_word(word)
        && word.chars().all(char::is_alphabetic)
        && word.to_lowercase().starts_with(&letter.to_lowercase())
}

/// Returns false for numbered names such as `class12` and `III`, which are similar on purpose.
fn is_word(text: &str) -> bool {
    text.len() < 100
        && !text.contains(|c: char| c.is_ascii_digit())
        && !text.chars().all(|c| "IVX+-".contains(c))
}

/// Returns whether `name` and `expected` are words at edit distance 1.
fn differ_by_typo(name: &str, expected: &str) -> bool {
    is_word(name)
        && is_word(expected)
        && strsim::osa_distance(&name.to_lowercase(), &expected.to_lowercase()) == 1
}
