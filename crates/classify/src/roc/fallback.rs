//! The fallback curve of a stopped run, from threshold scans of every good rule found so far.
//!
//! No search uses these points, and a proved point replaces an equal one. A completed curve
//! therefore does not depend on them.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::compute_pareto_front;
use crate::data::rows::Rows;
use crate::model_selection::table_view::TableView;
use crate::solving::PreparedProblem;
use crate::solving::objective::ScaledObjective;
use crate::solving::threshold_scan::{ThresholdCandidate, ThresholdScan};
use crate::{Colour, Error, Fit, Problem, Rational, Rule, Shape, Table};
use redblue_search::{Control, Deadline, SolveOptions};

/// An approximate limit. More points would delay the end of a stopped run.
const MAX_THRESHOLDS_PER_RULE: usize = 4000;
const MAX_SAMPLED_ROWS_PER_COLOUR: usize = 500;
/// The red and blue costs of the searches on the sample, which are faster with costs than with a
/// budget. The first pair is the best for the curve as a whole.
const SAMPLE_COLOUR_COSTS: [[u8; 2]; 7] = [[1, 1], [3, 1], [1, 3], [2, 1], [8, 1], [1, 8], [24, 1]];
/// The time allowed after the deadline for finding the first rule.
const DEADLINE_EXTENSION: Duration = Duration::from_millis(200);

pub(super) struct FallbackCurve<'a> {
    prepared: &'a PreparedProblem<'a, Table>,
    /// A Pareto front, by ascending red weight.
    fits: Mutex<Vec<Fit<Rule>>>,
}

impl<'a> FallbackCurve<'a> {
    pub fn new(prepared: &'a PreparedProblem<'a, Table>, fits: Vec<Fit<Rule>>) -> Self {
        Self { prepared, fits: Mutex::new(fits) }
    }

    pub fn lock_fits(&self) -> MutexGuard<'_, Vec<Fit<Rule>>> {
        self.fits.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds rules that are fitted to a sample, because even a heuristic solve is slow on a large
    /// table. The first is a halfspace, whose thresholds span the full range of specificities.
    pub fn add_sample_rules(
        &self,
        problem: &Problem,
        table: &Table,
        deadline: &Deadline,
    ) -> Result<(), Error> {
        let rows = sample_rows(table);
        let sample = TableView::new(table, Some(&rows), Colour::Blue);
        let is_large_table = 2 * rows.len() < table.len();
        if self.lock_fits().is_empty() && (is_large_table || deadline.remaining().is_some()) {
            let problem = Problem { shape: Shape::Halfspace, ..problem.clone() };
            let deadline = deadline.with_extension(DEADLINE_EXTENSION);
            self.solve_sample(&problem, &sample, SAMPLE_COLOUR_COSTS[0], deadline)?;
        }
        if is_large_table {
            let solved_count = usize::from(problem.shape == Shape::Halfspace);
            for &costs in &SAMPLE_COLOUR_COSTS[solved_count..] {
                self.solve_sample(problem, &sample, costs, deadline.clone())?;
            }
        }
        Ok(())
    }

    fn solve_sample(
        &self,
        problem: &Problem,
        sample: &TableView,
        costs: [u8; 2],
        deadline: Deadline,
    ) -> Result<(), Error> {
        if deadline.is_expired() {
            return Ok(());
        }
        let colour_costs = costs.map(Rational::from);
        let problem = &Problem { budget: None, colour_costs, balanced: true, ..problem.clone() };
        let prepared = PreparedProblem::new(problem, sample)?;
        let objective = ScaledObjective::new(problem.objective, &prepared.points);
        let control = Control::new(deadline, problem.memory_limit, sample.len());
        let fit = prepared.solve(&objective, &control, SolveOptions::heuristic())?;
        if control.should_stop() && !self.lock_fits().is_empty() {
            return Ok(());
        }
        self.add_rule(fit.rule())
    }

    /// Scans the threshold of each plane of `rule`, and keeps the non-dominated points.
    pub fn add_rule(&self, rule: &Rule) -> Result<(), Error> {
        let planes = rule.planes();
        let scan = |index: usize| ThresholdScan {
            fixed: planes.get(1 - index),
            normal: planes[index].normal(),
        };
        let scans = Vec::from_iter((0..planes.len()).map(scan));
        let mut new_fits = self
            .prepared
            .scan_thresholds(&scans, |thresholds| self.filter_thresholds(thresholds))?;
        let mut fits = self.lock_fits();
        new_fits.append(&mut fits);
        *fits = compute_pareto_front(new_fits);
        Ok(())
    }

    /// Thins `thresholds` evenly, keeping both ends, and then drops those that the curve dominates.
    fn filter_thresholds(&self, thresholds: &mut Vec<ThresholdCandidate>) {
        let step = thresholds.len() / MAX_THRESHOLDS_PER_RULE + 1;
        let last_index = thresholds.len() - 1;
        let mut indices = 0..;
        thresholds.retain(|_| indices.next().is_some_and(|i| i % step == 0 || i == last_index));
        let fits = self.lock_fits();
        let cost_unit = self.prepared.points.cost_unit();
        thresholds.retain(|threshold| {
            let [red, blue] = threshold.costs.clone().map(|cost| Rational::from(cost) * cost_unit);
            let end = fits.partition_point(|fit| *fit.outlier_weight(Colour::Red) <= red);
            fits[..end].last().is_none_or(|best| blue < *best.outlier_weight(Colour::Blue))
        });
    }
}

/// Returns a systematic sample of each colour's row indices.
fn sample_rows(table: &Table) -> Vec<usize> {
    let sample_colour = |colour| {
        let rows = Vec::from_iter((0..table.len()).filter(|&row| table.row(row).0 == colour));
        let step = (rows.len() / MAX_SAMPLED_ROWS_PER_COLOUR).max(1);
        // The offset `k * k % step` avoids aliasing with any periodic pattern in the rows.
        (0..rows.len().min(MAX_SAMPLED_ROWS_PER_COLOUR)).map(move |k| {
            rows[(k * rows.len() / MAX_SAMPLED_ROWS_PER_COLOUR).max(k) + k * k % step]
        })
    };
    [Colour::Red, Colour::Blue].into_iter().flat_map(sample_colour).collect()
}
