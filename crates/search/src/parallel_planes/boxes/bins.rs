//! Assigns points to equal-width offset bins, conservatively for all normals of a box.
//!
//! A position, in bins, is rounded five times, so its error is below 2⁻¹⁵ unless it is clamped.
//! `BIN_ROUNDING_MARGIN` shifts it by more than that to the safe side.

use super::normal_box::NormalBox;
use crate::front::{Candidate, Front, Region};
use crate::parallel_planes::histogram::{
    BIN_COUNT, BinCosts, BinRange, HALFSPACE_UPPER_BINS, Histogram, PointWord,
};
use crate::parallel_planes::{ActiveSet, Interval, LOWER, ParallelPlanes, UPPER};
use crate::simd::SimdOps;
use crate::space::ThreadContext;
use crate::work;

const BIN_ROUNDING_MARGIN: f32 = 1.0 / 1024.0;
pub(super) const INNER_BIN_COUNT: f32 = (BIN_COUNT - 2) as f32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum NormalScope {
    /// Gives lower bounds.
    All,
    /// Gives estimates.
    Centre,
    /// Gives upper bounds in each colour, for planes at the bins' midpoints. The box must have only
    /// one normal.
    Single,
}

impl<I: SimdOps> ParallelPlanes<'_, I> {
    #[inline(always)]
    pub(super) fn compute_bin_costs(
        &self,
        active: &ActiveSet,
        normal_box: &NormalBox,
        normals: NormalScope,
        front: Option<&Front>,
    ) -> Option<BinCosts> {
        let (weights, region_type) = (&self.weights[..], self.region_type);
        let mut histogram = Histogram::new();
        let projector = normal_box.projector();
        let [lower, upper] = normal_box.offsets;
        let scales = [INNER_BIN_COUNT / lower.width(), INNER_BIN_COUNT / upper.width()];
        // A shift moves a point towards the inside of the slice, in bins.
        let (red_shift, blue_shift, radius_factor) = match normals {
            NormalScope::All => (-1.0 - BIN_ROUNDING_MARGIN, BIN_ROUNDING_MARGIN, 1.0),
            NormalScope::Centre => (-0.5, -0.5, 0.0),
            NormalScope::Single => (-0.5 + BIN_ROUNDING_MARGIN, -0.5 - BIN_ROUNDING_MARGIN, -1.0),
        };
        for word in 0..active.points.word_count() {
            let points = PointWord::new(active, weights, word);
            let projections = projector.project_word(&active.points, word);
            let (mut radii, mut shifts) = ([0.0; 64], [0.0; 64]);
            let mut bins = [HALFSPACE_UPPER_BINS; 2];
            for k in 0..64 {
                let radius = projections.radius[k] * radius_factor;
                (radii[k], shifts[k]) =
                    if points.is_red[k] == 1 { (-radius, red_shift) } else { (radius, blue_shift) };
                let position = (projections.centre[k] + radii[k] - lower.low) * scales[LOWER];
                bins[LOWER][k] = floor_to_bin(position + (1.0 + shifts[k]));
            }
            if region_type.plane_count() == 2 {
                for k in 0..64 {
                    let position = (projections.centre[k] - radii[k] - upper.low) * scales[UPPER];
                    bins[UPPER][k] = floor_to_bin(position + (1.0 - shifts[k]));
                }
            }
            histogram.add_points(&points, &bins[LOWER], &bins[UPPER]);
        }
        let lexicographic =
            self.instance.lexicographic().filter(|_| normals != NormalScope::Single);
        histogram.compute_costs(active, region_type, lexicographic, front)
    }

    /// The primal heuristic of a front search: tries the central normal at each bin's midpoint.
    /// A point within rounding error of a plane counts as misclassified.
    #[inline(never)]
    pub(super) fn try_central_normal(
        &self,
        active: &ActiveSet,
        normal_box: &NormalBox,
        context: &mut ThreadContext,
    ) {
        let plane_count = self.region_type.plane_count();
        context.work += work::estimate_box_pass(active.len(), plane_count) / 2;
        let centre = NormalBox { half_widths: Default::default(), ..*normal_box };
        let costs = self.simd.run_vectorized(
            #[inline(always)]
            || self.compute_bin_costs(active, &centre, NormalScope::Single, None),
        );
        let (Some(costs), Some(front)) = (&costs, context.front) else { return };
        costs.for_each_bin_pair(|bins, weight| {
            if !front.dominates(weight) {
                let offset = |plane: usize| compute_midpoint(centre.offsets[plane], bins[plane]);
                let upper = (plane_count == 2).then(|| offset(UPPER));
                let region = Region::Scaled { normal: centre.centre, lower: offset(LOWER), upper };
                context.front_candidates.push(Candidate { weight, region });
            }
        });
    }
}

/// The error is below 2⁻²⁰ bins, because the interval is at least one `f32` ulp wide.
fn compute_midpoint(Interval { low, high }: Interval, bin: usize) -> f64 {
    let width = (f64::from(high) - f64::from(low)) / f64::from(INNER_BIN_COUNT);
    f64::from(low) + width * (bin as f64 - 0.5)
}

#[inline(always)]
fn floor_to_bin(position: f32) -> u32 {
    let last = (BIN_COUNT - 1) as f32;
    let non_negative = if position > 0.0 { position } else { 0.0 };
    let clamped = if non_negative < last { non_negative } else { last };
    // Adding 2²³ leaves the integer in the low bits. Unlike `as`, this vectorises.
    (clamped.floor() + (1 << 23) as f32).to_bits() & 0xff
}

/// Returns the part of an offset interval that `bins` cover, rounded outwards.
#[inline(always)]
pub(super) fn narrow_offsets(Interval { low, high }: Interval, bins: &BinRange) -> Interval {
    let width = (f64::from(high) - f64::from(low)) / f64::from(INNER_BIN_COUNT);
    let edge = |bins: f64| (f64::from(low) + width * bins) as f32;
    let margin = f64::from(BIN_ROUNDING_MARGIN);
    Interval {
        low: edge(*bins.start() as f64 - 1.0 - margin).next_down().max(low),
        high: edge(*bins.end() as f64 + margin).next_up().min(high),
    }
}
