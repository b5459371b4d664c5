//! Merges the adjacent coplanar facets of a surface, using exact predicates.

use smallvec::SmallVec;

use super::{BoxedCells, CellId};
use crate::hull::FaceCycle;
use crate::mesh::ear_clipping;
use crate::mesh::regions::{self, Region};
use crate::polygon::cycle_edges;
use crate::{Homogeneous, Integer, Mesh, Sign, Vertex};

impl BoxedCells {
    /// Returns the [`surface`](BoxedCells::surface) with one face per planar region. Vertices in
    /// the interior of a merged face or edge are removed.
    ///
    /// Faces need not be convex. A polygon cannot have a hole, so a region needs about one more
    /// face for each hole and for each point where it touches itself.
    ///
    /// ```
    /// use arrangement3d::{Arrangement, Point};
    ///
    /// // Three of four columns make an L.
    /// let planes = Arrangement::from_coefficients([[1, 0, 0, -1], [0, 1, 0, -1]])?;
    /// let boxed = planes.cells_in_box(&Point::new([0, 0, 0]), &Point::new([2, 2, 5]))?;
    /// assert_eq!(boxed.surface(|cell| cell.index() > 0).faces().len(), 14);
    /// assert_eq!(boxed.merged_surface(|cell| cell.index() > 0).faces().len(), 8);
    /// # Ok::<(), arrangement3d::Error>(())
    /// ```
    pub fn merged_surface(&self, is_inside: impl FnMut(CellId) -> bool) -> Mesh {
        let (vertices, facets) = self.reindex_facets(self.boundary_facets(is_inside).into_iter());
        let vertices: Vec<&Vertex> = vertices.collect();
        let faces = merge_coplanar_facets(&facets, &vertices);
        let is_needed = mark_needed_vertices(&faces, &vertices);
        let mut mesh = Mesh::default();
        for face in &faces {
            let boundary: Vec<usize> =
                face.boundary.iter().copied().filter(|&vertex| is_needed[vertex]).collect();
            let triangles = ear_clipping::triangulate(&boundary, |triangle| {
                face.orientation(triangle, &vertices)
            });
            mesh.push_face(facets[face.seed].plane, boundary.into_iter());
            mesh.set_last_face_triangles(triangles.expect("a simple polygon has ears"));
        }
        mesh.with_used_points(|vertex| vertices[vertex].to_f64())
    }
}

struct MergedFace {
    /// The index of the facet that the region grew from.
    seed: usize,
    boundary: Vec<usize>,
    /// A direction whose determinant with three vertices is positive if they are anticlockwise.
    normal: Homogeneous,
}

impl MergedFace {
    fn orientation(&self, triangle: [usize; 3], vertices: &[&Vertex]) -> Sign {
        let [a, b, c] = triangle.map(|vertex| vertices[vertex].homogeneous());
        Homogeneous::det_sign([a, b, c, &self.normal])
    }
}

fn merge_coplanar_facets(facets: &[FaceCycle], vertices: &[&Vertex]) -> Vec<MergedFace> {
    let polygons: Vec<&[usize]> = facets.iter().map(|facet| &facet.generators[..]).collect();
    let plane = |facet: usize| {
        let [a, b, c] = [0, 1, 2].map(|i| vertices[polygons[facet][i]].homogeneous());
        Homogeneous::cross(a, b, c)
    };
    let are_coplanar = |seed: usize, facet: usize| match [facets[seed].plane, facets[facet].plane] {
        // The sides of the box have no `PlaneId`, so they are compared geometrically.
        [None, None] => {
            let plane = plane(seed);
            polygons[facet]
                .iter()
                .all(|&vertex| plane.dot_sign(vertices[vertex].homogeneous()) == Sign::Zero)
        }
        [a, b] => a == b,
    };
    let face = |Region { seed, boundary }| {
        let [x, y, z, _] = plane(seed).exact().clone();
        MergedFace { seed, boundary, normal: Homogeneous::new([x, y, z, Integer::ZERO]) }
    };
    regions::grow_regions(&polygons, 0..facets.len(), are_coplanar).into_iter().map(face).collect()
}

/// Returns for each vertex whether a face boundary turns there or its degree is above 2.
fn mark_needed_vertices(faces: &[MergedFace], vertices: &[&Vertex]) -> Vec<bool> {
    let mut neighbours = vec![SmallVec::<usize, 4>::new(); vertices.len()];
    let mut is_needed = vec![false; vertices.len()];
    for face in faces {
        for ([previous, vertex], [_, next]) in
            cycle_edges(&face.boundary).zip(cycle_edges(&face.boundary).cycle().skip(1))
        {
            if !neighbours[vertex].contains(&next) {
                neighbours[vertex].push(next);
            }
            is_needed[vertex] = is_needed[vertex]
                || neighbours[vertex].len() > 2
                || face.orientation([previous, vertex, next], vertices) != Sign::Zero;
        }
    }
    is_needed
}
