//! `redblue predict`: streams a table's rows, each with its predicted label.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use redblue_read::{ErrorKind, Predictions};

use crate::error::{Error, Result};
use crate::options::{FeatureOverrides, InputOptions, LevelOption};
use crate::output::{OutputKind, OutputOptions};
use crate::{diagnostics, model, terminal};

const HELP_EXAMPLE: &str = "Example:
  redblue predict model.json new-penguins.csv --output labelled.csv";

/// Copy a table's rows as CSV, with a last column `predicted`
#[derive(Debug, clap::Args)]
#[command(after_help = HELP_EXAMPLE)]
pub struct Args {
    /// The model that `fit --output` saved
    model: PathBuf,
    #[command(flatten)]
    features: FeatureOverrides,
    #[command(flatten)]
    levels: LevelOption,
    /// Add a column `score`: the distance to the boundary in standard deviations, positive inside the region
    #[arg(long)]
    scores: bool,
    /// Write the rows to a file, which is replaced only on success
    #[arg(long, short, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    outputs: OutputOptions,
    #[command(flatten)]
    input: InputOptions,
}

pub fn run(args: &Args) -> Result<()> {
    let model = model::load_model(&args.model)?;
    let inputs = [args.model.as_path(), &args.input.file];
    let validate_file =
        |path| args.outputs.validate_file(path, OutputKind::Predictions(&model), &inputs);
    let output = args.output.as_deref().map(validate_file).transpose()?;
    let model = args.features.apply(model)?;
    let mut predictions = args
        .levels
        .apply(args.features.build_reader(&args.input))
        .predict(&model)
        .map_err(diagnostics::convert_error)?;
    let Some(file) = output else {
        let mut writer = BufWriter::with_capacity(64 << 10, io::stdout().lock());
        write_predictions(
            &mut predictions,
            args,
            &mut writer,
            io::stdout().is_terminal(),
            terminal::convert_stdout_error,
        )?;
        return writer.flush().map_err(terminal::convert_stdout_error);
    };
    file.write_with(|writer| {
        write_predictions(&mut predictions, args, writer, false, |error| file.convert_error(error))
    })
}

fn write_predictions(
    predictions: &mut Predictions,
    args: &Args,
    writer: &mut dyn Write,
    is_terminal: bool,
    convert_write_error: impl Fn(io::Error) -> Error,
) -> Result<()> {
    // A consumer such as `head` may close the pipe early, so print the initial notes first.
    let initial_notes = predictions.notes();
    diagnostics::print_notes(&initial_notes);
    let result = predictions.write_csv(writer, args.scores, is_terminal);
    diagnostics::print_notes(&predictions.notes()[initial_notes.len()..]);
    result.map_err(|error| match error.kind() {
        ErrorKind::Write(kind) => convert_write_error(io::Error::new(kind, error)),
        _ => diagnostics::convert_error(error),
    })
}
