//! The ε-constraint method: each point of the curve is the optimal rule under a red budget.
//!
//! If the optimal rule under the budget `b` has the red weight `r`, it is also optimal for every
//! budget from `r` to `b`. The next budget is therefore `r − 1`, in integer cost units.
//!
//! The budgets are divided into intervals, which are swept downwards in parallel:
//!
//! 1. Solve each interval's largest budget heuristically, so that a stopped run covers the range.
//! 2. Merge adjacent intervals that found the same point, so that it is proved once.
//! 3. Under a time limit, sweep each interval for an equal time slice.
//! 4. Sweep each interval until it is resolved.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering};

use super::fallback::FallbackCurve;
use crate::model_selection::workers::Workers;
use crate::solving::PreparedProblem;
use crate::solving::objective::ScaledObjective;
use crate::{Budget, Colour, Error, Fit, Integer, Problem, Rational, Rule, Table};
use redblue_search::{Control, Deadline, SolveOptions};

/// Independent of the thread count, so that the rules are too.
const INTERVAL_COUNT: u32 = 20;
/// The value of `progress` when all budgets are resolved.
const COMPLETE_PROGRESS: u64 = 1 << 20;
/// The fraction of the remaining time for step 3.
const TIME_SLICED_FRACTION: f64 = 0.5;

pub(super) struct BudgetSweep<'a> {
    problem: &'a Problem,
    prepared: &'a PreparedProblem<'a, Table>,
    fallback: &'a FallbackCurve<'a>,
    control: &'a Control,
    /// In integer cost units, like every budget here.
    total_red_cost: Integer,
    workers: Workers,
    progress: AtomicU64,
}

/// The unresolved budgets `min_budget..=max_budget`, and the fits found so far.
pub(super) struct BudgetInterval {
    /// From 0 to `INTERVAL_COUNT`.
    index: u32,
    min_budget: Integer,
    /// It can fall far below `min_budget`, if a proof also resolves budgets of lower intervals.
    max_budget: Integer,
    pub fits: Vec<Fit<Rule>>,
}

impl BudgetInterval {
    pub fn is_resolved(&self) -> bool {
        self.max_budget < self.min_budget
    }

    /// The outlier weights of the fit from step 1.
    fn get_heuristic_outlier_weights(&self) -> Option<&[Rational; 2]> {
        self.fits.first().map(|fit| &fit.outlier_weights)
    }
}

impl<'a> BudgetSweep<'a> {
    pub fn new(
        problem: &'a Problem,
        table: &Table,
        prepared: &'a PreparedProblem<'a, Table>,
        fallback: &'a FallbackCurve<'a>,
        control: &'a Control,
    ) -> Self {
        let max_worker_count = INTERVAL_COUNT as usize;
        Self {
            problem,
            prepared,
            fallback,
            control,
            total_red_cost: prepared.points.total_cost(Colour::Red),
            workers: Workers::new(
                problem,
                problem.shape,
                table.len(),
                table.width(),
                max_worker_count,
            ),
            progress: AtomicU64::new(0),
        }
    }

    /// Returns the intervals once all are resolved or the run is stopped.
    pub fn run(&self) -> Result<Vec<BudgetInterval>, Error> {
        let deadline = &self.control.deadline;
        let mut intervals = self.create_intervals();
        self.solve_heuristically(&mut intervals)?;

        intervals.sort_by_key(|interval| Reverse(interval.index));
        self.propagate_proofs(&mut intervals);
        merge_intervals(&mut intervals);

        // Proofs are faster near the ends of the curve, where one colour has few outliers.
        intervals.sort_by_key(|interval| interval.index.min(INTERVAL_COUNT - interval.index));
        if let Some(remaining_time) = deadline.remaining() {
            let unresolved = intervals.iter().filter(|interval| !interval.is_resolved());
            let intervals_per_worker = unresolved.count().div_ceil(self.workers.count).max(1);
            let time_slice =
                remaining_time.mul_f64(TIME_SLICED_FRACTION / intervals_per_worker as f64);
            self.for_each_unresolved(&mut intervals, |interval| {
                self.sweep_interval(interval, &deadline.with_timeout(time_slice))
            })?;
        }
        self.for_each_unresolved(&mut intervals, |interval| {
            self.sweep_interval(interval, deadline)
        })?;
        Ok(intervals)
    }

    /// The first interval contains only the budget 0.
    fn create_intervals(&self) -> Vec<BudgetInterval> {
        let mut intervals = Vec::new();
        let mut next_budget = Integer::ZERO;
        for index in 0..=INTERVAL_COUNT {
            let max_budget =
                &self.total_red_cost * Integer::from(index) / Integer::from(INTERVAL_COUNT);
            if next_budget <= max_budget {
                let min_budget = std::mem::replace(&mut next_budget, &max_budget + Integer::ONE);
                intervals.push(BudgetInterval { index, min_budget, max_budget, fits: Vec::new() });
            }
        }
        intervals
    }

    /// Solves both ends of the curve first, and then ever finer subdivisions of it.
    fn solve_heuristically(&self, intervals: &mut [BudgetInterval]) -> Result<(), Error> {
        let deadline = &self.control.deadline;
        let is_endpoint = |interval: &BudgetInterval| {
            interval.min_budget.is_zero() || interval.max_budget == self.total_red_cost
        };
        intervals.sort_by_key(|interval| {
            (!is_endpoint(interval), Reverse(interval.index.trailing_zeros()))
        });
        // Even a run whose time limit is 0 returns the endpoints.
        let needs_endpoints = self.fallback.lock_fits().is_empty();
        self.for_each_unresolved(intervals, |interval| {
            if (needs_endpoints && is_endpoint(interval)) || !deadline.is_expired() {
                self.solve_max_budget(interval, SolveOptions::heuristic(), deadline)?;
            }
            Ok(())
        })
    }

    fn sweep_interval(
        &self,
        interval: &mut BudgetInterval,
        deadline: &Deadline,
    ) -> Result<(), Error> {
        while !interval.is_resolved() && !deadline.is_expired() {
            self.solve_max_budget(interval, SolveOptions::default(), deadline)?;
        }
        Ok(())
    }

    /// Runs `job` on the workers, starting the intervals in order.
    fn for_each_unresolved(
        &self,
        intervals: &mut [BudgetInterval],
        job: impl Fn(&mut BudgetInterval) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let unresolved = intervals.iter_mut().filter(|interval| !interval.is_resolved()).collect();
        self.workers.run_jobs(self.problem, unresolved, job)
    }

    /// Applies each interval's proofs to the lower ones. `intervals` must be in descending order.
    fn propagate_proofs(&self, intervals: &mut [BudgetInterval]) {
        let mut max_budget = self.total_red_cost.clone();
        for interval in intervals {
            max_budget = max_budget.min(interval.max_budget.clone());
            self.shrink_interval(interval, max_budget.clone());
        }
    }

    /// Marks the budgets above `max_budget` as resolved, and adds them to `progress`.
    fn shrink_interval(&self, interval: &mut BudgetInterval, max_budget: Integer) {
        let length = |max: &Integer| (max - &interval.min_budget + Integer::ONE).max(Integer::ZERO);
        let resolved_count = length(&interval.max_budget) - length(&max_budget);
        let increment = resolved_count * Integer::from(COMPLETE_PROGRESS)
            / (&self.total_red_cost + Integer::ONE);
        let increment = increment.to_i64().unwrap_or_default().unsigned_abs();
        self.progress.fetch_add(increment, Ordering::Relaxed);
        interval.max_budget = max_budget;
    }

    /// Fits a rule under `interval.max_budget`, and resolves the budgets for which it is proved
    /// optimal.
    fn solve_max_budget(
        &self,
        interval: &mut BudgetInterval,
        options: SolveOptions,
        deadline: &Deadline,
    ) -> Result<(), Error> {
        let points = &self.prepared.points;
        let max_weight = Rational::from(interval.max_budget.clone()) * points.cost_unit();
        let budget = Budget::max(Colour::Red, max_weight)?;
        let objective = ScaledObjective::from_budget(&budget, points, &self.prepared.colour_costs);
        let control =
            Control::new(deadline.clone(), self.workers.memory_limit, self.control.row_count);
        let is_heuristic = options.is_heuristic;
        let mut fit = self.prepared.solve(&objective, &control, options)?;
        let [red_cost, blue_cost] =
            fit.outlier_weights.each_ref().map(|weight| (weight / points.cost_unit()).floor());
        // A lower bound under one budget is valid under any smaller budget.
        fit.budget = Some(Budget::max(Colour::Red, fit.outlier_weight(Colour::Red).clone())?);
        // A search that overran its time slice may have cut its post-processing short, so it is
        // repeated.
        fit.is_optimal &= !deadline.is_expired() || self.control.should_stop();
        if fit.is_optimal() {
            self.shrink_interval(interval, red_cost - Integer::ONE);
            let fraction = self.progress.load(Ordering::Relaxed) as f64 / COMPLETE_PROGRESS as f64;
            self.control.report_progress(&blue_cost, &blue_cost, Some(fraction));
        }
        // An interval's later proved rules have nearly the same planes, so they are not scanned.
        if (is_heuristic || !fit.is_optimal()) && !self.control.should_stop() {
            self.fallback.add_rule(fit.rule())?;
        }
        interval.fits.push(fit);
        Ok(())
    }
}

/// Merges adjacent intervals with the same heuristic point. `intervals` must be in descending
/// order.
fn merge_intervals(intervals: &mut Vec<BudgetInterval>) {
    intervals.dedup_by(|lower, upper| {
        // The budget 0 stays separate: its proof is the fastest, and should not wait for the
        // others.
        let should_merge = !lower.min_budget.is_zero()
            && &lower.max_budget + Integer::ONE == upper.min_budget
            && lower.get_heuristic_outlier_weights() == upper.get_heuristic_outlier_weights();
        if should_merge {
            upper.min_budget = lower.min_budget.clone();
            upper.fits.append(&mut lower.fits);
        }
        should_merge
    });
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::Shape;
    use crate::roc::compute_pareto_front;

    /// Large weights make every interval non-empty, and the heuristic cannot prove five features.
    #[test]
    fn point_that_is_optimal_in_many_intervals_is_not_proved_in_each() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut table = Table::new(5);
        for row in 0..10 {
            let values = [(); 5].map(|()| Rational::from(rng.random_range(0..3)));
            let colours = if row < 2 { &[0, 1][..] } else { &[row % 2] };
            for &colour in colours {
                let weight = rng.random_range(1..1_i128 << 70);
                table.push_weighted([Colour::Red, Colour::Blue][colour], &values, weight).unwrap();
            }
        }
        let problem = &Problem::new(Shape::Halfspace).budget(Budget::max(Colour::Red, 0).unwrap());
        let prepared = PreparedProblem::new(problem, &table).unwrap();
        let fallback = FallbackCurve::new(&prepared, Vec::new());
        let control = Control::new(problem.start_deadline(), problem.memory_limit, table.len());
        let sweep = BudgetSweep::new(problem, &table, &prepared, &fallback, &control);
        let intervals = sweep.run().unwrap();
        assert!(intervals.iter().all(BudgetInterval::is_resolved));
        let fits = Vec::from_iter(intervals.into_iter().flat_map(|interval| interval.fits));
        let proof_count = fits.len() - (INTERVAL_COUNT as usize + 1);
        let point_count = compute_pareto_front(fits).len();
        // If the heuristic misses an optimal point, two adjacent intervals may each prove it.
        assert!(proof_count <= 2 * point_count, "{proof_count} proofs for {point_count} points");
    }
}
