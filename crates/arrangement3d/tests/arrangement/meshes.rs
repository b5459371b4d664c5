//! Mesh construction, validation, welding and serialisation.

use std::assert_matches;

use arrangement3d::boxed::CellId;
use arrangement3d::{Arrangement, Counts, Error, Hull, Mesh, Point, Polyhedron};
use proptest::array::uniform3;
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::json;

use crate::inputs::{arrangement, seeded_config};

type Vector = [f64; 3];

const TETRAHEDRON: [Vector; 4] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const TETRAHEDRON_FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];

fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}

/// The enclosed volume and the area, from the triangles.
pub fn volume_and_area(mesh: &Mesh) -> [f64; 2] {
    mesh.triangles().fold([0.0; 2], |[volume, area], triangle| {
        let [a, b, c] = triangle.map(|vertex| mesh.points()[vertex]);
        let minor =
            |i: usize, j: usize| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]);
        let normal = [minor(1, 2), minor(2, 0), minor(0, 1)];
        [volume + dot(normal, a) / 6.0, area + dot(normal, normal).sqrt() / 2.0]
    })
}

/// Writes `mesh` as OBJ and reads it back, triangulating every polygon as a fan.
pub fn read_as_fans(mesh: &Mesh) -> Mesh {
    let mut file = Vec::new();
    mesh.write_obj(&mut file).unwrap();
    let file = String::from_utf8(file).unwrap();
    let fans = file.lines().filter_map(|line| line.strip_prefix("f ")).flat_map(|line| {
        let face = Vec::from_iter(line.split(' ').map(|field| field.parse::<usize>().unwrap() - 1));
        (2..face.len()).map(move |i| [face[0], face[i - 1], face[i]])
    });
    Mesh::new(mesh.points().to_vec(), fans).unwrap()
}

pub fn are_near([a, b]: [f64; 2], [c, d]: [f64; 2]) -> bool {
    (a - c).abs() < 1e-9 && (b - d).abs() < 1e-9
}

fn rotate(mut vector: Vector, angles: Vector) -> Vector {
    for (axis, angle) in angles.into_iter().enumerate() {
        let (i, j, (sin, cos)) = (axis, (axis + 1) % 3, angle.sin_cos());
        (vector[i], vector[j]) =
            (cos * vector[i] - sin * vector[j], sin * vector[i] + cos * vector[j]);
    }
    vector
}

fn point_and_face_counts(mesh: &Mesh) -> [usize; 2] {
    [mesh.points().len(), mesh.faces().len()]
}

proptest! {
    #![proptest_config(seeded_config(100))]

    /// The planes support a few grid points, so many contain only an edge or a vertex.
    #[test]
    fn weld_restores_a_rotated_and_rounded_solid(
        points in vec(uniform3(-2..=2_i32), 4..9),
        angles in uniform3(0.0..6.0),
        scale in prop::sample::select(&[1.0, 1.0, 1e-200, 1e200]),
    ) {
        let normals = (0..27).map(|i| [i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1].map(f64::from));
        let rows = normals.filter(|&normal| normal != [0.0; 3]).map(|normal| {
            let heights = points.iter().map(|point| dot(normal, point.map(f64::from)));
            (normal, -heights.fold(f64::INFINITY, f64::min))
        });
        let exact = Arrangement::from_f64(rows.clone().map(|([a, b, c], d)| [a, b, c, d]))?;
        let exact = exact.intersection()?;
        prop_assume!(exact.dimension() == Some(3));
        let rounded = Arrangement::from_f64(rows.map(|(normal, d)| {
            let [a, b, c] = rotate(normal, angles);
            [a, b, c, d * scale]
        }))?;
        let (exact, welded) = (exact.mesh().unwrap(), rounded.intersection()?.mesh().unwrap().weld(1e-9 * scale)?);
        prop_assert_eq!(point_and_face_counts(&welded), point_and_face_counts(&exact));
        prop_assert_eq!(welded.planes(), exact.planes());
        prop_assert!(scale != 1.0 || are_near(volume_and_area(&welded), volume_and_area(&exact)));
    }

    /// Rounding moves points off the faces and edges that contained them.
    #[test]
    fn weld_restores_the_hull_of_rotated_and_rounded_points(
        points in vec(uniform3(-2..=2_i32), 4..150),
        angles in uniform3(0.0..6.0),
    ) {
        let exact = Hull::new(points.iter().copied().map(Point::new)).into_polyhedron();
        prop_assume!(exact.dimension() == Some(3));
        let rounded = Hull::from_f64(points.iter().map(|point| rotate(point.map(f64::from), angles)))?;
        let (exact, welded) = (exact.mesh().unwrap(), rounded.polyhedron().mesh().unwrap().weld(1e-9)?);
        prop_assert_eq!(point_and_face_counts(&welded), point_and_face_counts(&exact));
        prop_assert!(are_near(volume_and_area(&welded), volume_and_area(&exact)));
    }

    /// These solids may be non-convex or non-manifold, and may have tunnels and cavities.
    #[test]
    fn weld_preserves_the_volume_of_a_union_of_cells(
        rows in vec((uniform3(-1..=1_i32), -1..=1_i32), 1..8),
        angles in uniform3(0.0..6.0),
        is_selected in vec(prop::bool::weighted(0.8), 64),
        distance in prop::sample::select(&[0.0, 1e-9, 1e-9, 0.01, 0.3]),
    ) {
        let rows = rows.into_iter().filter(|(normal, _)| *normal != [0; 3]).map(|(normal, d)| {
            let [a, b, c] = rotate(normal.map(f64::from), angles);
            [a, b, c, d.into()]
        });
        let boxed = Arrangement::from_f64(rows)?.cells_in_box(&Point::new([-2; 3]), &Point::new([2; 3]))?;
        let is_inside = |cell: CellId| is_selected[cell.index()];
        prop_assert!(boxed.mesh().weld(1e-9).is_ok());
        for mesh in [boxed.surface(is_inside), boxed.merged_surface(is_inside), boxed.mesh()] {
            if let Ok(welded) = mesh.weld(distance) {
                read_as_fans(&welded).check_manifold()?;
                let ([volume, area], [welded_volume, _]) = (volume_and_area(&mesh), volume_and_area(&welded));
                prop_assert!(welded_volume > 0.0 && (volume - welded_volume).abs() <= 1e-9 + 2.0 * distance * area);
            }
        }
    }

    #[test]
    fn weld_with_any_distance_gives_a_solid_or_an_error(
        points in vec(uniform3(-1.0..1.0), 4..60),
        distance in 0.0..0.7,
    ) {
        let mesh = Hull::from_f64(points)?.polyhedron().mesh().unwrap();
        prop_assert_eq!(point_and_face_counts(&mesh.weld(0.0)?), point_and_face_counts(&mesh));
        if let Ok(welded) = mesh.weld(distance) {
            read_as_fans(&welded).check_manifold()?;
            prop_assert!(volume_and_area(&welded)[0] > 0.0);
            for (index, a) in welded.points().iter().enumerate() {
                prop_assert!(mesh.points().contains(a));
                let distance_to = |b: &Vector| (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt();
                prop_assert!(welded.points()[..index].iter().all(|b| distance_to(b) > distance));
            }
        }
    }
}

#[test]
fn weld_restores_a_prism_from_the_planes_of_its_triangles() {
    let vertex = |i: usize| {
        let (sin, cos) = ((i / 2) as f64 * std::f64::consts::TAU / 24.0).sin_cos();
        rotate([cos, sin, (i % 2) as f64], [1.0, 2.0, 3.0])
    };
    let hull = Hull::from_f64((0..48).map(vertex)).unwrap();
    let rows = hull.planes().map(|plane| {
        let normal = plane.normal().each_ref().map(|value| value.to_f64());
        [normal[0], normal[1], normal[2], plane.offset().to_f64()]
    });
    let mesh = Polyhedron::from_inequalities_f64(rows).unwrap().mesh().unwrap();
    assert!(mesh.faces().len() > 26);
    assert_eq!(point_and_face_counts(&mesh.weld(1e-9).unwrap()), [48, 26]);
}

#[test]
fn weld_keeps_a_crease_higher_than_the_distance() {
    let cube = (0..8).map(|i| [i & 1, i >> 1 & 1, i >> 2].map(f64::from));
    let hull = Hull::from_f64(cube.chain([[0.5, 0.5, 1.0 + 1e-6]])).unwrap();
    let mesh = hull.polyhedron().mesh().unwrap();
    assert_eq!(
        [1e-7, 1e-5].map(|distance| point_and_face_counts(&mesh.weld(distance).unwrap())),
        [[9, 9], [8, 6]]
    );
}

#[test]
fn weld_closes_a_triangle_soup() {
    let points = TETRAHEDRON_FACES.as_flattened().iter().map(|&vertex| TETRAHEDRON[vertex]);
    let soup = Mesh::new(points, (0..4).map(|i| [3 * i, 3 * i + 1, 3 * i + 2])).unwrap();
    assert_matches!(soup.check_manifold(), Err(Error::OpenEdge { ends: [0, 1], .. }));
    assert_eq!(point_and_face_counts(&soup.weld(0.0).unwrap()), [4, 4]);
}

#[test]
fn failed_weld_returns_the_specific_error() {
    let weld = |faces: &[[usize; 3]], distance| Mesh::new(TETRAHEDRON, faces)?.weld(distance);
    for distance in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(weld(&TETRAHEDRON_FACES, distance).err(), Some(Error::WeldDistance));
    }
    assert_eq!(weld(&TETRAHEDRON_FACES, f64::MAX).err(), Some(Error::Collapsed));
    assert_eq!(
        weld(&TETRAHEDRON_FACES.map(|[a, b, c]| [c, b, a]), 0.1).err(),
        Some(Error::InsideOut)
    );
    assert_matches!(weld(&TETRAHEDRON_FACES[..3], 0.1), Err(Error::OpenEdge { .. }));

    let plate = (0..8).map(|i| [i & 1, i >> 1 & 1, i >> 2].map(f64::from));
    let plate = Hull::from_f64(plate.map(|[x, y, z]| rotate([x, y, z * 1e-6], [1.0, 2.0, 3.0])));
    let plate = plate.unwrap().polyhedron().mesh().unwrap();
    assert_eq!(plate.weld(1e-3).err(), Some(Error::Collapsed));
    assert_eq!(plate.weld(1e-9).unwrap().points().len(), 8);
}

#[test]
fn cells_are_welded_independently_and_keep_their_indices() {
    let planes =
        Arrangement::from_f64([[1.0, 0.0, 0.0, -0.3], [1.0, 0.0, 0.0, -0.1 - 0.2]]).unwrap();
    let boxed = planes.cells_in_box(&Point::new([0; 3]), &Point::new([1; 3])).unwrap();
    let welded = boxed.mesh().weld(1e-9).unwrap();
    let mut file = Vec::new();
    welded.write_obj(&mut file).unwrap();
    let file = String::from_utf8(file).unwrap();
    assert_eq!(point_and_face_counts(&welded), [16, 12]);
    assert_eq!(
        Vec::from_iter(file.lines().filter(|line| line.starts_with('o'))),
        ["o cell_0", "o cell_2"]
    );
}

#[test]
fn new_mesh_is_validated_and_accepts_non_convex_faces() {
    for invalid_face in [&[0, 1][..], &[0, 1, 4], &[0, 1, 2, 1]] {
        let result = Mesh::new(TETRAHEDRON, [&[0, 1, 2], invalid_face]);
        assert_matches!(result, Err(Error::BadFace { face: 1, .. }));
    }
    let result = Mesh::new([[f64::NAN; 3]], TETRAHEDRON_FACES);
    assert_matches!(result, Err(Error::PointNotFinite { point: 0, .. }));

    let dart = [[0.0, 0.0, 0.0], [2.0, 1.0, 0.0], [4.0, 0.0, 0.0], [2.0, 3.0, 0.0]];
    assert_eq!(volume_and_area(&Mesh::new(dart, [[0, 1, 2, 3]]).unwrap()), [0.0, 4.0]);
}

#[test]
fn results_serialize_and_invalid_meshes_fail_to_deserialize() {
    let planes = arrangement([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [-3, -3, -3, 1]]);
    let counts = planes.counts().unwrap();
    assert_eq!(serde_json::from_value::<Counts>(json!(counts)).unwrap(), counts);
    assert_eq!(json!(planes.locate(&Point::new([0, 1, -1])))["signs"][2], "negative");

    let solid: Polyhedron = planes.intersection().unwrap();
    let vertex = json!({ "point": ["1/3", "0", "0"], "planes": [1, 2, 3] });
    assert!(json!(solid)["points"].as_array().unwrap().contains(&vertex));

    let boxed = planes.cells_in_box(&Point::new([-1; 3]), &Point::new([1; 3])).unwrap();
    let mut saved = json!(boxed.mesh());
    assert_eq!(json!(serde_json::from_value::<Mesh>(saved.clone()).unwrap()), saved);
    for (field, invalid) in
        [("faces_per_cell", json!([1])), ("planes", json!([0])), ("points", json!([]))]
    {
        let valid = std::mem::replace(&mut saved[field], invalid);
        assert!(serde_json::from_value::<Mesh>(saved.clone()).is_err(), "{field}");
        saved[field] = valid;
    }
}
