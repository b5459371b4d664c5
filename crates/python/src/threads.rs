//! Runs jobs without the GIL, while still handling Ctrl-C.
//!
//! Rayon's global pool is never used, because it has no threads after a fork. Only the calling
//! thread calls into Python.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use redblue_classify::{Cancel, Problem, Progress};

use crate::attribute::extract_attribute;
use crate::error::Result;

/// The interval at which Python handles signals and reports progress.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long to wait for a cancelled job before detaching its threads. A job may need longer, for
/// example to recount the outliers in a million rows.
const CANCEL_TIMEOUT: Duration = Duration::from_millis(200);
/// Converting this many values takes at most tens of milliseconds.
const VALUES_PER_SIGNAL_CHECK: usize = 1 << 16;

/// Calls `visit_row` with each row index in order, on this thread and without the GIL.
pub fn for_each_row(
    py: Python<'_>,
    row_count: usize,
    column_count: usize,
    mut visit_row: impl FnMut(usize) -> Result<()> + Send,
) -> Result<()> {
    let chunk_size = VALUES_PER_SIGNAL_CHECK.div_ceil(column_count.max(1));
    for start in (0..row_count).step_by(chunk_size) {
        py.detach(|| (start..row_count.min(start + chunk_size)).try_for_each(&mut visit_row))?;
        py.check_signals()?;
    }
    Ok(())
}

/// The thread count and progress callback of a search.
pub struct Executor {
    thread_count: usize,
    /// Called with the incumbent's cost, the lower bound, and the completed fraction or `None`.
    progress_callback: Option<Py<PyAny>>,
}

impl FromPyObject<'_, '_> for Executor {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Executor> {
        Ok(Executor {
            thread_count: extract_attribute(&object, "thread_count")?,
            progress_callback: extract_attribute(&object, "progress_callback")?,
        })
    }
}

impl Executor {
    /// Adds cancellation and progress reporting to `problem`, and calls `job` with it in a new pool.
    pub fn run_search<T: Send + 'static>(
        &self,
        py: Python<'_>,
        problem: Problem,
        job: impl FnOnce(Problem) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let cancel = Cancel::new();
        let latest_progress = Arc::new(Mutex::new(None::<Progress>));
        let mut problem = problem.cancel_with(cancel.clone());
        if self.progress_callback.is_some() {
            let latest_progress = Arc::clone(&latest_progress);
            problem = problem.on_progress(move |progress| {
                *latest_progress.lock().unwrap_or_else(PoisonError::into_inner) =
                    Some(progress.clone());
            });
        }
        let report_progress = || {
            let progress = latest_progress.lock().unwrap_or_else(PoisonError::into_inner).take();
            if let (Some(callback), Some(Progress { cost, lower_bound, fraction, .. })) =
                (&self.progress_callback, progress)
            {
                callback.call1(py, (cost.to_f64(), lower_bound.to_f64(), fraction))?;
            }
            Ok(())
        };
        run_in_pool(py, self.thread_count, &cancel, report_progress, move || job(problem))
    }
}

/// Runs `job`, which cannot be cancelled, on one new thread. Ctrl-C stops the wait for it.
pub fn run_in_background<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    run_in_pool(py, 1, &Cancel::new(), || Ok(()), job)
}

/// Runs `job` in a new pool. An exception from a signal handler or `report_progress` cancels it.
fn run_in_pool<T: Send + 'static>(
    py: Python<'_>,
    thread_count: usize,
    cancel: &Cancel,
    report_progress: impl Fn() -> PyResult<()>,
    job: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let (sender, mut receiver) = mpsc::channel();
    let workers = spawn_pool(thread_count, move || {
        // The receiver may have been dropped after Ctrl-C.
        let _ = sender.send(catch_unwind(AssertUnwindSafe(job)));
    })?;
    let mut receive_result = |timeout| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(timeout).ok())
    };
    let result = loop {
        if let Some(result) = receive_result(POLL_INTERVAL) {
            break result;
        }
        if let Err(error) = py.check_signals().and_then(|()| report_progress()) {
            cancel.cancel();
            match receive_result(CANCEL_TIMEOUT) {
                Some(_) => break Ok(Err(error.into())),
                None => return Err(error.into()),
            }
        }
    };
    // Join the threads, so that the caller can fork immediately.
    py.detach(|| workers.into_iter().for_each(|worker| drop(worker.join())));
    result.unwrap_or_else(|panic| resume_unwind(panic))
}

/// Starts a pool that runs `job` and then terminates. Returns the handles of its threads.
fn spawn_pool(
    thread_count: usize,
    job: impl FnOnce() + Send + 'static,
) -> PyResult<Vec<thread::JoinHandle<()>>> {
    let mut workers = Vec::new();
    let builder =
        rayon::ThreadPoolBuilder::new().num_threads(thread_count).spawn_handler(|worker| {
            workers.push(thread::Builder::new().name("redblue".into()).spawn(|| worker.run())?);
            Ok(())
        });
    let to_runtime_error =
        |error| PyRuntimeError::new_err(format!("could not start the threads: {error}"));
    builder.build().map_err(to_runtime_error)?.spawn(job);
    Ok(workers)
}
