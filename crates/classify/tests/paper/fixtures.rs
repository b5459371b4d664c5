//! Seeded point sets and problem builders.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redblue_classify::{Algorithm, Boundary, Colour, Objective, Points, Problem, Rational, Shape};

pub const ALGORITHMS: [Algorithm; 3] = [Algorithm::Paper, Algorithm::BruteForce, Algorithm::Search];

/// The twelve pairs of shape and objective.
pub fn list_problems() -> impl Iterator<Item = (Shape, Objective)> + Clone {
    Shape::ALL.iter().flat_map(|&shape| Objective::ALL.iter().map(move |&o| (shape, o)))
}

pub fn build_problem(algorithm: Algorithm, (shape, objective): (Shape, Objective)) -> Problem {
    Problem::new(shape).minimize(objective).boundary(Boundary::Lenient).algorithm(algorithm)
}

pub fn find_optimum(
    algorithm: Algorithm,
    problem: (Shape, Objective),
    points: &Points,
) -> Rational {
    let fit = build_problem(algorithm, problem).solve(points);
    let fit = fit.unwrap_or_else(|error| panic!("{algorithm}, {problem:?}: {error}\n{points:?}"));
    assert!(fit.is_optimal());
    assert_eq!(fit.algorithm(), algorithm);
    fit.cost().clone()
}

pub fn read_fixture(name: &str) -> String {
    let path = format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

#[derive(Clone, Copy, Debug)]
pub enum Distribution {
    /// Six-digit coordinates.
    Generic,
    /// Three or four values on each axis, giving many duplicates and coplanar points.
    Grid,
    /// `Grid` with weights.
    Weighted,
    /// `Weighted`, with some 17-digit weights.
    HeavyWeights,
    /// Tenths as floats, which are nearly but not exactly coplanar.
    Floats,
    /// Few values of x and y, so that many candidate planes are vertical.
    Vertical,
}

pub const DISTRIBUTIONS: [Distribution; 5] = [
    Distribution::Generic,
    Distribution::Grid,
    Distribution::Weighted,
    Distribution::Floats,
    Distribution::Vertical,
];

pub fn generate_points(distribution: Distribution, count: usize, seed: u64) -> Points {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let size = rng.random_range(3..=4);
    let blue_ratio = rng.random_range(0.25..0.75);
    let mut points = Points::new(3).unwrap();
    for _ in 0..count {
        let location = [0, 1, 2].map(|axis| match distribution {
            Distribution::Generic => rng.random_range(-999_999..=999_999).into(),
            Distribution::Grid | Distribution::Weighted | Distribution::HeavyWeights => {
                rng.random_range(0..size).into()
            }
            Distribution::Floats => {
                Rational::from_f64(0.7 + 0.1 * f64::from(rng.random_range(0..size))).unwrap()
            }
            Distribution::Vertical => rng.random_range(0..[2, 3, 50][axis]).into(),
        });
        let weight = match distribution {
            Distribution::Weighted => rng.random_range(1..10),
            Distribution::HeavyWeights => {
                [1, 2, 7, 12_345_678_901_234_567_i64][rng.random_range(0..4)]
            }
            _ => 1,
        };
        let colour = if rng.random_bool(blue_ratio) { Colour::Blue } else { Colour::Red };
        points.push_weighted(colour, &location, weight).unwrap();
    }
    points
}
