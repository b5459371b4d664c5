//! The training range of each numeric source, against which new values are checked for sentinels.

use std::mem::discriminant;
use std::sync::OnceLock;

use super::Model;
use crate::parsing::SentinelDetector;
use crate::preprocessing::FeatureTransform;
use crate::{Feature, Rational, Table};

/// Returns the minimum and the maximum of `values`, or `None` if it is empty.
pub(crate) fn compute_range<'a>(
    mut values: impl Iterator<Item = &'a Rational>,
) -> Option<[Rational; 2]> {
    let first = values.next()?;
    let range = values.fold([first; 2], |[min, max], value| [min.min(value), max.max(value)]);
    Some(range.map(Rational::clone))
}

/// Returns whether `old` and `new` have the same kinds of formula on the same source indices.
pub(super) fn have_same_sources(old: &[Feature], new: &[Feature]) -> bool {
    let describe_sources = |features: &[Feature]| {
        let transform = FeatureTransform::new(features.to_vec());
        Vec::from_iter(features.iter().enumerate().map(|(index, feature)| {
            (feature.formula().map(discriminant), transform.source_indices(index))
        }))
    };
    describe_sources(old) == describe_sources(new)
}

impl Model {
    /// Returns the detector for new values of the source at `source_index` in
    /// [`FeatureTransform::sources`]. It accepts every value if the model has no range for it.
    pub fn create_sentinel_detector(&self, source_index: usize) -> SentinelDetector {
        let range = self.training.ranges.get(source_index).and_then(Option::as_ref);
        let row_count = self.training.rows.red.saturating_add(self.training.rows.blue);
        SentinelDetector::from_training_range(range, row_count)
    }

    /// Records the ranges in the training `table`, whose columns are `table_features`.
    /// `feature_indices` has the column of each of the model's features. `cache` has an entry for
    /// each column, so that the thousands of models of a ROC curve scan the table once.
    pub(crate) fn with_ranges(
        mut self,
        table: &Table,
        table_features: &[Feature],
        feature_indices: &[usize],
        cache: &[OnceLock<Option<[Rational; 2]>>],
    ) -> Model {
        let transform = FeatureTransform::new(self.features.clone());
        let mut ranges = vec![None; transform.sources().len()];
        for (index, &column) in feature_indices.iter().enumerate() {
            let feature = &table_features[column];
            let [first, last] = transform.source_indices(index);
            if let Some(operand_ranges) = &feature.operand_ranges {
                ranges[first].get_or_insert_with(|| operand_ranges[0].clone());
                ranges[last].get_or_insert_with(|| operand_ranges[1].clone());
            } else if feature.formula().is_none() && feature.one().is_none() {
                let scan_column = || compute_range(table.iter().map(|row| &row.1[column]));
                ranges[first] = cache[column].get_or_init(scan_column).clone();
            }
        }
        if ranges.iter().any(Option::is_some) {
            self.training.ranges = ranges;
        }
        self
    }

    /// Returns whether `ranges` is empty, or has an entry for each source with `min <= max`.
    pub(super) fn has_valid_ranges(&self) -> bool {
        let ranges = &self.training.ranges;
        ranges.is_empty()
            || (ranges.len() == FeatureTransform::new(self.features.clone()).sources().len()
                && ranges.iter().flatten().all(|[min, max]| min <= max))
    }
}
