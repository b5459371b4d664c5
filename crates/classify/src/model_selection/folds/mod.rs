//! Cross-validation: the training set of each fold, and the scoring of its test rows.
//!
//! Invariant: no row influences the rule that predicts it. Features, balanced costs, budgets and
//! standard deviations are all computed from the training rows.

mod cases;
mod config;
mod groups;
mod held_out;
mod interval;
mod predictions;
mod split;

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use crate::data::rows::Rows;
use crate::data::std_dev::compute_std_dev;
use crate::model::round_std_devs;
use crate::{Budget, Colour, Error, Fit, Objective, Problem, Rates, Rational, Rule, Table};
use cases::Cases;
pub(crate) use config::{FoldConfig, GroupIndices};
pub use held_out::HeldOut;
pub use predictions::HeldOutRow;
use predictions::Predictions;
use redblue_search::Deadline;
use split::FoldAssignment;

/// The time allowed after the deadline for assigning folds, so that a small table always has folds
/// and a baseline error.
const DEADLINE_EXTENSION: Duration = Duration::from_millis(100);
/// Sampling does not reduce a colour below this many rows.
const MIN_SAMPLED_ROWS_PER_COLOUR: usize = 100;

/// A problem's table, split into folds. Folds are numbered consecutively across repeats.
///
/// A `test_fold` of `None` means training on all rows.
pub(crate) struct Folds<'a> {
    pub problem: &'a Problem,
    /// The table that is split, to which all row indices refer. It is `source_table` with any
    /// frequency weights expanded.
    pub table: Cow<'a, Table>,
    /// The caller's table, on which the final rule is fitted and its outliers are counted.
    pub source_table: &'a Table,
    /// Whether folds were requested, but the deadline expired before they were assigned.
    pub is_timed_out: bool,
    pub split: Arc<FoldAssignment>,
    test_sets: Vec<TestSet>,
    /// The weight of all rows, indexed by colour.
    total_weights: [Rational; 2],
    std_devs: Mutex<StdDevCache>,
}

/// Standard deviations on the training rows, by test fold and feature, computed on first use.
type StdDevCache = HashMap<(usize, usize), Arc<OnceLock<f64>>>;

#[derive(Clone, Default)]
struct TestSet {
    rows: Vec<usize>,
    /// Indexed by colour.
    weights: [Rational; 2],
}

/// A classifier's results on the test rows of one fold.
#[derive(Default)]
pub(crate) struct FoldScores {
    rates: Rates,
    /// One for each test row: positive if the prediction is blue, and otherwise negative.
    scores: Vec<f32>,
}

/// A stratified sample of a fold's training rows.
pub(crate) struct TrainingSample {
    pub rows: Vec<usize>,
    /// The inverse of the sampling rate, indexed by colour.
    pub sampling_steps: [usize; 2],
}

impl<'a> Folds<'a> {
    pub fn new(
        problem: &'a Problem,
        source_table: &'a Table,
        config: &FoldConfig,
        deadline: &Deadline,
    ) -> Result<Self, Error> {
        let deadline = deadline.with_forced_extension(DEADLINE_EXTENSION);
        let Cases { table, groups, source_rows } =
            Cases::new(source_table, config, problem.memory_limit)?;
        let config = &FoldConfig { groups, ..config.clone() };
        let split = match config.fold_count {
            Some(fold_count) => FoldAssignment::new(&table, fold_count, config, &deadline)?,
            None => Some(FoldAssignment::default()),
        };
        let is_timed_out = split.is_none();
        let split = Arc::new(FoldAssignment { source_rows, ..split.unwrap_or_default() });
        let mut test_sets = vec![TestSet::default(); split.total_fold_count()];
        for (repeat, fold_by_row) in split.assignments.iter().enumerate() {
            for (row, &fold) in fold_by_row.iter().enumerate() {
                let (colour, _, weight) = table.row(row);
                let test_set = &mut test_sets[repeat * split.folds_per_repeat + fold as usize];
                test_set.rows.push(row);
                test_set.weights[colour] = &test_set.weights[colour] + weight;
            }
        }
        let total_weights = [Colour::Red, Colour::Blue].map(|colour| table.sum_weights(colour));
        let std_devs = Mutex::default();
        Ok(Folds {
            problem,
            table,
            source_table,
            is_timed_out,
            split,
            test_sets,
            total_weights,
            std_devs,
        })
    }

    /// The number of folds in all repeats. It is 0 without cross-validation, or after a timeout.
    pub fn len(&self) -> usize {
        self.test_sets.len()
    }

    pub fn training_row_count(&self, test_fold: Option<usize>) -> usize {
        let count_rows = |fold: usize| self.table.len() - self.test_sets[fold].rows.len();
        test_fold.map_or(self.source_table.len(), count_rows)
    }

    /// The weight of the training rows, indexed by colour.
    pub fn training_weights(&self, test_fold: Option<usize>) -> [Rational; 2] {
        let Some(fold) = test_fold else { return self.total_weights.clone() };
        [0, 1].map(|colour| &self.total_weights[colour] - &self.test_sets[fold].weights[colour])
    }

    /// Returns about one in `step` of the training rows of `test_fold`, or all if `step` is 1.
    pub fn sample_training_rows(&self, test_fold: usize, step: usize) -> TrainingSample {
        let is_training_row = |&row: &usize| !self.split.is_in_fold(row, test_fold);
        if step == 1 {
            let rows = (0..self.table.len()).filter(is_training_row).collect();
            return TrainingSample { rows, sampling_steps: [1; 2] };
        }
        let shuffled = &self.split.shuffled_rows;
        let red_count = shuffled.partition_point(|&row| self.table.row(row).0 == Colour::Red);
        let mut rows = Vec::new();
        let sampling_steps = [&shuffled[..red_count], &shuffled[red_count..]].map(|stratum| {
            let step = step.min(stratum.len() / MIN_SAMPLED_ROWS_PER_COLOUR).max(1);
            // Folds take different blocks, since one common sample would understate their variance.
            let block = test_fold % step;
            let [start, end] = [block, block + 1].map(|block| stratum.len() * block / step);
            rows.extend(stratum[start..end].iter().copied().filter(is_training_row));
            step
        });
        TrainingSample { rows, sampling_steps }
    }

    /// Returns the problem's budget as a weight, scaled to allow the same fraction of its colour in
    /// `training_rows` as in the whole table.
    pub fn scale_budget(&self, training_rows: &impl Rows) -> Result<Option<Budget>, Error> {
        let Some(budget) = &self.problem.budget else { return Ok(None) };
        let colour = budget.colour();
        let total = &self.total_weights[colour];
        let scale = training_rows.sum_weights(colour).checked_div(total).unwrap_or(Rational::ONE);
        Budget::max(colour, budget.allowed(total) * scale).map(Some)
    }

    /// The colour that the budget or the objective constrains, with its maximum error rate.
    pub fn error_rate_limit(&self) -> Option<(Colour, Rational)> {
        let Some(budget) = &self.problem.budget else {
            return Some((self.problem.objective.constrained_colour()?, Rational::ZERO));
        };
        let total = &self.total_weights[budget.colour()];
        Some((budget.colour(), budget.allowed(total).checked_div(total).unwrap_or_default()))
    }

    /// The baseline's prediction: the cheapest constant prediction that the problem allows.
    ///
    /// It is chosen once, on all rows. If the colours nearly tie, each training set would otherwise
    /// choose the minority colour of its test fold.
    pub fn baseline_colour(&self) -> Colour {
        if let Some(budget) = &self.problem.budget {
            let colour = budget.colour();
            let total = &self.total_weights[colour];
            return if budget.allowed(total) >= *total { colour.opposite() } else { colour };
        }
        let weights = self.total_weights.clone();
        let [red, blue] = match self.problem.objective {
            Objective::Red => return Colour::Blue,
            Objective::Blue => return Colour::Red,
            Objective::Total if self.problem.balanced => {
                weights.map(|weight| Rational::from(u8::from(!weight.is_zero())))
            }
            Objective::Total => weights,
        };
        let [red_cost, blue_cost] = &self.problem.colour_costs;
        if blue * blue_cost > red * red_cost { Colour::Blue } else { Colour::Red }
    }

    /// Scores the rows of `test_fold`. `predict` maps a row index to its predicted colour and a
    /// score, whose sign is ignored.
    pub fn score_fold(
        &self,
        test_fold: usize,
        mut predict: impl FnMut(usize) -> (Colour, f64),
    ) -> FoldScores {
        let mut result = FoldScores::default();
        for &row in &self.test_sets[test_fold].rows {
            let (actual, _, weight) = self.table.row(row);
            let (predicted, score) = predict(row);
            result.rates.add_row(actual, weight, predicted);
            let magnitude = if score.is_nan() { 0.0 } else { score.abs() as f32 };
            let magnitude = magnitude.clamp(f32::MIN_POSITIVE, f32::MAX);
            result.scores.push(if predicted == Colour::Blue { magnitude } else { -magnitude });
        }
        result
    }

    /// Scores the rows of `test_fold` with a rule on `features` whose region predicts `inside`.
    ///
    /// A score is that of a [model](crate::Model::score) of the training rows, so rules on different
    /// features are comparable. A rule that is constant on those rows has an arbitrary plane, so
    /// its distances count as 0.
    pub fn score_test_fold(
        &self,
        test_fold: usize,
        fit: &Fit<Rule>,
        features: &[usize],
        inside: Colour,
    ) -> FoldScores {
        let totals = self.training_weights(Some(test_fold));
        let [false_positives, false_negatives] = &fit.outlier_weights;
        let is_constant = (*false_negatives == totals[inside] && false_positives.is_zero())
            || (*false_positives == totals[inside.opposite()] && false_negatives.is_zero());
        let std_devs = features.iter().map(|&feature| self.get_std_dev(test_fold, feature));
        let estimator = fit.rule().distance_estimator(&round_std_devs(&Vec::from_iter(std_devs)));
        let mut values = Vec::new();
        self.score_fold(test_fold, |row| {
            values.clear();
            values.extend(features.iter().map(|&feature| self.table.row(row).1[feature].clone()));
            let is_inside = fit.rule().predict(&values) == Ok(Colour::Blue);
            let distance =
                if is_constant { 0.0 } else { estimator.estimate_boundary_distance(&values) };
            (if is_inside { inside } else { inside.opposite() }, distance)
        })
    }

    /// Returns the standard deviation of `feature` on the training rows of `test_fold`.
    fn get_std_dev(&self, test_fold: usize, feature: usize) -> f64 {
        let mut cache = self.std_devs.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = Arc::clone(cache.entry((test_fold, feature)).or_default());
        drop(cache);
        let is_training_row = |row| !self.split.is_in_fold(row, test_fold);
        *entry.get_or_init(|| compute_std_dev(&*self.table, feature, is_training_row))
    }

    /// Pools `fold_scores`, which has an entry for each fold. Returns `None` if there are no folds.
    pub fn pool_scores(&self, fold_scores: &[&FoldScores]) -> Option<HeldOut> {
        let mut scores = vec![vec![0.0; self.table.len()]; self.split.assignments.len()];
        for (fold, (result, test_set)) in fold_scores.iter().zip(&self.test_sets).enumerate() {
            for (&row, &score) in test_set.rows.iter().zip(&result.scores) {
                scores[fold / self.split.folds_per_repeat][row] = score;
            }
        }
        let fold_rates = Vec::from_iter(fold_scores.iter().map(|result| result.rates.clone()));
        let predictions = Predictions { split: Arc::clone(&self.split), scores: scores.into() };
        (!fold_scores.is_empty()).then(|| HeldOut::new(self.problem, &fold_rates, predictions))
    }

    pub fn cross_validate_baseline(&self) -> Option<HeldOut> {
        let colour = self.baseline_colour();
        let score = if colour == Colour::Blue { 1.0 } else { -1.0 };
        let fold_scores = Vec::from_iter(self.test_sets.iter().map(|test_set| FoldScores {
            rates: Rates::from_constant_prediction(colour, test_set.weights.clone()),
            scores: vec![score; test_set.rows.len()],
        }));
        let mut held_out = self.pool_scores(&Vec::from_iter(&fold_scores))?;
        held_out.is_baseline = true;
        Some(held_out)
    }
}
