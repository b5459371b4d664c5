//! Branch and bound over cones of planes, for halfspaces and slices on more than three axes.
//!
//! A halfspace is a vector of an offset and a normal, and a slice has a second offset. A node is a cone
//! of such vectors. It is split by the dual hyperplane of a point, and each part is bounded by the points
//! that it decides. So the leaves are the partitions of the points. The leaves of a polygon of normals
//! are the orderings of the points, which in higher dimensions are far more numerous.

mod bound;
mod branching;
mod cone;
mod conflicts;
#[cfg(test)]
mod contains_solution;
mod estimate;
mod expand;
mod hyperplanes;
mod node;
mod points;
mod ray;
mod residue;
mod roots;

pub(super) use node::Node;
pub(super) use roots::{Orthant, PlaneParameterBox};

use std::sync::Arc;

use super::{LOWER, RegionType};
use crate::instance::Instance;
use crate::packed_columns::PackedColumns;
use crate::simd::SimdOps;
use crate::{IntegerPlane, MAX_DIMENSION};
use hyperplanes::{ExactVector, Hyperplanes};
use points::PackedPoints;

/// A vector has the lower plane's offset, its normal, and the upper plane's offset.
const VECTOR_LEN: usize = MAX_DIMENSION + 2;

type Vector = [f64; VECTOR_LEN];

#[inline(always)]
fn normal_entry_index(axis: usize) -> usize {
    1 + axis
}

#[inline(always)]
fn offset_entry_index(plane: usize) -> usize {
    if plane == LOWER { 0 } else { VECTOR_LEN - 1 }
}

pub(super) struct ConeSpace<'a, I> {
    simd: I,
    instance: &'a Instance<'a>,
    region_type: RegionType,
    hyperplanes: Hyperplanes<'a>,
    all_points: Arc<PackedPoints>,
    /// The greatest scaled norms of the hyperplanes: one for each row of a determinant and each plane.
    largest_hyperplane_norms: Vec<f64>,
    /// Indexed by id.
    heuristic_weights: Vec<u64>,
}

fn retain_largest_norms(norms: &mut Vec<f64>, count: usize) {
    if norms.len() > count {
        norms.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
        norms.truncate(count);
    }
    norms.sort_by(f64::total_cmp);
}

/// Returns Hadamard's bound on a determinant whose rows have some of these scaled `norms`.
fn compute_hadamard_bound(hyperplanes: &Hyperplanes, mut norms: Vec<f64>) -> f64 {
    retain_largest_norms(&mut norms, hyperplanes.dimension());
    // Any missing rows are coordinate axes, whose scaled norms are at most 1.
    norms.iter().map(|norm| norm.max(1.0)).product::<f64>() * hyperplanes.determinant_scale()
}

impl<'a, I: SimdOps> ConeSpace<'a, I> {
    pub fn new(simd: I, instance: &'a Instance, region_type: RegionType) -> Self {
        let hyperplanes = Hyperplanes::new(instance, region_type.plane_count());
        let mut norms = Vec::with_capacity(instance.point_count());
        let rows = (0..instance.point_count() as u32).map(|id| {
            let (entries, norm) = hyperplanes.compute_unit_hyperplane(id);
            norms.push(norm);
            (id, entries.map(|entry| entry as f32))
        });
        let columns = PackedColumns::new(instance.transform.axis_count() + 1, rows);
        retain_largest_norms(&mut norms, hyperplanes.dimension());
        let weights = instance.weights.iter().map(|&weight| instance.heuristic_weight(weight));
        ConeSpace {
            simd,
            instance,
            region_type,
            hyperplanes,
            all_points: Arc::new(PackedPoints { columns, red: instance.build_red_mask() }),
            largest_hyperplane_norms: norms.repeat(region_type.plane_count()),
            heuristic_weights: weights.collect(),
        }
    }

    fn build_planes(&self, vector: &ExactVector) -> Vec<IntegerPlane> {
        let normal =
            vector[normal_entry_index(0)..][..self.instance.transform.axis_count()].to_vec();
        let lower = IntegerPlane { normal, offset: vector[offset_entry_index(LOWER)].clone() };
        let upper = IntegerPlane { offset: vector[VECTOR_LEN - 1].clone(), ..-&lower };
        [lower, upper].into_iter().take(self.region_type.plane_count()).collect()
    }
}
