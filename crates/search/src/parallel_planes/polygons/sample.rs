//! A sample of one plane's undecided points, and its order at a vertex.
//!
//! Branching reads only the order of a sample, never distances. So it is unaffected by the scale,
//! skew and clustering of the features.

use super::node::BoundingPoints;
use super::vertex::{KeyIntervals, Vertex};
use crate::MAX_DIMENSION;
use crate::bits::sample_evenly;
use crate::parallel_planes::{ActiveSet, Interval};
use crate::simd::{BIN_EDGE_COUNT, BinEdges};

pub(super) const SAMPLE_SIZE: usize = 32;
/// A vertex needs ranks once its keys cannot order one pair in this many, besides
/// `FACET_TIE_COUNT`. Ties then weaken the bound about as much as the bin width does.
const TIE_RATIO_DENOMINATOR_FOR_RANKS: usize = 16;
/// The same threshold for `is_coplanar`.
const TIE_RATIO_DENOMINATOR_FOR_COPLANARITY: usize = 4;
/// The pairs that tie at a vertex because they define its facets.
const FACET_TIE_COUNT: usize = 2;

pub(super) struct Sample {
    pub undecided_count: usize,
    /// The number of entries in use. The first `bounding_point_count` are the plane's bounding points.
    pub len: usize,
    pub bounding_point_count: usize,
    pub indices: [usize; SAMPLE_SIZE],
    columns: [[f32; SAMPLE_SIZE]; MAX_DIMENSION],
}

#[derive(Clone, Copy)]
pub(super) struct SampleProjection {
    pub keys: KeyIntervals<SAMPLE_SIZE>,
    /// For each point, the number of sampled points that are certainly lower, minus those higher.
    pub midranks: [i32; SAMPLE_SIZE],
    /// How far each midrank could move if ties were broken.
    pub rank_uncertainty: [i32; SAMPLE_SIZE],
    /// Quantiles of the sample, between two edges that enclose the plane's offset.
    pub bin_edges: BinEdges,
    pub has_many_ties: bool,
    /// Whether a large part of the sample may lie in one plane.
    pub is_coplanar: bool,
}

impl Sample {
    #[inline(always)]
    pub fn new(active: &ActiveSet, undecided: &[u64], bounding_points: BoundingPoints) -> Sample {
        let undecided_count: usize = undecided.iter().map(|word| word.count_ones() as usize).sum();
        let mut indices = [0; SAMPLE_SIZE];
        let bounding_point_count =
            bounding_points.indices().zip(&mut indices).map(|(index, slot)| *slot = index).count();
        let len = SAMPLE_SIZE.min(bounding_point_count + undecided_count);
        sample_evenly(
            undecided_count,
            |word| undecided[word],
            &mut indices[bounding_point_count..len],
        );
        let columns = active.points.gather(&indices[..len]);
        Sample { undecided_count, len, bounding_point_count, indices, columns }
    }

    #[inline(always)]
    pub fn project(
        &self,
        vertex: &Vertex,
        active: &ActiveSet,
        bounding_points: BoundingPoints,
    ) -> SampleProjection {
        let keys = vertex.keys(&self.indices, &self.columns[..active.points.width()]);
        let (mut lower_counts, mut higher_counts) = ([0_u32; SAMPLE_SIZE], [0_u32; SAMPLE_SIZE]);
        for (&low, &high) in keys.low.iter().zip(&keys.high).take(self.len) {
            for k in 0..SAMPLE_SIZE {
                lower_counts[k] += u32::from(high < keys.low[k]);
                higher_counts[k] += u32::from(keys.high[k] < low);
            }
        }
        let (mut midranks, mut rank_uncertainty) = ([0; SAMPLE_SIZE], [0; SAMPLE_SIZE]);
        for k in 0..SAMPLE_SIZE {
            let (lower, higher) = (lower_counts[k] as i32, higher_counts[k] as i32);
            let is_used = i32::from((k as u32) < self.len as u32);
            midranks[k] = (lower - higher) * is_used;
            rank_uncertainty[k] = (self.len as i32 - 1 - lower - higher) * is_used;
        }
        let pair_count = self.len * self.len.saturating_sub(1) / 2;
        let tie_count = pair_count - lower_counts[..self.len].iter().sum::<u32>() as usize;
        let bin_edges = self.choose_bin_edges(
            &keys,
            &lower_counts,
            bounding_points.offset_interval(vertex, active),
        );
        SampleProjection {
            keys,
            midranks,
            rank_uncertainty,
            bin_edges,
            has_many_ties: tie_count
                > FACET_TIE_COUNT + pair_count / TIE_RATIO_DENOMINATOR_FOR_RANKS,
            is_coplanar: tie_count
                > FACET_TIE_COUNT + pair_count / TIE_RATIO_DENOMINATOR_FOR_COPLANARITY,
        }
    }

    /// Any non-decreasing edges are valid if the first and the last enclose `offsets`.
    #[inline(always)]
    fn choose_bin_edges(
        &self,
        keys: &KeyIntervals<SAMPLE_SIZE>,
        lower_counts: &[u32; SAMPLE_SIZE],
        offsets: Interval,
    ) -> BinEdges {
        let mut sorted = [f32::MIN; SAMPLE_SIZE];
        for (&rank, &key) in lower_counts.iter().zip(&keys.high).take(self.len) {
            sorted[rank as usize % SAMPLE_SIZE] = key;
        }
        // Ties leave gaps in `sorted`, which a running maximum fills.
        let mut last = f32::MIN;
        for key in &mut sorted {
            last = if *key > last { *key } else { last };
            *key = last;
        }
        let mut bin_edges = [0.0; BIN_EDGE_COUNT];
        for (k, edge) in bin_edges[1..BIN_EDGE_COUNT - 1].iter_mut().enumerate() {
            *edge = sorted[(2 * k + 1) * self.len / (2 * (BIN_EDGE_COUNT - 2)) % SAMPLE_SIZE];
        }
        bin_edges[0] = offsets.low.min(bin_edges[1]);
        bin_edges[BIN_EDGE_COUNT - 1] = offsets.high.max(bin_edges[BIN_EDGE_COUNT - 2]);
        bin_edges
    }
}

/// Returns the minimum of `values[first..]` and its index. `value * SAMPLE_SIZE` must not overflow.
#[inline(always)]
pub(super) fn find_min_with_index(values: &[i32], first: usize) -> Option<(i32, usize)> {
    let mut min = i32::MAX;
    for (k, value) in (first as i32..).zip(values.get(first..)?) {
        min = min.min(value * SAMPLE_SIZE as i32 + k);
    }
    (min < i32::MAX)
        .then(|| (min.div_euclid(SAMPLE_SIZE as i32), min.rem_euclid(SAMPLE_SIZE as i32) as usize))
}
