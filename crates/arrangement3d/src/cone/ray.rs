use std::borrow::Borrow;
use std::cell::LazyCell;
use std::ops::Neg;

use geom_exact::{Estimate, Integer, Rounded, Sign, ring};

use super::Hyperplanes;

/// An oriented hyperplane, encoded as twice its index, plus 1 if the cone is on its negative side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Facet(u32);

impl Facet {
    #[inline]
    pub fn new(hyperplane: usize, side: Sign) -> Facet {
        Facet((hyperplane as u32) << 1 | u32::from(side == Sign::Negative))
    }

    #[inline]
    fn hyperplane(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Hashes the facet to one of 64 bits (Fibonacci hashing).
    #[inline]
    fn signature_bit(self) -> u64 {
        1 << (self.0.wrapping_mul(0x9e37_79b9) >> 26)
    }
}

/// An extreme ray of a [`Cone`](super::Cone): the intersection of `N − 1` of its hyperplanes.
///
/// Rays are computed from hyperplanes, not from other rays, so their bit length does not grow with
/// the number of splits.
#[derive(Clone, Copy, Debug)]
pub struct Ray<const N: usize> {
    rounded: Rounded<N>,
    /// A Bloom filter of `facets`, which rejects most pairs of non-adjacent rays.
    signature: u64,
    /// The ray is the cross product of the first `N − 1` inward normals. The last entry is unused.
    facets: [Facet; N],
}

impl<const N: usize> Ray<N> {
    #[inline(always)]
    pub(super) fn new(hyperplanes: &Hyperplanes<N>, facets: [Facet; N]) -> Ray<N> {
        // Swapping two rows negates the cross product, as does each negative facet.
        let mut ordered = facets;
        ordered.swap(0, usize::from(is_reversed(&facets)));
        let rounded = match hyperplanes
            .rounding
            .cross(|i| &hyperplanes.rounded()[ordered[i].hyperplane()])
        {
            Some(product) => product,
            None => hyperplanes.rounding.round_dual(&compute_exact_direction(hyperplanes, &facets)),
        };
        Ray { rounded, signature: compute_signature(&facets), facets }
    }

    /// Returns the exact direction.
    pub fn exact(&self, hyperplanes: &Hyperplanes<N>) -> [Integer; N] {
        compute_exact_direction(hyperplanes, &self.facets)
    }

    /// Returns the direction in floating point.
    #[inline]
    pub fn rounded(&self) -> &Rounded<N> {
        &self.rounded
    }

    /// Returns the exact side of the hyperplane with index `hyperplane` on which this ray lies.
    #[inline(always)]
    pub fn side(&self, hyperplanes: &Hyperplanes<N>, hyperplane: usize) -> Sign {
        match hyperplanes.rounded()[hyperplane].dot_sign(&self.rounded) {
            Some(side) => side,
            None => self.side_slow_path(hyperplanes, hyperplane),
        }
    }

    #[cold]
    fn side_slow_path(&self, hyperplanes: &Hyperplanes<N>, hyperplane: usize) -> Sign {
        self.side_predicate(hyperplanes)(hyperplane)
    }

    /// Returns [`Ray::side`] as a closure. It is faster for many hyperplanes near the ray, because
    /// it computes the ray's higher-precision coordinates at most once.
    #[inline]
    pub fn side_predicate(&self, hyperplanes: &Hyperplanes<N>) -> impl Fn(usize) -> Sign {
        // Unlike the first filter's error bound, these bounds scale with each coordinate.
        let estimate = LazyCell::new(move || {
            let rows = self.facets.map(|facet| hyperplanes.estimates(facet.hyperplane()));
            let product: [Estimate; N] = ring::cross(|i| &rows[i]);
            if is_reversed(&self.facets) { product.map(Neg::neg) } else { product }
        });
        let exact = LazyCell::new(move || self.exact(hyperplanes));
        move |hyperplane| {
            let rounded = &hyperplanes.rounded()[hyperplane];
            let is_facet =
                || self.facets[..N - 1].iter().any(|facet| facet.hyperplane() == hyperplane);
            (rounded.dot_sign(&self.rounded))
                .or_else(|| is_facet().then_some(Sign::Zero))
                .or_else(|| ring::dot(&hyperplanes.estimates(hyperplane), &estimate).sign())
                .unwrap_or_else(|| ring::dot(&hyperplanes.exact()[hyperplane], &exact).sign())
        }
    }

    /// Performs the part of [`Cone::split`](super::Cone::split) that involves this ray, for callers
    /// that store their own lists of rays.
    ///
    /// This ray must be strictly on the negative side of `hyperplane`, and `kept` must be the rays
    /// of its cone that are not. For each adjacent ray in `kept`, `visit` receives the ray where
    /// `hyperplane` crosses their common face, as a ray of the positive and of the negative part.
    #[inline(always)]
    pub fn for_each_crossing(
        &self,
        kept: &[impl Borrow<Ray<N>>],
        hyperplanes: &Hyperplanes<N>,
        hyperplane: usize,
        mut visit: impl FnMut([Ray<N>; 2]),
    ) {
        for kept in kept.chunks(64) {
            // Collecting the candidates in a bit mask first avoids unpredictable branches.
            let mut candidates = 0_u64;
            for (k, ray) in kept.iter().enumerate() {
                candidates |= u64::from(self.may_be_adjacent(ray.borrow())) << k;
            }
            while candidates != 0 {
                let neighbour = kept[candidates.trailing_zeros() as usize].borrow();
                candidates &= candidates - 1;
                if let Some((facets, facet_index)) =
                    self.crossing_facets(neighbour, Facet::new(hyperplane, Sign::Positive))
                {
                    let ray = Ray::new(hyperplanes, facets);
                    visit([ray, ray.flip_facet(facet_index)]);
                }
            }
        }
    }

    /// Returns true for all adjacent rays, and for few others.
    #[inline(always)]
    fn may_be_adjacent(&self, other: &Ray<N>) -> bool {
        let unshared = self.signature & !other.signature;
        unshared & unshared.wrapping_sub(1) == 0
    }

    /// If this ray and `kept` are adjacent, returns the facets of the ray where `new_facet` crosses
    /// their common face, and the index of `new_facet` among them. This ray must be strictly on the
    /// negative side of `new_facet`.
    ///
    /// Substituting `new_facet` for the one facet that `kept` lacks preserves the orientation: the
    /// determinant is alternating, so the result is as far inside that facet as this ray is
    /// outside `new_facet`.
    #[inline(always)]
    fn crossing_facets(&self, kept: &Ray<N>, new_facet: Facet) -> Option<([Facet; N], usize)> {
        let mut unshared_count = 0;
        let mut facet_index = 0;
        for (i, &facet) in self.facets[..N - 1].iter().enumerate() {
            let is_shared = (0..N - 1).fold(false, |found, j| found | (kept.facets[j] == facet));
            unshared_count += usize::from(!is_shared);
            facet_index = if is_shared { facet_index } else { i };
        }
        let mut facets = self.facets;
        facets[facet_index] = new_facet;
        (unshared_count == 1).then_some((facets, facet_index))
    }

    /// Returns the same direction as a ray of the cone across the facet at `facet_index`.
    #[inline(always)]
    fn flip_facet(&self, facet_index: usize) -> Ray<N> {
        let mut facets = self.facets;
        facets[facet_index].0 ^= 1;
        facets.swap(0, 1);
        Ray { rounded: self.rounded, signature: compute_signature(&facets), facets }
    }
}

#[inline(always)]
fn compute_signature<const N: usize>(facets: &[Facet; N]) -> u64 {
    facets[..N - 1].iter().fold(0, |bits, facet| bits | facet.signature_bit())
}

#[inline(always)]
fn is_reversed<const N: usize>(facets: &[Facet; N]) -> bool {
    facets[..N - 1].iter().fold(0, |parity, facet| parity ^ facet.0) & 1 == 1
}

#[inline(never)]
fn compute_exact_direction<const N: usize>(
    hyperplanes: &Hyperplanes<N>,
    facets: &[Facet; N],
) -> [Integer; N] {
    let product = ring::cross(|i| &hyperplanes.exact()[facets[i].hyperplane()]);
    if is_reversed(facets) { product.map(Neg::neg) } else { product }
}
