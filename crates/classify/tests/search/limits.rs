//! Stopping early, progress and memory.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use redblue_classify::{Boundary, Cancel, Objective, Progress, Rational, Shape};

use crate::fixtures::{
    build_problem, find_optimum, generate_rows, list_problems, seed_rng, to_points,
};

#[test]
fn stopped_search_brackets_optimum() {
    let points = to_points(&generate_rows(&mut seed_rng(1), 90, 3, 1000));
    for (shape, objective, boundary) in list_problems() {
        let problem = build_problem(shape, objective, boundary);
        let optimum = Rational::from(find_optimum(&problem, &points));
        for timeout in [0, 500, 5000].map(Duration::from_micros) {
            let fit = problem.clone().time_limit(timeout).solve(&points).unwrap();
            assert!(*fit.lower_bound() <= optimum && optimum <= *fit.cost());
        }
    }
}

#[test]
fn observer_sees_monotone_bounds_and_can_cancel() {
    let points = to_points(&generate_rows(&mut seed_rng(2), 5000, 3, 1_000_000));
    let cancel = Cancel::new();
    let handle = cancel.clone();
    let reports = Arc::new(Mutex::new(Vec::<Progress>::new()));
    let log = Arc::clone(&reports);
    let problem =
        build_problem(Shape::Wedge, Objective::Blue, Boundary::Strict).cancel_with(cancel);
    let problem = problem.on_progress(move |progress| {
        log.lock().unwrap().push(progress.clone());
        if &progress.lower_bound * Rational::from(3) > progress.cost {
            handle.cancel();
        }
    });
    let fit = problem.solve(&points).unwrap();
    let reports = reports.lock().unwrap();
    assert!(!fit.is_optimal() && fit.lower_bound() * Rational::from(3) > *fit.cost());
    assert!(reports.is_sorted_by(|a, b| a.lower_bound <= b.lower_bound && a.cost >= b.cost));
}

#[test]
fn optimum_is_independent_of_memory_limit() {
    let points = to_points(&generate_rows(&mut seed_rng(3), 60, 3, 1000));
    for (shape, objective, boundary) in list_problems() {
        let problem = build_problem(shape, objective, boundary);
        assert_eq!(
            find_optimum(&problem.clone().memory_limit(1), &points),
            find_optimum(&problem, &points)
        );
    }
}
