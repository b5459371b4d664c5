//! Intersections of planes and lines.

use crate::ring::{cross3, dot};
use crate::{Homogeneous, Plane, Point, Rational};

/// A directed line in space, as returned by [`Plane::meet_plane`].
#[derive(Clone, Debug)]
pub struct Line {
    origin: Point,
    direction: [Rational; 3],
}

impl Line {
    /// A point on the line.
    pub fn origin(&self) -> &Point {
        &self.origin
    }

    /// The line's direction, which is not zero.
    pub fn direction(&self) -> &[Rational; 3] {
        &self.direction
    }

    /// The point `origin + t · direction`.
    pub fn at(&self, t: &Rational) -> Point {
        let origin = self.origin.coordinates();
        Point::new([0, 1, 2].map(|axis| &origin[axis] + t * &self.direction[axis]))
    }
}

impl Plane {
    /// Returns the intersection line, along the cross product of the normals. `None` if parallel.
    pub fn meet_plane(&self, other: &Plane) -> Option<Line> {
        let direction = cross3(self.normal(), other.normal());
        let perpendicular = Plane::new(direction.clone(), 0).ok()?;
        Some(Line { origin: self.meet_planes(other, &perpendicular)?, direction })
    }

    /// Returns the intersection point of the three planes, if it is unique.
    pub fn meet_planes(&self, second: &Plane, third: &Plane) -> Option<Point> {
        Homogeneous::cross(&self.into(), &second.into(), &third.into()).to_point()
    }

    /// Returns the intersection point with `line`, if it is unique.
    pub fn meet_line(&self, line: &Line) -> Option<Point> {
        let t = self.value(&line.origin).checked_div(&dot(self.normal(), &line.direction))?;
        Some(line.at(&-t))
    }
}
