//! The part of the graph that lies on the envelope of some of the planes.
//!
//! Each face of the envelope is convex, so another plane cuts it in one segment or misses it. The
//! segments of a face are subdivided by the planes that touch that face. A line meets a convex
//! surface in two points or a segment, so there are O(n²) vertices, found in O(n³) time.

use rustc_hash::FxHashSet;

use super::Graph;
use super::build::{GraphBuilder, MemoryModel, graph_memory_budget};
use crate::envelope::Side;
use crate::line::Line;
use crate::memory::FlatCounts;
use crate::{Arrangement, Error, PlaneId};

impl Arrangement {
    /// Returns the vertices and edges of the arrangement that lie on the envelope of `planes`: that
    /// envelope, subdivided by all other planes. It takes O(n³) time and O(n²) memory. The graph
    /// need not be connected.
    ///
    /// ```
    /// use arrangement3d::Arrangement;
    /// use arrangement3d::envelope::Side;
    ///
    /// // The surface z = |x|, cut by the plane y = 0.
    /// let planes = Arrangement::from_coefficients([[1, 0, -1, 0], [1, 0, 1, 0], [0, 1, 0, 0]])?;
    /// let graph = planes.graph_on_envelope(Side::Upper, planes.plane_ids().take(2))?;
    /// assert_eq!((graph.vertices().len(), graph.edges().len()), (1, 4));
    /// # Ok::<(), arrangement3d::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Vertical`] if one of `planes` is vertical, [`Error::MemoryLimit`] and
    /// [`Error::Stopped`]. With m other planes, the memory limit must allow for m² vertices.
    pub fn graph_on_envelope(
        &self,
        side: Side,
        planes: impl IntoIterator<Item = PlaneId>,
    ) -> Result<Graph<'_>, Error> {
        let mut envelope_planes: Vec<PlaneId> =
            planes.into_iter().map(|plane| self.copies(plane)[0]).collect();
        envelope_planes.sort_unstable();
        envelope_planes.dedup();
        let non_envelope_plane_count = (self.distinct().len() - envelope_planes.len()) as f64;
        let memory_model = MemoryModel::new(self);
        let budget = graph_memory_budget(self);
        budget.check_memory(memory_model.estimate_bytes(FlatCounts {
            lines: 0.0,
            vertices: non_envelope_plane_count * non_envelope_plane_count,
        }))?;
        let envelope = self.compute_envelope(side, envelope_planes.iter().copied())?;
        let (faces, edges) = (envelope.faces().len() as f64, envelope.edges().len() as f64);
        let vertices = non_envelope_plane_count * (non_envelope_plane_count + edges) + edges;
        let max_counts = FlatCounts { lines: edges + faces * non_envelope_plane_count, vertices };
        let mut builder = GraphBuilder::new(self, memory_model, budget, max_counts);
        let mut added_lines = FxHashSet::default();
        for face in envelope.faces() {
            let halfspaces = || {
                envelope.neighbours(face).map(|plane| (plane, side.sign_at_infinity(self, plane)))
            };
            let mut incident_planes = vec![face.plane()];
            let mut segments = Vec::new();
            for &plane in self.distinct() {
                self.check_stop()?;
                let Some(line) = Line::new(self, [face.plane(), plane]) else { continue };
                let Some(interval) = line.clip(halfspaces()) else { continue };
                incident_planes.push(plane);
                if !matches!(&interval, [Some(start), Some(end)] if line.compare(start, end).is_eq())
                {
                    segments.push((line, interval));
                }
            }
            incident_planes.sort_unstable();
            for (line, interval) in segments {
                self.check_stop()?;
                let subdivision = line.subdivide(&incident_planes, &interval);
                if added_lines
                    .insert([subdivision.containing_planes[0], subdivision.containing_planes[1]])
                {
                    builder.add_line(line, &subdivision, &interval)?;
                }
            }
        }
        builder.finish()
    }
}
