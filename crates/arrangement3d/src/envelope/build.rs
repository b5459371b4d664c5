//! An envelope is the boundary of the intersection of the halfspaces above, or below, all planes.

use geom_exact::ring::cross3;
use smallvec::SmallVec;

use super::{Edge, EdgeId, Envelope, Face, Side, VertexId};
use crate::hull::{GeneratorKind, VRepresentation};
use crate::{Arrangement, Error, Homogeneous, Integer, PlaneId, Sign};

impl Arrangement {
    /// Returns the upper or lower envelope, from the convex hull of the planes' dual points. It
    /// takes O(n log n) expected time and O(n) memory, plus the duplicate planes listed at
    /// vertices.
    ///
    /// The orientation of a plane does not matter. An empty arrangement gives no faces.
    ///
    /// # Errors
    ///
    /// [`Error::Vertical`] and [`Error::Stopped`].
    pub fn envelope(&self, side: Side) -> Result<Envelope, Error> {
        self.compute_envelope(side, self.plane_ids())
    }

    /// Returns the envelope of the sorted `planes`. Its vertices and edges list only those planes.
    pub(crate) fn compute_envelope(
        &self,
        side: Side,
        planes: impl Iterator<Item = PlaneId>,
    ) -> Result<Envelope, Error> {
        let halfspaces: Vec<_> =
            planes.map(|plane| (plane, side.sign_at_infinity(self, plane))).collect();
        if let Some((plane, _)) = halfspaces.iter().find(|(_, sign)| *sign == Sign::Zero) {
            return Err(Error::Vertical { plane: plane.index() });
        }
        let representation = self.intersect_halfspaces(halfspaces)?;
        let edge_list = representation.build_edges(|| self.check_stop())?;

        let mut faces = Vec::with_capacity(representation.faces.len());
        let mut edge_faces = vec![[None; 2]; edge_list.ends.len()];
        let planes = representation.faces.iter().filter_map(|face| face.plane);
        for (id, face_edges) in planes.zip(&edge_list.face_edges) {
            for &edge in face_edges {
                let faces = &mut edge_faces[edge];
                faces[usize::from(faces[0].is_some())] = Some(id);
            }
            let mut edges: Vec<EdgeId> = face_edges.iter().copied().map(EdgeId::new).collect();
            // The polyhedron above the upper envelope is seen from below.
            if side == Side::Upper {
                edges.reverse();
            }
            faces.push(Face { id, plane: self.plane(id).clone(), edges });
        }

        let vertex_ids = assign_vertex_ids(&representation);
        let mut edges = Vec::with_capacity(edge_faces.len());
        for (ends, faces) in edge_list.ends.into_iter().zip(edge_faces) {
            self.check_stop()?;
            let [Some(first), Some(second)] = faces else { continue };
            let [from, to] = ends.map(|end| &representation.generators[end].vertex);
            let faces = [first, second];
            let ends = ends.map(|end| vertex_ids[end]);
            edges.push(self.make_edge(side, faces, ends, from.planes_shared_with(to)));
        }
        let generators = representation.generators.into_iter().zip(vertex_ids);
        let vertices =
            generators.filter_map(|(generator, id)| id.map(|_| generator.vertex)).collect();
        Ok(Envelope { side, faces, edges, vertices })
    }

    /// Creates an edge. `ends` are anticlockwise around `faces[0]`, as seen from outside.
    fn make_edge(
        &self,
        side: Side,
        mut faces: [PlaneId; 2],
        mut ends: [Option<VertexId>; 2],
        planes: SmallVec<PlaneId, 4>,
    ) -> Edge {
        // That direction is the cross product of the two faces' inward normals.
        let product = cross3(self.normal(faces[0]), self.normal(faces[1]));
        let leading_sign = product.iter().map(Integer::sign).find(|&sign| sign != Sign::Zero);
        let is_forwards = leading_sign
            == Some(side.sign_at_infinity(self, faces[0]) * side.sign_at_infinity(self, faces[1]));
        if !is_forwards {
            ends.reverse();
        }
        if is_forwards == (side == Side::Upper) {
            faces.reverse();
        }
        let [x, y, z] = if leading_sign == Some(Sign::Negative) {
            product.map(|entry| -entry)
        } else {
            product
        };
        Edge { faces, ends, planes, direction: Homogeneous::new([x, y, z, Integer::ZERO]) }
    }
}

/// Returns each generator's vertex handle, if any. A polyhedron that contains a line has none.
fn assign_vertex_ids(representation: &VRepresentation) -> Vec<Option<VertexId>> {
    let kinds = || representation.generators.iter().map(|generator| generator.kind);
    let mut ids = (0..).map(VertexId::new);
    let is_pointed = kinds().all(|kind| kind != GeneratorKind::Line);
    kinds()
        .map(|kind| if is_pointed && kind == GeneratorKind::Point { ids.next() } else { None })
        .collect()
}
