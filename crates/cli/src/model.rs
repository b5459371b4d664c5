//! Loads and saves model files. `redblue-classify` defines their format.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use redblue_classify::{Dataset, Model};

use crate::error::{Error, Result};
use crate::options::{EvaluationWeightOptions, InputOptions, ModelOverrides};
use crate::output::OutputFile;

/// Far above the size of any model. Bounds the read if a large table is passed by mistake.
const MAX_MODEL_BYTES: u64 = 16 << 20;

pub fn load_model(path: &Path) -> Result<Model> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_MODEL_BYTES).read_to_end(&mut bytes))
        .map_err(|error| Error::Data(format!("cannot read {}: {error}", path.display())))?;
    // A Windows shell saves `fit --json > model.json` as UTF-16 with a byte-order mark.
    let (text, _, is_binary) = encoding_rs::UTF_8.decode(&bytes);
    Model::from_json(if is_binary { "" } else { &text })
        .map_err(|reason| Error::Data(format!("{}: {reason}", path.display())))
}

/// Loads the model at `path` and the labelled rows of `input`. The returned model has the table's
/// column names.
pub fn load_model_and_dataset(
    path: &Path,
    overrides: &ModelOverrides,
    weights: &EvaluationWeightOptions,
    input: &InputOptions,
) -> Result<(Model, Dataset)> {
    let model = overrides.apply(load_model(path)?)?;
    let data = weights.read_dataset(overrides.build_reader(input), &model)?;
    Ok((model.with_features(data.features().to_vec())?, data))
}

pub fn save_model(model: &Model, output: &OutputFile) -> Result<()> {
    output.write(model.to_json())
}
