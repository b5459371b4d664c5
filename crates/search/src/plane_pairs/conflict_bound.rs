//! The conflict bound for pairs of cones, from the points that they leave undecided.
//!
//! Most of those are exclusive to one plane. Their cost depends only on that plane, and is at least the
//! weight of the conflicts among them in its cone. No point is exclusive to both planes, so the two
//! bounds add; see `compute_other_plane_sides` for the shared points that count as exclusive. The other
//! shared points are ignored. Their number falls with the square of the cones' size.

use super::bounds::PairBounds;
use super::cache::SubdivisionId;
use super::matching::{self, Conflict, MAX_MATCHED_POINTS};
use super::node::ParentNode;
use super::per_cone::MAX_CONES;
use super::plane_set::{OtherPlaneSides, RemainingWeight};
use super::shared::SharedSides;
use super::subdivision::ConeSubdivision;
use super::{FIRST, PLANES, PlanePairs, SECOND, other_plane};
use crate::bits::iter_ones;
use crate::conflicts::{self, Candidates};
use crate::side_masks::SideMasks;
use crate::simd::SimdOps;
use crate::space::ThreadContext;
use crate::{Colour, Objective, Ratio, Task, work};

/// Conflicts are skipped while the exclusive weight is below this fraction of the shared weight.
const MIN_EXCLUSIVE_TO_SHARED_RATIO: Ratio = Ratio::new(3, 10);
/// Fewer points than this seldom conflict.
const MIN_POINTS_FOR_CONFLICTS: u32 = 6;
/// A subdivision with more words takes long enough to justify polling the deadline.
const MAX_WORDS_WITHOUT_DEADLINE_CHECK: usize = 32;

/// A plane's exclusive points, word by word, by the side on which they are misclassified.
type ExclusiveSides = smallvec::SmallVec<SideMasks, 16>;

impl<I: SimdOps> PlanePairs<'_, I> {
    /// Raises the bounds of the active pairs, and prunes those that reach the cutoff.
    #[inline(always)]
    pub(super) fn add_conflicts(
        &self,
        parent: &ParentNode,
        weights: [RemainingWeight; 2],
        bounds: &mut PairBounds,
        context: &mut ThreadContext,
    ) {
        if weights[FIRST].exclusive + weights[SECOND].exclusive
            < MIN_EXCLUSIVE_TO_SHARED_RATIO.scale(weights[FIRST].shared)
        {
            return;
        }
        let mut other_plane_sides = SharedSides::new();
        let mut exclusive = ExclusiveSides::new();
        for plane in PLANES {
            let set = &parent.sets[plane];
            let subdivision = self.cache.get(set.subdivision);
            if set.is_resolved()
                || subdivision.rays.is_some()
                || subdivision.ids.len() > MAX_MATCHED_POINTS
            {
                continue;
            }
            for cone in 0..MAX_CONES {
                let partners = bounds.find_partner_cones(plane, cone);
                if partners == 0 || self.should_stop(set.remaining.len()) {
                    continue;
                }
                self.compute_other_plane_sides(parent, plane, partners, &mut other_plane_sides);
                let partner = OtherPlaneSides { sides: &other_plane_sides, is_ray: false };
                let mut cursor =
                    set.iter_remaining(self.simd, self.instance.task.shape, subdivision, partner);
                let branched_cone = parent.is_branched[plane].then_some(cone);
                exclusive.clear();
                for word in 0..set.remaining.len() {
                    let sides = cursor.next_word().exclusive;
                    exclusive.push(sides.restrict_to(subdivision.undecided(branched_cone, word)));
                }
                bounds.conflict_weights[plane][cone] =
                    self.sum_conflict_weights(set.subdivision, branched_cone, &exclusive, context);
            }
            bounds.prune(self.instance, context.cutoff);
        }
    }

    /// Overwrites `other_plane_sides` with the other plane's sides of the shared points, as `plane` may assume
    /// them. A point on whose side all `partners` of a cone agree is effectively exclusive.
    #[inline(always)]
    fn compute_other_plane_sides(
        &self,
        parent: &ParentNode,
        plane: usize,
        partners: u64,
        other_plane_sides: &mut SharedSides,
    ) {
        parent.shared.intersect_sides(other_plane(plane), partners, other_plane_sides);
        // A blue point outside one plane of a wedge is misclassified regardless of the other. Only one plane
        // may count it, unless it is a hard constraint.
        let Task { shape, objective, .. } = self.instance.task;
        if !shape.is_double()
            && (objective == Objective::Red || plane == parent.plane_with_more_exclusive_weight)
        {
            parent.shared.mark_non_negative_blue_as_positive(
                other_plane(plane),
                partners,
                other_plane_sides,
            );
        }
    }

    #[inline(always)]
    fn should_stop(&self, word_count: usize) -> bool {
        (word_count > MAX_WORDS_WITHOUT_DEADLINE_CHECK || self.has_coordinates_beyond_i64)
            && self.instance.task.control.should_stop()
    }

    /// Returns the weight of the conflicts among `exclusive` in `cone` (`None` for the undivided one).
    #[inline(always)]
    fn sum_conflict_weights(
        &self,
        id: SubdivisionId,
        cone: Option<usize>,
        exclusive: &[SideMasks],
        context: &mut ThreadContext,
    ) -> u64 {
        let subdivision = self.cache.get(id);
        let mut sum = 0;
        // Blue points are misclassified on the positive side of a flipped plane, and in half of a diwedge.
        for higher in [Colour::Red, Colour::Blue] {
            let (mut higher_count, mut lower_count) = (0, 0);
            for (word, exclusive) in exclusive.iter().enumerate() {
                let higher_mask = subdivision.colour_mask(higher, word);
                higher_count += (exclusive.positive & higher_mask).count_ones();
                lower_count += (exclusive.negative & !higher_mask).count_ones();
            }
            if higher_count > 0
                && lower_count > 0
                && higher_count + lower_count >= MIN_POINTS_FOR_CONFLICTS
            {
                let find = || self.find_conflicts(subdivision, cone, higher);
                let conflicts = self.cache.get_or_find_conflicts(id, cone, higher, find);
                context.work += work::estimate_pair_conflicts(exclusive.len(), conflicts.len());
                sum += matching::sum_conflict_weights(conflicts, exclusive);
            }
        }
        sum << self.conflict_weight_shift
    }

    #[inline(never)]
    fn find_conflicts(
        &self,
        subdivision: &ConeSubdivision,
        cone: Option<usize>,
        higher: Colour,
    ) -> Box<[Conflict]> {
        let (rays, is_on_plane) = subdivision.geometry.compute_rays(cone);
        let is_zero = |index: u32, ray: usize| is_on_plane(subdivision.ids[index as usize], ray);
        let [mut higher, mut lower] = [higher, higher.opposite()]
            .map(|colour| self.collect_candidates(subdivision, cone, colour));
        let find_coincident = |index: u32| {
            let id = self.instance.coincident_point(subdivision.ids[index as usize] as usize)?;
            subdivision.ids.binary_search(&(id as u32)).ok().map(|index| index as u32)
        };
        let mut matched_conflicts =
            matching::match_coincident_pairs(&mut higher, &mut lower, find_coincident);
        let on_conflict = |indices, weight| {
            matched_conflicts.push(Conflict::new(indices, weight));
            true
        };
        self.simd.run_vectorized(
            #[inline(always)]
            || {
                conflicts::match_conflicts(
                    self.simd,
                    self.instance.task.boundary,
                    &rays,
                    [higher, lower],
                    is_zero,
                    on_conflict,
                )
            },
        );
        matched_conflicts.as_slice().into()
    }

    fn collect_candidates(
        &self,
        subdivision: &ConeSubdivision,
        cone: Option<usize>,
        colour: Colour,
    ) -> Candidates {
        let mut indices = Vec::with_capacity(subdivision.ids.len());
        for word in 0..subdivision.decided.len() {
            let points = subdivision.undecided(cone, word) & subdivision.colour_mask(colour, word);
            indices.extend(iter_ones(points).map(|index| (64 * word + index) as u32));
        }
        let weight = |&index: &u32| {
            let weight = self.instance.weights[subdivision.ids[index as usize] as usize];
            self.instance.lagrangian_weight(weight) >> self.conflict_weight_shift
        };
        let weights = indices.iter().map(weight).collect();
        Candidates { weights, points: subdivision.geometry.gather_points(subdivision, &indices) }
    }
}
