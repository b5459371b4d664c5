//! Seeded point sets and problem builders.

use itertools::iproduct;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redblue_classify::{Algorithm, Boundary, Colour, Objective, Points, Problem, Rational};
use redblue_classify::{Shape, Table};
use serde_json::Value;

pub type Rows = Vec<(Colour, Vec<Rational>)>;

pub fn seed_rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Integer coordinates below `range`. Blue is more likely in a band, so every shape has outliers.
pub fn generate_rows(rng: &mut ChaCha8Rng, count: usize, dimension: usize, range: i64) -> Rows {
    let row = |_| {
        let location: Vec<i64> = (0..dimension).map(|_| rng.random_range(0..range)).collect();
        let is_in_slice =
            (1..3).contains(&(4 * location.iter().sum::<i64>() / (range * dimension as i64)));
        let colour = if is_in_slice == rng.random_bool(0.8) { Colour::Blue } else { Colour::Red };
        (colour, location.into_iter().map(Rational::from).collect())
    };
    (0..count).map(row).collect()
}

pub fn map_rows(rows: &Rows, map: impl Fn(&[Rational]) -> Vec<Rational>) -> Rows {
    rows.iter().map(|(colour, location)| (*colour, map(location))).collect()
}

pub fn read_fixture(name: &str) -> String {
    let path = format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

/// Parses one line of a JSON Lines fixture.
pub fn parse_case(line: &str) -> (Value, Rows) {
    let case: Value = serde_json::from_str(line).unwrap();
    let parse = |x: &Value| x.to_string().trim_matches('"').parse().unwrap();
    let mut rows = Rows::new();
    for colour in [Colour::Red, Colour::Blue] {
        for location in case[colour.to_string()].as_array().unwrap() {
            rows.push((colour, location.as_array().unwrap().iter().map(parse).collect()));
        }
    }
    (case, rows)
}

pub fn to_table(rows: &Rows) -> Table {
    let mut table = Table::new(rows[0].1.len());
    rows.iter().for_each(|(colour, location)| table.push(*colour, location).unwrap());
    table
}

pub fn to_points(rows: &Rows) -> Points {
    let mut points = Points::new(rows[0].1.len()).unwrap();
    rows.iter().for_each(|(colour, location)| points.push(*colour, location).unwrap());
    points
}

pub fn build_problem(shape: Shape, objective: Objective, boundary: Boundary) -> Problem {
    Problem::new(shape)
        .minimize(objective)
        .boundary(boundary)
        .algorithm(Algorithm::Search)
        .readable(false)
}

pub fn find_optimum(problem: &Problem, points: &Points) -> usize {
    let fit = problem.solve(points).unwrap();
    assert!(fit.is_optimal());
    fit.outliers().total()
}

pub fn list_problems() -> impl Iterator<Item = (Shape, Objective, Boundary)> {
    iproduct!(Shape::ALL, Objective::ALL, Boundary::ALL).map(|(&s, &o, &b)| (s, o, b))
}
