//! A budget applies to a selection, to each entry of a comparison, and to each fold.

use proptest::prelude::*;
use proptest::sample::select;
use redblue_classify::{Budget, Colour, Comparer, Fit, Problem, Rational, Rule, Selector, Shape};

use crate::cross_validation::{compute_recall, find_leave_one_out_errors};
use crate::generators::{parse_number, recolour_as_blue, rows, seeded_config, to_table, weighted};

fn colours() -> impl Strategy<Value = Colour> {
    select(&[Colour::Red, Colour::Blue])
}

fn build_budget_problem(shape: Shape, colour: Colour, max_weight: impl Into<Rational>) -> Problem {
    Problem::new(shape).budget(Budget::max(colour, max_weight).unwrap())
}

/// Returns the outlier weight of the minimised colour, and then that of `capped_colour`.
fn get_outlier_weights(fit: &Fit<Rule>, capped_colour: Colour) -> [Rational; 2] {
    [capped_colour.opposite(), capped_colour].map(|colour| fit.outlier_weight(colour).clone())
}

proptest! {
    #![proptest_config(seeded_config(30))]

    #[test]
    fn subsets_rank_by_the_minimised_colour_and_then_by_the_capped_one(
        rows in weighted(rows(5, 6..12), &["1", "1", "0.5"]),
        (shape, colour, max_weight) in (select(Shape::ALL), colours(), 0..4),
        (size, top) in (select(&[1, 4]), 1..4_usize),
    ) {
        let table = to_table(&rows);
        let problem = build_budget_problem(shape, colour, max_weight);
        let fit_subset = |feature: usize| {
            let features: Vec<usize> = (0..5).filter(|&k| (k == feature) == (size == 1)).collect();
            let fit = problem.fit(&table.with_features(&features).unwrap()).unwrap();
            (get_outlier_weights(&fit, colour), features)
        };
        let mut expected: Vec<_> = (0..5).map(fit_subset).collect();
        expected.sort();
        let selection = Selector::new(problem).size(size).top(top).fit(&table).unwrap();
        let ranking = selection.ranking().iter();
        let actual = ranking.map(|subset| (get_outlier_weights(subset.fit(), colour), subset.features().to_vec()));
        prop_assert_eq!(&actual.collect::<Vec<_>>(), &expected[..top]);
    }

    #[test]
    fn budget_applies_to_its_class_whichever_class_is_inside(
        rows in rows(2, 6..14),
        (colour, max_weight) in (colours(), 0..4_usize),
    ) {
        let comparison = Comparer::new(build_budget_problem(Shape::Halfspace, colour, max_weight)).fit(&to_table(&rows));
        for entry in comparison.unwrap().entries() {
            prop_assert!(entry.outliers().get(colour) <= max_weight);
            let Some(shape) = entry.shape() else { continue };
            let as_fitted = |colour| if colour == entry.colour() { Colour::Blue } else { Colour::Red };
            let recoloured = to_table(&recolour_as_blue(entry.colour(), &rows));
            let expected = build_budget_problem(shape, as_fitted(colour), max_weight).fit(&recoloured);
            let actual: [Rational; 2] = [colour.opposite(), colour].map(|colour| entry.outliers().get(colour).into());
            prop_assert_eq!(actual, get_outlier_weights(&expected.unwrap(), as_fitted(colour)));
        }
    }

    #[test]
    fn each_fold_is_fitted_at_the_same_specificity(
        rows in weighted(rows(3, 5..10), &["1", "1", "2.5"]),
        shape in select(Shape::ALL),
    ) {
        let budget = Budget::specificity(parse_number("0.6")).unwrap();
        let selector = Selector::new(Problem::new(shape).budget(budget)).size(2);
        let misclassified = find_leave_one_out_errors(&rows, &selector);
        let selection = selector.folds(rows.len()).fit(&to_table(&rows)).unwrap();
        let rates = selection.held_out().unwrap().rates();
        prop_assert_eq!(rates.sensitivity(), compute_recall(&rows, &misclassified, Colour::Blue));
        prop_assert_eq!(rates.specificity(), compute_recall(&rows, &misclassified, Colour::Red));
    }
}
