//! The size limits of a table, which docs/input-formats.md documents.

/// The maximum size of a row in UTF-8.
pub const MAX_ROW_BYTES: usize = 8 << 20;
pub const MAX_COLUMNS: usize = 100_000;
/// Includes blank rows.
pub const MAX_ROWS: usize = 50_000_000;
/// The maximum decompressed size of a gzip file.
pub const MAX_GZIP_BYTES: u64 = 2 << 30;
/// The maximum decompressed size of a workbook, and the maximum size of one sheet's text.
pub const MAX_WORKBOOK_BYTES: u64 = 512 << 20;
