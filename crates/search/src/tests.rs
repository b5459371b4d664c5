//! No column type makes the search much slower. The tests limit work units, which are deterministic.

use std::sync::Arc;

use geom_exact::Grid;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Boundary::{Lenient, Strict};
use crate::Objective::Total;
use crate::test_data::*;
use crate::{Boundary, Colour, Control, CostBudget, Error, Integer, IntegerVec, Objective};
use crate::{PointSet, Shape, Sign, SolveOptions, Task, solve};

/// Maps three Gaussian values, the row's index and a uniform variate to the row's coordinates.
type Transform = fn([f64; 3], usize, f64) -> [f64; 3];

fn round_to_thousandths(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

fn binarize(value: f64) -> f64 {
    f64::from(value > 0.5)
}

const CONTINUOUS: Transform = |values, _, _| values.map(round_to_thousandths);
const TWO_BINARY: Transform = |[x, y, z], _, _| [round_to_thousandths(x), binarize(y), binarize(z)];

fn generate_points(transform: Transform, row_count: usize, is_weighted: bool) -> PointSet {
    let mut rng = ChaCha8Rng::seed_from_u64(12);
    let mut rows = Vec::new();
    for index in 0..row_count {
        let is_blue = rng.random_bool(0.5);
        let values = [(); 3].map(|()| sample_normal(&mut rng) + f64::from(is_blue));
        let coordinates = transform(values, index, rng.random()).map(to_decimal);
        let weight = rng.random_range(0.5..2.0);
        let colour = if is_blue { Colour::Blue } else { Colour::Red };
        rows.push((
            colour,
            coordinates.to_vec(),
            to_decimal(if is_weighted { weight } else { 1.0 }),
        ));
    }
    let grid = Grid::from_values(rows.iter().map(|row| &row.2));
    let scale_weight = |(colour, values, weight)| (colour, values, grid.count_steps(&weight));
    to_point_set(&Vec::from_iter(rows.into_iter().map(scale_weight)))
}

/// Returns the work units that the proof of the optimum takes.
fn measure_work(
    points: &PointSet,
    shape: Shape,
    objective: Objective,
    boundary: Boundary,
    budget: Option<&CostBudget>,
) -> u64 {
    let control = make_control(points);
    let constraints = &Default::default();
    let task = Task { points, shape, objective, budget, constraints, boundary, control: &control };
    let result = solve(task, SolveOptions::default()).unwrap();
    assert_eq!(result.lower_bound, result.cost);
    control.work.into_inner()
}

/// Asserts that each problem takes at most `max_ratio` times its work on continuous columns.
/// Each `max_ratio` is about twice the measured ratio; a degenerate search takes hundreds of times more.
fn assert_work_ratio(transform: Transform, is_weighted: bool, max_ratio: u64) {
    let problems = [
        (Shape::Halfspace, Total, 1000),
        (Shape::Halfspace, Objective::Red, 1000),
        (Shape::Slice, Total, 1000),
        (Shape::Slice, Objective::Blue, 300),
        (Shape::Wedge, Total, 80),
        (Shape::Diwedge, Total, 80),
    ];
    for (shape, objective, row_count) in problems {
        let measure = |points| measure_work(&points, shape, objective, Strict, None);
        let baseline = measure(generate_points(CONTINUOUS, row_count, false));
        let work = measure(generate_points(transform, row_count, is_weighted));
        assert!(work <= max_ratio * baseline, "{shape}, {objective}: {work} against {baseline}");
    }
}

macro_rules! work_ratio_tests {
    ($($name:ident, $max_ratio:literal: $transform:expr;)*) => {$(
        #[test]
        fn $name() {
            assert_work_ratio($transform, false, $max_ratio);
        }
    )*};
}

work_ratio_tests! {
    work_is_bounded_with_one_binary_column, 6:
        |[x, y, z], _, _| [x, y, binarize(z)].map(round_to_thousandths);
    work_is_bounded_with_two_binary_columns, 15: TWO_BINARY;
    work_is_bounded_with_one_hot_columns, 16:
        |[x, y, _], _, _| [round_to_thousandths(x), binarize(y), binarize(-y)];
    work_is_bounded_with_ordinal_columns, 6: |[x, y, z], _, _| {
        [(40.0 + 12.0 * x).round(), y.round().clamp(-1.0, 2.0), z.round().clamp(-1.0, 1.0)]
    };
    work_is_bounded_with_sparse_columns, 16:
        |values, _, _| values.map(|value| round_to_thousandths(value - 1.0).max(0.0));
    work_is_bounded_with_clamped_values, 4:
        |values, _, _| values.map(|value| round_to_thousandths(value).clamp(-0.5, 1.5));
    work_is_bounded_with_rare_non_zeros, 30:
        |[x, y, z], _, u| [x, y, if u < 0.01 { z } else { 0.0 }].map(round_to_thousandths);
    work_is_bounded_with_a_sentinel_value, 12:
        |[x, y, z], _, u| [x, y, if u < 0.3 { 999_999.0 } else { z }].map(round_to_thousandths);
    work_is_bounded_with_one_extreme_value, 30:
        |[x, y, z], row, _| [if row == 7 { 1e18 } else { x }, y, z];
    work_is_bounded_with_a_nearly_dependent_column, 32:
        |[x, y, _], row, _| [x, y, x + y + f64::from(row == 7)];
    // Tenths, with the rounding errors of adding and subtracting another number.
    work_is_bounded_with_float_noise, 20: |values, row, _| {
        let other = [0.0, 1.1, 2.2][row % 3];
        values.map(|value| (3.0 * value).round() * 0.1 + other - other)
    };
    work_is_bounded_with_p_values, 32:
        |[x, y, z], _, _| [x, y, z * z / 10_f64.powi((6.0 * (z + 2.0).abs()) as i32)];
    work_is_bounded_with_powers_of_one_column, 150: |[x, ..], _, _| [x, x * x, x * x * x];
}

#[test]
fn work_is_bounded_with_17_digit_weights() {
    assert_work_ratio(CONTINUOUS, true, 8);
    assert_work_ratio(TWO_BINARY, true, 35);
}

#[test]
fn work_is_bounded_with_coplanar_points_and_a_lenient_boundary() {
    let sparse: Transform =
        |[x, y, z], _, u| [x, y, if u < 0.1 { z } else { 0.0 }].map(round_to_thousandths);
    for transform in [TWO_BINARY, sparse] {
        for shape in [Shape::Halfspace, Shape::Slice] {
            let points = generate_points(transform, 1000, false);
            let work = measure_work(&points, shape, Total, Lenient, None);
            assert!(work <= 60_000_000, "{shape}: {work}");
        }
    }
}

#[test]
fn work_is_bounded_with_continuous_columns() {
    let limits = [
        (Shape::Halfspace, 1000, 7_000_000),
        (Shape::Slice, 1000, 8_000_000),
        (Shape::Wedge, 80, 7_000_000),
    ];
    for (shape, row_count, max_work) in limits {
        let points = generate_points(CONTINUOUS, row_count, false);
        let work = measure_work(&points, shape, Total, Strict, None);
        assert!(work <= max_work, "{shape}: {work}");
    }
}

#[test]
fn work_is_bounded_with_coincident_points_under_a_budget() {
    let sparse: Transform =
        |values, _, _| values.map(|value| round_to_thousandths(value - 1.5).max(0.0));
    let ordinal: Transform = |values, _, _| values.map(|value| (1.5 * value).round());
    let budget = CostBudget { colour: Colour::Red, max_cost: 100.into() };
    let measure = |transform| {
        let points = generate_points(transform, 2000, false);
        measure_work(&points, Shape::Slice, Total, Strict, Some(&budget))
    };
    let baseline = measure(CONTINUOUS);
    for (transform, max_ratio) in [(sparse, 8), (ordinal, 50)] {
        let work = measure(transform);
        assert!(work <= max_ratio * baseline, "{work} against {baseline}");
    }
}

/// Returns the work for a halfspace: strict, strict under a 10% red budget, and lenient.
fn measure_halfspace_work(points: &PointSet) -> [u64; 3] {
    let budget = make_budget(points, Colour::Red);
    [(Strict, None), (Strict, Some(&budget)), (Lenient, None)]
        .map(|(boundary, budget)| measure_work(points, Shape::Halfspace, Total, boundary, budget))
}

/// Each limit, in millions, is about twice the measured work.
#[test]
fn work_is_bounded_in_high_dimensions() {
    let limits = [
        (ColumnType::Binary, 6, 500, 90),
        (ColumnType::Ordinal, 5, 300, 120),
        (ColumnType::Mixed, 5, 200, 230),
        (ColumnType::Polynomial, 5, 150, 80),
        (ColumnType::Sparse, 4, 200, 140),
        (ColumnType::Continuous, 4, 1000, 80),
    ];
    for (column_type, dimension, row_count, max_work) in limits {
        let rows = generate_rows(1, row_count, dimension, column_type, WeightType::Equal);
        let work = measure_halfspace_work(&to_point_set(&rows));
        assert!(work.iter().all(|&work| work <= max_work * 1_000_000), "{column_type:?}: {work:?}");
    }
}

#[test]
fn work_is_bounded_on_twenty_rows_with_any_columns_and_weights() {
    use ColumnType::{Continuous, Ordinal, Polynomial, Sparse};
    for (seed, column_type) in (0..).zip([Continuous, Ordinal, Polynomial, Sparse]) {
        for weight_type in [WeightType::Equal, WeightType::Small, WeightType::Large] {
            let points = to_point_set(&generate_rows(seed, 20, 6, column_type, weight_type));
            let slice_work = measure_work(&points, Shape::Slice, Total, Lenient, None);
            let max_work = measure_halfspace_work(&points).into_iter().fold(slice_work, u64::max);
            assert!(max_work <= 250_000_000, "{column_type:?}, {weight_type:?}: {max_work}");
        }
    }
}

#[test]
fn work_is_bounded_for_slices_on_binary_and_ordinal_columns() {
    let limits = [(ColumnType::Binary, 6, 10), (ColumnType::Ordinal, 4, 110)];
    for (column_type, dimension, max_work) in limits {
        let rows = generate_rows(2, 300, dimension, column_type, WeightType::Equal);
        let work = measure_work(&to_point_set(&rows), Shape::Slice, Total, Strict, None);
        assert!(work <= max_work * 1_000_000, "{column_type:?}: {work}");
    }
}

/// These runs are long enough to estimate both strategies and to call the observer.
#[test]
fn result_is_independent_of_threads_simd_and_observer() {
    for (column_type, row_count) in [(ColumnType::Mixed, 200), (ColumnType::Polynomial, 150)] {
        let points = &to_point_set(&generate_rows(3, row_count, 5, column_type, WeightType::Small));
        let solve_planes = |thread_count, disables_simd, control: Control| {
            let task = Task {
                points,
                shape: Shape::Halfspace,
                objective: Total,
                budget: None,
                constraints: &Default::default(),
                boundary: Strict,
                control: &control,
            };
            let options = SolveOptions { disables_simd, ..SolveOptions::default() };
            let pool = rayon::ThreadPoolBuilder::new().num_threads(thread_count).build().unwrap();
            pool.install(|| solve(task, options)).unwrap().planes
        };
        let observed = make_control(points).with_observer(Some(Arc::new(|_, _, _| {})));
        assert_eq!(solve_planes(1, true, make_control(points)), solve_planes(3, false, observed));
    }
}

#[test]
fn invalid_points_are_errors() {
    let build = |columns: &[&[i64]], red_costs: &[i64]| {
        let columns = columns.iter().map(|column| IntegerVec::I64(column.to_vec())).collect();
        let costs = [red_costs.to_vec(), vec![1; red_costs.len()]].map(IntegerVec::I64);
        PointSet::from_sorted_columns(columns, costs).err()
    };
    assert_eq!(build(&[&[1, 1], &[2, 3]], &[0, 1]), None);
    assert_eq!(build(&[], &[0, 1]), Some(Error::Dimension(0)));
    assert_eq!(build(&[&[1]], &[0, 1]), Some(Error::LengthMismatch));
    assert_eq!(build(&[&[1, 2]], &[0, -1]), Some(Error::NegativeCost(1)));
    assert_eq!(build(&[&[1, 1], &[3, 3]], &[0, 1]), Some(Error::Unsorted(1)));
}

#[test]
fn invalid_tasks_are_errors() {
    let points = &generate_points(CONTINUOUS, 10, false);
    let mut constraints = crate::CoefficientConstraints::default();
    constraints.signs[0] = Sign::Positive;
    let task = Task {
        points,
        shape: Shape::Slice,
        objective: Total,
        budget: None,
        constraints: &constraints,
        boundary: Strict,
        control: &make_control(points),
    };
    let get_error = |task| solve(task, SolveOptions::default()).err();
    assert_eq!(get_error(task), Some(Error::UnsupportedConstraints(Shape::Slice)));
    let budget = CostBudget { colour: Colour::Red, max_cost: Integer::ZERO };
    let task = Task { shape: Shape::Wedge, budget: Some(&budget), ..task };
    std::assert_matches!(get_error(task), Some(Error::InvalidTask(_)));
    let budget = CostBudget { colour: Colour::Red, max_cost: 11.into() };
    let task = Task { budget: Some(&budget), ..task };
    std::assert_matches!(get_error(task), Some(Error::InvalidTask(_)));
}
