//! `redblue fit`: finds the optimal rule of one shape.

mod report;

use std::path::PathBuf;

use redblue_classify::{Dataset, Fit, Model, Problem, Rule, Selection, Selector};
use redblue_plot::Picture;
use redblue_read::Purpose;
use serde::Serialize;

use crate::error::Result;
use crate::options::{FoldOptions, FoldsJson, ProblemOptions, ShapeOption, TrainingOptions};
use crate::output::OutputKind;
use crate::report::held_out::{HeldOutJson, format_held_out_section, save_held_out_rows};
use crate::report::warnings::{warn_about_constraints, warn_if_rare_class_ignored};
use crate::{model, picture, terminal};

const HELP_EXAMPLE: &str = "Example:
  redblue fit penguins.csv --label sex --blue female --shape wedge \\
      --features bill_length_mm,bill_depth_mm,body_mass_g --output model.json";

/// Find the rule with the fewest outliers, and prove it
#[derive(Debug, clap::Args)]
#[command(after_help = HELP_EXAMPLE)]
pub struct Args {
    /// Save the model
    #[arg(long, short, value_name = "MODEL.json")]
    output: Option<PathBuf>,
    /// Draw the rule with the rows, as .html or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print the model instead of the report
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    shape: ShapeOption,
    #[command(flatten)]
    problem: ProblemOptions,
    #[command(flatten)]
    folds: FoldOptions,
    #[command(flatten)]
    picture: picture::PictureOptions,
    #[command(flatten)]
    training: TrainingOptions,
}

/// The fields of a model, followed by its cross-validation results.
#[derive(Serialize)]
struct CrossValidatedModelJson<'a> {
    #[serde(flatten)]
    model: &'a Model,
    #[serde(flatten)]
    folds: FoldsJson<'a>,
    held_out: Option<HeldOutJson<'a>>,
}

pub fn run(args: &Args) -> Result<()> {
    let problem = args.problem.build_problem(args.shape.shape)?;
    args.training.constraints.validate(args.shape.shape)?;
    let [model_file, picture_file, held_out_file] = args.training.validate_outputs([
        ("--output", OutputKind::Model, args.output.as_deref()),
        ("--plot", OutputKind::Picture, args.plot.as_deref()),
        ("--held-out", OutputKind::HeldOutRows, args.folds.held_out_path()),
    ])?;
    let (data, header) = args.training.read_dataset(Purpose::Fit, Some(&args.folds), &[])?;

    let problem = args.training.apply_limits_with_progress(problem, &data, &header)?;
    let (fit, validation) = match args.folds.fold_count() {
        None => (data.fit(&problem)?, None),
        Some(_) => {
            // The only subset of the maximum size is the set of all features.
            let selector = Selector::new(problem.clone()).size(Rule::MAX_FEATURES);
            let selection = data.select(&args.folds.configure_selector(selector))?;
            (selection.best().fit().clone(), Some(selection))
        }
    };
    let relaxed_fit = solve_relaxation(args, &problem, &fit, &data);
    drop(problem);
    if args.json && !fit.is_optimal() {
        terminal::print_note("stopped early, so the rule is not proved optimal");
    }
    warn_about_constraints(&fit, &data, &Vec::from_iter(0..data.features().len()));
    warn_if_rare_class_ignored(&data, &data.rates(&fit), &args.problem);

    // Attempt every output even if another fails, so that the result is not lost.
    let model = fit.model();
    let held_out = validation.as_ref().and_then(Selection::held_out);
    let save_result = model_file.map_or(Ok(()), |file| model::save_model(model, &file));
    let print_result = print_fit(args, &fit, relaxed_fit.as_ref(), validation.as_ref(), &data);
    let held_out_result =
        held_out_file.map_or(Ok(()), |file| save_held_out_rows(held_out, &data, &file));
    let plot_result = picture_file.map_or(Ok(()), |file| {
        picture::save_picture(model, &data, Picture::MAX_MARKS, &args.picture, &file)
    });
    save_result.and(held_out_result).and(plot_result).and(print_result)
}

/// Solves the problem without `--points`, heuristically and in the remaining time. The report
/// compares the two costs.
fn solve_relaxation(
    args: &Args,
    problem: &Problem,
    fit: &Fit<Model>,
    data: &Dataset,
) -> Option<Fit<Rule>> {
    fit.constraints().points().filter(|_| fit.is_optimal() && !args.json)?;
    args.training.limits.apply_remaining_time(problem.clone()).fit_relaxation(data.table()).ok()
}

fn print_fit(
    args: &Args,
    fit: &Fit<Model>,
    relaxed_fit: Option<&Fit<Rule>>,
    validation: Option<&Selection<Model>>,
    data: &Dataset,
) -> Result<()> {
    match (args.json, validation) {
        (true, None) => terminal::print_text(fit.model().to_json()),
        (true, Some(selection)) => terminal::print_json(&CrossValidatedModelJson {
            model: fit.model(),
            folds: args.folds.to_json(data),
            held_out: selection.held_out().map(|held_out| HeldOutJson::new(held_out, data)),
        }),
        (false, None) => terminal::print_text(report::format_report(fit, relaxed_fit, data)),
        (false, Some(selection)) => {
            let held_out = format_held_out_section(&args.folds, data, selection, "this");
            terminal::print_text(format!(
                "{}\n{held_out}",
                report::format_report(fit, relaxed_fit, data)
            ))
        }
    }
}
