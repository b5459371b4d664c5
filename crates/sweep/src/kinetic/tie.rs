//! The corners of one list that have the same y at an event, and so bound one slice.

use arrangement3d::section::{Fraction, HalfEdgeId};

use super::corner::{BoundaryChain, Corner};
use super::lines::StartWeights;
use crate::Integer;

/// The index of a tie among those at the current x.
#[derive(Clone, Copy, Debug)]
pub(super) struct TieId(u32);

impl TieId {
    pub fn new(index: usize) -> TieId {
        TieId(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct CornerTie {
    /// The common [`Corner::position`].
    pub position: Fraction,
    /// Corners of one chain with equal y coincide, so one weight per chain is enough.
    start_weight: StartWeights,
    /// Whether the tie is at the left or right end of its cell, where floor and ceiling join.
    pub is_at_cell_end: bool,
    /// The corners that are part of a vertex event, which may move them to other cells.
    pub outgoing_corners: Vec<HalfEdgeId>,
    /// The corners that the vertex events move into this tie.
    pub incoming_corners: Vec<Corner>,
}

impl CornerTie {
    pub fn new(position: Fraction) -> CornerTie {
        let (start_weight, outgoing_corners, incoming_corners) = Default::default();
        CornerTie {
            position,
            start_weight,
            is_at_cell_end: false,
            outgoing_corners,
            incoming_corners,
        }
    }

    pub fn add(&mut self, corner: &Corner) {
        match corner.chain {
            BoundaryChain::Floor => self.start_weight.on_floor = corner.start_weight.clone(),
            BoundaryChain::Ceiling => self.start_weight.on_ceiling = corner.start_weight.clone(),
            BoundaryChain::Both => self.is_at_cell_end = true,
        }
    }

    /// Records that `corner` is part of a vertex event with `start_weight`.
    pub fn mark_outgoing(&mut self, corner: &Corner, start_weight: &StartWeights) {
        match corner.chain {
            BoundaryChain::Floor => self.start_weight.on_floor = start_weight.on_floor.clone(),
            BoundaryChain::Ceiling => {
                self.start_weight.on_ceiling = start_weight.on_ceiling.clone()
            }
            BoundaryChain::Both => {}
        }
        self.outgoing_corners.push(corner.edge);
    }

    /// Returns the depth at the tie, given the depth just left of it. Ranges that end here count.
    pub fn depth(&self, left_depth: Integer) -> Integer {
        left_depth + &self.start_weight.on_floor + &self.start_weight.on_ceiling
    }
}
