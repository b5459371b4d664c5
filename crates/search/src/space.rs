//! The interface between the scheduler and a shape: a tree of nodes with lower bounds.

use crate::IntegerPlane;
use crate::front::{Candidate, Front, Region};
use crate::instance::Instance;
use crate::solution::Solution;

/// An unexplored set of regions.
#[derive(Clone)]
pub(crate) struct OpenNode<Node> {
    /// A lower bound on the misclassified weight of every region in the node. In a front search it is
    /// a lower bound in each colour.
    pub bound: u64,
    /// The estimated weight of its regions, times `ESTIMATE_SCALE`. It affects only node selection.
    pub estimate: u64,
    /// The estimated work of expanding it.
    pub expansion_work: u64,
    pub node: Node,
}

impl<Node> OpenNode<Node> {
    pub fn map<Other>(self, convert: impl FnOnce(Node) -> Other) -> OpenNode<Other> {
        let OpenNode { bound, estimate, expansion_work, node } = self;
        OpenNode { bound, estimate, expansion_work, node: convert(node) }
    }
}

/// One decomposition of the search space into root nodes.
pub(crate) struct Strategy<Node> {
    /// Together they contain every region.
    pub roots: Vec<OpenNode<Node>>,
    /// The approximate number of expansions from a root to a leaf.
    pub depth: u64,
}

/// Branching and bounding for one family of regions.
pub(crate) trait SearchSpace: Sync {
    type Node: Clone + Send + Sync;

    /// Returns whether [`SearchSpace::create_nodes_with_plane`] is implemented.
    fn supports_polishing(&self) -> bool {
        false
    }

    /// Returns one or two strategies, with the one that is expected to be faster first.
    fn create_strategies(&self) -> Vec<Strategy<Self::Node>>;

    /// Appends `children` that contain every region of `open` below `context.cutoff`, except those
    /// that cost no less than a solution that it passes to `context`. A beam search may get fewer.
    /// The children and the work counted depend only on the arguments, unless the deadline expires.
    fn expand(
        &self,
        open: OpenNode<Self::Node>,
        context: &mut ThreadContext,
        children: &mut Vec<OpenNode<Self::Node>>,
    );

    /// Returns nodes that contain the regions whose second plane is `plane`.
    fn create_nodes_with_plane(&self, _plane: &IntegerPlane) -> Vec<OpenNode<Self::Node>> {
        Vec::new()
    }

    /// Returns identifiers of the two cones of a pair. A beam keeps only a few nodes for each cone;
    /// otherwise one good plane paired with many poor ones would fill it.
    fn get_cone_ids(&self, _node: &Self::Node) -> Option<[u64; 2]> {
        None
    }

    /// Returns whether the space's cache has reached its part of the memory limit.
    fn is_cache_full(&self) -> bool {
        false
    }

    /// Evicts cache entries, except those that `live_nodes` refer to.
    fn trim_cache(&mut self, _live_nodes: &mut dyn Iterator<Item = &Self::Node>) {}
}

/// The state of one node stack during one round.
pub(crate) struct ThreadContext<'a> {
    instance: &'a Instance<'a>,
    /// Nodes whose bound is at least this are pruned.
    pub cutoff: u64,
    /// A beam search compares estimates across subtrees, and may drop children.
    pub is_beam_search: bool,
    /// The work units used in this round.
    pub work: u64,
    /// The work units that the whole search used before this round.
    pub prior_work: u64,
    /// The best solution found in this round.
    pub incumbent: Option<Solution>,
    /// In a front search, the front from before this round. It prunes in place of `cutoff`.
    pub front: Option<&'a Front>,
    /// The regions found in this round that `front` does not dominate.
    pub front_candidates: Vec<Candidate>,
}

impl<'a> ThreadContext<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        cutoff: u64,
        is_beam_search: bool,
        prior_work: u64,
    ) -> Self {
        ThreadContext {
            instance,
            cutoff,
            is_beam_search,
            work: 0,
            prior_work,
            incumbent: None,
            front: None,
            front_candidates: Vec::new(),
        }
    }

    pub fn for_front(instance: &'a Instance<'a>, front: &'a Front, prior_work: u64) -> Self {
        let context = Self::new(instance, instance.big_m_weight, false, prior_work);
        ThreadContext { front: Some(front), ..context }
    }

    /// Evaluates the region of `build_planes()` if its misclassified `weight` is below the cutoff.
    /// If weights are rounded, `weight` may be a lower bound.
    #[inline]
    pub fn try_update_incumbent(
        &mut self,
        weight: u64,
        build_planes: impl FnOnce() -> Vec<IntegerPlane>,
    ) {
        if self.improves_incumbent(weight) {
            self.evaluate_candidate(weight, build_planes());
        }
    }

    /// Returns whether `weight` is below the cutoff, may be within the budget, and is not dominated.
    #[inline(always)]
    pub fn improves_incumbent(&self, weight: u64) -> bool {
        weight < self.cutoff
            && self.instance.lexicographic().is_none_or(|weights| {
                weights.is_within_budget(weight)
                    && self.front.is_none_or(|front| !front.dominates(weight))
            })
    }

    fn evaluate_candidate(&mut self, weight: u64, planes: Vec<IntegerPlane>) {
        self.work += self.instance.estimate_cost_work();
        if self.front.is_some() {
            return self.front_candidates.push(Candidate { weight, region: Region::Exact(planes) });
        }
        let Some(cost) = self.instance.compute_cost(weight, &planes) else { return };
        if self.incumbent.as_ref().is_none_or(|incumbent| cost < incumbent.cost) {
            self.cutoff = self.cutoff.min(self.instance.compute_cutoff(&cost));
            self.incumbent = Some(Solution { planes, cost });
        }
    }
}
