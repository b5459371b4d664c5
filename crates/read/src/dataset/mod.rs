//! Reads the labelled rows of a table into a [`Dataset`].
//!
//! Column types and the blue label can depend on every row. So a single pass stores each row's
//! values and label variant, and these decisions are made afterwards.

mod classes;
mod column_selection;
mod derived;
mod feature_names;
mod features;
mod groups;
mod indicator;
mod labels;
pub mod model_columns;
mod repeated_subjects;
mod request;
mod statistics;
mod stray_labels;
mod summary_rows;
mod weights;

use std::cmp::Reverse;
use std::iter::repeat_n;

use itertools::Itertools;
use redblue_classify::RowOrigin;
use redblue_classify::parsing::ParseOptions;
use redblue_classify::{Dataset, Feature, Rational, Sign};

use crate::error::{Error, Result, convert_classifier_error};
use crate::message::{format_count, quote_list, quote_text};
use crate::table::{Input, NumericColumn, SummaryKind, Table};
use crate::{ErrorKind, NoteKind};
use classes::Classes;
pub use derived::UndefinedFeatureCounts;
pub use feature_names::Header;
use features::{FeatureMatrix, FeatureReader};
use groups::GroupColumn;
pub use indicator::IndicatorColumn;
use labels::{LabelColumn, LabelRole};
use repeated_subjects::RepeatedSubjectDetector;
pub use request::{Request, get_model_label_selection};
pub use summary_rows::StreamingSummaryDetector;
use summary_rows::{MAX_ROWS_PER_SUMMARY_KEYWORD, SummaryCandidate, SummaryKeyword};

/// The maximum number of columns listed in the note on missing values.
const MAX_LISTED_COLUMNS: usize = 10;

/// Returns whether a feature with these `values` is constant, so that [`Purpose::Select`] drops it.
/// Pass only the values that are present, from the rows with a nonzero weight.
///
/// [`Purpose::Select`]: crate::Purpose::Select
pub fn is_constant(values: impl IntoIterator<Item: PartialEq>) -> bool {
    values.into_iter().all_equal()
}

/// Reads `input`, and reads it again if a decimal mark inferred from the sample was wrong.
pub fn read_dataset(input: &mut Input, request: &Request) -> Result<(Dataset, Header)> {
    let hints = request.hints();
    let mut table = Table::open(input, &hints)?;
    let data = match read_rows(&mut table, input, request) {
        Ok(data) => data,
        Err(error) => {
            table = table.reopen_for_retry(input, &hints).ok_or(error)??;
            read_rows(&mut table, input, request)?
        }
    };
    Ok((
        data,
        Header { names: table.columns, constant_features: table.constant_features.into_inner() },
    ))
}

fn read_rows(table: &mut Table, input: &Input, request: &Request) -> Result<Dataset> {
    let label = model_columns::find_label_column(table, request)?;
    let find_column =
        |name: &Option<String>| name.as_ref().map(|name| table.find_column(name)).transpose();
    let weight = weights::find_weight_column(table, request, label)?;
    let group = find_column(&request.columns.group)?;
    if weight == Some(label) || group.is_some_and(|group| group == label || Some(group) == weight) {
        let message = "the label, the weight and the group must not be the same column";
        return Err(Error::new(ErrorKind::Request, message));
    }
    let is_available = |&column: &usize| ![Some(label), weight, group].contains(&Some(column));
    let detects_subjects = request.columns.is_for_folds && !request.columns.no_group;
    let mut builder = DatasetBuilder {
        labels: LabelColumn::new(label, request.columns, table)?,
        weight: weight.map(|index| NumericColumn::new(table, index)),
        groups: group.map(GroupColumn::new),
        subject_detector: detects_subjects.then(|| {
            RepeatedSubjectDetector::new((0..table.columns.len()).filter(is_available), group)
        }),
        rows: Vec::new(),
        row_groups: Vec::new(),
        weights: Vec::new(),
        uses_arff_weights: !request.ignores_weights,
        summary_candidates: Vec::new(),
        skipped_count: 0,
        non_feature_missing_counts: [0; 3],
        zero_weight_count: 0,
    };
    let mut features = FeatureReader::new(table, request, is_available)?;
    let estimated_row_count = table.estimate_row_count(input);
    features.reserve(estimated_row_count);
    let _ = builder.rows.try_reserve(estimated_row_count);
    while table.advance()? {
        builder.read_row(&mut features, table)?;
    }
    builder.finish(features, table, request)
}

struct DatasetBuilder {
    labels: LabelColumn,
    weight: Option<NumericColumn>,
    groups: Option<GroupColumn>,
    subject_detector: Option<RepeatedSubjectDetector>,
    rows: Vec<RowOrigin>,
    /// Each row's group variant. Empty without a group column.
    row_groups: Vec<u32>,
    /// Ends at the last row that has a weight.
    weights: Vec<Rational>,
    /// Whether to apply the row weights of an ARFF file.
    uses_arff_weights: bool,
    summary_candidates: Vec<SummaryCandidate>,
    skipped_count: usize,
    /// The number of skipped rows with a missing label, weight and group, in this order.
    non_feature_missing_counts: [usize; 3],
    zero_weight_count: usize,
}

impl DatasetBuilder {
    /// Parses every feature even in a skipped row, so that invalid cells are always reported.
    #[inline(always)]
    fn read_row(&mut self, features: &mut FeatureReader, table: &mut Table) -> Result<()> {
        let (variant_index, role) = self.labels.read_variant(table);
        let weight = self.read_weight(table)?;
        let group = self.groups.as_mut().map(|groups| groups.read_variant(table));
        features.read_row(table)?;
        match (role, weight) {
            (LabelRole::Excluded | LabelRole::Summary, _) => features.discard_last_row(false),
            (_, Some(Some(weight))) if weight.is_zero() => {
                self.zero_weight_count += 1;
                features.discard_last_row(false);
            }
            (LabelRole::Used, weight @ (None | Some(Some(_)))) if group != Some(None) => {
                if let Some(Some(group)) = group {
                    self.row_groups.push(group);
                }
                if let Some(detector) = &mut self.subject_detector {
                    detector.observe_row(table);
                }
                self.push_row(variant_index, weight.flatten(), table)
            }
            (_, weight) => {
                self.skipped_count += 1;
                self.non_feature_missing_counts[0] += usize::from(role == LabelRole::Missing);
                self.non_feature_missing_counts[1] += usize::from(matches!(weight, Some(None)));
                self.non_feature_missing_counts[2] += usize::from(group == Some(None));
                features.discard_last_row(true);
            }
        }
        Ok(())
    }

    /// Returns `None` if the row is unweighted, and `Some(None)` if its weight cell is missing.
    #[inline]
    fn read_weight(&mut self, table: &mut Table) -> Result<Option<Option<Rational>>> {
        let column_weight =
            self.weight.as_mut().map(|column| read_weight(column, table)).transpose()?;
        let row_weight = table.declarations.take_weight(table.row_number());
        Ok(match row_weight.filter(|_| self.uses_arff_weights) {
            Some(factor) => {
                Some(column_weight.unwrap_or(Some(Rational::ONE)).map(|weight| weight * factor))
            }
            None => column_weight,
        })
    }

    #[inline(always)]
    fn push_row(&mut self, variant_index: u32, weight: Option<Rational>, table: &Table) {
        if let Some(weight) = weight {
            self.weights.resize(self.rows.len(), Rational::ONE);
            self.weights.push(weight);
        }
        let row_number = table.row_number() as u32;
        let label = &self.labels.variants[variant_index as usize];
        self.rows.push(RowOrigin { row_number, variant_index });
        let keyword = match label.summary_kind {
            Some(SummaryKind::Other) if label.row_count > MAX_ROWS_PER_SUMMARY_KEYWORD => None,
            Some(kind) => Some((kind, Some(variant_index))),
            None => table.summary_kind().map(|kind| (kind, None)),
        };
        if let Some(keyword) = keyword {
            self.summary_candidates.push(SummaryCandidate {
                row_number,
                keyword,
                is_in_footer: table.is_in_footer(),
            });
        }
    }

    fn finish(
        mut self,
        features: FeatureReader,
        table: &Table,
        request: &Request,
    ) -> Result<Dataset> {
        if self.labels.variants.is_empty() {
            return Err(table.make_error(ErrorKind::NoRows, "the table has a header, but no rows"));
        }
        self.labels.check_missing_labels(table)?;
        self.weight.iter().for_each(|column| column.report_ambiguous_formats(table));
        let mut matrix = features.finish(table, request)?;
        self.retain_rows(&matrix.is_complete);
        self.skipped_count += matrix.is_complete.len() - self.rows.len();
        self.report_skipped_rows(&matrix, table);
        if self.rows.is_empty() && !matrix.is_complete.is_empty() {
            let names = quote_list(matrix.features.iter().map(Feature::column));
            return Err(table
                .make_error(ErrorKind::NoRows, format!("no row has a value for all of {names}")));
        }
        self.remove_summary_rows(&mut matrix, table)?;
        let has_features = derived::derive_features(&mut matrix, &self.rows, table, request)?;
        self.skipped_count += has_features.iter().filter(|&&is_defined| !is_defined).count();
        self.retain_rows(&has_features);
        let subject_detector = self.subject_detector.take();
        let data = self.into_dataset(matrix, table, request)?;
        if let Some(detector) = subject_detector {
            detector.check_independence(&data, table)?;
        }
        Ok(if request.is_training() { data.with_inferred_red_class() } else { data })
    }

    fn retain_rows(&mut self, is_kept: &[bool]) {
        retain_by_mask(&mut self.rows, is_kept);
        retain_by_mask(&mut self.weights, is_kept);
        retain_by_mask(&mut self.row_groups, is_kept);
    }

    fn report_skipped_rows(&self, matrix: &FeatureMatrix, table: &Table) {
        if self.zero_weight_count > 0 {
            let note =
                format!("left out {} of weight zero", format_count(self.zero_weight_count, "row"));
            table.add_note(NoteKind::Other, note);
        }
        let non_feature_columns = [
            Some(self.labels.column),
            self.weight.as_ref().map(|column| column.index),
            self.groups.as_ref().map(|groups| groups.column),
        ];
        let non_feature_columns = non_feature_columns
            .into_iter()
            .zip(self.non_feature_missing_counts)
            .filter_map(|(column, rows)| Some((column?, rows)));
        let features = matrix.columns.iter().copied().zip(matrix.missing_counts.iter().copied());
        let mut missing_counts =
            Vec::from_iter(non_feature_columns.chain(features).filter(|&(_, rows)| rows > 0));
        missing_counts.sort_by_key(|&(column, rows)| (Reverse(rows), column));
        missing_counts.dedup_by_key(|&mut (column, _)| column);
        let format_entry =
            |&(column, rows): &_| format!("{rows} in {}", quote_text(table.columns.name(column)));
        let mut entries =
            Vec::from_iter(missing_counts.iter().take(MAX_LISTED_COLUMNS).map(format_entry));
        if missing_counts.len() > MAX_LISTED_COLUMNS {
            entries.push(format!("and some in {} more", missing_counts.len() - MAX_LISTED_COLUMNS));
        }
        if self.skipped_count > 0 {
            let rows = format_count(self.skipped_count, "row");
            let entries = entries.join(", ");
            table.add_note(
                NoteKind::Other,
                format!("skipped {rows} with missing values: {entries}"),
            );
        }
    }

    fn remove_summary_rows(&mut self, matrix: &mut FeatureMatrix, table: &Table) -> Result<()> {
        let is_class = |&(kind, variant_index): &SummaryKeyword| {
            let row_count =
                variant_index.map_or(0, |index| self.labels.variants[index as usize].row_count);
            kind == SummaryKind::Other && row_count > MAX_ROWS_PER_SUMMARY_KEYWORD
        };
        self.summary_candidates.retain(|candidate| !is_class(&candidate.keyword));
        let width = matrix.features.len();
        let numeric_features =
            Vec::from_iter((0..width).filter(|&index| matrix.features[index].one().is_none()));
        let detector = summary_rows::SummaryDetector {
            origins: &self.rows,
            values: &matrix.values,
            skipped_statistics: numeric_features
                .iter()
                .map(|&index| matrix.skipped_statistics[index])
                .collect(),
            numeric_features,
            unique_numeric_labels: self.labels.find_unique_numeric_labels(),
        };
        let summaries = detector.find_summary_rows(&self.summary_candidates, table);
        let is_in_summary = |error: &Error| {
            let number = |&row: &usize| Some(self.rows[row].row_number as usize);
            summaries.binary_search_by_key(&error.row(), number).is_ok()
        };
        if let Some(error) = matrix.deferred_errors.drain(..).find(|error| !is_in_summary(error)) {
            return Err(error);
        }
        if !summaries.is_empty() {
            let mut is_data = vec![true; self.rows.len()];
            for row in summaries {
                is_data[row] = false;
                self.labels.remove_summary_row(self.rows[row].variant_index);
            }
            let mut cells = is_data.iter().flat_map(|&is_data| repeat_n(is_data, width));
            matrix.values.retain(|_| cells.next() == Some(true));
            self.retain_rows(&is_data);
        }
        Ok(())
    }

    fn into_dataset(
        self,
        matrix: FeatureMatrix,
        table: &Table,
        request: &Request,
    ) -> Result<Dataset> {
        let DatasetBuilder {
            labels, weight, groups, rows, weights, row_groups, skipped_count, ..
        } = self;
        let Classes { label, variants } = Classes::new(&labels, &rows, table, request)?;
        let parse_options = ParseOptions {
            headerless_column_count: table.columns.header.is_none().then(|| table.columns.len()),
            has_exact_names: table
                .columns
                .has_name_variants(matrix.columns.into_iter().chain([labels.column])),
            missing_tokens: table.declared_missing(),
            column_missing_tokens: table.list_column_missing_tokens(),
            keeps_sentinels: table.keeps_sentinels,
        };
        // ARFF row weights have no column name.
        let weight_column = weight.map(|column| table.columns.name(column.index));
        let weight_column = weight_column.or((!weights.is_empty()).then_some(""));
        let colours = rows.iter().map(|row| variants[row.variant_index as usize].0).collect();
        let numbers = redblue_classify::Table::from_parts(matrix.values, colours, weights);
        let data = Dataset::from_parts(numbers, matrix.features, label, rows, variants);
        let data = data
            .map_err(convert_classifier_error)?
            .with_skipped(skipped_count)
            .with_parse_options(parse_options);
        let data = data.with_default_blue(labels.blue.is_empty() && labels.red.is_empty());
        let data = weight_column.into_iter().fold(data, Dataset::with_weight_column);
        let data = weights::apply_model_weight_type(data, table, request)?;
        groups.iter().try_fold(data, |data, groups| groups.assign_groups(data, &row_groups, table))
    }
}

fn read_weight(column: &mut NumericColumn, table: &mut Table) -> Result<Option<Rational>> {
    match column.read_value(table)? {
        Some(weight) if weight.sign() == Sign::Negative => Err(table.make_cell_error(
            column.index,
            ErrorKind::Value,
            "is negative; a weight must be zero or more",
        )),
        weight => Ok(weight),
    }
}

/// Retains the `items` whose entry in `mask` is true. An empty `mask` retains all.
fn retain_by_mask<T>(items: &mut Vec<T>, mask: &[bool]) {
    if mask.contains(&false) {
        let mut mask = mask.iter();
        items.retain(|_| mask.next() == Some(&true));
    }
}
