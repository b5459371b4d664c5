//! Parses numbers with locale-specific separators, units and accounting notation.

use super::text::trim_text;
use crate::Rational;

/// The maximum digit count of a number. The exact decimal form of an `f64` has at most 1,075.
pub const MAX_DIGITS: usize = 1100;
/// The maximum absolute decimal exponent of a number. That of an `f64` is at most 324.
pub const MAX_EXPONENT: u16 = 400;

/// The character between the integer and fractional parts of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalSeparator {
    /// As in `1,234.5`.
    Point,
    /// As in `1.234,5`.
    Comma,
}

impl DecimalSeparator {
    /// Returns `b'.'` or `b','`.
    #[inline]
    pub fn as_byte(self) -> u8 {
        match self {
            DecimalSeparator::Point => b'.',
            DecimalSeparator::Comma => b',',
        }
    }

    /// Returns `point` or `comma`.
    pub fn name(self) -> &'static str {
        match self {
            DecimalSeparator::Point => "point",
            DecimalSeparator::Comma => "comma",
        }
    }
}

/// What one number implies about the decimal separator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeparatorEvidence {
    /// It has the same value with either separator, like `12`.
    None,
    /// It is valid only with this separator: `1,5` and `1.234.567` need the comma.
    Only(DecimalSeparator),
    /// It contains this character once, possibly as a thousands separator, like `1,234`.
    Ambiguous(DecimalSeparator),
}

/// The size limit that a number exceeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExceededLimit {
    /// [`MAX_DIGITS`].
    Digits,
    /// [`MAX_EXPONENT`].
    Exponent,
}

/// The parts of a cell that is a number with at least one of the decimal separators.
#[derive(Clone, Copy, Debug)]
pub struct NumberLiteral<'a> {
    is_negative: bool,
    /// The mantissa, including any separators.
    digits: &'a str,
    exponent: Option<&'a str>,
    denominator: Option<&'a str>,
    /// A per cent or currency symbol.
    pub unit: Option<char>,
    /// Whether parentheses make it negative, as in accounting.
    pub in_parentheses: bool,
    /// Whether a minus sign after the digits makes it negative.
    pub has_trailing_minus: bool,
    /// Which decimal separators it is valid with.
    pub evidence: SeparatorEvidence,
}

impl<'a> NumberLiteral<'a> {
    /// Returns `None` if `cell` is not a number.
    pub fn parse(cell: &'a str) -> Option<NumberLiteral<'a>> {
        // Fast path for text columns.
        if cell.as_bytes().first().is_some_and(u8::is_ascii_alphabetic) {
            return None;
        }
        let cell = trim_text(cell);
        NumberLiteral::parse_signed(cell)
            .or_else(|| NumberLiteral::parse_parenthesised(cell))
            .or_else(|| NumberLiteral::parse_trailing_minus(cell))
    }

    /// Parses `5.00-`, `1,200-`, `$5-` or `5- €`, as ledgers write them. A bare integer such as
    /// `2-` may be a grade, and the prices `5.-` and `5,-` are not negative.
    fn parse_trailing_minus(cell: &'a str) -> Option<NumberLiteral<'a>> {
        let (outer_unit, text) = split_unit(cell);
        let magnitude = text.strip_suffix(['-', '−'])?;
        let number = NumberLiteral::parse_signed(magnitude)?;
        let is_unsigned_decimal = !number.is_negative
            && !magnitude.contains(['+', '/'])
            && !magnitude.ends_with(['.', ',']);
        let has_one_unit = outer_unit.is_none() || number.unit.is_none();
        let unit = outer_unit.or(number.unit);
        let is_amount =
            !is_digit_string(number.digits) || unit.is_some_and(|unit| !matches!(unit, '%' | '‰'));
        (is_unsigned_decimal && has_one_unit && is_amount).then_some(NumberLiteral {
            is_negative: true,
            has_trailing_minus: true,
            unit,
            ..number
        })
    }

    /// Parses `(5)`, `($5)` or `$(5)`.
    fn parse_parenthesised(cell: &'a str) -> Option<NumberLiteral<'a>> {
        let (outer_unit, text) = split_unit(cell);
        let inside = text.strip_circumfix('(', ')')?.trim();
        let number = NumberLiteral::parse_signed(inside)?;
        let has_one_unit = outer_unit.is_none() || number.unit.is_none();
        let is_unsigned_decimal =
            !number.is_negative && !inside.contains('+') && !number.is_fraction();
        let unit = outer_unit.or(number.unit);
        (is_unsigned_decimal && has_one_unit).then_some(NumberLiteral {
            is_negative: true,
            in_parentheses: true,
            unit,
            ..number
        })
    }

    #[inline]
    fn parse_signed(cell: &'a str) -> Option<NumberLiteral<'a>> {
        let (outer_sign, text) = split_sign(cell);
        let (unit, text) = split_unit(text);
        let (sign, text) = if outer_sign.is_none() { split_sign(text) } else { (outer_sign, text) };
        // A spreadsheet's accounting format shows zero as `$-`.
        let text = if unit.is_some() && sign == Some(true) && text.is_empty() { "0" } else { text };
        if !text.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '.' | ',')) {
            return None;
        }
        let ends_mantissa = |byte| matches!(byte, b'e' | b'E' | b'd' | b'D' | b'/');
        let (digits, exponent, denominator) = match text.bytes().position(ends_mantissa) {
            Some(index) if text[index..].starts_with('/') => {
                (&text[..index], None, Some(&text[index + 1..]))
            }
            // A Fortran exponent always comes with a point or a sign, so `12D4` is an identifier.
            Some(index)
                if text[index..].starts_with(['d', 'D'])
                    && !text.contains(['.', ',', '+', '-']) =>
            {
                return None;
            }
            Some(index) => (&text[..index], Some(&text[index + 1..]), None),
            None => (text, None, None),
        };
        let is_fraction = |text: &str| {
            is_digit_string(digits) && is_digit_string(text) && text.bytes().any(|b| b != b'0')
        };
        if !exponent.is_none_or(|e| is_digit_string(split_sign(e).1))
            || !denominator.is_none_or(is_fraction)
        {
            return None;
        }
        let is_valid_with = |separator| is_valid_mantissa(digits, separator, exponent.is_none());
        let evidence = match (
            is_valid_with(DecimalSeparator::Point),
            is_valid_with(DecimalSeparator::Comma),
        ) {
            (false, false) => return None,
            (true, false) => SeparatorEvidence::Only(DecimalSeparator::Point),
            (false, true) => SeparatorEvidence::Only(DecimalSeparator::Comma),
            _ if digits.contains('.') => SeparatorEvidence::Ambiguous(DecimalSeparator::Point),
            _ if digits.contains(',') => SeparatorEvidence::Ambiguous(DecimalSeparator::Comma),
            _ => SeparatorEvidence::None,
        };
        Some(NumberLiteral {
            is_negative: sign == Some(true),
            digits,
            exponent,
            denominator,
            unit,
            in_parentheses: false,
            has_trailing_minus: false,
            evidence,
        })
    }

    /// Returns whether it is a fraction such as `7/3`.
    pub fn is_fraction(&self) -> bool {
        self.denominator.is_some()
    }

    /// Returns whether it contains a point or comma other than `decimal_separator`.
    pub fn has_thousands_separator(&self, decimal_separator: DecimalSeparator) -> bool {
        self.digits
            .bytes()
            .any(|byte| matches!(byte, b'.' | b',') && byte != decimal_separator.as_byte())
    }

    /// Returns the value with `separator`, which `evidence` must allow. The unit does not scale it.
    ///
    /// # Errors
    ///
    /// The limit that the number exceeds.
    pub fn to_rational(&self, separator: DecimalSeparator) -> Result<Rational, ExceededLimit> {
        let mut canonical = String::with_capacity(self.digits.len() + 8);
        canonical.extend(self.digits.bytes().filter_map(|byte| match byte {
            b'0'..=b'9' => Some(char::from(byte)),
            _ => (byte == separator.as_byte()).then_some('.'),
        }));
        let digit_count = canonical.len() - usize::from(canonical.contains('.'));
        if digit_count + self.denominator.map_or(0, str::len) > MAX_DIGITS {
            return Err(ExceededLimit::Digits);
        }
        if let Some((sign, power)) = self.exponent.map(split_sign) {
            if !power.parse().is_ok_and(|power: u16| power <= MAX_EXPONENT) {
                return Err(ExceededLimit::Exponent);
            }
            canonical.extend([if sign == Some(true) { "e-" } else { "e" }, power]);
        }
        canonical.extend(self.denominator.into_iter().flat_map(|denominator| ["/", denominator]));
        let value: Rational = canonical.parse().map_err(|_| ExceededLimit::Digits)?;
        Ok(if self.is_negative { -value } else { value })
    }
}

/// Returns whether `cell` is `inf`, `infinity` or `∞`, with an optional sign.
pub fn is_infinity(cell: &str) -> bool {
    let word = split_sign(trim_text(cell)).1;
    ["inf", "infinity", "∞"].iter().any(|name| word.eq_ignore_ascii_case(name))
}

/// Returns whether `text` consists of one or more ASCII digits.
#[inline]
pub fn is_digit_string(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Splits off a leading sign, which is `Some(true)` for a minus and `Some(false)` for a plus.
fn split_sign(text: &str) -> (Option<bool>, &str) {
    match (text.strip_prefix(['-', '−', '–']), text.strip_prefix('+')) {
        (Some(rest), _) => (Some(true), rest),
        (_, Some(rest)) => (Some(false), rest),
        _ => (None, text),
    }
}

fn split_unit(text: &str) -> (Option<char>, &str) {
    let is_unit = |c: char| matches!(c, '%' | '‰' | '$' | '¢'..='¥' | '฿' | '₠'..='⃀' | '￥');
    match (text.strip_prefix(is_unit), text.strip_suffix(is_unit)) {
        (Some(rest), _) => (text.chars().next(), rest.trim_start()),
        (_, Some(rest)) => (text.chars().next_back(), rest.trim_end()),
        _ => (None, text),
    }
}

/// Returns whether `digits` is a number with the decimal separator `separator`.
fn is_valid_mantissa(digits: &str, separator: DecimalSeparator, allows_grouping: bool) -> bool {
    let is_valid_integer = |integer_part| {
        is_digit_string(integer_part) || (allows_grouping && has_valid_digit_grouping(integer_part))
    };
    match digits.split_once(char::from(separator.as_byte())) {
        None => is_valid_integer(digits),
        Some(("", decimals)) => is_digit_string(decimals),
        // Fortran and NumPy write 5 as `5.`, but `5,` is a fragment of a list.
        Some((integer_part, "")) => {
            separator == DecimalSeparator::Point && is_digit_string(integer_part)
        }
        Some((integer_part, decimals)) => {
            is_digit_string(decimals) && is_valid_integer(integer_part)
        }
    }
}

/// Returns whether one separator groups `integer_part` in thousands, or Indian style: `12,34,567`.
fn has_valid_digit_grouping(integer_part: &str) -> bool {
    const SEPARATORS: [char; 8] = [',', '.', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
    let Some(separator) = integer_part.chars().find(|c| !c.is_ascii_digit()) else { return false };
    let mut groups = integer_part.split(separator);
    let (Some(first), Some(last)) = (groups.next(), groups.next_back()) else { return false };
    let has_group_size =
        |size| first.len() <= size && groups.clone().all(|group| group.len() == size);
    SEPARATORS.contains(&separator)
        && integer_part.split(separator).all(is_digit_string)
        && !first.starts_with('0')
        && last.len() == 3
        && (has_group_size(3) || (separator == ',' && has_group_size(2)))
}
