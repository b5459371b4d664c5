//! Invalid input.

use crate::{MAX_DIMENSION, Shape};

/// Why a point set or a task is invalid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of coordinates is out of range.
    #[error("points need 1 to {MAX_DIMENSION} coordinates, not {0}")]
    Dimension(usize),
    /// The points differ in dimension, or the columns in length.
    #[error("every point needs the same number of coordinates and a cost for each colour")]
    LengthMismatch,
    /// The point at this index has a negative cost.
    #[error("point {0} has a negative cost")]
    NegativeCost(usize),
    /// The point at this index is not lexicographically greater than the previous one.
    #[error("point {0} is not lexicographically greater than the previous point")]
    Unsorted(usize),
    /// The shape does not support the task's coefficient constraints.
    #[error("a {0} does not support these coefficient constraints")]
    UnsupportedConstraints(Shape),
    /// A parameter of the task is out of range.
    #[error("invalid task: {0}")]
    InvalidTask(&'static str),
}

/// A string is not the name of a shape, an objective or a boundary rule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name:?} is no {kind}: use one of {}", known.join(", "))]
pub struct UnknownName {
    /// The type that was being parsed, such as `"shape"`.
    pub kind: &'static str,
    /// The string.
    pub name: String,
    /// The valid names.
    pub known: &'static [&'static str],
}
