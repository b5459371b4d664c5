//! The cell separator.

use std::str::FromStr;

use crate::{DecimalSeparator, Error, ErrorKind};

/// The cell separator. Parse it from `comma`, `semicolon`, `tab`, `pipe`, `space` or a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Separator {
    /// One ASCII character, which is neither a quote nor a line break.
    #[non_exhaustive]
    Byte(u8),
    /// Any run of spaces and tabs.
    Spaces,
}

impl Separator {
    /// The comma.
    pub const COMMA: Separator = Separator::Byte(b',');
    /// The semicolon.
    pub const SEMICOLON: Separator = Separator::Byte(b';');
    /// The tab.
    pub const TAB: Separator = Separator::Byte(b'\t');

    /// The candidates for sniffing. The earlier one wins a tie.
    pub(crate) const CANDIDATES: [(&str, Separator); 5] = [
        ("comma", Separator::COMMA),
        ("semicolon", Separator::SEMICOLON),
        ("tab", Separator::TAB),
        ("pipe", Separator::Byte(b'|')),
        ("space", Separator::Spaces),
    ];

    /// Returns the separator that programs conventionally write with `decimal_mark`.
    pub(crate) fn conventional_for(decimal_mark: DecimalSeparator) -> Separator {
        match decimal_mark {
            DecimalSeparator::Point => Separator::COMMA,
            DecimalSeparator::Comma => Separator::SEMICOLON,
        }
    }

    #[inline]
    pub(crate) fn ends_cell(self, byte: u8) -> bool {
        match self {
            Separator::Byte(separator) => byte == separator || matches!(byte, b'\n' | b'\r'),
            Separator::Spaces => matches!(byte, b' ' | b'\t' | b'\n' | b'\r'),
        }
    }

    /// Parses Excel's `sep=;` declaration in the first line of `text`.
    pub(crate) fn from_sep_line(text: &str) -> Option<Separator> {
        let end = memchr::memchr2(b'\r', b'\n', text.as_bytes()).unwrap_or(text.len());
        let line = text[..end].trim_start_matches('"');
        let (key, rest) = line.split_at_checked(4).filter(|(_, rest)| rest.is_ascii())?;
        let (character, padding) = rest.split_at_checked(1)?;
        let has_only_padding = padding.trim_matches(['"', ' ', ',', ';', '\t']).is_empty();
        Separator::from_name(character)
            .filter(|_| has_only_padding && key.eq_ignore_ascii_case("sep="))
    }

    fn from_name(text: &str) -> Option<Separator> {
        let named =
            Separator::CANDIDATES.into_iter().find(|(name, _)| text.eq_ignore_ascii_case(name));
        match (named, text.as_bytes()) {
            (Some((_, separator)), _) => Some(separator),
            (_, b" ") => Some(Separator::Spaces),
            (_, b"\\t") => Some(Separator::TAB),
            (_, &[byte]) if !matches!(byte, b'"' | b'\r' | b'\n') => Some(Separator::Byte(byte)),
            _ => None,
        }
    }
}

impl FromStr for Separator {
    type Err = Error;

    fn from_str(text: &str) -> Result<Separator, Error> {
        let advice = "give comma, semicolon, tab, pipe, space, or one ASCII character";
        Separator::from_name(text).ok_or_else(|| Error::new(ErrorKind::Request, advice))
    }
}
