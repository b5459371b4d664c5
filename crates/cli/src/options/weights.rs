//! Flags for row weights.

use redblue_classify::{Dataset, Model, WeightType};
use redblue_read::Reader;

use super::problem::build_enum_parser;
use crate::diagnostics;
use crate::error::{Error, Result};

#[derive(Debug, Default, clap::Args)]
pub struct WeightTypeOption {
    /// Whether a weight counts identical cases (frequency) or scales one case (sampling); it affects
    /// folds and intervals, and a model stores it
    #[arg(long, value_name = "TYPE", help_heading = "Costs")]
    #[arg(value_parser = build_enum_parser(WeightType::ALL, WeightType::name))]
    weight_type: Option<WeightType>,
}

impl WeightTypeOption {
    pub fn apply(&self, data: Dataset) -> Result<Dataset> {
        match (self.weight_type, data.weight_column()) {
            (None, _) => Ok(data),
            (Some(weight_type), Some(_)) => Ok(data.with_weight_type(weight_type)?),
            (Some(_), None) => Err(Error::Usage(
                "--weight-type needs weights; name their column with --weight".into(),
            )),
        }
    }
}

/// Flags for a table whose weights differ from those of the model's training table.
#[derive(Debug, Default, clap::Args)]
pub struct EvaluationWeightOptions {
    /// The column of each row's weight [default: the model's, if the file has it]
    #[arg(long, value_name = "COLUMN", help_heading = "Costs")]
    weight: Option<String>,
    /// Count each row once, whatever its weight
    #[arg(long, conflicts_with_all = ["weight", "weight_type"], help_heading = "Costs")]
    no_weight: bool,
    #[command(flatten)]
    weight_type: WeightTypeOption,
}

impl EvaluationWeightOptions {
    /// The flags of a command that counts each row once.
    pub fn unweighted() -> Self {
        Self { no_weight: true, ..Self::default() }
    }

    /// Reads the labelled rows for `model`, with their weights.
    pub fn read_dataset(&self, reader: Reader, model: &Model) -> Result<Dataset> {
        let weight_type = self.weight_type.weight_type.or(model.training().weight_type());
        let model = &model.clone().with_weight_type(weight_type);
        let result = match self.weight.is_some() || self.no_weight {
            true => reader.reweighted_dataset_for(model, self.weight.as_deref()),
            false => reader.dataset_for(model),
        };
        self.weight_type.apply(diagnostics::print_notes_and_unwrap(result)?)
    }
}
