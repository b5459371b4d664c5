//! The gaps between layers of points that parallel planes must separate.
//!
//! Few points constrain a plane, so this is an active-set method: a problem is solved on the active
//! points, and one pass over all points then confirms the result or activates more.

use rayon::prelude::*;
use redblue_search::IntegerPlane;

use super::context::PostprocessContext;
use super::floats::{FloatPlane, MIN_PARALLEL_POINTS};
use crate::{Integer, Sign};

/// A pass activates the nearest point of each chunk. The points are in lexicographic order, so the
/// chunks cover different parts of the plane, and few passes are needed.
const ACTIVATION_CHUNK_COUNT: usize = 16;

/// The gap between each layer and the next: one for a plane, two for a slice.
pub(super) struct LayerGaps<'a> {
    pub context: &'a PostprocessContext<'a>,
    /// The layers below and above each gap.
    layers: Vec<[Layer<'a>; 2]>,
}

struct Layer<'a> {
    points: &'a [usize],
    /// Never empty.
    active_points: Vec<usize>,
}

/// A gap measured along one normal.
pub(super) struct LayerGap {
    /// The highest point below and the lowest point above.
    pub endpoints: [usize; 2],
    /// The level of `endpoints[0]`.
    pub low: Integer,
    /// Not positive if the layers overlap.
    pub width: Integer,
    /// The base-2 logarithm of the width in standardised units, or −∞ if the layers overlap.
    pub log_width: f64,
}

impl<'a> LayerGaps<'a> {
    /// Returns `None` if a layer is empty. An `initial_normal` near the optimum saves passes.
    pub fn new(
        context: &'a PostprocessContext,
        layers: &[&'a [usize]],
        initial_normal: &[Integer],
    ) -> Option<Self> {
        let layer =
            |points: &'a [usize]| Some(Layer { points, active_points: vec![*points.first()?] });
        let layers = layers.array_windows().map(|&[a, b]| Some([layer(a)?, layer(b)?]));
        let mut gaps = LayerGaps { context, layers: layers.collect::<Option<_>>()? };
        gaps.activate_nearest_points(initial_normal);
        Some(gaps)
    }

    /// The active points below and above each gap.
    pub fn active_points(&self) -> impl Iterator<Item = [&[usize]; 2]> {
        self.layers.iter().map(|pair| pair.each_ref().map(|layer| layer.active_points.as_slice()))
    }

    /// Returns the gaps between the active points. They hold for all points once
    /// `activate_nearest_points` adds none.
    pub fn measure_along(&self, normal: &[Integer]) -> Vec<LayerGap> {
        let [down, up] = self.build_outward_planes(normal);
        let gap = |[below, above]: [&[usize]; 2]| {
            let ((depth, highest), (high, lowest)) =
                (down.find_min_value(below)?, up.find_min_value(above)?);
            let width = high + &depth;
            let is_open = width.sign() == Sign::Positive;
            let log_width =
                if is_open { up.compute_log_distance(&width) } else { f64::NEG_INFINITY };
            Some(LayerGap { endpoints: [highest, lowest], low: -depth, width, log_width })
        };
        self.active_points().filter_map(gap).collect()
    }

    /// Activates points that narrow a gap along `normal`.
    pub fn activate_nearest_points(&mut self, normal: &[Integer]) {
        let [down, up] = self.build_outward_planes(normal);
        for [below, above] in &mut self.layers {
            below.activate_nearest_points(&down);
            above.activate_nearest_points(&up);
        }
    }

    /// Returns planes whose values increase away from a gap, below it and above it.
    fn build_outward_planes(&self, normal: &[Integer]) -> [FloatPlane<'a>; 2] {
        let up = IntegerPlane { normal: normal.to_vec(), offset: Integer::ZERO };
        [-&up, up].map(|plane| FloatPlane::new(&self.context.points, plane))
    }
}

impl Layer<'_> {
    fn activate_nearest_points(&mut self, outward: &FloatPlane) {
        let Some((min, _)) = outward.find_min_value(&self.active_points) else { return };
        let len = self.points.len().div_ceil(ACTIVATION_CHUNK_COUNT).max(ACTIVATION_CHUNK_COUNT);
        let chunks = self.points.par_chunks(len).with_min_len(MIN_PARALLEL_POINTS.div_ceil(len));
        let find_nearer = |chunk| outward.find_min_value(chunk).filter(|(value, _)| *value < min);
        self.active_points.par_extend(chunks.filter_map(find_nearer).map(|(_, point)| point));
    }
}
