//! Describes the inputs of a run: its rows, features, budget and constraints.

use std::fmt;

use itertools::Itertools;
use redblue_classify::{Budget, Colour, Constraints, Counts, Dataset, Feature, Rational};
use serde::Serialize;

use super::metrics::format_cost_short;
use crate::terminal::{escape_controls, format_count};

pub fn get_feature_names<'a>(data: &'a Dataset, feature_indices: &[usize]) -> Vec<&'a str> {
    feature_indices.iter().map(|&index| data.features()[index].name()).collect()
}

pub fn get_all_feature_names(data: &Dataset) -> Vec<&str> {
    data.features().iter().map(Feature::name).collect()
}

/// Displays as `333 rows (11 skipped for a missing value)`.
#[derive(Serialize)]
pub struct RowCounts {
    red: usize,
    blue: usize,
    skipped: usize,
}

impl RowCounts {
    pub fn from_dataset(data: &Dataset) -> RowCounts {
        let Counts { red, blue } = data.table().counts();
        RowCounts { red, blue, skipped: data.skipped() }
    }
}

impl fmt::Display for RowCounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = format_count(self.red + self.blue, "row");
        match self.skipped {
            0 => write!(f, "{rows}"),
            skipped => write!(f, "{rows} ({skipped} skipped for a missing value)"),
        }
    }
}

/// Constraints with feature names instead of indices. Displays as
/// `whole points from −5 to 5; rising in age, dose`.
#[derive(Serialize)]
pub struct NamedConstraints<'a> {
    rising: Vec<&'a str>,
    falling: Vec<&'a str>,
    required: Vec<&'a str>,
    points: Option<u32>,
}

impl<'a> NamedConstraints<'a> {
    /// Returns `None` if `constraints` is empty.
    pub fn new(constraints: &Constraints, data: &'a Dataset) -> Option<Self> {
        (!constraints.is_empty()).then(|| NamedConstraints {
            rising: get_feature_names(data, constraints.rising()),
            falling: get_feature_names(data, constraints.falling()),
            required: get_feature_names(data, constraints.required()),
            points: constraints.points(),
        })
    }
}

impl fmt::Display for NamedConstraints<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let points = self.points.map(|max| format!("whole points from −{max} to {max}"));
        let lists = [
            ("rising in", &self.rising),
            ("falling in", &self.falling),
            ("must have", &self.required),
        ];
        let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
        let lists =
            lists.map(|(prefix, names)| format!("{prefix} {}", escape_controls(&names.join(", "))));
        f.write_str(&points.into_iter().chain(lists).join("; "))
    }
}

/// Formats the opening lines of a report: the row counts, the budget and the constraints.
pub fn format_summary(
    data: &Dataset,
    budget: Option<&Budget>,
    constraints: &Constraints,
) -> String {
    let counts = RowCounts::from_dataset(data);
    let [blue, red] = [Colour::Blue, Colour::Red]
        .map(|colour| escape_controls(&data.label().name(colour)).into_owned());
    let mut text =
        format!("{counts}: {} blue ({blue}) and {} red ({red})\n", counts.blue, counts.red);
    if let Some(budget) = budget {
        text += &format!(
            "Budget: {}. The cost counts only the {} outliers.\n",
            format_budget(data, budget),
            budget.colour().opposite()
        );
    }
    if let Some(constraints) = NamedConstraints::new(constraints, data) {
        text += &format!("Constraints: {constraints}.\n");
    }
    text
}

/// Formats the budget of a fit, such as `at most 25 red outliers`.
pub fn format_budget(data: &Dataset, budget: &Budget) -> String {
    let colour = budget.colour();
    let max_weight = budget.weight().cloned().unwrap_or_default();
    match data.weight_column() {
        Some(_) => {
            format!("{colour} outliers that weigh at most {}", format_cost_short(&max_weight))
        }
        None if max_weight == Rational::ONE => format!("at most 1 {colour} outlier"),
        None => format!("at most {max_weight} {colour} outliers"),
    }
}
