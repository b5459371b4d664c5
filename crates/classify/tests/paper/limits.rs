use std::sync::{Arc, Mutex};
use std::time::Duration;

use itertools::iproduct;
use redblue_classify::{Algorithm, Cancel, Error, Objective, Shape};

use crate::fixtures::{Distribution, build_problem, generate_points, list_problems};

const EXHAUSTIVE: [Algorithm; 2] = [Algorithm::Paper, Algorithm::BruteForce];

#[test]
fn timeout_returns_feasible_unproved_region() {
    let points = generate_points(Distribution::Generic, 100, 1);
    for (algorithm, problem) in iproduct!(EXHAUSTIVE, list_problems()) {
        let fit =
            build_problem(algorithm, problem).time_limit(Duration::ZERO).solve(&points).unwrap();
        assert!(!fit.is_optimal(), "{algorithm}, {problem:?}");
    }
}

#[test]
fn progress_observer_can_cancel() {
    let points = generate_points(Distribution::Generic, 100, 2);
    for (algorithm, problem) in iproduct!(EXHAUSTIVE, list_problems()) {
        let cancel = Cancel::new();
        let handle = cancel.clone();
        let reports = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&reports);
        let run =
            build_problem(algorithm, problem).cancel_with(cancel).on_progress(move |progress| {
                log.lock().unwrap().push(progress.clone());
                handle.cancel();
            });
        let fit = run.solve(&points).unwrap();
        let first = reports.lock().unwrap()[0].clone();
        assert!(!fit.is_optimal(), "{algorithm}, {problem:?}");
        assert!(*fit.cost() <= first.cost && (0.0..=1.0).contains(&first.fraction.unwrap()));
    }
}

#[test]
fn memory_limit_error_suggests_search() {
    let points = generate_points(Distribution::Generic, 2000, 3);
    let paper = list_problems().filter(|&problem| problem != (Shape::Slice, Objective::Total));
    let brute_force = list_problems().filter(|&(shape, _)| shape != Shape::Halfspace);
    let runs =
        paper.map(|p| (Algorithm::Paper, p)).chain(brute_force.map(|p| (Algorithm::BruteForce, p)));
    for (algorithm, problem) in runs {
        let error =
            build_problem(algorithm, problem).memory_limit(1 << 20).solve(&points).unwrap_err();
        assert!(error.to_string().contains("`search`"));
        let Error::MemoryLimit { needed, limit, .. } = error else { panic!("{error}") };
        assert!(limit == 1 << 20 && needed > limit);
    }
}
