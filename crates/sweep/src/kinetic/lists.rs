//! Each cell's corners in order of y, as kinetic sorted lists with a shared event queue of swaps.
//!
//! Invariant: each node stores the depth just to its right. If a floor corner is approaching an
//! adjacent ceiling corner, or vice versa, their swap time is in the queue. Corners of one chain
//! can only pass each other at a vertex event, which the section reports.
//!
//! Every update replaces the nodes of one tie. The depths on either side of it do not change, so a
//! tie of k corners costs O(k log n).

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::iter::successors;

use arrangement3d::section::{Fraction, HalfEdgeId, Section};

use super::cells::CellId;
use super::corner::{BoundaryChain, Corner};
use super::lines::{SectionLines, StartWeights};
use super::tie::{CornerTie, TieId};
use crate::Integer;

type NodeId = usize;

struct CornerNode {
    corner: Corner,
    cell: CellId,
    previous: Option<NodeId>,
    next: Option<NodeId>,
    /// The depth between this node and `next`.
    depth: Integer,
    /// The x at which this node overtakes `next`.
    swap_time: Option<Fraction>,
    /// The node's tie at the current x, once `find_tie` has computed it.
    tie: Option<TieId>,
}

/// A tie and its nodes, from `first` to `last` inclusive.
struct TieNodeRange {
    tie: CornerTie,
    cell: CellId,
    first: NodeId,
    last: NodeId,
}

/// A cursor over an inclusive range of nodes. It borrows none, so they can be modified meanwhile.
struct NodeCursor {
    current: Option<NodeId>,
    last: NodeId,
}

impl NodeCursor {
    fn new(first: NodeId, last: NodeId) -> NodeCursor {
        NodeCursor { current: Some(first), last }
    }

    fn next(&mut self, nodes: &[CornerNode]) -> Option<NodeId> {
        let node = self.current?;
        self.current = nodes[node].next.filter(|_| node != self.last);
        Some(node)
    }
}

pub(super) struct UpdatedCellList {
    pub cell: CellId,
    /// Any node of the list, or `None` if the update left it empty.
    node: Option<NodeId>,
}

pub(super) struct KineticLists<'a> {
    lines: &'a SectionLines<'a>,
    nodes: Vec<CornerNode>,
    free_nodes: Vec<NodeId>,
    /// Indexed by half-edge. Entries are stale for the corners of a cell that has no list.
    node_by_edge: Vec<u32>,
    swap_queue: BTreeSet<(Fraction, NodeId)>,
    /// The depth at y = −∞ of each cell that extends there. It is constant in x.
    pub leftmost_depths: HashMap<CellId, Integer>,
    /// The ties at the current x, indexed by [`TieId`].
    tie_ranges: Vec<TieNodeRange>,
}

impl<'a> KineticLists<'a> {
    pub fn new(lines: &'a SectionLines<'a>, section: &Section) -> KineticLists<'a> {
        KineticLists {
            lines,
            nodes: Vec::new(),
            free_nodes: Vec::new(),
            node_by_edge: vec![0; section.half_edges().len()],
            swap_queue: BTreeSet::new(),
            leftmost_depths: HashMap::new(),
            tie_ranges: Vec::new(),
        }
    }

    /// Creates the list of `cell`, with `corners` in their order just before `x`.
    pub fn add_corner_list(&mut self, cell: CellId, mut corners: Vec<Corner>, x: &Fraction) {
        let lines = self.lines;
        corners.sort_by_cached_key(|corner| {
            (corner.position(lines, x), Reverse(corner.velocity(lines)))
        });
        self.insert(cell, corners, None, None);
    }

    pub fn drop_corner_list(&mut self, list: UpdatedCellList) {
        let Some(node) = list.node else { return };
        let preceding_nodes =
            successors(self.nodes[node].previous, |&node| self.nodes[node].previous);
        let remaining_nodes = successors(Some(node), |&node| self.nodes[node].next);
        for node in preceding_nodes.chain(remaining_nodes).collect::<Vec<_>>() {
            self.remove(node);
        }
    }

    pub fn next_swap_time(&self) -> Option<&Fraction> {
        self.swap_queue.first().map(|(time, _)| time)
    }

    /// Removes one swap at time `x` from the queue, and returns its tie.
    pub fn pop_swap(&mut self, x: &Fraction) -> Option<&CornerTie> {
        let &(_, node) = self.swap_queue.first().filter(|(time, _)| time == x)?;
        self.set_swap_time(node, None);
        let tie = self.find_tie(self.nodes[node].corner.edge, x);
        Some(&self.tie_ranges[tie.index()].tie)
    }

    /// Returns the tie of `corner`, whose cell must have a list. The tie may have no other corner.
    pub fn find_tie(&mut self, corner: HalfEdgeId, x: &Fraction) -> TieId {
        let node = self.node_by_edge[corner.index()] as NodeId;
        if let Some(tie_id) = self.nodes[node].tie {
            return tie_id;
        }
        let get_position = |node: NodeId| self.nodes[node].corner.position(self.lines, x);
        let position = get_position(node);
        let find_tie_end = |step: fn(&CornerNode) -> Option<NodeId>| {
            let others = successors(step(&self.nodes[node]), |&other| step(&self.nodes[other]));
            others.take_while(|&other| get_position(other) == position).last().unwrap_or(node)
        };
        let (first, last) = (find_tie_end(|node| node.previous), find_tie_end(|node| node.next));
        let mut tie = CornerTie::new(position);
        let id = TieId::new(self.tie_ranges.len());
        let mut cursor = NodeCursor::new(first, last);
        while let Some(node_id) = cursor.next(&self.nodes) {
            self.nodes[node_id].tie = Some(id);
            tie.add(&self.nodes[node_id].corner);
        }
        self.tie_ranges.push(TieNodeRange { tie, cell: self.nodes[node].cell, first, last });
        id
    }

    /// Records that `corner` is part of a vertex event with `start_weight`, and returns its tie.
    pub fn mark_outgoing(
        &mut self,
        corner: HalfEdgeId,
        start_weight: &StartWeights,
        x: &Fraction,
    ) -> TieId {
        let id = self.find_tie(corner, x);
        let node = &self.nodes[self.node_by_edge[corner.index()] as NodeId];
        self.tie_ranges[id.index()].tie.mark_outgoing(&node.corner, start_weight);
        id
    }

    pub fn tie_mut(&mut self, id: TieId) -> &mut CornerTie {
        &mut self.tie_ranges[id.index()].tie
    }

    /// Returns the ties at the current x, each with its depth.
    pub fn ties(&self) -> impl Iterator<Item = (&CornerTie, Integer)> {
        self.tie_ranges.iter().map(|TieNodeRange { tie, cell, first, .. }| {
            (tie, tie.depth(self.depth_after(*cell, self.nodes[*first].previous)))
        })
    }

    /// Sorts one tie into its order just after the current x. Returns `None` if no tie is left.
    pub fn resolve_next_tie(&mut self) -> Option<UpdatedCellList> {
        let TieNodeRange { tie, cell, first, last } = self.tie_ranges.pop()?;
        let CornerTie { mut outgoing_corners, incoming_corners: mut corners, .. } = tie;
        let (previous, next) = (self.nodes[first].previous, self.nodes[last].next);
        outgoing_corners.sort_unstable();
        let mut cursor = NodeCursor::new(first, last);
        while let Some(node_id) = cursor.next(&self.nodes) {
            let corner = &self.nodes[node_id].corner;
            if outgoing_corners.binary_search(&corner.edge).is_err() {
                corners.push(corner.clone());
            }
            self.remove(node_id);
        }
        corners.sort_by_cached_key(|corner| corner.velocity(self.lines));
        Some(UpdatedCellList { cell, node: self.insert(cell, corners, previous, next) })
    }

    /// Returns the depth just right of `node`, or left of all corners if `node` is `None`.
    fn depth_after(&self, cell: CellId, node: Option<NodeId>) -> Integer {
        let depth = node.map(|node| &self.nodes[node].depth);
        depth.or_else(|| self.leftmost_depths.get(&cell)).cloned().unwrap_or_default()
    }

    /// Links `corners` between `previous` and `next`. Returns the new predecessor of `next`.
    fn insert(
        &mut self,
        cell: CellId,
        corners: Vec<Corner>,
        mut previous: Option<NodeId>,
        next: Option<NodeId>,
    ) -> Option<NodeId> {
        let mut depth = self.depth_after(cell, previous);
        for corner in corners {
            depth += &corner.depth_change;
            let id = self.free_nodes.pop().unwrap_or(self.nodes.len());
            self.node_by_edge[corner.edge.index()] = id as u32;
            let depth = depth.clone();
            let node =
                CornerNode { corner, cell, previous, next, depth, swap_time: None, tie: None };
            match self.nodes.get_mut(id) {
                Some(slot) => *slot = node,
                None => self.nodes.push(node),
            }
            self.link(previous, Some(id));
            previous = Some(id);
        }
        self.link(previous, next);
        previous
    }

    /// Makes `left` and `right` adjacent, and schedules their swap.
    fn link(&mut self, left: Option<NodeId>, right: Option<NodeId>) {
        if let Some(right) = right {
            self.nodes[right].previous = left;
        }
        let Some(left) = left else { return };
        self.nodes[left].next = right;
        let time = right.and_then(|right| {
            let (left, right) = (&self.nodes[left].corner, &self.nodes[right].corner);
            match (left.chain, right.chain) {
                (BoundaryChain::Floor, BoundaryChain::Ceiling)
                | (BoundaryChain::Ceiling, BoundaryChain::Floor) => {
                    left.swap_time(self.lines, right)
                }
                _ => None,
            }
        });
        self.set_swap_time(left, time);
    }

    fn remove(&mut self, node: NodeId) {
        self.set_swap_time(node, None);
        self.free_nodes.push(node);
    }

    fn set_swap_time(&mut self, node: NodeId, time: Option<Fraction>) {
        if let Some(old_time) = std::mem::replace(&mut self.nodes[node].swap_time, time.clone()) {
            self.swap_queue.remove(&(old_time, node));
        }
        self.swap_queue.extend(time.map(|time| (time, node)));
    }
}
