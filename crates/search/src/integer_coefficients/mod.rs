//! Halfspaces with integer coefficients: branch on the normal, and bound all thresholds at once.
//!
//! A node is a range for each coefficient and an interval of thresholds. One pass over its
//! undecided points assigns them to `bins`. Unlike those of `parallel_planes`, these boxes end at
//! single normals, so an exact `scan` resolves ties. Once the optimum is proved, a second search
//! finds the `simplest` normal that attains it.
//!
//! The whitening transform keeps the features' units here, up to one common factor.

mod bins;
#[cfg(test)]
mod contains_solution;
mod scan;
mod simplest;

use std::array::from_fn;

use crate::instance::Instance;
use crate::space::{OpenNode, SearchSpace, Strategy, ThreadContext};
use crate::{MAX_DIMENSION, work};
use bins::{RadiusSlack, ScaledPoint, ThresholdBins};
pub(super) use simplest::find_simplest;

/// The approximate number of threshold splits from the root to a leaf.
const THRESHOLD_SPLIT_DEPTH: u64 = 4;
/// Up to this many normals are faster to scan than to bound in finer bins.
const MAX_NORMALS_TO_SCAN: f64 = 32.0;

/// The `[min, max]` of each coefficient and of the threshold.
#[derive(Clone, Copy)]
struct Domain {
    coefficient_ranges: [[i32; 2]; MAX_DIMENSION],
    threshold_range: [f64; 2],
}

#[derive(Clone)]
pub(super) struct Node {
    domain: Domain,
    undecided_ids: Vec<u32>,
    fixed_cost: u64,
}

impl Node {
    fn simplest_normal(&self) -> [i32; MAX_DIMENSION] {
        self.domain.coefficient_ranges.map(|[low, high]| 0.clamp(low, high))
    }
}

pub(super) struct IntegerCoefficients<'a> {
    instance: &'a Instance<'a>,
    max_coefficient: i32,
    points: Vec<ScaledPoint>,
    slack: RadiusSlack,
}

impl<'a> IntegerCoefficients<'a> {
    pub fn new(instance: &'a Instance, max_coefficient: u32) -> IntegerCoefficients<'a> {
        IntegerCoefficients {
            instance,
            max_coefficient: max_coefficient as i32,
            points: bins::scale_points(instance),
            slack: RadiusSlack::new(instance, max_coefficient),
        }
    }

    fn create_root(&self) -> OpenNode<Node> {
        let max = self.max_coefficient;
        let coefficient_ranges = from_fn(|axis| match self.instance.transform {
            transform if axis >= transform.dimension() => [0, 0],
            transform if transform.has_sign_constraint(axis) => [0, max],
            _ => [-max, max],
        });
        let l1_norm = |point: &ScaledPoint| point.coordinates.iter().map(|x| x.abs()).sum::<f64>();
        let max_threshold =
            2.0 * f64::from(max) * self.points.iter().map(l1_norm).fold(1.0, f64::max);
        let node = Node {
            domain: Domain { coefficient_ranges, threshold_range: [-max_threshold, max_threshold] },
            undecided_ids: (0..self.points.len() as u32).collect(),
            fixed_cost: 0,
        };
        let expansion_work = work::estimate_integer_step(self.points.len());
        OpenNode { bound: 0, estimate: 0, expansion_work, node }
    }

    /// Bisects a range or the thresholds, whichever adds more uncertainty. Returns `None` for one
    /// normal.
    fn choose_split(&self, node: &Node) -> Option<[Domain; 2]> {
        let Domain { coefficient_ranges, threshold_range } = node.domain;
        let free_axes = (0..MAX_DIMENSION)
            .filter(|&axis| coefficient_ranges[axis][0] < coefficient_ranges[axis][1]);
        let magnitudes = bins::estimate_coordinate_magnitudes(&self.points, &node.undecided_ids);
        let uncertainty = |axis: usize| {
            f64::from(coefficient_ranges[axis][1] - coefficient_ranges[axis][0]) * magnitudes[axis]
        };
        let axis = free_axes.max_by(|&a, &b| uncertainty(a).total_cmp(&uncertainty(b)))?;
        let normal_count: f64 =
            coefficient_ranges.iter().map(|[low, high]| f64::from(high - low + 1)).product();
        let rounding_errors = (0..MAX_DIMENSION).map(|axis| {
            self.slack.compute_half_width_padding(coefficient_ranges[axis]) * magnitudes[axis]
        });
        let midpoint = ThresholdBins::new(threshold_range)
            .find_split_threshold(uncertainty(axis) + rounding_errors.sum::<f64>());
        let [mut lower, mut upper] = [node.domain; 2];
        if let Some(midpoint) = midpoint.filter(|_| normal_count > MAX_NORMALS_TO_SCAN) {
            (lower.threshold_range[1], upper.threshold_range[0]) = (midpoint, midpoint);
        } else {
            lower.coefficient_ranges[axis][1] =
                (coefficient_ranges[axis][0] + coefficient_ranges[axis][1]).div_euclid(2);
            upper.coefficient_ranges[axis][0] = lower.coefficient_ranges[axis][1] + 1;
        }
        Some([lower, upper])
    }
}

impl SearchSpace for IntegerCoefficients<'_> {
    type Node = Node;

    fn create_strategies(&self) -> Vec<Strategy<Node>> {
        let depth_per_axis = (2 * self.max_coefficient).ilog2() as u64 + 1;
        let depth =
            THRESHOLD_SPLIT_DEPTH + depth_per_axis * self.instance.transform.dimension() as u64;
        vec![Strategy { roots: vec![self.create_root()], depth }]
    }

    fn expand(
        &self,
        open: OpenNode<Node>,
        context: &mut ThreadContext,
        children: &mut Vec<OpenNode<Node>>,
    ) {
        let node = &open.node;
        let Some(halves) = self.choose_split(node).filter(|_| !node.undecided_ids.is_empty())
        else {
            // The node has a single normal, or all of its regions have the same outliers.
            return scan::solve_leaf(self.instance, node, context);
        };
        context.work += work::estimate_integer_step(node.undecided_ids.len());
        let bounded_children =
            halves.into_iter().filter_map(|half| self.bound_child(node, half, context));
        children.extend(
            bounded_children.map(|child| OpenNode { bound: child.bound.max(open.bound), ..child }),
        );
    }
}
