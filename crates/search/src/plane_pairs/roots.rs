//! Root nodes: a pair of orthants, or one orthant with a fixed second plane.

use std::sync::Arc;

use super::cache::{SubdivisionCache, SubdivisionId};
use super::plane_set::{PlaneSet, RemainingPoints, find_misclassified_by_side};
use super::subdivision::ConeSubdivision;
use super::{FIRST, geometry};
use crate::bits::{collect_bits, prefix_mask, sum_weights};
use crate::instance::Instance;
use crate::side_masks::SideMasks;
use crate::simd::SimdOps;
use crate::{Boundary, IntegerPlane, Shape, Sign};

#[derive(Clone)]
pub(crate) struct Root {
    pub(super) subdivisions: [SubdivisionId; 2],
    pub(super) is_flipped: [bool; 2],
    pub(super) is_symmetric: bool,
    pub(super) fixed_plane: Option<Arc<FixedPlane>>,
}

#[derive(Clone, Copy)]
pub(super) struct Orthant {
    pub subdivision: SubdivisionId,
    /// The bit set of the axes on which its normals are negative.
    #[cfg(test)]
    pub negative_axes: usize,
    /// Whether its planes satisfy the sign constraints, indexed by `is_flipped`.
    satisfies_signs_by_flip: [bool; 2],
}

impl Orthant {
    fn satisfies_sign_constraints(self, is_flipped: bool) -> bool {
        self.satisfies_signs_by_flip[usize::from(is_flipped)]
    }
}

/// Adds to `cache` the orthants of the planes with a positive offset that the sign constraints allow.
pub(super) fn create_orthants(
    simd: impl SimdOps,
    instance: &Instance,
    cache: &SubdivisionCache,
) -> Vec<Orthant> {
    let transform = instance.transform;
    let sign_constrained_axes: usize = (0..transform.dimension())
        .map(|axis| usize::from(transform.has_sign_constraint(axis)) << axis)
        .sum();
    let satisfies_signs_by_flip = |negative: usize| {
        [
            negative & sign_constrained_axes == 0,
            negative & sign_constrained_axes == sign_constrained_axes,
        ]
    };
    let used = Vec::from_iter(
        (0..1 << transform.dimension()).filter(|&set| satisfies_signs_by_flip(set).contains(&true)),
    );
    let subdivisions =
        geometry::subdivide_orthants(simd, instance, &used).into_iter().zip(used.iter().copied());
    let orthant = |(subdivision, negative_axes)| Orthant {
        subdivision: cache.insert(subdivision),
        #[cfg(test)]
        negative_axes,
        satisfies_signs_by_flip: satisfies_signs_by_flip(negative_axes),
    };
    subdivisions.map(orthant).collect()
}

/// A constant second plane, so that only the first is searched for.
pub(super) struct FixedPlane {
    pub plane: IntegerPlane,
    /// The weight that this plane alone misclassifies.
    pub fixed_cost: u64,
    /// The points that are misclassified on each side of the first plane.
    exclusive: Vec<SideMasks>,
}

impl FixedPlane {
    /// `orthant` is any subdivision that has all points.
    fn new(instance: &Instance, orthant: &ConeSubdivision, plane: &IntegerPlane) -> FixedPlane {
        let shape = instance.task.shape;
        let red = &orthant.red;
        let count = instance.point_count();
        let signs: Vec<Sign> =
            (0..count).map(plane.side_predicate(&instance.coordinates)).collect();
        // Under the strict boundary, the plane is perturbed so that the points on it are positive.
        let min_positive_sign =
            if instance.task.boundary == Boundary::Strict { Sign::Zero } else { Sign::Positive };
        let positive = collect_bits(signs.iter().map(|&sign| sign >= min_positive_sign));
        let negative = collect_bits(signs.iter().map(|&sign| sign == Sign::Negative));
        let classify_word = |word: usize| {
            let sides = SideMasks { positive: positive[word], negative: negative[word] };
            let mut misclassified = find_misclassified_by_side(shape, red[word], sides);
            if !shape.is_double() {
                // This includes the blue points on the fixed plane.
                misclassified.negative = prefix_mask(count, word) & !red[word] & !sides.negative;
            }
            misclassified
        };
        let blue_outside = |word: usize| negative[word] & !red[word];
        let fixed_cost =
            if shape.is_double() { 0 } else { sum_weights(&orthant.weight_masks, blue_outside) };
        let exclusive = (0..orthant.decided.len()).map(classify_word).collect();
        FixedPlane { plane: plane.clone(), fixed_cost, exclusive }
    }
}

/// Returns roots that cover every pair of planes, up to symmetry.
pub(super) fn create_orthant_pair_roots(orthants: &[Orthant], shape: Shape) -> Vec<Root> {
    let mut roots = Vec::new();
    for (index, &first) in orthants.iter().enumerate() {
        for &second in &orthants[index..] {
            let subdivisions = [first.subdivision, second.subdivision];
            let is_same_orthant = first.subdivision == second.subdivision;
            let mut push_root = |is_flipped: [bool; 2], is_symmetric| {
                if first.satisfies_sign_constraints(is_flipped[0])
                    && second.satisfies_sign_constraints(is_flipped[1])
                {
                    roots.push(Root { subdivisions, is_flipped, is_symmetric, fixed_plane: None })
                }
            };
            push_root([false, false], is_same_orthant);
            // A diwedge is unchanged when both planes flip.
            push_root([false, true], is_same_orthant && shape.is_double());
            if !shape.is_double() {
                push_root([true, true], is_same_orthant);
                if !is_same_orthant {
                    push_root([true, false], false);
                }
            }
        }
    }
    roots
}

/// Returns roots that cover every first plane. `subdivision` must have all points.
pub(super) fn create_fixed_plane_roots(
    instance: &Instance,
    orthants: &[Orthant],
    subdivision: &ConeSubdivision,
    plane: &IntegerPlane,
) -> Vec<Root> {
    let fixed_plane = Some(Arc::new(FixedPlane::new(instance, subdivision, plane)));
    let root = |(orthant, is_flipped): (Orthant, bool)| Root {
        subdivisions: [orthant.subdivision; 2],
        is_flipped: [is_flipped, false],
        is_symmetric: false,
        fixed_plane: fixed_plane.clone(),
    };
    let oriented = orthants.iter().flat_map(|&orthant| [(orthant, false), (orthant, true)]);
    oriented
        .filter(|&(orthant, is_flipped)| orthant.satisfies_sign_constraints(is_flipped))
        .map(root)
        .collect()
}

impl Root {
    pub(super) fn create_plane_set(&self, instance: &Instance, plane: usize) -> PlaneSet {
        let count = instance.point_count();
        let is_flipped = self.is_flipped[plane];
        let shared = |word| RemainingPoints {
            exclusive: SideMasks::default(),
            shared: prefix_mask(count, word),
        };
        let exclusive = |sides: &SideMasks| RemainingPoints {
            exclusive: sides.negate_if(is_flipped),
            shared: 0,
        };
        let remaining = match &self.fixed_plane {
            None => (0..count.div_ceil(64)).map(shared).collect(),
            Some(fixed) if plane == FIRST => fixed.exclusive.iter().map(exclusive).collect(),
            Some(_) => Vec::new(),
        };
        PlaneSet { subdivision: self.subdivisions[plane], is_flipped, remaining, cone: 0 }
    }
}
