//! Selections and comparisons on large tables, under time limits that are too short.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redblue_classify::{Budget, Colour, Comparer, Problem, Rational, Selector, Shape, Table};

/// A row is blue if its first two features sum to over 1000, with 10% label noise.
fn build_noisy_table(row_count: usize, width: usize) -> Table {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut table = Table::new(width);
    for _ in 0..row_count {
        let values = Vec::from_iter((0..width).map(|_| rng.random_range(0..1000)));
        let is_blue = (values[0] + values[1] > 1000) != (rng.random_range(0..10) == 0);
        let colour = if is_blue { Colour::Blue } else { Colour::Red };
        table.push(colour, &Vec::from_iter(values.into_iter().map(Rational::from))).unwrap();
    }
    table
}

fn zero_time_problem() -> Problem {
    Problem::new(Shape::Halfspace).time_limit(Duration::ZERO)
}

#[test]
fn zero_time_limit_gives_every_shape_an_accurate_rule_from_a_sample() {
    for table in [build_noisy_table(3000, 2), build_noisy_table(20_000, 2)] {
        let comparison = Comparer::new(zero_time_problem()).folds(1000).fit(&table).unwrap();
        assert!(!comparison.is_complete());
        for entry in &comparison.entries()[1..] {
            let fit = entry.fit().unwrap();
            let outliers = entry.outliers().total();
            assert!(outliers < table.len() / 8 && !entry.is_optimal() && !fit.is_optimal());
            assert_eq!(Some(fit.rule().shape()), entry.shape());
            let is_correct = |&(colour, values, _): &(Colour, &[Rational], _)| {
                (fit.rule().predict(values) == Ok(Colour::Blue)) == (colour == entry.colour())
            };
            assert_eq!(table.len() - table.iter().filter(is_correct).count(), outliers);
        }
    }
}

#[test]
fn rule_from_a_sample_meets_the_budget_on_all_rows() {
    let problem = zero_time_problem().budget(Budget::max(Colour::Red, 700).unwrap());
    let comparison = Comparer::new(problem).fit(&build_noisy_table(20_000, 2)).unwrap();
    for entry in &comparison.entries()[1..] {
        assert!(
            entry.outliers().red <= 700 && entry.outliers().blue < 6000,
            "{:?}",
            entry.outliers()
        );
    }
}

#[test]
fn folds_completed_under_a_time_limit_equal_those_without_a_limit() {
    let table = build_noisy_table(20_000, 2);
    let select = |problem| Selector::new(problem).size(1).top(1).folds(3).fit(&table).unwrap();
    let unlimited = select(Problem::new(Shape::Halfspace));
    let limited = select(Problem::new(Shape::Halfspace).time_limit(Duration::from_millis(900)));
    if let Some(held_out) = limited.held_out() {
        assert!(!held_out.is_complete() || Some(held_out) == unlimited.held_out());
    }
    let expected = unlimited.baseline().unwrap();
    assert_eq!(limited.baseline().unwrap_or(expected), expected);
}
