//! Memory estimates, in bytes, and the division of the memory limit.
//!
//! The constants were measured on the whole `redblue` command, so they include the caller's rows.

use crate::instance::Instance;
use crate::whitening::MIN_AXES;
use crate::{MAX_DIMENSION, Shape, Task};

/// The program, its threads, and the allocator's per-thread arenas.
const BASE_BYTES: u64 = 48 << 20;
/// The open nodes of a search for two planes, and the subdivisions that they keep in the cache.
const PLANE_PAIR_BASE_BYTES: u64 = 56 << 20;
/// A row, its integer point, its weighted point and two stacks, if its numbers fit in machine words.
const PARALLEL_PLANE_BYTES_PER_ROW: u64 = 350;
const PLANE_PAIR_BYTES_PER_ROW: u64 = 600;
/// One copy of one coordinate.
const COORDINATE_BYTES: u64 = 24;
/// A coordinate is stored in the row, the `PointSet`, the `Instance` and the exact hyperplanes.
const COORDINATE_COPIES: u64 = 4;
/// Each orthant's subdivision stores every point.
const ORTHANT_BYTES_PER_ROW: u64 = 8;
/// For each plane: the side masks at the rays of all orthants, which a beam holds at once.
const CONE_BYTES_PER_ROW: u64 = 800;
/// The part of `BASE_BYTES` that is available for cones.
const BASE_CONE_BYTES: u64 = 16 << 20;

/// The stacks and the cache get the spare memory divided by these. The rest allows for fragmentation.
const STACK_DIVISOR: u64 = 4;
const CACHE_DIVISOR: u64 = 2;
/// With a cache of this size, searches of a few seconds seldom rebuild a subdivision.
const AMPLE_CACHE_BYTES: u64 = 64 << 20;
const MIN_STACK_COUNT: u64 = 2;
/// More stacks would serve more threads, but find good solutions later.
const MAX_STACK_COUNT: u64 = 32;
/// The worst case.
const STACK_BYTES_PER_COORDINATE: u64 = 16;
const MAX_TOTAL_STACK_BYTES: u64 = 256 << 20;
/// The worst case of an open node's memory for each unit of its expansion work.
const QUEUE_BYTES_PER_WORK_UNIT: u64 = 8;

/// Returns the minimum memory for a search in up to three dimensions.
pub fn estimate_min_bytes(shape: Shape, row_count: usize) -> u64 {
    let row_count = row_count as u64;
    match shape {
        Shape::Halfspace | Shape::Slice => BASE_BYTES + PARALLEL_PLANE_BYTES_PER_ROW * row_count,
        Shape::Wedge | Shape::Diwedge => {
            BASE_BYTES + PLANE_PAIR_BASE_BYTES + PLANE_PAIR_BYTES_PER_ROW * row_count
        }
    }
}

/// Returns the minimum memory for a search in `dimension` dimensions.
pub fn estimate_required_bytes(shape: Shape, row_count: usize, dimension: usize) -> u64 {
    let axis_count = dimension.clamp(MIN_AXES, MAX_DIMENSION);
    let extra_orthants = match shape {
        Shape::Halfspace | Shape::Slice => 0,
        Shape::Wedge | Shape::Diwedge => (1 << axis_count) - (1 << MIN_AXES),
    };
    let bytes_per_row = COORDINATE_COPIES * COORDINATE_BYTES * (axis_count - MIN_AXES) as u64
        + ORTHANT_BYTES_PER_ROW * extra_orthants;
    estimate_min_bytes(shape, row_count) + bytes_per_row * row_count as u64
}

/// Returns the memory beyond which a search gets no faster, if its numbers fit in machine words.
pub fn estimate_ample_bytes(shape: Shape, row_count: usize, dimension: usize) -> u64 {
    // A row gives at most one weighted point.
    let axis_count = dimension.max(MIN_AXES);
    let stack_bytes =
        (MAX_STACK_COUNT * estimate_stack_bytes(row_count, axis_count)).min(MAX_TOTAL_STACK_BYTES);
    let cone_bytes =
        if axis_count > MIN_AXES { 2 * CONE_BYTES_PER_ROW * row_count as u64 } else { 0 };
    let spare_bytes =
        (STACK_DIVISOR * stack_bytes).max(CACHE_DIVISOR * AMPLE_CACHE_BYTES).max(cone_bytes);
    estimate_required_bytes(shape, row_count, axis_count) + spare_bytes
}

/// A memory limit that lowers this count can change which of several optima is returned.
pub(crate) fn choose_stack_count(instance: &Instance) -> usize {
    let total_bytes = (compute_spare_bytes(instance) / STACK_DIVISOR).min(MAX_TOTAL_STACK_BYTES);
    let stack_bytes = estimate_stack_bytes(instance.point_count(), instance.transform.axis_count());
    // A power of two divides evenly among most thread counts.
    1 << (total_bytes / stack_bytes.max(1)).clamp(MIN_STACK_COUNT, MAX_STACK_COUNT).ilog2()
}

/// Returns the total expansion work of the open nodes that a breadth-first search may hold. A memory
/// limit that lowers it can change which of several regions is returned for a point of the front.
pub(crate) fn get_queue_work_limit(instance: &Instance) -> u64 {
    (compute_spare_bytes(instance) / STACK_DIVISOR).min(MAX_TOTAL_STACK_BYTES)
        / QUEUE_BYTES_PER_WORK_UNIT
}

/// Returns whether the cone strategy, which starts from every orthant, fits in memory.
pub(crate) fn has_space_for_orthants(instance: &Instance, plane_count: usize) -> bool {
    CONE_BYTES_PER_ROW * (plane_count * instance.point_count()) as u64
        <= compute_spare_bytes(instance).max(BASE_CONE_BYTES)
}

/// Returns whether the dual bound phase fits in memory beside the main search.
pub(crate) fn has_space_for_second_search(instance: &Instance) -> bool {
    compute_spare_bytes(instance) >= 2 * estimate_instance_bytes(instance)
}

/// Returns the size limit of a subdivision cache. The dual bound phase may need a second cache.
pub(crate) fn get_cache_limit(instance: &Instance) -> u64 {
    let has_time_limit = instance.task.control.deadline.remaining().is_some();
    let cache_count = 1 + u64::from(has_time_limit && has_space_for_second_search(instance));
    compute_spare_bytes(instance) / CACHE_DIVISOR / cache_count
}

fn estimate_stack_bytes(point_count: usize, axis_count: usize) -> u64 {
    STACK_BYTES_PER_COORDINATE * (point_count * axis_count) as u64
}

fn estimate_instance_bytes(instance: &Instance) -> u64 {
    let Task { shape, control, points, .. } = instance.task;
    let row_count = control.row_count.max(points.len());
    estimate_required_bytes(shape, row_count, instance.transform.axis_count())
}

/// Returns the memory limit minus the required memory, including arbitrary-precision coordinates.
fn compute_spare_bytes(instance: &Instance) -> u64 {
    let heap_bytes: u64 = instance.coordinates.iter().map(|column| column.heap_bytes()).sum();
    let required_bytes = estimate_instance_bytes(instance) + COORDINATE_COPIES * heap_bytes;
    instance.task.control.memory_limit.saturating_sub(required_bytes)
}
