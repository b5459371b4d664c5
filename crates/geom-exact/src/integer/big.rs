//! A common interface to the big-integer backends, `num-bigint` and `rug`.

pub(super) use backend::*;

#[cfg(not(feature = "gmp"))]
mod backend {
    use num_traits::ToPrimitive;

    pub use crate::integer::lehmer::gcd;

    pub type Big = num_bigint::BigInt;

    pub fn to_i128(value: &Big) -> Option<i128> {
        value.to_i128()
    }

    pub fn is_negative(value: &Big) -> bool {
        value.sign() == num_bigint::Sign::Minus
    }

    pub fn bits(value: &Big) -> u64 {
        value.bits()
    }

    /// Returns the 128 most significant bits of `|value|`, padded on the right with zeros.
    #[inline]
    pub fn leading_bits(value: &Big) -> u128 {
        let mut words = value.iter_u64_digits();
        let mut next = || u128::from(words.next_back().unwrap_or(0));
        let (first_two, third) = (next() << 64 | next(), next());
        let shift = first_two.leading_zeros() % 64;
        first_two << shift | third >> (64 - shift)
    }

    /// `words` is the magnitude in little-endian order.
    #[inline]
    pub fn from_words<const WORDS: usize>(is_negative: bool, words: [u64; WORDS]) -> Big {
        let halves = words.map(|word| [word as u32, (word >> 32) as u32]);
        let sign = if is_negative { num_bigint::Sign::Minus } else { num_bigint::Sign::Plus };
        Big::from_slice(sign, halves.as_flattened())
    }

    pub fn parse(text: &str, radix: u32) -> Option<Big> {
        Big::parse_bytes(text.as_bytes(), radix)
    }
}

#[cfg(feature = "gmp")]
mod backend {
    pub type Big = rug::Integer;

    pub fn to_i128(value: &Big) -> Option<i128> {
        value.to_i128()
    }

    pub fn is_negative(value: &Big) -> bool {
        value.is_negative()
    }

    pub fn bits(value: &Big) -> u64 {
        value.significant_bits().into()
    }

    /// Returns the 128 most significant bits of `|value|`, which must have at least 128.
    pub fn leading_bits(value: &Big) -> u128 {
        Big::from(&*value.as_abs() >> (value.significant_bits() - 128)).to_u128_wrapping()
    }

    /// `words` is the magnitude in little-endian order.
    pub fn from_words<const WORDS: usize>(is_negative: bool, words: [u64; WORDS]) -> Big {
        let magnitude = Big::from_digits(&words, rug::integer::Order::Lsf);
        if is_negative { -magnitude } else { magnitude }
    }

    pub fn gcd(a: &Big, b: &Big) -> Big {
        a.gcd_ref(b).into()
    }

    pub fn parse(text: &str, radix: u32) -> Option<Big> {
        Big::from_str_radix(text, radix as i32).ok()
    }
}
