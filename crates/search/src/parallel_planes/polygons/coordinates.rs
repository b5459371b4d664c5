//! The whitened coordinates of a polygon's points, exactly and in floating point.
//!
//! A polygon has up to four *sentinels*: points of zero weight at the ends of its box's offset
//! intervals, which are its first bounding points. Their ids follow the instance's. Their
//! coordinates need not be integers, so exact coordinates are in a finer unit.

use std::array::from_fn;

use geom_exact::{Estimate, Grid};
use smallvec::SmallVec;

use crate::instance::Instance;
use crate::whitening::MIN_AXES;
use crate::{Integer, IntegerPlane, Rational, Sign};

pub(super) const AXES: usize = MIN_AXES;

pub(super) type Vector = [Integer; AXES];
pub(super) type EstimatedVector = [Estimate; AXES];

pub(crate) struct Sentinels {
    /// All sentinels are on this axis, the box's face axis.
    axis: usize,
    /// The sign of the normals' entries on `axis`, which are never zero.
    is_positive: bool,
    /// Each sentinel's scaled and exact coordinate on `axis`.
    positions: Vec<(f32, Integer)>,
    /// An exact coordinate is the whitened one times `2^shift`.
    shift: u64,
}

impl Sentinels {
    /// `scaled` holds finite positions on `axis`.
    pub fn new(instance: &Instance, axis: usize, is_positive: bool, scaled: &[f32]) -> Sentinels {
        let scale = Rational::from(
            &Integer::ONE << instance.transform.exponents[axis].unsigned_abs().into(),
        );
        let to_exact =
            |&position: &f32| Rational::from_f64(position.into()).unwrap_or_default() * &scale;
        let exact: Vec<Rational> = scaled.iter().map(to_exact).collect();
        let grid = Grid::from_values(exact.iter().chain([&Rational::ONE]));
        let positions =
            scaled.iter().zip(&exact).map(|(&x, exact)| (x, grid.count_steps(exact))).collect();
        let shift = grid.count_steps(&Rational::ONE).bits() - 1;
        Sentinels { axis, is_positive, positions, shift }
    }
}

/// A point's floats are scaled by the transform's exponents, and a normal's by their negations.
#[derive(Clone, Copy)]
pub(super) struct PointCoordinates<'a> {
    pub instance: &'a Instance<'a>,
    /// Each has a relative error of at most 2⁻⁵², unless it is outside the range of normal floats.
    pub scaled_columns: &'a [Vec<f64>],
    pub sentinels: &'a Sentinels,
}

impl PointCoordinates<'_> {
    #[inline(always)]
    pub fn face_axis(&self) -> usize {
        self.sentinels.axis
    }

    /// Returns whether a vector with `face_sign` on the face axis points away from the box.
    #[inline(always)]
    pub fn has_opposite_face_sign(&self, face_sign: Sign) -> bool {
        (face_sign == Sign::Positive) != self.sentinels.is_positive
    }

    #[inline(always)]
    fn sentinel(&self, id: u32) -> Option<&(f32, Integer)> {
        self.sentinels.positions.get((id as usize).checked_sub(self.instance.point_count())?)
    }

    /// Returns a positive multiple of point `to` minus point `from`.
    #[inline]
    pub fn compute_point_difference(&self, from: u32, to: u32) -> Vector {
        let shift = if self.sentinel(from.max(to)).is_some() { self.sentinels.shift } else { 0 };
        let coordinate = |id: u32, axis: usize| match self.sentinel(id) {
            Some((_, exact)) if axis == self.sentinels.axis => exact.clone(),
            Some(_) => Integer::ZERO,
            None if shift == 0 => self.instance.coordinates[axis].get(id as usize),
            None => &self.instance.coordinates[axis].get(id as usize) << shift,
        };
        from_fn(|axis| coordinate(to, axis) - coordinate(from, axis))
    }

    #[inline]
    pub fn project(&self, id: u32, normal: &[Integer]) -> Integer {
        if let Some((_, exact)) = self.sentinel(id) {
            return exact * &normal[self.sentinels.axis];
        }
        let mut sum = Integer::ZERO;
        for (entry, column) in normal.iter().zip(&self.instance.coordinates) {
            if !entry.is_zero() {
                sum += &(entry * column.get(id as usize));
            }
        }
        &sum << self.sentinels.shift
    }

    /// Returns [`PointCoordinates::project`] in `i128`, or `None` if that could overflow.
    pub fn create_i128_projector(&self, normal: &[Integer]) -> Option<impl Fn(u32) -> i128> {
        let mut terms = SmallVec::<(i64, &[i64]), AXES>::new();
        for (entry, column) in normal.iter().zip(&self.instance.coordinates) {
            if !entry.is_zero() {
                // The sum of three products of 61 and 63 bits has fewer than 127 bits.
                let entry =
                    Some(entry << self.sentinels.shift).filter(|entry| entry.bits() <= 61)?;
                terms.push((entry.to_i64()?, column.as_i64_slice()?));
            }
        }
        let project_sentinel =
            |(_, exact): &(f32, Integer)| (exact * &normal[self.sentinels.axis]).to_i128();
        let sentinels: Option<SmallVec<_, 4>> =
            self.sentinels.positions.iter().map(project_sentinel).collect();
        let sentinels = sentinels?;
        let point_count = self.instance.point_count();
        Some(move |id: u32| match (id as usize).checked_sub(point_count) {
            Some(sentinel) => sentinels[sentinel],
            None => terms
                .iter()
                .map(|&(entry, column)| i128::from(entry) * i128::from(column[id as usize]))
                .sum(),
        })
    }

    /// Returns the plane with `normal` through point `id`, in whitened coordinates.
    pub fn build_plane(&self, id: u32, normal: &[Integer]) -> IntegerPlane {
        let offset = -self.project(id, normal);
        let normal = normal.iter().map(|entry| entry << self.sentinels.shift).collect();
        IntegerPlane { normal, offset }
    }

    #[inline(always)]
    pub fn scaled_point(&self, id: u32) -> impl Iterator<Item = f64> {
        let sentinel = self.sentinel(id).map(|sentinel| f64::from(sentinel.0));
        let face_axis = self.face_axis();
        self.scaled_columns.iter().enumerate().map(move |(axis, column)| match sentinel {
            Some(position) if axis == face_axis => position,
            Some(_) => 0.0,
            None => column[id as usize],
        })
    }

    /// Returns a positive multiple of the vector with scaled `entries` on `axis` and the face axis.
    pub fn unscale_facet_vector(&self, axis: usize, entries: [i32; 2]) -> Vector {
        let exponents = self.instance.transform.exponents;
        let face_axis = self.face_axis();
        let max_exponent = if entries[1] == 0 {
            exponents[axis]
        } else {
            exponents[axis].max(exponents[face_axis])
        };
        let mut vector = Vector::default();
        for (axis, entry) in [axis, face_axis].into_iter().zip(entries) {
            vector[axis] = &Integer::from(entry) << max_exponent.abs_diff(exponents[axis]).into();
        }
        vector
    }

    /// Returns the scaled entry on `axis` of a difference of points.
    #[inline]
    pub fn estimate_scaled_entry(&self, vector: &[Integer], axis: usize) -> Estimate {
        Estimate::from_scaled(&vector[axis], self.instance.transform.exponents[axis].into())
    }

    /// Returns `normal` scaled, and divided by a power of two so that its entries are below 1.
    pub fn estimate_scaled_normal(&self, normal: &[Integer]) -> EstimatedVector {
        let bits = self.count_scaled_bits(normal);
        let exponents = self.instance.transform.exponents;
        from_fn(|axis| Estimate::from_scaled(&normal[axis], -i64::from(exponents[axis]) - bits))
    }

    /// Returns the bit length of the largest scaled entry of `normal`.
    pub fn count_scaled_bits(&self, normal: &[Integer]) -> i64 {
        let entries = normal.iter().zip(self.instance.transform.exponents);
        let nonzero = entries.filter(|(entry, _)| !entry.is_zero());
        nonzero
            .map(|(entry, exponent)| entry.bits() as i64 - i64::from(exponent))
            .max()
            .unwrap_or(0)
    }
}
