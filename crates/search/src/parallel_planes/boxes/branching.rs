//! Chooses how to split a box, from a sample of its active set. It affects only speed.

use super::bins::INNER_BIN_COUNT;
use super::normal_box::{NORMAL_DENOMINATOR, NormalBox};
use super::stall::OrderSwapCounts;
use crate::MAX_DIMENSION;
use crate::parallel_planes::projector::{Interval, PerAxis, ProjectionIntervals};
use crate::parallel_planes::{ActiveSet, LOWER, UPPER};

const SAMPLE_SIZE: usize = 24;
/// A range of normals is bisected only if its half-width exceeds this.
const MIN_HALF_WIDTH: f32 = 4.0 / NORMAL_DENOMINATOR;
// Conversion is exact only if a child's entries are multiples of `1 / NORMAL_DENOMINATOR`.
const _: () = assert!(MIN_HALF_WIDTH * NORMAL_DENOMINATOR >= 2.0);
/// The same limit for an offset interval, relative to its distance from zero.
const MIN_RELATIVE_OFFSET_WIDTH: f32 = 4.0 * MIN_HALF_WIDTH;
/// An offset interval beyond this multiple of `max_abs_projection` is split at
/// `OFFSET_TRIM_TARGET_RATIO`.
const OFFSET_TRIM_TRIGGER_RATIO: f32 = 16.0;
const OFFSET_TRIM_TARGET_RATIO: f32 = 2.0;
/// Offsets are split if the loss from bin width exceeds this fraction of the loss from the normals.
const MAX_BIN_LOSS_RATIO: f32 = 0.35;

/// A *loss* estimates how many sampled points one cause leaves undecided at a typical bin.
pub(super) struct BranchingSample {
    axis_count: usize,
    columns: [[f32; SAMPLE_SIZE]; MAX_DIMENSION],
    centre_projections: [f32; SAMPLE_SIZE],
    /// The maximum `|projection|`, and at least 1.
    max_abs_projection: f32,
    planes: [UndecidedSampleStatistics; 2],
}

/// Describes the sampled points whose projections overlap one plane's offset interval.
#[derive(Clone, Copy, Default)]
struct UndecidedSampleStatistics {
    is_undecided: [bool; SAMPLE_SIZE],
    undecided_count: f32,
    /// The sum of their central projections, clamped to the interval.
    clamped_projection_sum: f32,
    /// The loss from the width of each entry of the normal.
    loss_by_axis: PerAxis,
}

impl UndecidedSampleStatistics {
    #[inline(always)]
    fn new(
        normal_box: &NormalBox,
        Interval { low, high }: Interval,
        columns: &[[f32; SAMPLE_SIZE]],
        ProjectionIntervals { centre, radius }: &ProjectionIntervals<SAMPLE_SIZE>,
    ) -> UndecidedSampleStatistics {
        let mut stats = UndecidedSampleStatistics::default();
        let mut undecided_indicators = [0.0; SAMPLE_SIZE];
        let mut clamped_projections = [0.0; SAMPLE_SIZE];
        let mut inverse_radii = [0.0; SAMPLE_SIZE];
        for k in 0..SAMPLE_SIZE {
            stats.is_undecided[k] =
                (centre[k] + radius[k] >= low) & (centre[k] - radius[k] <= high);
            undecided_indicators[k] = f32::from(u8::from(stats.is_undecided[k]));
            clamped_projections[k] = undecided_indicators[k] * centre[k].max(low).min(high);
            inverse_radii[k] = undecided_indicators[k] / radius[k].max((high - low) / 2.0);
        }
        stats.undecided_count = sum_lanes(&undecided_indicators);
        stats.clamped_projection_sum = sum_lanes(&clamped_projections);
        for ((loss, width), column) in
            stats.loss_by_axis.iter_mut().zip(normal_box.half_widths).zip(columns)
        {
            let mut ratios = [0.0; SAMPLE_SIZE];
            for k in 0..SAMPLE_SIZE {
                ratios[k] = inverse_radii[k] * column[k].abs();
            }
            *loss = width * sum_lanes(&ratios);
        }
        stats
    }
}

/// Sums in a fixed order that vectorises.
#[inline(always)]
fn sum_lanes(values: &[f32; SAMPLE_SIZE]) -> f32 {
    let mut sums = [0.0; 8];
    for chunk in values.as_chunks::<8>().0 {
        for k in 0..8 {
            sums[k] += chunk[k];
        }
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

impl BranchingSample {
    #[inline(always)]
    pub fn new(normal_box: &NormalBox, active: &ActiveSet, plane_count: usize) -> BranchingSample {
        let axis_count = active.points.width();
        let mut indices = [0; SAMPLE_SIZE];
        for (k, index) in indices.iter_mut().enumerate() {
            *index = (2 * k + 1) * active.len() / (2 * SAMPLE_SIZE);
        }
        let columns: [_; MAX_DIMENSION] = active.points.gather(&indices);
        let projections = normal_box.projector().project(axis_count, |axis| &columns[axis]);
        let mut abs_projections = [0.0; SAMPLE_SIZE];
        for (k, abs_projection) in abs_projections.iter_mut().enumerate() {
            *abs_projection = projections.centre[k].abs() + projections.radius[k];
        }
        // Positive floats compare as their bits do.
        let max_abs_projection_bits = abs_projections
            .iter()
            .fold(1_f32.to_bits(), |max, max_abs_projection| max.max(max_abs_projection.to_bits()));
        let max_abs_projection = f32::from_bits(max_abs_projection_bits);
        let mut planes = [UndecidedSampleStatistics::default(); 2];
        for (stats, offsets) in planes.iter_mut().zip(normal_box.offsets).take(plane_count) {
            *stats = UndecidedSampleStatistics::new(
                normal_box,
                offsets,
                &columns[..axis_count],
                &projections,
            );
        }
        BranchingSample {
            axis_count,
            columns,
            centre_projections: projections.centre,
            max_abs_projection,
            planes,
        }
    }

    /// Returns the plane with more undecided points.
    #[inline(always)]
    fn choose_most_undecided_plane(&self) -> usize {
        if self.planes[UPPER].undecided_count > self.planes[LOWER].undecided_count {
            UPPER
        } else {
            LOWER
        }
    }

    /// Splits the normals or offsets with the greatest loss. Returns `None` if they are too narrow.
    #[inline(always)]
    pub fn split_box(&self, normal_box: &NormalBox, plane_count: usize) -> Option<[NormalBox; 2]> {
        // A few distant points widen the root's intervals, which bisection would trim slowly.
        for (plane, Interval { low, high }) in
            normal_box.offsets.into_iter().enumerate().take(plane_count)
        {
            if low < -OFFSET_TRIM_TRIGGER_RATIO * self.max_abs_projection
                && high > -self.max_abs_projection
            {
                return Some(
                    normal_box
                        .split_offsets(plane, -OFFSET_TRIM_TARGET_RATIO * self.max_abs_projection),
                );
            }
            if high > OFFSET_TRIM_TRIGGER_RATIO * self.max_abs_projection
                && low < self.max_abs_projection
            {
                return Some(
                    normal_box
                        .split_offsets(plane, OFFSET_TRIM_TARGET_RATIO * self.max_abs_projection),
                );
            }
        }
        let mut loss_by_axis = self.planes[LOWER].loss_by_axis;
        for (loss, upper_loss) in loss_by_axis.iter_mut().zip(self.planes[UPPER].loss_by_axis) {
            *loss += upper_loss;
        }
        let normal_loss = loss_by_axis.iter().sum::<f32>();
        let plane = self.choose_most_undecided_plane();
        let Interval { low, high } = normal_box.offsets[plane];
        let stats = &self.planes[plane];
        let can_split_offsets = high - low > MIN_RELATIVE_OFFSET_WIDTH * (1.0 + low.abs());
        if can_split_offsets
            && stats.undecided_count / INNER_BIN_COUNT > MAX_BIN_LOSS_RATIO * normal_loss
        {
            let bin_width = (high - low) / INNER_BIN_COUNT;
            let offset = (stats.clamped_projection_sum / stats.undecided_count)
                .max(low + bin_width)
                .min(high - bin_width);
            return Some(normal_box.split_offsets(plane, offset));
        }
        let free_axes =
            (0..self.axis_count).filter(|&axis| normal_box.half_widths[axis] > MIN_HALF_WIDTH);
        let axis = free_axes.max_by(|&a, &b| loss_by_axis[a].total_cmp(&loss_by_axis[b]))?;
        (loss_by_axis[axis] * (self.axis_count + 1) as f32 >= normal_loss)
            .then(|| normal_box.bisect_normal(axis))
    }

    /// Counts the swaps among the undecided points of `choose_most_undecided_plane()`.
    #[inline(always)]
    pub fn count_order_swaps(&self, normal_box: &NormalBox) -> OrderSwapCounts {
        let stats = &self.planes[self.choose_most_undecided_plane()];
        let mut swap_count = 0;
        for (column, width) in
            self.columns.iter().zip(normal_box.half_widths).filter(|&(_, width)| width > 0.0)
        {
            // Decided points get NaN, which fails every comparison.
            let (mut left, mut right) = ([f32::NAN; SAMPLE_SIZE], [f32::NAN; SAMPLE_SIZE]);
            for k in 0..SAMPLE_SIZE {
                let centre =
                    if stats.is_undecided[k] { self.centre_projections[k] } else { f32::NAN };
                left[k] = centre - width * column[k];
                right[k] = centre + width * column[k];
            }
            let mut counts = [0; SAMPLE_SIZE];
            for (&other_left, &other_right) in left.iter().zip(&right) {
                for k in 0..SAMPLE_SIZE {
                    counts[k] += u32::from((other_left < left[k]) & (other_right > right[k]));
                }
            }
            swap_count += counts.iter().sum::<u32>();
        }
        OrderSwapCounts {
            observed: swap_count as f32,
            expected: stats.loss_by_axis.iter().sum::<f32>()
                * (stats.undecided_count - 1.0).max(0.0)
                / 2.0,
        }
    }
}
