//! The JSON output of `compare`.

use redblue_classify::{Comparison, Constraints, Counts, Dataset, Label, Model, Rational, Shape};
use serde::Serialize;

use super::ComparisonRow;
use crate::options::{FoldOptions, FoldsJson};
use crate::report::held_out::HeldOutJson;
use crate::report::metrics::RatesJson;
use crate::report::summary::{
    NamedConstraints, RowCounts, get_all_feature_names, get_feature_names,
};

#[derive(Serialize)]
pub struct ComparisonJson<'a> {
    features: Vec<&'a str>,
    label: &'a Label,
    points: RowCounts,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraints: Option<NamedConstraints<'a>>,
    #[serde(flatten)]
    folds: FoldsJson<'a>,
    complete: bool,
    rules: Vec<RuleJson<'a>>,
    logistic: Option<LogisticJson<'a>>,
}

#[derive(Serialize)]
struct LogisticJson<'a> {
    held_out: Option<HeldOutJson<'a>>,
}

#[derive(Serialize)]
struct RuleJson<'a> {
    shape: &'static str,
    inside: String,
    rule: &'a str,
    features: Vec<&'a str>,
    outliers: Counts,
    cost: &'a Rational,
    lower_bound: &'a Rational,
    optimal: bool,
    error: f64,
    #[serde(flatten)]
    rates: RatesJson,
    held_out: Option<HeldOutJson<'a>>,
    recommended: bool,
    corrected_error: Option<f64>,
}

pub(super) fn build_json<'a>(
    folds: &FoldOptions,
    data: &'a Dataset,
    constraints: &Constraints,
    comparison: &'a Comparison<Model>,
    rows: &'a [ComparisonRow],
) -> ComparisonJson<'a> {
    let build_rule_json = |row @ ComparisonRow { entry, .. }: &'a ComparisonRow| RuleJson {
        shape: entry.shape().map_or("guess", Shape::name),
        inside: data.label().name(entry.colour()),
        rule: &row.rule,
        features: get_feature_names(data, entry.features()),
        outliers: entry.outliers(),
        cost: entry.cost(),
        lower_bound: entry.lower_bound(),
        optimal: entry.is_optimal(),
        error: entry.error(),
        rates: entry.rates().into(),
        held_out: entry.held_out().map(|held_out| HeldOutJson::new(held_out, data)),
        recommended: row.is_recommended,
        corrected_error: comparison.corrected_error().filter(|_| row.is_recommended),
    };
    ComparisonJson {
        features: get_all_feature_names(data),
        label: data.label(),
        points: RowCounts::from_dataset(data),
        constraints: NamedConstraints::new(constraints, data),
        folds: folds.to_json(data),
        complete: comparison.is_complete(),
        rules: rows.iter().map(build_rule_json).collect(),
        logistic: folds.fold_count().map(|_| LogisticJson {
            held_out: comparison.logistic().map(|held_out| HeldOutJson::new(held_out, data)),
        }),
    }
}
