//! Root cones: the orthants of the space of planes, and boxes that are converted to cones.

use std::sync::Arc;

use super::cone::{Cone, RayIndices, RootCone};
use super::node::{Node, NodeState};
use super::points::PackedPoints;
use super::{
    ConeSpace, VECTOR_LEN, compute_hadamard_bound, normal_entry_index, offset_entry_index,
};
use crate::bits::prefix_mask;
use crate::parallel_planes::active_set::ActiveSet;
use crate::parallel_planes::projector::Interval;
use crate::parallel_planes::{LOWER, Node as AnyNode, RegionType, UPPER};
use crate::simd::SimdOps;
use crate::space::{OpenNode, ThreadContext};
use crate::{Boundary, MAX_DIMENSION, work};

/// The bit set of the negative entries.
#[derive(Clone, Copy)]
pub(crate) struct Orthant(u8);

/// The regions `lower ≤ normal · p ≤ upper` whose coefficients and offsets are each in an interval.
pub(in crate::parallel_planes) struct PlaneParameterBox {
    /// The axis on which the normals are all 1, or all −1.
    pub face_axis: usize,
    pub normals: [Interval; MAX_DIMENSION],
    pub offsets: [Interval; 2],
}

type VectorF32 = [f32; VECTOR_LEN];

fn make_axis_vector(entry: usize, value: f32) -> VectorF32 {
    std::array::from_fn(|k| if k == entry { value } else { 0.0 })
}

impl Orthant {
    fn is_negative(self, entry: usize) -> bool {
        self.0 >> entry & 1 == 1
    }

    pub(super) fn sign(self, entry: usize) -> f32 {
        if self.is_negative(entry) { -1.0 } else { 1.0 }
    }
}

impl<I: SimdOps> ConeSpace<'_, I> {
    pub fn iter_orthants(&self) -> impl Iterator<Item = Orthant> {
        let sign_constrained_axes =
            (0..MAX_DIMENSION).filter(|&axis| self.instance.transform.has_sign_constraint(axis));
        let used = self.hyperplanes.used_entry_indices().fold(0, |set, entry| set | 1 << entry);
        let may_be_negative =
            sign_constrained_axes.fold(used, |set, axis| set & !(1 << normal_entry_index(axis)));
        // A normal and its opposite give the same slices, and two negative offsets leave nothing inside.
        let is_needed = |orthant: &Orthant| {
            let is_empty =
                [LOWER, UPPER].iter().all(|&p| orthant.is_negative(offset_entry_index(p)));
            self.region_type == RegionType::Halfspaces
                || !(is_empty || orthant.is_negative(normal_entry_index(0)))
        };
        (0..=u8::MAX)
            .filter(move |signs| signs & !may_be_negative == 0)
            .map(Orthant)
            .filter(is_needed)
    }

    pub fn expand_orthant(
        &self,
        orthant: Orthant,
        context: &mut ThreadContext,
        children: &mut Vec<OpenNode<AnyNode>>,
    ) {
        let axes: Vec<VectorF32> = self
            .hyperplanes
            .used_entry_indices()
            .map(|entry| make_axis_vector(entry, orthant.sign(entry)))
            .collect();
        let count = axes.len();
        let mut facets = axes.clone();
        // A slice's plane could be zero everywhere. This open facet excludes exactly the zero normals.
        let has_open_facet = count > self.instance.transform.axis_count() + 1
            && self.instance.task.boundary == Boundary::Lenient;
        if has_open_facet {
            let normals = &axes[..self.instance.transform.axis_count()];
            facets.push(std::array::from_fn(|k| normals.iter().map(|axis| axis[k]).sum()));
        }
        let get_incidence = |index: usize| {
            let has_zero_normal = has_open_facet && index >= self.instance.transform.axis_count();
            ((1 << count) - 1) ^ 1 << index | u64::from(has_zero_normal) << count
        };
        let rays = axes
            .iter()
            .enumerate()
            .map(|(index, axis)| (self.hyperplanes.ray_from_f32(axis), get_incidence(index)));
        // No axis is longer than a hyperplane's normal, and the extra facet defines no ray.
        let hadamard_bound =
            compute_hadamard_bound(&self.hyperplanes, self.largest_hyperplane_norms.clone());
        let mut cone = Cone::new(RootCone { facets, hadamard_bound }, rays);
        if has_open_facet {
            cone.facets[count].is_open = true;
        }
        self.push_root(cone, Arc::clone(&self.all_points), 0, [0; 2], context, children);
    }

    /// Appends the cone of the box `planes`, whose undecided points are `active`, unless it is pruned.
    pub fn convert_box(
        &self,
        planes: PlaneParameterBox,
        active: &ActiveSet,
        context: &mut ThreadContext,
        children: &mut Vec<OpenNode<AnyNode>>,
    ) {
        let face_entry = normal_entry_index(planes.face_axis);
        let sign = planes.normals[planes.face_axis].low;
        let [lower, upper] = planes.offsets;
        let offsets = [Interval { low: -lower.high, high: -lower.low }, upper];
        let free_axes =
            (0..self.instance.transform.axis_count()).filter(|&axis| axis != planes.face_axis);
        let ranges: Vec<(usize, Interval)> = free_axes
            .map(|axis| (normal_entry_index(axis), planes.normals[axis]))
            .chain(
                (0..self.region_type.plane_count())
                    .map(|plane| (offset_entry_index(plane), offsets[plane])),
            )
            .collect();
        let make_facet = |entry: usize, end: f32, inward: f32| {
            let mut normal = make_axis_vector(entry, inward);
            normal[face_entry] = -inward * end * sign;
            normal
        };
        let make_facets = |&(entry, Interval { low, high })| {
            [make_facet(entry, low, 1.0), make_facet(entry, high, -1.0)]
        };
        let make_vertex = |high_ends: usize| {
            let mut vector = make_axis_vector(face_entry, sign);
            let mut incidence = 0;
            for (k, &(entry, Interval { low, high })) in ranges.iter().enumerate() {
                let is_high = high_ends >> k & 1;
                vector[entry] = [low, high][is_high];
                incidence |= 1 << (2 * k + is_high);
            }
            (self.hyperplanes.ray_from_f32(&vector), incidence)
        };
        let facets: Vec<VectorF32> = ranges.iter().flat_map(make_facets).collect();
        let norms = facets.iter().map(|facet| self.hyperplanes.unscale_normal(facet).1);
        let norms = norms.chain(self.largest_hyperplane_norms.iter().copied()).collect();
        let root =
            RootCone { hadamard_bound: compute_hadamard_bound(&self.hyperplanes, norms), facets };
        let cone = Cone::new(root, (0..1 << ranges.len()).map(make_vertex));
        let points = Arc::new(self.all_points.gather(active.points.ids()));
        self.push_root(cone, points, active.fixed_cost, active.exclusion_gains, context, children);
    }

    /// `fixed_cost` and `exclusion_gains` cover the points that are not in `points`.
    fn push_root(
        &self,
        cone: Cone,
        points: Arc<PackedPoints>,
        fixed_cost: u64,
        exclusion_gains: [i64; 2],
        context: &mut ThreadContext,
        children: &mut Vec<OpenNode<AnyNode>>,
    ) {
        let word_count = points.word_count();
        let red_ids = (0..word_count).flat_map(|word| points.iter_ids(word, points.red[word]));
        let red_weight: u64 = red_ids.map(|id| self.instance.weights[id]).sum();
        let state = NodeState {
            undecided: (0..self.region_type.plane_count() * word_count)
                .map(|word| prefix_mask(points.columns.len(), word % word_count))
                .collect(),
            fixed_cost,
            exclusion_gains: exclusion_gains.map(|gain| gain + red_weight as i64),
        };
        let rays = RayIndices::from_iter(0..cone.rays.len() as u32);
        let mut node =
            Box::new(Node { cone, points, sides: Vec::new(), state, is_interrupted: false });
        context.work += work::estimate_cone_split(rays.len(), rays.len(), node.mask_word_count());
        self.simd.run_vectorized(
            #[inline(always)]
            || {
                for &ray in &rays {
                    node.push_ray_sides(self.simd, &self.hyperplanes, ray, None, &mut context.work);
                }
                if let Some((bound, state)) = self.compute_bound(&node, &rays, context) {
                    node.retain_rays(self.simd, &rays, state);
                    children.push(self.create_open_node(node, bound, context));
                }
            },
        );
    }
}
