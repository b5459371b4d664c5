//! Finds the optimal integer normal with the fewest features and the smallest coefficients.
//!
//! The tree is searched again, depth first, with a cutoff that admits the optimum. A node is pruned
//! if its simplest normal is no simpler than the incumbent's.

use std::cmp::Reverse;
use std::sync::atomic::Ordering;

use super::{IntegerCoefficients, Node};
use crate::instance::Instance;
use crate::solution::Solution;
use crate::space::{SearchSpace, ThreadContext};
use crate::whitening::WhiteningTransform;
use crate::{Complexity, Integer, Task, compute_complexity};

fn compute_complexity_lower_bound(node: &Node) -> Complexity {
    compute_complexity(node.simplest_normal().into_iter().map(i64::from))
}

fn get_complexity(solution: &Solution) -> Complexity {
    compute_complexity(solution.planes[0].normal.iter().filter_map(Integer::to_i64))
}

/// `incumbent` must be optimal. A stopped run returns the simplest solution so far.
pub(crate) fn find_simplest(
    task: Task,
    transform: &WhiteningTransform,
    max_coefficient: u32,
    mut incumbent: Solution,
) -> Solution {
    if get_complexity(&incumbent) <= [1; 3] {
        return incumbent;
    }
    let cutoff_solution = Solution { cost: &incumbent.cost + Integer::ONE, ..incumbent.clone() };
    let instance = Instance::new(task, transform, &cutoff_solution);
    let space = IntegerCoefficients::new(&instance, max_coefficient);
    let mut stack = vec![space.create_root()];
    while let Some(open) = stack.pop().filter(|_| !task.control.should_stop()) {
        if compute_complexity_lower_bound(&open.node) >= get_complexity(&incumbent) {
            continue;
        }
        let cutoff = instance.compute_cutoff(&cutoff_solution.cost);
        let mut context = ThreadContext::new(&instance, cutoff, false, 0);
        let first_child = stack.len();
        space.expand(open, &mut context, &mut stack);
        stack[first_child..]
            .sort_by_key(|open| Reverse(compute_complexity_lower_bound(&open.node)));
        task.control.work.fetch_add(context.work, Ordering::Relaxed);
        if let Some(solution) = context.incumbent.filter(|solution| solution.cost == incumbent.cost)
        {
            incumbent = solution;
        }
    }
    incumbent
}
