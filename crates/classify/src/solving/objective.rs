//! Converts objectives, budgets and costs between the user's units and the solver's integers.

use std::sync::Arc;

use redblue_search::{CostBudget, Observer};

use super::ScaledPoints;
use crate::{Budget, Integer, Objective, Problem, Progress, Rational};

#[derive(Clone, Debug)]
pub(crate) struct ScaledObjective {
    pub kind: Objective,
    /// `None` for a budget of zero, which `kind` expresses.
    pub cost_budget: Option<CostBudget>,
    /// The budget as a weight.
    pub budget: Option<Budget>,
    /// The user's cost for an integer cost of 1 in the minimised colour.
    unit: Rational,
}

impl ScaledObjective {
    /// The costs of `points` must include the colour costs.
    pub fn new(kind: Objective, points: &ScaledPoints) -> ScaledObjective {
        ScaledObjective { kind, cost_budget: None, budget: None, unit: points.cost_unit().clone() }
    }

    /// The costs of `points` must not include `colour_costs`.
    pub fn from_budget(
        budget: &Budget,
        points: &ScaledPoints,
        colour_costs: &[Rational; 2],
    ) -> ScaledObjective {
        let colour = budget.colour();
        let step = points.cost_unit();
        let total = points.total_cost(colour);
        let max_weight = budget.allowed(&(Rational::from(total.clone()) * step));
        let max_cost = (&max_weight / step).floor().min(total);
        let is_zero = max_cost.is_zero();
        ScaledObjective {
            kind: if is_zero {
                Objective::from_constrained_colour(colour)
            } else {
                Objective::Total
            },
            cost_budget: (!is_zero).then_some(CostBudget { colour, max_cost }),
            budget: Budget::max(colour, max_weight).ok(),
            unit: step * &colour_costs[colour.opposite()],
        }
    }

    fn radix(&self) -> Integer {
        self.cost_budget.as_ref().map_or(Integer::ONE, CostBudget::radix)
    }

    pub fn unscale_cost(&self, cost: &Integer) -> Rational {
        Rational::from(cost / &self.radix()) * &self.unit
    }

    /// Returns the greatest integer cost that is at most `limit` in the user's units.
    pub fn scale_limit(&self, limit: &Rational) -> Integer {
        ((limit / &self.unit).floor() + Integer::ONE) * self.radix() - Integer::ONE
    }

    /// Returns an observer of integer costs that forwards them to `problem`'s, in the user's units.
    pub fn wrap_observer(&self, problem: &Problem) -> Option<Observer> {
        let observer = problem.observer.clone()?;
        let objective = self.clone();
        Some(Arc::new(move |cost, bound, fraction| {
            let [cost, lower_bound] = [cost, bound].map(|cost| objective.unscale_cost(cost));
            observer(&Progress { cost, lower_bound, fraction })
        }))
    }
}
