//! Points as the hull's constraints. Most are only used as floats and never converted to integers.
//!
//! The side of the triangle abc on which a point p lies is the sign of n · (p − a), with
//! n = (c − a) × (b − a). Each triangle has one error bound for all points (a semi-static filter).
//!
//! Proof. Let u = 2⁻⁵³. On each axis the floats have an extent L and a magnitude of at most M, and
//! each is within 4uM of its exact value. So the computed p − a has a magnitude of at most L and an
//! error of at most δ = 8uM + uL. If the computed normal ñ has the error e, the axis contributes
//! |ñ|δ + e(L + δ) to the error of the sum, and its roundings add less than 4u|ñ|L. The bound is
//! twice the total, which covers its own rounding, and `UNDERFLOW_BOUND` covers underflow. The
//! bound overflows before the sum can, and the filter then decides nothing.

use std::cell::OnceCell;

use geom_exact::Estimate;
use geom_exact::ring::cross3;

use super::fixed_point::{FixedPointScale, compute_orientation};
use super::triangulation::{Constraints, Support, Triangle, find_extremes};
use crate::double_double::{DoubleDouble, det3};
use crate::{Homogeneous, Point, Rational, Sign};

const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;
const UNDERFLOW_BOUND: f64 = 1e-150;

pub(super) struct PointCloud {
    /// The coordinates, with the accuracy that [`Estimate::from_rounded`] requires.
    float_points: Vec<[f64; 3]>,
    /// The exact points, or `None` if `float_points` are exact.
    points: Option<Vec<Point>>,
    exact: Vec<OnceCell<Box<Homogeneous>>>,
    /// L and δ on each axis.
    extents: [f64; 3],
    offset_error_bounds: [f64; 3],
    fixed_point_scales: [FixedPointScale; 3],
}

/// A triangle's plane in floating point.
pub(super) struct RoundedPlane {
    normal: [f64; 3],
    anchor: [f64; 3],
    error_bound: f64,
}

impl PointCloud {
    pub fn from_points(points: Vec<Point>) -> PointCloud {
        let to_floats = |point: &Point| {
            point.coordinates().each_ref().map(|value| Estimate::from(value).value())
        };
        let cloud = PointCloud::from_floats(points.iter().map(to_floats).collect());
        PointCloud { points: Some(points), ..cloud }
    }

    /// `float_points` must be finite if they are the exact coordinates.
    pub fn from_floats(float_points: Vec<[f64; 3]>) -> PointCloud {
        let exact = vec![OnceCell::new(); float_points.len()];
        let mut cloud = PointCloud {
            float_points,
            points: None,
            exact,
            extents: [0.0; 3],
            offset_error_bounds: [0.0; 3],
            fixed_point_scales: Default::default(),
        };
        cloud.update_bounds();
        cloud
    }

    fn update_bounds(&mut self) {
        let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for point in &self.float_points {
            for axis in 0..3 {
                (low[axis], high[axis]) = (low[axis].min(point[axis]), high[axis].max(point[axis]));
            }
        }
        for axis in 0..3 {
            self.extents[axis] = high[axis] - low[axis];
            let max_magnitude = high[axis].max(-low[axis]);
            self.fixed_point_scales[axis] = FixedPointScale::new(max_magnitude);
            self.offset_error_bounds[axis] =
                (8.0 * max_magnitude + self.extents[axis]) * UNIT_ROUNDOFF + UNDERFLOW_BOUND;
        }
    }

    pub fn count(&self) -> usize {
        self.float_points.len()
    }

    /// Adds a point that differs from the point `from` only on `axis`, and returns its index.
    pub fn push_translated(&mut self, from: u32, axis: usize) -> u32 {
        let mut float_point = self.float_points[from as usize];
        let mut coordinates = self.point(from).coordinates().clone();
        // Any offset is correct, but one as large as the extent keeps the filter effective.
        let translated = float_point[axis] + self.extents.into_iter().fold(0.0, f64::max);
        let mut values = [translated, 0.0, 1.0].into_iter().flat_map(Rational::from_f64);
        let value = values.find(|value| *value != coordinates[axis]).unwrap_or_default();
        (float_point[axis], coordinates[axis]) = (value.to_f64(), value);
        self.float_points.push(float_point);
        self.points.iter_mut().for_each(|points| points.push(Point::new(coordinates.clone())));
        self.exact.push(OnceCell::new());
        self.update_bounds();
        self.count() as u32 - 1
    }

    pub fn point(&self, point: u32) -> Point {
        match &self.points {
            Some(points) => points[point as usize].clone(),
            None => Point::from_f64(self.float_points[point as usize]).unwrap_or_default(),
        }
    }

    /// Returns the homogeneous coordinates of `point` as coprime integers.
    pub fn exact(&self, point: u32) -> &Homogeneous {
        self.exact[point as usize].get_or_init(|| Box::new((&self.point(point)).into()))
    }

    pub fn are_equal(&self, a: u32, b: u32) -> bool {
        (0..3).all(|axis| self.have_equal_coordinate(a, b, axis))
    }

    /// Decides most nearly coplanar points without big integers. It applies only if `float_points` are exact.
    fn try_sign_from_floats(&self, [a, b, c, d]: [u32; 4]) -> Option<Sign> {
        if self.points.is_some() {
            return None;
        }
        let get_point = |point: u32| &self.float_points[point as usize];
        let points = [get_point(a), get_point(c), get_point(b), get_point(d)];
        if let Some(sign) = compute_orientation(points, &self.fixed_point_scales) {
            return Some(sign);
        }
        let offset_from_a = |point: u32| {
            let (to, from) = (get_point(point), get_point(a));
            let offset =
                |axis: usize| DoubleDouble::exact(to[axis]) - DoubleDouble::exact(from[axis]);
            [offset(0), offset(1), offset(2)]
        };
        det3(&offset_from_a(c), &offset_from_a(b), &offset_from_a(d)).estimate().sign()
    }

    /// Whether two points have the same coordinate on an axis.
    #[inline]
    fn have_equal_coordinate(&self, a: u32, b: u32, axis: usize) -> bool {
        let (a, b) = (a as usize, b as usize);
        match &self.points {
            Some(points) => points[a].coordinates()[axis] == points[b].coordinates()[axis],
            None => self.float_points[a][axis] == self.float_points[b][axis],
        }
    }
}

impl Constraints for &PointCloud {
    type Ray = RoundedPlane;

    #[inline]
    fn compute_ray(&self, points: [u32; 3]) -> RoundedPlane {
        let [anchor, b, c] = points.map(|point| self.float_points[point as usize]);
        let from_anchor = |point: [f64; 3]| {
            [0, 1, 2].map(|axis| {
                Estimate::from_rounded(point[axis]) - Estimate::from_rounded(anchor[axis])
            })
        };
        let normal = cross3(&from_anchor(c), &from_anchor(b));
        let error = |axis: usize| {
            let (entry, extent, error) =
                (normal[axis], self.extents[axis], self.offset_error_bounds[axis]);
            entry.value().abs() * extent * 4.0 * UNIT_ROUNDOFF
                + entry.value().abs() * error
                + entry.error() * (extent + error)
        };
        let error_bound = 2.0 * (error(0) + error(1) + error(2)) + UNDERFLOW_BOUND;
        RoundedPlane { normal: normal.map(Estimate::value), anchor, error_bound }
    }

    #[inline(always)]
    fn filtered_sign(&self, plane: &RoundedPlane, point: u32) -> Option<Sign> {
        let point = &self.float_points[point as usize];
        let term = |axis: usize| plane.normal[axis] * (point[axis] - plane.anchor[axis]);
        let value = term(0) + term(1) + term(2);
        let sign = if value > 0.0 { Sign::Positive } else { Sign::Negative };
        (value.abs() > plane.error_bound).then_some(sign)
    }

    fn exact_sign(&self, points: [u32; 4]) -> Sign {
        // Most coplanar points in real data lie in an axis-aligned plane, which needs no
        // arithmetic.
        if (0..3).any(|axis| {
            points[1..].iter().all(|&point| self.have_equal_coordinate(points[0], point, axis))
        }) {
            return Sign::Zero;
        }
        let exact_sign = || Homogeneous::det_sign(points.map(|point| self.exact(point)));
        self.try_sign_from_floats(points).unwrap_or_else(exact_sign)
    }

    /// Uses both directions of the axes and diagonals of the bounding box (Akl–Toussaint
    /// heuristic).
    fn find_extreme_constraints(&self) -> Vec<u32> {
        let scales = self.extents.map(|extent| if extent > 0.0 { extent.recip() } else { 0.0 });
        find_extremes(self.float_points.iter().map(|point| {
            let [x, y, z] = [0, 1, 2].map(|axis| point[axis] * scales[axis]);
            [x, y, z, x + y + z, x + y - z, x - y + z, x - y - z]
        }))
    }

    #[inline]
    fn prefetch(&self, point: u32) {
        std::hint::black_box(self.float_points[point as usize]);
    }

    /// Reports only a duplicate of one of the triangle's vertices.
    fn find_support(
        &self,
        point: u32,
        triangle: &Triangle<RoundedPlane>,
        _: [u32; 4],
    ) -> Option<Support> {
        let duplicate = triangle.constraints.iter().find(|&&vertex| self.are_equal(vertex, point));
        duplicate.map(|&vertex| Support::from([vertex]))
    }
}
