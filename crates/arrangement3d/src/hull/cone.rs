//! Extracts the cone's extreme rays and facets from the hull's triangles, in linear time.
//!
//! Coplanar triangles represent the same ray. A constraint defines a facet if and only if it is
//! tight at three or more rays.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::halfspaces::Halfspaces;
use super::triangulation::{Support, Triangulation, index_of};
use crate::{Arrangement, Error, Homogeneous};

const UNVISITED: u32 = u32::MAX;

pub(super) struct Ray {
    pub position: Homogeneous,
    /// The constraints that are tight at this ray, sorted.
    pub constraints: SmallVec<u32, 4>,
}

pub(super) struct Facet {
    /// The lowest index among the equal constraints that define it.
    pub constraint: usize,
    /// Anticlockwise as seen from outside.
    pub rays: Vec<usize>,
}

pub(super) struct Cone {
    pub rays: Vec<Ray>,
    /// Sorted by constraint.
    pub facets: Vec<Facet>,
}

impl Cone {
    pub fn new(arrangement: &Arrangement, hull: &Triangulation<Halfspaces>) -> Result<Cone, Error> {
        let mut weakly_redundant: FxHashMap<Support, Vec<u32>> = FxHashMap::default();
        for (support, constraint) in &hull.weakly_redundant {
            weakly_redundant.entry(support.clone()).or_default().push(*constraint);
        }
        let mut builder = ConeBuilder {
            hull,
            weakly_redundant,
            triangle_rays: vec![UNVISITED; hull.triangles.len()],
        };
        // By Euler's formula, the hull has fewer than two triangles per constraint.
        let mut rays = Vec::with_capacity(hull.triangles.len().min(2 * hull.constraints.count()));
        let mut incident_triangles = vec![None; hull.constraints.count()];
        for (index, triangle) in
            (0..).zip(&hull.triangles).filter(|(_, triangle)| triangle.is_on_hull())
        {
            triangle
                .constraints
                .iter()
                .for_each(|&constraint| incident_triangles[constraint as usize] = Some(index));
            if builder.triangle_rays[index as usize] == UNVISITED {
                arrangement.check_stop()?;
                rays.push(builder.merge_coplanar(index, rays.len() as u32));
            }
        }
        let mut facets = Vec::new();
        for (constraint, triangle) in (0..).zip(incident_triangles) {
            if let Some(triangle) = triangle {
                arrangement.check_stop()?;
                facets.extend(builder.trace_facet(constraint, triangle));
            }
        }
        facets.sort_unstable_by_key(|facet| facet.constraint);
        Ok(Cone { rays, facets })
    }
}

struct ConeBuilder<'a, 'w> {
    hull: &'a Triangulation<Halfspaces<'w>>,
    /// By support. Each is tight at exactly the rays where its whole support is tight.
    weakly_redundant: FxHashMap<Support, Vec<u32>>,
    /// For each triangle, the index of its ray.
    triangle_rays: Vec<u32>,
}

impl ConeBuilder<'_, '_> {
    /// Assigns the index `ray` to all triangles that are coplanar with the triangle `first`.
    fn merge_coplanar(&mut self, first: u32, ray: u32) -> Ray {
        let mut constraints = SmallVec::new();
        let mut stack: SmallVec<u32, 8> = SmallVec::from([first]);
        self.triangle_rays[first as usize] = ray;
        while let Some(index) = stack.pop() {
            let triangle = self.hull.triangle(index);
            constraints.extend(triangle.constraints);
            for (edge, neighbour) in triangle.neighbours.into_iter().enumerate() {
                if self.triangle_rays[neighbour as usize] == UNVISITED
                    && self.hull.is_coplanar_across(index, edge)
                {
                    self.triangle_rays[neighbour as usize] = ray;
                    stack.push(neighbour);
                }
            }
            if !self.weakly_redundant.is_empty() {
                constraints.extend(self.constraints_within_triangle(triangle.constraints));
            }
        }
        constraints.sort_unstable();
        constraints.dedup();
        if !self.weakly_redundant.is_empty() {
            let duplicates: Vec<u32> = constraints
                .iter()
                .flat_map(|&constraint| self.constraints_with_support(&[constraint]))
                .collect();
            constraints.extend(duplicates);
            constraints.sort_unstable();
        }
        Ray { position: self.hull.constraints.exact_ray(self.hull.triangle(first)), constraints }
    }

    fn constraints_with_support(&self, support: &[u32]) -> impl Iterator<Item = u32> + use<'_> {
        self.weakly_redundant.get(support).into_iter().flatten().copied()
    }

    /// Returns the weakly redundant constraints in the relative interior of a triangle or its
    /// edges.
    fn constraints_within_triangle(&self, mut constraints: [u32; 3]) -> impl Iterator<Item = u32> {
        constraints.sort_unstable();
        let [a, b, c] = constraints;
        let edge_constraints = [[a, b], [a, c], [b, c]]
            .into_iter()
            .flat_map(|edge| self.constraints_with_support(&edge));
        edge_constraints.chain(self.constraints_with_support(&constraints))
    }

    /// Collects the rays of the triangles around `constraint`, starting at the triangle `first`.
    fn trace_facet(&self, constraint: u32, first: u32) -> Option<Facet> {
        let next = |&index: &u32| {
            let triangle = self.hull.triangle(index);
            Some(triangle.neighbours[index_of(constraint, &triangle.constraints)])
                .filter(|&next| next != first)
        };
        let star = std::iter::successors(Some(first), next);
        let mut rays: Vec<usize> =
            star.map(|triangle| self.triangle_rays[triangle as usize] as usize).collect();
        rays.dedup();
        if rays.first() == rays.last() {
            rays.pop();
        }
        let constraint =
            self.constraints_with_support(&[constraint]).fold(constraint, u32::min) as usize;
        (rays.len() >= 3).then_some(Facet { constraint, rays })
    }
}
