//! ROC curves on one feature, on tables too large to enumerate, and after a timeout.

use std::collections::BTreeMap;
use std::time::Duration;

use rand::RngExt;
use redblue_classify::{Boundary, Budget, Cancel, Colour, Curve, Fit, Problem, Rational, Rule};
use redblue_classify::{Shape, Sign, Table};

use crate::fixtures::{generate_rows, seed_rng, to_table};

fn get_weights(fit: &Fit<Rule>) -> [Rational; 2] {
    [Colour::Red, Colour::Blue].map(|colour| fit.outlier_weight(colour).clone())
}

/// Returns `(colour, x, weight)` rows. Blue is more likely where `slope * x` is high.
fn generate_column(
    count: usize,
    range: i64,
    slope: i64,
    max_weight: i64,
) -> Vec<(Colour, i64, i64)> {
    let mut rng = seed_rng(range as u64);
    let row = |_| {
        let x = rng.random_range(0..range);
        let is_blue = slope * (x + rng.random_range(-range..=range)) > slope * range / 2;
        (if is_blue { Colour::Blue } else { Colour::Red }, x, rng.random_range(1..=max_weight))
    };
    (0..count).map(row).collect()
}

fn column_to_table(column: &[(Colour, i64, i64)]) -> Table {
    let mut table = Table::new(1);
    for &(colour, x, weight) in column {
        table.push_weighted(colour, &[Rational::from_decimal(x, -3)], weight).unwrap();
    }
    table
}

/// Returns the Pareto front of all thresholds in both directions.
fn compute_curve_by_sorting(
    column: &[(Colour, i64, i64)],
    boundary: Boundary,
) -> Vec<[Rational; 2]> {
    let mut points = Vec::new();
    for direction in [1, -1] {
        let mut levels = BTreeMap::<i64, [i64; 2]>::new();
        for &(colour, x, weight) in column {
            levels.entry(direction * x).or_default()[colour] += weight;
        }
        let mut outliers = [levels.values().map(|level| level[0]).sum::<i64>(), 0];
        points.push(outliers);
        for [red, blue] in levels.into_values() {
            outliers[0] -= red;
            points.extend((boundary == Boundary::Lenient).then_some(outliers));
            outliers[1] += blue;
            points.push(outliers);
        }
    }
    points.sort_unstable();
    points.dedup_by(|point, kept| point[1] >= kept[1]);
    points.into_iter().map(|point| point.map(Rational::from)).collect()
}

/// Recounts about 20 of the curve's rules.
fn assert_counts(curve: &Curve, table: &Table) {
    for fit in curve.fits().iter().step_by(curve.fits().len() / 20 + 1) {
        let outliers = [(Colour::Red, Sign::Positive), (Colour::Blue, Sign::Negative)].map(
            |(colour, side)| {
                let outliers = table
                    .iter()
                    .filter(|row| row.0 == colour && fit.rule().side(row.1) == Ok(side));
                outliers.map(|row| row.2.clone()).sum::<Rational>()
            },
        );
        assert_eq!(outliers, get_weights(fit));
    }
}

#[test]
fn single_feature_curve_is_complete_without_search() {
    let cancel = Cancel::new();
    cancel.cancel();
    let sizes = [(0, 5), (1, 5), (9, 1), (40, 2), (300, 30), (19_000, 1_000_000)];
    for (count, range) in sizes {
        for (slope, max_weight) in [(1, 1), (-1, 9)] {
            let column = generate_column(count, range, slope, max_weight);
            let table = column_to_table(&column);
            for &boundary in Boundary::ALL {
                let problem = Problem::new(Shape::Halfspace).boundary(boundary);
                let curve = problem.cancel_with(cancel.clone()).roc(&table).unwrap();
                assert!(curve.is_complete() && curve.fits().iter().all(Fit::is_optimal));
                let points = Vec::from_iter(curve.fits().iter().map(get_weights));
                assert_eq!(
                    points,
                    compute_curve_by_sorting(&column, boundary),
                    "{count} {boundary}"
                );
                assert_counts(&curve, &table);
            }
        }
    }
}

#[test]
fn curve_rule_equals_fit_at_same_budget() {
    let table = column_to_table(&generate_column(150, 400, 1, 1));
    let problem = Problem::new(Shape::Halfspace);
    let curve = problem.roc(&table).unwrap();
    for point in &curve.fits()[2..curve.fits().len() - 2] {
        let budget = Budget::max(Colour::Red, point.outliers().red).unwrap();
        assert_eq!(*point, problem.clone().budget(budget).fit(&table).unwrap());
    }
}

#[test]
fn zero_time_limit_gives_halfspace_thresholds() {
    let table = to_table(&generate_rows(&mut seed_rng(4), 3000, 2, 1000));
    for &shape in Shape::ALL {
        let curve = Problem::new(shape).time_limit(Duration::ZERO).roc(&table).unwrap();
        let fits = curve.fits();
        assert!(fits.len() > 100 && !curve.is_complete() && !fits.iter().any(Fit::is_optimal));
        assert!(fits.iter().all(|fit| fit.rule().shape() == shape));
        assert_eq!((fits[0].outliers().red, fits[fits.len() - 1].outliers().blue), (0, 0));
        assert_counts(&curve, &table);
    }
}

#[test]
fn time_limited_curve_is_valid_and_deterministic_if_complete() {
    let table = to_table(&generate_rows(&mut seed_rng(4), 36, 2, 1000));
    for (&shape, &boundary) in Shape::ALL.iter().zip(Boundary::ALL.iter().cycle()) {
        let problem = Problem::new(shape).boundary(boundary);
        let complete = problem.roc(&table).unwrap();
        for milliseconds in [3, 20, 100, 600_000] {
            let limit = Duration::from_millis(milliseconds);
            let curve = problem.clone().time_limit(limit).roc(&table).unwrap();
            assert_counts(&curve, &table);
            assert!(!curve.is_complete() || curve == complete, "{shape} in {limit:?}");
            for fit in curve.fits() {
                let best = complete
                    .fits()
                    .iter()
                    .rfind(|best| get_weights(best)[0] <= get_weights(fit)[0])
                    .unwrap();
                assert!(fit.lower_bound() <= best.cost() && best.cost() <= fit.cost());
            }
        }
    }
}

/// Returns the Pareto front of all intervals between two values of `column`, and of the empty one.
fn enumerate_intervals(column: &[(Colour, i64, i64)], boundary: Boundary) -> Vec<[Rational; 2]> {
    let compute_outliers = |low: i64, high: i64| {
        let mut outliers = [0; 2];
        for &(colour, x, weight) in column {
            let is_on_plane = boundary == Boundary::Lenient && (x == low || x == high);
            if !is_on_plane && (low..=high).contains(&x) == (colour == Colour::Red) {
                outliers[colour] += weight;
            }
        }
        outliers
    };
    let values = column.iter().map(|row| row.1).chain([-1]);
    let intervals = itertools::iproduct!(values.clone(), values).filter(|(low, high)| low <= high);
    let mut points = Vec::from_iter(intervals.map(|(low, high)| compute_outliers(low, high)));
    points.sort_unstable();
    points.dedup_by(|point, kept| point[1] >= kept[1]);
    points.into_iter().map(|point| point.map(Rational::from)).collect()
}

#[test]
fn single_feature_slice_curve_matches_enumeration() {
    for (count, range) in [(0, 5), (1, 5), (9, 1), (40, 2), (90, 12), (150, 1000)] {
        for (slope, max_weight) in [(1, 1), (-1, 9), (1, 1 << 50)] {
            let column = generate_column(count, range, slope, max_weight);
            let table = column_to_table(&column);
            for &boundary in Boundary::ALL {
                let curve = Problem::new(Shape::Slice).boundary(boundary).roc(&table).unwrap();
                assert!(curve.is_complete() && curve.fits().iter().all(Fit::is_optimal));
                let points = Vec::from_iter(curve.fits().iter().map(get_weights));
                assert_eq!(points, enumerate_intervals(&column, boundary), "{count} {boundary}");
                assert_counts(&curve, &table);
            }
        }
    }
}

/// With alternating colours, no interval is pruned until it is evaluated.
#[test]
fn stopped_single_feature_slice_curve_claims_no_proof() {
    let colour = |x: i64| [Colour::Red, Colour::Blue][x as usize % 2];
    let table = column_to_table(&Vec::from_iter((0..2000).map(|x| (colour(x), x, 1))));
    let curve = Problem::new(Shape::Slice).time_limit(Duration::ZERO).roc(&table).unwrap();
    let fits = curve.fits();
    assert!(fits.len() > 20 && !curve.is_complete() && !fits.iter().any(Fit::is_optimal));
    assert_eq!((fits[0].outliers().red, fits[fits.len() - 1].outliers().blue), (0, 0));
    assert_counts(&curve, &table);
}

/// A point is the optimum under every budget from its own red weight to just below the next point's.
#[test]
fn curve_matches_optima_under_budgets() {
    let halfspace = || Problem::new(Shape::Halfspace);
    // The problem, the row count, the dimension, the number of values, and the maximum weight.
    let cases = [
        (halfspace(), 400, 2, 100_000, 1),
        (halfspace(), 150, 2, 12, 5000),
        (halfspace(), 200, 3, 1000, 3),
        (halfspace(), 250, 3, 5, 1),
        (halfspace().boundary(Boundary::Lenient), 150, 3, 8, 2),
        (halfspace().rising([0]).falling([2]), 200, 3, 40, 1),
        (halfspace(), 90, 4, 1000, 1),
        (halfspace().rising([1]), 150, 4, 3, 4),
        (Problem::new(Shape::Slice), 200, 2, 1000, 1),
        (Problem::new(Shape::Slice).boundary(Boundary::Lenient), 120, 2, 15, 3),
        (Problem::new(Shape::Slice), 80, 3, 6, 2),
    ];
    for (seed, (problem, row_count, dimension, range, max_weight)) in (0..).zip(cases) {
        let mut rng = seed_rng(seed);
        let mut table = Table::new(dimension);
        for (colour, values) in generate_rows(&mut rng, row_count, dimension, range) {
            table.push_weighted(colour, &values, rng.random_range(1..=max_weight)).unwrap();
        }
        let problem = problem.readable(false);
        let curve = problem.roc(&table).unwrap();
        assert!(curve.is_complete() && curve.fits().iter().all(Fit::is_optimal));
        assert_counts(&curve, &table);
        for [point, next] in curve.fits().array_windows() {
            let max_weight = next.outlier_weight(Colour::Red) - Rational::ONE;
            let budget = Budget::max(Colour::Red, max_weight).unwrap();
            let fit = problem.clone().budget(budget).fit(&table).unwrap();
            assert_eq!(get_weights(&fit), get_weights(point), "seed {seed}");
        }
        let portable = problem.threads(3).vector_instructions(false);
        assert_eq!(portable.time_limit(Duration::from_secs(600)).roc(&table).unwrap(), curve);
    }
}

#[test]
fn stopped_halfspace_curve_has_endpoints_and_valid_bounds() {
    let table = to_table(&generate_rows(&mut seed_rng(5), 600, 3, 1000));
    let problem = Problem::new(Shape::Halfspace).readable(false);
    let complete = problem.roc(&table).unwrap();
    for milliseconds in [1, 10, 30, 100] {
        let limit = Duration::from_millis(milliseconds);
        let curve = problem.clone().time_limit(limit).roc(&table).unwrap();
        let fits = curve.fits();
        assert_eq!((fits[0].outliers().red, fits[fits.len() - 1].outliers().blue), (0, 0));
        assert_counts(&curve, &table);
        for fit in fits {
            let is_within_budget = |best: &&Fit<Rule>| best.outliers().red <= fit.outliers().red;
            let best = complete.fits().iter().rfind(is_within_budget).unwrap();
            assert!(fit.lower_bound() <= best.cost() && best.cost() <= fit.cost());
            assert!(!fit.is_optimal() || fit.outliers() == best.outliers());
        }
    }
}

#[test]
fn cancelled_curve_of_a_large_table_has_interior_points() {
    let table = to_table(&generate_rows(&mut seed_rng(5), 30_000, 3, 1000));
    let cancel = Cancel::new();
    let problem = Problem::new(Shape::Halfspace).cancel_with(cancel.clone());
    let curve = problem.on_progress(move |_| cancel.cancel()).roc(&table).unwrap();
    assert!(!curve.is_complete());
    assert!(curve.fits().len() > 20, "{} points", curve.fits().len());
}
