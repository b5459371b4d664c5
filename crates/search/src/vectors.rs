//! Exact integer vectors whose length is known only at run time.

use crate::Integer;

#[inline]
pub(crate) fn dot(a: &[Integer], b: &[Integer]) -> Integer {
    let mut sum = Integer::ZERO;
    for (a, b) in a.iter().zip(b).filter(|(a, _)| !a.is_zero()) {
        sum += &(a * b);
    }
    sum
}

/// Divides the entries by their greatest common divisor.
pub(crate) fn divide_by_gcd(vector: &mut [Integer]) {
    let divisor = vector.iter().fold(Integer::ZERO, |divisor, entry| divisor.gcd(entry));
    if divisor > Integer::ONE {
        vector.iter_mut().for_each(|entry| *entry = &*entry / &divisor);
    }
}

/// Returns the unit vector along `axis`.
pub(crate) fn basis_vector(axes: usize, axis: usize) -> Vec<Integer> {
    (0..axes).map(|j| Integer::from(u8::from(j == axis))).collect()
}

/// A basis of the vectors that are orthogonal to all constraints added so far. Each basis vector is
/// stored with the axis of the unit vector that it started as.
///
/// It uses Bareiss elimination: every entry is a minor of the constraints, so divisions are exact.
pub(crate) struct NullSpace {
    basis: Vec<(usize, Vec<Integer>)>,
    last_pivot: Integer,
}

impl NullSpace {
    /// The vectors of length `len` that are zero outside `axes`.
    pub fn on_axes(len: usize, axes: impl Iterator<Item = usize>) -> NullSpace {
        let basis = axes.map(|axis| (axis, basis_vector(len, axis))).collect();
        NullSpace { basis, last_pivot: Integer::ONE }
    }

    pub fn dimension(&self) -> usize {
        self.basis.len()
    }

    /// Returns the axis of the basis vector that is removed, or `None` if `vector` is linearly dependent.
    pub fn add_constraint(&mut self, vector: &[Integer]) -> Option<usize> {
        let mut values = self.basis.iter().map(|(_, normal)| dot(normal, vector)).enumerate();
        let (index, pivot_value) = values.find(|(_, value)| !value.is_zero())?;
        let (axis, pivot) = self.basis.remove(index);
        for (_, normal) in &mut self.basis {
            let value = dot(normal, vector);
            for (entry, pivot) in normal.iter_mut().zip(&pivot) {
                if !entry.is_zero() || !pivot.is_zero() {
                    *entry = (&*entry * &pivot_value - pivot * &value) / &self.last_pivot;
                }
            }
        }
        self.last_pivot = pivot_value;
        Some(axis)
    }

    pub fn into_vector(mut self) -> Option<Vec<Integer>> {
        self.basis.pop().map(|(_, normal)| normal)
    }
}
