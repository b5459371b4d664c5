//! The text report of `select`.

use console::Alignment::{Left, Right};
use redblue_classify::{Constraints, Dataset, Model, Selection, Subset};

use crate::options::FoldOptions;
use crate::report::held_out::format_held_out_section;
use crate::report::metrics::{build_rate_columns, format_cost_short};
use crate::report::rule::{find_constant_prediction, format_scorecard};
use crate::report::summary::{format_summary, get_feature_names};
use crate::report::table::{Column, format_table};
use crate::terminal::{escape_controls, format_count};

pub fn format_report(
    folds: &FoldOptions,
    data: &Dataset,
    constraints: &Constraints,
    selection: &Selection<Model>,
) -> String {
    let best = selection.best().fit().model();
    let feature_indices = selection.best().features();
    let mut text = format!(
        "{}\n{}\n{}\n\nThe best {}:\n  {}\n",
        format_summary(data, selection.best().fit().budget(), constraints),
        format_table(build_ranking_columns(data, selection.ranking())),
        format_proof(selection, feature_indices.len(), data.features().len()),
        best.rule().shape(),
        escape_controls(&data.describe(best)),
    );
    text.extend(
        format_scorecard(best, data, feature_indices).map(|scorecard| format!("\n{scorecard}")),
    );
    if let Some(colour) = find_constant_prediction(best, data, feature_indices) {
        let class = data.label().name(colour);
        text +=
            &format!("It calls every row {}, whatever its features.\n", escape_controls(&class));
    }
    format!("{text}\n{}", format_held_out_section(folds, data, selection, "selected"))
}

fn build_ranking_columns(data: &Dataset, ranking: &[Subset<Model>]) -> Vec<Column> {
    let count_outliers = |subset: &Subset<Model>| subset.fit().outliers().total();
    let mut columns = vec![
        Column::new("rank", Right, 1..=ranking.len(), |rank| rank.to_string()),
        Column::new("outliers", Right, ranking, |subset| count_outliers(subset).to_string()),
    ];
    if ranking.iter().any(|subset| *subset.fit().cost() != count_outliers(subset).into()) {
        columns.push(Column::new("cost", Right, ranking, |subset| {
            format_cost_short(subset.fit().cost())
        }));
    }
    if !ranking.iter().all(|subset| subset.fit().is_optimal()) {
        columns.push(Column::new("lower bound", Right, ranking, |subset| {
            format_cost_short(subset.fit().lower_bound())
        }));
    }
    columns.extend(build_rate_columns(ranking, |subset| subset.rates()));
    let format_features =
        |subset: &Subset<Model>| get_feature_names(data, subset.features()).join(", ");
    columns.push(Column::new("features", Left, ranking, format_features));
    columns
}

fn format_proof(selection: &Selection<Model>, subset_size: usize, feature_count: usize) -> String {
    let subsets = format_count(selection.subset_count() as usize, "subset");
    let subsets =
        format!("{subsets} of {subset_size} among {}", format_count(feature_count, "feature"));
    if selection.is_complete() {
        return format!("Proved best of the {subsets}.");
    }
    let bound_note = if selection.lower_bound() == selection.best().fit().cost() {
        "No subset costs less than the first, but the ranking may change.".into()
    } else {
        format!(
            "A better subset may exist; none costs under {}.",
            format_cost_short(selection.lower_bound())
        )
    };
    format!(
        "Stopped early, with {} of the {subsets} settled.\n{bound_note}",
        selection.resolved_count()
    )
}
