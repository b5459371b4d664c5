//! A primal heuristic for large inputs: solve a sample, then repair its region on all points.

use std::time::Duration;

use rayon::prelude::*;

use crate::evaluation::compute_outlier_costs;
use crate::parallel::MIN_PARALLEL_ROWS;
use crate::solution::Solution;
use crate::whitening::WhiteningTransform;
use crate::{Boundary, Colour, Control, CostBudget, Integer, IntegerPlane, Task};

/// Calls `solve` with `task` restricted to about `sample_size` points and a proportional budget.
/// It may exceed the time limit by `deadline_extension`.
pub(crate) fn with_sampled_task<T>(
    task: Task,
    sample_size: usize,
    deadline_extension: Duration,
    solve: impl FnOnce(Task) -> T,
) -> T {
    let points = &task.points.sample(sample_size);
    let deadline = task.control.deadline.with_extension(deadline_extension);
    let control = &Control::new(deadline, task.control.memory_limit, task.control.row_count);
    let budget = task.budget.map(|&CostBudget { colour, ref max_cost }| {
        let max_cost = max_cost * points.total_cost(colour) / task.points.total_cost(colour);
        CostBudget { colour, max_cost: max_cost.max(Integer::ONE) }
    });
    solve(Task { points, control, budget: budget.as_ref(), ..task })
}

/// Returns the region of `planes` as a solution of `task`, or `None` if it is infeasible.
/// If the task constrains a colour, a single plane is first shifted to the edge of feasibility.
pub(crate) fn repair_solution(
    task: Task,
    transform: &WhiteningTransform,
    mut planes: Vec<IntegerPlane>,
) -> Option<Solution> {
    if let [plane] = &mut planes[..] {
        if plane.is_constant() {
            return None;
        }
        let budget = task.budget.map(|budget| (budget.colour, budget.max_cost.clone()));
        let zero_budget = task.objective.constrained_colour().map(|colour| (colour, Integer::ZERO));
        if let Some((colour, max_cost)) = budget.or(zero_budget) {
            let input_plane = transform.to_input_plane(plane, Boundary::Lenient);
            plane.offset -= &find_shift(task, &input_plane, colour, &max_cost).unwrap_or_default();
        }
    }
    let cost = task.evaluate_objective(&compute_outlier_costs(task, transform, &planes))?;
    Some(Solution { planes, cost })
}

/// Returns the farthest level of `plane` at which the outliers of `colour` cost at most `max_cost`.
fn find_shift(
    task: Task,
    plane: &IntegerPlane,
    colour: Colour,
    max_cost: &Integer,
) -> Option<Integer> {
    let points = task.points;
    let is_red = colour == Colour::Red;
    // Points become outliers in ascending order of margin.
    let margins = (0..points.len())
        .into_par_iter()
        .with_min_len(MIN_PARALLEL_ROWS)
        .filter(|&index| !points.cost(index, colour).is_zero())
        .map(|index| {
            let value = plane.evaluate(|axis| points.coordinate(index, axis));
            (if is_red { -value } else { value }, index)
        });
    let (margin, _) = if max_cost.is_zero() {
        margins.min()?
    } else {
        let mut sorted: Vec<_> = margins.collect();
        sorted.par_sort_unstable();
        let mut total_cost = Integer::ZERO;
        sorted.into_iter().find(|&(_, index)| {
            total_cost += &points.cost(index, colour);
            total_cost > *max_cost
        })?
    };
    // A point on the plane counts as inside.
    Some(if is_red { Integer::ONE - margin } else { margin })
}
