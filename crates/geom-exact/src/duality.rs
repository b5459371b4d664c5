//! Point–plane duality: the point (a, b, c) and the plane z = ax + by − c are each other's dual.

use crate::{Plane, Point, Rational};

impl Point {
    /// The plane `z = ax + by − c` for the point `(a, b, c)`, with its positive side above.
    ///
    /// A point is above a plane exactly when that plane's dual is above the point's dual.
    ///
    /// ```
    /// use geom_exact::{Plane, Point};
    ///
    /// let (point, plane) = (Point::new([1, 2, 9]), Plane::new([-1, -1, 1], -3)?);
    /// let dual_point = plane.dual().expect("the plane is not vertical");
    /// assert_eq!(plane.side(&point), point.dual().side(&dual_point));
    /// # Ok::<(), geom_exact::Error>(())
    /// ```
    pub fn dual(&self) -> Plane {
        let [a, b, c] = self.coordinates();
        Plane::new_unchecked([-a, -b, Rational::ONE], c.clone())
    }
}

impl Plane {
    /// The point `(a, b, c)` for the plane `z = ax + by − c`. A vertical plane has none.
    pub fn dual(&self) -> Option<Point> {
        let [x, y, z] = self.normal();
        let inverse_z = Rational::ONE.checked_div(z)?;
        Some(Point::new([-x * &inverse_z, -y * &inverse_z, self.offset() * &inverse_z]))
    }
}
