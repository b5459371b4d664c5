//! Weights rounded up to machine integers.
//!
//! They only decide which cells need a list, which is tested at every vertex event. Rounding up may
//! create an unnecessary list, but never omits a necessary one. Totals below 2³⁰ are exact.

use arrangement3d::section::{HalfEdgeId, Section};

use super::corner::Corner;
use super::lines::SectionLines;
use crate::Integer;
use crate::context::{EarlyExit, SweepContext};

/// The bit width of the rounded total, so that a corner's weight is a `u32` below `NO_CORNER`.
const PRECISION_BITS: u64 = 30;
const NO_CORNER: u32 = u32::MAX;

pub(super) struct RoundedWeights {
    /// The unit is the weight 2^`shift`.
    shift: u64,
    line_weight: Vec<u64>,
    /// Indexed by half-edge: the `start_weight` of its corner, or `NO_CORNER`.
    corner_weight: Vec<u32>,
}

impl RoundedWeights {
    pub fn new(
        section: &Section,
        lines: &SectionLines,
        context: &mut SweepContext,
    ) -> Result<RoundedWeights, EarlyExit> {
        let line_indices = 0..lines.duals.len();
        let shift = lines.sum_weights(line_indices.clone()).bits().saturating_sub(PRECISION_BITS);
        let round_up = |weight: &Integer| to_u64(-(&-weight >> shift));
        let line_weight = line_indices.map(|line| round_up(lines.weight(line))).collect();
        let mut corner_weight = vec![NO_CORNER; section.half_edges().len()];
        for corner in
            section.vertices().flat_map(|vertex| Corner::find_at_vertex(section, lines, vertex))
        {
            context.poll_stop()?;
            corner_weight[corner.edge.index()] = round_up(&corner.start_weight) as u32;
        }
        Ok(RoundedWeights { shift, line_weight, corner_weight })
    }

    #[inline]
    pub fn line_weight(&self, line: usize) -> u64 {
        self.line_weight[line]
    }

    /// Returns the rounded `start_weight` of the corner of `edge`, if it has one.
    #[inline]
    pub fn corner_weight(&self, edge: HalfEdgeId) -> Option<u64> {
        Some(self.corner_weight[edge.index()]).filter(|&weight| weight != NO_CORNER).map(u64::from)
    }

    /// Rounds `weight` down, so that any greater weight exceeds the result once rounded up.
    pub fn round_down(&self, weight: &Integer) -> u64 {
        to_u64(weight >> self.shift)
    }
}

fn to_u64(shifted: Integer) -> u64 {
    shifted.to_i64().expect("a shifted weight has about PRECISION_BITS bits").unsigned_abs()
}
