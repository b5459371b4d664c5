//! Cross-validation does not leak test rows into training.

use std::assert_matches;
use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::select;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use redblue_classify::{Colour, Comparer, Error, Problem, Rational, Selector, Shape, Table};

use crate::generators::{
    Row, build_1d_table, build_dataset_from_counts, halfspace_problem, load_fixture, problems,
    rows, seeded_config, to_table, weighted,
};

/// Returns whether each row is misclassified by the best subset of a selection on all other rows.
pub fn find_leave_one_out_errors(rows: &[Row], selector: &Selector) -> Vec<bool> {
    let is_misclassified = |k: usize| {
        let training_rows = [&rows[..k], &rows[k + 1..]].concat();
        let selection = selector.fit(&to_table(&training_rows)).unwrap();
        let row = to_table(&rows[k..=k]).with_features(selection.best().features()).unwrap();
        selection.best().fit().rule().evaluate(&row).unwrap().outliers().total() == 1
    };
    (0..rows.len()).map(is_misclassified).collect()
}

/// Returns the fraction of the weight of `colour` that is classified correctly.
pub fn compute_recall(rows: &[Row], misclassified: &[bool], colour: Colour) -> Option<f64> {
    let class_rows = rows.iter().zip(misclassified).filter(|(row, _)| row.colour == colour);
    let total: Rational = class_rows.clone().map(|(row, _)| row.weight.clone()).sum();
    let correct: Rational =
        class_rows.filter(|row| !row.1).map(|(row, _)| row.weight.clone()).sum();
    correct.checked_div(&total).map(|recall| recall.to_f64())
}

proptest! {
    #![proptest_config(seeded_config(30))]

    #[test]
    fn one_fold_per_row_equals_leave_one_out_selection(
        problem in problems(),
        rows in weighted(rows(4, 4..9), &["1", "1", "2.5"]),
        balanced: bool,
    ) {
        let selector = Selector::new(problem.balanced(balanced)).size(2);
        let misclassified = find_leave_one_out_errors(&rows, &selector);
        let without_folds = selector.fit(&to_table(&rows)).unwrap();
        let selection = selector.folds(rows.len()).fit(&to_table(&rows)).unwrap();
        prop_assert_eq!(selection.ranking(), without_folds.ranking());
        let rates = selection.held_out().unwrap().rates();
        prop_assert_eq!(rates.sensitivity(), compute_recall(&rows, &misclassified, Colour::Blue));
        prop_assert_eq!(rates.specificity(), compute_recall(&rows, &misclassified, Colour::Red));
    }

    #[test]
    fn comparison_entry_equals_the_selection_for_its_shape(
        rows in weighted(rows(4, 6..12), &["1", "2"]),
        shape in select(Shape::ALL),
    ) {
        let table = to_table(&rows);
        let problem = Problem::new(shape).cost(Colour::Blue, 2);
        let comparison = Comparer::new(problem.clone()).size(2).folds(3).seed(5).fit(&table).unwrap();
        let selection = Selector::new(problem).size(2).folds(3).seed(5).fit(&table).unwrap();
        let entries = comparison.entries();
        let entry = entries.iter().find(|entry| entry.shape() == Some(shape)).unwrap();
        let best = selection.best();
        prop_assert_eq!((entry.features(), entry.fit()), (best.features(), Some(best.fit())));
        prop_assert_eq!((entry.rates(), entry.held_out()), (best.rates(), selection.held_out()));
        let baseline = entries[0].held_out().map(|held_out| (entries[0].colour(), held_out));
        prop_assert_eq!(selection.baseline(), baseline);
    }
}

/// The labels are independent of the features.
fn build_noise_table(seed: u64, row_count: usize, width: usize) -> Table {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut table = Table::new(width);
    for colour in [Colour::Red, Colour::Blue].into_iter().cycle().take(row_count) {
        let values: Vec<_> = (0..width).map(|_| rng.random_range(0..10_000).into()).collect();
        table.push(colour, &values).unwrap();
    }
    table
}

#[test]
fn error_on_noise_is_unbiased_only_if_selection_is_inside_the_folds() {
    const TABLE_COUNT: u64 = 40;
    let selector = Selector::new(Problem::new(Shape::Halfspace)).size(2).top(1).folds(5);
    let (mut nested_error, mut leaky_error) = (0.0, 0.0);
    for seed in 0..TABLE_COUNT {
        let table = build_noise_table(seed, 30, 10);
        let selection = selector.fit(&table).unwrap();
        let preselected = selector.fit(&table.with_features(selection.best().features()).unwrap());
        nested_error += selection.held_out().unwrap().mean() / TABLE_COUNT as f64;
        leaky_error += preselected.unwrap().held_out().unwrap().mean() / TABLE_COUNT as f64;
    }
    // One table's error has a standard deviation of about 0.12, so the mean has 0.02.
    assert!((0.45..0.55).contains(&nested_error), "{nested_error}");
    assert!(leaky_error < 0.4, "{leaky_error}");
}

#[test]
fn balanced_baseline_error_is_one_half_in_every_fold() {
    let values = Vec::from_iter(1..=7);
    for (blue_count, fold_count) in itertools::iproduct!(1..7, 2..=7) {
        let table = build_1d_table(&values[..blue_count], &values[blue_count..]);
        let comparer =
            Comparer::new(Problem::new(Shape::Halfspace).balanced(true)).folds(fold_count);
        let comparison = comparer.fit(&table).unwrap();
        let baseline = &comparison.entries()[0];
        let held_out = baseline.held_out().unwrap();
        assert_eq!((baseline.error(), held_out.standard_error()), (0.5, 0.0));
        assert_eq!(held_out.fold_errors(), vec![0.5; fold_count]);
    }
}

#[test]
fn folds_that_lack_a_colour_do_not_narrow_the_standard_error() {
    // Leave-one-out misclassifies only the blue row at 0.
    let table = build_1d_table(&[0, 100, 101, 102], &Vec::from_iter(10..26));
    let selector = Selector::new(Problem::new(Shape::Halfspace).balanced(true)).folds(20);
    let selection = selector.fit(&table).unwrap();
    let held_out = selection.held_out().unwrap();
    // Half of the rate 1/4, and half of its binomial standard deviation √(3/64) times √(20/19).
    let actual = format!("{:.4} {:.4}", held_out.mean(), held_out.standard_error());
    assert_eq!(actual, "0.1250 0.1111");
}

#[test]
fn comparison_of_over_six_features_selects_three() {
    let comparer = Comparer::new(Problem::new(Shape::Halfspace));
    let comparison = comparer.fit(&build_noise_table(0, 8, 7)).unwrap();
    assert!(comparison.entries()[1..].iter().all(|entry| entry.features().len() == 3));
    assert_matches!(
        comparer.size(7).fit(&build_noise_table(0, 8, 7)),
        Err(Error::Features { found: 7, .. })
    );
}

#[test]
fn zero_time_limit_gives_a_baseline_but_no_held_out_error() {
    let table = to_table(&load_fixture("penguins", 6, "female", &[2, 3, 4, 5]));
    let selector = Selector::new(Problem::new(Shape::Wedge).time_limit(Duration::ZERO));
    let selection = selector.clone().folds(5).fit(&table).unwrap();
    assert!(selection.held_out().is_none() && selection.baseline().is_some());
    assert_matches!(selector.folds(1).fit(&table), Err(Error::Folds { .. }));
}

#[test]
fn logistic_regression_converges_on_separable_classes_and_is_not_recommended() {
    let data = build_dataset_from_counts(&[(10, 0), (10, 0), (0, 0), (0, 10), (0, 10)]);
    let comparer = Comparer::new(halfspace_problem()).folds(4).logistic(true);
    let comparison = data.compare(&comparer).unwrap();
    let logistic = comparison.logistic().unwrap();
    assert_eq!((logistic.mean(), logistic.auc()), (0.0, Some(1.0)));
    assert!(logistic.rows().all(|row| (1.0..20.0).contains(&row.score.abs())));
    assert_eq!(comparison.recommended().unwrap().shape(), Some(Shape::Halfspace));
}
