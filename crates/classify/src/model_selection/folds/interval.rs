//! A 95% confidence interval for a cross-validated error rate.
//!
//! It is the Wilson interval for an effective sample size, which is computed in four steps:
//!
//! 1. Estimate the variance of the error rate from independent clusters: groups, or else rows.
//! 2. Add any excess variance between folds, which shows that the fitted rule is unstable.
//! 3. Take the size of the binomial sample with that variance, and reduce it by (z / t)² to allow
//!    for few clusters (Korn and Graubard, 1998).
//! 4. Divide by 1 + K / (K − 1), because K training sets overlap (Nadeau and Bengio, 2003).
//!
//! Repeats stabilise the error rate but do not narrow the interval, because the rule fitted to all
//! rows still comes from one sample. docs/choosing.md has the measured coverage.

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::metrics::confidence::{Z_95, compute_wilson_interval};

/// With fewer degrees of freedom, a chance difference between two folds would make the interval
/// uselessly wide.
const MIN_FOLD_DEGREES_OF_FREEDOM: usize = 4;
/// `StudentsT::inverse_cdf` loses accuracy for very many degrees of freedom: it gives 1.83 for 10⁷.
/// The quantile at this limit is within 0.02% of all later ones.
const MAX_DEGREES_OF_FREEDOM: usize = 10_000;

/// The weights of a row, a group or a fold.
#[derive(Clone, Copy, Default)]
pub(super) struct ClusterWeights {
    pub misclassified: f64,
    pub total: f64,
}

impl ClusterWeights {
    pub fn add_row(&mut self, weight: f64, misclassified_fraction: f64) {
        self.misclassified += weight * misclassified_fraction;
        self.total += weight;
    }
}

/// The out-of-fold errors, summed by cluster and by fold.
pub(super) struct ClusteredErrors {
    /// Independent of each other, and averaged over the repeats.
    pub clusters: Vec<ClusterWeights>,
    /// Ordered by repeat and then by fold.
    pub folds: Vec<ClusterWeights>,
    pub folds_per_repeat: usize,
    pub sum_of_squared_row_weights: f64,
    /// Whether only one colour counts, as for the sensitivity or the specificity.
    pub is_single_class: bool,
}

impl ClusteredErrors {
    /// Returns `None` if the total weight is 0.
    pub fn compute_interval(&self) -> Option<[f64; 2]> {
        let total: f64 = self.clusters.iter().map(|cluster| cluster.total).sum();
        if !total.is_normal() {
            return None;
        }
        if self.clusters.len() < 2 {
            return Some([0.0, 1.0]);
        }
        let misclassified: f64 = self.clusters.iter().map(|cluster| cluster.misclassified).sum();
        let error_rate = (misclassified / total).clamp(0.0, 1.0);
        let t_quantile = compute_t_quantile(self.clusters.len() - 1);

        let variance = self.estimate_variance(error_rate, total, t_quantile);
        let sample_size = self.compute_effective_size(error_rate, total, variance);
        let korn_graubard_factor = (Z_95 / t_quantile).powi(2);
        let fold_count = self.folds_per_repeat as f64;
        let nadeau_bengio_factor = 1.0 + fold_count / (fold_count - 1.0);
        let corrected_size = sample_size * korn_graubard_factor / nadeau_bengio_factor;
        Some(compute_wilson_interval(error_rate, corrected_size))
    }

    /// Returns the cluster-robust variance of `error_rate`, plus the excess variance between folds.
    fn estimate_variance(&self, error_rate: f64, total: f64, t_quantile: f64) -> f64 {
        let linearised_variance = |clusters: &[ClusterWeights]| {
            let residual =
                |cluster: &ClusterWeights| cluster.misclassified - error_rate * cluster.total;
            let sum_of_squares: f64 =
                clusters.iter().map(|cluster| residual(cluster).powi(2)).sum();
            sum_of_squares / (total * total) * clusters.len() as f64 / (clusters.len() - 1) as f64
        };
        let cluster_variance = linearised_variance(&self.clusters);
        let repeats = self.folds.chunks(self.folds_per_repeat);
        let repeat_count = repeats.len() as f64;
        let fold_variance = repeats.map(linearised_variance).sum::<f64>() / repeat_count;
        let excess_variance = (fold_variance - cluster_variance).max(0.0);

        // The excess is estimated from few folds, so it gets the t quantile for their number.
        let degrees_of_freedom = (self.folds_per_repeat - 1).max(MIN_FOLD_DEGREES_OF_FREEDOM);
        let quantile_ratio = (compute_t_quantile(degrees_of_freedom) / t_quantile).max(1.0);
        // Rules with equal error can trade one colour's errors for the other's. The rule fitted to
        // all rows does so independently of the folds' rules, which doubles the excess for one
        // colour.
        let excess_multiplier = if self.is_single_class { 2.0 } else { 1.0 };
        cluster_variance + excess_variance * excess_multiplier * quantile_ratio.powi(2)
    }

    /// Returns the size of the binomial sample whose error rate has `variance`. It is at most
    /// Kish's effective sample size of the rows.
    fn compute_effective_size(&self, error_rate: f64, total: f64, variance: f64) -> f64 {
        let kish_size = |sum_of_squared_weights: f64| total * total / sum_of_squared_weights;
        let bernoulli_variance = error_rate * (1.0 - error_rate);
        if bernoulli_variance == 0.0 {
            // The correlation within clusters cannot be estimated, so each counts as one
            // observation.
            return kish_size(self.clusters.iter().map(|cluster| cluster.total.powi(2)).sum());
        }
        (bernoulli_variance / variance).min(kish_size(self.sum_of_squared_row_weights))
    }
}

/// Returns the 97.5% quantile of Student's t distribution.
fn compute_t_quantile(degrees_of_freedom: usize) -> f64 {
    let degrees_of_freedom = degrees_of_freedom.min(MAX_DEGREES_OF_FREEDOM);
    let distribution = StudentsT::new(0.0, 1.0, degrees_of_freedom as f64);
    distribution.expect("there is at least one degree of freedom").inverse_cdf(0.975)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn t_quantiles_match_reference_values() {
        let cases =
            [(1, 12.706), (7, 2.365), (10, 2.228), (30, 2.042), (1000, 1.962), (1 << 30, 1.96)];
        for (degrees_of_freedom, expected) in cases {
            let actual = compute_t_quantile(degrees_of_freedom);
            assert!((actual - expected).abs() < 0.0005, "{degrees_of_freedom}: {actual}");
        }
        assert!((1..=MAX_DEGREES_OF_FREEDOM).map(compute_t_quantile).is_sorted_by(|a, b| a > b));
    }
}
