//! The fits of a ROC curve. Each has its red weight as its budget, and is recounted on the rows.
//!
//! The points' costs must not include the colour costs.

use redblue_search::{Control, FrontPoint, FrontResult, SolveOptions, Task};

use super::PreparedProblem;
use super::recount::{OutlierCounts, count_outliers};
use crate::data::rows::Rows;
use crate::{
    Boundary, Budget, Colour, Error, Fit, Integer, Objective, Rational, Rule, postprocess,
};

impl Fit<Rule> {
    pub(crate) fn into_proved(self) -> Self {
        Fit { lower_bound: self.cost.clone(), is_optimal: true, ..self }
    }
}

impl<R: Rows> PreparedProblem<'_, R> {
    /// See [`redblue_search::solve_front`].
    pub fn solve_front(&self, control: &Control) -> Result<Option<FrontResult>, Error> {
        let options =
            SolveOptions { disables_simd: !self.problem.vector_instructions, ..Default::default() };
        Ok(self.with_task(control, |task| redblue_search::solve_front(task, &options))?)
    }

    /// Converts a point of [`solve_front`](Self::solve_front) to a postprocessed rule.
    pub fn build_front_fit(
        &self,
        point: &FrontPoint,
        control: &Control,
    ) -> Result<Fit<Rule>, Error> {
        let PreparedProblem { problem, points, .. } = self;
        let should_simplify = problem.readable && self.boundary == Boundary::Strict;
        let required = problem.constraints.required();
        let rule = self.with_task(control, |task| {
            postprocess::build_rule(task, points, required, &point.planes, should_simplify)
        })?;
        if !problem.constraints.are_satisfied_by(&rule) {
            return Err(Error::Internal { reason: "the rule breaks a constraint".into() });
        }
        let counts = count_outliers(&rule, self.rows);
        if point.is_optimal {
            return Ok(self.build_curve_fit(rule, counts, &point.costs)?.into_proved());
        }
        // The costs of an unproved point are only upper bounds.
        let costs = [Colour::Red, Colour::Blue].map(|colour| {
            (&counts.weights[colour] / points.cost_unit()).floor().min(point.costs[colour].clone())
        });
        let blue_unit = points.cost_unit() * &self.colour_costs[Colour::Blue];
        let lower_bound = Rational::from(point.blue_lower_bound.clone()) * blue_unit;
        Ok(Fit { lower_bound, ..self.build_curve_fit(rule, counts, &costs)? })
    }

    /// Returns an unproved fit, or an internal error if `counts` contradict the integer `costs`.
    pub(super) fn build_curve_fit(
        &self,
        rule: Rule,
        counts: OutlierCounts,
        costs: &[Integer; 2],
    ) -> Result<Fit<Rule>, Error> {
        let expected = costs.clone().map(|cost| Rational::from(cost) * self.points.cost_unit());
        let is_on_plane = self.boundary == Boundary::Strict && counts.on_planes > 0;
        if counts.weights != expected || is_on_plane {
            let reason = format!("expected the weights {expected:?}, recounted {counts:?}");
            return Err(Error::Internal { reason });
        }
        let budget = Budget::max(Colour::Red, counts.weights[Colour::Red].clone())?;
        Ok(self.build_fit(rule, counts, Some(budget)))
    }

    fn with_task<T>(&self, control: &Control, run: impl FnOnce(Task) -> T) -> T {
        run(Task {
            points: &self.points,
            shape: self.problem.shape,
            objective: Objective::Total,
            budget: None,
            constraints: &self.points.scale_constraints(&self.problem.constraints),
            boundary: self.boundary,
            control,
        })
    }
}
