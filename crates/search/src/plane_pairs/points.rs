//! The points of one subdivision, packed for SIMD, and their exact sides at a ray.

use arrangement3d::cone::{Hyperplanes, Ray, Rounded};

use crate::Sign;
use crate::bits::{WeightMask, build_weight_masks, iter_ones};
use crate::packed_columns::PackedColumns;
use crate::side_masks::SideMasks;
use crate::simd::SimdOps;

pub(super) struct PackedPoints {
    pub columns: PackedColumns,
    /// Followed by a padding word.
    pub red: Vec<u64>,
    pub weight_masks: Vec<WeightMask>,
}

impl PackedPoints {
    /// `ids` must be ascending. `normals` and `weights` are indexed by id, and `red` by index in `ids`.
    #[inline(always)]
    pub fn new<const N: usize>(
        ids: &[u32],
        normals: &[Rounded<N>],
        weights: &[u64],
        red: Vec<u64>,
    ) -> PackedPoints {
        let columns =
            PackedColumns::new(N, ids.iter().map(|&id| (id, normals[id as usize].to_f32())));
        PackedPoints {
            columns,
            red,
            weight_masks: build_weight_masks(ids.len(), |index| weights[ids[index] as usize]),
        }
    }

    /// Returns the sides of the points in `mask`, by an `f32` filter with an exact fallback.
    #[inline(always)]
    pub fn compute_sides<const N: usize>(
        &self,
        simd: impl SimdOps,
        hyperplanes: &Hyperplanes<N>,
        word: usize,
        mask: u64,
        ray: &Ray<N>,
    ) -> SideMasks {
        let entries = ray.rounded().to_f32();
        let mut values = [0.0; 64];
        let mut columns = [self.columns.floats(0, word); N];
        for (column, floats) in columns.iter_mut().enumerate().skip(1) {
            *floats = self.columns.floats(column, word);
        }
        for (index, value) in values.iter_mut().enumerate() {
            *value = columns[0][index] * entries[0];
            for column in 1..N {
                *value = simd.mul_add(columns[column][index], entries[column], *value);
            }
        }
        let error_bound = Rounded::<N>::F32_MARGIN;
        let sides = SideMasks {
            positive: simd.compare_less(&[error_bound; 64], &values),
            negative: simd.compare_less(&values, &[-error_bound; 64]),
        };
        match mask & !sides.non_zero() {
            0 => sides,
            uncertain => sides | self.resolve_uncertain_sides(hyperplanes, word, uncertain, ray),
        }
    }

    #[inline(never)]
    fn resolve_uncertain_sides<const N: usize>(
        &self,
        hyperplanes: &Hyperplanes<N>,
        word: usize,
        uncertain: u64,
        ray: &Ray<N>,
    ) -> SideMasks {
        let mut sides = SideMasks::default();
        let get_side = ray.side_predicate(hyperplanes);
        for bit in iter_ones(uncertain) {
            let side = get_side(self.columns.ids()[64 * word + bit] as usize);
            sides.positive |= u64::from(side == Sign::Positive) << bit;
            sides.negative |= u64::from(side == Sign::Negative) << bit;
        }
        sides
    }
}
