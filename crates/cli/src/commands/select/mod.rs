//! `redblue select`: best-subset feature selection.

mod report;

use std::path::PathBuf;

use redblue_classify::{Constraints, Dataset, Model, Rational, Rule, Selection, Selector};
use redblue_read::Purpose;
use serde::Serialize;

use crate::error::Result;
use crate::options::{
    FoldOptions, FoldsJson, ProblemOptions, RequireOption, ShapeOption, TrainingOptions,
};
use crate::output::OutputKind;
use crate::report::held_out::{HeldOutJson, save_held_out_rows};
use crate::report::metrics::RatesJson;
use crate::report::summary::{NamedConstraints, get_all_feature_names};
use crate::report::warnings::{warn_about_constraints, warn_if_rare_class_ignored};
use crate::{model, terminal};

const HELP_EXAMPLE: &str = "Example:
  redblue select penguins.csv --label sex --blue female --size 2 --folds 5 --output model.json";

/// Find the best few features of a wider table, and prove it
#[derive(Debug, clap::Args)]
#[command(after_help = HELP_EXAMPLE)]
pub struct Args {
    /// The number of features in a subset, from 1 to 6
    #[arg(long, value_name = "K", default_value_t = 3)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=Rule::MAX_FEATURES as i64))]
    size: u8,
    /// The number of subsets to rank; fewer are proved sooner
    #[arg(long, value_name = "N", default_value_t = 5)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    top: u32,
    #[command(flatten)]
    folds: FoldOptions,
    /// Save the best subset's model
    #[arg(long, short, value_name = "MODEL.json")]
    output: Option<PathBuf>,
    /// Print the ranking as JSON, with a model for each subset
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    shape: ShapeOption,
    #[command(flatten)]
    problem: ProblemOptions,
    #[command(flatten)]
    require: RequireOption,
    #[command(flatten)]
    training: TrainingOptions,
}

#[derive(Serialize)]
struct SelectionJson<'a> {
    candidates: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraints: Option<NamedConstraints<'a>>,
    subsets: u64,
    settled: u64,
    complete: bool,
    lower_bound: &'a Rational,
    ranking: Vec<&'a Model>,
    /// The training rates of the best subset.
    #[serde(flatten)]
    rates: RatesJson,
    #[serde(flatten)]
    folds: FoldsJson<'a>,
    held_out: Option<HeldOutJson<'a>>,
    #[serde(rename = "guess")]
    baseline: Option<BaselineJson<'a>>,
}

#[derive(Serialize)]
struct BaselineJson<'a> {
    inside: String,
    held_out: HeldOutJson<'a>,
}

pub fn run(args: &Args) -> Result<()> {
    let problem = args.problem.build_problem(args.shape.shape)?;
    args.training.constraints.validate(args.shape.shape)?;
    let [model_file, held_out_file] = args.training.validate_outputs([
        ("--output", OutputKind::Model, args.output.as_deref()),
        ("--held-out", OutputKind::HeldOutRows, args.folds.held_out_path()),
    ])?;
    let (data, header) =
        args.training.read_dataset(Purpose::Select, Some(&args.folds), args.require.names())?;

    let problem = args.require.apply(problem, &data, &header)?;
    let problem = args.training.apply_limits_with_progress(problem, &data, &header)?;
    let constraints = problem.constraints().clone();
    let selector = Selector::new(problem).size(args.size.into()).top(args.top as usize);
    let selection = data.select(&args.folds.configure_selector(selector))?;
    warn_about_constraints(selection.best().fit(), &data, selection.best().features());
    warn_if_rare_class_ignored(&data, selection.best().rates(), &args.problem);

    // Attempt every output even if another fails, so that the result is not lost.
    let save_result =
        model_file.map_or(Ok(()), |file| model::save_model(selection.best().fit().model(), &file));
    let print_result = if args.json {
        terminal::print_json(&build_json(&args.folds, &data, &constraints, &selection))
    } else {
        terminal::print_text(report::format_report(&args.folds, &data, &constraints, &selection))
    };
    let held_out_result =
        held_out_file.map_or(Ok(()), |file| save_held_out_rows(selection.held_out(), &data, &file));
    save_result.and(held_out_result).and(print_result)
}

fn build_json<'a>(
    folds: &FoldOptions,
    data: &'a Dataset,
    constraints: &Constraints,
    selection: &'a Selection<Model>,
) -> SelectionJson<'a> {
    let build_baseline_json = |(colour, held_out)| BaselineJson {
        inside: data.label().name(colour),
        held_out: HeldOutJson::new(held_out, data),
    };
    SelectionJson {
        candidates: get_all_feature_names(data),
        constraints: NamedConstraints::new(constraints, data),
        subsets: selection.subset_count(),
        settled: selection.resolved_count(),
        complete: selection.is_complete(),
        lower_bound: selection.lower_bound(),
        ranking: selection.ranking().iter().map(|subset| subset.fit().model()).collect(),
        rates: selection.best().rates().into(),
        folds: folds.to_json(data),
        held_out: selection.held_out().map(|held_out| HeldOutJson::new(held_out, data)),
        baseline: selection.baseline().map(build_baseline_json),
    }
}
