//! The number of faces of each dimension, from one pass over the lines.
//!
//! A line with k vertices has k + 1 edges. The facets in one plane and the cells in space are
//! counted by Zaslavsky's theorem, as sums of the Möbius function μ over the flats: |μ| is m − 1
//! for a line on m planes, and 1 − m + the sum of its lines' |μ| for a vertex on m planes.

use crate::line::LineIter;
use crate::{Arrangement, Error};

/// The number of faces of each dimension in an arrangement, including unbounded faces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Counts {
    /// Faces of dimension 0.
    pub vertices: u64,
    /// Faces of dimension 1: segments, rays and lines.
    pub edges: u64,
    /// Faces of dimension 2.
    pub facets: u64,
    /// Faces of dimension 3.
    pub cells: u64,
    /// The cells of finite volume.
    pub bounded_cells: u64,
    /// The coefficients of t³, t², t and 1 in the characteristic polynomial χ(t) of the distinct
    /// planes. There are |χ(−1)| cells.
    pub characteristic_polynomial: [i64; 4],
}

impl Arrangement {
    /// Counts the faces without building any, in O(n³ log n) time and O(n) memory.
    ///
    /// ```
    /// use arrangement3d::Arrangement;
    ///
    /// let tetrahedron = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [1, 1, 1, -1]];
    /// let counts = Arrangement::from_coefficients(tetrahedron)?.counts()?;
    /// assert_eq!((counts.vertices, counts.cells, counts.bounded_cells), (4, 15, 1));
    /// assert_eq!(counts.characteristic_polynomial, [1, -4, 6, -4]);
    /// # Ok::<(), arrangement3d::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Stopped`].
    pub fn counts(&self) -> Result<Counts, Error> {
        let planes = self.distinct().len() as u64;
        let (mut vertices, mut edges) = (0, 0);
        // The numbers of incident (vertex, plane) and (edge, plane) pairs.
        let (mut vertex_incidences, mut edge_incidences) = (0, 0);
        let (mut line_moebius_sum, mut line_moebius_sum_at_vertices) = (0, 0);
        for line in LineIter::new(self) {
            self.check_stop()?;
            let Some((_, subdivision)) = line else { continue };
            let containing_plane_count = subdivision.containing_planes.len() as u64;
            let line_vertex_count = subdivision.len() as u64;
            edges += line_vertex_count + 1;
            edge_incidences += containing_plane_count * (line_vertex_count + 1);
            line_moebius_sum += containing_plane_count - 1;
            line_moebius_sum_at_vertices += (containing_plane_count - 1) * line_vertex_count;
            for vertex in (0..subdivision.len()).filter(|&vertex| subdivision.owns_vertex(vertex)) {
                vertices += 1;
                vertex_incidences +=
                    containing_plane_count + subdivision.crossings(vertex).len() as u64;
            }
        }
        let vertex_moebius_sum = vertices + line_moebius_sum_at_vertices - vertex_incidences;
        Ok(Counts {
            vertices,
            edges,
            facets: planes + edge_incidences - vertex_incidences,
            cells: 1 + planes + line_moebius_sum + vertex_moebius_sum,
            bounded_cells: if vertices == 0 {
                0
            } else {
                planes + vertex_moebius_sum - 1 - line_moebius_sum
            },
            characteristic_polynomial: [
                1,
                -(planes as i64),
                line_moebius_sum as i64,
                -(vertex_moebius_sum as i64),
            ],
        })
    }
}
