//! Combinatorial operations on polygons that are given as cycles of vertices.

/// Returns the directed edges of `cycle`, including the one from its last vertex to its first.
#[inline]
pub(crate) fn cycle_edges<T: Copy>(cycle: &[T]) -> impl Iterator<Item = [T; 2]> + Clone {
    (0..cycle.len()).map(|i| [cycle[i], *cycle.get(i + 1).unwrap_or(&cycle[0])])
}

/// Returns the vertices of the simple cycle that `sorted_edges` form, beginning at `start`.
#[inline]
pub(crate) fn trace_cycle<T: Copy + Ord>(
    sorted_edges: &[[T; 2]],
    start: T,
) -> impl Iterator<Item = T> {
    let next =
        |&vertex: &T| Some(sorted_edges[sorted_edges.partition_point(|edge| edge[0] < vertex)][1]);
    std::iter::successors(Some(start), next).take(sorted_edges.len())
}

/// Triangulates the convex `polygon` as a fan from its first vertex.
pub(crate) fn triangulate_fan<T: Copy>(polygon: &[T]) -> impl Iterator<Item = [T; 3]> + Clone {
    polygon.array_windows().skip(1).map(|&[b, c]| [polygon[0], b, c])
}
