//! Finds the columns with a percentage format, in which 0.05 is displayed and exported as `5%`.

use std::collections::{BTreeMap, HashMap};

use super::BoxedError;
use super::package::{Package, get_attribute};
use super::records::{
    find_xlsb_sheet_part, find_xlsx_sheet_part, parse_cell_reference, parse_xls_records,
    parse_xls_sheet_records, parse_xlsb_records, read_all_bytes, read_le_integer,
};

/// For each column, the count of numbers with a percentage format minus the count without.
#[derive(Default)]
pub struct PercentColumns(BTreeMap<usize, isize>);

impl PercentColumns {
    pub fn add(&mut self, column: usize, is_percent: bool) {
        *self.0.entry(column).or_default() += if is_percent { 1 } else { -1 };
    }

    pub fn columns(&self) -> Vec<usize> {
        self.0.iter().filter(|(_, margin)| **margin > 0).map(|(column, _)| *column).collect()
    }

    pub fn from_xlsx(package: &mut Package, sheet_index: usize) -> Result<Self, BoxedError> {
        let styles = Styles::from_xlsx(package)?;
        let mut percent_columns = Self::default();
        if !styles.has_percent() {
            return Ok(percent_columns);
        }
        let part = find_xlsx_sheet_part(package, sheet_index)?;
        let mut next_column = 0;
        // The style of the current cell, if it is numeric.
        let mut style = None;
        package.visit_tags(&part, |tag| {
            match tag.local_name().as_ref() {
                "row" => next_column = 0,
                "c" => {
                    next_column = get_attribute(tag, "r")?
                        .map_or(next_column + 1, |reference| parse_cell_reference(&reference).0);
                    let is_number = get_attribute(tag, "t")?.is_none_or(|kind| kind == "n");
                    style = is_number.then_some(parse_index(get_attribute(tag, "s")?));
                }
                "v" => {
                    let column = next_column.saturating_sub(1);
                    style
                        .iter()
                        .for_each(|&style| percent_columns.add(column, styles.is_percent(style)));
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(percent_columns)
    }

    /// The cells are BrtCellRk, BrtCellReal and BrtFmlaNum of Microsoft's MS-XLSB.
    pub fn from_xlsb(package: &mut Package, sheet_index: usize) -> Result<Self, BoxedError> {
        let styles = Styles::from_xlsb(package)?;
        let mut percent_columns = Self::default();
        if styles.has_percent() {
            let part = find_xlsb_sheet_part(package, sheet_index)?;
            let bytes = read_all_bytes(package.open_part(&part)?)?;
            for (_, cell) in
                parse_xlsb_records(&bytes).filter(|(kind, _)| matches!(kind, 2 | 5 | 9))
            {
                percent_columns.add(
                    read_le_integer(cell, 0..4),
                    styles.is_percent(read_le_integer(cell, 4..7)),
                );
            }
        }
        Ok(percent_columns)
    }

    /// The cells are Number, RK, Formula and MulRk of Microsoft's MS-XLS.
    pub fn from_xls(stream: &[u8], sheet_index: usize) -> Self {
        let styles = Styles::from_xls(stream);
        let mut percent_columns = Self::default();
        for (kind, data) in parse_xls_sheet_records(stream, sheet_index) {
            let cells = match kind {
                0x203 | 0x27e | 0x06 => 1,
                0xbd => data.len().saturating_sub(6) / 6,
                _ => 0,
            };
            for cell in 0..cells {
                let style = read_le_integer(data, 4 + 6 * cell..6 + 6 * cell);
                percent_columns.add(read_le_integer(data, 2..4) + cell, styles.is_percent(style));
            }
        }
        percent_columns
    }
}

#[derive(Default)]
struct Styles {
    /// The number format ID of each cell style.
    format_ids: Vec<usize>,
    /// Maps the ID of each custom format to whether it is a percentage.
    is_percent_by_format_id: HashMap<usize, bool>,
}

impl Styles {
    fn is_percent(&self, style: usize) -> bool {
        // The built-in formats 9 and 10 are `0%` and `0.00%`.
        let is_percent = |format| {
            self.is_percent_by_format_id.get(format).copied().unwrap_or(matches!(format, 9 | 10))
        };
        self.format_ids.get(style).is_some_and(is_percent)
    }

    fn has_percent(&self) -> bool {
        (0..self.format_ids.len()).any(|style| self.is_percent(style))
    }

    /// Returns the name of the styles part, if the workbook has one.
    fn find_part(package: &mut Package) -> Option<String> {
        let workbook = package.find_related_part("", "officeDocument").ok()?;
        package.find_related_part(&workbook, "styles").ok().filter(|part| package.has_part(part))
    }

    fn from_xlsx(package: &mut Package) -> Result<Styles, BoxedError> {
        let mut styles = Styles::default();
        let Some(part) = Styles::find_part(package) else { return Ok(styles) };
        // The order in the part is: named styles, cell styles, conditional formats.
        let (mut in_cell_styles, mut in_conditional_formats) = (false, false);
        package.visit_tags(&part, |tag| {
            match tag.local_name().as_ref() {
                "cellXfs" => in_cell_styles = true,
                "cellStyleXfs" => in_cell_styles = false,
                "dxfs" => in_conditional_formats = true,
                "xf" if in_cell_styles => {
                    styles.format_ids.push(parse_index(get_attribute(tag, "numFmtId")?))
                }
                "numFmt" if !in_conditional_formats => {
                    let code = get_attribute(tag, "formatCode")?.unwrap_or_default();
                    styles.is_percent_by_format_id.insert(
                        parse_index(get_attribute(tag, "numFmtId")?),
                        is_percent_format(&code),
                    );
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(styles)
    }

    /// The records are BrtFmt, BrtBeginCellXFs and BrtXF.
    fn from_xlsb(package: &mut Package) -> Result<Styles, BoxedError> {
        let mut styles = Styles::default();
        let mut in_cell_styles = false;
        let Some(part) = Styles::find_part(package) else { return Ok(styles) };
        for (kind, data) in parse_xlsb_records(&read_all_bytes(package.open_part(&part)?)?) {
            match kind {
                0x2c => styles.add_custom_format(data, 6),
                0x269 => in_cell_styles = true,
                0x2f if in_cell_styles => styles.format_ids.push(read_le_integer(data, 2..4)),
                _ => {}
            }
        }
        Ok(styles)
    }

    /// The records are Format and XF.
    fn from_xls(stream: &[u8]) -> Styles {
        let mut styles = Styles::default();
        for (kind, data) in parse_xls_records(stream).take_while(|&(kind, _)| kind != 0x0a) {
            match kind {
                0x41e => styles.add_custom_format(data, 5),
                0xe0 => styles.format_ids.push(read_le_integer(data, 2..4)),
                _ => {}
            }
        }
        styles
    }

    /// Parses a format `record`: an ID, and from offset `start` a code in 1- or 2-byte characters.
    fn add_custom_format(&mut self, record: &[u8], start: usize) {
        let code =
            record.iter().skip(start).filter(|&&byte| byte != 0).map(|&byte| char::from(byte));
        self.is_percent_by_format_id
            .insert(read_le_integer(record, 0..2), is_percent_format(&code.collect::<String>()));
    }
}

/// Returns whether the format `code` multiplies by 100. A quoted or escaped `%` is only displayed.
fn is_percent_format(code: &str) -> bool {
    let mut characters = code.chars();
    let mut is_quoted = false;
    while let Some(character) = characters.next() {
        match character {
            '"' => is_quoted = !is_quoted,
            '\\' | '_' | '*' if !is_quoted => _ = characters.next(),
            '%' if !is_quoted => return true,
            _ => {}
        }
    }
    false
}

fn parse_index(text: Option<String>) -> usize {
    text.and_then(|text| text.parse().ok()).unwrap_or(0)
}
