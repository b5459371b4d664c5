//! Builds subdivisions. This is the only part of the search that is monomorphised for each vector
//! length `N`, which is the number of axes plus 1.

use std::array::from_fn;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use arrangement3d::cone::{Cone, Hyperplanes, Ray, Rounded};
use rayon::prelude::*;

use super::per_cone::{DecidedSides, MAX_CONES};
use super::points::PackedPoints;
use super::splitter::ConeSplitter;
use super::subdivision::{ConeGeometry, ConeSubdivision, IncidenceTest, get_ray_group};
use crate::bits::{compress_bits, iter_ones};
use crate::branching::{ConeView, select_branching_point};
use crate::instance::Instance;
use crate::packed_columns::PackedColumns;
use crate::parallel::MIN_PARALLEL_ROWS;
use crate::ray_values::RaysF32;
use crate::side_masks::SideMasks;
use crate::simd::SimdOps;
use crate::{Boundary, Integer, IntegerPlane, MAX_DIMENSION, Sign, parallel};

/// Each of `orthants` is the bit set of its negative axes. Their planes have a positive offset.
pub(super) fn subdivide_orthants(
    simd: impl SimdOps,
    instance: &Instance,
    orthants: &[usize],
) -> Vec<ConeSubdivision> {
    match instance.transform.axis_count() {
        ..=3 => subdivide_orthants_with_len::<4>(simd, instance, orthants),
        4 => subdivide_orthants_with_len::<5>(simd, instance, orthants),
        5 => subdivide_orthants_with_len::<6>(simd, instance, orthants),
        6.. => subdivide_orthants_with_len::<7>(simd, instance, orthants),
    }
}

fn subdivide_orthants_with_len<const N: usize>(
    simd: impl SimdOps,
    instance: &Instance,
    orthants: &[usize],
) -> Vec<ConeSubdivision> {
    let hyperplanes = Arc::new(build_hyperplanes::<N>(instance));
    let dimension = instance.transform.dimension();
    let ids: Vec<u32> = (0..instance.point_count() as u32).collect();
    let subdivide_orthant = |negative_axes: usize| {
        let side = |axis: usize| match axis {
            _ if axis == N - 1 => Sign::Positive,
            _ if axis >= dimension => Sign::Zero,
            _ if negative_axes >> axis & 1 == 0 => Sign::Positive,
            _ => Sign::Negative,
        };
        let root =
            Cone::new(&hyperplanes, from_fn(|axis| (instance.point_count() + axis, side(axis))))?;
        let red = instance.build_red_mask();
        let points = PackedPoints::new(&ids, hyperplanes.rounded(), &instance.weights, red);
        Some(build_subdivision(simd, instance, Arc::clone(&hyperplanes), root, None, points))
    };
    parallel::map(orthants.len(), 1, |index| subdivide_orthant(orthants[index])).flatten().collect()
}

/// Returns the points' dual hyperplanes, followed by the coordinate hyperplanes.
fn build_hyperplanes<const N: usize>(instance: &Instance) -> Hyperplanes<N> {
    let get_normal = |id: usize| {
        from_fn(|axis| instance.coordinates.get(axis).map_or(Integer::ONE, |column| column.get(id)))
    };
    let mut normals = Vec::with_capacity(instance.point_count() + N);
    normals.par_extend(
        (0..instance.point_count()).into_par_iter().with_min_len(MIN_PARALLEL_ROWS).map(get_normal),
    );
    normals.extend((0..N).map(|axis| from_fn(|j| Integer::from(u8::from(j == axis)))));
    Hyperplanes::new(
        normals,
        from_fn(|axis| instance.transform.exponents.get(axis).copied().unwrap_or(0)),
    )
}

struct SplitTree<I, const N: usize> {
    simd: I,
    hyperplanes: Arc<Hyperplanes<N>>,
    root: Cone<N>,
    splits: Vec<Split>,
}

/// Split `k` divides `cone` by the hyperplane `id`. `cone` keeps the positive part, and cone `k + 1`
/// is the other.
#[derive(Clone, Copy)]
struct Split {
    cone: u8,
    id: u32,
}

/// Subdivides `root`, or only its `rays` if they are given. `points` has all its undecided points.
fn build_subdivision<const N: usize>(
    simd: impl SimdOps,
    instance: &Instance,
    hyperplanes: Arc<Hyperplanes<N>>,
    root: Cone<N>,
    rays: Option<Range<usize>>,
    points: PackedPoints,
) -> ConeSubdivision {
    let (splits, rays, decided) = simd.run_vectorized(
        #[inline(always)]
        || {
            let mut splitter =
                ConeSplitter::new(simd, &hyperplanes, instance.task.boundary, &points, &root);
            let is_crossed = splitter.crossing(0).iter().any(|&mask| mask != 0);
            if is_crossed || instance.task.boundary == Boundary::Strict {
                return (split_greedily(instance, &mut splitter), None, splitter.decided);
            }
            let rays = rays.unwrap_or(0..root.rays().len());
            (Vec::new(), Some(rays.clone()), compute_ray_group_sides(&splitter, &rays))
        },
    );
    let cone_count = rays.as_ref().map_or(splits.len() + 1, |rays| rays.len().min(MAX_CONES));
    let entries = root.rays().iter().flat_map(|ray| ray.rounded().entries());
    let hash = entries.fold(0, |hash: u64, entry| {
        (hash.rotate_left(29) ^ entry.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    let ids = points.columns.ids().to_vec();
    let PackedPoints { red, weight_masks, .. } = points;
    let geometry = Box::new(SplitTree { simd, hyperplanes, root, splits });
    ConeSubdivision { geometry, rays, ids, red, weight_masks, decided, cone_count, hash }
}

impl<I: SimdOps, const N: usize> SplitTree<I, N> {
    /// Returns `(id, is_negative_side)` for each split that bounds `cone`, from last to first.
    #[inline(always)]
    fn list_bounding_splits(&self, mut cone: usize) -> Vec<(usize, bool)> {
        let mut path = Vec::with_capacity(self.splits.len());
        for (k, split) in self.splits.iter().enumerate().rev() {
            if cone == k + 1 || cone == usize::from(split.cone) {
                path.push((split.id as usize, cone == k + 1));
                cone = split.cone.into();
            }
        }
        path
    }

    /// Cones are recomputed, because storing them would take more memory than everything else.
    #[inline(never)]
    fn rebuild_cone(&self, cone: usize) -> Cone<N> {
        self.simd.run_vectorized(
            #[inline(always)]
            || {
                let mut part = self.root.clone();
                for (id, is_negative) in self.list_bounding_splits(cone).into_iter().rev() {
                    if let Some([positive, negative]) = part.split(&self.hyperplanes, id) {
                        part = if is_negative { negative } else { positive };
                    }
                }
                part
            },
        )
    }
}

impl<I: SimdOps, const N: usize> ConeGeometry for SplitTree<I, N> {
    fn subdivide(
        &self,
        instance: &Instance,
        parent: &ConeSubdivision,
        cone: usize,
    ) -> ConeSubdivision {
        let (root, points) = self.simd.run_vectorized(
            #[inline(always)]
            || {
                let word_count = parent.decided.len();
                let mut ids = Vec::with_capacity(parent.ids.len());
                let kept = |word: usize| parent.undecided(Some(cone), word);
                for word in 0..word_count {
                    ids.extend(iter_ones(kept(word)).map(|index| parent.ids[64 * word + index]));
                }
                let red = compress_bits(self.simd, &parent.red[..word_count], ids.len(), kept);
                (
                    self.rebuild_cone(cone),
                    PackedPoints::new(&ids, self.hyperplanes.rounded(), &instance.weights, red),
                )
            },
        );
        let rays = parent.rays.as_ref().map(|rays| get_ray_group(rays, cone));
        build_subdivision(self.simd, instance, Arc::clone(&self.hyperplanes), root, rays, points)
    }

    fn build_plane(&self, cone: usize, ray: Option<usize>) -> IntegerPlane {
        let cone = self.rebuild_cone(cone);
        let entries = match ray {
            None => cone.interior_direction(&self.hyperplanes),
            Some(ray) => cone.rays()[ray].exact(&self.hyperplanes),
        };
        IntegerPlane { normal: entries[..N - 1].to_vec(), offset: entries[N - 1].clone() }
    }

    fn compute_rays(&self, cone: Option<usize>) -> (RaysF32, IncidenceTest<'_>) {
        let cone =
            cone.map_or(Cow::Borrowed(&self.root), |cone| Cow::Owned(self.rebuild_cone(cone)));
        let pad_ray = |ray: &Ray<N>| {
            let mut entries = [0.0; MAX_DIMENSION + 1];
            entries[..N].copy_from_slice(&ray.rounded().to_f32());
            entries
        };
        let entries = cone.rays().iter().map(pad_ray).collect();
        let is_on_plane = move |id: u32, ray: usize| {
            let normal = &self.hyperplanes.rounded()[id as usize];
            normal.dot_sign(cone.rays()[ray].rounded()) == Some(Sign::Zero)
        };
        (RaysF32 { entries, error_bound: Rounded::<N>::F32_MARGIN }, Box::new(is_on_plane))
    }

    fn gather_points(&self, subdivision: &ConeSubdivision, indices: &[u32]) -> PackedColumns {
        let normals = self.hyperplanes.rounded();
        let get_row =
            |&index: &u32| (index, normals[subdivision.ids[index as usize] as usize].to_f32());
        PackedColumns::new(N, indices.iter().map(get_row))
    }

    #[cfg(test)]
    fn list_splits(&self, cone: usize) -> Vec<(usize, bool)> {
        self.list_bounding_splits(cone)
    }

    fn estimate_bytes(&self) -> usize {
        size_of_val(self.root.rays())
    }
}

/// Repeatedly splits the cone whose crossing points have the greatest weight.
#[inline(always)]
fn split_greedily<const N: usize>(
    instance: &Instance,
    splitter: &mut ConeSplitter<impl SimdOps, N>,
) -> Vec<Split> {
    let points = splitter.points;
    // Arbitrary-precision arithmetic can make a split slow. A subdivision with fewer cones is still valid.
    let should_stop = || instance.task.control.should_stop();
    let mut splits = Vec::with_capacity(MAX_CONES - 1);
    let mut crossing_weights = [0; MAX_CONES];
    while splits.len() < MAX_CONES - 1 && !should_stop() {
        let cone = (0..=splits.len()).max_by_key(|&cone| crossing_weights[cone]).unwrap_or(0);
        let crossing = splitter.crossing(cone);
        let Some(index) = select_branching_point(splitter, &splitter.cones[cone], crossing) else {
            break;
        };
        splitter.split(cone, index);
        splits.push(Split { cone: cone as u8, id: points.columns.ids()[index] });
        for cone in [cone, splits.len()] {
            let crossing = splitter.crossing(cone);
            crossing_weights[cone] =
                instance.sum_heuristic_weights(&points.weight_masks, |word| crossing[word]);
        }
    }
    splits
}

/// Returns the points that each group of `rays` decides, for a cone that is not split.
fn compute_ray_group_sides<const N: usize>(
    splitter: &ConeSplitter<impl SimdOps, N>,
    rays: &Range<usize>,
) -> Vec<DecidedSides> {
    let mut decided = vec![DecidedSides::default(); splitter.decided.len()];
    for (word, decided) in decided.iter_mut().enumerate() {
        let root_sides = splitter.decided[word].sides_in_cone(0);
        for cone in 0..rays.len().min(MAX_CONES) {
            let group = &splitter.cones[0][get_ray_group(rays, cone)];
            let intersection = group
                .iter()
                .map(|&ray| splitter.ray_sides(ray)[word])
                .fold(SideMasks::ALL, SideMasks::intersect);
            decided.set(cone, root_sides | intersection.restrict_to(splitter.undecided(0, word)));
        }
    }
    decided
}
