//! 95% confidence intervals for proportions of independent rows.

use super::weight_sums::WeightSums;

/// The 97.5% quantile of the standard normal distribution.
pub(crate) const Z_95: f64 = 1.959_963_984_540_054;

/// Returns the Wilson score interval for `proportion`. `sample_size` need not be an integer.
pub(crate) fn compute_wilson_interval(proportion: f64, sample_size: f64) -> [f64; 2] {
    // The lower root is the product of the roots over the upper root. That form is exactly 0 at
    // p = 0.
    let lower_limit = |p: f64| {
        let successes = p * sample_size;
        let z_squared = Z_95 * Z_95;
        let radius = Z_95 * (successes * (1.0 - p) + z_squared / 4.0).sqrt();
        successes * p / (successes + z_squared / 2.0 + radius)
    };
    [lower_limit(proportion), 1.0 - lower_limit(1.0 - proportion)]
}

/// A point estimate with its interval.
pub(super) struct Estimate {
    pub low: f64,
    pub value: f64,
    pub high: f64,
}

impl Estimate {
    /// Estimates the proportion `value` of `successes` among `successes` and `failures`.
    ///
    /// It uses the Wilson interval for the size of the binomial sample with the same variance (Korn
    /// and Graubard, 1998), but at most Kish's effective size. Without sampling weights, both are
    /// the number of cases.
    pub fn from_proportion(value: f64, successes: WeightSums, failures: WeightSums) -> Estimate {
        let total = successes + failures;
        let residual_squares = successes.squared_weights * (1.0 - value).powi(2)
            + failures.squared_weights * value.powi(2);
        let binomial_size = value * (1.0 - value) * total.weights.powi(2) / residual_squares;
        // `binomial_size` is NaN if `value` is 0 or 1, and `min` then ignores it.
        let sample_size = total.compute_effective_size().min(binomial_size).max(1.0);
        let [low, high] = compute_wilson_interval(value, sample_size);
        Estimate { low, value, high }
    }

    /// Divides two independent proportions, with the MOVER interval of Donner and Zou (2012).
    /// Returns `None` if `denominator` is 0.
    pub fn divide_by(self, denominator: Estimate) -> Option<Estimate> {
        // The lower limit of a / b is the smaller root of a quadratic, in a form without
        // cancellation.
        let lower_limit = |a: &Estimate, b: &Estimate| {
            let product = a.value * b.value;
            let constant = a.low * (2.0 * a.value - a.low);
            let discriminant = product * product - constant * b.high * (2.0 * b.value - b.high);
            match constant {
                0.0 => 0.0,
                _ => constant / (product + discriminant.max(0.0).sqrt()),
            }
        };
        (denominator.value > 0.0).then(|| Estimate {
            low: lower_limit(&self, &denominator),
            value: self.value / denominator.value,
            high: lower_limit(&denominator, &self).recip(),
        })
    }

    /// Averages two independent estimates, with Newcombe's square-and-add interval.
    pub fn average_with(self, other: Estimate) -> Estimate {
        let value = (self.value + other.value) / 2.0;
        let lower_margin = (self.value - self.low).hypot(other.value - other.low) / 2.0;
        let upper_margin = (self.high - self.value).hypot(other.high - other.value) / 2.0;
        Estimate { low: value - lower_margin, value, high: value + upper_margin }
    }
}
