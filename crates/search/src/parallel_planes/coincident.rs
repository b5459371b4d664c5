//! The bound from coincident pairs: a red and a blue point at one location, under a budget.
//!
//! Under the strict boundary, one point of a pair is always misclassified. Without a budget,
//! presolve subtracts that cost from both, but under one the colours cannot be subtracted. So an
//! undecided pair contributes the smaller of its two Lagrangian weights to the Lagrangian bound.
//!
//! A pair is undecided if its blue point counts as inside and its red point does not. So the total
//! is a sum over the points that count as inside, positive for blue and negative for red.

use std::sync::Arc;

use super::MAX_SENTINELS;
use crate::Colour;
use crate::instance::Instance;

#[derive(Clone)]
pub(crate) struct CoincidentWeights {
    /// The signed term of each point and sentinel.
    pub by_id: Arc<[i64]>,
    /// The sum over the points that were removed from the active set as inside.
    pub removed_inside_sum: i64,
}

impl CoincidentWeights {
    /// Returns `None` if there are no coincident pairs.
    pub fn new(instance: &Instance) -> Option<CoincidentWeights> {
        let ids = 0..instance.point_count();
        ids.clone().find_map(|id| instance.coincident_point(id))?;
        let weight = |id: usize| instance.lagrangian_weight(instance.weights[id]) as i64;
        let terms = ids.map(|id| match (instance.coincident_point(id), instance.colour(id)) {
            (None, _) => 0,
            (Some(other), Colour::Red) => -weight(id).min(weight(other)),
            (Some(other), Colour::Blue) => weight(id).min(weight(other)),
        });
        Some(CoincidentWeights {
            by_id: terms.chain([0; MAX_SENTINELS]).collect(),
            removed_inside_sum: 0,
        })
    }
}
