//! One step of the double description method.
//!
//! Invariant: each ray lies on exactly `N − 1` facets, and two rays are adjacent if they share
//! `N − 2`. Symbolic perturbation maintains this for degenerate input: a ray on the splitting
//! hyperplane counts as positive. So one direction may be listed more than once, but every
//! direction is exact.

use std::array::from_fn;

use geom_exact::{Integer, Sign};

use super::ray::Facet;
use super::{Hyperplanes, Ray};

/// A closed, pointed, polyhedral cone.
#[derive(Clone, Debug)]
pub struct Cone<const N: usize> {
    rays: Vec<Ray<N>>,
}

impl<const N: usize> Cone<N> {
    /// Creates the cone on the given `sides` of `N` hyperplanes, or `None` if they are linearly
    /// dependent. [`Sign::Zero`] restricts it to that hyperplane, which lowers its dimension by 1.
    pub fn new(hyperplanes: &Hyperplanes<N>, sides: [(usize, Sign); N]) -> Option<Cone<N>> {
        let mut rays = Vec::with_capacity(N);
        for (opposite, &(hyperplane, side)) in sides.iter().enumerate() {
            let mut facets = sides.map(|(hyperplane, side)| Facet::new(hyperplane, side));
            facets.swap(opposite, N - 1);
            let mut ray = Ray::new(hyperplanes, facets);
            let actual_side = ray.side(hyperplanes, hyperplane);
            if actual_side == Sign::Zero {
                return None;
            }
            if actual_side == -side {
                facets.swap(0, 1);
                ray = Ray::new(hyperplanes, facets);
            }
            if side != Sign::Zero {
                rays.push(ray);
            }
        }
        Some(Cone { rays })
    }

    /// Returns the extreme rays. A ray on more than `N − 1` facets may appear more than once.
    #[inline]
    pub fn rays(&self) -> &[Ray<N>] {
        &self.rays
    }

    /// Returns the positive and the negative part, or `None` if `hyperplane` misses the interior.
    ///
    /// Each part lists the rays that it keeps, in their order, and then the new rays, which are the
    /// same for both. The negative part keeps the strictly negative rays, and the positive part
    /// all others.
    #[inline(always)]
    pub fn split(&self, hyperplanes: &Hyperplanes<N>, hyperplane: usize) -> Option<[Cone<N>; 2]> {
        let capacity = self.rays.len() + N;
        let mut parts = [Vec::with_capacity(capacity), Vec::with_capacity(capacity)];
        let mut has_positive_ray = false;
        for ray in &self.rays {
            let side = ray.side(hyperplanes, hyperplane);
            has_positive_ray |= side == Sign::Positive;
            parts[usize::from(side == Sign::Negative)].push(*ray);
        }
        let [mut positive, mut negative] = parts;
        if !has_positive_ray || negative.is_empty() {
            return None;
        }
        let mut new_rays = Vec::with_capacity(2 * N);
        for outside in &negative {
            outside
                .for_each_crossing(&positive, hyperplanes, hyperplane, |rays| new_rays.push(rays));
        }
        positive.extend(new_rays.iter().map(|[ray, _]| ray));
        negative.extend(new_rays.iter().map(|[_, ray]| ray));
        Some([Cone { rays: positive }, Cone { rays: negative }])
    }

    /// Returns an interior direction: the sum of the rays, scaled to similar lengths.
    pub fn interior_direction(&self, hyperplanes: &Hyperplanes<N>) -> [Integer; N] {
        let scaled_rays = self.rays.iter().map(|ray| {
            let exact = ray.exact(hyperplanes);
            // Rounded rays are normalised, so comparing with one gives the exact ray's scale.
            let entries = ray.rounded().entries();
            let dominant_axis =
                (0..N).max_by(|&a, &b| entries[a].abs().total_cmp(&entries[b].abs()));
            let log_scale = dominant_axis
                .map_or(0, |j| exact[j].bits() as i64 - i64::from(hyperplanes.exponents[j]));
            (exact, log_scale)
        });
        let scaled_rays: Vec<([Integer; N], i64)> = scaled_rays.collect();
        let max_log_scale = scaled_rays.iter().map(|(_, log_scale)| *log_scale).max().unwrap_or(0);
        from_fn(|j| {
            scaled_rays
                .iter()
                .map(|(exact, log_scale)| &exact[j] << max_log_scale.abs_diff(*log_scale))
                .sum()
        })
    }
}
