//! The field `derived`: the formula of each feature that has one.

use serde::{Deserialize, Serialize};

use super::error::ValidationError;
use super::number;
use crate::{Base, Feature, Formula, Rational, Relation};

#[derive(Serialize, Deserialize)]
pub struct DerivedFields {
    feature: String,
    /// A logarithm's name, or the binary operator.
    operation: String,
    columns: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    added: Option<RationalField>,
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<RationalField>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rounded: Option<bool>,
}

#[derive(Serialize, Deserialize)]
struct RationalField(#[serde(deserialize_with = "number::deserialize")] Rational);

impl Feature {
    /// Serialises a derived feature as its model file entry and the training ranges of its operands.
    /// Returns `None` if it is not derived.
    pub fn formula_to_json(&self) -> Option<String> {
        let ranges = self.operand_ranges.as_deref().cloned();
        let ranges = ranges.map(|ranges| ranges.map(|range| range.map(|bound| bound.to_string())));
        serde_json::to_string(&(DerivedFields::from_feature(self)?, ranges)).ok()
    }

    /// Parses the output of [`Feature::formula_to_json`]. Returns `None` if `text` is invalid.
    pub fn formula_from_json(text: &str) -> Option<Feature> {
        let (fields, ranges): (DerivedFields, Option<[[String; 2]; 2]>) =
            serde_json::from_str(text).ok()?;
        let parse_range = |[min, max]: [String; 2]| Some([min.parse().ok()?, max.parse().ok()?]);
        let mut feature = fields.into_feature()?;
        if let Some([first, last]) = ranges {
            feature.operand_ranges = Some(Box::new([parse_range(first)?, parse_range(last)?]));
        }
        Some(feature)
    }
}

impl DerivedFields {
    pub fn from_feature(feature: &Feature) -> Option<DerivedFields> {
        let build_fields = |operation: &str| DerivedFields {
            feature: feature.name().into(),
            operation: operation.into(),
            columns: feature.columns().into_iter().map(String::from).collect(),
            added: None,
            limit: None,
            rounded: None,
        };
        Some(match feature.formula()?.clone() {
            Formula::Logarithm { base, added } => {
                DerivedFields { added: Some(RationalField(added)), ..build_fields(base.name()) }
            }
            Formula::Quotient { is_rounded } => {
                DerivedFields { rounded: Some(is_rounded), ..build_fields("/") }
            }
            Formula::Product => build_fields("*"),
            Formula::Threshold { relation, limit } => DerivedFields {
                limit: Some(RationalField(limit)),
                ..build_fields(relation.symbol())
            },
        })
    }

    /// Replaces the numeric feature of the same name in `features` by this derived one.
    pub fn replace_placeholder(self, features: &mut [Feature]) -> Result<(), ValidationError> {
        let name = self.feature.clone();
        let derived = self.into_feature().ok_or_else(|| {
            format!(
                "the entry of `derived` for {name:?} is not a formula that this version supports"
            )
        })?;
        let is_placeholder = |feature: &&mut Feature| {
            **feature == Feature::from(derived.name()) && feature.name() == name
        };
        let placeholder = features.iter_mut().find(is_placeholder);
        *placeholder.ok_or("`derived` disagrees with `features`")? = derived.clone();
        Ok(())
    }

    fn into_feature(self) -> Option<Feature> {
        let operation = self.operation.as_str();
        match (&self.columns[..], self.added, self.limit, self.rounded) {
            ([column], Some(RationalField(added)), None, None) => {
                let base = Base::ALL.into_iter().find(|base| base.name() == operation)?;
                Some(Feature::logarithm(column, base, added))
            }
            ([column], None, Some(RationalField(limit)), None) => {
                let relation =
                    Relation::ALL.into_iter().find(|relation| relation.symbol() == operation)?;
                Some(Feature::threshold(column, relation, limit))
            }
            ([a, b], None, None, Some(is_rounded)) if operation == "/" => {
                Some(Feature::quotient(a, b).with_rounding(is_rounded))
            }
            ([a, b], None, None, None) if operation == "*" => Some(Feature::product(a, b)),
            _ => None,
        }
    }
}
