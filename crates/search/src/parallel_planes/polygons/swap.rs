//! Finds two points that swap order within a polygon, to cut it by.

use super::ranks::Ranks;
use super::sample::{SAMPLE_SIZE, Sample, SampleProjection, find_min_with_index};
use super::vertex::Vertex;

/// The number of sampled points that are each paired with all others.
const FIRST_POINT_TRIAL_COUNT: usize = 3;
/// Added to each squared difference of midranks, so that small differences count less.
const MIDRANK_REGULARIZATION: i32 = 4;

/// Returns the mean range of a point's rank over the vertices, as a fraction of the sample.
/// Breaking a tie does not count, because it does not weaken a bound.
#[inline(always)]
pub(super) fn compute_mean_rank_displacement(
    sample: &Sample,
    projections: &[SampleProjection],
) -> f32 {
    let (mut min, mut max) = ([i32::MAX; SAMPLE_SIZE], [i32::MIN; SAMPLE_SIZE]);
    for projection in projections {
        for k in 0..SAMPLE_SIZE {
            min[k] = min[k].min(projection.midranks[k] + projection.rank_uncertainty[k]);
            max[k] = max[k].max(projection.midranks[k] - projection.rank_uncertainty[k]);
        }
    }
    let mut sum = 0;
    for k in 0..SAMPLE_SIZE {
        sum += (max[k] - min[k]).max(0);
    }
    sum as f32 / (2 * sample.len * sample.len).max(1) as f32
}

/// Returns two points whose swap approximates the perpendicular bisector of the two most distant
/// vertices. It affects only speed, and the points need not actually swap.
#[inline(always)]
pub(super) fn choose_swapping_pair(
    sample: &Sample,
    projections: &[SampleProjection],
) -> Option<[usize; 2]> {
    let a = find_farthest_vertex(projections, 0);
    let b = find_farthest_vertex(projections, a);
    // Over the vertices, the pair's midrank difference should be proportional to
    // `target`.
    let mut correlations = [0; SAMPLE_SIZE];
    for projection in projections {
        let target = compute_rank_distance(projection, &projections[b])
            - compute_rank_distance(projection, &projections[a]);
        for (correlation, midrank) in correlations.iter_mut().zip(projection.midranks) {
            *correlation += target * midrank;
        }
    }
    let mut priorities = [0; SAMPLE_SIZE];
    for (k, priority) in priorities.iter_mut().enumerate() {
        *priority = -compute_rank_displacement(&projections[a], &projections[b], k);
    }
    let (mut best, mut min_score) = (None, 0);
    for _ in 0..FIRST_POINT_TRIAL_COUNT {
        let (_, first) = find_min_with_index(&priorities[..sample.len], 0)?;
        priorities[first] = 1;
        let scores = compute_partner_scores(projections, [a, b], &correlations, first);
        let (score, second) = find_min_with_index(&scores[..sample.len], 0)?;
        if score < min_score {
            (best, min_score) = (Some([sample.indices[first], sample.indices[second]]), score);
        }
    }
    best
}

/// Scores each point as the partner of `first`. The smaller the angle between their midrank
/// differences and the target, the lower the score. It is negative only if they swap between
/// vertices `a` and `b`.
#[inline(always)]
fn compute_partner_scores(
    projections: &[SampleProjection],
    [a, b]: [usize; 2],
    correlations: &[i32; SAMPLE_SIZE],
    first: usize,
) -> [i32; SAMPLE_SIZE] {
    let mut squared_norms = [MIDRANK_REGULARIZATION * projections.len() as i32; SAMPLE_SIZE];
    for SampleProjection { midranks, .. } in projections {
        let first_midrank = midranks[first];
        for k in 0..SAMPLE_SIZE {
            squared_norms[k] += (midranks[k] - first_midrank) * (midranks[k] - first_midrank);
        }
    }
    let (at_a, at_b) = (&projections[a].midranks, &projections[b].midranks);
    let mut scores = [0; SAMPLE_SIZE];
    let (first_a, first_b, first_correlation) = (at_a[first], at_b[first], correlations[first]);
    for k in 0..SAMPLE_SIZE {
        let is_swap = (at_a[k] - first_a) * (at_b[k] - first_b) < 0;
        let dot = (correlations[k] - first_correlation) as f32;
        // Positive floats compare as their leading bits do.
        scores[k] =
            -i32::from(is_swap) * ((dot * dot / squared_norms[k] as f32).to_bits() >> 8) as i32;
    }
    scores
}

/// Returns the vertex whose order differs most from that of vertex `from`.
#[inline(always)]
fn find_farthest_vertex(projections: &[SampleProjection], from: usize) -> usize {
    let mut best = (0, from);
    for (to, projection) in projections.iter().enumerate() {
        best = best.max((compute_rank_distance(projection, &projections[from]), to));
    }
    best.1
}

/// Spearman's footrule, without the displacement that ties explain.
#[inline(always)]
fn compute_rank_distance(a: &SampleProjection, b: &SampleProjection) -> i32 {
    let mut sum = 0;
    for k in 0..SAMPLE_SIZE {
        sum += compute_rank_displacement(a, b, k);
    }
    sum
}

/// Returns how far the midrank of sampled point `k` moves between two vertices.
#[inline(always)]
fn compute_rank_displacement(a: &SampleProjection, b: &SampleProjection, k: usize) -> i32 {
    ((a.midranks[k] - b.midranks[k]).abs() - a.rank_uncertainty[k] - b.rank_uncertainty[k]).max(0)
}

/// Returns two of `indices` that swap, if any do. All `vertices` must have ranks.
///
/// If none swap, sorting by the sum of the ranks sorts the points at every vertex.
pub(super) fn find_swapping_pair(
    vertices: &[Vertex],
    mut indices: Vec<usize>,
) -> Option<[usize; 2]> {
    let ranks: Vec<&Ranks> = vertices.iter().filter_map(|vertex| vertex.ranks.as_ref()).collect();
    indices
        .sort_by_cached_key(|&index| ranks.iter().map(|r| u64::from(r.rank(index))).sum::<u64>());
    let is_inverted =
        |&[a, b]: &[usize; 2]| ranks.iter().any(|ranks| ranks.rank(a) > ranks.rank(b));
    indices.array_windows().copied().find(is_inverted)
}
