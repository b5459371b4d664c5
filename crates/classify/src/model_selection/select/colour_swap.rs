//! A fit always predicts blue inside its region, so a region for red is fitted with swapped
//! colours.

use super::{Selection, Subset};
use crate::{Budget, Counts, Error, Objective, Problem, Shape};

/// Returns whether the complement of a region of `shape` has the same shape. One fit then serves
/// both colours.
pub(super) fn is_closed_under_complement(shape: Shape) -> bool {
    match shape {
        Shape::Halfspace | Shape::Diwedge => true,
        Shape::Slice | Shape::Wedge => false,
    }
}

/// Returns the equivalent problem for a table whose colours are swapped.
pub(super) fn swap_problem_colours(mut problem: Problem) -> Result<Problem, Error> {
    problem.objective = swap_objective_colour(problem.objective);
    problem.budget = problem.budget.as_ref().map(swap_budget_colour).transpose()?;
    problem.constraints = problem.constraints.with_swapped_colours().into();
    problem.colour_costs.reverse();
    Ok(problem)
}

/// Complements each region and swaps its colours. The shape must be
/// [closed under complement](is_closed_under_complement).
pub(super) fn complement_selection(selection: Selection) -> Result<Selection, Error> {
    let ranking = selection.ranking.into_iter().map(complement_subset).collect::<Result<_, _>>()?;
    Ok(Selection { ranking, ..selection })
}

fn complement_subset(Subset { features, mut fit, rates }: Subset) -> Result<Subset, Error> {
    fit.region.planes[0] = fit.region.planes[0].reversed();
    fit.objective = swap_objective_colour(fit.objective);
    fit.budget = fit.budget.as_ref().map(swap_budget_colour).transpose()?;
    fit.constraints = fit.constraints.with_swapped_colours().into();
    fit.colour_costs.reverse();
    fit.outlier_weights.reverse();
    fit.outliers = Counts { red: fit.outliers.blue, blue: fit.outliers.red };
    Ok(Subset { features, fit, rates: rates.swap_colours() })
}

fn swap_objective_colour(objective: Objective) -> Objective {
    match objective {
        Objective::Total => Objective::Total,
        Objective::Red => Objective::Blue,
        Objective::Blue => Objective::Red,
    }
}

/// `budget` must be a weight, as the budgets of folds and fits are.
fn swap_budget_colour(budget: &Budget) -> Result<Budget, Error> {
    let rate_error = || Error::Internal { reason: "the budget is a rate, not a weight".into() };
    Budget::max(budget.colour().opposite(), budget.weight().ok_or_else(rate_error)?.clone())
}
