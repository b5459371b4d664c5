//! Joins subdivided lines into a graph. A shared vertex is identified by its three defining planes.

use super::vertex_index::{SLOT_BYTES, VertexIndex};
use super::{CsrLists, Edge, EdgeId, Graph, NO_VERTEX, SupportingLine, find_defining_planes};
use crate::line::{Interval, Line, LineIter, Subdivision};
use crate::memory::{FlatCounts, MemoryBudget};
use crate::{Arrangement, Error, PlaneId};

/// A vertex's offsets into `Graph::planes` and `Graph::incident_edges`.
const VERTEX_BYTES: f64 = size_of::<[usize; 2]>() as f64;
/// One entry in a vertex's list of planes.
const PLANE_BYTES: f64 = size_of::<PlaneId>() as f64;
/// An edge and its entries in the incidence lists of both endpoints.
const EDGE_BYTES: f64 = size_of::<(Edge, [EdgeId; 2])>() as f64;
const STOP_CHECK_INTERVAL: usize = 1 << 16;

impl Arrangement {
    /// Builds the graph of all vertices and edges, in O(n³ log n) time and about 90 bytes per
    /// vertex.
    ///
    /// If there is a vertex, every edge has one, and the graph is connected. The
    /// [`graph`](crate::graph) module has an example.
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`] and [`Error::Stopped`].
    pub fn graph(&self) -> Result<Graph<'_>, Error> {
        let memory_model = MemoryModel::new(self);
        let budget =
            graph_memory_budget(self).check_estimate(|flats| memory_model.estimate_bytes(flats))?;
        let mut builder = GraphBuilder::new(self, memory_model, budget, self.max_flat_counts());
        for line in LineIter::new(self) {
            self.check_stop()?;
            if let Some((line, subdivision)) = line {
                builder.add_line(line, &subdivision, &[None, None])?;
            }
        }
        builder.finish()
    }
}

/// Returns the budget for a graph. Edges are its most numerous items, so they limit the handles.
pub(super) fn graph_memory_budget(arrangement: &Arrangement) -> MemoryBudget<'_> {
    arrangement.memory_budget().cap_to_handle_range(EDGE_BYTES)
}

/// The parameters of a graph's memory estimate.
#[derive(Clone, Copy)]
pub(super) struct MemoryModel {
    line_bytes: f64,
    plane_count: usize,
}

impl MemoryModel {
    pub fn new(arrangement: &Arrangement) -> MemoryModel {
        let line_bytes = size_of::<SupportingLine>() as f64 + arrangement.point_heap_bytes();
        MemoryModel { line_bytes, plane_count: arrangement.len() }
    }

    /// Assumes general position, with three planes and three edges per vertex.
    pub fn estimate_bytes(self, FlatCounts { lines, vertices }: FlatCounts) -> f64 {
        let vertex_bytes = VERTEX_BYTES + 3.0 * (PLANE_BYTES + EDGE_BYTES) + SLOT_BYTES;
        lines * (self.line_bytes + EDGE_BYTES) + vertices * vertex_bytes
    }
}

pub(super) struct GraphBuilder<'a> {
    graph: Graph<'a>,
    vertex_index: VertexIndex,
    memory_model: MemoryModel,
    budget: MemoryBudget<'a>,
}

impl<'a> GraphBuilder<'a> {
    pub fn new(
        arrangement: &'a Arrangement,
        memory_model: MemoryModel,
        budget: MemoryBudget<'a>,
        max_counts: FlatCounts,
    ) -> GraphBuilder<'a> {
        let graph = Graph {
            arrangement,
            lines: Vec::new(),
            edges: Vec::new(),
            planes: CsrLists { starts: vec![0], items: Vec::new() },
            incident_edges: CsrLists { starts: Vec::new(), items: Vec::new() },
        };
        // Preallocate only if the largest possible graph and its index fit within the limit.
        let max_bytes = memory_model.estimate_bytes(max_counts)
            + VertexIndex::estimate_bytes(memory_model.plane_count, max_counts.vertices);
        let capacity = if budget.has_capacity_for(max_bytes) { max_counts.vertices } else { 0.0 };
        GraphBuilder {
            graph,
            vertex_index: VertexIndex::new(memory_model.plane_count, capacity),
            memory_model,
            budget,
        }
    }

    /// Fails if the partial graph, once finished, would exceed the memory limit, or on a stop.
    fn check_limits(&self) -> Result<(), Error> {
        let Graph { lines, edges, planes, .. } = &self.graph;
        let bytes = lines.len() as f64 * self.memory_model.line_bytes
            + edges.len() as f64 * EDGE_BYTES
            + planes.starts.len() as f64 * VERTEX_BYTES
            + planes.items.len() as f64 * PLANE_BYTES
            + self.vertex_index.bytes();
        self.budget.check_limits(bytes)
    }

    /// Adds the edges of `line`, whose `subdivision` covers the interval from `start` to `end`.
    pub fn add_line(
        &mut self,
        line: Line,
        subdivision: &Subdivision,
        [start, end]: &Interval,
    ) -> Result<(), Error> {
        let mut vertices = Vec::with_capacity(subdivision.len() + 2);
        vertices.extend(start.is_none().then_some(NO_VERTEX));
        vertices.extend(
            (0..subdivision.len())
                .map(|vertex| self.get_or_insert_vertex(subdivision.planes(vertex))),
        );
        vertices.extend(end.is_none().then_some(NO_VERTEX));
        let Graph { arrangement, lines, edges, .. } = &mut self.graph;
        let line_index = lines.len() as u32;
        edges.extend(vertices.array_windows().map(|&ends| Edge { line: line_index, ends }));
        let planes = arrangement.expand_duplicates(subdivision.containing_planes.iter().copied());
        lines.push(SupportingLine { direction: line.direction, planes });
        self.check_limits()
    }

    fn get_or_insert_vertex(&mut self, distinct: impl Iterator<Item = PlaneId>) -> u32 {
        let planes = self.graph.arrangement.expand_duplicates(distinct);
        let CsrLists { starts, items } = &mut self.graph.planes;
        let entry = self.vertex_index.entry(find_defining_planes(self.graph.arrangement, &planes));
        if *entry == 0 {
            *entry = starts.len() as u32;
            items.extend_from_slice(&planes);
            starts.push(items.len());
        }
        *entry - 1
    }

    /// Builds each vertex's sorted incidence list by a counting sort. The order gives good memory
    /// locality to a traversal that always takes the first available edge.
    pub fn finish(self) -> Result<Graph<'a>, Error> {
        let GraphBuilder { mut graph, vertex_index, .. } = self;
        drop(vertex_index);
        // Each entry holds first its list's length, then its end, and finally its start.
        let mut starts = vec![0; graph.planes.starts.len()];
        for_each_endpoint(&graph, |_, vertex| starts[vertex] += 1)?;
        for vertex in 1..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        let mut items = vec![EdgeId::new(0); starts[starts.len() - 1]];
        for_each_endpoint(&graph, |edge, vertex| {
            starts[vertex] -= 1;
            items[starts[vertex]] = edge;
        })?;
        graph.incident_edges = CsrLists { starts, items };
        Ok(graph)
    }
}

/// Calls `visit` with each edge and each of its finite endpoints, in descending edge order.
fn for_each_endpoint(graph: &Graph, mut visit: impl FnMut(EdgeId, usize)) -> Result<(), Error> {
    for edge in (0..graph.edges.len()).rev().map(EdgeId::new) {
        if edge.index() % STOP_CHECK_INTERVAL == 0 {
            graph.arrangement.check_stop()?;
        }
        graph.ends(edge).into_iter().flatten().for_each(|vertex| visit(edge, vertex.index()));
    }
    Ok(())
}
