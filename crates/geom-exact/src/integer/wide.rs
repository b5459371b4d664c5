//! Fixed-width integers, for determinants that exceed 128 bits.
//!
//! They avoid allocation, which dominates the cost of short big integers. Arithmetic wraps in
//! two's complement, so the caller must prove that the final result fits.

use super::{Integer, big};
use crate::{Ring, Sign};

/// Words in little-endian order.
#[derive(Clone, Copy)]
pub(crate) struct Wide<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Wide<WORDS> {
    /// Every integer whose absolute value has at most this many bits fits.
    pub const BITS: u64 = 64 * WORDS as u64 - 1;

    #[inline]
    pub fn new(value: i128) -> Self {
        let mut words = [(value >> 127) as u64; WORDS];
        (words[0], words[1]) = (value as u64, (value >> 64) as u64);
        Wide(words)
    }

    #[inline]
    pub fn sign(&self) -> Sign {
        if (self.0[WORDS - 1] as i64) < 0 {
            Sign::Negative
        } else if self.0 == [0; WORDS] {
            Sign::Zero
        } else {
            Sign::Positive
        }
    }

    #[inline]
    pub fn to_integer(self) -> Integer {
        let low = i128::from(self.0[0]) | i128::from(self.0[1]) << 64;
        if Self::new(low).0 == self.0 {
            return low.into();
        }
        let is_negative = self.sign() == Sign::Negative;
        let magnitude = if is_negative { self.negated() } else { self };
        Integer::from_big(big::from_words(is_negative, magnitude.0))
    }
}

impl<const WORDS: usize> crate::ring::sealed::Sealed for Wide<WORDS> {}

impl<const WORDS: usize> Ring for Wide<WORDS> {
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        let (mut sum, mut carry) = (self.0, false);
        for (word, &other) in sum.iter_mut().zip(&other.0) {
            (*word, carry) = word.carrying_add(other, carry);
        }
        Wide(sum)
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        let (mut difference, mut borrow) = (self.0, false);
        for (word, &other) in difference.iter_mut().zip(&other.0) {
            (*word, borrow) = word.borrowing_sub(other, borrow);
        }
        Wide(difference)
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        let mut product = [0; WORDS];
        for (index, &factor) in self.0.iter().enumerate() {
            let mut carry = 0;
            for (word, &other) in product[index..].iter_mut().zip(&other.0) {
                (*word, carry) = factor.carrying_mul_add(other, *word, carry);
            }
        }
        Wide(product)
    }

    #[inline]
    fn negated(&self) -> Self {
        Wide([0; WORDS]).minus(self)
    }
}
