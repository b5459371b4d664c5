//! The deterministic cost model that the scheduler uses in place of a clock.
//!
//! A work unit is about a nanosecond on one core, from profiles. These figures affect only speed, and
//! which of several optimal regions is found first.

/// Pushing one child node on a stack.
pub(crate) const PUSH_CHILD: u64 = 20;
/// A point's side of a ray, when the `f32` filter fails.
pub(crate) const EXACT_SIDE_TEST: u64 = 30;
/// Projecting one point in integers of up to 128 bits.
const SHORT_PROJECTION: u64 = 80;

/// Building a candidate's planes, and evaluating them exactly on `point_count` points.
pub(crate) fn estimate_candidate(point_count: usize) -> u64 {
    2000 + 100 * point_count as u64
}

/// Finding which of `point_count` points remain undecided, along `normal_count` normals.
#[inline(always)]
pub(crate) fn estimate_filter(point_count: usize, normal_count: usize) -> u64 {
    (point_count * normal_count) as u64 / 2
}

/// One pass over the undecided points, for one child of a box.
#[inline(always)]
pub(crate) fn estimate_box_pass(point_count: usize, plane_count: usize) -> u64 {
    1000 + ((1 + plane_count) * point_count) as u64
}

/// Converting a box to a polygon or a cone.
#[inline(always)]
pub(crate) fn estimate_box_conversion(point_count: usize) -> u64 {
    3000 + 5 * point_count as u64
}

#[inline(always)]
pub(crate) fn estimate_polygon_step(
    point_count: usize,
    plane_count: usize,
    vertex_count: usize,
) -> u64 {
    ((1 + plane_count) * (2000 + 3 * point_count) * (vertex_count / 4).max(1)) as u64
}

/// Sorting the undecided points along one vertex of a polygon.
pub(crate) fn estimate_ranking(point_count: usize) -> u64 {
    500 + 25 * point_count as u64
}

/// One exact projection whose result has `bits` bits.
pub(crate) fn estimate_projection(bits: u64) -> u64 {
    if bits < u128::BITS.into() { SHORT_PROJECTION } else { 200 + bits / 2 }
}

/// Splitting a cone that has `ray_count` rays, of which `new_count` are new.
#[inline(always)]
pub(crate) fn estimate_cone_split(ray_count: usize, new_count: usize, word_count: usize) -> u64 {
    (2000 + 60 * ray_count + 160 * new_count + (15 * ray_count + 50 * new_count) * word_count)
        as u64
}

/// A typical expansion of a cone. Outside a beam search it also finds conflicts.
#[inline(always)]
pub(crate) fn estimate_cone_step(ray_count: usize, word_count: usize, is_beam_search: bool) -> u64 {
    estimate_cone_split(ray_count, ray_count / 2, word_count) * if is_beam_search { 1 } else { 3 }
}

/// Finding the conflicts among `point_count` points in a cone.
#[inline(always)]
pub(crate) fn estimate_cone_conflicts(ray_count: usize, point_count: usize) -> u64 {
    (1000 + (point_count + 64) * (25 + ray_count * (7 + (point_count / 128).min(8)) / 4)) as u64
}

/// Computing a ray of `bits` bits exactly from its facets.
pub(crate) fn estimate_exact_ray(bits: u64) -> u64 {
    8000 + 50 * bits
}

/// An expansion of a pair of cones whose undecided points fill `word_count` words.
#[inline(always)]
pub(crate) fn estimate_pair_step(word_count: usize) -> u64 {
    300 + 40 * word_count as u64
}

/// A beam search seldom visits a subdivision twice, so it also pays for building them.
#[inline(always)]
pub(crate) fn estimate_beam_pair_step(word_count: usize) -> u64 {
    5 * estimate_pair_step(word_count)
}

pub(crate) fn estimate_root_pair(point_count: usize) -> u64 {
    estimate_pair_step(point_count / 8)
}

/// Summing the shared points' weights for `cone_count` cones of the first plane and all of the second.
#[inline(always)]
pub(crate) fn estimate_shared_weights(mask_count: usize, cone_count: u32) -> u64 {
    200 + 5 * (mask_count as u64 + 2) * u64::from(cone_count)
}

/// Finding a cone's exclusive points, and summing the weights of the conflicts among them.
#[inline(always)]
pub(crate) fn estimate_pair_conflicts(word_count: usize, conflict_count: usize) -> u64 {
    (40 + 4 * word_count + 2 * conflict_count) as u64
}

/// Bounding both halves of a box of integer normals.
pub(crate) fn estimate_integer_step(point_count: usize) -> u64 {
    800 + 16 * point_count as u64
}

/// Sorting `point_count` points exactly along one integer normal.
pub(crate) fn estimate_threshold_scan(point_count: usize) -> u64 {
    300 + 100 * point_count as u64
}
