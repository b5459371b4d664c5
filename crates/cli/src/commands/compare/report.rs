//! The text report of `compare`.

use console::Alignment::{Left, Right};
use redblue_classify::{Colour, Comparison, ComparisonEntry, Constraints, Dataset, Model, Shape};

use super::ComparisonRow;
use crate::options::FoldOptions;
use crate::report::held_out::{build_held_out_columns, format_selection_counts};
use crate::report::metrics::{build_rate_columns, format_cost_short, format_percent};
use crate::report::summary::{format_summary, get_feature_names};
use crate::report::table::{Column, format_table};
use crate::terminal::escape_controls;

pub(super) fn format_report(
    folds: &FoldOptions,
    data: &Dataset,
    constraints: &Constraints,
    comparison: &Comparison<Model>,
    rows: &[ComparisonRow],
) -> String {
    let entries = comparison.entries();
    // The first fit has blue inside the region, so the colours of its budget are not swapped.
    let budget = entries.iter().find_map(ComparisonEntry::fit).and_then(|fit| fit.budget());
    let subset_size = entries.iter().map(|entry| entry.features().len()).max().unwrap_or(0);
    let feature_count = data.features().len();
    let shape_columns = build_shape_columns(data, rows);

    let training =
        [shape_columns.clone(), build_training_columns(data, entries, subset_size < feature_count)]
            .concat();
    let mut text =
        format!("{}\n{}\n", format_summary(data, budget, constraints), format_table(training));
    if folds.fold_count().is_some() {
        text += &format_held_out_table(shape_columns, comparison, rows, budget.is_some());
    }
    if !comparison.is_complete() {
        text += "Stopped early: not every fit is proved optimal, so some errors may be too high.\n";
    }
    if subset_size < feature_count {
        let fold_clause = folds.fold_count().map_or("", |_| ", selected afresh without each fold");
        text += &format!(
            "Each shape has its best {subset_size} of the {feature_count} features{fold_clause}.\n"
        );
    }
    if entries.iter().all(|entry| entry.shape() != Some(Shape::Diwedge)) && !constraints.is_empty()
    {
        text += "Shapes that cannot obey the constraints are left out.\n";
    }
    if comparison.logistic().is_some() && !constraints.is_empty() {
        text += "The constraints do not bind logistic regression.\n";
    }
    let recommended = comparison
        .recommended()
        .filter(|recommended| subset_size < feature_count && recommended.shape().is_some());
    let selection_counts = recommended
        .and_then(ComparisonEntry::held_out)
        .map(|held_out| format!("\n{}", format_selection_counts(held_out, data)));
    text + &format_recommendation(folds, data, comparison, rows, budget.is_some())
        + &selection_counts.unwrap_or_default()
}

/// Logistic regression is the last row, and is never recommended.
fn format_held_out_table(
    mut shape_columns: Vec<Column>,
    comparison: &Comparison<Model>,
    rows: &[ComparisonRow],
    has_budget: bool,
) -> String {
    let shapes = comparison.entries().iter().map(ComparisonEntry::held_out);
    let held_out = Vec::from_iter(shapes.chain([comparison.logistic()]));
    let mut star_column =
        Column::new("", Left, rows, |row| if row.is_recommended { "*" } else { "" }.into());
    for (column, cell) in
        shape_columns.iter_mut().chain([&mut star_column]).zip(["logistic", "", ""])
    {
        column.cells.push(cell.into());
    }
    format_table(
        [shape_columns, build_held_out_columns(&held_out, has_budget), vec![star_column]].concat(),
    ) + "\n"
}

fn format_recommendation(
    folds: &FoldOptions,
    data: &Dataset,
    comparison: &Comparison<Model>,
    rows: &[ComparisonRow],
    has_budget: bool,
) -> String {
    let (criterion, correction) = match comparison.corrected_error().map(format_percent) {
        Some(error) if has_budget => (
            "The simplest within one standard error of the best balanced error",
            format!("\nCorrected for having been chosen, its balanced error is {error}."),
        ),
        Some(error) => (
            "The simplest within one standard error of the best",
            format!("\nCorrected for having been chosen, its held-out error is {error}."),
        ),
        None => ("No shape clearly beats the baseline", String::new()),
    };
    match (folds.fold_count(), rows.iter().find(|row| row.is_recommended)) {
        (None, _) => {
            "Training error flatters the richer shapes: add --folds 5 for unseen rows.".into()
        }
        (Some(_), None) => "Some folds were not reached, so no shape is marked.".into(),
        (Some(_), Some(recommended)) => format!(
            "{}Logistic regression, on all the features, is only there to compare with.\n\
             * {criterion}:\n  {}{correction}",
            folds.format_held_out_caption(data),
            escape_controls(&recommended.rule),
        ),
    }
}

fn build_shape_columns(data: &Dataset, rows: &[ComparisonRow]) -> Vec<Column> {
    vec![
        Column::new("shape", Left, rows, |row| {
            row.entry.shape().map_or("baseline", Shape::name).into()
        }),
        Column::new("holds", Left, rows, |row| data.label().name(row.entry.colour())),
    ]
}

fn build_training_columns(
    data: &Dataset,
    entries: &[ComparisonEntry<Model>],
    shows_features: bool,
) -> Vec<Column> {
    let mut columns =
        vec![Column::new("outliers", Right, entries, |entry| entry.outliers().total().to_string())];
    for colour in [Colour::Blue, Colour::Red] {
        let class = data.label().name(colour);
        columns.push(Column::new(&class, Right, entries, |entry| {
            entry.outliers().get(colour).to_string()
        }));
    }
    if entries.iter().any(|entry| *entry.cost() != entry.outliers().total().into()) {
        columns.push(Column::new("cost", Right, entries, |entry| format_cost_short(entry.cost())));
    }
    if !entries.iter().all(ComparisonEntry::is_optimal) {
        let format_bound = |entry: &ComparisonEntry<Model>| {
            entry.fit().map(|_| format_cost_short(entry.lower_bound()))
        };
        columns.push(Column::new("lower bound", Right, entries, |entry| {
            format_bound(entry).unwrap_or_default()
        }));
    }
    columns
        .push(Column::new("training error", Right, entries, |entry| format_percent(entry.error())));
    columns.extend(build_rate_columns(entries, |entry| entry.rates()));
    if shows_features {
        let format_features =
            |entry: &ComparisonEntry<Model>| get_feature_names(data, entry.features()).join(", ");
        columns.push(Column::new("features", Left, entries, format_features));
    }
    columns
}
