//! The counterexamples of `docs/algorithms.md`, and degenerate input.

use std::assert_matches;

use redblue_classify::{Algorithm, Colour, Error, Integer, Objective, Points, Rational, Shape};

use crate::fixtures::{ALGORITHMS, build_problem, find_optimum, list_problems};

fn to_points(blue: &[[i64; 3]], red: &[[i64; 3]]) -> Points {
    Points::from_exact(blue, red).unwrap()
}

#[track_caller]
fn assert_optimum(problem: (Shape, Objective), set: &Points, expected: i64) {
    for algorithm in ALGORITHMS {
        let actual = find_optimum(algorithm, problem, set);
        assert_eq!(actual, expected.into(), "{algorithm}, {problem:?}");
    }
}

#[test]
fn coplanar_sets_have_no_outliers() {
    let line = [[0, 0, 0], [0, 0, 2], [0, 0, 4]];
    let square = [[0, 0, 0], [1, 1, 1], [1, 1, 0], [0, 0, 1]];
    let sets = [
        to_points(&[], &[]),
        to_points(&line, &[]),
        to_points(&[], &square),
        to_points(&line[..1], &line[..1]),
        to_points(&line[..1], &[[0, 0, 1]]),
        to_points(&line[..2], &[[0, 0, 1]]),
        to_points(&line, &[[0, 0, 1], [0, 0, 3]]),
        to_points(&square[..2], &square[2..]),
    ];
    for set in &sets {
        list_problems().for_each(|problem| assert_optimum(problem, set, 0));
    }
}

#[test]
fn both_orientations_are_tried() {
    let lower = [[0, 0, 0], [3, 0, 0], [0, 3, 0], [1, 1, -1]];
    let upper = [[1, 1, 1]];
    for &objective in Objective::ALL {
        assert_optimum((Shape::Halfspace, objective), &to_points(&lower, &upper), 0);
        assert_optimum((Shape::Halfspace, objective), &to_points(&upper, &lower), 0);
    }
}

#[test]
fn vertical_optimum_is_found() {
    let blue = [[0, 0, 0], [0, 1, 1], [1, 0, 0]];
    let set = to_points(&blue, &[[0, 1, 0], [0, 0, 1]]);
    for &objective in Objective::ALL {
        assert_optimum((Shape::Halfspace, objective), &set, 0);
        let fit =
            build_problem(Algorithm::Paper, (Shape::Halfspace, objective)).solve(&set).unwrap();
        assert!(fit.region().planes()[0].normal()[2].is_zero());
    }
}

#[test]
fn perturbation_changes_optimum() {
    let blue = [[0, 0, 0], [400, 0, 0], [0, 400, 0], [0, 0, 400]];
    assert_optimum((Shape::Halfspace, Objective::Red), &to_points(&blue, &[[100, 100, 0]]), 0);
    assert_optimum((Shape::Halfspace, Objective::Red), &to_points(&blue, &[[100, 100, 1]]), 1);
}

#[test]
fn red_inside_blue_hull_is_an_outlier() {
    let set = to_points(&[[0, 0, 0], [4, 0, 0], [0, 4, 0], [0, 0, 4]], &[[1, 1, 1]]);
    for shape in [Shape::Halfspace, Shape::Slice, Shape::Wedge] {
        assert_optimum((shape, Objective::Red), &set, 1);
    }
}

#[test]
fn huge_weights_work_in_brute_force_but_not_paper() {
    let huge = Rational::from(Integer::from(10).pow(40));
    let mut set = to_points(&[[0, 0, 0], [4, 0, 0], [0, 4, 0], [0, 0, 4]], &[]);
    set.push_weighted(Colour::Red, &[1, 1, 1].map(Rational::from), huge.clone()).unwrap();
    let problem = (Shape::Wedge, Objective::Red);
    assert_eq!(find_optimum(Algorithm::BruteForce, problem, &set), huge);
    let result = build_problem(Algorithm::Paper, problem).solve(&set);
    assert_matches!(result, Err(Error::Unsupported { .. }));
}
