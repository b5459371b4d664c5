//! The points' dual hyperplanes, as exact integers, floats and residues.
//!
//! A hyperplane's floats are scaled by the whitening exponents, and a ray's by their negatives.

use std::array::from_fn;

use super::ray::{self, Ray, RoundedHyperplane};
use super::residue::{self, Residues};
use super::{VECTOR_LEN, Vector, normal_entry_index, offset_entry_index};
use crate::instance::Instance;
use crate::parallel_planes::{LOWER, UPPER};
use crate::{Integer, Sign};

pub(super) type ExactVector = [Integer; VECTOR_LEN];

/// The hyperplane of the vectors whose `plane` passes through point `id`.
#[derive(Clone, Copy)]
pub(super) struct HyperplaneId {
    pub id: u32,
    pub plane: u8,
}

pub(super) struct Hyperplanes<'a> {
    instance: &'a Instance<'a>,
    plane_count: usize,
    /// One for each entry. None is positive.
    exponents: [i64; VECTOR_LEN],
}

/// Returns `(mantissa, exponent)` such that `value` = `mantissa` × 2^`exponent`.
fn split_mantissa_and_exponent(value: f32) -> (i64, i64) {
    let (biased_exponent, fraction) = (value.to_bits() >> 23 & 0xff, value.to_bits() & 0x7f_ffff);
    let mantissa =
        i64::from(fraction | u32::from(biased_exponent > 0) << 23) * value.signum() as i64;
    let trailing_zero_count = mantissa.trailing_zeros() % 64;
    (mantissa >> trailing_zero_count, i64::from(biased_exponent.max(1) + trailing_zero_count) - 150)
}

/// Returns `vector` × 2^(`exponents` − `max_exponent`), whose entries are below 1, and `max_exponent`.
#[inline(always)]
fn scale_to_floats(vector: &ExactVector, exponents: [i64; VECTOR_LEN]) -> (Vector, i64) {
    let nonzero = vector.iter().zip(exponents).filter(|(entry, _)| !entry.is_zero());
    let max_exponent =
        nonzero.map(|(entry, exponent)| entry.bits() as i64 + exponent).max().unwrap_or(0);
    let mut floats = [0.0; VECTOR_LEN];
    for ((float, entry), exponent) in floats.iter_mut().zip(vector).zip(exponents) {
        if !entry.is_zero() {
            *float = entry.to_f64_scaled(exponent - max_exponent);
        }
    }
    (floats, max_exponent)
}

impl<'a> Hyperplanes<'a> {
    pub fn new(instance: &'a Instance, plane_count: usize) -> Hyperplanes<'a> {
        let mut exponents = [0; VECTOR_LEN];
        for (axis, &exponent) in instance.transform.exponents.iter().enumerate() {
            exponents[normal_entry_index(axis)] = exponent.into();
        }
        Hyperplanes { instance, plane_count, exponents }
    }

    /// The other entries are zero in every vector.
    pub fn used_entry_indices(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        (0..self.instance.transform.axis_count())
            .map(normal_entry_index)
            .chain((0..self.plane_count).map(offset_entry_index))
    }

    /// Arbitrary-precision arithmetic can make one expansion slow, so it polls this.
    pub fn should_stop(&self) -> bool {
        self.instance.task.control.should_stop()
    }

    /// The number of used entries.
    #[inline(always)]
    pub fn dimension(&self) -> usize {
        self.instance.transform.axis_count() + self.plane_count
    }

    #[inline(always)]
    pub fn to_exact(&self, HyperplaneId { id, plane }: HyperplaneId) -> ExactVector {
        let mut normal = [Integer::ZERO; VECTOR_LEN];
        normal[offset_entry_index(plane.into())] = Integer::ONE;
        for (axis, column) in self.instance.coordinates.iter().enumerate() {
            let coordinate = column.get(id as usize);
            normal[normal_entry_index(axis)] =
                if usize::from(plane) == UPPER { -coordinate } else { coordinate };
        }
        normal
    }

    #[inline(always)]
    pub fn to_residues(&self, HyperplaneId { id, plane }: HyperplaneId) -> Residues {
        let mut normal = [0; VECTOR_LEN];
        normal[offset_entry_index(plane.into())] = 1;
        for (axis, column) in self.instance.coordinates.iter().enumerate() {
            let value = match column.as_i64_slice() {
                Some(values) => residue::from_i64(values[id as usize]),
                None => residue::from_integer(&column.get(id as usize)),
            };
            normal[normal_entry_index(axis)] =
                if usize::from(plane) == UPPER { residue::negate(value) } else { value };
        }
        normal
    }

    #[inline(always)]
    pub fn to_rounded(&self, hyperplane: HyperplaneId) -> RoundedHyperplane {
        let mut entries = scale_to_floats(&self.to_exact(hyperplane), self.exponents).0;
        ray::normalize(&mut entries);
        RoundedHyperplane { entries, residues: self.to_residues(hyperplane) }
    }

    /// Returns the lower plane's hyperplane for point `id` at unit length, and its scaled norm.
    pub fn compute_unit_hyperplane(&self, id: u32) -> (Vector, f64) {
        let exact = self.to_exact(HyperplaneId { id, plane: LOWER as u8 });
        let (mut entries, max_exponent) = scale_to_floats(&exact, self.exponents);
        let norm = Integer::ONE.to_f64_scaled(max_exponent) / ray::normalize(&mut entries);
        (entries, norm)
    }

    /// The factor by which scaling divides a determinant.
    pub fn determinant_scale(&self) -> f64 {
        Integer::ONE.to_f64_scaled(-self.exponents.iter().sum::<i64>())
    }

    /// Returns the integer vector whose scaled entries are a multiple of `normal`, and its scaled norm.
    pub fn unscale_normal(&self, normal: &[f32; VECTOR_LEN]) -> (ExactVector, f64) {
        let parts = self.split_mantissas_and_exponents(normal, -1);
        let nonzero = parts.iter().filter(|(mantissa, _)| *mantissa != 0);
        let min_exponent = nonzero.map(|&(_, exponent)| exponent).min().unwrap_or(0);
        let exact = parts.map(|(mantissa, exponent)| {
            &Integer::from(mantissa) << exponent.abs_diff(min_exponent)
        });
        let floats = normal.map(f64::from);
        (exact, ray::dot(&floats, &floats).sqrt() * Integer::ONE.to_f64_scaled(-min_exponent))
    }

    /// Returns a positive multiple of the vector whose scaled entries are `ray`.
    pub fn unscale_ray(&self, ray: &[f32; VECTOR_LEN]) -> ExactVector {
        let parts = self.split_mantissas_and_exponents(ray, 1);
        let min_exponent = parts.iter().map(|&(_, exponent)| exponent).min().unwrap_or(0);
        parts
            .map(|(mantissa, exponent)| &Integer::from(mantissa) << exponent.abs_diff(min_exponent))
    }

    /// `ray` has scaled entries, which must not all be zero.
    pub fn ray_from_f32(&self, ray: &[f32; VECTOR_LEN]) -> Ray {
        let parts = self.split_mantissas_and_exponents(ray, 1);
        let residues = parts
            .map(|(mantissa, exponent)| residue::from_mantissa_and_exponent(mantissa, exponent));
        Ray::new(ray.map(f64::from), residues)
    }

    pub fn ray_from_exact(&self, exact: &ExactVector) -> Ray {
        let entries = scale_to_floats(exact, self.exponents.map(|exponent| -exponent)).0;
        Ray::new(entries, exact.each_ref().map(residue::from_integer))
    }

    /// Decomposes each of `floats` times 2^(`exponent_sign` × its entry's exponent).
    fn split_mantissas_and_exponents(
        &self,
        floats: &[f32; VECTOR_LEN],
        exponent_sign: i64,
    ) -> [(i64, i64); VECTOR_LEN] {
        from_fn(|entry| match split_mantissa_and_exponent(floats[entry]) {
            (0, _) => (0, 0),
            (mantissa, exponent) => (mantissa, exponent + exponent_sign * self.exponents[entry]),
        })
    }

    /// Returns the side of `hyperplane` that `ray` is on, if floats and residues prove it. Their dot product
    /// must be within the ray's `f32` error bound. Their integer dot product, a determinant, must be at
    /// most `hadamard_bound` times their dot product at unit length.
    pub fn try_prove_side(
        &self,
        hyperplane: HyperplaneId,
        ray: &Ray,
        hadamard_bound: f64,
    ) -> Option<Sign> {
        let is_multiple_of_prime = residue::dot(&ray.residues, &self.to_residues(hyperplane)) == 0;
        let is_zero = |error_bound: f64| {
            is_multiple_of_prime
                && is_exact_dot_product_below(residue::PRIME as f64, hadamard_bound, error_bound)
        };
        if is_zero(ray.error_bound_f32().into()) {
            return Some(Sign::Zero);
        }
        let value = ray::dot(&ray.entries, &self.to_rounded(hyperplane).entries);
        if value.abs() > ray.error_bound() {
            return Some(if value > 0.0 { Sign::Positive } else { Sign::Negative });
        }
        is_zero(ray.error_bound()).then_some(Sign::Zero)
    }
}

/// Returns whether an integer dot product is below `limit` in magnitude, given that its float value is
/// within `error_bound` of zero. The true value at unit length is then within twice that. The extra 0.1
/// covers the rounding of `hadamard_bound` and of the ray's length.
#[inline(always)]
pub(super) fn is_exact_dot_product_below(
    limit: f64,
    hadamard_bound: f64,
    error_bound: f64,
) -> bool {
    2.1 * error_bound * hadamard_bound < limit
}
