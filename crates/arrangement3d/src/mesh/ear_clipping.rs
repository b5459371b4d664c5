//! Polygon triangulation by ear clipping.
//!
//! An ear is a convex vertex whose triangle contains no other vertex. A triangle that contains any
//! vertex contains a non-convex one, so k vertices with r non-convex typically take O(kr) time.

use crate::Sign;

/// Returns triangles with positive `orientation`, which must be that of `polygon`. Succeeds for any
/// simple polygon, and returns the fan of a convex one.
pub(crate) fn triangulate(
    polygon: &[usize],
    orientation: impl Fn([usize; 3]) -> Sign,
) -> Option<Vec<[usize; 3]>> {
    let vertex_count = polygon.len();
    let mut candidate_ears: Vec<_> = (0..vertex_count)
        .map(|i| [i + vertex_count - 1, i, i + 1].map(|index| index % vertex_count))
        .collect();
    let to_vertices = |indices: [usize; 3]| indices.map(|i| polygon[i]);
    let is_convex = |indices: [usize; 3]| orientation(to_vertices(indices)) == Sign::Positive;
    let mut reflex_vertices: Vec<usize> =
        (0..vertex_count).filter(|&i| !is_convex(candidate_ears[i])).collect();
    let mut triangles = Vec::with_capacity(vertex_count - 2);
    let mut ear_tip = 1;
    let mut rejected_count = 0;
    while triangles.len() < vertex_count - 2 {
        let ear @ [previous, _, next] = candidate_ears[ear_tip];
        let is_inside = |&other: &usize| {
            let side = |i: usize| orientation(to_vertices([ear[i], ear[(i + 1) % 3], other]));
            !ear.contains(&other) && (0..3).all(|i| side(i) != Sign::Negative)
        };
        if is_convex(ear) && !reflex_vertices.iter().any(is_inside) {
            triangles.push(to_vertices(ear));
            (candidate_ears[previous][2], candidate_ears[next][0]) = (next, previous);
            rejected_count = 0;
            reflex_vertices.retain(|&other| other != ear_tip);
        } else if rejected_count == vertex_count {
            return None;
        } else {
            rejected_count += 1;
        }
        ear_tip = next;
    }
    Some(triangles)
}
