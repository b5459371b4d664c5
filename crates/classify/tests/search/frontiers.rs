//! Compares objectives, budgets and curves in one to six dimensions with exhaustive enumeration.

use std::assert_matches;
use std::collections::BTreeSet;
use std::time::Duration;

use itertools::iproduct;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use redblue_classify::{Algorithm, Boundary, Budget, Cancel, Colour, Error, Fit, Objective};
use redblue_classify::{Problem, Rational, Rule, Shape, Table};

use crate::fixtures::*;
use crate::sign_vectors::enumerate_regions;

/// `[red, blue]`.
pub type Weights = [i128; 2];

pub struct WeightedSet {
    pub points: Vec<Vec<i64>>,
    pub weights: Vec<Weights>,
}

impl WeightedSet {
    /// Most points are collinear with two earlier ones, or complete a parallelogram with three.
    /// Some have both colours.
    pub fn new_degenerate(
        rng: &mut ChaCha8Rng,
        count: usize,
        dimension: usize,
        max_weight: i128,
    ) -> WeightedSet {
        let range = rng.random_range(2..4);
        let mut points: Vec<Vec<i64>> = Vec::new();
        while points.len() < count {
            let is_free = points.len() <= dimension || rng.random_bool(0.2);
            let [a, b, c] = [(); 3].map(|()| rng.random_range(0..points.len().max(1)));
            let c = if rng.random_bool(0.6) { a } else { c };
            let entry = |axis: usize| match is_free {
                true => rng.random_range(0..range),
                false => points[a][axis] - points[b][axis] + points[c][axis],
            };
            points.push((0..dimension).map(entry).collect());
        }
        let weight = |_| {
            let colours = [[1, 0], [0, 1], [1, 0], [0, 1], [1, 1]][rng.random_range(0..5)];
            colours.map(|has_colour| has_colour * rng.random_range(1..=max_weight))
        };
        WeightedSet { weights: (0..count).map(weight).collect(), points }
    }

    /// Uniform points of alternating colours.
    pub fn new_random(
        rng: &mut ChaCha8Rng,
        count: usize,
        dimension: usize,
        max_weight: i128,
    ) -> WeightedSet {
        let point = |_| (0..dimension).map(|_| rng.random_range(0..200)).collect();
        let points = (0..count).map(point).collect();
        let weight = |index: usize| {
            [index % 2, 1 - index % 2]
                .map(|has_colour| has_colour as i128 * rng.random_range(1..=max_weight))
        };
        WeightedSet { points, weights: (0..count).map(weight).collect() }
    }

    /// A shear changes no optimum, but adds digits.
    pub fn to_table(&self, is_sheared: bool) -> Table {
        let factor = Rational::from_decimal(i64::from(is_sheared) * 12_345_678_901_234_567, -5);
        self.to_table_with(|point, axis| {
            Rational::from(point[axis])
                + Rational::from(*point.get(axis + 1).unwrap_or(&0)) * &factor
        })
    }

    pub fn to_table_with(&self, value: impl Fn(&[i64], usize) -> Rational) -> Table {
        let mut table = Table::new(self.points[0].len());
        for (point, &[red, blue]) in self.points.iter().zip(&self.weights) {
            let location = Vec::from_iter((0..point.len()).map(|axis| value(point, axis)));
            table.push_weighted(Colour::Red, &location, red).unwrap();
            table.push_weighted(Colour::Blue, &location, blue).unwrap();
        }
        table
    }

    /// Returns the Pareto front of outlier weights, by ascending red weight.
    pub fn compute_frontier(
        &self,
        shape: Shape,
        boundary: Boundary,
        signs: &[i64],
    ) -> Vec<Weights> {
        let [red, blue] = [0, 1].map(|colour| -> u64 {
            self.weights.iter().enumerate().map(|(k, w)| u64::from(w[colour] > 0) << k).sum()
        });
        let regions = enumerate_regions(&self.points, shape, boundary, signs).into_iter();
        let outliers = BTreeSet::from_iter(regions.map(|r| [r.positive & red, r.negative & blue]));
        let sum_weights = |masks: [u64; 2]| {
            let indices =
                |colour: usize| (0..self.points.len()).filter(move |k| masks[colour] >> k & 1 == 1);
            [0, 1].map(|colour| indices(colour).map(|k| self.weights[k][colour]).sum())
        };
        let mut frontier: Vec<Weights> = outliers.into_iter().map(sum_weights).collect();
        frontier.sort_unstable();
        frontier.dedup_by(|next, kept| next[1] >= kept[1]);
        frontier
    }
}

pub fn get_weights(fit: &Fit<Rule>) -> Weights {
    assert!(fit.is_optimal());
    [Colour::Red, Colour::Blue].map(|colour| fit.outlier_weight(colour).floor().to_i128().unwrap())
}

/// Solves every objective, some budgets and the curve, and calls `check` on each fit. The curve is
/// slow, so by default it is skipped beyond `max_curve_width` features.
pub fn assert_frontier(
    table: &Table,
    problem: &Problem,
    expected: &[Weights],
    max_curve_width: usize,
    check: impl Fn(&Fit<Rule>),
) {
    let check_fit = |fit: &Fit<Rule>| {
        check(fit);
        get_weights(fit)
    };
    let solve = |problem: Problem| check_fit(&problem.fit(table).unwrap());
    let context = format!("{problem:?} {table:?}");
    let min_total = expected.iter().map(|[red, blue]| red + blue).min().unwrap();
    assert_eq!(solve(problem.clone()).iter().sum::<i128>(), min_total, "{context}");
    for (objective, index) in [(Objective::Blue, 0), (Objective::Red, expected.len() - 1)] {
        assert_eq!(solve(problem.clone().minimize(objective)), expected[index], "{context}");
    }
    for [previous, point] in expected.array_windows().step_by(expected.len() / 3 + 1) {
        let budget = Budget::max(Colour::Blue, previous[1] - 1).unwrap();
        assert_eq!(solve(problem.clone().budget(budget)), *point, "{context}");
    }
    if table.width() <= max_curve_width || round_count() > 1 {
        let curve = problem.roc(table).unwrap();
        assert!(curve.is_complete());
        assert_eq!(Vec::from_iter(curve.fits().iter().map(check_fit)), expected, "{context}");
    }
}

fn assert_search_frontier(table: &Table, shape: Shape, boundary: Boundary, expected: &[Weights]) {
    let problem = build_problem(shape, Objective::Total, boundary);
    assert_frontier(
        table,
        &problem,
        expected,
        if shape == Shape::Halfspace { 6 } else { 4 },
        |_| (),
    );
}

pub fn round_count() -> usize {
    std::env::var("FRONTIER_ROUNDS").map_or(1, |count| count.parse().unwrap())
}

fn assert_degenerate_sets_match(shape: Shape, count: impl Fn(usize) -> usize) {
    // Three rounds try each kind in each dimension. The search's bounds must round the last
    // weights.
    let kinds = [(1, false), (3, true), (1 << 70, false)];
    let mut rng = seed_rng(shape as u64);
    for (round, dimension) in iproduct!(0..round_count(), 1..=6) {
        let (max_weight, is_sheared) = kinds[(round + dimension) % kinds.len()];
        let set = WeightedSet::new_degenerate(&mut rng, count(dimension), dimension, max_weight);
        for &boundary in Boundary::ALL {
            let expected = set.compute_frontier(shape, boundary, &[]);
            assert_search_frontier(&set.to_table(is_sheared), shape, boundary, &expected);
        }
    }
}

#[test]
fn halfspaces_match_enumeration() {
    assert_degenerate_sets_match(Shape::Halfspace, |dimension| 24 - 2 * dimension);
}

#[test]
fn slices_match_enumeration() {
    assert_degenerate_sets_match(Shape::Slice, |dimension| 14 - dimension);
}

#[test]
fn wedges_match_enumeration() {
    assert_degenerate_sets_match(Shape::Wedge, |dimension| 11 - dimension / 5 * 2);
}

#[test]
fn diwedges_match_enumeration() {
    assert_degenerate_sets_match(Shape::Diwedge, |dimension| 11 - dimension / 5 * 2);
}

#[test]
fn two_planes_on_random_points_match_enumeration() {
    let mut rng = seed_rng(8);
    for round in 0..round_count() {
        for (dimension, count, max_weight) in [(1, 60, 1 << 70), (2, 30, 3)] {
            let set = WeightedSet::new_random(&mut rng, count, dimension, max_weight);
            for (index, shape) in [Shape::Wedge, Shape::Diwedge].into_iter().enumerate() {
                let boundary = Boundary::ALL[(round + index + dimension) % 2];
                let expected = set.compute_frontier(shape, boundary, &[]);
                assert_search_frontier(&set.to_table(false), shape, boundary, &expected);
            }
        }
    }
}

#[test]
fn small_cases_match_known_frontiers() {
    for (case, rows) in read_fixture("frontiers.jsonl").lines().step_by(10).map(parse_case) {
        for &shape in Shape::ALL {
            let expected: Vec<Weights> =
                serde_json::from_value(case["frontier"][shape.name()].clone()).unwrap();
            assert_search_frontier(&to_table(&rows), shape, Boundary::Strict, &expected);
        }
    }
}

#[test]
fn dependent_column_keeps_optimum_and_no_column_raises_it() {
    let mut rng = seed_rng(9);
    let sizes =
        [(Shape::Halfspace, 36), (Shape::Slice, 22), (Shape::Wedge, 18), (Shape::Diwedge, 16)];
    for (shape, count) in sizes {
        for (&objective, dimension) in Objective::ALL.iter().zip([5, 4, 3]) {
            let rows = generate_rows(&mut rng, count, dimension + 1, 3);
            let problem = build_problem(shape, objective, Boundary::Strict);
            let solve = |extra: &dyn Fn(&[Rational]) -> Option<Rational>| {
                let rows =
                    map_rows(&rows, |x| x[..dimension].iter().cloned().chain(extra(x)).collect());
                get_weights(&problem.fit(&to_table(&rows)).unwrap()).iter().sum::<i128>()
            };
            let expected = solve(&|_| None);
            assert_eq!(solve(&|_| Some(7.into())), expected);
            assert_eq!(solve(&|x| Some(&x[0] + &x[2])), expected);
            assert!(solve(&|x| Some(x[dimension].clone())) <= expected);
        }
    }
}

#[test]
fn four_feature_curve_is_independent_of_threads_and_simd() {
    let table = to_table(&generate_rows(&mut seed_rng(10), 40, 4, 1000));
    for shape in [Shape::Halfspace, Shape::Slice] {
        let portable = Problem::new(shape).threads(1).vector_instructions(false);
        assert_eq!(portable.roc(&table), Problem::new(shape).threads(3).roc(&table));
    }
}

#[test]
fn stopped_curve_has_endpoints_and_valid_bounds() {
    let table = to_table(&generate_rows(&mut seed_rng(11), 60, 3, 1000));
    let cancel = Cancel::new();
    let complete = Problem::new(Shape::Slice).roc(&table).unwrap();
    cancel.cancel();
    let time_limited = Problem::new(Shape::Slice).time_limit(Duration::from_millis(20));
    let cancelled = Problem::new(Shape::Slice).cancel_with(cancel).roc(&table).unwrap();
    assert!(!cancelled.is_complete());
    assert_eq!(cancelled.fits().len(), 2);
    for fit in cancelled.fits().iter().chain(time_limited.roc(&table).unwrap().fits()) {
        let best =
            complete.fits().iter().rfind(|best| best.outliers().red <= fit.outliers().red).unwrap();
        assert!(fit.lower_bound() <= best.cost() && best.cost() <= fit.cost());
        assert!(!fit.is_optimal() || fit.outliers() == best.outliers());
    }
}

#[test]
fn specificity_budget_rounds_down_and_ignores_costs() {
    // With k reds inside, the best halfspace misses 10 − k blues.
    let line = |offset: f64| (0..10).map(|k| [2.0 * f64::from(k) + offset]).collect::<Vec<_>>();
    let table = Table::from_f64(&line(0.0)[..], &[line(1.0), vec![[-1.0]; 90]].concat()).unwrap();
    for (specificity, allowed) in [("0.93", 7), ("0.9301", 6), ("1", 0)] {
        let budget = Budget::specificity(specificity.parse::<Rational>().unwrap()).unwrap();
        let problem = Problem::new(Shape::Halfspace).cost(Colour::Blue, 5).budget(budget);
        let fit = problem.fit(&table).unwrap();
        assert_eq!(get_weights(&fit), [allowed, 10 - allowed]);
        assert_eq!((fit.objective(), fit.cost()), (Objective::Blue, &(5 * (10 - allowed)).into()));
    }
}

#[test]
fn invalid_budgets_are_rejected() {
    let table = Table::from_f64(&[[0.0, 0.0, 0.0]], &[[1.0, 2.0, 3.0]]).unwrap();
    let budgeted = Problem::new(Shape::Wedge).budget(Budget::max(Colour::Red, 1).unwrap());
    assert!(Budget::max(Colour::Red, -1).is_err() && Budget::sensitivity(2).is_err());
    assert_matches!(budgeted.roc(&table), Err(Error::Budget { .. }));
    assert_matches!(
        budgeted.clone().minimize(Objective::Red).fit(&table),
        Err(Error::Budget { .. })
    );
    let paper = budgeted.algorithm(Algorithm::Paper);
    assert_matches!(paper.fit(&table), Err(Error::Unsupported { .. }));
    assert_matches!(Problem::new(Shape::Wedge).fit(&Table::new(7)), Err(Error::Features { .. }));
}
