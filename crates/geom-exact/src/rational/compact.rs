//! An allocation-free representation of short decimals and of all finite floats.

use num_rational::Ratio;

use crate::Integer;
use crate::estimate::scale_by_power_of_two;

/// `mantissa · 2^exponent_2 · 5^exponent_5`. The representation of a value is not unique.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CompactRational {
    pub mantissa: i64,
    pub exponent_2: i16,
    pub exponent_5: i16,
}

/// The powers of five that fit in an `i64`.
const POWERS_OF_FIVE: [i64; 28] = {
    let mut powers = [1; 28];
    let mut i = 1;
    while i < powers.len() {
        powers[i] = powers[i - 1] * 5;
        i += 1;
    }
    powers
};

/// The powers of ten that are exact in an `f64`.
const POWERS_OF_TEN: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut i = 1;
    while i < powers.len() {
        powers[i] = powers[i - 1] * 10.0;
        i += 1;
    }
    powers
};

/// Returns `value · 2^exponent_2 · 5^exponent_5`.
#[inline]
pub(crate) fn scale(value: Integer, exponent_2: u32, exponent_5: u32) -> Integer {
    let scaled = match POWERS_OF_FIVE.get(exponent_5 as usize) {
        Some(&power) => value * Integer::from(power),
        None => value * Integer::from(5).pow(exponent_5),
    };
    &scaled << exponent_2.into()
}

impl CompactRational {
    pub const ONE: CompactRational = CompactRational { mantissa: 1, exponent_2: 0, exponent_5: 0 };

    /// Returns a number with mantissa 1 of which `self` and `other` are integer multiples.
    #[inline]
    pub fn common_unit(self, other: CompactRational) -> CompactRational {
        let exponent_2 = self.exponent_2.min(other.exponent_2);
        let exponent_5 = self.exponent_5.min(other.exponent_5);
        CompactRational { mantissa: 1, exponent_2, exponent_5 }
    }

    #[inline]
    pub fn has_exponents_of(self, other: CompactRational) -> bool {
        (self.exponent_2, self.exponent_5) == (other.exponent_2, other.exponent_5)
    }

    /// Returns the mantissa for the exponents of `unit`, which must not exceed those of `self`.
    #[inline]
    pub fn rescale(self, unit: CompactRational) -> Integer {
        match self.rescale_i64(unit) {
            Some(rescaled) => rescaled.mantissa.into(),
            None => scale(
                self.mantissa.into(),
                self.exponent_2.abs_diff(unit.exponent_2).into(),
                self.exponent_5.abs_diff(unit.exponent_5).into(),
            ),
        }
    }

    /// Returns `self` with the exponents of `unit`, or `None` if a factor or the result overflows.
    #[inline]
    fn rescale_i64(self, unit: CompactRational) -> Option<CompactRational> {
        let power = POWERS_OF_FIVE.get(usize::from(self.exponent_5.abs_diff(unit.exponent_5)))?;
        let shift = Some(self.exponent_2.abs_diff(unit.exponent_2)).filter(|&shift| shift < 63)?;
        let mantissa = self.mantissa.checked_mul(*power)?.checked_mul(1 << shift)?;
        Some(CompactRational { mantissa, ..unit })
    }

    /// Returns `self` and `other` with common exponents, or `None` on overflow.
    #[inline]
    pub fn align(self, other: CompactRational) -> Option<[CompactRational; 2]> {
        if self.has_exponents_of(other) {
            return Some([self, other]);
        }
        let unit = self.common_unit(other);
        Some([self.rescale_i64(unit)?, other.rescale_i64(unit)?])
    }

    /// Returns the coprime integers proportional to `values`, if these have equal `exponent_5`, as
    /// floats and integers do. Only the odd parts of the mantissas then need a GCD.
    pub fn scale_to_coprime(values: [CompactRational; 4]) -> Option<[Integer; 4]> {
        let nonzero = || values.iter().filter(|value| value.mantissa != 0);
        let exponent_5 = nonzero().next()?.exponent_5;
        if nonzero().any(|value| value.exponent_5 != exponent_5) {
            return None;
        }
        let odd_part = |value: &CompactRational| value.mantissa >> value.mantissa.trailing_zeros();
        let exponent_2 = |value: &CompactRational| {
            i32::from(value.exponent_2) + value.mantissa.trailing_zeros() as i32
        };
        let min_exponent_2 = nonzero().map(exponent_2).min()?;
        let mut divisor = nonzero().map(|value| odd_part(value).abs()).min()?;
        for value in nonzero() {
            if divisor > 1 {
                divisor = num_integer::gcd(divisor, odd_part(value) % divisor);
            }
        }
        Some(values.each_ref().map(|value| match value.mantissa {
            0 => Integer::ZERO,
            _ => {
                &Integer::from(odd_part(value) / divisor)
                    << exponent_2(value).abs_diff(min_exponent_2).into()
            }
        }))
    }

    pub fn checked_add(self, other: CompactRational) -> Option<CompactRational> {
        if let Some([a, b]) = self.align(other) {
            return Some(CompactRational { mantissa: a.mantissa.checked_add(b.mantissa)?, ..a });
        }
        let unit = self.common_unit(other);
        Some(CompactRational {
            mantissa: (self.rescale(unit) + other.rescale(unit)).to_i64()?,
            ..unit
        })
    }

    pub fn checked_sub(self, other: CompactRational) -> Option<CompactRational> {
        self.checked_add(CompactRational { mantissa: other.mantissa.checked_neg()?, ..other })
    }

    #[inline]
    pub fn checked_mul(self, other: CompactRational) -> Option<CompactRational> {
        Some(CompactRational {
            mantissa: self.mantissa.checked_mul(other.mantissa)?,
            exponent_2: self.exponent_2.checked_add(other.exponent_2)?,
            exponent_5: self.exponent_5.checked_add(other.exponent_5)?,
        })
    }

    pub fn to_ratio(self) -> Ratio<Integer> {
        let unit = self.common_unit(CompactRational::ONE);
        Ratio::new(self.rescale(unit), CompactRational::ONE.rescale(unit))
    }

    /// Whether [`CompactRational::to_f64`] rounds only once, and so gives the nearest float.
    #[inline]
    pub fn is_correctly_rounded(self) -> bool {
        self.exponent_5 == 0
            || (self.mantissa.unsigned_abs() < 1 << 53 && self.exponent_5.unsigned_abs() < 23)
    }

    /// Returns the value after at most three roundings, or `None` if an exponent is too large.
    #[inline]
    pub fn to_f64(self) -> Option<f64> {
        let mantissa = self.mantissa as f64;
        let exponent_5 = usize::from(self.exponent_5.unsigned_abs());
        // Integers divide by 1, so a column that mixes them with decimals always takes one branch.
        let scaled =
            |power: f64| if self.exponent_5 <= 0 { mantissa / power } else { mantissa * power };
        if let Some(&power) =
            POWERS_OF_TEN.get(exponent_5).filter(|_| self.exponent_2 == self.exponent_5)
        {
            return Some(scaled(power));
        }
        let value = scaled(*POWERS_OF_FIVE.get(exponent_5)? as f64);
        (self.exponent_2.unsigned_abs() < 800)
            .then(|| scale_by_power_of_two(value, self.exponent_2.into()))
    }
}
