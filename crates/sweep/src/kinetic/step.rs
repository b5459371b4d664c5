//! Processes all events at one x.
//!
//! Simultaneous events can define one slice, with one vertex event on its floor and another on its
//! ceiling. So all of them are collected and evaluated before the section advances.

use std::ops::Range;

use arrangement3d::section::{Fraction, HalfEdgeId};

use super::SweepState;
use super::cells::CellId;
use super::corner::Corner;
use super::lines::get_incident_lines;
use super::tie::TieId;
use crate::context::EarlyExit;
use crate::{Colour, Integer};

/// The vertex events at the current x, in flat vectors that are reused.
#[derive(Default)]
pub(super) struct VertexEvents {
    events: Vec<VertexEvent>,
    lines: Vec<usize>,
    corners: Vec<EventCorner>,
    /// The lines of the event that is being collected.
    line_buffer: Vec<usize>,
}

/// One event's index ranges in the vectors of [`VertexEvents`].
struct VertexEvent {
    lines: Range<usize>,
    corners: Range<usize>,
}

/// A corner that is part of a vertex event, with its cell before the event.
struct EventCorner {
    edge: HalfEdgeId,
    /// The rounded weight of the ranges that start at it.
    start_weight: u64,
    cell: CellId,
    /// `None` if `cell` has no list.
    tie: Option<TieId>,
}

impl SweepState<'_, '_> {
    pub(super) fn process_events(&mut self, x: &Fraction) -> Result<(), EarlyExit> {
        let has_vertex_events = self.moving_section.next_x() == Some(x);
        if has_vertex_events {
            self.collect_vertex_events()?;
            self.add_needed_corner_lists(x)?;
            self.find_ties_at_vertex_events(x)?;
        }
        self.find_ties_at_swaps(x)?;
        self.update_incumbent(x)?;
        if has_vertex_events {
            self.apply_vertex_events()?;
        }
        self.resolve_ties();
        self.clear_vertex_events();
        Ok(())
    }

    /// Counts the vertex events, and collects their lines, their corners and the cells they touch.
    fn collect_vertex_events(&mut self) -> Result<(), EarlyExit> {
        let section = self.moving_section.section();
        let VertexEvents { events, lines, corners, line_buffer } = &mut self.vertex_events;
        for event in self.moving_section.meetings() {
            self.context.poll_stop()?;
            for &vertex in event.vertices() {
                line_buffer.extend(get_incident_lines(section, vertex));
            }
            line_buffer.sort_unstable();
            line_buffer.dedup();
            let points = line_buffer.iter().map(|&line| self.lines.duals[line].point);
            let count = |colour| points.clone().filter(|point| point.has_colour(colour)).count();
            self.progress_fraction += count_plane_triples(line_buffer.len())
                / count_plane_triples(self.lines.duals.len());
            self.context.record_vertex_event(
                count(Colour::Red),
                count(Colour::Blue),
                self.progress_fraction,
            );

            let event_id = self.context.events.vertices();
            let incident_weight: u64 =
                line_buffer.iter().map(|&line| self.rounded_weights.line_weight(line)).sum();
            let (first_line, first_corner) = (lines.len(), corners.len());
            lines.append(line_buffer);
            for &vertex in event.vertices() {
                section.outgoing(vertex).for_each(|edge| {
                    let Some(start_weight) = self.rounded_weights.corner_weight(edge) else {
                        return;
                    };
                    let cell = self.cells.get_left_cell(section, edge);
                    self.cells[cell].add_touching_line_weight(event_id, incident_weight);
                    corners.push(EventCorner { edge, start_weight, cell, tie: None });
                });
            }
            events.push(VertexEvent {
                lines: first_line..lines.len(),
                corners: first_corner..corners.len(),
            });
        }
        Ok(())
    }

    /// Creates a list for each cell whose depth could exceed the best depth at these events.
    fn add_needed_corner_lists(&mut self, x: &Fraction) -> Result<(), EarlyExit> {
        for index in 0..self.vertex_events.corners.len() {
            let EventCorner { edge, cell, .. } = self.vertex_events.corners[index];
            if self.needs_corner_list(cell) {
                self.context.poll_stop()?;
                let corners =
                    Corner::find_around_cell(self.moving_section.section(), self.lines, edge);
                self.add_corner_list(cell, corners, x);
            }
            self.cells[cell].touching_line_weight = 0;
        }
        Ok(())
    }

    /// Whether lists are created and dropped on demand. The `red` sweep keeps its initial list.
    #[inline]
    fn creates_lists_on_demand(&self) -> bool {
        self.lines.minimized_colour == Colour::Blue
    }

    #[inline]
    pub(super) fn needs_corner_list(&self, id: CellId) -> bool {
        let cell = &self.cells[id];
        self.creates_lists_on_demand()
            && !cell.has_corner_list()
            && cell.weight + cell.touching_line_weight > self.rounded_best_depth
    }

    pub(super) fn add_corner_list(&mut self, id: CellId, corners: Vec<Corner>, x: &Fraction) {
        self.lists.add_corner_list(id, corners, x);
        self.cells[id].list_update_count = Some(0);
    }

    fn find_ties_at_vertex_events(&mut self, x: &Fraction) -> Result<(), EarlyExit> {
        let VertexEvents { events, lines, corners, .. } = &mut self.vertex_events;
        for event in &*events {
            // A line through the event may touch a cell at this x only, at none of its corners.
            // So the start weights are computed from the lines.
            let mut start_weight = None;
            for corner in &mut corners[event.corners.clone()] {
                if self.cells[corner.cell].has_corner_list() {
                    self.context.poll_stop()?;
                    let compute_weights =
                        || self.lines.compute_start_weights(&lines[event.lines.clone()]);
                    let start_weight = start_weight.get_or_insert_with(compute_weights);
                    corner.tie = Some(self.lists.mark_outgoing(corner.edge, start_weight, x));
                }
            }
        }
        Ok(())
    }

    fn find_ties_at_swaps(&mut self, x: &Fraction) -> Result<(), EarlyExit> {
        while let Some(tie) = self.lists.pop_swap(x) {
            self.context.poll_stop()?;
            // Where floor and ceiling join, the event was already counted as a vertex event.
            self.context.events.swaps += u64::from(!tie.is_at_cell_end);
        }
        Ok(())
    }

    /// Makes the slice at a tie the incumbent if its depth is the best so far. Ties at a cell's
    /// end are skipped, because the cell above has the same point on its floor.
    pub(super) fn update_incumbent(&mut self, x: &Fraction) -> Result<(), EarlyExit> {
        for (tie, depth) in self.lists.ties() {
            if !tie.is_at_cell_end && depth > self.context.best_depth {
                let y = &tie.position;
                let scale_by_y_denominator = |entry: &Integer| entry * y.denominator();
                let point = [
                    scale_by_y_denominator(x.numerator()),
                    y.numerator().clone(),
                    scale_by_y_denominator(x.denominator()),
                ];
                self.context.best_depth = depth;
                self.context.best_normal = self.chart.to_normal(point);
                self.context.exit_if_zero_cost()?;
                self.rounded_best_depth = self.rounded_weights.round_down(&self.context.best_depth);
            }
        }
        Ok(())
    }

    /// Advances the section, and moves the events' corners to their new cells.
    fn apply_vertex_events(&mut self) -> Result<(), EarlyExit> {
        self.moving_section.advance();
        let section = self.moving_section.section();
        let new_faces = self.moving_section.new_faces().iter().copied();
        self.cells.assign_faces(new_faces, section, self.lines, self.context)?;
        for event in &self.vertex_events.events {
            let corners = &self.vertex_events.corners[event.corners.clone()];
            for &EventCorner { start_weight, cell, tie, .. } in corners {
                self.cells[cell].remove_corner(start_weight);
                self.cells[cell].tie = tie;
            }
            for &EventCorner { edge, start_weight, .. } in corners {
                let id = self.cells.get_left_cell(section, edge);
                self.cells[id].add_corner(start_weight);
                if let Some(tie) = self.cells[id].tie {
                    self.lists
                        .tie_mut(tie)
                        .incoming_corners
                        .extend(Corner::from_edge(section, self.lines, edge));
                }
            }
        }
        Ok(())
    }

    /// Reorders every tie, and drops lists that cannot improve the incumbent, once amortised.
    pub(super) fn resolve_ties(&mut self) {
        // A list may have several ties, so none is dropped until all are resolved.
        let updated_lists = Vec::from_iter(std::iter::from_fn(|| self.lists.resolve_next_tie()));
        let may_drop = self.creates_lists_on_demand();
        for list in updated_lists {
            let cell = &mut self.cells[list.cell];
            let Some(update_count) = cell.list_update_count.as_mut() else { continue };
            *update_count = update_count.saturating_add(1);
            let is_amortised = *update_count >= cell.corner_count;
            if may_drop && is_amortised && cell.weight <= self.rounded_best_depth {
                cell.list_update_count = None;
                self.lists.drop_corner_list(list);
            }
        }
    }

    /// Also frees the cells that vanished at the events.
    fn clear_vertex_events(&mut self) {
        for corner in self.vertex_events.corners.drain(..) {
            self.cells.free_if_empty(corner.cell);
        }
        self.vertex_events.events.clear();
        self.vertex_events.lines.clear();
    }
}

fn count_plane_triples(plane_count: usize) -> f64 {
    let plane_count = plane_count as f64;
    plane_count * (plane_count - 1.0) * (plane_count - 2.0) / 6.0
}
