//! Planes with integer coefficients.

use std::ops::Neg;

use geom_exact::{Estimate, Homogeneous, Integer, Sign};

use crate::IntegerVec;

/// The affine function `normal · point + offset`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntegerPlane {
    /// Coefficients beyond its length are zero.
    pub normal: Vec<Integer>,
    /// The value at the origin.
    pub offset: Integer,
}

impl IntegerPlane {
    /// The plane at infinity, whose value is `offset` at every point.
    pub fn constant(offset: impl Into<Integer>) -> IntegerPlane {
        IntegerPlane { normal: Vec::new(), offset: offset.into() }
    }

    /// Returns whether the normal is zero.
    pub fn is_constant(&self) -> bool {
        self.normal.iter().all(Integer::is_zero)
    }

    /// The normal's coefficient on `axis`.
    pub fn coefficient(&self, axis: usize) -> Integer {
        self.normal.get(axis).cloned().unwrap_or_default()
    }

    /// Returns the value at the point whose coordinates are `coordinate(axis)`.
    #[inline]
    pub fn evaluate(&self, coordinate: impl Fn(usize) -> Integer) -> Integer {
        let mut sum = self.offset.clone();
        for (axis, entry) in self.normal.iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
            sum += &(entry * coordinate(axis));
        }
        sum
    }

    /// Returns a filtered exact predicate that maps a point's index in `columns` to its side.
    /// `columns` must have one column for each coefficient of `normal`.
    pub fn side_predicate<'c>(
        &self,
        columns: &'c [IntegerVec],
    ) -> impl Fn(usize) -> Sign + use<'c> {
        let plane = self.clone();
        let offset = Estimate::from(&self.offset);
        let normal: Vec<Estimate> = self.normal.iter().map(Estimate::from).collect();
        move |index| {
            let estimate = normal.iter().zip(columns).fold(offset, |sum, (&entry, column)| {
                sum + entry * Estimate::from(&column.get(index))
            });
            Sign::filtered(estimate, || plane.evaluate(|axis| columns[axis].get(index)))
        }
    }
}

impl Neg for &IntegerPlane {
    type Output = IntegerPlane;

    fn neg(self) -> IntegerPlane {
        IntegerPlane { normal: self.normal.iter().map(Neg::neg).collect(), offset: -&self.offset }
    }
}

impl From<Homogeneous> for IntegerPlane {
    fn from(plane: Homogeneous) -> IntegerPlane {
        let [a, b, c, offset] = plane.exact().clone();
        IntegerPlane { normal: vec![a, b, c], offset }
    }
}
