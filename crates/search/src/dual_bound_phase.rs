//! A second search that gives a run a useful dual bound before its time limit.
//!
//! The main search never reads the clock except to stop, so it may be stopped before it has proved
//! anything. Once a run has used 30% of its time limit, this phase runs one separate search between two
//! rounds of the main one. Its result is used only at the end, so a completed run does not depend on
//! its time limit.

use std::sync::OnceLock;

use crate::dispatch::Dispatcher;
use crate::instance::Instance;
use crate::schedule::{ProbeTimer, SearchConfig, SearchRequest};
use crate::solution::Solution;
use crate::{Integer, Shape, SolveOptions, Task};

pub(crate) struct DualBoundPhase {
    timer: ProbeTimer,
    /// The phase's best solution and dual bound, once it has run.
    result: OnceLock<(Solution, Integer)>,
}

impl DualBoundPhase {
    pub fn new(timer: ProbeTimer) -> DualBoundPhase {
        DualBoundPhase { timer, result: OnceLock::new() }
    }

    /// Returns `None` if `task` needs no such phase. A halfspace has no earlier stage to wait for,
    /// so its main search proves a bound soon enough.
    pub fn for_task(task: Task, options: &SolveOptions) -> Option<DualBoundPhase> {
        let time_limit = task.control.deadline.remaining()?;
        let is_full_solve = options.objective_limit.is_none() && !options.is_heuristic;
        (options.computes_dual_bound && is_full_solve && task.shape != Shape::Halfspace)
            .then(|| DualBoundPhase::new(ProbeTimer::start(time_limit)))
    }

    /// Runs the phase if it is due and has not run. `proved_weight` and `proved_cost` are the dual
    /// bounds already known for the task's shape.
    pub fn run_if_due(
        &self,
        dispatcher: Dispatcher,
        instance: &Instance,
        incumbent: &Solution,
        proved_weight: u64,
        proved_cost: &Integer,
    ) {
        if self.result.get().is_some() || !self.timer.is_due() {
            return;
        }
        let config =
            &SearchConfig::with_timed_probing(self.timer, proved_weight, proved_cost.clone());
        let cutoff = instance.compute_cutoff(&incumbent.cost);
        let request = SearchRequest::new(instance, incumbent, cutoff, config);
        let outcome = dispatcher.search(instance.task.shape, request);
        _ = self.result.set((outcome.incumbent, instance.bound_to_cost(outcome.dual_bound)));
    }

    pub fn into_result(self) -> Option<(Solution, Integer)> {
        self.result.into_inner()
    }
}
