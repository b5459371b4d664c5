//! The section's lines, in their roles as constraints and as weights.

use arrangement3d::section::{HalfEdgeId, Section, VertexId};

use crate::chart::DualPlane;
use crate::{Colour, Integer};

/// Lines are indexed in order of slope. A point of both colours is a constraint and has a weight.
pub(super) struct SectionLines<'a> {
    pub duals: &'a [DualPlane<'a>],
    /// The colour of the weighted lines. The opposite colour gives the constraint lines.
    pub minimized_colour: Colour,
}

/// The weight of the ranges that start at one y of a cell, for each of its chains.
#[derive(Default)]
pub(super) struct StartWeights {
    pub on_floor: Integer,
    pub on_ceiling: Integer,
}

/// Returns the index of the line that contains `edge`.
#[inline]
pub(super) fn get_line_index(section: &Section, edge: HalfEdgeId) -> usize {
    section.planes(edge)[0].index()
}

/// Returns the indices of the lines through `vertex`.
#[inline]
pub(super) fn get_incident_lines(
    section: &Section,
    vertex: VertexId,
) -> impl Iterator<Item = usize> {
    let forward = section.outgoing(vertex).take_while(|edge| edge.is_forward());
    forward.map(|edge| get_line_index(section, edge))
}

impl SectionLines<'_> {
    #[inline]
    pub fn is_constraint(&self, line: usize) -> bool {
        self.duals[line].point.has_colour(self.minimized_colour.opposite())
    }

    #[inline]
    pub fn weight(&self, line: usize) -> &Integer {
        self.duals[line].point.weight(self.minimized_colour)
    }

    #[inline]
    pub fn sum_weights(&self, lines: impl IntoIterator<Item = usize>) -> Integer {
        lines.into_iter().fold(Integer::ZERO, |sum, line| sum + self.weight(line))
    }

    /// Returns the weights that start at the common point of the sorted `lines`: for the cell that
    /// has the point on its floor, and for the cell that has it on its ceiling.
    ///
    /// Left of the point, the floor is the least steep constraint, and steeper lines are below it.
    pub fn compute_start_weights(&self, lines: &[usize]) -> StartWeights {
        StartWeights {
            on_floor: self.sum_after_first_constraint(lines.iter().copied()),
            on_ceiling: self.sum_after_first_constraint(lines.iter().copied().rev()),
        }
    }

    fn sum_after_first_constraint(&self, lines: impl Iterator<Item = usize>) -> Integer {
        self.sum_weights(lines.skip_while(|&line| !self.is_constraint(line)).skip(1))
    }
}
