//! Vector algebra that is generic over estimates and exact numbers.

use crate::float::Float;
use crate::{Estimate, Integer, Rational};

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// Numbers that add, subtract and multiply: [`Estimate`], [`Integer`] and [`Rational`].
///
/// See [`Sign::filtered`](crate::Sign::filtered) for its use.
pub trait Ring: Clone + sealed::Sealed {
    /// The sum.
    fn plus(&self, other: &Self) -> Self;
    /// The difference.
    fn minus(&self, other: &Self) -> Self;
    /// The product.
    fn times(&self, other: &Self) -> Self;
    /// The negation.
    fn negated(&self) -> Self;
}

macro_rules! ring {
    ($number:ty $(, $by_value:tt)?) => {
        impl sealed::Sealed for $number {}

        impl Ring for $number {
            #[inline]
            fn plus(&self, other: &Self) -> Self {
                $($by_value)? self + $($by_value)? other
            }
            #[inline]
            fn minus(&self, other: &Self) -> Self {
                $($by_value)? self - $($by_value)? other
            }
            #[inline]
            fn times(&self, other: &Self) -> Self {
                ($($by_value)? self) * ($($by_value)? other)
            }
            #[inline]
            fn negated(&self) -> Self {
                -$($by_value)? self
            }
        }
    };
}
ring!(Estimate, *);
ring!(Integer);
ring!(Rational);
ring!(Float, *);

/// The dot product of two vectors, which must not be empty.
#[inline]
pub fn dot<T: Ring, const N: usize>(a: &[T; N], b: &[T; N]) -> T {
    const { assert!(N > 0) };
    (1..N).fold(a[0].times(&b[0]), |sum, i| sum.plus(&a[i].times(&b[i])))
}

/// The determinant `a·d − b·c`.
#[inline]
pub fn det2<T: Ring>(a: &T, b: &T, c: &T, d: &T) -> T {
    a.times(d).minus(&b.times(c))
}

/// The cross product.
#[inline]
pub fn cross3<T: Ring>(a: &[T; 3], b: &[T; 3]) -> [T; 3] {
    let minor = |i: usize, j: usize| det2(&a[i], &a[j], &b[i], &b[j]);
    [minor(1, 2), minor(2, 0), minor(0, 1)]
}

/// The determinant with the rows `a`, `b` and `c`.
#[inline]
pub fn det3<T: Ring>(a: &[T; 3], b: &[T; 3], c: &[T; 3]) -> T {
    dot(&cross3(a, b), c)
}

/// The vector `v` for which `v · d` is the determinant with the rows `a`, `b`, `c` and `d`.
///
/// It is the point where three planes meet, or the plane through three points. It is zero
/// exactly when the three are dependent, and its last entry is [`det3`] of their first three.
#[inline(always)]
pub fn cross4<T: Ring>(a: &[T; 4], b: &[T; 4], c: &[T; 4]) -> [T; 4] {
    let minor = |i: usize, j: usize| det2(&a[i], &a[j], &b[i], &b[j]);
    let (m01, m02, m03) = (minor(0, 1), minor(0, 2), minor(0, 3));
    let (m12, m13, m23) = (minor(1, 2), minor(1, 3), minor(2, 3));
    [
        det2(&c[2], &c[1], &m23, &m13).minus(&c[3].times(&m12)),
        det2(&c[0], &c[2], &m03, &m23).plus(&c[3].times(&m02)),
        det2(&c[1], &c[0], &m13, &m03).minus(&c[3].times(&m01)),
        det2(&c[0], &c[1], &m02, &m12).plus(&c[2].times(&m01)),
    ]
}

/// [`cross4`] in three to seven dimensions, of the vectors `row(0)` to `row(N - 2)`.
#[inline(always)]
pub fn cross<'a, T: Ring + 'a, const N: usize>(row: impl Fn(usize) -> &'a [T; N]) -> [T; N] {
    const { assert!(3 <= N && N <= MAX_DIMENSION) };
    if N == 3 {
        let minor = |i: usize, j: usize| det2(&row(0)[i], &row(0)[j], &row(1)[i], &row(1)[j]);
        return std::array::from_fn(|j| minor((j + 1) % 3, (j + 2) % 3));
    }
    if N > 5 {
        return cross_by_minors(row);
    }
    let omit_column = |i: usize, skipped: usize| -> [T; 4] {
        let row = row(i);
        std::array::from_fn(|j| row[j + usize::from(j >= skipped)].clone())
    };
    let cross_first_three = |skipped| {
        cross4(&omit_column(0, skipped), &omit_column(1, skipped), &omit_column(2, skipped))
    };
    if N == 4 {
        let product = cross_first_three(N);
        return std::array::from_fn(|j| product[j].clone());
    }
    std::array::from_fn(|j| {
        let minor = dot(&cross_first_three(j), &omit_column(3, j));
        if j % 2 == 0 { minor } else { minor.negated() }
    })
}

const MAX_DIMENSION: usize = 7;

/// Laplace expansion with memoised minors, which takes about N·2^(N−1) multiplications.
#[inline(always)]
fn cross_by_minors<'a, T: Ring + 'a, const N: usize>(row: impl Fn(usize) -> &'a [T; N]) -> [T; N] {
    // Indexed by a bit mask of k columns: the minor of the first k rows. Subsets come first.
    let mut minors: [T; 1 << MAX_DIMENSION] = std::array::from_fn(|_| row(0)[0].minus(&row(0)[0]));
    let all_columns: usize = (1 << N) - 1;
    for column_set in 1..all_columns {
        let last_row = row(column_set.count_ones() as usize - 1);
        let first_column = column_set.trailing_zeros() as usize;
        let mut remaining = column_set & (column_set - 1);
        if remaining == 0 {
            minors[column_set] = last_row[first_column].clone();
            continue;
        }
        // Subtracting `sum` from each new term alternates the signs, with the last term positive.
        let mut sum = last_row[first_column].times(&minors[remaining]);
        while remaining != 0 {
            let column = remaining.trailing_zeros() as usize;
            sum = last_row[column].times(&minors[column_set ^ 1 << column]).minus(&sum);
            remaining &= remaining - 1;
        }
        minors[column_set] = sum;
    }
    std::array::from_fn(|j| {
        let minor = &minors[all_columns ^ 1 << j];
        if (N - j) % 2 == 1 { minor.clone() } else { minor.negated() }
    })
}
