//! Corners of cells: their positions, their trajectories, and the ranges that start and end at them.

use arrangement3d::section::{Fraction, HalfEdgeId, Section, VertexId};
use geom_exact::ring::det2;

use super::lines::{SectionLines, get_incident_lines, get_line_index};
use crate::{Integer, Sign};

/// The part of a cell's boundary that a corner is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BoundaryChain {
    Floor,
    Ceiling,
    /// The left or right end of the cell, where floor and ceiling join.
    Both,
}

/// A vertex on a constraint line, as seen from one cell.
///
/// It spans the closed angle from one constraint half-edge anticlockwise to the next. Its fields
/// are constant in x, but a vertex event may move it to another cell.
#[derive(Clone, Debug)]
pub(super) struct Corner {
    /// The first of the two half-edges, which identifies the corner.
    pub edge: HalfEdgeId,
    pub chain: BoundaryChain,
    /// The weight of the ranges that start here.
    pub start_weight: Integer,
    /// `start_weight` minus the weight of the ranges that end here.
    pub depth_change: Integer,
    /// Two of the vertex's lines, which give its position.
    flatter_line: usize,
    steeper_line: usize,
}

impl Corner {
    /// Returns the corners at `vertex`: two for each constraint line through it.
    #[inline]
    pub fn find_at_vertex(
        section: &Section,
        lines: &SectionLines,
        vertex: VertexId,
    ) -> impl Iterator<Item = Corner> {
        let incident_weight = lines.sum_weights(get_incident_lines(section, vertex));
        let constraint_edges = section
            .outgoing(vertex)
            .filter(|&edge| lines.is_constraint(get_line_index(section, edge)));
        constraint_edges.map(move |edge| Corner::new(section, lines, edge, &incident_weight))
    }

    /// Returns the corner at the origin of the constraint half-edge `edge`, unless that is infinite.
    pub fn from_edge(section: &Section, lines: &SectionLines, edge: HalfEdgeId) -> Option<Corner> {
        let incident_weight = lines.sum_weights(get_incident_lines(section, section.origin(edge)?));
        Some(Corner::new(section, lines, edge, &incident_weight))
    }

    /// Returns the corners of the cell on the left of the constraint half-edge `first`.
    pub fn find_around_cell(
        section: &Section,
        lines: &SectionLines,
        first: HalfEdgeId,
    ) -> Vec<Corner> {
        let mut corners = Vec::new();
        let mut edge = first;
        loop {
            corners.extend(Corner::from_edge(section, lines, edge));
            edge = section.next(edge);
            while !lines.is_constraint(get_line_index(section, edge)) {
                edge = section.next(section.twin(edge));
            }
            if edge == first {
                return corners;
            }
        }
    }

    /// A line's range starts here unless its backward half lies in the corner, and ends here unless
    /// its forward half does. `incident_weight` is the weight of all lines through the vertex.
    #[inline]
    fn new(
        section: &Section,
        lines: &SectionLines,
        edge: HalfEdgeId,
        incident_weight: &Integer,
    ) -> Corner {
        let next_anticlockwise = |edge| section.twin(section.previous(edge));
        let [mut backward, mut forward] = [Integer::ZERO; 2];
        let mut last = edge;
        loop {
            let line = get_line_index(section, last);
            *(if last.is_forward() { &mut forward } else { &mut backward }) += lines.weight(line);
            if last != edge && lines.is_constraint(line) {
                break;
            }
            last = next_anticlockwise(last);
        }
        let chain = match (edge.is_forward(), last.is_forward()) {
            (true, false) => BoundaryChain::Floor,
            (false, true) => BoundaryChain::Ceiling,
            _ => BoundaryChain::Both,
        };
        let [line, next] =
            [edge, next_anticlockwise(edge)].map(|edge| get_line_index(section, edge));
        Corner {
            edge,
            chain,
            start_weight: incident_weight - &backward,
            depth_change: forward - backward,
            flatter_line: line.min(next),
            steeper_line: line.max(next),
        }
    }

    /// Returns the corner's y at `x`, multiplied by the denominator of `x`.
    pub fn position(&self, lines: &SectionLines, x: &Fraction) -> Fraction {
        let [a, b, c] = self.trajectory(lines);
        divide_by_slope_difference(det2(&c, &a, x.numerator(), x.denominator()), b)
    }

    /// Returns dy/dx.
    pub fn velocity(&self, lines: &SectionLines) -> Fraction {
        let [a, b, _] = self.trajectory(lines);
        divide_by_slope_difference(-a, b)
    }

    /// Returns the x at which this corner overtakes `right`, or `None` if it is not faster.
    pub fn swap_time(&self, lines: &SectionLines, right: &Corner) -> Option<Fraction> {
        let ([a, b, c], [d, e, f]) = (self.trajectory(lines), right.trajectory(lines));
        let closing_velocity = det2(&d, &e, &a, &b);
        (closing_velocity.sign() == Sign::Positive)
            .then(|| Fraction::new(det2(&f, &e, &c, &b), closing_velocity))?
    }

    /// Returns `[a, b, c]` such that the corner moves along ax + by = c, with b positive.
    fn trajectory(&self, lines: &SectionLines) -> [Integer; 3] {
        let [flatter, steeper] =
            [self.flatter_line, self.steeper_line].map(|line| &lines.duals[line].coefficients);
        [0, 1, 2].map(|index| &steeper[index] - &flatter[index])
    }
}

fn divide_by_slope_difference(numerator: Integer, slope_difference: Integer) -> Fraction {
    Fraction::new(numerator, slope_difference).expect("no two lines of a chart are parallel")
}
