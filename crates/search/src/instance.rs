//! The presolved problem: single-colour points in whitened coordinates, with 64-bit weights.
//!
//! A region costs a constant plus the weights of its misclassified points. That is exact unless the
//! costs need more bits than a weight has. It is then a lower bound (see `rounding`), and each
//! candidate is evaluated again exactly. Under a budget, a weight packs two sums (see `lexicographic`).

use std::cmp::Reverse;

use crate::bits::{WeightMask, collect_bits};
use crate::lexicographic::LexicographicWeights;
use crate::parallel::{self, MIN_PARALLEL_ROWS};
use crate::point_costs::PointCosts;
use crate::rounding::{ESTIMATE_SCALE, Precision, WeightScale, round_costs};
use crate::solution::Solution;
use crate::whitening::WhiteningTransform;
use crate::{Boundary, Colour, Integer, IntegerPlane, IntegerVec, Shape, Task, evaluation, work};

/// The approximate maximum bit length of the total weight, with headroom for `ESTIMATE_SCALE`.
const TOTAL_WEIGHT_BITS: u64 = 58;
/// See [`Precision::long_bits`].
const LONG_WEIGHT_BITS: u32 = 20;
/// The expected error rate of undecided points, times `ESTIMATE_SCALE`. A node's typical region
/// misclassifies about half of them, and a good one slightly fewer.
const UNDECIDED_ERROR_RATE: u64 = 7;
/// See [`LexicographicWeights::estimate_cost`].
const PENALTY_SLOPE_RATIO: f64 = 2.0;
/// Shifted weights are rounded again once the cutoff has lost this many bits.
const MAX_LOST_BITS: u32 = 8;

/// A point's id is its index here. Points are sorted by descending weight.
pub(crate) struct Instance<'a> {
    pub task: Task<'a>,
    pub transform: &'a WhiteningTransform,
    /// The points' whitened coordinates, as one column for each axis.
    pub coordinates: Vec<IntegerVec>,
    pub weights: Vec<u64>,
    colours: Vec<Colour>,
    /// Under a budget and the strict boundary, the other point at each point's location. Otherwise empty.
    coincident_points: Vec<Option<u32>>,
    /// The weight of a hard constraint: the cutoff when the instance was built.
    pub big_m_weight: u64,
    /// The mean of the weights below `big_m_weight`.
    mean_weight: u64,
    encoding: WeightEncoding,
    /// `None` if the weights are exact.
    exact_costs: Option<ExactCosts>,
}

/// How a sum of weights maps to a cost.
enum WeightEncoding {
    Scalar(WeightScale),
    Lexicographic(LexicographicWeights),
}

struct ExactCosts {
    /// The cost of the incumbent for which the weights were rounded.
    incumbent_cost: Integer,
    /// Each point's term in the objective. A hard constraint costs more than all other points together.
    costs: IntegerVec,
}

/// Returns the significant bits of a truncated weight. Two planes need a population count for each
/// bit. Rounding errors cancel except on the few points where a region differs from the incumbent.
fn choose_significant_bits(shape: Shape, point_count: usize) -> u32 {
    match shape {
        Shape::Halfspace | Shape::Slice => u64::BITS,
        Shape::Wedge | Shape::Diwedge => point_count.max(64).ilog2() / 2 + 2,
    }
}

/// `order` maps each id to its index in `points`.
fn link_coincident_points(task: Task, points: &PointCosts, order: &[u32]) -> Vec<Option<u32>> {
    if task.budget.is_none() || task.boundary == Boundary::Lenient {
        return Vec::new();
    }
    let mut ids = vec![0; order.len()];
    (0..).zip(order).for_each(|(id, &index)| ids[index as usize] = id);
    let mut links = vec![None; order.len()];
    for [red, blue] in points.coincident_pairs().map(|pair| pair.map(|index| ids[index])) {
        links[red as usize] = Some(blue);
        links[blue as usize] = Some(red);
    }
    links
}

impl WeightEncoding {
    /// Returns the encoding and the weight of each of `points`.
    fn new(
        task: Task,
        transform: &WhiteningTransform,
        points: &PointCosts,
        incumbent: &Solution,
    ) -> (WeightEncoding, Vec<u64>) {
        let side = evaluation::make_side_predicate(task, transform, &incumbent.planes);
        let is_misclassified =
            |i: usize| side(points.locations[i] as usize) == points.colours[i].outlier_side();
        let bits = choose_significant_bits(task.shape, points.locations.len());
        if let Some(budget) = task.budget {
            let (encoding, weights) =
                LexicographicWeights::new(budget, points, &incumbent.cost, bits, is_misclassified);
            return (WeightEncoding::Lexicographic(encoding), weights);
        }
        let precision = Precision {
            total_bits: TOTAL_WEIGHT_BITS,
            long_bits: LONG_WEIGHT_BITS,
            significant_bits: bits,
        };
        let cutoff_cost = &incumbent.cost - &points.constant;
        let (weights, mut scale) =
            round_costs(&points.costs, &cutoff_cost, precision, is_misclassified);
        scale.offset += &points.constant;
        (WeightEncoding::Scalar(scale), weights)
    }

    fn cost_to_weight(&self, cost: &Integer) -> u64 {
        match self {
            WeightEncoding::Scalar(scale) => scale.cost_to_weight(cost),
            WeightEncoding::Lexicographic(weights) => weights.cost_to_weight(cost),
        }
    }

    fn is_exact(&self) -> bool {
        match self {
            WeightEncoding::Scalar(scale) => scale.is_exact,
            WeightEncoding::Lexicographic(weights) => weights.is_exact(),
        }
    }
}

impl ExactCosts {
    fn new(task: Task, points: &PointCosts, order: &[u32], incumbent: &Solution) -> ExactCosts {
        let big_m_cost = points.costs.iter().sum::<Integer>() + Integer::ONE;
        let costs = order.iter().map(|&index| {
            let cost = points.costs.get(index as usize);
            match task.budget.filter(|budget| budget.colour != points.colours[index as usize]) {
                Some(budget) => cost * budget.radix(),
                None if cost.is_zero() => big_m_cost.clone(),
                None => cost,
            }
        });
        ExactCosts { incumbent_cost: incumbent.cost.clone(), costs: costs.collect() }
    }
}

impl<'a> Instance<'a> {
    /// The instance is valid only for finding regions that cost less than `incumbent`.
    pub fn new(task: Task<'a>, transform: &'a WhiteningTransform, incumbent: &Solution) -> Self {
        let points = PointCosts::new(task);
        let (encoding, weights) = WeightEncoding::new(task, transform, &points, incumbent);
        let mut by_weight: Vec<_> = weights.into_iter().zip(0_u32..).collect();
        by_weight.sort_by_key(|&(weight, _)| Reverse(weight));
        let (weights, order): (Vec<u64>, Vec<u32>) = by_weight.into_iter().unzip();

        let build_column = |axis: usize| {
            let locations = order.iter().map(|&index| points.locations[index as usize] as usize);
            locations.map(|location| transform.coordinate(task.points, location, axis)).collect()
        };
        let chunk_len = if order.len() < MIN_PARALLEL_ROWS { transform.axis_count() } else { 1 };
        let big_m_weight = encoding.cost_to_weight(&incumbent.cost);
        let soft = &weights[weights.partition_point(|&weight| weight >= big_m_weight)..];
        Instance {
            task,
            transform,
            coordinates: parallel::map(transform.axis_count(), chunk_len, build_column).collect(),
            colours: order.iter().map(|&index| points.colours[index as usize]).collect(),
            coincident_points: link_coincident_points(task, &points, &order),
            big_m_weight,
            mean_weight: soft.iter().sum::<u64>().div_ceil(soft.len().max(1) as u64).max(1),
            exact_costs: (!encoding.is_exact())
                .then(|| ExactCosts::new(task, &points, &order, incumbent)),
            weights,
            encoding,
        }
    }

    /// The packed encoding of the weights, if the task has a budget.
    #[inline(always)]
    pub fn lexicographic(&self) -> Option<&LexicographicWeights> {
        match &self.encoding {
            WeightEncoding::Scalar(_) => None,
            WeightEncoding::Lexicographic(weights) => Some(weights),
        }
    }

    pub fn point_count(&self) -> usize {
        self.weights.len()
    }

    /// The point of the other colour at the location of point `id`, if one of the two must be misclassified.
    #[inline(always)]
    pub fn coincident_point(&self, id: usize) -> Option<usize> {
        self.coincident_points.get(id).copied().flatten().map(|other| other as usize)
    }

    pub fn colour(&self, id: usize) -> Colour {
        self.colours[id]
    }

    /// Returns the bit set of the red points.
    pub fn build_red_mask(&self) -> Vec<u64> {
        collect_bits(self.colours.iter().map(|&colour| colour == Colour::Red))
    }

    /// The positive weight that a point has in estimates, where a hard constraint has the mean weight.
    #[inline(always)]
    pub fn heuristic_weight(&self, weight: u64) -> u64 {
        match self.lexicographic() {
            Some(_) => LexicographicWeights::sum_colours(weight).max(1),
            None if weight * 2 >= self.big_m_weight => self.mean_weight,
            None => weight.max(1),
        }
    }

    /// Under a budget, `weight` with its colours combined by the default multiplier. Otherwise `weight`.
    #[inline(always)]
    pub fn lagrangian_weight(&self, weight: u64) -> u64 {
        self.lexicographic().map_or(weight, |w| w.default_multiplier().lagrangian_weight(weight))
    }

    /// Returns a node's estimate, from its `fixed_cost` and its `undecided` heuristic weight.
    #[inline(always)]
    pub fn estimate_cost(&self, fixed_cost: u64, undecided: u64) -> u64 {
        let expected = UNDECIDED_ERROR_RATE * undecided;
        match self.lexicographic() {
            Some(weights) => weights.estimate_cost(fixed_cost, expected, PENALTY_SLOPE_RATIO),
            None => ESTIMATE_SCALE * fixed_cost + expected,
        }
    }

    /// Returns the heuristic weight of the bit set whose words are `get_word(0)`, `get_word(1)`, …
    #[inline(always)]
    pub fn sum_heuristic_weights(
        &self,
        masks: &[WeightMask],
        get_word: impl Fn(usize) -> u64,
    ) -> u64 {
        let mut sum = 0;
        for mask in masks {
            let count = (get_word(mask.word) & mask.points).count_ones();
            sum += self.heuristic_weight(mask.weight) * u64::from(count);
        }
        sum
    }

    /// Returns the minimum bound that proves a cost of at least `cost`.
    pub fn compute_cutoff(&self, cost: &Integer) -> u64 {
        self.encoding.cost_to_weight(cost).min(self.big_m_weight)
    }

    /// Returns whether every weight below `big_m_weight` equals its cost.
    pub fn is_exact(&self) -> bool {
        self.exact_costs.is_none()
    }

    /// The points' exact costs, or `None` if the weights are exact.
    pub fn unrounded_costs(&self) -> Option<&IntegerVec> {
        self.exact_costs.as_ref().map(|exact| &exact.costs)
    }

    /// Returns whether the rounding or the slope estimate was made for a worse incumbent.
    pub fn is_stale(&self, incumbent_cost: &Integer) -> bool {
        self.exact_costs.as_ref().is_some_and(|exact| *incumbent_cost < exact.incumbent_cost)
            || self.lexicographic().is_some_and(|weights| {
                weights.has_slope_changed(self.big_m_weight, self.compute_cutoff(incumbent_cost))
            })
    }

    /// Returns whether this instance serves a new search as well as a rebuilt one would.
    pub fn is_reusable(&self, incumbent_cost: &Integer) -> bool {
        // Under a budget, estimates depend on the incumbent.
        !self.is_stale(incumbent_cost)
            && (self.lexicographic().is_none()
                || self.compute_cutoff(incumbent_cost) == self.big_m_weight)
    }

    /// Returns whether a rebuilt instance would keep at least `MAX_LOST_BITS` more bits of each weight.
    pub fn is_too_coarse(&self, incumbent_cost: &Integer) -> bool {
        let scale = match &self.encoding {
            WeightEncoding::Scalar(scale) => scale,
            WeightEncoding::Lexicographic(weights) => weights.high_scale(),
        };
        scale.shift > 0 && self.compute_cutoff(incumbent_cost) < self.big_m_weight >> MAX_LOST_BITS
    }

    /// Returns the lower bound on cost that `bound`, a sum of weights, proves.
    pub fn bound_to_cost(&self, bound: u64) -> Integer {
        match &self.encoding {
            WeightEncoding::Scalar(scale) => scale.weight_to_cost(bound),
            WeightEncoding::Lexicographic(weights) => weights.weight_to_cost(bound),
        }
    }

    /// Returns the exact cost of the whitened `planes`, which misclassify `weight`, or `None` if infeasible.
    pub fn compute_cost(&self, weight: u64, planes: &[IntegerPlane]) -> Option<Integer> {
        if self.is_exact() {
            return Some(self.bound_to_cost(weight));
        }
        self.task.evaluate_objective(&self.compute_outlier_costs(planes))
    }

    /// Returns the costs of the `[red, blue]` outliers of the whitened `planes`.
    pub fn compute_outlier_costs(&self, planes: &[IntegerPlane]) -> [Integer; 2] {
        evaluation::compute_outlier_costs(self.task, self.transform, planes)
    }

    /// Returns the work units of [`Instance::compute_cost`].
    pub fn estimate_cost_work(&self) -> u64 {
        work::estimate_candidate(if self.is_exact() { 0 } else { self.task.points.len() })
    }
}
