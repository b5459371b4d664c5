//! The subcommands. Each module defines its flags in `Args` and executes them in `run`.

mod arrangement;
mod compare;
mod completions;
mod evaluate;
mod export;
mod fit;
mod plot;
mod predict;
mod roc;
mod select;

use crate::error::Result;

const HELP_EXAMPLE: &str = "Example:
  redblue fit penguins.csv --label sex --features bill_depth_mm,body_mass_g --output model.json
  redblue predict model.json new-penguins.csv";

/// Finds the rule with provably the fewest outliers in a table of two classes
#[derive(Debug, clap::Parser)]
#[command(name = "redblue", version, after_help = HELP_EXAMPLE, max_term_width = 100)]
pub enum Cli {
    Fit(fit::Args),
    Predict(predict::Args),
    Evaluate(evaluate::Args),
    Compare(compare::Args),
    Select(select::Args),
    Roc(roc::Args),
    Plot(plot::Args),
    Export(export::Args),
    Arrangement(arrangement::Args),
    Completions(completions::Args),
}

impl Cli {
    pub fn run(self) -> Result<()> {
        match self {
            Cli::Fit(args) => fit::run(&args),
            Cli::Predict(args) => predict::run(&args),
            Cli::Evaluate(args) => evaluate::run(&args),
            Cli::Compare(args) => compare::run(&args),
            Cli::Select(args) => select::run(&args),
            Cli::Roc(args) => roc::run(&args),
            Cli::Plot(args) => plot::run(&args),
            Cli::Export(args) => export::run(&args),
            Cli::Arrangement(args) => arrangement::run(&args),
            Cli::Completions(args) => completions::run(&args),
        }
    }
}
