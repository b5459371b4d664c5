use std::collections::BTreeSet;

use arrangement3d::{Arrangement, PlaneId, Point, Sign, Vertex};
use proptest::prelude::*;

use crate::inputs::{any_arrangement, arrangement, planes_through, seeded_config};

/// Intersects every triple of planes, and returns the distinct points in sorted order.
fn brute_force_vertices(arrangement: &Arrangement) -> Vec<(Point, Vec<PlaneId>)> {
    let planes: Vec<_> = arrangement.plane_ids().map(|plane| arrangement.plane(plane)).collect();
    let mut points = BTreeSet::new();
    for (i, a) in planes.iter().enumerate() {
        for (j, b) in planes[..i].iter().enumerate() {
            points.extend(planes[..j].iter().filter_map(|c| a.meet_planes(b, c)));
        }
    }
    points.into_iter().map(|point| (point.clone(), planes_through(arrangement, &point))).collect()
}

fn collect_vertices(vertices: impl IntoIterator<Item = Vertex>) -> Vec<(Point, Vec<PlaneId>)> {
    let entry = |vertex: Vertex| {
        assert_eq!(vertex.homogeneous().exact()[3].sign(), Sign::Positive);
        (vertex.point(), vertex.planes().to_vec())
    };
    vertices.into_iter().map(entry).collect()
}

proptest! {
    #![proptest_config(seeded_config(300))]

    #[test]
    fn each_vertex_is_yielded_once_with_all_its_planes(arrangement in any_arrangement()) {
        let expected = brute_force_vertices(&arrangement);
        prop_assert_eq!(&collect_vertices(arrangement.vertices_by_x()?), &expected);
        let mut streamed = collect_vertices(arrangement.vertices());
        prop_assert_eq!(&collect_vertices(arrangement.all_vertices()?), &streamed);
        streamed.sort();
        prop_assert_eq!(streamed, expected);
    }
}

#[test]
fn three_planes_through_one_line_have_no_vertex() {
    let pencil = arrangement([[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0]]);
    assert_eq!(pencil.vertices().count(), 0);
    assert_eq!(pencil.vertices_by_x().unwrap().count(), 0);
}

#[test]
fn a_vertex_lists_repeated_and_reversed_planes() {
    let planes = [[1, 0, 0, -1], [0, 1, 0, 0], [1, 0, 0, -1], [0, 0, 1, 0], [-3, 0, 0, 3]];
    let octants = arrangement(planes);
    let all_planes = octants.plane_ids().collect();
    assert_eq!(collect_vertices(octants.vertices()), [(Point::new([1, 0, 0]), all_planes)]);
}
