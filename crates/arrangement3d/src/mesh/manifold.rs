//! The test for a closed, oriented 2-manifold.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Mesh;
use crate::Error;
use crate::polygon::cycle_edges;

impl Mesh {
    /// Checks that the mesh is a closed, oriented manifold: each edge has two faces, which traverse
    /// it in opposite directions, and the faces at each point form one fan. Coordinates are
    /// ignored.
    ///
    /// # Errors
    ///
    /// [`Error::SharedEdge`], [`Error::OpenEdge`] and [`Error::SharedCorner`], in that order.
    pub fn check_manifold(&self) -> Result<(), Error> {
        check_faces(self.faces())
    }
}

pub(super) fn check_faces<'a>(
    faces: impl Iterator<Item = &'a [usize]> + Clone,
) -> Result<(), Error> {
    // For each directed edge, the vertex that precedes it in its face.
    let mut previous_vertices = FxHashMap::default();
    for face in faces.clone() {
        for ([previous, _], ends) in cycle_edges(face).zip(cycle_edges(face).cycle().skip(1)) {
            if previous_vertices.insert(ends, previous).is_some() {
                return Err(Error::SharedEdge { ends });
            }
        }
    }
    let edges = faces.flat_map(cycle_edges);
    if let Some(ends) =
        edges.clone().find(|&[from, to]| !previous_vertices.contains_key(&[to, from]))
    {
        return Err(Error::OpenEdge { ends });
    }
    let mut visited_points = FxHashSet::default();
    for [point, mut neighbour] in edges {
        if previous_vertices.contains_key(&[point, neighbour]) && !visited_points.insert(point) {
            return Err(Error::SharedCorner { point });
        }
        while let Some(next) = previous_vertices.remove(&[point, neighbour]) {
            neighbour = next;
        }
    }
    Ok(())
}
