//! Infers each column's decimal mark, which decides whether `1,234` is 1.234 or 1234.
//!
//! The evidence is, in order: the column's other numbers; the model and the other numeric columns,
//! if they agree; the convention for the file's separator. All rows count, so the result does not
//! depend on their order. To avoid reading a long file twice, the mark is assumed from the rows seen
//! so far, and each later row is checked against that assumption.
//!
//! An unused column with only cells such as `1,2` may contain codes, so it never decides a mark.
//! In comma-separated text, where any quoted cell may be a list, no unused column does.

use std::cell::Cell;

use redblue_classify::parsing::{
    DecimalSeparator, NumberLiteral, SeparatorEvidence, is_error_value, is_missing_number,
};

use super::missing_values::ColumnMissingValues;
use super::number::{detect_decimal_mark_evidence, is_code_pair, is_number, parse_simple_decimal};
use super::row::Row;
use super::row_filter::RowFilter;
use super::row_reader::RowReader;
use super::{Format, Separator, Table};
use crate::ErrorKind;
use crate::error::Result;
use crate::message::quote_text;

/// The evidence on each column's decimal mark in the rows observed so far.
#[derive(Clone, Debug)]
pub struct DecimalInference {
    evidence: Vec<ColumnEvidence>,
    /// For each column, whether it is parsed as numbers.
    is_used: Vec<Cell<bool>>,
    separator: Separator,
    is_workbook: bool,
    missing: ColumnMissingValues,
    /// The assumptions that a later row could contradict.
    assumptions: Vec<DecimalAssumption>,
    /// Whether no row has had an unambiguous decimal mark.
    lacks_evidence: bool,
    pub has_observed_all_rows: bool,
}

#[derive(Clone, Debug)]
pub struct DecimalAssumption {
    pub column: usize,
    pub decimal_mark: DecimalSeparator,
    /// The first cell that was parsed under this assumption, and its row number.
    pub cell: String,
    pub row: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct ColumnEvidence {
    has_point: bool,
    has_comma: bool,
    /// Whether a decimal mark occurred in a cell that cannot be a pair of codes.
    has_unmistakable_mark: bool,
    /// Whether a number such as `1,234` occurred.
    has_ambiguous_comma: bool,
    /// Whether there is evidence that `1.200` may mean 1200: a three-digit integer, or a workbook's
    /// numeric cell, since the spreadsheet would then have stored 1.2 as a number too.
    suggests_thousands_separator: bool,
    has_text: bool,
    /// The decimal mark in the model's training table.
    training_decimal_mark: Option<DecimalSeparator>,
    /// Whether `training_decimal_mark` decides if the file has no evidence.
    is_training_decimal_mark_decisive: bool,
}

impl DecimalInference {
    pub fn new(
        width: usize,
        separator: Separator,
        is_workbook: bool,
        missing: ColumnMissingValues,
    ) -> Self {
        let evidence = vec![ColumnEvidence::default(); width];
        Self {
            evidence,
            is_used: vec![Cell::new(false); width],
            separator,
            is_workbook,
            missing,
            assumptions: Vec::new(),
            lacks_evidence: true,
            has_observed_all_rows: false,
        }
    }

    /// Adds the evidence in `row`. Returns whether anything changed.
    #[inline]
    pub fn observe(&mut self, row: &impl Row) -> bool {
        let mut has_changed = false;
        for (column, evidence) in
            self.evidence.iter_mut().enumerate().filter(|(_, evidence)| !evidence.has_text)
        {
            let cell = row.cell(column);
            let mut updated = *evidence;
            if !self.is_workbook && is_ambiguous_point_number(cell) {
                continue;
            }
            if self.is_workbook && !row.is_quoted(column) {
                // A numeric workbook cell has no decimal mark, so it cannot decide one for text cells.
                updated.suggests_thousands_separator |= !cell.is_empty();
            } else {
                updated.observe(cell);
            }
            if updated != *evidence && !self.missing.get(column).contains(cell, None) {
                *evidence = updated;
                has_changed = true;
            }
        }
        if has_changed {
            self.lacks_evidence = !self
                .evidence
                .iter()
                .any(|evidence| !evidence.has_text && (evidence.has_point || evidence.has_comma));
        }
        has_changed
    }

    /// Adds evidence found while parsing `column`, from rows that `observe` may not have seen.
    pub fn add_evidence(
        &mut self,
        column: usize,
        decimal_mark: Option<DecimalSeparator>,
        suggests_thousands_separator: bool,
    ) {
        let evidence = &mut self.evidence[column];
        evidence.has_point |= decimal_mark == Some(DecimalSeparator::Point);
        evidence.has_comma |= decimal_mark == Some(DecimalSeparator::Comma);
        evidence.suggests_thousands_separator |= suggests_thousands_separator;
    }

    pub fn set_training_decimal_mark(
        &mut self,
        column: usize,
        training_decimal_mark: Option<DecimalSeparator>,
        is_decisive: bool,
    ) {
        self.evidence[column].training_decimal_mark = training_decimal_mark;
        self.evidence[column].is_training_decimal_mark_decisive = is_decisive;
    }

    /// Returns the decimal mark of `column`, or `None` if it is ambiguous.
    pub fn infer_from_evidence(&self, column: usize) -> Option<DecimalSeparator> {
        let ColumnEvidence { training_decimal_mark, is_training_decimal_mark_decisive, .. } =
            self.evidence[column];
        self.column_decimal_mark(column).or_else(|| {
            match (training_decimal_mark, self.file_decimal_mark()) {
                (Some(training_decimal_mark), Some(file_decimal_mark))
                    if is_training_decimal_mark_decisive =>
                {
                    (training_decimal_mark == file_decimal_mark).then_some(training_decimal_mark)
                }
                (Some(training_decimal_mark), None) => {
                    is_training_decimal_mark_decisive.then_some(training_decimal_mark)
                }
                (_, None) => self.infer_from_convention(column),
                (_, file_decimal_mark) => file_decimal_mark.filter(|_| {
                    self.has_reliable_evidence()
                        || file_decimal_mark == training_decimal_mark
                        || file_decimal_mark == self.infer_from_convention(column)
                }),
            }
        })
    }

    pub fn mark_used(&self, column: usize) {
        self.is_used[column].set(true);
    }

    fn is_csv(&self) -> bool {
        self.separator == Separator::COMMA && !self.is_workbook
    }

    /// Returns the evidence of the numeric columns that may decide another column's decimal mark.
    fn iter_reliable_evidence(&self) -> impl Iterator<Item = &ColumnEvidence> {
        self.evidence.iter().zip(&self.is_used).filter_map(|(evidence, is_used)| {
            let is_reliable = is_used.get() || (evidence.has_unmistakable_mark && !self.is_csv());
            (is_reliable && !evidence.has_text).then_some(evidence)
        })
    }

    fn has_reliable_evidence(&self) -> bool {
        self.iter_reliable_evidence().any(|evidence| evidence.has_point || evidence.has_comma)
    }

    /// Returns whether a reliable column has a decimal comma that cannot separate two codes.
    pub fn has_unmistakable_comma(&self) -> bool {
        self.iter_reliable_evidence()
            .any(|evidence| evidence.has_comma && evidence.has_unmistakable_mark)
    }

    pub fn file_decimal_mark(&self) -> Option<DecimalSeparator> {
        let mut numeric = self.evidence.iter().filter(|evidence| !evidence.has_text);
        get_unanimous_decimal_mark(
            numeric.clone().any(|evidence| evidence.has_point),
            numeric.any(|evidence| evidence.has_comma),
        )
    }

    fn column_decimal_mark(&self, column: usize) -> Option<DecimalSeparator> {
        get_unanimous_decimal_mark(self.evidence[column].has_point, self.evidence[column].has_comma)
    }

    /// Returns the conventional mark, if any. Programs use semicolons where the decimal mark is a comma.
    fn infer_from_convention(&self, column: usize) -> Option<DecimalSeparator> {
        let evidence = self.evidence[column];
        let is_point_conventional = self.is_csv()
            || (self.separator != Separator::SEMICOLON && !evidence.suggests_thousands_separator);
        (is_point_conventional && !evidence.has_ambiguous_comma).then_some(DecimalSeparator::Point)
    }

    pub fn add_assumption(&mut self, assumption: DecimalAssumption) {
        if !self.has_observed_all_rows && self.column_decimal_mark(assumption.column).is_none() {
            self.assumptions.push(assumption);
        }
    }

    /// Returns whether the current row must be observed: it could contradict an assumption, or be the
    /// first evidence in the file, which a later assumption will need.
    #[inline]
    pub fn must_observe_row(&self, rows: &RowReader) -> bool {
        !self.assumptions.is_empty() || (self.lacks_evidence && rows.may_contain_decimal_mark())
    }

    /// Returns a contradicted assumption, if any, and removes those that are confirmed.
    pub fn find_contradicted_assumption(&mut self) -> Option<DecimalAssumption> {
        let mut assumptions = std::mem::take(&mut self.assumptions);
        assumptions.retain(|assumption| !self.evidence[assumption.column].has_text);
        let contradicted = assumptions.iter().find(|assumption| {
            self.infer_from_evidence(assumption.column) != Some(assumption.decimal_mark)
        });
        let contradicted = contradicted.cloned();
        assumptions.retain(|assumption| {
            self.column_decimal_mark(assumption.column) != Some(assumption.decimal_mark)
        });
        self.assumptions = assumptions;
        contradicted
    }

    pub fn clear_assumptions(&mut self) {
        self.assumptions.clear();
    }
}

impl ColumnEvidence {
    #[inline]
    fn observe(&mut self, cell: &str) {
        match detect_decimal_mark_evidence(cell) {
            Some(SeparatorEvidence::Only(decimal_mark)) => {
                self.has_point |= decimal_mark == DecimalSeparator::Point;
                self.has_comma |= decimal_mark == DecimalSeparator::Comma;
                self.has_unmistakable_mark = self.has_unmistakable_mark || !is_code_pair(cell);
            }
            Some(SeparatorEvidence::Ambiguous(cell_decimal_mark)) => {
                self.has_ambiguous_comma |= cell_decimal_mark == DecimalSeparator::Comma
            }
            Some(SeparatorEvidence::None) => {
                self.suggests_thousands_separator |= has_three_digits(cell)
            }
            None => self.has_text |= !is_missing_number(cell) && !is_error_value(cell),
        }
    }
}

/// Returns whether `cell` has the form `12.345`. This is the fast path for cells without evidence.
#[inline]
fn is_ambiguous_point_number(cell: &str) -> bool {
    let unsigned = cell.trim_prefix('-').as_bytes();
    let Some((integer_part, [b'.', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'])) =
        unsigned.split_last_chunk()
    else {
        return false;
    };
    matches!(
        integer_part,
        [b'1'..=b'9'] | [b'1'..=b'9', b'0'..=b'9'] | [b'1'..=b'9', b'0'..=b'9', b'0'..=b'9']
    )
}

/// Returns whether `cell` has exactly three digits.
#[inline]
pub fn has_three_digits(cell: &str) -> bool {
    cell.bytes().filter(u8::is_ascii_digit).count() == 3
}

fn get_unanimous_decimal_mark(has_point: bool, has_comma: bool) -> Option<DecimalSeparator> {
    (has_point != has_comma).then_some(if has_point {
        DecimalSeparator::Point
    } else {
        DecimalSeparator::Comma
    })
}

impl Table {
    /// Converts `text` to this table's decimal mark if it is a simple decimal with the other mark.
    pub fn localize_decimal(&self, text: &str) -> String {
        let is_decimal =
            |decimal_mark: u8| parse_simple_decimal(text, Some(decimal_mark)).is_some();
        let has_comma = NumberLiteral::parse(text).is_some_and(|number| {
            number.evidence == SeparatorEvidence::Only(DecimalSeparator::Comma)
        });
        match self.output_decimal_mark() {
            Some(DecimalSeparator::Comma) if is_decimal(b'.') => text.replace('.', ","),
            Some(DecimalSeparator::Point) if is_decimal(b',') && has_comma => {
                text.replace(',', ".")
            }
            _ => text.into(),
        }
    }

    /// Replaces the decimal point in `number` by this table's decimal mark.
    pub fn localize_decimal_point(&self, number: String) -> String {
        if self.output_decimal_mark() == Some(DecimalSeparator::Comma) {
            number.replace('.', ",")
        } else {
            number
        }
    }

    fn output_decimal_mark(&self) -> Option<DecimalSeparator> {
        let workbook_default = (self.format == Format::Workbook).then_some(DecimalSeparator::Point);
        self.decimal.or(self.decimal_inference.file_decimal_mark()).or(workbook_default)
    }

    /// Infers the decimal mark of `column`, whose current cell is ambiguous. Reads ahead if needed.
    pub(super) fn infer_decimal_mark(&mut self, column: usize) -> Result<Option<DecimalSeparator>> {
        self.decimal_inference.observe(&self.rows);
        if self.rows.is_fully_buffered()
            || self.decimal_inference.infer_from_evidence(column).is_none()
        {
            self.observe_remaining_rows()?;
        }
        self.check_decimal_assumptions()?;
        let inferred = self.decimal_inference.infer_from_evidence(column);
        if let Some(decimal_mark) = inferred {
            let cell = self.cell(column).into();
            self.decimal_inference.add_assumption(DecimalAssumption {
                column,
                decimal_mark,
                cell,
                row: self.row_number(),
            });
        }
        Ok(inferred)
    }

    /// Fails if the whole file contradicts a decimal mark with which rows were already parsed.
    pub(super) fn check_decimal_assumptions(&mut self) -> Result<()> {
        if self.decimal_inference.find_contradicted_assumption().is_some() {
            self.observe_remaining_rows()?;
        }
        if !self.decimal_inference.has_observed_all_rows {
            return Ok(());
        }
        let contradicted = self.decimal_inference.find_contradicted_assumption();
        self.decimal_inference.clear_assumptions();
        let Some(DecimalAssumption { column, decimal_mark, cell, row }) = contradicted else {
            return Ok(());
        };
        self.needs_reread = true;
        let message = format!(
            "{} was read with a decimal {}, which later rows contradict",
            quote_text(&cell),
            decimal_mark.name()
        );
        Err(self.make_error_at(row, self.columns.name(column), ErrorKind::UnsureMark, message))
    }

    fn observe_remaining_rows(&mut self) -> Result<()> {
        let Table { rows, decimal_inference, row_filter, schema, .. } = self;
        if !decimal_inference.has_observed_all_rows {
            rows.visit_remaining_rows(|row| {
                // The footer may not be known yet, so also ignore rows without numbers.
                let is_non_data =
                    |filter: &RowFilter| filter.classify_row(row, row.number, schema).is_some();
                if row.cells().any(is_number) && !row_filter.as_ref().is_some_and(is_non_data) {
                    decimal_inference.observe(row);
                }
            })?;
            decimal_inference.has_observed_all_rows = true;
        }
        Ok(())
    }
}
