//! The exact ROC curve of a shape: the Pareto front of its red and blue outlier weights.
//!
//! For a halfspace or a slice on one feature, a scan of the sorted points gives the curve. On a few
//! features it comes from [`front_search`]. Any other curve is proved by [`budget_sweep`], and
//! [`fallback`] supplies unproved points in case the run is stopped.

mod budget_sweep;
mod fallback;
mod front_search;

use std::time::Duration;

use rayon::prelude::*;

use crate::solving::PreparedProblem;
use crate::solving::objective::ScaledObjective;
use crate::solving::threshold_scan::ThresholdScan;
use crate::{
    Budget, Colour, Constraints, Error, Fit, Problem, Rates, Rational, Rule, Shape, Table,
};
use budget_sweep::BudgetSweep;
use fallback::FallbackCurve;
use redblue_search::{Control, Deadline};

/// On more rows than this, a front search takes seconds to find its first good points.
const LARGE_ROW_COUNT: usize = 20_000;
/// The fraction of a two-plane shape's time limit that the halfspace curve may use.
const HALFSPACE_TIME_FRACTION: f64 = 0.6;
const MIN_FITS_PER_THREAD: usize = 1024;

/// The exact ROC curve of one shape on its training rows, from [`Problem::roc`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Curve<R = Rule> {
    fits: Vec<Fit<R>>,
    /// Indexed by colour.
    total_weights: [Rational; 2],
    is_complete: bool,
}

impl Curve {
    pub(crate) fn try_map_fits<R: Send>(
        self,
        convert: impl Fn(Fit<Rule>) -> Result<Fit<R>, Error> + Send + Sync,
    ) -> Result<Curve<R>, Error> {
        let fits = self.fits.into_par_iter().with_min_len(MIN_FITS_PER_THREAD).map(convert);
        // The second `collect` reuses the allocation. Rayon's fallible `collect` would copy the
        // fits.
        let fits = fits.collect::<Vec<_>>().into_iter().collect::<Result<_, _>>()?;
        Ok(Curve { fits, total_weights: self.total_weights, is_complete: self.is_complete })
    }
}

impl<R> Curve<R> {
    /// One fit for each point, by ascending red and descending blue outliers. There is at least
    /// one.
    ///
    /// Each fit's budget is the weight of its red outliers.
    pub fn fits(&self) -> &[Fit<R>] {
        &self.fits
    }

    /// The total weight of the rows of `colour`. Without weights, it is their number.
    pub fn weight(&self, colour: Colour) -> &Rational {
        &self.total_weights[colour]
    }

    /// The sensitivity and specificity of one of the [`fits`](Curve::fits).
    pub fn rates(&self, fit: &Fit<R>) -> Rates {
        Rates { misclassified: fit.outlier_weights.clone(), total: self.total_weights.clone() }
    }

    /// Whether it is proved that every point is Pareto-optimal and that none is missing. It is
    /// false only for a stopped run, where [`Fit::is_optimal`] tells which points are proved.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

impl Problem {
    /// Finds every Pareto-optimal pair of red and blue outlier weights, each with a rule of the
    /// shape.
    ///
    /// The limits apply to the whole run, and the colours' costs do not affect the points. A
    /// stopped run fills the full range of specificities by shifting the thresholds of its best
    /// rules.
    ///
    /// ```
    /// use redblue_classify::{Problem, Shape, Table};
    ///
    /// let table = Table::from_f64(&[[2.0], [4.0], [5.0]], &[[1.0], [3.0]])?;
    /// let curve = Problem::new(Shape::Halfspace).roc(&table)?;
    /// let points = curve.fits().iter().map(|fit| (fit.outliers().red, fit.outliers().blue));
    /// assert_eq!(Vec::from_iter(points), [(0, 1), (1, 0)]);
    /// # Ok::<(), redblue_classify::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Budget`] if the problem has a budget or an objective other than `Total`, and those
    /// of [`fit`](Problem::fit). Stopping early is not an error: see [`Curve::is_complete`].
    pub fn roc(&self, table: &Table) -> Result<Curve, Error> {
        if self.budget.is_some() {
            return Err(Error::Budget { reason: "a ROC curve already covers every budget".into() });
        }
        self.constraints.validate(self.shape, table.width())?;
        let problem = self.clone().budget(Budget::max(Colour::Red, 0)?);
        let deadline = self.start_deadline();
        self.run_in_pool(|| compute_curve(&problem, table, &deadline))?
    }
}

/// `problem` must have a budget, so that the scaled points' costs are the row weights alone.
fn compute_curve(problem: &Problem, table: &Table, deadline: &Deadline) -> Result<Curve, Error> {
    let is_interval = problem.shape == Shape::Slice && table.width() == 1;
    let mut halfspace_fits = Vec::new();
    if let Some(remaining_time) = deadline.remaining()
        && problem.shape != Shape::Halfspace
        && !is_interval
    {
        let curve = compute_halfspace_curve(problem, table, remaining_time)?;
        if deadline.is_expired() {
            return Ok(curve);
        }
        halfspace_fits = curve.fits;
    }
    let prepared = PreparedProblem::new(problem, table)?;
    let points = &prepared.points;
    let total_weights = [Colour::Red, Colour::Blue]
        .map(|colour| Rational::from(points.total_cost(colour)) * points.cost_unit());
    if problem.shape == Shape::Halfspace && table.width() == 1 {
        let fits = scan_single_feature(&prepared, &problem.constraints)?;
        return Ok(Curve { fits, total_weights, is_complete: true });
    }
    if is_interval && !points.is_empty() {
        let fits = prepared.scan_intervals(deadline)?;
        return Ok(Curve { is_complete: fits.iter().all(Fit::is_optimal), fits, total_weights });
    }
    let fallback = FallbackCurve::new(&prepared, halfspace_fits);
    // Otherwise only cancellation stops a run, and a front search soon has good points.
    let needs_sample = deadline.remaining().is_some() || table.len() > LARGE_ROW_COUNT;
    if needs_sample {
        fallback.add_sample_rules(problem, table, deadline)?;
    }
    let objective =
        ScaledObjective::from_budget(&Budget::max(Colour::Red, 0)?, points, &prepared.colour_costs);
    let control = &Control::new(deadline.clone(), problem.memory_limit, table.len())
        .with_observer(objective.wrap_observer(problem));
    let front = match front_search::is_preferred(problem, table) {
        true => front_search::search_front(&prepared, &fallback, control)?,
        false => None,
    };
    let (mut fits, is_complete) = match front {
        Some(result) => result,
        None => {
            if !needs_sample {
                fallback.add_sample_rules(problem, table, deadline)?;
            }
            let intervals =
                BudgetSweep::new(problem, table, &prepared, &fallback, control).run()?;
            let is_complete = intervals.iter().all(|interval| interval.is_resolved());
            (intervals.into_iter().flat_map(|interval| interval.fits).collect(), is_complete)
        }
    };
    fits.append(&mut fallback.lock_fits());
    Ok(Curve { fits: compute_pareto_front(fits), total_weights, is_complete })
}

/// Returns the halfspace curve as unproved rules of `problem.shape`, so that a stopped run is never
/// worse than it.
fn compute_halfspace_curve(
    problem: &Problem,
    table: &Table,
    remaining_time: Duration,
) -> Result<Curve, Error> {
    let halfspace_problem = Problem { shape: Shape::Halfspace, observer: None, ..problem.clone() }
        .time_limit(remaining_time.mul_f64(HALFSPACE_TIME_FRACTION));
    let mut curve = compute_curve(&halfspace_problem, table, &halfspace_problem.start_deadline())?;
    for fit in &mut curve.fits {
        fit.region.shape = problem.shape;
        fit.lower_bound = Rational::ZERO;
        fit.is_optimal = false;
    }
    Ok(Curve { is_complete: false, ..curve })
}

/// Returns the halfspace curve on one feature. The scan is exhaustive, so every point is optimal.
fn scan_single_feature(
    prepared: &PreparedProblem<Table>,
    constraints: &Constraints,
) -> Result<Vec<Fit<Rule>>, Error> {
    let normals = [[Rational::ONE], [-Rational::ONE]];
    let allowed = normals.iter().filter(|[entry]| constraints.allows_sign(0, entry.sign()));
    let scans = Vec::from_iter(allowed.map(|normal| ThresholdScan { fixed: None, normal }));
    Ok(prepared.scan_thresholds(&scans, |_| ())?.into_iter().map(Fit::into_proved).collect())
}

/// Keeps one fit for each non-dominated point, by ascending red weight. Proved fits win ties.
fn compute_pareto_front(mut fits: Vec<Fit<Rule>>) -> Vec<Fit<Rule>> {
    fits.sort_by(|a, b| {
        (&a.outlier_weights, !a.is_optimal).cmp(&(&b.outlier_weights, !b.is_optimal))
    });
    fits.dedup_by(|fit, kept| {
        fit.outlier_weight(Colour::Blue) >= kept.outlier_weight(Colour::Blue)
    });
    fits
}
