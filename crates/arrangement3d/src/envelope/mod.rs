//! Upper and lower envelopes: the highest or the lowest of the planes over each point (x, y).
//!
//! ```
//! use arrangement3d::Arrangement;
//! use arrangement3d::envelope::Side;
//!
//! // z = x, z = −x, z = y, z = −y, and z = −1, which is nowhere the highest.
//! let planes = [[1, 0, -1, 0], [1, 0, 1, 0], [0, 1, -1, 0], [0, 1, 1, 0], [0, 0, 1, 1]];
//! let envelope = Arrangement::from_coefficients(planes)?.envelope(Side::Upper)?;
//! assert_eq!((envelope.faces().len(), envelope.edges().len(), envelope.vertices().len()), (4, 4, 1));
//! assert_eq!(envelope.height(&2.into(), &(-3).into()), Some(3.into()));
//! # Ok::<(), arrangement3d::Error>(())
//! ```

mod build;

use smallvec::SmallVec;

use crate::ids::handle;
use crate::{Arrangement, Homogeneous, Plane, PlaneId, Rational, Sign, Vertex};

handle! {
    /// A vertex of an envelope, by its index in [`Envelope::vertices`].
    VertexId
}

handle! {
    /// An edge of an envelope, by its index in [`Envelope::edges`].
    EdgeId
}

/// Selects the upper or the lower envelope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
pub enum Side {
    /// The maximum z.
    Upper,
    /// The minimum z.
    Lower,
}

impl Side {
    /// Returns the sign of `plane` as z → +∞ for `Upper`, or z → −∞ for `Lower`.
    pub(crate) fn sign_at_infinity(self, arrangement: &Arrangement, plane: PlaneId) -> Sign {
        let sign_above = arrangement.normal(plane)[2].sign();
        if self == Side::Upper { sign_above } else { -sign_above }
    }
}

/// The graph of the pointwise maximum or minimum of the planes, as functions z(x, y).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Envelope {
    side: Side,
    faces: Vec<Face>,
    edges: Vec<Edge>,
    vertices: Vec<Vertex>,
}

/// The convex region in which one plane attains the envelope.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Face {
    id: PlaneId,
    plane: Plane,
    edges: Vec<EdgeId>,
}

/// A segment, ray or line between two faces.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Edge {
    faces: [PlaneId; 2],
    ends: [Option<VertexId>; 2],
    planes: SmallVec<PlaneId, 4>,
    direction: Homogeneous,
}

impl Envelope {
    /// Returns the faces, sorted by plane.
    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// Returns the edges.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Returns the vertices. Each lists every plane through it, even those that have no face.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// Returns the edge with the handle `edge`.
    pub fn edge(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge.index()]
    }

    /// Returns the vertex with the handle `vertex`.
    pub fn vertex(&self, vertex: VertexId) -> &Vertex {
        &self.vertices[vertex.index()]
    }

    /// Returns the face of `plane`, if any. Of duplicate planes, only the first can have one.
    pub fn face(&self, plane: PlaneId) -> Option<&Face> {
        self.faces.binary_search_by_key(&plane, |face| face.id).ok().map(|index| &self.faces[index])
    }

    /// Finds a face over (`x`, `y`) by hill climbing. Returns `None` if there are no planes.
    pub fn face_at(&self, x: &Rational, y: &Rational) -> Option<&Face> {
        let outward_height = |face: &Face| match self.side {
            Side::Upper => face.height(x, y),
            Side::Lower => -face.height(x, y),
        };
        let mut face = self.faces.first()?;
        loop {
            let current_height = outward_height(face);
            let mut neighbours = self.neighbours(face).filter_map(|plane| self.face(plane));
            match neighbours.find(|neighbour| outward_height(neighbour) > current_height) {
                Some(neighbour) => face = neighbour,
                None => return Some(face),
            }
        }
    }

    /// Returns the envelope's z at (`x`, `y`), or `None` if there are no planes.
    pub fn height(&self, x: &Rational, y: &Rational) -> Option<Rational> {
        self.face_at(x, y).map(|face| face.height(x, y))
    }

    /// Returns the planes of the faces adjacent to `face`.
    pub(crate) fn neighbours(&self, face: &Face) -> impl Iterator<Item = PlaneId> {
        let adjacent = face.edges.iter().flat_map(|&edge| self.edge(edge).faces);
        adjacent.filter(|&plane| plane != face.id)
    }
}

impl Face {
    /// Returns the plane that contains the face.
    pub fn plane(&self) -> PlaneId {
        self.id
    }

    /// Returns its edges, anticlockwise as seen from above. If the face is unbounded, the first
    /// edge comes from infinity.
    pub fn edges(&self) -> &[EdgeId] {
        &self.edges
    }

    fn height(&self, x: &Rational, y: &Rational) -> Rational {
        let [a, b, c] = self.plane.normal();
        -(a * x + b * y + self.plane.offset()) / c
    }
}

impl Edge {
    /// Returns the planes of the faces to its left and right, as seen from above.
    pub fn faces(&self) -> [PlaneId; 2] {
        self.faces
    }

    /// Returns its start and its end, with `None` for an end at infinity.
    pub fn ends(&self) -> [Option<VertexId>; 2] {
        self.ends
    }

    /// Returns every plane that contains the edge, in input order.
    pub fn planes(&self) -> &[PlaneId] {
        &self.planes
    }

    /// Returns its direction as `[x, y, z, 0]`, with the first non-zero coordinate positive.
    pub fn direction(&self) -> &Homogeneous {
        &self.direction
    }
}
