//! `redblue evaluate`: a model's metrics on a labelled table.

use std::path::PathBuf;

use console::Alignment::{Left, Right};
use redblue_classify::{Colour, Counts, Dataset, Evaluation, Label, Measure, Thresholds};
use redblue_classify::{Rational, WeightType};
use redblue_plot::{Format, RocPicture};
use serde::Serialize;

use crate::error::Result;
use crate::options::{EvaluationWeightOptions, InputOptions, ModelOverrides};
use crate::output::{OutputKind, OutputOptions};
use crate::report::metrics::{format_cost_short, format_percent, format_percent_with_decimals};
use crate::report::summary::RowCounts;
use crate::report::table::{Column, format_table};
use crate::terminal::{self, escape_controls, quote_text, round_significant};
use crate::{model, picture};

const HELP_EXAMPLE: &str = "Example:
  redblue evaluate model.json new-penguins.csv";

/// The maximum number of rows listed for each colour, without `--all`.
const MAX_LISTED_ROWS: usize = 200;
const LINE_WIDTH: usize = 96;

/// Show a model's confusion matrix and misclassified rows on a labelled table
#[derive(Debug, clap::Args)]
#[command(after_help = HELP_EXAMPLE)]
pub struct Args {
    /// The model that `fit --output` saved
    model: PathBuf,
    #[command(flatten)]
    overrides: ModelOverrides,
    #[command(flatten)]
    weights: EvaluationWeightOptions,
    /// List every misclassified row, not just the first 200 of each class
    #[arg(long)]
    all: bool,
    /// Draw the ROC curve of the rule's score on these rows, as .html or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON instead of the report
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    picture: picture::PictureOptions,
    #[command(flatten)]
    outputs: OutputOptions,
    #[command(flatten)]
    input: InputOptions,
}

#[derive(Serialize)]
struct EvaluationJson<'a> {
    label: &'a Label,
    points: RowCounts,
    outliers: Counts,
    /// The weight column, or the empty string for unnamed weights.
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weight_type: Option<&'a str>,
    confusion: ConfusionMatrixJson,
    #[serde(flatten)]
    values: MetricsJson<f64>,
    intervals: MetricsJson<[f64; 2]>,
    /// Row numbers in the input file.
    misclassified: Vec<usize>,
}

#[derive(Serialize)]
struct MetricsJson<T> {
    accuracy: Option<T>,
    precision: Option<T>,
    recall: Option<T>,
    sensitivity: Option<T>,
    specificity: Option<T>,
    balanced_accuracy: Option<T>,
    negative_predictive_value: Option<T>,
    positive_likelihood_ratio: Option<T>,
    negative_likelihood_ratio: Option<T>,
    auc: Option<T>,
}

impl<T> MetricsJson<T> {
    fn new(get_metric: impl Fn(Measure) -> Option<T>, auc: Option<T>) -> MetricsJson<T> {
        MetricsJson {
            accuracy: get_metric(Measure::Accuracy),
            precision: get_metric(Measure::Precision),
            recall: get_metric(Measure::Sensitivity),
            sensitivity: get_metric(Measure::Sensitivity),
            specificity: get_metric(Measure::Specificity),
            balanced_accuracy: get_metric(Measure::BalancedAccuracy),
            negative_predictive_value: get_metric(Measure::NegativePredictiveValue),
            positive_likelihood_ratio: get_metric(Measure::PositiveLikelihoodRatio),
            negative_likelihood_ratio: get_metric(Measure::NegativeLikelihoodRatio),
            auc,
        }
    }
}

/// Each field is named `ACTUAL_as_PREDICTED`, and is a sum of row weights.
#[derive(Serialize)]
struct ConfusionMatrixJson {
    blue_as_blue: serde_json::Value,
    blue_as_red: serde_json::Value,
    red_as_blue: serde_json::Value,
    red_as_red: serde_json::Value,
}

pub fn run(args: &Args) -> Result<()> {
    args.plot.as_deref().map(Format::from_path).transpose()?;
    let plot_file = args.plot.as_deref().map(|path| {
        args.outputs.validate_file(path, OutputKind::Picture, &[&args.model, &args.input.file])
    });
    let plot_file = plot_file.transpose()?;
    let (model, data) =
        model::load_model_and_dataset(&args.model, &args.overrides, &args.weights, &args.input)?;
    let evaluation = model.rule().evaluate(data.table())?;
    let thresholds = model.thresholds(data.table())?;
    if let Some((0.0, 1.0) | (1.0, 0.0)) = evaluation.sensitivity().zip(evaluation.specificity()) {
        terminal::print_note("every row gets the same prediction, so the AUC may say nothing");
    }
    let misclassified = collect_misclassified_rows(&data, &evaluation);
    let print_result = if args.json {
        terminal::print_json(&build_json(&data, &evaluation, &thresholds, &misclassified))
    } else {
        let max_rows = if args.all { usize::MAX } else { MAX_LISTED_ROWS };
        let row_lists = [Colour::Blue, Colour::Red]
            .map(|colour| format_row_list(data.label(), colour, &misclassified, max_rows));
        terminal::print_text(format!(
            "{}\n\n{}\n{}{}",
            escape_controls(&data.describe(&model)),
            format_confusion_matrix(data.label(), &evaluation),
            format_metrics(&data, &evaluation, &thresholds),
            row_lists.concat()
        ))
    };
    if let Some(file) = plot_file {
        let picture = RocPicture::of_model(&model, &data, &evaluation, &thresholds)?;
        picture::save_roc_picture(picture, &args.picture, &file)?;
    }
    print_result
}

struct MisclassifiedRow {
    /// The row number in the input file.
    number: usize,
    colour: Colour,
}

fn collect_misclassified_rows(data: &Dataset, evaluation: &Evaluation) -> Vec<MisclassifiedRow> {
    let mut indices = evaluation.misclassified().iter().peekable();
    let rows = data.origins().zip(data.table().iter()).enumerate();
    let misclassified = rows.filter(|(index, _)| indices.next_if_eq(&index).is_some());
    misclassified
        .map(|(_, ((number, _), (colour, ..)))| MisclassifiedRow { number, colour })
        .collect()
}

fn build_json<'a>(
    data: &'a Dataset,
    evaluation: &Evaluation,
    thresholds: &Thresholds,
    misclassified: &[MisclassifiedRow],
) -> EvaluationJson<'a> {
    EvaluationJson {
        label: data.label(),
        points: RowCounts::from_dataset(data),
        outliers: evaluation.outliers(),
        weight: data.weight_column(),
        weight_type: data.weight_column().map(|_| get_weight_type(data).name()),
        confusion: ConfusionMatrixJson {
            blue_as_blue: to_json_number(evaluation.weight(Colour::Blue, Colour::Blue)),
            blue_as_red: to_json_number(evaluation.weight(Colour::Blue, Colour::Red)),
            red_as_blue: to_json_number(evaluation.weight(Colour::Red, Colour::Blue)),
            red_as_red: to_json_number(evaluation.weight(Colour::Red, Colour::Red)),
        },
        values: MetricsJson::new(|measure| evaluation.value(measure), thresholds.auc()),
        intervals: MetricsJson::new(
            |measure| evaluation.interval(measure),
            thresholds.auc_interval(),
        ),
        misclassified: misclassified.iter().map(|row| row.number).collect(),
    }
}

/// Returns an integer if `weight` is one, and otherwise the nearest float.
fn to_json_number(weight: &Rational) -> serde_json::Value {
    weight.to_string().parse::<u64>().map_or_else(|_| weight.to_f64().into(), Into::into)
}

/// An unstated type counts as `sampling`, which gives the wider intervals.
fn get_weight_type(data: &Dataset) -> WeightType {
    data.table().weight_type().unwrap_or(WeightType::Sampling)
}

/// Returns a line that describes the weights of `data`, or an empty string if it has none.
fn format_weight_line(data: &Dataset) -> String {
    let source = match data.weight_column() {
        None => return String::new(),
        Some("") => "from the file".into(),
        Some(column) => format!("from {}", quote_text(column)),
    };
    let hint = match data.table().weight_type() {
        None => "; if they count cases, give --weight-type frequency",
        Some(_) => "",
    };
    format!("Weights     {source}, as {} weights{hint}\n", get_weight_type(data))
}

/// Formats the limits of a ratio to three significant digits, or to as many as distinguish them.
fn format_ratio_interval(limits: [f64; 2]) -> [String; 2] {
    let mut roundings = (3..17).map(|digits| limits.map(|limit| round_significant(limit, digits)));
    roundings.find(|[low, high]| low < high).unwrap_or(limits).map(|limit| limit.to_string())
}

fn format_confusion_matrix(label: &Label, evaluation: &Evaluation) -> String {
    let colours = [Colour::Blue, Colour::Red];
    let titles =
        Column::new("", Left, &colours, |&actual| format!("actual {}", label.name(actual)));
    let [blue, red] = colours.map(|predicted| {
        let heading = format!("predicted {}", label.name(predicted));
        Column::new(&heading, Right, &colours, |&actual| {
            format_cost_short(evaluation.weight(actual, predicted))
        })
    });
    format_table(vec![titles, blue, red])
}

/// A formatted metric and its 95% confidence interval, each `None` where it is undefined.
struct FormattedMetric {
    value: Option<String>,
    interval: Option<[String; 2]>,
}

fn format_metrics(data: &Dataset, evaluation: &Evaluation, thresholds: &Thresholds) -> String {
    use Measure::*;
    let [blue, red] = [Colour::Blue, Colour::Red].map(|colour| data.label().describe(colour));
    let estimate_rate = |measure| FormattedMetric {
        value: evaluation.value(measure).map(|rate| format_percent_with_decimals(rate, 2)),
        interval: evaluation.interval(measure).map(|ends| ends.map(format_percent)),
    };
    let format_ratio = |ratio: f64| round_significant(ratio, 3).to_string();
    let estimate_ratio = |measure| FormattedMetric {
        value: evaluation.value(measure).map(format_ratio),
        interval: evaluation.interval(measure).map(format_ratio_interval),
    };
    let format_auc = |auc: f64| format!("{auc:.3}");
    let auc = FormattedMetric {
        value: thresholds.auc().map(format_auc),
        interval: thresholds.auc_interval().map(|[low, high]| {
            // Rounding outwards keeps the limits distinct.
            [(1e3 * low).floor(), (1e3 * high).ceil()].map(|limit| format_auc(limit / 1e3))
        }),
    };
    let rows = [
        ("Accuracy", estimate_rate(Accuracy), String::new()),
        (
            "Sensitivity",
            estimate_rate(Sensitivity),
            format!("of {blue} rows are predicted so (recall)"),
        ),
        ("Specificity", estimate_rate(Specificity), format!("of {red} rows are predicted so")),
        ("Balanced accuracy", estimate_rate(BalancedAccuracy), "the mean of those two".into()),
        ("Precision", estimate_rate(Precision), format!("of rows predicted {blue} are so (PPV)")),
        ("NPV", estimate_rate(NegativePredictiveValue), format!("of rows predicted {red} are so")),
        (
            "LR+",
            estimate_ratio(PositiveLikelihoodRatio),
            format!("times the odds of {blue}, if predicted so"),
        ),
        ("LR−", estimate_ratio(NegativeLikelihoodRatio), "times those odds, if not".into()),
        ("AUC", auc, "of the rule's score".into()),
    ];
    let table = format_table(vec![
        Column::new("", Left, &rows, |&(name, ..)| name.into()),
        Column::new("", Right, &rows, |(_, estimate, _)| {
            estimate.value.clone().unwrap_or("undefined".into())
        }),
        Column::new("95% interval", Right, &rows, |(_, estimate, _)| {
            estimate.interval.as_ref().map(|ends| ends.join(" to ")).unwrap_or_default()
        }),
        Column::new("", Left, &rows, |(.., description)| description.clone()),
    ]);
    format!(
        "Outliers    {} among {}\n{}\n{table}\n\
             The intervals hold only for rows that had no part in choosing the rule.\n",
        evaluation.outliers().total(),
        RowCounts::from_dataset(data),
        format_weight_line(data),
    )
}

/// Formats the numbers of the first `max_rows` misclassified rows of `colour`, under a heading.
fn format_row_list(
    label: &Label,
    colour: Colour,
    misclassified: &[MisclassifiedRow],
    max_rows: usize,
) -> String {
    let mut numbers = misclassified.iter().filter(|row| row.colour == colour).map(|row| row.number);
    let mut lines: Vec<String> = Vec::new();
    for number in numbers.by_ref().take(max_rows) {
        match lines.last_mut() {
            Some(line) if line.len() + 10 < LINE_WIDTH => *line += &format!(" {number}"),
            _ => lines.push(format!("  {number}")),
        }
    }
    match numbers.count() {
        0 if lines.is_empty() => return String::new(),
        0 => {}
        omitted_count => lines.push(format!("  and {omitted_count} more, which --all lists")),
    }
    let (actual, predicted) = (label.name(colour), label.name(colour.opposite()));
    let heading = format!("Misclassified rows of the file: {actual}, predicted {predicted}");
    format!("\n{}\n{}\n", escape_controls(&heading), lines.join("\n"))
}
