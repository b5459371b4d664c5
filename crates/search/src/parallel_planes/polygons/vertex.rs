//! A vertex of a polygon of normals, and the *keys* that order the active points along it.
//!
//! A key is an `f32` interval that contains a point's projection. If those cannot separate the
//! points, because of ties or very different scales, the keys are exact ranks instead.
//!
//! Error bound, with v = 2⁻²⁴ and s = Σ |entry · coordinate|. Rounding the entries and the
//! coordinates errs by 2vs, the products by vs, the sums by 2vs, and adding the radius by vs.
//! `F32_RELATIVE_SLACK` is 16v, which also covers the rounding of the radius. `F32_ABSOLUTE_SLACK`
//! covers underflow, in an entry and elsewhere. In `f64`, with u = 2⁻⁵³, the same count gives 8us,
//! below `F64_RELATIVE_SLACK`.

use std::array::from_fn;

use geom_exact::ring::cross3;
use geom_exact::{Integer, Sign};

use super::coordinates::{AXES, EstimatedVector, PointCoordinates, Vector};
use super::facet::{Facet, Facets};
use super::ranks::Ranks;
use crate::packed_columns::PackedColumns;
use crate::parallel_planes::projector::{Interval, PerAxis, ProjectionIntervals, Projector};
use crate::vectors::{divide_by_gcd, dot};

const F32_RELATIVE_SLACK: f64 = 1.0 / (1 << 20) as f64;
const F32_ABSOLUTE_SLACK: f32 = 1e-36;
const F64_RELATIVE_SLACK: f64 = 8.0 * f64::EPSILON;
const F64_ABSOLUTE_SLACK: f64 = 1e-300;
/// A floating-point cross product with a greater error is recomputed exactly.
const MAX_CROSS_PRODUCT_RELATIVE_ERROR: f64 = 1e-12;

#[derive(Clone)]
pub(crate) struct Vertex {
    /// All incident facets. The normal is a multiple of the cross product of the first two.
    pub(super) facets: Facets,
    /// A positive multiple of the scaled normal, with `|entry| ≤ 2`.
    entries: [f64; AXES],
    errors: [f64; AXES],
    projector: Projector,
    pub(super) ranks: Option<Ranks>,
    /// Whether the node excludes this normal because it is already solved. That happens under the
    /// lenient boundary, to a vertex with ranks at which many points tie.
    ///
    /// Every remaining normal is a combination in which another vertex has a positive coefficient.
    /// So a point that ties with a bounding point here, and is beyond it at all other vertices, is
    /// beyond it on every remaining normal. That fails between two excluded vertices, so a polygon
    /// has at most one.
    pub(super) is_excluded: bool,
}

/// With ranks, `low` and `high` are equal.
#[derive(Clone, Copy)]
pub(super) struct KeyIntervals<const N: usize> {
    pub low: [f32; N],
    pub high: [f32; N],
}

impl Vertex {
    /// Returns the intersection of two `facets`.
    pub(super) fn new(coordinates: &PointCoordinates, facets: [Facet; 2]) -> Vertex {
        let vectors = facets.map(|facet| facet.to_vector(coordinates));
        let normal = estimate_cross_product(coordinates, &vectors).unwrap_or_else(|| {
            coordinates.estimate_scaled_normal(&compute_cross_product(coordinates, &vectors))
        });
        // A power of two, so that scaling is exact.
        let scale = floor_to_power_of_two(compute_max_norm(&normal)).recip();
        let entries = normal.map(|entry| entry.value() * scale);
        let errors = normal.map(|entry| entry.error() * scale);
        Vertex::from_entries(Facets::from(facets), entries, errors)
    }

    /// `normal` is scaled and exact.
    pub fn from_box(normal: PerAxis, facets: Facets) -> Vertex {
        Vertex::from_entries(facets, from_fn(|axis| normal[axis].into()), [0.0; AXES])
    }

    #[inline]
    fn from_entries(facets: Facets, entries: [f64; AXES], errors: [f64; AXES]) -> Vertex {
        let projector = create_projector(entries, errors);
        Vertex { facets, entries, errors, projector, ranks: None, is_excluded: false }
    }

    pub(super) fn compute_normal(&self, coordinates: &PointCoordinates) -> Vector {
        let vectors = from_fn(|k| self.facets[k].to_vector(coordinates));
        compute_cross_product(coordinates, &vectors)
    }

    /// Returns the sign of the first point's projection minus the second's.
    pub(super) fn compare_projections_exactly(
        &self,
        coordinates: &PointCoordinates,
        ids: [u32; 2],
    ) -> Sign {
        dot(&self.compute_normal(coordinates), &Facet::Swap(ids).to_vector(coordinates)).sign()
    }

    /// Returns whether two points tie here by construction.
    #[inline]
    pub(super) fn has_swap_facet(&self, [a, b]: [u32; 2]) -> bool {
        self.facets.contains(&Facet::Swap([a, b])) || self.facets.contains(&Facet::Swap([b, a]))
    }

    #[inline]
    pub(super) fn enclose_projection(&self, point: impl Iterator<Item = f64>) -> [f64; 2] {
        let (mut value, mut error) = (0.0, F64_ABSOLUTE_SLACK);
        for ((entry, entry_error), coordinate) in self.entries.iter().zip(self.errors).zip(point) {
            value += entry * coordinate;
            error += (F64_RELATIVE_SLACK * entry.abs() + 2.0 * entry_error + F64_ABSOLUTE_SLACK)
                * coordinate.abs();
        }
        match value.is_finite() && error.is_finite() {
            true => [value - error, value + error],
            false => [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    #[inline(always)]
    pub(super) fn word_key_intervals(
        &self,
        points: &PackedColumns,
        word: usize,
    ) -> KeyIntervals<64> {
        match &self.ranks {
            Some(ranks) => KeyIntervals { low: *ranks.word(word), high: *ranks.word(word) },
            None => self.projector.project_word(points, word).into(),
        }
    }

    /// Returns the keys of the active points at `indices`, whose coordinates are `columns`.
    #[inline(always)]
    pub(super) fn keys<const N: usize>(
        &self,
        indices: &[usize; N],
        columns: &[[f32; N]],
    ) -> KeyIntervals<N> {
        let Some(ranks) = &self.ranks else {
            return self.projector.project(columns.len(), |axis| &columns[axis]).into();
        };
        let mut keys = [0.0; N];
        for (key, &index) in keys.iter_mut().zip(indices) {
            *key = ranks.key(index);
        }
        KeyIntervals { low: keys, high: keys }
    }

    #[inline(always)]
    pub(super) fn key(&self, points: &PackedColumns, index: usize) -> Interval {
        if let Some(ranks) = &self.ranks {
            return Interval { low: ranks.key(index), high: ranks.key(index) };
        }
        let coordinate = |axis: usize| std::array::from_ref(&points.column(axis)[index]);
        let [[low], [high]] = self.projector.project(points.width(), coordinate).to_intervals();
        Interval { low, high }
    }
}

impl<const N: usize> From<ProjectionIntervals<N>> for KeyIntervals<N> {
    #[inline(always)]
    fn from(projections: ProjectionIntervals<N>) -> KeyIntervals<N> {
        let [low, high] = projections.to_intervals();
        KeyIntervals { low, high }
    }
}

#[inline]
fn create_projector(entries: [f64; AXES], errors: [f64; AXES]) -> Projector {
    let (mut normal, mut radius_coefficients) = (PerAxis::default(), PerAxis::default());
    for axis in 0..AXES {
        let slack = F32_RELATIVE_SLACK * entries[axis].abs() + 2.0 * errors[axis];
        normal[axis] = entries[axis] as f32;
        radius_coefficients[axis] = slack as f32 + F32_ABSOLUTE_SLACK;
    }
    Projector { normal, radius_coefficients, min_radius: F32_ABSOLUTE_SLACK }
}

fn floor_to_power_of_two(value: f64) -> f64 {
    const MANTISSA_MASK: u64 = (1 << (f64::MANTISSA_DIGITS - 1)) - 1;
    f64::from_bits(value.to_bits() & !MANTISSA_MASK)
}

fn compute_max_norm(normal: &EstimatedVector) -> f64 {
    normal.iter().fold(0.0, |max, entry| entry.value().abs().max(max))
}

/// Returns the scaled normal that is orthogonal to both vectors, or `None` if it is inaccurate.
fn estimate_cross_product(
    coordinates: &PointCoordinates,
    vectors: &[Vector; 2],
) -> Option<EstimatedVector> {
    let [a, b] = vectors
        .each_ref()
        .map(|vector| from_fn(|axis| coordinates.estimate_scaled_entry(vector, axis)));
    let normal: EstimatedVector = cross3(&a, &b);
    let max_error = MAX_CROSS_PRODUCT_RELATIVE_ERROR * compute_max_norm(&normal);
    let is_accurate =
        normal.iter().all(|entry| entry.error() < max_error && entry.error().is_finite());
    if !is_accurate {
        return None;
    }
    let face_sign = normal[coordinates.face_axis()].sign()?;
    Some(if coordinates.has_opposite_face_sign(face_sign) {
        normal.map(|entry| -entry)
    } else {
        normal
    })
}

fn compute_cross_product(coordinates: &PointCoordinates, [a, b]: &[Vector; 2]) -> Vector {
    let mut normal = cross3(a, b);
    if coordinates.has_opposite_face_sign(normal[coordinates.face_axis()].sign()) {
        normal.iter_mut().for_each(|entry| *entry = -&*entry);
    }
    // Ties mostly come from columns with few values, and then the other columns' factors cancel.
    if normal.iter().any(Integer::is_zero) {
        divide_by_gcd(&mut normal);
    }
    normal
}
