//! `redblue compare`: fits every shape and compares the results.

mod json;
mod report;

use std::path::{Path, PathBuf};

use redblue_classify::{Comparer, Comparison, ComparisonEntry, Dataset, Fit, Model, Rule, Shape};
use redblue_read::Purpose;

use crate::error::{Error, Result};
use crate::options::{FoldOptions, ProblemOptions, RequireOption, TrainingOptions};
use crate::output::OutputKind;
use crate::report::held_out::save_held_out_rows;
use crate::report::warnings::warn_if_rare_class_ignored;
use crate::{model, terminal};

const HELP_EXAMPLE: &str = "Example:
  redblue compare penguins.csv --label sex --blue female --size 2 --folds 5 --output model.json";

/// The shape whose memory estimate is checked against `--memory-limit`, since it needs the most.
const MEMORY_ESTIMATE_SHAPE: Shape = Shape::Diwedge;

/// Compare the shapes side by side, with cross-validation
#[derive(Debug, clap::Args)]
#[command(after_help = HELP_EXAMPLE)]
pub struct Args {
    /// Give each shape its best K features, reselected in each fold [default: all features if there
    /// are at most six, and otherwise 3]
    #[arg(long, value_name = "K")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=Rule::MAX_FEATURES as i64))]
    size: Option<u8>,
    #[command(flatten)]
    folds: FoldOptions,
    /// Save the model of the recommended rule, which the report marks with a star
    #[arg(long, short, value_name = "MODEL.json", requires = "folds")]
    output: Option<PathBuf>,
    /// Print JSON instead of the tables
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    problem: ProblemOptions,
    #[command(flatten)]
    require: RequireOption,
    #[command(flatten)]
    training: TrainingOptions,
}

/// An entry of the comparison, with the text of the rule that it fitted to all rows.
struct ComparisonRow<'a> {
    entry: &'a ComparisonEntry<Model>,
    /// `None` for the baseline. If the region contains red, the model has the classes swapped.
    model: Option<&'a Model>,
    rule: String,
    is_recommended: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let problem = args.problem.build_problem(MEMORY_ESTIMATE_SHAPE)?;
    let [model_file, held_out_file] = args.training.validate_outputs([
        ("--output", OutputKind::Model, args.output.as_deref()),
        ("--held-out", OutputKind::HeldOutRows, args.folds.held_out_path()),
    ])?;
    let (data, header) =
        args.training.read_dataset(Purpose::Compare, Some(&args.folds), args.require.names())?;

    let problem = args.require.apply(problem, &data, &header)?;
    let problem = args.training.apply_limits_with_progress(problem, &data, &header)?;
    let constraints = problem.constraints().clone();
    let comparer = args.folds.configure_comparer(Comparer::new(problem).logistic(true));
    let comparison =
        data.compare(&args.size.map(usize::from).into_iter().fold(comparer, Comparer::size))?;
    let rows = build_rows(&comparison, &data);
    let recommended = comparison.recommended();
    let cheapest = comparison.entries().iter().min_by_key(|entry| entry.cost());
    if let Some(best) = recommended.filter(|entry| entry.shape().is_some()).or(cheapest) {
        warn_if_rare_class_ignored(&data, best.rates(), &args.problem);
    }

    // Attempt every output even if another fails, so that the result is not lost.
    let save_result = model_file.map_or(Ok(()), |file| {
        model::save_model(get_recommended_model(&rows, file.path())?, &file)
    });
    let print_result = if args.json {
        terminal::print_json(&json::build_json(
            &args.folds,
            &data,
            &constraints,
            &comparison,
            &rows,
        ))
    } else {
        terminal::print_text(report::format_report(
            &args.folds,
            &data,
            &constraints,
            &comparison,
            &rows,
        ))
    };
    let held_out_result = held_out_file.map_or(Ok(()), |file| {
        save_held_out_rows(recommended.and_then(ComparisonEntry::held_out), &data, &file)
    });
    save_result.and(held_out_result).and(print_result)
}

fn build_rows<'a>(comparison: &'a Comparison<Model>, data: &Dataset) -> Vec<ComparisonRow<'a>> {
    let build_row = |entry: &'a ComparisonEntry<Model>| {
        let model = entry.fit().map(Fit::model);
        let rule = match model {
            Some(model) => data.describe(model),
            None => format!("always {}", data.label().describe(entry.colour())),
        };
        ComparisonRow {
            entry,
            model,
            rule,
            is_recommended: comparison.recommended() == Some(entry),
        }
    };
    comparison.entries().iter().map(build_row).collect()
}

/// Fails if no model is recommended, so that a script does not continue with a stale file at `path`.
fn get_recommended_model<'a>(rows: &'a [ComparisonRow], path: &Path) -> Result<&'a Model> {
    let reason = match rows.iter().find(|row| row.is_recommended) {
        Some(ComparisonRow { model: Some(model), .. }) => return Ok(model),
        Some(_) => "no shape clearly beats the baseline; `fit` and `select` save a rule regardless",
        None => "the run stopped before it could recommend a rule",
    };
    Err(Error::Data(format!("{} was not saved, because {reason}", path.display())))
}
