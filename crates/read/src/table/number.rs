//! Fast paths for recognising and parsing simple decimal numbers.

use redblue_classify::Rational;
use redblue_classify::parsing::{
    DecimalSeparator, MAX_EXPONENT, NumberLiteral, SeparatorEvidence, is_infinity,
    is_missing_number,
};

const BYTE_LOW_BITS: u64 = u64::MAX / 0xff;
const ASCII_ZEROS: u64 = BYTE_LOW_BITS * b'0' as u64;

/// Parses an optional minus sign, up to 18 digits with an optional `decimal_mark`, and a short exponent.
/// If it returns a value, the general parser [`NumberLiteral`] returns the same.
#[inline(always)]
pub fn parse_simple_decimal(cell: &str, decimal_mark: Option<u8>) -> Option<Rational> {
    if let &[digit @ b'0'..=b'9'] = cell.as_bytes() {
        return Some(Rational::from_decimal((digit - b'0').into(), 0));
    }
    let is_negative = cell.starts_with('-');
    let unsigned = &cell.as_bytes()[usize::from(is_negative)..];
    if let Some((magnitude, decimals)) = parse_short_decimal(unsigned, decimal_mark) {
        return Some(Rational::from_decimal(
            if is_negative { -magnitude } else { magnitude },
            -decimals,
        ));
    }
    let mut mantissa = 0;
    let (integer_digits, rest) = append_digits(&mut mantissa, unsigned)?;
    let (decimals, rest) = match rest {
        [first, rest @ ..] if Some(*first) == decimal_mark => {
            append_digits(&mut mantissa, rest).filter(|&(decimals, _)| decimals > 0)?
        }
        _ => (0, rest),
    };
    let exponent: i16 = match rest {
        [] => 0,
        [b'e' | b'E', power @ ..] => cell[cell.len() - power.len()..].parse().ok()?,
        _ => return None,
    };
    (integer_digits > 0
        && integer_digits + decimals < 64
        && exponent.unsigned_abs() <= MAX_EXPONENT)
        .then(|| {
            let mantissa = if is_negative { -mantissa } else { mantissa };
            Rational::from_decimal(mantissa, exponent - decimals as i16)
        })
}

/// Parses up to eight bytes into a mantissa and a decimal count. It uses SWAR (SIMD within a
/// register), which avoids the branch mispredictions of a loop over the bytes.
#[inline(always)]
fn parse_short_decimal(text: &[u8], decimal_mark: Option<u8>) -> Option<(i64, i16)> {
    let digits = load_right_aligned(text)? ^ (ASCII_ZEROS << (64 - 8 * text.len()));
    let non_digits = mask_non_digits(digits);
    if non_digits == 0 {
        return Some((digit_bytes_to_integer(digits), 0));
    }
    let decimals = non_digits.leading_zeros() as usize / 8;
    let is_inside = non_digits.is_power_of_two() && (1..text.len() - 1).contains(&decimals);
    (is_inside && Some(text[text.len() - 1 - decimals]) == decimal_mark).then(|| {
        let integer_part_mask = (non_digits >> 7) - 1;
        let fraction_part_mask = !integer_part_mask << 8;
        let mantissa_digits = ((digits & integer_part_mask) << 8) | (digits & fraction_part_mask);
        (digit_bytes_to_integer(mantissa_digits), decimals as i16)
    })
}

/// Loads one to eight bytes into the high end of a `u64`, using overlapping loads.
#[inline(always)]
fn load_right_aligned(text: &[u8]) -> Option<u64> {
    let shift = |offset: usize, part: u32| u64::from(part) << (64 - 8 * (text.len() - offset));
    let load_u32 =
        |offset: usize| Some(shift(offset, u32::from_le_bytes(*text[offset..].first_chunk()?)));
    let load_u8 = |offset: usize| shift(offset, text[offset].into());
    match text.len() {
        length @ 1..4 => Some(load_u8(0) | load_u8(length / 2) | load_u8(length - 1)),
        length @ 4..=8 => Some(load_u32(0)? | load_u32(length - 4)?),
        _ => None,
    }
}

/// Appends the leading digits of `text` to `mantissa`. Returns their count and the remaining bytes.
#[inline(always)]
fn append_digits<'a>(mantissa: &mut i64, text: &'a [u8]) -> Option<(usize, &'a [u8])> {
    let mut rest = text;
    while let Some((&chunk, tail)) = rest.split_first_chunk()
        && let Some(value) = parse_eight_digits(chunk)
    {
        *mantissa = mantissa.checked_mul(100_000_000)?.checked_add(value)?;
        rest = tail;
    }
    while let [digit @ b'0'..=b'9', tail @ ..] = rest {
        if *mantissa >= i64::MAX / 10 {
            return None;
        }
        *mantissa = *mantissa * 10 + i64::from(digit - b'0');
        rest = tail;
    }
    Some((text.len() - rest.len(), rest))
}

#[inline]
fn parse_eight_digits(bytes: [u8; 8]) -> Option<i64> {
    let digits = u64::from_le_bytes(bytes) ^ ASCII_ZEROS;
    (mask_non_digits(digits) == 0).then(|| digit_bytes_to_integer(digits))
}

/// Sets the top bit of each byte above 9, by adding 118. A carry can flag another byte falsely, but
/// only after a byte that is above 9.
#[inline(always)]
fn mask_non_digits(digits: u64) -> u64 {
    (digits | digits.wrapping_add(BYTE_LOW_BITS * 118)) & (BYTE_LOW_BITS << 7)
}

/// Converts eight digits, one per byte, to their value by combining pairs, then quads, then halves.
#[inline(always)]
fn digit_bytes_to_integer(digits: u64) -> i64 {
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    ((quads & 0xffff) * 10_000 + (quads >> 32)) as i64
}

/// Returns the evidence in `cell` on the decimal mark, or `None` if `cell` is not a number.
#[inline]
pub fn detect_decimal_mark_evidence(cell: &str) -> Option<SeparatorEvidence> {
    let unsigned = cell.trim_prefix('-').as_bytes();
    let integer_digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    match &unsigned[integer_digits..] {
        [] if integer_digits > 0 => Some(SeparatorEvidence::None),
        [decimal_mark @ (b'.' | b','), decimals @ ..]
            if integer_digits > 0
                && !decimals.is_empty()
                && decimals.iter().all(u8::is_ascii_digit) =>
        {
            let decimal_mark = if *decimal_mark == b'.' {
                DecimalSeparator::Point
            } else {
                DecimalSeparator::Comma
            };
            let may_be_thousands =
                decimals.len() == 3 && integer_digits <= 3 && unsigned[0] != b'0';
            Some(if may_be_thousands {
                SeparatorEvidence::Ambiguous(decimal_mark)
            } else {
                SeparatorEvidence::Only(decimal_mark)
            })
        }
        _ => NumberLiteral::parse(cell).map(|number| number.evidence),
    }
}

/// Returns whether `cell` could be two short codes rather than a decimal: `1,2` or `3.12`.
pub fn is_code_pair(cell: &str) -> bool {
    let is_code =
        |text: &str| matches!(text.as_bytes(), [b'1'..=b'9'] | [b'1'..=b'9', b'0'..=b'9']);
    cell.len() <= 5 && cell.split_once([',', '.']).is_some_and(|(a, b)| is_code(a) && is_code(b))
}

/// Returns whether `cell` is neither a number nor a missing value.
pub fn is_text_cell(cell: &str) -> bool {
    !is_number(cell) && !is_missing_number(cell)
}

pub fn is_number(cell: &str) -> bool {
    detect_decimal_mark_evidence(cell).is_some()
}

/// Returns the counts of numbers and of text cells in `cells`. Missing values are not counted.
pub fn count_numeric_and_text<'a>(cells: impl Iterator<Item = &'a str>) -> (usize, usize) {
    cells.fold((0, 0), |(numeric_count, text_count), cell| {
        match is_number(cell) || is_infinity(cell) {
            true => (numeric_count + 1, text_count),
            false => (numeric_count, text_count + usize::from(!is_missing_number(cell))),
        }
    })
}
