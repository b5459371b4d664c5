//! Exhaustive best-subset selection with a common cutoff.
//!
//! Promising subsets are solved first. The cost of the last subset in the ranking is the cutoff for
//! the others: a subset's search stops once its lower bound exceeds it.
//!
//! Invariant: a subset is resolved only when its optimum is known or cannot enter the ranking.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use geom_exact::Grid;
use rayon::prelude::*;

use super::ranking::Ranking;
use super::{Selection, Subset};
use crate::data::rows::Rows;
use crate::model_selection::table_view::TableView;
use crate::solving::solve;
use crate::{Colour, Error, Problem, Rates, Rational, Sign};
use redblue_search::{Deadline, memory};

/// The fraction of the time limit for a first pass over all subsets, so that one hard subset cannot
/// keep all others out of a partial ranking.
const FIRST_PASS_TIME_FRACTION: f64 = 0.25;
const MIN_FIRST_PASS_TIME_SLICE: Duration = Duration::from_millis(100);
const FIT_OVERHEAD_PER_ROW: Duration = Duration::from_micros(1);

/// Estimates the time that a fit spends outside the search: scaling, post-processing and
/// recounting.
pub(super) fn estimate_fit_overhead(row_count: usize) -> Duration {
    FIT_OVERHEAD_PER_ROW.mul_f64(row_count as f64)
}

/// Distinct subsets of ascending feature indices, in the order to try them. They may be too many to
/// collect.
pub(super) struct CandidateSubsets<I> {
    pub subsets: I,
    pub count: u64,
    /// The size of the largest subset.
    pub max_size: usize,
}

/// Returns the `top` best candidates that cost at most `max_cost`, which must not be negative.
pub(super) fn rank_subsets(
    problem: &Problem,
    rows: &TableView,
    candidates: CandidateSubsets<impl Iterator<Item = Vec<usize>> + Send>,
    top: usize,
    max_cost: Option<Rational>,
) -> Result<Selection, Error> {
    let CandidateSubsets { mut subsets, count, max_size } = candidates;
    let deadline = problem.start_deadline();
    let mut problem = problem.with_resolved_costs(rows)?;
    problem.memory_limit = problem.memory_limit.saturating_sub(rows.table().estimate_bytes());
    let weights = rows.rows().map(|(.., weight)| weight);
    let cost_step =
        Grid::from_values(&problem.colour_costs).step() * Grid::from_values(weights).step();
    // A single subset keeps the observer, because its search reports progress in more detail.
    let observer = problem.observer.take_if(|_| count > 1);
    let bytes_per_worker = memory::estimate_required_bytes(problem.shape, rows.len(), max_size);
    let thread_count = rayon::current_num_threads() as u64;
    let search = SubsetSearch {
        rows,
        total_weights: [Colour::Red, Colour::Blue].map(|colour| rows.sum_weights(colour)),
        max_worker_count: (problem.memory_limit / bytes_per_worker).clamp(1, thread_count),
        problem,
        deadline,
        ranking: Mutex::new(Ranking::new(count, top, max_cost, cost_step, observer)),
        solved_without_cutoff: Mutex::default(),
    };
    search.run(&mut subsets, count)
}

type SubsetIterator<'a> = &'a mut (dyn Iterator<Item = Vec<usize>> + Send);

struct SubsetSearch<'a> {
    rows: &'a TableView<'a>,
    /// Indexed by colour.
    total_weights: [Rational; 2],
    max_worker_count: u64,
    /// Its memory limit excludes the table.
    problem: Problem,
    deadline: Deadline,
    ranking: Mutex<Ranking>,
    solved_without_cutoff: Mutex<Vec<Vec<usize>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl SubsetSearch<'_> {
    fn run(&self, subsets: SubsetIterator, count: u64) -> Result<Selection, Error> {
        let subsets_per_worker = count.div_ceil(self.max_worker_count);
        let min_time_slice = MIN_FIRST_PASS_TIME_SLICE.max(estimate_fit_overhead(self.rows.len()));
        let time_slice = self.deadline.remaining().filter(|_| subsets_per_worker > 1).map(|time| {
            time.mul_f64(FIRST_PASS_TIME_FRACTION / subsets_per_worker as f64).max(min_time_slice)
        });
        self.run_pass(subsets, count, time_slice)?;

        let unresolved = lock(&self.ranking).prune_unresolved();
        self.run_pass(&mut unresolved.iter().cloned(), unresolved.len() as u64, None)?;

        let mut selection = lock(&self.ranking).take_selection();
        for subset in &mut selection.ranking {
            // Without the refit, a run with more time could report another of the optimal rules.
            if !self.refit_without_cutoff(subset)? && subset.fit.is_final() {
                selection.resolved_count -= 1;
            }
        }
        Ok(selection)
    }

    /// Searches each of the `count` subsets for up to `time_slice`. The workers take them from one
    /// queue, because a parallel iterator would not start them in order.
    fn run_pass(
        &self,
        subsets: SubsetIterator,
        count: u64,
        time_slice: Option<Duration>,
    ) -> Result<(), Error> {
        let worker_count = count.min(self.max_worker_count);
        let queue = Mutex::new(Some(subsets));
        let next_subset = || {
            // Even a run whose time limit is 0 returns one rule.
            let should_stop = self.deadline.is_expired() && !lock(&self.ranking).is_empty();
            if should_stop { None } else { lock(&queue).as_mut()?.next() }
        };
        (0..worker_count).into_par_iter().try_for_each(|_| {
            std::iter::from_fn(next_subset)
                .try_for_each(|features| self.evaluate_subset(features, time_slice, worker_count))
                .inspect_err(|_| *lock(&queue) = None)
        })
    }

    fn evaluate_subset(
        &self,
        features: Vec<usize>,
        time_slice: Option<Duration>,
        worker_count: u64,
    ) -> Result<(), Error> {
        let cutoff = lock(&self.ranking).compute_cutoff(&features);
        if cutoff.as_ref().is_some_and(|cutoff| cutoff.sign() == Sign::Negative) {
            lock(&self.ranking).mark_resolved(&features);
            return Ok(());
        }
        let problem = Problem {
            time_limit: self.deadline.remaining().into_iter().chain(time_slice).min(),
            memory_limit: self.problem.memory_limit / worker_count,
            ..self.problem.clone()
        };
        let subset = self.fit_subset(problem, features, cutoff.as_ref())?;
        if cutoff.is_none() && subset.fit.is_final() {
            lock(&self.solved_without_cutoff).push(subset.features.clone());
        }
        lock(&self.ranking).record_result(subset);
        Ok(())
    }

    /// Makes the fit of `subset` equal to that of [`Problem::fit`]. Which of several optimal rules
    /// a search finds depends on its cutoff, and so on thread timing. Returns false on a timeout.
    fn refit_without_cutoff(&self, subset: &mut Subset) -> Result<bool, Error> {
        if lock(&self.ranking).exceeds_max_cost(subset)
            || lock(&self.solved_without_cutoff).contains(&subset.features)
        {
            return Ok(true);
        } else if self.deadline.is_expired() {
            return Ok(false);
        }
        let problem = Problem { time_limit: self.deadline.remaining(), ..self.problem.clone() };
        let refitted = self.fit_subset(problem, subset.features.clone(), None)?;
        let is_final = refitted.fit.is_final();
        if is_final {
            *subset = refitted;
        }
        Ok(is_final)
    }

    fn fit_subset(
        &self,
        mut problem: Problem,
        features: Vec<usize>,
        cutoff: Option<&Rational>,
    ) -> Result<Subset, Error> {
        problem.constraints = problem.constraints.project_onto(&features).into();
        let fit = solve(&problem, &self.rows.with_features(&features), cutoff)?;
        let rates =
            Rates { misclassified: fit.outlier_weights.clone(), total: self.total_weights.clone() };
        Ok(Subset { features, fit, rates })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cancel, Shape, Table};

    #[test]
    fn run_stopped_before_its_refit_is_incomplete() {
        // Only the second feature separates the colours, so it is solved under the first's cutoff.
        let table = Table::from_f64(&[[1.0, 1.0], [3.0, 2.0]], &[[2.0, 3.0], [4.0, 4.0]]).unwrap();
        for is_stopped in [false, true] {
            let cancel = Cancel::new();
            let problem = Problem::new(Shape::Halfspace).threads(1).cancel_with(cancel.clone());
            let cancel_at_end = std::iter::from_fn(|| {
                if is_stopped {
                    cancel.cancel();
                }
                None
            });
            let subsets = [vec![0], vec![1]].into_iter().chain(cancel_at_end);
            let candidates = CandidateSubsets { subsets, count: 2, max_size: 1 };
            let rows = TableView::from_table(&table);
            let run = || rank_subsets(&problem, &rows, candidates, 1, None);
            let selection = problem.run_in_pool(run).unwrap().unwrap();
            assert_eq!(selection.best().features(), [1]);
            assert_eq!(selection.is_complete(), !is_stopped);
        }
    }
}
