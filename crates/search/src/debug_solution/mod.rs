//! Audits each prune against a known solution, as SCIP's debug solution does.
//!
//! An invalid bound changes no result if a beam search has already found the optimum. So the audit
//! takes a solution and checks each expansion of a node that contains it: unless its cost has been
//! reached, some child must contain it too, and no such child may have a bound above its cost. That
//! holds for any solution, so the audit needs no proved optimum.

mod front_tests;
mod tests;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::instance::Instance;
use crate::schedule::{SearchConfig, SearchRequest, run_search};
use crate::solution::Solution;
use crate::space::{OpenNode, SearchSpace, Strategy, ThreadContext};
use crate::{Boundary, Integer, IntegerPlane};

pub(crate) trait ContainsSolution: SearchSpace {
    /// Returns whether `node` contains the region of `planes`, in this order, given that its parent does.
    fn contains_solution(&self, node: &Self::Node, planes: &[IntegerPlane]) -> bool;

    /// Includes the strategies that the search would skip on this input.
    fn create_all_strategies(&self) -> Vec<Strategy<Self::Node>> {
        self.create_strategies()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    /// The normal search, for one epoch.
    Full,
    /// The same with no beam search, so that the main search must reach the solution's cost itself.
    WithoutBeam,
    /// One path of nodes that contain the solution, under the minimum cutoff that admits it.
    SinglePath,
}

/// A node, and the bit set of the solution's representations that it contains.
type TaggedNode<Node> = (Node, u8);

struct AuditedSpace<'a, S> {
    space: S,
    instance: &'a Instance<'a>,
    strategy_index: usize,
    mode: Mode,
    representations: Vec<Vec<IntegerPlane>>,
    cost: &'a Integer,
    /// The minimum bound that would exclude the solution.
    excluding_bound: u64,
    /// Whether a solution at least as good was found. Rounded weights can hide that from later cutoffs.
    is_cost_reached: AtomicBool,
    checked_count: AtomicU64,
}

/// Returns the plane lists that describe the same region, of which a space contains only one.
fn list_representations(instance: &Instance, planes: &[IntegerPlane]) -> Vec<Vec<IntegerPlane>> {
    // As in `WhiteningTransform::to_input_plane`, a strict plane is moved off its points.
    let planes = Vec::from_iter(planes.iter().map(|plane| match instance.task.boundary {
        Boundary::Lenient => plane.clone(),
        Boundary::Strict => IntegerPlane {
            normal: plane.normal.iter().map(|entry| entry << 1).collect(),
            offset: (&plane.offset << 1) + Integer::ONE,
        },
    }));
    let mut lists = vec![planes.iter().rev().cloned().collect::<Vec<_>>(), planes];
    if instance.task.shape.is_double() {
        lists.extend(lists.clone().iter().map(|list| list.iter().map(|plane| -plane).collect()));
    }
    lists
}

/// Audits one strategy of `space`, and returns the number of expansions checked. `solution` must
/// cost less than `incumbent`.
fn audit_strategy(
    space: impl ContainsSolution,
    strategy_index: usize,
    mode: Mode,
    instance: &Instance,
    [solution, incumbent]: [&Solution; 2],
) -> u64 {
    let excluding_bound = instance.compute_cutoff(&(&solution.cost + Integer::ONE));
    let mut audited = AuditedSpace {
        space,
        instance,
        strategy_index,
        mode,
        representations: list_representations(instance, &solution.planes),
        cost: &solution.cost,
        excluding_bound,
        is_cost_reached: AtomicBool::new(false),
        checked_count: AtomicU64::new(0),
    };
    let (cutoff, epoch_count) = match mode {
        Mode::SinglePath => (excluding_bound, u32::MAX),
        Mode::Full | Mode::WithoutBeam => (instance.big_m_weight, 1),
    };
    let config = SearchConfig::with_dual_bound(0..epoch_count, None);
    run_search(&mut audited, SearchRequest::new(instance, incumbent, cutoff, &config));
    audited.checked_count.into_inner()
}

type TaggedNodes<Node> = Vec<OpenNode<TaggedNode<Node>>>;

impl<S: ContainsSolution> AuditedSpace<'_, S> {
    fn tag_children(
        &self,
        children: Vec<OpenNode<S::Node>>,
        parent_tag: u8,
    ) -> TaggedNodes<S::Node> {
        let tag_node = |node: S::Node| {
            let tag = (self.representations.iter().enumerate())
                .filter(|(i, planes)| {
                    parent_tag >> i & 1 == 1 && self.space.contains_solution(&node, planes)
                })
                .fold(0, |tag, (i, _)| tag | 1 << i);
            (node, tag)
        };
        children.into_iter().map(|child| child.map(tag_node)).collect()
    }

    /// A solution on a border is in the nodes on both sides, of which a single path keeps one.
    fn apply_mode(&self, mut nodes: TaggedNodes<S::Node>) -> TaggedNodes<S::Node> {
        if self.mode == Mode::SinglePath {
            nodes.retain(|open| open.node.1 != 0);
            nodes.truncate(1);
        }
        nodes
    }
}

impl<S: ContainsSolution> SearchSpace for AuditedSpace<'_, S> {
    type Node = TaggedNode<S::Node>;

    fn supports_polishing(&self) -> bool {
        self.space.supports_polishing()
    }

    fn create_strategies(&self) -> Vec<Strategy<Self::Node>> {
        let strategy = self.space.create_all_strategies().swap_remove(self.strategy_index);
        let roots = self.tag_children(strategy.roots, u8::MAX);
        assert!(roots.iter().any(|root| root.node.1 != 0), "no root contains the solution");
        vec![Strategy { roots: self.apply_mode(roots), depth: strategy.depth }]
    }

    fn expand(
        &self,
        open: OpenNode<Self::Node>,
        context: &mut ThreadContext,
        output: &mut Vec<OpenNode<Self::Node>>,
    ) {
        if context.is_beam_search && self.mode != Mode::Full {
            return;
        }
        // A beam search may drop any node.
        let tag = if context.is_beam_search { 0 } else { open.node.1 };
        let previous_cost = context.incumbent.as_ref().map(|incumbent| incumbent.cost.clone());
        let mut children = Vec::new();
        self.space.expand(open.map(|(node, _)| node), context, &mut children);
        let children = self.tag_children(children, tag);
        if let Some(Solution { planes, cost }) = &context.incumbent
            && previous_cost.as_ref() != Some(cost)
        {
            let outlier_costs = self.instance.compute_outlier_costs(planes);
            let actual_cost = self.instance.task.evaluate_objective(&outlier_costs);
            assert_eq!(actual_cost.as_ref(), Some(cost), "an incumbent has an incorrect cost");
        }
        let is_reached = context.incumbent.as_ref().is_some_and(|new| new.cost <= *self.cost);
        let was_reached = self.is_cost_reached.fetch_or(is_reached, Ordering::Relaxed);
        if tag != 0 && context.cutoff >= self.excluding_bound && !is_reached && !was_reached {
            let containing = children.iter().filter(|child| child.node.1 != 0);
            let max_bound = containing.map(|child| child.bound).max();
            let max_bound = max_bound.expect("a node that contains the solution was pruned");
            assert!(max_bound < self.excluding_bound, "a bound exceeds the solution's cost");
            self.checked_count.fetch_add(1, Ordering::Relaxed);
        }
        output.extend(self.apply_mode(children));
    }

    fn create_nodes_with_plane(&self, plane: &IntegerPlane) -> Vec<OpenNode<Self::Node>> {
        self.tag_children(self.space.create_nodes_with_plane(plane), 0)
    }

    fn get_cone_ids(&self, (node, _): &Self::Node) -> Option<[u64; 2]> {
        self.space.get_cone_ids(node)
    }
}
