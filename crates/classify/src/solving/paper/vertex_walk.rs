//! The best halfspace, by a walk over the vertices of the dual arrangement.
//!
//! Some optimum passes through three points, so its dual is a vertex or an end at infinity.
//! Invariant: the two running costs are those of the current plane and of its reverse. A step
//! updates them in constant time, so building the graph dominates, at O(n³ log n).

use arrangement3d::graph::Graph;

use super::dual;
use super::solver::{Cost, EarlyExit, Solver};
use super::traversal::{SideChange, traverse_graph};

pub(super) fn solve(solver: &mut Solver) -> Result<(), EarlyExit> {
    let arrangement = dual::build_arrangement(solver.task);
    let graph = arrangement.graph().map_err(|error| dual::convert_error(solver.task, error))?;
    walk_graph(solver, &graph, |fraction| (1.0 + fraction) / 2.0)
}

/// Tries both orientations of the primal plane of every vertex of `graph`.
pub(super) fn walk_graph(
    solver: &mut Solver,
    graph: &Graph,
    progress: impl Fn(f64) -> f64,
) -> Result<(), EarlyExit> {
    let (mut cost, mut reverse_cost): (Cost, Cost) = (0, 0);
    traverse_graph(solver, graph, progress, |solver, vertex, changes| {
        for &SideChange { point, from, to } in changes {
            cost += solver.cost(point, to) - solver.cost(point, from);
            reverse_cost += solver.cost(point, -to) - solver.cost(point, -from);
        }
        solver.try_update_incumbent(cost, || vec![vertex.to_plane(graph)]);
        solver.try_update_incumbent(reverse_cost, || vec![-&vertex.to_plane(graph)]);
    })
}
