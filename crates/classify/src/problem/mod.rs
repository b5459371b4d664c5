//! The specification of a fit: what to optimise, and within which limits.

mod algorithm;
mod budget;
mod constraints;
mod progress;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::data::rows::Rows;
use crate::{Boundary, Cancel, Objective, Shape};
use crate::{Colour, Error, Fit, Points, Rational, Rule, Sign, Table};
pub use algorithm::Algorithm;
pub use budget::Budget;
pub use constraints::Constraints;
pub(crate) use progress::Observer;
pub use progress::Progress;
use redblue_search::{Deadline, memory};

/// A shape to fit, with its objective, costs and limits.
///
/// ```
/// use redblue_classify::{Objective, Points, Problem, Shape};
///
/// let points = Points::from_f64(&[[1.0, 1.0], [2.0, 2.5]], &[[0.0, 3.0], [3.0, 0.0]])?;
/// let fit = Problem::new(Shape::Slice).minimize(Objective::Total).solve(&points)?;
/// assert!(fit.is_optimal());
/// assert_eq!(fit.outliers().total(), 0);
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Problem {
    pub(crate) shape: Shape,
    pub(crate) objective: Objective,
    pub(crate) budget: Option<Budget>,
    pub(crate) constraints: Arc<Constraints>,
    pub(crate) boundary: Option<Boundary>,
    pub(crate) algorithm: Algorithm,
    /// Indexed by colour.
    pub(crate) colour_costs: [Rational; 2],
    pub(crate) balanced: bool,
    pub(crate) readable: bool,
    /// Whether the caller uses the lower bound of a stopped run.
    pub(crate) computes_dual_bound: bool,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) memory_limit: u64,
    pub(crate) threads: usize,
    pub(crate) vector_instructions: bool,
    pub(crate) cancel: Cancel,
    pub(crate) observer: Option<Observer>,
}

impl Problem {
    /// Minimises the total outliers of `shape`, under the strict boundary and with no time limit.
    pub fn new(shape: Shape) -> Problem {
        Problem {
            shape,
            objective: Objective::Total,
            budget: None,
            constraints: Arc::default(),
            boundary: None,
            algorithm: Algorithm::Auto,
            colour_costs: [Rational::ONE; 2],
            balanced: false,
            readable: true,
            computes_dual_bound: true,
            time_limit: None,
            memory_limit: 4 << 30,
            threads: 0,
            vector_instructions: true,
            cancel: Cancel::new(),
            observer: None,
        }
    }

    /// Starts the clock for the time limit.
    pub(crate) fn start_deadline(&self) -> Deadline {
        Deadline::new(self.time_limit, self.cancel.clone())
    }

    /// Chooses which outliers to minimise.
    pub fn minimize(self, objective: Objective) -> Problem {
        Problem { objective, ..self }
    }

    /// Limits the outliers of one colour, and minimises those of the other. It cannot be combined
    /// with the objectives `Red` and `Blue`, which are budgets of zero.
    pub fn budget(self, budget: Budget) -> Problem {
        Problem { budget: Some(budget), ..self }
    }

    /// Allows only rules in which raising one of these features never moves a row out of the
    /// region: its coefficient is zero or more in each plane. Features count from 0. The shape must
    /// be a halfspace or a wedge.
    ///
    /// ```
    /// use redblue_classify::{Problem, Shape, Table};
    ///
    /// let table = Table::from_f64(&[[1.0], [2.0], [5.0]], &[[3.0], [4.0], [6.0]])?;
    /// let problem = Problem::new(Shape::Halfspace);
    /// assert_eq!(problem.fit(&table)?.outliers().total(), 1);
    /// assert_eq!(problem.rising([0]).fit(&table)?.outliers().total(), 3);
    /// # Ok::<(), redblue_classify::Error>(())
    /// ```
    pub fn rising(mut self, features: impl IntoIterator<Item = usize>) -> Problem {
        constraints::extend_sorted(&mut Arc::make_mut(&mut self.constraints).rising, features);
        self
    }

    /// As [`rising`](Problem::rising), for coefficients of zero or less.
    pub fn falling(mut self, features: impl IntoIterator<Item = usize>) -> Problem {
        constraints::extend_sorted(&mut Arc::make_mut(&mut self.constraints).falling, features);
        self
    }

    /// Allows only halfspaces with integer coefficients from −`max_coefficient` to
    /// `max_coefficient`, and any threshold. Ties are broken by the fewest features, and then by
    /// the smallest sum of absolute coefficients.
    pub fn points(mut self, max_coefficient: u32) -> Problem {
        Arc::make_mut(&mut self.constraints).points = Some(max_coefficient);
        self
    }

    /// Makes a [`Selector`](crate::Selector) or a [`Comparer`](crate::Comparer) include `features`
    /// in every subset. Postprocessing does not drop them, but a useless one can still have
    /// coefficient zero.
    pub fn require(mut self, features: impl IntoIterator<Item = usize>) -> Problem {
        constraints::extend_sorted(&mut Arc::make_mut(&mut self.constraints).required, features);
        self
    }

    /// The constraints, with indices into the table's features.
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// Chooses the boundary. It is strict by default, unless the algorithm only solves the
    /// lenient boundary.
    pub fn boundary(self, boundary: Boundary) -> Problem {
        Problem { boundary: Some(boundary), ..self }
    }

    /// Chooses the algorithm.
    pub fn algorithm(self, algorithm: Algorithm) -> Problem {
        Problem { algorithm, ..self }
    }

    /// Sets what an outlier of `colour` costs. It must be above zero, and is 1 by default.
    pub fn cost(mut self, colour: Colour, cost: impl Into<Rational>) -> Problem {
        self.colour_costs[colour] = cost.into();
        self
    }

    /// Gives both colours the same total weight, before their costs apply. Each weight is
    /// multiplied by (total weight) / (2 · total weight of its colour).
    pub fn balanced(self, balanced: bool) -> Problem {
        Problem { balanced, ..self }
    }

    /// Sets whether to maximise the margin and round the coefficients, which keeps the same
    /// outliers. It is on by default, and applies only under the strict boundary.
    pub fn readable(self, readable: bool) -> Problem {
        Problem { readable, ..self }
    }

    /// Stops after `limit`, and returns the best region so far with a proved lower bound.
    pub fn time_limit(self, limit: Duration) -> Problem {
        Problem { time_limit: Some(limit), ..self }
    }

    /// Limits memory, to 4 GiB by default. The search drops caches to stay within the limit, but
    /// cannot go below [`Problem::estimate_min_memory`]. Other algorithms return an error if they would
    /// need more.
    pub fn memory_limit(self, bytes: u64) -> Problem {
        Problem { memory_limit: bytes, ..self }
    }

    /// Estimates the bytes that the search needs for `table`, including the table itself,
    /// regardless of the memory limit. Numbers of more than 38 digits need more. For a table that
    /// is too wide for one rule, it assumes subsets of three features.
    pub fn estimate_min_memory(&self, table: &Table) -> u64 {
        match table.width() {
            width @ ..=Rule::MAX_FEATURES => {
                memory::estimate_required_bytes(self.shape, table.len(), width)
            }
            _ => memory::estimate_min_bytes(self.shape, table.len()) + table.estimate_bytes(),
        }
    }

    /// Sets the thread count. The default, 0, uses the current `rayon` pool. The result of a
    /// finished run does not depend on it.
    pub fn threads(self, threads: usize) -> Problem {
        Problem { threads, ..self }
    }

    /// Sets whether the search may use SIMD instructions. It is on by default, and does not change
    /// the result.
    pub fn vector_instructions(self, vector_instructions: bool) -> Problem {
        Problem { vector_instructions, ..self }
    }

    /// Stops when `cancel` is cancelled, as for a time limit.
    pub fn cancel_with(self, cancel: Cancel) -> Problem {
        Problem { cancel, ..self }
    }

    /// Calls `observer` up to twenty times a second, from any thread.
    pub fn on_progress(self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Problem {
        Problem { observer: Some(Arc::new(observer)), ..self }
    }

    /// Finds the best rule on all features of `table`, and verifies its outliers in exact
    /// arithmetic.
    ///
    /// # Errors
    ///
    /// [`Error::Features`], [`Error::Cost`], [`Error::Budget`], [`Error::Constraint`],
    /// [`Error::Feature`], [`Error::Unsupported`], [`Error::MemoryLimit`] and [`Error::Threads`].
    /// Stopping early is not an error: see [`Fit::is_optimal`].
    pub fn fit(&self, table: &Table) -> Result<Fit<Rule>, Error> {
        self.run_in_pool(|| crate::solving::solve(self, table, None))?
    }

    /// Calls [`fit`](Problem::fit) on `points`, and converts the rule to a
    /// [`Region`](crate::Region).
    ///
    /// # Errors
    ///
    /// Those of [`fit`](Problem::fit).
    pub fn solve(&self, points: &Points) -> Result<Fit, Error> {
        self.fit(points.as_table())?.into_region_fit()
    }

    /// Returns the cost of an outlier of weight one, indexed by colour, after any balancing on
    /// `rows`.
    pub(crate) fn compute_colour_costs(&self, rows: &impl Rows) -> Result<[Rational; 2], Error> {
        let mut costs = self.colour_costs.clone();
        for (colour, cost) in [Colour::Red, Colour::Blue].into_iter().zip(&costs) {
            if cost.sign() != Sign::Positive {
                return Err(Error::Cost { colour, cost: cost.clone() });
            }
        }
        if self.balanced {
            let weights = [Colour::Red, Colour::Blue].map(|colour| rows.sum_weights(colour));
            let half = (&weights[0] + &weights[1]) / Rational::from(2);
            for (cost, weight) in costs.iter_mut().zip(&weights) {
                *cost = &*cost * half.checked_div(weight).unwrap_or(Rational::ONE);
            }
        }
        Ok(costs)
    }

    /// Balances the costs on `rows` once, so that many fits can share them.
    pub(crate) fn with_resolved_costs(&self, rows: &impl Rows) -> Result<Problem, Error> {
        Ok(Problem {
            colour_costs: self.compute_colour_costs(rows)?,
            balanced: false,
            ..self.clone()
        })
    }

    /// Runs `work` in a pool with the configured thread count.
    pub(crate) fn run_in_pool<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        if self.threads == 0 {
            return Ok(work());
        }
        // A scoped pool joins its threads before it returns, so the caller may then fork.
        rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .build_scoped(rayon::ThreadBuilder::run, |pool| install_blocking(pool, work))
            .map_err(|error| Error::Threads { reason: error.to_string() })?
    }
}

/// Runs `work` in `pool` and blocks until it is done.
///
/// A rayon worker that waits for another pool steals jobs from its own pool meanwhile. If those
/// also wait, they nest until the stack overflows. So a worker delegates the wait to an ordinary
/// thread.
fn install_blocking<T: Send>(
    pool: &rayon::ThreadPool,
    work: impl FnOnce() -> T + Send,
) -> Result<T, Error> {
    let install = || pool.install(work);
    if rayon::current_thread_index().is_none() {
        return Ok(install());
    }
    std::thread::scope(|scope| {
        let waiter = std::thread::Builder::new().spawn_scoped(scope, install);
        let waiter = waiter.map_err(|error| Error::Threads { reason: error.to_string() })?;
        Ok(waiter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem")
            .field("shape", &self.shape)
            .field("objective", &self.objective)
            .field("constraints", &self.constraints)
            .field("boundary", &self.boundary)
            .field("algorithm", &self.algorithm)
            .finish_non_exhaustive()
    }
}
