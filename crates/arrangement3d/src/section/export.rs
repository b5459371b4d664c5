//! Exports faces and edges, clipped to a rectangle, as `geo_types`.
//!
//! The rectangle is clipped by each edge of a face in exact arithmetic (Sutherland–Hodgman).
//! Vertices are computed from lines, not from other vertices, so their bit length is bounded.

use geo_types::{Coord, Line, LineString, Polygon, Rect};
use geom_exact::ring::{cross3, dot};
use geom_exact::{Integer, Rational, Sign};

use super::cutting_plane::Trace;
use super::dcel::{FaceId, HalfEdgeId, Section};
use crate::NumberError;

/// A side of a convex polygon that runs anticlockwise.
#[derive(Clone)]
struct PolygonSide {
    /// Positive inside the polygon.
    line: [Integer; 3],
    /// Homogeneous, with a positive last entry.
    start: [Integer; 3],
    /// `None` for a side that belongs only to the window.
    edge: Option<HalfEdgeId>,
}

impl Section {
    /// Returns the part of each face inside `window`, as an anticlockwise polygon in the
    /// coordinates of [`axes`](Section::axes). A part with zero area is omitted.
    ///
    /// Clipping is exact. The only rounding is at the end, of each coordinate to the nearest
    /// `f64`. Neighbours therefore share their vertices exactly, but a face thinner than the
    /// spacing of floats may come out flat or folded.
    ///
    /// # Errors
    ///
    /// [`NumberError::NotFinite`] if a coordinate of `window` is not finite.
    pub fn polygons(
        &self,
        window: Rect,
    ) -> Result<impl Iterator<Item = (FaceId, Polygon)>, NumberError> {
        let polygon = |sides: Vec<PolygonSide>| {
            Polygon::new(
                sides.iter().map(PolygonSide::rounded_start).collect::<LineString>(),
                Vec::new(),
            )
        };
        Ok(self.clip_faces(window_sides(window)?).map(move |(face, sides)| (face, polygon(sides))))
    }

    /// Returns the part of each edge inside `window`, with the edge's forward half. A part with
    /// zero length is omitted. Coordinates are rounded as in [`polygons`](Section::polygons).
    ///
    /// # Errors
    ///
    /// [`NumberError::NotFinite`] if a coordinate of `window` is not finite.
    pub fn segments(
        &self,
        window: Rect,
    ) -> Result<impl Iterator<Item = (HalfEdgeId, Line)>, NumberError> {
        let window_sides = window_sides(window)?;
        Ok(self.clip_faces(window_sides.clone()).flat_map(move |(_, sides)| {
            let ends = sides.iter().zip(sides.iter().cycle().skip(1));
            ends.filter_map(|(side, next)| self.segment(side, next, &window_sides))
                .collect::<Vec<_>>()
        }))
    }

    /// Each edge is reported by the polygon on its left, unless that lies outside the window.
    fn segment(
        &self,
        side: &PolygonSide,
        next: &PolygonSide,
        window_sides: &[PolygonSide],
    ) -> Option<(HalfEdgeId, Line)> {
        let edge = side.edge?;
        if edge.is_forward() {
            return Some((edge, Line::new(side.rounded_start(), next.rounded_start())));
        }
        let is_collinear = |window_side: &PolygonSide| {
            cross3(&window_side.line, &side.line).iter().all(Integer::is_zero)
        };
        let reversed = || (self.twin(edge), Line::new(next.rounded_start(), side.rounded_start()));
        window_sides.iter().any(is_collinear).then(reversed)
    }

    fn clip_faces(
        &self,
        window_sides: Vec<PolygonSide>,
    ) -> impl Iterator<Item = (FaceId, Vec<PolygonSide>)> {
        let traces = self.traces();
        let clip_face = move |face| {
            self.boundary(face).fold(window_sides.clone(), |sides, edge| {
                let Trace(line) = &traces[self.line(edge)];
                let inward =
                    line.clone().map(|entry| if edge.is_forward() { entry } else { -entry });
                clip(sides, inward, edge)
            })
        };
        let faces = self.faces().map(move |face| (face, clip_face(face)));
        faces.filter(|(_, sides)| !sides.is_empty())
    }
}

impl PolygonSide {
    fn rounded_start(&self) -> Coord {
        let [u, v, w] = self.start.clone().map(Rational::from);
        Coord { x: (u / &w).to_f64(), y: (v / &w).to_f64() }
    }
}

/// Returns the sides of `window`, or none if it has no area.
fn window_sides(window: Rect) -> Result<Vec<PolygonSide>, NumberError> {
    let (min, max) = (window.min(), window.max());
    let line = |axis: usize, coordinate: f64, inward: i32| {
        let (numerator, denominator) = Rational::from_f64(coordinate)?.to_fraction();
        let mut line = [Integer::ZERO, Integer::ZERO, -numerator];
        line[axis] = denominator;
        Ok::<_, NumberError>(line.map(|entry| entry * Integer::from(inward)))
    };
    let lines = [line(1, min.y, 1)?, line(0, max.x, -1)?, line(1, max.y, -1)?, line(0, min.x, 1)?];
    let side = |index: usize| {
        let line = lines[index].clone();
        PolygonSide { start: cross3(&lines[(index + 3) % 4], &line), line, edge: None }
    };
    Ok(if min.x < max.x && min.y < max.y { (0..4).map(side).collect() } else { Vec::new() })
}

/// Clips a polygon to the positive side of `line`. Returns no sides if the result has no area.
fn clip(sides: Vec<PolygonSide>, line: [Integer; 3], edge: HalfEdgeId) -> Vec<PolygonSide> {
    let signs: Vec<Sign> = sides.iter().map(|side| dot(&line, &side.start).sign()).collect();
    let mut kept = Vec::with_capacity(sides.len() + 1);
    for (index, mut side) in sides.into_iter().enumerate() {
        let sign = |offset: usize| signs[(index + offset) % signs.len()];
        let new_side = |start| PolygonSide { line: line.clone(), start, edge: Some(edge) };
        match (sign(0), sign(1)) {
            (Sign::Negative, Sign::Positive) => {
                side.start = cross3(&line, &side.line);
                kept.push(side);
            }
            (Sign::Positive, Sign::Negative) => {
                let exit = cross3(&side.line, &line);
                kept.extend([side, new_side(exit)]);
            }
            (Sign::Positive, _) | (_, Sign::Positive) => kept.push(side),
            // The boundary comes from inside, and leaves or follows the line at this vertex.
            (Sign::Zero, _) if sign(signs.len() - 1) == Sign::Positive => {
                kept.push(new_side(side.start));
            }
            _ => {}
        }
    }
    kept
}
