//! Detects a column that identifies repeated subjects, whose rows must stay in one fold.
//!
//! Rows with equal cells in a column form a group. The column identifies subjects if its name says
//! so and its values repeat, or if it has many small groups that each have one colour.
//!
//! A measurement that predicts the colour has such groups too, but its adjacent values behave
//! alike. So there must also be evidence that the order of the values is arbitrary: the colour
//! alternates between adjacent groups, or the other columns jump between them.

use std::cmp::Reverse;
use std::hash::{DefaultHasher, Hash, Hasher};

use itertools::Itertools;
use redblue_classify::{Colour, Dataset};

use crate::ErrorKind;
use crate::error::Result;
use crate::message::{format_count, quote_text};
use crate::table::{Table, is_subject_id_name};

/// The fraction of rows that must be in repeated groups if the name denotes an identifier. Fewer
/// duplicates cannot move the held-out error by more than this.
const MIN_REPEATED_FRACTION_BY_NAME: f64 = 0.02;
/// The same for any other name. Only small groups count.
const MIN_REPEATED_FRACTION_BY_DATA: f64 = 0.5;
/// A small group has at most this fraction of the rows.
const MAX_GROUP_FRACTION: f64 = 0.25;
const MIN_GROUP_COUNT: usize = 8;
/// One group may have both colours for this many groups of the rarer colour. Groups of the other
/// colour are no evidence, because a rare colour leaves most values of any column unmixed.
const MINORITY_GROUPS_PER_MIXED_GROUP: usize = 3;
/// The maximum probability that independent colours would leave so few groups mixed.
const MAX_P_VALUE: f64 = 1e-5;
/// A threshold or an interval on a measurement gives fewer colour changes between adjacent groups.
const MIN_COLOUR_CHANGES: usize = 4;

/// The limits for a text column whose groups are tight clusters in the other columns.
const MIN_TEXT_GROUP_COUNT: usize = 5;
const MIN_TEXT_REPEATED_FRACTION: f64 = 0.1;
const MAX_TEXT_P_VALUE: f64 = 1e-3;
/// A larger group counts as a level of a categorical predictor.
const MAX_TEXT_GROUP_SIZE: usize = 50;
/// The minimum ratio of the variance between tight clusters to the variance within them.
const MIN_VARIANCE_RATIO: f64 = 4.0;

/// A cell in 8 bytes. Equal cells have equal keys.
#[derive(Clone, Copy, PartialEq)]
struct CellKey {
    /// The number in the cell, ignoring any prefix or unit. It is NaN for a missing value.
    number: f32,
    hash: u32,
}

impl CellKey {
    const MISSING: CellKey = CellKey { number: f32::NAN, hash: 0 };

    fn new(cell: &str) -> CellKey {
        if let Some(number) = cell.parse::<f64>().ok().filter(|number| number.abs() < 1e15) {
            // The low bits of the significand distinguish numbers that round to the same `f32`.
            return CellKey { number: number as f32 + 0.0, hash: number.to_bits() as u32 };
        }
        let sign = cell.starts_with(['-', '−']).then_some('-');
        let digits = cell.chars().map(|c| if c == ',' { '.' } else { c });
        let digits = digits.filter(|&c| c.is_ascii_digit() || c == '.');
        let number = String::from_iter(sign.into_iter().chain(digits)).parse().unwrap_or(0.0);
        let mut hasher = DefaultHasher::new();
        cell.to_lowercase().hash(&mut hasher);
        CellKey { number, hash: hasher.finish() as u32 }
    }
}

/// Records every candidate column, whether or not it is a feature.
pub struct RepeatedSubjectDetector {
    /// Pairs of a column index and the key of each observed row.
    columns: Vec<(usize, Vec<CellKey>)>,
    /// The same for the column whose values the folds keep together, if any.
    fold_group_column: Option<(usize, Vec<CellKey>)>,
    /// Ascending.
    row_numbers: Vec<usize>,
}

/// A row of the dataset, with its index among the observed rows.
#[derive(Clone, Copy)]
struct Row {
    index: usize,
    colour: Colour,
}

impl RepeatedSubjectDetector {
    pub fn new(columns: impl Iterator<Item = usize>, fold_group_column: Option<usize>) -> Self {
        let columns = columns.map(|column| (column, Vec::new())).collect();
        let fold_group_column = fold_group_column.map(|column| (column, Vec::new()));
        Self { columns, fold_group_column, row_numbers: Vec::new() }
    }

    pub fn observe_row(&mut self, table: &Table) {
        self.row_numbers.push(table.row_number());
        for (column, keys) in self.columns.iter_mut().chain(&mut self.fold_group_column) {
            keys.push(match table.is_missing_category(*column, &[]) {
                true => CellKey::MISSING,
                false => CellKey::new(table.cell(*column)),
            });
        }
    }

    /// Fails if a column identifies repeated subjects among the rows of `data`.
    pub fn check_independence(&self, data: &Dataset, table: &Table) -> Result<()> {
        let rows = data.origins().zip(data.table().iter()).filter_map(|((number, _), row)| {
            Some(Row { index: self.row_numbers.binary_search(&number).ok()?, colour: row.0 })
        });
        let rows = Vec::from_iter(rows);
        let candidates = self.columns.iter().filter_map(|(column, keys)| {
            let sorted_rows = sort_present_rows(&rows, keys);
            let mut groups =
                Vec::from_iter(sorted_rows.chunk_by(|a, b| keys[a.index] == keys[b.index]));
            // A column with two values is a binary flag, whatever its name.
            let has_id_name = groups.len() > 2 && is_subject_id_name(table.columns.name(*column));
            groups.retain(|group| group.len() > 1);
            if !groups.iter().any(|group| self.can_be_split(group)) {
                return None;
            }
            let repeated_row_count = count_rows(&groups);
            let is_subject = if has_id_name {
                repeated_row_count as f64 > MIN_REPEATED_FRACTION_BY_NAME * rows.len() as f64
            } else if matches!(table.count_sample_cells(*column), (0, 1..)) {
                self.are_subjects(&groups, *column, rows.len())
                    || self.are_text_subjects(&groups, *column, rows.len())
            } else {
                // Given the subjects' column, a number that repeats within them is a measurement.
                self.fold_group_column.is_none() && self.are_subjects(&groups, *column, rows.len())
            };
            is_subject.then_some((has_id_name, repeated_row_count, groups.len(), Reverse(*column)))
        });
        let Some((has_id_name, row_count, group_count, Reverse(column))) = candidates.max() else {
            return Ok(());
        };
        let message = format!(
            "column {} looks like repeated subjects: {row_count} rows share {}{}. Folds that split \
             a subject's rows underestimate the error",
            quote_text(table.columns.name(column)),
            format_count(group_count, "value"),
            if has_id_name { "" } else { ", and rows with equal values agree in class" },
        );
        let Some((fold_group_column, _)) = self.fold_group_column else {
            return Err(table.make_error(ErrorKind::RepeatedSubjects, message));
        };
        let name = quote_text(table.columns.name(fold_group_column));
        let message = format!("{message}, and a subject spans several groups of {name}");
        Err(table.make_error(ErrorKind::SplitSubjects, message))
    }

    /// Returns whether the folds can separate the rows of `group`.
    fn can_be_split(&self, group: &[Row]) -> bool {
        self.fold_group_column.as_ref().is_none_or(|(_, keys)| {
            let get_bits = |key: CellKey| (key.number.to_bits(), key.hash);
            !group.iter().map(|row| get_bits(keys[row.index])).all_equal()
        })
    }

    /// `groups` are the repeated values of the text column `column`.
    fn are_text_subjects(&self, groups: &[&[Row]], column: usize, row_count: usize) -> bool {
        let is_small = |group: &&[Row]| group.len() <= MAX_TEXT_GROUP_SIZE;
        let groups = Vec::from_iter(groups.iter().copied().filter(is_small));
        let mixed_count = groups.iter().filter(|group| is_mixed(group)).count();
        let blue_count = groups.iter().filter(|group| is_mostly_blue(group)).count();
        let minority_count = blue_count.min(groups.len() - blue_count);
        groups.len() >= MIN_TEXT_GROUP_COUNT
            && count_rows(&groups) as f64 >= MIN_TEXT_REPEATED_FRACTION * row_count as f64
            && minority_count >= (MINORITY_GROUPS_PER_MIXED_GROUP * mixed_count).max(2)
            && bound_log_p_value(&groups, mixed_count) <= MAX_TEXT_P_VALUE.ln()
            // One clustered column is no evidence: `column` may name the bins of that measurement.
            && self.has_matching_columns(column, 2, |keys| is_tightly_clustered(&groups, keys))
    }

    /// `groups` are the repeated values of `column`, in ascending order.
    fn are_subjects(&self, groups: &[&[Row]], column: usize, row_count: usize) -> bool {
        let is_small = |group: &&[Row]| group.len() as f64 <= MAX_GROUP_FRACTION * row_count as f64;
        let groups = Vec::from_iter(groups.iter().copied().filter(is_small));
        let mixed_count = groups.iter().filter(|group| is_mixed(group)).count();
        let blue_count = groups.iter().filter(|group| is_mostly_blue(group)).count();
        let minority_count = blue_count.min(groups.len() - blue_count);
        groups.len() >= MIN_GROUP_COUNT
            && count_rows(&groups) as f64 >= MIN_REPEATED_FRACTION_BY_DATA * row_count as f64
            && minority_count >= (MINORITY_GROUPS_PER_MIXED_GROUP * mixed_count).max(2)
            && bound_log_p_value(&groups, mixed_count) <= MAX_P_VALUE.ln()
            && (has_alternating_colours(&groups, minority_count, mixed_count)
                // This finds subjects that are numbered by class.
                || self.has_matching_columns(column, 1, |keys| is_clustered(&groups, keys)))
    }

    /// Returns whether `predicate` holds for at least `min_count` columns other than `column`, and
    /// for at least half of those for which it is defined.
    fn has_matching_columns(
        &self,
        column: usize,
        min_count: usize,
        predicate: impl Fn(&[CellKey]) -> Option<bool>,
    ) -> bool {
        let other_columns = self.columns.iter().filter(|(other, _)| *other != column);
        let results = Vec::from_iter(other_columns.filter_map(|(_, keys)| predicate(keys)));
        let match_count = results.iter().filter(|&&is_match| is_match).count();
        match_count >= min_count && 2 * match_count >= results.len()
    }
}

fn sort_present_rows(rows: &[Row], keys: &[CellKey]) -> Vec<Row> {
    let keyed_rows = rows.iter().map(|&row| (keys[row.index], row));
    keyed_rows
        .filter(|(key, _)| !key.number.is_nan())
        .sorted_unstable_by(|(a, _), (b, _)| {
            a.number.total_cmp(&b.number).then(a.hash.cmp(&b.hash))
        })
        .map(|(_, row)| row)
        .collect()
}

fn count_rows(groups: &[&[Row]]) -> usize {
    groups.iter().map(|group| group.len()).sum()
}

fn count_blue_rows(group: &[Row]) -> usize {
    group.iter().filter(|row| row.colour == Colour::Blue).count()
}

fn is_mixed(group: &[Row]) -> bool {
    !group.iter().map(|row| row.colour).all_equal()
}

fn is_mostly_blue(group: &[Row]) -> bool {
    2 * count_blue_rows(group) > group.len()
}

/// Estimates the logarithm of the probability that independent colours leave at most `mixed_count`
/// of `groups` mixed, by a union bound over the choices of the mixed groups.
fn bound_log_p_value(groups: &[&[Row]], mixed_count: usize) -> f64 {
    let blue_count: usize = groups.iter().map(|group| count_blue_rows(group)).sum();
    let blue_fraction = blue_count as f64 / count_rows(groups) as f64;
    let log_probabilities = groups.iter().filter(|group| !is_mixed(group)).map(|group| {
        let size = group.len() as f64;
        (blue_fraction.powf(size) + (1.0 - blue_fraction).powf(size)).ln()
    });
    let log_binomial_terms =
        (0..mixed_count).map(|index| ((groups.len() - index) as f64 / (index + 1) as f64).ln());
    log_probabilities.chain(log_binomial_terms).sum()
}

/// A runs test: the colour changes between adjacent `groups` at least half as often as in a random
/// order, and far more often than within a group.
fn has_alternating_colours(groups: &[&[Row]], minority_count: usize, mixed_count: usize) -> bool {
    let change_count =
        groups.array_windows().filter(|[a, b]| is_mostly_blue(a) != is_mostly_blue(b)).count();
    let expected_count = 2 * minority_count * (groups.len() - minority_count) / groups.len();
    change_count >= MIN_COLOUR_CHANGES * mixed_count.max(1) && 2 * change_count >= expected_count
}

struct Moments {
    is_blue: bool,
    mean: f64,
    variance: f64,
}

fn compute_moments(groups: &[&[Row]], keys: &[CellKey]) -> Vec<Moments> {
    Vec::from_iter(groups.iter().filter_map(|group| {
        let numbers = group.iter().map(|row| f64::from(keys[row.index].number));
        let numbers = Vec::from_iter(numbers.filter(|number| number.is_finite()));
        let count = numbers.len() as f64;
        let mean = numbers.iter().sum::<f64>() / count;
        let sum_of_squares: f64 = numbers.iter().map(|number| (number - mean).powi(2)).sum();
        let variance = sum_of_squares / (count - 1.0);
        (count > 1.0).then(|| Moments { is_blue: is_mostly_blue(group), mean, variance })
    }))
}

/// Returns whether the numbers in `keys` vary far more between `groups` of one colour than within a
/// group. Returns `None` if they do not vary.
fn is_tightly_clustered(groups: &[&[Row]], keys: &[CellKey]) -> Option<bool> {
    let moments = compute_moments(groups, keys);
    let sum_squares = |is_blue: bool| {
        let means = moments.iter().filter(|group| group.is_blue == is_blue).map(|group| group.mean);
        let mean = means.clone().sum::<f64>() / means.clone().count() as f64;
        means.map(|value| (value - mean).powi(2)).sum::<f64>()
    };
    let degrees_of_freedom = moments.len().checked_sub(2).filter(|&count| count > 0)?;
    let between = (sum_squares(false) + sum_squares(true)) / degrees_of_freedom as f64;
    let within = moments.iter().map(|group| group.variance).sum::<f64>() / moments.len() as f64;
    (within + between > 0.0).then_some(between > MIN_VARIANCE_RATIO * within)
}

/// Returns whether the numbers in `keys` vary more between adjacent `groups` of one colour than
/// within a group, and not as a trend. Returns `None` if they do not vary.
fn is_clustered(groups: &[&[Row]], keys: &[CellKey]) -> Option<bool> {
    let moments = compute_moments(groups, keys);
    // Half the mean squared difference between the means of groups that are `lag` apart.
    let compute_semivariance = |lag: usize| {
        let pairs = moments.iter().zip(moments.iter().skip(lag));
        let pairs = Vec::from_iter(pairs.filter(|(a, b)| a.is_blue == b.is_blue));
        pairs.iter().map(|(a, b)| (a.mean - b.mean).powi(2) / 2.0).sum::<f64>() / pairs.len() as f64
    };
    let within = moments.iter().map(|group| group.variance).sum::<f64>() / moments.len() as f64;
    let between = compute_semivariance(1);
    // A linear trend quadruples the semivariance when the lag doubles, and a step doubles it.
    (within + between > 0.0)
        .then(|| between > 2.0 * within && compute_semivariance(2) < 1.75 * between)
}
