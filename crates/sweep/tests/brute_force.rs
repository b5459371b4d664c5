//! Compares the sweeps with an independent brute force and with fixtures.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redblue_sweep::{Colour, Integer, Point, Points, Rational, Sign, Sweep};

type Vector = [i128; 3];
type Row = (Colour, Vector, u32);

fn cross(a: Vector, b: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

/// Returns the minimum cost with `normal`, over every pair of heights that bounds a slice.
fn compute_min_cost(rows: &[Row], normal: Vector, minimize: Colour) -> u32 {
    let height = |location: Vector| (0..3).map(|axis| normal[axis] * location[axis]).sum::<i128>();
    let project = |colour| {
        let rows = rows.iter().filter(move |row| row.0 == colour);
        rows.map(|row| (height(row.1), row.2)).collect::<Vec<_>>()
    };
    let (reds, blues) = (project(Colour::Red), project(Colour::Blue));
    let weight = |projected: &[(i128, u32)], predicate: &dyn Fn(i128) -> bool| {
        projected.iter().filter(|point| predicate(point.0)).map(|point| point.1).sum::<u32>()
    };
    let heights = || blues.iter().map(|blue| blue.0);
    if minimize == Colour::Red {
        let (low, high) = (heights().min().unwrap_or(0), heights().max().unwrap_or(0));
        return weight(&reds, &|h| low < h && h < high);
    }
    let outlier_weight = |low: i128| {
        let high = reds.iter().map(|red| red.0).filter(|&h| h > low).min().unwrap_or(i128::MAX);
        weight(&blues, &|h| h < low || high < h)
    };
    heights().map(outlier_weight).min().unwrap_or(0)
}

/// Equal heights never raise the cost, so some optimal normal is orthogonal to two differences of
/// points. Two axes are added for the case that all differences are parallel.
fn brute_force_cost(rows: &[Row], minimize: Colour) -> u32 {
    let mut differences = vec![[1, 0, 0], [0, 1, 0]];
    for (index, a) in rows.iter().enumerate() {
        differences.extend(rows[..index].iter().map(|b| [0, 1, 2].map(|i| a.1[i] - b.1[i])));
    }
    let pairs = (0..differences.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    let normals = pairs.map(|(i, j)| cross(differences[i], differences[j]));
    let costs =
        normals.filter(|&n| n != [0; 3]).map(|normal| compute_min_cost(rows, normal, minimize));
    costs.min().unwrap()
}

fn build_points(rows: &[Row], to_point: impl Fn(Vector) -> Point) -> Points {
    let mut points = Points::new();
    for &(colour, location, weight) in rows {
        points.push_weighted(colour, to_point(location), weight).unwrap();
    }
    points
}

fn to_integer_point(location: Vector) -> Point {
    Point::new(location.map(Integer::from))
}

/// An invertible affine map with 17-digit entries, which changes no optimum.
fn to_transformed_point(location: Vector) -> Point {
    let map = [
        ["0.31415926535897932", "0", "0.5", "1600000000.75"],
        ["-0.0000027", "0.000027182818284590452", "0", "-8"],
        ["3", "-1.25", "14142.135623730951", "0.3"],
    ];
    let entries = [location[0], location[1], location[2], 1]
        .map(|entry| Rational::from(Integer::from(entry)));
    Point::new(map.map(|row| {
        row.iter().zip(&entries).map(|(a, x)| a.parse::<Rational>().unwrap() * x).sum::<Rational>()
    }))
}

/// Asserts that the reported cost and the recounted outlier weight both equal `expected`.
fn assert_optimal(points: &Points, minimize: Colour, expected: u32, case: &dyn std::fmt::Debug) {
    let solution = Sweep::minimize(minimize).solve(points).unwrap();
    let outliers = |colour, side| {
        let outliers =
            points.iter().filter(|p| p.0 == colour && solution.slice().side(p.1) == side);
        outliers.map(|point| point.2.clone()).sum::<Integer>()
    };
    let mut actual =
        [outliers(Colour::Red, Sign::Positive), outliers(Colour::Blue, Sign::Negative)];
    if minimize == Colour::Blue {
        actual.reverse();
    }
    assert_eq!(actual, [expected.into(), Integer::ZERO], "{minimize:?} on {case:?}");
    assert_eq!((solution.cost(), solution.is_optimal()), (&actual[0], true));
}

/// `SWEEP_ROUNDS=20` runs twenty times as many sets.
fn assert_matches_brute_force(
    set_count: u64,
    to_point: fn(Vector) -> Point,
    mut sample_location: impl FnMut(&mut ChaCha8Rng) -> Vector,
) {
    let rounds = std::env::var("SWEEP_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let mut nonzero_cost_count = 0;
    for seed in 0..set_count * rounds {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let blue_ratio = rng.random_range(0.3..0.7);
        let max_weight = [1, 1, 9][seed as usize % 3];
        let size = if seed % 10 == 0 { rng.random_range(0..8) } else { rng.random_range(10..19) };
        let rows: Vec<Row> = (0..size)
            .map(|_| {
                let colour = if rng.random_bool(blue_ratio) { Colour::Blue } else { Colour::Red };
                (colour, sample_location(&mut rng), rng.random_range(1..=max_weight))
            })
            .collect();
        for minimize in [Colour::Red, Colour::Blue] {
            let expected = brute_force_cost(&rows, minimize);
            nonzero_cost_count += u64::from(expected > 0);
            assert_optimal(&build_points(&rows, to_point), minimize, expected, &rows);
        }
    }
    assert!(
        nonzero_cost_count > set_count * rounds / 10,
        "only {nonzero_cost_count} problems had an outlier"
    );
}

fn sample_grid(sizes: Vector) -> impl FnMut(&mut ChaCha8Rng) -> Vector {
    move |rng| sizes.map(|size| rng.random_range(0..size))
}

#[test]
fn general_position_matches_brute_force() {
    assert_matches_brute_force(300, to_integer_point, sample_grid([1_000_000; 3]));
}

#[test]
fn grids_match_brute_force() {
    for sizes in [[3, 3, 3], [4, 4, 4], [3, 3, 9], [7, 7, 7]] {
        assert_matches_brute_force(200, to_integer_point, sample_grid(sizes));
    }
}

#[test]
fn grids_with_17_digits_match_brute_force() {
    assert_matches_brute_force(60, to_transformed_point, sample_grid([4, 4, 4]));
}

#[test]
fn tall_grids_match_brute_force() {
    assert_matches_brute_force(200, to_integer_point, sample_grid([4, 4, 1000]));
}

#[test]
fn collinear_points_match_brute_force() {
    assert_matches_brute_force(200, to_integer_point, |rng| {
        let t = rng.random_range(-4..5);
        [[t, 0, 0], [0, t, 1], [t, t, t], [2, -1, t], [t, 3, -t]][rng.random_range(0..5)]
    });
}

#[test]
fn vertical_optimum_is_found() {
    let rows =
        [(Colour::Blue, [0, 0, 0], 1), (Colour::Red, [0, 0, 1], 1), (Colour::Blue, [0, 0, 2], 1)];
    for minimize in [Colour::Red, Colour::Blue] {
        assert_optimal(&build_points(&rows, to_integer_point), minimize, 0, &rows);
    }
}

#[test]
fn big_weights_and_coordinates_match_brute_force() {
    let (weight_scale, coordinate_scale) = (Integer::from(3).pow(200), Integer::from(7).pow(400));
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for round in 0..100 {
        let mut row = |index: usize| {
            (
                [Colour::Red, Colour::Blue][index % 2],
                sample_grid([5; 3])(&mut rng),
                rng.random_range(1..4),
            )
        };
        let rows: Vec<Row> = (0..14).map(&mut row).collect();
        let scale = if round < 3 { &coordinate_scale } else { &Integer::ONE };
        let mut points = Points::new();
        for &(colour, location, weight) in &rows {
            let point = Point::new(location.map(|entry| Integer::from(entry) * scale));
            points.push_weighted(colour, point, Integer::from(weight) * &weight_scale).unwrap();
        }
        for minimize in [Colour::Red, Colour::Blue] {
            let solution = Sweep::minimize(minimize).solve(&points).unwrap();
            assert_eq!(
                solution.cost(),
                &(Integer::from(brute_force_cost(&rows, minimize)) * &weight_scale)
            );
        }
    }
}

#[test]
fn coplanar_points_have_no_outlier() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..300 {
        let basis = [(); 2].map(|()| sample_grid([3; 3])(&mut rng).map(|entry| entry - 1));
        let mut row = |index: usize| {
            let [s, t, _] = sample_grid([4; 3])(&mut rng);
            (
                [Colour::Red, Colour::Blue][index % 2],
                [0, 1, 2].map(|i| s * basis[0][i] + t * basis[1][i]),
                1,
            )
        };
        let rows: Vec<Row> = (0..14).map(&mut row).collect();
        for minimize in [Colour::Red, Colour::Blue] {
            assert_optimal(&build_points(&rows, to_integer_point), minimize, 0, &rows);
        }
    }
}

#[test]
fn fixtures_have_expected_costs() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/small.jsonl");
    let cases = std::fs::read_to_string(path).unwrap();
    assert!(cases.contains("between-vertices") && cases.contains("crossed-edges"));
    for line in cases.lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let colours = [(Colour::Red, "red"), (Colour::Blue, "blue")];
        let mut rows = Vec::new();
        for (colour, key) in colours {
            for location in case[key].as_array().unwrap() {
                rows.push((
                    colour,
                    [0, 1, 2].map(|axis| location[axis].as_i64().unwrap().into()),
                    1,
                ));
            }
        }
        for (minimize, key) in colours {
            let expected = case["lenient"]["slice"][key].as_u64().unwrap() as u32;
            assert_optimal(
                &build_points(&rows, to_integer_point),
                minimize,
                expected,
                &case["name"],
            );
            assert_optimal(
                &build_points(&rows, to_transformed_point),
                minimize,
                expected,
                &case["name"],
            );
        }
    }
}
