//! The sides of 64 points with respect to a plane or a set of planes.

use std::ops::BitOr;

use crate::Sign;

/// One bit for each of 64 points and each side.
#[derive(Clone, Copy, Default)]
pub(crate) struct SideMasks {
    pub positive: u64,
    pub negative: u64,
}

impl SideMasks {
    pub const ALL: SideMasks = SideMasks { positive: u64::MAX, negative: u64::MAX };

    /// The points that are on either side.
    #[inline(always)]
    pub fn non_zero(self) -> u64 {
        self.positive | self.negative
    }

    /// The side of the point at `bit`.
    #[inline(always)]
    pub fn sign_at(self, bit: usize) -> Sign {
        match (self.positive >> bit & 1, self.negative >> bit & 1) {
            (1, _) => Sign::Positive,
            (_, 1) => Sign::Negative,
            _ => Sign::Zero,
        }
    }

    /// Swaps the sides if `condition` is true, which gives the masks of the opposite plane.
    #[inline(always)]
    pub fn negate_if(self, condition: bool) -> SideMasks {
        if condition {
            SideMasks { positive: self.negative, negative: self.positive }
        } else {
            self
        }
    }

    #[inline(always)]
    pub fn intersect(self, other: SideMasks) -> SideMasks {
        SideMasks {
            positive: self.positive & other.positive,
            negative: self.negative & other.negative,
        }
    }

    /// Clears both sides of the points that are not in `mask`.
    #[inline(always)]
    pub fn restrict_to(self, mask: u64) -> SideMasks {
        self.intersect(SideMasks { positive: mask, negative: mask })
    }
}

impl BitOr for SideMasks {
    type Output = SideMasks;

    #[inline(always)]
    fn bitor(self, other: SideMasks) -> SideMasks {
        SideMasks {
            positive: self.positive | other.positive,
            negative: self.negative | other.negative,
        }
    }
}
