//! State shared by the sweeps of both charts: the incumbent, progress and the stop condition.

use std::sync::Arc;

use crate::{Error, Events, Integer, Progress};

pub(crate) type StopCondition = Arc<dyn Fn() -> bool + Send + Sync>;

/// Polls are about a microsecond apart, so this keeps both clock reads and stop latency negligible.
const POLLS_PER_STOP_CHECK: u64 = 16;
/// A few milliseconds of work, which is often enough for a progress bar.
const EVENTS_PER_PROGRESS_REPORT: u64 = 1024;

/// Why a sweep ended before its last event.
pub(crate) enum EarlyExit {
    /// A slice with no outlier was found.
    ZeroCost,
    Stopped,
    Failed(Error),
}

impl From<arrangement3d::Error> for EarlyExit {
    fn from(error: arrangement3d::Error) -> EarlyExit {
        match error {
            arrangement3d::Error::MemoryLimit { needed, limit, .. } => {
                EarlyExit::Failed(Error::MemoryLimit { needed, limit })
            }
            _ => EarlyExit::Stopped,
        }
    }
}

pub(crate) struct SweepContext<'a> {
    /// The total weight of the minimized colour.
    total_weight: Integer,
    /// The part of `total_weight` that the incumbent slice classifies correctly.
    pub best_depth: Integer,
    pub best_normal: [Integer; 3],
    pub events: Events,
    pub stop: &'a StopCondition,
    progress_observer: &'a mut dyn FnMut(&Progress),
    poll_count: u64,
}

impl<'a> SweepContext<'a> {
    pub fn new(
        total_weight: Integer,
        best_depth: Integer,
        best_normal: [Integer; 3],
        stop: &'a StopCondition,
        progress_observer: &'a mut dyn FnMut(&Progress),
    ) -> SweepContext<'a> {
        SweepContext {
            total_weight,
            best_depth,
            best_normal,
            events: Events::default(),
            stop,
            progress_observer,
            poll_count: 0,
        }
    }

    pub fn cost(&self) -> Integer {
        // A slice of zero width counts a red point on it twice, once for each of its planes.
        (&self.total_weight - &self.best_depth).max(Integer::ZERO)
    }

    pub fn exit_if_zero_cost(&self) -> Result<(), EarlyExit> {
        if self.best_depth >= self.total_weight { Err(EarlyExit::ZeroCost) } else { Ok(()) }
    }

    /// Checks the stop condition once in `POLLS_PER_STOP_CHECK` calls.
    #[inline]
    pub fn poll_stop(&mut self) -> Result<(), EarlyExit> {
        self.poll_count += 1;
        let stop = self.poll_count.is_multiple_of(POLLS_PER_STOP_CHECK) && (self.stop)();
        if stop { Err(EarlyExit::Stopped) } else { Ok(()) }
    }

    /// Counts a vertex of `red_count` and `blue_count` planes. `fraction` is the progress after it.
    pub fn record_vertex_event(&mut self, red_count: usize, blue_count: usize, fraction: f64) {
        if self.events.vertices().is_multiple_of(EVENTS_PER_PROGRESS_REPORT) {
            let progress = Progress { cost: self.cost(), fraction: fraction.min(1.0) };
            (self.progress_observer)(&progress);
        }
        self.events.record_vertex_type(red_count, blue_count);
    }
}
