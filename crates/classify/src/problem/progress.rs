//! Progress reports, in the user's units.

use std::sync::Arc;

use crate::Rational;

/// The state of a run in progress.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The cost of the best region so far.
    pub cost: Rational,
    /// A proved lower bound on the optimal cost.
    pub lower_bound: Rational,
    /// The completed fraction of the work, from 0 to 1, if known. The search reports a rough
    /// estimate after 250 ms, which may also decrease.
    pub fraction: Option<f64>,
}

pub(crate) type Observer = Arc<dyn Fn(&Progress) + Send + Sync>;
