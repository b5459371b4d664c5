//! Properties of optima, on sets that are too large for a brute force.

use rand::RngExt;
use rand::seq::SliceRandom;
use redblue_classify::{Boundary, Colour, Objective, Point, Rational, Shape};

use crate::fixtures::*;

/// Grids with many ties and generic points, in each dimension.
fn generate_sets(count: usize) -> impl Iterator<Item = Rows> {
    let kinds = [(3, 3), (3, 5), (3, 100_000), (2, 5), (2, 100_000), (1, 12)];
    let generate = move |(seed, (dimension, range))| {
        generate_rows(&mut seed_rng(seed), count, dimension, range)
    };
    (0..).zip(kinds).map(generate)
}

fn find_optima(rows: &Rows) -> Vec<usize> {
    let points = to_points(rows);
    list_problems()
        .map(|(shape, objective, boundary)| {
            find_optimum(&build_problem(shape, objective, boundary), &points)
        })
        .collect()
}

fn parse(text: &str) -> Rational {
    text.parse().unwrap()
}

#[test]
fn general_shapes_and_lenient_boundary_never_cost_more() {
    for points in generate_sets(70).map(|rows| to_points(&rows)) {
        for &objective in Objective::ALL {
            let shapes = [Shape::Halfspace, Shape::Slice, Shape::Wedge, Shape::Diwedge];
            let optima = |boundary| {
                shapes
                    .map(|shape| find_optimum(&build_problem(shape, objective, boundary), &points))
            };
            let (strict, lenient) = (optima(Boundary::Strict), optima(Boundary::Lenient));
            for [halfspace, slice, wedge, diwedge] in [strict, lenient] {
                assert!(wedge <= slice && diwedge <= slice && slice <= halfspace);
            }
            assert!(lenient.iter().zip(strict).all(|(&lenient, strict)| lenient <= strict));
        }
    }
}

#[test]
fn optima_are_affine_invariant() {
    // Many digits, magnitudes beyond f64, and columns that differ in the 20th digit.
    let factors = [["0.12345678901234567", "-7.25"], ["1e400", "3e-400"], ["1e-20", "1"]];
    for (rows, [scale, shear]) in generate_sets(30).zip(factors.iter().cycle()) {
        let image = map_rows(&rows, |location| {
            let before = |axis: usize| location[..axis].iter().cloned().sum::<Rational>();
            let entry = |axis: usize| {
                &location[axis] * parse(scale)
                    + before(axis) * parse(shear)
                    + parse("1700000000.25")
            };
            (0..location.len()).map(entry).collect()
        });
        assert_eq!(find_optima(&rows), find_optima(&image));
    }
}

#[test]
fn dependent_feature_keeps_strict_optimum() {
    for rows in generate_sets(40).filter(|rows| rows[0].1.len() < 3) {
        let wider = to_points(&map_rows(&rows, |location| {
            [&[&location[0] * parse("-2.5") + parse("1")], location].concat()
        }));
        for (shape, objective, boundary) in list_problems() {
            let problem = build_problem(shape, objective, boundary);
            let expected = if boundary == Boundary::Strict {
                find_optimum(&problem, &to_points(&rows))
            } else {
                0
            };
            assert_eq!(find_optimum(&problem, &wider), expected);
        }
    }
}

#[test]
fn adding_distant_point_never_lowers_optimum() {
    for (mut rows, far) in generate_sets(30).zip(["1", "1e9", "-1e30", "1e400", "-1e13", "2"]) {
        let before = find_optima(&rows);
        let mut rng = seed_rng(7);
        let location =
            rows[0].1.iter().map(|_| parse(far) * Rational::from(rng.random_range(1..4)));
        rows.push((Colour::Red, location.collect()));
        for ((before, after), (_, objective, _)) in
            before.iter().zip(find_optima(&rows)).zip(list_problems())
        {
            assert!(*before <= after && (objective == Objective::Blue || after <= before + 1));
        }
    }
}

#[test]
fn swapping_colours_swaps_objectives_of_halfspaces_and_diwedges() {
    for rows in generate_sets(50) {
        let swapped = to_points(
            &rows.iter().map(|(colour, location)| (colour.opposite(), location.clone())).collect(),
        );
        for (shape, objective, boundary) in
            list_problems().filter(|p| matches!(p.0, Shape::Halfspace | Shape::Diwedge))
        {
            let opposite = match objective {
                Objective::Red => Objective::Blue,
                Objective::Blue => Objective::Red,
                other => other,
            };
            let expected =
                find_optimum(&build_problem(shape, objective, boundary), &to_points(&rows));
            assert_eq!(find_optimum(&build_problem(shape, opposite, boundary), &swapped), expected);
        }
    }
}

#[test]
fn correctly_classified_distant_point_keeps_optimum() {
    // The distant point exceeds f32 precision, so the two runs take different code paths.
    for (dimension, range) in [(3, 16), (3, 100_000), (2, 100_000)] {
        let mut rows = generate_rows(&mut seed_rng(4), 1500, dimension, range);
        rows.retain(|(colour, location)| {
            *colour == Colour::Red || location[0] < Rational::from(range * 3 / 4)
        });
        for (_, objective, boundary) in
            list_problems().filter(|problem| problem.0 == Shape::Halfspace)
        {
            let problem = build_problem(Shape::Halfspace, objective, boundary);
            let fit = problem.solve(&to_points(&rows)).unwrap();
            let far = vec![parse("1e30"); dimension];
            let location =
                Point::new([0, 1, 2].map(|axis| far.get(axis).cloned().unwrap_or_default()));
            let extended = [&rows[..], &[(fit.region().predict(&location), far)]].concat();
            assert_eq!(find_optimum(&problem, &to_points(&extended)), fit.outliers().total());
        }
    }
}

#[test]
fn fit_is_independent_of_row_order_threads_and_simd() {
    for (seed, count, dimension, range) in [(1, 130, 3, 9), (2, 600, 2, 100_000)] {
        let mut rows = generate_rows(&mut seed_rng(seed), count, dimension, range);
        for &shape in Shape::ALL {
            let problem = build_problem(shape, Objective::Total, Boundary::Strict);
            let expected = problem.clone().threads(1).solve(&to_points(&rows)).unwrap();
            rows.shuffle(&mut seed_rng(3));
            for other in [problem.clone().threads(7), problem.threads(2).vector_instructions(false)]
            {
                assert_eq!(other.solve(&to_points(&rows)).unwrap(), expected);
            }
        }
    }
}
