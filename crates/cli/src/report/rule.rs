//! Describes a fitted rule. `feature_indices` maps each feature of `model` to its index in `data`.

use console::Alignment::{Left, Right};
use itertools::Itertools;
use redblue_classify::{Colour, Dataset, Model, Rational, Sign};

use super::table::{Column, format_table};
use crate::terminal::escape_controls;

/// Returns the colour that `model` predicts for every row of `data`, if there is only one.
pub fn find_constant_prediction(
    model: &Model,
    data: &Dataset,
    feature_indices: &[usize],
) -> Option<Colour> {
    let mut point = Vec::new();
    let mut predictions = data.table().iter().filter_map(|(_, values, _)| {
        point.clear();
        point.extend(feature_indices.iter().map(|&index| values[index].clone()));
        model.predict(&point).ok()
    });
    predictions.all_equal_value().ok()
}

/// Formats the points of each feature and the minimum total for blue, as indented lines. Returns
/// `None` if `model` was fitted without `--points` or its prediction is constant.
pub fn format_scorecard(
    model: &Model,
    data: &Dataset,
    feature_indices: &[usize],
) -> Option<String> {
    model.training().constraints().points()?;
    if find_constant_prediction(model, data, feature_indices).is_some() {
        return None;
    }
    let plane = &model.rule().planes()[0];
    let terms = plane.normal().iter().zip(feature_indices.iter().copied());
    let terms = Vec::from_iter(terms.filter(|(points, _)| !points.is_zero()));
    let all_values_satisfy = |index: usize, predicate: fn(&Rational) -> bool| {
        data.table().iter().all(|(_, values, _)| predicate(&values[index]))
    };
    let table = format_table(vec![
        Column::new("points", Right, &terms, |(points, _)| format_signed(points, "+")),
        Column::new("", Left, &terms, |&(_, index)| {
            let is_binary =
                all_values_satisfy(index, |value| value.is_zero() || *value == Rational::ONE);
            format!("{} {}", if is_binary { "if" } else { "×" }, data.features()[index].name())
        }),
    ]);
    let is_integer = |value: &Rational| Rational::from(value.floor()) == *value;
    let min_total = match terms.iter().all(|&(_, index)| all_values_satisfy(index, is_integer)) {
        true => (-plane.offset()).ceil().into(),
        false => -plane.offset(),
    };
    let class = model.label().describe(Colour::Blue);
    let total = format!(
        "A total of {} or more means {}.",
        format_signed(&min_total, ""),
        escape_controls(&class)
    );
    Some(table.lines().chain([total.as_str()]).map(|line| format!("  {line}\n")).collect())
}

fn format_signed(number: &Rational, plus_sign: &str) -> String {
    format!("{}{}", if number.sign() == Sign::Negative { "−" } else { plus_sign }, number.abs())
}
