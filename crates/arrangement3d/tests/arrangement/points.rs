//! Hulls of points, against the definition.

use std::assert_matches;
use std::collections::BTreeSet;

use arrangement3d::{Arrangement, Error, Hull, Integer, Point, Rational, Sign, orientation};
use proptest::array::uniform3;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::inputs::seeded_config;
use crate::polyhedra::assert_valid_solid;

/// Integer combinations of up to three small vectors, with many duplicates and any dimension.
fn lattice_points(max_count: usize) -> impl Strategy<Value = Vec<[i64; 3]>> {
    let rank = prop::sample::select(&[0, 1, 2, 2, 3, 3, 3, 3_usize]);
    let steps = vec(uniform3(-2..=2_i64), 0..max_count);
    (uniform3(uniform3(-2..=2_i64)), rank, steps).prop_map(|(basis, rank, steps)| {
        let coordinate =
            |step: [i64; 3], axis: usize| (0..rank).map(|k| step[k] * basis[k][axis]).sum();
        steps.into_iter().map(|step| [0, 1, 2].map(|axis| coordinate(step, axis))).collect()
    })
}

/// A point is a vertex if and only if a plane strictly separates it from the other points. The
/// normals (a, b, c) of those planes form a polyhedron, which must not be empty.
fn is_hull_vertex(points: &[Point], index: usize) -> bool {
    let others = points.iter().filter(|&other| *other != points[index]);
    let rows = others.map(|other| {
        let [x, y, z] = other - &points[index];
        [x, y, z, (-1).into()]
    });
    !points[..index].contains(&points[index])
        && !Arrangement::from_coefficients(rows).unwrap().intersection().unwrap().is_empty()
}

/// Asserts that each face's plane supports all `points` and contains exactly that face's vertices.
fn assert_valid_faces(hull: &Hull, points: &[Point]) {
    let (solid, planes) = (hull.polyhedron(), hull.planes().collect::<Vec<_>>());
    assert_eq!(planes.len(), solid.faces().len());
    for (face, plane) in solid.faces().iter().zip(&planes) {
        assert!(points.iter().all(|point| plane.side(point) != Sign::Negative));
        let is_on_plane =
            |&vertex: &usize| plane.side(&points[hull.indices()[vertex]]) == Sign::Zero;
        let vertices: BTreeSet<usize> =
            face.corners().iter().map(|vertex| vertex.index()).collect();
        assert_eq!(vertices, (0..solid.corners().len()).filter(is_on_plane).collect());
    }
    for (vertex, &index) in solid.corners().iter().zip(hull.indices()) {
        assert_eq!(vertex.point(), points[index]);
    }
    if solid.dimension() == Some(3) {
        assert_valid_solid(solid);
    }
}

proptest! {
    #![proptest_config(seeded_config(150))]

    #[test]
    fn hull_vertices_are_the_first_copies_of_the_strictly_separable_points(
        points in lattice_points(30),
        (digits, denominator_exponent) in prop::sample::select(&[(0, 0), (0, 0), (17, 0), (400, 0), (0, 400), (3, 1)]),
    ) {
        let unsheared: Vec<Point> = points.iter().copied().map(Point::new).collect();
        let expected: Vec<_> = (0..unsheared.len()).filter(|&index| is_hull_vertex(&unsheared, index)).collect();
        // A shear preserves the vertices, and makes the floating-point filters fail.
        let shear = Integer::from(10).pow(digits) - Integer::ONE;
        let sheared = |point: [i64; 3]| {
            let [x, y, z] = point.map(Integer::from);
            let coordinates = [x + &y * &shear, y + &shear, z];
            Point::new(coordinates.map(|value| Rational::new(value, Integer::from(7).pow(denominator_exponent)).unwrap()))
        };
        let points: Vec<Point> = points.into_iter().map(sheared).collect();
        let hull = Hull::new(points.clone());
        prop_assert_eq!(hull.indices(), expected);
        assert_valid_faces(&hull, &points);

        let solid = hull.polyhedron();
        let [vertices, edges, faces] = [solid.corners().len(), solid.edges().len(), solid.faces().len()];
        match solid.dimension() {
            None => prop_assert!(points.is_empty()),
            Some(2) => prop_assert_eq!((edges, faces), (vertices, 1)),
            Some(3) => prop_assert_eq!(Arrangement::new(hull.planes()).intersection()?.volume(), solid.volume()),
            Some(dimension) => prop_assert_eq!([vertices, edges, faces], [dimension + 1, dimension, 0]),
        }
    }

    #[test]
    fn rounded_lattices_have_exactly_convex_hulls(
        points in lattice_points(60),
        scale in prop::sample::select(&[0.1, 0.1, 0.7, 1e-105, 1e101]),
        shift in prop::sample::select(&[0.0, 0.3, 5e6, 1e15]),
    ) {
        let rounded = |point: [i64; 3]| point.map(|value| (value as f64 * 1.1 + shift) * scale);
        let floats: Vec<[f64; 3]> = points.into_iter().map(rounded).collect();
        let points: Vec<Point> = floats.iter().map(|&point| point.try_into()).collect::<Result<_, _>>()?;
        let hull = Hull::from_f64(floats)?;
        assert_valid_faces(&hull, &points);
        prop_assert_eq!(Vec::from(Hull::new(points).indices()), hull.indices());
    }
}

#[test]
fn hull_of_a_grid_has_eight_vertices() {
    let grid = (0..2000).map(|i| Point::new([i % 10, i / 10 % 10, i / 100 % 10]));
    let hull = Hull::new(grid);
    assert_eq!(hull.indices(), [0, 9, 90, 99, 900, 909, 990, 999]);
    assert_eq!(hull.into_polyhedron().volume(), Some(729.into()));
}

#[test]
fn non_finite_point_error_has_the_index_and_number_errors_convert() {
    let result = Hull::from_f64([[0.0; 3], [0.0, f64::INFINITY, 0.0]]);
    assert_matches!(result, Err(Error::PointNotFinite { point: 1, .. }));

    let side = |z: f64| -> Result<Sign, Error> {
        let [o, x, y] = [[0, 0, 0], [1, 0, 0], [0, 1, 0]].map(Point::new);
        Ok(orientation(&o, &x, &y, &[0.0, 0.0, z].try_into()?))
    };
    assert_eq!(side(2.0), Ok(Sign::Positive));
    assert_eq!(side(f64::NAN).unwrap_err().to_string(), "NaN and infinity have no exact value");
}

#[test]
fn rotated_and_rounded_grid_has_the_same_hull_from_floats_and_rationals() {
    let rotate = |[x, y, z]: [f64; 3]| [z, 0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y];
    for scales in [[1.0; 3], [1e-250, 1e300, 3.0]] {
        let points = Vec::from_iter((0..512).map(|i| {
            let point = rotate(rotate(rotate([i % 8, i / 8 % 8, i / 64].map(f64::from))));
            [0, 1, 2].map(|axis| point[axis] * scales[axis])
        }));
        let expected = Hull::new(points.iter().map(|&point| Point::from_f64(point).unwrap()));
        assert!(expected.indices().len() > 8);
        assert_eq!(Hull::from_f64(points).unwrap().indices(), expected.indices());
    }
}
