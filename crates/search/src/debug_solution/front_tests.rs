//! The audit of a front search. Each point of the front is followed from a root under the tightest
//! front that does not dominate it, so a bound that is too high by one unit in either colour fails.

use super::tests::{Case, generate_cases};
use super::{ContainsSolution, list_representations};
use crate::front::{Candidate, Front, Region, search_front, with_instance};
use crate::instance::Instance;
use crate::lexicographic::{min_by_colour, pack_weight, unpack_weight};
use crate::parallel_planes::{ParallelPlanes, RegionType};
use crate::simd::Portable;
use crate::space::{OpenNode, ThreadContext};
use crate::test_data::{WeightType, make_control};
use crate::{Boundary, Integer, IntegerPlane, Objective, Shape, Task};

/// Returns the front that dominates every weight that is not at most `weight` in both colours.
fn build_tightest_front(instance: &Instance, weight: u64) -> Front {
    let mut front = Front::new(instance.weights.iter().sum(), instance.point_count());
    let [red, blue] = unpack_weight(weight);
    front.merge([[red + 1, 0], [0, blue + 1]].map(|weights| Candidate {
        weight: pack_weight(weights),
        region: Region::Exact(Vec::new()),
    }));
    front
}

fn compute_weight(instance: &Instance, planes: &[IntegerPlane]) -> u64 {
    let to_u64 = |cost: Integer| cost.to_i64().unwrap().unsigned_abs();
    pack_weight(instance.compute_outlier_costs(planes).map(to_u64))
}

fn is_at_most(weight: u64, other: u64) -> bool {
    min_by_colour(weight, other) == weight
}

/// Follows one path of nodes that contain `planes`, and returns the number of expansions checked.
fn audit_path<S: ContainsSolution>(
    space: &S,
    instance: &Instance,
    roots: Vec<OpenNode<S::Node>>,
    planes: &[IntegerPlane],
) -> u64 {
    let weight = compute_weight(instance, planes);
    let front = build_tightest_front(instance, weight);
    let representations = list_representations(instance, planes);
    let (mut open, planes) = (roots.into_iter())
        .find_map(|root| {
            let planes = representations.iter().find(|p| space.contains_solution(&root.node, p))?;
            Some((root, planes))
        })
        .expect("no root contains the solution");
    for checked_count in 1.. {
        let mut context = ThreadContext::for_front(instance, &front, 0);
        let mut children = Vec::new();
        space.expand(open, &mut context, &mut children);
        for Candidate { weight, region } in &context.front_candidates {
            let actual = compute_weight(instance, &region.to_planes(instance.transform));
            assert!(is_at_most(actual, *weight), "a candidate's weight is too low");
        }
        // A lenient polygon solves a coplanar vertex once, and its bounds then ignore that vertex.
        let is_solved = |candidate: &Candidate| {
            matches!(candidate.region, Region::Exact(_)) && is_at_most(candidate.weight, weight)
        };
        let is_reached = context.front_candidates.iter().any(is_solved);
        if is_reached && instance.task.boundary == Boundary::Lenient {
            return checked_count;
        }
        children.retain(|child| space.contains_solution(&child.node, planes));
        let are_bounds_valid = children.iter().all(|child| is_at_most(child.bound, weight));
        assert!(are_bounds_valid, "a bound exceeds the solution's weight");
        let Some(child) = children.pop() else {
            assert!(is_reached, "a node that contains the solution was pruned");
            return checked_count;
        };
        open = child;
    }
    unreachable!()
}

fn audit_front(instance: &Instance, region_type: RegionType) -> u64 {
    let space = ParallelPlanes::new(Portable, instance, region_type);
    let mut front = Front::new(instance.weights.iter().sum(), instance.point_count());
    assert!(search_front(&space, instance, &mut front).is_empty());
    // No node has to contain a plane with all points strictly on one side.
    let splits_points = |plane: &IntegerPlane| {
        let side = plane.side_predicate(&instance.coordinates);
        (0..instance.point_count()).any(|id| side(id) != side(0))
    };
    let mut checked_count = 0;
    for candidate in front.candidates() {
        let planes = candidate.region.to_planes(instance.transform);
        assert_eq!(compute_weight(instance, &planes), candidate.weight);
        if planes.iter().all(splits_points) {
            for strategy in space.create_all_strategies() {
                checked_count += audit_path(&space, instance, strategy.roots, &planes);
            }
        }
    }
    checked_count
}

fn assert_pruning_is_valid(first_seed: u64, shape: Shape, region_type: RegionType) {
    let mut checked_count = 0;
    for (index, case) in generate_cases(first_seed).enumerate() {
        // A whole front is slow in high dimensions, and needs exact weights.
        let max_row_count = match (case.dimension, shape) {
            (..=2, _) | (3, Shape::Halfspace) => 300,
            (..=4, Shape::Halfspace) | (3, _) => 70,
            _ => 24,
        };
        let weight_type = [WeightType::Equal, WeightType::Small][index / 2 % 2];
        let case = Case { row_count: case.row_count.min(max_row_count), weight_type, ..case };
        let points = &case.generate_points();
        let task = Task {
            points,
            shape,
            objective: Objective::Total,
            budget: None,
            constraints: &Default::default(),
            boundary: Boundary::ALL[index % 2],
            control: &make_control(points),
        };
        checked_count +=
            with_instance(task, |instance| audit_front(instance, region_type)).unwrap_or(0);
    }
    assert!(checked_count > 1000, "only {checked_count} expansions were checked");
}

#[test]
fn pruning_keeps_the_front_of_halfspaces() {
    assert_pruning_is_valid(9, Shape::Halfspace, RegionType::Halfspaces);
}

#[test]
fn pruning_keeps_the_front_of_slices() {
    assert_pruning_is_valid(10, Shape::Slice, RegionType::Slices);
}
