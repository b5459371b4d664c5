//! An extreme ray of a cone, as floats with a proved error bound and as residues modulo a prime. The
//! floats prove a sign and the residues a zero, so the exact entries are seldom needed.
//!
//! Invariant: the floats have unit length, and are within `error` of a positive multiple of the exact,
//! scaled ray. The residues are those of the primitive integer ray, times a factor that is non-zero
//! modulo the prime. The zero test relies on that.
//!
//! Error bounds, in the Euclidean norm, with u = 2⁻⁵³ and v = 2⁻²⁴. Their slack covers underflow.
//!
//! - A `Vector` rounded from exact numbers errs by 3u, and its length by 6u. A dot product of two adds
//!   4u, so `ROUNDING_ERROR`, which is 32u, covers everything but the ray's `error`.
//! - In `f32` the entries round by 2v, and the products and sums by 7v. `ROUNDING_ERROR_F32` is 16v.
//! - Let a hyperplane H cross the edge from A to B, whose floats are a and b. Any c = a + t(b − a) with
//!   0 ≤ t ≤ 1 is within e = (1 − t)|a − A| + t|b − B| of the edge. Projection along the edge onto H
//!   maps the whole edge to the new ray. It moves c by |c · H|·s, and multiplies distances by at most
//!   s = |A − B| / (A − B) · H. So c is within (e + |c · H|)·s of the new ray.

use super::residue::{self, Residues};
use super::{VECTOR_LEN, Vector};

const ROUNDING_ERROR: f64 = 16.0 * f64::EPSILON;
const ROUNDING_ERROR_F32: f64 = 8.0 * f32::EPSILON as f64;
/// Errors grow with each split. A ray whose error would reach this is computed exactly.
const MAX_ERROR: f64 = 1.0 / (1 << 14) as f64;
/// Covers the rounding in computing an error bound.
const SAFETY_FACTOR: f64 = 1.001;

#[derive(Clone, Copy)]
pub(super) struct Ray {
    pub entries: Vector,
    pub error: f64,
    pub residues: Residues,
}

/// A hyperplane's normal at unit length.
pub(super) struct RoundedHyperplane {
    pub entries: Vector,
    pub residues: Residues,
}

/// The dot product of a hyperplane and a ray.
#[derive(Clone, Copy, Default)]
pub(super) struct RayDotProduct {
    float: f64,
    residue: u64,
}

#[inline(always)]
pub(super) fn dot(a: &Vector, b: &Vector) -> f64 {
    let mut partial_sums = [0.0; VECTOR_LEN / 2];
    for (k, sum) in partial_sums.iter_mut().enumerate() {
        *sum = a[k] * b[k] + a[k + VECTOR_LEN / 2] * b[k + VECTOR_LEN / 2];
    }
    (partial_sums[0] + partial_sums[2]) + (partial_sums[1] + partial_sums[3])
}

/// Scales `vector` to unit length, and returns the factor.
#[inline(always)]
pub(super) fn normalize(vector: &mut Vector) -> f64 {
    let factor = dot(vector, vector).sqrt().recip();
    for entry in vector {
        *entry *= factor;
    }
    factor
}

impl Ray {
    /// `entries` must be accurate to their last bit.
    pub fn new(mut entries: Vector, residues: Residues) -> Ray {
        normalize(&mut entries);
        Ray { entries, error: ROUNDING_ERROR, residues }
    }

    #[inline(always)]
    pub fn evaluate(&self, hyperplane: &RoundedHyperplane) -> RayDotProduct {
        RayDotProduct {
            float: dot(&self.entries, &hyperplane.entries),
            residue: residue::dot(&self.residues, &hyperplane.residues),
        }
    }

    /// A strict bound on the error of a dot product with a hyperplane.
    #[inline(always)]
    pub fn error_bound(&self) -> f64 {
        SAFETY_FACTOR * self.error + ROUNDING_ERROR
    }

    #[inline(always)]
    pub fn error_bound_f32(&self) -> f32 {
        (SAFETY_FACTOR * self.error + ROUNDING_ERROR_F32) as f32
    }

    /// Returns the ray where a hyperplane crosses the edge from `a` to `b`, or `None` if its error would
    /// be too large. The hyperplane's exact value must be positive at `a` and negative at `b`.
    #[inline(always)]
    pub fn intersect_edge([a, b]: [&Ray; 2], [at_a, at_b]: [RayDotProduct; 2]) -> Option<Ray> {
        let difference = at_a.float - at_b.float;
        let error_sum = a.error_bound() + b.error_bound();
        let t = at_a.float / difference;
        let mut edge = [0.0; VECTOR_LEN];
        let mut entries = [0.0; VECTOR_LEN];
        for k in 0..VECTOR_LEN {
            edge[k] = b.entries[k] - a.entries[k];
            entries[k] = a.entries[k] + t * edge[k];
        }
        let error_amplification = (dot(&edge, &edge).sqrt() + error_sum) / (difference - error_sum);
        // One `ROUNDING_ERROR` is for the entries, and two are for their product with the hyperplane.
        let edge_error = (1.0 - t) * a.error + t * b.error + 3.0 * ROUNDING_ERROR;
        let error = SAFETY_FACTOR * edge_error * error_amplification * normalize(&mut entries)
            + ROUNDING_ERROR;
        let residues =
            residue::intersect_edge([&a.residues, &b.residues], [at_a.residue, at_b.residue]);
        let is_well_conditioned = difference > 2.0 * error_sum && (0.0..=1.0).contains(&t);
        (is_well_conditioned && error < MAX_ERROR && residues != [0; VECTOR_LEN]).then_some(Ray {
            entries,
            error,
            residues,
        })
    }
}
