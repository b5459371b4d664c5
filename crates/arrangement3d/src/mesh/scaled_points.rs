//! Geometry on a mesh's points. Lengths and normals are floats, and predicates are exact.

use geom_exact::ring::{cross3, det3};
use geom_exact::{Estimate, Ring};

use crate::polygon::triangulate_fan;
use crate::{Error, Rational, Sign};

pub(super) type Vector = [f64; 3];

/// Points scaled by a power of two so that the largest coordinate is near 1, which avoids overflow.
pub(super) struct ScaledPoints {
    pub points: Vec<Vector>,
    pub scale: f64,
}

impl ScaledPoints {
    pub fn new(points: &[Vector]) -> Result<ScaledPoints, Error> {
        Error::check_finite(points)?;
        let largest =
            points.as_flattened().iter().fold(0.0, |largest, value| value.abs().max(largest));
        let scale = 2_f64.powi(-largest.log2().clamp(-1000.0, 1000.0) as i32);
        Ok(ScaledPoints {
            points: points.iter().map(|point| point.map(|value| value * scale)).collect(),
            scale,
        })
    }

    pub fn difference(&self, from: usize, to: usize) -> Vector {
        [0, 1, 2].map(|axis| self.points[to][axis] - self.points[from][axis])
    }

    pub fn distance(&self, from: usize, to: usize) -> f64 {
        length(self.difference(from, to))
    }

    /// Returns the distance of `point` from the line through `from` and `to`.
    pub fn distance_from_line(&self, [from, to]: [usize; 2], point: usize) -> f64 {
        length(self.normal(&[from, to, point])) / self.distance(from, to)
    }

    /// Returns the outward normal of `face`, whose length is twice its area.
    pub fn normal(&self, face: &[usize]) -> Vector {
        triangulate_fan(face).fold([0.0; 3], |sum, [a, b, c]| {
            let [u, v] = [b, c].map(|to| self.difference(a, to).map(Estimate::exact));
            let product = cross3(&u, &v);
            [0, 1, 2].map(|axis| sum[axis] + product[axis].value())
        })
    }

    /// Returns `Positive` if `triangle` is anticlockwise as seen from the direction `normal`.
    pub fn orientation(&self, triangle: [usize; 3], normal: Vector) -> Sign {
        let estimate = self.triple_product(triangle, normal, Estimate::exact);
        estimate.sign().unwrap_or_else(|| self.triple_product(triangle, normal, to_rational).sign())
    }

    /// Returns the sign of the volume enclosed by the closed surface `triangles`.
    pub fn volume_sign(&self, triangles: &[[usize; 3]]) -> Sign {
        let estimate = self.signed_volume(triangles, Estimate::exact);
        estimate.sign().unwrap_or_else(|| self.signed_volume(triangles, to_rational).sign())
    }

    fn subtract_points_as<T: Ring>(&self, from: usize, to: usize, convert: fn(f64) -> T) -> [T; 3] {
        [0, 1, 2]
            .map(|axis| convert(self.points[to][axis]).minus(&convert(self.points[from][axis])))
    }

    fn triple_product<T: Ring>(
        &self,
        [a, b, c]: [usize; 3],
        normal: Vector,
        convert: fn(f64) -> T,
    ) -> T {
        det3(
            &self.subtract_points_as(a, b, convert),
            &self.subtract_points_as(a, c, convert),
            &normal.map(convert),
        )
    }

    fn signed_volume<T: Ring>(&self, triangles: &[[usize; 3]], convert: fn(f64) -> T) -> T {
        triangles.iter().fold(convert(0.0), |sum, triangle| {
            let [a, b, c] =
                triangle.map(|vertex| self.subtract_points_as(triangles[0][0], vertex, convert));
            sum.plus(&det3(&a, &b, &c))
        })
    }
}

fn to_rational(finite: f64) -> Rational {
    Rational::from_f64(finite).unwrap_or_default()
}

pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(super) fn length([x, y, z]: Vector) -> f64 {
    x.hypot(y).hypot(z)
}
