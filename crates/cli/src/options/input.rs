//! The input file, and the flags that override its detected format.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use redblue_read::{DecimalSeparator, Encoding, Quotes, Reader, Separator};

use crate::terminal::escape_controls;

const HELP_HEADING: &str = "Reading the table";

#[derive(Clone, Debug, clap::Args)]
pub struct InputOptions {
    /// The table: CSV or similar text, ARFF, gzip, or a workbook; `-` for standard input
    pub file: PathBuf,
    /// The cell delimiter: comma, semicolon, tab, pipe, space, or one character
    #[arg(long, value_name = "SEPARATOR", aliases = ["separator", "sep"], help_heading = HELP_HEADING)]
    delimiter: Option<Separator>,
    /// The decimal separator; the other one then separates thousands
    #[arg(long, value_name = "MARK", value_parser = build_decimal_separator_parser(), help_heading = HELP_HEADING)]
    decimal: Option<DecimalSeparator>,
    /// The text's encoding, such as utf-8, windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", help_heading = HELP_HEADING)]
    encoding: Option<Encoding>,
    /// The workbook's sheet, by name or by number from 1 [default: the one with the columns]
    #[arg(long, value_name = "SHEET", help_heading = HELP_HEADING)]
    sheet: Option<String>,
    /// Ignore the first N rows of the file
    #[arg(long, value_name = "N", help_heading = HELP_HEADING)]
    skip: Option<usize>,
    /// The first row holds the columns' names
    #[arg(long, conflicts_with = "no_header", help_heading = HELP_HEADING)]
    header: bool,
    /// The first row is data
    #[arg(long, help_heading = HELP_HEADING)]
    no_header: bool,
    /// Each row starts with a row name that has no header cell, as R writes it
    #[arg(long, conflicts_with_all = ["no_row_names", "no_header"], help_heading = HELP_HEADING)]
    row_names: bool,
    /// If the header is one cell short, the unnamed column is the last, not the first
    #[arg(long, help_heading = HELP_HEADING)]
    no_row_names: bool,
    /// Every row under the header is data, even if it looks like units, a comment, a total or a note
    #[arg(long, help_heading = HELP_HEADING)]
    keep_rows: bool,
    /// Read a quote as text if it is alone in its cell or is not closed on its line
    #[arg(long, conflicts_with = "multiline", help_heading = HELP_HEADING)]
    stray_quotes: bool,
    /// Allow a quoted cell to contain lines that look like rows of the table
    #[arg(long, help_heading = HELP_HEADING)]
    multiline: bool,
    /// An additional marker of a missing value, in every column or in one; may be repeated
    #[arg(long, value_name = "[COLUMN=]CODE", allow_negative_numbers = true, help_heading = HELP_HEADING)]
    missing: Vec<String>,
    /// Values such as -999 are real numbers, not codes for a missing value
    #[arg(long, help_heading = HELP_HEADING)]
    keep_sentinels: bool,
}

impl InputOptions {
    /// Returns the file's name for use in messages.
    pub fn name(&self) -> String {
        match self.is_standard_input() {
            true => "standard input".into(),
            false => escape_controls(&self.file.to_string_lossy()).into(),
        }
    }

    fn is_standard_input(&self) -> bool {
        self.file == Path::new("-")
    }

    pub fn build_reader(&self) -> Reader {
        let mut reader = match self.is_standard_input() {
            true => Reader::from_stream(&self.name(), std::io::stdin()),
            false => Reader::new(&self.file),
        };
        let resolve_flag_pair =
            |is_enabled: bool, is_disabled: bool| (is_enabled || is_disabled).then_some(is_enabled);
        let quotes = match (self.stray_quotes, self.multiline) {
            (true, _) => Quotes::Stray,
            (_, true) => Quotes::Multiline,
            _ => Quotes::Checked,
        };
        reader = self.delimiter.into_iter().fold(reader, Reader::separator);
        reader = self.decimal.into_iter().fold(reader, Reader::decimal);
        reader = self.encoding.into_iter().fold(reader, Reader::encoding);
        reader = self.sheet.iter().fold(reader, Reader::sheet);
        reader = self.skip.into_iter().fold(reader, Reader::skip);
        reader =
            resolve_flag_pair(self.header, self.no_header).into_iter().fold(reader, Reader::header);
        reader = resolve_flag_pair(self.row_names, self.no_row_names)
            .into_iter()
            .fold(reader, Reader::row_names);
        self.missing
            .iter()
            .fold(reader, Reader::missing)
            .keep_sentinels(self.keep_sentinels)
            .keep_rows(self.keep_rows)
            .quotes(quotes)
    }
}

fn build_decimal_separator_parser() -> impl TypedValueParser<Value = DecimalSeparator> {
    let point = PossibleValue::new("point").aliases([".", "dot"]);
    let names = PossibleValuesParser::new([point, PossibleValue::new("comma").alias(",")]);
    names.map(|name| {
        if name == "comma" || name == "," {
            DecimalSeparator::Comma
        } else {
            DecimalSeparator::Point
        }
    })
}
