//! The exact order of the active points along a normal.
//!
//! Projections that fit an `i128` are sorted directly. Others are sorted in `f64` first, and only
//! runs of overlapping error intervals are sorted again exactly.

use super::coordinates::PointCoordinates;
use super::vertex::Vertex;
use crate::{Integer, work};

/// In exact projections.
const DEADLINE_CHECK_INTERVAL: usize = 256;

/// Points in ascending order of projection.
pub(super) type ProjectionOrder = Vec<SortedPoint>;

#[derive(Clone, Copy)]
pub(super) struct SortedPoint {
    /// In the active set.
    pub index: u32,
    /// Whether its projection exceeds the previous point's.
    pub is_new_rank: bool,
}

/// An interval that contains a point's projection, in [`to_ordered_bits`].
struct ProjectionEnclosure {
    low: i64,
    high: i64,
    index: u32,
}

/// Returns `None` if the deadline expires.
pub(super) fn sort_at_vertex(
    coordinates: &PointCoordinates,
    vertex: &Vertex,
    ids: &[u32],
    work_used: &mut u64,
) -> Option<ProjectionOrder> {
    let normal = vertex.compute_normal(coordinates);
    *work_used += work::estimate_ranking(ids.len());
    if let Some(order) = sort_in_i128(coordinates, &normal, ids) {
        return Some(order);
    }
    let enclose = |(index, &id): (u32, &u32)| {
        let [low, high] =
            vertex.enclose_projection(coordinates.scaled_point(id)).map(to_ordered_bits);
        ProjectionEnclosure { low, high, index }
    };
    let mut sorted: Vec<ProjectionEnclosure> = (0..).zip(ids).map(enclose).collect();
    sorted.sort_unstable_by_key(|point| point.low);

    let mut order = Vec::with_capacity(ids.len());
    let mut rest = &sorted[..];
    let mut sorter =
        ExactSorter { coordinates, normal: &normal, ids, projection_count: 0, work_used };
    while let Some(&ProjectionEnclosure { high: mut run_high, .. }) = rest.first() {
        let mut run_len = 1;
        while run_len < rest.len() && rest[run_len].low <= run_high {
            run_high = run_high.max(rest[run_len].high);
            run_len += 1;
        }
        match &rest[..run_len] {
            [point] => order.push(SortedPoint { index: point.index, is_new_rank: true }),
            [a, b] if vertex.has_swap_facet([a, b].map(|point| ids[point.index as usize])) => {
                order.push(SortedPoint { index: a.index, is_new_rank: true });
                order.push(SortedPoint { index: b.index, is_new_rank: false });
            }
            run => order.extend(sorter.sort(run.iter().map(|point| point.index))?),
        }
        rest = &rest[run_len..];
    }
    Some(order)
}

/// [`sort_at_vertex`] for any normal.
pub(super) fn sort_along_normal(
    coordinates: &PointCoordinates,
    normal: &[Integer],
    ids: &[u32],
    work_used: &mut u64,
) -> Option<ProjectionOrder> {
    ExactSorter { coordinates, normal, ids, projection_count: 0, work_used }
        .sort(0..ids.len() as u32)
}

fn sort_in_i128(
    coordinates: &PointCoordinates,
    normal: &[Integer],
    ids: &[u32],
) -> Option<ProjectionOrder> {
    let project = coordinates.create_i128_projector(normal)?;
    Some(sort_projections(ids.iter().map(|&id| project(id)).zip(0..).collect()))
}

struct ExactSorter<'a> {
    coordinates: &'a PointCoordinates<'a>,
    normal: &'a [Integer],
    ids: &'a [u32],
    projection_count: usize,
    work_used: &'a mut u64,
}

impl ExactSorter<'_> {
    fn sort(&mut self, indices: impl ExactSizeIterator<Item = u32>) -> Option<ProjectionOrder> {
        let mut projections = Vec::with_capacity(indices.len());
        for index in indices {
            self.projection_count += 1;
            if self.projection_count.is_multiple_of(DEADLINE_CHECK_INTERVAL)
                && self.coordinates.instance.task.control.should_stop()
            {
                return None;
            }
            let projection = self.coordinates.project(self.ids[index as usize], self.normal);
            *self.work_used += work::estimate_projection(projection.bits());
            projections.push((projection, index));
        }
        Some(sort_projections(projections))
    }
}

fn sort_projections<Projection: Ord>(mut projections: Vec<(Projection, u32)>) -> ProjectionOrder {
    projections.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let is_new_rank = |k: usize| k == 0 || projections[k - 1].0 != projections[k].0;
    (0..projections.len())
        .map(|k| SortedPoint { index: projections[k].1, is_new_rank: is_new_rank(k) })
        .collect()
}

/// Returns an integer that compares as `value` does.
#[inline]
fn to_ordered_bits(value: f64) -> i64 {
    let bits = (value + 0.0).to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}
