//! Identifies the file type from its magic bytes, and decompresses gzip.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;
use itertools::Itertools;
use redblue_classify::parsing::trim_text;
use serde::de::IgnoredAny;

use super::limits;
use crate::{Error, ErrorKind};

pub type ByteStream = Box<dyn Read + Send>;

/// A decompressed byte stream, classified by its content and never by its file name.
pub enum FileContent {
    Text(ByteStream),
    Workbook(ByteStream),
}

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// The Compound File Binary container of .xls files and of encrypted .xlsx files.
pub const COMPOUND_FILE_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";
const UNSUPPORTED_FORMATS: &[(&[u8], &str)] = &[
    (b"\x28\xb5\x2f\xfd", "a zstd file; unpack it first"),
    (b"\xfd7zXZ", "an xz file; unpack it first"),
    (GZIP_MAGIC, "a gzip file inside another; unpack it first"),
    (b"PAR1\x15", "a Parquet file; save it as CSV"),
    (b"7z\xbc\xaf", "a 7z archive; unpack it first"),
    (b"Rar!\x1a", "a RAR archive; unpack it first"),
    (b"ARROW1\0", "an Arrow or Feather file; save it as CSV"),
    (b"SQLite format 3\0", "an SQLite database; save the table as CSV"),
    (b"\x89HDF", "an HDF5 file; save it as CSV"),
    (b"\x93NUMPY", "a NumPy file; save it as CSV"),
    (b"\x80\x04\x95", "a Python pickle; save it as CSV"),
    (b"\x80\x05\x95", "a Python pickle; save it as CSV"),
    (b"X\n\0\0\0", "an R data file; save it as CSV"),
    (b"RDX3\n", "an R data file; save it as CSV"),
    (b"MATLAB 5.0 MAT", "a MATLAB file; save it as CSV"),
    (b"$FL2", "an SPSS file; save it as CSV"),
    (b"<stata_dta>", "a Stata file; save it as CSV"),
    (b"ID;PWXL", "a SYLK file; save it as .xlsx or CSV"),
    (b"MIME-Version:", "an MHTML web archive; save it as .xlsx or CSV"),
    (b"%PDF-", "a PDF document; save the table as CSV"),
    (b"{\\rtf", "an RTF document; save the table as CSV"),
    (b"\x89PNG", "a PNG image; give a table"),
    (b"\xff\xd8\xff", "a JPEG image; give a table"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
];

pub fn detect_file_type(bytes: ByteStream) -> io::Result<FileContent> {
    let (mut prefix, mut bytes) = peek_prefix(bytes)?;
    if prefix.starts_with(GZIP_MAGIC) {
        (prefix, bytes) = peek_prefix(Box::new(LimitedGzipReader {
            gzip: MultiGzDecoder::new(bytes),
            total_bytes: 0,
        }))?;
    }
    // The digit is the compression level. The magic of a block or of the stream's end follows.
    if let [b'B', b'Z', b'h', b'1'..=b'9', b'1' | 0x17, b'A' | b'r', b'Y' | b'E', ..] = prefix[..] {
        return Err(io::Error::other("it is a bzip2 file; unpack it first"));
    }
    match UNSUPPORTED_FORMATS.iter().find(|(magic, _)| prefix.starts_with(magic)) {
        Some((_, kind)) => Err(io::Error::other(format!("it is {kind}"))),
        None if prefix.starts_with(ZIP_MAGIC) || prefix.starts_with(COMPOUND_FILE_MAGIC) => {
            Ok(FileContent::Workbook(bytes))
        }
        None => Ok(FileContent::Text(bytes)),
    }
}

/// Returns an error if `text` is binary data, markup or JSON. `is_complete` is false if it is only a prefix.
pub fn detect_unsupported_text(text: &str, is_complete: bool) -> Option<Error> {
    if is_binary(text) {
        return Some(Error::new(ErrorKind::NotText, "it is not text; save it as CSV"));
    }
    if let Some(format) = detect_markup(text) {
        let message =
            format!("it is {format}; open it in a spreadsheet program and save it as .xlsx or CSV");
        return Some(Error::new(ErrorKind::Unreadable, message));
    }
    if !text.trim_start().starts_with(['{', '[']) {
        return None;
    }
    // A single JSON value may be metadata above a table, so the rest must be JSON too.
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    let first = values.next()?;
    let has_second_value = text[values.byte_offset()..].trim_start().starts_with(['{', '[']);
    let format = match (first, values.next()) {
        (Ok(_), Some(Ok(_))) if has_second_value => "JSON Lines",
        (Ok(_), None) => "JSON or JSON Lines",
        (Err(error), _) if error.is_eof() && !is_complete => "JSON",
        _ => return None,
    };
    Some(Error::new(ErrorKind::Unreadable, format!("it is {format}; save it as CSV")))
}

/// Returns whether the start of `text` has many control characters, or several different ones.
fn is_binary(text: &str) -> bool {
    let prefix = text.bytes().take(1024);
    let controls = prefix.filter(|byte| matches!(byte, ..b'\t' | 0x0e..0x1a));
    controls.clone().count() > 16 || controls.unique().count() > 2
}

/// Returns the name of the markup language of `text`. Web applications export both as `.xls`.
fn detect_markup(text: &str) -> Option<&'static str> {
    let text = trim_text(text);
    let tag = text.strip_prefix('<')?;
    let prefix = text[..text.floor_char_boundary(4096)].to_ascii_lowercase();
    // A header such as `<DATE>,<OPEN>` has no closing tag.
    let is_markup = tag.starts_with(['?', '!'])
        || prefix.starts_with("<html")
        || (tag.starts_with(char::is_alphabetic) && prefix.matches("</").count() > 1);
    let is_html = ["<html", "<td", "<th>"].iter().any(|tag| prefix.contains(tag));
    is_markup.then_some(if is_html { "HTML" } else { "XML" })
}

/// Returns the first 16 bytes, and a stream that still includes them.
fn peek_prefix(mut bytes: ByteStream) -> io::Result<(Vec<u8>, ByteStream)> {
    let mut prefix = Vec::new();
    bytes.by_ref().take(16).read_to_end(&mut prefix)?;
    Ok((prefix.clone(), Box::new(Cursor::new(prefix).chain(bytes))))
}

struct LimitedGzipReader {
    gzip: MultiGzDecoder<ByteStream>,
    total_bytes: u64,
}

impl Read for LimitedGzipReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.gzip.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("the gzip data is damaged or cut short ({error})"))
        })?;
        self.total_bytes += count as u64;
        if self.total_bytes > limits::MAX_GZIP_BYTES {
            let message = format!(
                "the gzip data unpacks to more than the limit of {} GiB; unpack it first",
                limits::MAX_GZIP_BYTES >> 30
            );
            return Err(io::Error::other(Error::new(ErrorKind::TooLarge, message)));
        }
        Ok(count)
    }
}
