//! A depth-first traversal of a dual graph, which reports the points that change side at each step.
//!
//! It visits the vertices, and then the unbounded edges' ends at infinity, which are the vertical
//! planes. Each tree edge is walked twice, and in general position two points change side on it.
//! Only a new component or an end at infinity recomputes all n signs.

use arrangement3d::graph::{EdgeId, Graph, VertexId};
use geom_exact::Homogeneous;

use super::dual::to_primal;
use super::solver::{EarlyExit, Solver};
use crate::Sign;

/// In sign updates.
const POLL_INTERVAL: usize = 1 << 12;

/// The dual of a candidate plane.
#[derive(Clone, Copy)]
pub(super) enum DualPoint {
    Vertex(VertexId),
    AtInfinity(EdgeId),
}

impl DualPoint {
    pub fn to_plane(self, graph: &Graph) -> Homogeneous {
        match self {
            DualPoint::Vertex(vertex) => to_primal(graph.vertex(vertex).homogeneous()),
            DualPoint::AtInfinity(edge) => to_primal(graph.direction(edge)),
        }
    }
}

/// A point's side at the previous visit and at this one. Initially all sides are zero.
#[derive(Clone, Copy)]
pub(super) struct SideChange {
    pub point: usize,
    pub from: Sign,
    pub to: Sign,
}

/// Calls `visit` at each dual point. `progress` maps the fraction traversed to that of the run.
pub(super) fn traverse_graph(
    solver: &mut Solver,
    graph: &Graph,
    progress: impl Fn(f64) -> f64,
    mut visit: impl FnMut(&mut Solver, DualPoint, &[SideChange]),
) -> Result<(), EarlyExit> {
    let mut sides = SideTracker::new(solver.points.len());
    let mut is_visited = vec![false; graph.vertices().len()];
    let mut visited_count = 0;
    let vertex_count = is_visited.len().max(1) as f64;
    for root in graph.vertices() {
        if std::mem::replace(&mut is_visited[root.index()], true) {
            continue;
        }
        sides.recompute(solver, &DualPoint::Vertex(root).to_plane(graph));
        visit(solver, DualPoint::Vertex(root), sides.flush_changes());
        // Each vertex on the path has the step that reached it, and its untried steps.
        let mut path = vec![(None, graph.steps(root))];
        while let Some((_, untried)) = path.last_mut() {
            let mut ends = untried.filter_map(|step| Some((step, step.to()?)));
            if let Some((step, to)) = ends.find(|(_, to)| !is_visited[to.index()]) {
                is_visited[to.index()] = true;
                visited_count += 1;
                step.left().for_each(|(point, side)| sides.set(point.index(), side));
                step.met().for_each(|(point, _)| sides.set(point.index(), Sign::Zero));
                visit(solver, DualPoint::Vertex(to), sides.flush_changes());
                path.push((Some(step), graph.steps(to)));
            } else if let Some((Some(step), _)) = path.pop() {
                step.met().for_each(|(point, side)| sides.set(point.index(), side));
                step.left().for_each(|(point, _)| sides.set(point.index(), Sign::Zero));
            }
            if sides.should_poll() {
                solver.poll(progress(f64::from(visited_count) / vertex_count))?;
            }
        }
    }
    let mut last_line = None;
    for edge in graph.edges().filter(|&edge| graph.ends(edge).contains(&None)) {
        // Both ends of a line are the same primal plane.
        let line = Some(graph.edge_planes(edge));
        if line != last_line {
            last_line = line;
            sides.recompute(solver, &DualPoint::AtInfinity(edge).to_plane(graph));
            visit(solver, DualPoint::AtInfinity(edge), sides.flush_changes());
        }
        if sides.should_poll() {
            solver.poll(progress(1.0))?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct SideTracker {
    current: Vec<Sign>,
    previous: Vec<Sign>,
    /// The distinct points that were set since the previous visit.
    dirty: Vec<usize>,
    is_dirty: Vec<bool>,
    changes: Vec<SideChange>,
    updates_since_poll: usize,
}

impl SideTracker {
    fn new(count: usize) -> SideTracker {
        SideTracker {
            current: vec![Sign::Zero; count],
            previous: vec![Sign::Zero; count],
            is_dirty: vec![false; count],
            ..SideTracker::default()
        }
    }

    #[inline]
    fn set(&mut self, point: usize, side: Sign) {
        self.current[point] = side;
        self.updates_since_poll += 1;
        if !std::mem::replace(&mut self.is_dirty[point], true) {
            self.dirty.push(point);
        }
    }

    fn recompute(&mut self, solver: &Solver, primal: &Homogeneous) {
        for (index, point) in solver.points.iter().enumerate() {
            self.set(index, primal.dot_sign(point));
        }
    }

    fn flush_changes(&mut self) -> &[SideChange] {
        self.changes.clear();
        for point in self.dirty.drain(..) {
            self.is_dirty[point] = false;
            let (from, to) = (self.previous[point], self.current[point]);
            if from != to {
                self.previous[point] = to;
                self.changes.push(SideChange { point, from, to });
            }
        }
        &self.changes
    }

    fn should_poll(&mut self) -> bool {
        let is_due = self.updates_since_poll >= POLL_INTERVAL;
        if is_due {
            self.updates_since_poll = 0;
        }
        is_due
    }
}
