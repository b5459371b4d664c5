//! The confusion matrix, the AUC and their confidence intervals.

use std::assert_matches;

use itertools::iproduct;
use proptest::prelude::*;
use redblue_classify::{Colour, Dataset, Error, Evaluation, Hyperplane, Label, Measure};
use redblue_classify::{Rational, Rule, Shape, Table};

use crate::generators::{
    build_1d_table, build_dataset_from_counts, halfspace_problem, problems, rows, seeded_config,
    to_dataset,
};

proptest! {
    #![proptest_config(seeded_config(24))]

    #[test]
    fn auc_is_the_fraction_of_concordant_pairs(rows in rows(3, 6..30), problem in problems()) {
        let data = to_dataset(&rows);
        let model = data.fit(&problem).unwrap().into_model();
        let [red_scores, blue_scores] = [Colour::Red, Colour::Blue].map(|colour| {
            let class_rows = rows.iter().filter(|row| row.colour == colour);
            Vec::from_iter(class_rows.map(|row| model.score(&row.values).unwrap()))
        });
        let pair_count = red_scores.len() * blue_scores.len();
        let concordant_count: f64 = iproduct!(red_scores, blue_scores)
            .map(|(red, blue)| if blue == red { 0.5 } else { f64::from(blue > red) })
            .sum();
        let expected = (pair_count > 0).then(|| concordant_count / pair_count as f64);
        prop_assert_eq!(model.thresholds(data.table()).unwrap().auc(), expected);
    }
}

/// Builds the rule that predicts blue if the sum of its features is at least `threshold`.
fn build_sum_rule(dimension: usize, threshold: i32) -> Rule {
    let plane = Hyperplane::new(vec![Rational::ONE; dimension], -threshold).unwrap();
    Rule::new(Shape::Halfspace, vec![plane]).unwrap()
}

/// Evaluates a rule on four features. Each argument is the number of correct rows and of all rows.
fn evaluate_counts(blue: (usize, usize), red: (usize, usize)) -> Evaluation {
    let mut table = Table::new(4);
    for (colour, sign, (correct_count, total)) in [(Colour::Blue, 1, blue), (Colour::Red, -1, red)]
    {
        for row in 0..total {
            let value = if row < correct_count { sign } else { -sign };
            table.push(colour, &[0, 0, 0, value].map(Rational::from)).unwrap();
        }
    }
    build_sum_rule(4, 0).evaluate(&table).unwrap()
}

#[test]
fn table_of_another_width_is_rejected() {
    assert_matches!(build_sum_rule(4, 0).evaluate(&Table::new(3)), Err(Error::Length { .. }));
}

#[test]
fn red_row_on_the_boundary_is_misclassified() {
    let table = build_1d_table(&[0, 2, 3, 4], &[1, 2, 5]);
    let evaluation = build_sum_rule(1, 2).evaluate(&table).unwrap();
    assert_eq!(evaluation.misclassified(), [0, 5, 6]);
    assert_eq!(evaluation.outliers().red, 2);
    assert_eq!(evaluation.value(Measure::Precision), Some(0.6));
    assert_eq!(evaluation.sensitivity(), Some(0.75));
}

/// The expected values come from the textbook form of the interval, as a centre and a half-width.
#[test]
fn proportions_have_wilson_intervals() {
    let format_interval =
        |evaluation: &Evaluation, measure| format!("{:.4?}", evaluation.interval(measure).unwrap());
    let mixed = evaluate_counts((81, 263), (15, 148));
    assert_eq!(format_interval(&mixed, Measure::Sensitivity), "[0.2553, 0.3662]");
    assert_eq!(format_interval(&mixed, Measure::Specificity), "[0.0624, 0.1605]");
    assert_eq!(format_interval(&mixed, Measure::Accuracy), "[0.1953, 0.2768]");
    assert_eq!(format_interval(&mixed, Measure::Precision), "[0.3162, 0.4451]");
    assert_eq!(format_interval(&mixed, Measure::BalancedAccuracy), "[0.1719, 0.2462]");
    assert_eq!(mixed.value(Measure::BalancedAccuracy), Some((81.0 / 263.0 + 15.0 / 148.0) / 2.0));

    let all_predicted_red = evaluate_counts((0, 20), (20, 20));
    assert_eq!(format_interval(&all_predicted_red, Measure::Sensitivity), "[0.0000, 0.1611]");
    assert_eq!(all_predicted_red.interval(Measure::Specificity).unwrap()[1], 1.0);
    assert_eq!(all_predicted_red.value(Measure::Precision), None);
    assert_eq!(all_predicted_red.interval(Measure::Precision), None);
    let only_blue = evaluate_counts((1, 29), (0, 0));
    assert_eq!((only_blue.specificity(), only_blue.value(Measure::BalancedAccuracy)), (None, None));
}

/// The ratings are from Hanley and McNeil (1982, table 1), who give the AUC as 0.893. The intervals
/// come from solving their defining equations with SciPy.
#[test]
fn auc_and_likelihood_ratios_match_reference_values() {
    let data = build_dataset_from_counts(&[(33, 3), (6, 2), (6, 2), (11, 11), (2, 33)]);
    let model = data.fit(&halfspace_problem().cost(Colour::Blue, 2)).unwrap().into_model();
    let thresholds = model.thresholds(data.table()).unwrap();
    assert_eq!(
        format!("{:.3} {:.4?}", thresholds.auc().unwrap(), thresholds.auc_interval().unwrap()),
        "0.893 [0.7982, 0.9478]"
    );
    let evaluation = model.rule().evaluate(data.table()).unwrap();
    let format_measure = |measure| {
        let interval = evaluation.interval(measure).unwrap();
        format!("{:.4} {interval:.4?}", evaluation.value(measure).unwrap())
    };
    assert_eq!(format_measure(Measure::NegativePredictiveValue), "0.8654 [0.7473, 0.9332]");
    assert_eq!(format_measure(Measure::PositiveLikelihoodRatio), "3.8492 [2.4217, 6.3778]");
    assert_eq!(format_measure(Measure::NegativeLikelihoodRatio), "0.1769 [0.0872, 0.3406]");
}

#[test]
fn scores_that_differ_only_in_their_last_bits_keep_their_order() {
    let training = build_dataset_from_counts(&[(1, 0), (0, 1)]);
    let model = training.fit(&halfspace_problem()).unwrap().into_model();
    for start in [-100.0, 100.0] {
        // The values are about 70 ulps apart, alternate in colour, and are shuffled.
        let row = |rank: usize| (["red", "blue"][rank % 2], [start + rank as f64 * 1e-12]);
        let rows = (0..1000).map(|index| row(index * 377 % 1000));
        let data = Dataset::from_f64(["x"], Label::new("class", "blue"), rows).unwrap();
        let thresholds = model.thresholds(data.table()).unwrap();
        let expected = (1..=1000).map(|row_count: usize| (row_count / 2, row_count.div_ceil(2)));
        assert!(thresholds.points().map(|counts| (counts.red, counts.blue)).eq(expected));
    }
}

#[test]
fn likelihood_ratio_with_an_empty_cell_is_zero_or_undefined() {
    let evaluation = evaluate_counts((5, 5), (5, 5));
    assert_eq!(evaluation.value(Measure::PositiveLikelihoodRatio), None);
    let [low, high] = evaluation.interval(Measure::NegativeLikelihoodRatio).unwrap();
    assert!(low == 0.0 && (0.1..2.0).contains(&high), "{high}");
}
