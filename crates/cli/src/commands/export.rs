//! `redblue export`: a saved model as code for a database, a spreadsheet, Python or R.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use redblue_classify::parsing::{DecimalSeparator, Unit};
use redblue_classify::{self as classify, Feature, Language, Model};

use crate::error::{Error, Result};
use crate::model;
use crate::options::FeatureOverrides;
use crate::output::{OutputKind, OutputOptions};
use crate::terminal::{self, quote_text};

const HELP_EXAMPLE: &str = "Example:
  redblue export model.json --to sql";

const FEATURES_HELP: &str = "Other names for the model's columns, in its order";

/// Print a model's rule as code for SQL, a spreadsheet, Python or R
#[derive(Debug, clap::Args)]
#[command(after_help = HELP_EXAMPLE, mut_arg("features", |flag| flag.help(FEATURES_HELP)))]
pub struct Args {
    /// The model that `fit --output` saved
    model: PathBuf,
    /// The language to write
    #[arg(long, value_name = "LANGUAGE", ignore_case = true)]
    to: LanguageArg,
    /// The SQL dialect [default: standard]
    #[arg(long, value_name = "DIALECT", ignore_case = true)]
    dialect: Option<DialectArg>,
    #[command(flatten)]
    features: Option<FeatureOverrides>,
    /// Declare that the table is loaded with the right separators, so that 5.300 with a thousands
    /// point is 5300
    #[arg(long)]
    plain_numbers: bool,
    /// Write the code to a file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    outputs: OutputOptions,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum LanguageArg {
    /// One expression over a table's columns
    Sql,
    /// A formula to paste into row 2, under a row of column names, and fill down
    Excel,
    /// A module with the functions predict(row) and predict_frame(frame)
    Python,
    /// The function predict_rule(data)
    R,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum DialectArg {
    /// SQLite, PostgreSQL and DuckDB
    Standard,
    /// MySQL and MariaDB
    Mysql,
}

pub fn run(args: &Args) -> Result<()> {
    let language = match (args.to, args.dialect) {
        (LanguageArg::Sql, Some(DialectArg::Mysql)) => Language::MySql,
        (LanguageArg::Sql, Some(DialectArg::Standard) | None) => Language::Sql,
        (_, Some(_)) => return Err(Error::Usage("--dialect needs --to sql".into())),
        (LanguageArg::Excel, None) => Language::Excel,
        (LanguageArg::Python, None) => Language::Python,
        (LanguageArg::R, None) => Language::R,
    };
    let output = args
        .output
        .as_deref()
        .map(|path| args.outputs.validate_file(path, OutputKind::Code(language), &[&args.model]));
    let output = output.transpose()?;
    let mut model = model::load_model(&args.model)?;
    if let Some(features) = &args.features {
        let training_columns = list_lowercase_columns(&model);
        model = features.apply(model)?;
        if matches!(args.to, LanguageArg::Sql) && list_lowercase_columns(&model) != training_columns
        {
            model = model.with_case_insensitive_names();
        }
    }
    let code = match args.plain_numbers {
        true => model.export_for_plain_numbers(language),
        false => model.export(language),
    };
    let code = code.map_err(|error| {
        let hint = match error {
            classify::Error::ExportColumnNames { .. } => {
                "; give the columns new names in the target, and list those with --features"
            }
            _ => "",
        };
        Error::Data(format!("{}: {error}{hint}", args.model.display()))
    })?;
    warn_about_number_formats(&model, args.plain_numbers);
    match output {
        Some(file) => file.write(code),
        None if io::stdout().is_terminal() => print_with_escaped_controls(&code),
        None => io::stdout().write_all(code.as_bytes()).map_err(terminal::convert_stdout_error),
    }
}

fn list_lowercase_columns(model: &Model) -> Vec<String> {
    model.features().iter().flat_map(Feature::columns).map(str::to_lowercase).collect()
}

/// Prints `code` to a terminal. SQL has no escape sequences, so it may contain control characters.
fn print_with_escaped_controls(code: &str) -> Result<()> {
    if code.split('\n').any(|line| terminal::escape_controls(line) != line) {
        terminal::print_note("control characters are shown as escapes; use --output to keep them");
    }
    terminal::print_text(code)
}

/// Warns about columns that had units or decimal commas in training: exported code takes plain numbers.
fn warn_about_number_formats(model: &Model, has_plain_numbers: bool) {
    let mut notes = Vec::new();
    for source in model.features().iter().flat_map(Feature::sources) {
        let (column, number_format) = (quote_text(source.column()), source.number_format());
        let unit = number_format.unit.map(|unit| match unit {
            Unit::Fraction => "5% as 0.05".to_owned(),
            Unit::Symbol('%') => "5% as 5".to_owned(),
            Unit::Symbol(sign) => format!("no {sign}"),
        });
        let dash = number_format.dash_is_zero.then(|| "a dash as 0".into());
        let has_decimal_comma = number_format.decimal_separator == Some(DecimalSeparator::Comma);
        let guard_note = match number_format.has_thousands_separator && !has_plain_numbers {
            true => {
                "; a magnitude of at least 1 and below 1000 gets no prediction, unless \
                 --plain-numbers declares that the table is loaded that way"
            }
            false => "",
        };
        let separators =
            has_decimal_comma.then(|| format!("5.300 as 5300 and 5,3 as 5.3{guard_note}"));
        for example in [unit, dash, separators].into_iter().flatten() {
            let note = format!("column {column} must hold plain numbers, with {example}");
            if !notes.contains(&note) {
                terminal::print_note(&note);
                notes.push(note);
            }
        }
    }
}
