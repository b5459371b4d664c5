//! The maximum-margin normal, by the Gilbert–Johnson–Keerthi (GJK) distance algorithm.
//!
//! Take every difference from a point below a gap to a point above it, in standardised units. The
//! minimum-norm point of their convex hull is the best normal, and is zero exactly when the layers
//! are inseparable. Each step adds the difference that is smallest along the current normal to a
//! simplex, and moves to that simplex's minimum-norm point.
//!
//! The norm strictly decreases in exact arithmetic, so the loop ends however ill-conditioned the
//! data is. It takes a few steps for each feature.

use std::cmp::Ordering;

use super::gaps::{LayerGap, LayerGaps};
use super::simplex::Simplex;
use crate::Integer;

pub(super) struct MaxMargin {
    pub normal: Vec<Integer>,
    /// The features that `normal` may use, in ascending order.
    pub features: Vec<usize>,
    /// The gap that sets the margin.
    pub narrowest: LayerGap,
}

/// Returns `None` on timeout, or if no normal on `features` with valid signs separates the layers.
///
/// The margin is concave. So if the unconstrained optimum violates sign constraints, the
/// constrained one is zero in one of the violating features.
pub(super) fn maximize_margin(gaps: &mut LayerGaps, features: Vec<usize>) -> Option<MaxMargin> {
    let constraints = gaps.context.task.constraints;
    let relaxed = run_gjk(gaps, features.clone())?;
    let is_violated = |&&j: &&usize| !constraints.allows_sign(j, relaxed.normal[j].sign());
    if !features.iter().any(|j| is_violated(&j)) {
        return Some(relaxed);
    }
    let without = |&j: &usize| features.iter().copied().filter(|&other| other != j).collect();
    let margins =
        features.iter().filter(is_violated).filter_map(|j| maximize_margin(gaps, without(j)));
    Some(MaxMargin { features: features.clone(), ..margins.min_by(compare_margins)? })
}

/// Orders the wider margin first.
fn compare_margins(a: &MaxMargin, b: &MaxMargin) -> Ordering {
    b.narrowest.log_width.total_cmp(&a.narrowest.log_width)
}

fn run_gjk(gaps: &mut LayerGaps, features: Vec<usize>) -> Option<MaxMargin> {
    let context = gaps.context;
    let points = context.points.exact;
    let scales = &context.scales;
    let difference = |[below, above]: [usize; 2]| {
        let delta = |j: usize| points.coordinate(above, j) - points.coordinate(below, j);
        features.iter().map(|&j| delta(j) * &scales[j]).collect()
    };
    let mut simplex = Simplex::new(difference(gaps.active_points().next()?.map(|layer| layer[0])));
    loop {
        let (nearest, upper_bound) = simplex.compute_min_norm_point();
        if upper_bound.is_zero() || context.is_expired() {
            return None;
        }
        let mut normal = vec![Integer::ZERO; points.dimension()];
        for (&j, entry) in features.iter().zip(nearest) {
            normal[j] = entry * &scales[j];
        }
        let mut narrowest = find_narrowest_gap(gaps, &normal)?;
        if narrowest.width >= upper_bound {
            gaps.activate_nearest_points(&normal);
            narrowest = find_narrowest_gap(gaps, &normal)?;
        }
        if narrowest.width >= upper_bound {
            return Some(MaxMargin { normal, features, narrowest });
        }
        simplex.add_vertex(difference(narrowest.endpoints));
    }
}

fn find_narrowest_gap(gaps: &LayerGaps, normal: &[Integer]) -> Option<LayerGap> {
    gaps.measure_along(normal).into_iter().min_by(|a, b| a.width.cmp(&b.width))
}

/// Returns the maximum margin on the smallest proper subset of `features` that separates the layers
/// and keeps the required features, if there is one.
pub(super) fn minimize_feature_count(
    gaps: &mut LayerGaps,
    features: &[usize],
) -> Option<MaxMargin> {
    let mut best = None;
    let mut separating = vec![features.to_vec()];
    let required = gaps.context.required_features;
    let has_required =
        |subset: &Vec<usize>| features.iter().all(|j| subset.contains(j) || !required.contains(j));
    for size in (1..features.len()).rev() {
        // A subset can separate only if every superset with one more feature does.
        let may_separate = |subset: &Vec<usize>| {
            let supersets = separating.iter().filter(|set| subset.iter().all(|j| set.contains(j)));
            supersets.count() == features.len() - size
        };
        let candidates = generate_subsets(features, size).filter(has_required).filter(may_separate);
        let margins: Vec<MaxMargin> =
            candidates.filter_map(|subset| maximize_margin(gaps, subset)).collect();
        separating = margins.iter().map(|margin| margin.features.clone()).collect();
        best = margins.into_iter().min_by(compare_margins).or(best);
    }
    best
}

fn generate_subsets(features: &[usize], size: usize) -> impl Iterator<Item = Vec<usize>> {
    let masks = (1..1_u32 << features.len()).filter(move |mask| mask.count_ones() as usize == size);
    masks.map(|mask| {
        (0..features.len()).filter(|i| mask >> i & 1 == 1).map(|i| features[i]).collect()
    })
}
