//! Validates a section's DCEL and its geometry.

use std::cmp::Ordering;

use super::cutting_plane::Trace;
use super::dcel::{HalfEdgeId, Section};

/// A violated invariant of a [`Section`], which indicates a bug in this crate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the section is not valid: {0}")]
pub struct Defect(&'static str);

fn check_invariant(condition: bool, defect: &'static str) -> Result<(), Defect> {
    if condition { Ok(()) } else { Err(Defect(defect)) }
}

impl Section {
    /// Checks the links, the face labels, Euler's formula, and that every line meets every other at
    /// the correct vertex and in the correct order. It takes O(n²) time.
    ///
    /// # Errors
    ///
    /// The first [`Defect`] found.
    pub fn validate(&self) -> Result<(), Defect> {
        self.half_edges().try_for_each(|edge| self.validate_links(edge))?;
        self.validate_faces()?;
        let traces = self.traces();
        for &[a, b] in self.line_order.array_windows() {
            let order = traces[a].cmp_position(&traces[b]);
            check_invariant(self.is_ascending(order), "lines are out of order at infinity")?;
        }
        (0..traces.len()).try_for_each(|line| self.validate_line(line, &traces))
    }

    fn validate_links(&self, edge: HalfEdgeId) -> Result<(), Defect> {
        let (twin, next) = (self.twin(edge), self.next(edge));
        let reversed = self.line(twin) == self.line(edge) && twin.is_forward() != edge.is_forward();
        check_invariant(reversed && self.twin(twin) == edge, "twins are not one edge reversed")?;
        check_invariant(self.previous(next) == edge, "previous does not undo next")?;
        check_invariant(self.origin(next) == self.origin(twin), "a boundary is broken")?;
        let face = self.half_edge(edge).face;
        check_invariant(
            face.is_some() && self.half_edge(next).face == face,
            "a boundary has two faces",
        )
    }

    fn validate_faces(&self) -> Result<(), Defect> {
        let mut half_edge_count = 0;
        for face in self.faces() {
            let is_consistent = self.boundary(face).all(|edge| self.face(edge) == face);
            check_invariant(is_consistent, "a face has another's boundary")?;
            half_edge_count += self.boundary(face).count();
        }
        check_invariant(
            half_edge_count == self.half_edges.len(),
            "a half-edge is on no face's boundary",
        )?;
        let satisfies_euler = self.vertices().len() + self.faces.len() == self.edges().len() + 1;
        check_invariant(satisfies_euler, "Euler's relation fails")
    }

    fn validate_line(&self, line: usize, traces: &[Trace]) -> Result<(), Defect> {
        let crossing = |other: usize| traces[line].crossing(&traces[other]);
        let mut crossed_lines = Vec::new();
        let mut previous = None;
        for vertex in self.line_edges(line).filter_map(|edge| self.origin(edge)) {
            let start = crossed_lines.len();
            let lines = self.outgoing_forward(vertex).map(|edge| self.line(edge));
            crossed_lines.extend(lines.filter(|&other| other != line));
            let position = crossed_lines.get(start).and_then(|&other| crossing(other));
            let concurrent =
                crossed_lines[start..].iter().all(|&other| crossing(other) == position);
            check_invariant(
                position.is_some() && concurrent,
                "a vertex is not on all of its lines",
            )?;
            check_invariant(
                self.is_ascending(previous.cmp(&position)),
                "vertices are out of order on a line",
            )?;
            previous = position;
        }
        crossed_lines.sort_unstable();
        let crossed = (0..traces.len()).filter(|&other| crossing(other).is_some());
        check_invariant(crossed.eq(crossed_lines), "two lines that cross do not share one vertex")
    }

    fn is_ascending(&self, order: Ordering) -> bool {
        order.is_lt() || (self.is_perturbed && order.is_eq())
    }
}

#[cfg(test)]
mod tests {
    use super::super::relink::DirtySet;
    use super::*;
    use crate::{Arrangement, Plane};

    #[test]
    fn corrupted_labels_and_vertex_order_are_detected() {
        let rows = [[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, -1]];
        let plane_z0 = Plane::new([0, 0, 1], 0).unwrap();
        let valid = Arrangement::from_coefficients(rows).unwrap().section(&plane_z0).unwrap();
        assert_eq!(valid.validate(), Ok(()));

        let mut mislabelled = valid.clone();
        mislabelled.half_edges[0].face = valid.half_edges[1].face;
        assert_eq!(mislabelled.validate(), Err(Defect("a boundary has two faces")));

        let (mut flipped, mut dirty) = (valid.clone(), DirtySet::default());
        for line in 0..3 {
            flipped.reverse_run(&valid.line_edges(line).skip(1).collect::<Vec<_>>(), &mut dirty);
        }
        flipped.relabel_faces(&mut dirty, &mut Vec::new());
        assert_eq!(flipped.validate(), Err(Defect("vertices are out of order on a line")));
    }
}
