//! The main search's progress under each strategy, and the choice between them. It affects only speed.

use std::cmp::Reverse;
use std::sync::atomic::Ordering;

use super::Scheduler;
use super::stacks::StackPool;
use crate::Ratio;
use crate::space::Strategy;

/// The first epochs use only the space's preferred strategy.
const SINGLE_STRATEGY_EPOCHS: u32 = 2;
/// The work of a strategy's tree size estimate, relative to the epoch's.
const ESTIMATION_WORK: Ratio = Ratio::new(1, 12);
/// Estimates are noisy, so a switch needs the other strategy to look this many times faster.
const SWITCH_FACTOR: f64 = 2.0;
/// A search that outlasts its estimate is assumed to need this many times the work that it has used.
const OVERRUN_FACTOR: f64 = 1.1;

pub(super) struct StrategyState<Node> {
    pub strategy: Strategy<Node>,
    pub main_stacks: StackPool<Node>,
    /// By the main search only.
    pub work_used: u64,
    estimated_total_work: Option<f64>,
}

impl<Node: Clone + Send + Sync> StrategyState<Node> {
    pub fn new(mut strategy: Strategy<Node>, stack_count: usize) -> Self {
        strategy.roots.sort_by_key(|open| Reverse(open.estimate));
        let mut main_stacks = StackPool::new(stack_count);
        main_stacks.distribute(strategy.roots.iter().cloned());
        StrategyState { strategy, main_stacks, work_used: 0, estimated_total_work: None }
    }

    pub fn fraction_done(&self) -> Option<f64> {
        let used = self.work_used as f64;
        self.estimated_total_work.map(|total| used / total.max(OVERRUN_FACTOR * used + 1.0))
    }

    /// A sample can miss the subtree in which a strategy is stuck, so this is at least the work
    /// already used. That bounds the loss from a wrong choice on any input.
    fn remaining_work(&self) -> f64 {
        let used = self.work_used as f64;
        self.estimated_total_work.map_or(f64::INFINITY, |total| used.max(total - used))
    }
}

impl<Node: Clone + Send + Sync> Scheduler<'_, Node> {
    /// The number of strategies that this epoch considers.
    pub(super) fn candidate_strategy_count(&self) -> usize {
        if self.epoch < SINGLE_STRATEGY_EPOCHS { 1 } else { self.strategies.len() }
    }

    /// Updates the tree size estimates, and activates the strategy with less remaining work.
    /// With one strategy the estimate serves only the observer, and does not affect the search.
    pub(super) fn select_strategy(&mut self) {
        let control = self.instance.task.control;
        let count = self.candidate_strategy_count();
        if count == 1 && !(self.config.computes_dual_bound && control.needs_estimate()) {
            return;
        }
        for index in 0..count {
            let state = &self.strategies[index];
            let level_work = ESTIMATION_WORK.scale(self.epoch_work()) / state.strategy.depth;
            let (remaining_work, estimation_work) =
                self.estimate_remaining_work(state.main_stacks.nodes().cloned(), level_work);
            if let Some(remaining_work) = remaining_work {
                let state = &mut self.strategies[index];
                state.estimated_total_work = Some(state.work_used as f64 + remaining_work);
            }
            if count > 1 {
                control.work.fetch_add(estimation_work, Ordering::Relaxed);
            }
        }
        if let [active, other] = &mut self.strategies[..count]
            && SWITCH_FACTOR * other.remaining_work() < active.remaining_work()
        {
            std::mem::swap(active, other);
        }
    }
}
