//! The cutting plane, its coordinate system, and the traces of other planes on it.

use std::cmp::Ordering;

use geom_exact::ring::{cross3, det2};
use geom_exact::{Homogeneous, Integer, Sign};

use super::Fraction;

/// A plane parametrised by two of the three coordinates, called u and v.
#[derive(Clone, Debug)]
pub(super) struct CuttingPlane {
    pub plane: Homogeneous,
    /// The axes of u and v, followed by the dropped axis.
    pub axes: [usize; 3],
}

impl CuttingPlane {
    /// Drops the axis of the normal's largest component, which minimises distortion.
    pub fn new(plane: Homogeneous) -> CuttingPlane {
        let normal_component = |axes: &[usize; 3]| plane.exact()[axes[2]].abs();
        let axis_permutations = [[1, 2, 0], [0, 2, 1], [0, 1, 2]];
        CuttingPlane {
            axes: axis_permutations.into_iter().max_by_key(normal_component).unwrap_or_default(),
            plane,
        }
    }

    pub fn at_x(x: &Fraction) -> CuttingPlane {
        let plane = [x.denominator().clone(), Integer::ZERO, Integer::ZERO, -x.numerator()];
        CuttingPlane { plane: Homogeneous::new(plane), axes: [1, 2, 0] }
    }

    /// Returns the intersection with `plane`, or `None` if it is parallel or coincident.
    pub fn trace(&self, plane: &Homogeneous) -> Option<Trace> {
        let [a, b, c] = self.restrict_equation(plane);
        match (b.sign(), a.sign()) {
            (Sign::Zero, Sign::Zero) => None,
            (Sign::Positive, _) | (Sign::Zero, Sign::Negative) => Some(Trace([a, b, c])),
            _ => Some(Trace([-a, -b, -c])),
        }
    }

    pub fn coincides_with(&self, plane: &Homogeneous) -> bool {
        self.restrict_equation(plane).iter().all(Integer::is_zero)
    }

    /// Restricts a multiple of `plane`'s equation to this plane, as coefficients of u, v and 1.
    fn restrict_equation(&self, plane: &Homogeneous) -> [Integer; 3] {
        let [u, v, dropped_axis] = self.axes;
        let (cutting_plane, plane) = (self.plane.exact(), plane.exact());
        [u, v, 3].map(|axis| {
            det2(
                &plane[axis],
                &plane[dropped_axis],
                &cutting_plane[axis],
                &cutting_plane[dropped_axis],
            )
        })
    }
}

/// The line `au + bv + c = 0`, with its positive side on its left.
///
/// It runs along `(b, −a)`: towards larger u, or towards larger v if u is constant.
#[derive(Clone, Debug)]
pub(super) struct Trace(pub [Integer; 3]);

impl Trace {
    /// Orders directions anticlockwise.
    pub fn cmp_direction(&self, other: &Trace) -> Ordering {
        det2(&other.0[0], &other.0[1], &self.0[0], &self.0[1]).sign().into()
    }

    /// Orders by direction, and parallel lines from right to left. Coincident lines compare equal.
    pub fn cmp_position(&self, other: &Trace) -> Ordering {
        let left_offset = |Trace([a, b, c]): &Trace| Fraction::new(-c, a.abs() + b);
        self.cmp_direction(other).then_with(|| left_offset(self).cmp(&left_offset(other)))
    }

    /// Returns the u of the intersection with `other`, or its v if u is constant on this line.
    pub fn crossing(&self, other: &Trace) -> Option<Fraction> {
        let [u, v, w] = cross3(&self.0, &other.0);
        Fraction::new(if self.0[1].is_zero() { v } else { u }, w)
    }
}
