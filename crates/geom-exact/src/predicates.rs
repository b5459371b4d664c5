use crate::ring::det3;
use crate::{Estimate, Point, Ring, Sign};

fn signed_volume<T: Ring>([a, b, c, d]: [&[T; 3]; 4]) -> T {
    let subtract_a = |p: &[T; 3]| [0, 1, 2].map(|axis| p[axis].minus(&a[axis]));
    det3(&subtract_a(b), &subtract_a(c), &subtract_a(d))
}

/// Positive if `a`, `b` and `c` run anticlockwise as seen from `d`; zero if all four are coplanar.
///
/// ```
/// use geom_exact::{Point, Sign, orientation};
///
/// let [o, x, y, z] = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]].map(Point::new);
/// assert_eq!(orientation(&o, &x, &y, &z), Sign::Positive);
/// ```
pub fn orientation(a: &Point, b: &Point, c: &Point, d: &Point) -> Sign {
    let exact = [a, b, c, d].map(Point::coordinates);
    let estimates = exact.map(|point| point.each_ref().map(Estimate::from));
    signed_volume(estimates.each_ref()).sign().unwrap_or_else(|| signed_volume(exact).sign())
}
