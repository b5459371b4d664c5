//! Unfiltered floating point for the formulas of [`ring`](crate::ring).

use std::ops::{Add, Mul, Neg, Sub};

/// An `f64` as a [`Ring`](crate::Ring), for callers that have a static error bound.
#[derive(Clone, Copy)]
pub(crate) struct Float(pub f64);

macro_rules! float_operator {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Float {
            type Output = Float;
            #[inline]
            fn $method(self, other: Float) -> Float {
                Float(self.0.$method(other.0))
            }
        }
    )*};
}
float_operator!(Add add, Sub sub, Mul mul);

impl Neg for Float {
    type Output = Float;

    #[inline]
    fn neg(self) -> Float {
        Float(-self.0)
    }
}
