//! Proptest strategies, and conversions from generated rows and fixtures.

use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use redblue_classify::WeightType;
use redblue_classify::{
    Colour, Dataset, Fit, Label, Objective, Points, Problem, Rational, Shape, Table,
};

pub fn seeded_config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(6);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

#[derive(Clone, Debug)]
pub struct Row {
    pub colour: Colour,
    pub values: Vec<Rational>,
    pub weight: Rational,
}

pub fn parse_number(text: &str) -> Rational {
    text.parse().unwrap()
}

/// Generates rows on a coarse grid, where values tie, or on a fine one.
pub fn rows(width: usize, row_count: Range<usize>) -> impl Strategy<Value = Vec<Row>> + use<> {
    select(&[1, 3, 1000]).prop_flat_map(move |max_magnitude: i64| {
        let value =
            (-max_magnitude..=max_magnitude).prop_map(|tenths| Rational::from_decimal(tenths, -1));
        let row = (select(&[Colour::Red, Colour::Blue]), prop::collection::vec(value, width))
            .prop_map(|(colour, values)| Row { colour, values, weight: Rational::ONE });
        prop::collection::vec(row, row_count.clone())
    })
}

pub fn low_dimensional_rows(row_count: Range<usize>) -> impl Strategy<Value = Vec<Row>> {
    select(&[1, 2, 3, 3]).prop_flat_map(move |width| rows(width, row_count.clone()))
}

/// Gives each of `rows` a weight drawn from `weights`.
pub fn weighted(
    rows: impl Strategy<Value = Vec<Row>>,
    weights: &'static [&'static str],
) -> impl Strategy<Value = Vec<Row>> {
    rows.prop_flat_map(move |rows| {
        let weighted_row = |row: Row| {
            select(weights).prop_map(move |text| Row { weight: parse_number(text), ..row.clone() })
        };
        rows.into_iter().map(weighted_row).collect::<Vec<_>>()
    })
}

pub fn problems() -> impl Strategy<Value = Problem> {
    let objectives = &[Objective::Total, Objective::Total, Objective::Red, Objective::Blue];
    (select(Shape::ALL), select(objectives))
        .prop_map(|(shape, objective)| Problem::new(shape).minimize(objective))
}

pub fn to_table(rows: &[Row]) -> Table {
    let mut table = Table::new(rows[0].values.len());
    for row in rows {
        table.push_weighted(row.colour, &row.values, row.weight.clone()).unwrap();
    }
    table.with_weight_type(WeightType::Sampling).unwrap()
}

/// Builds a table with one feature.
pub fn build_1d_table(blue: &[i32], red: &[i32]) -> Table {
    let to_rows = |values: &[i32]| Vec::from_iter(values.iter().map(|&x| [f64::from(x)]));
    Table::from_f64(&to_rows(blue), &to_rows(red)).unwrap()
}

/// Recolours `rows` so that `inside` becomes blue.
pub fn recolour_as_blue(inside: Colour, rows: &[Row]) -> Vec<Row> {
    let recolour = |row: &Row| if row.colour == inside { Colour::Blue } else { Colour::Red };
    rows.iter().map(|row| Row { colour: recolour(row), ..row.clone() }).collect()
}

/// Builds a dataset with one feature, where `counts[x]` is the number of red and blue rows at `x`.
pub fn build_dataset_from_counts(counts: &[(usize, usize)]) -> Dataset {
    let rows = counts.iter().enumerate().flat_map(|(x, &(red, blue))| {
        [vec![("red", [x as f64]); red], vec![("blue", [x as f64]); blue]].concat()
    });
    Dataset::from_f64(["x"], Label::new("class", "blue"), rows).unwrap()
}

pub fn to_dataset(rows: &[Row]) -> Dataset {
    let names = (0..rows[0].values.len()).map(|index| index.to_string());
    Dataset::new(to_table(rows), names, Label::new("class", "blue")).unwrap()
}

pub fn halfspace_problem() -> Problem {
    Problem::new(Shape::Halfspace)
}

pub fn to_points(rows: &[Row]) -> Points {
    to_table(rows).points(&Vec::from_iter(0..rows[0].values.len())).unwrap()
}

pub fn solve_optimally(problem: &Problem, rows: &[Row]) -> Fit {
    let fit = problem.solve(&to_points(rows)).unwrap();
    assert!(fit.is_optimal());
    fit
}

/// Loads the rows of a fixture that have no missing value. Column indices start at 0.
pub fn load_fixture(
    name: &str,
    label_column: usize,
    blue_label: &str,
    feature_columns: &[usize],
) -> Vec<Row> {
    let path = format!("{}/../../fixtures/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    let parse_row = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        let values = feature_columns
            .iter()
            .map(|&column| cells[column].parse().ok())
            .collect::<Option<_>>()?;
        let colour = if cells[label_column] == blue_label { Colour::Blue } else { Colour::Red };
        (!matches!(cells[label_column], "" | "NA")).then_some(Row {
            colour,
            values,
            weight: Rational::ONE,
        })
    };
    std::fs::read_to_string(path).unwrap().lines().skip(1).filter_map(parse_row).collect()
}
