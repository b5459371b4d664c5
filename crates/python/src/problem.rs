//! Converts the `Problem` of python/redblue/_problem.py to the library's.

use std::time::Duration;

use pyo3::prelude::*;
use redblue_classify::{Budget, Colour, Dataset, Problem, Rational};

use crate::attribute::extract_attribute;
use crate::error::{Error, Result};

/// Call this just before the search, because the time limit is the time remaining at the call.
pub fn extract_problem(object: &Bound<'_, PyAny>, dataset: &Dataset) -> Result<Problem> {
    let extract_string = |name| extract_attribute::<String>(object, name);
    let mut problem =
        Problem::new(extract_string("shape")?.parse().map_err(Error::new_value_error)?)
            .minimize(extract_string("minimize")?.parse().map_err(Error::new_value_error)?)
            .boundary(extract_string("boundary")?.parse().map_err(Error::new_value_error)?)
            .cost(Colour::Red, extract_string("red_cost")?.parse::<Rational>()?)
            .cost(Colour::Blue, extract_string("blue_cost")?.parse::<Rational>()?)
            .balanced(extract_attribute(object, "balanced")?);
    if let Some((name, amount)) = extract_attribute::<Option<(String, String)>>(object, "budget")? {
        problem = problem.budget(create_budget(&name, amount.parse()?)?);
    }
    if let Some(bytes) = extract_attribute(object, "memory_limit")? {
        problem = problem.memory_limit(bytes);
    }
    if let Some(seconds) = extract_attribute(object, "remaining_seconds")? {
        problem = problem.time_limit(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    }
    Ok(apply_constraints(problem, &object.getattr("constraints")?, dataset)?)
}

/// Ignores names that are not in `dataset`, since that of a batch has only some of the features.
fn apply_constraints(
    problem: Problem,
    constraints: &Bound<'_, PyAny>,
    dataset: &Dataset,
) -> PyResult<Problem> {
    let features = dataset.features();
    let extract_indices = |attribute| {
        let names: Vec<String> = extract_attribute(constraints, attribute)?;
        let is_listed =
            move |&index: &usize| names.iter().any(|name| name == features[index].name());
        PyResult::Ok((0..features.len()).filter(is_listed))
    };
    let problem = problem
        .rising(extract_indices("rising")?)
        .falling(extract_indices("falling")?)
        .require(extract_indices("required")?);
    let max_points: Option<u32> = extract_attribute(constraints, "points")?;
    Ok(max_points.into_iter().fold(problem, Problem::points))
}

fn create_budget(name: &str, amount: Rational) -> Result<Budget> {
    let budget = match name {
        "max_red" => Budget::max(Colour::Red, amount),
        "max_blue" => Budget::max(Colour::Blue, amount),
        "specificity" => Budget::specificity(amount),
        "sensitivity" => Budget::sensitivity(amount),
        _ => return Err(Error::new_value_error(format!("unknown budget {name:?}"))),
    };
    budget.map_err(|error| Error::new_value_error(format!("{name}: {error}")))
}
