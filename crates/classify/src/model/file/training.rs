//! The field `training`, and its consistency checks.

use serde::{Deserialize, Serialize};

use super::error::ValidationError;
use super::number;
use crate::model::training::get_constrained_colour;
use crate::{Colour, Constraints, Counts, Feature, Model, Rational, Sign, Training};

#[derive(Serialize, Deserialize)]
pub struct TrainingFields {
    minimize: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    budget: Option<BudgetFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraints: Option<ConstraintFields>,
    boundary: String,
    /// Not validated, so that a newer version may add an algorithm.
    algorithm: String,
    #[serde(default)]
    costs: CostFields,
    points: RowFields,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[serde(deserialize_with = "number::deserialize_list")]
    std_devs: Vec<Rational>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ranges: Vec<Option<[RangeBound; 2]>>,
    outliers: CountFields,
    #[serde(deserialize_with = "number::deserialize")]
    cost: Rational,
    #[serde(deserialize_with = "number::deserialize")]
    lower_bound: Rational,
    optimal: bool,
}

#[derive(Serialize, Deserialize)]
struct RangeBound(#[serde(deserialize_with = "number::deserialize")] Rational);

#[derive(Serialize, Deserialize)]
struct BudgetFields {
    colour: String,
    #[serde(deserialize_with = "number::deserialize")]
    max: Rational,
}

/// Unknown fields are rejected, because an ignored constraint would overstate the proof.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ConstraintFields {
    rising: Vec<String>,
    falling: Vec<String>,
    required: Vec<String>,
    points: Option<u32>,
}

impl ConstraintFields {
    fn new(constraints: &Constraints, features: &[Feature]) -> Option<ConstraintFields> {
        let to_names = |indices: &[usize]| {
            indices.iter().map(|&index| features[index].name().into()).collect()
        };
        (!constraints.is_empty()).then(|| ConstraintFields {
            rising: to_names(constraints.rising()),
            falling: to_names(constraints.falling()),
            required: to_names(constraints.required()),
            points: constraints.points(),
        })
    }

    fn into_constraints(self, features: &[Feature]) -> Result<Constraints, ValidationError> {
        let to_indices = |names: Vec<String>| {
            let is_named = |&index: &usize| names.iter().any(|name| name == features[index].name());
            let indices = Vec::from_iter((0..features.len()).filter(is_named));
            (indices.len() == names.len())
                .then_some(indices)
                .ok_or("`constraints` disagrees with `features`")
        };
        Ok(Constraints {
            rising: to_indices(self.rising)?,
            falling: to_indices(self.falling)?,
            required: to_indices(self.required)?,
            points: self.points,
        })
    }
}

#[derive(Serialize, Deserialize)]
struct CostFields {
    #[serde(deserialize_with = "number::deserialize")]
    red: Rational,
    #[serde(deserialize_with = "number::deserialize")]
    blue: Rational,
    /// The empty string if the rows had unnamed weights.
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weight_type: Option<String>,
}

impl Default for CostFields {
    fn default() -> CostFields {
        CostFields { red: Rational::ONE, blue: Rational::ONE, weight: None, weight_type: None }
    }
}

#[derive(Serialize, Deserialize)]
struct RowFields {
    red: usize,
    blue: usize,
    skipped: usize,
}

#[derive(Serialize, Deserialize)]
pub struct CountFields {
    pub red: usize,
    pub blue: usize,
}

impl TrainingFields {
    pub fn from_model(model: &Model) -> TrainingFields {
        let training = model.training.clone();
        let Training { rows, skipped, outliers, .. } = training;
        let [red, blue] = training.colour_costs;
        let to_budget_fields =
            |(colour, max): (Colour, _)| BudgetFields { colour: colour.to_string(), max };
        TrainingFields {
            minimize: training.objective.to_string(),
            budget: training.budget.map(to_budget_fields),
            constraints: ConstraintFields::new(&training.constraints, &model.features),
            boundary: training.boundary.to_string(),
            algorithm: training.algorithm,
            costs: CostFields {
                red,
                blue,
                weight: training.weight_column,
                weight_type: training.weight_type.map(|weight_type| weight_type.to_string()),
            },
            std_devs: training.std_devs,
            ranges: training.ranges.into_iter().map(|range| Some(range?.map(RangeBound))).collect(),
            points: RowFields { red: rows.red, blue: rows.blue, skipped },
            outliers: CountFields { red: outliers.red, blue: outliers.blue },
            cost: training.cost,
            lower_bound: training.lower_bound,
            optimal: training.is_optimal,
        }
    }

    pub fn into_training(self, features: &[Feature]) -> Result<Training, ValidationError> {
        let objective = self.minimize.parse()?;
        let parse_budget = |BudgetFields { colour, max }| match get_constrained_colour(objective) {
            Some(expected) if expected.to_string() == colour => Ok((expected, max)),
            _ => Err("`budget` disagrees with `minimize`"),
        };
        let constraints = self.constraints.map(|fields| fields.into_constraints(features));
        Ok(Training {
            objective,
            budget: self.budget.map(parse_budget).transpose()?,
            constraints: constraints.transpose()?.unwrap_or_default().into(),
            boundary: self.boundary.parse()?,
            algorithm: self.algorithm,
            colour_costs: [self.costs.red, self.costs.blue],
            weight_column: self.costs.weight,
            weight_type: self.costs.weight_type.as_deref().map(str::parse).transpose()?,
            std_devs: self.std_devs,
            ranges: self
                .ranges
                .into_iter()
                .map(|range| Some(range?.map(|bound| bound.0)))
                .collect(),
            rows: Counts { red: self.points.red, blue: self.points.blue },
            skipped: self.points.skipped,
            outliers: Counts { red: self.outliers.red, blue: self.outliers.blue },
            cost: self.cost,
            lower_bound: self.lower_bound,
            is_optimal: self.optimal,
        })
    }
}

pub fn validate_training(Model { training, rule, .. }: &Model) -> Result<(), ValidationError> {
    training.constraints.validate(rule.shape(), rule.dimension())?;
    let Training { budget, outliers, cost, lower_bound, is_optimal, .. } = training;
    let has_weights = training.weight_column.is_some();
    let constrained_outliers =
        get_constrained_colour(training.objective).map_or(0, |colour| outliers.get(colour));
    // Under a budget, the cost can be proved optimal while the tie-break on the budget is not.
    let is_tie_break_unproved = budget.is_some() && !is_optimal;
    let cause = if lower_bound.sign() == Sign::Negative || lower_bound > cost {
        "`lower_bound` is not between zero and `cost`"
    } else if *is_optimal != (lower_bound == cost) && !is_tie_break_unproved {
        "`optimal` disagrees with `cost` and `lower_bound`"
    } else if budget.is_none() && constrained_outliers > 0 {
        "it has outliers of the colour that `minimize` forbids"
    } else if budget.as_ref().is_some_and(|(_, max)| max.sign() != Sign::Positive) {
        "its `budget` is not above zero"
    } else if !has_weights && training.is_over_budget() {
        "it has more outliers than its `budget` allows"
    } else if !has_weights && training.compute_unweighted_cost() != *cost {
        "`cost` is not what its outliers cost"
    } else if !training.constraints.are_satisfied_by(rule) {
        "its planes break its `constraints`"
    } else {
        return Ok(());
    };
    Err(cause.into())
}
