//! The limits of a run, and its progress reports.

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use geom_exact::Integer;

use crate::Deadline;

/// Receives the incumbent's cost, the lower bound, and an estimate of the fraction of work done.
pub type Observer = Arc<dyn Fn(&Integer, &Integer, Option<f64>) + Send + Sync>;

const REPORT_INTERVAL: Duration = Duration::from_millis(50);
/// Shorter runs do not estimate the remaining work.
const MIN_TIME_FOR_ESTIMATE: Duration = Duration::from_millis(250);

/// The time limit, memory limit and progress observer of one run.
pub struct Control {
    /// When the run must stop. A run with no solution yet may take 200 ms more to solve a sample.
    pub deadline: Deadline,
    /// In bytes. The search sizes its stacks and caches to fit, but does not check that the
    /// [required memory](crate::memory::estimate_required_bytes) does.
    pub memory_limit: u64,
    /// The number of points before merging. Their storage counts towards `memory_limit`.
    pub row_count: usize,
    observer: Option<Observer>,
    last_report: Mutex<Option<Instant>>,
    start_time: Instant,
    /// Deterministic work units used, the same on every machine. Tests put limits on it.
    pub(crate) work: AtomicU64,
}

impl Control {
    /// Limits with no observer.
    pub fn new(deadline: Deadline, memory_limit: u64, row_count: usize) -> Control {
        Control {
            deadline,
            memory_limit,
            row_count,
            observer: None,
            last_report: Mutex::new(None),
            start_time: Instant::now(),
            work: AtomicU64::new(0),
        }
    }

    /// Sends progress reports to `observer`.
    pub fn with_observer(self, observer: Option<Observer>) -> Control {
        Control { observer, ..self }
    }

    pub(crate) fn has_observer(&self) -> bool {
        self.observer.is_some()
    }

    /// Returns whether the run is observed and long enough to estimate its remaining work.
    pub(crate) fn needs_estimate(&self) -> bool {
        self.has_observer() && self.start_time.elapsed() >= MIN_TIME_FOR_ESTIMATE
    }

    /// Returns whether the deadline has expired. It reads the clock, so call it at most once in
    /// about ten microseconds.
    pub fn should_stop(&self) -> bool {
        self.deadline.is_expired()
    }

    /// Returns [`should_stop`](Control::should_stop) as an owned closure.
    pub fn stop_condition(&self) -> impl Fn() -> bool + Send + Sync + 'static {
        let deadline = self.deadline.clone();
        move || deadline.is_expired()
    }

    /// Calls the observer, at most once in 50 ms.
    pub fn report_progress(&self, cost: &Integer, lower_bound: &Integer, fraction: Option<f64>) {
        if let Some(observer) = &self.observer
            && let Ok(mut last_report) = self.last_report.try_lock()
            && last_report.is_none_or(|time| time.elapsed() >= REPORT_INTERVAL)
        {
            *last_report = Some(Instant::now());
            observer(cost, lower_bound, fraction);
        }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control")
            .field("deadline", &self.deadline)
            .field("memory_limit", &self.memory_limit)
            .finish_non_exhaustive()
    }
}
