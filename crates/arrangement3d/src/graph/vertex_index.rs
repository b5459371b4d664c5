//! Maps a sorted triple of defining planes to the index of its vertex.
//!
//! If most triples define a vertex, an array indexed by the combinatorial number system is smaller
//! than a hash table, and several times as fast, because successive lines access adjacent slots.

use rustc_hash::FxHashMap;

use crate::PlaneId;

pub(super) const SLOT_BYTES: f64 = 4.0;
/// The memory per entry of a hash table just after a resize.
const ENTRY_BYTES: f64 = 40.0;

pub(super) enum VertexIndex {
    Dense { plane_count: usize, slots: Vec<u32> },
    Sparse(FxHashMap<[PlaneId; 3], u32>),
}

impl VertexIndex {
    pub fn estimate_bytes(plane_count: usize, vertex_count: f64) -> f64 {
        f64::min(SLOT_BYTES * (plane_count as f64).powi(3) / 6.0, ENTRY_BYTES * vertex_count)
    }

    /// Reserves capacity for `vertex_count` vertices, because a resize cannot be interrupted.
    pub fn new(plane_count: usize, vertex_count: f64) -> VertexIndex {
        if VertexIndex::estimate_bytes(plane_count, vertex_count) < ENTRY_BYTES * vertex_count {
            VertexIndex::Dense { plane_count, slots: vec![0; count_triples(plane_count)] }
        } else {
            VertexIndex::Sparse(FxHashMap::with_capacity_and_hasher(
                vertex_count as usize,
                Default::default(),
            ))
        }
    }

    pub fn bytes(&self) -> f64 {
        match self {
            VertexIndex::Dense { slots, .. } => SLOT_BYTES * slots.len() as f64,
            VertexIndex::Sparse(table) => ENTRY_BYTES * table.len() as f64,
        }
    }

    /// Returns the entry for `key`: the vertex's index plus 1, or 0 if it is not yet set.
    #[inline]
    pub fn entry(&mut self, key: [PlaneId; 3]) -> &mut u32 {
        match self {
            VertexIndex::Dense { plane_count, slots } => {
                let [a, b, c] = key.map(|plane| *plane_count - 1 - plane.index());
                &mut slots[count_triples(a) + b * (b - 1) / 2 + c]
            }
            VertexIndex::Sparse(table) => table.entry(key).or_default(),
        }
    }
}

fn count_triples(n: usize) -> usize {
    n * n.saturating_sub(1) * n.saturating_sub(2) / 6
}
