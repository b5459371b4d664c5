use std::fmt;
use std::hash::{Hash, Hasher};

use crate::ring::{cross3, dot};
use crate::{Error, Estimate, Point, Rational, Sign};

/// An oriented plane: the function `normal · p + offset`, with a normal that is not zero.
///
/// Equality compares the coefficients, so a plane differs from its multiples.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Coefficients"))]
pub struct Plane {
    normal: [Rational; 3],
    offset: Rational,
    #[cfg_attr(feature = "serde", serde(skip))]
    estimates: ([Estimate; 3], Estimate),
}

impl Plane {
    /// The plane `normal · p + offset = 0`, from integers or rationals.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroNormal`].
    pub fn new(
        normal: [impl Into<Rational>; 3],
        offset: impl Into<Rational>,
    ) -> Result<Plane, Error> {
        let normal = normal.map(Into::into);
        if normal.iter().all(Rational::is_zero) {
            return Err(Error::ZeroNormal);
        }
        Ok(Plane::new_unchecked(normal, offset.into()))
    }

    /// `normal` must not be zero.
    pub(crate) fn new_unchecked(normal: [Rational; 3], offset: Rational) -> Plane {
        let estimates = (normal.each_ref().map(Estimate::from), Estimate::from(&offset));
        Plane { normal, offset, estimates }
    }

    /// The plane `ax + by + cz + d = 0` with exactly these floats as `[a, b, c, d]`.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`] and [`Error::ZeroNormal`].
    pub fn from_f64(coefficients: [f64; 4]) -> Result<Plane, Error> {
        let [a, b, c, d] = coefficients.map(Rational::from_f64);
        Plane::new([a?, b?, c?], d?)
    }

    /// Returns the plane through three points, or `None` if they are collinear. They are in
    /// anticlockwise order when seen from its positive side.
    pub fn through(a: &Point, b: &Point, c: &Point) -> Option<Plane> {
        let normal = cross3(&(b - a), &(c - a));
        let offset = -dot(&normal, a.coordinates());
        Plane::new(normal, offset).ok()
    }

    /// The normal, which points to the positive side.
    #[inline]
    pub fn normal(&self) -> &[Rational; 3] {
        &self.normal
    }

    /// The value at the origin.
    #[inline]
    pub fn offset(&self) -> &Rational {
        &self.offset
    }

    /// The same plane with its sides exchanged.
    pub fn reversed(&self) -> Plane {
        Plane::new_unchecked(self.normal.each_ref().map(|entry| -entry), -&self.offset)
    }

    /// The exact value of `normal · point + offset`.
    pub fn value(&self, point: &Point) -> Rational {
        dot(&self.normal, point.coordinates()) + &self.offset
    }

    /// Returns the sign of [`value`](Plane::value), using a floating-point filter.
    #[inline]
    pub fn side(&self, point: &Point) -> Sign {
        let (normal, offset) = &self.estimates;
        let estimate = dot(normal, &point.coordinates().each_ref().map(Estimate::from)) + *offset;
        estimate.sign().unwrap_or_else(|| self.value(point).sign())
    }
}

impl TryFrom<[f64; 4]> for Plane {
    type Error = Error;

    fn try_from(coefficients: [f64; 4]) -> Result<Plane, Error> {
        Plane::from_f64(coefficients)
    }
}

impl PartialEq for Plane {
    fn eq(&self, other: &Plane) -> bool {
        self.normal == other.normal && self.offset == other.offset
    }
}

impl Eq for Plane {}

impl Hash for Plane {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.normal, &self.offset).hash(state);
    }
}

impl fmt::Debug for Plane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plane").field("normal", &self.normal).field("offset", &self.offset).finish()
    }
}

/// A deserialized plane whose normal is not yet validated.
#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Coefficients {
    normal: [Rational; 3],
    offset: Rational,
}

#[cfg(feature = "serde")]
impl TryFrom<Coefficients> for Plane {
    type Error = Error;

    fn try_from(coefficients: Coefficients) -> Result<Plane, Error> {
        Plane::new(coefficients.normal, coefficients.offset)
    }
}
