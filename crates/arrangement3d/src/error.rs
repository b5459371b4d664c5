use crate::NumberError;

/// The reason why a computation was rejected or interrupted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The coefficients `a`, `b` and `c` are all zero.
    #[error("plane {plane} (counting from 0) has a zero normal: a, b and c are all zero")]
    #[non_exhaustive]
    ZeroNormal {
        /// Its index in the input, from 0.
        plane: usize,
    },
    /// A float among the coefficients is NaN or infinite.
    #[error("plane {plane} (counting from 0) has a coefficient that is NaN or infinite")]
    #[non_exhaustive]
    NotFinite {
        /// Its index in the input, from 0.
        plane: usize,
    },
    /// The length of a sign vector differs from the number of planes.
    #[error("there are {signs} signs for {planes} planes: give one for each, repeats included")]
    #[non_exhaustive]
    SignCount {
        /// The number of signs.
        signs: usize,
        /// The number of planes.
        planes: usize,
    },
    /// An envelope was requested for planes that include a vertical one.
    #[error("plane {plane} (counting from 0) is vertical, so the planes have no envelope")]
    #[non_exhaustive]
    Vertical {
        /// Its index in the input, from 0.
        plane: usize,
    },
    /// The computation would exceed the memory limit.
    #[error(
        "this would need about {} MiB, above the memory limit of {} MiB",
        needed.div_ceil(1 << 20),
        limit >> 20
    )]
    #[non_exhaustive]
    MemoryLimit {
        /// The estimate, in bytes.
        needed: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// The condition of [`stop_when`](crate::Arrangement::stop_when) returned true.
    #[error("stopped before the end")]
    Stopped,
    /// A number, a point or a plane is invalid.
    #[error(transparent)]
    Number(#[from] NumberError),
    /// A float among the coordinates is NaN or infinite.
    #[error("point {point} (counting from 0) has a coordinate that is NaN or infinite")]
    #[non_exhaustive]
    PointNotFinite {
        /// Its index in the input, from 0.
        point: usize,
    },
    /// A face passed to [`Mesh::new`](crate::Mesh::new) is not a polygon on the mesh's points.
    #[error(
        "face {face} (counting from 0) must have three or more distinct vertices, all in range"
    )]
    #[non_exhaustive]
    BadFace {
        /// Its index in the input, from 0.
        face: usize,
    },
    /// A mesh has a boundary edge, so it is not closed.
    #[error("the edge between points {} and {} has a face on one side only", ends[0], ends[1])]
    #[non_exhaustive]
    OpenEdge {
        /// Indices into [`Mesh::points`](crate::Mesh::points).
        ends: [usize; 2],
    },
    /// Two faces traverse an edge in the same direction, so the mesh is not an oriented manifold.
    #[error(
        "the edge between points {} and {} has more than two faces, or two that face opposite ways",
        ends[0],
        ends[1]
    )]
    #[non_exhaustive]
    SharedEdge {
        /// Indices into [`Mesh::points`](crate::Mesh::points).
        ends: [usize; 2],
    },
    /// A mesh has a non-manifold vertex: the faces around it form more than one fan.
    #[error("the surface touches itself at point {point}")]
    #[non_exhaustive]
    SharedCorner {
        /// Its index in [`Mesh::points`](crate::Mesh::points).
        point: usize,
    },
    /// The weld distance is negative, NaN or infinite.
    #[error("the distance of a weld must be finite, and zero or more")]
    WeldDistance,
    /// Welding would make a face self-intersect or flip its orientation.
    #[error("the weld would fold face {face} (counting from 0) over")]
    #[non_exhaustive]
    FoldedFace {
        /// Its index in [`Mesh::faces`](crate::Mesh::faces).
        face: usize,
    },
    /// Welding would collapse the mesh to zero volume.
    #[error("the weld would leave no solid, since the mesh is no thicker than the distance")]
    Collapsed,
    /// The faces of the welded mesh would be clockwise as seen from outside.
    #[error("the welded mesh would face inwards")]
    InsideOut,
}

impl Error {
    pub(crate) fn check_finite(points: &[[f64; 3]]) -> Result<(), Error> {
        let position = points.as_flattened().iter().position(|coordinate| !coordinate.is_finite());
        position.map_or(Ok(()), |index| Err(Error::PointNotFinite { point: index / 3 }))
    }
}
