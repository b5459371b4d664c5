//! The record of a fit that a model keeps.

use std::sync::Arc;

use crate::{Boundary, Colour, Constraints, Counts, Fit, Objective, Rational, Rule, WeightType};

/// How a [`Model`](crate::Model)'s rule was found, and what is proved about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Training {
    pub(super) objective: Objective,
    pub(super) budget: Option<(Colour, Rational)>,
    pub(super) constraints: Arc<Constraints>,
    pub(super) boundary: Boundary,
    pub(super) algorithm: String,
    /// Indexed by colour.
    pub(super) colour_costs: [Rational; 2],
    pub(super) weight_column: Option<String>,
    pub(super) weight_type: Option<WeightType>,
    /// One for each feature, or none.
    pub(super) std_devs: Vec<Rational>,
    /// `[min, max]` for each numeric source of the features and `None` for an indicator, or empty.
    pub(super) ranges: Vec<Option<[Rational; 2]>>,
    pub(super) rows: Counts,
    pub(super) skipped: usize,
    pub(super) outliers: Counts,
    pub(super) cost: Rational,
    pub(super) lower_bound: Rational,
    pub(super) is_optimal: bool,
}

impl Training {
    pub(super) fn new(fit: &Fit<Rule>, rows: Counts) -> Training {
        let budget =
            fit.budget().and_then(|budget| Some((budget.colour(), budget.weight()?.clone())));
        let mut training = Training {
            objective: fit.objective(),
            // A budget of zero is implied by the objective.
            budget: budget.filter(|(_, weight)| !weight.is_zero()),
            constraints: fit.constraints.clone(),
            boundary: fit.boundary(),
            algorithm: fit.algorithm().to_string(),
            colour_costs: [Colour::Red, Colour::Blue].map(|colour| fit.colour_cost(colour).clone()),
            weight_column: None,
            weight_type: None,
            std_devs: Vec::new(),
            ranges: Vec::new(),
            rows,
            skipped: 0,
            outliers: fit.outliers(),
            cost: fit.cost().clone(),
            lower_bound: fit.lower_bound().clone(),
            is_optimal: fit.is_optimal(),
        };
        // The file must record that rows had weights, or its counts would contradict its cost.
        if training.compute_unweighted_cost() != training.cost || training.is_over_budget() {
            training.weight_column = Some(String::new());
        }
        training
    }

    /// Returns the cost if every outlier has weight one.
    pub(super) fn compute_unweighted_cost(&self) -> Rational {
        let colours = [Colour::Red, Colour::Blue].into_iter();
        let minimised_colours =
            colours.filter(|&colour| Some(colour) != get_constrained_colour(self.objective));
        minimised_colours
            .map(|colour| self.colour_cost(colour) * Rational::from(self.outliers.get(colour)))
            .sum()
    }

    /// Returns whether the outliers exceed the budget if each has weight one.
    pub(super) fn is_over_budget(&self) -> bool {
        self.budget().is_some_and(|(colour, max)| Rational::from(self.outliers.get(colour)) > *max)
    }

    /// What was minimised.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The constrained colour and its maximum outlier weight, if that was above zero.
    pub fn budget(&self) -> Option<(Colour, &Rational)> {
        self.budget.as_ref().map(|(colour, weight)| (*colour, weight))
    }

    /// As [`Fit::constraints`].
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// The boundary that applied.
    pub fn boundary(&self) -> Boundary {
        self.boundary
    }

    /// The name of the algorithm that ran. A model file from a newer version may have an unknown
    /// one.
    pub fn algorithm(&self) -> &str {
        &self.algorithm
    }

    /// The cost of an outlier of `colour` with weight one, after any balancing.
    pub fn colour_cost(&self, colour: Colour) -> &Rational {
        &self.colour_costs[colour]
    }

    /// The column that held the row weights. It is the empty string for unnamed weights.
    pub fn weight_column(&self) -> Option<&str> {
        self.weight_column.as_deref()
    }

    /// The type of the row weights, if it was stated.
    pub fn weight_type(&self) -> Option<WeightType> {
        self.weight_type
    }

    /// Each feature's weighted standard deviation, which is its unit in a
    /// [score](crate::Model::score). It is empty if the model has none.
    pub fn std_devs(&self) -> &[Rational] {
        &self.std_devs
    }

    /// Returns whether the fit used row weights, or colour costs other than one.
    pub fn has_costs(&self) -> bool {
        self.weight_column.is_some() || self.colour_costs != [Rational::ONE; 2]
    }

    /// The number of training rows of each colour.
    pub fn rows(&self) -> Counts {
        self.rows
    }

    /// The number of rows that were skipped for a missing value.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// The red rows inside the region and the blue rows outside it.
    pub fn outliers(&self) -> Counts {
        self.outliers
    }

    /// As [`Fit::cost`].
    pub fn cost(&self) -> &Rational {
        &self.cost
    }

    /// As [`Fit::lower_bound`].
    pub fn lower_bound(&self) -> &Rational {
        &self.lower_bound
    }

    /// As [`Fit::is_optimal`].
    pub fn is_optimal(&self) -> bool {
        self.is_optimal
    }
}

/// Returns the colour whose outliers `objective` limits to a budget, which may be zero.
pub(super) fn get_constrained_colour(objective: Objective) -> Option<Colour> {
    match objective {
        Objective::Red => Some(Colour::Blue),
        Objective::Blue => Some(Colour::Red),
        Objective::Total => None,
    }
}
