//! A table of up to three features, viewed as points in space.

use std::sync::OnceLock;

use super::rows::Rows;
use crate::{Colour, Counts, Error, Point, Rational, Table};

/// A [`Table`] with one, two or three features, whose rows are red and blue points.
///
/// Either colour may be absent. Coordinates beyond the dimension are zero in each [`Point`].
///
/// ```
/// use redblue_classify::{Colour, Points};
///
/// let mut points = Points::from_exact(&[[1, 2], [2, 1]], &[[0, 0]])?;
/// points.push(Colour::Red, &["0.1".parse()?, "7/3".parse()?])?;
/// assert_eq!((points.dimension(), points.counts().red), (2, 2));
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Points {
    table: Table,
    /// The rows padded to three coordinates, cached because [`Points::iter`] returns references.
    locations: OnceLock<Vec<Point>>,
}

/// Returns `dimension` if it is 1, 2 or 3.
pub(crate) fn validate_dimension(dimension: usize) -> Result<usize, Error> {
    match dimension {
        1..=3 => Ok(dimension),
        found => Err(Error::Dimension { found }),
    }
}

/// Pads up to three `coordinates` with zeros.
pub(crate) fn pad_to_3d(coordinates: &[Rational]) -> [Rational; 3] {
    std::array::from_fn(|axis| coordinates.get(axis).cloned().unwrap_or_default())
}

impl Points {
    /// Creates an empty set with `dimension` features.
    ///
    /// # Errors
    ///
    /// [`Error::Dimension`] unless `dimension` is 1, 2 or 3.
    pub fn new(dimension: usize) -> Result<Points, Error> {
        Ok(Points { table: Table::new(validate_dimension(dimension)?), locations: OnceLock::new() })
    }

    /// Creates points from floats, each converted to the decimal that it prints as.
    ///
    /// # Errors
    ///
    /// [`Error::Dimension`], and [`Error::Coordinate`] for NaN or an infinity.
    pub fn from_f64<const D: usize>(blue: &[[f64; D]], red: &[[f64; D]]) -> Result<Points, Error> {
        let mut points = Points::new(D)?;
        points.table.extend_from_f64(blue, red)?;
        Ok(points)
    }

    /// Creates points from integers of any type, or from [`Rational`]s.
    ///
    /// # Errors
    ///
    /// [`Error::Dimension`].
    pub fn from_exact<T: Clone + Into<Rational>, const D: usize>(
        blue: &[[T; D]],
        red: &[[T; D]],
    ) -> Result<Points, Error> {
        let mut points = Points::new(D)?;
        for (colour, rows) in [(Colour::Blue, blue), (Colour::Red, red)] {
            for row in rows {
                points.push(colour, &row.clone().map(Into::into))?;
            }
        }
        Ok(points)
    }

    /// Adds a point of weight one, as [`Table::push`] does.
    pub fn push(&mut self, colour: Colour, coordinates: &[Rational]) -> Result<(), Error> {
        self.push_weighted(colour, coordinates, Rational::ONE)
    }

    /// Adds a weighted point, as [`Table::push_weighted`] does.
    pub fn push_weighted(
        &mut self,
        colour: Colour,
        coordinates: &[Rational],
        weight: impl Into<Rational>,
    ) -> Result<(), Error> {
        self.locations.take();
        self.table.push_weighted(colour, coordinates, weight)
    }

    /// The number of features.
    pub fn dimension(&self) -> usize {
        self.table.width()
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Returns whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    /// The number of points of each colour.
    pub fn counts(&self) -> Counts {
        self.table.counts()
    }

    /// Yields each point's colour, location and weight, in insertion order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Colour, &Point, &Rational)> + Clone {
        (0..self.len()).map(|index| self.get_point(index))
    }

    pub(crate) fn get_point(&self, index: usize) -> (Colour, &Point, &Rational) {
        let locations = self.locations.get_or_init(|| {
            self.table.iter().map(|(_, values, _)| Point::new(pad_to_3d(values))).collect()
        });
        let (colour, _, weight) = self.table.row(index);
        (colour, &locations[index], weight)
    }

    pub(crate) fn as_table(&self) -> &Table {
        &self.table
    }
}

impl Table {
    /// Returns [`with_features`](Table::with_features) as points in space.
    ///
    /// # Errors
    ///
    /// [`Error::Dimension`] unless there are one to three `features`, and [`Error::Feature`].
    pub fn points(&self, features: &[usize]) -> Result<Points, Error> {
        validate_dimension(features.len())?;
        Ok(Points { table: self.with_features(features)?, locations: OnceLock::new() })
    }
}

impl From<&Points> for Table {
    fn from(points: &Points) -> Table {
        points.table.clone()
    }
}
