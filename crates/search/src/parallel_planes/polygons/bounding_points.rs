//! Selects a plane's bounding points from its sample.

use super::node::BoundingPoints;
use super::sample::{SAMPLE_SIZE, Sample, SampleProjection, find_min_with_index};
use super::vertex::Vertex;
use crate::parallel_planes::histogram::{BinRange, INNER_BINS};
use crate::parallel_planes::{ActiveSet, Interval};

/// The penalty for lying outside an interval. It far exceeds any midrank.
const BIG_M_PENALTY: i32 = 1 << 16;

/// The selection for one plane in one polygon.
pub(super) struct BoundingPointSelector<'a> {
    pub active: &'a ActiveSet,
    pub sample: &'a Sample,
    pub vertices: &'a [Vertex],
    pub projections: &'a [SampleProjection],
    /// Indices into `vertices` and `projections`.
    pub polygon: &'a [usize],
}

impl BoundingPointSelector<'_> {
    /// Returns the tightest bounding points for a plane between `bounding_points` and within
    /// `bins`.
    #[inline(always)]
    pub fn tighten_bounding_points(
        &self,
        bounding_points: BoundingPoints,
        bins: &BinRange,
    ) -> BoundingPoints {
        let (first, last) = (*bins.start(), *bins.end());
        let (mut below, mut above) = (None, None);
        if first > *INNER_BINS.start() {
            let interval = |vertex: usize| Interval {
                high: self.projections[vertex].bin_edges[first - 1],
                ..self.certain_key_interval(bounding_points, vertex)
            };
            below = self.select_point(interval, |midrank| -midrank);
        }
        if last < *INNER_BINS.end() {
            let interval = |vertex: usize| Interval {
                low: self.projections[vertex].bin_edges[last],
                ..self.certain_key_interval(bounding_points, vertex)
            };
            above = self.select_point(interval, |midrank| midrank);
        }
        BoundingPoints {
            below: below.or(bounding_points.below),
            above: above.or(bounding_points.above),
        }
    }

    /// Returns a point between `bounding_points` that has about half of the sample on each side.
    #[inline(always)]
    pub fn find_median_point(&self, bounding_points: BoundingPoints) -> Option<usize> {
        self.select_point(|vertex| self.certain_key_interval(bounding_points, vertex), i32::abs)
    }

    /// Returns the possible bins of a plane at or below point `index`, and of one at or above it.
    #[inline(always)]
    pub fn split_bin_range_at_point(&self, index: usize) -> [BinRange; 2] {
        let (first, last) = (*INNER_BINS.start(), *INNER_BINS.end());
        let (mut min_bin, mut max_bin) = (last, first);
        for &vertex in self.polygon {
            let Interval { low, high } = self.vertices[vertex].key(&self.active.points, index);
            let bin_edges = &self.projections[vertex].bin_edges;
            min_bin = min_bin.min(bin_edges.partition_point(|&edge| edge <= low));
            max_bin = max_bin.max(bin_edges.partition_point(|&edge| edge < high));
        }
        [first..=max_bin.min(last), min_bin.max(first)..=last]
    }

    /// The keys that are certainly between `bounding_points` at `vertex`.
    #[inline(always)]
    fn certain_key_interval(&self, bounding_points: BoundingPoints, vertex: usize) -> Interval {
        let key = |index: usize| self.vertices[vertex].key(&self.active.points, index);
        Interval {
            low: bounding_points.below.map_or(f32::NEG_INFINITY, |index| key(index).high),
            high: bounding_points.above.map_or(f32::INFINITY, |index| key(index).low),
        }
    }

    /// Returns the point within `interval` at every vertex that minimises the maximum `penalty`.
    #[inline(always)]
    fn select_point(
        &self,
        interval: impl Fn(usize) -> Interval,
        penalty: impl Fn(i32) -> i32,
    ) -> Option<usize> {
        let mut max_penalties = [i32::MIN; SAMPLE_SIZE];
        for &vertex in self.polygon {
            let SampleProjection { keys, midranks, .. } = &self.projections[vertex];
            let interval = interval(vertex);
            for k in 0..SAMPLE_SIZE {
                let is_within = (interval.low <= keys.low[k]) & (keys.high[k] <= interval.high);
                max_penalties[k] = max_penalties[k]
                    .max(penalty(midranks[k]) + i32::from(!is_within) * BIG_M_PENALTY);
            }
        }
        let (penalty, k) = find_min_with_index(
            &max_penalties[..self.sample.len],
            self.sample.bounding_point_count,
        )?;
        (penalty < BIG_M_PENALTY / 2).then(|| self.sample.indices[k])
    }
}
