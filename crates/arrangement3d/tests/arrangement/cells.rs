use std::collections::HashSet;

use arrangement3d::{Arrangement, Cell, FaceKind, Integer, Point, Sign};
use proptest::prelude::*;
use serde_json::Value;

use crate::inputs::{any_arrangement, arrangement, seeded_config, signs_at};

#[test]
fn face_counts_match_the_fixtures() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/arrangements.jsonl");
    let text = std::fs::read_to_string(path).unwrap();
    assert!(text.lines().count() > 40);
    for line in text.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let rows: Vec<[i64; 4]> = serde_json::from_value(case["planes"].clone()).unwrap();
        let planes = Arrangement::from_coefficients(rows.iter().map(|row| row.map(Integer::from)));
        let planes = planes.unwrap();
        let names = ["vertices", "edges", "facets", "cells", "bounded_cells"];
        let expected = names.map(|name| case[name].as_u64().unwrap());

        let counts = planes.counts().unwrap();
        let counted =
            [counts.vertices, counts.edges, counts.facets, counts.cells, counts.bounded_cells];
        assert_eq!(counted, expected, "{} counted", case["name"]);

        assert_eq!(count_constructed_faces(&planes), expected, "{} built", case["name"]);
    }
}

/// Counts the faces in the graph and the enumerated cells. Each facet bounds two cells.
fn count_constructed_faces(planes: &Arrangement) -> [u64; 5] {
    let (graph, cells) = (planes.graph().unwrap(), planes.all_cells().unwrap());
    let facets = cells.iter().map(|cell| cell.bounding_planes().len()).sum::<usize>() / 2;
    let bounded = cells.iter().filter(|cell| cell.is_bounded()).count();
    [graph.vertices().len(), graph.edges().len(), facets, cells.len(), bounded].map(|n| n as u64)
}

proptest! {
    #![proptest_config(seeded_config(150))]

    #[test]
    fn constructed_faces_match_counts_and_satisfy_eulers_formula(planes in any_arrangement()) {
        let [vertices, edges, facets, cells, bounded] = count_constructed_faces(&planes);
        prop_assert_eq!(vertices + facets + 1, edges + cells);
        let counts = planes.counts()?;
        prop_assert_eq!(
            [counts.vertices, counts.edges, counts.facets, counts.cells, counts.bounded_cells],
            [vertices, edges, facets, cells, bounded]
        );
    }

    #[test]
    fn cell_contains_its_interior_point_and_has_a_neighbour_across_each_bounding_plane(planes in any_arrangement()) {
        let cells: Vec<Cell> = planes.cells().collect();
        let sign_vectors: HashSet<&[Sign]> = cells.iter().map(Cell::signs).collect();
        prop_assert_eq!(sign_vectors.len(), cells.len());
        for cell in &cells {
            prop_assert_eq!(signs_at(&planes, &cell.interior_point()), cell.signs());
            let mut with_neighbour = planes.distinct().to_vec();
            with_neighbour.retain(|&plane| {
                let mut signs = cell.signs().to_vec();
                for copy in planes.copies(plane) {
                    signs[copy.index()] = -signs[copy.index()];
                }
                sign_vectors.contains(&signs[..])
            });
            prop_assert_eq!(cell.bounding_planes(), with_neighbour);
        }
        for cell in cells.iter().step_by(7) {
            let actual = planes.cell_at(&cell.interior_point()).unwrap();
            prop_assert_eq!(
                (actual.signs(), actual.bounding_planes(), actual.is_bounded()),
                (cell.signs(), cell.bounding_planes(), cell.is_bounded())
            );
        }
    }
}

#[test]
fn face_kind_depends_on_the_rank_of_the_containing_planes() {
    // x = 0 twice, two more planes through the z axis, and z = 1.
    let planes =
        arrangement([[1, 0, 0, 0], [-2, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1, -1]]);
    let expected = [
        ([1, 1, 0], FaceKind::Cell, 0),
        ([0, 1, 0], FaceKind::Facet, 2),
        ([0, 0, 0], FaceKind::Edge, 4),
        ([0, 0, 1], FaceKind::Vertex, 5),
    ];
    for (coordinates, kind, containing) in expected {
        let point = Point::new(coordinates);
        let location = planes.locate(&point);
        assert_eq!((location.kind(), location.planes().len()), (kind, containing));
        assert_eq!(planes.cell_at(&point).is_some(), kind == FaceKind::Cell);
    }
}

#[test]
fn coincident_planes_give_two_cells() {
    let planes = arrangement([[1, 2, 3, 4], [1, 2, 3, 4], [-2, -4, -6, -8]]);
    let signs: HashSet<Vec<Sign>> = planes.cells().map(|cell| cell.signs().to_vec()).collect();
    let expected = [Sign::Positive, Sign::Negative].map(|side| vec![side, side, -side]);
    assert_eq!(signs, expected.into());
}
