//! What a row's weight means, and the operations that depend on it.

use std::fmt;
use std::str::FromStr;

use crate::parsing::approximate_as_f64;
use crate::{Error, Rational, Table};

/// The meaning of row weights. It affects folds and confidence intervals, but not the fitted rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WeightType {
    /// A weight counts identical, independent cases. Folds and intervals equal those of the table
    /// with one row for each case.
    Frequency,
    /// A weight scales one case, as a survey weight or a cost does.
    Sampling,
}

/// In the order of the variants.
const NAMES: &[&str] = &["frequency", "sampling"];

impl WeightType {
    /// All variants.
    pub const ALL: &[WeightType] = &[Self::Frequency, Self::Sampling];

    /// The name that `Display` prints and `FromStr` parses.
    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// Checks that every weight of `table` suits this type. `describe_row` locates a row index in
    /// the error message.
    pub(crate) fn validate_weights(
        self,
        table: &Table,
        describe_row: impl Fn(usize) -> String,
    ) -> Result<(), Error> {
        let Some((index, weight)) = table.find_fractional_weight() else { return Ok(()) };
        match self {
            WeightType::Sampling => Ok(()),
            WeightType::Frequency => Err(Error::WeightType {
                reason: format!(
                    "{} has the weight {weight}, but a weight of the type `frequency` must be an \
                     integer; the type `sampling` allows fractions",
                    describe_row(index)
                ),
            }),
        }
    }
}

impl fmt::Display for WeightType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for WeightType {
    type Err = Error;

    fn from_str(name: &str) -> Result<WeightType, Error> {
        let error = || Error::UnknownName { kind: "weight type", name: name.into(), known: NAMES };
        Self::ALL.iter().copied().find(|value| value.name() == name).ok_or_else(error)
    }
}

impl Table {
    /// States what the weights mean. Cross-validation requires it if they are all integers, and
    /// everything else defaults to [`WeightType::Sampling`].
    ///
    /// # Errors
    ///
    /// [`Error::WeightType`] if a frequency weight is not an integer.
    pub fn with_weight_type(mut self, weight_type: WeightType) -> Result<Table, Error> {
        weight_type.validate_weights(&self, |index| format!("the row at index {index}"))?;
        self.weight_type = Some(weight_type);
        Ok(self)
    }

    /// The type of the weights, if it was stated.
    pub fn weight_type(&self) -> Option<WeightType> {
        self.weight_type
    }

    /// Returns the first weight that is not an integer, with its row index.
    pub(crate) fn find_fractional_weight(&self) -> Option<(usize, &Rational)> {
        let mut weights = self.iter().map(|(.., weight)| weight).enumerate();
        weights.find(|(_, weight)| Rational::from(weight.floor()) != **weight)
    }
}

/// Returns floats proportional to `weights`. Exact division is slow, so they are rescaled only if
/// their squares could overflow or underflow.
pub(crate) fn compute_float_weights<'a>(
    weights: impl Iterator<Item = &'a Rational> + Clone,
) -> Vec<f64> {
    let floats = Vec::from_iter(weights.clone().map(approximate_as_f64));
    if (1e-60..1e60).contains(&floats.iter().copied().fold(0.0, f64::max)) {
        return floats;
    }
    let max_weight = weights.clone().max().cloned().unwrap_or(Rational::ONE);
    weights.map(|weight| (weight / &max_weight).to_f64()).collect()
}
