//! `redblue completions`: prints a shell completion script.

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use crate::error::Result;
use crate::terminal;

const HELP_EXAMPLE: &str = "Example:
  redblue completions bash > ~/.local/share/bash-completion/completions/redblue";

/// Print a completion script for a shell
#[derive(Debug, clap::Args)]
#[command(after_help = HELP_EXAMPLE)]
pub struct Args {
    /// The shell that will run the script
    shell: Shell,
}

pub fn run(args: &Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "redblue", &mut script);
    terminal::print_text(String::from_utf8_lossy(&script))
}
