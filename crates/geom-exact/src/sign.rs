use std::cmp::Ordering;
use std::ops::{Mul, Neg};

use crate::{Estimate, Integer};

/// The sign of an exact value. Signs are ordered as the values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
pub enum Sign {
    /// Below zero.
    Negative = -1,
    /// Exactly zero.
    Zero = 0,
    /// Above zero.
    Positive = 1,
}

impl Sign {
    /// Returns the sign of `estimate` if its error bound proves it, and otherwise that of `exact()`.
    ///
    /// ```
    /// use geom_exact::{Estimate, Integer, Ring, Sign};
    ///
    /// fn discriminant<T: Ring>([a, b, c]: &[T; 3]) -> T {
    ///     b.times(b).minus(&a.times(c))
    /// }
    /// let exact = [1 << 60, (1 << 60) + 1, (1_i64 << 60) + 2].map(Integer::from);
    /// let estimates = exact.each_ref().map(Estimate::from);
    /// let sign = Sign::filtered(discriminant(&estimates), || discriminant(&exact));
    /// assert_eq!(sign, Sign::Positive);
    /// ```
    #[inline]
    pub fn filtered(estimate: Estimate, exact: impl FnOnce() -> Integer) -> Sign {
        estimate.sign().unwrap_or_else(|| exact().sign())
    }
}

impl From<Ordering> for Sign {
    /// The sign of `a - b`, given `a.cmp(b)`.
    #[inline]
    fn from(ordering: Ordering) -> Sign {
        match ordering {
            Ordering::Less => Sign::Negative,
            Ordering::Equal => Sign::Zero,
            Ordering::Greater => Sign::Positive,
        }
    }
}

impl From<Sign> for Ordering {
    /// `a.cmp(b)`, given the sign of `a - b`.
    #[inline]
    fn from(sign: Sign) -> Ordering {
        (sign as i8).cmp(&0)
    }
}

impl Neg for Sign {
    type Output = Sign;

    #[inline]
    fn neg(self) -> Sign {
        0.cmp(&(self as i8)).into()
    }
}

impl Mul for Sign {
    type Output = Sign;

    #[inline]
    fn mul(self, other: Sign) -> Sign {
        (self as i8 * other as i8).cmp(&0).into()
    }
}
