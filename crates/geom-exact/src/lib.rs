#![doc = include_str!("../README.md")]

mod determinant;
mod duality;
mod error;
mod estimate;
mod float;
mod fraction;
mod grid;
mod homogeneous;
mod integer;
mod intersection;
mod plane;
mod point;
mod predicates;
mod rational;
pub mod ring;
mod rounded;
mod sign;

pub use error::Error;
pub use estimate::Estimate;
pub use fraction::Fraction;
pub use grid::Grid;
pub use homogeneous::Homogeneous;
pub use integer::Integer;
pub use intersection::Line;
pub use plane::Plane;
pub use point::Point;
pub use predicates::orientation;
pub use rational::Rational;
pub use ring::Ring;
pub use rounded::{Rounded, Rounding};
pub use sign::Sign;
