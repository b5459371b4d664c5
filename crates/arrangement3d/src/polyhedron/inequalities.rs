//! Polyhedra from inequalities, which may have a zero normal.

use super::Polyhedron;
use crate::hull::VRepresentation;
use crate::{Arrangement, Error, Plane, PlaneId, Rational, Sign};

impl Polyhedron {
    /// Returns the region where `ax + by + cz + d ≥ 0` for each `[a, b, c, d]` in `rows`.
    ///
    /// Unlike [`Arrangement::intersection`], it accepts a row with a zero normal. If its `d` is
    /// negative the polyhedron is empty, and otherwise the row is redundant. Each [`PlaneId`] is an
    /// index into `rows`.
    ///
    /// ```
    /// use arrangement3d::Polyhedron;
    ///
    /// let rows = [[0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [-1, -1, -1, 6]];
    /// assert_eq!(Polyhedron::from_inequalities(rows).volume(), Some(36.into()));
    /// assert!(Polyhedron::from_inequalities([[0, 0, 0, -1]]).is_empty());
    /// ```
    pub fn from_inequalities(rows: impl IntoIterator<Item = [impl Into<Rational>; 4]>) -> Self {
        let mut planes = Vec::new();
        let mut row_ids = Vec::new();
        let mut row_count = 0;
        for row in rows {
            let [a, b, c, d] = row.map(Into::into);
            let sign = d.sign();
            match Plane::new([a, b, c], d) {
                Ok(plane) => {
                    planes.push(plane);
                    row_ids.push(PlaneId::new(row_count));
                }
                Err(_) if sign == Sign::Negative => {
                    return Polyhedron::from_representation(VRepresentation::default(), 0);
                }
                Err(_) => {}
            }
            row_count += 1;
        }
        let polyhedron = Arrangement::new(planes).intersection();
        polyhedron.expect("no stop condition is set").remap_planes(&row_ids, row_count)
    }

    /// Like [`from_inequalities`](Self::from_inequalities), for floats at their exact binary
    /// values.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`], with the first such row.
    pub fn from_inequalities_f64(rows: impl IntoIterator<Item = [f64; 4]>) -> Result<Self, Error> {
        let to_rationals = |(plane, row): (usize, [f64; 4])| {
            let [a, b, c, d] =
                row.map(|value| Rational::from_f64(value).or(Err(Error::NotFinite { plane })));
            Ok([a?, b?, c?, d?])
        };
        let rows: Result<Vec<_>, Error> = rows.into_iter().enumerate().map(to_rationals).collect();
        Ok(Polyhedron::from_inequalities(rows?))
    }

    /// Replaces each plane handle by its entry in `row_ids`.
    fn remap_planes(mut self, row_ids: &[PlaneId], row_count: usize) -> Polyhedron {
        let vertex_planes = self.points.iter_mut().flat_map(|point| &mut point.planes);
        let face_planes = self.faces.iter_mut().flat_map(|face| &mut face.plane);
        for plane in vertex_planes.chain(face_planes).chain(&mut self.irredundant_planes) {
            *plane = row_ids[plane.index()];
        }
        Polyhedron { plane_count: row_count, ..self }
    }
}
