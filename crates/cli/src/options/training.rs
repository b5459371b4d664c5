//! The flags and setup steps shared by the commands that fit rules.

use std::path::Path;

use redblue_classify::{Dataset, Problem};
use redblue_plot::Format;
use redblue_read::Header;
use redblue_read::{Columns, Purpose};

use super::WeightTypeOption;
use super::{ColumnOptions, ConstraintOptions, FoldOptions, InputOptions, LimitOptions};
use crate::diagnostics;
use crate::error::{Error, Result};
use crate::output::{OutputFile, OutputKind, OutputOptions};
use crate::progress::SearchProgressBar;

/// The training table, its columns, and the search's constraints and limits.
#[derive(Debug, clap::Args)]
pub struct TrainingOptions {
    #[command(flatten)]
    columns: ColumnOptions,
    /// The column of each row's weight; a weight of zero removes the row
    #[arg(long, value_name = "COLUMN", help_heading = "Costs")]
    weight: Option<String>,
    #[command(flatten)]
    weight_type: WeightTypeOption,
    #[command(flatten)]
    pub constraints: ConstraintOptions,
    #[command(flatten)]
    pub limits: LimitOptions,
    #[command(flatten)]
    outputs: OutputOptions,
    #[command(flatten)]
    input: InputOptions,
}

impl TrainingOptions {
    /// Checks that the paths in `flags`, given as `(flag, kind, path)`, may be written, are
    /// distinct and are not the input. Call it before reading.
    pub fn validate_outputs<const N: usize>(
        &self,
        flags: [(&str, OutputKind, Option<&Path>); N],
    ) -> Result<[Option<OutputFile>; N]> {
        let mut files = [const { None::<OutputFile> }; N];
        for (index, (flag, kind, path)) in flags.into_iter().enumerate() {
            let Some(path) = path else { continue };
            if let OutputKind::Picture = kind {
                Format::from_path(path)?;
            }
            let file = self.outputs.validate_file(path, kind, &[&self.input.file])?;
            for (other, (other_flag, ..)) in files.iter().zip(flags) {
                if other.as_ref().is_some_and(|other| other.is_same_as(&file)) {
                    return Err(Error::Usage(format!(
                        "{other_flag} and {flag} name the same file"
                    )));
                }
            }
            files[index] = Some(file);
        }
        Ok(files)
    }

    pub fn read_dataset(
        &self,
        purpose: Purpose,
        folds: Option<&FoldOptions>,
        required: &[String],
    ) -> Result<(Dataset, Header)> {
        let columns =
            self.weight.iter().fold(self.columns.to_columns().require(required), Columns::weight);
        let columns =
            folds.into_iter().fold(columns, |columns, folds| folds.configure_columns(columns));
        let (data, header) = diagnostics::print_notes_and_unwrap(
            self.input.build_reader().dataset_and_header(&columns.purpose(purpose)),
        )?;
        Ok((self.weight_type.apply(data)?, header))
    }

    /// Applies the constraints, the limits and the cancel handle. The problem gets the time that
    /// remains now, so call this just before solving.
    pub fn apply_limits(
        &self,
        problem: Problem,
        data: &Dataset,
        header: &Header,
    ) -> Result<Problem> {
        Ok(self.limits.apply(self.constraints.apply(problem, data, header)?, data.table()))
    }

    /// Like [`TrainingOptions::apply_limits`], with a progress bar until the problem is dropped.
    pub fn apply_limits_with_progress(
        &self,
        problem: Problem,
        data: &Dataset,
        header: &Header,
    ) -> Result<Problem> {
        let bar = SearchProgressBar::new();
        Ok(self
            .apply_limits(problem, data, header)?
            .on_progress(move |progress| bar.update_from_search(progress)))
    }
}
