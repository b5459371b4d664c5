//! Splits one row of text into cells.
//!
//! The `csv` crate is not used because it never reports an unclosed quote, which silently merges
//! rows. It also supports neither space-aligned columns nor a space before a quote.

use std::ops::{ControlFlow, Range};

use memchr::{memchr, memchr3};

use super::{Separator, limits};

/// The reason a row cannot be split.
#[derive(Debug, PartialEq, Eq)]
pub enum SplitError {
    /// More text is needed to find the end of the row.
    Incomplete,
    OpenQuote,
    TooManyColumns,
}

/// The cells of one row, as byte ranges of the source text.
#[derive(Debug)]
pub struct Cells {
    spans: Vec<CellSpan>,
    /// The unescaped text of the cells that contain doubled quotes.
    unescaped: String,
    pub quoting: Quoting,
    /// Whether a quoted cell contains a line break.
    pub spans_lines: bool,
    /// Whether a quoted cell contains a comma.
    pub has_quoted_comma: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Quoting {
    pub quote: u8,
    /// Whether a quote is literal text if it is alone in its cell or not closed on its line.
    pub allows_stray_quotes: bool,
}

impl Quoting {
    pub const DOUBLE: Quoting = Quoting { quote: b'"', allows_stray_quotes: false };
    pub const STRAY: Quoting = Quoting { quote: b'"', allows_stray_quotes: true };
    /// Always allows stray quotes, since `'` is also an apostrophe.
    pub const SINGLE: Quoting = Quoting { quote: b'\'', allows_stray_quotes: true };
}

#[derive(Debug)]
enum CellSpan {
    Text(Range<usize>),
    Unescaped(Range<usize>),
}

impl Cells {
    pub fn new(quoting: Quoting) -> Cells {
        Cells {
            spans: Vec::new(),
            unescaped: String::new(),
            quoting,
            spans_lines: false,
            has_quoted_comma: false,
        }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Returns the cell in `column`, or `""` beyond the last cell.
    #[inline(always)]
    pub fn get<'a>(&'a self, text: &'a str, column: usize) -> &'a str {
        match self.spans.get(column) {
            Some(CellSpan::Text(range)) => &text[range.clone()],
            Some(CellSpan::Unescaped(range)) => &self.unescaped[range.clone()],
            None => "",
        }
    }

    pub fn is_quoted(&self, text: &str, column: usize) -> bool {
        self.spans.get(column).is_some_and(|span| match span {
            CellSpan::Text(range) => text[..range.start].ends_with(char::from(self.quoting.quote)),
            CellSpan::Unescaped(_) => true,
        })
    }

    /// Returns the number of spaces before and after the value in `column`, inside any quotes.
    pub fn padding(&self, text: &str, column: usize) -> [usize; 2] {
        let Some(CellSpan::Text(range)) = self.spans.get(column) else { return [0; 2] };
        let cell = &text[range.clone()];
        let start = range.end - cell.trim_start_matches(' ').len();
        let end = range.start + cell.trim_end_matches(' ').len();
        let is_space = |byte: &u8| *byte == b' ';
        let before = text[..start].bytes().rev().take_while(is_space).count();
        [before, text[end..].bytes().take_while(is_space).count()]
    }

    /// Splits the row that starts at `offset` in `text`, and returns the offset of the next row.
    /// `is_eof` is true if no more text follows.
    #[inline]
    pub fn split(
        &mut self,
        text: &str,
        mut offset: usize,
        separator: Separator,
        is_eof: bool,
    ) -> Result<usize, SplitError> {
        self.spans.clear();
        self.unescaped.clear();
        (self.spans_lines, self.has_quoted_comma) = (false, false);
        let bytes = text.as_bytes();
        if let Separator::Byte(byte) = separator {
            match self.push_unquoted_unpadded_cells(bytes, offset, byte) {
                ControlFlow::Break(next_row) => return Ok(next_row),
                ControlFlow::Continue(next_cell) => offset = next_cell,
            }
        }
        loop {
            offset = skip_padding(bytes, offset, separator);
            let quoted = match bytes.get(offset) {
                Some(&first) if first == self.quoting.quote => {
                    self.push_quoted(text, offset, separator, is_eof)?
                }
                _ => None,
            };
            offset = quoted.unwrap_or_else(|| self.push_unquoted(bytes, offset, separator));
            if self.spans.len() > limits::MAX_COLUMNS {
                return Err(SplitError::TooManyColumns);
            }
            if separator == Separator::Spaces {
                offset = skip_padding(bytes, offset, separator);
            }
            match bytes[offset..] {
                [] | [b'\r'] if !is_eof => return Err(SplitError::Incomplete),
                [] => return Ok(offset),
                [b'\r', b'\n', ..] => return Ok(offset + 2),
                [b'\r' | b'\n', ..] => return Ok(offset + 1),
                _ => offset += usize::from(separator != Separator::Spaces),
            }
        }
    }

    /// The fast path for leading cells without quotes or padding. Returns `Break` with the offset of
    /// the next row, or `Continue` with the offset of the first unhandled cell.
    #[inline]
    fn push_unquoted_unpadded_cells(
        &mut self,
        bytes: &[u8],
        mut offset: usize,
        separator: u8,
    ) -> ControlFlow<usize, usize> {
        while self.spans.len() < limits::MAX_COLUMNS
            && let Some((length, terminator)) =
                scan_simple_cell(&bytes[offset..], separator, self.quoting.quote)
        {
            self.spans.push(CellSpan::Text(offset..offset + length));
            offset += length + 1;
            if terminator[0] != separator {
                return ControlFlow::Break(offset + usize::from(terminator == *b"\r\n"));
            }
        }
        ControlFlow::Continue(offset)
    }

    /// Pushes an unquoted cell, and returns the offset of its terminator.
    #[inline]
    fn push_unquoted(&mut self, bytes: &[u8], start: usize, separator: Separator) -> usize {
        let rest = &bytes[start..];
        let length = match separator {
            Separator::Byte(byte) => find_cell_end(rest, byte),
            Separator::Spaces => rest.iter().position(|&byte| separator.ends_cell(byte)),
        };
        let length = length.unwrap_or(rest.len());
        let trimmed_length =
            rest[..length].iter().rposition(|&byte| byte != b' ').map_or(0, |i| i + 1);
        self.spans.push(CellSpan::Text(start..start + trimmed_length));
        start + length
    }

    /// Pushes a quoted cell, and returns the offset of its terminator. Returns `None` if the quotes
    /// are literal text, as in `"Big" Joe`.
    fn push_quoted(
        &mut self,
        text: &str,
        quote_offset: usize,
        separator: Separator,
        is_eof: bool,
    ) -> Result<Option<usize>, SplitError> {
        let bytes = text.as_bytes();
        let next = bytes.get(quote_offset + 1);
        if self.quoting.allows_stray_quotes && next.is_some_and(|&byte| separator.ends_cell(byte)) {
            return Ok(None);
        }
        let is_literal_if_unclosed =
            || self.quoting.allows_stray_quotes || self.is_in_comment(text);
        let Some(QuotedCellEnd { end_offset, has_escaped_quote, spans_lines }) =
            find_closing_quote(bytes, quote_offset, is_eof, is_literal_if_unclosed)?
        else {
            return Ok(None);
        };
        let content = quote_offset + 1..end_offset - 1;
        let end = match separator {
            Separator::Byte(_) => skip_padding(bytes, end_offset, separator),
            Separator::Spaces => end_offset,
        };
        if bytes.get(end).is_some_and(|&byte| !separator.ends_cell(byte)) {
            return if spans_lines { Err(SplitError::OpenQuote) } else { Ok(None) };
        }
        self.spans_lines |= spans_lines;
        self.has_quoted_comma |= bytes[content.clone()].contains(&b',');
        self.spans.push(if has_escaped_quote {
            let start = self.unescaped.len();
            let quote = &text[quote_offset..=quote_offset];
            self.unescaped += &text[content].replace(&quote.repeat(2), quote);
            CellSpan::Unescaped(start..self.unescaped.len())
        } else {
            CellSpan::Text(content)
        });
        Ok(Some(end))
    }

    /// Returns whether the row is a comment, which ends at the line break regardless of quotes.
    #[cold]
    fn is_in_comment(&self, text: &str) -> bool {
        let starts_comment = |range: &Range<usize>| text[range.start..].starts_with("# ");
        matches!(self.spans.first(), Some(CellSpan::Text(range)) if starts_comment(range))
            && !self.is_quoted(text, 0)
    }
}

/// Returns the length of the first cell in `bytes` and the two bytes after it. Returns `None` if the
/// cell is empty, may be quoted or padded, or is too close to the end of `bytes`.
#[inline(always)]
fn scan_simple_cell(bytes: &[u8], separator: u8, quote: u8) -> Option<(usize, [u8; 2])> {
    // In ASCII, spaces and line breaks precede both quote characters.
    bytes.first().filter(|&&first| first > quote)?;
    let length = find_cell_end(bytes, separator)?;
    match bytes[length.checked_sub(1)?..] {
        [last, end, next, ..] if last > b' ' => Some((length, [end, next])),
        _ => None,
    }
}

struct QuotedCellEnd {
    /// The offset after the closing quote.
    end_offset: usize,
    /// Whether the cell contains a doubled quote.
    has_escaped_quote: bool,
    spans_lines: bool,
}

/// Finds the quote that closes the one at `quote_offset`. Returns `None` if there is none on the same
/// line and `is_literal_if_unclosed` returns true.
#[inline]
fn find_closing_quote(
    bytes: &[u8],
    quote_offset: usize,
    is_eof: bool,
    is_literal_if_unclosed: impl Fn() -> bool,
) -> Result<Option<QuotedCellEnd>, SplitError> {
    let quote = bytes[quote_offset];
    let mut closing = QuotedCellEnd {
        end_offset: quote_offset + 1,
        has_escaped_quote: false,
        spans_lines: false,
    };
    loop {
        let rest = &bytes[closing.end_offset..];
        let found = match closing.spans_lines {
            true => memchr(quote, rest),
            false => memchr3(quote, b'\n', b'\r', rest),
        };
        match found.map(|offset| (offset, &rest[offset..])) {
            Some((offset, &[first, second, ..])) if [first, second] == [quote; 2] => {
                closing.end_offset += offset + 2;
                closing.has_escaped_quote = true;
            }
            Some((offset, &[first, ..])) if first == quote => {
                return Ok(Some(QuotedCellEnd {
                    end_offset: closing.end_offset + offset + 1,
                    ..closing
                }));
            }
            None if !is_eof => return Err(SplitError::Incomplete),
            _ if is_literal_if_unclosed() => return Ok(None),
            None => return Err(SplitError::OpenQuote),
            Some(_) => closing.spans_lines = true,
        }
    }
}

/// Returns the offset of the first separator or line break. Most cells end within eight bytes, and
/// testing those as one `u64` is much faster than calling `memchr`.
#[inline(always)]
fn find_cell_end(bytes: &[u8], separator: u8) -> Option<usize> {
    match bytes.first_chunk().and_then(|&first| find_cell_end_in_word(first, separator)) {
        None => find_long_cell_end(bytes, separator),
        found => found,
    }
}

/// Continues [`find_cell_end`] after the first word. Two more words cover any ordinary number.
#[inline(never)]
fn find_long_cell_end(bytes: &[u8], separator: u8) -> Option<usize> {
    let mut words = bytes.as_chunks().0.iter().enumerate().take(3).skip(1);
    let found = words.find_map(|(word_index, &word)| {
        Some(8 * word_index + find_cell_end_in_word(word, separator)?)
    });
    found.or_else(|| memchr3(separator, b'\n', b'\r', bytes))
}

#[inline(always)]
fn find_cell_end_in_word(bytes: [u8; 8], separator: u8) -> Option<usize> {
    let word = u64::from_le_bytes(bytes);
    let low_bits = u64::MAX / 0xff;
    // The SWAR zero-byte test. A borrow can flag a byte falsely, but only after a true match.
    let mask_matches = |byte: u8| {
        let difference = word ^ (low_bits * u64::from(byte));
        difference.wrapping_sub(low_bits) & !difference & (low_bits << 7)
    };
    let found = mask_matches(separator) | mask_matches(b'\n') | mask_matches(b'\r');
    (found != 0).then(|| found.trailing_zeros() as usize / 8)
}

#[inline]
fn skip_padding(bytes: &[u8], offset: usize, separator: Separator) -> usize {
    let is_padding = |byte: u8| byte == b' ' || (byte == b'\t' && separator == Separator::Spaces);
    offset + bytes[offset..].iter().take_while(|&&byte| is_padding(byte)).count()
}
