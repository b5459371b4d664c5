//! Constraints on the coefficients of the planes.

use geom_exact::{Integer, Sign};

use crate::{MAX_DIMENSION, Shape};

/// Sign and integrality constraints on each plane's normal. The default allows every normal.
#[derive(Clone, Debug)]
pub struct CoefficientConstraints {
    /// The sign that each non-zero coefficient must have. `Zero` allows either sign.
    pub signs: [Sign; MAX_DIMENSION],
    /// If set, each coefficient is `scales[axis]` times an integer of at most this magnitude, up to
    /// a positive factor that is common to the plane.
    pub max_coefficient: Option<u32>,
    /// Positive factors that relate each axis to the caller's units. See `max_coefficient`.
    pub scales: [Integer; MAX_DIMENSION],
}

impl Default for CoefficientConstraints {
    fn default() -> Self {
        CoefficientConstraints {
            signs: [Sign::Zero; _],
            max_coefficient: None,
            scales: [Integer::ONE; _],
        }
    }
}

impl CoefficientConstraints {
    /// The greatest valid `max_coefficient`.
    pub const MAX_COEFFICIENT: u32 = 1_000_000;

    /// Returns whether the coefficient on `axis` may have `sign`.
    pub fn allows_sign(&self, axis: usize, sign: Sign) -> bool {
        sign == Sign::Zero || sign != -self.signs[axis]
    }

    /// Returns whether any coefficient has a sign constraint.
    pub fn has_signs(&self) -> bool {
        self.signs.iter().any(|&sign| sign != Sign::Zero)
    }

    /// Returns whether every normal is allowed.
    pub fn is_empty(&self) -> bool {
        !self.has_signs() && self.max_coefficient.is_none()
    }

    /// Returns whether the search supports these constraints for `shape`.
    pub fn supports_shape(&self, shape: Shape) -> bool {
        match shape {
            Shape::Halfspace => true,
            Shape::Wedge => self.max_coefficient.is_none(),
            Shape::Slice | Shape::Diwedge => self.is_empty(),
        }
    }
}

/// The tie-break among optimal integer normals, compared lexicographically: the number of non-zero
/// coefficients, the sum of their magnitudes, and the maximum magnitude. Less is better.
pub type Complexity = [u64; 3];

/// Returns the [`Complexity`] of `normal`.
pub fn compute_complexity(normal: impl Iterator<Item = i64>) -> Complexity {
    let magnitudes = normal.map(i64::unsigned_abs).filter(|&magnitude| magnitude > 0);
    magnitudes.fold([0; 3], |[count, sum, max], value| [count + 1, sum + value, max.max(value)])
}
