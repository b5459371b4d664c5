//! Whether a node contains the debug solution.

use super::{IntegerCoefficients, Node, bins};
use crate::debug_solution::ContainsSolution;
use crate::{Boundary, IntegerPlane};

impl ContainsSolution for IntegerCoefficients<'_> {
    fn contains_solution(&self, Node { domain, .. }: &Node, planes: &[IntegerPlane]) -> bool {
        // A strict debug solution is doubled, so that it can be shifted off the points.
        let shift = i64::from(self.instance.task.boundary == Boundary::Strict);
        let normal = planes[0].normal.iter().map(|entry| entry.to_i64().unwrap() >> shift);
        let threshold =
            -planes[0].offset.to_f64_scaled(bins::compute_scale_exponent(self.instance) - shift);
        (domain.threshold_range[0]..=domain.threshold_range[1]).contains(&threshold)
            && normal
                .zip(domain.coefficient_ranges)
                .all(|(x, [low, high])| (low.into()..=high.into()).contains(&x))
    }
}
