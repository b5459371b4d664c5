//! Detects sentinels: numbers such as -999 that stand for a missing value.
//!
//! A sentinel is a conventional code that lies far outside the other values of its column. Floating
//! point decides only whether the input is rejected, and never affects a rule.

use super::approximate_as_f64;
use crate::Rational;

/// Codes of a smaller magnitude, such as 99 and -9, are often real values.
const MIN_LONG_CODE: f64 = 777.0;
/// The number of other values required to reject a code below [`MIN_LONG_CODE`].
const MIN_COUNT_FOR_SHORT_CODE: usize = 10;
/// The same for -1 and -9 in training. In a smaller sample they are often the only negative values.
const MIN_COUNT_FOR_SINGLE_DIGIT_CODE: usize = 20;
/// The minimum distance from a sentinel to the other values, as a multiple of their range.
const MIN_RELATIVE_GAP: f64 = 2.0;
/// The minimum absolute distance, which keeps -1 valid on a scale such as -1, 0.5, 1.
const MIN_ABSOLUTE_GAP: f64 = 8.0;
/// The minimum distance from -1 or -9 to positive values, as a multiple of their range.
const MIN_RELATIVE_GAP_TO_POSITIVE: f64 = 0.2;

/// The range of one column's values, excluding conventional missing-value codes.
///
/// ```
/// use redblue_classify::parsing::SentinelDetector;
///
/// assert_eq!(SentinelDetector::default().find_index([34.0, -999.0, 61.0]), Some(1));
/// assert_eq!(SentinelDetector::default().find_index([340.0, 999.0, 610.0]), None);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct SentinelDetector {
    min: f64,
    max: f64,
    count: usize,
    /// Whether the range is that of a model's training rows, which new values do not extend.
    is_frozen: bool,
}

impl Default for SentinelDetector {
    fn default() -> SentinelDetector {
        SentinelDetector { min: f64::INFINITY, max: f64::NEG_INFINITY, count: 0, is_frozen: false }
    }
}

impl SentinelDetector {
    /// The text to append to a sentinel in an error message.
    pub const MESSAGE: &str =
        "is a conventional missing-value code, and is outside the column's range in training";

    /// Creates a detector that compares each value with the `range` of `row_count` training rows.
    /// If `range` is `None`, it accepts every value.
    pub(crate) fn from_training_range(range: Option<&[Rational; 2]>, row_count: usize) -> Self {
        let [min, max] = range.map_or([f64::NEG_INFINITY, f64::INFINITY], |range| {
            range.each_ref().map(approximate_as_f64)
        });
        SentinelDetector { min, max, count: row_count, is_frozen: true }
    }

    /// Returns the index of the first sentinel in `values`, which are a whole column.
    pub fn find_index(mut self, values: impl IntoIterator<Item = f64>) -> Option<usize> {
        let mut codes = Vec::new();
        for (index, value) in values.into_iter().enumerate() {
            if self.observe(value) && codes.iter().all(|&(_, code)| code != value) {
                codes.push((index, value));
            }
        }
        codes.into_iter().find(|&(_, code)| self.is_sentinel(code)).map(|(index, _)| index)
    }

    /// Adds `value`. Returns true if it is a conventional code outside the range so far; pass it to
    /// [`is_sentinel`](Self::is_sentinel) once the other values are known.
    #[inline(always)]
    pub fn observe(&mut self, value: f64) -> bool {
        if value < self.min || value > self.max {
            if is_conventional_code(value) {
                return true;
            }
            if self.is_frozen || is_secondary_code(value) {
                return false;
            }
            self.min = self.min.min(value);
            self.max = self.max.max(value);
        }
        self.count += usize::from(!self.is_frozen);
        false
    }

    /// Returns whether `code`, for which [`observe`](Self::observe) returned true, is a sentinel.
    pub fn is_sentinel(&self, code: f64) -> bool {
        let is_single_digit = code.abs() < 10.0;
        let min_count = match (self.is_frozen, is_single_digit) {
            (false, true) => MIN_COUNT_FOR_SINGLE_DIGIT_CODE,
            (false, false) if code.abs() < MIN_LONG_CODE => MIN_COUNT_FOR_SHORT_CODE,
            (true, true) => MIN_COUNT_FOR_SHORT_CODE,
            (_, false) => 1,
        };
        if self.count < min_count {
            return false;
        }
        let gap = (self.min - code).max(code - self.max);
        let range = self.max - self.min;
        // The only negative value needs less distance: none for -999 among incomes.
        if code < 0.0 && self.min >= 0.0 {
            let min_gap = (MIN_RELATIVE_GAP_TO_POSITIVE * range).max(MIN_ABSOLUTE_GAP);
            return !is_single_digit || (range > 0.0 && gap > min_gap);
        }
        (range > 0.0 || code.abs() >= MIN_LONG_CODE)
            && gap > (MIN_RELATIVE_GAP * range).max(code.abs() / 2.0).max(MIN_ABSOLUTE_GAP)
    }
}

/// Returns whether surveys use `value` beside a conventional code, as 996 beside 999 or -8 beside
/// -9. It is never rejected, but must not extend the range, which would hide that code.
fn is_secondary_code(value: f64) -> bool {
    let integer = value as i64;
    integer as f64 == value
        && (integer == -8
            || matches!(integer.unsigned_abs(), 95 | 96 | 990..=996 | 9990..=9996 | 99_990..=99_996))
}

/// Returns whether surveys, instruments or file formats use `value` for a missing value.
fn is_conventional_code(value: f64) -> bool {
    let scaled = value.abs() * 100.0;
    let hundredths = scaled.round() as u64;
    // The tolerance covers the rounding of -999.9 to an `f32`.
    if (scaled - hundredths as f64).abs() > 1e-7 * scaled {
        return false;
    }
    let is_repdigit = |number: u64, digit: u64| {
        number > 0 && number == (10_u64.pow(number.ilog10() + 1) - 1) / 9 * digit
    };
    match (hundredths / 100, hundredths % 100) {
        (1 | 9, 0) => value < 0.0,
        (..77 | 1_000_000_000_000.., _) => false,
        (32_767 | 32_768 | 65_535 | 2_147_483_647 | 2_147_483_648, 0) | (999, 25) => true,
        (integer, 0) => {
            (7..=9).any(|digit| is_repdigit(integer, digit))
                || (integer % 10 >= 7 && is_repdigit(integer / 10, 9))
        }
        (integer, 90 | 99) => is_repdigit(integer, 9),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::SentinelDetector;

    fn is_rejected(code: f64, min: f64, max: f64) -> bool {
        let values = (0..=20).map(|step| min + (max - min) * f64::from(step) / 20.0);
        SentinelDetector::default().find_index([code].into_iter().chain(values)) == Some(0)
    }

    #[test]
    fn distant_codes_are_sentinels() {
        for code in [-999.0, 999.0, -99.0, 9999.0, -999.9, 998.0, 888.0, -999.25, -32768.0] {
            assert!(is_rejected(code, 18.0, 90.0), "{code}");
        }
        assert!(is_rejected(99.0, 1.0, 5.0));
        assert!(is_rejected(-9.0, 0.0, 1.0));
        assert!(is_rejected(-1.0, 150.0, 190.0));
        assert!(is_rejected(-999.0, 0.0, 250_000.0));
    }

    #[test]
    fn minus_nine_beside_other_negative_values_is_a_value() {
        let values = [-9, -7, -2].into_iter().chain(0..30).map(f64::from);
        assert_eq!(SentinelDetector::default().find_index(values), None);
    }

    #[test]
    fn nearby_codes_and_other_outliers_are_values() {
        assert!(!is_rejected(99.0, 18.0, 90.0));
        assert!(!is_rejected(999.0, 950.0, 960.0));
        assert!(!is_rejected(-999.0, -700.0, 4000.0));
        assert!(!is_rejected(-1.0, 0.5, 1.0));
        assert!(!is_rejected(-1234.0, 18.0, 90.0));
    }
}
