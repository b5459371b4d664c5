//! The branching rule for cones: which point's hyperplane to split by. It affects only speed.
//!
//! The distance between two rays is the number of hyperplanes that separate them. Cones that are round
//! in that metric have the fewest undecided points for their volume, so the rule picks the hyperplane
//! that is closest to the perpendicular bisector of the two most distant rays.

use smallvec::SmallVec;

use super::bits::sample_evenly;
use super::side_masks::SideMasks;

pub(crate) const CANDIDATE_COUNT: usize = 16;
/// Distances are measured on about this many evenly spaced words at most.
const SAMPLED_WORDS: usize = 16;
/// At most this many evenly spaced rays are considered.
const MAX_RAYS: usize = 24;

type PerCandidate = [f32; CANDIDATE_COUNT];

/// What the branching rule reads of a cone whose rays and points have `N` entries.
pub(crate) trait ConeView<const N: usize> {
    /// The points' sides of `ray`, word by word.
    fn ray_sides(&self, ray: u32) -> &[SideMasks];

    fn unit_ray(&self, ray: u32) -> [f32; N];

    /// The points at `indices`, as one column for each entry.
    fn gather_points(&self, indices: &[usize; CANDIDATE_COUNT]) -> [PerCandidate; N];
}

/// Returns the index of one of the points `crossing` the cone of `rays`, if there is any.
#[inline(always)]
pub(crate) fn select_branching_point<const N: usize>(
    cone: &impl ConeView<N>,
    rays: &[u32],
    crossing: &[u64],
) -> Option<usize> {
    let mut rays = rays;
    let mut sampled_rays = [0; MAX_RAYS];
    if rays.len() > MAX_RAYS {
        for (k, ray) in sampled_rays.iter_mut().enumerate() {
            *ray = rays[k * rays.len() / MAX_RAYS];
        }
        rays = &sampled_rays;
    }
    let first = crossing.iter().position(|&points| points != 0)?;
    let mut sampled_words = SmallVec::<usize, SAMPLED_WORDS>::new();
    let mut word = first;
    let step = crossing.len() / SAMPLED_WORDS + 1;
    while word < crossing.len() {
        sampled_words.push(word);
        word += step;
    }
    let a = find_farthest(&compute_distances(cone, crossing, rays, &sampled_words, rays[0]));
    let from_a = compute_distances(cone, crossing, rays, &sampled_words, rays[a]);
    let b = find_farthest(&from_a);
    let from_b = compute_distances(cone, crossing, rays, &sampled_words, rays[b]);
    let Some(indices) = sample_separating_points(cone, crossing, [rays[a], rays[b]]) else {
        return Some(64 * first + crossing[first].trailing_zeros() as usize);
    };
    Some(indices[find_min_score(&compute_scores(cone, rays, &indices, [(a, from_a), (b, from_b)]))])
}

/// Returns a sample of the points that separate rays `a` and `b`, if any do.
#[inline(always)]
fn sample_separating_points<const N: usize>(
    cone: &impl ConeView<N>,
    crossing: &[u64],
    [a, b]: [u32; 2],
) -> Option<[usize; CANDIDATE_COUNT]> {
    let (at_a, at_b) = (cone.ray_sides(a), cone.ray_sides(b));
    let get_separating_word =
        |word: usize| crossing[word] & at_a[word].intersect(at_b[word].negate_if(true)).non_zero();
    let mut count = 0;
    let mut indices = [0; CANDIDATE_COUNT];
    for word in 0..crossing.len() {
        count += get_separating_word(word).count_ones() as usize;
    }
    if count == 0 {
        return None;
    }
    sample_evenly(count, get_separating_word, &mut indices);
    Some(indices)
}

/// Returns each candidate's squared deviation from the bisector of rays `a` and `b`, which come with
/// their distances to all `rays`.
#[inline(always)]
fn compute_scores<const N: usize>(
    cone: &impl ConeView<N>,
    rays: &[u32],
    indices: &[usize; CANDIDATE_COUNT],
    [(a, from_a), (b, from_b)]: [(usize, [u32; MAX_RAYS]); 2],
) -> PerCandidate {
    let points: [PerCandidate; N] = cone.gather_points(indices);
    let at_a = evaluate_points(&points, cone.unit_ray(rays[a]));
    let at_b = evaluate_points(&points, cone.unit_ray(rays[b]));
    let length = from_a[b] as f32;
    // Lengths mislead when scales vary widely, but the order of the crossings from `a` to `b` does not.
    let rank_offsets = compute_rank_offsets(&at_a, &at_b);
    let mut scale = [0.0; CANDIDATE_COUNT];
    let mut scores = [0.0; CANDIDATE_COUNT];
    for k in 0..CANDIDATE_COUNT {
        scale[k] = 2.0 * length / (at_a[k] - at_b[k]);
        scores[k] = (rank_offsets[k] * length) * (rank_offsets[k] * length);
    }
    for ((&ray, to_a), to_b) in rays.iter().zip(from_a).zip(from_b) {
        let at_ray = evaluate_points(&points, cone.unit_ray(ray));
        let expected = (to_b as i32 - to_a as i32) as f32;
        for k in 0..CANDIDATE_COUNT {
            let residual = at_ray[k] * scale[k] - expected;
            scores[k] += residual * residual;
        }
    }
    scores
}

#[inline(always)]
fn find_min_score(scores: &PerCandidate) -> usize {
    // Non-negative floats order as their bits do, with NaN last.
    let mut best_key = u32::MAX;
    for (k, score) in scores.iter().enumerate() {
        best_key = best_key.min(
            score.abs().to_bits() / CANDIDATE_COUNT as u32 * CANDIDATE_COUNT as u32 + k as u32,
        );
    }
    best_key as usize % CANDIDATE_COUNT
}

/// Returns each candidate's rank along the edge from `a` to `b`, scaled to the range −1 to 1.
#[inline(always)]
fn compute_rank_offsets(at_a: &PerCandidate, at_b: &PerCandidate) -> PerCandidate {
    let mut ratios = [0.0; CANDIDATE_COUNT];
    let mut rank_differences = [0; CANDIDATE_COUNT];
    for k in 0..CANDIDATE_COUNT {
        ratios[k] = at_a[k] / at_b[k];
    }
    for other in ratios {
        for k in 0..CANDIDATE_COUNT {
            rank_differences[k] += i32::from(other < ratios[k]) - i32::from(other > ratios[k]);
        }
    }
    for k in 0..CANDIDATE_COUNT {
        ratios[k] = rank_differences[k] as f32 / CANDIDATE_COUNT as f32;
    }
    ratios
}

#[inline(always)]
fn evaluate_points<const N: usize>(points: &[PerCandidate; N], ray: [f32; N]) -> PerCandidate {
    let mut values = [0.0; CANDIDATE_COUNT];
    for (column, entry) in points.iter().zip(ray) {
        for k in 0..CANDIDATE_COUNT {
            values[k] += column[k] * entry;
        }
    }
    values
}

#[inline(always)]
fn compute_distances<const N: usize>(
    cone: &impl ConeView<N>,
    crossing: &[u64],
    rays: &[u32],
    sampled_words: &[usize],
    from: u32,
) -> [u32; MAX_RAYS] {
    let at_start = cone.ray_sides(from);
    let mut distances = [0; MAX_RAYS];
    for &word in sampled_words {
        let (crossing, at_start) = (crossing[word], at_start[word]);
        for (distance, &ray) in distances.iter_mut().zip(rays) {
            let other = cone.ray_sides(ray)[word];
            *distance += (crossing & (at_start.positive ^ other.positive)).count_ones()
                + (crossing & (at_start.negative ^ other.negative)).count_ones();
        }
    }
    distances
}

/// Returns the index of the first maximum.
#[inline(always)]
fn find_farthest(distances: &[u32; MAX_RAYS]) -> usize {
    let mut best_key = 0;
    for (ray, distance) in distances.iter().enumerate() {
        best_key = best_key.max(distance << 8 | (0xff - ray as u32));
    }
    (0xff - (best_key & 0xff)) as usize
}
