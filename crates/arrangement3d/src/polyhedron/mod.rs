//! Convex polyhedra from halfspaces: vertices, edges, faces, measures and meshes.
//!
//! ```
//! use arrangement3d::{Arrangement, Rational};
//!
//! // x, y, z ≥ 0 and x + y + z ≤ 1, and the redundant x ≤ 5.
//! let rows = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [-1, -1, -1, 1], [-1, 0, 0, 5]];
//! let solid = Arrangement::from_coefficients(rows)?.intersection()?;
//! assert_eq!((solid.corners().len(), solid.edges().len(), solid.faces().len()), (4, 6, 4));
//! assert_eq!(solid.volume(), Rational::new(1, 6).ok());
//! assert_eq!(solid.redundant_planes().map(|plane| plane.index()).collect::<Vec<_>>(), [4]);
//! # Ok::<(), arrangement3d::Error>(())
//! ```

mod build;
mod inequalities;
mod measure;
mod rounded;

use crate::ids::handle;
use crate::vectors::sum_vectors;
use crate::{Homogeneous, PlaneId, Point, Vertex};
pub(crate) use measure::polygon_area_f64;

handle! {
    /// A vertex, by its index in [`Polyhedron::corners`].
    CornerId
}

handle! {
    /// An edge of a polyhedron, by its index in [`Polyhedron::edges`].
    EdgeId
}

/// An intersection of closed halfspaces. It may be empty, lower-dimensional or unbounded.
///
/// It is the convex hull of its [`points`](Polyhedron::points), plus non-negative combinations of
/// its [`rays`](Polyhedron::rays), plus linear combinations of its [`lines`](Polyhedron::lines).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Polyhedron {
    dimension: Option<usize>,
    points: Vec<Vertex>,
    rays: Vec<Homogeneous>,
    lines: Vec<Homogeneous>,
    edges: Vec<Edge>,
    faces: Vec<Face>,
    /// Sorted.
    #[cfg_attr(feature = "serde", serde(skip))]
    irredundant_planes: Vec<PlaneId>,
    /// The number of input planes.
    #[cfg_attr(feature = "serde", serde(skip))]
    plane_count: usize,
}

/// A face of dimension 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
pub enum Edge {
    /// A segment between two vertices.
    Segment([CornerId; 2]),
    /// A ray from a vertex to infinity.
    Ray {
        /// The vertex.
        start: CornerId,
        /// The index of its direction in [`Polyhedron::rays`].
        ray: usize,
    },
    /// A line, whose direction is the only element of [`Polyhedron::lines`].
    Line {
        /// The index in [`Polyhedron::points`] of a point on the line.
        point: usize,
    },
}

/// A face of dimension 2: a convex polygon, which may be unbounded.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Face {
    plane: Option<PlaneId>,
    #[cfg_attr(feature = "serde", serde(rename = "corners"))]
    vertices: Vec<CornerId>,
    edges: Vec<EdgeId>,
}

impl Polyhedron {
    /// Returns 3 for a solid, 2 for a polygon, 1 for a segment, ray or line, 0 for a point, and
    /// `None` for the empty polyhedron.
    pub fn dimension(&self) -> Option<usize> {
        self.dimension
    }

    /// Returns whether no point lies in all the halfspaces.
    pub fn is_empty(&self) -> bool {
        self.dimension.is_none()
    }

    /// Returns whether it has no rays and no lines. The empty polyhedron is bounded.
    pub fn is_bounded(&self) -> bool {
        self.rays.is_empty() && self.lines.is_empty()
    }

    /// Returns the vertices. A polyhedron that contains a line has none.
    ///
    /// Each lists the planes through it, including redundant ones, except those that duplicate an
    /// earlier halfspace.
    pub fn corners(&self) -> &[Vertex] {
        if self.lines.is_empty() { &self.points } else { &[] }
    }

    /// Returns the vertex with the handle `corner`.
    pub fn corner(&self, corner: CornerId) -> &Vertex {
        &self.points[corner.index()]
    }

    /// Returns the vertices or, if there are lines, one point on each minimal face. Each is
    /// `[x, y, z, w]` with a positive `w`.
    pub fn points(&self) -> impl ExactSizeIterator<Item = &Homogeneous> + Clone {
        self.points.iter().map(Vertex::homogeneous)
    }

    /// Returns the extreme rays of the recession cone, as coprime `[x, y, z, 0]`.
    pub fn rays(&self) -> &[Homogeneous] {
        &self.rays
    }

    /// Returns a basis of the lineality space (the directions of its lines), as coprime
    /// `[x, y, z, 0]`.
    pub fn lines(&self) -> &[Homogeneous] {
        &self.lines
    }

    /// Returns the edges.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Returns the edge with the handle `edge`.
    pub fn edge(&self, edge: EdgeId) -> Edge {
        self.edges[edge.index()]
    }

    /// Returns the faces of dimension 2. A polygon is its own single face.
    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// Returns the planes that neither bound nor contain it, sorted. All can be dropped together.
    ///
    /// Of planes that give the same bound or the same halfspace, all but the first are redundant.
    /// For the empty polyhedron, none are returned.
    pub fn redundant_planes(&self) -> impl Iterator<Item = PlaneId> {
        let planes = (0..self.plane_count).map(PlaneId::new);
        planes.filter(|plane| {
            !self.is_empty() && self.irredundant_planes.binary_search(plane).is_err()
        })
    }

    /// Returns a point in the relative interior, or `None` if the polyhedron is empty.
    pub fn interior_point(&self) -> Option<Point> {
        sum_vectors(self.points().chain(&self.rays)).to_point()
    }
}

impl Face {
    /// Returns its first defining plane, or `None` on a side of a box and in a
    /// [`Hull`](crate::Hull).
    pub fn plane(&self) -> Option<PlaneId> {
        self.plane
    }

    /// Returns its vertices, anticlockwise as seen from outside. If the polyhedron is a polygon,
    /// that means from outside the halfspace of its [`plane`](Face::plane).
    pub fn corners(&self) -> &[CornerId] {
        &self.vertices
    }

    /// Returns its edges in the same order. In a bounded face, edge `i` starts at vertex `i`. In an
    /// unbounded face, the first edge comes from infinity.
    pub fn edges(&self) -> &[EdgeId] {
        &self.edges
    }
}
