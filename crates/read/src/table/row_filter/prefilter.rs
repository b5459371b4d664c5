//! A cheap test on a row's first cell that rejects nearly all data rows.

pub struct Prefilter {
    /// Bit `length % 64` of entry `byte` is set if a first cell with that first byte and length may
    /// start a comment or a repeated header.
    length_masks: [u64; 256],
}

impl Prefilter {
    /// `header_cells` are the first cells of the header rows.
    pub fn new<'a>(header_cells: impl Iterator<Item = &'a str>) -> Prefilter {
        let mut length_masks = [0; 256];
        for cell in header_cells {
            let byte = get_first_byte(cell);
            length_masks[usize::from(byte.to_ascii_lowercase())] |= get_length_bit(cell);
            length_masks[usize::from(byte.to_ascii_uppercase())] |= get_length_bit(cell);
        }
        // The comment prefixes, and the first byte of a UTF-8 byte-order mark.
        for byte in *b"#%/\xef" {
            length_masks[usize::from(byte)] = u64::MAX;
        }
        Prefilter { length_masks }
    }

    /// Returns whether `first_cell` may start a comment, a repeated header or a total.
    #[inline]
    pub fn matches(&self, first_cell: &str) -> bool {
        self.length_masks[usize::from(get_first_byte(first_cell))] & get_length_bit(first_cell) != 0
            || has_total_prefix(first_cell)
    }
}

#[inline]
fn get_first_byte(cell: &str) -> u8 {
    cell.bytes().next().unwrap_or(0)
}

#[inline]
fn get_length_bit(cell: &str) -> u64 {
    1 << (cell.len() % 64)
}

/// Returns whether `cell` starts like `Total`, `Sum`, `Subtotal`, `Sous-total`, `Grand total` or
/// `Zwischensumme`, and does not end in a digit.
#[inline]
pub fn has_total_prefix(cell: &str) -> bool {
    let prefix =
        cell.as_bytes().first_chunk().map(|prefix: &[u8; 3]| prefix.map(|byte| byte | 0x20));
    matches!(prefix.as_ref(), Some(b"tot" | b"sum" | b"sub" | b"sou" | b"gra" | b"zwi"))
        && cell.as_bytes().last().is_some_and(|last| !last.is_ascii_digit())
}
