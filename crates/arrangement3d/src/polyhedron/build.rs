//! Constructs a polyhedron from halfspaces or from its V-representation.

use std::convert::Infallible;

use super::{CornerId, Edge, EdgeId, Face, Polyhedron};
use crate::hull::{EdgeList, FaceCycle, Generator, GeneratorKind, VRepresentation};
use crate::{Arrangement, Error, Sign};

impl Arrangement {
    /// Returns the region where every `ax + by + cz + d ≥ 0`, in O(n log n) expected time and O(n)
    /// memory. The [`polyhedron`](crate::polyhedron) module has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Stopped`].
    pub fn intersection(&self) -> Result<Polyhedron, Error> {
        self.polyhedron(&vec![Sign::Positive; self.len()])
    }

    /// Intersects the closed halfspaces given by `signs`, where a zero requires equality. So the
    /// signs of a [`Cell`](crate::Cell) or a [`Location`](crate::Location) give that face's
    /// closure.
    ///
    /// # Errors
    ///
    /// [`Error::SignCount`] and [`Error::Stopped`].
    pub fn polyhedron(&self, signs: &[Sign]) -> Result<Polyhedron, Error> {
        self.check_sign_count(signs)?;
        let representation = self.intersect_sign_vector(signs)?;
        let edges = representation.build_edges(|| self.check_stop())?;
        Ok(Polyhedron::new(representation, edges, self.len()))
    }
}

impl Polyhedron {
    /// `plane_count` is the number of planes in the arrangement.
    pub(crate) fn from_representation(
        representation: VRepresentation,
        plane_count: usize,
    ) -> Polyhedron {
        let Ok(edges) = representation.build_edges(|| Ok::<_, Infallible>(()));
        Polyhedron::new(representation, edges, plane_count)
    }

    fn new(representation: VRepresentation, edges: EdgeList, plane_count: usize) -> Polyhedron {
        let VRepresentation { dimension, generators, faces, irredundant_planes } = representation;
        let mut points = Vec::with_capacity(generators.len());
        let (mut rays, mut lines) = (Vec::new(), Vec::new());
        let store = |Generator { kind, vertex }| match kind {
            GeneratorKind::Point => (kind, push_and_get_index(&mut points, vertex)),
            GeneratorKind::Ray => (kind, push_and_get_index(&mut rays, vertex.position.reduced())),
            GeneratorKind::Line => {
                (kind, push_and_get_index(&mut lines, vertex.position.reduced()))
            }
        };
        let locations: Vec<(GeneratorKind, usize)> = generators.into_iter().map(store).collect();
        let to_vertex_id = |generator: usize| {
            let (kind, index) = locations[generator];
            (kind == GeneratorKind::Point && lines.is_empty()).then(|| CornerId::new(index))
        };
        let make_face =
            |(FaceCycle { plane, generators }, face_edges): (FaceCycle, Vec<usize>)| Face {
                plane,
                vertices: generators.into_iter().filter_map(to_vertex_id).collect(),
                edges: face_edges.into_iter().map(EdgeId::new).collect(),
            };
        let faces = faces.into_iter().zip(edges.face_edges).map(make_face).collect();
        let edges =
            edges.ends.iter().map(|ends| make_edge(ends.map(|end| locations[end]))).collect();
        Polyhedron { dimension, points, rays, lines, edges, faces, irredundant_planes, plane_count }
    }
}

fn push_and_get_index<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}

/// Creates the edge between two generators, at least one of which is a point.
fn make_edge(mut ends: [(GeneratorKind, usize); 2]) -> Edge {
    if ends[0].0 != GeneratorKind::Point {
        ends.reverse();
    }
    match ends {
        [(_, from), (GeneratorKind::Point, to)] => Edge::Segment([from, to].map(CornerId::new)),
        [(_, start), (GeneratorKind::Ray, ray)] => Edge::Ray { start: CornerId::new(start), ray },
        [(_, point), (GeneratorKind::Line, _)] => Edge::Line { point },
    }
}
