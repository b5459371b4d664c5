use std::assert_matches;

use arrangement3d::envelope::{Edge, Side};
use arrangement3d::{Arrangement, Error, PlaneId, Point, Rational};
use proptest::prelude::*;

use crate::inputs::{arrangement, arrangement_where, planes_through, point_on_edge, seeded_config};

fn height(arrangement: &Arrangement, plane: PlaneId, x: &Rational, y: &Rational) -> Rational {
    let plane = arrangement.plane(plane);
    -plane.value(&Point::new([x.clone(), y.clone(), Rational::ZERO])) / &plane.normal()[2]
}

fn expected_height(
    arrangement: &Arrangement,
    side: Side,
    x: &Rational,
    y: &Rational,
) -> Option<Rational> {
    let heights = arrangement.plane_ids().map(|plane| height(arrangement, plane, x, y));
    if side == Side::Upper { heights.max() } else { heights.min() }
}

fn direction(edge: &Edge) -> [Rational; 3] {
    [0, 1, 2].map(|axis| edge.direction().exact()[axis].clone().into())
}

fn planes_and_side() -> impl Strategy<Value = (Arrangement, Side)> {
    (arrangement_where(|row| row[2] != 0), prop::sample::select(&[Side::Upper, Side::Lower]))
}

proptest! {
    #![proptest_config(seeded_config(300))]

    #[test]
    fn height_is_the_pointwise_maximum_or_minimum((planes, side) in planes_and_side()) {
        let envelope = planes.envelope(side)?;
        let samples = [-90, -7, -3, -1, 0, 2, 5, 80].map(|n| Rational::new(n, 3).unwrap());
        for (x, y) in samples.iter().flat_map(|x| samples.iter().map(move |y| (x, y))) {
            prop_assert_eq!(envelope.height(x, y), expected_height(&planes, side, x, y));
        }
    }

    #[test]
    fn vertices_are_the_arrangement_vertices_on_the_envelope((planes, side) in planes_and_side()) {
        let entry = |vertex: &arrangement3d::Vertex| (vertex.point(), vertex.planes().to_vec());
        let mut expected: Vec<_> = planes.vertices_by_x()?.map(|vertex| entry(&vertex)).collect();
        expected.retain(|(point, _)| {
            let [x, y, z] = point.coordinates();
            expected_height(&planes, side, x, y).as_ref() == Some(z)
        });
        let mut actual: Vec<_> = planes.envelope(side)?.vertices().iter().map(entry).collect();
        actual.sort();
        prop_assert_eq!(actual, expected);
    }

    #[test]
    fn edges_lie_on_the_envelope_between_their_faces((planes, side) in planes_and_side()) {
        let envelope = planes.envelope(side)?;
        for edge in envelope.edges() {
            let ends = edge.ends().map(|end| end.map(|vertex| envelope.vertex(vertex).point()));
            let point = point_on_edge(&planes, edge.planes(), ends, edge.direction());
            let ([x, y, z], [dx, dy, _]) = (point.coordinates(), direction(edge));
            prop_assert_eq!(expected_height(&planes, side, x, y), Some(z.clone()));
            prop_assert_eq!(edge.planes(), planes_through(&planes, &point));
            let [left, right] = edge.faces().map(|face| height(&planes, face, &(x - &dy), &(y + &dx)));
            prop_assert_eq!(left > right, side == Side::Upper);
        }
        let euler = envelope.vertices().len() + envelope.faces().len() - envelope.edges().len();
        prop_assert_eq!(euler, usize::from(!planes.is_empty()));
    }

    #[test]
    fn consecutive_edges_of_a_face_share_an_endpoint((planes, side) in planes_and_side()) {
        let envelope = planes.envelope(side)?;
        for face in envelope.faces() {
            let ends: Vec<_> = (face.edges().iter().map(|&edge| envelope.edge(edge)))
                .map(|edge| (edge.ends(), edge.faces()[0] == face.plane()))
                .map(|([start, end], forwards)| if forwards { [start, end] } else { [end, start] })
                .collect();
            for (index, [_, end]) in ends.iter().enumerate() {
                prop_assert_eq!(*end, ends[(index + 1) % ends.len()][0]);
                prop_assert!(end.is_some() || index + 1 == ends.len() || envelope.vertices().is_empty());
            }
        }
    }
}

#[test]
fn vertical_plane_error_has_the_plane_index() {
    let error = arrangement([[0, 0, 1, 0], [1, 1, 0, 2]]).envelope(Side::Upper).unwrap_err();
    assert_matches!(error, Error::Vertical { plane: 1, .. });
}
