//! Transforms rows of raw columns into rows of features.

use std::collections::HashMap;

use super::{Base, Formula, quotient};
use crate::model::compute_range;
use crate::{Feature, Rational, Sign};

/// Computes features from their sources, which are numeric columns and indicators.
#[derive(Clone, Debug)]
pub struct FeatureTransform {
    features: Vec<Feature>,
    sources: Vec<Feature>,
    /// For each feature, the indices in `sources` of its first and last operand.
    operand_indices: Vec<[usize; 2]>,
}

/// A row in which a feature is undefined.
#[derive(Clone, Debug)]
pub struct UndefinedValue {
    /// The row's index, from 0.
    pub row: usize,
    /// The column whose value is out of the formula's domain.
    pub column: String,
    /// The error message.
    pub reason: String,
}

impl FeatureTransform {
    /// Collects the distinct sources of `features`, in order of first use. A feature without a
    /// formula is its own source.
    pub fn new(features: Vec<Feature>) -> FeatureTransform {
        let mut sources = Vec::new();
        let mut index_by_key = HashMap::new();
        let mut intern = |source: &Feature| {
            let key = (source.column().to_owned(), source.one().map(String::from));
            *index_by_key.entry(key).or_insert_with(|| {
                sources.push(source.clone());
                sources.len() - 1
            })
        };
        let operand_indices =
            features.iter().map(|feature| feature.operands().map(&mut intern)).collect();
        FeatureTransform { features, sources, operand_indices }
    }

    /// The output features.
    pub fn features(&self) -> &[Feature] {
        &self.features
    }

    /// The inputs. A raw row has one value for each.
    pub fn sources(&self) -> &[Feature] {
        &self.sources
    }

    /// The indices in [`sources`](Self::sources) of a feature's first and last operand.
    pub fn source_indices(&self, feature_index: usize) -> [usize; 2] {
        self.operand_indices[feature_index]
    }

    /// Returns whether any formula uses the source at `source_index`.
    pub fn is_operand(&self, source_index: usize) -> bool {
        std::iter::zip(&self.features, &self.operand_indices).any(|(feature, indices)| {
            feature.formula().is_some() && indices.contains(&source_index)
        })
    }

    /// Returns whether no feature has a formula, so that raw rows need no transform.
    pub fn is_identity(&self) -> bool {
        self.features.iter().all(|feature| feature.formula().is_none())
    }

    /// Replaces the sources, once a reader has resolved their names and number formats.
    #[must_use]
    pub fn with_sources(self, sources: Vec<Feature>) -> FeatureTransform {
        let rebuild = |(feature, indices): (Feature, &[usize; 2])| {
            feature.with_sources(indices.iter().map(|&index| sources[index].clone()))
        };
        let features = self.features.into_iter().zip(&self.operand_indices).map(rebuild).collect();
        FeatureTransform { features, sources, ..self }
    }

    /// Returns a feature's value in `raw_row`, or `None` if it is undefined there.
    #[inline]
    pub fn compute_feature(&self, feature_index: usize, raw_row: &[Rational]) -> Option<Rational> {
        let [a, b] = self.operand_indices[feature_index].map(|index| &raw_row[index]);
        self.features[feature_index].evaluate(a, b)
    }

    /// Appends the features of `raw_row` to `output`.
    ///
    /// # Errors
    ///
    /// The index of the first undefined feature. `output` is then unchanged.
    #[inline]
    pub fn transform_row(
        &self,
        raw_row: &[Rational],
        output: &mut Vec<Rational>,
    ) -> Result<(), usize> {
        for feature_index in 0..self.features.len() {
            let Some(value) = self.compute_feature(feature_index, raw_row) else {
                output.truncate(output.len() - feature_index);
                return Err(feature_index);
            };
            output.push(value);
        }
        Ok(())
    }

    /// Decides from the training `rows` which quotients are rounded, records the operands' ranges,
    /// and returns the rows' features in row-major order.
    ///
    /// # Errors
    ///
    /// The first undefined value, with a suggested formula that is defined in every row.
    pub fn fit_transform<'a>(
        &mut self,
        rows: impl ExactSizeIterator<Item = &'a [Rational]> + Clone,
    ) -> Result<Vec<Rational>, UndefinedValue> {
        for (feature, indices) in self.features.iter_mut().zip(&self.operand_indices) {
            if let Some(Formula::Quotient { .. }) = feature.formula() {
                let pairs = rows.clone().map(|row| indices.map(|index| &row[index]));
                *feature =
                    feature.clone().with_rounding(!quotient::has_short_common_denominator(pairs));
            }
            if feature.formula().is_some() {
                let [first, last] =
                    indices.map(|index| compute_range(rows.clone().map(|row| &row[index])));
                feature.operand_ranges = first.zip(last).map(|ranges| Box::new(ranges.into()));
            }
        }
        let mut values = Vec::with_capacity(rows.len() * self.features.len());
        for (row_index, row) in rows.clone().enumerate() {
            if let Err(feature_index) = self.transform_row(row, &mut values) {
                let mut error = self.build_undefined_error(row_index, feature_index, row);
                error.reason += "; ";
                // A value such as -999 is more likely a missing-value code than a reason to add
                // 1000.
                if row[self.operand_indices[feature_index][1]].sign() == Sign::Negative {
                    error.reason += "if that is no code for a missing value, ";
                }
                error.reason += &self.suggest_logarithms(feature_index, rows);
                return Err(error);
            }
        }
        Ok(values)
    }

    /// Builds the error for a feature that is undefined in `raw_row`.
    pub fn build_undefined_error(
        &self,
        row_index: usize,
        feature_index: usize,
        raw_row: &[Rational],
    ) -> UndefinedValue {
        let source_index = self.operand_indices[feature_index][1];
        let reason = self.features[feature_index].explain_undefined(&raw_row[source_index]);
        UndefinedValue {
            row: row_index,
            column: self.sources[source_index].column().into(),
            reason,
        }
    }

    /// Suggests shifted logarithms that replace a feature and are defined in all `rows`.
    fn suggest_logarithms<'a>(
        &self,
        feature_index: usize,
        rows: impl Iterator<Item = &'a [Rational]> + Clone,
    ) -> String {
        let format_logarithm = |index: usize, base| {
            let min = rows.clone().map(|row| &row[index]).min().cloned().unwrap_or_default();
            let added = match min.sign() {
                Sign::Positive => Rational::ZERO,
                _ => Rational::from((-min).floor()) + Rational::ONE,
            };
            format!("{:?}", Feature::logarithm(self.sources[index].column(), base, added).name())
        };
        match (self.features[feature_index].formula(), self.operand_indices[feature_index]) {
            (Some(Formula::Logarithm { base, .. }), [index, _]) => {
                format!("use {}, which is defined in every row", format_logarithm(index, *base))
            }
            (_, indices) => {
                let [a, b] = indices.map(|index| format_logarithm(index, Base::E));
                format!("use {a} and {b}, which a rule can subtract, or leave such rows out")
            }
        }
    }
}
