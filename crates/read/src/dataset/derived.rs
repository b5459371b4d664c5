//! Computes the requested features from the source columns: formulas and one-hot encoding.
//!
//! This step runs last, so summary rows are detected from untransformed values, and a skipped row
//! never causes an error here.

use std::collections::BTreeMap;

use itertools::Itertools;
use redblue_classify::RowOrigin;
use redblue_classify::parsing::approximate_as_f64;
use redblue_classify::preprocessing::{FeatureTransform, UndefinedValue};
use redblue_classify::{Feature, Formula, Rational};

use super::column_selection::check_default_features;
use super::feature_names::is_required;
use super::features::{FeatureMatrix, check_distinct_features};
use super::request::Request;
use crate::error::Result;
use crate::message::{format_count, quote_list, quote_text};
use crate::table::Table;
use crate::{ErrorKind, NoteKind, Purpose};

/// Replaces the source columns in `matrix` by the requested features. Returns a mask of the rows
/// in which every feature is defined, or an empty vector if that is all of them.
pub fn derive_features(
    matrix: &mut FeatureMatrix,
    rows: &[RowOrigin],
    table: &Table,
    request: &Request,
) -> Result<Vec<bool>> {
    let has_levels = matrix.levels.iter().any(|levels| !levels.is_empty());
    let Some(requested) =
        matrix.transform.take().filter(|requested| has_levels || !requested.is_identity())
    else {
        return Ok(Vec::new());
    };
    let sources = one_hot_encode_levels(matrix, table);
    let mut transform =
        FeatureTransform::new(substitute_sources(&requested, &matrix.source_indices, sources));
    check_distinct_features(transform.features().iter())?;
    let source_values = std::mem::take(&mut matrix.values);
    let source_values = source_values.chunks_exact(transform.sources().len().max(1));
    if !request.is_training() {
        matrix.features = transform.features().to_vec();
        return apply_model_transform(&transform, source_values, &mut matrix.values, table);
    }
    let to_cell_error = |UndefinedValue { row, column, reason }| {
        table.make_error_at(rows[row].row_number as usize, &column, ErrorKind::Value, reason)
    };
    matrix.values = transform.fit_transform(source_values).map_err(to_cell_error)?;
    matrix.features = transform.features().to_vec();
    handle_constant_features(matrix, table, request)?;
    Ok(Vec::new())
}

/// Returns the `requested` features with source `source_indices[i]` replaced by `sources[i]`.
fn substitute_sources(
    requested: &FeatureTransform,
    source_indices: &[usize],
    sources: Vec<Vec<Feature>>,
) -> Vec<Feature> {
    let sources = BTreeMap::from_iter(source_indices.iter().copied().zip(sources));
    let get_source = |index: usize| sources.get(&index).cloned().unwrap_or_default();
    let substitute = |(index, feature): (usize, &Feature)| match (
        feature.formula(),
        requested.source_indices(index),
    ) {
        (Some(_), operands) => {
            vec![feature.clone().with_sources(operands.into_iter().flat_map(get_source))]
        }
        (None, [source_index, _]) => get_source(source_index),
    };
    requested.features().iter().enumerate().flat_map(substitute).collect()
}

/// One-hot encodes each column with more than two levels. Returns the features of each source.
fn one_hot_encode_levels(matrix: &mut FeatureMatrix, table: &Table) -> Vec<Vec<Feature>> {
    let feature_count = matrix.features.len();
    if matrix.levels.iter().all(Vec::is_empty) {
        return matrix.features.iter().map(|feature| vec![feature.clone()]).collect();
    }
    let expansions =
        Vec::from_iter((0..feature_count).map(|index| match matrix.levels[index][..] {
            [] => vec![(matrix.features[index].clone(), None)],
            _ => build_indicators(matrix, index, table),
        }));
    let mut values = Vec::new();
    for (value, outputs) in matrix.values.iter().zip(expansions.iter().cycle()) {
        let encode = |code: usize| u8::from(approximate_as_f64(value) as usize == code).into();
        values.extend(outputs.iter().map(|(_, code)| code.map_or_else(|| value.clone(), encode)));
    }
    matrix.values = values;
    expansions
        .into_iter()
        .map(|outputs| outputs.into_iter().map(|(feature, _)| feature).collect())
        .collect()
}

/// Returns an indicator and its level code for each level in the used rows, in sorted order.
fn build_indicators(
    matrix: &FeatureMatrix,
    index: usize,
    table: &Table,
) -> Vec<(Feature, Option<usize>)> {
    let column = matrix.features[index].column();
    let levels = &matrix.levels[index];
    let mut is_used = vec![false; levels.len()];
    let codes = matrix.values.iter().skip(index).step_by(matrix.features.len());
    codes.for_each(|code| is_used[approximate_as_f64(code) as usize] = true);
    let used_levels = Vec::from_iter(levels.iter().filter(|(_, code)| is_used[*code]));
    let names = Vec::from_iter(used_levels.iter().filter_map(|(feature, _)| feature.one()));
    if let ([zero, _], [_, (feature, code)]) = (&names[..], &used_levels[..]) {
        return vec![(feature.clone().with_zero(*zero), Some(*code))];
    }
    let name = quote_text(column);
    let values = quote_list(names);
    table.add_note(NoteKind::Other, format!("column {name} gives a feature for each of {values}"));
    let is_named = |level: &str| {
        let mut features = matrix.features.iter();
        features.any(|feature| feature.column() == column && feature.has_category(level))
    };
    let unnamed =
        used_levels.into_iter().filter(|(feature, _)| !feature.one().is_some_and(is_named));
    unnamed.map(|(feature, code)| (feature.clone(), Some(*code))).collect()
}

/// Applies a saved model's fixed `transform`. Rows with an undefined feature are skipped.
fn apply_model_transform<'a>(
    transform: &FeatureTransform,
    source_values: impl ExactSizeIterator<Item = &'a [Rational]>,
    values: &mut Vec<Rational>,
    table: &Table,
) -> Result<Vec<bool>> {
    let mut undefined_counts = UndefinedFeatureCounts::default();
    values.reserve(source_values.len() * transform.features().len());
    let is_defined =
        Vec::from_iter(source_values.map(|row| undefined_counts.push_row(transform, row, values)));
    let Some(description) = undefined_counts.describe(transform) else { return Ok(Vec::new()) };
    table.add_note(NoteKind::Other, format!("skipped {description}"));
    match values.is_empty() {
        true => {
            Err(table.make_error(ErrorKind::NoRows, "no row has a value for all of the features"))
        }
        false => Ok(is_defined),
    }
}

/// Maps a feature index to the number of rows in which it is the first undefined feature.
#[derive(Default)]
pub struct UndefinedFeatureCounts(BTreeMap<usize, usize>);

impl UndefinedFeatureCounts {
    /// Appends the row's features to `values` and returns true, or counts the row as undefined.
    #[inline]
    pub fn push_row(
        &mut self,
        transform: &FeatureTransform,
        source_values: &[Rational],
        values: &mut Vec<Rational>,
    ) -> bool {
        let undefined_feature = transform.transform_row(source_values, values).err();
        undefined_feature.inspect(|&feature| *self.0.entry(feature).or_default() += 1).is_none()
    }

    /// Formats the counts for a note. Returns `None` if there are none.
    pub fn describe(&self, transform: &FeatureTransform) -> Option<String> {
        let format_entry = |(&feature, rows): (&usize, &usize)| {
            format!("{rows} in {}", quote_text(transform.features()[feature].name()))
        };
        let entries = self.0.iter().map(format_entry).join(", ");
        let rows = format_count(self.0.values().sum(), "row");
        (!entries.is_empty()).then(|| {
            format!("{rows} with a zero divisor or a logarithm of zero or less: {entries}")
        })
    }
}

/// Drops constant features for `Purpose::Select`. Otherwise warns of each constant threshold
/// feature, whose threshold is probably in different units than its column.
fn handle_constant_features(
    matrix: &mut FeatureMatrix,
    table: &Table,
    request: &Request,
) -> Result<()> {
    let FeatureMatrix { features, values, .. } = matrix;
    let is_constant = |index: usize| {
        !values.is_empty() && super::is_constant(values.iter().skip(index).step_by(features.len()))
    };
    let constant_indices = Vec::from_iter(
        (0..features.len())
            .filter(|&index| is_constant(index) && !is_required(&features[index], table, request)),
    );
    if !request.is_for(Purpose::Select) {
        let is_threshold =
            |&index: &usize| matches!(features[index].formula(), Some(Formula::Threshold { .. }));
        for index in constant_indices.into_iter().filter(is_threshold) {
            let name = quote_text(features[index].name());
            let value = &values[index];
            table.add_note(NoteKind::Other, format!("the feature {name} is {value} in every row"));
        }
    } else if !constant_indices.is_empty() {
        let count = format_count(constant_indices.len(), "constant feature");
        let names = quote_list(constant_indices.iter().map(|&index| features[index].name()));
        table.add_note(NoteKind::Other, format!("left out {count}: {names}"));
        table
            .constant_features
            .borrow_mut()
            .extend(constant_indices.iter().map(|&index| features[index].clone()));
        let is_kept =
            Vec::from_iter((0..features.len()).map(|index| !constant_indices.contains(&index)));
        let mut cells = is_kept.iter().cycle();
        values.retain(|_| cells.next() == Some(&true));
        super::retain_by_mask(features, &is_kept);
    }
    if features.is_empty() { check_default_features(table, &[], request) } else { Ok(()) }
}
