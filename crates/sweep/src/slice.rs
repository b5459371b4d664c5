//! Slices, and the optimal slice for a fixed normal.

use geom_exact::ring::dot;

use crate::distinct_points::{DistinctPoints, WeightedPoint};
use crate::{Colour, Integer, Plane, Point, Rational, Sign};

/// The points `p` with `lower ≤ normal · p ≤ upper`. Its width may be zero.
///
/// A sweep returns the thinnest slice that contains the same blue points. If all coordinates are
/// integers, so are its coefficients.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Slice {
    /// Positive on the side of the slice.
    lower_plane: Plane,
    upper: Rational,
}

impl Slice {
    /// The normal of both planes, which is not zero.
    pub fn normal(&self) -> &[Rational; 3] {
        self.lower_plane.normal()
    }

    /// The minimum of `normal · p` in the slice.
    pub fn lower(&self) -> Rational {
        -self.lower_plane.offset()
    }

    /// The maximum of `normal · p` in the slice.
    pub fn upper(&self) -> Rational {
        self.upper.clone()
    }

    /// The lower plane and the upper one, with opposite normals that point inwards.
    pub fn planes(&self) -> [Plane; 2] {
        [
            self.lower_plane.clone(),
            build_plane(self.normal().each_ref().map(|entry| -entry), self.upper()),
        ]
    }

    /// Positive strictly inside the slice, zero on its planes, and negative outside.
    pub fn side(&self, point: &Point) -> Sign {
        let below_upper = self.upper.cmp(&dot(self.normal(), point.coordinates()));
        self.lower_plane.side(point).min(below_upper.into())
    }

    /// Returns the optimal slice with `normal`, given in the coordinates of `points`, and its cost.
    pub(crate) fn find_best_for_normal(
        points: &DistinctPoints,
        minimize: Colour,
        normal: &[Integer; 3],
    ) -> (Slice, Integer) {
        let divisor = normal.iter().fold(Integer::ZERO, |divisor, entry| divisor.gcd(entry));
        let normal = normal.each_ref().map(|entry| entry / &divisor);
        let mut heights: Vec<ProjectedPoint> =
            points.list.iter().map(|point| (dot(&normal, &point.location), point)).collect();
        heights.sort_unstable_by(|a, b| a.0.cmp(&b.0));

        let enclosed = match minimize {
            Colour::Red => &heights,
            Colour::Blue => find_heaviest_gap_between_reds(&heights),
        };
        let blues = || enclosed.iter().filter(|(_, point)| point.has_colour(Colour::Blue));
        let [lower, upper] = [blues().next(), blues().next_back()]
            .map(|end| end.map_or(Integer::ZERO, |h| h.0.clone()));
        let outliers = heights.iter().filter(|(height, _)| match minimize {
            Colour::Red => lower < *height && *height < upper,
            Colour::Blue => *height < lower || upper < *height,
        });
        let cost = outliers.map(|(_, point)| point.weight(minimize).clone()).sum();

        let normal =
            [0, 1, 2].map(|axis| Rational::from(normal[axis].clone()) / &points.grid_steps[axis]);
        (Slice { lower_plane: build_plane(normal, (-lower).into()), upper: upper.into() }, cost)
    }
}

type ProjectedPoint<'a> = (Integer, &'a WeightedPoint);

/// Returns the closed range of `heights` between consecutive red heights with maximum blue weight.
fn find_heaviest_gap_between_reds<'a, 'b>(
    heights: &'a [ProjectedPoint<'b>],
) -> &'a [ProjectedPoint<'b>] {
    let mut best_gap = 0..0;
    let mut max_weight = Integer::ZERO;
    let mut gap = 0..0;
    let mut gap_weight = Integer::ZERO;
    for level in heights.chunk_by(|a, b| a.0 == b.0) {
        let weight: Integer =
            level.iter().map(|(_, point)| point.weight(Colour::Blue).clone()).sum();
        gap.end += level.len();
        gap_weight += &weight;
        if gap_weight > max_weight {
            best_gap = gap.clone();
            max_weight = gap_weight.clone();
        }
        if level.iter().any(|(_, point)| point.has_colour(Colour::Red)) {
            gap.start = gap.end - level.len();
            gap_weight = weight;
        }
    }
    &heights[best_gap]
}

fn build_plane(normal: [Rational; 3], offset: Rational) -> Plane {
    Plane::new(normal, offset).expect("charts are invertible, so no normal is zero")
}
