//! Node selection: a parallel branch and bound whose result is the same on any number of threads.
//!
//! Work is done in *rounds*. In a round, each of a fixed number of node stacks does a fixed number of
//! work units, and sees only the incumbent from before the round. So nothing depends on timing.
//!
//! Each *epoch* has more work than the previous one, and runs three activities:
//!
//! - `beam`: a primal heuristic that follows the best estimates to the leaves;
//! - `probing`: searches under trial cutoffs, which give a stopped run its dual bound;
//! - the main depth-first search, which ends with the proof of optimality.
//!
//! If a space has two root decompositions, `strategies` keeps a main search for each, and continues
//! the one with the smaller `tree_size` estimate.

mod beam;
mod probing;
mod stacks;
mod strategies;
mod tree_size;

use std::ops::Range;
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use crate::instance::Instance;
use crate::solution::Solution;
use crate::space::{SearchSpace, ThreadContext};
use crate::{Integer, IntegerPlane, memory};
pub(crate) use probing::ProbeTimer;
use stacks::{NodeStack, StackPool};
use strategies::StrategyState;

/// The work of the first epoch, which is about what an easy problem needs in total.
const FIRST_EPOCH_WORK: u64 = 1 << 20;
const FIRST_EPOCH_WORK_PER_POINT: u64 = 1000;
const EPOCH_GROWTH_FACTOR: u64 = 3;
/// Runs that end before an epoch of this much work are too short to be stopped. So earlier epochs do
/// no probing, and do not polish the main search's solutions.
const LONG_EPOCH_WORK: u64 = 150_000_000;
/// The minimum number of rounds of an activity in an epoch. Stacks are rebalanced between rounds.
const MIN_ROUND_COUNT: u64 = 4;
/// The maximum work of a stack in a round. More would leave stacks idle and incumbents unshared.
const MAX_ROUND_WORK: u64 = 1 << 22;
/// A round with less expected work than this runs on one thread.
const MIN_PARALLEL_WORK: u64 = 1 << 15;

#[derive(Clone, Copy, PartialEq)]
enum Activity {
    Beam,
    BoundProbe,
    Main,
}

/// Why a search ended before its last epoch without a proof.
enum Interrupt {
    /// The time limit passed, or the run was cancelled.
    DeadlineExpired,
    /// The instance's weights were derived from a much worse incumbent, so it must be rebuilt.
    StaleInstance,
}

pub(crate) struct SearchConfig {
    pub epochs: Range<u32>,
    /// Whether to spend work on the dual bound. False for simpler shapes, samples and heuristic solves.
    pub computes_dual_bound: bool,
    /// Planes to polish before the first epoch. They need not be feasible.
    pub warm_start: Option<Vec<IntegerPlane>>,
    /// The cost that earlier searches have proved for the task's shape.
    pub prior_dual_bound: Integer,
    /// If set, the search only probes trial cutoffs above this weight, for as long as the timer allows.
    pub timed_probing: Option<(ProbeTimer, u64)>,
}

impl SearchConfig {
    pub fn with_dual_bound(epochs: Range<u32>, warm_start: Option<Vec<IntegerPlane>>) -> Self {
        SearchConfig { computes_dual_bound: true, warm_start, ..Self::primal_only(epochs) }
    }

    pub fn with_timed_probing(timer: ProbeTimer, proved_weight: u64, proved_cost: Integer) -> Self {
        let timed_probing = Some((timer, proved_weight));
        SearchConfig { timed_probing, prior_dual_bound: proved_cost, ..Self::primal_only(0..0) }
    }

    pub fn primal_only(epochs: Range<u32>) -> Self {
        SearchConfig {
            epochs,
            computes_dual_bound: false,
            warm_start: None,
            prior_dual_bound: Integer::ZERO,
            timed_probing: None,
        }
    }
}

/// Called after each round with the incumbent and the dual bound, as a weight, for the task's shape.
pub(crate) type RoundCallback<'a> = &'a (dyn Fn(&Solution, u64) + Sync);

pub(crate) struct SearchRequest<'a> {
    pub instance: &'a Instance<'a>,
    pub incumbent: &'a Solution,
    /// Only regions of lower weight are searched for.
    pub cutoff: u64,
    pub config: &'a SearchConfig,
    pub on_round: Option<RoundCallback<'a>>,
}

impl<'a> SearchRequest<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        incumbent: &'a Solution,
        cutoff: u64,
        config: &'a SearchConfig,
    ) -> Self {
        SearchRequest { instance, incumbent, cutoff, config, on_round: None }
    }
}

pub(crate) struct SearchOutcome {
    pub incumbent: Solution,
    /// A weight that is at most the cutoff.
    pub dual_bound: u64,
    /// If the instance must be rebuilt, the epoch at which to restart.
    pub restart_epoch: Option<u32>,
}

struct RoundResult {
    work: u64,
    solution: Option<Solution>,
}

struct Scheduler<'a, Node> {
    instance: &'a Instance<'a>,
    /// A trait object, so that the scheduler is not compiled once for each instruction set.
    space: &'a mut dyn SearchSpace<Node = Node>,
    /// The first is the active one.
    strategies: Vec<StrategyState<Node>>,
    beam_stacks: StackPool<Node>,
    probe_stacks: StackPool<Node>,
    incumbent: Solution,
    /// Nodes whose bound is at least this are pruned.
    cutoff: u64,
    /// The trial cutoff of the last completed probe, which is a dual bound.
    probed_bound: u64,
    /// The trial cutoff of the probe in progress.
    probe_cutoff: u64,
    config: &'a SearchConfig,
    on_round: Option<RoundCallback<'a>>,
    epoch: u32,
    work_used: u64,
}

pub(crate) fn run_search<Node: Clone + Send + Sync>(
    space: &mut dyn SearchSpace<Node = Node>,
    SearchRequest { instance, incumbent, cutoff, config, on_round }: SearchRequest,
) -> SearchOutcome {
    let stack_count = memory::choose_stack_count(instance);
    let strategies = space.create_strategies().into_iter();
    let mut scheduler = Scheduler {
        instance,
        strategies: strategies.map(|strategy| StrategyState::new(strategy, stack_count)).collect(),
        space,
        beam_stacks: StackPool::new(stack_count),
        probe_stacks: StackPool::new(stack_count),
        incumbent: incumbent.clone(),
        cutoff,
        probed_bound: 0,
        probe_cutoff: 0,
        config,
        on_round,
        epoch: config.epochs.start,
        work_used: 0,
    };
    let is_stale = matches!(scheduler.run_epochs(), Err(Interrupt::StaleInstance));
    let dual_bound = scheduler.compute_dual_bound();
    let restart_epoch = (is_stale && dual_bound < scheduler.cutoff).then_some(scheduler.epoch);
    SearchOutcome { incumbent: scheduler.incumbent, dual_bound, restart_epoch }
}

impl<Node: Clone + Send + Sync> Scheduler<'_, Node> {
    fn pool_mut(&mut self, activity: Activity) -> &mut StackPool<Node> {
        match activity {
            Activity::Beam => &mut self.beam_stacks,
            Activity::BoundProbe => &mut self.probe_stacks,
            Activity::Main => &mut self.strategies[0].main_stacks,
        }
    }

    fn run_epochs(&mut self) -> Result<(), Interrupt> {
        if let Some((timer, proved_weight)) = self.config.timed_probing {
            return self.probe_until_timeout(timer, proved_weight);
        }
        if let Some(planes) = &self.config.warm_start {
            self.polish_planes(planes.clone())?;
        }
        if self.cutoff < self.instance.compute_cutoff(&self.incumbent.cost) {
            // An objective limit is often infeasible, and proving that needs no beam search.
            self.run_activity(Activity::Main, self.epoch_work())?;
        } else if self.space.supports_polishing() && self.epoch == 0 {
            self.polish_planes(self.incumbent.planes.clone())?;
        }
        while self.compute_dual_bound() < self.cutoff && self.config.epochs.contains(&self.epoch) {
            self.run_beam_searches()?;
            self.check_instance()?;
            self.select_strategy();
            let is_long_epoch = self.epoch_work() > LONG_EPOCH_WORK;
            let previous_cutoff = self.cutoff;
            if self.config.computes_dual_bound && is_long_epoch {
                self.probe_bounds()?;
            }
            self.run_activity(Activity::Main, self.epoch_work())?;
            if self.space.supports_polishing() && is_long_epoch && self.cutoff < previous_cutoff {
                // A depth-first search seldom finds the best second plane for a good first one.
                self.polish_incumbent()?;
            }
            self.epoch += 1;
            self.check_instance()?;
        }
        Ok(())
    }

    fn epoch_work(&self) -> u64 {
        self.first_epoch_work().saturating_mul(EPOCH_GROWTH_FACTOR.saturating_pow(self.epoch))
    }

    fn first_epoch_work(&self) -> u64 {
        FIRST_EPOCH_WORK + FIRST_EPOCH_WORK_PER_POINT * self.instance.point_count() as u64
    }

    /// Fails if rounded weights no longer prune the incumbent's ties. A restart loses at most two epochs.
    fn check_instance(&self) -> Result<(), Interrupt> {
        let is_stale = self.instance.is_stale(&self.incumbent.cost);
        if is_stale { Err(Interrupt::StaleInstance) } else { Ok(()) }
    }

    fn compute_dual_bound(&self) -> u64 {
        let strategy_bounds = self.strategies.iter().map(|state| {
            state.main_stacks.nodes().map(|open| open.bound).min().unwrap_or(u64::MAX)
        });
        strategy_bounds.fold(self.probed_bound, u64::max).min(self.cutoff)
    }

    /// Continues `activity` until it has no open nodes or has used `max_work`. Returns the work used.
    fn run_activity(&mut self, activity: Activity, max_work: u64) -> Result<u64, Interrupt> {
        let mut work_used = 0;
        while work_used < max_work && !self.pool_mut(activity).is_empty() {
            let busy_count = self.pool_mut(activity).rebalance() as u64;
            let stack_count = self.pool_mut(activity).stacks.len() as u64;
            // With few busy stacks, a short round soon yields nodes for the idle ones.
            let full_round = (max_work / MIN_ROUND_COUNT / stack_count).min(MAX_ROUND_WORK);
            let stack_work = (full_round * busy_count / stack_count).max(1);
            let cutoff = match activity {
                Activity::BoundProbe => self.probe_cutoff.min(self.cutoff),
                Activity::Beam | Activity::Main => self.cutoff,
            };
            let round = self.run_round(activity, cutoff, stack_work, stack_work * busy_count)?;
            work_used += round.work + 1;
            self.report_progress();
        }
        Ok(work_used)
    }

    /// Lets each stack of `activity` do `stack_work` under `cutoff`, about `expected_work` in total.
    fn run_round(
        &mut self,
        activity: Activity,
        cutoff: u64,
        stack_work: u64,
        expected_work: u64,
    ) -> Result<RoundResult, Interrupt> {
        let instance = self.instance;
        let control = instance.task.control;
        let mut stacks = std::mem::take(&mut self.pool_mut(activity).stacks);
        let mut contexts = Vec::from_iter(stacks.iter().map(|_| {
            ThreadContext::new(instance, cutoff, activity == Activity::Beam, self.work_used)
        }));
        let chunk_len = if expected_work < MIN_PARALLEL_WORK { stacks.len() } else { 1 };
        let mut is_complete = false;
        while !is_complete && !control.should_stop() {
            let space = &*self.space;
            is_complete = (stacks.par_iter_mut().zip(&mut contexts))
                .with_min_len(chunk_len)
                .with_max_len(chunk_len)
                .map(|(stack, context)| stack.expand_nodes(space, control, context, stack_work))
                .reduce(|| true, |a, b| a && b);
            if self.space.is_cache_full() {
                self.trim_cache(&stacks);
            }
        }
        self.pool_mut(activity).stacks = stacks;
        let work = contexts.iter().map(|context| context.work).sum();
        self.work_used += work;
        if activity == Activity::Main {
            self.strategies[0].work_used += work;
        }
        control.work.fetch_add(work, Ordering::Relaxed);
        let solution = Solution::min_by_cost(contexts.into_iter().filter_map(|c| c.incumbent));
        if let Some(better) = solution.as_ref().filter(|new| new.cost < self.incumbent.cost) {
            self.incumbent = better.clone();
            self.cutoff = self.cutoff.min(instance.compute_cutoff(&better.cost));
            self.report_progress();
        }
        if !is_complete {
            return Err(Interrupt::DeadlineExpired);
        }
        if let Some(on_round) = self.on_round {
            let probed_bound = if self.config.computes_dual_bound { self.probed_bound } else { 0 };
            let prior_bound = instance.compute_cutoff(&self.config.prior_dual_bound);
            on_round(&self.incumbent, probed_bound.max(prior_bound));
        }
        if instance.is_too_coarse(&self.incumbent.cost) {
            return Err(Interrupt::StaleInstance);
        }
        Ok(RoundResult { work, solution })
    }

    /// Trims the space's cache to what the roots, the pools and `active_stacks` refer to.
    fn trim_cache(&mut self, active_stacks: &[NodeStack<Node>]) {
        let main_pools = self.strategies.iter().map(|state| &state.main_stacks);
        let live_nodes = (main_pools.chain([&self.beam_stacks, &self.probe_stacks]))
            .flat_map(|pool| &pool.stacks)
            .chain(active_stacks)
            .flat_map(NodeStack::iter)
            .chain(self.strategies.iter().flat_map(|state| &state.strategy.roots));
        self.space.trim_cache(&mut live_nodes.map(|open| &open.node));
    }

    fn report_progress(&self) {
        let control = self.instance.task.control;
        if control.has_observer() {
            let SearchConfig { computes_dual_bound, ref prior_dual_bound, .. } = *self.config;
            let weight = if computes_dual_bound { self.compute_dual_bound() } else { 0 };
            let dual_bound = (self.instance.bound_to_cost(weight))
                .max(prior_dual_bound.clone())
                .min(self.incumbent.cost.clone());
            let fraction = self.strategies[0].fraction_done().filter(|_| computes_dual_bound);
            control.report_progress(&self.incumbent.cost, &dual_bound, fraction);
        }
    }
}
