//! Lower bounds for a box of integer normals, one for each bin of thresholds.
//!
//! A point's projection is within Σ half-width · |coordinate| of that on
//! the central normal. Both are sums of half-integers, so they are exact up to
//! `MAX_EXACT_PROJECTION_BITS`. Beyond that, let u = 2⁻⁵³, and s be the sum of |coordinate|
//! · max |coefficient|. A term is rounded at most 11 times: the coordinate twice, the half-width,
//! the product and seven sums. |centre| + half-width = max |coefficient|, so an endpoint errs by
//! less than 12us. `RELATIVE_SLACK` adds 32us, and `ABSOLUTE_SLACK` covers underflow.
//!
//! Bin edges are multiples of a power of two, so a projection's bin is exact. That prunes ties,
//! which the `f32` bins of `parallel_planes::boxes` cannot.

use std::array::from_fn;

use super::{Domain, IntegerCoefficients, Node};
use crate::instance::Instance;
use crate::space::{OpenNode, ThreadContext};
use crate::{Boundary, Colour, Integer, MAX_DIMENSION, work};

const MAX_BIN_COUNT: usize = 64;
/// A projection of this many bits is exact, with headroom for halves and quarters.
const MAX_EXACT_PROJECTION_BITS: u64 = 48;
const RELATIVE_SLACK: f64 = 1.0 / (1_u64 << 48) as f64;
/// Coordinates are scaled down to this many bits, and no bin is narrower than `ABSOLUTE_SLACK`. So
/// a projection divided by a width neither overflows nor underflows.
const MAX_COORDINATE_BITS: u64 = 400;
const ABSOLUTE_SLACK: f64 = f64::from_bits((1023 - MAX_COORDINATE_BITS) << 52);
/// The minimum ratio of a bin's width to its thresholds, which keeps all edges exact.
const MIN_RELATIVE_BIN_WIDTH: f64 = 1.0 / (1_u64 << 40) as f64;
const MAGNITUDE_SAMPLE_SIZE: usize = 16;

pub(super) struct ScaledPoint {
    pub coordinates: [f64; MAX_DIMENSION],
    /// For the blue point of a coincident pair, the smaller Lagrangian weight. Otherwise zero.
    coincident_weight: u64,
}

/// What is added to the radius of a projection.
#[derive(Clone, Copy)]
pub(super) struct RadiusSlack {
    relative: f64,
    /// Positive under the lenient boundary, where a point on the threshold is correctly classified.
    absolute: f64,
}

impl RadiusSlack {
    pub fn new(instance: &Instance, max_coefficient: u32) -> RadiusSlack {
        let bits = count_coordinate_bits(instance)
            + Integer::from(max_coefficient * MAX_DIMENSION as u32).bits();
        match (bits <= MAX_EXACT_PROJECTION_BITS, instance.task.boundary) {
            (true, Boundary::Strict) => RadiusSlack { relative: 0.0, absolute: 0.0 },
            (true, Boundary::Lenient) => RadiusSlack { relative: 0.0, absolute: 0.25 },
            (false, _) => RadiusSlack { relative: RELATIVE_SLACK, absolute: ABSOLUTE_SLACK },
        }
    }

    /// Returns the amount to add to the half-width of a coefficient's range.
    pub fn compute_half_width_padding(self, [low, high]: [i32; 2]) -> f64 {
        self.relative * f64::from(high.max(-low))
    }
}

fn count_coordinate_bits(instance: &Instance) -> u64 {
    let extremes = instance.coordinates.iter().flat_map(|column| column.min_max());
    extremes.map(|value| value.bits()).max().unwrap_or(0)
}

/// Returns the exponent of the power of two that scales coordinates and thresholds.
pub(super) fn compute_scale_exponent(instance: &Instance) -> i64 {
    -(count_coordinate_bits(instance).saturating_sub(MAX_COORDINATE_BITS) as i64)
}

pub(super) fn scale_points(instance: &Instance) -> Vec<ScaledPoint> {
    let exponent = compute_scale_exponent(instance);
    let weight = |id: usize| instance.lagrangian_weight(instance.weights[id]);
    let scale_point = |id: usize| {
        let coordinates = from_fn(|axis| {
            instance
                .coordinates
                .get(axis)
                .map_or(0.0, |column| column.get(id).to_f64_scaled(exponent))
        });
        let coincident_red_id =
            instance.coincident_point(id).filter(|_| instance.colour(id) == Colour::Blue);
        let coincident_weight = coincident_red_id
            .map_or(0, |coincident_red_id| weight(id).min(weight(coincident_red_id)));
        ScaledPoint { coordinates, coincident_weight }
    };
    (0..instance.point_count()).map(scale_point).collect()
}

/// Returns the mean `|coordinate|` on each axis, over a sample of `ids`.
pub(super) fn estimate_coordinate_magnitudes(
    points: &[ScaledPoint],
    ids: &[u32],
) -> [f64; MAX_DIMENSION] {
    let sample = ids.iter().step_by(ids.len() / MAGNITUDE_SAMPLE_SIZE + 1);
    let count = sample.len().max(1) as f64;
    sample.fold([0.0; MAX_DIMENSION], |sums, &id| {
        from_fn(|axis| sums[axis] + points[id as usize].coordinates[axis].abs() / count)
    })
}

/// Closed intervals of equal width that cover a node's thresholds.
#[derive(Clone, Copy)]
pub(super) struct ThresholdBins {
    /// A power of two.
    width: f64,
    /// The first edge, in units of `width`.
    first_edge_in_widths: f64,
    count: usize,
}

impl ThresholdBins {
    pub fn new([low, high]: [f64; 2]) -> ThresholdBins {
        let min_width = ((high - low) / (MAX_BIN_COUNT - 2) as f64)
            .max(MIN_RELATIVE_BIN_WIDTH * high.max(-low))
            .max(ABSOLUTE_SLACK);
        let width = 2.0 * f64::from_bits(min_width.to_bits() >> 52 << 52);
        let first_edge_in_widths = (low / width).floor();
        ThresholdBins {
            width,
            first_edge_in_widths,
            count: (((high / width).ceil() - first_edge_in_widths) as usize)
                .clamp(1, MAX_BIN_COUNT),
        }
    }

    fn edge(self, bin: usize) -> f64 {
        (self.first_edge_in_widths + bin as f64) * self.width
    }

    /// Returns the middle edge, if bins are wider than `uncertainty` and a split would narrow them.
    pub fn find_split_threshold(self, uncertainty: f64) -> Option<f64> {
        // Exact projections are integers, so bins narrower than 1 would separate no more of them.
        let is_coarse = self.width > uncertainty.max(1.0) && self.count > MAX_BIN_COUNT / 4;
        is_coarse.then(|| self.edge(self.count / 2))
    }

    /// Returns the number of bins entirely below `centre ± radius`, and the first bin entirely
    /// above it.
    #[inline(always)]
    fn compute_bin_range(self, centre: f64, radius: f64) -> [u8; 2] {
        let inverse_width = self.width.recip();
        let count = self.count as f64;
        // Without SSE4.1, casts are much faster than `floor` and `ceil`. These values fit an `i64`.
        let to_position = |end: f64| {
            (end * inverse_width)
                .max(self.first_edge_in_widths)
                .min(self.first_edge_in_widths + count)
        };
        let [low, high] = [to_position(centre - radius), to_position(centre + radius)];
        let [floor, ceiling] = [low as i64, high as i64];
        let floor = floor - i64::from(floor as f64 > low);
        let ceiling = ceiling + i64::from((ceiling as f64) < high);
        [floor, ceiling].map(|end| (end - self.first_edge_in_widths as i64) as u8)
    }
}

#[inline(always)]
fn dot(a: [f64; MAX_DIMENSION], b: [f64; MAX_DIMENSION]) -> f64 {
    (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) + (a[3] * b[3] + a[4] * b[4] + a[5] * b[5])
}

impl IntegerCoefficients<'_> {
    /// Bounds a part of `parent` and narrows its thresholds. Returns `None` if it is
    /// pruned.
    pub(super) fn bound_child(
        &self,
        parent: &Node,
        Domain { coefficient_ranges, threshold_range }: Domain,
        context: &ThreadContext,
    ) -> Option<OpenNode<Node>> {
        let bins = ThresholdBins::new(threshold_range);
        let centre = coefficient_ranges.map(|[low, high]| f64::from(low + high) / 2.0);
        let half_widths = coefficient_ranges.map(|[low, high]| {
            f64::from(high - low) / 2.0 + self.slack.compute_half_width_padding([low, high])
        });
        let point_bin_ranges = self.compute_point_bin_ranges(parent, bins, centre, half_widths);
        let bounds = self.compute_bin_bounds(parent, &point_bin_ranges);
        let is_unpruned = |&bin: &usize| context.improves_incumbent(bounds[bin]);
        let (first, last) =
            ((0..bins.count).find(is_unpruned)?, (0..bins.count).rfind(is_unpruned)?);
        let bound = (first..=last).filter(is_unpruned).map(|bin| bounds[bin]).min()?;

        let mut undecided_ids = Vec::with_capacity(parent.undecided_ids.len());
        let mut fixed_cost = parent.fixed_cost;
        for (&id, &[start, end]) in parent.undecided_ids.iter().zip(&point_bin_ranges) {
            let (is_inside, is_outside) = (last < usize::from(start), usize::from(end) <= first);
            if !is_inside && !is_outside {
                undecided_ids.push(id);
            } else if is_inside == (self.instance.colour(id as usize) == Colour::Red) {
                fixed_cost += self.instance.weights[id as usize];
            }
        }
        let mut estimate = self.instance.estimate_cost(bound, 0);
        if context.is_beam_search {
            let centre_bins =
                self.compute_point_bin_ranges(parent, bins, centre, [0.0; MAX_DIMENSION]);
            let costs = &self.compute_bin_bounds(parent, &centre_bins)[first..=last];
            let estimates = costs.iter().map(|&cost| self.instance.estimate_cost(cost, 0));
            estimate = estimate.midpoint(estimates.min()?);
        }
        // A bin may extend beyond `threshold_range`, where the removed points are not decided.
        let threshold_range =
            [bins.edge(first).max(threshold_range[0]), bins.edge(last + 1).min(threshold_range[1])];
        let expansion_work = work::estimate_integer_step(undecided_ids.len());
        let node = Node {
            domain: Domain { coefficient_ranges, threshold_range },
            undecided_ids,
            fixed_cost,
        };
        Some(OpenNode { bound, estimate, expansion_work, node })
    }

    /// [`ThresholdBins::compute_bin_range`] for each undecided point.
    fn compute_point_bin_ranges(
        &self,
        node: &Node,
        bins: ThresholdBins,
        centre: [f64; MAX_DIMENSION],
        half_widths: [f64; MAX_DIMENSION],
    ) -> Vec<[u8; 2]> {
        let locate = |&id: &u32| {
            let point = self.points[id as usize].coordinates;
            let radius = dot(half_widths, point.map(f64::abs)) + self.slack.absolute;
            bins.compute_bin_range(dot(centre, point), radius)
        };
        node.undecided_ids.iter().map(locate).collect()
    }

    /// Returns a lower bound for each bin, as the prefix sums of a difference array.
    fn compute_bin_bounds(
        &self,
        node: &Node,
        point_bin_ranges: &[[u8; 2]],
    ) -> [u64; MAX_BIN_COUNT] {
        let mut cost_deltas = [0_i64; MAX_BIN_COUNT + 1];
        let mut coincident_deltas = [0_i64; MAX_BIN_COUNT + 1];
        let mut sum = node.fixed_cost as i64;
        for (&id, &[start, end]) in node.undecided_ids.iter().zip(point_bin_ranges) {
            let id = id as usize;
            let (start, end) = (usize::from(start), usize::from(end));
            let weight = self.instance.weights[id] as i64;
            let is_red = self.instance.colour(id) == Colour::Red;
            sum += if is_red { weight } else { 0 };
            cost_deltas[if is_red { start } else { end }] += if is_red { -weight } else { weight };
            if let weight @ 1.. = self.points[id].coincident_weight as i64 {
                coincident_deltas[start] += weight;
                coincident_deltas[end] -= weight;
            }
        }
        let mut coincident_sum = 0;
        from_fn(|bin| {
            sum += cost_deltas[bin];
            coincident_sum += coincident_deltas[bin];
            match self.instance.lexicographic() {
                Some(weights) if coincident_sum > 0 && weights.is_within_budget(sum as u64) => {
                    let multiplier = weights.default_multiplier();
                    weights.compute_lagrangian_bound(multiplier, sum as u64, coincident_sum as u64)
                }
                _ => sum as u64,
            }
        })
    }
}
