//! Reads the candidate feature columns, and selects among them once all rows are known.
//!
//! For a derived feature this module reads the source columns, and `derived` computes the rest.
//!
//! If the user names no features, a column is numeric when at least half of its values are numbers.
//! A text cell in such a column is an error: it neither changes the type nor drops the row.

use std::cmp::Reverse;
use std::collections::HashSet;

use itertools::Itertools;
use redblue_classify::parsing::{approximate_as_f64, is_missing_number};
use redblue_classify::preprocessing::FeatureTransform;
use redblue_classify::{Feature, Rational};

use super::column_selection;
use super::column_selection::check_default_features;
use super::feature_names::is_required;
use super::indicator::{IndicatorColumn, LevelEncoding};
use super::request::Request;
use super::statistics::Statistics;
use crate::error::{Error, Result};
use crate::message::{format_count, quote_list, quote_text};
use crate::table::{CellError, NumericColumn, Table};
use crate::{ErrorKind, NoteKind, Purpose};

/// The maximum percentage of rows that default or candidate features may remove by default. One
/// row is always allowed.
const MAX_LOST_ROW_PERCENT: usize = 10;

pub struct FeatureReader {
    candidates: Vec<CandidateColumn>,
    /// The features that the user or a model named, if any. Its sources are the candidates.
    transform: Option<FeatureTransform>,
    /// Row-major, with one slot for each stored candidate.
    values: Vec<Rational>,
    stride: usize,
    /// The sorted indices of the missing entries in `values`.
    missing_indices: Vec<usize>,
    /// For each slot, the number of missing values in rows that were already skipped.
    skipped_missing_counts: Vec<usize>,
    /// For each slot, the statistics of the values in skipped rows.
    skipped_statistics: Vec<Statistics>,
    /// Unknown-value errors in possible summary rows. They are raised if the row is data.
    deferred_errors: Vec<Error>,
}

/// The selected features and their values.
pub struct FeatureMatrix {
    pub features: Vec<Feature>,
    pub columns: Vec<usize>,
    /// For each feature, the number of skipped rows in which it is missing.
    pub missing_counts: Vec<usize>,
    /// Row-major, for the complete rows only.
    pub values: Vec<Rational>,
    /// For each row read, whether it has every feature.
    pub is_complete: Vec<bool>,
    /// For each feature, the statistics of its values in skipped rows.
    pub skipped_statistics: Vec<Statistics>,
    pub deferred_errors: Vec<Error>,
    /// The transform to apply, if the features were named.
    pub transform: Option<FeatureTransform>,
    /// For each feature, its index in `transform.sources()`.
    pub source_indices: Vec<usize>,
    /// For each feature with more than two levels, each level's indicator and code.
    pub levels: Vec<Vec<(Feature, usize)>>,
}

struct CandidateColumn {
    feature: Feature,
    /// The index among all candidates, before any is excluded.
    source_index: usize,
    /// Whether the column is an operand of a formula.
    is_operand: bool,
    /// See [`FeatureMatrix::levels`].
    levels: Vec<(Feature, usize)>,
    column: NumericColumn,
    /// If present, it reads the cells instead of `column`.
    indicator: Option<Box<IndicatorColumn>>,
    /// The offset within a row of `values`. `None` for a default candidate with text in the sample
    /// rows: it will be either excluded or an error, so its values are not stored.
    slot: Option<usize>,
    numeric_count: usize,
    text_count: usize,
    first_error: Option<Error>,
    /// Whether a cell is missing by a built-in marker, and not only by a user-declared code.
    has_missing_marker: bool,
    /// Whether a row starts with a cell such as `#301` in this column, which marks an identifier.
    has_hash_prefixed_id: bool,
}

impl FeatureReader {
    pub fn new(
        table: &Table,
        request: &Request,
        is_available: impl Fn(&usize) -> bool,
    ) -> Result<FeatureReader> {
        let are_named = !request.columns.features.is_empty() || !request.is_training();
        let (transform, columns) = match are_named {
            true => column_selection::resolve_named_features(table, request, is_available)
                .map(|(transform, columns)| (Some(transform), columns))?,
            false => {
                (None, column_selection::select_default_columns(table, request, is_available)?)
            }
        };
        let mut stride = 0;
        let make_candidate = |(source_index, column_index): (usize, usize)| {
            let source =
                transform.as_ref().map(|transform| transform.sources()[source_index].clone());
            let feature = source.unwrap_or_else(|| table.columns.name(column_index).into());
            let is_operand =
                transform.as_ref().is_some_and(|transform| transform.is_operand(source_index));
            let (numeric_count, text_count) = table.count_sample_cells(column_index);
            let is_stored = are_named || text_count == 0;
            let slot = is_stored.then_some(stride);
            stride += usize::from(is_stored);
            let may_be_text =
                are_named && numeric_count == 0 && request.is_training() && !is_operand;
            let infer_levels =
                || IndicatorColumn::with_inferred_levels(column_index, table, request);
            let indicator = IndicatorColumn::from_feature(&feature, column_index, table, request)
                .or_else(|| may_be_text.then(infer_levels))
                .map(Box::new);
            let detector = request.model.map(|model| model.create_sentinel_detector(source_index));
            let column = NumericColumn::with_training_number_format(
                table,
                column_index,
                feature.number_format(),
            )
            .with_sentinel_detector(detector.unwrap_or_default());
            CandidateColumn {
                feature,
                source_index,
                is_operand,
                levels: Vec::new(),
                column,
                indicator,
                slot,
                numeric_count: 0,
                text_count: 0,
                first_error: None,
                has_missing_marker: false,
                has_hash_prefixed_id: false,
            }
        };
        let candidates = columns.into_iter().enumerate().map(make_candidate).collect();
        Ok(FeatureReader {
            candidates,
            transform,
            values: Vec::new(),
            stride,
            missing_indices: Vec::new(),
            skipped_missing_counts: vec![0; stride],
            skipped_statistics: vec![Statistics::EMPTY; stride],
            deferred_errors: Vec::new(),
        })
    }

    /// Preallocates `row_count` rows. Failure is ignored, since `row_count` is only an estimate.
    pub fn reserve(&mut self, row_count: usize) {
        let _ = self.values.try_reserve(row_count.saturating_mul(self.stride));
    }

    #[inline]
    pub fn read_row(&mut self, table: &mut Table) -> Result<()> {
        if self.values.try_reserve(self.stride).is_err() {
            return Err(table.make_error(
                ErrorKind::TooLarge,
                format!("there is not enough memory for row {}", table.row_number()),
            ));
        }
        for candidate in &mut self.candidates {
            if candidate.slot.is_some()
                && let Some(value) = candidate.column.read_simple_decimal(table)
            {
                candidate.numeric_count += 1;
                self.values.push(value);
                continue;
            }
            if candidate
                .indicator
                .take_if(|indicator| indicator.is_first_value_numeric(table))
                .is_some()
            {
                // The column is numeric, so earlier cells such as `none` were missing values.
                let slot = self.values.len() % self.stride;
                self.missing_indices.extend((slot..self.values.len()).step_by(self.stride));
                self.missing_indices.sort_unstable();
                self.missing_indices.dedup();
            }
            let value = match candidate.read_value(table, self.transform.is_some()) {
                Err(error) if candidate.indicator.is_some() && table.summary_kind().is_some() => {
                    self.deferred_errors.push(error);
                    Some(Rational::ZERO)
                }
                value => value?,
            };
            candidate.numeric_count += usize::from(value.is_some());
            if candidate.slot.is_some() {
                if value.is_none() {
                    candidate.has_missing_marker |=
                        is_missing_number(table.cell(candidate.column.index));
                    self.missing_indices.push(self.values.len());
                }
                self.values.push(value.unwrap_or_default());
            }
        }
        Ok(())
    }

    /// Removes the last row. If `is_skipped`, its missing values are counted for the note.
    pub fn discard_last_row(&mut self, is_skipped: bool) {
        self.add_skipped_statistics(
            self.values.len() / self.stride.max(1) - usize::from(self.stride > 0),
        );
        self.values.truncate(self.values.len() - self.stride);
        while let Some(index) = self.missing_indices.pop_if(|index| *index >= self.values.len()) {
            self.skipped_missing_counts[index % self.stride] += usize::from(is_skipped);
        }
    }

    fn add_skipped_statistics(&mut self, row: usize) {
        for (index, skipped_statistics) in (row * self.stride..).zip(&mut self.skipped_statistics) {
            if self.missing_indices.binary_search(&index).is_err() {
                skipped_statistics.add(approximate_as_f64(&self.values[index]));
            }
        }
    }

    pub fn finish(mut self, table: &Table, request: &Request) -> Result<FeatureMatrix> {
        let mut selected = std::mem::take(&mut self.candidates);
        selected
            .iter_mut()
            .try_for_each(|candidate| self.finish_indicator(candidate, table, request))?;
        if self.transform.is_some() {
            check_distinct_features(selected.iter().map(|candidate| &candidate.feature))?;
        } else {
            let is_text = |candidate: &CandidateColumn| {
                candidate.column.is_mostly_text(candidate.numeric_count, candidate.text_count)
            };
            exclude_candidates(
                &mut selected,
                is_text,
                "text column",
                NoteKind::TextColumnsExcluded,
                table,
            );
            exclude_candidates(
                &mut selected,
                |candidate| candidate.numeric_count == 0,
                "empty column",
                NoteKind::Other,
                table,
            );
            selected.retain(|candidate| candidate.check_values_are_quantities(table));
        }
        if request.is_for(Purpose::Select) {
            let is_constant = |candidate: &CandidateColumn| {
                !candidate.is_operand
                    && self.is_constant(candidate)
                    && !is_required(&candidate.feature, table, request)
            };
            let excluded = exclude_candidates(
                &mut selected,
                is_constant,
                "constant column",
                NoteKind::Other,
                table,
            );
            table.constant_features.borrow_mut().extend(excluded);
        }
        if let Some(error) = selected.iter_mut().find_map(|candidate| candidate.first_error.take())
        {
            return Err(error);
        }
        let columns: Vec<_> = selected.iter().map(|candidate| candidate.column.index).collect();
        if self.transform.is_none() || columns.is_empty() {
            check_default_features(table, &columns, request)?;
        }
        for candidate in selected.iter().filter(|candidate| candidate.indicator.is_none()) {
            candidate.column.validate_all_rows(table)?;
        }
        selected.iter().for_each(|candidate| candidate.column.report_ambiguous_formats(table));
        self.check_lost_rows(&selected, table, request)?;
        let slots: Vec<usize> = selected.iter().filter_map(|candidate| candidate.slot).collect();
        self.missing_indices
            .iter()
            .for_each(|index| self.skipped_missing_counts[index % self.stride] += 1);
        let missing_counts = slots.iter().map(|&slot| self.skipped_missing_counts[slot]).collect();
        let is_complete = self.retain_complete_rows(&slots);
        let into_feature = |CandidateColumn { feature, column, .. }| match request.is_training() {
            true => feature.with_number_format(column.infer_number_format(table)),
            false => feature,
        };
        let source_indices = selected.iter().map(|candidate| candidate.source_index).collect();
        let levels =
            selected.iter_mut().map(|candidate| std::mem::take(&mut candidate.levels)).collect();
        let features = selected.into_iter().map(into_feature).collect();
        Ok(FeatureMatrix {
            features,
            columns,
            missing_counts,
            values: self.values,
            is_complete,
            skipped_statistics: slots.iter().map(|&slot| self.skipped_statistics[slot]).collect(),
            deferred_errors: self.deferred_errors,
            transform: self.transform,
            source_indices,
            levels,
        })
    }

    /// Fails if too many rows lack a value in columns that the user did not choose for the rule.
    fn check_lost_rows(
        &self,
        selected: &[CandidateColumn],
        table: &Table,
        request: &Request,
    ) -> Result<()> {
        let are_candidates = !request.is_for(Purpose::Fit)
            && selected.iter().any(|candidate| candidate.column.index != selected[0].column.index);
        if !request.is_training()
            || request.columns.drop_missing
            || (self.transform.is_some() && !are_candidates)
        {
            return Ok(());
        }
        let mut column_by_slot = vec![None; self.stride];
        // A user who declares a code for a column of the rule expects its rows to be skipped.
        for candidate in selected.iter().filter(|c| are_candidates || c.has_missing_marker) {
            if let Some(slot) = candidate.slot {
                column_by_slot[slot] = Some(candidate.column.index);
            }
        }
        let missing_cells = self
            .missing_indices
            .iter()
            .filter_map(|index| Some((index / self.stride, column_by_slot[index % self.stride]?)));
        let lost_count = missing_cells.clone().map(|(row, _)| row).dedup().count();
        let row_count = self.values.len() / self.stride;
        let max_lost_count = (MAX_LOST_ROW_PERCENT * row_count / 100).max(1);
        // If no row is complete, the caller reports that instead.
        if lost_count <= max_lost_count || lost_count == row_count {
            return Ok(());
        }
        let counts = missing_cells.unique().counts_by(|(_, column)| column).into_iter();
        let entries = (counts.sorted_by_key(|&(column, count)| (Reverse(count), column)))
            .take(super::MAX_LISTED_COLUMNS)
            .map(|(column, count)| format!("{count} in {}", quote_text(table.columns.name(column))))
            .join(", ");
        let message = format!(
            "{lost_count} of {row_count} rows would be skipped for missing values: {entries}"
        );
        Err(table.make_error(ErrorKind::TooManyMissing, message))
    }

    /// Finalises a text feature: sets its name and recodes its stored values to 0 and 1.
    fn finish_indicator(
        &mut self,
        candidate: &mut CandidateColumn,
        table: &Table,
        request: &Request,
    ) -> Result<()> {
        let (Some(indicator), Some(slot)) = (&candidate.indicator, candidate.slot) else {
            return Ok(());
        };
        if !request.is_training() {
            indicator.report_level_matches(table);
            return Ok(());
        }
        match indicator.infer_encoding(table, request)? {
            LevelEncoding::Binary { feature, is_reversed } => {
                candidate.feature = feature;
                if is_reversed {
                    for value in self.values.iter_mut().skip(slot).step_by(self.stride) {
                        *value = u8::from(value.is_zero()).into();
                    }
                }
            }
            // The empty string is never a level, so it is a placeholder until `derived` runs.
            LevelEncoding::Levels(levels) => {
                candidate.feature = Feature::indicator(candidate.feature.column(), "");
                candidate.levels = levels;
            }
        }
        Ok(())
    }

    fn is_constant(&self, candidate: &CandidateColumn) -> bool {
        let (Some(slot), None) = (candidate.slot, &candidate.first_error) else { return false };
        let value_indices = (slot..self.values.len()).step_by(self.stride);
        let present =
            value_indices.filter(|index| self.missing_indices.binary_search(index).is_err());
        !self.values.is_empty() && super::is_constant(present.map(|index| &self.values[index]))
    }

    /// Retains only `slots`, in the rows where none is missing. Returns the mask of those rows.
    fn retain_complete_rows(&mut self, slots: &[usize]) -> Vec<bool> {
        let mut is_kept = vec![false; self.stride];
        slots.iter().for_each(|&slot| is_kept[slot] = true);
        let mut is_complete = vec![true; self.values.len() / self.stride];
        for index in self.missing_indices.iter().filter(|&index| is_kept[index % self.stride]) {
            is_complete[index / self.stride] = false;
        }
        (0..is_complete.len())
            .filter(|&row| !is_complete[row])
            .for_each(|row| self.add_skipped_statistics(row));
        if is_complete.contains(&false) || is_kept.contains(&false) {
            let mut value_mask =
                is_complete.iter().flat_map(|row| is_kept.iter().map(move |slot| row & slot));
            self.values.retain(|_| value_mask.next() == Some(true));
        }
        is_complete
    }
}

/// Rejects duplicate features. It runs after reading, when `sex` is known to equal `sex=male`.
pub fn check_distinct_features<'a>(mut features: impl Iterator<Item = &'a Feature>) -> Result<()> {
    let mut seen = HashSet::new();
    let Some(duplicate) = features.find(|feature| !seen.insert(feature.name())) else {
        return Ok(());
    };
    let hint =
        if duplicate.formula().is_none() { "; a column of two words needs no `=`" } else { "" };
    let message = format!("the feature {} is given twice{hint}", quote_text(duplicate.name()));
    Err(Error::new(ErrorKind::Request, message))
}

/// Removes and returns the candidates that match `is_excluded`, with a note that calls each `noun`.
fn exclude_candidates(
    candidates: &mut Vec<CandidateColumn>,
    is_excluded: impl Fn(&CandidateColumn) -> bool,
    noun: &str,
    kind: NoteKind,
    table: &Table,
) -> Vec<Feature> {
    let excluded = candidates.extract_if(.., |candidate| is_excluded(candidate));
    let features: Vec<_> = excluded.map(|candidate| candidate.feature).collect();
    if !features.is_empty() {
        let count = format_count(features.len(), noun);
        let names = quote_list(features.iter().map(Feature::name));
        table.add_note(kind, format!("left out {count}: {names}"));
    }
    features
}

impl CandidateColumn {
    /// Parses the current cell in any supported format. Returns `None` if it has no value.
    fn read_value(&mut self, table: &mut Table, is_named: bool) -> Result<Option<Rational>> {
        if let Some(indicator) = &mut self.indicator {
            return indicator.read_value(table);
        }
        match self.column.read_any_format(table) {
            Ok(value) => Ok(value),
            Err(cell_error) if is_named => Err(self.column.make_error(table, cell_error)),
            Err(cell_error) => self.defer_error(cell_error, table).map(|()| None),
        }
    }

    /// Returns whether the column's numbers are clearly quantities. If not, adds a note.
    fn check_values_are_quantities(&self, table: &Table) -> bool {
        let NumericColumn { index, quotients, in_parentheses, .. } = &self.column;
        let reason = if self.has_hash_prefixed_id {
            "are identifiers such as `#301`"
        } else if 2 * quotients.count >= self.numeric_count {
            "may be pairs or dates, and not quotients"
        } else if in_parentheses.count == self.numeric_count {
            "are all in parentheses, which may not mean negative"
        } else {
            return true;
        };
        let name = quote_text(table.columns.name(*index));
        table.add_note(
            NoteKind::ColumnExcluded,
            format!("left out column {name}, whose values {reason}"),
        );
        false
    }

    /// Stores the first error, to be raised if the column turns out to be numeric.
    fn defer_error(&mut self, cell_error: CellError, table: &Table) -> Result<()> {
        match cell_error {
            CellError::Unreadable(error) => return Err(error),
            CellError::NotANumber if table.starts_with_hash_prefixed_id(self.column.index) => {
                self.has_hash_prefixed_id = true;
                return Ok(());
            }
            CellError::NotANumber => self.text_count += 1,
            _ => self.numeric_count += 1,
        }
        self.first_error.get_or_insert_with(|| self.column.make_error(table, cell_error));
        Ok(())
    }
}
