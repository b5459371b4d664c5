//! Builds the indicators of a text column from its distinct texts.

use std::sync::Arc;

use crate::Feature;
use crate::parsing::{ValueKey, VariantCounts, normalize_text};

/// A column with more distinct values is free text, and its values are not stored.
const MAX_STORED_VALUES: usize = 10_000;

/// A numeric column with more distinct values is a measurement, and its values are not stored.
const MAX_STORED_NUMBERS: usize = 100;

/// How variants of one value, such as `male` and `Male`, are treated in a text feature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Spellings {
    /// They are merged, but naming one of several as `COLUMN=VALUE` is an error.
    #[default]
    Checked,
    /// They are one level.
    Merged,
    /// They are different levels.
    Exact,
}

impl Spellings {
    /// Combines the options `merge_spellings` and `exact_labels`. The former takes precedence.
    pub fn from_options(merge_spellings: bool, exact_labels: bool) -> Spellings {
        match (merge_spellings, exact_labels) {
            (true, _) => Spellings::Merged,
            (false, true) => Spellings::Exact,
            (false, false) => Spellings::Checked,
        }
    }
}

/// The reason why a value does not identify one level of a column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LevelError {
    /// The column lacks the value. Holds the column's levels.
    NotFound(Vec<String>),
    /// The column has the value and other variants of it. Holds those variants.
    Ambiguous(Vec<String>),
}

impl Feature {
    /// Creates the indicators of a text column, from each non-missing text and its row count.
    ///
    /// A column of two levels gives one feature, in which the last level in sorted order is 1, such
    /// as `yes` or `male`. Any other column gives one feature for each level, in sorted order.
    pub fn from_text_column(
        column: &str,
        text_counts: &[(&str, usize)],
        spellings: Spellings,
    ) -> Vec<Feature> {
        let is_exact = spellings == Spellings::Exact;
        let levels = choose_level_names(text_counts, is_exact, None);
        let build_indicator = |level: &String| Feature::indicator(column, level).exact(is_exact);
        if let [zero, one] = &levels[..] {
            return vec![build_indicator(one).with_zero(zero)];
        }
        let stored_levels = to_stored_values(&levels);
        let add_levels = |feature: Feature| feature.with_sorted_levels(stored_levels.clone());
        levels.iter().map(build_indicator).map(add_levels).collect()
    }

    /// Creates the indicator `column=value`, from each non-missing text and its row count.
    ///
    /// # Errors
    ///
    /// If `value` does not identify one level under `spellings`.
    pub fn from_level(
        column: &str,
        value: &str,
        text_counts: &[(&str, usize)],
        spellings: Spellings,
    ) -> Result<Feature, LevelError> {
        let value = normalize_text(value);
        let is_exact = spellings == Spellings::Exact;
        let levels = choose_level_names(text_counts, is_exact, Some(&value));
        let key = ValueKey::new(&value, is_exact);
        let is_match = |text: &str| ValueKey::new(text, is_exact) == key;
        let Some(one) = levels.iter().find(|level| is_match(level)) else {
            return Err(LevelError::NotFound(levels));
        };
        if spellings == Spellings::Checked && *one == value {
            let texts = text_counts.iter().map(|(text, _)| normalize_text(text));
            let variants = sort_values(texts.filter(|text| is_match(text) && *text != value));
            if !variants.is_empty() {
                return Err(LevelError::Ambiguous(variants));
            }
        }
        let indicator = Feature::indicator(column, one).exact(is_exact);
        Ok(indicator.with_sorted_levels(to_stored_values(&levels)))
    }
}

/// Returns one variant of each level, sorted: `user_supplied`, or else the most frequent.
fn choose_level_names(
    text_counts: &[(&str, usize)],
    is_exact: bool,
    user_supplied: Option<&str>,
) -> Vec<String> {
    let groups = VariantCounts::group_by_value(text_counts.iter().copied(), is_exact);
    let is_user_supplied = |text: &str| Some(text) == user_supplied;
    sort_values(groups.values().map(|variants| variants.choose_name(is_user_supplied)))
}

/// Sorts `values` by their inexact [`ValueKey`] and then by text, and removes duplicates.
pub(super) fn sort_values(values: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut values = Vec::from_iter(values);
    values.sort_by_cached_key(|value| (ValueKey::new(value, false), value.clone()));
    values.dedup();
    values
}

/// Returns whether `sorted_values`, as from [`sort_values`], contain `text` or, unless `is_exact`,
/// a variant of it.
pub(super) fn contains_value(sorted_values: &[String], text: &str, is_exact: bool) -> bool {
    let key = ValueKey::new(text, false);
    let start = sorted_values.partition_point(|value| ValueKey::new(value, false) < key);
    sorted_values[start..]
        .iter()
        .take_while(|value| ValueKey::new(value, false) == key)
        .any(|value| !is_exact || normalize_text(value) == normalize_text(text))
}

/// Returns a column's distinct `values`, or `None` if they are too many to be categories.
pub(super) fn to_stored_values(values: &[String]) -> Option<Arc<[String]>> {
    let is_number = |value: &String| matches!(ValueKey::new(value, false), ValueKey::Number(_));
    let is_measurement = values.len() > MAX_STORED_NUMBERS && values.iter().all(is_number);
    (values.len() <= MAX_STORED_VALUES && !is_measurement).then(|| values.into())
}
