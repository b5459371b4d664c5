//! Merges adjacent polygons of a closed surface by region growing.
//!
//! Invariant: a region is a topological disc, so its boundary is one simple cycle. A neighbour
//! joins only if it meets the region in a single path of edges. Non-manifold edges and vertices
//! stay on region boundaries, so the result is a manifold if and only if the input is.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::polygon::{cycle_edges, trace_cycle};

pub(crate) struct Region {
    /// The index of the polygon that the region grew from.
    pub seed: usize,
    pub boundary: Vec<usize>,
}

/// Grows a region from each of `seeds` that is not yet in one. `can_join` is called with the seed
/// and a candidate polygon.
pub(crate) fn grow_regions(
    polygons: &[&[usize]],
    seeds: impl IntoIterator<Item = usize>,
    can_join: impl Fn(usize, usize) -> bool,
) -> Vec<Region> {
    let mut grower = RegionGrower::new(polygons);
    seeds
        .into_iter()
        .filter_map(|seed| grower.grow_region(seed, |other| can_join(seed, other)))
        .collect()
}

struct RegionGrower<'a> {
    polygons: &'a [&'a [usize]],
    /// The polygon of each directed edge, or `None` if there are several.
    edge_polygons: FxHashMap<[usize; 2], Option<usize>>,
    /// For each polygon, the seed of its region.
    seeds: Vec<Option<usize>>,
    /// For each vertex, the number of incident polygons.
    vertex_degrees: VertexDegrees,
}

type VertexDegrees = FxHashMap<usize, u32>;

impl<'a> RegionGrower<'a> {
    fn new(polygons: &'a [&'a [usize]]) -> RegionGrower<'a> {
        let mut edge_polygons = FxHashMap::default();
        let mut vertex_degrees = VertexDegrees::default();
        for (index, polygon) in polygons.iter().enumerate() {
            for edge in cycle_edges(polygon) {
                edge_polygons
                    .entry(edge)
                    .and_modify(|unique| *unique = None)
                    .or_insert(Some(index));
                *vertex_degrees.entry(edge[0]).or_default() += 1;
            }
        }
        RegionGrower { polygons, edge_polygons, seeds: vec![None; polygons.len()], vertex_degrees }
    }

    /// Returns the polygon of the reverse edge, if there is exactly one.
    fn polygon_across(&self, [from, to]: [usize; 2]) -> Option<usize> {
        *self.edge_polygons.get(&[to, from])?
    }

    fn borders_region(&self, edge: [usize; 2], seed: usize) -> bool {
        self.polygon_across(edge).is_some_and(|polygon| self.seeds[polygon] == Some(seed))
    }

    fn grow_region(&mut self, seed: usize, can_join: impl Fn(usize) -> bool) -> Option<Region> {
        let mut edges = Vec::new();
        let mut region_degrees = VertexDegrees::default();
        let mut queue = VecDeque::from([seed]);
        while let Some(polygon) = queue.pop_front() {
            if self.seeds[polygon].is_none()
                && (polygon == seed
                    || can_join(polygon) && self.preserves_disc(polygon, seed, &region_degrees))
            {
                self.seeds[polygon] = Some(seed);
                for edge in cycle_edges(self.polygons[polygon]) {
                    *region_degrees.entry(edge[0]).or_default() += 1;
                    queue.extend(self.polygon_across(edge));
                    edges.push(edge);
                }
            }
        }
        edges.retain(|&edge| !self.borders_region(edge, seed));
        let [start, _] = *edges.first()?;
        edges.sort_unstable();
        Some(Region { seed, boundary: trace_cycle(&edges, start).collect() })
    }

    /// `region_degrees` has the number of the region's polygons at each vertex.
    fn preserves_disc(&self, polygon: usize, seed: usize, region_degrees: &VertexDegrees) -> bool {
        let edges = cycle_edges(self.polygons[polygon]);
        let mut shared_path_count = 0;
        for (incoming, outgoing @ [vertex, _]) in edges.clone().zip(edges.cycle().skip(1)) {
            let region_degree = region_degrees.get(&vertex).copied().unwrap_or(0);
            match (self.borders_region(incoming, seed), self.borders_region(outgoing, seed)) {
                (true, true) if region_degree + 1 < self.vertex_degrees[&vertex] => return false,
                (false, false) if region_degree > 0 => return false,
                (false, true) => shared_path_count += 1,
                _ => {}
            }
        }
        shared_path_count == 1
    }
}
