//! An edge of a polygon of normals, as the plane of normals that contains it.

use smallvec::SmallVec;

use super::coordinates::{PointCoordinates, Vector};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Facet {
    /// The normals whose scaled entries on `axis` and on the face axis are orthogonal to
    /// `coefficients`.
    BoxSide { axis: u8, coefficients: [i32; 2] },
    /// The normals on which the points with these ids have equal projections.
    Swap([u32; 2]),
}

pub(super) type Facets = SmallVec<Facet, 4>;

impl Facet {
    /// Returns a vector orthogonal to the facet. For a swap, it points from the second point to the
    /// first.
    #[inline]
    pub(super) fn to_vector(self, coordinates: &PointCoordinates) -> Vector {
        match self {
            Facet::BoxSide { axis, coefficients } => {
                coordinates.unscale_facet_vector(axis.into(), coefficients)
            }
            Facet::Swap([high, low]) => coordinates.compute_point_difference(low, high),
        }
    }
}
