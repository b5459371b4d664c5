#![doc = include_str!("../README.md")]

mod bits;
mod branching;
mod colour;
mod conflicts;
mod constraints;
mod control;
mod deadline;
#[cfg(test)]
mod debug_solution;
mod dispatch;
mod dual_bound_phase;
mod error;
mod evaluation;
mod front;
mod instance;
mod integer_coefficients;
mod integer_vec;
mod lexicographic;
pub mod memory;
mod packed_columns;
pub mod parallel;
mod parallel_planes;
mod plane;
mod plane_pairs;
mod point_costs;
mod point_set;
mod problem;
mod ratio;
mod ray_values;
mod rounding;
mod sampling;
mod schedule;
mod side_masks;
mod simd;
mod solution;
mod space;
mod stages;
mod task;
#[cfg(test)]
mod test_data;
#[cfg(test)]
mod tests;
mod vectors;
mod whitening;
mod work;

pub use colour::Colour;
pub use constraints::{CoefficientConstraints, Complexity, compute_complexity};
pub use control::{Control, Observer};
pub use deadline::{Cancel, Deadline};
pub use error::{Error, UnknownName};
pub use front::{FrontPoint, FrontResult, solve_front};
use geom_exact::Rational;
pub use geom_exact::{Integer, Sign};
pub use integer_vec::IntegerVec;
pub use plane::IntegerPlane;
pub use point_set::PointSet;
pub use problem::{Boundary, Objective, Shape};
use ratio::Ratio;
pub use task::{CostBudget, SolveResult, Task};
use whitening::WhiteningTransform;

/// The maximum number of coordinates of a point.
pub const MAX_DIMENSION: usize = 6;

/// How much of a task to solve. The default proves the optimum.
#[derive(Clone, Debug, Default)]
pub struct SolveOptions {
    /// Stop as soon as the lower bound exceeds this cost.
    pub objective_limit: Option<Integer>,
    /// Stop after a small, deterministic amount of work, usually without a proof.
    pub is_heuristic: bool,
    /// Spend part of the time limit on raising the lower bound, in case the run is stopped. It has
    /// no effect on a halfspace, or together with the two options above.
    pub computes_dual_bound: bool,
    /// Use portable code in place of AVX2 or AVX-512. The result is the same.
    pub disables_simd: bool,
}

impl SolveOptions {
    /// The default options with `is_heuristic` set.
    pub fn heuristic() -> SolveOptions {
        SolveOptions { is_heuristic: true, ..SolveOptions::default() }
    }
}

/// Solves `task` on the current rayon pool. The result is proved optimal unless the deadline
/// expires or `options` end the run early.
///
/// # Errors
///
/// If the task's budget or constraints are invalid, or its shape does not support them.
pub fn solve(task: Task, options: SolveOptions) -> Result<SolveResult, Error> {
    task.validate()?;
    let trivial = task.solve_trivially();
    if trivial.cost.is_zero() {
        return Ok(trivial);
    }
    let transform = WhiteningTransform::new(task.points, task.constraints);
    Ok(match (&transform.containing_plane, task.boundary) {
        (Some(plane), Boundary::Lenient) => {
            SolveResult { planes: vec![plane.clone()], cost: Integer::ZERO, ..trivial }
        }
        _ if transform.dimension() == 0 => {
            SolveResult { lower_bound: trivial.cost.clone(), ..trivial }
        }
        _ => stages::Solver::new(task, &transform, trivial, options).solve(),
    })
}
