//! An exact orientation test in machine integers, for nearly coplanar floats.
//!
//! Each axis has a unit, which is a power of two of about 2⁻⁶¹ times its largest magnitude. Every
//! float above 1/256 of that magnitude is an integer multiple of the unit, and so is every round
//! number. A positive scaling of each axis does not change an orientation.

use crate::Sign;

/// Minors are split at this bit, so that each part times a difference fits in an `i128`.
const SPLIT_BIT: u32 = 63;
/// This lower limit on an axis's magnitude keeps its unit a normal float.
const MIN_MAGNITUDE: f64 = 1e-200;

/// The fixed-point format of one axis.
#[derive(Clone, Copy, Default)]
pub(super) struct FixedPointScale {
    unit: f64,
    inverse_unit: f64,
}

impl FixedPointScale {
    /// Returns the scale on which magnitudes up to `max_magnitude` are less than 2⁶¹ units.
    pub fn new(max_magnitude: f64) -> FixedPointScale {
        let exponent_bits = max_magnitude.max(MIN_MAGNITUDE).to_bits() & f64::INFINITY.to_bits();
        let unit = f64::from_bits(exponent_bits) / (1_u64 << 60) as f64;
        FixedPointScale { unit, inverse_unit: unit.recip() }
    }

    /// Returns `value` in units, if that is an integer.
    #[inline]
    fn convert(self, value: f64) -> Option<i64> {
        let units = (value * self.inverse_unit) as i64;
        // `units` is a truncated float, so it converts back and scales without rounding.
        (units as f64 * self.unit == value).then_some(units)
    }
}

/// Returns the sign of the determinant of `points[1..]` relative to `points[0]`, or `None` if a
/// coordinate is not a multiple of its unit. No magnitude may exceed the maximum of its scale.
#[inline]
pub(super) fn compute_orientation(
    points: [&[f64; 3]; 4],
    scales: &[FixedPointScale; 3],
) -> Option<Sign> {
    let convert = |&[x, y, z]: &[f64; 3]| {
        Some([scales[0].convert(x)?, scales[1].convert(y)?, scales[2].convert(z)?])
    };
    let origin = convert(points[0])?;
    let compute_offset = |point| {
        let [x, y, z] = convert(point)?;
        Some([x - origin[0], y - origin[1], z - origin[2]])
    };
    let [a, b, c] =
        [compute_offset(points[1])?, compute_offset(points[2])?, compute_offset(points[3])?];

    // Offsets are below 2⁶² and minors below 2¹²⁵, so each sum is below 3 · 2¹²⁵.
    let multiply = |x: i64, y: i64| i128::from(x) * i128::from(y);
    let low_mask = (1 << SPLIT_BIT) - 1;
    let mut high_sum = 0;
    let mut low_sum = 0;
    for [i, j, k] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
        let minor = multiply(a[i], b[j]) - multiply(a[j], b[i]);
        high_sum += multiply((minor >> SPLIT_BIT) as i64, c[k]);
        low_sum += multiply((minor & low_mask) as i64, c[k]);
    }
    Some(match (high_sum + (low_sum >> SPLIT_BIT), low_sum & low_mask) {
        (0, 0) => Sign::Zero,
        (..0, _) => Sign::Negative,
        _ => Sign::Positive,
    })
}
