//! `redblue plot`: draws a saved model with the rows of a labelled table.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use redblue_plot::{Format, Picture};

use crate::error::Result;
use crate::options::{EvaluationWeightOptions, InputOptions, ModelOverrides};
use crate::output::{OutputKind, OutputOptions};
use crate::{model, picture};

const HELP_EXAMPLE: &str = "Example:
  redblue plot model.json penguins.csv --output penguins.html";

/// Draw a model with a table's rows and its errors marked
#[derive(Debug, clap::Args)]
#[command(after_help = HELP_EXAMPLE)]
pub struct Args {
    /// A model saved by `fit --output`
    model: PathBuf,
    /// The picture: .html for an interactive page, .svg for a static figure
    #[arg(id = "plot", long = "output", short = 'o', value_name = "FILE")]
    output: PathBuf,
    /// Draw at most this many rows, sampling correct and misclassified ones alike; counts stay exact
    #[arg(long, value_name = "N", default_value_t = Picture::MAX_MARKS)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    max_points: usize,
    #[command(flatten)]
    overrides: ModelOverrides,
    #[command(flatten)]
    picture: picture::PictureOptions,
    #[command(flatten)]
    outputs: OutputOptions,
    #[command(flatten)]
    input: InputOptions,
}

pub fn run(args: &Args) -> Result<()> {
    Format::from_path(&args.output)?;
    let output = args.outputs.validate_file(
        &args.output,
        OutputKind::Picture,
        &[&args.model, &args.input.file],
    )?;
    let weights = EvaluationWeightOptions::unweighted();
    let (model, data) =
        model::load_model_and_dataset(&args.model, &args.overrides, &weights, &args.input)?;
    picture::save_picture(&model, &data, args.max_points, &args.picture, &output)
}
