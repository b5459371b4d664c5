//! The stages of one solve: a sample first, then the simpler shapes, then the task's shape.
//!
//! A halfspace is a slice, and a slice is both a wedge and a diwedge. So each stage starts from the
//! incumbent of the earlier ones, which shortens its proof and gives a stopped run a useful result.

use std::ops::Range;
use std::time::Duration;

use crate::dispatch::Dispatcher;
use crate::dual_bound_phase::DualBoundPhase;
use crate::instance::Instance;
use crate::sampling::{repair_solution, with_sampled_task};
use crate::schedule::{SearchConfig, SearchOutcome, SearchRequest};
use crate::simd::SimdLevel;
use crate::solution::Solution;
use crate::whitening::WhiteningTransform;
use crate::{Integer, IntegerPlane, Shape, SolveOptions, SolveResult, Task};
use crate::{integer_coefficients, memory};

/// An input with more points than this is warm-started from a sample of `SAMPLE_SIZE` points.
const LARGE_POINT_COUNT: usize = 16_000;
const SAMPLE_SIZE: usize = 1000;
/// The epochs for a sample, and for the slice stage before two planes. Neither needs a proof.
const SAMPLE_EPOCHS: u32 = 2;
const SLICE_STAGE_EPOCHS: u32 = 2;
/// The initial epochs of the halfspace stage. They prove nearly any halfspace in three dimensions.
const HALFSPACE_STAGE_EPOCHS: u32 = 6;
/// In higher dimensions that proof can take minutes, so it alternates with the task's shape, this
/// many epochs at a time. Otherwise a stopped run would never try the task's shape.
const ALTERNATION_EPOCHS: u32 = 2;
/// The task's shape lags by this many epochs, because its work units are slower in high dimensions.
const ALTERNATION_LAG: u32 = 3;
/// The epochs of a heuristic solve. A large input gets one fewer, because epochs grow with its size.
const HEURISTIC_EPOCHS: u32 = 2;
/// How long after the time limit the first sample may still be searched.
const SAMPLE_DEADLINE_EXTENSION: Duration = Duration::from_millis(200);
/// The fallback sample has at most `points.len() / FALLBACK_SAMPLE_DIVISOR` points.
const FALLBACK_SAMPLE_DIVISOR: usize = 16;
/// The fallback sample has at most `time_limit / FALLBACK_TIME_PER_POINT` points. Solving it takes
/// about a third of that time.
const FALLBACK_TIME_PER_POINT: Duration = Duration::from_micros(50);

pub(crate) struct Solver<'a> {
    task: Task<'a>,
    transform: &'a WhiteningTransform,
    options: SolveOptions,
    dispatcher: Dispatcher,
    /// Reused between stages, unless its weights depend on an earlier incumbent.
    instance: Option<Instance<'a>>,
    incumbent: Solution,
    /// No region of the task's shape costs less.
    dual_bound: Integer,
    dual_bound_phase: Option<DualBoundPhase>,
}

impl<'a> Solver<'a> {
    /// `trivial` is the first incumbent. Its constant plane is the same in whitened coordinates.
    pub fn new(
        task: Task<'a>,
        transform: &'a WhiteningTransform,
        trivial: SolveResult,
        options: SolveOptions,
    ) -> Self {
        let simd_level =
            if options.disables_simd { SimdLevel::Portable } else { SimdLevel::detect() };
        Solver {
            task,
            transform,
            dispatcher: Dispatcher { simd_level, is_halfspace_stage_proved: false },
            instance: None,
            incumbent: Solution { planes: trivial.planes, cost: trivial.cost },
            dual_bound: Integer::ZERO,
            dual_bound_phase: DualBoundPhase::for_task(task, &options),
            options,
        }
    }

    pub fn solve(mut self) -> SolveResult {
        if self.options.objective_limit.is_some() {
            // An objective limit is often infeasible, and proving that needs no incumbent.
            self.solve_final_stage(0..u32::MAX, None);
        } else {
            let mut fallback = None;
            if self.is_large() {
                self.try_update_incumbent(self.solve_sample_halfspace());
                fallback = self.find_fallback_solution();
            }
            self.solve_stages();
            self.apply_fallbacks(fallback);
        }
        self.simplify_coefficients();
        let Solution { planes, cost } = self.incumbent;
        let to_input_plane = |plane| self.transform.to_input_plane(plane, self.task.boundary);
        let planes = planes.iter().map(to_input_plane).collect();
        SolveResult { planes, lower_bound: self.dual_bound.min(cost.clone()), cost }
    }

    fn is_large(&self) -> bool {
        self.task.points.len() > LARGE_POINT_COUNT
    }

    fn is_proved(&self) -> bool {
        self.dual_bound >= self.incumbent.cost
    }

    fn try_update_incumbent(&mut self, solution: Option<Solution>) {
        if let Some(solution) = solution.filter(|solution| solution.cost < self.incumbent.cost) {
            self.incumbent = solution;
        }
    }

    fn solve_stages(&mut self) {
        match self.task.shape {
            Shape::Halfspace => self.solve_final_stage(0..u32::MAX, None),
            Shape::Slice => {
                self.solve_halfspace_stage(0..HALFSPACE_STAGE_EPOCHS);
                self.alternate_stages(None);
            }
            Shape::Wedge | Shape::Diwedge => {
                self.solve_halfspace_stage(0..HALFSPACE_STAGE_EPOCHS);
                if self.task.constraints.supports_shape(Shape::Slice) {
                    self.run_stage(Shape::Slice, SearchConfig::primal_only(0..SLICE_STAGE_EPOCHS));
                }
                let warm_start =
                    self.is_large().then(|| self.solve_sample(self.task.shape, Duration::ZERO));
                self.alternate_stages(warm_start);
            }
        }
    }

    /// Alternates the final stage with the halfspace stage until the latter is proved. So a stopped
    /// run is seldom worse than the optimal halfspace, if that takes a fraction of the time limit.
    fn alternate_stages(&mut self, mut warm_start: Option<Vec<IntegerPlane>>) {
        let mut final_epoch = 0;
        let mut halfspace_epoch = HALFSPACE_STAGE_EPOCHS;
        while !self.dispatcher.is_halfspace_stage_proved && !self.options.is_heuristic {
            let end_epoch = halfspace_epoch - ALTERNATION_LAG;
            self.solve_final_stage(final_epoch..end_epoch, warm_start.take());
            if self.is_proved() || self.task.control.should_stop() {
                return;
            }
            self.solve_halfspace_stage(halfspace_epoch..halfspace_epoch + ALTERNATION_EPOCHS);
            final_epoch = end_epoch;
            halfspace_epoch += ALTERNATION_EPOCHS;
        }
        self.solve_final_stage(final_epoch..u32::MAX, warm_start);
    }

    fn solve_final_stage(&mut self, epochs: Range<u32>, warm_start: Option<Vec<IntegerPlane>>) {
        self.run_stage(self.task.shape, SearchConfig::with_dual_bound(epochs, warm_start));
    }

    fn solve_halfspace_stage(&mut self, epochs: Range<u32>) {
        let dual_bound = self.run_stage(Shape::Halfspace, SearchConfig::primal_only(epochs));
        self.dispatcher.is_halfspace_stage_proved = dual_bound >= self.incumbent.cost;
    }

    /// Searches the regions of `shape` for a better incumbent, and returns their dual bound.
    /// It rebuilds the instance and restarts whenever the search asks for that.
    fn run_stage(&mut self, shape: Shape, mut config: SearchConfig) -> Integer {
        if self.options.is_heuristic {
            let max_epochs = HEURISTIC_EPOCHS - u32::from(self.is_large());
            config.epochs.end = config.epochs.end.min(max_epochs);
            // The caller of a heuristic solve has no use for a bound below the optimum.
            config.computes_dual_bound = false;
        }
        let mut dual_bound = Integer::ZERO;
        while !self.task.control.should_stop() {
            let instance = (self.instance.take())
                .filter(|instance| instance.is_reusable(&self.incumbent.cost))
                .unwrap_or_else(|| Instance::new(self.task, self.transform, &self.incumbent));
            config.prior_dual_bound = self.dual_bound.clone();
            let outcome = self.search(&instance, shape, &config);
            dual_bound = dual_bound.max(instance.bound_to_cost(outcome.dual_bound));
            if shape == self.task.shape {
                self.dual_bound = dual_bound.clone().max(config.prior_dual_bound.clone());
            }
            self.incumbent = outcome.incumbent;
            self.instance = Some(instance);
            let Some(epoch) = outcome.restart_epoch else { break };
            config.epochs.start = epoch;
            config.warm_start = None;
        }
        dual_bound
    }

    fn search(&self, instance: &Instance, shape: Shape, config: &SearchConfig) -> SearchOutcome {
        let mut cutoff = instance.compute_cutoff(&self.incumbent.cost);
        if let Some(objective_limit) = &self.options.objective_limit {
            cutoff = cutoff.min(instance.compute_cutoff(&(objective_limit + Integer::ONE)));
        }
        if cutoff == 0 || self.task.control.should_stop() {
            let incumbent = self.incumbent.clone();
            return SearchOutcome { incumbent, dual_bound: 0, restart_epoch: None };
        }
        let phase = self
            .dual_bound_phase
            .as_ref()
            .filter(|_| memory::has_space_for_second_search(instance));
        let on_round = |incumbent: &Solution, weight: u64| {
            if let Some(phase) = phase {
                phase.run_if_due(self.dispatcher, instance, incumbent, weight, &self.dual_bound);
            }
        };
        let request = SearchRequest::new(instance, &self.incumbent, cutoff, config);
        self.dispatcher.search(shape, SearchRequest { on_round: Some(&on_round), ..request })
    }

    /// Returns the incumbent's planes after calling `solve` on a solver for a sample of the points.
    fn run_on_sample(
        &self,
        sample_size: usize,
        deadline_extension: Duration,
        solve: &dyn Fn(&mut Solver),
    ) -> Vec<IntegerPlane> {
        with_sampled_task(self.task, sample_size, deadline_extension, |task| {
            let options =
                SolveOptions { disables_simd: self.options.disables_simd, ..Default::default() };
            let mut solver = Solver::new(task, self.transform, task.solve_trivially(), options);
            solve(&mut solver);
            solver.incumbent.planes
        })
    }

    fn solve_sample(&self, shape: Shape, deadline_extension: Duration) -> Vec<IntegerPlane> {
        self.run_on_sample(SAMPLE_SIZE, deadline_extension, &|solver| {
            solver.run_stage(shape, SearchConfig::primal_only(0..SAMPLE_EPOCHS));
        })
    }

    /// Reading a large table can use the whole time limit, so this sample may slightly exceed it.
    fn solve_sample_halfspace(&self) -> Option<Solution> {
        let planes = self.solve_sample(Shape::Halfspace, SAMPLE_DEADLINE_EXTENSION);
        repair_solution(self.task, self.transform, planes)
    }

    /// Returns a solution in case of a timeout, from a sample that grows with the time limit.
    /// It never becomes the search's incumbent, so a completed run does not depend on that limit.
    fn find_fallback_solution(&self) -> Option<Solution> {
        let time_limit = self.task.control.deadline.remaining()?;
        let sample_size = (time_limit.div_duration_f64(FALLBACK_TIME_PER_POINT) as usize)
            .min(self.task.points.len() / FALLBACK_SAMPLE_DIVISOR)
            .min(LARGE_POINT_COUNT / 2);
        if self.options.is_heuristic || sample_size < SAMPLE_SIZE {
            return None;
        }
        let planes = self.run_on_sample(sample_size, Duration::ZERO, &|solver| {
            solver.options.is_heuristic = true;
            solver.solve_stages();
        });
        repair_solution(self.task, self.transform, planes)
    }

    /// Merges in the results that depend on the time limit: `fallback`, the dual bound phase, and
    /// a sample's halfspace if the run was stopped with no region at all.
    fn apply_fallbacks(&mut self, fallback: Option<Solution>) {
        let search_cost = self.incumbent.cost.clone();
        self.try_update_incumbent(fallback);
        if let Some(phase) = self.dual_bound_phase.take()
            && let Some((solution, dual_bound)) = phase.into_result()
        {
            self.try_update_incumbent(Some(solution));
            self.dual_bound = dual_bound.max(self.dual_bound.clone());
        }
        if self.incumbent.cost < search_cost && !self.incumbent.cost.is_zero() {
            // A longer run might prove a different optimal region, and only one may be reported as proved.
            self.dual_bound = self.dual_bound.clone().min(&self.incumbent.cost - Integer::ONE);
        }
        let was_stopped = !self.is_proved() && self.task.control.should_stop();
        let is_trivial = self.incumbent.planes.iter().all(IntegerPlane::is_constant);
        let needs_sample = self.task.control.row_count > SAMPLE_SIZE && !self.is_large();
        if was_stopped && is_trivial && needs_sample {
            self.try_update_incumbent(self.solve_sample_halfspace());
        }
    }

    /// With integer coefficients, replaces a proved optimum by the one of minimum `Complexity`.
    fn simplify_coefficients(&mut self) {
        let objective_limit = self.options.objective_limit.as_ref();
        if let Some(max_coefficient) = self.task.constraints.max_coefficient
            && self.is_proved()
            && objective_limit.is_none_or(|limit| self.incumbent.cost <= *limit)
        {
            self.instance = None;
            self.incumbent = integer_coefficients::find_simplest(
                self.task,
                self.transform,
                max_coefficient,
                self.incumbent.clone(),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::schedule::ProbeTimer;
    use crate::test_data::make_control;
    use crate::{Boundary, Colour, Objective, PointSet};

    #[test]
    fn dual_bound_phase_proves_a_bound_without_changing_the_incumbent() {
        let mut rng = ChaCha8Rng::seed_from_u64(7);
        let rows = (0..50).map(|row| {
            let coordinates = [(); 3].map(|()| Integer::from(rng.random_range(0..100)));
            ([Colour::Red, Colour::Blue][row % 2], coordinates.to_vec(), Integer::ONE)
        });
        let points = &PointSet::new(3, rows).unwrap();
        let constraints = &Default::default();
        let transform = WhiteningTransform::new(points, constraints);
        let due_timer = ProbeTimer {
            start_time: Instant::now() - Duration::from_secs(31),
            time_limit: Duration::from_secs(100),
        };
        for shape in [Shape::Slice, Shape::Wedge, Shape::Diwedge] {
            let task = Task {
                points,
                shape,
                objective: Objective::Total,
                budget: None,
                constraints,
                boundary: Boundary::Strict,
                control: &make_control(points),
            };
            let [without_phase, with_phase] = [None, Some(due_timer)].map(|timer| {
                let options = SolveOptions::default();
                let mut solver = Solver::new(task, &transform, task.solve_trivially(), options);
                solver.dual_bound_phase = timer.map(DualBoundPhase::new);
                solver.solve_stages();
                solver
            });
            assert_eq!(without_phase.incumbent.planes, with_phase.incumbent.planes);
            let optimum = without_phase.incumbent.cost;
            let (_, bound) = with_phase.dual_bound_phase.unwrap().into_result().unwrap();
            assert!(bound <= optimum && &bound + Integer::ONE >= optimum, "{bound} of {optimum}");
        }
    }
}
