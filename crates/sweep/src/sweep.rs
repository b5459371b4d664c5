//! The entry point, which checks the limits and sweeps each chart.

use std::fmt;
use std::sync::Arc;

use arrangement3d::Arrangement;

use crate::chart::Chart;
use crate::context::{EarlyExit, StopCondition, SweepContext};
use crate::distinct_points::DistinctPoints;
use crate::kinetic;
use crate::{Colour, Error, Integer, Points, Progress, Slice, Solution};

/// One of the two sweeps, with its limits.
///
/// ```
/// use std::time::{Duration, Instant};
/// use redblue_sweep::{Colour, Point, Points, Sweep};
///
/// let points: Points = (0..20)
///     .map(|i| (if i % 2 == 0 { Colour::Red } else { Colour::Blue }, [i, i * i, i * i * i]))
///     .map(|(colour, location)| (colour, Point::new(location)))
///     .collect();
/// let deadline = Instant::now() + Duration::from_secs(10);
/// let sweep = Sweep::minimize(Colour::Blue).stop_when(move || Instant::now() > deadline);
/// let solution = sweep.solve_with_progress(&points, |progress| println!("{progress:?}"))?;
/// assert!(solution.is_optimal());
/// # Ok::<(), redblue_sweep::Error>(())
/// ```
#[derive(Clone)]
pub struct Sweep {
    minimize: Colour,
    memory_limit: u64,
    stop: StopCondition,
}

impl Sweep {
    /// The memory limit unless [`memory_limit`](Sweep::memory_limit) sets another: 4 GiB.
    pub const DEFAULT_MEMORY_LIMIT: u64 = Arrangement::DEFAULT_MEMORY_LIMIT;

    /// Minimizes the weight of outliers of `colour`, allowing none of the other colour.
    pub fn minimize(colour: Colour) -> Sweep {
        Sweep {
            minimize: colour,
            memory_limit: Sweep::DEFAULT_MEMORY_LIMIT,
            stop: Arc::new(|| false),
        }
    }

    /// Sets the memory limit. The sweep does not start if its estimate exceeds `bytes`.
    #[must_use]
    pub fn memory_limit(mut self, bytes: u64) -> Sweep {
        self.memory_limit = bytes;
        self
    }

    /// Stops the sweep with its best slice so far once `condition` returns true. `condition` is
    /// called often, so it should cost no more than reading a clock.
    #[must_use]
    pub fn stop_when(mut self, condition: impl Fn() -> bool + Send + Sync + 'static) -> Sweep {
        self.stop = Arc::new(condition);
        self
    }

    /// Finds the best slice.
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`], before the sweep starts.
    pub fn solve(&self, points: &Points) -> Result<Solution, Error> {
        self.solve_with_progress(points, |_| {})
    }

    /// Finds the best slice, and calls `progress_observer` once in about a thousand events.
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`], before the sweep starts.
    pub fn solve_with_progress(
        &self,
        points: &Points,
        mut progress_observer: impl FnMut(&Progress),
    ) -> Result<Solution, Error> {
        let points = DistinctPoints::new(points);
        let needed = kinetic::estimate_memory(&points);
        if needed > self.memory_limit {
            return Err(Error::MemoryLimit { needed, limit: self.memory_limit });
        }
        // Any normal gives an initial incumbent, which is optimal for one point or one colour.
        let normal = [0, 0, 1].map(Integer::from);
        let total_weight = points.total_weight(self.minimize);
        let (_, initial_cost) = Slice::find_best_for_normal(&points, self.minimize, &normal);
        let depth = &total_weight - initial_cost;
        let mut context =
            SweepContext::new(total_weight, depth, normal, &self.stop, &mut progress_observer);
        let sweep = |chart| kinetic::sweep(&points, self.minimize, chart, &mut context);
        let is_finished = match Chart::build_atlas(&points).iter().try_for_each(sweep) {
            Ok(()) | Err(EarlyExit::ZeroCost) => true,
            Err(EarlyExit::Stopped) => false,
            Err(EarlyExit::Failed(error)) => return Err(error),
        };
        let (slice, cost) =
            Slice::find_best_for_normal(&points, self.minimize, &context.best_normal);
        debug_assert!(cost == context.cost() || !is_finished, "the sweep and the recount disagree");
        Ok(Solution {
            is_optimal: is_finished || cost.is_zero(),
            slice,
            cost,
            events: context.events,
        })
    }
}

impl fmt::Debug for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sweep")
            .field("minimize", &self.minimize)
            .field("memory_limit", &self.memory_limit)
            .finish_non_exhaustive()
    }
}
