//! The best threshold for one integer normal, in exact arithmetic.
//!
//! `parallel_planes::polygons::scan` finds one best region in big integers. This scan needs every
//! threshold below the cutoff, because rounded weights do not order them exactly.

use super::Node;
use crate::instance::Instance;
use crate::space::ThreadContext;
use crate::{Boundary, Colour, Integer, IntegerPlane, work};

/// Tries the thresholds of `node`'s simplest normal that may improve the incumbent, best first.
pub(super) fn solve_leaf(instance: &Instance, node: &Node, context: &mut ThreadContext) {
    let entries = node.simplest_normal().into_iter().take(instance.transform.dimension());
    let plane =
        IntegerPlane { normal: entries.map(Integer::from).collect(), offset: Integer::ZERO };
    // The first incumbent is the better of the two constant regions.
    if plane.is_constant() {
        return;
    }
    context.work += work::estimate_threshold_scan(node.undecided_ids.len());
    let ids = node.undecided_ids.iter().map(|&id| id as usize);
    let candidates = scan_thresholds(instance, &plane, ids);
    if !candidates.iter().any(|(weight, _)| context.improves_incumbent(node.fixed_cost + weight)) {
        return;
    }
    // `fixed_cost` is valid only within the node's thresholds, and a candidate may be outside them.
    context.work += work::estimate_threshold_scan(instance.point_count());
    let mut candidates = scan_thresholds(instance, &plane, 0..instance.point_count());
    candidates.retain(|&(weight, _)| context.improves_incumbent(weight));
    candidates.sort_by_key(|&(weight, _)| weight);
    for (weight, threshold) in candidates {
        context.try_update_incumbent(weight, || {
            vec![IntegerPlane { offset: -threshold, ..plane.clone() }]
        });
    }
}

/// Returns `(misclassified weight, threshold)` for each distinct projection of `ids`, and one above
/// all.
fn scan_thresholds(
    instance: &Instance,
    plane: &IntegerPlane,
    ids: impl Iterator<Item = usize>,
) -> Vec<(u64, Integer)> {
    let project = |id: usize| (plane.evaluate(|axis| instance.coordinates[axis].get(id)), id);
    let mut sorted: Vec<(Integer, usize)> = ids.map(project).collect();
    sorted.sort_unstable();
    let sum_weights = |points: &[(Integer, usize)], colour: Colour| -> u64 {
        let points_of_colour = points.iter().filter(|(_, id)| instance.colour(*id) == colour);
        points_of_colour.map(|&(_, id)| instance.weights[id]).sum()
    };
    let mut candidates = Vec::new();
    let mut weight = sum_weights(&sorted, Colour::Red);
    for tied in sorted.chunk_by(|a, b| a.0 == b.0) {
        let lenient_weight = weight - sum_weights(tied, Colour::Red);
        // A strict plane is later shifted so that the points on it are on its positive side.
        let is_strict = instance.task.boundary == Boundary::Strict;
        candidates.push((if is_strict { weight } else { lenient_weight }, tied[0].0.clone()));
        weight = lenient_weight + sum_weights(tied, Colour::Blue);
    }
    candidates.push((weight, sorted.last().map_or(Integer::ZERO, |(max, _)| max + Integer::ONE)));
    candidates
}
