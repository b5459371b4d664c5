//! OpenDocument spreadsheets.
//!
//! `calamine` expands every repeated cell of every sheet on opening, so a tiny file can take
//! gigabytes of memory. This module streams only the requested sheet. Namespace prefixes vary by
//! writer, so only local names are compared.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::BufRead;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::excel::format_time;
use super::formulas::CachedResult;
use super::grid::{Grid, MergedRange};
use super::package::{Package, get_attribute};
use super::{BoxedError, Sheet, SheetInfo, Workbook, make_corrupt_workbook_error};

pub const CONTENT_PART: &str = "content.xml";

const COLUMN_TAG: &str = "table-column";
const SHEET_TAG: &str = "table";
const ROW_TAG: &str = "table-row";
const CELL_TAGS: [&str; 2] = ["table-cell", "covered-table-cell"];
const PARAGRAPH_TAG: &str = "p";

pub struct Ods<'a> {
    package: Package<'a>,
    sheets: Vec<SheetInfo>,
}

/// Returns whether the manifest, which is never encrypted, lists an encrypted part.
pub fn is_encrypted(package: &mut Package) -> bool {
    let mut is_encrypted = false;
    let _ = package.visit_tags("META-INF/manifest.xml", |tag| {
        is_encrypted |= tag.local_name().as_ref() == "encryption-data";
        Ok(())
    });
    is_encrypted
}

impl<'a> Ods<'a> {
    pub fn open(mut package: Package<'a>) -> Result<Ods<'a>, BoxedError> {
        let mut sheets = Vec::new();
        let mut content = open_content(&mut package)?;
        while let Some(sheet_info) = content.next_sheet()? {
            sheets.push(sheet_info);
            content.skip_element()?;
        }
        drop(content);
        Ok(Ods { package, sheets })
    }
}

impl Workbook for Ods<'_> {
    fn sheets(&self) -> Vec<SheetInfo> {
        self.sheets.clone()
    }

    fn read_sheet(&mut self, sheet_index: usize, sheet: &mut Sheet) -> Result<(), BoxedError> {
        let mut content = open_content(&mut self.package)?;
        for _ in 0..sheet_index {
            content.next_sheet()?;
            content.skip_element()?;
        }
        content.next_sheet()?;
        content.read_sheet(sheet)
    }
}

struct ContentParser<R> {
    reader: Reader<R>,
    /// The names of the styles that hide a sheet.
    hidden_sheet_styles: HashSet<String>,
}

fn open_content(package: &mut Package) -> Result<ContentParser<impl BufRead>, BoxedError> {
    let mut reader = Reader::from_reader(package.open_part(CONTENT_PART)?);
    reader.config_mut().expand_empty_elements = true;
    Ok(ContentParser { reader, hidden_sheet_styles: HashSet::new() })
}

impl<R: BufRead> ContentParser<R> {
    /// Advances past the start tag of the next sheet.
    fn next_sheet(&mut self) -> Result<Option<SheetInfo>, BoxedError> {
        let mut style = None;
        loop {
            let mut buffer = Vec::new();
            let tag = match self
                .reader
                .read_event_into(&mut buffer)
                .map_err(make_corrupt_workbook_error)?
            {
                Event::Start(tag) => tag,
                Event::Eof => return Ok(None),
                _ => continue,
            };
            let is_display_off =
                get_attribute(&tag, "display")?.is_some_and(|display| display == "false");
            match tag.local_name().as_ref() {
                "style" => style = get_attribute(&tag, "name")?,
                "table-properties" if is_display_off => {
                    self.hidden_sheet_styles.extend(style.take())
                }
                SHEET_TAG => {
                    let style = get_attribute(&tag, "style-name")?;
                    let is_hidden = is_display_off
                        || style.is_some_and(|name| self.hidden_sheet_styles.contains(&name));
                    let name = get_attribute(&tag, "name")?.unwrap_or_default();
                    return Ok(Some(SheetInfo { name, is_hidden }));
                }
                _ => {}
            }
        }
    }

    /// Advances past the end tag of the current element.
    fn skip_element(&mut self) -> Result<(), BoxedError> {
        let mut depth = 1_usize;
        let mut buffer = Vec::new();
        while depth > 0 {
            match self.read_event_in_element(&mut buffer)? {
                Event::Start(_) => depth += 1,
                Event::End(_) => depth -= 1,
                _ => {}
            }
        }
        Ok(())
    }

    /// Reads the next event inside an element, where the end of the file is an error.
    fn read_event_in_element<'b>(
        &mut self,
        buffer: &'b mut Vec<u8>,
    ) -> Result<Event<'b>, BoxedError> {
        buffer.clear();
        match self.reader.read_event_into(buffer).map_err(make_corrupt_workbook_error)? {
            Event::Eof => Err(make_corrupt_workbook_error("its XML ends early")),
            event => Ok(event),
        }
    }

    fn read_sheet(&mut self, sheet: &mut Sheet) -> Result<(), BoxedError> {
        let (mut row, mut column) = (0_usize, 0_usize);
        let mut repeat_count = 1;
        let mut buffer = Vec::new();
        loop {
            match self.read_event_in_element(&mut buffer)? {
                Event::Start(tag) if tag.local_name().as_ref() == COLUMN_TAG => {
                    let end =
                        column.saturating_add(parse_repeat_count(&tag, "number-columns-repeated")?);
                    sheet.hidden.columns.extend(is_hidden(&tag)?.then_some(column..end));
                    column = end;
                }
                Event::Start(tag) if tag.local_name().as_ref() == ROW_TAG => {
                    column = 0;
                    repeat_count = parse_repeat_count(&tag, "number-rows-repeated")?;
                    sheet
                        .hidden
                        .rows
                        .extend(is_hidden(&tag)?.then_some(row..row.saturating_add(repeat_count)));
                }
                Event::Start(tag) if CELL_TAGS.contains(&tag.local_name().as_ref()) => {
                    let display_text = self.read_cell_text(&tag)?;
                    column = OdsCell::new(&tag)?.append_to_sheet(
                        display_text.as_deref(),
                        row,
                        column,
                        sheet,
                    )?;
                }
                Event::End(tag) if tag.local_name().as_ref() == ROW_TAG => {
                    sheet.grid.set_repeat_count(row, repeat_count);
                    row = row.saturating_add(repeat_count);
                }
                Event::End(tag) if tag.local_name().as_ref() == SHEET_TAG => return Ok(()),
                _ => {}
            }
        }
    }

    /// Reads the displayed text of `cell`, without annotations. Returns `None` if it has no paragraph.
    fn read_cell_text(&mut self, cell: &BytesStart) -> Result<Option<String>, BoxedError> {
        let mut has_paragraph = false;
        let mut in_paragraph = false;
        let mut text = String::new();
        let mut buffer = Vec::new();
        loop {
            match self.read_event_in_element(&mut buffer)? {
                Event::Start(tag) => match tag.local_name().as_ref() {
                    PARAGRAPH_TAG => {
                        text.extend((!text.is_empty()).then_some('\n'));
                        (in_paragraph, has_paragraph) = (true, true);
                    }
                    "s" => text += &" ".repeat(parse_repeat_count(&tag, "c")?.min(32)),
                    "tab" => text.push('\t'),
                    "line-break" => text.push('\n'),
                    _ if !in_paragraph => self.skip_element()?,
                    _ => {}
                },
                Event::Text(piece) if in_paragraph => text += &piece.xml10_content(),
                Event::GeneralRef(name) if in_paragraph => {
                    text += &unescape(&format!("&{};", name.xml10_content()))
                        .map_err(make_corrupt_workbook_error)?;
                }
                Event::End(tag) if tag.name() == cell.name() => {
                    return Ok(has_paragraph.then_some(text));
                }
                Event::End(tag) if tag.local_name().as_ref() == PARAGRAPH_TAG => {
                    in_paragraph = false
                }
                _ => {}
            }
        }
    }
}

/// The attributes of a cell, collected in one pass.
#[derive(Default)]
struct OdsCell<'a> {
    value_type: Option<Cow<'a, str>>,
    /// The name and value of each `*value` attribute.
    values: Vec<(&'a str, Cow<'a, str>)>,
    is_error: bool,
    is_formula: bool,
    repeat_count: Option<usize>,
    row_span: usize,
}

impl<'a> OdsCell<'a> {
    fn new(tag: &'a BytesStart) -> Result<OdsCell<'a>, BoxedError> {
        let mut cell = OdsCell::default();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(make_corrupt_workbook_error)?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(make_corrupt_workbook_error)?;
            let name = attribute.key.0.rsplit(':').next().unwrap_or_default();
            match name {
                // LibreOffice marks an error in a second attribute of this name.
                "value-type" if value == "error" => cell.is_error = true,
                "value-type" => cell.value_type = Some(value),
                "formula" => cell.is_formula = true,
                "number-columns-repeated" => {
                    cell.repeat_count = Some(value.parse().map_err(make_corrupt_workbook_error)?)
                }
                "number-rows-spanned" => {
                    cell.row_span = value.parse().map_err(make_corrupt_workbook_error)?
                }
                name if name.ends_with("value") => cell.values.push((name, value)),
                _ => {}
            }
        }
        Ok(cell)
    }

    /// Appends the cell and its repetitions to `sheet`. Returns the index of the next column.
    fn append_to_sheet(
        &self,
        display_text: Option<&str>,
        row: usize,
        column: usize,
        sheet: &mut Sheet,
    ) -> Result<usize, BoxedError> {
        let end = column.saturating_add(self.repeat_count.unwrap_or(1));
        let mut value = self
            .format_stored_value(&sheet.grid)?
            .unwrap_or_else(|| Grid::format_text(display_text.unwrap_or("")));
        if self.is_formula {
            let cached_result = match &*value {
                // LibreOffice writes an empty paragraph for a formula whose result is an empty string.
                "" if display_text.is_none() && self.value_type.as_deref() != Some("string") => {
                    CachedResult::Absent
                }
                "0" => CachedResult::Zero,
                _ => CachedResult::Other,
            };
            value = sheet.formulas.add(row, column, cached_result).unwrap_or(value);
        }
        if value.is_empty() {
            return Ok(end);
        }
        for column in column..end {
            sheet.grid.push_cell(row, column, &value)?;
            if let Some(value_type @ ("float" | "currency" | "percentage")) =
                self.value_type.as_deref()
            {
                sheet.percent_columns.add(column, value_type == "percentage");
            }
            if self.row_span > 1 {
                sheet
                    .merged_ranges
                    .push(MergedRange { rows: row..row.saturating_add(self.row_span), column });
            }
        }
        Ok(end)
    }

    /// Formats the cell's underlying value as CSV. Returns `None` if it has only displayed text.
    fn format_stored_value(&self, grid: &Grid) -> Result<Option<String>, BoxedError> {
        let value =
            |name| self.values.iter().find(|(found, _)| *found == name).map(|(_, value)| &**value);
        let text = match self.value_type.as_deref() {
            _ if self.is_error => None,
            Some("float" | "percentage" | "currency") => {
                let number = value("value")
                    .map(str::parse)
                    .transpose()
                    .map_err(make_corrupt_workbook_error)?;
                return Ok(number.map(|number| grid.format_number(number)));
            }
            Some("boolean") => value("boolean-value").map(str::to_uppercase),
            Some("date") => value("date-value").map(Into::into),
            Some("time") => value("time-value").and_then(format_duration),
            _ => value("string-value").filter(|text| !text.is_empty()).map(Into::into),
        };
        Ok(text.as_deref().map(Grid::format_text))
    }
}

/// Formats the ISO 8601 `duration` `PT10H20M30.125S` as `10:20:30.125`, like Excel's times.
fn format_duration(duration: &str) -> Option<String> {
    let (sign, duration) = duration.split_once('P')?;
    let (days, clock) = duration.split_once('T').unwrap_or((duration, ""));
    let parts = days.split_inclusive('D').chain(clock.split_inclusive(['H', 'M', 'S']));
    let seconds = parts.map(|part| {
        let (amount, unit) = part.split_at_checked(part.len() - 1)?;
        let units = [("D", 86_400.0), ("H", 3600.0), ("M", 60.0), ("S", 1.0)];
        Some(amount.parse::<f64>().ok()? * units.iter().find(|(name, _)| *name == unit)?.1)
    });
    Some(format!("{sign}{}", format_time((seconds.sum::<Option<f64>>()? * 1000.0).round() as u64)))
}

/// Returns whether a row or column is collapsed or hidden by a filter.
fn is_hidden(tag: &BytesStart) -> Result<bool, BoxedError> {
    Ok(get_attribute(tag, "visibility")?.is_some_and(|state| state != "visible"))
}

fn parse_repeat_count(tag: &BytesStart, name: &str) -> Result<usize, BoxedError> {
    get_attribute(tag, name)?
        .map_or(Ok(1), |count| count.parse().map_err(make_corrupt_workbook_error))
}
