//! Excel's workbooks: .xlsx, .xlsb and .xls.

use std::io::Cursor;

use calamine::{
    Data, DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xls, XlsError, Xlsb,
    Xlsx, XlsxError,
};

use super::formulas::CachedResult;
use super::grid::{Grid, MergedRange};
use super::hidden::HiddenRanges;
use super::package::Package;
use super::percent::PercentColumns;
use super::records::read_xls_stream;
use super::totals::find_xlsx_totals_rows;
use super::{
    BoxedError, ENCRYPTED_MESSAGE, Sheet, SheetInfo, Workbook, make_corrupt_workbook_error,
};
use crate::message::escape_controls;

type ByteCursor<'a> = Cursor<&'a [u8]>;

/// Opens an .xlsx or .xlsb workbook. Part names are not fixed, so `calamine` validates the format.
pub fn open_xlsx_or_xlsb<'a>(
    file_bytes: &'a [u8],
    mut package: Package<'a>,
) -> Result<Box<dyn Workbook + 'a>, BoxedError> {
    let main_part = package.find_related_part("", "officeDocument").unwrap_or_default();
    if main_part.ends_with(".bin") || package.has_part("xl/workbook.bin") {
        return Ok(Box::new((
            Xlsb::new(Cursor::new(file_bytes)).map_err(make_corrupt_workbook_error)?,
            package,
        )));
    }
    match Xlsx::new(Cursor::new(file_bytes)) {
        Ok(book) if !book.sheets_metadata().is_empty() => Ok(Box::new((book, package))),
        Err(error) if main_part.contains("workbook") || package.has_part("xl/workbook.xml") => {
            Err(make_corrupt_workbook_error(error))
        }
        _ => Err("it is a zip archive, but not an .xlsx or .ods workbook; unpack it first".into()),
    }
}

pub fn open_xls(file_bytes: &[u8]) -> Result<Box<dyn Workbook + '_>, BoxedError> {
    let is_encrypted_xlsx =
        || matches!(Xlsx::new(Cursor::new(file_bytes)), Err(XlsxError::Password));
    match Xls::new(Cursor::new(file_bytes)) {
        Ok(book) => Ok(Box::new((book, file_bytes))),
        Err(XlsError::Password) => Err(ENCRYPTED_MESSAGE.into()),
        Err(_) if is_encrypted_xlsx() => Err(ENCRYPTED_MESSAGE.into()),
        Err(error) => Err(format!(
            "it is no .xls workbook, or a damaged one ({}); save it as .xlsx or CSV",
            escape_controls(&error.to_string())
        )
        .into()),
    }
}

impl<'a> Workbook for (Xlsx<ByteCursor<'a>>, Package<'a>) {
    fn sheets(&self) -> Vec<SheetInfo> {
        list_sheets(self.0.sheets_metadata())
    }

    fn read_sheet(&mut self, sheet_index: usize, sheet: &mut Sheet) -> Result<(), BoxedError> {
        let (book, package) = self;
        let Some(name) = get_worksheet_name(book.sheets_metadata(), sheet_index) else {
            return Ok(());
        };
        let mut cells = book.worksheet_cells_reader(&name).map_err(make_corrupt_workbook_error)?;
        while let Some(cell) =
            cells.next_cell_with_formula_metadata().map_err(make_corrupt_workbook_error)?
        {
            let cached_result = cell.formula.map(|_| match cell.value {
                DataRef::Empty => CachedResult::Absent,
                DataRef::Float(0.0) => CachedResult::Zero,
                DataRef::DateTime(value) if value.as_f64() == 0.0 => CachedResult::Zero,
                _ => CachedResult::Other,
            });
            push_cell(sheet, cell.pos, &cell.value.into(), cached_result)?;
        }
        drop(cells);
        sheet.percent_columns = PercentColumns::from_xlsx(package, sheet_index)?;
        sheet.formulas.are_results_stale = package.flags.requests_recalculation;
        if package.flags.has_merged_cells {
            sheet.merged_ranges = convert_merged_ranges(
                book.merge_cells_by_sheet_name(&name).map_err(make_corrupt_workbook_error)?,
            );
        }
        if package.flags.has_totals_rows {
            sheet.totals_rows = find_xlsx_totals_rows(package, sheet_index)?;
        }
        if package.flags.has_hidden_ranges {
            sheet.hidden = HiddenRanges::from_xlsx(package, sheet_index)?;
        }
        Ok(())
    }
}

impl<'a> Workbook for (Xlsb<ByteCursor<'a>>, Package<'a>) {
    fn sheets(&self) -> Vec<SheetInfo> {
        list_sheets(self.0.sheets_metadata())
    }

    fn read_sheet(&mut self, sheet_index: usize, sheet: &mut Sheet) -> Result<(), BoxedError> {
        let (book, package) = self;
        let Some(name) = get_worksheet_name(book.sheets_metadata(), sheet_index) else {
            return Ok(());
        };
        let mut cells = book.worksheet_cells_reader(&name).map_err(make_corrupt_workbook_error)?;
        while let Some(cell) = cells.next_cell().map_err(make_corrupt_workbook_error)? {
            push_cell(sheet, cell.get_position(), &cell.get_value().clone().into(), None)?;
        }
        drop(cells);
        sheet.merged_ranges = convert_merged_ranges(
            book.merge_cells_by_sheet_name(&name).map_err(make_corrupt_workbook_error)?,
        );
        sheet.hidden = HiddenRanges::from_xlsb(package, sheet_index)?;
        sheet.percent_columns = PercentColumns::from_xlsb(package, sheet_index)?;
        Ok(())
    }
}

impl<'a> Workbook for (Xls<ByteCursor<'a>>, &'a [u8]) {
    fn sheets(&self) -> Vec<SheetInfo> {
        list_sheets(self.0.sheets_metadata())
    }

    fn read_sheet(&mut self, sheet_index: usize, sheet: &mut Sheet) -> Result<(), BoxedError> {
        let (book, file_bytes) = self;
        let Some(name) = get_worksheet_name(book.sheets_metadata(), sheet_index) else {
            return Ok(());
        };
        let values = book.worksheet_range(&name).map_err(make_corrupt_workbook_error)?;
        let formulas = book.worksheet_formula(&name).map_err(make_corrupt_workbook_error)?;
        let (top, left) = values.start().unwrap_or_default();
        let cells = values
            .used_cells()
            .map(|(row, column, value)| ((top + row as u32, left + column as u32), value));
        let is_formula =
            |position| formulas.get_value(position).is_some_and(|text| !text.is_empty());
        let is_empty_text = |value: &Data| matches!(value, Data::String(text) if text.is_empty());
        // The .xls format requires a cached result, so libraries write an empty string.
        let has_results =
            cells.clone().any(|(position, value)| is_formula(position) && !is_empty_text(value));
        for (position, value) in cells {
            let cached_result = is_formula(position).then_some(match value {
                _ if !has_results => CachedResult::Absent,
                Data::Float(0.0) => CachedResult::Zero,
                _ => CachedResult::Other,
            });
            push_cell(sheet, position, value, cached_result)?;
        }
        sheet.merged_ranges = convert_merged_ranges(
            book.merge_cells_by_sheet_name(&name).map_err(make_corrupt_workbook_error)?,
        );
        let stream = read_xls_stream(file_bytes)?;
        sheet.hidden = HiddenRanges::from_xls(&stream, sheet_index);
        sheet.percent_columns = PercentColumns::from_xls(&stream, sheet_index);
        Ok(())
    }
}

fn list_sheets(sheets: &[calamine::Sheet]) -> Vec<SheetInfo> {
    let to_sheet_info = |sheet: &calamine::Sheet| SheetInfo {
        name: sheet.name.clone(),
        is_hidden: sheet.visible != SheetVisible::Visible,
    };
    sheets.iter().map(to_sheet_info).collect()
}

/// Returns `None` if the sheet is not a worksheet, for example a chart.
fn get_worksheet_name(sheets: &[calamine::Sheet], sheet_index: usize) -> Option<String> {
    sheets
        .get(sheet_index)
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
}

fn convert_merged_ranges(regions: Vec<Dimensions>) -> Vec<MergedRange> {
    let merge = |Dimensions { start, end }| MergedRange {
        rows: start.0 as usize..end.0 as usize + 1,
        column: start.1 as usize,
    };
    regions.into_iter().map(merge).collect()
}

/// Appends a cell to `sheet`. `cached_result` is `Some` if the cell is a formula.
fn push_cell(
    sheet: &mut Sheet,
    (row, column): (u32, u32),
    value: &Data,
    cached_result: Option<CachedResult>,
) -> Result<(), BoxedError> {
    let (row, column) = (row as usize, column as usize);
    let text = cached_result
        .and_then(|cached_result| sheet.formulas.add(row, column, cached_result))
        .unwrap_or_else(|| match value {
            Data::Float(value) => sheet.grid.format_number(*value),
            Data::Int(value) => value.to_string(),
            Data::String(text) => Grid::format_text(text),
            Data::Bool(value) => Grid::format_text(&value.to_string().to_uppercase()),
            Data::DateTime(value) => Grid::format_text(&format_date(value)),
            other => Grid::format_text(&other.to_string()),
        });
    sheet.grid.push_cell(row, column, &text)
}

/// Formats a date or duration as text, so that its serial day count is not read as a number.
fn format_date(value: &ExcelDateTime) -> String {
    let days = value.as_f64();
    // Excel's calendar ends with the year 9999.
    if value.is_duration() || !(1.0..2_958_466.0).contains(&days) {
        let sign = if days < 0.0 { "-" } else { "" };
        return format!("{sign}{}", format_time((days.abs() * 86_400_000.0).round() as u64));
    }
    let (year, month, day, hour, minute, second, milli) = value.to_ymd_hms_milli();
    let seconds = (u64::from(hour) * 60 + u64::from(minute)) * 60 + u64::from(second);
    match seconds * 1000 + u64::from(milli) {
        0 => format!("{year}-{month:02}-{day:02}"),
        milliseconds => format!("{year}-{month:02}-{day:02} {}", format_time(milliseconds)),
    }
}

pub fn format_time(milliseconds: u64) -> String {
    let seconds = milliseconds / 1000;
    let time_text = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    match milliseconds % 1000 {
        0 => time_text,
        rest => format!("{time_text}.{rest:03}"),
    }
}
