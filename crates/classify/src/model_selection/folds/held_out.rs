//! The metrics of a cross-validation.

use std::cmp::Reverse;

use itertools::Itertools;

use super::predictions::{HeldOutRow, Predictions};
use crate::metrics::rates::{balance_costs, compute_cost, compute_ratio, normalize_costs};
use crate::{Colour, Problem, Rates, Rational};

/// Cross-validated metrics. Each row is predicted by a rule whose features and planes were chosen
/// without that row's fold.
///
/// An error is the cost of the misclassified rows divided by the cost of all rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HeldOut {
    error: ErrorEstimate,
    balanced_error: ErrorEstimate,
    rates: Rates,
    predictions: Predictions,
    pub(super) is_baseline: bool,
    pub(crate) features: Vec<Vec<usize>>,
    pub(crate) is_complete: bool,
}

impl HeldOut {
    /// `fold_rates` has an entry for each fold of each repeat.
    pub(super) fn new(problem: &Problem, fold_rates: &[Rates], predictions: Predictions) -> Self {
        let rates = Rates::from_parts(fold_rates);
        let folds_per_repeat = predictions.split.folds_per_repeat;
        let estimate_error = |costs, is_balanced| {
            ErrorEstimate::new(fold_rates, folds_per_repeat, &rates, costs, is_balanced)
        };
        HeldOut {
            error: estimate_error(&problem.colour_costs, problem.balanced),
            balanced_error: estimate_error(&[Rational::ONE; 2], true),
            rates,
            predictions,
            is_baseline: false,
            features: Vec::new(),
            is_complete: true,
        }
    }

    /// The error in each fold, ordered by repeat and then by fold.
    ///
    /// For a [balanced](Problem::balanced) problem, the colours are balanced within each fold.
    pub fn fold_errors(&self) -> &[f64] {
        &self.error.fold_errors
    }

    /// The pooled error: the mean of the folds' errors, weighted by the cost of their rows.
    pub fn mean(&self) -> f64 {
        self.error.pooled
    }

    /// The standard error of [`mean`](HeldOut::mean) for one repeat, estimated from the variation
    /// between folds. It is too small for a confidence interval, because training sets overlap.
    pub fn standard_error(&self) -> f64 {
        self.error.standard_error
    }

    /// A 95% confidence interval for the error, on new rows or groups, of the rule fitted to all
    /// rows.
    ///
    /// It is a Wilson interval, with the corrections of Korn and Graubard (1998) for groups and
    /// weights, and of Nadeau and Bengio (2003) for overlapping training sets.
    pub fn error_interval(&self) -> [f64; 2] {
        self.predictions.compute_error_interval(self.error.relative_costs).unwrap_or([0.0, 1.0])
    }

    /// As [`error_interval`](HeldOut::error_interval), for the sensitivity. `None` if no row is
    /// blue.
    pub fn sensitivity_interval(&self) -> Option<[f64; 2]> {
        self.predictions.compute_error_interval([0.0, 1.0]).map(complement_interval)
    }

    /// As [`error_interval`](HeldOut::error_interval), for the specificity. `None` if no row is
    /// red.
    pub fn specificity_interval(&self) -> Option<[f64; 2]> {
        self.predictions.compute_error_interval([1.0, 0.0]).map(complement_interval)
    }

    /// The weighted area under the ROC curve of the scores in [`rows`](HeldOut::rows), averaged
    /// over the repeats. It is 0.5 for the baseline, and `None` if a colour is absent.
    pub fn auc(&self) -> Option<f64> {
        match self.is_baseline {
            true => self.rates.sensitivity().and(self.rates.specificity()).map(|_| 0.5),
            false => self.predictions.compute_mean_auc(),
        }
    }

    /// The out-of-fold predictions, ordered by repeat and then by row.
    pub fn rows(&self) -> impl Iterator<Item = HeldOutRow> {
        self.predictions.rows()
    }

    /// The mean of the two colours' error rates, ignoring their costs. It is 0.5 for the baseline.
    pub fn balanced_error(&self) -> f64 {
        self.balanced_error.pooled
    }

    /// The standard error of [`balanced_error`](HeldOut::balanced_error).
    pub fn balanced_standard_error(&self) -> f64 {
        self.balanced_error.standard_error
    }

    /// The sensitivity and specificity, pooled over all folds.
    pub fn rates(&self) -> &Rates {
        &self.rates
    }

    /// The feature indices that were selected on each fold's training set. Empty for the baseline.
    pub fn features(&self) -> &[Vec<usize>] {
        &self.features
    }

    /// Pairs of a feature index and the number of folds that selected it, most frequent first.
    pub fn selection_counts(&self) -> Vec<(usize, usize)> {
        let counts = self.features.iter().flatten().copied().counts();
        counts.into_iter().sorted_by_key(|&(feature, count)| (Reverse(count), feature)).collect()
    }

    /// Whether each fold's rule is proved optimal on its training set.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

fn complement_interval([low, high]: [f64; 2]) -> [f64; 2] {
    [1.0 - high, 1.0 - low]
}

/// A ratio estimator of the error. It pools the costs of all folds, because the unweighted mean of
/// `fold_errors` is biased when costs or weights make the folds unequal.
#[derive(Clone, Debug, PartialEq)]
struct ErrorEstimate {
    fold_errors: Vec<f64>,
    pooled: f64,
    standard_error: f64,
    /// The cost of a unit of weight, indexed by colour and scaled to sum to 1.
    relative_costs: [f64; 2],
}

/// No field is ever NaN.
impl Eq for ErrorEstimate {}

impl ErrorEstimate {
    /// If `is_balanced`, the error is the mean of the colours' error rates, weighted by `costs`. A
    /// fold that lacks a colour then uses that colour's rate in `pooled_rates`.
    fn new(
        fold_rates: &[Rates],
        folds_per_repeat: usize,
        pooled_rates: &Rates,
        costs: &[Rational; 2],
        is_balanced: bool,
    ) -> Self {
        let effective_costs = |rates: &Rates| {
            if is_balanced { balance_costs(costs, &rates.total) } else { costs.clone() }
        };
        let fold_error = |rates: &Rates| {
            let rates = if is_balanced { &rates.fill_absent_colours(pooled_rates) } else { rates };
            rates.compute_error(&effective_costs(rates))
        };
        let pooled_costs = effective_costs(pooled_rates);
        let pooled = pooled_rates.compute_error(&pooled_costs);
        let total_cost = compute_cost(&pooled_rates.total, &pooled_costs);
        // The standard error is by Taylor linearisation. A fold's residual is its contribution to
        // `pooled`, minus the expected contribution of a fold of its size.
        let residual = |rates: &Rates, colour: Colour| {
            let cost_fraction = |weight: &Rational| {
                compute_ratio(&(weight * &pooled_costs[colour]), &total_cost).unwrap_or(0.0)
            };
            let expected_rate =
                if is_balanced { pooled_rates.class_error(colour).unwrap_or(0.0) } else { pooled };
            cost_fraction(&rates.misclassified[colour])
                - expected_rate * cost_fraction(&rates.total[colour])
        };
        let sum_of_squares: f64 = fold_rates
            .iter()
            .map(|rates| (residual(rates, Colour::Red) + residual(rates, Colour::Blue)).powi(2))
            .sum();
        let variance = sum_of_squares * fold_rates.len() as f64 / (folds_per_repeat - 1) as f64;
        ErrorEstimate {
            fold_errors: fold_rates.iter().map(fold_error).collect(),
            pooled,
            standard_error: variance.sqrt(),
            relative_costs: normalize_costs(&pooled_costs),
        }
    }
}
