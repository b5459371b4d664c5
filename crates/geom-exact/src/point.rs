use std::fmt;
use std::ops::Sub;

use crate::{Error, Rational};

/// A point in space. Points are ordered by x, then y, then z.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Point([Rational; 3]);

impl Point {
    /// The point with these coordinates, which may be integers or rationals.
    pub fn new(coordinates: [impl Into<Rational>; 3]) -> Point {
        Point(coordinates.map(Into::into))
    }

    /// The point with exactly these floats as its coordinates.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`] for NaN and the infinities.
    pub fn from_f64(coordinates: [f64; 3]) -> Result<Point, Error> {
        let [x, y, z] = coordinates.map(Rational::from_f64);
        Ok(Point([x?, y?, z?]))
    }

    /// The coordinates x, y and z.
    #[inline]
    pub fn coordinates(&self) -> &[Rational; 3] {
        &self.0
    }

    /// The nearest floats.
    pub fn to_f64(&self) -> [f64; 3] {
        self.0.each_ref().map(Rational::to_f64)
    }
}

impl Sub for &Point {
    type Output = [Rational; 3];

    /// The vector from `origin` to this point.
    fn sub(self, origin: &Point) -> [Rational; 3] {
        std::array::from_fn(|axis| &self.0[axis] - &origin.0[axis])
    }
}

impl Sub for Point {
    type Output = [Rational; 3];

    fn sub(self, origin: Point) -> [Rational; 3] {
        &self - &origin
    }
}

impl TryFrom<[f64; 3]> for Point {
    type Error = Error;

    fn try_from(coordinates: [f64; 3]) -> Result<Point, Error> {
        Point::from_f64(coordinates)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y, z] = &self.0;
        write!(f, "({x}, {y}, {z})")
    }
}
