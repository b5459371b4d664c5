use num_integer::Integer as _;

use crate::rational::compact::CompactRational;
use crate::{Integer, Rational};

/// A step size of which every number in a set is an integer multiple.
///
/// The step is not always the largest possible: `1.50` may give a finer grid than `1.5`.
///
/// ```
/// use geom_exact::{Grid, Integer, Rational};
///
/// let values: [Rational; 2] = ["0.25".parse()?, "3.1".parse()?];
/// let grid = Grid::from_values(&values);
/// assert_eq!(grid.step().to_string(), "0.01");
/// assert_eq!(grid.count_steps(&values[1]), Integer::from(310));
/// # Ok::<(), geom_exact::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grid {
    /// The step is `unit / divisor`.
    unit: CompactRational,
    divisor: Integer,
    inverse_step: Integer,
}

impl Grid {
    /// Returns a grid that contains all `values` and every integer.
    pub fn from_values<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Grid {
        let mut unit = CompactRational::ONE;
        let mut denominator = Integer::ONE;
        for value in values {
            match value.as_compact() {
                Some(value) => unit = unit.common_unit(value),
                None => {
                    let (_, value_denominator) = value.to_fraction();
                    if !(&denominator % &value_denominator).is_zero() {
                        denominator = denominator.lcm(&value_denominator);
                    }
                }
            }
        }
        let inverse_unit = CompactRational::ONE.rescale(unit);
        let divisor = &denominator / denominator.gcd(&inverse_unit);
        Grid { unit, inverse_step: inverse_unit * &divisor, divisor }
    }

    /// The distance between neighbouring grid values.
    pub fn step(&self) -> Rational {
        Rational::from_compact(self.unit) / Rational::from(self.divisor.clone())
    }

    /// Returns `value / step`, rounded down if `value` is not on the grid.
    #[inline]
    pub fn count_steps(&self, value: &Rational) -> Integer {
        let unit = self.unit;
        match value.as_compact() {
            Some(value) if value.has_exponents_of(unit) && self.divisor == Integer::ONE => {
                value.mantissa.into()
            }
            Some(value)
                if value.exponent_2 >= unit.exponent_2 && value.exponent_5 >= unit.exponent_5 =>
            {
                value.rescale(unit) * &self.divisor
            }
            _ => {
                let (numerator, denominator) = value.to_fraction();
                (numerator * &self.inverse_step).div_floor(&denominator)
            }
        }
    }
}
