//! Detects complete rows labelled `Total` or `Mean` by testing their values against the other rows.

use std::collections::BTreeMap;

use redblue_classify::Rational;
use redblue_classify::RowOrigin;
use redblue_classify::parsing::approximate_as_f64;

use super::statistics::{Statistics, SummaryCandidateRow};
use crate::NoteKind;
use crate::message::RowList;
use crate::table::{SummaryKind, Table};

/// A keyword in more rows than this is an ordinary value. It gets no note, and an ambiguous one
/// such as `Max` is not tested.
pub const MAX_ROWS_PER_SUMMARY_KEYWORD: usize = 16;

/// A keyword's kind and, if it is in the label column, its variant index.
pub type SummaryKeyword = (SummaryKind, Option<u32>);

/// A row that contains a summary keyword.
#[derive(Clone, Copy)]
pub struct SummaryCandidate {
    pub row_number: u32,
    pub keyword: SummaryKeyword,
    pub is_in_footer: bool,
}

/// Detects the summary rows of a fully loaded dataset.
pub struct SummaryDetector<'a> {
    pub origins: &'a [RowOrigin],
    /// Row-major.
    pub values: &'a [Rational],
    /// The indices of the numeric features.
    pub numeric_features: Vec<usize>,
    /// For each numeric feature, the statistics of skipped rows, which a spreadsheet's total includes.
    pub skipped_statistics: Vec<Statistics>,
    /// The indices of the numeric label variants that occur in only one row.
    pub unique_numeric_labels: Vec<u32>,
}

impl SummaryDetector<'_> {
    /// Returns the sorted indices of the summary rows. If any row with a keyword fails the test, all
    /// rows with that keyword are data.
    pub fn find_summary_rows(&self, candidates: &[SummaryCandidate], table: &Table) -> Vec<usize> {
        let find_index = |candidate: &SummaryCandidate| {
            self.origins.binary_search_by_key(&candidate.row_number, |row| row.row_number).ok()
        };
        let mut candidates_by_row = BTreeMap::from_iter(
            candidates.iter().filter_map(|candidate| Some((find_index(candidate)?, *candidate))),
        );
        let mut rows_by_keyword = BTreeMap::<SummaryKeyword, Vec<usize>>::new();
        for (&row, candidate) in &candidates_by_row {
            rows_by_keyword.entry(candidate.keyword).or_default().push(row);
        }
        // Each summary row needs at least two data rows.
        rows_by_keyword.retain(|_, rows| 3 * rows.len() <= self.origins.len());
        candidates_by_row.retain(|_, candidate| rows_by_keyword.contains_key(&candidate.keyword));
        let is_summary = self.classify_candidates(&candidates_by_row, table);
        let mut summaries = Vec::new();
        let mut kept_rows = Vec::new();
        for ((kind, _), rows) in rows_by_keyword {
            if rows.iter().all(|row| is_summary[row]) {
                summaries.extend(rows);
            } else if kind != SummaryKind::Other && rows.len() <= MAX_ROWS_PER_SUMMARY_KEYWORD {
                kept_rows.extend(rows);
            }
        }
        let to_row_list = |rows: &mut Vec<usize>| -> RowList {
            rows.sort_unstable();
            rows.iter().map(|&row| self.origins[row].row_number as usize).collect()
        };
        report_summary_rows(&to_row_list(&mut summaries), &to_row_list(&mut kept_rows), table);
        summaries
    }

    /// Returns, for each candidate, whether it summarises the run of rows above it, the rows of its
    /// class, or all rows. A unique numeric label also marks a summary: it is a statistic itself.
    fn classify_candidates(
        &self,
        candidates_by_row: &BTreeMap<usize, SummaryCandidate>,
        table: &Table,
    ) -> BTreeMap<usize, bool> {
        if candidates_by_row.is_empty() {
            return BTreeMap::new();
        }
        let data_rows = (0..self.origins.len()).filter(|row| !candidates_by_row.contains_key(row));
        let overall = self.compute_statistics(data_rows.clone());
        let with_skipped =
            Vec::from_iter(overall.iter().zip(&self.skipped_statistics).map(|(a, b)| a.merge(*b)));
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        data_rows
            .for_each(|row| classes.entry(self.origins[row].variant_index).or_default().push(row));
        let mut start = 0;
        let mut run_statistics = Vec::new();
        let mut statistics_by_class = BTreeMap::new();
        let classify = |(&row, candidate): (&usize, &SummaryCandidate)| {
            if start < row {
                run_statistics = self.compute_statistics(start..row);
            }
            start = row + 1;
            let variant_index = self.origins[row].variant_index;
            let class = classes.get(&variant_index).into_iter().flatten().copied();
            let class_statistics = statistics_by_class
                .entry(variant_index)
                .or_insert_with(|| self.compute_statistics(class));
            let values =
                self.numeric_features.iter().map(|&index| self.get_value(row, index)).collect();
            let (summary_kind, _) = candidate.keyword;
            let candidate_row =
                SummaryCandidateRow { summary_kind, values, is_in_footer: candidate.is_in_footer };
            let is_match = [&run_statistics, &*class_statistics, &overall, &with_skipped]
                .iter()
                .any(|statistics| candidate_row.is_summary_of(statistics));
            let is_match = is_match
                && !table.cannot_be_summary_row(candidate.row_number as usize, summary_kind);
            let has_unique_numeric_label = summary_kind != SummaryKind::Other
                && self.unique_numeric_labels.contains(&variant_index);
            (row, is_match || has_unique_numeric_label)
        };
        candidates_by_row.iter().map(classify).collect()
    }

    fn compute_statistics(&self, rows: impl Iterator<Item = usize> + Clone) -> Vec<Statistics> {
        let column =
            |&index| Statistics::from_values(rows.clone().map(|row| self.get_value(row, index)));
        self.numeric_features.iter().map(column).collect()
    }

    fn get_value(&self, row: usize, index: usize) -> &Rational {
        &self.values[row * (self.values.len() / self.origins.len()) + index]
    }
}

/// The streaming form of [`SummaryDetector`], which tests each row against the rows above it.
pub struct StreamingSummaryDetector {
    /// Column statistics of the rows since the last summary row.
    current_run_statistics: Vec<Statistics>,
    previous_run_statistics: Vec<Statistics>,
    /// Column statistics of all rows before `current_run_statistics`.
    statistics_before_run: Vec<Statistics>,
    /// The keyword kinds that have occurred in a data row, and are therefore ordinary values.
    rejected_kinds: Vec<SummaryKind>,
    skipped_rows: RowList,
}

impl StreamingSummaryDetector {
    pub fn new(column_count: usize) -> Self {
        let [current_run_statistics, previous_run_statistics, statistics_before_run] =
            [(); 3].map(|()| vec![Statistics::EMPTY; column_count]);
        Self {
            current_run_statistics,
            previous_run_statistics,
            statistics_before_run,
            rejected_kinds: Vec::new(),
            skipped_rows: RowList::default(),
        }
    }

    /// Adds a `value` of a data row to the statistics of `column`.
    #[inline]
    pub fn add(&mut self, column: usize, value: &Rational) {
        self.current_run_statistics[column].add(approximate_as_f64(value));
    }

    /// Returns whether the current row, with this keyword and these `values`, is a summary.
    pub fn is_summary(
        &mut self,
        summary_kind: SummaryKind,
        values: Vec<&Rational>,
        table: &Table,
    ) -> bool {
        if self.rejected_kinds.contains(&summary_kind) {
            return false;
        }
        let overall = Vec::from_iter(
            self.statistics_before_run
                .iter()
                .zip(&self.current_run_statistics)
                .map(|(a, b)| a.merge(*b)),
        );
        let run_statistics = if self.current_run_statistics.iter().all(Statistics::is_empty) {
            &self.previous_run_statistics
        } else {
            &self.current_run_statistics
        };
        let candidate_row =
            SummaryCandidateRow { summary_kind, values, is_in_footer: table.is_in_footer() };
        if !(candidate_row.is_summary_of(run_statistics) || candidate_row.is_summary_of(&overall))
            || table.cannot_be_summary_row(table.row_number(), summary_kind)
        {
            self.rejected_kinds.push(summary_kind);
            return false;
        }
        self.previous_run_statistics = run_statistics.clone();
        self.statistics_before_run = overall;
        self.current_run_statistics.fill(Statistics::EMPTY);
        self.skipped_rows.push(table.row_number());
        true
    }

    pub fn report_skipped_rows(&self, table: &Table) {
        report_summary_rows(&self.skipped_rows, &RowList::default(), table);
    }
}

fn report_summary_rows(skipped_rows: &RowList, kept_rows: &RowList, table: &Table) {
    if !skipped_rows.is_empty() {
        table.add_note(
            NoteKind::RowsSkipped,
            format!("left out {skipped_rows} as a total or other summary"),
        );
    }
    if !kept_rows.is_empty() {
        let note = format!(
            "kept {kept_rows} as data: despite a word such as \"Total\" or \"Average\", the numbers do not show a summary"
        );
        table.add_note(NoteKind::Other, note);
    }
}
