//! Maps exact values to positions along an axis, and chooses the axis's ticks.
//!
//! A value is shifted and scaled exactly before it is rounded to a float. So columns outside the
//! range of `f64`, or with a very narrow range, are drawn correctly.

use redblue_classify::Rational;

use crate::number_format::{
    MAX_SIGNIFICANT_DIGITS, floor_log10, format_number, format_signed_term, power_of_ten,
};

/// Ticks that would need more digits are labelled by their offset from the first tick.
const MAX_TICK_DIGITS: i16 = 7;

/// Returns whether `position` is on its axis. The tolerance covers the rounding of logarithms.
pub fn is_on_axis(position: f64) -> bool {
    (-1e-7..=1.0 + 1e-7).contains(&position)
}

/// A range of values, mapped linearly to the positions from 0 to 1.
#[derive(Clone, Debug)]
pub struct Scale {
    low: Rational,
    span: Rational,
    /// The power of ten that brings the span between 1 and 10.
    normalising_factor: Rational,
    normalised_span: f64,
}

/// An axis's title, and the position and text of each tick.
#[derive(Debug)]
pub struct Ticks {
    pub title: String,
    pub labels: Vec<(f64, String)>,
}

impl Scale {
    /// `span` must be positive.
    pub fn new(low: Rational, span: Rational) -> Scale {
        let normalising_factor = power_of_ten(-floor_log10(&span));
        Scale {
            normalised_span: (&span * &normalising_factor).to_f64(),
            low,
            span,
            normalising_factor,
        }
    }

    /// Returns the range of `values` plus a margin, which is wider if they are all equal.
    pub fn from_values<'a>(values: impl Iterator<Item = &'a Rational> + Clone) -> Scale {
        let [min, max] =
            [values.clone().min(), values.max()].map(|end| end.cloned().unwrap_or_default());
        let margin = if min == max {
            power_of_ten(floor_log10(&min).min(0))
        } else {
            (&max - &min) * Rational::from_decimal(4, -2)
        };
        let low = min - &margin;
        let span = max + margin - &low;
        Scale::new(low, span)
    }

    /// `low` must be less than `high`.
    pub fn from_ends(low: &Rational, high: &Rational) -> Scale {
        Scale::new(low.clone(), high - low)
    }

    pub fn low(&self) -> &Rational {
        &self.low
    }

    pub fn span(&self) -> &Rational {
        &self.span
    }

    pub fn position(&self, value: &Rational) -> f64 {
        ((value - &self.low) * &self.normalising_factor).to_f64() / self.normalised_span
    }

    /// Returns round values in the range: at most `max_count + 1`, and at least one if `max_count > 2`.
    pub fn compute_tick_values(&self, max_count: usize) -> Vec<Rational> {
        let min_step = &self.span / Rational::from(max_count);
        let steps =
            [1, 2, 5, 10].map(|digit| Rational::from_decimal(digit, floor_log10(&min_step)));
        let step = steps.iter().find(|&step| *step >= min_step).unwrap_or(&steps[3]);
        let first = Rational::from((&self.low / step).ceil()) * step;
        let high = &self.low + &self.span;
        std::iter::successors(Some(first), |value| Some(value + step))
            .take_while(|value| *value <= high)
            .collect()
    }

    /// Returns about `max_count` ticks for the quantity `name`.
    pub fn compute_ticks(&self, name: &str, max_count: usize) -> Ticks {
        let values = self.compute_tick_values(max_count);
        let needs_offset = |first: &&Rational| {
            !first.is_zero() && floor_log10(first) - floor_log10(&self.span) >= MAX_TICK_DIGITS - 1
        };
        let (offset, title) = match values.first().filter(needs_offset) {
            Some(first) => (
                first.clone(),
                format!("{name}{}", format_signed_term(&-first, MAX_SIGNIFICANT_DIGITS)),
            ),
            None => (Rational::ZERO, name.to_owned()),
        };
        let tick = |value| {
            (self.position(value), format_number(&(value - &offset), MAX_SIGNIFICANT_DIGITS))
        };
        Ticks { title, labels: values.iter().map(tick).collect() }
    }

    /// Formats `value` to the precision that this scale needs.
    pub fn format_value(&self, value: &Rational) -> String {
        format_number(
            value,
            (floor_log10(value) - floor_log10(&self.span) + 5).clamp(5, MAX_SIGNIFICANT_DIGITS),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compute_labels(min: &str, max: &str) -> (String, Vec<String>) {
        let ends = [min, max].map(|text| text.parse().unwrap());
        let ticks = Scale::from_values(ends.iter()).compute_ticks("t", 5);
        (ticks.title, ticks.labels.into_iter().map(|tick| tick.1).collect())
    }

    #[test]
    fn ticks_are_round_beyond_the_range_of_floats() {
        assert_eq!(
            compute_labels("-1e-900", "3e-900").1,
            ["−1e−900", "0", "1e−900", "2e−900", "3e−900"]
        );
    }

    #[test]
    fn narrow_range_is_labelled_with_an_offset() {
        let (title, labels) = compute_labels("1700000000.001", "1700000000.003");
        assert_eq!(title, "t − 1700000000.001");
        assert_eq!(labels, ["0", "0.0005", "0.001", "0.0015", "0.002"]);
    }

    #[test]
    fn constant_column_is_centred() {
        assert_eq!(compute_labels("7", "7").1, ["6", "6.5", "7", "7.5", "8"]);
    }
}
