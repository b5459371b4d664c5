//! The intersection of halfspaces, computed as a convex hull. Polyhedra, single cells, envelopes
//! and the hulls of points all use it.
//!
//! A halfspace is a homogeneous linear *constraint* in R⁴, and w ≥ 0 is one more. The feasible set
//! is a cone, whose extreme rays are the polyhedron's vertices and unbounded directions. That cone
//! is dual to the conic hull of the constraint vectors, so no interior point is needed.
//!
//! | Module | Step |
//! |---|---|
//! | `system` | Makes the cone full-dimensional and pointed |
//! | `halfspaces` | Evaluates the orientation predicate on the constraints |
//! | `triangulation` | Builds the triangulated hull, in O(n log n) expected time |
//! | `cone` | Merges coplanar triangles into rays, and lists the rays around each facet |
//! | `representation` | Holds the polyhedron's generators and faces, and derives its edges |
//!
//! A point (x, y, z) is the constraint (x, y, z, 1). `point_cloud` evaluates the predicate on
//! those, and `points` extracts their hull from the same triangulation.

mod cone;
mod fixed_point;
mod halfspaces;
mod point_cloud;
mod points;
mod representation;
mod system;
mod triangulation;

use std::ops::ControlFlow;

use crate::{Arrangement, Error, PlaneId, Sign};
use cone::Cone;
use halfspaces::Halfspaces;
pub use points::Hull;
pub(crate) use representation::{EdgeList, FaceCycle, Generator, GeneratorKind, VRepresentation};
use system::ConstraintSystem;
use triangulation::{Triangulation, shuffle_indices};

impl Arrangement {
    /// Intersects the closed halfspaces given by `signs`. A zero sign requires equality.
    ///
    /// Duplicate halfspaces are dropped: listing each at every vertex of its face would take
    /// quadratic memory, for example for the planes of a triangulated cylinder.
    pub(crate) fn intersect_sign_vector(&self, signs: &[Sign]) -> Result<VRepresentation, Error> {
        let halfspaces = self.plane_ids().zip(signs).flat_map(|(plane, &sign)| {
            let sides = [Sign::Positive, Sign::Negative].into_iter();
            sides.filter(move |&side| side != -sign).map(move |side| (plane, side))
        });
        let mut seen = vec![[false; 2]; self.len()];
        self.intersect_halfspaces(halfspaces.filter(|&(plane, side)| {
            let representative_plane = self.copies(plane)[0];
            let has_same_orientation =
                self.coefficients(plane) == self.coefficients(representative_plane);
            let side_of_representative_plane = if has_same_orientation { side } else { -side };
            let seen = &mut seen[representative_plane.index()]
                [usize::from(side_of_representative_plane == Sign::Positive)];
            !std::mem::replace(seen, true)
        }))
    }

    /// Intersects closed `halfspaces`, which must be sorted by plane and have non-zero signs.
    pub(crate) fn intersect_halfspaces(
        &self,
        halfspaces: impl IntoIterator<Item = (PlaneId, Sign)>,
    ) -> Result<VRepresentation, Error> {
        let mut system = ConstraintSystem::new(self, halfspaces);
        // Each iteration but the last finds one more implicit equality, so there are at most four.
        loop {
            let (constraints, simplex) = system.constraints_and_basis();
            self.check_stop()?;
            let order = shuffle_indices(constraints.len());
            let constraints = Halfspaces::new(constraints, &order);
            let equality =
                match Triangulation::build(constraints, simplex, order, || self.check_stop())? {
                    ControlFlow::Continue(hull) => {
                        return Ok(system.to_representation(Cone::new(self, &hull)?));
                    }
                    ControlFlow::Break(equality) => equality,
                };
            if system.eliminate_equality(equality)?.is_break() {
                return Ok(VRepresentation::default());
            }
        }
    }
}
