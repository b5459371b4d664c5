//! Point location and surface extraction on the cells in a box.

use arrangement3d::boxed::{BoxedCells, CellId};
use arrangement3d::{Arrangement, Error, Mesh, Point, Rational, Sign};
use proptest::array::{uniform3, uniform4};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::inputs::{seeded_config, signs_at};
use crate::meshes::{are_near, read_as_fans, volume_and_area};
use crate::polyhedra::is_closed;

fn split_box(planes: &Arrangement) -> BoxedCells {
    planes.cells_in_box(&Point::new([-2; 3]), &Point::new([2; 3])).unwrap()
}

fn small_planes() -> impl Strategy<Value = Arrangement> {
    vec(uniform4(-2..=2_i64), 0..8).prop_map(|mut rows| {
        rows.retain(|row| row[..3] != [0; 3]);
        Arrangement::from_coefficients(rows).unwrap()
    })
}

/// Returns the unmerged and the merged surface of the unit `cubes`, given by their minimum corners.
fn cube_surfaces(cubes: &[[i32; 3]]) -> [Mesh; 2] {
    let rows = (-1..=1).flat_map(|d| [[1, 0, 0, d], [0, 1, 0, d], [0, 0, 1, d]]);
    let boxed = split_box(&Arrangement::from_coefficients(rows).unwrap());
    // The lowest vertex of a cube is on the positive side of its planes.
    let cells: Vec<_> = cubes.iter().map(|&cube| boxed.locate(&Point::new(cube))).collect();
    let is_inside = |cell| cells.contains(&Some(cell));
    [boxed.surface(is_inside), boxed.merged_surface(is_inside)]
}

proptest! {
    #![proptest_config(seeded_config(60))]

    #[test]
    fn boundary_point_is_located_on_the_positive_side_of_the_first_separating_plane(
        planes in small_planes(),
        doubled_coordinates in vec(uniform3(-5..=5_i64), 30),
    ) {
        let boxed = split_box(&planes);
        let signs_in = |cell| signs_at(&planes, &boxed.polyhedron(cell).interior_point().unwrap());
        let cells: Vec<(Vec<Sign>, CellId)> = boxed.cells().map(|cell| (signs_in(cell), cell)).collect();
        for doubled_coordinates in doubled_coordinates {
            let point = Point::new(doubled_coordinates.map(|value| Rational::new(value, 2).unwrap()));
            let signs = signs_at(&planes, &point);
            let containing = cells.iter().filter(|(cell, _)| cell.iter().zip(&signs).all(|(&a, &b)| a != -b));
            let expected = containing.max().filter(|_| doubled_coordinates.iter().all(|value| value.abs() <= 4));
            prop_assert_eq!(boxed.locate(&point), expected.map(|entry| entry.1));
        }
    }

    #[test]
    fn merging_preserves_measures_planes_and_manifold_errors(
        planes in small_planes(),
        is_selected in vec(prop::bool::weighted(0.8), 64),
    ) {
        let (boxed, is_inside) = (split_box(&planes), |cell: CellId| is_selected[cell.index()]);
        let (mut volume, mut area) = (0.0, 0.0);
        for cell in boxed.cells().filter(|&cell| is_inside(cell)) {
            volume += boxed.polyhedron(cell).volume_f64().unwrap();
            for &id in boxed.facets_of(cell) {
                let facet = boxed.facet(id);
                if !(is_inside(facet.behind()) && facet.ahead().is_some_and(is_inside)) {
                    area += boxed.facet_area_f64(id);
                }
            }
        }
        let (unmerged, merged) = (boxed.surface(is_inside), boxed.merged_surface(is_inside));
        for mesh in [&unmerged, &merged] {
            prop_assert!(is_closed(mesh) && are_near(volume_and_area(mesh), [volume, area]));
            for (face, plane) in mesh.faces().zip(mesh.planes()) {
                let points = face.iter().map(|&vertex| mesh.points()[vertex]);
                let value = |plane, point| planes.plane(plane).value(&Point::from_f64(point).unwrap());
                prop_assert!(match *plane {
                    Some(plane) => points.clone().all(|point| value(plane, point).to_f64().abs() < 1e-12),
                    None => (0..3).any(|axis| points.clone().all(|point| point[axis].abs() == 2.0)),
                }, "a face is off its plane");
            }
        }
        let kind = |mesh: &Mesh| mesh.check_manifold().map_err(|error| std::mem::discriminant(&error));
        prop_assert_eq!(kind(&unmerged), kind(&merged));
        prop_assert_eq!(kind(&unmerged), kind(&Mesh::new(merged.points().to_vec(), merged.triangles())?));
    }

    #[test]
    fn the_cells_on_one_side_of_two_planes_merge_into_their_polyhedron(planes in small_planes()) {
        let boxed = split_box(&planes);
        let first = Arrangement::new(planes.plane_ids().take(2).map(|plane| planes.plane(plane).clone()));
        let (coarse, centre) = (split_box(&first), |cell| boxed.polyhedron(cell).interior_point().unwrap());
        let solid = coarse.cells().next().unwrap();
        let merged = boxed.merged_surface(|cell| coarse.locate(&centre(cell)) == Some(solid));
        let solid = coarse.polyhedron(solid);
        prop_assert_eq!(merged.faces().len(), solid.faces().len());
        prop_assert_eq!(merged.points().len(), solid.corners().len());
    }
}

#[test]
fn cubes_sharing_only_an_edge_or_vertex_are_not_a_manifold() {
    for mesh in cube_surfaces(&[[0, 0, 0], [1, 1, 0]]) {
        let Err(Error::SharedEdge { ends, .. }) = mesh.check_manifold() else { panic!() };
        assert!(ends.iter().all(|&end| mesh.points()[end][..2] == [1.0, 1.0]));
    }
    for mesh in cube_surfaces(&[[0, 0, 0], [1, 1, 1]]) {
        let Err(Error::SharedCorner { point, .. }) = mesh.check_manifold() else { panic!() };
        assert_eq!(mesh.points()[point], [1.0; 3]);
    }
}

#[test]
fn a_region_with_a_hole_takes_two_faces() {
    let ring = (0..9).filter(|&i| i != 4).map(|i| [i % 3 - 1, i / 3 - 1, 0]);
    let [unmerged, merged] = cube_surfaces(&ring.collect::<Vec<_>>());
    assert_eq!((unmerged.faces().len(), merged.faces().len()), (32, 12));
    assert!(merged.check_manifold().is_ok() && are_near(volume_and_area(&merged), [8.0, 32.0]));
}

#[test]
fn obj_with_non_convex_faces_is_valid_under_fan_triangulation() {
    let horseshoe = [[-1, 0, 0], [-1, -1, 0], [0, -1, 0], [1, -1, 0], [1, 0, 0]];
    let [_, merged] = cube_surfaces(&horseshoe);
    let read = read_as_fans(&merged);
    assert!(read.check_manifold().is_ok() && are_near(volume_and_area(&read), [5.0, 22.0]));
}
