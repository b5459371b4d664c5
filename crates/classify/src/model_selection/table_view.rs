//! A subset of a table's rows and features, optionally with the colours swapped.

use crate::data::rows::{Row, Rows};
use crate::{Colour, Rational, Table};

/// Borrows the table, and copies values only when it is restricted to some features.
pub(crate) struct TableView<'a> {
    table: &'a Table,
    /// The row indices in `table`, or `None` for all rows.
    rows: Option<&'a [usize]>,
    /// The colour in `table` that the view reports as blue.
    inside: Colour,
    width: usize,
    /// The selected features in row-major order, or `None` for all features.
    values: Option<Vec<Rational>>,
}

impl<'a> TableView<'a> {
    pub fn new(table: &'a Table, rows: Option<&'a [usize]>, inside: Colour) -> TableView<'a> {
        TableView { table, rows, inside, width: table.width(), values: None }
    }

    pub fn from_table(table: &'a Table) -> TableView<'a> {
        TableView::new(table, None, Colour::Blue)
    }

    pub fn table(&self) -> &'a Table {
        self.table
    }

    /// Restricts the view to `features`, which are ascending indices into the table.
    pub fn with_features(&self, features: &[usize]) -> TableView<'a> {
        let values = (features.len() < self.table.width()).then(|| {
            let mut values = Vec::with_capacity(self.len() * features.len());
            for (_, row, _) in (0..self.len()).map(|row| self.get_table_row(row)) {
                values.extend(features.iter().map(|&feature| row[feature].clone()));
            }
            values
        });
        TableView { width: features.len(), values, ..*self }
    }

    #[inline]
    fn get_table_row(&self, row: usize) -> Row<'a> {
        self.table.row(self.rows.map_or(row, |rows| rows[row]))
    }
}

impl Rows for TableView<'_> {
    fn len(&self) -> usize {
        self.rows.map_or(self.table.len(), <[usize]>::len)
    }

    fn dimension(&self) -> usize {
        self.width
    }

    #[inline]
    fn row(&self, row: usize) -> Row<'_> {
        let (colour, table_values, weight) = self.get_table_row(row);
        let values = self
            .values
            .as_ref()
            .map_or(table_values, |values| &values[row * self.width..][..self.width]);
        (if colour == self.inside { Colour::Blue } else { Colour::Red }, values, weight)
    }

    fn is_weighted(&self) -> bool {
        self.table.is_weighted()
    }
}
