//! Splits a cone by the double description method, and keeps each point's exact side at each ray.
//!
//! The adjacency test and the new rays come from `arrangement3d::cone`. See `cones/cone.rs` for
//! why `parallel_planes` has a different implementation.
//!
//! A point is *decided* in a cone if it is on one side of every plane of the interior (strict boundary)
//! or of the closed cone (lenient boundary). Its hyperplane *crosses* a cone with rays on both sides.
//!
//! The cones share one list of rays. A ray's sides are valid for the points that are undecided in the
//! cone whose split created it, and so in every cone that has the ray.

use arrangement3d::cone::{Cone, Hyperplanes, Ray};
use smallvec::SmallVec;

use super::per_cone::{DecidedSides, MAX_CONES};
use super::points::PackedPoints;
use crate::Boundary;
use crate::bits::prefix_mask;
use crate::branching::{CANDIDATE_COUNT, ConeView};
use crate::side_masks::SideMasks;
use crate::simd::SimdOps;

/// Indices in the flattened `ConeSplitter::rays`.
type RayIndices = SmallVec<u32, 22>;

/// For a subdivision with `N` = 4. Each further dimension doubles it.
const TYPICAL_RAY_COUNT: usize = 96;

pub(super) struct ConeSplitter<'a, I, const N: usize> {
    simd: I,
    hyperplanes: &'a Hyperplanes<N>,
    boundary: Boundary,
    pub points: &'a PackedPoints,
    word_count: usize,
    /// Each direction twice, for the positive and the negative side of the split that created it. So
    /// direction `d` has the indices `2d` and `2d + 1`.
    rays: Vec<[Ray<N>; 2]>,
    /// Indexed by direction. `sides` is then indexed by word.
    unit_rays: Vec<[f32; N]>,
    sides: Vec<SideMasks>,
    pub cones: Vec<RayIndices>,
    pub decided: Vec<DecidedSides>,
    /// Indexed by cone, then by word.
    crossing: Vec<u64>,
}

impl<'a, I: SimdOps, const N: usize> ConeSplitter<'a, I, N> {
    /// Starts with `root` as cone 0.
    #[inline(always)]
    pub fn new(
        simd: I,
        hyperplanes: &'a Hyperplanes<N>,
        boundary: Boundary,
        points: &'a PackedPoints,
        root: &Cone<N>,
    ) -> Self {
        let word_count = points.columns.word_count();
        let capacity = TYPICAL_RAY_COUNT << (N - 4);
        let mut splitter = ConeSplitter {
            simd,
            hyperplanes,
            boundary,
            points,
            word_count,
            rays: Vec::with_capacity(capacity),
            unit_rays: Vec::with_capacity(capacity),
            sides: Vec::with_capacity(capacity * word_count),
            cones: Vec::with_capacity(MAX_CONES),
            decided: vec![DecidedSides::default(); word_count],
            crossing: vec![0; MAX_CONES * word_count],
        };
        for &ray in root.rays() {
            splitter.rays.push([ray; 2]);
        }
        splitter.cones.push((0..root.rays().len() as u32).map(|direction| 2 * direction).collect());
        splitter.push_sides(0, None);
        splitter.update_decided(0, 0);
        splitter
    }

    #[inline(always)]
    pub fn undecided(&self, cone: usize, word: usize) -> u64 {
        prefix_mask(self.points.columns.len(), word)
            & !self.decided[word].sides_in_cone(cone).non_zero()
    }

    #[inline(always)]
    pub fn crossing(&self, cone: usize) -> &[u64] {
        &self.crossing[cone * self.word_count..][..self.word_count]
    }

    /// Splits `cone` by the hyperplane at `index`, which must cross it. The negative part is a new cone.
    #[inline(always)]
    pub fn split(&mut self, cone: usize, index: usize) {
        let old_count = self.rays.len();
        let [mut positive, mut negative] = self.partition_rays(cone, index);
        let mut new_rays = SmallVec::<[Ray<N>; 2], 8>::new();
        self.intersect_edges(&positive, &negative, index, |rays| new_rays.push(rays));
        self.rays.extend_from_slice(&new_rays);
        for direction in old_count as u32..self.rays.len() as u32 {
            positive.push(2 * direction);
            negative.push(2 * direction + 1);
        }
        self.push_sides(cone, Some(index));
        self.cones[cone] = positive;
        self.cones.push(negative);
        self.update_decided(self.cones.len() - 1, cone);
        self.update_decided(cone, cone);
    }

    /// Returns the `[non-negative, negative]` rays of `cone` for the hyperplane at `index`.
    #[inline(always)]
    fn partition_rays(&self, cone: usize, index: usize) -> [RayIndices; 2] {
        let mut parts = [RayIndices::new(), RayIndices::new()];
        for &ray in &self.cones[cone] {
            parts[(self.ray_sides(ray)[index / 64].negative >> (index % 64) & 1) as usize]
                .push(ray);
        }
        parts
    }

    /// Calls `on_ray` with both copies of each new ray on the hyperplane at `index`.
    #[inline(always)]
    fn intersect_edges(
        &self,
        positive: &RayIndices,
        negative: &RayIndices,
        index: usize,
        mut on_ray: impl FnMut([Ray<N>; 2]),
    ) {
        let rays = self.rays.as_flattened();
        let id = self.points.columns.ids()[index] as usize;
        let mut positive_rays = SmallVec::<&Ray<N>, 16>::new();
        for &ray in positive {
            positive_rays.push(&rays[ray as usize]);
        }
        for &ray in negative {
            rays[ray as usize].for_each_crossing(&positive_rays, self.hyperplanes, id, &mut on_ray);
        }
    }

    /// Computes the new rays' sides of the undecided points of `cone`. They are zero at `split_index`.
    #[inline(always)]
    fn push_sides(&mut self, cone: usize, split_index: Option<usize>) {
        let old_count = self.unit_rays.len();
        for [ray, _] in &self.rays[old_count..] {
            self.unit_rays.push(normalize(ray.rounded().to_f32()));
        }
        self.sides.resize(self.rays.len() * self.word_count, SideMasks::default());
        for word in 0..self.word_count {
            let mask = self.undecided(cone, word)
                & !split_index.map_or(0, |index| single_bit_mask_in_word(index, word));
            if mask == 0 {
                continue;
            }
            for direction in old_count..self.rays.len() {
                let [ray, _] = &self.rays[direction];
                self.sides[direction * self.word_count + word] =
                    self.points.compute_sides(self.simd, self.hyperplanes, word, mask, ray);
            }
        }
    }

    /// Computes the decided and the crossing points of `cone`, from those that `parent` decides.
    #[inline(always)]
    fn update_decided(&mut self, cone: usize, parent: usize) {
        for word in 0..self.word_count {
            let (mut union, mut intersection) = (SideMasks::default(), SideMasks::ALL);
            for &ray in &self.cones[cone] {
                let sides = self.sides[ray as usize / 2 * self.word_count + word];
                union = union | sides;
                intersection = intersection.intersect(sides);
            }
            let newly_decided = match self.boundary {
                Boundary::Strict => {
                    SideMasks { positive: !union.negative, negative: !union.positive }
                }
                Boundary::Lenient => intersection,
            };
            let undecided = self.undecided(parent, word);
            let decided = &mut self.decided[word];
            decided.set(cone, decided.sides_in_cone(parent) | newly_decided.restrict_to(undecided));
            self.crossing[cone * self.word_count + word] =
                undecided & union.positive & union.negative;
        }
    }
}

impl<I, const N: usize> ConeView<N> for ConeSplitter<'_, I, N> {
    #[inline(always)]
    fn ray_sides(&self, ray: u32) -> &[SideMasks] {
        &self.sides[ray as usize / 2 * self.word_count..][..self.word_count]
    }

    #[inline(always)]
    fn unit_ray(&self, ray: u32) -> [f32; N] {
        self.unit_rays[ray as usize / 2]
    }

    #[inline(always)]
    fn gather_points(&self, indices: &[usize; CANDIDATE_COUNT]) -> [[f32; CANDIDATE_COUNT]; N] {
        self.points.columns.gather(indices)
    }
}

#[inline(always)]
fn normalize<const N: usize>(mut entries: [f32; N]) -> [f32; N] {
    let mut squared_norm = 0.0;
    for entry in entries {
        squared_norm += entry * entry;
    }
    let factor = squared_norm.sqrt().recip();
    for entry in &mut entries {
        *entry *= factor;
    }
    entries
}

/// Returns word number `word` of the set that has only `index`.
#[inline(always)]
fn single_bit_mask_in_word(index: usize, word: usize) -> u64 {
    u64::from(index / 64 == word) << (index % 64)
}
