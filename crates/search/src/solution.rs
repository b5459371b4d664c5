//! A feasible region with its exact cost.

use crate::{Integer, IntegerPlane};

#[derive(Clone)]
pub(crate) struct Solution {
    /// In whitened coordinates.
    pub planes: Vec<IntegerPlane>,
    pub cost: Integer,
}

impl Solution {
    /// Returns the first solution of minimum cost.
    pub fn min_by_cost(solutions: impl Iterator<Item = Solution>) -> Option<Solution> {
        solutions.min_by(|a, b| a.cost.cmp(&b.cost))
    }
}
