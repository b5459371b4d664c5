//! The best wedge or diwedge, by a walk over pairs of vertices of the dual arrangement.
//!
//! Some optimum has each plane through three points. The depth-first traversal of the graph is
//! recorded once. Then for each vertex as the first plane, the second walks the rest of it.
//! Invariant: the running costs are those of the current pair in each orientation. There are O(n⁶)
//! pairs, and a step takes constant time.

use std::array::from_fn;

use arrangement3d::graph::Graph;

use super::dual;
use super::solver::{Candidate, Cost, EarlyExit, Solver, sign_index};
use super::traversal::{DualPoint, SideChange, traverse_graph};
use crate::Sign::{self, Negative, Positive, Zero};

/// A diwedge needs only the first two, since reversing both planes does not change it.
const ORIENTATIONS: [[Sign; 2]; 4] =
    [[Positive, Positive], [Positive, Negative], [Negative, Positive], [Negative, Negative]];

const SIGNS: [Sign; 3] = [Negative, Zero, Positive];
const TRANSITIONS_PER_POINT: usize = SIGNS.len() * SIGNS.len();
/// A transition takes a few nanoseconds, so the clock is read several times a millisecond.
const POLL_INTERVAL: usize = 1 << 16;

/// A change of one point's side.
#[derive(Clone, Copy)]
struct SideTransition {
    cost_delta_index: u32,
    is_last_before_vertex: bool,
}

/// A traversal, and for each vertex the number of transitions that precede it.
#[derive(Default)]
struct RecordedTraversal {
    transitions: Vec<SideTransition>,
    vertices: Vec<(DualPoint, usize)>,
}

/// Tries the first `N` orientations of every pair.
pub(super) fn solve<const N: usize>(solver: &mut Solver) -> Result<(), EarlyExit> {
    let arrangement = dual::build_arrangement(solver.task);
    let graph = arrangement.graph().map_err(|error| dual::convert_error(solver.task, error))?;
    let mut recording = RecordedTraversal::default();
    traverse_graph(solver, &graph, |_| 0.0, |_, vertex, changes| recording.push(vertex, changes))?;
    let job = |solver: &Solver, first| recording.find_best_pair::<N>(solver, &graph, first);
    // A vertex is not paired with earlier ones, so the work is quadratic.
    solver.run_jobs(recording.vertices.len(), 2, job)
}

impl RecordedTraversal {
    fn push(&mut self, vertex: DualPoint, changes: &[SideChange]) {
        for (index, &SideChange { point, from, to }) in changes.iter().enumerate() {
            let cost_delta_index = (TRANSITIONS_PER_POINT * point
                + SIGNS.len() * sign_index(from)
                + sign_index(to)) as u32;
            self.transitions.push(SideTransition {
                cost_delta_index,
                is_last_before_vertex: index + 1 == changes.len(),
            });
        }
        self.vertices.push((vertex, self.transitions.len()));
    }

    /// Returns the first best pair below the cutoff of vertex `first` with itself or a later one.
    fn find_best_pair<const N: usize>(
        &self,
        solver: &Solver,
        graph: &Graph,
        first: usize,
    ) -> Option<Candidate> {
        let (vertex, start) = self.vertices[first];
        let plane = vertex.to_plane(graph);
        let mut cutoff = solver.cutoff();
        // The costs minus the cutoff, so that an improvement sets a sign bit.
        let mut excess_costs = [-cutoff; N];
        let mut cost_deltas: Vec<[Cost; N]> =
            Vec::with_capacity(TRANSITIONS_PER_POINT * solver.points.len());
        for (index, point) in solver.points.iter().enumerate() {
            let side = plane.dot_sign(point);
            let costs: [[Cost; N]; 3] = SIGNS.map(|other| {
                from_fn(|k| {
                    let sides = [side * ORIENTATIONS[k][0], other * ORIENTATIONS[k][1]];
                    solver.cost(index, solver.task.shape.combine_signs(sides))
                })
            });
            excess_costs = from_fn(|k| excess_costs[k] + costs[sign_index(side)][k]);
            for from in &costs {
                cost_deltas.extend(costs.iter().map(|to| from_fn(|k| to[k] - from[k])));
            }
        }
        let mut best = None;
        let mut update_best = |excess_costs: [Cost; N], transitions: usize| {
            let k = (0..N).min_by_key(|&k| excess_costs[k]).filter(|&k| excess_costs[k] < 0);
            let Some(k) = k else { return excess_costs };
            cutoff += excess_costs[k];
            best = Some((transitions, k));
            excess_costs.map(|other| other - excess_costs[k])
        };
        excess_costs = update_best(excess_costs, start);
        for (chunk_index, transitions) in
            self.transitions[start..].chunks(POLL_INTERVAL).enumerate()
        {
            if solver.task.control.should_stop() {
                break;
            }
            for (index, step) in transitions.iter().enumerate() {
                let delta = &cost_deltas[step.cost_delta_index as usize];
                excess_costs = from_fn(|k| excess_costs[k] + delta[k]);
                if step.is_last_before_vertex
                    & (excess_costs.iter().fold(0, |any, cost| any | cost) < 0)
                {
                    excess_costs =
                        update_best(excess_costs, start + chunk_index * POLL_INTERVAL + index + 1);
                }
            }
        }
        let (transitions, k) = best?;
        let (second, _) =
            self.vertices[self.vertices.partition_point(|&(_, before)| before < transitions)];
        let planes = [plane, second.to_plane(graph)].into_iter().zip(ORIENTATIONS[k]);
        let oriented = planes.map(|(plane, sign)| if sign == Positive { plane } else { -&plane });
        Some(Candidate { cost: cutoff, planes: oriented.collect() })
    }
}
