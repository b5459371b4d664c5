//! Compares halfspaces and slices on grids and lines with exhaustive enumeration.

use std::collections::BTreeSet;

use itertools::iproduct;
use rand::RngExt;
use redblue_classify::{Boundary, Colour, Objective, Points, Rational, Shape};

use crate::fixtures::{build_problem, list_problems, seed_rng};

/// The red and the blue weight at each point of the grid.
type GridWeights = Vec<[i64; 2]>;

/// 4 × 3 × 3 points. Slices need the four levels.
fn build_grid() -> Vec<[i64; 3]> {
    (0..36).map(|k| [k % 4, k / 4 % 3, k / 12]).collect()
}

/// Returns every order of the grid along a normal, as groups of ties. The cross product of two
/// differences has entries of at most 8, 12 and 12, and every cell contains a sum of three.
fn enumerate_orders() -> BTreeSet<Vec<Vec<usize>>> {
    let grid = build_grid();
    let mut orders = BTreeSet::new();
    for normal in iproduct!(0..=24, -36..=36, -36..=36).map(<[i64; 3]>::from) {
        let project = |&point: &usize| (0..3).map(|j| normal[j] * grid[point][j]).sum::<i64>();
        let mut points: Vec<usize> = (0..grid.len()).collect();
        points.sort_by_key(project);
        if normal != [0; 3] {
            orders.insert(
                points.chunk_by(|a, b| project(a) == project(b)).map(<[_]>::to_vec).collect(),
            );
        }
    }
    orders
}

/// Visits the `[red, blue]` outlier weights of each halfspace or slice along `order`.
fn enumerate_outliers(
    order: &[Vec<usize>],
    weights: &GridWeights,
    shape: Shape,
    boundary: Boundary,
    mut visit: impl FnMut([i64; 2]),
) {
    let mut prefix = vec![[0, 0]];
    for group in order {
        let last = prefix[prefix.len() - 1];
        prefix.push([0, 1].map(|colour| {
            last[colour] + group.iter().map(|&point| weights[point][colour]).sum::<i64>()
        }));
    }
    let count = order.len();
    for first in 0..=count {
        for end in
            (first..=count).filter(|&end| shape == Shape::Slice || first == 0 || end == count)
        {
            // A lenient plane lies on the first or the last group inside.
            let on_plane = match (boundary, shape) {
                (Boundary::Strict, _) => vec![[0, 0]],
                (_, Shape::Slice) => vec![[1, 1]],
                _ => [(end == count, [1, 0]), (first == 0, [0, 1])]
                    .into_iter()
                    .filter_map(|(is_possible, on_plane)| is_possible.then_some(on_plane))
                    .collect(),
            };
            for [at_first, at_last] in on_plane {
                let red =
                    prefix[end.saturating_sub(at_last)][0] - prefix[count.min(first + at_first)][0];
                visit([red.max(0), prefix[count][1] - (prefix[end][1] - prefix[first][1])]);
            }
        }
    }
}

#[test]
fn grid_halfspaces_and_slices_match_enumeration() {
    let orders = enumerate_orders();
    let mut rng = seed_rng(5);
    for max_weight in [1, 1, 3, 3, 1000, 1 << 55] {
        let mut weight = |probability: f64| {
            i64::from(rng.random_bool(probability)) * rng.random_range(1..=max_weight)
        };
        let weights: GridWeights = (0..36).map(|_| [weight(0.5), weight(0.6)]).collect();
        // A shear changes no optimum, but adds digits.
        let tables = [false, true].map(|is_sheared| build_points(&weights, is_sheared));
        for (shape, objective, boundary) in
            list_problems().filter(|p| matches!(p.0, Shape::Halfspace | Shape::Slice))
        {
            let mut expected = i64::MAX;
            for order in &orders {
                enumerate_outliers(order, &weights, shape, boundary, |[red, blue]| {
                    let forbidden = match objective {
                        Objective::Red => blue,
                        Objective::Blue => red,
                        _ => 0,
                    };
                    expected = if forbidden == 0 { expected.min(red + blue) } else { expected };
                });
            }
            for points in &tables {
                let fit = build_problem(shape, objective, boundary).solve(points).unwrap();
                assert!(fit.is_optimal());
                assert_eq!(
                    *fit.cost(),
                    Rational::from(expected),
                    "{shape:?} {objective:?} {boundary:?}"
                );
            }
        }
    }
}

fn build_points(weights: &GridWeights, is_sheared: bool) -> Points {
    let mut points = Points::new(3).unwrap();
    let large: Rational = "1.2345678901234567e30".parse().unwrap();
    for (point, weights) in build_grid().into_iter().zip(weights) {
        let [x, y, z] = point.map(Rational::from);
        let location = if is_sheared { [&x + &y * &large, &y + &z / &large, z] } else { [x, y, z] };
        for (colour, &weight) in
            [Colour::Red, Colour::Blue].into_iter().zip(weights).filter(|(_, w)| **w > 0)
        {
            points.push_weighted(colour, &location, Rational::from(weight)).unwrap();
        }
    }
    points
}

#[test]
fn low_order_weight_digits_affect_optimum() {
    let mut rng = seed_rng(6);
    let large: Rational = "1e20".parse().unwrap();
    for _ in 0..60 {
        // The search's bounds round away the extra weight.
        let rows: Vec<(bool, i64)> =
            (0..7).map(|_| (rng.random(), rng.random_range(0..100))).collect();
        let weight = |&(_, extra): &(bool, i64)| &large + Rational::from(extra);
        let mut points = Points::new(1).unwrap();
        for (x, row) in rows.iter().enumerate() {
            let colour = if row.0 { Colour::Blue } else { Colour::Red };
            points.push_weighted(colour, &[Rational::from(x)], weight(row)).unwrap();
        }
        for shape in [Shape::Halfspace, Shape::Slice, Shape::Wedge] {
            let ranges = (0..=7).flat_map(|first| (first..=7).map(move |end| first..end));
            let ranges = ranges
                .filter(|range| shape != Shape::Halfspace || range.start == 0 || range.end == 7);
            let cost = |range: std::ops::Range<usize>| {
                let outliers =
                    rows.iter().enumerate().filter(|(x, row)| range.contains(x) != row.0);
                outliers.map(|(_, row)| weight(row)).sum::<Rational>()
            };
            let fit =
                build_problem(shape, Objective::Total, Boundary::Strict).solve(&points).unwrap();
            assert_eq!(Some(fit.cost().clone()), ranges.map(cost).min());
        }
    }
}

#[test]
fn large_table_with_single_colour_sample_is_solved() {
    let mut points = Points::new(1).unwrap();
    for x in 0..17_000 {
        let colour = if [101, 5003].contains(&x) { Colour::Blue } else { Colour::Red };
        points.push(colour, &[Rational::from(x)]).unwrap();
    }
    for &boundary in Boundary::ALL {
        for (shape, reds) in [(Shape::Halfspace, 5002), (Shape::Slice, 4901)] {
            let fit = build_problem(shape, Objective::Red, boundary).solve(&points).unwrap();
            assert_eq!((fit.outliers().total(), fit.is_optimal()), (reds, true));
        }
    }
}
