//! Stacks of open nodes. Each is processed by one thread at a time.

use std::cmp::Reverse;
use std::mem::take;

use crate::Control;
use crate::space::{OpenNode, SearchSpace, ThreadContext};

/// The work between two checks of the deadline and the cache.
const POLL_INTERVAL_WORK: u64 = 1 << 14;

pub(super) struct NodeStack<Node> {
    pub nodes: Vec<OpenNode<Node>>,
    /// The children of a beam's level.
    pub next_level: Vec<OpenNode<Node>>,
}

impl<Node: Clone + Send + Sync> NodeStack<Node> {
    pub fn iter(&self) -> impl Iterator<Item = &OpenNode<Node>> {
        self.nodes.iter().chain(&self.next_level)
    }

    /// Expands nodes until none is left or `context.work` reaches `max_work`. Returns false if it
    /// was interrupted by the deadline or a full cache.
    pub fn expand_nodes(
        &mut self,
        space: &dyn SearchSpace<Node = Node>,
        control: &Control,
        context: &mut ThreadContext,
        max_work: u64,
    ) -> bool {
        let initial_work = context.work;
        let mut next_poll = initial_work;
        while context.work < max_work && !self.nodes.is_empty() {
            if context.work >= next_poll {
                // Doing some work before yielding ensures progress, however small the cache.
                if control.should_stop() || (context.work > initial_work && space.is_cache_full()) {
                    return false;
                }
                next_poll = context.work + POLL_INTERVAL_WORK;
            }
            if let Some(open) = self.nodes.pop().filter(|open| open.bound < context.cutoff) {
                let children =
                    if context.is_beam_search { &mut self.next_level } else { &mut self.nodes };
                let first_child = children.len();
                space.expand(open, context, children);
                children[first_child..].sort_by_key(|open| Reverse(open.estimate));
            }
        }
        true
    }
}

/// The open nodes of one activity, which can be suspended and resumed.
pub(super) struct StackPool<Node> {
    pub stacks: Vec<NodeStack<Node>>,
}

impl<Node: Clone + Send + Sync> StackPool<Node> {
    pub fn new(stack_count: usize) -> Self {
        let new_stack = |_| NodeStack { nodes: Vec::new(), next_level: Vec::new() };
        StackPool { stacks: (0..stack_count).map(new_stack).collect() }
    }

    pub fn nodes(&self) -> impl Iterator<Item = &OpenNode<Node>> {
        self.stacks.iter().flat_map(NodeStack::iter)
    }

    pub fn is_empty(&self) -> bool {
        self.nodes().next().is_none()
    }

    /// Pushes `nodes` on the stacks in round-robin order.
    pub fn distribute(&mut self, nodes: impl Iterator<Item = OpenNode<Node>>) {
        for (open, index) in nodes.zip((0..self.stacks.len()).cycle()) {
            self.stacks[index].nodes.push(open);
        }
    }

    /// Moves every other node of the largest stack to each empty one, so that both have nodes near
    /// the root. Returns the number of non-empty stacks.
    pub fn rebalance(&mut self) -> usize {
        for target in 0..self.stacks.len() {
            if self.stacks[target].nodes.is_empty()
                && let Some(largest) = self.stacks.iter_mut().max_by_key(|stack| stack.nodes.len())
            {
                let mut moved = Vec::new();
                for (index, open) in take(&mut largest.nodes).into_iter().enumerate() {
                    if index % 2 == 1 { &mut moved } else { &mut largest.nodes }.push(open);
                }
                self.stacks[target].nodes = moved;
            }
        }
        self.stacks.iter().filter(|stack| !stack.nodes.is_empty()).count()
    }
}
