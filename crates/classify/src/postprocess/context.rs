//! The inputs and the time limit that all steps of postprocessing share.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use redblue_search::Task;

use super::floats::FloatPoints;
use crate::Integer;
use crate::solving::scaling::ScaledPoints;

/// How long postprocessing may continue after the run must stop.
const DEADLINE_EXTENSION: Duration = Duration::from_millis(150);

pub(super) struct PostprocessContext<'a> {
    pub task: Task<'a>,
    pub points: FloatPoints<'a>,
    /// See [`FloatPoints::compute_standardizing_scales`].
    pub scales: Vec<Integer>,
    pub required_features: &'a [usize],
    stop_detected_at: OnceLock<Instant>,
}

impl<'a> PostprocessContext<'a> {
    pub fn new(task: Task<'a>, points: &'a ScaledPoints, required_features: &'a [usize]) -> Self {
        let points = FloatPoints::new(points);
        let scales = points.compute_standardizing_scales();
        PostprocessContext {
            task,
            points,
            scales,
            required_features,
            stop_detected_at: OnceLock::new(),
        }
    }

    pub fn list_varying_features(&self) -> Vec<usize> {
        (0..self.scales.len()).filter(|&j| !self.scales[j].is_zero()).collect()
    }

    pub fn is_expired(&self) -> bool {
        self.task.control.should_stop()
            && self.stop_detected_at.get_or_init(Instant::now).elapsed() > DEADLINE_EXTENSION
    }
}
