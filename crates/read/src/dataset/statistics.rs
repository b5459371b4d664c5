//! Tests whether a row's values are a summary statistic of other rows.
//!
//! Floating point is used only for this test, and never affects a rule's coefficients.

use redblue_classify::Rational;
use redblue_classify::parsing::approximate_as_f64;

use crate::table::SummaryKind;

/// The maximum relative error of a rounded statistic: 17 matches 16.75.
const MAX_RELATIVE_ERROR: f64 = 0.02;
/// The relative error that is always allowed, for statistics computed from unrounded values.
const MIN_RELATIVE_TOLERANCE: f64 = 0.002;

/// Summary statistics of one column.
#[derive(Clone, Copy, Debug)]
pub struct Statistics {
    count: usize,
    sum: f64,
    sum_of_squares: f64,
    min: f64,
    max: f64,
    /// Available only from `from_values`.
    median: Option<f64>,
}

impl Statistics {
    pub const EMPTY: Statistics = Statistics {
        count: 0,
        sum: 0.0,
        sum_of_squares: 0.0,
        min: f64::INFINITY,
        max: f64::NEG_INFINITY,
        median: None,
    };

    pub fn from_values<'a>(values: impl Iterator<Item = &'a Rational>) -> Statistics {
        let mut statistics = Statistics::EMPTY;
        let mut values = Vec::from_iter(values.map(approximate_as_f64));
        values.iter().for_each(|&value| statistics.add(value));
        values.sort_unstable_by(f64::total_cmp);
        let lower = values.len().checked_sub(1).map(|last| values[last / 2]);
        Statistics {
            median: lower.map(|lower| lower.midpoint(values[values.len() / 2])),
            ..statistics
        }
    }

    #[inline]
    pub fn add(&mut self, value: f64) {
        let singleton = Statistics {
            count: 1,
            sum: value,
            sum_of_squares: value * value,
            min: value,
            max: value,
            median: None,
        };
        *self = self.merge(singleton);
    }

    #[inline]
    pub fn merge(self, other: Statistics) -> Statistics {
        Statistics {
            count: self.count + other.count,
            sum: self.sum + other.sum,
            sum_of_squares: self.sum_of_squares + other.sum_of_squares,
            min: if other.min < self.min { other.min } else { self.min },
            max: if other.max > self.max { other.max } else { self.max },
            median: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    fn compute(&self, kind: Statistic) -> Option<f64> {
        let (count, sum) = (self.count as f64, self.sum);
        match kind {
            Statistic::Sum => Some(sum),
            Statistic::Mean => Some(sum / count),
            Statistic::Median => self.median,
            Statistic::Min => Some(self.min),
            Statistic::Max => Some(self.max),
            Statistic::StdDev => {
                Some(((self.sum_of_squares - sum * sum / count) / (count - 1.0)).sqrt())
            }
        }
    }

    /// Returns whether `value` equals the statistic `kind` within tolerance. Requires two rows.
    fn matches_statistic(&self, kind: Statistic, value: &Rational) -> bool {
        let Some(statistic) = self.compute(kind).filter(|_| self.count > 1) else { return false };
        // Cap the scale by the range: in a column such as years, every value is near the mean.
        let scale = statistic.abs().min(self.max - self.min);
        let tolerance = match kind {
            Statistic::Sum => MAX_RELATIVE_ERROR * statistic.abs(),
            _ => (compute_last_digit_unit(value) / 2.0)
                .max(MIN_RELATIVE_TOLERANCE * scale)
                .min(MAX_RELATIVE_ERROR * scale),
        };
        (approximate_as_f64(value) - statistic).abs() <= tolerance
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Statistic {
    Sum,
    Mean,
    Median,
    Min,
    Max,
    StdDev,
}

/// A complete row that contains a summary keyword such as `Total`.
pub struct SummaryCandidateRow<'a> {
    pub summary_kind: SummaryKind,
    pub values: Vec<&'a Rational>,
    /// Whether the row is in the footer. Elsewhere a single matching value is not sufficient.
    pub is_in_footer: bool,
}

impl SummaryCandidateRow<'_> {
    /// Returns whether most `values` match one statistic of `columns` that `summary_kind` allows.
    pub fn is_summary_of(&self, columns: &[Statistics]) -> bool {
        use Statistic::*;
        let kinds: &[Statistic] = match self.summary_kind {
            SummaryKind::Subtotal | SummaryKind::Total => &[Sum],
            SummaryKind::Mean => &[Mean, Median],
            SummaryKind::Other => &[Sum, Mean, Median, Min, Max, StdDev],
        };
        let count_matches = |kinds: &[Statistic]| {
            let is_match = |(value, column): &(&&Rational, &Statistics)| {
                kinds.iter().any(|&kind| column.matches_statistic(kind, value))
            };
            self.values.iter().zip(columns).filter(is_match).count()
        };
        kinds.iter().any(|&kind| {
            // A row of totals may contain the mean of a column of rates.
            let match_count = match count_matches(&[kind]) {
                1.. if kind == Sum => count_matches(&[Sum, Mean]),
                match_count => match_count,
            };
            2 * match_count > self.values.len() && (match_count > 1 || self.is_in_footer)
        })
    }
}

/// Returns the unit of the last nonzero digit of `value`: 0.1 for 5.5, and 100 for 2400.
fn compute_last_digit_unit(value: &Rational) -> f64 {
    let text = format!("{:e}", value.to_f64().abs());
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    10_f64.powi(exponent.parse::<i32>().unwrap_or(0) - digits.len().saturating_sub(2) as i32)
}
