//! Converts the notes and errors of `redblue-read` to messages that name the relevant flag.

use redblue_read::{ErrorKind, Note, NoteKind};

use crate::error::{Error, Result};
use crate::terminal::{self, quote_list};

/// Prints the notes in `result`, and returns its value or its converted error.
pub fn print_notes_and_unwrap<T>(result: Result<(T, Vec<Note>), redblue_read::Error>) -> Result<T> {
    let (value, notes) = result.map_err(convert_error)?;
    print_notes(&notes);
    Ok(value)
}

pub fn print_notes(notes: &[Note]) {
    for note in notes {
        let hint = match note.kind() {
            NoteKind::NoWeights => "; --weight names another",
            NoteKind::Encoding => "; --encoding chooses another",
            NoteKind::Sheet(names) => &format!("; --sheet chooses among {}", quote_list(names)),
            NoteKind::Titles => "; --skip sets where it starts",
            NoteKind::NoHeader => "; use --header if its first row is one",
            NoteKind::Header => "; use --no-header if it is data",
            NoteKind::MaybeMissing => "; --missing declares it so",
            NoteKind::TwoRowHeader => "; --skip with --header chooses one row",
            NoteKind::RowNames => "; --no-row-names overrides this",
            NoteKind::RowsSkipped => "; --keep-rows takes every row as data",
            NoteKind::Thousands => "; --decimal overrides this",
            NoteKind::TextColumnsExcluded => {
                "; to add one, name it in --features if it has two values, or else as COLUMN=VALUE"
            }
            NoteKind::ColumnExcluded => "; name it with --features to use it",
            NoteKind::Blue => "; --blue chooses the other label",
            NoteKind::NoBlue => "; --blue names another",
            NoteKind::MergedLabels => "; see --exact-labels",
            _ => "",
        };
        terminal::print_note(format_args!("{note}{hint}"));
    }
}

/// Prints the notes attached to `error`, and converts it to a usage error or a data error.
pub fn convert_error(error: redblue_read::Error) -> Error {
    print_notes(error.notes());
    let message = format!("{error}{}", get_error_hint(error.kind()));
    match error.kind() {
        ErrorKind::Request
        | ErrorKind::SameLabel
        | ErrorKind::TooManyNamed
        | ErrorKind::NotAWorkbook => Error::Usage(message),
        _ => Error::Data(message),
    }
}

fn get_error_hint(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::WeightType => "; state it with --weight-type",
        ErrorKind::SameLabel => "; --exact-labels keeps them apart",
        ErrorKind::TooManyNamed => "; `redblue select` finds the best of more",
        ErrorKind::NotAWorkbook => "; drop --sheet",
        ErrorKind::NotText => ", or see --encoding",
        ErrorKind::Encoding => ", or name the file's encoding with --encoding",
        ErrorKind::NoSheet => "; --sheet takes one of them",
        ErrorKind::AmbiguousSheet => "; choose one with --sheet",
        ErrorKind::CodeList => ", or give --decimal comma",
        ErrorKind::Censored => ", or fit without the column (--exclude)",
        ErrorKind::Sentinel => {
            "; declare it with --missing CODE or --missing COLUMN=CODE, or give --keep-sentinels if it is a real number"
        }
        ErrorKind::UnsureHeader => "; give --header or --no-header",
        ErrorKind::ShortHeader => ", or give --row-names if each row starts with its name",
        ErrorKind::OpenQuote => ", or give --stray-quotes if it is only text",
        ErrorKind::UnbalancedQuote => {
            "; give --stray-quotes if such quotes are only text, or --multiline if it is one cell"
        }
        ErrorKind::RaggedRow => ", or see --delimiter and --skip",
        ErrorKind::NoHeader => ", or use --header if the first row names them",
        ErrorKind::OneColumn => "; if that should be several, use --delimiter",
        ErrorKind::OtherColumns => "; give this file's columns with --features",
        ErrorKind::NotANumber => ", or declare it with --missing",
        ErrorKind::UnknownValue => ", or declare it with --missing to leave such rows out",
        ErrorKind::UnsureMark => "; give --decimal point or --decimal comma",
        ErrorKind::OtherMark => ", or see --decimal",
        ErrorKind::RepeatedSubjects => {
            "; give --group with that column, or --no-group if the rows are independent"
        }
        ErrorKind::SplitSubjects => {
            "; give --group with the subjects' column, or --allow-split-subjects if the groups are independent"
        }
        ErrorKind::MissingWeightColumn => {
            "; name the weights with --weight, or give --no-weight to count each row once"
        }
        ErrorKind::NoFeatures => "; name a column with --features",
        ErrorKind::TooManyFeatures => {
            "; choose one to six with --features or --exclude, or find the best with `redblue select`"
        }
        ErrorKind::AmbiguousIdentifier => {
            "; name the measurements with --features, or leave identifiers out with --exclude"
        }
        ErrorKind::UnsureBlue => "; choose the one that the region should hold with --blue",
        ErrorKind::UnknownLevel => {
            ", count it as 0 with --allow-unknown-levels, or declare it with --missing"
        }
        ErrorKind::UnsureSpelling => {
            "; --merge-spellings counts them all as 1, and --exact-labels only the first"
        }
        ErrorKind::UnsureMissingLevel => {
            "; declare it with --missing, or keep it as a level with --exact-labels"
        }
        ErrorKind::TooManyMissing => {
            "; leave such columns out with --exclude or --features, or skip the rows with --drop-missing"
        }
        ErrorKind::StrayLabels => {
            "; correct them, skip their rows with --red or --missing, or count them as red with --one-vs-rest"
        }
        ErrorKind::UnknownLabel => {
            "; name this file's labels with --blue and --red, or count every other label as red with --one-vs-rest"
        }
        ErrorKind::OtherLabels => "; name this file's labels with --blue and --red",
        _ => "",
    }
}
