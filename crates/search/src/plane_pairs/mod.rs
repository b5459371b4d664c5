//! Wedges and diwedges: branch and bound over pairs of cones of planes.
//!
//! Each cone is subdivided once into up to 16 cones, which a cache keeps for both planes. A node has a
//! `PlaneSet` for each plane, and its expansion bounds up to 256 pairs of their cones by population
//! counts. A point that one plane has decided is *exclusive* to the other, and a point that neither has
//! decided is *shared*. Each plane's exclusive points have a separate conflict bound.

mod bounds;
mod cache;
mod conflict_bound;
#[cfg(test)]
mod contains_solution;
mod expand;
mod geometry;
mod matching;
mod node;
mod per_cone;
mod plane_set;
mod points;
mod roots;
mod shared;
mod splitter;
mod subdivision;

use super::instance::Instance;
use super::simd::SimdOps;
use super::space::{OpenNode, SearchSpace, Strategy, ThreadContext};
use super::{Ratio, memory, work};
use crate::IntegerPlane;
use cache::{SubdivisionCache, SubdivisionId};
use node::Node;
use roots::{Orthant, Root};

/// Plane indices.
const FIRST: usize = 0;
const SECOND: usize = 1;
const PLANES: [usize; 2] = [FIRST, SECOND];

#[inline(always)]
fn other_plane(plane: usize) -> usize {
    1 - plane
}

/// The approximate number of expansions from a root to a leaf, for each axis.
const DEPTH_PER_AXIS: u64 = 5;
/// A larger cache saves little, because most subdivisions are not visited again.
const MAX_CACHE_BYTES: u64 = 700 << 20;
/// The cache gets this fraction of the memory limit even if none is spare. Without a cache, every
/// subdivision would be rebuilt repeatedly.
const MIN_CACHE_RATIO: Ratio = Ratio::new(1, 16);

pub(super) struct PlanePairs<'a, I> {
    simd: I,
    instance: &'a Instance<'a>,
    /// Whether an exact sign can take microseconds.
    has_coordinates_beyond_i64: bool,
    /// Conflict weights are shifted right by this, to fit in 32 bits.
    conflict_weight_shift: u32,
    cache: SubdivisionCache,
    /// The root cones, which cover the planes with a positive offset.
    orthants: Vec<Orthant>,
}

impl<'a, I: SimdOps> PlanePairs<'a, I> {
    pub fn new(simd: I, instance: &'a Instance) -> Self {
        let min_bytes = MIN_CACHE_RATIO.scale(instance.task.control.memory_limit);
        let cache = SubdivisionCache::new(
            memory::get_cache_limit(instance).max(min_bytes).min(MAX_CACHE_BYTES) as usize,
        );
        let orthants = roots::create_orthants(simd, instance, &cache);
        let has_coordinates_beyond_i64 =
            instance.coordinates.iter().any(|column| column.as_i64_slice().is_none());
        let conflict_weight_shift = matching::compute_weight_shift(instance);
        PlanePairs {
            simd,
            instance,
            has_coordinates_beyond_i64,
            conflict_weight_shift,
            cache,
            orthants,
        }
    }

    #[inline(always)]
    fn subdivide_cone(&self, id: SubdivisionId, cone: usize) -> SubdivisionId {
        self.cache.get_or_build_child(id, cone, |parent| {
            parent.geometry.subdivide(self.instance, parent, cone)
        })
    }

    fn create_open_nodes(&self, roots: Vec<Root>) -> Vec<OpenNode<Node>> {
        let expansion_work = work::estimate_root_pair(self.instance.point_count());
        let nodes = roots.into_iter().map(Node::Root);
        nodes.map(|node| OpenNode { bound: 0, estimate: 0, expansion_work, node }).collect()
    }
}

impl<I: SimdOps> SearchSpace for PlanePairs<'_, I> {
    type Node = Node;

    fn supports_polishing(&self) -> bool {
        true
    }

    fn create_strategies(&self) -> Vec<Strategy<Node>> {
        let roots = self.create_open_nodes(roots::create_orthant_pair_roots(
            &self.orthants,
            self.instance.task.shape,
        ));
        vec![Strategy {
            roots,
            depth: DEPTH_PER_AXIS * self.instance.transform.axis_count() as u64,
        }]
    }

    fn expand(
        &self,
        open: OpenNode<Node>,
        context: &mut ThreadContext,
        children: &mut Vec<OpenNode<Node>>,
    ) {
        self.simd.run_vectorized(
            #[inline(always)]
            || self.expand_pair(&open, context, children),
        );
    }

    fn create_nodes_with_plane(&self, plane: &IntegerPlane) -> Vec<OpenNode<Node>> {
        let root = self.cache.get(self.orthants[0].subdivision);
        self.create_open_nodes(roots::create_fixed_plane_roots(
            self.instance,
            &self.orthants,
            root,
            plane,
        ))
    }

    fn get_cone_ids(&self, node: &Node) -> Option<[u64; 2]> {
        match node {
            Node::Child { parent, cones, .. } if parent.fixed_plane.is_none() => {
                Some(PLANES.map(|plane| self.compute_cone_id(parent, plane, cones[plane])))
            }
            _ => None,
        }
    }

    fn is_cache_full(&self) -> bool {
        self.cache.is_full()
    }

    fn trim_cache(&mut self, live_nodes: &mut dyn Iterator<Item = &Node>) {
        self.cache.trim(live_nodes.flat_map(Node::subdivisions));
    }
}
