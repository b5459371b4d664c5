//! Cross-validated L2-regularised logistic regression, as a reference for the exact rules.
//!
//! It minimises the weighted log loss plus half the squared coefficients of the standardised
//! features. That objective is strictly convex, so it has one minimum. The solver is Newton-CG with
//! a backtracking line search, whose iterations take time linear in the table's size even if the
//! table is wide. It uses floating point and proves nothing.

use itertools::izip;

use crate::data::rows::Rows;
use crate::metrics::rates::{balance_costs, compute_cost, normalize_costs};
use crate::model_selection::folds::{FoldScores, Folds};
use crate::parsing::approximate_as_f64;
use crate::{Colour, HeldOut, Rational};
use redblue_search::{Deadline, parallel};

/// The fraction of the remaining time that the regression may use.
const REGRESSION_TIME_FRACTION: f64 = 0.2;
/// Newton's method stops when the squared Newton decrement is below this.
const NEWTON_TOLERANCE: f64 = 1e-12;
const MAX_NEWTON_ITERATIONS: usize = 200;
/// Bounds the penalty relative to the loss of one row, so that extreme weights cannot overflow.
const MAX_PENALTY_RATIO: f64 = 1e12;

/// Returns `None` if there are no folds, or on a timeout.
pub(super) fn cross_validate(folds: &Folds, deadline: &Deadline) -> Option<HeldOut> {
    let deadline = &deadline.with_fraction(REGRESSION_TIME_FRACTION);
    let matrix = (folds.len() > 0).then(|| DesignMatrix::new(folds, deadline))??;
    let scores = parallel::map(folds.len(), 1, |fold| score_fold(folds, &matrix, fold, deadline));
    folds.pool_scores(&Vec::from_iter(&scores.collect::<Option<Vec<_>>>()?))
}

fn score_fold(
    folds: &Folds,
    matrix: &DesignMatrix,
    test_fold: usize,
    deadline: &Deadline,
) -> Option<FoldScores> {
    if deadline.is_expired() {
        return None;
    }
    let training_set = TrainingSet::new(folds, matrix, test_fold);
    let coefficients = training_set.fit(deadline)?;
    let log_odds = |row: usize| dot(matrix.row(row), &coefficients);
    let (threshold, tie_colour) = match folds.error_rate_limit() {
        Some((colour, max_rate)) => {
            (training_set.find_log_odds_threshold(colour, max_rate, log_odds), colour)
        }
        None => (0.0, Colour::Red),
    };
    Some(folds.score_fold(test_fold, |row| {
        let score = log_odds(row) - threshold;
        let predicted = if score > 0.0 { Colour::Blue } else { Colour::Red };
        (if score == 0.0 { tie_colour } else { predicted }, score)
    }))
}

/// The features, centred on their medians and scaled to [−1, 1], with a last column of ones for the
/// intercept. The scale does not affect the fit, because the penalty uses the training variances.
struct DesignMatrix {
    width: usize,
    /// Row-major. `f32` halves the memory, and keeps seven digits of each distance from the median
    /// even if the column has an extreme value.
    values: Vec<f32>,
}

impl DesignMatrix {
    fn new(Folds { table, .. }: &Folds, deadline: &Deadline) -> Option<Self> {
        let width = table.width() + 1;
        let mut values = vec![1.0; table.len() * width];
        for feature in 0..table.width() {
            if deadline.is_expired() {
                return None;
            }
            let column = Vec::from_iter(
                table
                    .iter()
                    .map(|(_, row, _)| approximate_as_f64(&row[feature]).clamp(-1e300, 1e300)),
            );
            let median = *column.clone().select_nth_unstable_by(table.len() / 2, f64::total_cmp).1;
            let max_deviation =
                column.iter().map(|value| (value - median).abs()).fold(f64::MIN_POSITIVE, f64::max);
            for (entry, value) in values[feature..].iter_mut().step_by(width).zip(column) {
                *entry = ((value - median) / max_deviation) as f32;
            }
        }
        Some(Self { width, values })
    }

    fn row(&self, row: usize) -> &[f32] {
        &self.values[row * self.width..][..self.width]
    }
}

struct TrainingSet<'a> {
    folds: &'a Folds<'a>,
    matrix: &'a DesignMatrix,
    rows: Vec<usize>,
    /// The weight of each of `rows` times its class weight, scaled to a mean of 1.
    weights: Vec<f64>,
    column_means: Vec<f64>,
    /// Each feature's variance, and 0 for the intercept. A coefficient's L2 penalty is proportional
    /// to it.
    variances: Vec<f64>,
    /// The factor by which `weights` were scaled, which applies to the penalty too.
    penalty_scale: f64,
}

impl<'a> TrainingSet<'a> {
    fn new(folds: &'a Folds, matrix: &'a DesignMatrix, test_fold: usize) -> Self {
        let split = &folds.split;
        let mut rows = split.shuffled_rows.clone();
        rows.retain(|&row| !split.is_in_fold(row, test_fold));
        let row_count = rows.len() as f64;

        let colour_weights = folds.training_weights(Some(test_fold));
        let mut costs = folds.problem.colour_costs.clone();
        if folds.problem.balanced {
            let half_weight = (&colour_weights[0] + &colour_weights[1]) / Rational::from(2);
            costs = balance_costs(&costs, &colour_weights).map(|cost| cost * &half_weight);
        }
        let total_cost = compute_cost(&colour_weights, &costs).to_f64();
        let penalty_scale =
            (row_count / total_cost).clamp(1.0 / MAX_PENALTY_RATIO, MAX_PENALTY_RATIO);

        let class_weights = normalize_costs(&costs);
        let weight = |&row: &usize| split.weights[row] * class_weights[split.colours[row]];
        let mut weights = Vec::from_iter(rows.iter().map(weight));
        let mean_weight = weights.iter().sum::<f64>() / row_count;
        weights.iter_mut().for_each(|weight| *weight /= mean_weight);

        // The moments use the row weights but not the costs, so a weight of 3 equals three copies.
        let total_weight: f64 = rows.iter().map(|&row| split.weights[row]).sum();
        let mut column_means = vec![0.0; matrix.width];
        for &row in &rows {
            add_scaled(&mut column_means, matrix.row(row), split.weights[row]);
        }
        column_means.iter_mut().for_each(|mean| *mean /= total_weight);
        let mut variances = vec![0.0; matrix.width];
        for &row in &rows {
            let weight_fraction = split.weights[row] / total_weight;
            for (variance, mean, &value) in izip!(&mut variances, &column_means, matrix.row(row)) {
                *variance += (f64::from(value) - mean).powi(2) * weight_fraction;
            }
        }
        // Any positive penalty gives a constant feature the coefficient 0.
        for variance in
            variances[..matrix.width - 1].iter_mut().filter(|variance| **variance == 0.0)
        {
            *variance = 1.0;
        }
        Self { folds, matrix, rows, weights, column_means, variances, penalty_scale }
    }

    /// Yields each row's values, its weight and its [label](to_signed_label).
    fn samples(&self) -> impl Iterator<Item = (&[f32], f64, f64)> {
        self.rows.iter().zip(&self.weights).map(|(&row, &weight)| {
            (self.matrix.row(row), weight, to_signed_label(self.folds.split.colours[row]))
        })
    }

    /// Returns the coefficients, or `None` if `deadline` expires.
    fn fit(&self, deadline: &Deadline) -> Option<Vec<f64>> {
        let mut coefficients = vec![0.0; self.matrix.width];
        let mut loss = self.compute_loss(&coefficients);
        for _ in 0..MAX_NEWTON_ITERATIONS {
            let (negative_gradient, curvatures) = self.compute_derivatives(&coefficients);
            let step = self.solve_newton_system(&negative_gradient, &curvatures, deadline)?;
            if dot(&step, &negative_gradient) < NEWTON_TOLERANCE {
                break;
            }
            // A full step can overshoot if the classes are nearly separable.
            let mut line_search = (0..20).map(|halvings| {
                let mut candidate = coefficients.clone();
                add_scaled(&mut candidate, &step, 0.5_f64.powi(halvings));
                (self.compute_loss(&candidate), candidate)
            });
            let Some(accepted) = line_search.find(|&(new_loss, _)| new_loss < loss) else { break };
            (loss, coefficients) = accepted;
        }
        Some(coefficients)
    }

    fn compute_loss(&self, coefficients: &[f64]) -> f64 {
        let log_losses = self.samples().map(|(values, weight, label)| {
            let margin = label * dot(values, coefficients);
            weight * ((-margin).max(0.0) + (-margin.abs()).exp().ln_1p())
        });
        log_losses.sum::<f64>() + dot(&self.apply_penalties(coefficients), coefficients) / 2.0
    }

    fn apply_penalties(&self, vector: &[f64]) -> Vec<f64> {
        izip!(vector, &self.variances)
            .map(|(entry, variance)| entry * variance * self.penalty_scale)
            .collect()
    }

    /// Returns the negative gradient, and the second derivative of each row's loss by its log odds.
    fn compute_derivatives(&self, coefficients: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut negative_gradient = vec![0.0; coefficients.len()];
        add_scaled(&mut negative_gradient, &self.apply_penalties(coefficients), -1.0);
        let curvatures = Vec::from_iter(self.samples().map(|(values, weight, label)| {
            let error_probability = 1.0 / (1.0 + (label * dot(values, coefficients)).exp());
            add_scaled(&mut negative_gradient, values, weight * label * error_probability);
            weight * error_probability * (1.0 - error_probability)
        }));
        (negative_gradient, curvatures)
    }

    /// Solves Hessian · step = `negative_gradient` by preconditioned conjugate gradients. Returns
    /// `None` if `deadline` expires.
    fn solve_newton_system(
        &self,
        negative_gradient: &[f64],
        curvatures: &[f64],
        deadline: &Deadline,
    ) -> Option<Vec<f64>> {
        let mut step = vec![0.0; negative_gradient.len()];
        let mut residual = negative_gradient.to_vec();
        let mut direction = self.apply_preconditioner(&residual);
        let mut squared_norm = dot(&residual, &direction);
        let tolerance = 1e-4 * squared_norm;
        for _ in 0..2 * step.len() {
            if deadline.is_expired() {
                return None;
            }
            let mut hessian_product = self.apply_penalties(&direction);
            for ((values, ..), curvature) in self.samples().zip(curvatures) {
                add_scaled(&mut hessian_product, values, curvature * dot(values, &direction));
            }
            let step_length = squared_norm / dot(&direction, &hessian_product);
            if squared_norm <= tolerance || !step_length.is_finite() {
                break;
            }
            add_scaled(&mut step, &direction, step_length);
            add_scaled(&mut residual, &hessian_product, -step_length);
            let mut next_direction = self.apply_preconditioner(&residual);
            let next_squared_norm = dot(&residual, &next_direction);
            add_scaled(&mut next_direction, &direction, next_squared_norm / squared_norm);
            direction = next_direction;
            squared_norm = next_squared_norm;
        }
        Some(step)
    }

    /// The preconditioner is equivalent to standardising the features.
    fn apply_preconditioner(&self, residual: &[f64]) -> Vec<f64> {
        let intercept = residual.len() - 1;
        let mut direction = Vec::from_iter((0..intercept).map(|column| {
            (residual[column] - self.column_means[column] * residual[intercept])
                / self.variances[column]
        }));
        direction.push(residual[intercept] - dot(&direction, &self.column_means));
        direction
    }

    /// Returns the log odds of the worst-scored training row of `colour` that must be classified
    /// correctly for the error rate of `colour` to be at most `max_rate`.
    fn find_log_odds_threshold(
        &self,
        colour: Colour,
        max_rate: Rational,
        log_odds: impl Fn(usize) -> f64,
    ) -> f64 {
        let table = &*self.folds.table;
        let label = to_signed_label(colour);
        let rows = self.rows.iter().filter(|&&row| table.row(row).0 == colour);
        let mut margins =
            Vec::from_iter(rows.map(|&row| (label * log_odds(row), table.row(row).2)));
        margins.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total_weight: Rational = margins.iter().map(|&(_, weight)| weight.clone()).sum();
        let mut remaining_budget = max_rate * total_weight;
        let first_over_budget = margins.into_iter().find(|&(_, weight)| {
            remaining_budget = &remaining_budget - weight;
            remaining_budget < Rational::ZERO
        });
        label * first_over_budget.map_or(f64::INFINITY, |(margin, _)| margin)
    }
}

/// Returns 1 for blue and −1 for red.
fn to_signed_label(colour: Colour) -> f64 {
    if colour == Colour::Blue { 1.0 } else { -1.0 }
}

fn dot<T: Copy + Into<f64>>(a: &[T], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(&a, b)| a.into() * b).sum()
}

fn add_scaled<T: Copy + Into<f64>>(sum: &mut [f64], vector: &[T], factor: f64) {
    sum.iter_mut().zip(vector).for_each(|(sum, &entry)| *sum += factor * entry.into());
}
