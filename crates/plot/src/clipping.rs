//! Clips a region to the unit cube. The floats here are for drawing only, and decide no row's side.

use redblue_classify::Shape;

pub type Point3 = [f64; 3];
pub type Polygon = Vec<Point3>;

/// The function `gradient · p + offset`. As a halfspace, the points where it is nonnegative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AffineFunction {
    pub gradient: [f64; 3],
    pub offset: f64,
}

impl AffineFunction {
    /// Returns the function `p[axis]`.
    pub fn coordinate(axis: usize) -> Self {
        AffineFunction {
            gradient: std::array::from_fn(|other| f64::from(other == axis)),
            offset: 0.0,
        }
    }

    pub fn evaluate(&self, position: &Point3) -> f64 {
        self.gradient.iter().zip(position).map(|(a, b)| a * b).sum::<f64>() + self.offset
    }

    pub fn scale(self, factor: f64) -> Self {
        AffineFunction {
            gradient: self.gradient.map(|entry| entry * factor),
            offset: self.offset * factor,
        }
    }

    pub fn shift(self, constant: f64) -> Self {
        AffineFunction { offset: self.offset + constant, ..self }
    }

    /// Clips a convex polygon or a segment to this halfspace.
    fn clip(&self, polygon: &[Point3]) -> Polygon {
        self.clip_path(polygon, polygon.first())
    }

    /// Clips the path through `vertices`, whose last edge leads to `end` (Sutherland–Hodgman).
    fn clip_path(&self, vertices: &[Point3], end: Option<&Point3>) -> Polygon {
        let mut clipped = Vec::new();
        for (from, to) in vertices.iter().zip(vertices.iter().skip(1).chain(end)) {
            let (from_value, to_value) = (self.evaluate(from), self.evaluate(to));
            if from_value >= 0.0 {
                clipped.push(*from);
            }
            if (from_value >= 0.0) != (to_value >= 0.0) {
                let ratio = from_value / (from_value - to_value);
                clipped
                    .push(std::array::from_fn(|axis| from[axis] + ratio * (to[axis] - from[axis])));
            }
        }
        clipped
    }

    /// Returns the intersection of the plane with the unit cube.
    fn intersect_cube(&self) -> Polygon {
        let steepest_axis = argmax_abs(&self.gradient);
        let mut lifted_face = build_cube_face(steepest_axis, 0.0);
        for vertex in &mut lifted_face {
            vertex[steepest_axis] = -self.evaluate(vertex) / self.gradient[steepest_axis];
        }
        let height = AffineFunction::coordinate(steepest_axis);
        clip_to_halfspaces(lifted_face, &[height, height.scale(-1.0).shift(1.0)])
    }
}

/// Returns the index of the entry of maximum magnitude, and the last one on a tie.
pub fn argmax_abs(vector: &[f64; 3]) -> usize {
    (0..3).max_by(|&a, &b| vector[a].abs().total_cmp(&vector[b].abs())).unwrap_or_default()
}

/// Returns the face of the unit cube on which coordinate `axis` equals `level`.
pub fn build_cube_face(axis: usize, level: f64) -> Polygon {
    let vertex = |[a, b]: [f64; 2]| {
        let mut vertex = [level, a, b];
        vertex.rotate_right(axis);
        vertex
    };
    [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(vertex).into()
}

/// Clips a polyline that is monotone in x and y to the unit square.
pub fn clip_monotone_polyline(vertices: impl IntoIterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    let mut polyline: Polygon = vertices.into_iter().map(|[x, y]| [x, y, 0.0]).collect();
    for position in [0, 1].map(AffineFunction::coordinate) {
        for halfspace in [position, position.scale(-1.0).shift(1.0)] {
            polyline = halfspace.clip_path(&polyline, polyline.last());
        }
    }
    polyline.into_iter().map(|[x, y, _]| [x, y]).collect()
}

fn clip_to_halfspaces(polygon: Polygon, halfspaces: &[AffineFunction]) -> Polygon {
    halfspaces.iter().fold(polygon, |polygon, halfspace| halfspace.clip(&polygon))
}

#[derive(Clone, Debug)]
pub struct Region {
    pub shape: Shape,
    pub halfspaces: Vec<AffineFunction>,
}

impl Region {
    /// Whether the region is two opposite wedges, so that each plane bounds it everywhere.
    fn is_double_wedge(&self) -> bool {
        self.shape.is_double() && self.halfspaces.len() == 2
    }

    /// Returns the pieces of the convex `polygon` that lie in the region.
    pub fn clip(&self, polygon: &Polygon) -> Vec<Polygon> {
        let mut pieces = vec![clip_to_halfspaces(polygon.clone(), &self.halfspaces)];
        if self.is_double_wedge() {
            let opposite: Vec<_> =
                self.halfspaces.iter().map(|halfspace| halfspace.scale(-1.0)).collect();
            pieces.push(clip_to_halfspaces(polygon.clone(), &opposite));
        }
        pieces.retain(|piece| piece.len() > 2);
        pieces
    }

    /// Returns the part of each plane that bounds the region within the cube. It may be empty.
    pub fn compute_facets(&self) -> Vec<Polygon> {
        let facet = |halfspace: &AffineFunction| {
            // Clipping a plane against itself would depend only on rounding errors.
            let is_other =
                |other: &&AffineFunction| *other != halfspace && **other != halfspace.scale(-1.0);
            let others =
                self.halfspaces.iter().filter(is_other).filter(|_| !self.is_double_wedge());
            others.fold(halfspace.intersect_cube(), |polygon, other| other.clip(&polygon))
        };
        self.halfspaces.iter().map(facet).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn build_region(shape: Shape) -> Region {
        Region {
            shape,
            halfspaces: [0, 1].map(|axis| AffineFunction::coordinate(axis).shift(-0.5)).into(),
        }
    }

    #[test]
    fn wedge_facets_end_at_their_intersection() {
        let facets = build_region(Shape::Wedge).compute_facets();
        assert_eq!(facets[0].len(), 4);
        assert!(facets[0].iter().all(|&[x, y, _]| x == 0.5 && y >= 0.5));
    }

    #[test]
    fn diwedge_has_two_pieces_and_unclipped_facets() {
        let diwedge = build_region(Shape::Diwedge);
        assert_eq!(diwedge.clip(&build_cube_face(2, 0.0)).len(), 2);
        assert!(diwedge.compute_facets()[0].contains(&[0.5, 0.0, 0.0]));
    }
}
