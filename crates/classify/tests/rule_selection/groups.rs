//! The assignment of rows and groups to folds, and the out-of-fold predictions.

use std::assert_matches;
use std::collections::BTreeSet;

use itertools::Itertools;
use proptest::prelude::*;
use redblue_classify::{Colour, Comparer, Dataset, Error, HeldOut, Label, Rational, Selector};

use crate::generators::{
    Row, build_dataset_from_counts, halfspace_problem, problems, rows, seeded_config, to_dataset,
    to_table, weighted,
};

fn to_grouped_dataset(rows: &[(Row, u8)]) -> Dataset {
    let (rows, groups): (Vec<_>, Vec<_>) = rows.iter().cloned().unzip();
    to_dataset(&rows).with_groups("group", &groups).unwrap()
}

fn format_metrics(held_out: &HeldOut) -> String {
    let intervals = (
        held_out.error_interval(),
        held_out.sensitivity_interval(),
        held_out.specificity_interval(),
    );
    format!(
        "{:?} {:?} {:.9?}",
        held_out.fold_errors(),
        held_out.rates(),
        (intervals, held_out.auc())
    )
}

fn grouped_rows() -> impl Strategy<Value = Vec<(Row, u8)>> {
    let rows = weighted(rows(3, 10..18), &["1", "1", "2.5"]);
    (rows, prop::collection::vec(0..7_u8, 18))
        .prop_map(|(rows, groups)| rows.into_iter().zip(groups).collect())
}

proptest! {
    #![proptest_config(seeded_config(24))]

    #[test]
    fn each_row_is_predicted_by_a_rule_fitted_to_the_other_groups(
        (rows, shuffled) in grouped_rows().prop_flat_map(|rows| (Just(rows.clone()), Just(rows).prop_shuffle())),
        problem in problems(),
        blue_cost in 1..4,
    ) {
        let without_folds = Selector::new(problem.cost(Colour::Blue, blue_cost)).size(2);
        let selector = without_folds.clone().folds(3).repeats(2);
        let selection = match to_grouped_dataset(&rows).select(&selector) {
            Err(Error::Groups { .. }) => return Err(TestCaseError::reject("too few groups")),
            selection => selection.unwrap(),
        };
        let held_out = selection.held_out().unwrap();
        let folds = held_out.rows().into_group_map_by(|row| (row.repeat, row.fold));
        prop_assert_eq!((folds.len(), held_out.rows().count()), (6, 2 * rows.len()));
        let (mut error_cost, mut total_cost) = (Rational::ZERO, Rational::ZERO);
        for fold in folds.values() {
            let test_groups = BTreeSet::from_iter(fold.iter().map(|prediction| rows[prediction.row].1));
            let training = rows.iter().filter(|(_, group)| !test_groups.contains(group));
            let training = training.map(|(row, _)| row.clone()).collect_vec();
            prop_assert_eq!(training.len() + fold.len(), rows.len());
            let fold_selection = without_folds.fit(&to_table(&training)).unwrap();
            let best = fold_selection.best();
            for prediction in fold {
                let (Row { colour, values, weight }, _) = &rows[prediction.row];
                let values = best.features().iter().map(|&index| values[index].clone()).collect_vec();
                let expected = best.fit().rule().predict(&values).unwrap();
                prop_assert_eq!((prediction.actual, prediction.predicted), (*colour, expected));
                prop_assert_eq!(prediction.score > 0.0, expected == Colour::Blue);
                let cost = weight * Rational::from(if *colour == Colour::Blue { blue_cost } else { 1 });
                error_cost += if expected == *colour { Rational::ZERO } else { cost.clone() };
                total_cost += cost;
            }
        }
        prop_assert_eq!(held_out.mean(), (error_cost / total_cost).to_f64());
        let [low, high] = held_out.error_interval();
        prop_assert!([0.0, low, held_out.mean(), high, 1.0].is_sorted());
        let reordered = to_grouped_dataset(&shuffled).select(&selector).unwrap();
        prop_assert_eq!(format_metrics(held_out), format_metrics(reordered.held_out().unwrap()));
    }
}

/// Users rely on `--seed` to reproduce their folds, so an upgrade of `rand` must not change them.
/// Each string is the `fold` column of `redblue fit --folds 5 --seed 3 --held-out FILE` on these
/// rows.
#[test]
fn seed_gives_the_pinned_folds_with_and_without_groups() {
    let rows = (0..60).map(|row| {
        (if row % 3 == 0 { "blue" } else { "red" }, [row * 7 % 23, row * row % 31].map(f64::from))
    });
    let data = Dataset::from_f64(["x", "y"], Label::new("class", "blue"), rows).unwrap();
    let format_folds = |data: &Dataset| {
        let selection = data.select(&Selector::new(halfspace_problem()).folds(5).seed(3)).unwrap();
        selection.held_out().unwrap().rows().map(|row| row.fold + 1).join("")
    };
    assert_eq!(format_folds(&data), "342542331125143241341452435331225513254142552215552131433414");

    let groups = (0..60_u32).map(|row| (6 * row).isqrt()).collect_vec();
    let data = data.with_groups("site", &groups).unwrap();
    assert_eq!(format_folds(&data), "543332222552223335555111444441111111112222233333355555444444");
}

#[test]
fn groups_of_unequal_sizes_give_balanced_folds() {
    // Each colour has groups of 3, 3, 2, 2 and 2 rows, which the greedy assignment splits 7 to 5.
    let groups = [0, 0, 0, 1, 1, 1, 2, 2, 3, 3, 4, 4];
    let data = build_dataset_from_counts(&[(12, 0), (0, 12)])
        .with_groups("group", &[groups, groups.map(|group| group + 5)].concat())
        .unwrap();
    let selection = data.select(&Selector::new(halfspace_problem()).folds(2).repeats(10)).unwrap();
    let sizes =
        selection.held_out().unwrap().rows().counts_by(|row| (row.repeat, row.fold, row.actual));
    assert!(sizes.values().all(|&size| size == 6), "{sizes:?}");
}

#[test]
fn duplicate_rows_within_a_group_do_not_narrow_the_interval() {
    let format_interval = |copies: usize| {
        let rows = (0..60)
            .flat_map(|x| vec![(if x % 5 < x / 12 { "blue" } else { "red" }, [x as f64]); copies]);
        let groups = Vec::from_iter((0..60 * copies).map(|row| row / copies));
        let data = Dataset::from_f64(["x"], Label::new("class", "blue"), rows).unwrap();
        let data = data.with_groups("group", &groups).unwrap();
        let selection = data.select(&Selector::new(halfspace_problem()).folds(60)).unwrap();
        format!("{:.9?}", selection.held_out().unwrap().error_interval())
    };
    assert_eq!(format_interval(1), format_interval(7));
}

#[test]
fn groups_that_cannot_be_split_into_folds_are_rejected() {
    let compare = |groups: &[u8]| {
        let data = build_dataset_from_counts(&[(2, 0), (0, 2)]).with_groups("group", groups)?;
        data.compare(&Comparer::new(halfspace_problem()).folds(3)).map(drop)
    };
    let message = |groups: &[u8]| compare(groups).unwrap_err().to_string();
    assert!(message(&[0, 1, 0, 1]).contains("2 groups, which is too few for 3 folds"));
    assert!(message(&[0, 1, 2, 2]).contains("all blue rows are in one group"));
    assert_matches!(compare(&[0]), Err(Error::Length { .. }));
    assert_eq!(compare(&[0, 1, 2, 1]), Ok(()));
}
