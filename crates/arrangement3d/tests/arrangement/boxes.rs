use std::collections::{BTreeSet, HashSet};

use arrangement3d::{Arrangement, Error, Plane, PlaneId, Point, Rational, Sign};
use proptest::prelude::*;

use crate::inputs::{arrangement, planes_through, seeded_config, signs_at};
use crate::polyhedra::{assert_valid_solid, is_closed};

/// Planes and a box on a small integer grid, so that planes contain its sides, edges and vertices.
fn planes_and_box() -> impl Strategy<Value = (Arrangement, [[i64; 3]; 2])> {
    let rows = (1..=2_i64).prop_flat_map(|max_coefficient| {
        prop::collection::vec(prop::array::uniform4(-max_coefficient..=max_coefficient), 0..9)
    });
    let corners = [prop::array::uniform3(-2..=0_i64), prop::array::uniform3(1..=2_i64)];
    (rows, corners).prop_map(|(mut rows, corners)| {
        rows.retain(|row| row[..3] != [0; 3]);
        (Arrangement::from_coefficients(rows).unwrap(), corners)
    })
}

/// Returns `planes` followed by the sides of the box, with inward normals.
fn add_box_sides(planes: &Arrangement, [low, high]: [[i64; 3]; 2]) -> Arrangement {
    let sides = (0..3).flat_map(|axis| {
        let normal = [0, 1, 2].map(|i| i64::from(i == axis));
        [
            Plane::new(normal, -low[axis]).unwrap(),
            Plane::new(normal, -high[axis]).unwrap().reversed(),
        ]
    });
    Arrangement::new(planes.plane_ids().map(|plane| planes.plane(plane).clone()).chain(sides))
}

proptest! {
    #![proptest_config(seeded_config(100))]

    #[test]
    fn cells_are_closed_solids_that_partition_the_box((planes, [low, high]) in planes_and_box()) {
        let boxed = planes.cells_in_box(&Point::new(high), &Point::new(low))?;
        let (mut volume, mut moments) = (Rational::ZERO, [Rational::ZERO; 3]);
        for cell in boxed.cells() {
            let solid = boxed.polyhedron(cell);
            assert_valid_solid(&solid);
            let (cell_volume, centroid) = (solid.volume().unwrap(), solid.centroid().unwrap());
            moments = [0, 1, 2].map(|axis| &moments[axis] + &centroid.coordinates()[axis] * &cell_volume);
            volume += cell_volume;
        }
        let box_volume: i64 = (0..3).map(|axis| high[axis] - low[axis]).product();
        prop_assert_eq!(volume, box_volume.into());
        prop_assert_eq!(moments, [0, 1, 2].map(|axis| Rational::new((low[axis] + high[axis]) * box_volume, 2).unwrap()));
        for vertex in boxed.corners() {
            let mut expected_planes = planes_through(&planes, &vertex.point());
            expected_planes.retain(|plane| planes.distinct().contains(plane));
            prop_assert_eq!(vertex.planes(), expected_planes);
            prop_assert_eq!(vertex.to_f64(), vertex.point().to_f64());
        }
        prop_assert!(is_closed(&boxed.mesh()) && is_closed(&boxed.surface(|cell| cell.index() % 3 > 0)));
    }

    #[test]
    fn neighbours_are_the_cells_that_differ_in_one_distinct_plane((planes, [low, high]) in planes_and_box()) {
        let boxed = planes.cells_in_box(&Point::new(low), &Point::new(high))?;
        let interior_point = |cell| boxed.polyhedron(cell).interior_point().unwrap();
        let signs: Vec<Vec<Sign>> = boxed.cells().map(|cell| signs_at(&planes, &interior_point(cell))).collect();
        let mut expected = BTreeSet::new();
        for pair in boxed.cells().flat_map(|a| boxed.cells().map(move |b| [a, b])) {
            let sides = |plane: &PlaneId| pair.map(|cell| signs[cell.index()][plane.index()]);
            let differing: Vec<_> = planes.distinct().iter().filter(|plane| sides(plane)[0] != sides(plane)[1]).collect();
            if let [plane] = differing[..] && sides(plane)[0] == Sign::Negative {
                expected.insert((pair, *plane));
            }
        }
        let mut actual: Vec<_> = boxed.neighbours().collect();
        actual.sort();
        prop_assert_eq!(&actual, &Vec::from_iter(expected));
        for cell in boxed.cells() {
            let neighbours = actual.iter().filter(|(pair, _)| pair.contains(&cell));
            let neighbours: BTreeSet<_> = neighbours.map(|&([a, b], plane)| (if a == cell { b } else { a }, plane)).collect();
            prop_assert_eq!(boxed.neighbours_of(cell).collect::<BTreeSet<_>>(), neighbours);
        }

        // The cell enumeration and the convex hull are independent implementations.
        let with_box = add_box_sides(&planes, [low, high]);
        let in_box = with_box.cells().filter(|cell| cell.signs()[planes.len()..] == [Sign::Positive; 6]);
        let expected_cells: HashSet<_> = in_box
            .map(|cell| (cell.signs()[..planes.len()].to_vec(), cell.polyhedron(&with_box).unwrap().volume()))
            .collect();
        let volumes = boxed.cells().map(|cell| boxed.polyhedron(cell).volume());
        prop_assert_eq!(signs.into_iter().zip(volumes).collect::<HashSet<_>>(), expected_cells);
    }
}

#[test]
fn plane_through_edges_splits_a_cell() {
    // An octahedron, and the plane of its equator, which crosses none of its faces.
    let sign = |face: i64, bit: i64| 1 - 2 * (face >> bit & 1);
    let faces = (0..8).map(|face| [sign(face, 0), sign(face, 1), sign(face, 2), 1]);
    let planes = Arrangement::from_coefficients(faces.chain([[0, 0, 1, 0]])).unwrap();
    let boxed = planes.cells_in_box(&Point::new([-1; 3]), &Point::new([1; 3])).unwrap();
    let pyramid = planes.intersection().unwrap().volume();
    assert_eq!(pyramid, Rational::new(2, 3).ok());
    assert_eq!(boxed.cells().filter(|&cell| boxed.polyhedron(cell).volume() == pyramid).count(), 2);
}

#[test]
fn zero_volume_box_has_no_cells() {
    let planes = arrangement([[1, 0, 0, 0]]);
    let boxed = planes.cells_in_box(&Point::new([-1, 0, 0]), &Point::new([1, 1, 0])).unwrap();
    assert_eq!((boxed.cells().len(), boxed.mesh().points().len()), (0, 0));
}

#[test]
fn streamed_files_equal_those_of_the_mesh() {
    let rows = [[3, 1, 2, -1], [1, -4, 1, -3], [-1, 1, 4, -1], [1, 3, -1, -3]];
    let planes = Arrangement::from_coefficients(rows).unwrap();
    let boxed = planes.cells_in_box(&Point::new([-2; 3]), &Point::new([2; 3])).unwrap();
    let mut actual = Vec::new();
    let mut expected = Vec::new();
    boxed.write_obj(&mut actual).and(boxed.write_ply(&mut actual)).unwrap();
    boxed.mesh().write_obj(&mut expected).and(boxed.mesh().write_ply(&mut expected)).unwrap();
    assert_eq!(String::from_utf8(actual), String::from_utf8(expected));
}

#[test]
fn memory_estimate_is_close_to_the_required_limit() {
    let hash =
        |i: i64, k: i64| (i * i * (7919 + 104_729 * k * k) + 1_299_709 * k * i) % 2003 - 1001;
    let generic = Vec::from_iter((1..=50).map(|i| [1, 2, 3, 4].map(|k| hash(i, k))));
    let concurrent = Vec::from_iter(generic.iter().map(|&[a, b, c, _]| [a, b, c, 0]));
    let normals = [[4, 0, 0], [0, 4, 0], [0, 0, 4], [4, 4, 0], [4, 0, 4], [0, 4, -4]];
    let lattice = Vec::from_iter((-4..=4).flat_map(|d| normals.map(|[a, b, c]| [a, b, c, d])));
    for rows in [generic, concurrent, lattice] {
        let planes = Arrangement::from_coefficients(rows).unwrap();
        let build = |limit| {
            planes
                .clone()
                .memory_limit(limit)
                .cells_in_box(&Point::new([-1; 3]), &Point::new([1; 3]))
        };
        let Err(Error::MemoryLimit { needed, .. }) = build(10_000) else { panic!("no error") };
        assert!(build(needed * 8 / 10).is_err() && build(needed * 13 / 10).is_ok(), "{needed}");
    }
}
