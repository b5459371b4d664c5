//! A cone of planes subdivided into up to 16 cones, with the points that each decides.
//!
//! Each of those cones can be subdivided in turn. Its points are then its undecided ones, in the same
//! order, so bit sets are compressed on the way down and shrink with the cones.

use std::ops::Range;

use super::per_cone::{DecidedSides, MAX_CONES};
use crate::bits::{WeightMask, prefix_mask};
use crate::instance::Instance;
use crate::packed_columns::PackedColumns;
use crate::ray_values::RaysF32;
use crate::{Boundary, Colour, IntegerPlane};

/// An estimate for a subdivision's fields and allocation headers.
const OVERHEAD_BYTES: usize = 300;

/// Takes a point's id and a ray's index, and returns whether floats prove that their product is zero.
pub(super) type IncidenceTest<'a> = Box<dyn Fn(u32, usize) -> bool + 'a>;

/// The geometry of a subdivision, with the dimension erased.
pub(super) trait ConeGeometry: Send + Sync {
    fn subdivide(
        &self,
        instance: &Instance,
        parent: &ConeSubdivision,
        cone: usize,
    ) -> ConeSubdivision;

    /// Returns `ray` of `cone`, or an interior plane if `ray` is `None`.
    fn build_plane(&self, cone: usize, ray: Option<usize>) -> IntegerPlane;

    /// Returns the rays of `cone`, or of the undivided cone if it is `None`.
    fn compute_rays(&self, cone: Option<usize>) -> (RaysF32, IncidenceTest<'_>);

    /// Returns the points at `indices` of `subdivision`, with those indices as their ids.
    fn gather_points(&self, subdivision: &ConeSubdivision, indices: &[u32]) -> PackedColumns;

    /// Returns `(id, is_negative_side)` for each split that bounds `cone`.
    #[cfg(test)]
    fn list_splits(&self, cone: usize) -> Vec<(usize, bool)>;

    fn estimate_bytes(&self) -> usize;
}

pub(super) struct ConeSubdivision {
    pub geometry: Box<dyn ConeGeometry>,
    /// If no hyperplane crosses the cone under the lenient boundary, the rays that its parts divide up.
    pub rays: Option<Range<usize>>,
    /// The points that the undivided cone leaves undecided.
    pub ids: Vec<u32>,
    pub red: Vec<u64>,
    pub weight_masks: Vec<WeightMask>,
    pub decided: Vec<DecidedSides>,
    pub cone_count: usize,
    /// Deterministic, with rare collisions.
    pub hash: u64,
}

/// Returns the part of `rays` that `cone` consists of.
pub(super) fn get_ray_group(rays: &Range<usize>, cone: usize) -> Range<usize> {
    let group_count = rays.len().min(MAX_CONES);
    rays.start + cone * rays.len() / group_count..rays.start + (cone + 1) * rays.len() / group_count
}

impl ConeSubdivision {
    /// The points of `word` that are undecided in `cone`, or in the undivided cone if it is `None`.
    #[inline(always)]
    pub fn undecided(&self, cone: Option<usize>, word: usize) -> u64 {
        prefix_mask(self.ids.len(), word)
            & !cone.map_or(0, |cone| self.decided[word].sides_in_cone(cone).non_zero())
    }

    /// The points of `word` that have `colour`. Bits beyond the last point may be set.
    #[inline(always)]
    pub fn colour_mask(&self, colour: Colour, word: usize) -> u64 {
        if colour == Colour::Red { self.red[word] } else { !self.red[word] }
    }

    /// Returns whether `cone` is a single plane, which then passes through its undecided points.
    #[inline(always)]
    pub fn is_ray(&self, cone: usize) -> bool {
        self.rays.as_ref().is_some_and(|rays| get_ray_group(rays, cone).len() == 1)
    }

    /// Returns a plane that has the points that `cone` decides on their decided sides.
    pub fn build_plane(&self, boundary: Boundary, cone: usize) -> IntegerPlane {
        let ray = || self.rays.as_ref().map_or(0, |rays| get_ray_group(rays, cone).start);
        self.geometry.build_plane(cone, (boundary == Boundary::Lenient).then(ray))
    }

    pub fn estimate_bytes(&self) -> usize {
        let point_bytes = size_of_val(&self.ids[..])
            + size_of_val(&self.decided[..])
            + size_of_val(&self.red[..]);
        let mask_bytes = size_of::<WeightMask>() * self.weight_masks.capacity();
        OVERHEAD_BYTES + self.geometry.estimate_bytes() + point_bytes + mask_bytes
    }
}
