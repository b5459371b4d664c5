//! Computes the cells of the first section, their weights, and its best slice.

use arrangement3d::section::HalfEdgeId;

use super::SweepState;
use super::cells::CellId;
use super::corner::Corner;
use super::lines::get_line_index;
use crate::Colour;
use crate::context::EarlyExit;

impl SweepState<'_, '_> {
    pub(super) fn initialize(&mut self) -> Result<(), EarlyExit> {
        let section = self.moving_section.section();
        self.cells.assign_faces(section.faces(), section, self.lines, self.context)?;
        match self.lines.minimized_colour {
            Colour::Red => self.initialize_envelope_cell(),
            Colour::Blue => self.initialize_all_cells(),
        }
    }

    /// Merges the cells above and below all constraint lines, and creates the only list for them.
    fn initialize_envelope_cell(&mut self) -> Result<(), EarlyExit> {
        let section = self.moving_section.section();
        let mut constraint_edges = self.find_leftmost_edges();
        constraint_edges.retain(|&edge| self.lines.is_constraint(get_line_index(section, edge)));
        // A constraint line exists, because otherwise the sweep has already exited with cost 0.
        let (highest, lowest) = (constraint_edges[0], constraint_edges[constraint_edges.len() - 1]);
        let outer_edges = [highest, section.twin(lowest)];
        let [above, below] = outer_edges.map(|edge| self.cells.get_left_cell(section, edge));
        self.cells.merge(below, above);
        let corners =
            outer_edges.map(|edge| Corner::find_around_cell(section, self.lines, edge)).concat();
        self.compute_cell_weights()?;
        self.evaluate_corners(above, corners)
    }

    fn initialize_all_cells(&mut self) -> Result<(), EarlyExit> {
        self.compute_cell_weights()?;
        for edge in self.moving_section.section().half_edges() {
            self.context.poll_stop()?;
            let section = self.moving_section.section();
            let id = self.cells.get_left_cell(section, edge);
            if self.lines.is_constraint(get_line_index(section, edge)) && self.needs_corner_list(id)
            {
                self.evaluate_corners(id, Corner::find_around_cell(section, self.lines, edge))?;
            }
        }
        Ok(())
    }

    /// Returns the forward half-edges that start at y = −∞, from the highest (least steep) down.
    fn find_leftmost_edges(&self) -> Vec<HalfEdgeId> {
        let section = self.moving_section.section();
        let mut edges: Vec<_> = section.edges().filter(|&e| section.origin(e).is_none()).collect();
        edges.sort_unstable_by_key(|&edge| get_line_index(section, edge));
        edges
    }

    /// Each range starts at y = −∞ or at a corner.
    fn compute_cell_weights(&mut self) -> Result<(), EarlyExit> {
        let section = self.moving_section.section();
        for edge in self.find_leftmost_edges() {
            let line = get_line_index(section, edge);
            // A weighted constraint line belongs to the cells on both of its sides.
            let other_side = self.lines.is_constraint(line).then(|| section.twin(edge));
            for side in [edge].into_iter().chain(other_side) {
                let id = self.cells.get_left_cell(section, side);
                *self.lists.leftmost_depths.entry(id).or_default() += self.lines.weight(line);
                self.cells[id].weight += self.rounded_weights.line_weight(line);
            }
        }
        for edge in section.half_edges() {
            self.context.poll_stop()?;
            if let Some(start_weight) = self.rounded_weights.corner_weight(edge) {
                let id = self.cells.get_left_cell(section, edge);
                self.cells[id].add_corner(start_weight);
            }
        }
        Ok(())
    }

    /// Creates the list of cell `id`, and evaluates the slice at each of its `corners`.
    fn evaluate_corners(&mut self, id: CellId, corners: Vec<Corner>) -> Result<(), EarlyExit> {
        let x = self.moving_section.x().clone();
        let edges: Vec<_> = corners.iter().map(|corner| corner.edge).collect();
        self.add_corner_list(id, corners, &x);
        for edge in edges {
            self.context.poll_stop()?;
            self.lists.find_tie(edge, &x);
        }
        self.update_incumbent(&x)?;
        self.resolve_ties();
        Ok(())
    }
}
