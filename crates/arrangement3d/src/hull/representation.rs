//! The V-representation of a polyhedron, with the cycle of generators around each face.

use rustc_hash::FxHashMap;

use crate::polygon::cycle_edges;
use crate::{PlaneId, Vertex};

/// A polyhedron is the convex hull of its points plus the cone of its rays and lines
/// (Minkowski–Weyl).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GeneratorKind {
    Point,
    Ray,
    Line,
}

pub(crate) struct Generator {
    pub kind: GeneratorKind,
    /// For a ray or a line, the direction, and the planes that are parallel to it.
    pub vertex: Vertex,
}

/// A face of dimension 2.
pub(crate) struct FaceCycle {
    /// `None` on a side of a box, and in a hull of points.
    pub plane: Option<PlaneId>,
    /// Anticlockwise as seen from outside. Rays and lines appear where the face is unbounded, and
    /// the cycle starts with the last of those.
    pub generators: Vec<usize>,
}

/// The default is the empty polyhedron.
#[derive(Default)]
pub(crate) struct VRepresentation {
    pub dimension: Option<usize>,
    pub generators: Vec<Generator>,
    pub faces: Vec<FaceCycle>,
    /// Sorted.
    pub irredundant_planes: Vec<PlaneId>,
}

pub(crate) struct EdgeList {
    /// The two generators of each edge, in the order of the first face that contains it.
    pub ends: Vec<[usize; 2]>,
    /// The edge indices around each face, starting with an edge from infinity if there is one.
    pub face_edges: Vec<Vec<usize>>,
}

impl VRepresentation {
    pub fn kind(&self, generator: usize) -> GeneratorKind {
        self.generators[generator].kind
    }

    /// Enumerates the edges. Calls `check_stop` at each face and propagates its error.
    pub fn build_edges<E>(&self, check_stop: impl Fn() -> Result<(), E>) -> Result<EdgeList, E> {
        if self.dimension == Some(1) {
            return Ok(EdgeList { ends: vec![[0, 1]], face_edges: Vec::new() });
        }
        let line_count = self
            .generators
            .iter()
            .filter(|generator| generator.kind == GeneratorKind::Line)
            .count();
        let is_edge = |ends: &[usize; 2]| {
            let kinds = ends.map(|end| self.kind(end));
            kinds.contains(&GeneratorKind::Point)
                && line_count == usize::from(kinds.contains(&GeneratorKind::Line))
        };
        let capacity = self.generators.len() + self.faces.len();
        let mut edge_indices = FxHashMap::with_capacity_and_hasher(capacity, Default::default());
        let mut edges = EdgeList { ends: Vec::with_capacity(capacity), face_edges: Vec::new() };
        for FaceCycle { generators, .. } in &self.faces {
            check_stop()?;
            let indices = cycle_edges(generators).filter(is_edge).map(|[from, to]| {
                let key = [from.min(to), from.max(to)].map(|end| end as u32);
                *edge_indices.entry(key).or_insert_with(|| {
                    edges.ends.push([from, to]);
                    edges.ends.len() as u32 - 1
                }) as usize
            });
            edges.face_edges.push(indices.collect());
        }
        Ok(edges)
    }
}
