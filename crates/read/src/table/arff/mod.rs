//! Converts Weka's ARFF format and its KEEL variant to CSV, preserving line numbers.

mod declarations;
mod tokens;

use std::io::{self, Cursor, Read};

use super::decoder::TextDecoder;
use super::limits;
use super::lines::split_lines;
use super::missing_values::MissingValues;
use crate::message::quote_text;
use crate::{Error, ErrorKind};
pub use declarations::ArffDeclarations;
use declarations::Attribute;
use tokens::{parse_list, parse_token, split_values_and_weight};

type BoxedError = Box<dyn std::error::Error + Send + Sync>;

/// Returns whether the first non-comment line is an ARFF declaration, or `None` if there is no such line.
pub fn is_arff(text: &str) -> Option<bool> {
    let (_, first) = split_lines(text).find(|(_, line)| !line.starts_with('%'))?;
    Some(
        strip_keyword(first, "@relation").is_some() || strip_keyword(first, "@attribute").is_some(),
    )
}

fn strip_keyword<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(keyword.len())?;
    let is_complete_word = rest.is_empty() || rest.starts_with(char::is_whitespace);
    (start.eq_ignore_ascii_case(keyword) && is_complete_word).then(|| rest.trim_start())
}

pub struct ArffConverter {
    decoder: TextDecoder,
    /// The text that is not yet converted.
    unread: String,
    converted: Cursor<Vec<u8>>,
    /// Moved to `declarations` when the data section begins.
    attributes: Vec<Attribute>,
    inputs: Option<Vec<String>>,
    declarations: ArffDeclarations,
    missing: MissingValues,
    /// The number of the line being converted.
    line_number: usize,
    in_data_section: bool,
    /// Whether a declared value contains `%`.
    has_percent_sign: bool,
    /// Returned after the preceding lines are consumed, so that it gets the correct row number.
    pending_error: Option<io::Error>,
}

impl ArffConverter {
    pub fn new(
        unread: String,
        decoder: TextDecoder,
        missing: MissingValues,
        declarations: ArffDeclarations,
    ) -> ArffConverter {
        ArffConverter {
            decoder,
            unread,
            converted: Cursor::default(),
            attributes: Vec::new(),
            inputs: None,
            declarations,
            missing,
            line_number: 0,
            in_data_section: false,
            has_percent_sign: false,
            pending_error: None,
        }
    }

    /// Converts the complete lines in `unread`, and then reads the next chunk.
    fn convert_chunk(&mut self) -> io::Result<()> {
        let mut unread = std::mem::take(&mut self.unread);
        // A carriage return at the very end may have its line feed in the next chunk.
        let last_line_break = unread.trim_suffix('\r').rfind(['\n', '\r']);
        let end = if self.decoder.is_eof {
            unread.len()
        } else {
            last_line_break.map_or(0, |offset| offset + 1)
        };
        let mut csv = String::new();
        let mut lines = unread[..end].lines().flat_map(|line| line.split('\r'));
        let result = lines.try_for_each(|line| self.convert_line(line.trim(), &mut csv));
        self.converted = Cursor::new(csv.into_bytes());
        result?;
        unread.drain(..end);
        if unread.len() > limits::MAX_ROW_BYTES {
            let limit = limits::MAX_ROW_BYTES >> 20;
            return Err(io::Error::other(format!(
                "the row is longer than the limit of {limit} MiB"
            )));
        }
        if !self.decoder.is_eof {
            self.decoder.read_into(&mut unread)?;
        } else if !self.in_data_section {
            return Err(io::Error::other("the ARFF file ends without a line `@data`"));
        }
        self.unread = unread;
        Ok(())
    }

    fn convert_line(&mut self, line: &str, csv: &mut String) -> io::Result<()> {
        self.line_number += 1;
        let start = csv.len();
        if let Err(error) = self.write_cells(line, csv) {
            csv.truncate(start);
            return Err(io::Error::other(error));
        }
        if csv.len() > start {
            // Remove the trailing comma.
            csv.pop();
        }
        csv.push('\n');
        Ok(())
    }

    /// Appends the cells of `line` to `csv`, each followed by a comma.
    fn write_cells(&mut self, line: &str, csv: &mut String) -> Result<(), BoxedError> {
        if line.is_empty() || line.starts_with('%') {
            return Ok(());
        }
        if self.in_data_section {
            return self.write_row(line, csv);
        }
        if let Some(declaration) = strip_keyword(line, "@attribute") {
            if self.attributes.len() == limits::MAX_COLUMNS {
                return Err("there are more attributes than the limit on columns".into());
            }
            self.attributes.push(Attribute::new(declaration)?);
        } else if let Some(names) = strip_keyword(line, "@inputs").or(strip_keyword(line, "@input"))
        {
            self.inputs = Some(parse_list(names)?);
        } else if strip_keyword(line, "@data").is_some() {
            self.in_data_section = true;
            self.has_percent_sign = self.attributes.iter().any(Attribute::has_percent_sign);
            self.attributes.iter().for_each(|attribute| write_cell(&attribute.name, csv));
            self.declarations.set_header(std::mem::take(&mut self.attributes), self.inputs.take());
        }
        Ok(())
    }

    fn write_row(&self, line: &str, csv: &mut String) -> Result<(), BoxedError> {
        let (values, weight) = split_values_and_weight(line, self.has_percent_sign)?;
        if let Some(weight) = weight {
            let weight = weight.trim().parse().ok().filter(|weight| *weight >= Default::default());
            self.declarations.push_weight(
                self.line_number,
                weight.ok_or("a weight in braces must be a number, zero or more")?,
            );
        }
        match values.strip_prefix('{') {
            Some(pairs) => self.write_sparse_row(pairs, csv),
            None => self.write_dense_row(values, csv),
        }
    }

    /// Values are separated by commas or, if `line` has none, by whitespace.
    fn write_dense_row(&self, mut line: &str, csv: &mut String) -> Result<(), BoxedError> {
        let terminators: &[char] = if line.contains(',') { &[','] } else { &[' ', '\t'] };
        let mut attributes = self.declarations.attributes().iter();
        while !line.is_empty() {
            let (value, rest) = parse_token(line, terminators)?;
            self.write_value(&value, attributes.next(), csv)?;
            let rest = rest.trim_start();
            line = rest.trim_prefix(',').trim_start();
        }
        Ok(())
    }

    /// `pairs` such as `1 2.5, 3 yes}` sets the attributes with the 0-based indices 1 and 3.
    fn write_sparse_row(&self, mut pairs: &str, csv: &mut String) -> Result<(), BoxedError> {
        let attributes = self.declarations.attributes();
        let mut values = vec![None; attributes.len()];
        loop {
            pairs = pairs.trim_start_matches([' ', '\t', ',']);
            if pairs.starts_with('}') {
                break;
            }
            let (index, rest) = parse_token(pairs, &[' ', '\t'])?;
            let (value, rest) = parse_token(rest, &[',', '}'])?;
            let slot = index.parse().ok().and_then(|index: usize| values.get_mut(index));
            *slot.ok_or(
                "a sparse row must be `{number value, …}`, with attributes counted from 0",
            )? = Some(value);
            pairs = rest;
        }
        values.iter().zip(attributes).try_for_each(|(value, attribute)| {
            self.write_value(value.as_deref().unwrap_or(&attribute.default), Some(attribute), csv)
        })
    }

    fn write_value(
        &self,
        value: &str,
        attribute: Option<&Attribute>,
        csv: &mut String,
    ) -> Result<(), BoxedError> {
        // KEEL writes `<null>` for a missing value.
        let value = if value == "<null>" { "?" } else { value };
        let is_missing = || matches!(value, "?" | "") || self.missing.contains(value, None);
        if let Some(attribute) =
            attribute.filter(|attribute| !attribute.allows_value(value) && !is_missing())
        {
            let [value, name] = [value, &attribute.name].map(quote_text);
            let message =
                format!("{value} is not a declared value of the attribute {name}; correct it");
            return Err(Error::new(ErrorKind::UnknownValue, message).into());
        }
        write_cell(value, csv);
        Ok(())
    }
}

impl Read for ArffConverter {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.converted.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            if let Some(pending_error) = self.pending_error.take() {
                return Err(pending_error);
            }
            if self.decoder.is_eof && self.unread.is_empty() {
                return Ok(0);
            }
            self.pending_error = self.convert_chunk().err();
        }
    }
}

fn write_cell(value: &str, csv: &mut String) {
    if value.contains([',', '"', '\n', '\r']) {
        csv.extend(["\"", &value.replace('"', "\"\""), "\""]);
    } else {
        csv.push_str(value);
    }
    csv.push(',');
}
