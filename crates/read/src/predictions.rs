//! Streaming prediction: applies a model to each row as it is read.

use std::fmt;
use std::io::{self, Write};
use std::iter::repeat_n;

use redblue_classify::preprocessing::FeatureTransform;
use redblue_classify::{Colour, Model, Rational, Rule};

use crate::dataset::{
    IndicatorColumn, Request, StreamingSummaryDetector, UndefinedFeatureCounts,
    get_model_label_selection, model_columns,
};
use crate::error::{Error, Result, convert_classifier_error};
use crate::message::{format_count, round_significant};
use crate::table::{CsvWriter, Input, NumericColumn, Table};
use crate::{ErrorKind, Note, NoteKind};

/// A model's prediction for each row of data, from [`Reader::predict`](crate::Reader::predict).
///
/// The iterator buffers only the rows near the current one, except that a workbook is loaded
/// entirely. It ends after the first error.
///
/// ```
/// use redblue_read::classify::{Colour, Problem, Shape};
/// use redblue_read::{Columns, Reader};
///
/// let table = |text: &'static str| Reader::from_stream("doses", text.as_bytes());
/// let (data, _) = table("dose,ill\n1,no\n5,yes\n").dataset(&Columns::new("ill"))?;
/// let model = data.fit(&Problem::new(Shape::Halfspace))?.into_model();
///
/// let rows = table("dose\n9\nNA\n").predict(&model)?.collect::<Result<Vec<_>, _>>()?;
/// assert_eq!((rows[0].row, rows[0].colour), (2, Some(Colour::Blue)));
/// assert_eq!(rows[1].colour, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Predictions<'a> {
    model: &'a Model,
    table: Table,
    transform: FeatureTransform,
    /// Each column is paired with its index in `transform.sources()`.
    numeric_columns: Vec<(usize, NumericColumn)>,
    indicator_columns: Vec<(usize, IndicatorColumn)>,
    summary_detector: StreamingSummaryDetector,
    /// The current row's value for each source.
    values: Vec<Rational>,
    /// The current row's feature values. `None` if no feature is derived.
    derived_values: Option<Vec<Rational>>,
    undefined_counts: UndefinedFeatureCounts,
    incomplete_row_count: usize,
    has_ended: bool,
}

/// A model's prediction for one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prediction {
    /// The row's number, as a spreadsheet shows it.
    pub row: usize,
    /// `None` if a required value is missing or a derived feature is undefined in this row.
    pub colour: Option<Colour>,
}

impl<'a> Predictions<'a> {
    pub(crate) fn open(input: &mut Input, model: &'a Model) -> Result<Predictions<'a>> {
        let columns = get_model_label_selection(model);
        let request = Request::for_model(&columns, model, input);
        let table = Table::open(input, &request.hints_without_label())?;
        let mut numeric_columns = Vec::new();
        let mut indicator_columns = Vec::new();
        let transform = FeatureTransform::new(model.features().to_vec());
        let source_columns =
            model_columns::find_source_columns(&table, &transform, model, &request)?;
        for (index, (column, feature)) in
            source_columns.into_iter().zip(transform.sources()).enumerate()
        {
            match IndicatorColumn::from_feature(feature, column, &table, &request) {
                Some(indicator) => indicator_columns.push((index, indicator)),
                None => numeric_columns.push((
                    index,
                    NumericColumn::with_training_number_format(
                        &table,
                        column,
                        feature.number_format(),
                    )
                    .with_sentinel_detector(model.create_sentinel_detector(index)),
                )),
            }
        }
        numeric_columns.iter().try_for_each(|(_, column)| column.validate_sample(&table))?;
        Ok(Predictions {
            model,
            table,
            summary_detector: StreamingSummaryDetector::new(numeric_columns.len()),
            numeric_columns,
            indicator_columns,
            values: vec![Rational::ZERO; transform.sources().len()],
            derived_values: (!transform.is_identity()).then(Vec::new),
            undefined_counts: UndefinedFeatureCounts::default(),
            transform,
            incomplete_row_count: 0,
            has_ended: false,
        })
    }

    /// Returns the notes recorded so far. Some are added only after the last row.
    pub fn notes(&self) -> Vec<Note> {
        self.table.notes.to_vec()
    }

    /// Writes the remaining rows to `out` as CSV, with a new column `predicted` and, if `scores` is
    /// true, one with the [`score`](Model::score). Cells are escaped as by [`CsvWriter`], with control
    /// characters escaped if `escape` is true.
    ///
    /// # Errors
    ///
    /// Returns the error of the first invalid row, or [`ErrorKind::Write`] if writing fails.
    pub fn write_csv(&mut self, out: &mut dyn Write, scores: bool, escape: bool) -> Result<()> {
        let to_write_error = |error: io::Error| Error::new(ErrorKind::Write(error.kind()), error);
        let new_columns: &[&str] = if scores { &["predicted", "score"] } else { &["predicted"] };
        let class_names = [Colour::Red, Colour::Blue]
            .map(|colour| self.table.localize_decimal(&self.model.label().name(colour)));
        let width = self.table.columns.len();
        let mut writer = CsvWriter::new(out, self.table.separator(), escape);
        self.write_header(new_columns, &mut writer).map_err(to_write_error)?;
        while let Some(Prediction { colour, .. }) = self.advance()? {
            for _ in 0..self.table.preceding_empty_row_count() {
                writer
                    .write_row(repeat_n("", width + new_columns.len()))
                    .map_err(to_write_error)?;
            }
            let score =
                if scores && colour.is_some() { self.format_score()? } else { String::new() };
            let new_cells = [colour.map_or("", |colour| &class_names[colour]), &score];
            let cells = (0..width).map(|column| self.table.cell(column));
            writer
                .write_row(cells.chain(new_cells.into_iter().take(new_columns.len())))
                .map_err(to_write_error)?;
        }
        Ok(())
    }

    fn write_header(&self, new_columns: &[&str], writer: &mut CsvWriter) -> io::Result<()> {
        let Some(header) = &self.table.columns.header else { return Ok(()) };
        for name in
            new_columns.iter().filter(|&new_name| header.iter().any(|name| name == new_name))
        {
            let note = format!("the file has a column `{name}`; the new one is the last");
            self.table.add_note(NoteKind::Other, note);
        }
        writer.write_row(header.iter().map(String::as_str).chain(new_columns.iter().copied()))
    }

    /// Formats the current row's score with 12 significant digits, which hides rounding error.
    fn format_score(&self) -> Result<String> {
        let score = round_significant(
            self.model.score(self.features()).map_err(convert_classifier_error)?,
            12,
        );
        let is_fixed_point = (1e-5..1e12).contains(&score.abs());
        let text = if is_fixed_point { score.to_string() } else { format!("{score:e}") };
        Ok(self.table.localize_decimal_point(text))
    }

    #[inline]
    fn advance(&mut self) -> Result<Option<Prediction>> {
        let mut is_complete = loop {
            if !self.table.advance()? {
                self.add_final_notes();
                return Ok(None);
            }
            if let Some(is_complete) = self.read_numeric_columns()? {
                break is_complete;
            }
        };
        for (index, column) in &mut self.indicator_columns {
            let value = column.read_value(&self.table)?;
            is_complete &= value.is_some();
            self.values[*index] = value.unwrap_or_default();
        }
        self.incomplete_row_count += usize::from(!is_complete);
        if let Some(derived_values) = self.derived_values.as_mut().filter(|_| is_complete) {
            derived_values.clear();
            is_complete =
                self.undefined_counts.push_row(&self.transform, &self.values, derived_values);
        }
        let colour = is_complete.then(|| self.model.predict(self.features())).transpose();
        Ok(Some(Prediction {
            row: self.table.row_number(),
            colour: colour.map_err(convert_classifier_error)?,
        }))
    }

    #[inline]
    fn features(&self) -> &[Rational] {
        self.derived_values.as_ref().unwrap_or(&self.values)
    }

    /// Reads the numeric columns. Returns whether all values are present, or `None` for a summary row.
    #[inline]
    fn read_numeric_columns(&mut self) -> Result<Option<bool>> {
        // Discard the ARFF row weight, which would otherwise stay in the queue.
        self.table.declarations.take_weight(self.table.row_number());
        let mut is_present = [false; 2 * Rule::MAX_FEATURES];
        for ((index, column), is_present) in self.numeric_columns.iter_mut().zip(&mut is_present) {
            if let Some(value) = column.read_value(&mut self.table)? {
                self.values[*index] = value;
                *is_present = true;
            }
            column.validate_rows_so_far()?;
        }
        let values = self.numeric_columns.iter().map(|(index, _)| &self.values[*index]);
        let is_complete = !is_present[..self.numeric_columns.len()].contains(&false);
        if let Some(summary_kind) = self.table.summary_kind().filter(|_| is_complete)
            && self.summary_detector.is_summary(summary_kind, values.clone().collect(), &self.table)
        {
            return Ok(None);
        }
        for (column, value) in values.enumerate().filter(|&(column, _)| is_present[column]) {
            self.summary_detector.add(column, value);
        }
        Ok(Some(is_complete))
    }

    fn add_final_notes(&self) {
        self.summary_detector.report_skipped_rows(&self.table);
        self.numeric_columns
            .iter()
            .for_each(|(_, column)| column.report_ambiguous_formats(&self.table));
        self.indicator_columns
            .iter()
            .for_each(|(_, column)| column.report_level_matches(&self.table));
        if self.incomplete_row_count > 0 {
            let rows = format_count(self.incomplete_row_count, "row");
            let note = format!("left the prediction empty in {rows} with a missing value");
            self.table.add_note(NoteKind::Other, note);
        }
        if let Some(description) = self.undefined_counts.describe(&self.transform) {
            self.table
                .add_note(NoteKind::Other, format!("left the prediction empty in {description}"));
        }
    }
}

impl Iterator for Predictions<'_> {
    type Item = Result<Prediction>;

    fn next(&mut self) -> Option<Result<Prediction>> {
        let next = (!self.has_ended).then(|| self.advance().transpose())?;
        self.has_ended = !matches!(next, Some(Ok(_)));
        Some(next?.map_err(|error| error.with_notes(self.notes())))
    }
}

impl fmt::Debug for Predictions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Predictions").field("row", &self.table.row_number()).finish_non_exhaustive()
    }
}
