use std::sync::Arc;

use crate::{
    Algorithm, Boundary, Budget, Colour, Constraints, Counts, Error, Objective, Rational, Region,
    Rule,
};
use redblue_search::Complexity;

/// A region with its exact outlier counts on the training points, and a lower bound on the optimum.
///
/// A `Fit<Rule>` has up to six features, and a `Fit<Region>` up to three. `Display` prints the rule
/// as [`Rule::describe`] or [`Region::describe`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fit<R = Region> {
    pub(crate) region: R,
    pub(crate) objective: Objective,
    pub(crate) budget: Option<Budget>,
    pub(crate) constraints: Arc<Constraints>,
    pub(crate) boundary: Boundary,
    pub(crate) algorithm: Algorithm,
    pub(crate) colour_costs: [Rational; 2],
    pub(crate) outliers: Counts,
    pub(crate) outlier_weights: [Rational; 2],
    pub(crate) on_planes: usize,
    pub(crate) cost: Rational,
    pub(crate) lower_bound: Rational,
    pub(crate) is_optimal: bool,
    /// The number of non-zero coefficients, the sum of their magnitudes, and the maximum magnitude.
    /// All are zero without [integer coefficients](crate::Problem::points).
    pub(crate) complexity: Complexity,
    pub(crate) may_have_fewer_points: bool,
}

impl Fit {
    /// The best region found.
    pub fn region(&self) -> &Region {
        &self.region
    }
}

impl Fit<Rule> {
    /// The best rule found.
    pub fn rule(&self) -> &Rule {
        &self.region
    }

    pub(crate) fn into_region_fit(self) -> Result<Fit, Error> {
        let region = Region::try_from(&self.region)?;
        Ok(self.with_region(region))
    }
}

impl From<&Fit> for Fit<Rule> {
    fn from(fit: &Fit) -> Fit<Rule> {
        fit.clone().with_region(fit.region().into())
    }
}

impl<R> Fit<R> {
    pub(crate) fn with_region<Other>(self, region: Other) -> Fit<Other> {
        Fit {
            region,
            objective: self.objective,
            budget: self.budget,
            constraints: self.constraints,
            boundary: self.boundary,
            algorithm: self.algorithm,
            colour_costs: self.colour_costs,
            outliers: self.outliers,
            outlier_weights: self.outlier_weights,
            on_planes: self.on_planes,
            cost: self.cost,
            lower_bound: self.lower_bound,
            is_optimal: self.is_optimal,
            complexity: self.complexity,
            may_have_fewer_points: self.may_have_fewer_points,
        }
    }

    /// The red points inside the region and the blue points outside it.
    pub fn outliers(&self) -> Counts {
        self.outliers
    }

    /// The total weight of the outliers of `colour`. Without weights, it is their count.
    pub fn outlier_weight(&self, colour: Colour) -> &Rational {
        &self.outlier_weights[colour]
    }

    /// The sum of the outliers' weights times their colours' costs: by default, their count. Under
    /// a budget, it includes only the minimised colour.
    pub fn cost(&self) -> &Rational {
        &self.cost
    }

    /// A proved lower bound on the cost of every region that satisfies the constraints.
    pub fn lower_bound(&self) -> &Rational {
        &self.lower_bound
    }

    /// Returns whether the cost is proved minimal, which it is unless the run ended early.
    ///
    /// Under a budget, it is also proved that no rule of this cost uses less of the budget.
    pub fn is_optimal(&self) -> bool {
        self.is_optimal
    }

    /// Returns whether a run with [integer coefficients](crate::Problem::points) stopped before it
    /// proved that no rule of equal cost is simpler. That proof follows the proof of the cost.
    pub fn may_have_fewer_points(&self) -> bool {
        self.may_have_fewer_points
    }

    /// Returns whether more time could not change the rule.
    pub(crate) fn is_final(&self) -> bool {
        self.is_optimal && !self.may_have_fewer_points
    }

    /// The number of training points on the region's planes, which is zero under the strict
    /// boundary.
    pub fn on_planes(&self) -> usize {
        self.on_planes
    }

    /// What was minimised.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The budget that applied, as a weight.
    pub fn budget(&self) -> Option<&Budget> {
        self.budget.as_ref()
    }

    /// The constraints that applied, indexed by the rule's features.
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// The boundary that applied.
    pub fn boundary(&self) -> Boundary {
        self.boundary
    }

    /// The algorithm that ran, which is never [`Algorithm::Auto`].
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// The cost of an outlier of `colour` with weight 1, after any balancing.
    pub fn colour_cost(&self, colour: Colour) -> &Rational {
        &self.colour_costs[colour]
    }

    /// Returns whether this has a lower cost than `other`, or an equal cost and a stronger proof.
    pub(crate) fn improves_on(&self, other: &Fit<R>) -> bool {
        (&self.cost, &other.lower_bound, other.is_optimal, other.is_final())
            < (&other.cost, &self.lower_bound, self.is_optimal, self.is_final())
    }
}
