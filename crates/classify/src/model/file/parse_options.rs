//! The field `reading`: how the training table was parsed. Default values are omitted.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Not;

use serde::{Deserialize, Serialize};

use crate::parsing::{DecimalSeparator, NumberFormat, ParseOptions, Unit};
use crate::preprocessing::FeatureTransform;
use crate::{Feature, Model};

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ParseOptionFields {
    #[serde(skip_serializing_if = "Option::is_none")]
    columns: Option<usize>,
    #[serde(skip_serializing_if = "Not::not")]
    exact_names: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    missing: Vec<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    missing_by_column: BTreeMap<String, BTreeSet<String>>,
    #[serde(skip_serializing_if = "Not::not")]
    keep_sentinels: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    numbers: Vec<NumberFormatFields>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct NumberFormatFields {
    feature: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    decimal: Option<char>,
    #[serde(default, skip_serializing_if = "Not::not")]
    thousands: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    sign: Option<char>,
    #[serde(default, skip_serializing_if = "Not::not")]
    fraction: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    dash_is_zero: bool,
}

impl ParseOptionFields {
    pub fn from_model(model: &Model) -> ParseOptionFields {
        let transform = FeatureTransform::new(model.features.clone());
        ParseOptionFields {
            columns: model.parse_options.headerless_column_count,
            exact_names: model.parse_options.has_exact_names,
            missing: model.parse_options.missing_tokens.clone(),
            missing_by_column: model.parse_options.column_missing_tokens.clone(),
            keep_sentinels: model.parse_options.keeps_sentinels,
            numbers: transform
                .sources()
                .iter()
                .filter_map(NumberFormatFields::from_feature)
                .collect(),
        }
    }

    pub fn is_default(&self) -> bool {
        *self == ParseOptionFields::default()
    }

    /// Sets the number formats of `features`, and returns the options of the whole table.
    pub fn into_parse_options(
        self,
        features: &mut [Feature],
    ) -> Result<ParseOptions, &'static str> {
        let transform = FeatureTransform::new(features.to_vec());
        let mut sources = transform.sources().to_vec();
        for fields in self.numbers {
            let is_described =
                |source: &&mut Feature| source.name() == fields.feature && source.one().is_none();
            let feature = sources.iter_mut().find(is_described);
            let feature = feature.ok_or("`reading.numbers` disagrees with `features`")?;
            *feature = feature.clone().with_number_format(fields.to_number_format()?);
        }
        features.clone_from_slice(transform.with_sources(sources).features());
        Ok(ParseOptions {
            headerless_column_count: self.columns,
            has_exact_names: self.exact_names,
            missing_tokens: self.missing,
            column_missing_tokens: self.missing_by_column,
            keeps_sentinels: self.keep_sentinels,
        })
    }
}

impl NumberFormatFields {
    fn from_feature(feature: &Feature) -> Option<NumberFormatFields> {
        let format = feature.number_format();
        (format != NumberFormat::default()).then(|| NumberFormatFields {
            feature: feature.name().into(),
            decimal: format.decimal_separator.map(|separator| separator.as_byte().into()),
            thousands: format.has_thousands_separator,
            sign: format.unit.map(Unit::symbol),
            fraction: format.unit == Some(Unit::Fraction),
            dash_is_zero: format.dash_is_zero,
        })
    }

    fn to_number_format(&self) -> Result<NumberFormat, &'static str> {
        let parse_separator = |decimal| match decimal {
            '.' => Ok(DecimalSeparator::Point),
            ',' => Ok(DecimalSeparator::Comma),
            _ => Err("`decimal` is neither a point nor a comma"),
        };
        Ok(NumberFormat {
            decimal_separator: self.decimal.map(parse_separator).transpose()?,
            has_thousands_separator: self.thousands,
            unit: if self.fraction { Some(Unit::Fraction) } else { self.sign.map(Unit::Symbol) },
            dash_is_zero: self.dash_is_zero,
        })
    }
}
