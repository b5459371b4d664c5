//! A pointed cone, split by the double description method.
//!
//! Each ray stores all facets that it is on, and two rays are adjacent unless a third is on all the
//! facets that they share (the combinatorial adjacency test).
//!
//! `arrangement3d::cone` implements the same method, but cannot replace this. It perturbs a degenerate
//! ray into many simple ones, and on binary or categorical features most rays are degenerate. It also
//! computes each ray from a determinant of compile-time size, where `ray` interpolates two rays. So
//! the two share neither the adjacency test nor the arithmetic.

use std::array::from_fn;
use std::sync::Arc;

use smallvec::SmallVec;

use super::VECTOR_LEN;
use super::hyperplanes::{ExactVector, HyperplaneId, Hyperplanes};
use super::ray::{Ray, RayDotProduct};
use crate::bits::iter_ones;
use crate::vectors::{NullSpace, divide_by_gcd, dot};
use crate::{Integer, Sign, work};

pub(super) type RayIndices = SmallVec<u32, 64>;

/// The `[positive, negative]` rays of each edge that a hyperplane crosses.
pub(super) type CrossedEdges = SmallVec<[u32; 2], 32>;

pub(super) struct RootCone {
    /// The scaled inward normals.
    pub facets: Vec<[f32; VECTOR_LEN]>,
    /// See [`Hyperplanes::try_prove_side`].
    pub hadamard_bound: f64,
}

#[derive(Clone, Copy)]
enum FacetSource {
    Root(u8),
    Hyperplane(HyperplaneId),
}

#[derive(Clone, Copy)]
pub(super) struct Facet {
    source: FacetSource,
    /// The side that the cone is on.
    pub side: Sign,
    /// Whether the cone excludes the planes on this facet. Only under the lenient boundary.
    pub is_open: bool,
}

#[derive(Clone)]
pub(super) struct Cone {
    pub root: Arc<RootCone>,
    pub rays: Vec<Ray>,
    /// The next split reuses the slot of a facet that has no rays.
    pub facets: SmallVec<Facet, 24>,
    /// For each ray, the bit set of the facets that it is on.
    incidence: Vec<u64>,
}

/// A cone's rays by their side of a hyperplane.
#[derive(Default)]
pub(super) struct RayPartition {
    pub positive: RayIndices,
    pub negative: RayIndices,
    pub zero: RayIndices,
}

/// Keeps the `rows`, which must be ascending, of a matrix with `width` columns.
#[inline(always)]
pub(super) fn retain_rows<T: Copy>(items: &mut Vec<T>, width: usize, rows: &[u32]) {
    for (to, &from) in rows.iter().enumerate().filter(|&(to, &from)| to != from as usize) {
        for k in 0..width {
            items[to * width + k] = items[from as usize * width + k];
        }
    }
    items.truncate(rows.len() * width);
}

impl Cone {
    /// Each of `rays` comes with the bit set of the facets of `root` that it is on.
    pub fn new(root: RootCone, rays: impl Iterator<Item = (Ray, u64)>) -> Cone {
        let facet = |index: usize| Facet {
            source: FacetSource::Root(index as u8),
            side: Sign::Positive,
            is_open: false,
        };
        let facets = (0..root.facets.len()).map(facet).collect();
        let (rays, incidence) = rays.unzip();
        Cone { root: Arc::new(root), rays, facets, incidence }
    }

    /// The length of a row of `incidence`.
    #[inline(always)]
    fn word_count(&self) -> usize {
        self.facets.len().div_ceil(64)
    }

    #[inline(always)]
    pub fn is_on_facet(&self, ray: u32, facet: usize) -> bool {
        self.incidence[ray as usize * self.word_count() + facet / 64] >> (facet % 64) & 1 == 1
    }

    /// Adds `hyperplane` as a facet, and returns its index. Appends a ray for each edge that it crosses,
    /// and those edges to `edges`. The cone then has the rays of both parts, until [`Cone::retain_rays`].
    #[inline(always)]
    pub fn split(
        &mut self,
        hyperplanes: &Hyperplanes,
        hyperplane: HyperplaneId,
        partition: &RayPartition,
        edges: &mut CrossedEdges,
        work: &mut u64,
    ) -> usize {
        // The constant lets the common case compile to operations on one word.
        if self.word_count() == 1 {
            self.find_crossed_edges(1, hyperplanes, partition, edges)
        } else {
            self.find_crossed_edges(self.word_count(), hyperplanes, partition, edges)
        }
        let facet = self.add_facet(hyperplane);
        let word_count = self.word_count();
        let rounded = hyperplanes.to_rounded(hyperplane);
        let mut values = SmallVec::<RayDotProduct, 64>::with_capacity(self.rays.len());
        for ray in &self.rays {
            values.push(ray.evaluate(&rounded));
        }
        self.rays.reserve(edges.len());
        for &[a, b] in edges.iter() {
            let (a, b) = (a as usize, b as usize);
            let new_ray = self.rays.len();
            for word in 0..word_count {
                self.incidence.push(
                    self.incidence[a * word_count + word] & self.incidence[b * word_count + word],
                );
            }
            self.incidence[new_ray * word_count + facet / 64] |= 1 << (facet % 64);
            let edge_endpoints = [&self.rays[a], &self.rays[b]];
            let ray = match Ray::intersect_edge(edge_endpoints, [values[a], values[b]]) {
                Some(ray) => ray,
                None => hyperplanes.ray_from_exact(&self.compute_exact_ray(
                    hyperplanes,
                    new_ray as u32,
                    work,
                )),
            };
            self.rays.push(ray);
        }
        for &ray in &partition.zero {
            self.incidence[ray as usize * word_count + facet / 64] |= 1 << (facet % 64);
        }
        facet
    }

    #[inline(always)]
    fn find_crossed_edges(
        &self,
        word_count: usize,
        hyperplanes: &Hyperplanes,
        partition: &RayPartition,
        edges: &mut CrossedEdges,
    ) {
        let min_shared_facets = hyperplanes.dimension() as u32 - 2;
        let get_facets = |ray: u32| &self.incidence[ray as usize * word_count..][..word_count];
        let count_shared_facets =
            |a: &[u64], b: &[u64]| (0..word_count).map(|k| (a[k] & b[k]).count_ones()).sum::<u32>();
        for &a in &partition.positive {
            let facets_of_a = get_facets(a);
            for negative in partition.negative.chunks(64) {
                // Collecting the candidates first avoids unpredictable branches.
                let mut candidates = 0;
                for (k, &b) in negative.iter().enumerate() {
                    candidates |= u64::from(
                        count_shared_facets(facets_of_a, get_facets(b)) >= min_shared_facets,
                    ) << k;
                }
                for b in iter_ones(candidates).map(|k| negative[k]) {
                    let facets_of_b = get_facets(b);
                    // A simple ray's facets are independent, so `min_shared_facets` of them define an edge.
                    let has_simple_ray = count_shared_facets(facets_of_a, facets_of_a)
                        .min(count_shared_facets(facets_of_b, facets_of_b))
                        == min_shared_facets + 1;
                    let count_common_rays = || {
                        let mut count = 0;
                        for third in self.incidence.chunks_exact(word_count) {
                            count += u64::from(
                                (0..word_count)
                                    .all(|k| facets_of_a[k] & facets_of_b[k] & !third[k] == 0),
                            );
                        }
                        count
                    };
                    if has_simple_ray || count_common_rays() == 2 {
                        edges.push([a, b]);
                    }
                }
            }
        }
    }

    /// Returns the index of the new facet, which has no rays yet.
    #[inline(always)]
    fn add_facet(&mut self, hyperplane: HyperplaneId) -> usize {
        let word_count = self.word_count();
        let facet_count = self.facets.len();
        let facet = Facet {
            source: FacetSource::Hyperplane(hyperplane),
            side: Sign::Positive,
            is_open: false,
        };
        for word in 0..word_count {
            let used_facets = self.incidence[word..]
                .iter()
                .step_by(word_count)
                .fold(0, |used_facets, row| used_facets | row);
            let index = 64 * word + used_facets.trailing_ones() as usize;
            if used_facets != u64::MAX && index < facet_count {
                self.facets[index] = facet;
                return index;
            }
        }
        self.facets.push(facet);
        if self.word_count() > word_count {
            let rows = self.incidence.chunks_exact(word_count);
            self.incidence = rows.flat_map(|row| row.iter().copied().chain([0])).collect();
        }
        facet_count
    }

    /// `rays` must be ascending.
    #[inline(always)]
    pub fn retain_rays(&mut self, rays: &[u32]) {
        let word_count = self.word_count();
        retain_rows(&mut self.rays, 1, rays);
        retain_rows(&mut self.incidence, word_count, rays);
    }

    pub fn get_inward_normal(&self, hyperplanes: &Hyperplanes, facet: &Facet) -> ExactVector {
        let normal = match facet.source {
            FacetSource::Root(index) => {
                hyperplanes.unscale_normal(&self.root.facets[usize::from(index)]).0
            }
            FacetSource::Hyperplane(hyperplane) => hyperplanes.to_exact(hyperplane),
        };
        if facet.side == Sign::Negative { normal.map(|entry| -entry) } else { normal }
    }

    /// Returns the primitive integer vector of `ray`, from the facets that it is on. Another facet gives
    /// its sign. One exists, because a split cone has at least two rays and no facet with a ray is reused.
    #[inline(never)]
    pub fn compute_exact_ray(
        &self,
        hyperplanes: &Hyperplanes,
        ray: u32,
        work: &mut u64,
    ) -> ExactVector {
        let get_normals = |is_incident: bool| {
            let facets = self.facets.iter().enumerate();
            facets
                .filter(move |&(index, _)| self.is_on_facet(ray, index) == is_incident)
                .map(|(_, facet)| self.get_inward_normal(hyperplanes, facet))
        };
        let mut null_space = NullSpace::on_axes(VECTOR_LEN, hyperplanes.used_entry_indices());
        for normal in get_normals(true) {
            null_space.add_constraint(&normal);
            if null_space.dimension() == 1 {
                break;
            }
        }
        let mut entries = null_space.into_vector().unwrap_or_default();
        *work += work::estimate_exact_ray(entries.iter().map(Integer::bits).max().unwrap_or(0));
        divide_by_gcd(&mut entries);
        let is_reversed = get_normals(false)
            .next()
            .is_some_and(|normal| dot(&normal, &entries).sign() == Sign::Negative);
        from_fn(|k| if is_reversed { -&entries[k] } else { entries[k].clone() })
    }

    /// Returns a vector in the relative interior.
    pub fn sum_exact_rays(&self, hyperplanes: &Hyperplanes, work: &mut u64) -> ExactVector {
        let rays: Vec<ExactVector> = (0..self.rays.len() as u32)
            .map(|ray| self.compute_exact_ray(hyperplanes, ray, work))
            .collect();
        from_fn(|entry| rays.iter().map(|ray| ray[entry].clone()).sum())
    }
}
