//! The input and the result of a solve.

use geom_exact::{Integer, Sign};

use crate::{Boundary, CoefficientConstraints, Colour, Control, Error, IntegerPlane};
use crate::{Objective, PointSet, Shape};

/// One optimisation problem on a point set.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a> {
    /// The points and their costs.
    pub points: &'a PointSet,
    /// The shape of the region.
    pub shape: Shape,
    /// Must be `Total` if there is a `budget`.
    pub objective: Objective,
    /// A limit on the outlier cost of one colour.
    pub budget: Option<&'a CostBudget>,
    /// Constraints on the planes' normals.
    pub constraints: &'a CoefficientConstraints,
    /// How a point on a plane is treated.
    pub boundary: Boundary,
    /// The time and memory limits, and the progress observer.
    pub control: &'a Control,
}

/// An upper limit on the outlier cost of one colour.
///
/// The objective is then lexicographic: first the other colour's cost, then this colour's. It is
/// encoded as the single integer `other_cost * radix + this_cost`.
#[derive(Clone, Debug)]
pub struct CostBudget {
    /// The colour whose outliers are limited.
    pub colour: Colour,
    /// From 1 to the total cost of `colour`. For a budget of zero, use
    /// [`Objective::Red`] or [`Objective::Blue`].
    pub max_cost: Integer,
}

impl CostBudget {
    /// The factor of the other colour's cost in the objective: `max_cost + 1`.
    pub fn radix(&self) -> Integer {
        &self.max_cost + Integer::ONE
    }
}

/// The best feasible region that was found, and a lower bound on the optimum.
#[derive(Clone, Debug)]
pub struct SolveResult {
    /// One or two planes. A constant plane stands for one with all points on the same side.
    /// A slice's normals are exactly opposite. Coefficients may have a positive common factor.
    pub planes: Vec<IntegerPlane>,
    /// The objective value, as defined by [`Task::evaluate_objective`].
    pub cost: Integer,
    /// Equal to `cost` if the region is proved optimal.
    pub lower_bound: Integer,
}

impl Task<'_> {
    /// Returns the objective value for these `[red, blue]` outlier costs, or `None` if infeasible.
    pub fn evaluate_objective(&self, outlier_costs: &[Integer; 2]) -> Option<Integer> {
        match (self.budget, self.objective.constrained_colour()) {
            (Some(budget), _) => {
                let used = &outlier_costs[budget.colour];
                (*used <= budget.max_cost)
                    .then(|| &outlier_costs[budget.colour.opposite()] * budget.radix() + used)
            }
            (None, Some(colour)) if !outlier_costs[colour].is_zero() => None,
            (None, _) => Some(&outlier_costs[0] + &outlier_costs[1]),
        }
    }

    /// Returns the cheaper feasible region of the two that contain every point or no point.
    /// The budget must be valid.
    pub fn solve_trivially(&self) -> SolveResult {
        let total = |colour| self.points.total_cost(colour);
        let full_cost = self.evaluate_objective(&[total(Colour::Red), Integer::ZERO]);
        let empty_cost = self.evaluate_objective(&[Integer::ZERO, total(Colour::Blue)]);
        let (offset, cost) = match (full_cost, empty_cost) {
            (Some(full_cost), Some(empty_cost)) if full_cost < empty_cost => (1, full_cost),
            (_, Some(empty_cost)) => (-1, empty_cost),
            // At most one colour is constrained, so the full region is feasible.
            (full_cost, None) => (1, full_cost.unwrap_or_default()),
        };
        let planes = vec![IntegerPlane::constant(offset)];
        SolveResult { planes, cost, lower_bound: Integer::ZERO }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let CoefficientConstraints { max_coefficient, scales, .. } = self.constraints;
        let valid_maxima = 1..=CoefficientConstraints::MAX_COEFFICIENT;
        let reason = if !self.constraints.supports_shape(self.shape) {
            return Err(Error::UnsupportedConstraints(self.shape));
        } else if max_coefficient.is_some_and(|max| !valid_maxima.contains(&max)) {
            "`max_coefficient` must be from 1 to `MAX_COEFFICIENT`"
        } else if scales.iter().any(|scale| scale.sign() != Sign::Positive) {
            "`scales` must be positive"
        } else if self.budget.is_some_and(|budget| budget.max_cost.sign() != Sign::Positive) {
            "the budget's `max_cost` must be positive"
        } else if self.budget.is_some_and(|b| b.max_cost > self.points.total_cost(b.colour)) {
            "the budget's `max_cost` must not exceed the total cost of its colour"
        } else if self.budget.is_some() && self.objective != Objective::Total {
            "a budget needs the objective `total`"
        } else {
            return Ok(());
        };
        Err(Error::InvalidTask(reason))
    }
}
