//! Exact evaluation of a region, given in whitened coordinates, on the task's points.

use rayon::prelude::*;

use crate::parallel::MIN_PARALLEL_ROWS;
use crate::whitening::WhiteningTransform;
use crate::{Colour, Integer, IntegerPlane, Sign, Task};

/// Returns a function from a point's index to the sign of the region's value there.
pub(crate) fn make_side_predicate(
    task: Task,
    transform: &WhiteningTransform,
    planes: &[IntegerPlane],
) -> impl Fn(usize) -> Sign {
    let predicates = Vec::from_iter(planes.iter().map(|plane| {
        transform.to_input_plane(plane, task.boundary).side_predicate(task.points.columns())
    }));
    move |index| task.shape.combine_signs(predicates.iter().map(|side| side(index)))
}

/// Returns the costs of the region's `[red, blue]` outliers.
pub(crate) fn compute_outlier_costs(
    task: Task,
    transform: &WhiteningTransform,
    planes: &[IntegerPlane],
) -> [Integer; 2] {
    let side = make_side_predicate(task, transform, planes);
    let add_point = |mut costs: [Integer; 2], index: usize| {
        match side(index) {
            Sign::Positive => costs[Colour::Red] += &task.points.cost(index, Colour::Red),
            Sign::Zero => {}
            Sign::Negative => costs[Colour::Blue] += &task.points.cost(index, Colour::Blue),
        }
        costs
    };
    (0..task.points.len())
        .into_par_iter()
        .with_min_len(MIN_PARALLEL_ROWS)
        .fold(Default::default, add_point)
        .reduce(Default::default, |[a, b], [c, d]| [a + c, b + d])
}
