//! The convex hull of points, in O(n log n) expected time.
//!
//! Coplanar triangles form one face, and a point is a vertex if and only if at least three faces
//! meet there. Coplanar input is extended by an apex, and its hull is the base of that pyramid.

use std::convert::Infallible;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::point_cloud::PointCloud;
use super::triangulation::{Constraints, Triangulation, shuffle_indices};
use super::{FaceCycle, Generator, GeneratorKind, VRepresentation};
use crate::polyhedron::Face;
use crate::{Error, Homogeneous, Plane, Point, Polyhedron, Sign, Vertex};

/// The convex hull of points, which may be duplicated, coplanar or collinear.
///
/// ```
/// use arrangement3d::{Hull, Point};
///
/// // A square, with its centre and a duplicate vertex.
/// let points = [[0, 0, 5], [1, 1, 5], [2, 0, 5], [2, 2, 5], [2, 0, 5], [0, 2, 5]];
/// let hull = Hull::new(points.map(Point::new));
/// assert_eq!(hull.indices(), [0, 2, 3, 5]);
/// let square = hull.polyhedron();
/// assert_eq!((square.dimension(), square.area()), (Some(2), Some(4.into())));
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Hull {
    polyhedron: Polyhedron,
    indices: Vec<usize>,
}

impl Hull {
    /// Computes the hull of `points` in O(n log n) expected time.
    pub fn new(points: impl IntoIterator<Item = Point>) -> Hull {
        Hull::from_cloud(PointCloud::from_points(points.into_iter().collect()))
    }

    /// Like [`new`](Hull::new), for floats. Each is taken at its exact binary value, so points that
    /// were coplanar before rounding may give several faces.
    ///
    /// # Errors
    ///
    /// [`Error::PointNotFinite`], with the first such point.
    pub fn from_f64(points: impl IntoIterator<Item = [f64; 3]>) -> Result<Hull, Error> {
        let floats: Vec<[f64; 3]> = points.into_iter().collect();
        Error::check_finite(&floats)?;
        Ok(Hull::from_cloud(PointCloud::from_floats(floats)))
    }

    /// Returns the hull as a polyhedron, with its vertices in input order. It belongs to no
    /// arrangement, so its vertices and faces have no [`PlaneId`](crate::PlaneId).
    pub fn polyhedron(&self) -> &Polyhedron {
        &self.polyhedron
    }

    /// Converts the hull into its [`polyhedron`](Hull::polyhedron).
    pub fn into_polyhedron(self) -> Polyhedron {
        self.polyhedron
    }

    /// Returns each vertex's index in the input. Of duplicate points, the first is used.
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    /// Returns each face's plane, as coprime integers. A solid hull lies on their positive sides.
    pub fn planes(&self) -> impl Iterator<Item = Plane> {
        let plane = |face: &Face| {
            let vertex = |i: usize| self.polyhedron.corner(face.corners()[i]).homogeneous();
            Homogeneous::cross(vertex(0), vertex(1), vertex(2)).reduced().to_plane()
        };
        self.polyhedron.faces().iter().filter_map(plane)
    }

    fn from_cloud(mut cloud: PointCloud) -> Hull {
        let basis = find_affine_basis(&cloud);
        let (vertices, faces) = match basis[..] {
            [a, b, c, d] => compute_solid_hull(&cloud, [a, b, c, d]),
            [a, b, c] => compute_planar_hull(&mut cloud, [a, b, c]),
            [_, _] => (find_segment_ends(&cloud), Vec::new()),
            _ => (basis.clone(), Vec::new()),
        };
        let mut vertex_indices = vec![0; cloud.count()];
        vertices
            .iter()
            .enumerate()
            .for_each(|(index, &point)| vertex_indices[point as usize] = index);
        let make_generator = |&point: &u32| Generator {
            kind: GeneratorKind::Point,
            vertex: Vertex { position: cloud.exact(point).clone(), planes: SmallVec::new() },
        };
        let face = |face: FaceBoundary| FaceCycle {
            plane: None,
            generators: face.iter().map(|&point| vertex_indices[point as usize]).collect(),
        };
        let representation = VRepresentation {
            dimension: basis.len().checked_sub(1),
            generators: vertices.iter().map(make_generator).collect(),
            faces: faces.into_iter().map(face).collect(),
            irredundant_planes: Vec::new(),
        };
        let indices = vertices.into_iter().map(|point| point as usize).collect();
        Hull { polyhedron: Polyhedron::from_representation(representation, 0), indices }
    }
}

/// The points around a face, anticlockwise as seen from outside.
type FaceBoundary = SmallVec<u32, 4>;

/// Returns the points that are affinely independent of all earlier points.
fn find_affine_basis(cloud: &PointCloud) -> Vec<u32> {
    let mut basis = Vec::new();
    for point in 0..cloud.count() as u32 {
        let is_independent = match basis[..] {
            [] => true,
            [a] => !cloud.are_equal(a, point),
            [a, b] => find_transverse_axis(cloud, [a, b, point]).is_some(),
            [a, b, c] => cloud.exact_sign([a, b, c, point]) != Sign::Zero,
            _ => break,
        };
        basis.extend(is_independent.then_some(point));
    }
    basis
}

/// Returns an axis that is not parallel to the plane of `points`, or `None` if they are collinear.
fn find_transverse_axis(cloud: &PointCloud, points: [u32; 3]) -> Option<usize> {
    let [a, b, c] = points.map(|point| cloud.exact(point));
    let plane = Homogeneous::cross(a, b, c);
    let entries = plane.exact().iter().take(3).enumerate().filter(|(_, entry)| !entry.is_zero());
    entries.max_by_key(|(_, entry)| entry.bits()).map(|(axis, _)| axis)
}

/// Returns the lowest index at each end of a collinear `cloud`, sorted.
fn find_segment_ends(cloud: &PointCloud) -> Vec<u32> {
    let points = (0..cloud.count() as u32).map(|point| (cloud.point(point), point));
    let points: Vec<_> = points.collect();
    let ends = [points.iter().min(), points.iter().rev().max_by_key(|(point, _)| point)];
    let mut ends: Vec<u32> = ends.into_iter().flatten().map(|&(_, point)| point).collect();
    ends.sort_unstable();
    ends
}

fn compute_planar_hull(
    cloud: &mut PointCloud,
    [a, b, c]: [u32; 3],
) -> (Vec<u32>, Vec<FaceBoundary>) {
    let apex = cloud.push_translated(a, find_transverse_axis(cloud, [a, b, c]).unwrap_or_default());
    let (mut vertices, mut faces) = compute_solid_hull(cloud, [a, b, c, apex]);
    vertices.retain(|&vertex| vertex != apex);
    faces.retain(|face| !face.contains(&apex));
    (vertices, faces)
}

/// Returns the sorted vertices and the faces. The points in `simplex` must be affinely independent.
fn compute_solid_hull(cloud: &PointCloud, simplex: [u32; 4]) -> (Vec<u32>, Vec<FaceBoundary>) {
    let order = shuffle_indices(cloud.count());
    let result = Triangulation::build(cloud, simplex, order, || Ok::<_, Infallible>(()));
    let Ok(ControlFlow::Continue(hull)) = result else {
        unreachable!("the plane at infinity has every point on its positive side")
    };
    let mut first_duplicate: Vec<u32> = (0..cloud.count() as u32).collect();
    for (support, point) in &hull.weakly_redundant {
        first_duplicate[support[0] as usize] = first_duplicate[support[0] as usize].min(*point);
    }
    let mut faces = trace_face_boundaries(&hull);
    let mut face_counts = vec![0_u32; cloud.count()];
    for point in faces.iter_mut().flatten() {
        *point = first_duplicate[*point as usize];
        face_counts[*point as usize] += 1;
    }
    let is_vertex = |point: u32| face_counts[point as usize] >= 3;
    faces.iter_mut().for_each(|face| face.retain(|point| is_vertex(*point)));
    ((0..cloud.count() as u32).filter(|&point| is_vertex(point)).collect(), faces)
}

/// Returns the boundary of each set of coplanar triangles, including collinear points.
fn trace_face_boundaries(hull: &Triangulation<&PointCloud>) -> Vec<FaceBoundary> {
    let mut is_visited: Vec<bool> =
        hull.triangles.iter().map(|triangle| !triangle.is_on_hull()).collect();
    let mut boundaries = Vec::new();
    let mut stack = Vec::new();
    let mut next = vec![0; hull.constraints.count()];
    for first in 0..is_visited.len() {
        if std::mem::replace(&mut is_visited[first], true) {
            continue;
        }
        let mut start = 0;
        stack.push(first as u32);
        while let Some(index) = stack.pop() {
            let triangle = hull.triangle(index);
            for (edge, neighbour) in triangle.neighbours.into_iter().enumerate() {
                if !hull.is_coplanar_across(index, edge) {
                    start = triangle.constraints[edge];
                    next[start as usize] = triangle.constraints[(edge + 1) % 3];
                } else if !std::mem::replace(&mut is_visited[neighbour as usize], true) {
                    stack.push(neighbour);
                }
            }
        }
        let successor = |&point: &u32| Some(next[point as usize]).filter(|&next| next != start);
        boundaries.push(std::iter::successors(Some(start), successor).collect());
    }
    boundaries
}
