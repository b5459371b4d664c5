//! Compares sign constraints, integer coefficients and required features with enumeration.

use std::assert_matches;
use std::collections::BTreeMap;
use std::time::Duration;

use itertools::{Itertools, iproduct};
use rand::RngExt;
use redblue_classify::{Algorithm, Boundary, Colour, Comparer, Error, Fit, Objective};
use redblue_classify::{Problem, Rational, Rule, Selector, Shape, Table};

use crate::fixtures::seed_rng;
use crate::frontiers::{WeightedSet, Weights, assert_frontier, get_weights, round_count};

fn with_signs(problem: Problem, signs: &[i64]) -> Problem {
    let axes = |sign| (0..signs.len()).filter(move |&axis| signs[axis] == sign);
    problem.rising(axes(1)).falling(axes(-1))
}

fn satisfies_signs(fit: &Fit<Rule>, signs: &[i64]) -> bool {
    let mut entries = fit.rule().planes().iter().flat_map(|p| p.normal().iter().zip(signs));
    entries.all(|(entry, &sign)| entry * Rational::from(sign) >= Rational::ZERO)
}

/// Makes the last feature depend on the others. Under sign constraints it may still be needed.
fn make_dependent(set: &mut WeightedSet, kind: usize) {
    for x in &mut set.points {
        let last = x.len() - 1;
        x[last] = [x[last], x[0], -x[0], x[0] + x[last / 2], 7][kind % 5];
    }
}

fn assert_signed_sets_match(shape: Shape, count: impl Fn(usize) -> usize) {
    let mut rng = seed_rng(20 + shape as u64);
    for (round, dimension) in iproduct!(0..2 * round_count(), 1..=6) {
        let max_weight = [1, 3, 1 << 70][(round + dimension) % 3];
        let mut set =
            WeightedSet::new_degenerate(&mut rng, count(dimension), dimension, max_weight);
        make_dependent(&mut set, if round % 2 == 0 { 0 } else { round / 2 + dimension });
        let mut signs = Vec::from_iter((0..dimension).map(|_| rng.random_range(-1..=1)));
        signs[rng.random_range(0..dimension)] = [1, -1][round % 2];
        for &boundary in Boundary::ALL {
            let expected = set.compute_frontier(shape, boundary, &signs);
            let problem = with_signs(Problem::new(shape).boundary(boundary), &signs);
            let check = |fit: &_| assert!(satisfies_signs(fit, &signs));
            assert_frontier(&set.to_table(false), &problem, &expected, 3, check);
        }
    }
}

#[test]
fn signed_halfspaces_match_enumeration() {
    assert_signed_sets_match(Shape::Halfspace, |dimension| 22 - 2 * dimension);
}

#[test]
fn signed_wedges_match_enumeration() {
    assert_signed_sets_match(Shape::Wedge, |dimension| 11 - dimension / 2);
}

/// The search uses boxes of normals only on sets that are too large to enumerate.
#[test]
fn some_sign_choice_reaches_unconstrained_optimum() {
    let mut rng = seed_rng(23);
    for (dimension, count, is_sheared) in [(3, 300, false), (4, 100, false), (3, 200, true)] {
        let table = WeightedSet::new_random(&mut rng, count, dimension, 3).to_table(is_sheared);
        let cost = |problem: Problem| problem.fit(&table).unwrap().cost().clone();
        let unconstrained = Problem::new(Shape::Halfspace);
        // The shear makes the last two features nearly equal.
        let first = i64::from(!is_sheared);
        let signed = [[1, 1], [1, -1], [-1, 1], [-1, -1]]
            .map(|[a, b]| cost(with_signs(unconstrained.clone(), &[a * first, 0, b])));
        assert_eq!(signed.iter().min(), Some(&cost(unconstrained)));
        assert!(signed.iter().max() > signed.iter().min());
    }
}

/// The number of non-zero coefficients, and the sum of their magnitudes.
type Complexity = (usize, i64);

/// Returns the minimum complexity for each pair of outlier weights, with each axis times its unit.
fn enumerate_scorecards(
    set: &WeightedSet,
    units: &[i128],
    max: i64,
    signs: &[i64],
    boundary: Boundary,
) -> BTreeMap<Weights, Complexity> {
    let totals = [0, 1].map(|colour| set.weights.iter().map(|weights| weights[colour]).sum());
    let mut scorecards = BTreeMap::from([([totals[0], 0], (0, 0)), ([0, totals[1]], (0, 0))]);
    for normal in signs.iter().map(|_| -max..=max).multi_cartesian_product() {
        let complexity =
            (normal.iter().filter(|&&x| x != 0).count(), normal.iter().map(|x| x.abs()).sum());
        if complexity.0 == 0 || normal.iter().zip(signs).any(|(x, sign)| x * sign < 0) {
            continue;
        }
        let score =
            |x: &Vec<i64>| (0..x.len()).map(|k| i128::from(x[k] * normal[k]) * units[k]).sum();
        let scores: Vec<i128> = set.points.iter().map(score).collect();
        for &threshold in &scores {
            let mut outliers = [0; 2];
            for (&score, [red, blue]) in scores.iter().zip(&set.weights) {
                let is_inside =
                    score > threshold || score == threshold && boundary == Boundary::Strict;
                outliers[0] += if is_inside { *red } else { 0 };
                outliers[1] += if score < threshold { *blue } else { 0 };
            }
            let min = scorecards.entry(outliers).or_insert(complexity);
            *min = complexity.min(*min);
        }
    }
    scorecards
}

#[test]
fn integer_coefficients_are_optimal_and_simplest() {
    let mut rng = seed_rng(24);
    for (round, dimension) in iproduct!(0..4 * round_count(), 1..=6) {
        let max = [9, 7, 4, 2, 1, 1][dimension - 1];
        let max_weight = [1, 3, 1 << 70][(round + dimension) % 3];
        let mut set = match round % 2 {
            0 => WeightedSet::new_degenerate(&mut rng, 24, dimension, max_weight),
            _ => WeightedSet::new_random(&mut rng, 40, dimension, max_weight),
        };
        make_dependent(&mut set, rng.random_range(0..5) * (round % 3 / 2));
        // The last units are not exact as floats.
        let choices: &[i128] = [&[100][..], &[1, 25, 300], &[1, 7 << 60, (7 << 60) + 1]][round % 3];
        let units =
            Vec::from_iter((0..dimension).map(|_| choices[rng.random_range(0..choices.len())]));
        let signs = Vec::from_iter((0..dimension).map(|_| rng.random_range(-3..=3) / 3));
        // Dividing by 100 makes the features' steps fractional.
        let table = set.to_table_with(|x, k| {
            Rational::from(i128::from(x[k]) * units[k]) / Rational::from(100)
        });
        for &boundary in Boundary::ALL {
            let scorecards = enumerate_scorecards(&set, &units, max, &signs, boundary);
            let mut frontier = Vec::from_iter(scorecards.keys().copied());
            frontier.dedup_by(|next, kept| next[1] >= kept[1]);
            let check = |fit: &Fit<Rule>| {
                let to_abs = |entry: &Rational| entry.to_string().parse::<i64>().unwrap().abs();
                let magnitudes = Vec::from_iter(fit.rule().planes()[0].normal().iter().map(to_abs));
                assert!(satisfies_signs(fit, &signs) && magnitudes.iter().all(|&x| x <= max));
                let actual = get_weights(fit);
                let is_tie = |other: &Weights| match (fit.objective(), fit.budget()) {
                    (Objective::Total, None) => other[0] + other[1] == actual[0] + actual[1],
                    _ => *other == actual,
                };
                let ties = scorecards.iter().filter(|(other, _)| is_tie(other));
                // A constant rule is written with one feature.
                let simplest = ties.map(|(_, &complexity)| complexity).min().unwrap().max((1, 1));
                let nonzero_count = magnitudes.iter().filter(|&&x| x > 0).count();
                assert_eq!((nonzero_count, magnitudes.iter().sum()), simplest);
            };
            let problem = Problem::new(Shape::Halfspace).boundary(boundary).points(max as u32);
            assert_frontier(&table, &with_signs(problem, &signs), &frontier, 3, check);
        }
    }
}

#[test]
fn selection_applies_required_features_and_signs() {
    let set = WeightedSet::new_random(&mut seed_rng(25), 30, 5, 3);
    let signs = [0, -1, 0, 1, 1];
    let problem = with_signs(Problem::new(Shape::Halfspace), &signs).require([3]);
    let selection = Selector::new(problem).size(2).top(9).fit(&set.to_table(false)).unwrap();
    let solve = |features: Vec<usize>| {
        let points = set.points.iter().map(|x| features.iter().map(|&k| x[k]).collect()).collect();
        let subset = WeightedSet { points, weights: set.weights.clone() };
        let signs = Vec::from_iter(features.iter().map(|&k| signs[k]));
        let frontier = subset.compute_frontier(Shape::Halfspace, Boundary::Strict, &signs);
        (Rational::from(frontier.iter().map(|[red, blue]| red + blue).min().unwrap()), features)
    };
    let mut expected = [[0, 3], [1, 3], [2, 3], [3, 4]].map(|features| solve(features.into()));
    expected.sort();
    let ranking = selection.ranking().iter().map(|s| (s.fit().cost().clone(), s.features().into()));
    assert_eq!((selection.subset_count(), Vec::from_iter(ranking)), (4, expected.into()));
}

#[test]
fn comparison_skips_unsupported_shapes_and_flips_signs_for_red() {
    let table = WeightedSet::new_random(&mut seed_rng(26), 30, 2, 1).to_table(false);
    let problem = Problem::new(Shape::Diwedge).rising([0, 1]);
    let comparison = Comparer::new(problem.clone()).folds(3).fit(&table).unwrap();
    let shapes = Vec::from_iter(comparison.entries().iter().filter_map(|entry| entry.shape()));
    assert_eq!(shapes, [Shape::Halfspace, Shape::Halfspace, Shape::Wedge, Shape::Wedge]);
    for entry in &comparison.entries()[1..] {
        let sign = if entry.colour() == Colour::Blue { 1 } else { -1 };
        assert!(satisfies_signs(entry.fit().unwrap(), &[sign; 2]));
        assert_eq!(entry.fit().unwrap().constraints().rising().is_empty(), sign < 0);
    }
    assert_eq!(Comparer::new(problem.points(3)).fit(&table).unwrap().entries().len(), 3);
}

#[test]
fn postprocessing_keeps_redundant_required_feature() {
    let table = Table::from_f64(&[[5.0, 2.0], [6.0, 3.0]], &[[1.0, 1.0], [2.0, 2.5]]).unwrap();
    let uses_second =
        |problem: Problem| !problem.fit(&table).unwrap().rule().planes()[0].normal()[1].is_zero();
    assert!(!uses_second(Problem::new(Shape::Halfspace)));
    assert!(uses_second(Problem::new(Shape::Halfspace).require([1])));
}

#[test]
fn only_stopped_run_may_have_fewer_points() {
    let table = WeightedSet::new_random(&mut seed_rng(28), 30, 3, 1).to_table(false);
    let problem = Problem::new(Shape::Halfspace).points(4);
    assert!(!problem.fit(&table).unwrap().may_have_fewer_points());
    assert!(problem.time_limit(Duration::ZERO).fit(&table).unwrap().may_have_fewer_points());
}

#[test]
fn relaxation_ignores_integer_constraint() {
    let table = Table::from_f64(&[[1.0, 0.0], [0.0, 3.0]], &[[0.0, 2.0], [0.9, 0.0]]).unwrap();
    let problem = Problem::new(Shape::Halfspace).points(1);
    assert_eq!(problem.fit(&table).unwrap().outliers().total(), 1);
    assert_eq!(problem.fit_relaxation(&table).unwrap().outliers().total(), 0);
}

#[test]
fn invalid_constraints_are_rejected() {
    let table = WeightedSet::new_random(&mut seed_rng(27), 8, 3, 1).to_table(false);
    let halfspace = || Problem::new(Shape::Halfspace);
    let invalid = [
        Problem::new(Shape::Slice).rising([0]),
        Problem::new(Shape::Diwedge).falling([0]),
        Problem::new(Shape::Wedge).points(3),
        halfspace().points(0),
        halfspace().points(u32::MAX),
        halfspace().rising([1]).falling([1]),
    ];
    for problem in invalid {
        assert_matches!(problem.fit(&table), Err(Error::Constraint { .. }));
        assert_matches!(problem.roc(&table), Err(Error::Constraint { .. }));
    }
    let select = |problem| Selector::new(problem).size(1).fit(&table);
    assert_matches!(select(halfspace().require([0, 1])), Err(Error::Constraint { .. }));
    assert_matches!(select(halfspace().rising([3])), Err(Error::Feature { index: 3, .. }));
    let paper = halfspace().algorithm(Algorithm::Paper).rising([0]);
    assert_matches!(paper.fit(&table), Err(Error::Unsupported { .. }));
}
