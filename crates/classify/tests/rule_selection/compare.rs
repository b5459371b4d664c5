//! A comparison equals a separate fit of each shape, and its folds do not leak.

use std::assert_matches;
use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::select;
use redblue_classify::{Boundary, Colour, Comparer, Comparison, Error, Objective};
use redblue_classify::{Problem, Rational, Region, Shape};

use crate::generators::{
    Row, build_1d_table, load_fixture, low_dimensional_rows, recolour_as_blue, seeded_config,
    solve_optimally, to_points, to_table, weighted,
};

fn run_comparison(rows: &[Row], fold_count: usize, seed: u64) -> Comparison {
    let comparer = Comparer::new(Problem::new(Shape::Halfspace)).folds(fold_count).seed(seed);
    comparer.fit(&to_table(rows)).unwrap()
}

proptest! {
    #![proptest_config(seeded_config(30))]

    #[test]
    fn costs_and_objective_apply_to_the_original_classes(
        rows in weighted(low_dimensional_rows(4..14), &["1", "2", "0.5"]),
        (objective, swapped_objective) in select(&[
            (Objective::Total, Objective::Total),
            (Objective::Red, Objective::Blue),
            (Objective::Blue, Objective::Red),
        ]),
        boundary in select(Boundary::ALL),
    ) {
        let problem = |shape, inside| {
            let objective = if inside == Colour::Blue { objective } else { swapped_objective };
            Problem::new(shape).boundary(boundary).minimize(objective).cost(inside, 3)
        };
        let comparer = Comparer::new(problem(Shape::Halfspace, Colour::Blue));
        let comparison = comparer.fit(&to_table(&rows)).unwrap();
        prop_assert!(comparison.is_complete() && comparison.recommended().is_none());
        prop_assert_eq!(comparison.entries().len(), 9);
        for entry in &comparison.entries()[1..] {
            let inside = entry.colour();
            let fit = entry.fit().unwrap();
            let rows = recolour_as_blue(inside, &rows);
            let expected = solve_optimally(&problem(entry.shape().unwrap(), inside), &rows);
            prop_assert_eq!(entry.cost(), expected.cost());
            prop_assert!(entry.cost() <= comparison.entries()[0].cost());
            let region = Region::try_from(fit.rule()).unwrap();
            prop_assert_eq!(region.outliers(&to_points(&rows)), fit.outliers());
            prop_assert_eq!(entry.outliers().get(inside), fit.outliers().blue);
        }
    }

    #[test]
    fn folds_do_not_depend_on_the_order_of_rows(
        (rows, shuffled) in weighted(low_dimensional_rows(4..14), &["1", "2"])
            .prop_flat_map(|rows| (Just(rows.clone()), Just(rows).prop_shuffle())),
    ) {
        prop_assert_eq!(run_comparison(&rows, 3, 1), run_comparison(&shuffled, 3, 1));
    }

    #[test]
    fn one_fold_per_row_equals_leave_one_out(rows in low_dimensional_rows(4..9)) {
        let comparison = run_comparison(&rows, rows.len(), 0);
        for entry in comparison.entries().iter().filter(|entry| entry.shape() == Some(Shape::Wedge)) {
            let rows = recolour_as_blue(entry.colour(), &rows);
            let is_misclassified = |&k: &usize| {
                let training = to_table(&[&rows[..k], &rows[k + 1..]].concat());
                let fit = Problem::new(Shape::Wedge).fit(&training).unwrap();
                fit.rule().predict(&rows[k].values) != Ok(rows[k].colour)
            };
            let errors = entry.held_out().unwrap().fold_errors();
            prop_assert_eq!(errors.iter().sum::<f64>(), (0..rows.len()).filter(is_misclassified).count() as f64);
        }
    }
}

#[test]
fn slice_is_recommended_for_versicolor_and_halfspace_for_setosa() {
    for (species, shape) in [("versicolor", Shape::Slice), ("setosa", Shape::Halfspace)] {
        let comparison = run_comparison(&load_fixture("iris", 4, species, &[2, 3]), 5, 0);
        let choice = comparison.recommended().unwrap();
        assert_eq!((choice.shape(), choice.colour()), (Some(shape), Colour::Blue));
        let baseline = &comparison.entries()[0];
        assert_eq!((baseline.colour(), baseline.cost()), (Colour::Red, &Rational::from(50)));
        assert_eq!(baseline.held_out().unwrap().fold_errors(), [1.0 / 3.0; 5]);
    }
}

#[test]
fn baseline_is_recommended_for_uninformative_features() {
    let (blue, red): (Vec<_>, Vec<_>) = (0..41).partition(|x| x % 4 == 2);
    let comparer = Comparer::new(Problem::new(Shape::Halfspace)).folds(5);
    let comparison = comparer.fit(&build_1d_table(&blue, &red)).unwrap();
    assert_eq!(comparison.recommended().unwrap().shape(), None);
}

#[test]
fn zero_time_limit_lists_every_shape_and_recommends_none() {
    let problem = Problem::new(Shape::Halfspace).time_limit(Duration::ZERO);
    let table = to_table(&load_fixture("penguins", 6, "female", &[2, 3, 5]));
    let comparison = Comparer::new(problem).folds(5).fit(&table).unwrap();
    assert_eq!(comparison.entries().len(), 9);
    assert!(!comparison.is_complete() && comparison.recommended().is_none());
}

#[test]
fn fold_count_out_of_range_is_rejected() {
    let table = build_1d_table(&[1, 2], &[3]);
    for fold_count in [0, 1, 4] {
        let result = Comparer::new(Problem::new(Shape::Halfspace)).folds(fold_count).fit(&table);
        assert_matches!(result, Err(Error::Folds { .. }));
    }
}
