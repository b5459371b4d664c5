//! Weights and costs are exact.

use std::assert_matches;

use proptest::prelude::*;
use proptest::sample::select;
use redblue_classify::{Algorithm, Boundary, Colour, Error, Points, Problem, Rational, Shape};

use crate::generators::{
    Row, low_dimensional_rows, parse_number, problems, rows, seeded_config, solve_optimally,
    to_points, weighted,
};

const EXTREME_WEIGHTS: &[&str] =
    &["1", "2", "1/3", "0.30000000000000004", "0.29999999999999999", "1e-25", "7e40"];

proptest! {
    #![proptest_config(seeded_config(120))]

    #[test]
    fn an_integer_weight_equals_repeating_the_row(
        problem in problems(),
        boundary in select(Boundary::ALL),
        balanced: bool,
        mut rows in weighted(low_dimensional_rows(1..12), &["0", "1", "2", "3", "7"]),
    ) {
        rows[0].weight = Rational::from(2);
        let repeat_row = |row: &Row| {
            vec![Row { weight: Rational::ONE, ..row.clone() }; row.weight.to_f64() as usize]
        };
        let problem = problem.boundary(boundary).balanced(balanced);
        let repeated = solve_optimally(&problem, &rows.iter().flat_map(repeat_row).collect::<Vec<_>>());
        let fit = solve_optimally(&problem, &rows);
        prop_assert_eq!((fit.region(), fit.cost()), (repeated.region(), repeated.cost()));
    }

    #[test]
    fn scaling_all_costs_does_not_change_the_region(
        problem in problems(),
        rows in weighted(low_dimensional_rows(1..12), EXTREME_WEIGHTS),
        [red, blue, cost_scale, weight_scale] in prop::array::uniform4(select(EXTREME_WEIGHTS).prop_map(parse_number)),
    ) {
        let scale_costs = |scale: &Rational| {
            problem.clone().cost(Colour::Red, &red * scale).cost(Colour::Blue, &blue * scale)
        };
        let scale_weight = |row: &Row| Row { weight: &row.weight * &weight_scale, ..row.clone() };
        let scaled = solve_optimally(&scale_costs(&cost_scale), &rows.iter().map(scale_weight).collect::<Vec<_>>());
        let fit = solve_optimally(&scale_costs(&Rational::ONE), &rows);
        prop_assert_eq!(scaled.region(), fit.region());
        prop_assert_eq!(scaled.cost(), &(fit.cost() * &cost_scale * &weight_scale));
    }

    #[test]
    fn the_search_agrees_with_brute_force_under_any_costs(
        problem in problems(),
        rows in weighted(rows(3, 5..12), EXTREME_WEIGHTS),
        red in select(EXTREME_WEIGHTS),
    ) {
        let problem = problem.boundary(Boundary::Lenient).cost(Colour::Red, parse_number(red));
        let [search, brute_force] = [Algorithm::Search, Algorithm::BruteForce]
            .map(|algorithm| solve_optimally(&problem.clone().algorithm(algorithm), &rows));
        prop_assert_eq!(search.cost(), brute_force.cost());
    }

    /// A strict optimum is the cheapest colouring that the shape can separate without an outlier.
    #[test]
    fn a_strict_optimum_is_the_cheapest_separable_colouring(
        shape in select(Shape::ALL),
        rows in weighted(low_dimensional_rows(4..8), EXTREME_WEIGHTS),
    ) {
        let problem = Problem::new(shape).readable(false);
        let flip_cost = |flip_mask: &usize| -> Rational {
            (0..rows.len()).filter(|k| flip_mask >> k & 1 == 1).map(|k| rows[k].weight.clone()).sum()
        };
        let is_separable = |flip_mask: &usize| {
            let recolour = |(k, row): (usize, &Row)| Row {
                colour: if flip_mask >> k & 1 == 1 { row.colour.opposite() } else { row.colour },
                values: row.values.clone(),
                weight: Rational::ONE,
            };
            let flipped: Vec<Row> = rows.iter().enumerate().map(recolour).collect();
            solve_optimally(&problem, &flipped).cost().is_zero()
        };
        let mut colourings = Vec::from_iter(0..1_usize << rows.len());
        colourings.sort_by_cached_key(flip_cost);
        let cheapest = colourings.into_iter().find(is_separable).unwrap();
        prop_assert_eq!(solve_optimally(&problem, &rows).cost().clone(), flip_cost(&cheapest));
    }
}

#[test]
fn balancing_classifies_a_rare_class_correctly() {
    let points = Points::from_exact(&[[3]], &[[1], [2], [4], [5], [6]]).unwrap();
    let problem = Problem::new(Shape::Halfspace);
    assert_eq!(problem.solve(&points).unwrap().outliers().blue, 1);
    let fit = problem.balanced(true).solve(&points).unwrap();
    assert_eq!((fit.to_string().as_str(), fit.cost()), ("blue if x < 3.5", &parse_number("1.2")));
    assert_eq!(fit.colour_cost(Colour::Blue), &parse_number("3"));
}

#[test]
fn negative_weight_and_zero_cost_are_rejected() {
    let row = Row { colour: Colour::Red, values: vec![Rational::ONE], weight: Rational::ONE };
    let mut points = to_points(&[row]);
    let pushed = points.push_weighted(Colour::Red, &[Rational::ONE], -1);
    assert_matches!(pushed, Err(Error::NegativeWeight { .. }));
    let result = Problem::new(Shape::Wedge).cost(Colour::Blue, 0).solve(&points);
    assert_matches!(result, Err(Error::Cost { colour: Colour::Blue, .. }));
}
