//! Bit sets of points, and their weights, for each cone of a subdivision.

use crate::bits::WeightMask;
use crate::side_masks::SideMasks;

pub(super) const MAX_CONES: usize = 16;

/// One number, or one word of a bit set, for each cone.
pub(super) type PerCone = [u64; MAX_CONES];

/// The points of one word that each cone decides.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct DecidedSides {
    pub positive: PerCone,
    pub negative: PerCone,
}

impl DecidedSides {
    /// The remainder only removes a bounds check.
    #[inline(always)]
    pub fn sides_in_cone(&self, cone: usize) -> SideMasks {
        SideMasks {
            positive: self.positive[cone % MAX_CONES],
            negative: self.negative[cone % MAX_CONES],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, cone: usize, sides: SideMasks) {
        self.positive[cone % MAX_CONES] = sides.positive;
        self.negative[cone % MAX_CONES] = sides.negative;
    }

    /// Returns, for each cone, the points that it decides to be on their side in `sides`.
    #[inline(always)]
    pub fn find_points_decided_on_sides(&self, sides: SideMasks) -> PerCone {
        let mut matches = [0; MAX_CONES];
        for (cone, points) in matches.iter_mut().enumerate() {
            *points = self.sides_in_cone(cone).intersect(sides).non_zero();
        }
        matches
    }
}

/// Adds to `sums` the weight of `get_points(mask)` for each mask, with `map_weight` applied to weights.
#[inline(always)]
pub(super) fn add_cone_weights(
    weight_masks: &[WeightMask],
    sums: &mut PerCone,
    map_weight: impl Fn(u64) -> u64,
    get_points: impl Fn(&WeightMask) -> PerCone,
) {
    // Few processors have fast 64-bit vector multiplication, so equal weights share one product.
    let mut counts = [0; MAX_CONES];
    for (index, mask) in weight_masks.iter().enumerate() {
        for (count, points) in counts.iter_mut().zip(get_points(mask)) {
            *count += u64::from(points.count_ones());
        }
        if weight_masks.get(index + 1).is_none_or(|next| next.weight != mask.weight) {
            let weight = map_weight(mask.weight);
            for (sum, count) in sums.iter_mut().zip(std::mem::take(&mut counts)) {
                *sum += weight * (count & u64::from(u32::MAX));
            }
        }
    }
}
