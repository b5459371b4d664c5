//! Divides the time limit between the trials.
//!
//! A pass first runs the trials on all rows, one at a time. Under a time limit the folds follow one
//! at a time too, each with an equal time slice. Without a time limit the folds run in parallel.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{AttemptResources, Trial, TrialAttempt, Trials};
use crate::model_selection::select::subset_search::estimate_fit_overhead;
use crate::model_selection::workers::Workers;
use crate::problem::Observer;
use crate::{Error, Problem, Progress};
use redblue_search::Deadline;

/// A search finds a good rule in about this multiple of a fit's overhead.
const SEARCH_TIME_TO_OVERHEAD_RATIO: u32 = 20;
/// A shorter search gives a rule that says little about its shape, so later folds are skipped
/// instead.
const MIN_TIME_SLICE: Duration = Duration::from_millis(5);
const MIN_SAMPLE_SIZE: usize = 1000;
/// A fold's first attempt uses this fraction of its time slice, in case later folds are slower.
const FIRST_ATTEMPT_TIME_FRACTION: f64 = 0.8;

impl Trials<'_> {
    /// Makes at most one attempt at each unproved trial.
    pub(super) fn run_pass(&mut self, deadline: &Deadline) -> Result<(), Error> {
        let trials = self.list_unproved_trials();
        let first_fold_index = trials.partition_point(|trial| trial.test_fold.is_none());
        // The rule on all rows is the one that is shown, so it gets as much time as all its folds.
        let fold_weight = (trials.len() - first_fold_index) as f64 / self.folds.len().max(1) as f64;
        let fold_fraction = fold_weight / (fold_weight + first_fold_index as f64).max(1.0);
        let time_reserved_for_folds =
            deadline.remaining().unwrap_or_default().mul_f64(fold_fraction);
        self.run_sequentially(&trials, 0..first_fold_index, deadline, time_reserved_for_folds)?;
        let fold_range = first_fold_index..trials.len();
        match deadline.remaining() {
            Some(_) => self.run_sequentially(&trials, fold_range, deadline, Duration::ZERO),
            None => self.run_in_parallel(&trials, fold_range, deadline),
        }
    }

    /// Runs `trials[range]` to completion. A small search gains little from more than one thread,
    /// so several run at once.
    fn run_in_parallel(
        &mut self,
        trials: &[Trial],
        range: Range<usize>,
        deadline: &Deadline,
    ) -> Result<(), Error> {
        let completed_count = AtomicUsize::new(range.start);
        let jobs = trials[range].to_vec();
        // The last trial has the most complex shape, which needs the most memory.
        let Some(shape) = jobs.last().map(|trial| trial.variant.shape) else { return Ok(()) };
        let problem = self.folds.problem;
        let row_count = self.folds.table.len();
        let workers = Workers::new(problem, shape, row_count, self.subset_size, jobs.len());
        let results = Mutex::new(Vec::new());
        workers.run_jobs(problem, jobs, |trial| {
            if deadline.is_expired() {
                return Ok(());
            }
            let observer =
                self.wrap_observer(completed_count.load(Ordering::Relaxed), trials.len());
            let problem =
                Problem { memory_limit: workers.memory_limit, observer, ..problem.clone() };
            let attempt = self.run_attempt(trial, AttemptResources::UNLIMITED, problem)?;
            let scores = self.score_attempt(trial, &attempt)?;
            results.lock().unwrap_or_else(PoisonError::into_inner).push((trial, attempt, scores));
            completed_count.fetch_add(1, Ordering::Relaxed);
            Ok(())
        })?;
        for (trial, attempt, scores) in results.into_inner().unwrap_or_else(PoisonError::into_inner)
        {
            self.best_attempts.insert(trial, attempt);
            self.scores.extend(scores);
        }
        Ok(())
    }

    /// Runs `trials[range]` with equal time slices, and leaves `reserved_time` before `deadline`.
    fn run_sequentially(
        &mut self,
        trials: &[Trial],
        range: Range<usize>,
        deadline: &Deadline,
        reserved_time: Duration,
    ) -> Result<(), Error> {
        // A fit overruns its time limit slightly. Subtracting the mean overrun from each slice
        // leaves time for the last trial.
        let mut total_overrun = Duration::ZERO;
        let mut attempt_count = 0_u32;
        for index in range.clone() {
            // Even a run whose time limit is 0 returns one rule.
            if deadline.is_expired() && !self.best_attempts.is_empty() {
                break;
            }
            let trial = trials[index];
            let start_time = Instant::now();
            let resources =
                deadline.remaining().map_or(Some(AttemptResources::UNLIMITED), |remaining| {
                    let available_time = remaining.saturating_sub(reserved_time);
                    let equal_slice = available_time.div_f64((range.end - index) as f64);
                    let time_slice =
                        equal_slice.saturating_sub(total_overrun / attempt_count.max(1));
                    self.plan_attempt(trial, time_slice, available_time)
                });
            let Some(resources) = resources else { continue };
            let observer = self.wrap_observer(index, trials.len());
            let problem = Problem { observer, ..self.folds.problem.clone() };
            let attempt = self.run_attempt(trial, resources, problem)?;
            if self.is_improvement(trial, &attempt) {
                self.scores.extend(self.score_attempt(trial, &attempt)?);
                self.best_attempts.insert(trial, attempt);
            }
            let time_limit = resources.time_limit.unwrap_or(Duration::MAX);
            total_overrun += start_time.elapsed().saturating_sub(time_limit);
            attempt_count += 1;
        }
        Ok(())
    }

    /// Returns the allocation for `trial`, whose equal part of `available_time` is `time_slice`.
    /// Returns `None` if an attempt would gain nothing.
    fn plan_attempt(
        &self,
        trial: Trial,
        time_slice: Duration,
        available_time: Duration,
    ) -> Option<AttemptResources> {
        let row_count = self.folds.training_row_count(trial.test_fold);
        let overhead = estimate_fit_overhead(row_count);
        let unsampled = |time| AttemptResources { time_limit: Some(time), sampling_step: 1 };
        if let Some(TrialAttempt { resources: previous, .. }) = self.best_attempts.get(&trial) {
            // A retry needs more rows or more time than the previous attempt had.
            let can_improve = previous.is_sampled() || previous.time_limit < Some(time_slice);
            (can_improve && time_slice >= overhead).then(|| unsampled(time_slice))
        } else if trial.test_fold.is_none() {
            // The first trial always runs, so that there is a rule to return.
            let time = time_slice.max(overhead).max(MIN_TIME_SLICE).min(available_time);
            (self.best_attempts.is_empty() || available_time >= overhead).then(|| unsampled(time))
        } else {
            let time = time_slice.mul_f64(FIRST_ATTEMPT_TIME_FRACTION).max(MIN_TIME_SLICE);
            let sampling_step = compute_sampling_step(row_count, time);
            Some(AttemptResources { time_limit: Some(time), sampling_step })
        }
    }

    fn is_improvement(&self, trial: Trial, attempt: &TrialAttempt) -> bool {
        let Some(previous) = self.best_attempts.get(&trial) else { return true };
        if !previous.resources.is_sampled() {
            return attempt.selection.improves_on(&previous.selection);
        }
        // A sample's costs are not comparable, so `attempt` must be proved or have had enough time.
        let row_count = self.folds.training_row_count(trial.test_fold);
        let is_enough_time = |time| compute_sampling_step(row_count, time) == 1;
        attempt.is_proved() || attempt.resources.time_limit.is_none_or(is_enough_time)
    }

    /// Returns an observer that reports one trial's progress as a fraction of the whole pass.
    fn wrap_observer(&self, completed_count: usize, trial_count: usize) -> Option<Observer> {
        let observer = self.folds.problem.observer.clone()?;
        if trial_count == 1 {
            return Some(observer);
        }
        Some(Arc::new(move |progress: &Progress| {
            let completed = completed_count as f64 + progress.fraction.unwrap_or(0.0);
            observer(&Progress {
                fraction: Some(completed / trial_count as f64),
                ..progress.clone()
            });
        }))
    }
}

/// Returns `n` such that a search on one in `n` of `row_count` rows finds a good rule in `time`.
fn compute_sampling_step(row_count: usize, time: Duration) -> usize {
    let required_time = estimate_fit_overhead(row_count) * SEARCH_TIME_TO_OVERHEAD_RATIO;
    (required_time.div_duration_f64(time).ceil() as usize).min(row_count / MIN_SAMPLE_SIZE).max(1)
}
