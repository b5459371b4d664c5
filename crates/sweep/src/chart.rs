//! Coordinate charts in which the points' dual planes can be swept.
//!
//! A chart maps a point to (a, b, c), whose dual plane is z = ax + by − c. The pair (x, y) then
//! represents the normal (x, y, −1), and a vertical segment above it represents a slice.
//!
//! Invariant: the points have distinct b, so no two lines of a section are parallel. An exact
//! shear achieves that, without perturbing the points.

use geom_exact::ring::dot;

use crate::distinct_points::{DistinctPoints, WeightedPoint};
use crate::{Integer, Plane, Point};

#[derive(Clone, Debug)]
pub(crate) struct Chart {
    /// The linear forms a, b and c.
    rows: [[Integer; 3]; 3],
}

#[derive(Clone, Debug)]
pub(crate) struct DualPlane<'a> {
    pub point: &'a WeightedPoint,
    /// The a, b and c of z = ax + by − c.
    pub coefficients: [Integer; 3],
}

impl DualPlane<'_> {
    pub fn to_plane(&self) -> Plane {
        Point::new(self.coefficients.clone()).dual()
    }
}

impl Chart {
    /// Returns two charts, of which at least one contains an optimal normal.
    ///
    /// Vertical planes have no dual point, so the first chart drops a coordinate and treats them as
    /// the lines of a 2D problem, whose section is constant. The second contains all other normals.
    /// Both omit the normal (0, 1, 0), along which no heights tie, so nearby normals are as good.
    pub fn build_atlas(points: &DistinctPoints) -> [Chart; 2] {
        // Each pair of points excludes at most two values of `k`.
        let shear = |k: &Integer| [k.clone(), Integer::ONE, k * k];
        let mut k = Integer::ZERO;
        while !is_injective(&shear(&k), points) {
            k = (&k << 1) + Integer::ONE;
        }
        let row = |entries: [i32; 3]| entries.map(Integer::from);
        let planar = [row([0, 0, 0]), shear(&k), row([-1, 0, 0])];
        [planar, [row([1, 0, 0]), shear(&k), row([0, 0, 1])]].map(|rows| Chart { rows })
    }

    /// Returns the dual planes sorted by b, which is their slope in a section.
    pub fn dualize<'a>(&self, points: &'a DistinctPoints) -> Vec<DualPlane<'a>> {
        // Translating a point to the origin changes no normal, and keeps the coefficients small.
        let dual = |point: &'a WeightedPoint| {
            let translated =
                [0, 1, 2].map(|axis| &point.location[axis] - &points.list[0].location[axis]);
            DualPlane { point, coefficients: self.rows.each_ref().map(|row| dot(row, &translated)) }
        };
        let mut duals: Vec<DualPlane> = points.list.iter().map(dual).collect();
        duals.sort_unstable_by(|p, q| p.coefficients[1].cmp(&q.coefficients[1]));
        duals
    }

    /// Returns the normal that (x/w, y/w) represents, in the coordinates of [`DistinctPoints`].
    pub fn to_normal(&self, [x, y, w]: [Integer; 3]) -> [Integer; 3] {
        let in_chart = [x, y, -w];
        [0, 1, 2].map(|axis| dot(&self.rows.each_ref().map(|row| row[axis].clone()), &in_chart))
    }
}

fn is_injective(form: &[Integer; 3], points: &DistinctPoints) -> bool {
    let mut values: Vec<_> = points.list.iter().map(|point| dot(form, &point.location)).collect();
    values.sort_unstable();
    values.is_sorted_by(|a, b| a < b)
}
