//! Local updates of the DCEL.
//!
//! Vertices move at constant velocities, so those that meet on a line leave in reverse order, as do
//! parallel lines that coincide. Nothing else changes. An edge that keeps a positive length passes
//! on its face labels. Every other edge is unlabelled and then takes the label of its cycle.

use std::ops::RangeInclusive;

use super::dcel::{FaceId, HalfEdgeId, Section};

/// The half-edges and faces that the current update has unlabelled.
#[derive(Clone, Debug, Default)]
pub(super) struct DirtySet {
    half_edges: Vec<HalfEdgeId>,
    /// May contain duplicates.
    faces: Vec<FaceId>,
}

impl Section {
    #[inline]
    pub(super) fn link_twins(&mut self, a: HalfEdgeId, b: HalfEdgeId) {
        self.half_edges[a.index()].twin = b;
        self.half_edges[b.index()].twin = a;
    }

    /// Links the half-edges around one origin. `ring` must be anticlockwise.
    pub(super) fn link_ring(&mut self, ring: impl Iterator<Item = HalfEdgeId> + Clone) {
        for (edge, next) in ring.clone().zip(ring.cycle().skip(1)) {
            self.half_edges[edge.index()].anticlockwise = next;
            self.half_edges[next.index()].clockwise = edge;
        }
    }

    pub(super) fn link_ring_at_infinity(&mut self) {
        let parallel = |&a: &usize, &b: &usize| self.lines[a].direction == self.lines[b].direction;
        let ends = self.line_order.iter().map(|&line| HalfEdgeId::forward(line).opposite());
        let starts = self.line_order.chunk_by(parallel).flat_map(|lines| lines.iter().rev());
        let ring: Vec<_> = ends.chain(starts.map(|&line| HalfEdgeId::forward(line))).collect();
        // Anticlockwise around a large circle is clockwise as seen from infinity.
        self.link_ring(ring.into_iter().rev());
    }

    /// Reverses consecutive vertices on one line, each given in `run` by its forward half-edge.
    pub(super) fn reverse_run(&mut self, run: &[HalfEdgeId], dirty: &mut DirtySet) {
        let (first, last) = (run[0], run[run.len() - 1]);
        let (before, after) = (*self.half_edge(first.opposite()), *self.half_edge(last));
        self.link_twins(before.twin, last.opposite());
        self.link_twins(first, after.twin);
        for &[previous, next] in run.array_windows() {
            self.link_twins(next, previous.opposite());
        }
        for &edge in run {
            self.clear_face_label(edge, dirty);
            self.clear_face_label(edge.opposite(), dirty);
        }
        self.half_edges[last.opposite().index()].face = before.face;
        self.half_edges[first.index()].face = after.face;
    }

    /// Reverses the parallel lines `line_order[range]`. Their runs must already be reversed.
    pub(super) fn reverse_parallel_group(
        &mut self,
        range: RangeInclusive<usize>,
        dirty: &mut DirtySet,
    ) {
        let (right, left) = (self.line_order[*range.start()], self.line_order[*range.end()]);
        // The lines coincide, so their edges of positive length correspond one to one.
        let surviving_edges =
            |line| self.line_edges(line).filter(|&edge| self.half_edge(edge).face.is_some());
        let inherited_faces: Vec<_> = (surviving_edges(right).zip(surviving_edges(left)))
            .flat_map(|(right, left)| [(left, right), (self.twin(right), self.twin(left))])
            .map(|(from, to)| (self.half_edge(from).face, to))
            .collect();
        let lines = self.line_order[range.clone()].iter();
        for edge in lines.flat_map(|&line| self.line_edges(line)).collect::<Vec<_>>() {
            self.clear_face_label(edge, dirty);
            self.clear_face_label(self.twin(edge), dirty);
        }
        for (face, edge) in inherited_faces {
            self.half_edges[edge.index()].face = face;
        }
        self.line_order[range].reverse();
    }

    /// Finishes an update. The new faces reuse the handles of the removed ones.
    pub(super) fn relabel_faces(&mut self, dirty: &mut DirtySet, new_faces: &mut Vec<FaceId>) {
        for face in &dirty.faces {
            self.faces[face.index()] = None;
        }
        for &edge in &dirty.half_edges {
            if let Some(face) = self.half_edge(edge).face {
                self.label_cycle_from(edge, face);
            }
        }
        let mut candidates = dirty.faces.drain(..);
        for edge in dirty.half_edges.drain(..) {
            if self.half_edge(edge).face.is_none() {
                let removed = candidates.find(|face| self.faces[face.index()].is_none());
                let face = removed.expect("by Euler's relation the number of faces is constant");
                self.label_cycle_from(edge, face);
                new_faces.push(face);
            }
        }
    }

    /// Assigns `face` to `edge` and to the unlabelled half-edges that precede it.
    #[inline]
    pub(super) fn label_cycle_from(&mut self, mut edge: HalfEdgeId, face: FaceId) {
        self.faces[face.index()] = Some(edge);
        loop {
            self.half_edges[edge.index()].face = Some(face);
            edge = self.previous(edge);
            if self.half_edge(edge).face.is_some() {
                return;
            }
        }
    }

    #[inline]
    fn clear_face_label(&mut self, edge: HalfEdgeId, dirty: &mut DirtySet) {
        dirty.half_edges.push(edge);
        dirty.faces.extend(self.half_edges[edge.index()].face.take());
    }
}
