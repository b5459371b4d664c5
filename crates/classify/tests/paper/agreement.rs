use itertools::{Itertools, iproduct};
use rayon::prelude::*;
use redblue_classify::{Algorithm, Boundary, Colour, Objective, Points, Problem, Rational, Shape};
use serde_json::Value;

use crate::fixtures::{ALGORITHMS, DISTRIBUTIONS, Distribution, build_problem, find_optimum};
use crate::fixtures::{generate_points, list_problems, read_fixture};

/// For shapes with two planes.
const MAX_BRUTE_FORCE_POINTS: usize = 12;
const FAST_ALGORITHMS: [Algorithm; 2] = [Algorithm::Paper, Algorithm::Search];

/// Solves every `step`-th known case, with its points transformed by `map`.
fn assert_known_optima(step: usize, map: impl Fn([i64; 3]) -> [Rational; 3]) {
    let text = read_fixture("small.jsonl");
    assert!(text.lines().count() > 200);
    for line in text.lines().step_by(step) {
        let case: Value = serde_json::from_str(line).unwrap();
        let [blue, red] = ["blue", "red"].map(|colour| {
            let points: Vec<[i64; 3]> = serde_json::from_value(case[colour].clone()).unwrap();
            points.into_iter().map(&map).collect::<Vec<_>>()
        });
        let points = Points::from_exact(&blue, &red).unwrap();
        for problem @ (shape, objective) in list_problems() {
            let expected = case["lenient"][shape.name()][objective.name()].as_i64().unwrap();
            let is_fast = shape == Shape::Halfspace || points.len() <= MAX_BRUTE_FORCE_POINTS;
            for algorithm in
                [Algorithm::Paper].into_iter().chain(is_fast.then_some(Algorithm::BruteForce))
            {
                let actual = find_optimum(algorithm, problem, &points);
                assert_eq!(actual, expected.into(), "{}, {algorithm}, {problem:?}", case["name"]);
            }
        }
    }
}

#[test]
fn paper_and_brute_force_match_known_optima() {
    assert_known_optima(1, |point| point.map(Rational::from));
}

#[test]
fn optima_are_invariant_under_17_digit_affine_map() {
    let matrix: [[Rational; 4]; 3] = [
        ["0.31415926535897932", "0.5", "0", "1600000000.75"],
        ["0.0000042", "-0.000027182818284590452", "0", "8"],
        ["-3", "6.5", "14142.135623730951", "0.3"],
    ]
    .map(|row| row.map(|entry| entry.parse().unwrap()));
    assert_known_optima(7, |point| {
        let [x, y, z] = point.map(Rational::from);
        matrix.each_ref().map(|[a, b, c, d]| a * &x + b * &y + c * &z + d)
    });
}

/// Returns the optimum.
fn assert_agree(
    algorithms: &[Algorithm],
    problem: (Shape, Objective),
    points: &Points,
) -> Rational {
    let optima = algorithms.iter().map(|&algorithm| find_optimum(algorithm, problem, points));
    optima.dedup().exactly_one().unwrap_or_else(|_| panic!("{problem:?}, {points:?}"))
}

#[test]
fn algorithms_agree_on_random_sets() {
    let set_count = std::env::var("REDBLUE_RANDOM_SETS").map_or(45, |count| count.parse().unwrap());
    let count_nonzero_optima = |seed: usize| {
        let distribution = DISTRIBUTIONS[seed % DISTRIBUTIONS.len()];
        let points = generate_points(distribution, 5 + seed % 9, seed as u64);
        list_problems().filter(|&p| !assert_agree(&ALGORITHMS, p, &points).is_zero()).count()
    };
    assert!((0..set_count).into_par_iter().map(count_nonzero_optima).sum::<usize>() > set_count);
}

#[test]
fn algorithms_agree_on_17_digit_weights() {
    for (seed, problem) in iproduct!(0..8, list_problems()) {
        assert_agree(&ALGORITHMS, problem, &generate_points(Distribution::HeavyWeights, 13, seed));
    }
}

#[test]
fn paper_and_search_agree_on_18_points() {
    for ((seed, distribution), problem) in iproduct!((0..).zip(DISTRIBUTIONS), list_problems()) {
        assert_agree(&FAST_ALGORITHMS, problem, &generate_points(distribution, 18, seed));
    }
}

/// Versicolor against the rest, on the first three columns of evenly spaced rows.
fn load_iris(row_count: usize) -> Points {
    let text = read_fixture("iris.csv");
    let lines: Vec<&str> = text.lines().skip(1).collect();
    let mut points = Points::new(3).unwrap();
    for line in (0..row_count).map(|row| lines[row * lines.len() / row_count]) {
        let location: Vec<Rational> = line.split(',').take(3).map(|x| x.parse().unwrap()).collect();
        let colour = if line.ends_with("versicolor") { Colour::Blue } else { Colour::Red };
        points.push(colour, &location).unwrap();
    }
    points
}

#[test]
fn paper_and_search_agree_on_iris() {
    for problem @ (shape, objective) in list_problems() {
        let is_fast =
            shape == Shape::Halfspace || (shape == Shape::Slice && objective != Objective::Total);
        assert_agree(&FAST_ALGORITHMS, problem, &load_iris(if is_fast { 150 } else { 40 }));
    }
}

#[test]
fn region_is_independent_of_thread_count() {
    for (seed, distribution) in (10..).zip(DISTRIBUTIONS) {
        let points = generate_points(distribution, 18, seed);
        for problem in list_problems() {
            let [one, three] = [1, 3].map(|threads| {
                build_problem(Algorithm::Paper, problem).threads(threads).solve(&points).unwrap()
            });
            assert_eq!(
                one.region().planes(),
                three.region().planes(),
                "{distribution:?}, {problem:?}"
            );
        }
    }
}

#[test]
fn auto_selects_paper_only_for_small_lenient_problems() {
    let get_algorithm = |boundary, rows| {
        let problem = Problem::new(Shape::Wedge).boundary(boundary);
        problem.solve(&load_iris(rows)).unwrap().algorithm()
    };
    assert_eq!(get_algorithm(Boundary::Lenient, 10), Algorithm::Paper);
    assert_eq!(
        [get_algorithm(Boundary::Lenient, 40), get_algorithm(Boundary::Strict, 10)],
        [Algorithm::Search; 2]
    );
}
