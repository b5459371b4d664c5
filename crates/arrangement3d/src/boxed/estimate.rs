//! Estimates the size of the complex in a box, from random triples of planes.
//!
//! By Zaslavsky's theorem, each line and vertex in the box adds |μ| cells. That is the number of its
//! bases with no broken circuit, in any order of the planes. So a random basis is weighted by the
//! probability that it has none in a random order: 2/k for a line on k planes, and (3/m)(2/k) for a
//! vertex on m planes whose first two span such a line. A line adds k facets. A vertex adds |μ| − 1,
//! plus one for each line through it. Each sample takes O(n) time.

use rand::SeedableRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use crate::memory::{binomial, vector_heap_bytes};
use crate::vectors::intersect_planes;
use crate::{Arrangement, Error, Homogeneous, PlaneId, Sign};

pub(super) const SAMPLE_COUNT: usize = 4096;

/// The expected numbers of faces, and the heap memory of the vertices' coordinates.
#[derive(Clone, Copy, Default)]
pub(super) struct ComplexSize {
    pub vertices: f64,
    pub facets: f64,
    pub cells: f64,
    pub heap_bytes: f64,
}

impl ComplexSize {
    /// Returns the size if all lines and vertices of `plane_count` planes in general position are in
    /// the box, and a vertex has `point_heap_bytes`.
    pub fn in_general_position(plane_count: usize, point_heap_bytes: f64) -> ComplexSize {
        let [lines, inner_vertices] = [2, 3].map(|k| binomial(plane_count, k));
        let vertices = inner_vertices + 2.0 * lines;
        ComplexSize {
            vertices,
            facets: 3.0 * inner_vertices + 4.0 * lines,
            cells: inner_vertices + lines,
            heap_bytes: vertices * point_heap_bytes,
        }
    }

    /// Estimates the size for three or more distinct `planes`. `box_planes` have inward normals.
    pub fn estimate(
        arrangement: &Arrangement,
        planes: &[PlaneId],
        box_planes: &[Homogeneous],
    ) -> Result<ComplexSize, Error> {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut size = ComplexSize::default();
        let planes = Vec::from_iter(planes.iter().map(|&plane| arrangement.coefficients(plane)));
        for _ in 0..SAMPLE_COUNT {
            arrangement.check_stop()?;
            let Some(mut triple) = planes.sample_array(&mut rng) else { break };
            triple.shuffle(&mut rng);
            size.add_sample(triple, &planes, box_planes);
        }
        Ok(size)
    }

    /// Adds the contributions of the line of `a` and `b`, and of its intersection with `c`.
    fn add_sample(
        &mut self,
        [a, b, c]: [&Homogeneous; 3],
        planes: &[&Homogeneous],
        box_planes: &[Homogeneous],
    ) {
        let [pairs_per_sample, triples_per_sample] =
            [2, 3].map(|k| binomial(planes.len(), k) / SAMPLE_COUNT as f64);
        let count_sides = |point: &Homogeneous, sign: Sign| {
            box_planes.iter().filter(|side| side.dot_sign(point) == sign).count()
        };
        let find_planes_through = |point: &Homogeneous| -> SmallVec<&Homogeneous, 4> {
            planes.iter().copied().filter(|plane| plane.dot_sign(point) == Sign::Zero).collect()
        };
        let mut ends = (box_planes.iter())
            .filter_map(|side| intersect_planes([a, b, side]))
            .filter(|point| count_sides(point, Sign::Negative) == 0);
        let Some(start) = ends.next() else { return };
        let reduced_start = start.reduced();
        let Some(end) = ends.find(|end| end.reduced() != reduced_start) else { return };
        let planes_at_ends = [&start, &end].map(find_planes_through);
        let contains_end = |plane: &&&Homogeneous| plane.dot_sign(&end) == Sign::Zero;
        let line_plane_count = planes_at_ends[0].iter().filter(contains_end).count();
        let k = line_plane_count as f64;

        let lines = pairs_per_sample / binomial(line_plane_count, 2);
        // An end that lies on further planes is shared with other lines, and is not counted.
        let exclusive_ends =
            planes_at_ends.iter().filter(|planes| planes.len() == line_plane_count);
        let boundary_vertices = lines * exclusive_ends.count() as f64;
        self.add_vertices(boundary_vertices, &end);
        self.facets += lines * k + boundary_vertices * (k - 1.0);
        self.cells += lines * (k - 1.0);

        let is_inside =
            |point: &Homogeneous| count_sides(point, Sign::Positive) == box_planes.len();
        let Some(vertex) = intersect_planes([a, b, c]).filter(is_inside) else { return };
        let vertex_plane_count = find_planes_through(&vertex).len();
        let m = vertex_plane_count as f64;
        let vertices = triples_per_sample / binomial(vertex_plane_count, 3);
        let cells = triples_per_sample * 6.0 / (m * k);
        let incident_lines = triples_per_sample * 6.0 / (k * (k - 1.0) * (m - k));
        self.add_vertices(vertices, &vertex);
        self.facets += cells - vertices + incident_lines;
        self.cells += cells;
    }

    fn add_vertices(&mut self, count: f64, position: &Homogeneous) {
        self.vertices += count;
        self.heap_bytes += count * vector_heap_bytes(position) as f64;
    }
}
