//! The graph of vertices and edges (the 1-skeleton), for traversals that maintain a sign vector.
//!
//! ```
//! use arrangement3d::{Arrangement, Sign};
//!
//! // The planes x = 0, y = 0, z = 0 and z = 1.
//! let planes = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 1, -1]];
//! let arrangement = Arrangement::from_coefficients(planes)?;
//! let graph = arrangement.graph()?;
//! assert_eq!((graph.vertices().len(), graph.edges().len()), (2, 11));
//!
//! // The only bounded edge at the origin leaves z = 0 upwards and ends on z = 1.
//! let origin = graph.vertices().find(|&v| graph.vertex(v).point() == Default::default()).unwrap();
//! let step = graph.steps(origin).find(|step| step.to().is_some()).unwrap();
//! let left: Vec<_> = step.left().map(|(plane, side)| (plane.index(), side)).collect();
//! let met: Vec<_> = step.met().map(|(plane, side)| (plane.index(), side)).collect();
//! assert_eq!((left, met), (vec![(2, Sign::Positive)], vec![(3, Sign::Negative)]));
//! # Ok::<(), arrangement3d::Error>(())
//! ```

mod build;
mod on_envelope;
mod step;
mod vertex_index;

use smallvec::SmallVec;

use crate::ids::handle;
use crate::vectors::select_basis;
use crate::{Arrangement, Homogeneous, PlaneId, Vertex};
pub use step::Step;

handle! {
    /// A vertex of a graph.
    VertexId
}

handle! {
    /// An edge of a graph.
    EdgeId
}

/// The sentinel for an endpoint at infinity.
const NO_VERTEX: u32 = u32::MAX;

/// Vertices, and the segments, rays and lines between them.
///
/// Each edge runs towards greater x, or greater y if x is constant on it, or else greater z.
#[derive(Clone, Debug)]
pub struct Graph<'a> {
    arrangement: &'a Arrangement,
    lines: Vec<SupportingLine>,
    edges: Vec<Edge>,
    /// The planes through each vertex.
    planes: CsrLists<PlaneId>,
    /// The edges at each vertex.
    incident_edges: CsrLists<EdgeId>,
}

/// A line of the arrangement, shared by the edges on it.
#[derive(Clone, Debug)]
struct SupportingLine {
    direction: Homogeneous,
    planes: SmallVec<PlaneId, 4>,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    line: u32,
    ends: [u32; 2],
}

/// One list per vertex, in compressed sparse row (CSR) layout.
#[derive(Clone, Debug)]
struct CsrLists<T> {
    /// The offset of each list in `items`, followed by the length of `items`.
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> CsrLists<T> {
    #[inline]
    fn get(&self, vertex: VertexId) -> &[T] {
        &self.items[self.starts[vertex.index()]..self.starts[vertex.index() + 1]]
    }
}

impl Graph<'_> {
    /// Returns the handles of all vertices.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = VertexId> + Clone + use<> {
        (0..self.planes.starts.len() - 1).map(VertexId::new)
    }

    /// Returns the handles of all edges. The edges of one line are consecutive and in order.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = EdgeId> + Clone + use<> {
        (0..self.edges.len()).map(EdgeId::new)
    }

    /// Returns `vertex` with its position, which is recomputed on each call.
    pub fn vertex(&self, vertex: VertexId) -> Vertex {
        let planes = self.vertex_planes(vertex);
        let position =
            self.arrangement.intersect_planes(find_defining_planes(self.arrangement, planes));
        Vertex {
            position: position.expect("a vertex has three independent planes"),
            planes: planes.into(),
        }
    }

    /// Returns every plane through `vertex`, in input order.
    #[inline]
    pub fn vertex_planes(&self, vertex: VertexId) -> &[PlaneId] {
        self.planes.get(vertex)
    }

    /// Returns every plane that contains `edge`, in input order.
    #[inline]
    pub fn edge_planes(&self, edge: EdgeId) -> &[PlaneId] {
        &self.supporting_line(edge).planes
    }

    /// Returns the start and the end of `edge`, with `None` for an end at infinity.
    #[inline]
    pub fn ends(&self, edge: EdgeId) -> [Option<VertexId>; 2] {
        let vertex = |end: u32| (end != NO_VERTEX).then(|| VertexId::new(end as usize));
        self.edges[edge.index()].ends.map(vertex)
    }

    /// Returns the direction of `edge` as `[x, y, z, 0]`.
    #[inline]
    pub fn direction(&self, edge: EdgeId) -> &Homogeneous {
        &self.supporting_line(edge).direction
    }

    /// Returns one step along each edge incident to the vertex `from`.
    #[inline]
    pub fn steps(&self, from: VertexId) -> impl ExactSizeIterator<Item = Step<'_>> + Clone {
        self.incident_edges.get(from).iter().map(move |&edge| Step::new(self, edge, from))
    }

    #[inline]
    fn supporting_line(&self, edge: EdgeId) -> &SupportingLine {
        &self.lines[self.edges[edge.index()].line as usize]
    }
}

/// Returns the first three independent planes of a vertex's sorted `planes`, a unique key for it.
fn find_defining_planes(arrangement: &Arrangement, planes: &[PlaneId]) -> [PlaneId; 3] {
    planes.try_into().unwrap_or_else(|_| {
        let mut independent =
            select_basis(planes.iter().map(|&plane| (plane, arrangement.normal(plane))));
        [(); 3].map(|()| independent.next().expect("a vertex has three independent planes"))
    })
}
