//! Highly degenerate polyhedra, with more planes than the hull's initial extreme constraints.

use std::collections::BTreeSet;

use arrangement3d::{Arrangement, Point, Sign};
use proptest::array::uniform3;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::inputs::{planes_through, seeded_config, signs_at};
use crate::polyhedra::assert_valid_solid;

fn dot(a: [i64; 3], b: [i64; 3]) -> i64 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}

/// Halfspaces that support a set of grid points, some with a slack of 1. All contain a common
/// recession direction, which may be zero.
fn supporting_halfspaces() -> impl Strategy<Value = Arrangement> {
    let normals = vec((uniform3(-2..=2_i64), prop::bool::weighted(0.1)), 20..60);
    let direction = prop_oneof![Just([0; 3]), uniform3(-1..=1_i64)];
    (vec(uniform3(-2..=2_i64), 1..9), normals, direction).prop_map(
        |(points, normals, direction)| {
            let kept = normals
                .into_iter()
                .filter(|&(normal, _)| normal != [0; 3] && dot(normal, direction) >= 0);
            let rows = kept.map(|(normal @ [a, b, c], has_slack)| {
                let min_value = points.iter().map(|&point| dot(normal, point)).min().unwrap();
                [a, b, c, i64::from(has_slack) - min_value]
            });
            Arrangement::from_coefficients(rows).unwrap()
        },
    )
}

proptest! {
    #![proptest_config(seeded_config(150))]

    #[test]
    fn polyhedron_vertices_are_the_feasible_arrangement_vertices(planes in supporting_halfspaces()) {
        let polyhedron = planes.intersection()?;
        let is_inside = |point: &Point| !signs_at(&planes, point).contains(&Sign::Negative);
        let is_feasible = |vertex: &arrangement3d::Vertex| {
            planes.plane_ids().all(|plane| planes.coefficients(plane).dot_sign(vertex.homogeneous()) != Sign::Negative)
        };
        let expected: BTreeSet<_> = planes.vertices().filter(is_feasible).map(|vertex| vertex.point()).collect();
        let mut actual: Vec<_> = polyhedron.corners().iter().map(|vertex| vertex.point()).collect();
        actual.sort();
        prop_assert_eq!(actual, Vec::from_iter(expected));

        for vertex in polyhedron.corners() {
            let mut expected_planes = planes_through(&planes, &vertex.point());
            let mut seen = std::collections::HashSet::new();
            expected_planes.retain(|&plane| seen.insert(planes.coefficients(plane)));
            prop_assert_eq!(vertex.planes(), expected_planes);
        }
        let interior_point = polyhedron.interior_point().unwrap();
        prop_assert!(is_inside(&interior_point));
        prop_assert_eq!(polyhedron.dimension(), Some(planes.locate(&interior_point).kind() as usize));
        if polyhedron.is_bounded() && polyhedron.dimension() == Some(3) {
            assert_valid_solid(&polyhedron);
        }
    }
}
