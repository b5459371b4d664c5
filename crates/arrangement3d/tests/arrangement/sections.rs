//! Static and moving cross-sections of degenerate arrangements.

use std::assert_matches;
use std::collections::{BTreeMap, BTreeSet};

use arrangement3d::section::geo_types::{Polygon, Rect};
use arrangement3d::section::{FaceId, HalfEdgeId, Section};
use arrangement3d::{Arrangement, Error, Plane, PlaneId, Point, Rational, Sign};
use proptest::prelude::*;

use crate::inputs::seeded_config;

fn arrangement(rows: &[[i64; 4]]) -> Arrangement {
    Arrangement::from_coefficients(rows.iter().copied()).unwrap()
}

fn plane([a, b, c, d]: [i64; 4]) -> Plane {
    Plane::new([a, b, c], d).unwrap()
}

fn section_at_x(planes: &Arrangement, x: &Rational) -> Section {
    planes.section(&Plane::new([1, 0, 0], -x).unwrap()).unwrap()
}

fn count_faces(section: &Section) -> [usize; 4] {
    let bounded = section.faces().filter(|&face| section.is_bounded(face)).count();
    [section.vertices().len(), section.edges().len(), section.faces().len(), bounded]
}

type Side = (Vec<PlaneId>, Option<Point>, [Rational; 3]);

/// Returns each face as a cycle of sides, in a form that does not depend on handles.
fn canonical_faces(section: &Section) -> BTreeSet<Vec<Side>> {
    let side = |edge: HalfEdgeId| {
        let origin = section.origin(edge).map(|vertex| section.point(vertex));
        (section.planes(edge).to_vec(), origin, section.direction(edge))
    };
    let cycle = |face| {
        let mut sides: Vec<Side> = section.boundary(face).map(side).collect();
        let min_index = (0..sides.len()).min_by_key(|&index| &sides[index]);
        sides.rotate_left(min_index.unwrap_or(0));
        sides
    };
    section.faces().map(cycle).collect()
}

/// Returns whether `face` is left of each of `lines`, which are identified by their first plane.
fn face_signs(
    section: &Section,
    face: FaceId,
    lines: &BTreeSet<PlaneId>,
) -> BTreeMap<PlaneId, bool> {
    // Breadth-first search: adjacent faces are on the same side of every line but the one between.
    let (mut sides, mut faces, mut next) = (BTreeMap::new(), vec![face], 0);
    while sides.len() < lines.len() {
        for edge in section.boundary(faces[next]) {
            sides.entry(section.planes(edge)[0]).or_insert(edge.is_forward());
            let neighbour = section.face(section.twin(edge));
            if !faces.contains(&neighbour) {
                faces.push(neighbour);
            }
        }
        next += 1;
    }
    sides
}

fn all_face_signs(section: &Section) -> Vec<BTreeMap<PlaneId, bool>> {
    let lines = section.edges().map(|edge| section.planes(edge)[0]).collect();
    section.faces().map(|face| face_signs(section, face, &lines)).collect()
}

fn area(polygon: &Polygon) -> f64 {
    polygon.exterior().lines().map(|side| side.determinant()).sum::<f64>() / 2.0
}

fn any_plane(max_coefficient: i64) -> impl Strategy<Value = [i64; 4]> {
    [
        -max_coefficient..=max_coefficient,
        -max_coefficient..=max_coefficient,
        -max_coefficient..=max_coefficient,
        -max_coefficient - 1..=max_coefficient + 1,
    ]
    .prop_filter("a zero normal", |row| row[..3] != [0; 3])
}

fn any_planes() -> impl Strategy<Value = Vec<[i64; 4]>> {
    prop_oneof![Just(1), Just(1), Just(2), Just(1_i64 << 60)].prop_flat_map(|max_coefficient| {
        prop::collection::vec(
            any_plane(max_coefficient),
            0..if max_coefficient > 2 { 6 } else { 9 },
        )
    })
}

proptest! {
    #![proptest_config(seeded_config(120))]

    #[test]
    fn advanced_section_equals_a_rebuilt_one_at_every_event(rows in any_planes()) {
        let planes = arrangement(&rows);
        let mut moving = planes.moving_section().unwrap();
        prop_assert_eq!(canonical_faces(moving.section()), canonical_faces(&section_at_x(&planes, &moving.x().to_rational())));
        while let Some(x) = moving.next_x().map(|x| x.to_rational()) {
            moving.advance();
            prop_assert_eq!(moving.section().validate(), Ok(()));
            let rebuilt = planes.moving_section_at(&x).unwrap();
            prop_assert_eq!(rebuilt.section().validate(), Ok(()));
            prop_assert_eq!(canonical_faces(moving.section()), canonical_faces(rebuilt.section()));

            let next = moving.next_x().map_or(&x + Rational::ONE, |next| next.to_rational());
            let between = (x + next) / Rational::from(2);
            moving.advance_to(&between).unwrap();
            prop_assert_eq!(moving.section().validate(), Ok(()));
            prop_assert_eq!(canonical_faces(moving.section()), canonical_faces(&section_at_x(&planes, &between)));
        }
    }

    #[test]
    fn the_meetings_are_the_vertices_of_the_arrangement(mut rows in any_planes()) {
        rows.retain(|row| row[1..3] != [0, 0]);
        let planes = arrangement(&rows);
        let mut moving = planes.moving_section().unwrap();
        let mut actual = Vec::new();
        while moving.next_x().is_some() {
            actual.extend(moving.meetings().map(|meeting| (meeting.point(), meeting.planes())));
            moving.advance();
        }
        actual.sort();
        let vertices = planes.vertices_by_x().unwrap();
        prop_assert_eq!(actual, vertices.map(|v| (v.point(), v.planes().to_vec())).collect::<Vec<_>>());
    }

    #[test]
    fn face_keeps_its_handle_while_its_cell_intersects_the_section(rows in any_planes()) {
        let mut moving = arrangement(&rows).moving_section().unwrap();
        while moving.next_x().is_some() {
            let before = all_face_signs(moving.section());
            moving.advance();
            for (face, cell) in moving.section().faces().zip(all_face_signs(moving.section())) {
                let previous_index = before.iter().position(|old| *old == cell);
                prop_assert_eq!(previous_index, (!moving.new_faces().contains(&face)).then_some(face.index()));
            }
        }
    }

    #[test]
    fn any_cut_is_valid_and_its_vertices_lie_on_their_planes(rows in any_planes(), cut in any_plane(2)) {
        let (planes, cut) = (arrangement(&rows), plane(cut));
        let section = planes.section(&cut).unwrap();
        prop_assert_eq!(section.validate(), Ok(()));
        for edge in section.half_edges() {
            let Some(from) = section.origin(edge).map(|vertex| section.point(vertex)) else { continue };
            let edge_planes = section.planes(edge).iter().map(|&id| planes.plane(id));
            prop_assert!(edge_planes.chain([&cut]).all(|plane| plane.side(&from) == Sign::Zero));
            if let Some(to) = section.destination(edge).map(|vertex| section.point(vertex)) {
                let steps = [0, 1, 2].map(|i| (&to.coordinates()[i] - &from.coordinates()[i]).sign());
                prop_assert_eq!(steps, section.direction(edge).map(|entry| entry.sign()));
            }
        }
    }

    #[test]
    fn polygons_tile_the_window(rows in any_planes(), cut in any_plane(2)) {
        let section = arrangement(&rows).section(&plane(cut)).unwrap();
        let window = Rect::new((-1.0, -2.0), (2.0, 0.5));
        let areas: Vec<f64> = section.polygons(window).unwrap().map(|p| area(&p.1)).collect();
        prop_assert!(areas.iter().all(|&area| area > 0.0));
        prop_assert!((areas.iter().sum::<f64>() - 7.5).abs() < 1e-9);

        let huge_window = Rect::new((-1e40, -1e40), (1e40, 1e40));
        prop_assert_eq!(section.polygons(huge_window).unwrap().count(), section.faces().len());
        prop_assert_eq!(section.segments(huge_window).unwrap().count(), section.edges().len());
    }
}

const PLANE_Z0: [i64; 4] = [0, 0, 1, 0];

#[test]
fn a_square_with_its_diagonals_gives_four_triangles() {
    let sides = [[1, 0, 0, 0], [1, 0, 0, -2], [0, 1, 0, 0], [0, 1, 0, -2]];
    let rows = [&sides[..], &[[1, -1, 0, 0], [1, 1, 0, -2]]].concat();
    let section = arrangement(&rows).section(&plane(PLANE_Z0)).unwrap();
    assert_eq!(count_faces(&section), [5, 20, 16, 4]);

    let square = Rect::new((0.0, 0.0), (2.0, 2.0));
    let triangles: Vec<_> = section.polygons(square).unwrap().collect();
    assert_eq!(triangles.len(), 4);
    for (face, triangle) in &triangles {
        assert!(section.is_bounded(*face) && triangle.exterior().0.contains(&(1.0, 1.0).into()));
        assert_eq!((triangle.exterior().lines().count(), area(triangle)), (3, 1.0));
    }
    assert_eq!(section.segments(square).unwrap().count(), 8);
}

#[test]
fn three_planes_through_one_line_give_one_vertex_and_no_events() {
    let moving = arrangement(&[[1, 1, 0, 0], [0, 0, 1, 0], [1, 1, 1, 0]]).moving_section().unwrap();
    assert_eq!((count_faces(moving.section()), moving.next_x()), ([1, 6, 6, 0], None));
}

#[test]
fn planes_with_the_same_trace_give_one_line() {
    let planes = arrangement(&[[1, 2, 3, 4], [0, 0, -5, 0], [-2, -4, -6, -8], [1, 2, 0, 4]]);
    let section = planes.section(&plane(PLANE_Z0)).unwrap();
    assert_eq!(count_faces(&section), [0, 1, 2, 0]);
    let indices = |ids: &[PlaneId]| ids.iter().map(|id| id.index()).collect::<Vec<_>>();
    assert_eq!(indices(section.planes(section.edges().next().unwrap())), [0, 2, 3]);
    assert_eq!(indices(&section.coincident_planes().collect::<Vec<_>>()), [1]);
}

#[test]
fn empty_arrangement_gives_one_unbounded_face() {
    let section = arrangement(&[]).section(&plane(PLANE_Z0)).unwrap();
    assert_eq!((count_faces(&section), section.validate()), ([0, 0, 1, 0], Ok(())));
}

#[test]
fn infinite_window_fails_and_empty_window_gives_no_polygons() {
    let section = arrangement(&[[1, 0, 0, 0]]).section(&plane(PLANE_Z0)).unwrap();
    assert!(section.polygons(Rect::new((0.0, 0.0), (f64::INFINITY, 1.0))).is_err());
    assert_eq!(section.polygons(Rect::new((0.0, 0.0), (0.0, 1.0))).map(Iterator::count), Ok(0));
}

#[test]
fn memory_limit_and_stop_condition_are_enforced() {
    let planes =
        Arrangement::from_coefficients((0..100_i64).map(|i| [i, i * i, 1, i * i * i])).unwrap();
    let small = planes.clone().memory_limit(100_000);
    assert_matches!(
        small.section(&plane(PLANE_Z0)),
        Err(Error::MemoryLimit { limit: 100_000, .. })
    );
    assert_matches!(planes.stop_when(|| true).moving_section(), Err(Error::Stopped));
}
