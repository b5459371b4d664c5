//! A parallel map for a few long jobs, on the current rayon pool.
//!
//! Rayon's iterators are monomorphised for each closure, at several hundred functions each. Calling
//! the job through `dyn Fn` lets all callers share one instantiation, which shortens the build.

use std::sync::OnceLock;

use rayon::prelude::*;

/// Per-row loops over fewer rows than this are not worth splitting among threads.
pub const MIN_PARALLEL_ROWS: usize = 1 << 13;

/// Returns `job(0)` to `job(count - 1)` in order. A thread takes at least `min_chunk_len` jobs.
pub fn map<T: Send + Sync>(
    count: usize,
    min_chunk_len: usize,
    job: impl Fn(usize) -> T + Sync,
) -> impl Iterator<Item = T> {
    let results: Vec<OnceLock<T>> = (0..count).map(|_| OnceLock::new()).collect();
    for_each(count, min_chunk_len, &|index| _ = results[index].set(job(index)));
    results.into_iter().filter_map(OnceLock::into_inner)
}

fn for_each(count: usize, min_chunk_len: usize, job: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_min_len(min_chunk_len).for_each(job);
}
