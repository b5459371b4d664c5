//! Splits the task's locations into single-colour points, each with its exact misclassification cost.
//!
//! A location gives one point for each colour whose cost depends on the location's side of the region.

use crate::{Boundary, Colour, Integer, IntegerVec, Task};

/// The single-colour points, in the order of their locations.
pub(crate) struct PointCosts {
    /// Each point's index in the task's `PointSet`.
    pub locations: Vec<u32>,
    pub colours: Vec<Colour>,
    /// Zero stands for a point that must not be misclassified.
    pub costs: IntegerVec,
    /// The cost that every feasible region incurs. Under a budget, it is of the minimised colour.
    pub constant: Integer,
}

impl PointCosts {
    pub fn new(task: Task) -> PointCosts {
        let mut result = PointCosts {
            locations: Vec::with_capacity(task.points.len()),
            colours: Vec::new(),
            costs: IntegerVec::with_capacity(task.points.len()),
            constant: Integer::ZERO,
        };
        for location in 0..task.points.len() {
            let costs =
                [Colour::Red, Colour::Blue].map(|colour| task.points.cost(location, colour));
            let hard_colour = find_hard_colour(task, &costs);
            // Under the strict boundary one colour of a location is always misclassified, so only the
            // difference counts. Under a budget the colours' costs cannot be subtracted.
            let fixed_cost = match (task.boundary, hard_colour) {
                (Boundary::Lenient, _) => Integer::ZERO,
                (Boundary::Strict, None) if task.budget.is_some() => Integer::ZERO,
                (Boundary::Strict, Some(colour)) => costs[colour.opposite()].clone(),
                (Boundary::Strict, None) => Ord::min(&costs[0], &costs[1]).clone(),
            };
            for colour in [Colour::Red, Colour::Blue] {
                let is_hard = hard_colour == Some(colour);
                if is_hard || costs[colour] > fixed_cost {
                    result.locations.push(location as u32);
                    result.colours.push(colour);
                    result.costs.push(match (is_hard, task.budget) {
                        (true, None) => Integer::ZERO,
                        (true, Some(_)) => costs[colour].clone(),
                        (false, _) => &costs[colour] - &fixed_cost,
                    });
                }
            }
            result.constant += &fixed_cost;
        }
        result
    }

    /// The indices of the `[red, blue]` points of each location that has both.
    pub fn coincident_pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        let pairs = (1..self.locations.len()).map(|blue| [blue - 1, blue]);
        pairs.filter(|&[red, blue]| self.locations[red] == self.locations[blue])
    }
}

/// Returns the colour that no feasible region misclassifies at a location with these `costs`.
fn find_hard_colour(task: Task, costs: &[Integer; 2]) -> Option<Colour> {
    match task.budget {
        Some(budget) => (costs[budget.colour] > budget.max_cost).then_some(budget.colour),
        None => task.objective.constrained_colour().filter(|&colour| !costs[colour].is_zero()),
    }
}
