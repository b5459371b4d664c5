//! Halfspaces and slices: branch on the normal, and bound all offsets at once.
//!
//! A node is a set of normals, with an interval for each plane's offset. One pass over its
//! undecided points, the `ActiveSet`, fills a `histogram` of lower bounds for all pairs of offsets.
//! Nodes start as `boxes`, which are cheap, and are converted to nodes that resolve ties exactly:
//! `polygons` on three axes, and `cones` on more. A second strategy uses cones from the root.

mod active_set;
mod boxes;
mod coincident;
mod cones;
#[cfg(test)]
mod contains_solution;
mod histogram;
mod polygons;
mod projector;

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use crate::instance::Instance;
use crate::parallel::MIN_PARALLEL_ROWS;
use crate::simd::SimdOps;
use crate::space::{OpenNode, SearchSpace, Strategy, ThreadContext};
use crate::{IntegerVec, PointSet, memory, work};
use active_set::{ActiveSet, FilterMasks};
use cones::ConeSpace;
use projector::Interval;

/// Plane indices. A halfspace has only the lower plane.
const LOWER: usize = 0;
const UPPER: usize = 1;

/// One for each end of each offset interval. See `polygons::Sentinels`.
const MAX_SENTINELS: usize = 4;

const BOX_DEPTH_PER_AXIS: u64 = 25;
const CONE_DEPTH_PER_AXIS: u64 = 5;
/// A feature is continuous if a sample of this size has `MIN_DISTINCT_VALUES` of it.
const CONTINUITY_SAMPLE_SIZE: usize = 128;
const MIN_DISTINCT_VALUES: usize = 10;
/// With fewer points, boxes would be converted immediately.
const MIN_POINTS_FOR_BOXES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum RegionType {
    Halfspaces,
    Slices,
    /// Only the slices that cost less than the halfspace of either plane alone.
    ProperSlices,
}

impl RegionType {
    #[inline(always)]
    fn plane_count(self) -> usize {
        if self == RegionType::Halfspaces { 1 } else { 2 }
    }
}

#[derive(Clone)]
pub(super) enum Node {
    Box(boxes::Node),
    Polygon(polygons::Node),
    Orthant(cones::Orthant),
    Cone(Box<cones::Node>),
}

type Children = Vec<OpenNode<Node>>;

pub(super) struct ParallelPlanes<'a, I> {
    simd: I,
    instance: &'a Instance<'a>,
    /// Indexed by id, with zeros for the sentinels.
    weights: Vec<u64>,
    /// One column for each axis, scaled by the transform's exponents.
    scaled_columns: Vec<Vec<f64>>,
    all_points: Arc<ActiveSet>,
    /// See [`boxes::compute_projection_bound`].
    projection_bound: f32,
    region_type: RegionType,
    cones: OnceLock<ConeSpace<'a, I>>,
}

impl<'a, I: SimdOps> ParallelPlanes<'a, I> {
    pub fn new(simd: I, instance: &'a Instance, region_type: RegionType) -> Self {
        let scaled_columns = scale_coordinates(instance);
        let all_points = Arc::new(ActiveSet::new(instance, &scaled_columns));
        ParallelPlanes {
            simd,
            instance,
            weights: instance.weights.iter().copied().chain([0; MAX_SENTINELS]).collect(),
            scaled_columns,
            projection_bound: boxes::compute_projection_bound(&all_points),
            all_points,
            region_type,
            cones: OnceLock::new(),
        }
    }

    fn cones(&self) -> &ConeSpace<'a, I> {
        self.cones.get_or_init(|| ConeSpace::new(self.simd, self.instance, self.region_type))
    }

    fn create_box_strategy(&self) -> Strategy<Node> {
        self.create_strategy(
            self.create_root_boxes().into_iter().map(Node::Box),
            0,
            BOX_DEPTH_PER_AXIS,
        )
    }

    fn create_cone_strategy(&self) -> Strategy<Node> {
        let word_count = self.region_type.plane_count() * self.instance.point_count().div_ceil(64);
        let work =
            work::estimate_cone_step(self.instance.transform.axis_count() + 1, word_count, false);
        self.create_strategy(
            self.cones().iter_orthants().map(Node::Orthant),
            work,
            CONE_DEPTH_PER_AXIS,
        )
    }

    fn create_strategy(
        &self,
        roots: impl Iterator<Item = Node>,
        expansion_work: u64,
        depth_per_axis: u64,
    ) -> Strategy<Node> {
        let roots = roots.map(|node| OpenNode { bound: 0, estimate: 0, expansion_work, node });
        let depth = depth_per_axis * self.instance.transform.axis_count() as u64;
        Strategy { roots: roots.collect(), depth }
    }
}

fn scale_coordinates(instance: &Instance) -> Vec<Vec<f64>> {
    let scale_column = |(column, exponent): (&IntegerVec, i32)| {
        let ids = (0..instance.point_count()).into_par_iter().with_min_len(MIN_PARALLEL_ROWS);
        ids.map(|id| column.get(id).to_f64_scaled(exponent.into())).collect()
    };
    instance.coordinates.iter().zip(instance.transform.exponents).map(scale_column).collect()
}

fn detect_continuous_features(points: &PointSet) -> Vec<bool> {
    let is_continuous = |column: &IntegerVec| {
        let sample = (0..CONTINUITY_SAMPLE_SIZE)
            .map(|k| column.get(k * points.len() / CONTINUITY_SAMPLE_SIZE));
        BTreeSet::from_iter(sample).len() >= MIN_DISTINCT_VALUES
    };
    points.columns().iter().map(is_continuous).collect()
}

impl<I: SimdOps> SearchSpace for ParallelPlanes<'_, I> {
    type Node = Node;

    fn create_strategies(&self) -> Vec<Strategy<Node>> {
        let has_memory_for_cones =
            || memory::has_space_for_orthants(self.instance, self.region_type.plane_count());
        let can_use_boxes = self.projection_bound.is_finite();
        if !self.instance.transform.is_high_dimensional()
            || can_use_boxes && !has_memory_for_cones()
        {
            return vec![self.create_box_strategy()];
        }
        let is_continuous = detect_continuous_features(self.instance.task.points);
        let has_few_points = self.instance.point_count() < MIN_POINTS_FOR_BOXES;
        if !can_use_boxes || has_few_points || !is_continuous.contains(&true) {
            vec![self.create_cone_strategy()]
        } else if is_continuous.contains(&false) {
            vec![self.create_cone_strategy(), self.create_box_strategy()]
        } else {
            vec![self.create_box_strategy(), self.create_cone_strategy()]
        }
    }

    fn expand(&self, open: OpenNode<Node>, context: &mut ThreadContext, children: &mut Children) {
        let first_child = children.len();
        match open.node {
            Node::Box(node) => self.simd.run_vectorized(
                #[inline(always)]
                || self.expand_box(node, context, children),
            ),
            Node::Polygon(node) => self.expand_polygon(node, context, children),
            Node::Orthant(orthant) => self.cones().expand_orthant(orthant, context, children),
            Node::Cone(node) => self.cones().expand(node, context, children),
        }
        for child in &mut children[first_child..] {
            child.bound = child.bound.max(open.bound);
        }
    }
}
