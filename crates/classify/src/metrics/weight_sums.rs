//! Sums of row weights, from which effective sample sizes follow.

use std::iter::Sum;
use std::ops::Add;

use crate::data::rows::Rows;
use crate::data::weights::compute_float_weights;
use crate::{Table, WeightType};

/// Sums over the independent cases of some rows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct WeightSums {
    pub weights: f64,
    pub squared_weights: f64,
}

/// Neither sum is ever NaN.
impl Eq for WeightSums {}

impl WeightSums {
    /// Returns the sums of `case_count` cases of weight one.
    pub fn from_count(case_count: f64) -> WeightSums {
        WeightSums { weights: case_count, squared_weights: case_count }
    }

    /// Returns the sums of each row of `table`, or `None` if it has no weights.
    pub fn compute_by_row(table: &Table) -> Option<Vec<WeightSums>> {
        let to_sums = |weight: f64| match table.weight_type() {
            Some(WeightType::Frequency) => WeightSums::from_count(weight),
            Some(WeightType::Sampling) | None => {
                WeightSums { weights: weight, squared_weights: weight * weight }
            }
        };
        let weights = table.iter().map(|(.., weight)| weight);
        let weights = table.is_weighted().then(|| compute_float_weights(weights))?;
        Some(weights.into_iter().map(to_sums).collect())
    }

    /// Returns Kish's effective sample size, or 1 if the sums are zero or have underflowed.
    pub fn compute_effective_size(self) -> f64 {
        let size = self.weights / self.squared_weights * self.weights;
        if size.is_finite() { size.max(1.0) } else { 1.0 }
    }
}

impl Add for WeightSums {
    type Output = WeightSums;

    fn add(self, other: WeightSums) -> WeightSums {
        WeightSums {
            weights: self.weights + other.weights,
            squared_weights: self.squared_weights + other.squared_weights,
        }
    }
}

impl Sum for WeightSums {
    fn sum<I: Iterator<Item = WeightSums>>(terms: I) -> WeightSums {
        terms.fold(WeightSums::default(), Add::add)
    }
}
