//! The algorithms of Nuntasombat, Phetmak and Fakcharoenphol (2025), for the lenient boundary.
//!
//! `docs/algorithms.md` describes the duality that they share, and the departures from the paper.

mod dual;
mod envelope_walk;
mod pair_walk;
mod slice_candidates;
mod slice_sweeps;
mod solver;
mod traversal;
mod vertex_walk;

use geom_exact::Homogeneous;
use redblue_search::{SolveResult, Task};

use crate::{Colour, Error, Objective, Shape, Sign};
use solver::Solver;

pub(crate) fn solve(task: Task) -> Result<SolveResult, Error> {
    let algorithm = match (task.shape, task.objective) {
        (Shape::Halfspace, Objective::Red | Objective::Blue) => envelope_walk::solve,
        (Shape::Halfspace, Objective::Total) => vertex_walk::solve,
        (Shape::Slice, Objective::Red) => return slice_sweeps::solve(task, Colour::Red),
        (Shape::Slice, Objective::Blue) => return slice_sweeps::solve(task, Colour::Blue),
        (Shape::Slice, Objective::Total) => slice_candidates::solve,
        (Shape::Wedge, _) => pair_walk::solve::<4>,
        (Shape::Diwedge, _) => pair_walk::solve::<2>,
    };
    let mut solver = Solver::new(task)?;
    // The algorithms visit planes through three points, and assume that not all are coplanar.
    if let Some(plane) = find_common_plane(&solver.points) {
        solver.try_update_incumbent(0, || vec![plane]);
    }
    let outcome = solver.poll(0.0).and_then(|()| algorithm(&mut solver));
    solver.finish(outcome)
}

/// Returns a plane that contains all of the distinct `points`, if there is one.
fn find_common_plane(points: &[Homogeneous]) -> Option<Homogeneous> {
    let basis = [[0, 0, 0, 1], [1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 1, 1]].map(Homogeneous::new);
    let mut spanning = points.iter().chain(&basis);
    let a = spanning.next()?;
    let b = spanning.find(|&b| b != a)?;
    let plane = spanning.map(|c| Homogeneous::cross(a, b, c)).find(|plane| !plane.is_zero())?;
    points.iter().all(|point| plane.dot_sign(point) == Sign::Zero).then_some(plane)
}
