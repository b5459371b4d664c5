//! Merging the rankings of batches gives the ranking of a single run.

use std::assert_matches;
use std::collections::BTreeSet;

use proptest::prelude::*;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use redblue_classify::{Colour, Error, Problem, Rational, Selector, Shape, Subset, Table};

use crate::generators::{problems, rows, seeded_config, to_table, weighted};

/// Runs the batches in pairs, so that the second of each pair has a stale `max_cost`.
fn merge_batches(selector: &Selector, table: &Table, batch_size: usize, top: usize) -> Vec<Subset> {
    let mut best: Vec<Subset> = Vec::new();
    for pair in selector.subsets(table).unwrap().collect::<Vec<_>>().chunks(2 * batch_size) {
        let max_cost = best.get(top - 1).map(|last| last.fit().cost().clone());
        for batch in pair.chunks(batch_size) {
            let selection = selector.fit_batch(table, batch, max_cost.as_ref()).unwrap();
            assert!(selection.is_complete() && selection.subset_count() == batch.len() as u64);
            best.extend_from_slice(selection.ranking());
        }
        best.sort_by_key(Subset::rank_key);
        best.truncate(top);
    }
    best
}

proptest! {
    #![proptest_config(seeded_config(40))]

    #[test]
    fn merged_batches_equal_the_full_ranking(
        problem in problems(),
        rows in weighted(rows(5, 6..20), &["1", "1", "0.5"]),
        (size, top, batch_size) in (1..=3_usize, 1..5_usize, 1..4_usize),
        balanced: bool,
    ) {
        let selector = Selector::new(problem.balanced(balanced)).size(size).top(top);
        let expected = selector.fit(&to_table(&rows)).unwrap();
        prop_assert_eq!(merge_batches(&selector, &to_table(&rows), batch_size, top), expected.ranking());
    }

    #[test]
    fn batch_above_max_cost_has_a_valid_lower_bound(problem in problems(), rows in rows(4, 10..20)) {
        let selector = Selector::new(problem).size(1);
        let table = to_table(&rows);
        let batch: Vec<_> = selector.subsets(&table).unwrap().collect();
        let limited = selector.fit_batch(&table, &batch, Some(&Rational::ZERO)).unwrap();
        prop_assert!(limited.lower_bound() <= selector.fit(&table).unwrap().lower_bound());
        prop_assert!(limited.ranking()[1..].iter().all(|subset| subset.fit().cost().is_zero()));
    }
}

/// Only the last `informative_count` features differ between the colours.
fn build_wide_table(width: usize, informative_count: usize) -> Table {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut table = Table::new(width);
    for row in 0..200 {
        let colour = [Colour::Red, Colour::Blue][row % 2];
        let value = |feature: usize| {
            let shift = if feature >= width - informative_count { 150 * (row % 2) } else { 0 };
            Rational::from(rng.random_range(0..100) + shift)
        };
        table.push(colour, &(0..width).map(value).collect::<Vec<_>>()).unwrap();
    }
    table
}

#[test]
fn subsets_are_distinct_and_the_informative_one_is_first() {
    let selector = Selector::new(Problem::new(Shape::Halfspace)).size(6);
    let subsets: Vec<_> = selector.subsets(&build_wide_table(22, 6)).unwrap().collect();
    assert_eq!(subsets[0], [16, 17, 18, 19, 20, 21]);
    assert_eq!((subsets.len(), BTreeSet::from_iter(&subsets).len()), (74_613, 74_613));
    let first = selector.subsets(&build_wide_table(300, 6)).unwrap().next();
    assert_eq!(first, Some((294..300).collect()));
}

#[cfg(feature = "serde")]
#[test]
fn rank_keys_survive_serialization_and_break_ties_by_feature_index() {
    use redblue_classify::RankKey;

    let selector = Selector::new(Problem::new(Shape::Halfspace)).size(1);
    let selection = selector.fit(&build_wide_table(8, 2)).unwrap();
    let keys = Vec::from_iter(selection.ranking().iter().map(Subset::rank_key));
    let json = serde_json::to_string(&keys).unwrap();
    assert_eq!(serde_json::from_str::<Vec<RankKey>>(&json).unwrap(), keys);
    assert!(keys.is_sorted_by(|a, b| a < b));
    assert_eq!(RankKey::new(selection.best().fit(), &[7]), keys[1]);
}

#[test]
fn invalid_batch_is_rejected() {
    let selector = Selector::new(Problem::new(Shape::Halfspace));
    let table = build_wide_table(8, 1);
    let error = |batch: &[Vec<usize>]| selector.fit_batch(&table, batch, None).unwrap_err();
    for batch in [vec![], vec![vec![1, 0]], vec![vec![1, 1]], vec![vec![1], vec![1]]] {
        assert_matches!(error(&batch), Error::Batch { .. });
    }
    assert_matches!(error(&[vec![8]]), Error::Feature { index: 8, .. });
    assert_matches!(error(&[vec![]]), Error::Features { found: 0, .. });
    let negative_limit = selector.fit_batch(&table, &[vec![0]], Some(&(-1).into()));
    assert_matches!(negative_limit, Err(Error::Batch { .. }));
}
