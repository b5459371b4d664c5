//! The pipeline of one fit: rows → integer points → solver → rule → recount.

mod brute_force;
mod curve_fit;
mod fit;
mod interval_scan;
pub(crate) mod objective;
mod paper;
mod recount;
pub(crate) mod scaling;
pub(crate) mod threshold_scan;

use std::sync::Arc;

use redblue_search::{Control, SolveOptions, SolveResult, Task};

use crate::data::rows::Rows;
use crate::{Algorithm, Boundary, Budget, Colour, Error, Objective, Problem, Rational};
use crate::{Rule, Table, postprocess};
pub use fit::Fit;
use objective::ScaledObjective;
use recount::{OutlierCounts, count_outliers};
use scaling::ScaledPoints;

/// Up to this size, the paper's algorithms finish within the search's fixed overhead.
const MAX_POINTS_FOR_PAPER: usize = 15;

/// Solves `problem` in the current thread pool.
///
/// The search stops once its lower bound exceeds `objective_limit`. The fit is then neither optimal
/// nor postprocessed.
pub(crate) fn solve(
    problem: &Problem,
    rows: &impl Rows,
    objective_limit: Option<&Rational>,
) -> Result<Fit<Rule>, Error> {
    let computes_dual_bound = problem.computes_dual_bound && objective_limit.is_none();
    let options = SolveOptions { computes_dual_bound, ..Default::default() };
    solve_with_options(problem, rows, objective_limit, options)
}

impl Problem {
    /// Fits heuristically without the integer constraint of [`points`](Problem::points), to
    /// estimate what that constraint costs. The work is small and deterministic. The rule is
    /// usually not proved optimal, and its coefficients are not rounded.
    ///
    /// # Errors
    ///
    /// Those of [`fit`](Problem::fit).
    pub fn fit_relaxation(&self, table: &Table) -> Result<Fit<Rule>, Error> {
        let mut relaxed = Problem { readable: false, observer: None, ..self.clone() };
        Arc::make_mut(&mut relaxed.constraints).points = None;
        self.run_in_pool(|| solve_with_options(&relaxed, table, None, SolveOptions::heuristic()))?
    }
}

fn solve_with_options(
    problem: &Problem,
    rows: &impl Rows,
    objective_limit: Option<&Rational>,
    mut options: SolveOptions,
) -> Result<Fit<Rule>, Error> {
    let deadline = problem.start_deadline();
    let prepared = PreparedProblem::new(problem, rows)?;
    let objective = match &problem.budget {
        Some(budget) => {
            ScaledObjective::from_budget(budget, &prepared.points, &prepared.colour_costs)
        }
        None => ScaledObjective::new(problem.objective, &prepared.points),
    };
    let control = Control::new(deadline, problem.memory_limit, rows.len())
        .with_observer(objective.wrap_observer(problem));
    options.objective_limit = objective_limit.map(|limit| objective.scale_limit(limit));
    prepared.solve(&objective, &control, options)
}

/// A validated problem and its integer points, which several solves can share.
pub(crate) struct PreparedProblem<'a, R> {
    problem: &'a Problem,
    rows: &'a R,
    boundary: Boundary,
    pub colour_costs: [Rational; 2],
    pub points: ScaledPoints,
}

impl<'a, R: Rows> PreparedProblem<'a, R> {
    pub fn new(problem: &'a Problem, rows: &'a R) -> Result<Self, Error> {
        let boundary = resolve_boundary(problem, Rule::validate_dimension(rows.dimension())?)?;
        problem.constraints.validate(problem.shape, rows.dimension())?;
        if problem.budget.is_some() && problem.objective != Objective::Total {
            let reason = format!("the objective `{}` is a budget already", problem.objective);
            return Err(Error::Budget { reason });
        }
        let colour_costs = problem.compute_colour_costs(rows)?;
        let unit_costs = [Rational::ONE; 2];
        let costs = if problem.budget.is_some() { &unit_costs } else { &colour_costs };
        Ok(PreparedProblem {
            problem,
            rows,
            boundary,
            points: ScaledPoints::new(rows, costs)?,
            colour_costs,
        })
    }

    /// Returns the best rule for `objective` within the limits of `control` and `options`.
    pub fn solve(
        &self,
        objective: &ScaledObjective,
        control: &Control,
        options: SolveOptions,
    ) -> Result<Fit<Rule>, Error> {
        let PreparedProblem { problem, points, boundary, .. } = self;
        let task = Task {
            points,
            shape: problem.shape,
            objective: objective.kind,
            budget: objective.cost_budget.as_ref(),
            constraints: &points.scale_constraints(&problem.constraints),
            boundary: *boundary,
            control,
        };
        let limit = options.objective_limit.clone();
        let (algorithm, result) = run_algorithm(problem, task, options)?;
        let may_have_fewer_points =
            task.constraints.max_coefficient.is_some() && control.should_stop();
        let should_simplify = problem.readable
            && *boundary == Boundary::Strict
            && limit.is_none_or(|limit| result.lower_bound <= limit);
        let required = problem.constraints.required();
        let rule =
            postprocess::build_rule(task, points, required, &result.planes, should_simplify)?;
        let counts = count_outliers(&rule, self.rows);
        let budget = objective.budget.as_ref().map(|budget| budget.round_for_rows(self.rows));
        let fit = Fit {
            algorithm,
            lower_bound: objective.unscale_cost(&result.lower_bound),
            is_optimal: result.lower_bound == result.cost,
            may_have_fewer_points,
            ..self.build_fit(rule, counts, budget)
        };
        verify_fit(&fit, task, points.cost_unit(), &result).map(|()| fit)
    }

    /// Returns a fit of `rule` that claims no proof.
    fn build_fit(&self, rule: Rule, counts: OutlierCounts, budget: Option<Budget>) -> Fit<Rule> {
        let OutlierCounts { outliers, on_planes, weights } = counts;
        let limited = budget.as_ref().map(Budget::colour);
        let minimized = [Colour::Red, Colour::Blue].into_iter().filter(|&c| Some(c) != limited);
        Fit {
            complexity: self.problem.constraints.compute_scorecard_complexity(&rule),
            region: rule.with_boundary(self.boundary),
            objective: limited.map_or(self.problem.objective, Objective::from_constrained_colour),
            budget,
            constraints: self.problem.constraints.clone(),
            boundary: self.boundary,
            algorithm: Algorithm::Search,
            colour_costs: self.colour_costs.clone(),
            outliers,
            cost: minimized.map(|c| &weights[c] * &self.colour_costs[c]).sum(),
            outlier_weights: weights,
            on_planes,
            lower_bound: Rational::ZERO,
            is_optimal: false,
            may_have_fewer_points: false,
        }
    }
}

/// Returns the boundary that applies, or an error if the algorithm does not support `problem`.
fn resolve_boundary(problem: &Problem, dimension: usize) -> Result<Boundary, Error> {
    let algorithm = problem.algorithm;
    let reason = match algorithm {
        Algorithm::Auto | Algorithm::Search => return Ok(problem.boundary.unwrap_or_default()),
        _ if problem.budget.is_some() => "takes no budget",
        _ if problem.constraints.restricts_coefficients() => "takes no signs or points",
        _ if problem.boundary == Some(Boundary::Strict) => "solves only the lenient boundary",
        _ if dimension != 3 => "needs exactly three features",
        _ => return Ok(Boundary::Lenient),
    };
    Err(Error::Unsupported { algorithm, reason })
}

fn run_algorithm(
    problem: &Problem,
    task: Task,
    options: SolveOptions,
) -> Result<(Algorithm, SolveResult), Error> {
    let options = SolveOptions { disables_simd: !problem.vector_instructions, ..options };
    let search = || redblue_search::solve(task, options).map(|result| (Algorithm::Search, result));
    Ok(match problem.algorithm {
        Algorithm::Paper => (Algorithm::Paper, paper::solve(task)?),
        Algorithm::BruteForce => (Algorithm::BruteForce, brute_force::solve(task)?),
        // The search takes over if the costs or the memory needed are too large.
        Algorithm::Auto if problem.budget.is_none() && is_paper_faster(task) => {
            match paper::solve(task) {
                Err(Error::Unsupported { .. } | Error::MemoryLimit { .. }) => search()?,
                result => (Algorithm::Paper, result?),
            }
        }
        Algorithm::Auto | Algorithm::Search => search()?,
    })
}

fn is_paper_faster(task: Task) -> bool {
    task.boundary == Boundary::Lenient
        && task.constraints.is_empty()
        && task.points.dimension() == 3
        && task.points.len() <= MAX_POINTS_FOR_PAPER
}

/// Returns an internal error if the recounted `fit` contradicts `result` or a constraint.
fn verify_fit(
    fit: &Fit<Rule>,
    task: Task,
    cost_unit: &Rational,
    result: &SolveResult,
) -> Result<(), Error> {
    let scale_cost = |colour: usize| {
        let factor = if fit.budget.is_some() { &Rational::ONE } else { &fit.colour_costs[colour] };
        (&fit.outlier_weights[colour] * factor / cost_unit).floor()
    };
    let SolveResult { cost: claimed, lower_bound, .. } = result;
    let reason = match task.evaluate_objective(&[0, 1].map(scale_cost)) {
        None => "the region has more outliers of one colour than are allowed".into(),
        Some(cost) if cost != *claimed || *lower_bound > cost => {
            format!("the recounted cost is {cost}, not {claimed} with lower bound {lower_bound}")
        }
        _ if fit.boundary == Boundary::Strict && fit.on_planes > 0 => {
            format!("{} points lie on a plane under the strict boundary", fit.on_planes)
        }
        _ if !fit.constraints.are_satisfied_by(&fit.region) => {
            "the rule breaks a constraint".into()
        }
        _ => return Ok(()),
    };
    Err(Error::Internal { reason })
}
