//! The state that the walks and the slice candidates share: point costs and the incumbent.

use geom_exact::Homogeneous;
use redblue_search::{SolveResult, Task, parallel};

use crate::{Algorithm, Colour, Error, Integer, Sign};

pub(super) type Cost = i128;

/// The big-M costs of 2³² points then sum without overflow.
const MAX_COST_BITS: u64 = 90;

/// The jobs of a round share one cutoff, so that the result is independent of the thread count.
const JOBS_PER_ROUND: usize = 32;

pub(super) enum EarlyExit {
    /// The run must stop, or the incumbent has no outliers.
    Stopped,
    Failed(Error),
}

pub(super) struct Candidate {
    pub cost: Cost,
    pub planes: Vec<Homogeneous>,
}

pub(super) struct Solver<'a> {
    pub task: Task<'a>,
    /// As `[x, y, z, 1]`.
    pub points: Vec<Homogeneous>,
    /// Each point's cost outside, on the boundary and inside. An outlier that the objective forbids
    /// has a big-M cost, above that of any feasible region.
    costs: Vec<[Cost; 3]>,
    incumbent: Candidate,
}

impl<'a> Solver<'a> {
    pub fn new(task: Task<'a>) -> Result<Solver<'a>, Error> {
        let Task { points, objective, .. } = task;
        let total = points.total_cost(Colour::Red) + points.total_cost(Colour::Blue);
        if total.bits() > MAX_COST_BITS {
            let reason = "cannot add up weights and costs with this many digits";
            return Err(Error::Unsupported { algorithm: Algorithm::Paper, reason });
        }
        let to_cost = |cost: &Integer| cost.to_i128().unwrap_or_default();
        let cost = |point, colour| match to_cost(&points.cost(point, colour)) {
            1.. if objective.constrained_colour() == Some(colour) => to_cost(&total) + 1,
            cost => cost,
        };
        let costs = (0..points.len()).map(|i| [cost(i, Colour::Blue), 0, cost(i, Colour::Red)]);
        let mut solver = Solver {
            task,
            points: (0..points.len()).map(|point| points.homogeneous(point)).collect(),
            costs: costs.collect(),
            incumbent: Candidate { cost: Cost::MAX, planes: Vec::new() },
        };
        for side in [Sign::Negative, Sign::Positive] {
            let cost = (0..points.len()).map(|point| solver.cost(point, side)).sum();
            solver.try_update_incumbent(cost, || vec![Homogeneous::new([0, 0, 0, side as i8])]);
        }
        Ok(solver)
    }

    #[inline]
    pub fn cost(&self, point: usize, side: Sign) -> Cost {
        self.costs[point][sign_index(side)]
    }

    #[inline]
    pub fn cutoff(&self) -> Cost {
        self.incumbent.cost
    }

    #[inline]
    pub fn try_update_incumbent(&mut self, cost: Cost, planes: impl FnOnce() -> Vec<Homogeneous>) {
        if cost < self.incumbent.cost {
            self.incumbent = Candidate { cost, planes: planes() };
        }
    }

    /// Reports `progress`, from 0 to 1, and returns an error if the algorithm should exit.
    pub fn poll(&self, progress: f64) -> Result<(), EarlyExit> {
        self.task.control.report_progress(
            &self.incumbent.cost.into(),
            &Integer::ZERO,
            Some(progress),
        );
        let is_finished = self.incumbent.cost == 0 || self.task.control.should_stop();
        if is_finished { Err(EarlyExit::Stopped) } else { Ok(()) }
    }

    /// Runs the jobs `0..count` in parallel, and keeps the first result of minimum cost.
    ///
    /// Progress assumes that the remaining work is the remaining job count to the power `degree`.
    pub fn run_jobs(
        &mut self,
        count: usize,
        degree: i32,
        job: impl Fn(&Solver, usize) -> Option<Candidate> + Sync,
    ) -> Result<(), EarlyExit> {
        for start in (0..count).step_by(JOBS_PER_ROUND) {
            let end = count.min(start + JOBS_PER_ROUND);
            let results = parallel::map(end - start, 1, |index| job(self, start + index));
            let results: Vec<Candidate> = results.flatten().collect();
            for Candidate { cost, planes } in results {
                self.try_update_incumbent(cost, || planes);
            }
            self.poll(1.0 - (1.0 - end as f64 / count as f64).powi(degree))?;
        }
        Ok(())
    }

    /// Returns the incumbent, which is proved optimal if `outcome` is `Ok`.
    pub fn finish(self, outcome: Result<(), EarlyExit>) -> Result<SolveResult, Error> {
        let Candidate { cost, planes } = self.incumbent;
        let lower_bound = match outcome {
            Ok(()) => cost,
            Err(EarlyExit::Stopped) => 0,
            Err(EarlyExit::Failed(error)) => return Err(error),
        };
        let planes = planes.into_iter().map(Into::into).collect();
        Ok(SolveResult { planes, cost: cost.into(), lower_bound: lower_bound.into() })
    }
}

#[inline]
pub(super) fn sign_index(sign: Sign) -> usize {
    (sign as isize + 1) as usize
}
