//! Runs independent searches in parallel, dividing the threads and the memory between them.

use std::sync::{Mutex, PoisonError};

use crate::{Error, Problem, Rule, Shape};
use redblue_search::{memory, parallel};

#[derive(Clone, Copy)]
pub(crate) struct Workers {
    /// The number of concurrent searches.
    pub count: usize,
    /// The memory limit of each search, in bytes.
    pub memory_limit: u64,
}

impl Workers {
    /// Returns up to `max_count` workers, each with at least one thread of the current pool and
    /// ample memory for a search of this size.
    pub fn new(
        problem: &Problem,
        shape: Shape,
        row_count: usize,
        feature_count: usize,
        max_count: usize,
    ) -> Workers {
        let ample_bytes =
            memory::estimate_ample_bytes(shape, row_count, feature_count.min(Rule::MAX_FEATURES));
        let max_count = rayon::current_num_threads().min(max_count).max(1);
        let count = (problem.memory_limit / ample_bytes).clamp(1, max_count as u64);
        Workers { count: count as usize, memory_limit: problem.memory_limit / count }
    }

    /// Starts `jobs` in order. After an error, no further job starts.
    pub fn run_jobs<T: Send>(
        self,
        problem: &Problem,
        jobs: Vec<T>,
        run_job: impl Fn(T) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let worker_count = jobs.len().min(self.count);
        let queue = Mutex::new(jobs.into_iter());
        let lock_queue = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let run_worker = || std::iter::from_fn(|| lock_queue().next()).try_for_each(&run_job);
        if worker_count <= 1 {
            return run_worker();
        }
        // Each worker has its own pool. In a common pool, a thread that blocks in one search could
        // steal another search, and leave the first suspended with its memory allocated.
        let problem = problem.clone().threads(rayon::current_num_threads().div_ceil(worker_count));
        let clear_queue = |_: &Error| lock_queue().by_ref().for_each(drop);
        parallel::map(worker_count, 1, |_| {
            problem.run_in_pool(run_worker).flatten().inspect_err(clear_queue)
        })
        .collect()
    }
}
