//! Red and blue rows with any number of features.

use super::rows::{Row, Rows};
use super::std_dev::compute_std_dev;
use crate::error::validate_length;
use crate::parsing::to_shortest_decimal;
use crate::{Colour, Counts, Error, Rational, Sign, WeightType};

/// Labelled rows with any number of exact features, and optional weights.
///
/// [`Problem::fit`](crate::Problem::fit) accepts up to six features. A
/// [`Selector`](crate::Selector) chooses subsets from a wider table.
///
/// ```
/// use redblue_classify::{Colour, Rational, Table};
///
/// let mut table = Table::new(4);
/// table.push(Colour::Blue, &[5, 1, 0, 7].map(Rational::from))?;
/// assert_eq!(table.with_features(&[0, 3])?.width(), 2);
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    width: usize,
    /// In row-major order.
    values: Vec<Rational>,
    colours: Vec<Colour>,
    /// Trailing weights of one are omitted, so an unweighted table stores none.
    weights: Vec<Rational>,
    pub(super) weight_type: Option<WeightType>,
}

impl Table {
    /// Returns the size of the values, excluding the heap allocations of very long numbers.
    pub(crate) fn estimate_bytes(&self) -> u64 {
        size_of_val(self.values.as_slice()) as u64
    }

    /// Creates an empty table with `width` features.
    pub fn new(width: usize) -> Table {
        Table {
            width,
            values: Vec::new(),
            colours: Vec::new(),
            weights: Vec::new(),
            weight_type: None,
        }
    }

    /// Creates a table from row-major `values`. `weights` must be empty, or positive for every row.
    pub fn from_parts(
        values: Vec<Rational>,
        colours: Vec<Colour>,
        mut weights: Vec<Rational>,
    ) -> Table {
        let width = values.len().checked_div(colours.len()).unwrap_or(0);
        while weights.pop_if(|weight| *weight == Rational::ONE).is_some() {}
        weights.shrink_to_fit();
        Table { width, values, colours, weights, weight_type: None }
    }

    /// Creates a table from rows of floats, which must all have the same length.
    ///
    /// Each float is converted to the decimal that it prints as, so `0.1` is one tenth, as in a CSV
    /// file. For binary values, [`push`](Table::push) the results of [`Rational::from_f64`].
    ///
    /// # Errors
    ///
    /// [`Error::Length`], and [`Error::Coordinate`] for NaN or an infinity.
    pub fn from_f64<Row: AsRef<[f64]>>(blue: &[Row], red: &[Row]) -> Result<Table, Error> {
        let mut table = Table::new(blue.iter().chain(red).next().map_or(0, |r| r.as_ref().len()));
        table.extend_from_f64(blue, red)?;
        Ok(table)
    }

    pub(super) fn extend_from_f64<Row: AsRef<[f64]>>(
        &mut self,
        blue: &[Row],
        red: &[Row],
    ) -> Result<(), Error> {
        let mut values = Vec::new();
        for (colour, rows) in [(Colour::Blue, blue), (Colour::Red, red)] {
            for (index, row) in rows.iter().enumerate() {
                let add_location = |source| Error::Coordinate { colour, index, source };
                values.clear();
                for &value in row.as_ref() {
                    values.push(to_shortest_decimal(value).map_err(add_location)?);
                }
                self.push(colour, &values)?;
            }
        }
        Ok(())
    }

    /// Adds a row of weight one.
    ///
    /// # Errors
    ///
    /// [`Error::Length`] unless there is one value for each feature.
    #[inline]
    pub fn push(&mut self, colour: Colour, values: &[Rational]) -> Result<(), Error> {
        validate_length(self.width, values.len())?;
        self.colours.push(colour);
        self.values.extend_from_slice(values);
        Ok(())
    }

    /// Adds a row whose cost as an outlier is multiplied by `weight`. A row of weight zero is
    /// dropped.
    ///
    /// # Errors
    ///
    /// [`Error::Length`] and [`Error::NegativeWeight`].
    pub fn push_weighted(
        &mut self,
        colour: Colour,
        values: &[Rational],
        weight: impl Into<Rational>,
    ) -> Result<(), Error> {
        validate_length(self.width, values.len())?;
        let weight = weight.into();
        match weight.sign() {
            Sign::Negative => return Err(Error::NegativeWeight { weight }),
            Sign::Zero => return Ok(()),
            Sign::Positive if weight == Rational::ONE => {}
            Sign::Positive => {
                self.weights.resize(self.len(), Rational::ONE);
                self.weights.push(weight);
            }
        }
        self.push(colour, values)
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.colours.len()
    }

    /// Returns whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.colours.is_empty()
    }

    /// The number of rows of each colour.
    pub fn counts(&self) -> Counts {
        self.colours.iter().copied().collect()
    }

    /// Yields each row's colour, values and weight, in insertion order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Colour, &[Rational], &Rational)> + Clone {
        self.rows()
    }

    /// Returns a copy with only the columns at the indices `features`, which count from 0.
    ///
    /// # Errors
    ///
    /// [`Error::Feature`].
    pub fn with_features(&self, features: &[usize]) -> Result<Table, Error> {
        if let Some(&index) = features.iter().find(|&&index| index >= self.width) {
            return Err(Error::Feature { index, width: self.width });
        }
        let mut values = Vec::with_capacity(self.len() * features.len());
        for (_, row, _) in self.iter() {
            values.extend(features.iter().map(|&feature| row[feature].clone()));
        }
        Ok(Table {
            width: features.len(),
            values,
            colours: self.colours.clone(),
            weights: self.weights.clone(),
            weight_type: self.weight_type,
        })
    }

    /// Replaces the values by `width` new ones per row, keeping the colours and weights.
    pub(crate) fn with_values(self, width: usize, values: Vec<Rational>) -> Table {
        Table { width, values, ..self }
    }

    /// Returns each feature's weighted standard deviation, for
    /// [`Model::with_std_devs`](crate::Model::with_std_devs) and
    /// [`Model::describe`](crate::Model::describe).
    ///
    /// It is approximate, but does not depend on the order of the rows.
    pub fn compute_std_devs(&self) -> Vec<f64> {
        (0..self.width).map(|feature_index| self.compute_std_dev(feature_index)).collect()
    }

    pub(crate) fn compute_std_dev(&self, feature_index: usize) -> f64 {
        compute_std_dev(self, feature_index, |_| true)
    }
}

impl Rows for Table {
    fn len(&self) -> usize {
        self.colours.len()
    }

    fn dimension(&self) -> usize {
        self.width
    }

    #[inline]
    fn row(&self, index: usize) -> Row<'_> {
        static ONE: Rational = Rational::ONE;
        let values = &self.values[index * self.width..][..self.width];
        (self.colours[index], values, self.weights.get(index).unwrap_or(&ONE))
    }

    fn is_weighted(&self) -> bool {
        !self.weights.is_empty()
    }
}
