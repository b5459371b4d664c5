//! `redblue roc`: finds the optimal rule of one shape at every specificity.

mod export;
mod report;

use std::path::PathBuf;

use redblue_classify::{Curve, Dataset, Model, Problem};
use redblue_plot::RocPicture;
use redblue_read::Purpose;

use crate::error::Result;
use crate::options::{ShapeOption, TrainingOptions};
use crate::output::{OutputFile, OutputKind};
use crate::progress::SearchProgressBar;
use crate::{picture, terminal};

const HELP_EXAMPLE: &str = "Example:
  redblue roc penguins.csv --label sex --blue female \\
      --features bill_depth_mm,body_mass_g --plot curve.html --output curve.csv";

/// Find the best rule at every specificity: the exact ROC curve
#[derive(Debug, clap::Args)]
#[command(after_help = HELP_EXAMPLE)]
pub struct Args {
    /// Save every point with its rule as CSV, or as JSON if the name ends in .json
    #[arg(long, short, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    /// Draw the curve, as .html or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print every point's model instead of the report
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    shape: ShapeOption,
    #[command(flatten)]
    picture: picture::PictureOptions,
    #[command(flatten)]
    training: TrainingOptions,
}

pub fn run(args: &Args) -> Result<()> {
    args.training.constraints.validate(args.shape.shape)?;
    let [curve_file, picture_file] = args.training.validate_outputs([
        ("--output", OutputKind::Curve, args.output.as_deref()),
        ("--plot", OutputKind::Picture, args.plot.as_deref()),
    ])?;
    let (data, header) = args.training.read_dataset(Purpose::Fit, None, &[])?;

    let bar = SearchProgressBar::new();
    let problem = args.training.apply_limits(Problem::new(args.shape.shape), &data, &header)?;
    let problem = problem.on_progress(move |progress| {
        bar.update(progress.fraction.unwrap_or(0.0), "of the specificities".into())
    });
    let curve = data.roc(&problem)?;
    if args.json && !curve.is_complete() {
        terminal::print_note("stopped early, so the curve is not proved");
    }

    // Attempt every output even if another fails, so that the result is not lost.
    let save_result = curve_file.map_or(Ok(()), |file| export::save_curve(&curve, &data, &file));
    let print_result = match args.json {
        true => terminal::print_json(&export::build_json(&curve)),
        false => terminal::print_text(report::format_report(&curve, &data)),
    };
    let plot_result = picture_file.map_or(Ok(()), |file| save_plot(args, &curve, &data, &file));
    save_result.and(plot_result).and(print_result)
}

fn save_plot(args: &Args, curve: &Curve<Model>, data: &Dataset, output: &OutputFile) -> Result<()> {
    picture::save_roc_picture(RocPicture::from_dataset(curve, data)?, &args.picture, output)
}
