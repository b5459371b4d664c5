//! The best region of a node for one given normal, by a scan of the sorted points.

use std::collections::BTreeMap;

use super::coordinates::PointCoordinates;
use super::node::{BoundingPoints, Node};
use super::order::{self, ProjectionOrder, SortedPoint};
use crate::front::retain_non_dominated;
use crate::parallel_planes::{LOWER, UPPER};
use crate::space::ThreadContext;
use crate::{Boundary, Colour, Integer, IntegerPlane};

/// The misclassified `[red, blue]` weight.
type OutlierWeights = [Integer; 2];

/// The budgeted colour, and the maximum weight of its outliers in the active set.
type RemainingBudget = Option<(Colour, Integer)>;

/// Active points with equal projections. A plane can be here only between its bounding points.
struct TieGroup {
    /// Any of the points.
    id: u32,
    /// The outliers with the lower plane here and no upper plane.
    lower: Option<OutlierWeights>,
    /// The change in outliers from adding the upper plane here.
    upper: Option<OutlierWeights>,
    /// The red weight that is correctly classified because it lies on a lenient plane here.
    boundary_red_weight: Integer,
}

/// Whether the scan has reached each of a plane's bounding points.
#[derive(Clone, Copy)]
struct ReachedBoundingPoints {
    below: bool,
    above: bool,
}

/// A region, as the index of each plane's tie group.
struct CandidateRegion {
    lower: usize,
    upper: Option<usize>,
}

/// Passes `node`'s best region with `normal` to `context`, or in a front search every non-dominated
/// one. Returns `None` if the deadline expires.
pub(super) fn solve_for_fixed_normal(
    coordinates: &PointCoordinates,
    weights: &[u64],
    plane_count: usize,
    node: &Node,
    normal: &[Integer],
    context: &mut ThreadContext,
) -> Option<()> {
    let instance = coordinates.instance;
    let ids = node.active.points.ids();
    let fixed_cost = node.active.fixed_cost;
    let order = order::sort_along_normal(coordinates, normal, ids, &mut context.work)?;
    let build_groups = |get_weight: &dyn Fn(usize) -> Integer| {
        group_ties(node, instance.task.boundary, &order, |index| get_weight(ids[index] as usize))
    };
    let groups = build_groups(&|id| weights[id].into());
    if context.front.is_some() {
        for (weight, region) in list_improving_regions(&groups, plane_count, fixed_cost, context) {
            context.try_update_incumbent(weight, || region.to_planes(coordinates, normal, &groups));
        }
        return Some(());
    }
    let budget =
        instance.lexicographic().map(|w| (w.colour, w.remaining_budget(fixed_cost).into()));
    let Some(best) = find_best_region(&groups, plane_count, budget) else { return Some(()) };
    let weight = fixed_cost + best.sum_weight(&groups);
    context.try_update_incumbent(weight, || {
        let planes = best.to_planes(coordinates, normal, &groups);
        // The minimum rounded weight need not be the minimum cost.
        let Some(costs) = instance.unrounded_costs() else { return planes };
        let groups =
            build_groups(&|id| if id < costs.len() { costs.get(id) } else { Integer::ZERO });
        let budget = instance.task.budget.map(|budget| {
            let [total, active] =
                [instance.compute_outlier_costs(&planes), best.sum_outliers(&groups)];
            (budget.colour, &budget.max_cost - &total[budget.colour] + &active[budget.colour])
        });
        find_best_region(&groups, plane_count, budget)
            .map_or(planes, |best| best.to_planes(coordinates, normal, &groups))
    });
    Some(())
}

/// `get_weight` takes an index in the active set.
fn group_ties(
    node: &Node,
    boundary: Boundary,
    order: &ProjectionOrder,
    get_weight: impl Fn(usize) -> Integer,
) -> Vec<TieGroup> {
    let sum_by_colour = |points: &[SortedPoint]| {
        let mut sums = OutlierWeights::default();
        for index in points.iter().map(|point| point.index as usize) {
            let colour = if node.active.is_red(index) { Colour::Red } else { Colour::Blue };
            sums[colour] += &get_weight(index);
        }
        sums
    };
    let [mut red_above, total_blue] = sum_by_colour(order);
    let mut blue_below = Integer::ZERO;
    let mut reached = node.bounding_points.map(|bounding_points| ReachedBoundingPoints {
        below: bounding_points.below.is_none(),
        above: false,
    });
    let mut groups = Vec::new();
    for tied in order.chunk_by(|_, next| !next.is_new_rank) {
        let previous = reached;
        let contains = |index| tied.iter().any(|point| Some(point.index as usize) == index);
        for (reached, BoundingPoints { below, above }) in
            reached.iter_mut().zip(node.bounding_points)
        {
            reached.below |= contains(below);
            reached.above |= contains(above);
        }
        // A strict lower plane is just below this group, and a strict upper plane just above it.
        let is_allowed = |plane: usize| match (boundary, plane) {
            (Boundary::Strict, LOWER) => previous[plane].below && !previous[plane].above,
            (Boundary::Strict, _) => reached[plane].below && !reached[plane].above,
            (Boundary::Lenient, _) => reached[plane].below && !previous[plane].above,
        };
        let [red, blue] = sum_by_colour(tied);
        let boundary_red_weight =
            if boundary == Boundary::Lenient { red.clone() } else { Integer::ZERO };
        let lower =
            is_allowed(LOWER).then(|| [&red_above - &boundary_red_weight, blue_below.clone()]);
        (red_above, blue_below) = (red_above - red, blue_below + blue);
        let upper = is_allowed(UPPER)
            .then(|| [-(&red_above + &boundary_red_weight), &total_blue - &blue_below]);
        let id = node.active.points.ids()[tied[0].index as usize];
        groups.push(TieGroup { id, lower, upper, boundary_red_weight });
    }
    groups
}

impl CandidateRegion {
    /// Each plane must be between its bounding points.
    fn sum_outliers(&self, groups: &[TieGroup]) -> OutlierWeights {
        let [mut red, mut blue] = groups[self.lower].lower.clone().unwrap_or_default();
        if let Some(upper) = self.upper {
            let [red_delta, blue_delta] = groups[upper].upper.clone().unwrap_or_default();
            (red, blue) = (red + red_delta, blue + blue_delta);
            // With both planes on one group, its red weight was subtracted twice.
            if upper == self.lower {
                red += &groups[upper].boundary_red_weight;
            }
        }
        [red, blue]
    }

    fn sum_weight(&self, groups: &[TieGroup]) -> u64 {
        let [red, blue] = self.sum_outliers(groups);
        (red + blue).to_i64().unwrap_or(i64::MAX).unsigned_abs()
    }

    /// Under the strict boundary, the points on these planes are inside.
    fn to_planes(
        &self,
        coordinates: &PointCoordinates,
        normal: &[Integer],
        groups: &[TieGroup],
    ) -> Vec<IntegerPlane> {
        let plane = |group: usize| coordinates.build_plane(groups[group].id, normal);
        [plane(self.lower)].into_iter().chain(self.upper.map(|upper| -&plane(upper))).collect()
    }
}

/// Returns the non-dominated regions that improve the front of `context`, each with its weight.
fn list_improving_regions(
    groups: &[TieGroup],
    plane_count: usize,
    fixed_cost: u64,
    context: &ThreadContext,
) -> Vec<(u64, CandidateRegion)> {
    let mut regions = Vec::new();
    let mut try_region = |region: CandidateRegion| {
        let weight = fixed_cost + region.sum_weight(groups);
        if context.improves_incumbent(weight) {
            regions.push((weight, region));
        }
    };
    for lower in (0..groups.len()).filter(|&lower| groups[lower].lower.is_some()) {
        if plane_count == 1 {
            try_region(CandidateRegion { lower, upper: None });
            continue;
        }
        for upper in (lower..groups.len()).filter(|&upper| groups[upper].upper.is_some()) {
            try_region(CandidateRegion { lower, upper: Some(upper) });
        }
    }
    retain_non_dominated(&mut regions, |&(weight, _)| weight);
    regions
}

/// Returns the region of minimum weight within `budget`.
fn find_best_region(
    groups: &[TieGroup],
    plane_count: usize,
    budget: RemainingBudget,
) -> Option<CandidateRegion> {
    let budgeted_weight = |outliers: &OutlierWeights| {
        budget.as_ref().map_or(Integer::ZERO, |(colour, _)| outliers[*colour].clone())
    };
    let max_budgeted_weight = budget.as_ref().map_or(Integer::ZERO, |(_, max)| max.clone());
    let mut front = ParetoFront::default();
    let mut candidates = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        if let Some(upper) = group.upper.as_ref().filter(|_| plane_count == 2) {
            let best_earlier_group =
                front.find_best_group(&(&max_budgeted_weight - budgeted_weight(upper)));
            let lower_plane_groups =
                best_earlier_group.into_iter().chain(group.lower.as_ref().map(|_| index));
            candidates.extend(
                lower_plane_groups.map(|lower| CandidateRegion { lower, upper: Some(index) }),
            );
        }
        match &group.lower {
            Some(_) if plane_count == 1 => {
                candidates.push(CandidateRegion { lower: index, upper: None })
            }
            Some(outliers @ [red, blue]) => {
                front.insert(budgeted_weight(outliers), red + blue, index)
            }
            None => {}
        }
    }
    (candidates.into_iter().map(|candidate| (candidate.sum_outliers(groups), candidate)))
        .filter(|(outliers, _)| budgeted_weight(outliers) <= max_budgeted_weight)
        .min_by_key(|([red, blue], _)| red + blue)
        .map(|(_, candidate)| candidate)
}

/// The non-dominated lower planes: budgeted weight → (total weight, group). Totals fall as keys
/// rise.
#[derive(Default)]
struct ParetoFront(BTreeMap<Integer, (Integer, usize)>);

impl ParetoFront {
    fn find_best_group(&self, max_budgeted_weight: &Integer) -> Option<usize> {
        self.0.range(..=max_budgeted_weight).next_back().map(|(_, &(_, group))| group)
    }

    fn insert(&mut self, budgeted_weight: Integer, total: Integer, group: usize) {
        if self
            .0
            .range(..=&budgeted_weight)
            .next_back()
            .is_some_and(|(_, (other, _))| *other <= total)
        {
            return;
        }
        while let Some((key, _)) =
            self.0.range(&budgeted_weight..).next().filter(|(_, (other, _))| *other >= total)
        {
            self.0.remove(&key.clone());
        }
        self.0.insert(budgeted_weight, (total, group));
    }
}
