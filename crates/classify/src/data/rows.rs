//! Read access to the rows of a `Table`, or of a view of one.

use crate::{Colour, Rational};

/// A row's colour, feature values and weight.
pub(crate) type Row<'a> = (Colour, &'a [Rational], &'a Rational);

pub(crate) trait Rows: Sync {
    fn len(&self) -> usize;

    /// The number of features.
    fn dimension(&self) -> usize;

    fn row(&self, index: usize) -> Row<'_>;

    /// Returns whether any weight differs from one.
    fn is_weighted(&self) -> bool;

    fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }

    /// Returns the total weight of the rows of `colour`.
    fn sum_weights(&self, colour: Colour) -> Rational {
        let rows = self.rows().filter(|row| row.0 == colour);
        if self.is_weighted() { rows.map(|row| row.2.clone()).sum() } else { rows.count().into() }
    }
}
