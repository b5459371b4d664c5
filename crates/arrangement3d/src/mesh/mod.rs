//! Polygon meshes with floating-point coordinates.

pub(crate) mod ear_clipping;
pub(crate) mod export;
mod manifold;
pub(crate) mod regions;
mod scaled_points;
#[cfg(feature = "serde")]
mod serialization;
mod weld;

use std::collections::BTreeMap;
use std::ops::Range;

use crate::polygon::triangulate_fan;
use crate::{Error, PlaneId, Polyhedron};
use scaled_points::ScaledPoints;

/// Polygons, anticlockwise as seen from outside. Those of polyhedra and cells are convex.
///
/// Each coordinate is the float nearest to the exact value. The connectivity is exact, so the mesh
/// of a solid is closed even if two of its vertices round to the same floats.
///
/// ```
/// use arrangement3d::Arrangement;
///
/// let rows = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [-1, -1, -1, 1]];
/// let mesh = Arrangement::from_coefficients(rows)?.intersection()?.mesh().ok_or("unbounded")?;
/// let mut file = Vec::new();
/// mesh.write_obj(&mut file)?;
/// assert_eq!(String::from_utf8(file)?.lines().filter(|line| line.starts_with('f')).count(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(into = "serialization::MeshData", try_from = "serialization::MeshData")
)]
pub struct Mesh {
    points: Vec<[f64; 3]>,
    /// The point indices of all faces, concatenated.
    vertices: Vec<usize>,
    faces: Vec<Range<usize>>,
    planes: Vec<Option<PlaneId>>,
    /// The triangles of each face whose triangulation is not the fan from its first vertex.
    triangles: BTreeMap<usize, Vec<[usize; 3]>>,
    /// The faces of each cell, in a mesh of separate cells.
    cells: Vec<Range<usize>>,
}

impl Polyhedron {
    /// Returns a mesh with the same vertex and face order, or `None` if the polyhedron is
    /// unbounded.
    pub fn mesh(&self) -> Option<Mesh> {
        self.is_bounded().then(|| {
            let mut mesh = Mesh::default();
            let faces = (self.faces().iter())
                .map(|face| (face.plane(), face.corners().iter().map(|vertex| vertex.index())));
            mesh.push(self.corners().iter().map(|vertex| vertex.to_f64()), faces);
            mesh
        })
    }
}

impl Mesh {
    /// Creates a mesh. Each of `faces` lists indices into `points`, and need not be convex.
    ///
    /// ```
    /// use arrangement3d::Mesh;
    ///
    /// let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    /// Mesh::new(points, [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]])?.check_manifold()?;
    /// # Ok::<(), arrangement3d::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::PointNotFinite`] and [`Error::BadFace`], with the first such point or face.
    pub fn new(
        points: impl IntoIterator<Item = [f64; 3]>,
        faces: impl IntoIterator<Item = impl AsRef<[usize]>>,
    ) -> Result<Mesh, Error> {
        let mut mesh = Mesh { points: points.into_iter().collect(), ..Mesh::default() };
        let scaled_points = ScaledPoints::new(&mesh.points)?;
        let mut last_face = vec![None; mesh.points.len()];
        for (face, vertices) in faces.into_iter().enumerate() {
            let vertices = vertices.as_ref();
            let is_valid = |&vertex: &usize| {
                last_face.get_mut(vertex).is_some_and(|last| last.replace(face) != Some(face))
            };
            if vertices.len() < 3 || !vertices.iter().all(is_valid) {
                return Err(Error::BadFace { face });
            }
            mesh.push_face(None, vertices.iter().copied());
            // A face with no area, or one that intersects itself, falls back to a fan.
            let normal = scaled_points.normal(vertices);
            if let Some(triangles) = ear_clipping::triangulate(vertices, |triangle| {
                scaled_points.orientation(triangle, normal)
            }) {
                mesh.set_last_face_triangles(triangles);
            }
        }
        Ok(mesh)
    }

    /// Appends `points`, and `faces` whose indices are relative to those points.
    pub(crate) fn push(
        &mut self,
        points: impl IntoIterator<Item = [f64; 3]>,
        faces: impl IntoIterator<Item = (Option<PlaneId>, impl IntoIterator<Item = usize>)>,
    ) {
        let first_point = self.points.len();
        self.points.extend(points);
        for (plane, vertices) in faces {
            self.push_face(plane, vertices.into_iter().map(|vertex| first_point + vertex));
        }
    }

    pub(crate) fn push_face(
        &mut self,
        plane: Option<PlaneId>,
        vertices: impl Iterator<Item = usize>,
    ) {
        let start = self.vertices.len();
        self.vertices.extend(vertices);
        self.faces.push(start..self.vertices.len());
        self.planes.push(plane);
    }

    pub(crate) fn set_last_face_triangles(&mut self, triangles: Vec<[usize; 3]>) {
        let face = self.faces.len() - 1;
        if !triangulate_fan(self.face(face)).eq(triangles.iter().copied()) {
            self.triangles.insert(face, triangles);
        }
    }

    /// Stores only the points that the faces use, from `points`, and renumbers them in order.
    pub(crate) fn with_used_points(mut self, points: impl Fn(usize) -> [f64; 3]) -> Mesh {
        let mut used_points = self.vertices.clone();
        used_points.sort_unstable();
        used_points.dedup();
        let vertices =
            self.vertices.iter_mut().chain(self.triangles.values_mut().flatten().flatten());
        vertices.for_each(|vertex| *vertex = used_points.partition_point(|other| other < vertex));
        Mesh { points: used_points.into_iter().map(points).collect(), ..self }
    }

    /// Groups the faces added since the previous call into one cell.
    pub(crate) fn end_cell(&mut self) {
        self.cells.push(self.cells.last().map_or(0, |last| last.end)..self.faces.len());
    }

    /// Returns the vertex coordinates. A coordinate outside the range of `f64` is infinite.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// Returns each face as indices into [`points`](Mesh::points).
    pub fn faces(&self) -> impl ExactSizeIterator<Item = &[usize]> + Clone {
        self.faces.iter().map(|face| &self.vertices[face.clone()])
    }

    /// Returns each face's plane, as [`Face::plane`](crate::polyhedron::Face::plane) does. It is
    /// `None` on a side of a box, in a [`Hull`](crate::Hull) and after [`Mesh::new`].
    pub fn planes(&self) -> &[Option<PlaneId>] {
        &self.planes
    }

    /// Returns the triangles of all faces, in face order. A face with k vertices has k − 2, which
    /// for a polyhedron or a cell are the fan from its first vertex.
    pub fn triangles(&self) -> impl Iterator<Item = [usize; 3]> + Clone {
        (0..self.faces.len()).flat_map(|face| self.face_triangles(face))
    }

    fn face(&self, face: usize) -> &[usize] {
        &self.vertices[self.faces[face].clone()]
    }

    fn face_triangles(&self, face: usize) -> impl Iterator<Item = [usize; 3]> + Clone {
        let stored_triangles = self.triangles.get(&face);
        let convex_face = if stored_triangles.is_none() { self.face(face) } else { &[] };
        stored_triangles.into_iter().flatten().copied().chain(triangulate_fan(convex_face))
    }
}
