//! Seeded point sets of two overlapping classes, with the column types of real tables.

use geom_exact::{Grid, Rational};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Colour, Control, CostBudget, Deadline, Integer, PointSet};

/// A row's colour, coordinates and cost.
pub(crate) type Row = (Colour, Vec<Rational>, Integer);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ColumnType {
    Continuous,
    Binary,
    Ordinal,
    /// Two continuous columns, then binary and ordinal ones alternately.
    Mixed,
    /// Two continuous columns, then their product and squares.
    Polynomial,
    /// Mostly zero, and otherwise of 17 digits.
    Sparse,
    /// Four 17-digit levels of very different magnitudes. Neither floats nor residues prove their ties.
    WideRange,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum WeightType {
    Equal,
    Small,
    /// Too large for a 64-bit bound.
    Large,
}

/// Returns the value of `feature`, derived from six Gaussian `values`.
fn derive_value(column_type: ColumnType, values: [f64; 6], feature: usize) -> f64 {
    let value = values[feature];
    let to_hundredths = |value: f64| (100.0 * value).round();
    let [x, y] = [values[0], values[1]].map(to_hundredths);
    match column_type {
        ColumnType::Continuous => to_hundredths(value),
        ColumnType::Binary => f64::from(value > 0.4),
        ColumnType::Ordinal => value.round().clamp(-1.0, 2.0),
        ColumnType::Mixed if feature < 2 => to_hundredths(value),
        ColumnType::Mixed => {
            derive_value([ColumnType::Binary, ColumnType::Ordinal][feature % 2], values, feature)
        }
        ColumnType::Polynomial => [x, y, x * y, x * x, y * y, to_hundredths(value)][feature],
        ColumnType::Sparse => (value - 0.5).max(0.0),
        ColumnType::WideRange => {
            [1e-9 / 3.0, 1.0 / 7.0, 0.9, 1e8 / 9.0][value.round().clamp(0.0, 3.0) as usize]
        }
    }
}

/// Approximates a standard normal variate by the Irwin-Hall distribution.
pub(crate) fn sample_normal(rng: &mut ChaCha8Rng) -> f64 {
    (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0
}

/// Returns the shortest decimal that rounds to `value`.
pub(crate) fn to_decimal(value: f64) -> Rational {
    format!("{value:e}").parse().unwrap()
}

pub(crate) fn generate_rows(
    seed: u64,
    row_count: usize,
    dimension: usize,
    column_type: ColumnType,
    weight_type: WeightType,
) -> Vec<Row> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let generate_row = |_| {
        let is_blue = rng.random_bool(0.5);
        // Blue has the lower variance, so that a second plane lowers the cost.
        let (mean, std_dev) = if is_blue { (0.7, 0.6) } else { (0.0, 1.3) };
        let values = [(); 6].map(|()| mean + std_dev * sample_normal(&mut rng));
        let coordinate = |feature| to_decimal(derive_value(column_type, values, feature));
        let weight = match weight_type {
            WeightType::Equal => 1,
            WeightType::Small => rng.random_range(1..6),
            WeightType::Large => rng.random_range(1 << 68..1_i128 << 70),
        };
        let colour = if is_blue { Colour::Blue } else { Colour::Red };
        (colour, (0..dimension).map(coordinate).collect(), weight.into())
    };
    (0..row_count).map(generate_row).collect()
}

/// Scales each column of `rows` to integers.
pub(crate) fn to_point_set(rows: &[Row]) -> PointSet {
    let dimension = rows[0].1.len();
    let grids =
        Vec::from_iter((0..dimension).map(|j| Grid::from_values(rows.iter().map(|row| &row.1[j]))));
    let scale_row = |(colour, values, cost): &Row| {
        let coordinates = grids.iter().zip(values).map(|(grid, value)| grid.count_steps(value));
        (*colour, coordinates.collect(), cost.clone())
    };
    PointSet::new(dimension, rows.iter().map(scale_row)).unwrap()
}

/// Returns a budget of just over 10% of the cost of `colour`.
pub(crate) fn make_budget(points: &PointSet, colour: Colour) -> CostBudget {
    CostBudget { colour, max_cost: points.total_cost(colour) / Integer::from(10) + Integer::ONE }
}

/// Returns a control with no time limit and 4 GiB of memory.
pub(crate) fn make_control(points: &PointSet) -> Control {
    Control::new(Deadline::default(), 4 << 30, points.len())
}
