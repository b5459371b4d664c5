//! Builds a section from scratch, in O(n² log n) time.
//!
//! Each line sorts its crossings. Equal crossings are one vertex, created by its first line.

use geom_exact::ring::{cross3, dot};
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::Fraction;
use super::cutting_plane::{CuttingPlane, Trace};
use super::dcel::{FaceId, HalfEdge, HalfEdgeId, Line, Section, VertexId};
use crate::{Arrangement, Error, Plane};

/// Two half-edges, plus 16 bytes for the line lists, vertices and faces.
const BYTES_PER_EDGE: usize = 2 * size_of::<HalfEdge>() + 16;

impl Arrangement {
    /// Returns the cross-section by `plane`, in O(n² log n) time. See [`section`](crate::section).
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`] and [`Error::Stopped`].
    pub fn section(&self, plane: &Plane) -> Result<Section, Error> {
        Section::build(self, CuttingPlane::new(plane.into()), 0)
    }
}

impl Section {
    /// `extra_bytes` is the caller's memory per edge, which counts towards the limit.
    pub(super) fn build(
        arrangement: &Arrangement,
        cutting_plane: CuttingPlane,
        extra_bytes: usize,
    ) -> Result<Section, Error> {
        let (lines, traces) = find_distinct_lines(arrangement, &cutting_plane);
        let edge_bytes = (BYTES_PER_EDGE + extra_bytes) as f64;
        let max_edges = lines.len().saturating_mul(lines.len());
        let max_bytes = max_edges as f64 * edge_bytes;
        let budget = (arrangement.memory_budget().cap_to_handle_range(edge_bytes / 2.0))
            .check_sampled_estimate(max_bytes, max_bytes, |rng| {
                estimate_edge_count(&traces, rng) * edge_bytes
            })?;
        let capacity = if budget.has_capacity_for(max_bytes) { max_edges } else { 0 };
        let mut section = Section {
            arrangement: arrangement.clone(),
            cutting_plane,
            is_perturbed: false,
            line_order: (0..lines.len()).collect(),
            half_edges: Vec::with_capacity(2 * capacity),
            vertex_pair_offsets: vec![lines.len() as u32],
            faces: Vec::new(),
            lines,
        };
        (0..traces.len()).for_each(|line| section.push_half_edge_pair(None, line));
        section.link_ring_at_infinity();
        section.link_lines(&traces, |edges| budget.check_limits(edges as f64 * edge_bytes))?;
        section.label_faces()?;
        Ok(section)
    }

    /// Calls `check_limits` after each line, with the number of edges so far.
    fn link_lines(
        &mut self,
        traces: &[Trace],
        check_limits: impl Fn(usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // For each line, its half-edges at vertices created by earlier lines, sorted by creator.
        let mut pending_edges_by_line: Vec<Vec<(u32, HalfEdgeId)>> = vec![Vec::new(); traces.len()];
        for (line, trace) in traces.iter().enumerate() {
            let others = traces.iter().enumerate();
            let mut crossings: Vec<(Fraction, usize)> =
                others.filter_map(|(index, other)| Some((trace.crossing(other)?, index))).collect();
            crossings.sort_unstable();
            let mut last = HalfEdgeId::forward(line);
            let existing_edges = std::mem::take(&mut pending_edges_by_line[line]);
            for coincident in crossings.chunk_by(|a, b| a.0 == b.0) {
                let first = coincident[0].1;
                let outgoing = if first < line {
                    existing_edges
                        [existing_edges.partition_point(|&(creator, _)| creator < first as u32)]
                    .1
                } else {
                    let new_edge = HalfEdgeId::new(self.half_edges.len());
                    let lines =
                        [line].into_iter().chain(coincident.iter().map(|crossing| crossing.1));
                    let vertex = self.push_vertex(lines);
                    for edge in self.outgoing_forward(vertex).skip(1) {
                        pending_edges_by_line[self.line(edge)].push((line as u32, edge));
                    }
                    new_edge
                };
                self.link_twins(last, outgoing.opposite());
                last = outgoing;
            }
            self.link_twins(last, HalfEdgeId::forward(line).opposite());
            check_limits(self.half_edges.len() / 2)?;
        }
        Ok(())
    }

    /// `lines` must be sorted by direction.
    fn push_vertex(&mut self, lines: impl Iterator<Item = usize>) -> VertexId {
        let vertex = VertexId::new(self.vertex_pair_offsets.len() - 1);
        lines.for_each(|line| self.push_half_edge_pair(Some(vertex), line));
        self.vertex_pair_offsets.push((self.half_edges.len() / 2) as u32);
        self.link_ring(self.outgoing(vertex));
        vertex
    }

    fn push_half_edge_pair(&mut self, origin: Option<VertexId>, line: usize) {
        let unlinked = HalfEdgeId::new(0);
        let half_edge = HalfEdge {
            origin,
            line: line as u32,
            twin: unlinked,
            clockwise: unlinked,
            anticlockwise: unlinked,
            face: None,
        };
        self.half_edges.extend([half_edge; 2]);
    }

    fn label_faces(&mut self) -> Result<(), Error> {
        for edge in self.half_edges() {
            if self.half_edge(edge).face.is_none() {
                self.arrangement.check_stop()?;
                self.faces.push(None);
                self.label_cycle_from(edge, FaceId::new(self.faces.len() - 1));
            }
        }
        if self.faces.is_empty() {
            self.faces.push(None);
        }
        Ok(())
    }
}

/// Returns an unbiased estimate of the number of edges, from one random pair of lines.
///
/// A line has one more edge than vertices. Each of the k lines that cross it at one vertex counts
/// as 1/k of that vertex.
fn estimate_edge_count(traces: &[Trace], rng: &mut ChaCha8Rng) -> f64 {
    let vertex_estimate = |pair: [Trace; 2]| {
        let point = Some(cross3(&pair[0].0, &pair[1].0)).filter(|[.., w]| !w.is_zero())?;
        let concurrent_count =
            traces.iter().filter(|trace| dot(&trace.0, &point).is_zero()).count();
        Some((traces.len() - 1) as f64 / (concurrent_count - 1) as f64)
    };
    let vertices = traces.sample_array(rng).and_then(vertex_estimate).unwrap_or(0.0);
    traces.len() as f64 * (1.0 + vertices)
}

/// Returns the distinct traces on `cutting_plane`, by direction and then from right to left.
fn find_distinct_lines(
    arrangement: &Arrangement,
    cutting_plane: &CuttingPlane,
) -> (Vec<Line>, Vec<Trace>) {
    let mut traces: Vec<_> = (arrangement.plane_ids())
        .filter_map(|plane| Some((cutting_plane.trace(arrangement.coefficients(plane))?, plane)))
        .collect();
    traces.sort_by(|a, b| a.0.cmp_position(&b.0));
    let parallel_groups = traces.chunk_by(|a, b| a.0.cmp_direction(&b.0).is_eq());
    let lines = parallel_groups.enumerate().flat_map(|(direction, parallel)| {
        parallel.chunk_by(|a, b| a.0.cmp_position(&b.0).is_eq()).map(move |coincident| {
            let planes = coincident.iter().map(|&(_, plane)| plane).collect();
            (Line { planes, direction }, coincident[0].0.clone())
        })
    });
    lines.unzip()
}
