#![doc = include_str!("../README.md")]

mod chart;
mod context;
mod distinct_points;
mod error;
mod kinetic;
mod points;
mod slice;
mod solution;
mod sweep;

pub use error::Error;
pub use geom_exact::{Error as NumberError, Integer, Plane, Point, Rational, Sign};
pub use points::{Colour, Points};
pub use slice::Slice;
pub use solution::{Events, Progress, Solution};
pub use sweep::Sweep;
