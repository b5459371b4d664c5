//! Line-based scanning of text, for use before the separator and quoting are known.

/// Returns the trimmed non-blank lines of `text`, each with its byte offset.
pub fn split_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        while next < text.len() {
            let start = next + count_leading_newlines(&text[next..]);
            let end = memchr::memchr2(b'\n', b'\r', &text.as_bytes()[start..]);
            next = end.map_or(text.len(), |end| start + end + 1);
            let line = text[start..next].trim();
            if !line.is_empty() {
                return Some((start, line));
            }
        }
        None
    })
}

pub fn count_leading_newlines(text: &str) -> usize {
    let mut rest = text.as_bytes();
    while let [b'\n', others @ ..] = rest {
        rest = others;
    }
    text.len() - rest.len()
}

/// Counts LF, CR and CRLF line breaks.
pub fn count_line_breaks(text: &str) -> usize {
    text.matches(['\n', '\r']).count() - text.matches("\r\n").count()
}
