//! Postprocesses a halfspace with integer coefficients.

use geom_exact::Grid;

use super::Projection;
use crate::solving::scaling::ScaledPoints;
use crate::{Error, Hyperplane, Integer, Rational};

/// Scales `plane` so that its coefficients are coprime integers.
pub(super) fn normalize_plane(plane: &Hyperplane) -> Result<Hyperplane, Error> {
    let grid = Grid::from_values(plane.normal());
    let gcd =
        plane.normal().iter().fold(Integer::ZERO, |gcd, entry| gcd.gcd(&grid.count_steps(entry)));
    let unit = grid.step() * Rational::from(gcd);
    let normal = plane.normal().iter().map(|entry| (entry / &unit).floor().into()).collect();
    Hyperplane::new(normal, plane.offset() / &unit)
}

/// Moves `plane`, which must contain no point, to a short threshold in the same gap. Returns `None`
/// if all `points` are on one side.
pub(super) fn round_threshold(plane: &Hyperplane, points: &ScaledPoints) -> Option<Hyperplane> {
    let projection = Projection::new(points.axes(), plane.normal());
    let (threshold, divisor) = projection.to_level(&-plane.offset());
    let (mut below, mut above) = (None::<Integer>, None::<Integer>);
    for level in (0..points.len()).map(|index| projection.compute_level(points, index)) {
        match &level * &divisor < threshold {
            true => below = below.max(Some(level)),
            false => above = above.into_iter().chain([level]).min(),
        }
    }
    Hyperplane::new(plane.normal().to_vec(), -projection.choose_threshold(below?, above?)?).ok()
}
