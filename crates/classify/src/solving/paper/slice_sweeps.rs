//! Solves slices with outliers of only one colour, with the sweeps of `redblue-sweep`.

use geom_exact::{Plane, Point};
use redblue_search::{IntegerPlane, SolveResult, Task};
use redblue_sweep::{self as sweep, Sweep};

use crate::{Algorithm, Colour, Error, Integer};

pub(super) fn solve(task: Task, minimized: Colour) -> Result<SolveResult, Error> {
    let control = task.control;
    let mut points = sweep::Points::new();
    for index in 0..task.points.len() {
        for colour in [Colour::Red, Colour::Blue] {
            let location = Point::new(task.points.location(index));
            let cost = task.points.cost(index, colour);
            points.push_weighted(convert_colour(colour), location, cost).map_err(convert_error)?;
        }
    }
    let report = |progress: &sweep::Progress| {
        control.report_progress(&progress.cost, &Integer::ZERO, Some(progress.fraction));
    };
    let solution = Sweep::minimize(convert_colour(minimized))
        .memory_limit(control.memory_limit)
        .stop_when(control.stop_condition())
        .solve_with_progress(&points, report)
        .map_err(convert_error)?;
    let cost = solution.cost().clone();
    Ok(SolveResult {
        planes: solution.slice().planes().iter().map(convert_plane).collect(),
        lower_bound: if solution.is_optimal() { cost.clone() } else { Integer::ZERO },
        cost,
    })
}

fn convert_colour(colour: Colour) -> sweep::Colour {
    if colour == Colour::Red { sweep::Colour::Red } else { sweep::Colour::Blue }
}

/// The coefficients are integers. They are not reduced, so that the two normals stay opposite.
fn convert_plane(plane: &Plane) -> IntegerPlane {
    let normal = plane.normal().iter().map(|entry| entry.floor()).collect();
    IntegerPlane { normal, offset: plane.offset().floor() }
}

fn convert_error(error: sweep::Error) -> Error {
    match error {
        sweep::Error::MemoryLimit { needed, limit, .. } => {
            Error::MemoryLimit { algorithm: Algorithm::Paper, needed, limit }
        }
        other => Error::Internal { reason: other.to_string() },
    }
}
