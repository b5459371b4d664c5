//! Floating-point measures against exact ones, and inequalities with a zero normal.

use std::assert_matches;

use arrangement3d::{Arrangement, Error, Hull, Point, Polyhedron, Rational};
use proptest::array::{uniform3, uniform4};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::inputs::{any_arrangement, seeded_config};

fn assert_float_measures_within_bounds(polyhedron: &Polyhedron) {
    assert_eq!(polyhedron.volume_f64(), polyhedron.volume().map(|volume| volume.to_f64()));
    let (Some(exact), Some(floats)) = (polyhedron.centroid(), polyhedron.centroid_f64()) else {
        return assert_eq!((polyhedron.centroid(), polyhedron.centroid_f64()), (None, None));
    };
    for (axis, (exact, float)) in exact.coordinates().iter().zip(floats).enumerate() {
        let magnitudes =
            polyhedron.corners().iter().map(|vertex| vertex.point().coordinates()[axis].abs());
        let error = magnitudes.max().unwrap() / Rational::from(1_u64 << 60);
        assert!(((exact - &error).to_f64()..=(exact + error).to_f64()).contains(&float));
    }
}

proptest! {
    #![proptest_config(seeded_config(100))]

    #[test]
    fn float_measures_of_intersections_are_within_error_bounds(planes in any_arrangement()) {
        assert_float_measures_within_bounds(&planes.intersection()?);
    }

    #[test]
    fn float_measures_of_thin_and_distant_hulls_are_within_error_bounds(
        points in vec(uniform3(-9..=9_i64), 3..9),
        thickness_exponent in prop::sample::select(&[None, Some(0), Some(-16), Some(-90)]),
        offset_exponent in prop::sample::select(&[0, 30, 80]),
    ) {
        let transform = |[x, y, z]: [i64; 3]| {
            let height = thickness_exponent.map_or(Rational::ZERO, |exponent| Rational::from_decimal(z, exponent));
            let x = Rational::new(x, 3).unwrap() + Rational::from_decimal(1, offset_exponent);
            Point::new([x.clone(), y.into(), x + Rational::from(y) + height])
        };
        assert_float_measures_within_bounds(Hull::new(points.into_iter().map(transform)).polyhedron());
    }

    #[test]
    fn row_with_zero_normal_is_redundant_or_infeasible(rows in vec(uniform4(-1..=1_i64), 0..12)) {
        let polyhedron = Polyhedron::from_inequalities(rows.clone());
        let plane_rows: Vec<usize> = (0..rows.len()).filter(|&row| rows[row][..3] != [0; 3]).collect();
        let expected = Arrangement::from_coefficients(plane_rows.iter().map(|&row| rows[row]))?.intersection()?;
        if rows.contains(&[0, 0, 0, -1]) || expected.is_empty() {
            prop_assert!(polyhedron.is_empty() && polyhedron.redundant_planes().count() == 0);
            return Ok(());
        }
        let plane_indices = |polyhedron: &Polyhedron| -> Vec<usize> {
            let vertex_planes = polyhedron.corners().iter().flat_map(|vertex| vertex.planes().iter().copied());
            vertex_planes.chain(polyhedron.faces().iter().filter_map(|face| face.plane())).map(|plane| plane.index()).collect()
        };
        prop_assert_eq!(plane_indices(&polyhedron), Vec::from_iter(plane_indices(&expected).iter().map(|&row| plane_rows[row])));
        let mut redundant: Vec<usize> = expected.redundant_planes().map(|plane| plane_rows[plane.index()]).collect();
        redundant.extend((0..rows.len()).filter(|row| !plane_rows.contains(row)));
        redundant.sort_unstable();
        prop_assert_eq!(Vec::from_iter(polyhedron.redundant_planes().map(|plane| plane.index())), redundant);
    }
}

#[test]
fn symmetric_solid_has_a_centroid_of_exactly_zero() {
    let half = [[0.1, 0.7, 0.3, 1.0], [0.9, -0.2, 0.1, 1.1], [0.2, 0.1, -0.8, 0.7]];
    let rows = half.into_iter().flat_map(|[a, b, c, d]| [[a, b, c, d], [-a, -b, -c, d], [0.0; 4]]);
    assert_eq!(Polyhedron::from_inequalities_f64(rows).unwrap().centroid_f64(), Some([0.0; 3]));
    let result = Polyhedron::from_inequalities_f64([[0.0, 0.0, 0.0, -1.0], [f64::NAN; 4]]);
    assert_matches!(result, Err(Error::NotFinite { plane: 1, .. }));
}
