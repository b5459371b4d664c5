//! The point-plane duality.
//!
//! Plane i of the arrangement is the dual of input point i. A dual point's side of it is the input
//! point's side of the corresponding primal plane. Dual points at infinity are the vertical planes.

use arrangement3d::Arrangement;
use geom_exact::{Homogeneous, Point};
use redblue_search::Task;

use super::solver::EarlyExit;
use crate::{Algorithm, Error};

/// The rest of the memory is for the walk.
const GRAPH_MEMORY_RATIO: f64 = 2.0 / 3.0;

/// Within this limit, a graph's edge indices fit in 32 bits.
const MAX_MEMORY: u64 = 128 << 30;

pub(super) fn build_arrangement(task: Task) -> Arrangement {
    let planes = (0..task.points.len()).map(|point| Point::new(task.points.location(point)).dual());
    Arrangement::new(planes)
        .memory_limit(
            (task.control.memory_limit.min(MAX_MEMORY) as f64 * GRAPH_MEMORY_RATIO) as u64,
        )
        .stop_when(task.control.stop_condition())
}

pub(super) fn convert_error(task: Task, error: arrangement3d::Error) -> EarlyExit {
    match error {
        arrangement3d::Error::Stopped => EarlyExit::Stopped,
        arrangement3d::Error::MemoryLimit { needed, .. } => EarlyExit::Failed(Error::MemoryLimit {
            algorithm: Algorithm::Paper,
            needed: (needed as f64 / GRAPH_MEMORY_RATIO) as u64,
            limit: task.control.memory_limit.min(MAX_MEMORY),
        }),
        other => EarlyExit::Failed(Error::Internal { reason: other.to_string() }),
    }
}

pub(super) fn to_primal(point: &Homogeneous) -> Homogeneous {
    let [x, y, z, w] = point.exact().clone();
    Homogeneous::new([-x, -y, w, z])
}
