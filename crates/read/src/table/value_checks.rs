//! Rejects cells of a numeric column that parse, but may not mean what they parse as.
//!
//! The errors are deferred, because a candidate column may turn out to be text or unused.

use redblue_classify::Rational;
use redblue_classify::parsing::{SentinelDetector, approximate_as_f64, is_one_of};

use super::Table;
use super::row::Row;
use crate::ErrorKind;
use crate::error::{Error, Result};
use crate::message::quote_text;

const ZERO_WORDS: [&str; 2] = ["none", "nil"];

#[derive(Debug, Default)]
pub struct ValueChecks {
    sentinel_detector: SentinelDetector,
    /// Each possible sentinel, with the error for its first cell.
    sentinel_candidates: Vec<(f64, Error)>,
    /// The error for the first cell that is one of `ZERO_WORDS`.
    zero_word_error: Option<Error>,
    /// Whether either of the above changed since `validate_rows_so_far`.
    has_new_error: bool,
}

impl ValueChecks {
    pub fn new(sentinel_detector: SentinelDetector) -> Self {
        Self { sentinel_detector, ..Self::default() }
    }

    /// Records `value`, the current cell in `column`.
    #[inline(always)]
    pub fn observe_number(&mut self, table: &Table, column: usize, value: &Rational) {
        let value = approximate_as_f64(value);
        if self.sentinel_detector.observe(value) {
            self.add_sentinel_candidate(table, column, value);
        }
    }

    #[cold]
    fn add_sentinel_candidate(&mut self, table: &Table, column: usize, code: f64) {
        let is_new = self.sentinel_candidates.iter().all(|(known, _)| *known != code);
        if is_new && !table.keeps_sentinels {
            let error =
                table.make_cell_error(column, ErrorKind::Sentinel, SentinelDetector::MESSAGE);
            self.sentinel_candidates.push((code, error));
            self.has_new_error = true;
        }
    }

    /// Records the current cell in `column`, which is an undeclared missing-value marker.
    pub fn observe_missing_marker(&mut self, table: &Table, column: usize) {
        if self.zero_word_error.is_none() && is_one_of(table.cell(column), &ZERO_WORDS) {
            let cell = table.cell(column);
            self.zero_word_error =
                Some(make_zero_word_error(table, table.row_number(), column, cell));
            self.has_new_error = true;
        }
    }

    /// Fails if a missing-value marker so far may mean zero.
    pub fn validate_markers(&self) -> Result<()> {
        self.zero_word_error.clone().map_or(Ok(()), Err)
    }

    /// Validates `column` after its last row.
    pub fn validate_all_rows(&self, table: &Table, column: usize) -> Result<()> {
        // A column that starts with words is parsed as text until its first number.
        let is_zero_word =
            |cell| is_one_of(cell, &ZERO_WORDS) && !table.is_declared_missing(column, cell);
        match table.sample.iter().find(|row| is_zero_word(row.cell(column))) {
            Some(row) => Err(make_zero_word_error(table, row.number, column, row.cell(column))),
            None => self.find_error(),
        }
    }

    /// Validates a stream, whose sentinel detector must have a model's training range.
    #[inline(always)]
    pub fn validate_rows_so_far(&mut self) -> Result<()> {
        if std::mem::take(&mut self.has_new_error) { self.find_error() } else { Ok(()) }
    }

    fn find_error(&self) -> Result<()> {
        self.validate_markers()?;
        let detector = &self.sentinel_detector;
        let sentinel =
            self.sentinel_candidates.iter().find(|(code, _)| detector.is_sentinel(*code));
        sentinel.map_or(Ok(()), |(_, error)| Err(error.clone()))
    }
}

fn make_zero_word_error(table: &Table, row_number: usize, column: usize, cell: &str) -> Error {
    let message = format!("{} may mean zero or a missing value; write it as 0", quote_text(cell));
    table.make_error_at(row_number, table.columns.name(column), ErrorKind::NotANumber, message)
}

/// Fails if the sample cells of `column` with a slash are all months, or all resemble a blood
/// pressure such as `120/80`. Programs write true quotients in lowest terms.
pub fn reject_pairs_and_dates(table: &Table, column: usize) -> Result<()> {
    let rows =
        table.sample.iter().filter(|row| !table.is_declared_missing(column, row.cell(column)));
    let pairs = rows.filter_map(|row| {
        let (first, second) = row.cell(column).split_once('/')?;
        Some((row, first.parse::<i64>().ok()?, second.parse::<i64>().ok()?))
    });
    let is_month =
        |month, year| (1..=12).contains(&month) && (1901..2100).contains(&year) && year != 2000;
    let is_reducible = |a: i64, b: i64| (2..=b).any(|factor| a % factor == 0 && b % factor == 0);
    let are_months = pairs.clone().all(|(_, a, b)| is_month(a, b) || is_month(b, a))
        || pairs.clone().any(|(row, a, _)| a > 0 && row.cell(column).starts_with('0'));
    let are_pressures = pairs.clone().all(|(_, a, b)| a > b && (20..200).contains(&b))
        && pairs.clone().any(|(_, a, b)| is_reducible(a, b));
    let Some((row, ..)) = pairs.clone().next().filter(|_| are_months || are_pressures) else {
        return Ok(());
    };
    let message = format!(
        "{} may be a pair or a date, and not a quotient; split the column in two, or write the \
         quotients as decimals",
        quote_text(row.cell(column))
    );
    Err(table.make_error_at(row.number, table.columns.name(column), ErrorKind::Value, message))
}
