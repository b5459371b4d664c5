//! Primal heuristics: beam search, and polishing one plane of two. Neither proves a bound.

use std::collections::HashMap;
use std::mem::take;

use super::{Activity, Interrupt, Scheduler};
use crate::solution::Solution;
use crate::space::OpenNode;
use crate::{IntegerPlane, Ratio};

/// The first beam's work, relative to the first epoch's. It only doubles with each epoch, because
/// later beams seldom improve the incumbent.
const FIRST_BEAM_WORK: Ratio = Ratio::new(1, 3);
/// Polishing one plane needs a narrower beam than searching for two.
const POLISHING_WORK: Ratio = Ratio::new(1, 4);
/// The maximum number of a level's nodes that share a cone. See `SearchSpace::get_cone_ids`.
const MAX_NODES_PER_CONE: usize = 2;
/// The roots' estimates are uninformative, so a beam starts from as many as memory allows.
const ROOTS_PER_STACK: usize = 5;
const MIN_BEAM_WIDTH: usize = 2;

impl<Node: Clone + Send + Sync> Scheduler<'_, Node> {
    /// Runs a beam from the roots of each candidate strategy. They find different solutions.
    pub(super) fn run_beam_searches(&mut self) -> Result<(), Interrupt> {
        let supports_polishing = self.space.supports_polishing();
        for index in 0..self.candidate_strategy_count() {
            // Polishing may turn a solution above the cutoff into a new incumbent.
            let cutoff = if supports_polishing { self.instance.big_m_weight } else { self.cutoff };
            let roots = self.strategies[index].strategy.roots.clone();
            let level_work = self.level_work(index);
            if let Some(solution) = self.run_beam(roots, cutoff, level_work)?
                && supports_polishing
            {
                self.polish_solution(solution, level_work)?;
            }
        }
        Ok(())
    }

    /// The work of one level of this epoch's beam for the strategy at `index`.
    fn level_work(&self, index: usize) -> u64 {
        (FIRST_BEAM_WORK.scale(self.first_epoch_work()) / self.strategies[index].strategy.depth)
            .saturating_mul(2_u64.saturating_pow(self.epoch))
    }

    /// Polishes `planes`, which need not be feasible.
    pub(super) fn polish_planes(&mut self, planes: Vec<IntegerPlane>) -> Result<(), Interrupt> {
        let cost = self.instance.bound_to_cost(self.instance.big_m_weight);
        self.polish_solution(Solution { planes, cost }, self.level_work(0))
    }

    pub(super) fn polish_incumbent(&mut self) -> Result<(), Interrupt> {
        if self.compute_dual_bound() < self.cutoff {
            self.polish_solution(self.incumbent.clone(), self.level_work(0))?;
        }
        Ok(())
    }

    /// Alternating minimisation: fixes the first plane and searches for a better second one, which
    /// becomes the first, until the cost stops falling.
    fn polish_solution(
        &mut self,
        mut solution: Solution,
        level_work: u64,
    ) -> Result<(), Interrupt> {
        let level_work = POLISHING_WORK.scale(level_work);
        let mut can_swap = true;
        loop {
            let roots = self.space.create_nodes_with_plane(&solution.planes[0]);
            match self.run_beam(roots, self.instance.compute_cutoff(&solution.cost), level_work)? {
                Some(better) if better.cost < solution.cost => solution = better,
                _ if can_swap && solution.planes.len() == 2 => solution.planes.reverse(),
                _ => return Ok(()),
            }
            can_swap = false;
        }
    }

    /// Returns the best solution below `cutoff` that a beam search from `level` finds.
    fn run_beam(
        &mut self,
        mut level: Vec<OpenNode<Node>>,
        mut cutoff: u64,
        level_work: u64,
    ) -> Result<Option<Solution>, Interrupt> {
        let mut best: Option<Solution> = None;
        let mut min_width = ROOTS_PER_STACK * self.beam_stacks.stacks.len();
        while !level.is_empty() {
            level.retain(|open| open.bound < cutoff);
            let selected = self.select_beam_nodes(level, min_width, level_work);
            let expected_work = selected.iter().map(|open| open.expansion_work).sum();
            self.beam_stacks.distribute(selected.into_iter());
            let round = self.run_round(Activity::Beam, cutoff, u64::MAX, expected_work)?;
            best = Solution::min_by_cost(best.into_iter().chain(round.solution));
            cutoff = best.as_ref().map_or(cutoff, |best| self.instance.compute_cutoff(&best.cost));
            let stacks = self.beam_stacks.stacks.iter_mut();
            level = stacks.flat_map(|stack| take(&mut stack.next_level)).collect();
            min_width = MIN_BEAM_WIDTH;
        }
        Ok(best)
    }

    /// Returns the nodes with the lowest estimates, about `level_work` in total, of which at most
    /// `MAX_NODES_PER_CONE` share a cone.
    fn select_beam_nodes(
        &self,
        mut level: Vec<OpenNode<Node>>,
        min_width: usize,
        level_work: u64,
    ) -> Vec<OpenNode<Node>> {
        level.sort_by_key(|open| open.estimate);
        let mut selected = Vec::new();
        let mut total_work = 0;
        let mut use_counts = HashMap::<_, usize>::new();
        for open in level {
            if selected.len() >= min_width && total_work >= level_work {
                break;
            }
            let cone_ids = self.space.get_cone_ids(&open.node).into_iter().flatten();
            let is_available = |id| use_counts.get(&id).is_none_or(|&n| n < MAX_NODES_PER_CONE);
            if cone_ids.clone().all(is_available) {
                cone_ids.for_each(|id| *use_counts.entry(id).or_default() += 1);
                total_work += open.expansion_work;
                selected.push(open);
            }
        }
        selected
    }
}
