//! A directed edge traversal, with the planes whose sign it changes.

use super::{EdgeId, Graph, VertexId};
use crate::{PlaneId, Sign};

/// A move from a vertex along one of its edges.
///
/// Only the planes [`left`](Step::left) and [`met`](Step::met) change sign on the way, and listing
/// them takes constant time in general position.
#[derive(Clone, Copy)]
pub struct Step<'g> {
    graph: &'g Graph<'g>,
    edge: EdgeId,
    from: VertexId,
}

impl<'g> Step<'g> {
    #[inline]
    pub(super) fn new(graph: &'g Graph<'g>, edge: EdgeId, from: VertexId) -> Step<'g> {
        Step { graph, edge, from }
    }

    /// Returns the edge that the step traverses.
    #[inline]
    pub fn edge(&self) -> EdgeId {
        self.edge
    }

    /// Returns the start vertex.
    #[inline]
    pub fn from(&self) -> VertexId {
        self.from
    }

    /// Returns the end vertex, or `None` if the edge is unbounded.
    #[inline]
    pub fn to(&self) -> Option<VertexId> {
        self.graph.ends(self.edge)[usize::from(self.is_forwards())]
    }

    /// Returns whether the step follows the edge's [`direction`](Graph::direction).
    #[inline]
    pub fn is_forwards(&self) -> bool {
        self.graph.ends(self.edge)[0] == Some(self.from)
    }

    /// Returns the planes that the step leaves at its start, each with the side that it moves to.
    #[inline]
    pub fn left(&self) -> impl Iterator<Item = (PlaneId, Sign)> + use<'g> {
        self.crossing_planes(Some(self.from), self.is_forwards())
    }

    /// Returns the planes that the step reaches at its end, each with the side that it comes from.
    #[inline]
    pub fn met(&self) -> impl Iterator<Item = (PlaneId, Sign)> + use<'g> {
        self.crossing_planes(self.to(), !self.is_forwards())
    }

    /// Returns the planes through `end` that do not contain the edge, with the edge's side of each.
    #[inline]
    fn crossing_planes(
        &self,
        end: Option<VertexId>,
        is_start: bool,
    ) -> impl Iterator<Item = (PlaneId, Sign)> + use<'g> {
        let graph = self.graph;
        let line = graph.supporting_line(self.edge);
        let planes = end.map_or(&[][..], |vertex| graph.vertex_planes(vertex)).iter();
        planes.filter(|plane| line.planes.binary_search(plane).is_err()).map(move |&plane| {
            let forward_side = graph.arrangement.coefficients(plane).dot_sign(&line.direction);
            (plane, if is_start { forward_side } else { -forward_side })
        })
    }
}

impl std::fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Step").field("edge", &self.edge).field("from", &self.from).finish()
    }
}
