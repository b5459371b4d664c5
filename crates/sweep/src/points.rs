//! The input: weighted red and blue points.

use crate::{Error, Integer, Point, Sign};

/// A slice should contain the blue points and exclude the red ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Colour {
    /// An outlier when strictly between the planes.
    Red,
    /// An outlier when strictly beyond one of the planes.
    Blue,
}

impl Colour {
    pub(crate) fn opposite(self) -> Colour {
        match self {
            Colour::Red => Colour::Blue,
            Colour::Blue => Colour::Red,
        }
    }
}

/// Red and blue points with integer weights. Locations may repeat, also across colours.
///
/// ```
/// use redblue_sweep::{Colour, Point, Points};
///
/// let mut points: Points = [(Colour::Red, Point::new([0, 0, 0]))].into_iter().collect();
/// points.push(Colour::Blue, Point::from_f64([0.5, 1.0, 2.0])?);
/// points.push_weighted(Colour::Blue, Point::new([3, 1, 4]), 10)?;
/// assert_eq!(points.len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Points(Vec<(Colour, Point, Integer)>);

impl Points {
    /// Creates an empty set.
    pub fn new() -> Points {
        Points::default()
    }

    /// Adds a point of weight 1.
    pub fn push(&mut self, colour: Colour, point: Point) {
        self.0.push((colour, point, Integer::ONE));
    }

    /// Adds a point that counts `weight` times. Sweeps ignore points of weight 0.
    ///
    /// # Errors
    ///
    /// [`Error::NegativeWeight`].
    pub fn push_weighted(
        &mut self,
        colour: Colour,
        point: Point,
        weight: impl Into<Integer>,
    ) -> Result<(), Error> {
        let weight = weight.into();
        if weight.sign() == Sign::Negative {
            return Err(Error::NegativeWeight { point: self.len() });
        }
        self.0.push((colour, point, weight));
        Ok(())
    }

    /// The number of points that were added.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether no point was added.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each point with its colour and its weight, in the order in which they were added.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Colour, &Point, &Integer)> + Clone {
        self.0.iter().map(|(colour, point, weight)| (*colour, point, weight))
    }
}

impl FromIterator<(Colour, Point)> for Points {
    /// Gives each point the weight 1.
    fn from_iter<I: IntoIterator<Item = (Colour, Point)>>(points: I) -> Points {
        Points(points.into_iter().map(|(colour, point)| (colour, point, Integer::ONE)).collect())
    }
}
