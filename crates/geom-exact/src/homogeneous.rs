use std::hash::{Hash, Hasher};
use std::ops::Neg;

use crate::rational::compact::CompactRational;
use crate::ring::{cross4, dot};
use crate::{Estimate, Grid, Integer, Plane, Point, Rational, Sign, determinant};

/// Homogeneous integer coordinates with cached estimates: points and planes for inner loops.
///
/// `[a, b, c, d]` is the plane `ax + by + cz + d = 0`, and `[x, y, z, w]` is the point
/// `(x/w, y/w, z/w)`, or a direction if `w` is zero. Equality compares the integers, so take
/// [`reduced`](Homogeneous::reduced) first to compare up to a positive factor.
///
/// ```
/// use geom_exact::{Homogeneous, Sign};
///
/// let [a, b, c] = [[1, 0, 0, -1], [0, 1, 0, -2], [0, 0, 2, -1]].map(Homogeneous::new);
/// let vertex = Homogeneous::cross(&a, &b, &c);
/// assert_eq!(vertex.to_point().map(|p| p.to_string()).as_deref(), Some("(1, 2, 0.5)"));
/// assert_eq!(Homogeneous::new([1, 0, -2, 0]).dot_sign(&vertex), Sign::Zero);
/// ```
#[derive(Clone, Debug)]
pub struct Homogeneous {
    estimates: [Estimate; 4],
    exact: [Integer; 4],
}

impl Homogeneous {
    /// The vector with these entries.
    pub fn new(entries: [impl Into<Integer>; 4]) -> Homogeneous {
        let exact = entries.map(Into::into);
        Homogeneous { estimates: exact.each_ref().map(Estimate::from), exact }
    }

    /// Returns the positive multiple of `entries` that consists of coprime integers.
    fn from_rationals(entries: [&Rational; 4]) -> Homogeneous {
        if let [Some(a), Some(b), Some(c), Some(d)] = entries.map(Rational::as_compact)
            && let Some(coprime) = CompactRational::scale_to_coprime([a, b, c, d])
        {
            return Homogeneous::new(coprime);
        }
        let grid = Grid::from_values(entries);
        Homogeneous::new(entries.map(|entry| grid.count_steps(entry))).reduced()
    }

    /// The entries.
    #[inline]
    pub fn exact(&self) -> &[Integer; 4] {
        &self.exact
    }

    /// The entries' estimates.
    #[inline]
    pub fn estimates(&self) -> &[Estimate; 4] {
        &self.estimates
    }

    /// Whether all four entries are zero.
    pub fn is_zero(&self) -> bool {
        self.exact.iter().all(Integer::is_zero)
    }

    /// Returns this vector divided by the greatest common divisor of its entries.
    pub fn reduced(&self) -> Homogeneous {
        let divisor = self.exact.iter().fold(Integer::ZERO, |divisor, entry| divisor.gcd(entry));
        if divisor <= Integer::ONE {
            return self.clone();
        }
        Homogeneous::new(self.exact.each_ref().map(|entry| entry / &divisor))
    }

    /// The sign of the dot product: a point's side of a plane, if its `w` is positive.
    #[inline]
    pub fn dot_sign(&self, other: &Homogeneous) -> Sign {
        Sign::filtered(dot(&self.estimates, &other.estimates), || dot(&self.exact, &other.exact))
    }

    /// The point on three planes, or the plane through three points. See [`cross4`].
    pub fn cross(a: &Homogeneous, b: &Homogeneous, c: &Homogeneous) -> Homogeneous {
        Homogeneous::new(determinant::cross([&a.exact, &b.exact, &c.exact]))
    }

    /// The sign of the determinant with these rows.
    #[inline]
    pub fn det_sign([a, b, c, d]: [&Homogeneous; 4]) -> Sign {
        let estimate = dot(&cross4(&a.estimates, &b.estimates, &c.estimates), &d.estimates);
        estimate.sign().unwrap_or_else(|| determinant::sign([a, b, c, d].map(Homogeneous::exact)))
    }

    /// Returns the point, or `None` if `w` is zero.
    pub fn to_point(&self) -> Option<Point> {
        let [x, y, z, w] = &self.exact;
        let to_coordinate = |entry: &Integer| Rational::new(entry.clone(), w.clone()).ok();
        Some(Point::new([to_coordinate(x)?, to_coordinate(y)?, to_coordinate(z)?]))
    }

    /// Equals [`to_point`](Homogeneous::to_point) followed by [`Point::to_f64`], but skips the
    /// reduction to lowest terms.
    #[inline]
    pub fn to_f64(&self) -> Option<[f64; 3]> {
        let [x, y, z, w] = &self.exact;
        (!w.is_zero()).then(|| [x.div_to_f64(w), y.div_to_f64(w), z.div_to_f64(w)])
    }

    /// Returns the plane, or `None` if its normal is zero.
    pub fn to_plane(&self) -> Option<Plane> {
        let [a, b, c, d] = self.exact.clone();
        Plane::new([a, b, c], d).ok()
    }
}

impl From<&Point> for Homogeneous {
    /// Coprime integers with a positive `w`.
    fn from(point: &Point) -> Homogeneous {
        let [x, y, z] = point.coordinates();
        Homogeneous::from_rationals([x, y, z, &Rational::ONE])
    }
}

impl From<&Plane> for Homogeneous {
    /// Coprime integers with the same positive side.
    fn from(plane: &Plane) -> Homogeneous {
        let [a, b, c] = plane.normal();
        Homogeneous::from_rationals([a, b, c, plane.offset()])
    }
}

impl Neg for &Homogeneous {
    type Output = Homogeneous;

    fn neg(self) -> Homogeneous {
        Homogeneous::new(self.exact.each_ref().map(Neg::neg))
    }
}

impl PartialEq for Homogeneous {
    fn eq(&self, other: &Homogeneous) -> bool {
        self.exact == other.exact
    }
}

impl Eq for Homogeneous {}

impl Hash for Homogeneous {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.exact.hash(state);
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Homogeneous {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.exact.each_ref().map(Integer::to_string).serialize(serializer)
    }
}
