//! Chooses the search space for a shape, and its monomorphisation for an instruction set.

use crate::Shape;
use crate::instance::Instance;
use crate::integer_coefficients::IntegerCoefficients;
use crate::parallel_planes::{ParallelPlanes, RegionType};
use crate::plane_pairs::PlanePairs;
use crate::schedule::{SearchOutcome, SearchRequest, run_search};
use crate::simd::{Portable, SimdLevel, SimdOps};

#[derive(Clone, Copy)]
pub(crate) struct Dispatcher {
    pub simd_level: SimdLevel,
    /// Whether it is proved that no halfspace beats the incumbent.
    pub is_halfspace_stage_proved: bool,
}

impl Dispatcher {
    /// Searches the regions of `shape`, which may be simpler than the task's.
    pub fn search(self, shape: Shape, request: SearchRequest) -> SearchOutcome {
        let instance = request.instance;
        if let Some(max_coefficient) = instance.task.constraints.max_coefficient {
            return run_search(&mut IntegerCoefficients::new(instance, max_coefficient), request);
        }
        match self.simd_level {
            SimdLevel::Portable => self.search_with(Portable, shape, request),
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx2(simd) => self.search_with(simd, shape, request),
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx512(simd) => self.search_with(simd, shape, request),
        }
    }

    fn search_with(
        self,
        simd: impl SimdOps,
        shape: Shape,
        request: SearchRequest,
    ) -> SearchOutcome {
        let instance = request.instance;
        let region_type = match shape {
            Shape::Wedge | Shape::Diwedge => {
                return run_search(&mut PlanePairs::new(simd, instance), request);
            }
            Shape::Halfspace => RegionType::Halfspaces,
            Shape::Slice if self.can_skip_halfspaces(instance) => RegionType::ProperSlices,
            Shape::Slice => RegionType::Slices,
        };
        run_search(&mut ParallelPlanes::new(simd, instance, region_type), request)
    }

    /// Returns whether slices that are no better than one of their planes alone can be pruned.
    /// Rounded weights could hide a small gain, and under a budget any excluded red point is a gain.
    fn can_skip_halfspaces(self, instance: &Instance) -> bool {
        self.is_halfspace_stage_proved && instance.is_exact() && instance.task.budget.is_none()
    }
}
