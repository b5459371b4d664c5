//! Dual bounds by iterative deepening: a search that exhausts the nodes below a trial cutoff proves
//! that cutoff as a lower bound. The main depth-first search proves little until it is nearly done.

use std::time::{Duration, Instant};

use super::{Activity, FIRST_EPOCH_WORK, Interrupt, Scheduler};
use crate::Ratio;

/// A dual bound of this fraction of the cutoff is sufficient for a stopped run.
const SUFFICIENT_BOUND: Ratio = Ratio::new(4, 5);
/// The work for probes, relative to the main search's, before and after the bound is sufficient.
/// With two planes on a large input a probe's work unit takes about half as long.
const INITIAL_PROBE_WORK: Ratio = Ratio::new(2, 1);
const LATER_PROBE_WORK: Ratio = Ratio::new(1, 32);
/// The fraction of the optimality gap that a probe leaves. Two long steps give a sufficient bound.
const GAP_AFTER_LONG_STEP: Ratio = Ratio::new(7, 16);
const GAP_AFTER_SHORT_STEP: Ratio = Ratio::new(3, 4);

/// Timed probing starts and ends at these fractions of the time limit.
const START_FRACTION: f64 = 0.3;
const END_FRACTION: f64 = 0.8;
/// The fraction of the time limit for which it continues once the bound is sufficient.
const OVERTIME_FRACTION: f64 = 0.06;
/// It takes long steps only for this fraction. A later one could time out and prove nothing.
const LONG_STEP_FRACTION: f64 = 0.02;
/// The work between two reads of the timer.
const TIMER_POLL_WORK: u64 = 16 * FIRST_EPOCH_WORK;

#[derive(Clone, Copy)]
pub(crate) struct ProbeTimer {
    pub start_time: Instant,
    pub time_limit: Duration,
}

impl ProbeTimer {
    pub fn start(time_limit: Duration) -> ProbeTimer {
        ProbeTimer { start_time: Instant::now(), time_limit }
    }

    pub fn is_due(&self) -> bool {
        self.elapsed_fraction() >= START_FRACTION
    }

    fn elapsed_fraction(&self) -> f64 {
        self.start_time.elapsed().div_duration_f64(self.time_limit)
    }
}

impl<Node: Clone + Send + Sync> Scheduler<'_, Node> {
    /// Probes ascending trial cutoffs, for a deterministic share of this epoch's work.
    pub(super) fn probe_bounds(&mut self) -> Result<(), Interrupt> {
        let mut work_used = 0;
        while self.probed_bound + 1 < self.cutoff {
            let is_sufficient = self.probed_bound >= SUFFICIENT_BOUND.scale(self.cutoff);
            let work_ratio = if is_sufficient { LATER_PROBE_WORK } else { INITIAL_PROBE_WORK };
            let max_work = work_ratio.scale(self.epoch_work());
            if work_used >= max_work {
                break;
            }
            let trial = self.cutoff - GAP_AFTER_LONG_STEP.scale(self.cutoff - self.probed_bound);
            if self.probe_stacks.is_empty() {
                self.start_probe(trial);
            }
            // A probe that started under a worse incumbent remains valid for a lower trial cutoff.
            self.probe_cutoff = self.probe_cutoff.min(trial);
            work_used += self.run_activity(Activity::BoundProbe, max_work - work_used)?;
            if self.probe_stacks.is_empty() {
                self.probed_bound = self.probe_cutoff;
            }
        }
        Ok(())
    }

    /// Probes ascending trial cutoffs above `proved_weight`, for as long as `timer` allows.
    pub(super) fn probe_until_timeout(
        &mut self,
        timer: ProbeTimer,
        mut proved_weight: u64,
    ) -> Result<(), Interrupt> {
        let start = timer.elapsed_fraction();
        let mut end = END_FRACTION;
        while proved_weight + 1 < self.cutoff {
            let now = timer.elapsed_fraction();
            if proved_weight >= SUFFICIENT_BOUND.scale(self.cutoff) {
                end = end.min(now + OVERTIME_FRACTION);
            }
            let is_long_step = proved_weight > 0 && now < start + LONG_STEP_FRACTION;
            let gap_ratio = if is_long_step { GAP_AFTER_LONG_STEP } else { GAP_AFTER_SHORT_STEP };
            self.start_probe(self.cutoff - gap_ratio.scale(self.cutoff - proved_weight));
            while !self.probe_stacks.is_empty() {
                if timer.elapsed_fraction() > end {
                    return Ok(());
                }
                self.run_activity(Activity::BoundProbe, TIMER_POLL_WORK)?;
            }
            proved_weight = self.probe_cutoff;
            self.probed_bound = proved_weight;
        }
        Ok(())
    }

    fn start_probe(&mut self, trial_cutoff: u64) {
        self.probe_cutoff = trial_cutoff;
        self.probe_stacks.distribute(self.strategies[0].strategy.roots.iter().cloned());
    }
}
