//! The logistic baseline equals scikit-learn's.

use redblue_classify::{Colour, Comparer, Problem, Rational, Table};

use crate::generators::{halfspace_problem, parse_number};

/// `expected` has the leave-one-out `decision_function` of scikit-learn 1.10 for `StandardScaler`
/// and `LogisticRegression(class_weight=costs, tol=1e-12)`, both fitted with `sample_weight`.
fn assert_log_odds(problem: Problem, is_weighted: bool, expected: [f32; 10]) {
    let mut table = Table::new(2);
    for row in 0..10_i64 {
        let colour = if [3, 6, 8, 9].contains(&row) { Colour::Blue } else { Colour::Red };
        let values = [row * row % 7 + row, row * 37 % 11 * 100].map(Rational::from);
        let weight = if is_weighted { ["0.5", "2", "3.5", "5"][row as usize % 4] } else { "1" };
        table.push_weighted(colour, &values, parse_number(weight)).unwrap();
    }
    let comparison = Comparer::new(problem).size(1).folds(10).logistic(true).fit(&table).unwrap();
    let actual = Vec::from_iter(comparison.logistic().unwrap().rows().map(|row| row.score));
    assert_eq!(actual.len(), expected.len());
    assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 2e-4), "{actual:?}");
}

#[test]
fn unweighted_log_odds_match_sklearn() {
    let expected =
        [-0.8858, -1.3004, -0.8521, -0.8297, -0.3662, 0.0308, -0.2182, -0.248, -2.2243, 1.5964];
    assert_log_odds(halfspace_problem(), false, expected);
}

#[test]
fn costs_match_sklearn_class_weights() {
    let expected =
        [-0.9307, -1.0282, 0.0706, 0.2938, 0.9121, 1.6551, 1.7258, 1.1799, -2.8793, 5.8625];
    let problem = halfspace_problem().cost(Colour::Red, 2).cost(Colour::Blue, 10);
    assert_log_odds(problem, false, expected);
}

#[test]
fn row_weights_match_sklearn_sample_weights() {
    let expected =
        [0.6261, -1.3541, -2.5886, 0.3194, -0.798, -2.0913, 0.92, -0.3509, -3.8257, 3.1812];
    assert_log_odds(halfspace_problem(), true, expected);
}

#[test]
fn costs_with_row_weights_match_sklearn() {
    let expected =
        [1.8449, 0.9918, 0.3787, 1.7634, 1.3428, 0.7627, 2.5844, 1.7459, -2.0846, 4.8928];
    let problem = halfspace_problem().cost(Colour::Red, parse_number("0.25")).cost(Colour::Blue, 3);
    assert_log_odds(problem, true, expected);
}

#[test]
fn balanced_costs_with_row_weights_match_sklearn() {
    let expected =
        [0.6926, -1.319, -2.6763, 0.797, -0.6733, -2.0477, 1.3388, -0.5428, -3.7094, 3.5407];
    assert_log_odds(halfspace_problem().balanced(true), true, expected);
}
