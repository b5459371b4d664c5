//! Flags that choose the label column and the features.

use redblue_classify::preprocessing::{FeatureTransform, parse_formula_candidates};
use redblue_classify::{Colour, Feature, Label, Model};
use redblue_read::{Columns, Reader};

use super::InputOptions;
use crate::error::{Error, Result};
use crate::terminal::quote_list;

#[derive(Clone, Debug, clap::Args)]
pub struct ColumnOptions {
    /// The column of classes, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    label: String,
    /// The label that the region should contain; repeat it to pool several [default: of two labels, the last in sorted order]
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    blue: Vec<String>,
    /// The label that the region should exclude; may be repeated [default: every other label]
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    red: Vec<String>,
    /// The columns to use, by name or number. A text column with two values is encoded as 0 and 1, as
    /// is COLUMN=VALUE. A feature may also be ln(A), log2(A), log10(A+1), A/B, A*B or A>=65 [default:
    /// all other numeric columns]
    #[arg(long, value_name = "A,B,C")]
    features: Vec<String>,
    /// Leave these columns out of the default features
    #[arg(long, value_name = "A,B", conflicts_with = "features")]
    exclude: Vec<String>,
    /// Do not merge labels or levels that differ only in letter case or number format, such as 1 and 1.0
    #[arg(long)]
    exact_labels: bool,
    /// Make COLUMN=VALUE match every variant of the value, such as Male for male
    #[arg(long)]
    merge_spellings: bool,
    /// Count every label that is not blue as red, even one that looks like a typo or a missing value
    #[arg(long, conflicts_with = "red")]
    one_vs_rest: bool,
    /// Skip incomplete rows, even if default or candidate features remove over 10% of the rows
    #[arg(long)]
    drop_missing: bool,
}

impl ColumnOptions {
    pub fn to_columns(&self) -> Columns {
        let columns = Columns::new(&self.label).features(&self.features).exclude(&self.exclude);
        let columns = self.blue.iter().fold(columns, Columns::blue);
        self.red
            .iter()
            .fold(columns, Columns::red)
            .exact_labels(self.exact_labels)
            .merge_spellings(self.merge_spellings)
            .one_vs_rest(self.one_vs_rest)
            .drop_missing(self.drop_missing)
    }
}

/// Flags for a table whose column names or labels differ from those in the model.
#[derive(Clone, Debug, clap::Args)]
pub struct ModelOverrides {
    /// The column of classes, by name or by number from 1 [default: the model's]
    #[arg(long, value_name = "COLUMN")]
    label: Option<String>,
    /// The label that the region should contain; may be repeated, and every other is then red [default: the model's]
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    blue: Vec<String>,
    /// The label that the region should exclude; may be repeated [default: the model's]
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    red: Vec<String>,
    /// Count every label that is not blue as red, even one that the training table did not have
    #[arg(long, conflicts_with = "red")]
    one_vs_rest: bool,
    #[command(flatten)]
    features: FeatureOverrides,
    #[command(flatten)]
    levels: LevelOption,
}

impl ModelOverrides {
    pub fn build_reader(&self, input: &InputOptions) -> Reader {
        let names_both_colours = !self.blue.is_empty() && !self.red.is_empty();
        self.levels
            .apply(input.build_reader())
            .allow_unknown_labels(self.one_vs_rest || names_both_colours)
            .user_supplied_names(!self.features.features.is_empty(), self.label.is_some())
    }

    pub fn apply(&self, model: Model) -> Result<Model> {
        let saved = model.label();
        let (blue, red) = match (&self.blue[..], &self.red[..]) {
            ([], red) if self.one_vs_rest => (saved.values(Colour::Blue), red),
            ([], []) => (saved.values(Colour::Blue), saved.values(Colour::Red)),
            ([], red) => (saved.values(Colour::Blue), red),
            both => both,
        };
        let column = self.label.as_deref().unwrap_or(saved.column());
        let label = Label::pooled(column, blue, red)?.exact(saved.is_exact());
        // If `--blue` names no saved label, the table has its own label names.
        let has_saved_names = blue.iter().any(|name| saved.is_known(name) == Some(true));
        let saved_red = saved.values(Colour::Red).iter().chain(saved.other_values());
        let keeps_saved_values = has_saved_names && saved_red.clone().next().is_some();
        let saved_values = saved_red.chain(saved.values(Colour::Blue));
        let label = label.with_other_values(saved_values.filter(|_| keeps_saved_values));
        let model = model.with_label(label).map_err(|_| Error::Usage(SAME_LABEL_MESSAGE.into()))?;
        self.features.apply(model)
    }
}

const SAME_LABEL_MESSAGE: &str = "--blue and --red are the same label";

/// The flag for a table with levels that the model's training table did not have.
#[derive(Clone, Debug, clap::Args)]
pub struct LevelOption {
    /// Count a level that the training table did not have as 0
    #[arg(long)]
    allow_unknown_levels: bool,
}

impl LevelOption {
    pub fn apply(&self, reader: Reader) -> Reader {
        reader.allow_unknown_levels(self.allow_unknown_levels)
    }
}

/// The flag for a table whose feature names differ from those in the model.
#[derive(Clone, Debug, clap::Args)]
pub struct FeatureOverrides {
    /// The columns of the model's features, in its order, by name or number; or its formulas, in this
    /// file's names [default: the model's]
    #[arg(long, value_name = "A,B,C", value_delimiter = ',')]
    features: Vec<String>,
}

impl FeatureOverrides {
    pub fn build_reader(&self, input: &InputOptions) -> Reader {
        input.build_reader().user_supplied_names(!self.features.is_empty(), false)
    }

    pub fn apply(&self, model: Model) -> Result<Model> {
        if self.features.is_empty() {
            return Ok(model);
        }
        let features = self
            .parse_as_formulas(model.features())
            .map_or_else(|| self.parse_as_columns(&model), Ok)?;
        model
            .with_features(features)
            .map_err(|_| Error::Usage("a column is given twice in --features".into()))
    }

    /// Parses `--features` as one entry for each of `features`. Returns `None` if the counts differ,
    /// or if a formula differs in more than its column names.
    fn parse_as_formulas(&self, features: &[Feature]) -> Option<Vec<Feature>> {
        let parse_feature = |(old, text): (&Feature, &String)| {
            let has_same_formula =
                |new: &Feature| new.clone().with_sources(old.sources()).name() == old.name();
            match old.formula() {
                Some(_) => parse_formula_candidates(text).into_iter().find(has_same_formula),
                None => Some(rename_column((old, text))),
            }
        };
        let has_same_count = features.len() == self.features.len();
        has_same_count.then(|| features.iter().zip(&self.features).map(parse_feature).collect())?
    }

    /// Parses `--features` as one name for each distinct source column of `model`.
    fn parse_as_columns(&self, model: &Model) -> Result<Vec<Feature>> {
        let transform = FeatureTransform::new(model.features().to_vec());
        if self.features.len() != transform.sources().len() {
            return Err(Error::Usage(format!(
                "--features must give one column for each of the model's {}: {}",
                if transform.is_identity() { "features" } else { "columns" },
                quote_list(transform.sources().iter().map(Feature::name))
            )));
        }
        let sources = transform.sources().iter().zip(&self.features).map(rename_column).collect();
        Ok(transform.with_sources(sources).features().to_vec())
    }
}

fn rename_column((source, name): (&Feature, &String)) -> Feature {
    // For an indicator feature, `name` may be `COLUMN=VALUE`, as in `fit`.
    let column = source.one().and_then(|one| name.strip_suffix(one)?.strip_suffix('='));
    source.clone().with_column(column.unwrap_or(name))
}
