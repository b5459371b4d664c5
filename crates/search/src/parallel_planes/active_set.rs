//! The active set: a superset of the points that a node leaves undecided.

use super::coincident::CoincidentWeights;
use super::projector::PerAxis;
use super::{LOWER, UPPER};
use crate::Colour::{Blue, Red};
use crate::Ratio;
use crate::bits::{compress_bits, iter_ones, prefix_mask};
use crate::instance::Instance;
use crate::packed_columns::PackedColumns;
use crate::simd::SimdOps;

/// Below this, `f32` projections and their positions in bins are finite.
const MAX_SAFE_F32_COORDINATE: f32 = 1e30;
/// A set is compacted once at most this fraction is undecided. Until then, passes over the decided
/// points cost less than a copy.
const COMPACTION_RATIO: Ratio = Ratio::new(2, 3);

/// How a node classifies the 64 points of a word. A point in no mask is inside all of its regions.
#[derive(Clone, Copy, Default)]
pub(crate) struct FilterMasks {
    /// The points that stay active. This overrides `outside`.
    pub kept: u64,
    /// The points on the outer side of each plane.
    pub outside: [u64; 2],
}

pub(crate) struct ActiveSet {
    /// Scaled coordinates and ids.
    pub points: PackedColumns,
    pub red: Vec<u64>,
    /// The weight of the removed points that are misclassified.
    pub fixed_cost: u64,
    pub blue_weight: u64,
    /// For each plane, the red minus the blue weight of the points removed on its outer side.
    pub exclusion_gains: [i64; 2],
    pub coincident: Option<CoincidentWeights>,
    /// Set if all weights are equal, which saves a cache miss for each word.
    uniform_weight: Option<u64>,
    /// Whether a coordinate reaches `MAX_SAFE_F32_COORDINATE`, so that only exact ranks order the points.
    pub may_overflow_f32: bool,
}

impl ActiveSet {
    /// Returns the set of all points.
    pub fn new(instance: &Instance, scaled_columns: &[Vec<f64>]) -> ActiveSet {
        let rows = (0..instance.point_count() as u32).map(|id| -> (u32, PerAxis) {
            let coordinate = |axis: usize| {
                scaled_columns.get(axis).map_or(0.0, |column| column[id as usize] as f32)
            };
            (id, std::array::from_fn(coordinate))
        });
        let columns = PackedColumns::new(scaled_columns.len(), rows);
        let mut active = ActiveSet {
            uniform_weight: find_uniform_weight(&instance.weights, columns.ids()),
            may_overflow_f32: may_overflow_f32(&columns),
            points: columns,
            red: instance.build_red_mask(),
            fixed_cost: 0,
            blue_weight: 0,
            exclusion_gains: [0; 2],
            coincident: CoincidentWeights::new(instance),
        };
        active.blue_weight = (0..active.points.word_count())
            .map(|word| active.sum_weights(&instance.weights, word, [u64::MAX])[0][Blue])
            .sum();
        active
    }

    /// Returns the set of the `len` points that `masks` keep.
    #[inline(always)]
    pub fn compact(
        &self,
        simd: impl SimdOps,
        weights: &[u64],
        len: usize,
        masks: &[FilterMasks],
    ) -> ActiveSet {
        let columns = self.points.filter(simd, len, |word| masks[word].kept);
        let mut result = ActiveSet {
            red: compress_bits(simd, &self.red[..masks.len()], len, |word| masks[word].kept),
            uniform_weight: find_uniform_weight(weights, columns.ids()),
            may_overflow_f32: self.may_overflow_f32 && may_overflow_f32(&columns),
            points: columns,
            coincident: self.coincident.clone(),
            ..*self
        };
        for (word, &FilterMasks { kept, outside: [below, above] }) in masks.iter().enumerate() {
            let removed @ [.., inside_mask] =
                [!kept & below, !kept & !below & above, !(kept | below | above)];
            let [below, above, inside] = self.sum_weights(weights, word, removed);
            if let Some(CoincidentWeights { by_id, removed_inside_sum }) = &mut result.coincident {
                let ids = self.ids_in_word(word);
                let bits = iter_ones(inside_mask & prefix_mask(ids.len(), 0));
                *removed_inside_sum += bits.map(|bit| by_id[ids[bit] as usize]).sum::<i64>();
            }
            result.fixed_cost += below[Blue] + above[Blue] + inside[Red];
            result.blue_weight -= below[Blue] + above[Blue] + inside[Blue];
            result.exclusion_gains[LOWER] += below[Red] as i64 - below[Blue] as i64;
            result.exclusion_gains[UPPER] += above[Red] as i64 - above[Blue] as i64;
        }
        result
    }

    /// Returns a copy with `sentinels` appended. Their weights must be zero.
    pub fn with_sentinels(&self, sentinels: impl Iterator<Item = (u32, PerAxis)>) -> ActiveSet {
        let rows = self.points.ids().iter().enumerate().map(|(i, &id)| (id, self.points.row(i)));
        let rows = Vec::from_iter(rows.chain(sentinels));
        ActiveSet {
            uniform_weight: None,
            coincident: self.coincident.clone(),
            points: PackedColumns::new(self.points.width(), rows.into_iter()),
            red: self.red.iter().copied().chain([0]).collect(),
            ..*self
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.points.len()
    }

    #[inline(always)]
    pub fn should_compact(&self, kept_count: usize) -> bool {
        kept_count as u64 <= COMPACTION_RATIO.scale(self.len() as u64) && kept_count < self.len()
    }

    #[inline(always)]
    pub fn is_red(&self, index: usize) -> bool {
        self.red[index / 64] >> (index % 64) & 1 == 1
    }

    /// Returns the `[red, blue]` weights of each of `masks` in `word`.
    #[inline(always)]
    fn sum_weights<const N: usize>(
        &self,
        weights: &[u64],
        word: usize,
        masks: [u64; N],
    ) -> [[u64; 2]; N] {
        let ids = self.ids_in_word(word);
        let uniform_weight = self.get_uniform_weight(weights, word);
        let mut sums = [[0; 2]; N];
        for (sums, mask) in sums.iter_mut().zip(masks) {
            for (colour, colour_mask) in [(Red, self.red[word]), (Blue, !self.red[word])] {
                let members = mask & colour_mask & prefix_mask(ids.len(), 0);
                sums[colour] = match uniform_weight {
                    Some(weight) => weight * u64::from(members.count_ones()),
                    None => iter_ones(members).map(|bit| weights[ids[bit] as usize]).sum(),
                };
            }
        }
        sums
    }

    /// Returns the weight of each point of `word`, if all are equal.
    #[inline(always)]
    pub fn get_uniform_weight(&self, weights: &[u64], word: usize) -> Option<u64> {
        self.uniform_weight.or_else(|| find_uniform_weight(weights, self.ids_in_word(word)))
    }

    #[inline(always)]
    pub fn ids_in_word(&self, word: usize) -> &[u32] {
        let ids = &self.points.ids()[64 * word..];
        &ids[..ids.len().min(64)]
    }
}

/// `ids` must be ascending. Weights are sorted, so comparing the first and the last is enough.
#[inline(always)]
fn find_uniform_weight(weights: &[u64], ids: &[u32]) -> Option<u64> {
    let first = weights[*ids.first()? as usize];
    (first == weights[*ids.last()? as usize]).then_some(first)
}

fn may_overflow_f32(points: &PackedColumns) -> bool {
    (0..points.width())
        .any(|axis| points.column(axis).iter().any(|x| x.abs() >= MAX_SAFE_F32_COORDINATE))
}
