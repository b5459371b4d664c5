use std::assert_matches;
use std::collections::{BTreeSet, HashSet};

use arrangement3d::polyhedron::Edge;
use arrangement3d::{Arrangement, Cell, Error, Homogeneous, Mesh, Plane, PlaneId, Point};
use arrangement3d::{Polyhedron, Rational, Sign};
use geom_exact::orientation;
use proptest::prelude::*;

use crate::graphs::point_on_graph_edge;
use crate::inputs::{any_arrangement, arrangement, seeded_config, signs_at};

fn intersection<const N: usize>(rows: [[i64; 4]; N]) -> Polyhedron {
    arrangement(rows).intersection().unwrap()
}

/// Returns the numbers of vertices, edges, faces, rays and lines.
fn element_counts(polyhedron: &Polyhedron) -> [usize; 5] {
    [
        polyhedron.corners().len(),
        polyhedron.edges().len(),
        polyhedron.faces().len(),
        polyhedron.rays().len(),
        polyhedron.lines().len(),
    ]
}

fn redundant_indices(polyhedron: &Polyhedron) -> Vec<usize> {
    polyhedron.redundant_planes().map(PlaneId::index).collect()
}

fn centroid(polyhedron: &Polyhedron) -> String {
    polyhedron.centroid().unwrap().to_string()
}

/// Returns whether each edge is traversed equally often in both directions.
pub fn is_closed(mesh: &Mesh) -> bool {
    let sides = |face: &[usize]| -> Vec<_> {
        (0..face.len()).map(|i| (face[i], face[(i + 1) % face.len()])).collect()
    };
    let mut forwards: Vec<_> = mesh.faces().flat_map(sides).collect();
    let mut backwards: Vec<_> = forwards.iter().map(|&(from, to)| (to, from)).collect();
    forwards.sort_unstable();
    backwards.sort_unstable();
    forwards == backwards
}

/// Asserts Euler's formula, and that the faces are strictly convex, outward and form a closed
/// surface.
pub fn assert_valid_solid(solid: &Polyhedron) {
    let [vertices, edges, faces, ..] = element_counts(solid);
    assert_eq!(vertices + faces, edges + 2);
    assert!(is_closed(&solid.mesh().unwrap()));
    let interior_point = solid.interior_point().unwrap();
    for face in solid.faces() {
        let vertex = |i: usize| face.corners()[i % face.corners().len()];
        for (i, &edge) in face.edges().iter().enumerate() {
            let [a, b, c] = [i, i + 1, i + 2].map(|i| solid.corner(vertex(i)).point());
            assert_eq!(orientation(&a, &b, &c, &interior_point), Sign::Negative);
            let directions = [[vertex(i), vertex(i + 1)], [vertex(i + 1), vertex(i)]];
            assert!(directions.map(Edge::Segment).contains(&solid.edge(edge)));
        }
    }
}

#[test]
fn halfspace_that_only_touches_a_square_is_redundant() {
    let sides = [[1, 0, 0, 0], [-1, 0, 0, 2], [1, 1, 0, 0], [0, 1, 0, 0], [0, -1, 0, 2]];
    let [a, b, c, d, e] = sides;
    let square = intersection([a, b, c, d, e, [0, 0, 1, -3], [0, 0, -1, 3]]);
    assert_eq!((square.dimension(), element_counts(&square)), (Some(2), [4, 4, 1, 0, 0]));
    assert_eq!((square.volume(), square.area()), (Some(0.into()), Some(4.into())));
    assert_eq!((redundant_indices(&square), centroid(&square).as_str()), (vec![2], "(1, 1, 3)"));

    let column = intersection(sides);
    assert_eq!((column.dimension(), element_counts(&column)), (Some(3), [0, 4, 4, 0, 1]));
    assert_eq!((redundant_indices(&column), column.volume()), (vec![2], None));
}

#[test]
fn box_has_the_expected_volume_area_and_centroid() {
    let [x, y, z] = [[1, 0, 0, -1], [0, 1, 0, 0], [0, 0, 1, 0]];
    let solid = intersection([x, y, z, [-1, 0, 0, 3], [0, -1, 0, 3], [0, 0, -2, 1], x]);
    assert_valid_solid(&solid);
    assert_eq!((element_counts(&solid), redundant_indices(&solid)), ([8, 12, 6, 0, 0], vec![6]));
    assert_eq!((solid.volume(), solid.area()), (Some(3.into()), Some(17.into())));
    assert_eq!((solid.volume_f64(), solid.area_f64()), (Some(3.0), Some(17.0)));
    assert_eq!(centroid(&solid), "(2, 1.5, 0.25)");
}

#[test]
fn a_quadrant_has_two_rays() {
    let wedge = intersection([[1, 0, 0, 0], [0, 1, 0, 0]]);
    assert_eq!((wedge.dimension(), element_counts(&wedge)), (Some(3), [0, 1, 2, 2, 1]));
    assert_eq!(wedge.lines(), [Homogeneous::new([0, 0, 1, 0])]);

    let flat = intersection([[1, 0, 0, 0], [0, 3, 0, 0], [0, 0, 1, 0], [0, 0, -1, 0]]);
    assert_eq!((flat.dimension(), element_counts(&flat)), (Some(2), [1, 2, 1, 2, 0]));
    for quadrant in [wedge, flat] {
        let rays: HashSet<_> = quadrant.rays().iter().cloned().collect();
        assert_eq!(rays, [[1, 0, 0, 0], [0, 1, 0, 0]].map(Homogeneous::new).into());
        assert_eq!(
            (quadrant.volume(), quadrant.area_f64(), quadrant.centroid()),
            (None, None, None)
        );
        assert!(
            quadrant.mesh().is_none() && quadrant.face_area_f64(&quadrant.faces()[0]).is_none()
        );
    }
}

#[test]
fn four_halfspaces_can_intersect_in_a_point() {
    let point = intersection([[1, 0, 0, -1], [0, 1, 0, -2], [0, 0, 3, -1], [-3, -3, -3, 10]]);
    assert_eq!((point.dimension(), element_counts(&point)), (Some(0), [1, 0, 0, 0, 0]));
    assert_eq!((point.volume(), centroid(&point).as_str()), (Some(0.into()), "(1, 2, 1/3)"));
}

#[test]
fn infeasible_halfspaces_give_the_empty_polyhedron() {
    let empty = intersection([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [-1, -1, -1, -1]]);
    assert!(empty.is_empty() && empty.is_bounded());
    assert_eq!((element_counts(&empty), empty.volume()), ([0; 5], Some(0.into())));
    assert_eq!((empty.centroid(), empty.interior_point()), (None, None));
}

#[test]
fn intersection_of_no_halfspaces_is_all_of_space() {
    let space = intersection([]);
    assert_eq!((space.dimension(), element_counts(&space)), (Some(3), [0, 0, 0, 0, 3]));
}

#[test]
fn an_area_is_exact_only_where_it_is_rational() {
    let [x, y, z] = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]];
    let irrational = intersection([x, y, z, [-1, -1, -1, 1]]);
    assert_eq!(irrational.area(), None);
    assert!((irrational.area_f64().unwrap() - (3.0 + 3_f64.sqrt()) / 2.0).abs() < 1e-15);
    // The slanted face has the normal (1, 2, 2), of length 3.
    let rational = intersection([x, y, z, [-1, -2, -2, 2]]);
    assert_eq!(
        (rational.area(), centroid(&rational).as_str()),
        (Some(4.into()), "(0.5, 0.25, 0.25)")
    );
}

#[test]
fn a_volume_halfway_between_two_floats_rounds_to_the_even_one() {
    let [x, y, z] = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]];
    for (length, nearest) in [((1 << 53) + 1, 1_i64 << 53), ((1 << 53) + 3, (1 << 53) + 4)] {
        let bar = intersection([x, y, z, [-1, 0, 0, length], [0, -3, 0, 1], [0, 0, -1, 3]]);
        assert_eq!(bar.volume_f64(), Some(nearest as f64));
    }
}

#[test]
fn a_lattice_of_tangent_planes_has_only_square_faces() {
    // Each vertex is on four facets of this paraboloid's tangents, and on five redundant planes.
    let tangent = |x: i64, y: i64, lower: i64| [-4 * x, -4 * y, 4, x * x + y * y + lower];
    let lattice = (0..=40).flat_map(|x| (0..=40).map(move |y| tangent(x, y, x % 2 + y % 2)));
    let paraboloid = Arrangement::from_coefficients(lattice).unwrap().intersection().unwrap();
    assert_eq!(element_counts(&paraboloid)[..3], [20 * 20, 2 * 20 * 21, 21 * 21]);
    assert!(paraboloid.corners().iter().all(|vertex| vertex.planes().len() == 9));
}

#[test]
fn a_prism_of_float_planes_has_all_its_sides() {
    let side = |i: i32| (f64::from(i) * std::f64::consts::TAU / 500.0).sin_cos();
    let sides = (0..500).map(side).map(|(y, x)| [x, y, 0.0, 1.0]);
    let rows = sides.chain([[0.0, 0.0, 1.0, 0.0], [0.0, 0.0, -1.0, 1.0]]);
    let prism = Arrangement::from_f64(rows).unwrap().intersection().unwrap();
    assert_eq!(element_counts(&prism), [1000, 1500, 502, 0, 0]);
    let expected = 500.0 * (std::f64::consts::PI / 500.0).tan();
    assert!((prism.volume_f64().unwrap() - expected).abs() < 1e-13);
}

#[test]
fn duplicate_halfspaces_are_listed_once() {
    let sides = (-50..50).map(|x| [-2 * x, 1, 0, x * x]).chain([[0, -1, 0, 9999]]);
    let caps = (1..100).flat_map(|scale| [[0, 0, scale, 0], [0, 0, -scale, scale]]);
    let prism = Arrangement::from_coefficients(sides.chain(caps)).unwrap().intersection().unwrap();
    assert_eq!(
        (element_counts(&prism), redundant_indices(&prism)),
        ([202, 303, 103, 0, 0], (103..299).collect())
    );
    assert!(prism.corners().iter().all(|vertex| vertex.planes().len() == 3));
}

#[test]
fn duplicates_of_an_implicit_equality_are_redundant() {
    let polyhedron = intersection([[0, 0, 1, 0], [0, 0, 2, 0], [0, 0, -1, 0], [0, 0, -3, 0]]);
    assert_eq!((polyhedron.dimension(), redundant_indices(&polyhedron)), (Some(2), vec![1, 3]));
}

#[test]
fn invalid_floats_signs_and_indices_are_rejected() {
    let error = Arrangement::from_f64([[1.0; 4], [1.0, f64::NAN, 0.0, 0.0]]).unwrap_err();
    assert_matches!(error, Error::NotFinite { plane: 1, .. });
    let error = Arrangement::from_f64([[0.0, -0.0, 0.0, 1.0]]).unwrap_err();
    assert_matches!(error, Error::ZeroNormal { plane: 0, .. });

    let planes = arrangement([[1, 0, 0, 0], [0, 1, 0, 0]]);
    for error in
        [planes.polyhedron(&[Sign::Zero]).err(), planes.cell_with_signs(&[Sign::Zero]).err()]
    {
        assert_matches!(error, Some(Error::SignCount { signs: 1, planes: 2, .. }));
    }
    assert_eq!([1, 2].map(|i| planes.plane_id(i).map(PlaneId::index)), [Some(1), None]);
}

/// Sign vectors of a cell: unchanged, with some signs flipped, or with some set to zero.
fn planes_and_signs() -> impl Strategy<Value = (Arrangement, Vec<Sign>)> {
    (any_arrangement(), any::<prop::sample::Index>(), any::<[u16; 3]>(), 0..4).prop_map(
        |(planes, cell, [flipped, zeros, zero_filter], kind)| {
            let mut signs = cell.get(&planes.all_cells().unwrap()).signs().to_vec();
            for (i, sign) in signs.iter_mut().enumerate() {
                match kind {
                    0 if flipped >> i & 1 == 1 => *sign = -*sign,
                    1 if (zeros & zero_filter) >> i & 1 == 1 => *sign = Sign::Zero,
                    _ => {}
                }
            }
            (planes, signs)
        },
    )
}

fn satisfies(actual: &[Sign], signs: &[Sign]) -> bool {
    actual.iter().zip(signs).all(|(actual, expected)| *actual == Sign::Zero || actual == expected)
}

/// Returns one point from each vertex and edge of `planes` together with the coordinate planes.
fn sample_faces(planes: &Arrangement) -> Vec<Point> {
    let axes = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|normal| Plane::new(normal, 0).unwrap());
    let all =
        Arrangement::new(planes.plane_ids().map(|plane| planes.plane(plane).clone()).chain(axes));
    all.vertices().map(|vertex| vertex.point()).chain(edge_points(&all)).collect()
}

fn edge_points(planes: &Arrangement) -> Vec<Point> {
    let graph = planes.graph().unwrap();
    graph.edges().map(|edge| point_on_graph_edge(planes, &graph, edge)).collect()
}

fn point_on(polyhedron: &Polyhedron, edge: Edge) -> Point {
    let point = |i: usize| polyhedron.points().nth(i).unwrap();
    let [a, b] = match edge {
        Edge::Segment(ends) => ends.map(|end| point(end.index())),
        Edge::Ray { start, ray } => [point(start.index()), &polyhedron.rays()[ray]],
        Edge::Line { point: i } => [point(i), &polyhedron.lines()[0]],
    };
    Homogeneous::new([0, 1, 2, 3].map(|i| &a.exact()[i] + &b.exact()[i])).to_point().unwrap()
}

proptest! {
    #![proptest_config(seeded_config(400))]

    #[test]
    fn vertices_and_edges_are_the_feasible_ones_of_the_arrangement((planes, signs) in planes_and_signs()) {
        let polyhedron = planes.polyhedron(&signs)?;
        let is_inside = |actual: &Vec<Sign>| satisfies(actual, &signs);
        let entry = |vertex: &arrangement3d::Vertex| {
            let distinct_planes = vertex.planes().iter().map(|&plane| planes.copies(plane)[0]);
            (vertex.point(), distinct_planes.collect::<BTreeSet<_>>())
        };
        let mut expected: Vec<_> = planes.vertices_by_x()?.map(|vertex| entry(&vertex)).collect();
        expected.retain(|(point, _)| is_inside(&signs_at(&planes, point)));
        let mut actual: Vec<_> = polyhedron.corners().iter().map(entry).collect();
        actual.sort();
        prop_assert_eq!(actual, expected);

        let signs_of = |point: Point| signs_at(&planes, &point);
        let expected: BTreeSet<_> = edge_points(&planes).into_iter().map(signs_of).filter(is_inside).collect();
        let mut actual: Vec<_> = polyhedron.edges().iter().map(|&edge| signs_of(point_on(&polyhedron, edge))).collect();
        actual.sort();
        prop_assert_eq!(actual, Vec::from_iter(expected));

        // The interior point lies on exactly the planes that contain the whole polyhedron.
        let inside: Vec<_> = sample_faces(&planes).into_iter().map(signs_of).filter(is_inside).collect();
        prop_assert_eq!(polyhedron.is_empty(), inside.is_empty());
        if let Some(point) = polyhedron.interior_point() {
            let sign = |i: usize| inside.iter().map(|value| value[i]).find(|&value| value != Sign::Zero);
            let expected: Vec<_> = (0..planes.len()).map(|i| sign(i).unwrap_or(Sign::Zero)).collect();
            prop_assert_eq!(signs_at(&planes, &point), expected);
            prop_assert_eq!(polyhedron.dimension(), Some(planes.locate(&point).kind() as usize));
        }
    }

    #[test]
    fn the_redundant_planes_can_all_be_dropped((planes, signs) in planes_and_signs()) {
        let polyhedron = planes.polyhedron(&signs)?;
        let dropped = redundant_indices(&polyhedron);
        let kept = || planes.plane_ids().filter(|plane| !dropped.contains(&plane.index()));
        let reduced = Arrangement::new(kept().map(|plane| planes.plane(plane).clone()));
        let reduced_signs: Vec<_> = kept().map(|plane| signs[plane.index()]).collect();
        for point in sample_faces(&planes) {
            let with_all = satisfies(&signs_at(&planes, &point), &signs);
            prop_assert_eq!(satisfies(&signs_at(&reduced, &point), &reduced_signs), with_all);
        }
        prop_assert_eq!(element_counts(&reduced.polyhedron(&reduced_signs)?), element_counts(&polyhedron));
    }

    #[test]
    fn face_lists_its_vertices_and_edges_in_cyclic_order((planes, signs) in planes_and_signs()) {
        let polyhedron = planes.polyhedron(&signs)?;
        for face in polyhedron.faces() {
            let plane = face.plane().unwrap();
            let on_plane = |edge: &&Edge| planes.plane(plane).side(&point_on(&polyhedron, **edge)) == Sign::Zero;
            prop_assert_eq!(polyhedron.edges().iter().filter(on_plane).count(), face.edges().len());
            let shift = face.edges().len() - face.corners().len();
            for (i, vertex) in face.corners().iter().enumerate() {
                for edge in [i + shift, i + shift + face.edges().len() - 1] {
                    let touches = match polyhedron.edge(face.edges()[edge % face.edges().len()]) {
                        Edge::Segment(ends) => ends.contains(vertex),
                        Edge::Ray { start, .. } => start == *vertex,
                        Edge::Line { .. } => false,
                    };
                    prop_assert!(touches);
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded_config(60))]

    #[test]
    fn cell_with_signs_matches_the_enumerated_cell_and_its_polyhedron(planes in any_arrangement()) {
        let cells: HashSet<Cell> = planes.cells().collect();
        for cell in &cells {
            let actual = planes.cell_with_signs(cell.signs())?.unwrap();
            prop_assert!(cells.contains(&actual));
            prop_assert_eq!(signs_at(&planes, &actual.interior_point()), cell.signs());
            let polyhedron = cell.polyhedron(&planes)?;
            let faces: Vec<_> = polyhedron.faces().iter().filter_map(|face| face.plane()).collect();
            prop_assert_eq!((&faces[..], polyhedron.is_bounded()), (cell.bounding_planes(), cell.is_bounded()));
            if cell.is_bounded() {
                assert_valid_solid(&polyhedron);
                prop_assert_eq!(polyhedron.volume_f64(), polyhedron.volume().as_ref().map(Rational::to_f64));
            }
            let mut signs = cell.signs().to_vec();
            if let Some(first) = signs.first_mut() {
                *first = -*first;
            }
            let exists = cells.iter().any(|cell| cell.signs() == signs);
            prop_assert_eq!(planes.cell_with_signs(&signs)?.is_some(), exists);
        }
    }

    #[test]
    fn characteristic_polynomial_satisfies_deletion_restriction(planes in any_arrangement()) {
        let Some((&last, rest)) = planes.distinct().split_last() else { return Ok(()) };
        let rest = Arrangement::new(rest.iter().map(|&plane| planes.plane(plane).clone()));
        let section = rest.section(planes.plane(last))?;
        // In a plane, χ(t) = t² − lines · t + (faces − 1 − lines).
        let lines = section.edges().map(|edge| section.planes(edge)[0]).collect::<HashSet<_>>().len() as i64;
        let restricted = [0, 1, -lines, section.faces().len() as i64 - 1 - lines];
        let deleted = rest.counts()?.characteristic_polynomial;
        let expected = [0, 1, 2, 3].map(|i| deleted[i] - restricted[i]);
        prop_assert_eq!(planes.counts()?.characteristic_polynomial, expected);
    }
}
