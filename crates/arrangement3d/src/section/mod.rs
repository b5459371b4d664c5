//! Cross-sections: the line arrangement that the planes induce on a cutting plane.
//!
//! | Item | What it is |
//! |---|---|
//! | [`Section`] | The cross-section by any plane, as a doubly connected edge list (DCEL) |
//! | [`MovingSection`] | The cross-section at x = t, updated locally as t increases |
//! | [`Section::polygons`], [`Section::segments`] | Faces and edges in a box, as [`geo_types`] |
//!
//! ```
//! use arrangement3d::section::geo_types::Rect;
//! use arrangement3d::{Arrangement, Plane};
//!
//! // Vertical planes through the sides and the diagonals of the unit square.
//! let planes = Arrangement::from_coefficients([
//!     [1, 0, 0, 0], [1, 0, 0, -1], [0, 1, 0, 0], [0, 1, 0, -1], [1, -1, 0, 0], [1, 1, 0, -1],
//! ])?;
//! let section = planes.section(&Plane::new([0, 0, 1], 0)?)?;
//! assert_eq!(section.faces().filter(|&face| section.is_bounded(face)).count(), 4);
//! assert_eq!(section.polygons(Rect::new((0.0, 0.0), (1.0, 1.0)))?.count(), 4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod build;
mod certificate;
mod cutting_plane;
mod dcel;
mod event_queue;
mod export;
mod moving;
mod relink;
mod validate;

pub use dcel::{FaceId, HalfEdgeId, Section, VertexId};
pub use geo_types;
pub use geom_exact::Fraction;
pub use moving::{Meeting, MovingSection};
pub use validate::Defect;
