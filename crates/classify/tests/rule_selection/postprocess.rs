//! Post-processing keeps the outliers, and leaves few planes, features and digits and a wide
//! margin.

use proptest::prelude::*;
use proptest::sample::select;
use redblue_classify::{Colour, Fit, Plane, Points, Problem, Rational, Rule, Shape, Sign, Table};

use crate::generators::{
    Row, load_fixture, low_dimensional_rows, parse_number, problems, rows, seeded_config,
    solve_optimally, to_points, to_table,
};

fn count_max_digits(fit: &Fit) -> usize {
    let digits = |number: &Rational| {
        let text = number.abs().to_string();
        assert!(!text.contains('/'), "{text} is no decimal");
        text.replace('.', "").trim_matches('0').len()
    };
    let numbers = fit
        .region()
        .planes()
        .iter()
        .flat_map(|plane| plane.normal().iter().chain([plane.offset()]));
    numbers.map(digits).max().unwrap()
}

fn list_used_features(plane: &Plane) -> Vec<usize> {
    (0..3).filter(|&j| !plane.normal()[j].is_zero()).collect()
}

/// Returns `rows` with the colours that `fit` predicts.
fn recolour_as_predicted(fit: &Fit, rows: &[Row]) -> Vec<Row> {
    let points = to_points(rows);
    let recolour = |(row, (_, point, _)): (&Row, _)| Row {
        colour: fit.region().predict(point),
        ..row.clone()
    };
    rows.iter().zip(points.iter()).map(recolour).collect()
}

fn is_linearly_separable(rows: &[Row], features: &[usize]) -> bool {
    let problem = Problem::new(Shape::Halfspace).readable(false);
    problem.solve(&to_table(rows).points(features).unwrap()).unwrap().cost().is_zero()
}

/// Asserts that post-processing keeps every point on its side and off the planes.
fn solve_and_check(problem: &Problem, rows: &[Row]) -> Fit {
    let fit = solve_optimally(problem, rows);
    let raw = solve_optimally(&problem.clone().readable(false), rows);
    for (_, point, _) in to_points(rows).iter() {
        assert_eq!(fit.region().side(point), raw.region().side(point));
        assert!(fit.region().planes().iter().all(|plane| plane.side(point) != Sign::Zero));
    }
    fit
}

/// Returns the distinct coloured locations as floats, and each feature's standard deviation over
/// them.
fn compute_locations_and_std_devs(rows: &[Row]) -> (Vec<(Colour, [f64; 3])>, [f64; 3]) {
    let mut locations: Vec<_> =
        to_points(rows).iter().map(|(colour, point, _)| (colour, point.to_f64())).collect();
    locations.sort_by(|a, b| a.partial_cmp(b).unwrap());
    locations.dedup();
    let mean = |statistic: &dyn Fn(&[f64; 3]) -> f64| {
        locations.iter().map(|(_, point)| statistic(point)).sum::<f64>() / locations.len() as f64
    };
    let std_devs = [0, 1, 2].map(|j| {
        (mean(&|point| point[j] * point[j]) - mean(&|point| point[j]).powi(2)).abs().sqrt()
    });
    (locations, std_devs)
}

proptest! {
    #![proptest_config(seeded_config(200))]

    #[test]
    fn postprocessed_rule_has_the_same_outliers_and_minimal_planes_and_features(
        problem in problems(), rows in low_dimensional_rows(1..16),
    ) {
        let fit = solve_and_check(&problem, &rows);
        let predicted = recolour_as_predicted(&fit, &rows);
        let all_features = Vec::from_iter(0..rows[0].values.len());
        prop_assert_eq!(fit.region().planes().len() == 1, is_linearly_separable(&predicted, &all_features));
        if let [plane] = fit.region().planes() {
            let used_count = list_used_features(plane).len();
            let subsets = [&[0][..], &[1], &[2], &[0, 1], &[0, 2], &[1, 2]].into_iter();
            let mut smaller = subsets.filter(|subset| subset.len() < used_count && subset.iter().all(|j| all_features.contains(j)));
            prop_assert!(!smaller.any(|subset| is_linearly_separable(&predicted, subset)));
        }
        prop_assert!(count_max_digits(&fit) <= 7, "{}", fit);
    }

    #[test]
    fn margin_is_near_the_maximum_for_the_same_features(
        rows in rows(3, 4..12),
        perturbations in prop::collection::vec(([-1.0..1.0, -1.0..1.0, -1.0..1.0], 0..6), 300),
    ) {
        let fit = solve_optimally(&Problem::new(Shape::Halfspace), &rows);
        prop_assume!(fit.region().constant_prediction(&to_points(&rows)).is_none());
        let (locations, std_devs) = compute_locations_and_std_devs(&recolour_as_predicted(&fit, &rows));
        let compute_gap = |normal: [f64; 3]| {
            let length = (0..3).map(|j| normal[j] * std_devs[j]).fold(0.0, f64::hypot);
            let values = |colour| {
                let class = locations.iter().filter(move |location| location.0 == colour);
                class.map(|(_, point)| (0..3).map(|j| normal[j] * point[j]).sum::<f64>())
            };
            let low = values(Colour::Red).fold(f64::MIN, f64::max);
            (low, values(Colour::Blue).fold(f64::MAX, f64::min), length)
        };
        let plane = &fit.region().planes()[0];
        let coefficients = plane.normal().each_ref().map(Rational::to_f64);
        let threshold = -plane.offset().to_f64();
        let (low, high, length) = compute_gap(coefficients);
        let margin = (threshold - low).min(high - threshold) / length;
        for (perturbation, halvings) in perturbations {
            let (low, high, length) = compute_gap([0, 1, 2].map(|j| coefficients[j] * (1.0 + perturbation[j] / 2f64.powi(halvings))));
            prop_assert!(margin >= 0.58 * (high - low) / 2.0 / length);
        }
    }
}

proptest! {
    #![proptest_config(seeded_config(60))]

    #[test]
    fn extreme_scales_do_not_add_digits(
        problem in problems(),
        mut rows in rows(3, 6..12),
        units in prop::array::uniform3(select(&["1e300", "1e-300", "1e1500", "1", "1/3", "0.12345678901234567"])),
    ) {
        for row in &mut rows {
            row.values.iter_mut().zip(units).for_each(|(x, unit)| *x = &*x * parse_number(unit));
        }
        let fit = solve_and_check(&problem, &rows);
        let is_constant = fit.region().constant_prediction(&to_points(&rows)).is_some();
        prop_assert!(is_constant || count_max_digits(&fit) <= 7, "{}", fit);
    }

    #[test]
    fn tiny_and_huge_offsets_preserve_each_side(
        problem in problems(),
        mut rows in rows(3, 6..12),
        offsets in prop::collection::vec(select(&["0", "0", "1e-17", "-3e-17", "1e-40", "1e300", "-1e700"]), 36),
    ) {
        let values = rows.iter_mut().flat_map(|row| &mut row.values);
        values.zip(offsets).for_each(|(x, offset)| *x = &*x + parse_number(offset));
        // `count_max_digits` also asserts that post-processing produced decimals.
        prop_assert!(count_max_digits(&solve_and_check(&problem, &rows)) < 2500);
    }
}

#[test]
fn rules_for_the_fixtures_have_at_most_five_digits() {
    let iris = load_fixture("iris", 4, "versicolor", &[0, 2, 3]);
    let penguins = load_fixture("penguins", 6, "female", &[2, 3, 5]);
    for rows in [iris, penguins] {
        for &shape in Shape::ALL {
            let fit = solve_optimally(&Problem::new(shape), &rows);
            assert!(count_max_digits(&fit) <= 5, "{fit}");
        }
    }
}

#[test]
fn setosa_needs_one_feature_and_one_plane_in_every_shape() {
    let rows = load_fixture("iris", 4, "setosa", &[0, 1, 2]);
    for &shape in Shape::ALL {
        assert_eq!(solve_optimally(&Problem::new(shape), &rows).to_string(), "blue if z < 2.4");
    }
}

#[test]
fn each_plane_of_an_axis_aligned_wedge_uses_one_feature() {
    let grid = (0..125).map(|k| [k % 5, k / 5 % 5, k / 25]);
    let (blue, red): (Vec<_>, Vec<_>) = grid.partition(|&[x, _, z]| x > 1 && z < 3);
    let fit = Problem::new(Shape::Wedge).solve(&Points::from_exact(&blue, &red).unwrap()).unwrap();
    let accepted_texts = ["blue if x > 1.5 and z < 2.5", "blue if z < 2.5 and x > 1.5"];
    assert!(accepted_texts.contains(&fit.to_string().as_str()), "{fit}");
}

#[test]
fn a_plane_of_a_wedge_avoids_the_points_that_the_other_excludes() {
    let (blue, red) =
        ([[2, 2], [2, 9], [9, 2]], [[0, 9], [9, 0], [0, 2], [2, 0], [1, -5], [-5, 1]]);
    let fit = Problem::new(Shape::Wedge).solve(&Points::from_exact(&blue, &red).unwrap()).unwrap();
    let accepted_texts = ["blue if x > 1.1 and y > 1.1", "blue if y > 1.1 and x > 1.1"];
    assert!(accepted_texts.contains(&fit.to_string().as_str()), "{fit}");
}

#[test]
fn gap_below_float_precision_adds_no_unnecessary_digits() {
    let on_line = |x: i32, offset: &str| [x.into(), Rational::from(3 * x) + parse_number(offset)];
    let blue = [on_line(0, "1e-30"), on_line(7, "1e-30")];
    let points = Points::from_exact(&blue, &[on_line(2, "0"), on_line(9, "0")]).unwrap();
    let fit = Problem::new(Shape::Halfspace).solve(&points).unwrap();
    assert_eq!(count_max_digits(&fit), 1, "{fit}");
}

#[test]
fn short_generating_rule_is_recovered_from_many_points() {
    let grid_points = (0..40_000_i64).map(|k| [k * 7919 % 1009, k * 104_729 % 997, k * 31 % 101]);
    let (blue, red): (Vec<_>, Vec<_>) = grid_points.partition(|&[x, y, _]| 3 * x - 2 * y > 400);
    let points = Points::from_exact(&blue, &red).unwrap();
    let fit = Problem::new(Shape::Halfspace).solve(&points).unwrap();
    assert_eq!(fit.to_string(), "blue if 6·x − 4·y > 801");
}

#[test]
fn single_feature_threshold_in_a_narrow_gap_is_off_the_column_grid() {
    for (red, blue, threshold) in [
        (["0.03", "0.19"], ["0.22", "0.5"], "0.205"),
        (["1", "3"], ["4", "9"], "3.5"),
        (["0", "2"], ["4", "8"], "3.1"),
        (["-20", "-10"], ["0", "10"], "-4.5"),
        (["1e-30", "3e-30"], ["6e-30", "7e-30"], "4.5e-30"),
        (["0.01", "0.12"], ["0.87", "0.9"], "0.5"),
        (["1/3", "2/3"], ["4/3", "5/3"], "1"),
    ] {
        let [blue, red] = [blue, red].map(|values| values.map(|value| [parse_number(value)]));
        for sides in [[&blue, &red], [&red, &blue]] {
            let points = Points::from_exact(sides[0], sides[1]).unwrap();
            let fit = Problem::new(Shape::Halfspace).solve(&points).unwrap();
            let plane = &fit.region().planes()[0];
            let actual = -plane.offset() / &plane.normal()[0];
            // Two thresholds may be equally near the middle.
            let mirrored = &red[1][0] + &blue[0][0] - &actual;
            assert!([actual, mirrored].contains(&parse_number(threshold)), "{fit}");
        }
    }
}

/// As `solve_and_check`, for any number of features.
fn fit_and_check(problem: &Problem, table: &Table) -> Fit<Rule> {
    let fit = problem.fit(table).unwrap();
    let raw = problem.clone().readable(false).fit(table).unwrap();
    for (_, values, _) in table.iter() {
        assert_eq!(fit.rule().side(values), raw.rule().side(values));
    }
    assert_eq!(fit.on_planes(), 0);
    fit
}

proptest! {
    #![proptest_config(seeded_config(24))]

    #[test]
    fn rule_on_up_to_six_features_has_few_digits_and_minimal_features(
        problem in problems(), mut rows in (4..=6_usize).prop_flat_map(|width| rows(width, 6..11)),
    ) {
        let fit = fit_and_check(&problem, &to_table(&rows));
        for plane in fit.rule().planes() {
            for number in plane.normal().iter().chain([plane.offset()]) {
                let digits = number.abs().to_string().replace('.', "");
                prop_assert!(!digits.contains('/') && digits.trim_matches('0').len() <= 7, "{}", fit);
            }
        }
        if let [plane] = fit.rule().planes() {
            rows.iter_mut().for_each(|row| row.colour = fit.rule().predict(&row.values).unwrap());
            let width = plane.normal().len();
            let predicted = to_table(&rows);
            let used_count = plane.normal().iter().filter(|entry| !entry.is_zero()).count();
            for mask in (1..1_u32 << width).filter(|mask| mask.count_ones() as usize + 1 == used_count) {
                let smaller = Vec::from_iter((0..width).filter(|j| mask >> j & 1 == 1));
                let problem = Problem::new(Shape::Halfspace).readable(false);
                let cost = problem.fit(&predicted.with_features(&smaller).unwrap()).unwrap().cost().clone();
                prop_assert!(!cost.is_zero(), "features {:?} suffice for {}", smaller, fit);
            }
        }
    }
}

#[test]
fn short_generating_rule_is_recovered_on_six_features() {
    let mut table = Table::new(6);
    for k in 0..3_i64.pow(6) {
        let point = [0, 1, 2, 3, 4, 5].map(|j| k / 3_i64.pow(j) % 3);
        let is_blue = 3 * point[0] - 2 * point[1] + point[3] + point[4] - 2 * point[5] > 1;
        table
            .push(if is_blue { Colour::Blue } else { Colour::Red }, &point.map(Rational::from))
            .unwrap();
    }
    let fit = fit_and_check(&Problem::new(Shape::Halfspace), &table);
    assert_eq!(fit.to_string(), "blue if 6·x − 4·y + 2·u + 2·v − 4·w ≥ 3");
}
