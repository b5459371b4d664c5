//! Exact determinants of rows of four integers, in the narrowest arithmetic that holds them.
//!
//! A determinant of order k is a sum of k! products with one factor from each row. Its bit width
//! is thus at most the sum of the rows' maximum bit widths, plus 3 for k = 3 or 5 for k = 4.

use crate::integer::wide::Wide;
use crate::ring::{cross4, dot};
use crate::{Integer, Sign};

type Row = [Integer; 4];

/// Returns [`cross4`] of `rows`.
#[inline]
pub(crate) fn cross(rows: [&Row; 3]) -> Row {
    match max_product_bits(rows).map(|bits| bits + 3) {
        Some(bits) if bits <= Wide::<2>::BITS => wide_cross::<2>(rows),
        Some(bits) if bits <= Wide::<4>::BITS => wide_cross::<4>(rows),
        Some(bits) if bits <= Wide::<6>::BITS => wide_cross::<6>(rows),
        _ => cross4(rows[0], rows[1], rows[2]),
    }
}

/// Returns the sign of the determinant of `rows`.
pub(crate) fn sign(rows: [&Row; 4]) -> Sign {
    match max_product_bits(rows).map(|bits| bits + 5) {
        Some(bits) if bits <= Wide::<2>::BITS => wide_sign::<2>(rows),
        Some(bits) if bits <= Wide::<5>::BITS => wide_sign::<5>(rows),
        Some(bits) if bits <= Wide::<8>::BITS => wide_sign::<8>(rows),
        _ => dot(&cross4(rows[0], rows[1], rows[2]), rows[3]).sign(),
    }
}

/// Bounds the bit width of a product of one entry per row. `None` if an entry exceeds `i128`.
#[inline]
fn max_product_bits<const K: usize>(rows: [&Row; K]) -> Option<u64> {
    let mut bits = 0;
    for row in rows {
        let mut magnitude_bit_union = 0;
        for entry in row {
            magnitude_bit_union |= entry.to_i128()?.unsigned_abs();
        }
        bits += u64::from(magnitude_bit_union.bit_width());
    }
    Some(bits)
}

#[inline]
fn to_wide<const WORDS: usize>(row: &Row) -> [Wide<WORDS>; 4] {
    let entry = |index: usize| Wide::new(row[index].to_i128().unwrap_or_default());
    [entry(0), entry(1), entry(2), entry(3)]
}

fn wide_cross<const WORDS: usize>([a, b, c]: [&Row; 3]) -> Row {
    let [x, y, z, w] = cross4::<Wide<WORDS>>(&to_wide(a), &to_wide(b), &to_wide(c));
    [x.to_integer(), y.to_integer(), z.to_integer(), w.to_integer()]
}

fn wide_sign<const WORDS: usize>([a, b, c, d]: [&Row; 4]) -> Sign {
    dot(&cross4::<Wide<WORDS>>(&to_wide(a), &to_wide(b), &to_wide(c)), &to_wide(d)).sign()
}
