//! The faces of the arrangement of constraint lines, as unions of the section's faces.
//!
//! Weights here are [rounded up](super::rounded_weights).

use std::ops::{Index, IndexMut};

use arrangement3d::section::{FaceId, HalfEdgeId, Section};

use super::lines::{SectionLines, get_line_index};
use super::tie::TieId;
use crate::context::{EarlyExit, SweepContext};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct CellId(u32);

/// Sentinels in `cell_by_face` while [`Cells::assign_faces`] runs.
const UNASSIGNED: CellId = CellId(u32::MAX);
const VISITED: CellId = CellId(u32::MAX - 1);

#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    /// The total weight of the cell's ranges, which bounds its depth.
    pub weight: u64,
    /// The weight of the lines through the vertex events on the cell's boundary at the current x.
    /// Such a line may touch the cell at this x only.
    pub touching_line_weight: u64,
    /// The last event counted in `touching_line_weight`. Event ids start at 1.
    last_event_id: u64,
    pub corner_count: u32,
    /// The number of updates to the cell's list, or `None` if it has no list.
    pub list_update_count: Option<u32>,
    /// The cell's tie at the vertex event that is being applied, if it has a list.
    pub tie: Option<TieId>,
    is_in_use: bool,
}

impl Cell {
    #[inline]
    pub fn has_corner_list(&self) -> bool {
        self.list_update_count.is_some()
    }

    #[inline]
    pub fn add_corner(&mut self, start_weight: u64) {
        self.weight += start_weight;
        self.corner_count += 1;
    }

    #[inline]
    pub fn remove_corner(&mut self, start_weight: u64) {
        self.weight -= start_weight;
        self.corner_count -= 1;
    }

    /// Adds `incident_weight` once per `event_id`, even if the event has several corners here.
    #[inline]
    pub fn add_touching_line_weight(&mut self, event_id: u64, incident_weight: u64) {
        if std::mem::replace(&mut self.last_event_id, event_id) != event_id {
            self.touching_line_weight += incident_weight;
        }
    }
}

pub(super) struct Cells {
    cell_by_face: Vec<CellId>,
    cells: Vec<Cell>,
    free_ids: Vec<CellId>,
    /// A buffer that `assign_faces` reuses.
    visited_faces: Vec<FaceId>,
}

impl Cells {
    pub fn new(section: &Section) -> Cells {
        let cell_by_face = vec![UNASSIGNED; section.faces().len()];
        Cells { cell_by_face, cells: Vec::new(), free_ids: Vec::new(), visited_faces: Vec::new() }
    }

    #[inline]
    pub fn get_left_cell(&self, section: &Section, edge: HalfEdgeId) -> CellId {
        self.cell_by_face[section.face(edge).index()]
    }

    /// Assigns each of `faces` to the cell that it reaches without crossing a constraint line, or to
    /// a new cell.
    pub fn assign_faces(
        &mut self,
        faces: impl Iterator<Item = FaceId> + Clone,
        section: &Section,
        lines: &SectionLines,
        context: &mut SweepContext,
    ) -> Result<(), EarlyExit> {
        faces.clone().for_each(|face| self.cell_by_face[face.index()] = UNASSIGNED);
        for face in faces {
            if self.cell_by_face[face.index()] == UNASSIGNED {
                let reached_cell = self.flood_fill(face, section, lines, context)?;
                let id = reached_cell.unwrap_or_else(|| self.allocate());
                self.visited_faces.drain(..).for_each(|face| self.cell_by_face[face.index()] = id);
            }
        }
        Ok(())
    }

    /// Merges `from` into `into`. Neither may have a corner yet.
    pub fn merge(&mut self, from: CellId, into: CellId) {
        self.cell_by_face.iter_mut().filter(|id| **id == from).for_each(|id| *id = into);
    }

    /// Frees cell `id` if it has no corner left. Idempotent.
    #[inline]
    pub fn free_if_empty(&mut self, id: CellId) {
        if self[id].corner_count == 0 && self[id].is_in_use {
            self[id] = Cell::default();
            self.free_ids.push(id);
        }
    }

    fn allocate(&mut self) -> CellId {
        let id = self.free_ids.pop().unwrap_or_else(|| {
            self.cells.push(Cell::default());
            CellId(self.cells.len() as u32 - 1)
        });
        self[id].is_in_use = true;
        id
    }

    /// Collects into `visited_faces` the unassigned faces that no constraint line separates from
    /// `first`. Returns the existing cell that they reach, if any.
    fn flood_fill(
        &mut self,
        first: FaceId,
        section: &Section,
        lines: &SectionLines,
        context: &mut SweepContext,
    ) -> Result<Option<CellId>, EarlyExit> {
        let mut reached_cell = None;
        let mut expanded_count = 0;
        self.cell_by_face[first.index()] = VISITED;
        self.visited_faces.push(first);
        while let Some(&face) = self.visited_faces.get(expanded_count) {
            context.poll_stop()?;
            for edge in
                section.boundary(face).filter(|&e| !lines.is_constraint(get_line_index(section, e)))
            {
                let neighbour = section.face(section.twin(edge));
                match self.cell_by_face[neighbour.index()] {
                    UNASSIGNED => {
                        self.cell_by_face[neighbour.index()] = VISITED;
                        self.visited_faces.push(neighbour);
                    }
                    VISITED => {}
                    id => reached_cell = Some(id),
                }
            }
            expanded_count += 1;
        }
        Ok(reached_cell)
    }
}

impl Index<CellId> for Cells {
    type Output = Cell;

    #[inline]
    fn index(&self, id: CellId) -> &Cell {
        &self.cells[id.0 as usize]
    }
}

impl IndexMut<CellId> for Cells {
    #[inline]
    fn index_mut(&mut self, id: CellId) -> &mut Cell {
        &mut self.cells[id.0 as usize]
    }
}
