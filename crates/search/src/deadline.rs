//! Time limits and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A handle that stops a run from another thread. Clones share one flag.
///
/// A stopped run returns its best region so far, with a valid lower bound.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that is not cancelled.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Asks every run that has this handle to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Returns whether [`cancel`](Cancel::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// An optional expiry time and a cancellation handle. The default never expires.
#[derive(Clone, Debug, Default)]
pub struct Deadline {
    expiry: Option<Instant>,
    cancel: Cancel,
}

impl Deadline {
    /// Expires after `time_limit` from now, or when `cancel` is cancelled.
    pub fn new(time_limit: Option<Duration>, cancel: Cancel) -> Deadline {
        Deadline { expiry: time_limit.and_then(|limit| Instant::now().checked_add(limit)), cancel }
    }

    /// Returns the deadline that leaves `f(remaining time)`, with the same cancellation handle.
    fn map_remaining(&self, f: impl FnOnce(Duration) -> Duration) -> Deadline {
        Deadline::new(self.remaining().map(f), self.cancel.clone())
    }

    /// Returns the deadline `extension` after this one, or after now if this one has passed.
    pub fn with_extension(&self, extension: Duration) -> Deadline {
        self.map_remaining(|remaining| remaining.saturating_add(extension))
    }

    /// Returns the deadline that leaves `fraction`, clamped from 0 to 1, of the remaining time.
    pub fn with_fraction(&self, fraction: f64) -> Deadline {
        self.map_remaining(|remaining| {
            remaining.mul_f64(if fraction > 0.0 { fraction.min(1.0) } else { 0.0 })
        })
    }

    /// Returns the earlier of this deadline and `timeout` from now.
    pub fn with_timeout(&self, timeout: Duration) -> Deadline {
        Deadline::new(Some(self.remaining().unwrap_or(timeout).min(timeout)), self.cancel.clone())
    }

    /// As [`with_extension`](Deadline::with_extension), but also extends a deadline that is already
    /// cancelled. This suits short post-processing of a stopped run.
    pub fn with_forced_extension(&self, extension: Duration) -> Deadline {
        match self.is_expired() {
            true => Deadline::new(Some(extension), Cancel::new()),
            false => self.with_extension(extension),
        }
    }

    /// The time until expiry, or `None` if there is no time limit.
    pub fn remaining(&self) -> Option<Duration> {
        self.expiry.map(|expiry| expiry.saturating_duration_since(Instant::now()))
    }

    /// Returns whether the time limit has passed or the run is cancelled.
    pub fn is_expired(&self) -> bool {
        self.cancel.is_cancelled() || self.remaining() == Some(Duration::ZERO)
    }
}
