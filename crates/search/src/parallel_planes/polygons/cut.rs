//! Cuts a convex polygon of normals. With two features it is a segment, and with one a vertex.

use geom_exact::Sign;

use super::coordinates::{PointCoordinates, Vector};
use super::facet::Facet;
use super::vertex::Vertex;

/// The two halves share the vertices on the cut, which are listed once.
pub(super) struct PolygonCut {
    pub vertices: Vec<Vertex>,
    /// Indices into `vertices`.
    pub halves: [Vec<usize>; 2],
}

impl PolygonCut {
    /// Cuts where the points `ids` swap. `sides` compares them at each of `parent_vertices`, and has both
    /// signs.
    pub fn new(
        coordinates: &PointCoordinates,
        parent_vertices: &[Vertex],
        ids: [u32; 2],
        sides: &[Sign],
    ) -> PolygonCut {
        let cut = Facet::Swap(ids);
        let mut vertices = Vec::with_capacity(parent_vertices.len() * 3 / 2 + 1);
        vertices.extend_from_slice(parent_vertices);
        let indices_on =
            |side: Sign| (0..parent_vertices.len()).filter(move |&index| sides[index] == side);
        let mut halves = [Sign::Positive, Sign::Negative].map(|side| {
            let mut half = Vec::with_capacity(parent_vertices.len() + 2);
            half.extend(indices_on(side));
            half
        });
        let [positive, negative] = &halves;
        for &higher in positive {
            for &lower in negative {
                // Two vertices with a common facet are the endpoints of an edge.
                let is_common = |facet: &&Facet| parent_vertices[lower].facets.contains(facet);
                if let Some(&edge) = parent_vertices[higher].facets.iter().find(is_common) {
                    vertices.push(Vertex::new(coordinates, [cut, edge]));
                }
            }
        }
        for index in indices_on(Sign::Zero) {
            vertices[index].facets.push(cut);
        }
        for half in &mut halves {
            half.extend(indices_on(Sign::Zero).chain(parent_vertices.len()..vertices.len()));
        }
        PolygonCut { vertices, halves }
    }
}

/// Returns the sum of the vertices, scaled to similar lengths.
pub(super) fn compute_interior_normal(
    coordinates: &PointCoordinates,
    vertices: &[Vertex],
) -> Vector {
    let normals: Vec<_> =
        vertices.iter().map(|vertex| vertex.compute_normal(coordinates)).collect();
    let bit_lengths: Vec<i64> =
        normals.iter().map(|normal| coordinates.count_scaled_bits(normal)).collect();
    let max_bits = bit_lengths.iter().copied().max().unwrap_or(0);
    let entry = |axis: usize| {
        normals
            .iter()
            .zip(&bit_lengths)
            .map(|(normal, &bits)| &normal[axis] << max_bits.abs_diff(bits))
            .sum()
    };
    std::array::from_fn(entry)
}
