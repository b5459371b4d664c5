//! The double description method, with exact incidences between rays and facets.
//!
//! A cell is stored as the extreme rays of its cone in homogeneous coordinates, with the plane at
//! infinity as one more hyperplane. A ray is thus a vertex or an unbounded direction. If the
//! normals do not span R³, coordinate planes complete the basis, and every ray lies on those.
//!
//! Invariant: a ray lists exactly the facets that contain it, so two rays are adjacent if and only
//! if they share two facets. [`crate::cone`] splits faster by perturbing degenerate hyperplanes
//! instead, but it cannot list a cell's facets.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::vectors::{select_basis, sum_vectors, unit_vector};
use crate::{Arrangement, Homogeneous, PlaneId, Sign};

/// The planes, then the three coordinate planes, then the plane at infinity.
#[derive(Clone, Debug)]
pub(super) struct Hyperplanes {
    vectors: Vec<Homogeneous>,
    /// The indices of three hyperplanes with independent normals, preferring the input planes.
    basis: Vec<usize>,
    plane_count: usize,
}

#[derive(Clone, Debug)]
struct Ray {
    position: Homogeneous,
    facets: SmallVec<usize, 4>,
}

#[derive(Clone, Debug)]
pub(super) struct PartialCell {
    /// Shared with the other cells that were split from the same parent.
    rays: Vec<Arc<Ray>>,
}

/// The position of a cell's interior relative to a plane.
pub(super) enum SplitResult {
    OneSide(Sign),
    /// The parts on the negative and the positive side.
    BothSides([PartialCell; 2]),
}

impl Hyperplanes {
    pub fn new(arrangement: &Arrangement) -> Hyperplanes {
        let planes = arrangement.plane_ids().map(|plane| arrangement.coefficients(plane).clone());
        let vectors: Vec<Homogeneous> = planes.chain((0..4).map(unit_vector)).collect();
        let normals = vectors.iter().filter_map(|hyperplane| hyperplane.exact().first_chunk());
        Hyperplanes {
            basis: select_basis(normals.enumerate()).collect(),
            plane_count: arrangement.len(),
            vectors,
        }
    }

    /// Returns the cells of the arrangement of the input planes in `basis`.
    pub fn orthants(&self) -> Vec<PartialCell> {
        let mut orthants = vec![Vec::new()];
        for &hyperplane in self.basis.iter().filter(|&&hyperplane| hyperplane < self.plane_count) {
            let extend_with_both_sides = |sides: &Vec<_>| {
                [Sign::Positive, Sign::Negative]
                    .map(|side| [sides, &[(hyperplane, side)][..]].concat())
            };
            orthants = orthants.iter().flat_map(extend_with_both_sides).collect();
        }
        orthants.into_iter().map(|sides| self.make_orthant(sides)).collect()
    }

    fn make_orthant(&self, mut sides: Vec<(usize, Sign)>) -> PartialCell {
        let infinity_index = self.vectors.len() - 1;
        sides.push((infinity_index, Sign::Positive));
        let make_ray = |(opposite, side)| {
            let basis_hyperplanes = self.basis.iter().copied().chain([infinity_index]);
            self.make_ray(
                basis_hyperplanes.filter(|&hyperplane| hyperplane != opposite).collect(),
                opposite,
                side,
            )
        };
        PartialCell { rays: sides.into_iter().map(make_ray).collect() }
    }

    /// Returns the ray on three `facets`, oriented to lie on `side` of the hyperplane `other`.
    fn make_ray(&self, facets: SmallVec<usize, 4>, other: usize, side: Sign) -> Arc<Ray> {
        let [a, b, c] = [0, 1, 2].map(|i| &self.vectors[facets[i]]);
        let position = Homogeneous::cross(a, b, c);
        let is_oriented = self.vectors[other].dot_sign(&position) == side;
        Arc::new(Ray { position: if is_oriented { position } else { -&position }, facets })
    }

    /// Intersects `hyperplane` with the edge from `from` to `to`, if those rays are adjacent.
    fn intersect_edge(&self, hyperplane: usize, from: &Ray, to: &Ray) -> Option<Arc<Ray>> {
        let mut shared_facets =
            from.facets.iter().copied().filter(|facet| to.facets.contains(facet));
        let facets = [shared_facets.next()?, shared_facets.next()?, hyperplane];
        let unshared_facet = *from.facets.iter().find(|facet| !facets.contains(facet))?;
        let side = self.vectors[unshared_facet].dot_sign(&to.position);
        Some(self.make_ray(SmallVec::from(facets), unshared_facet, side))
    }
}

impl PartialCell {
    pub fn split(&self, hyperplanes: &Hyperplanes, plane: usize) -> SplitResult {
        let side = |ray: &Arc<Ray>| hyperplanes.vectors[plane].dot_sign(&ray.position);
        let signs: SmallVec<Sign, 32> = self.rays.iter().map(side).collect();
        let sides = [Sign::Negative, Sign::Positive];
        if let Some(&empty_side) = sides.iter().find(|side| !signs.contains(side)) {
            return SplitResult::OneSide(-empty_side);
        }
        let rays_on_side = |side: Sign| {
            let rays_with_signs = self.rays.iter().zip(&signs);
            rays_with_signs.filter(move |(_, sign)| **sign == side).map(|(ray, _)| ray)
        };
        let edges = rays_on_side(Sign::Negative)
            .flat_map(|from| rays_on_side(Sign::Positive).map(move |to| (from, to)));
        let new_rays: Vec<_> =
            edges.filter_map(|(from, to)| hyperplanes.intersect_edge(plane, from, to)).collect();
        SplitResult::BothSides(sides.map(|side| {
            let rays_on_plane = rays_on_side(Sign::Zero).map(|ray| {
                let mut ray = Ray::clone(ray);
                ray.facets
                    .retain(|facet| rays_on_side(side).any(|kept| kept.facets.contains(facet)));
                ray.facets.push(plane);
                Arc::new(ray)
            });
            let mut rays = Vec::with_capacity(self.rays.len() + new_rays.len());
            rays.extend(rays_on_side(side).chain(&new_rays).cloned().chain(rays_on_plane));
            PartialCell { rays }
        }))
    }

    /// Returns the sum of the rays.
    pub fn interior_point(&self) -> Homogeneous {
        sum_vectors(self.rays.iter().map(|ray| &ray.position))
    }

    /// Returns the sorted input planes among the facets, and whether the cell is bounded.
    pub fn find_bounding_planes(&self, hyperplanes: &Hyperplanes) -> (Vec<PlaneId>, bool) {
        let facets = || self.rays.iter().flat_map(|ray| ray.facets.iter().copied());
        let mut planes: Vec<_> = facets()
            .filter(|&hyperplane| hyperplane < hyperplanes.plane_count)
            .map(PlaneId::new)
            .collect();
        planes.sort_unstable();
        planes.dedup();
        let is_finite = self.rays.iter().all(|ray| !ray.position.exact()[3].is_zero());
        (planes, is_finite && facets().all(|hyperplane| hyperplane < hyperplanes.plane_count))
    }
}
