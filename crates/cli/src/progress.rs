//! The progress bar, which appears only on a terminal and only after `DISPLAY_DELAY`.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use redblue_classify::{Progress, Rational};

use crate::terminal::round_significant;

const DISPLAY_DELAY: Duration = Duration::from_millis(250);
const PROGRESS_BAR_STEPS: u64 = 1000;

/// Clones share one bar, which is cleared when the last clone is dropped.
#[derive(Clone, Debug)]
pub struct SearchProgressBar(ProgressBar);

impl SearchProgressBar {
    pub fn new() -> SearchProgressBar {
        let template = "{elapsed:>4} [{bar:24}] {wide_msg}";
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        SearchProgressBar(
            ProgressBar::new(PROGRESS_BAR_STEPS).with_style(style.progress_chars("=> ")),
        )
    }

    /// Shows `fraction`, from 0 to 1, and `message`.
    pub fn update(&self, fraction: f64, message: String) {
        if !self.0.is_hidden() && self.0.elapsed() >= DISPLAY_DELAY {
            self.0.update(|state| state.set_pos((fraction * PROGRESS_BAR_STEPS as f64) as u64));
            self.0.set_message(message);
        }
    }

    /// Shows a search's progress, or `lower_bound / cost` if its completed fraction is unknown.
    pub fn update_from_search(&self, progress: &Progress) {
        let Progress { cost, lower_bound, fraction, .. } = progress;
        let compute_bound_ratio =
            || lower_bound.checked_div(cost).map_or(1.0, |ratio| ratio.to_f64());
        let round_cost = |cost: &Rational| round_significant(cost.to_f64(), 9);
        let mut message =
            format!("best {}, lower bound {}", round_cost(cost), round_cost(lower_bound));
        message
            .extend(fraction.and_then(|fraction_done| {
                describe_remaining_time(self.0.elapsed(), fraction_done)
            }));
        self.update(fraction.unwrap_or_else(compute_bound_ratio), message);
    }
}

/// Extrapolates the remaining time from `elapsed`. Gives only a unit of time, because
/// `fraction_done` is accurate only to about a factor of ten.
fn describe_remaining_time(elapsed: Duration, fraction_done: f64) -> Option<&'static str> {
    let remaining_seconds = elapsed.as_secs_f64() * (1.0 - fraction_done) / fraction_done;
    match remaining_seconds {
        _ if fraction_done <= 0.0 => None,
        100_000.0.. => Some("; a proof may take days"),
        3000.0.. => Some("; a proof may take hours"),
        45.0.. => Some("; a proof may take minutes"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remaining_time_is_extrapolated_after_one_second() {
        let describe_after_one_second =
            |fraction_done| describe_remaining_time(Duration::from_secs(1), fraction_done);
        assert_eq!([0.0, 0.2, 1.0].map(describe_after_one_second), [None; 3]);
        assert_eq!(describe_after_one_second(0.005), Some("; a proof may take minutes"));
        assert_eq!(describe_after_one_second(1e-4), Some("; a proof may take hours"));
    }
}
