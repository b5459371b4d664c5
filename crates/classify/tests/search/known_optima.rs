//! Compares the search with independently computed optima.

use itertools::iproduct;
use rand::RngExt;
use redblue_classify::{Boundary, Colour, Objective, Points, Shape};

use crate::fixtures::*;

#[test]
fn small_cases_match_known_optima() {
    for (case, rows) in read_fixture("small.jsonl").lines().map(parse_case) {
        let points = if rows.is_empty() { Points::new(3).unwrap() } else { to_points(&rows) };
        for (shape, objective, boundary) in list_problems() {
            let expected = &case[boundary.name()][shape.name()][objective.name()];
            let actual = find_optimum(&build_problem(shape, objective, boundary), &points);
            assert_eq!(*expected, actual, "{} {shape} {objective} {boundary}", case["name"]);
        }
    }
}

#[test]
fn empty_and_single_colour_sets_have_no_outliers() {
    let locations = [[1, 2], [3, 4], [0, 9]];
    for (blue, red) in [(&locations[..0], &locations[..0]), (&locations, &[]), (&[], &locations)] {
        let points = Points::from_exact(blue, red).unwrap();
        for (shape, objective, boundary) in list_problems() {
            assert_eq!(find_optimum(&build_problem(shape, objective, boundary), &points), 0);
        }
    }
}

#[test]
fn versicolor_has_34_outliers_for_a_halfspace_and_2_for_a_slice() {
    let row = |line: &str| {
        let colour = if line.ends_with("versicolor") { Colour::Blue } else { Colour::Red };
        (colour, line.split(',').take(3).map(|x| x.parse().unwrap()).collect())
    };
    let points = to_points(&read_fixture("iris.csv").lines().skip(1).map(row).collect());
    let solve =
        |&shape| find_optimum(&build_problem(shape, Objective::Total, Boundary::Strict), &points);
    assert_eq!(Vec::from_iter(Shape::ALL.iter().map(solve)), [34, 2, 2, 2]);
}

/// Tries every pair of thresholds. The coordinates of `rows` must be even.
fn brute_force_1d(
    rows: &[(Colour, i64)],
    (shape, objective, boundary): (Shape, Objective, Boundary),
) -> usize {
    let thresholds = (-1..24).filter(|t| boundary == Boundary::Lenient || t % 2 != 0);
    let planes: Vec<(i64, i64)> = thresholds.flat_map(|t| [(1, t), (-1, t)]).collect();
    let count = |&(a, s): &(i64, i64), &(b, t): &(i64, i64)| {
        let value = |x: i64| match shape {
            Shape::Halfspace => a * (x - s),
            Shape::Diwedge => a * (x - s) * b * (x - t),
            _ => (a * (x - s)).min(b * (x - t)),
        };
        let red = rows.iter().filter(|&&(colour, x)| colour == Colour::Red && value(x) > 0).count();
        let blue =
            rows.iter().filter(|&&(colour, x)| colour == Colour::Blue && value(x) < 0).count();
        let is_infeasible =
            (objective == Objective::Red && blue > 0) || (objective == Objective::Blue && red > 0);
        (!is_infeasible).then_some(red + blue)
    };
    iproduct!(&planes, &planes).filter_map(|(first, second)| count(first, second)).min().unwrap()
}

#[test]
fn single_feature_matches_brute_force() {
    let mut rng = seed_rng(1);
    for _ in 0..20 {
        let colour = |blue: bool| if blue { Colour::Blue } else { Colour::Red };
        let line: Vec<_> =
            (0..25).map(|_| (colour(rng.random()), 2 * rng.random_range(0..12))).collect();
        let points = to_points(&line.iter().map(|&(colour, x)| (colour, vec![x.into()])).collect());
        for problem @ (shape, objective, boundary) in list_problems() {
            let actual = find_optimum(&build_problem(shape, objective, boundary), &points);
            assert_eq!(actual, brute_force_1d(&line, problem));
        }
    }
}
