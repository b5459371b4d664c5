#![doc = include_str!("../README.md")]

mod arrangement;
pub mod boxed;
mod cells;
pub mod cone;
mod counts;
mod double_double;
mod duplicates;
pub mod envelope;
mod error;
pub mod graph;
mod hull;
mod ids;
mod line;
mod location;
mod memory;
mod mesh;
mod polygon;
pub mod polyhedron;
pub mod section;
mod vectors;
mod vertices;

pub use arrangement::Arrangement;
pub use cells::{Cell, Cells};
pub use counts::Counts;
pub use error::Error;
pub use geom_exact::{Error as NumberError, orientation};
pub use geom_exact::{Homogeneous, Integer, Plane, Point, Rational, Sign};
pub use hull::Hull;
pub use ids::PlaneId;
pub use location::{FaceKind, Location};
pub use mesh::Mesh;
pub use polyhedron::Polyhedron;
pub use vertices::{Vertex, Vertices, VerticesByX};
