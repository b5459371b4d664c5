//! The Pareto front of red and blue outlier costs, in one search of `parallel_planes`.
//!
//! The incumbent is a whole [`Front`]. A node's bound is a packed weight that is a lower bound in each
//! colour separately, and the node is pruned if the front dominates it.
//!
//! A depth-first search would prove one part of the front while the rest is still poor. So nodes are
//! expanded breadth-first while the queue fits in memory, and newest first while it does not. As in
//! `schedule`, a round sees only the front from before it, so nothing depends on timing.

mod incumbent;

use std::collections::VecDeque;
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use crate::instance::Instance;
use crate::lexicographic::unpack_weight;
use crate::parallel_planes::{ParallelPlanes, RegionType};
use crate::simd::{Portable, SimdLevel, SimdOps};
use crate::solution::Solution;
use crate::space::{OpenNode, SearchSpace, ThreadContext};
use crate::whitening::WhiteningTransform;
use crate::{Boundary, Colour, CostBudget, Error, Integer, IntegerPlane, Objective, Shape, Task};
use crate::{Control, SolveOptions, memory};
pub(crate) use incumbent::{Candidate, Front, Region, retain_non_dominated};

/// The expected work of a round. More would leave new points unused for longer.
const ROUND_WORK: u64 = 1 << 20;
/// Merging the candidates of a round takes time in proportion to the number of points.
const ROUND_WORK_PER_POINT: u64 = 64;
/// A round is divided into at most this many parallel jobs.
const JOB_COUNT: usize = 32;
/// Roots have no `expansion_work` of their own.
const MIN_EXPANSION_WORK: u64 = 1000;
/// A front may use this many times the work of a single optimum before its boxes count as stalled.
const BOX_WORK_FACTOR: u64 = 2;
/// A progress report reads the whole queue.
const ROUNDS_PER_REPORT: u64 = 32;

/// One region of a [`FrontResult`].
#[derive(Clone, Debug)]
pub struct FrontPoint {
    /// As in [`SolveResult::planes`](crate::SolveResult::planes).
    pub planes: Vec<IntegerPlane>,
    /// The `[red, blue]` outlier costs. They are exact if `is_optimal`, and otherwise upper bounds.
    pub costs: [Integer; 2],
    /// No region with at most this red cost has a lower blue cost.
    pub blue_lower_bound: Integer,
    /// Whether it is proved that no region is better in one colour and as good in the other.
    pub is_optimal: bool,
}

/// The result of [`solve_front`].
#[derive(Clone, Debug)]
pub struct FrontResult {
    /// By ascending red cost, from no red outliers to no blue outliers.
    pub points: Vec<FrontPoint>,
    /// Whether it is proved that every point is optimal and that none is missing.
    pub is_complete: bool,
}

/// Finds every Pareto-optimal pair of red and blue outlier costs, on the current rayon pool. The
/// objective and the budget of `task` are ignored, as is every option except `disables_simd`.
///
/// Returns `None` if the front needs one [`solve`](crate::solve) for each budget: for wedges,
/// diwedges and integer coefficients, if a colour's total cost is about 2²⁶ or more, and for
/// trivial inputs such as those of one colour.
///
/// # Errors
///
/// If the task's constraints are invalid, or its shape does not support them.
pub fn solve_front(task: Task, options: &SolveOptions) -> Result<Option<FrontResult>, Error> {
    let task = Task { objective: Objective::Total, budget: None, ..task };
    task.validate()?;
    // A halfspace is a slice, and its front prunes most slices.
    let stages: &[_] = match task.shape {
        _ if task.constraints.max_coefficient.is_some() => return Ok(None),
        Shape::Halfspace => &[RegionType::Halfspaces],
        Shape::Slice => &[RegionType::Halfspaces, RegionType::Slices],
        Shape::Wedge | Shape::Diwedge => return Ok(None),
    };
    let simd_level = if options.disables_simd { SimdLevel::Portable } else { SimdLevel::detect() };
    Ok(with_instance(task, |instance| match simd_level {
        SimdLevel::Portable => solve_stages(Portable, instance, stages),
        #[cfg(target_arch = "x86_64")]
        SimdLevel::Avx2(simd) => solve_stages(simd, instance, stages),
        #[cfg(target_arch = "x86_64")]
        SimdLevel::Avx512(simd) => solve_stages(simd, instance, stages),
    }))
}

/// Calls `solve` on an instance whose budget and cutoff exclude no region, and whose packed weights
/// are the exact costs. Returns `None` if there is no such instance, or nothing to search.
pub(crate) fn with_instance<T>(task: Task, solve: impl FnOnce(&Instance) -> T) -> Option<T> {
    let [red, blue] = [Colour::Red, Colour::Blue].map(|colour| task.points.total_cost(colour));
    if red.is_zero() || blue.is_zero() {
        return None;
    }
    let transform = WhiteningTransform::new(task.points, task.constraints);
    if transform.dimension() == 0
        || transform.containing_plane.is_some() && task.boundary == Boundary::Lenient
    {
        return None;
    }
    let budget = CostBudget { colour: Colour::Red, max_cost: red };
    let cost = (blue + Integer::ONE) * budget.radix();
    let incumbent = Solution { planes: vec![IntegerPlane::constant(-1)], cost };
    let instance = Instance::new(Task { budget: Some(&budget), ..task }, &transform, &incumbent);
    instance.is_exact().then(|| solve(&instance))
}

fn solve_stages(simd: impl SimdOps, instance: &Instance, stages: &[RegionType]) -> FrontResult {
    let mut front = Front::new(instance.weights.iter().sum(), instance.point_count());
    let mut open_bounds = Vec::new();
    for &region_type in stages {
        if instance.task.control.should_stop() {
            return build_result(instance, &front, vec![0]);
        }
        let space = ParallelPlanes::new(simd, instance, region_type);
        open_bounds = search_front(&space, instance, &mut front);
    }
    build_result(instance, &front, open_bounds)
}

/// Open nodes, from the oldest to the newest.
struct NodeQueue<Node> {
    nodes: VecDeque<OpenNode<Node>>,
    /// The sum of the nodes' expansion work, which is roughly proportional to their memory.
    work: u64,
    max_breadth_first_work: u64,
}

impl<Node> NodeQueue<Node> {
    fn push_nodes(&mut self, nodes: Vec<OpenNode<Node>>) {
        self.work += nodes.iter().map(get_expansion_work).sum::<u64>();
        self.nodes.extend(nodes);
    }

    /// Removes the nodes of one round, about `max_work` in total, and drops those that `front`
    /// dominates.
    fn pop_round(&mut self, front: &Front, max_work: u64) -> Vec<OpenNode<Node>> {
        let is_breadth_first = self.work <= self.max_breadth_first_work;
        let mut round = Vec::new();
        let mut round_work = 0;
        while round_work < max_work
            && let Some(open) =
                if is_breadth_first { self.nodes.pop_front() } else { self.nodes.pop_back() }
        {
            self.work -= get_expansion_work(&open);
            if !front.dominates(open.bound) {
                round_work += get_expansion_work(&open);
                round.push(open);
            }
        }
        if !is_breadth_first {
            round.reverse();
        }
        round
    }
}

fn get_expansion_work<Node>(open: &OpenNode<Node>) -> u64 {
    open.expansion_work.max(MIN_EXPANSION_WORK)
}

/// Adds the regions of `space` to `front`. Returns the bounds of the nodes that are still open when
/// the deadline expires.
pub(crate) fn search_front<Node: Clone + Send + Sync>(
    space: &dyn SearchSpace<Node = Node>,
    instance: &Instance,
    front: &mut Front,
) -> Vec<u64> {
    let control = instance.task.control;
    let mut queue = NodeQueue {
        nodes: VecDeque::new(),
        work: 0,
        max_breadth_first_work: memory::get_queue_work_limit(instance),
    };
    queue.push_nodes(space.create_strategies().swap_remove(0).roots);
    let round_work = ROUND_WORK + ROUND_WORK_PER_POINT * instance.point_count() as u64;
    let mut work_used = 0;
    let mut round_count = 0;
    while !queue.nodes.is_empty() && !control.should_stop() {
        let round = queue.pop_round(front, round_work);
        let job_len = round.len().div_ceil(JOB_COUNT).max(1);
        let expand_nodes = |nodes: Vec<OpenNode<Node>>| {
            let mut context =
                ThreadContext::for_front(instance, front, work_used / BOX_WORK_FACTOR);
            let mut children = Vec::new();
            for open in nodes {
                space.expand(open, &mut context, &mut children);
            }
            (children, context.front_candidates, context.work)
        };
        let results: Vec<_> = round.into_par_iter().chunks(job_len).map(expand_nodes).collect();
        let mut candidates = Vec::new();
        for (children, new_candidates, work) in results {
            queue.push_nodes(children);
            candidates.extend(new_candidates);
            work_used += work;
        }
        front.merge(candidates);
        if round_count % ROUNDS_PER_REPORT == 0 && control.has_observer() {
            report_progress(control, front, &queue);
        }
        round_count += 1;
    }
    control.work.fetch_add(work_used, Ordering::Relaxed);
    queue.nodes.iter().map(|open| open.bound).filter(|&bound| !front.dominates(bound)).collect()
}

/// Reports the blue cost of the middle point of `front`, and the lower bound at its red cost.
fn report_progress<Node>(control: &Control, front: &Front, queue: &NodeQueue<Node>) {
    let [red, blue] = unpack_weight(front.candidates()[front.candidates().len() / 2].weight);
    let bounds = queue.nodes.iter().map(|open| unpack_weight(open.bound));
    let lower_bound = bounds.filter(|bound| bound[0] <= red).fold(blue, |min, b| min.min(b[1]));
    control.report_progress(&blue.into(), &lower_bound.into(), None);
}

/// Every region must be dominated by a point of `front`, or by one of `open_bounds`.
fn build_result(instance: &Instance, front: &Front, mut open_bounds: Vec<u64>) -> FrontResult {
    retain_non_dominated(&mut open_bounds, |&bound| bound);
    let build_point = |candidate: &Candidate| {
        let [red, blue] = unpack_weight(candidate.weight);
        let end = open_bounds.partition_point(|&bound| unpack_weight(bound)[0] <= red);
        let open_blue = open_bounds[..end].last().map_or(u64::MAX, |&b| unpack_weight(b)[1]);
        let to_input_plane =
            |plane| instance.transform.to_input_plane(plane, instance.task.boundary);
        FrontPoint {
            planes: candidate
                .region
                .to_planes(instance.transform)
                .iter()
                .map(to_input_plane)
                .collect(),
            costs: [red, blue].map(Integer::from),
            blue_lower_bound: blue.min(open_blue).into(),
            is_optimal: blue < open_blue,
        }
    };
    FrontResult {
        points: front.candidates().iter().map(build_point).collect(),
        is_complete: open_bounds.is_empty(),
    }
}
