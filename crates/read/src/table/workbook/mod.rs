//! Converts one sheet of a workbook to CSV text.

mod excel;
mod formulas;
mod grid;
mod hidden;
mod ods;
mod package;
mod panics;
mod percent;
mod records;
mod sheet_match;
mod totals;

use std::io::Read;

use redblue_classify::parsing::{DecimalSeparator, case_fold};

use super::hints::ExpectedNames;
use super::source::{ByteStream, COMPOUND_FILE_MAGIC};
use super::{Input, limits};
use crate::message::{escape_controls, format_suggestion, quote_list, quote_text};
use crate::{Error, ErrorKind, NoteKind};
use formulas::FormulaResults;
pub use formulas::{RECALCULATE_ADVICE, UNCALCULATED};
use grid::{Grid, MergedRange};
use hidden::HiddenRanges;
use package::Package;
use percent::PercentColumns;
use sheet_match::SheetMatch;
use totals::TotalsRow;

type BoxedError = Box<dyn std::error::Error>;

const ENCRYPTED_MESSAGE: &str = "it is an encrypted workbook; save it without a password";

trait Workbook {
    /// Returns the sheets in workbook order.
    fn sheets(&self) -> Vec<SheetInfo>;

    /// Reads the sheet at `sheet_index` into `sheet`.
    fn read_sheet(&mut self, sheet_index: usize, sheet: &mut Sheet) -> Result<(), BoxedError>;
}

#[derive(Clone)]
struct SheetInfo {
    name: String,
    is_hidden: bool,
}

struct Sheet {
    grid: Grid,
    merged_ranges: Vec<MergedRange>,
    formulas: FormulaResults,
    hidden: HiddenRanges,
    percent_columns: PercentColumns,
    totals_rows: Vec<TotalsRow>,
}

/// Returns the CSV text of the chosen sheet, and the indices of its percentage columns.
pub fn to_csv(
    bytes: ByteStream,
    input: &Input,
    expected: &ExpectedNames,
) -> Result<(String, Vec<usize>), BoxedError> {
    let mut file_bytes = Vec::new();
    bytes.take(limits::MAX_WORKBOOK_BYTES + 1).read_to_end(&mut file_bytes)?;
    check_workbook_size(file_bytes.len() as u64)?;
    let sheet = panics::catch_unwind_silently(|| {
        choose_sheet(&mut *open_workbook(&file_bytes)?, input, expected)
    });
    match sheet.ok_or_else(|| make_corrupt_workbook_error("its records are inconsistent"))?? {
        Some(sheet) => sheet.into_csv(input),
        None => Ok(Default::default()),
    }
}

fn open_workbook(file_bytes: &[u8]) -> Result<Box<dyn Workbook + '_>, BoxedError> {
    if file_bytes.starts_with(COMPOUND_FILE_MAGIC) {
        return excel::open_xls(file_bytes);
    }
    let mut package = Package::open(file_bytes)?;
    if ods::is_encrypted(&mut package) {
        Err(ENCRYPTED_MESSAGE.into())
    } else if package.has_part(ods::CONTENT_PART) {
        Ok(Box::new(ods::Ods::open(package)?))
    } else {
        excel::open_xlsx_or_xlsb(file_bytes, package)
    }
}

/// Reads `input.sheet` or else the sheet with the best match, preferring visible sheets. Fails if
/// several match equally well.
fn choose_sheet(
    workbook: &mut dyn Workbook,
    input: &Input,
    expected: &ExpectedNames,
) -> Result<Option<Sheet>, BoxedError> {
    let sheets = workbook.sheets();
    let names: Vec<_> = sheets.iter().map(|sheet_info| sheet_info.name.clone()).collect();
    let mut indices: Vec<_> = match &input.sheet {
        Some(requested) => vec![find_sheet(&names, requested)?],
        None => (0..sheets.len()).collect(),
    };
    indices.sort_by_key(|&index| sheets[index].is_hidden);
    let mut chosen: Option<(SheetMatch, usize, Sheet)> = None;
    let mut tied_indices = Vec::new();
    for index in indices {
        let best = chosen.as_ref().map(|&(sheet_match, index, _)| (sheet_match, index));
        let is_less_visible =
            best.is_some_and(|(_, best)| sheets[index].is_hidden && !sheets[best].is_hidden);
        let best_match = best.map(|(sheet_match, _)| sheet_match);
        if is_less_visible && best_match >= Some(SheetMatch::NamesAndNumbers) {
            break;
        }
        let mut sheet = Sheet::new(input.decimal.unwrap_or(DecimalSeparator::Point));
        workbook.read_sheet(index, &mut sheet)?;
        if sheet.grid.is_empty() {
            continue;
        }
        let sheet_match = SheetMatch::from_sample(&sheet.grid.sample_rows(), expected);
        if Some(sheet_match) > best_match {
            chosen = Some((sheet_match, index, sheet));
            tied_indices = vec![index];
        } else if Some(sheet_match) == best_match && !is_less_visible {
            tied_indices.push(index);
        }
    }
    let Some((sheet_match, index, sheet)) = chosen else { return Ok(None) };
    if tied_indices.len() > 1 && sheet_match > SheetMatch::NoMatch {
        let tied_names = quote_list(tied_indices.iter().map(|&index| &names[index]));
        let message = format!("several sheets have the required columns: {tied_names}");
        return Err(Error::new(ErrorKind::AmbiguousSheet, message).into());
    }
    if input.sheet.is_none() && names.len() > 1 {
        let hidden = if sheets[index].is_hidden { "hidden " } else { "" };
        let note = format!("read the {hidden}sheet {}", quote_text(&names[index]));
        input.notes.add(NoteKind::Sheet(names), note);
    }
    Ok(Some(sheet))
}

impl Sheet {
    fn new(decimal_mark: DecimalSeparator) -> Sheet {
        Sheet {
            grid: Grid::new(decimal_mark),
            merged_ranges: Vec::new(),
            formulas: FormulaResults::default(),
            hidden: HiddenRanges::default(),
            percent_columns: PercentColumns::default(),
            totals_rows: Vec::new(),
        }
    }

    fn into_csv(self, input: &Input) -> Result<(String, Vec<usize>), BoxedError> {
        let Sheet { mut grid, merged_ranges, formulas, hidden, percent_columns, totals_rows } =
            self;
        let notes = &input.notes;
        if !input.keep_rows {
            totals::remove_totals_rows(&totals_rows, &mut grid, notes)?;
        }
        hidden.report_hidden_cells(&grid, notes);
        formulas.mark_uncalculated(&mut grid, notes)?;
        if grid.fill_merged_cells(merged_ranges)? {
            notes.add(
                NoteKind::Other,
                "gave the value of each merged cell to every row that it spans",
            );
        }
        Ok((grid.into_csv()?, percent_columns.columns()))
    }
}

fn find_sheet(names: &[String], requested: &str) -> Result<usize, Error> {
    let by_name = names.iter().position(|name| case_fold(name) == case_fold(requested));
    let by_number = requested.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    by_name.or(by_number.filter(|&index| index < names.len())).ok_or_else(|| {
        let hint = format_suggestion(requested, names.iter().map(String::as_str));
        let requested = quote_text(requested);
        let all = quote_list(names);
        Error::new(
            ErrorKind::NoSheet,
            format!("there is no sheet {requested}{hint} The sheets are {all}"),
        )
    })
}

fn check_workbook_size(bytes: u64) -> Result<(), BoxedError> {
    if bytes <= limits::MAX_WORKBOOK_BYTES {
        return Ok(());
    }
    let limit = limits::MAX_WORKBOOK_BYTES >> 20;
    let message =
        format!("the workbook unpacks to more than the limit of {limit} MiB; save it as CSV");
    Err(Error::new(ErrorKind::TooLarge, message).into())
}

fn make_corrupt_workbook_error(source: impl std::fmt::Display) -> BoxedError {
    format!("the workbook is damaged or cut short ({})", escape_controls(&source.to_string()))
        .into()
}
