//! Point location.

use crate::vectors::select_basis;
use crate::{Arrangement, PlaneId, Point, Sign};

/// The four kinds of face, in order of dimension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
pub enum FaceKind {
    /// A point.
    Vertex,
    /// An open segment, ray or line.
    Edge,
    /// An open polygon, which may be unbounded.
    Facet,
    /// An open polyhedron, which may be unbounded.
    Cell,
}

/// A face, identified by its sign vector. Two points have equal locations if and only if they lie
/// in the same face.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Location {
    kind: FaceKind,
    signs: Vec<Sign>,
    planes: Vec<PlaneId>,
}

impl Location {
    /// Returns whether the face is a cell, a facet, an edge or a vertex.
    pub fn kind(&self) -> FaceKind {
        self.kind
    }

    /// Returns the face's side of each plane, in input order.
    pub fn signs(&self) -> &[Sign] {
        &self.signs
    }

    /// Returns the planes that contain the face, in input order.
    pub fn planes(&self) -> &[PlaneId] {
        &self.planes
    }
}

impl Arrangement {
    /// Returns the cell, facet, edge or vertex that contains `point`, in O(n) time.
    ///
    /// ```
    /// use arrangement3d::{Arrangement, FaceKind, Point, Sign};
    ///
    /// let planes = Arrangement::from_coefficients([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]])?;
    /// let location = planes.locate(&Point::new([0, 0, -4]));
    /// assert_eq!(location.kind(), FaceKind::Edge);
    /// assert_eq!(location.signs(), [Sign::Zero, Sign::Zero, Sign::Negative]);
    /// # Ok::<(), arrangement3d::Error>(())
    /// ```
    pub fn locate(&self, point: &Point) -> Location {
        let signs: Vec<Sign> = self.plane_ids().map(|id| self.plane(id).side(point)).collect();
        let planes: Vec<_> =
            self.plane_ids().filter(|id| signs[id.index()] == Sign::Zero).collect();
        let kinds = [FaceKind::Cell, FaceKind::Facet, FaceKind::Edge, FaceKind::Vertex];
        let rank = select_basis(planes.iter().map(|&plane| ((), self.normal(plane)))).count();
        Location { kind: kinds[rank], signs, planes }
    }
}
