//! The fields of a model file, in order, and their consistency checks.
//!
//! Each format only adds fields, so existing fields keep their names and types.

use serde::{Deserialize, Serialize};

use super::derived::DerivedFields;
use super::error::ValidationError;
use super::number;
use super::parse_options::ParseOptionFields;
use super::training::{TrainingFields, validate_training};
use super::version::{compute_required_format, validate_format_matches};
use crate::Colour::{Blue, Red};
use crate::{Error, Feature, Hyperplane, Label, Model, Rational, Rule};

#[derive(Serialize, Deserialize)]
pub struct ModelFields {
    pub format: u64,
    shape: String,
    features: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    indicators: Vec<IndicatorFields>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    derived: Vec<DerivedFields>,
    label: LabelFields,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    other_labels: Vec<String>,
    planes: Vec<PlaneFields>,
    training: TrainingFields,
    #[serde(default, skip_serializing_if = "ParseOptionFields::is_default")]
    reading: ParseOptionFields,
}

#[derive(Serialize, Deserialize)]
struct IndicatorFields {
    column: String,
    one: String,
    zero: Option<String>,
    /// Omitted if `zero` is set, since `zero` and `one` are then the only levels.
    #[serde(skip_serializing_if = "Option::is_none")]
    levels: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    exact: bool,
}

#[derive(Serialize, Deserialize)]
pub struct LabelFields {
    column: String,
    blue: String,
    red: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    exact: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pooled: Option<PooledFields>,
}

#[derive(Serialize, Deserialize)]
struct PooledFields {
    blue: Vec<String>,
    red: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct PlaneFields {
    #[serde(deserialize_with = "number::deserialize_list")]
    normal: Vec<Rational>,
    #[serde(deserialize_with = "number::deserialize")]
    offset: Rational,
}

impl From<&Model> for ModelFields {
    fn from(model: &Model) -> ModelFields {
        let to_indicator_fields = |feature: &Feature| {
            Some(IndicatorFields {
                column: feature.column().into(),
                one: feature.one()?.into(),
                zero: feature.zero().map(String::from),
                levels: feature.levels().filter(|_| feature.zero().is_none()).map(Vec::from),
                exact: feature.is_exact(),
            })
        };
        let to_plane_fields = |plane: &Hyperplane| PlaneFields {
            normal: plane.normal().to_vec(),
            offset: plane.offset().clone(),
        };
        ModelFields {
            format: compute_required_format(model),
            shape: model.rule.shape().to_string(),
            features: model.features.iter().map(|feature| feature.name().into()).collect(),
            indicators: model.features.iter().filter_map(to_indicator_fields).collect(),
            derived: model.features.iter().filter_map(DerivedFields::from_feature).collect(),
            label: (&model.label).into(),
            other_labels: model.label.other_values().into(),
            planes: model.rule.planes().iter().map(to_plane_fields).collect(),
            training: TrainingFields::from_model(model),
            reading: ParseOptionFields::from_model(model),
        }
    }
}

impl ModelFields {
    pub fn into_model(self) -> Result<Model, ValidationError> {
        let mut features = build_features(self.features, self.indicators)?;
        self.derived
            .into_iter()
            .try_for_each(|fields| fields.replace_placeholder(&mut features))?;
        let parse_options = self.reading.into_parse_options(&mut features)?;
        let planes = self.planes.into_iter().map(|plane| plane.into_plane(features.len()));
        let rule = Rule::new(self.shape.parse()?, planes.collect::<Result<_, _>>()?)?;
        let label = self.label.into_label()?.with_other_values(self.other_labels);
        let training = self.training.into_training(&features)?;
        let rule = rule.with_boundary(training.boundary);
        let model = match Model::from_parts(rule, features, label, training) {
            Err(Error::Model { reason }) => return Err(reason.into()),
            model => model?.with_parse_options(parse_options),
        };
        validate_training(&model)?;
        validate_format_matches(self.format, &model)?;
        Ok(model)
    }
}

fn build_features(
    names: Vec<String>,
    indicators: Vec<IndicatorFields>,
) -> Result<Vec<Feature>, ValidationError> {
    if Rule::validate_dimension(names.len()).is_err() {
        return Err(
            format!("it has {} features, not 1 to {}", names.len(), Rule::MAX_FEATURES).into()
        );
    }
    let mut features: Vec<_> = names.into_iter().map(Feature::from).collect();
    for IndicatorFields { column, one, zero, levels, exact } in indicators {
        let indicator = Feature::indicator(column, one);
        let indicator = match (zero, levels) {
            (Some(_), Some(_)) => return Err("an indicator has both `zero` and `levels`".into()),
            (Some(zero), None) => indicator.with_zero(zero),
            (None, Some(levels)) => indicator.with_levels(levels),
            (None, None) => indicator,
        };
        let is_placeholder =
            |feature: &&mut Feature| feature.name() == indicator.name() && feature.one().is_none();
        let placeholder = features.iter_mut().find(is_placeholder);
        *placeholder.ok_or("`indicators` disagrees with `features`")? =
            indicator.clone().exact(exact);
    }
    Ok(features)
}

impl PlaneFields {
    fn into_plane(self, dimension: usize) -> Result<Hyperplane, ValidationError> {
        let length = self.normal.len();
        if length != dimension {
            return Err(format!("a normal has {length} entries for {dimension} features").into());
        }
        Ok(Hyperplane::new(self.normal, self.offset)?)
    }
}

impl From<&Label> for LabelFields {
    fn from(label: &Label) -> LabelFields {
        let values = |colour| label.values(colour).to_vec();
        LabelFields {
            column: label.column().into(),
            blue: label.name(Blue),
            red: (!label.values(Red).is_empty()).then(|| label.name(Red)),
            exact: label.is_exact(),
            pooled: label
                .is_pooled()
                .then(|| PooledFields { blue: values(Blue), red: values(Red) }),
        }
    }
}

impl LabelFields {
    fn into_label(self) -> Result<Label, ValidationError> {
        let build_unpooled = || PooledFields {
            blue: vec![self.blue.clone()],
            red: self.red.iter().cloned().collect(),
        };
        let PooledFields { blue, red } = self.pooled.unwrap_or_else(build_unpooled);
        let label = Label::pooled(self.column, &blue, &red)?;
        let expected = LabelFields::from(&label);
        if (expected.blue, expected.red) != (self.blue, self.red) {
            return Err("`pooled` disagrees with the labels `blue` and `red`".into());
        }
        Ok(label.exact(self.exact))
    }
}
