//! The region at the centre of a cone. It gives the cone's estimate, and is a primal heuristic that
//! saves the descent to a leaf.

use super::node::Node;
use super::points::{PackedPoints, extract_plane};
use super::ray::{self, Ray};
use super::{ConeSpace, VECTOR_LEN, Vector};
use crate::bits::prefix_mask;
use crate::parallel_planes::Node as AnyNode;
use crate::rounding::ESTIMATE_SCALE;
use crate::simd::SimdOps;
use crate::space::{OpenNode, ThreadContext};
use crate::{Ratio, work};

/// The fraction of the centre's undecided outliers that the best region is expected to avoid.
const AVOIDABLE_OUTLIER_RATIO: Ratio = Ratio::new(1, 3);
/// See `LexicographicWeights::estimate_cost`. A higher ratio would lead a beam to nearly empty regions.
const PENALTY_SLOPE_RATIO: f64 = 1.3;
/// Scales a 16-bit hash, so the rays' factors differ by at most 1/16.
const JITTER_SCALE: f64 = 1.0 / (1 << 20) as f64;

/// Returns a positive combination of `rays`, jittered so that symmetry puts it on no hyperplane.
#[inline(always)]
fn compute_centre(rays: &[Ray]) -> Vector {
    let mut sum = [0.0; VECTOR_LEN];
    for (index, ray) in rays.iter().enumerate() {
        let factor = 1.0
            + JITTER_SCALE
                * f64::from((index as u32 + 1).wrapping_pow(3).wrapping_mul(0x9e37_79b9) >> 16);
        for (sum, entry) in sum.iter_mut().zip(&ray.entries) {
            *sum += factor * entry;
        }
    }
    sum
}

impl<I: SimdOps> ConeSpace<'_, I> {
    #[inline(always)]
    pub(super) fn create_open_node(
        &self,
        node: Box<Node>,
        bound: u64,
        context: &mut ThreadContext,
    ) -> OpenNode<AnyNode> {
        let centre = compute_centre(&node.cone.rays);
        let word_count = node.points.word_count();
        let fixed_cost = node.state.fixed_cost;
        let (mut weight, mut heuristic_weight) = (0, 0);
        for word in 0..word_count {
            let undecided = node.state.undecided_in_word(word_count, word);
            if undecided != 0 {
                let (misclassified, _) = self.classify_word(&node.points, word, &centre, 0.0);
                for id in node.points.iter_ids(word, misclassified & undecided) {
                    weight += self.instance.weights[id];
                    heuristic_weight += self.heuristic_weights[id];
                }
            }
        }
        if context.improves_incumbent(fixed_cost + weight) {
            self.try_vector_as_incumbent(centre, context);
        }
        let [at_centre, at_fixed_cost] = match self.instance.lexicographic() {
            Some(lexicographic) => [fixed_cost + weight, fixed_cost]
                .map(|weight| lexicographic.estimate_cost(weight, 0, PENALTY_SLOPE_RATIO)),
            None => {
                [fixed_cost + heuristic_weight, fixed_cost].map(|weight| ESTIMATE_SCALE * weight)
            }
        };
        let estimate =
            at_centre - AVOIDABLE_OUTLIER_RATIO.scale(at_centre.saturating_sub(at_fixed_cost));
        let ray_count = node.cone.rays.len();
        let expansion_work =
            work::estimate_cone_step(ray_count, node.mask_word_count(), context.is_beam_search);
        OpenNode { bound, estimate, expansion_work, node: AnyNode::Cone(node) }
    }

    /// Returns the points of `word` that `vector` misclassifies, and those within `error_bound` of a plane.
    #[inline(always)]
    fn classify_word(
        &self,
        points: &PackedPoints,
        word: usize,
        vector: &Vector,
        error_bound: f32,
    ) -> (u64, u64) {
        let mut inside = u64::MAX;
        let mut uncertain = 0;
        for plane in 0..self.region_type.plane_count() {
            let sides =
                points.compute_sides(self.simd, word, &extract_plane(vector, plane), error_bound);
            inside &= sides.positive;
            uncertain |= !sides.non_zero();
        }
        (!(inside ^ points.red[word]), uncertain)
    }

    /// Tries `vector`, rounded to `f32`, as the incumbent if `f32` arithmetic proves every point's side.
    #[inline(always)]
    fn try_vector_as_incumbent(&self, mut vector: Vector, context: &mut ThreadContext) {
        ray::normalize(&mut vector);
        let vector_f32 = vector.map(|entry| entry as f32);
        let ray = self.hyperplanes.ray_from_f32(&vector_f32);
        let points = &self.all_points;
        let mut weight = 0;
        context.work += work::estimate_filter(points.columns.len(), self.region_type.plane_count());
        for word in 0..points.word_count() {
            let point_mask = prefix_mask(points.columns.len(), word);
            let (misclassified, uncertain) =
                self.classify_word(points, word, &ray.entries, ray.error_bound_f32());
            if uncertain & point_mask != 0 {
                return;
            }
            let ids = points.iter_ids(word, misclassified & point_mask);
            weight += ids.map(|id| self.instance.weights[id]).sum::<u64>();
        }
        context.try_update_incumbent(weight, || {
            self.build_planes(&self.hyperplanes.unscale_ray(&vector_f32))
        });
    }
}
