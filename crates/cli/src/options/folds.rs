//! Cross-validation flags.

use std::path::{Path, PathBuf};

use redblue_classify::{Comparer, Dataset, Selector};
use redblue_read::Columns;
use serde::Serialize;

use crate::terminal::quote_text;

const HELP_HEADING: &str = "Validation";

#[derive(Debug, clap::Args)]
pub struct FoldOptions {
    /// Estimate the error on unseen rows by cross-validation with this many stratified folds
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(2..), help_heading = HELP_HEADING)]
    folds: Option<u32>,
    /// The random seed for the split into folds
    #[arg(long, value_name = "N", default_value_t = 0, requires = "folds", help_heading = HELP_HEADING)]
    seed: u64,
    /// Split this many times, and pool the results
    #[arg(long, value_name = "R", default_value_t = 1, requires = "folds", help_heading = HELP_HEADING)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1000))]
    repeats: u16,
    /// Keep rows with the same value in this column, such as a patient's visits, in one fold
    #[arg(long, value_name = "COLUMN", requires = "folds", help_heading = HELP_HEADING)]
    group: Option<String>,
    /// Treat the rows as independent, even if a column looks like repeated subjects
    #[arg(long, requires = "folds", conflicts_with = "group", help_heading = HELP_HEADING)]
    no_group: bool,
    /// Treat the groups as independent, even if a repeated subject spans several
    #[arg(long, requires = "group", conflicts_with = "no_group", help_heading = HELP_HEADING)]
    allow_split_subjects: bool,
    /// Save every row's held-out prediction and score
    #[arg(long, value_name = "FILE.csv", requires = "folds", help_heading = HELP_HEADING)]
    held_out: Option<PathBuf>,
}

impl FoldOptions {
    pub fn fold_count(&self) -> Option<usize> {
        self.folds.map(|folds| folds as usize)
    }

    pub fn held_out_path(&self) -> Option<&Path> {
        self.held_out.as_deref()
    }

    pub fn configure_columns(&self, columns: Columns) -> Columns {
        let columns = self.group.iter().fold(columns, Columns::group);
        columns.for_folds(self.folds.is_some()).no_group(self.no_group || self.allow_split_subjects)
    }

    pub fn configure_selector(&self, selector: Selector) -> Selector {
        let selector = self.fold_count().into_iter().fold(selector, Selector::folds);
        selector.seed(self.seed).repeats(self.repeats.into())
    }

    pub fn configure_comparer(&self, comparer: Comparer) -> Comparer {
        let comparer = self.fold_count().into_iter().fold(comparer, Comparer::folds);
        comparer.seed(self.seed).repeats(self.repeats.into())
    }

    /// Formats the caption of a table of held-out errors.
    pub fn format_held_out_caption(&self, data: &Dataset) -> String {
        let folds = self.folds.unwrap_or(0);
        let seed = self.seed;
        let group = data
            .group_column()
            .map(|column| format!(" by {}", quote_text(column)))
            .unwrap_or_default();
        let repeats =
            if self.repeats > 1 { format!(", {} repeats", self.repeats) } else { String::new() };
        format!(
            "Held out over {folds} stratified folds{group}{repeats}, seed {seed}, with 95% intervals.\n"
        )
    }

    pub fn to_json<'a>(&self, data: &'a Dataset) -> FoldsJson<'a> {
        let (seed, repeats) = self.folds.map(|_| (self.seed, self.repeats)).unzip();
        FoldsJson { folds: self.folds, seed, repeats, group: data.group_column() }
    }
}

#[derive(Serialize)]
pub struct FoldsJson<'a> {
    folds: Option<u32>,
    seed: Option<u64>,
    repeats: Option<u16>,
    group: Option<&'a str>,
}
