//! Assigns points to offset bins, conservatively for all normals of a polygon.
//!
//! At each vertex, a plane's bin edges partition the keys: bin `b` has `b` edges below it. Any
//! normal of the polygon is a positive combination of vertices, and the same combination of their
//! edges partitions its projections. So a point's bin is always between its minimum and maximum at
//! the vertices.

use super::sample::SampleProjection;
use super::vertex::{KeyIntervals, Vertex};
use crate::Boundary;
use crate::front::Front;
use crate::lexicographic::LexicographicWeights;
use crate::parallel_planes::histogram::{
    BIN_COUNT, BinCosts, HALFSPACE_UPPER_BINS, Histogram, PerPointInWord, PointWord,
};
use crate::parallel_planes::{ActiveSet, LOWER, RegionType, UPPER};
use crate::simd::SimdOps;

const LAST_BIN: u32 = BIN_COUNT as u32 - 1;

/// A field is `None` if no bin is relevant.
pub(super) struct PolygonBinCosts {
    /// Lower bounds for all normals of the polygon.
    pub bounds: Option<BinCosts>,
    /// Approximate costs at its centre. Only a beam search computes them.
    pub centre: Option<BinCosts>,
}

/// One pass over an active set, for one polygon or for two that share vertices.
pub(super) struct BinningPass<'a, I> {
    pub simd: I,
    pub weights: &'a [u64],
    pub lexicographic: Option<&'a LexicographicWeights>,
    pub front: Option<&'a Front>,
    pub boundary: Boundary,
    pub region_type: RegionType,
    pub active: &'a ActiveSet,
    pub vertices: &'a [Vertex],
    /// Indexed by plane, then by vertex.
    pub projections: &'a [Vec<SampleProjection>; 2],
}

impl<I: SimdOps> BinningPass<'_, I> {
    /// Each of `polygons` lists indices into `vertices`.
    #[inline(always)]
    pub fn compute_costs(
        &self,
        polygons: &[Vec<usize>],
        with_centre: bool,
    ) -> Vec<PolygonBinCosts> {
        let Self { active, region_type, lexicographic, .. } = *self;
        let create_histograms = |_| (Histogram::new(), with_centre.then(Histogram::new));
        let mut histograms: Vec<_> = polygons.iter().map(create_histograms).collect();
        let mut vertex_bins = vec![[[0; 64]; 2]; self.vertices.len()];
        for word in 0..active.points.word_count() {
            let points = PointWord::new(active, self.weights, word);
            for (index, bins) in vertex_bins.iter_mut().enumerate() {
                self.find_bins(index, word, &points.is_red, bins);
            }
            for ((bounds, centre), polygon) in histograms.iter_mut().zip(polygons) {
                let mut bins = [HALFSPACE_UPPER_BINS; 2];
                for (plane, bins) in bins.iter_mut().enumerate().take(region_type.plane_count()) {
                    *bins = find_extreme_bins(&vertex_bins, polygon, plane, &points.is_red);
                }
                bounds.add_points(&points, &bins[LOWER], &bins[UPPER]);
                if let Some(centre) = centre {
                    for (plane, bins) in bins.iter_mut().enumerate().take(region_type.plane_count())
                    {
                        *bins = compute_mean_bins(&vertex_bins, polygon, plane);
                    }
                    centre.add_points(&points, &bins[LOWER], &bins[UPPER]);
                }
            }
        }
        let mut costs = Vec::with_capacity(histograms.len());
        for (bounds, centre) in &histograms {
            let centre = centre
                .as_ref()
                .and_then(|centre| centre.compute_costs(active, region_type, lexicographic, None));
            let bounds = bounds.compute_costs(active, region_type, lexicographic, self.front);
            costs.push(PolygonBinCosts { bounds, centre });
        }
        costs
    }

    /// Bins `word` at vertex `index`, by the key endpoints that favour correct classification.
    #[inline(always)]
    fn find_bins(
        &self,
        index: usize,
        word: usize,
        is_red: &PerPointInWord,
        bins: &mut [PerPointInWord; 2],
    ) {
        let vertex = &self.vertices[index];
        let KeyIntervals { low, high } = vertex.word_key_intervals(&self.active.points, word);
        // A rank on a bin edge counts as beyond it on both sides under the strict boundary, where
        // no plane is on an edge, and on neither side under the lenient boundary.
        let [low_ulps, high_ulps] = match (&vertex.ranks, self.boundary) {
            (None, _) => [0, 0],
            (Some(_), Boundary::Lenient) if !vertex.is_excluded => [0, 1],
            (Some(_), _) => [1, 0],
        };
        for (plane, bins) in bins.iter_mut().enumerate().take(self.region_type.plane_count()) {
            let is_lower = u32::from(plane == LOWER);
            let mut keys = [0.0; 64];
            for k in 0..64 {
                let (low, high) = (low[k].to_bits() + low_ulps, high[k].to_bits() + high_ulps);
                keys[k] = f32::from_bits(if is_red[k] == is_lower { low } else { high });
            }
            *bins = self.simd.count_edges_below(&self.projections[plane][index].bin_edges, &keys);
        }
    }
}

/// Returns each point's last (lower plane) or first (upper plane) bin in which it counts as inside.
#[inline(always)]
fn find_extreme_bins(
    bins: &[[PerPointInWord; 2]],
    polygon: &[usize],
    plane: usize,
    is_red: &PerPointInWord,
) -> PerPointInWord {
    // XOR with `LAST_BIN` reverses the bins, which turns a maximum into a minimum.
    let mut flip_masks = [0; 64];
    let mut min_bins = [LAST_BIN; 64];
    for k in 0..64 {
        flip_masks[k] = (is_red[k] ^ u32::from(plane == LOWER)) * LAST_BIN;
    }
    for &vertex in polygon {
        for k in 0..64 {
            min_bins[k] = min_bins[k].min(bins[vertex][plane][k] ^ flip_masks[k]);
        }
    }
    for k in 0..64 {
        // A red point is undecided if the plane is in the point's own bin.
        min_bins[k] = (min_bins[k].max(is_red[k]) - is_red[k]) ^ flip_masks[k];
    }
    min_bins
}

#[inline(always)]
fn compute_mean_bins(
    bins: &[[PerPointInWord; 2]],
    polygon: &[usize],
    plane: usize,
) -> PerPointInWord {
    let reciprocal = (1 << 16) / polygon.len() as u32;
    let mut sums = [0; 64];
    for &vertex in polygon {
        for k in 0..64 {
            sums[k] += bins[vertex][plane][k];
        }
    }
    for sum in &mut sums {
        *sum = (*sum * reciprocal + (1 << 15)) >> 16;
    }
    sums
}
