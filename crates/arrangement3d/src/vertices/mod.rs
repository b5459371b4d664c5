//! Enumerates the vertices line by line.
//!
//! Each line's crossings are sorted, and a vertex is reported by the line of its first two planes.
//! That takes O(n³ log n) time and O(n) memory.

mod by_x;

use std::iter::FusedIterator;

use smallvec::SmallVec;

use crate::line::{Line, LineIter, Subdivision};
use crate::memory::{list_heap_bytes, vector_heap_bytes};
use crate::{Arrangement, Error, Homogeneous, PlaneId, Point};
pub use by_x::VerticesByX;

/// A point that is the intersection of three or more planes. For the
/// [cells in a box](crate::boxed), the sides of the box also count as planes.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Vertex {
    #[cfg_attr(
        feature = "serde",
        serde(rename = "point", serialize_with = "crate::vectors::serialize_as_point")
    )]
    pub(crate) position: Homogeneous,
    pub(crate) planes: SmallVec<PlaneId, 4>,
}

impl Vertex {
    /// Creates the vertex at `position`, given the `distinct` planes through it.
    pub(crate) fn new(
        arrangement: &Arrangement,
        position: Homogeneous,
        distinct: impl IntoIterator<Item = PlaneId>,
    ) -> Vertex {
        Vertex { position, planes: arrangement.expand_duplicates(distinct) }
    }

    /// Returns its coordinates in lowest terms.
    pub fn point(&self) -> Point {
        self.position.to_point().unwrap_or_default()
    }

    /// Returns the floats nearest to its coordinates, much faster than via
    /// [`point`](Vertex::point).
    #[inline]
    pub fn to_f64(&self) -> [f64; 3] {
        self.position.to_f64().unwrap_or_default()
    }

    /// Returns its coordinates as `[x, y, z, w]` with a positive `w`, not in lowest terms.
    #[inline]
    pub fn homogeneous(&self) -> &Homogeneous {
        &self.position
    }

    /// Returns every plane through it, in input order. Duplicates are included, except at the
    /// vertices of a [`Polyhedron`](crate::Polyhedron) and of the [cells in a box](crate::boxed).
    #[inline]
    pub fn planes(&self) -> &[PlaneId] {
        &self.planes
    }

    /// Returns the sorted planes through both this vertex and `other`.
    pub(crate) fn planes_shared_with(&self, other: &Vertex) -> SmallVec<PlaneId, 4> {
        let (a, b) = (self.planes(), other.planes());
        let (shorter, longer) = if a.len() < b.len() { (a, b) } else { (b, a) };
        shorter.iter().copied().filter(|plane| longer.binary_search(plane).is_ok()).collect()
    }

    /// Returns the heap memory of its coordinates and its list of planes.
    pub(crate) fn heap_bytes(&self) -> usize {
        vector_heap_bytes(&self.position) + list_heap_bytes(&self.planes)
    }
}

/// The iterator returned by [`Arrangement::vertices`].
#[derive(Clone, Debug)]
pub struct Vertices<'a> {
    arrangement: &'a Arrangement,
    lines: LineIter<'a>,
    current_line: Option<(Line<'a>, Subdivision)>,
    /// The index of the next vertex on the current line.
    next_index: usize,
}

impl Arrangement {
    /// Yields each vertex once, in O(n³ log n) time and O(n) memory. The order is deterministic but
    /// unspecified.
    ///
    /// ```
    /// use arrangement3d::Arrangement;
    ///
    /// // The four sides of a pyramid meet in its apex, and nowhere else.
    /// let sides = [[1, 0, 1, -2], [-1, 0, 1, -2], [0, 1, 1, -2], [0, -1, 1, -2]];
    /// let pyramid = Arrangement::from_coefficients(sides)?;
    /// let found: Vec<_> = pyramid.vertices().map(|v| (v.point().to_string(), v.planes().len())).collect();
    /// assert_eq!(found, [("(0, 0, 2)".to_string(), 4)]);
    /// # Ok::<(), arrangement3d::Error>(())
    /// ```
    pub fn vertices(&self) -> Vertices<'_> {
        Vertices {
            arrangement: self,
            lines: LineIter::new(self),
            current_line: None,
            next_index: 0,
        }
    }

    /// Collects [`vertices`](Arrangement::vertices) into a vector, within the memory limit.
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`] and [`Error::Stopped`].
    pub fn all_vertices(&self) -> Result<Vec<Vertex>, Error> {
        let bytes_per_vertex = size_of::<Vertex>() as f64 + self.point_heap_bytes();
        let budget =
            self.memory_budget().check_estimate(|flats| flats.vertices * bytes_per_vertex)?;
        let mut vertices = Vec::new();
        let mut used_bytes = 0;
        for line in LineIter::new(self) {
            if let Some((line, subdivision)) = &line {
                for vertex in (0..subdivision.len())
                    .filter_map(|index| self.get_vertex_if_owned(line, subdivision, index))
                {
                    used_bytes += size_of::<Vertex>() + vertex.heap_bytes();
                    vertices.push(vertex);
                }
            }
            budget.check_limits(used_bytes as f64)?;
        }
        Ok(vertices)
    }

    /// Returns the vertex at index `vertex` on `line`, or `None` if another line reports it.
    #[inline]
    fn get_vertex_if_owned(
        &self,
        line: &Line,
        subdivision: &Subdivision,
        vertex: usize,
    ) -> Option<Vertex> {
        let position = || line.point(&subdivision.crossings(vertex)[0]);
        subdivision
            .owns_vertex(vertex)
            .then(|| Vertex::new(self, position(), subdivision.planes(vertex)))
    }
}

impl Iterator for Vertices<'_> {
    type Item = Vertex;

    fn next(&mut self) -> Option<Vertex> {
        loop {
            match &self.current_line {
                Some((line, subdivision)) if self.next_index < subdivision.len() => {
                    self.next_index += 1;
                    if let Some(vertex) =
                        self.arrangement.get_vertex_if_owned(line, subdivision, self.next_index - 1)
                    {
                        return Some(vertex);
                    }
                }
                _ => (self.current_line, self.next_index) = (self.lines.next()?, 0),
            }
        }
    }
}

impl FusedIterator for Vertices<'_> {}
