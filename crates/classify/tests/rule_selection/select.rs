//! Feature selection equals a separate fit of every subset.

use std::assert_matches;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use itertools::Itertools;
use proptest::prelude::*;
use proptest::sample::select;
use redblue_classify::{Boundary, Cancel, Colour, Error, Problem, Selector, Shape, Table};

use crate::generators::{
    load_fixture, parse_number, problems, rows, seeded_config, to_table, weighted,
};

fn assert_equals_exhaustive_selection(problem: Problem, table: &Table, size: usize, top: usize) {
    let fit_subset = |subset: Vec<usize>| {
        let fit = problem.fit(&table.with_features(&subset).unwrap()).unwrap();
        (subset, fit)
    };
    let mut expected = (0..table.width()).combinations(size).map(fit_subset).collect_vec();
    expected.sort_by_key(|(subset, fit)| (fit.cost().clone(), subset.clone()));
    let selection = Selector::new(problem).size(size).top(top).fit(table).unwrap();
    assert!(selection.is_complete());
    assert_eq!(selection.subset_count(), expected.len() as u64);
    assert_eq!(selection.lower_bound(), expected[0].1.cost());
    expected.truncate(top);
    let ranking =
        selection.ranking().iter().map(|subset| (subset.features().to_vec(), subset.fit().clone()));
    assert_eq!(ranking.collect::<Vec<_>>(), expected);
}

proptest! {
    #![proptest_config(seeded_config(60))]

    #[test]
    fn ranking_equals_exhaustive_selection(
        problem in problems(),
        boundary in select(&[Boundary::Strict, Boundary::Strict, Boundary::Lenient]),
        rows in weighted(rows(5, 6..20), &["1", "1", "1", "0.5", "2/3"]),
        (size, top, threads) in (1..=3_usize, 1..12_usize, 1..4_usize),
        balanced: bool,
    ) {
        let problem = problem.boundary(boundary).balanced(balanced).threads(threads);
        assert_equals_exhaustive_selection(problem.cost(Colour::Red, parse_number("1.5")), &to_table(&rows), size, top);
    }
}

proptest! {
    #![proptest_config(seeded_config(2))]

    #[test]
    fn subsets_beyond_the_sorted_features_are_tried_too(rows in rows(67, 8..10)) {
        assert_equals_exhaustive_selection(Problem::new(Shape::Halfspace).readable(false), &to_table(&rows), 2, 3000);
    }
}

fn load_penguins() -> Table {
    to_table(&load_fixture("penguins", 6, "female", &[2, 3, 4, 5, 7]))
}

#[test]
fn ample_time_limit_does_not_change_the_ranking() {
    let problem = Problem::new(Shape::Halfspace).time_limit(Duration::from_secs(600));
    assert_equals_exhaustive_selection(problem, &load_penguins(), 3, 3);
}

#[test]
fn zero_time_limit_returns_an_unproved_rule() {
    let problem = Problem::new(Shape::Wedge).time_limit(Duration::ZERO);
    let selection = Selector::new(problem).fit(&load_penguins()).unwrap();
    assert!(!selection.is_complete() && selection.resolved_count() < selection.subset_count());
    assert!(selection.lower_bound().is_zero() && !selection.best().fit().cost().is_zero());
}

#[test]
fn observer_receives_the_incumbent_and_can_cancel() {
    let cancel = Cancel::new();
    let reports = Arc::new(Mutex::new(Vec::new()));
    let observer_reports = reports.clone();
    let problem = Problem::new(Shape::Halfspace).threads(1).cancel_with(cancel.clone());
    let problem = problem.on_progress(move |progress| {
        observer_reports.lock().unwrap().push((progress.cost.clone(), progress.fraction));
        cancel.cancel();
    });
    let selection = Selector::new(problem).fit(&load_penguins()).unwrap();
    assert_eq!((selection.resolved_count(), selection.subset_count()), (1, 10));
    assert_eq!(*reports.lock().unwrap(), [(selection.best().fit().cost().clone(), Some(0.1))]);
}

#[test]
fn narrow_table_has_one_subset_and_invalid_sizes_are_rejected() {
    let selector = Selector::new(Problem::new(Shape::Halfspace));
    let selection = selector.fit(&Table::from_f64(&[[1.0, 2.0]], &[[0.0, 2.0]]).unwrap());
    assert_eq!(selection.unwrap().best().features(), [0, 1]);
    assert_matches!(selector.fit(&Table::new(0)), Err(Error::Features { found: 0, .. }));
    assert_matches!(selector.size(7).fit(&load_penguins()), Err(Error::Features { found: 7, .. }));
    assert_matches!(load_penguins().points(&[5]), Err(Error::Feature { .. }));
}
