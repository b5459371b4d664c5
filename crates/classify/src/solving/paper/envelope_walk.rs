//! The best halfspace with no outlier of one colour, by a walk on that colour's dual envelopes.
//!
//! Some optimum touches the convex hull of that colour, so its dual lies on the colour's upper or
//! lower envelope. A plane of the other colour splits an envelope along an open curve, stabs it
//! along a closed one, or floats clear of it and adds a constant. The curves and the envelope's
//! edges form a graph of O(n²) vertices, built in O(n³) and walked with constant-time updates.

use arrangement3d::envelope::Side;

use super::solver::{EarlyExit, Solver};
use super::{dual, vertex_walk};

pub(super) fn solve(solver: &mut Solver) -> Result<(), EarlyExit> {
    let task = solver.task;
    let arrangement = dual::build_arrangement(task);
    let colour = task.objective.constrained_colour().expect("the objective is red or blue");
    let planes =
        arrangement.plane_ids().filter(|id| !task.points.cost(id.index(), colour).is_zero());
    for (side, progress) in [(Side::Upper, 0.0), (Side::Lower, 0.5)] {
        let graph = arrangement.graph_on_envelope(side, planes.clone());
        let graph = graph.map_err(|error| dual::convert_error(task, error))?;
        // Each envelope is half of the run, and building its graph is half of that.
        vertex_walk::walk_graph(solver, &graph, |fraction| progress + (1.0 + fraction) / 4.0)?;
    }
    Ok(())
}
