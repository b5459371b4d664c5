//! Low-level access to Excel's parts and binary records, for data that `calamine` does not expose.

use std::io::{Cursor, Read};
use std::ops::Range;

use super::package::Package;
use super::{BoxedError, make_corrupt_workbook_error};

/// Returns the name of the part that contains the sheet at `sheet_index`.
pub fn find_xlsx_sheet_part(
    package: &mut Package,
    sheet_index: usize,
) -> Result<String, BoxedError> {
    let workbook = package.find_related_part("", "officeDocument")?;
    let mut ids = Vec::new();
    package.visit_tags(&workbook, |tag| {
        let id = tag
            .attributes()
            .flatten()
            .find(|attribute| attribute.key.local_name().as_ref() == "id");
        ids.extend(
            id.filter(|_| tag.local_name().as_ref() == "sheet").map(|id| id.value.to_string()),
        );
        Ok(())
    })?;
    package.find_related_part(&workbook, ids.get(sheet_index).map_or("", String::as_str))
}

/// Like [`find_xlsx_sheet_part`], using the BrtBundleSh records of Microsoft's MS-XLSB.
pub fn find_xlsb_sheet_part(
    package: &mut Package,
    sheet_index: usize,
) -> Result<String, BoxedError> {
    const XLSB_WORKBOOK_PART: &str = "xl/workbook.bin";
    let bytes = read_all_bytes(package.open_part(XLSB_WORKBOOK_PART)?)?;
    let sheets = parse_xlsb_records(&bytes).filter(|&(kind, _)| kind == 0x9c);
    let mut ids =
        sheets.filter_map(|(_, data)| data.get(12..)?.get(..2 * read_le_integer(data, 8..12)));
    let id = encoding_rs::UTF_16LE.decode(ids.nth(sheet_index).unwrap_or_default()).0;
    package.find_related_part(XLSB_WORKBOOK_PART, &id)
}

/// Returns the 1-based column and row numbers of a cell reference such as `AB12`.
pub fn parse_cell_reference(cell: &str) -> (usize, Option<usize>) {
    let letters = cell.bytes().take(4).take_while(u8::is_ascii_alphabetic);
    let row_number = cell[letters.clone().count()..].parse().ok();
    (letters.fold(0, |number, letter| 26 * number + usize::from(letter & 0x1f)), row_number)
}

/// Returns the record stream of an .xls file.
pub fn read_xls_stream(file_bytes: &[u8]) -> Result<Vec<u8>, BoxedError> {
    let mut file =
        cfb::CompoundFile::open(Cursor::new(file_bytes)).map_err(make_corrupt_workbook_error)?;
    let stream = file.open_stream("Workbook").or_else(|_| file.open_stream("Book"));
    read_all_bytes(stream.map_err(make_corrupt_workbook_error)?)
}

/// Returns the records of the sheet at `sheet_index`, from its BoundSheet8 offset to its EOF record.
pub fn parse_xls_sheet_records(
    stream: &[u8],
    sheet_index: usize,
) -> impl Iterator<Item = (usize, &[u8])> {
    let sheet = parse_xls_records(stream).filter(|&(kind, _)| kind == 0x85).nth(sheet_index);
    let start = sheet.and_then(|(_, data)| stream.get(read_le_integer(data, 0..4)..));
    parse_xls_records(start.unwrap_or_default()).take_while(|&(kind, _)| kind != 0x0a)
}

pub fn read_all_bytes(mut part: impl Read) -> Result<Vec<u8>, BoxedError> {
    let mut bytes = Vec::new();
    part.read_to_end(&mut bytes).map_err(make_corrupt_workbook_error)?;
    Ok(bytes)
}

/// Reads the range `bytes` of `data` as a little-endian integer. Returns 0 if it is out of bounds.
pub fn read_le_integer(data: &[u8], bytes: Range<usize>) -> usize {
    data.get(bytes)
        .unwrap_or_default()
        .iter()
        .rfold(0, |value, &byte| value << 8 | usize::from(byte))
}

/// Returns each record's type and data. The type and the length are 16-bit integers.
pub fn parse_xls_records(mut bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    std::iter::from_fn(move || {
        let kind = read_le_integer(bytes, 0..2);
        let data;
        (data, bytes) = bytes.get(4..)?.split_at_checked(read_le_integer(bytes, 2..4))?;
        Some((kind, data))
    })
}

/// Returns each record's type and data. The type and the length are LEB128 varints.
pub fn parse_xlsb_records(mut bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    fn parse_varint(bytes: &[u8]) -> Option<(usize, &[u8])> {
        let (varint, rest) =
            bytes.split_at(bytes.iter().take(4).position(|&byte| byte < 0x80)? + 1);
        Some((varint.iter().rfold(0, |value, &byte| value << 7 | usize::from(byte & 0x7f)), rest))
    }
    std::iter::from_fn(move || {
        let (kind, rest) = parse_varint(bytes)?;
        let (length, rest) = parse_varint(rest)?;
        let data;
        (data, bytes) = rest.split_at_checked(length)?;
        Some((kind, data))
    })
}
