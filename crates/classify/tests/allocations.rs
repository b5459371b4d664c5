//! Allocation does not grow with rows × folds, or rows × curve points. Byte counts, unlike times,
//! do not depend on machine load.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redblue_classify::{Colour, Comparer, Problem, Rational, Selector, Shape, Table};

struct CountingAllocator;

static TOTAL_BYTES: AtomicUsize = AtomicUsize::new(0);
static MAX_BYTES: AtomicUsize = AtomicUsize::new(0);

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        TOTAL_BYTES.fetch_add(layout.size(), Relaxed);
        MAX_BYTES.fetch_max(layout.size(), Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

/// Returns the total and the largest allocation of `run`, in bytes, on a table whose first feature
/// separates the colours up to `noise`.
fn measure_allocations(
    row_count: usize,
    width: usize,
    noise: i64,
    run: impl FnOnce(&Table),
) -> [usize; 2] {
    static LOCK: Mutex<()> = Mutex::new(());
    let _guard = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let mut table = Table::new(width);
    for _ in 0..row_count {
        let values = Vec::from_iter((0..width).map(|_| rng.random_range(0..1_000_000)));
        let is_blue = values[0] + rng.random_range(-noise..=noise) > 500_000;
        let colour = if is_blue { Colour::Blue } else { Colour::Red };
        table.push(colour, &Vec::from_iter(values.into_iter().map(Rational::from))).unwrap();
    }
    [&TOTAL_BYTES, &MAX_BYTES].iter().for_each(|count| count.store(0, Relaxed));
    run(&table);
    [TOTAL_BYTES.load(Relaxed), MAX_BYTES.load(Relaxed)]
}

#[test]
fn single_feature_curve_allocates_linearly() {
    let roc = |table: &Table| {
        let curve = Problem::new(Shape::Halfspace).roc(table).unwrap();
        assert!(curve.is_complete() && curve.fits().len() > table.len() / 10);
    };
    let [bytes, _] = measure_allocations(20_000, 1, 1_000_000, roc);
    assert!(bytes < 1500 * 20_000, "{bytes}");
}

#[test]
fn allocation_after_timeout_is_independent_of_fold_count() {
    let problem = Problem::new(Shape::Halfspace).time_limit(Duration::ZERO).threads(1);
    let [few, many] = [2, 1000].map(|folds| {
        let comparer = Comparer::new(problem.clone()).folds(folds);
        measure_allocations(20_000, 2, 300_000, |table| drop(comparer.fit(table).unwrap()))[0]
    });
    assert!(many < 2 * few, "{many} against {few}");
}

#[test]
fn folds_do_not_copy_wide_table() {
    let (row_count, width) = (2000, 100);
    let selector = Selector::new(Problem::new(Shape::Halfspace)).size(1).top(1).folds(3);
    let select = |table: &Table| assert!(selector.fit(table).unwrap().held_out().is_some());
    let [_, max_bytes] = measure_allocations(row_count, width, 0, select);
    assert!(max_bytes < row_count * width * size_of::<Rational>() / 4, "{max_bytes}");
}
