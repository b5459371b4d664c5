//! Infers a table's format and builds a [`Table`] positioned before its first data row.

mod filter_setup;
mod header_names;

use std::io::Cursor;

use redblue_classify::parsing::{DecimalSeparator, case_fold};

use super::arff::{ArffConverter, ArffDeclarations};
use super::column_names::ColumnNames;
use super::decimal_inference::DecimalInference;
use super::decoder::TextDecoder;
use super::header::detection::find_table_start;
use super::header::preamble::skip_long_preamble;
use super::hints::{ExpectedNames, Hints};
use super::missing_values::{ColumnMissingValues, MissingValues};
use super::row::{OwnedRow, Row, compute_trimmed_width, is_blank};
use super::row_reader::RowReader;
use super::schema::InferredSchema;
use super::separator_sniffing::sniff_separator;
use super::source::FileContent;
use super::tokenizer::Quoting;
use super::{
    Format, Input, Quotes, Separator, Table, arff, header, limits, quotes, source, workbook,
};
use crate::ErrorKind;
use crate::error::{Error, Result};
use filter_setup::collect_header_rows;
use header_names::compute_width;

/// The rows from the start of the file up to and including the header.
struct Preamble {
    title_rows: Vec<OwnedRow>,
    /// The number of rows of a long preamble that were skipped and are not in `title_rows`.
    skipped_title_count: usize,
    header: Option<OwnedRow>,
    /// The raw text of the header, if a quoted cell in it contains a line break.
    multiline_header: Option<String>,
}

struct TableBuilder<'a> {
    input: &'a Input,
    hints: &'a Hints<'a>,
    expected_names: ExpectedNames,
    format: Format,
    rows: RowReader,
    declarations: ArffDeclarations,
    percent_columns: Vec<usize>,
}

pub fn build_table(source: FileContent, input: &Input, hints: &Hints) -> Result<Table> {
    let mut builder = TableBuilder::new(source, input, hints)?;
    if builder.format == Format::Text {
        builder = builder.detect_text_format()?;
    }
    let preamble = builder.read_preamble()?;
    builder.finish(preamble)
}

impl<'a> TableBuilder<'a> {
    fn new(source: FileContent, input: &'a Input, hints: &'a Hints) -> Result<TableBuilder<'a>> {
        let expected_names = ExpectedNames::new(hints);
        let (decoder, format, percent_columns) = match source {
            FileContent::Text(_) if input.sheet.is_some() => {
                let message = format!("{} is not a workbook, so it has no sheets", input.name);
                return Err(Error::new(ErrorKind::NotAWorkbook, message));
            }
            FileContent::Text(bytes) => {
                let encoding = input.encoding.map(|encoding| encoding.0);
                (TextDecoder::new(bytes, encoding, input.notes.clone()), Format::Text, Vec::new())
            }
            FileContent::Workbook(bytes) => {
                let (csv, percent_columns) = workbook::to_csv(bytes, input, &expected_names)
                    .map_err(|error| input.make_read_error(&*error))?;
                (TextDecoder::from_utf8(Cursor::new(csv)), Format::Workbook, percent_columns)
            }
        };
        let mut rows = RowReader::new(input.name.clone(), decoder, Separator::COMMA);
        rows.buffer_sample_rows()?;
        Ok(TableBuilder {
            input,
            hints,
            expected_names,
            format,
            rows,
            declarations: ArffDeclarations::default(),
            percent_columns,
        })
    }

    /// Rejects binary data, markup and JSON, switches to the ARFF converter if needed, and detects the quoting.
    fn detect_text_format(mut self) -> Result<TableBuilder<'a>> {
        let input = self.input;
        let rows = &mut self.rows;
        if let Some(error) =
            source::detect_unsupported_text(rows.unread(), rows.is_fully_buffered())
        {
            return Err(input.make_read_error(&error));
        }
        while arff::is_arff(rows.unread()).is_none()
            && !rows.is_fully_buffered()
            && rows.unread().len() < limits::MAX_ROW_BYTES
        {
            rows.read_at_least(rows.unread().len() + 1)?;
        }
        // With these options, the user reads an ARFF file's data section as plain CSV.
        let ignores_declarations = input.skip.is_some() || input.header == Some(false);
        if arff::is_arff(rows.unread()) == Some(true) && !ignores_declarations {
            let (unread, decoder) = self.rows.into_text();
            let declarations = ArffDeclarations::for_arff();
            let missing = MissingValues::for_any_column(input, Some(DecimalSeparator::Point));
            let converter = ArffConverter::new(unread, decoder, missing, declarations.clone());
            let decoder = TextDecoder::from_utf8(converter);
            let rows = RowReader::new(input.name.clone(), decoder, Separator::COMMA);
            return Ok(TableBuilder { rows, format: Format::Arff, declarations, ..self });
        }
        if quotes::uses_single_quotes(rows.unread()) {
            rows.set_quoting(Quoting::SINGLE);
        } else if input.quotes == Quotes::Stray {
            rows.set_quoting(Quoting::STRAY);
        }
        Ok(self)
    }

    /// Determines the separator, and advances past the titles and the header.
    fn read_preamble(&mut self) -> Result<Preamble> {
        let skipped_title_count = self.skip_leading_rows_and_set_separator()?;
        let rows = &mut self.rows;
        let mut title_rows = rows.peek_sample(rows.separator);
        if title_rows.is_empty() {
            // The sample is also empty if the first row is malformed, so raise that error first.
            while rows.advance()? && rows.cells().all(is_blank) {}
            return Err(Error::new(ErrorKind::NoRows, "the file is empty, with no table")
                .with_context(&rows.name));
        }
        let (start, has_header) = match self.format {
            Format::Arff => (0, true),
            _ => {
                find_table_start(&title_rows, &self.expected_names, self.input).map_err(|row| {
                    rows.make_row_error(
                        row,
                        ErrorKind::UnsureHeader,
                        "this may be a header or data",
                    )
                })?
            }
        };
        let first = title_rows.split_off(start).swap_remove(0);
        while rows.number < first.number - usize::from(!has_header) && rows.advance()? {}
        let multiline_header = (has_header && rows.spans_lines()).then(|| rows.raw().into());
        Ok(Preamble {
            title_rows,
            skipped_title_count,
            header: has_header.then_some(first),
            multiline_header,
        })
    }

    /// Skips `input.skip` rows and any long preamble, and sets the separator. Returns the preamble's row count.
    fn skip_leading_rows_and_set_separator(&mut self) -> Result<usize> {
        let TableBuilder { input, rows, expected_names, .. } = self;
        let is_text = self.format == Format::Text;
        let declared_separator = Separator::from_sep_line(rows.unread()).filter(|_| is_text);
        let known_separator =
            if is_text { input.separator.or(declared_separator) } else { Some(Separator::COMMA) };
        rows.separator = input.separator.filter(|_| is_text).unwrap_or(Separator::COMMA);
        let skip_count = input.skip.unwrap_or(0).max(declared_separator.is_some().into());
        while rows.number < skip_count && rows.advance()? {}
        rows.buffer_sample_rows()?;
        let infers_header = input.header.is_none() && self.format != Format::Arff;
        let skipped_count =
            if infers_header { skip_long_preamble(rows, expected_names)? } else { 0 };
        rows.separator = known_separator.unwrap_or_else(|| sniff_separator(rows, expected_names));
        Ok(skipped_count)
    }

    /// Infers the schema from the sample rows, and then the column names.
    fn finish(mut self, mut preamble: Preamble) -> Result<Table> {
        let decimal =
            self.input.decimal.or((self.format == Format::Arff).then_some(DecimalSeparator::Point));
        let missing = MissingValues::for_any_column(self.input, decimal);
        self.rows.buffer_sample_rows()?;
        let mut sample = self.rows.peek_sample(self.rows.separator);
        let schema = InferredSchema::from_sample(&sample, &self.hints.labels, missing);
        self.check_header_quotes(&preamble, &schema)?;

        let unit_rows = self.take_unit_rows(&preamble, &mut sample, &schema)?;
        let header_rows = collect_header_rows(&preamble, &unit_rows, &schema);
        let mut names = self.build_column_names(&mut preamble, &unit_rows, &schema);
        self.report_preamble(&preamble, &schema);
        let row_filter = self.build_row_filter(header_rows, names.as_deref(), &schema)?;
        if let Some(filter) = &row_filter {
            sample.retain(|row| filter.classify_row(row, row.number, &schema).is_none());
        }
        if let (Some(names), Some(header)) = (&mut names, &preamble.header) {
            self.align_short_header(names, header.number, &sample)?;
        }

        let width = compute_width(names.as_deref(), &sample);
        names.iter_mut().for_each(|names| names.resize(width, String::new()));
        let min_width = names.as_deref().map_or(width, compute_trimmed_width);
        let columns = ColumnNames::new(names, width, self.format == Format::Arff);
        let missing = ColumnMissingValues::new(self.input, &columns, decimal)?;
        let model_options = self.input.model_options.as_ref();
        Ok(Table {
            min_width,
            columns,
            keeps_sentinels: self.input.keep_sentinels
                || model_options.is_some_and(|options| options.keeps_sentinels),
            has_model: model_options.is_some(),
            notes: self.input.notes.clone(),
            constant_features: Default::default(),
            decimal_inference: self.observe_decimal_marks(&sample, width, &missing),
            rejects_unbalanced_quotes: self.rejects_unbalanced_quotes(),
            format: self.format,
            declarations: self.declarations,
            percent_columns: self.percent_columns,
            rows: self.rows,
            sample,
            schema,
            row_filter,
            empty_row_count: 0,
            decimal,
            missing,
            needs_reread: false,
        })
    }

    fn rejects_unbalanced_quotes(&self) -> bool {
        self.format == Format::Text && self.input.quotes != Quotes::Multiline
    }

    fn keeps_every_row(&self) -> bool {
        self.input.keep_rows || self.format == Format::Arff
    }

    fn check_header_quotes(&self, preamble: &Preamble, schema: &InferredSchema) -> Result<()> {
        let is_unbalanced =
            |text: &String| quotes::has_unbalanced_quote(text, self.rows.separator, schema, true);
        match self.rejects_unbalanced_quotes()
            && preamble.multiline_header.as_ref().is_some_and(is_unbalanced)
        {
            true => Err(quotes::make_unbalanced_quote_error(&self.rows)),
            false => Ok(()),
        }
    }

    /// Advances past the unit rows below the header, and moves them out of `sample`.
    fn take_unit_rows(
        &mut self,
        preamble: &Preamble,
        sample: &mut Vec<OwnedRow>,
        schema: &InferredSchema,
    ) -> Result<Vec<OwnedRow>> {
        if preamble.header.is_none() || self.keeps_every_row() {
            return Ok(Vec::new());
        }
        let unit_rows: Vec<_> = sample.drain(..header::count_unit_rows(sample, schema)).collect();
        let last = unit_rows.last().map_or(0, |last| last.number);
        while self.rows.number < last && self.rows.advance()? {}
        Ok(unit_rows)
    }

    fn observe_decimal_marks(
        &self,
        sample: &[OwnedRow],
        width: usize,
        missing: &ColumnMissingValues,
    ) -> DecimalInference {
        let is_workbook = self.format == Format::Workbook;
        let mut decimal_inference =
            DecimalInference::new(width, self.rows.separator, is_workbook, missing.clone());
        for row in sample {
            decimal_inference.observe(row);
        }
        decimal_inference
    }

    /// Returns the index of the label column, found by its name in `names` or else by its number.
    fn find_label_column(&self, names: Option<&[String]>) -> Option<usize> {
        let label = self.hints.label?;
        let folded_label = case_fold(label);
        let by_name =
            names.and_then(|names| names.iter().position(|name| case_fold(name) == folded_label));
        by_name.or_else(|| label.parse::<usize>().ok()?.checked_sub(1))
    }
}
