//! Converts one feature to integers.

use geom_exact::Grid;
use redblue_search::IntegerVec;

use crate::data::rows::Rows;
use crate::{Integer, Rational};

/// The user's value is `origin + step · coordinate`, with a positive step.
#[derive(Clone, Debug)]
pub(crate) struct AxisScale {
    pub origin: Rational,
    pub step: Rational,
}

/// A feature's values, in steps from their minimum.
pub(super) struct IntegerColumn {
    pub axis: AxisScale,
    pub values: IntegerVec,
    /// The bit length of the maximum value.
    pub bits: u64,
}

impl IntegerColumn {
    /// Uses the largest step, so that the result does not depend on how numbers were formatted.
    pub fn new(rows: &impl Rows, feature: usize) -> IntegerColumn {
        let values = || rows.rows().map(|(_, values, _)| &values[feature]);
        let grid = Grid::from_values(values());
        let steps: IntegerVec = values().map(|value| grid.count_steps(value)).collect();
        let [min, max] = steps.min_max();
        let divisor = compute_gcd(steps.iter().map(|value| value - &min));
        let bits = ((max - &min) / &divisor).bits();
        let values = match (divisor == Integer::ONE, min.is_zero()) {
            (true, true) => steps,
            (true, false) => steps.iter().map(|value| value - &min).collect(),
            (false, _) => steps.iter().map(|value| (value - &min) / &divisor).collect(),
        };
        let step = if bits == 0 { Rational::ONE } else { grid.step() * Rational::from(divisor) };
        IntegerColumn {
            axis: AxisScale { origin: grid.step() * Rational::from(min), step },
            values,
            bits,
        }
    }

    /// Returns the values at `indices`, minus the median of a sample of them.
    pub fn centre_on_median(&self, indices: &[usize]) -> (AxisScale, IntegerVec) {
        let sampled = indices.iter().step_by(indices.len() / 1024 + 1);
        let mut sample: Vec<Integer> = sampled.map(|&row| self.values.get(row)).collect();
        let median = match sample.len() {
            0 => Integer::ZERO,
            length => sample.select_nth_unstable(length / 2).1.clone(),
        };
        let values = indices.iter().map(|&row| self.values.get(row) - &median).collect();
        let origin = &self.axis.origin + &self.axis.step * Rational::from(median);
        (AxisScale { origin, step: self.axis.step.clone() }, values)
    }
}

/// Returns 1 if all `values` are zero.
pub(super) fn compute_gcd(values: impl Iterator<Item = Integer>) -> Integer {
    let mut divisor = Integer::ZERO;
    for value in values {
        if divisor.is_zero() || !(&value % &divisor).is_zero() {
            divisor = divisor.gcd(&value);
        }
        if divisor == Integer::ONE {
            break;
        }
    }
    divisor.max(Integer::ONE)
}
