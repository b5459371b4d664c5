//! Postprocesses the two planes of a wedge by alternating optimisation.
//!
//! Each outside point is assigned to the plane that it lies farther behind, and each plane then
//! maximises its margin. That never reduces the smaller margin, so a few rounds suffice.

use redblue_search::IntegerPlane;

use super::context::PostprocessContext;
use super::floats::FloatPlane;
use super::gaps::LayerGaps;
use super::max_margin::{MaxMargin, maximize_margin, minimize_feature_count};
use super::rounding::round_planes;
use crate::{Hyperplane, Integer, Sign};

const CENTRING_ROUNDS: usize = 2;

struct WedgeOptimizer<'a> {
    context: &'a PostprocessContext<'a>,
    outside: &'a [usize],
    inside: &'a [usize],
    planes: [FloatPlane<'a>; 2],
    /// The features that each plane may still use.
    features: [Vec<usize>; 2],
}

pub(super) fn simplify_planes(
    context: &PostprocessContext,
    planes: [&FloatPlane; 2],
    outside: &[usize],
    inside: &[usize],
) -> Option<Vec<Hyperplane>> {
    let features = planes.map(|_| context.list_varying_features());
    let mut optimizer =
        WedgeOptimizer { context, outside, inside, planes: planes.map(Clone::clone), features };
    for _ in 0..CENTRING_ROUNDS {
        optimizer.centre_planes()?;
    }
    while optimizer.minimize_feature_count(0)? | optimizer.minimize_feature_count(1)? {
        optimizer.centre_planes()?;
    }
    let assigned = optimizer.assign_points();
    let mut planes = Vec::new();
    for plane in 0..2 {
        let mut gaps = optimizer.build_layer_gaps(plane, &assigned[plane])?;
        let margin = maximize_margin(&mut gaps, optimizer.features[plane].clone())?;
        planes.extend(round_planes(&mut gaps, &margin, &assigned[1 - plane])?);
    }
    Some(planes)
}

impl<'a> WedgeOptimizer<'a> {
    /// Assigns each outside point to a plane that excludes it.
    fn assign_points(&self) -> [Vec<usize>; 2] {
        let mut assigned = [Vec::new(), Vec::new()];
        for &point in self.outside {
            let farther = usize::from(
                self.planes[1].estimate_distance(point) < self.planes[0].estimate_distance(point),
            );
            let excludes = self.planes[farther].sign(point) == Sign::Negative;
            assigned[if excludes { farther } else { 1 - farther }].push(point);
        }
        assigned
    }

    fn build_layer_gaps(&self, plane: usize, excluded: &'a [usize]) -> Option<LayerGaps<'a>> {
        LayerGaps::new(self.context, &[excluded, self.inside], self.planes[plane].normal())
    }

    fn centre_planes(&mut self) -> Option<()> {
        for (plane, excluded) in self.assign_points().iter().enumerate() {
            let features = self.features[plane].clone();
            let margin = maximize_margin(&mut self.build_layer_gaps(plane, excluded)?, features)?;
            self.move_plane(plane, margin);
        }
        Some(())
    }

    /// Returns whether `plane` lost a feature by excluding only the points that the other does not.
    fn minimize_feature_count(&mut self, plane: usize) -> Option<bool> {
        let is_uncovered = |point: &usize| self.planes[1 - plane].sign(*point) != Sign::Negative;
        let excluded: Vec<usize> = self.outside.iter().copied().filter(is_uncovered).collect();
        let margin = minimize_feature_count(
            &mut self.build_layer_gaps(plane, &excluded)?,
            &self.features[plane],
        );
        Some(margin.map(|margin| self.move_plane(plane, margin)).is_some())
    }

    /// Moves `plane` to the middle of its gap.
    fn move_plane(&mut self, plane: usize, MaxMargin { normal, features, narrowest }: MaxMargin) {
        let twice = |value: &Integer| value + value;
        let offset = -(twice(&narrowest.low) + narrowest.width);
        let normal = normal.iter().map(twice).collect();
        self.planes[plane] = FloatPlane::new(&self.context.points, IntegerPlane { normal, offset });
        self.features[plane] = features;
    }
}
