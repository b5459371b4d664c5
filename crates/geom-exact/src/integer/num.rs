//! The traits that `num-rational` requires of its integer type.

use num_traits::{Num, One, Zero};

use super::{Integer, big};
use crate::{Error, Sign};

impl Zero for Integer {
    fn zero() -> Integer {
        Integer::ZERO
    }

    fn is_zero(&self) -> bool {
        Integer::is_zero(self)
    }
}

impl One for Integer {
    fn one() -> Integer {
        Integer::ONE
    }
}

impl Num for Integer {
    type FromStrRadixErr = Error;

    fn from_str_radix(text: &str, radix: u32) -> Result<Integer, Error> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        if !(2..=36).contains(&radix) || !digits.chars().all(|c| c.is_digit(radix)) {
            return Err(Error::NotANumber);
        }
        big::parse(text, radix).map(Integer::from_big).ok_or(Error::NotANumber)
    }
}

impl num_integer::Integer for Integer {
    fn div_floor(&self, other: &Integer) -> Integer {
        match self.sign() * other.sign() {
            Sign::Negative => (self - self.mod_floor(other)) / other,
            Sign::Zero | Sign::Positive => self / other,
        }
    }

    fn mod_floor(&self, other: &Integer) -> Integer {
        let remainder = self % other;
        if remainder.sign() * other.sign() == Sign::Negative {
            remainder + other
        } else {
            remainder
        }
    }

    fn gcd(&self, other: &Integer) -> Integer {
        Integer::gcd(self, other)
    }

    fn lcm(&self, other: &Integer) -> Integer {
        if self.is_zero() { Integer::ZERO } else { (self / self.gcd(other) * other).abs() }
    }

    fn is_multiple_of(&self, other: &Integer) -> bool {
        if other.is_zero() { self.is_zero() } else { (self % other).is_zero() }
    }

    fn is_even(&self) -> bool {
        self.is_multiple_of(&Integer::from(2))
    }

    fn is_odd(&self) -> bool {
        !self.is_even()
    }

    fn div_rem(&self, other: &Integer) -> (Integer, Integer) {
        (self / other, self % other)
    }
}
