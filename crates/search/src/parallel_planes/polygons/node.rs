//! The slices whose normal is in a polygon, with each plane between two *bounding points*.
//!
//! Projections are linear in the normal. So a point that is no higher than a bounding point at
//! every vertex is no higher anywhere in the polygon, and its side of that plane is decided.
//!
//! Invariant: a bounding point is replaced only by one that is at least as close to the plane at
//! every vertex, so decided points stay decided.

use std::sync::Arc;

use super::coordinates::Sentinels;
use super::vertex::Vertex;
use crate::Boundary;
use crate::bits::{compress_bits, prefix_mask};
use crate::parallel_planes::{ActiveSet, FilterMasks, Interval, LOWER, UPPER};
use crate::simd::SimdOps;

/// The active-set indices of two points whose projections bound a plane's offset.
#[derive(Clone, Copy, Default)]
pub(crate) struct BoundingPoints {
    pub below: Option<usize>,
    pub above: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub(super) vertices: Vec<Vertex>,
    pub(super) bounding_points: [BoundingPoints; 2],
    /// It may be shared with an ancestor, and always contains the bounding points.
    pub(super) active: Arc<ActiveSet>,
    pub(super) sentinels: Arc<Sentinels>,
}

/// For each plane, the bit set of the points that may be strictly between its bounding points.
pub(super) type UndecidedPoints = [Vec<u64>; 2];

/// The points of one word that are beyond each of a plane's bounding points.
#[derive(Clone, Copy)]
struct BeyondBoundingPointMasks {
    below: u64,
    above: u64,
}

impl BoundingPoints {
    #[inline(always)]
    pub fn indices(self) -> impl Iterator<Item = usize> {
        self.below.into_iter().chain(self.above)
    }

    /// The keys that bound the plane's offset at `vertex`.
    #[inline(always)]
    pub(super) fn offset_interval(self, vertex: &Vertex, active: &ActiveSet) -> Interval {
        Interval {
            low: self
                .below
                .map_or(f32::NEG_INFINITY, |index| vertex.key(&active.points, index).low),
            high: self.above.map_or(f32::INFINITY, |index| vertex.key(&active.points, index).high),
        }
    }

    #[inline(always)]
    fn mask_in_word(self, word: usize) -> u64 {
        self.indices().fold(0, |bits, index| bits | u64::from(index / 64 == word) << (index % 64))
    }
}

impl Node {
    pub fn new(
        vertices: Vec<Vertex>,
        bounding_points: [BoundingPoints; 2],
        active: ActiveSet,
        sentinels: Sentinels,
    ) -> Node {
        Node { vertices, bounding_points, active: Arc::new(active), sentinels: Arc::new(sentinels) }
    }

    /// Finds each plane's undecided points, and may compact the active set.
    #[inline(always)]
    pub(super) fn filter_points(
        &mut self,
        simd: impl SimdOps,
        weights: &[u64],
        boundary: Boundary,
        plane_count: usize,
    ) -> UndecidedPoints {
        let active = &*self.active;
        let word_count = active.points.word_count();
        let mut intervals = Vec::with_capacity(self.vertices.len());
        for vertex in &self.vertices {
            let interval = |bounding_points: BoundingPoints| match bounding_points
                .offset_interval(vertex, active)
            {
                Interval { low, high } if vertex.is_excluded => {
                    Interval { low: low.next_up(), high: high.next_down() }
                }
                interval => interval,
            };
            intervals.push(self.bounding_points.map(interval));
        }
        let mut masks = Vec::with_capacity(word_count);
        let mut undecided = [(); 2].map(|()| Vec::with_capacity(word_count));
        let mut kept_count = 0;
        for word in 0..word_count {
            let distances =
                self.compute_max_bounding_point_distances(&intervals, plane_count, word);
            let point_mask = prefix_mask(active.len(), word);
            let mut decided = [BeyondBoundingPointMasks { below: u64::MAX, above: 0 }; 2];
            let mut between_bounding_points = [0; 2];
            for plane in 0..plane_count {
                let bounding_points = self.bounding_points[plane];
                let at_or_beyond = distances[plane].find_points_beyond_bounds(
                    simd,
                    bounding_points,
                    Boundary::Strict,
                );
                between_bounding_points[plane] = point_mask
                    & !(at_or_beyond.below
                        | at_or_beyond.above
                        | bounding_points.mask_in_word(word));
                decided[plane] = match boundary {
                    Boundary::Strict => at_or_beyond,
                    Boundary::Lenient => distances[plane].find_points_beyond_bounds(
                        simd,
                        bounding_points,
                        Boundary::Lenient,
                    ),
                };
            }
            let outside = decided[LOWER].below | decided[UPPER].above;
            let inside = decided[LOWER].above & decided[UPPER].below;
            let bounding_points = self.bounding_points[LOWER].mask_in_word(word)
                | self.bounding_points[UPPER].mask_in_word(word);
            let kept = point_mask & !(inside | outside) | bounding_points;
            masks.push(FilterMasks { kept, outside: [decided[LOWER].below, decided[UPPER].above] });
            // A point that one plane excludes is irrelevant to the other.
            for (undecided, between_bounding_points) in
                undecided.iter_mut().zip(between_bounding_points)
            {
                undecided.push(between_bounding_points & !outside);
            }
            kept_count += kept.count_ones() as usize;
        }
        if active.should_compact(kept_count) {
            self.compact(simd, weights, kept_count, &masks, &mut undecided);
        }
        undecided
    }

    #[inline(always)]
    fn compute_max_bounding_point_distances(
        &self,
        intervals: &[[Interval; 2]],
        plane_count: usize,
        word: usize,
    ) -> [MaxBoundingPointDistances; 2] {
        let mut distances =
            [MaxBoundingPointDistances { from_below: [i32::MIN; 64], from_above: [i32::MIN; 64] };
                2];
        for (vertex, intervals) in self.vertices.iter().zip(intervals) {
            let keys = vertex.word_key_intervals(&self.active.points, word);
            for (max, interval) in distances.iter_mut().zip(intervals).take(plane_count) {
                for k in 0..64 {
                    let (below, above) = (keys.high[k] - interval.low, interval.high - keys.low[k]);
                    max.from_below[k] = max.from_below[k].max(below.to_bits() as i32);
                    max.from_above[k] = max.from_above[k].max(above.to_bits() as i32);
                }
            }
        }
        distances
    }

    #[inline(always)]
    fn compact(
        &mut self,
        simd: impl SimdOps,
        weights: &[u64],
        len: usize,
        masks: &[FilterMasks],
        undecided: &mut UndecidedPoints,
    ) {
        self.active = Arc::new(self.active.compact(simd, weights, len, masks));
        let get_kept = |word: usize| masks[word].kept;
        for vertex in &mut self.vertices {
            if let Some(ranks) = &mut vertex.ranks {
                *ranks = ranks.compact(simd, len, masks);
            }
        }
        for undecided in undecided {
            *undecided = compress_bits(simd, undecided, len, get_kept);
        }
        let remap_index = |index: usize| {
            (0..=index / 64)
                .map(|word| (get_kept(word) & prefix_mask(index, word)).count_ones() as usize)
                .sum()
        };
        for bounding_points in &mut self.bounding_points {
            bounding_points.below = bounding_points.below.map(remap_index);
            bounding_points.above = bounding_points.above.map(remap_index);
        }
    }
}

/// Each point's signed distance from each bounding point towards the plane, maximised over the
/// vertices. Only the sign matters, which a float subtraction gets exactly, so the maximum is of
/// the floats' bits.
#[derive(Clone, Copy)]
struct MaxBoundingPointDistances {
    from_below: [i32; 64],
    from_above: [i32; 64],
}

impl MaxBoundingPointDistances {
    /// A lenient plane can pass through its bounding point, so a tie with it decides nothing.
    #[inline(always)]
    fn find_points_beyond_bounds(
        &self,
        simd: impl SimdOps,
        bounding_points: BoundingPoints,
        boundary: Boundary,
    ) -> BeyondBoundingPointMasks {
        let mut masks = [0; 2];
        let ends =
            [(bounding_points.below, &self.from_below), (bounding_points.above, &self.from_above)];
        for (mask, (point, distances)) in masks.iter_mut().zip(ends) {
            let distances = pulp::bytemuck::cast_ref(distances);
            *mask = match (point, boundary) {
                (None, _) => 0,
                (_, Boundary::Strict) => !simd.compare_less(&[0.0; 64], distances),
                (_, Boundary::Lenient) => simd.compare_less(distances, &[0.0; 64]),
            };
        }
        let [below, above] = masks;
        BeyondBoundingPointMasks { below, above }
    }
}
