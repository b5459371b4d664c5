//! The model file: JSON in the lowest format that can express the model.

mod derived;
mod error;
mod fields;
mod number;
mod parse_options;
mod training;
mod version;

use std::fmt::Write;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::Value;

use crate::{Counts, Error, Label, Model};
use error::build_damaged_error;
use fields::{LabelFields, ModelFields};
use training::CountFields;
use version::validate_format_is_supported;

impl Model {
    /// Returns the contents of the model file: indented JSON with a final line feed.
    pub fn to_json(&self) -> String {
        let text = serde_json::to_string_pretty(self).expect("the fields are plain JSON");
        let mut escaped = String::with_capacity(text.len() + 1);
        for c in text.chars().chain(['\n']) {
            // JSON allows these control characters unescaped, but a terminal would interpret them.
            if matches!(c, '\u{7f}'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
            {
                let _ = write!(escaped, "\\u{:04x}", u32::from(c));
            } else {
                escaped.push(c);
            }
        }
        escaped
    }

    /// Parses a model file from this version or any earlier one.
    ///
    /// # Errors
    ///
    /// [`Error::ModelFile`] if `text` is not a model, is damaged, or has a newer format.
    pub fn from_json(text: &str) -> Result<Model, Error> {
        let text = text.trim_prefix('\u{feff}');
        if !text.trim_start().starts_with('{') {
            let reason =
                "this is not a model file; give the file that `redblue fit --output` saved";
            return Err(Error::ModelFile { reason: reason.into() });
        }
        // Check the format first, because a newer one may change any other field.
        let fields: Value = serde_json::from_str(text).map_err(|error| match error.is_eof() {
            true => build_damaged_error("the file is cut short"),
            false => build_damaged_error(error),
        })?;
        validate_format_is_supported(
            fields.get("format").ok_or_else(|| build_damaged_error("missing field `format`"))?,
        )?;
        let fields: ModelFields = serde_json::from_str(text).map_err(build_damaged_error)?;
        fields.into_model().map_err(build_damaged_error)
    }
}

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        ModelFields::from(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Model, D::Error> {
        let fields = ModelFields::deserialize(deserializer)?;
        validate_format_is_supported(&fields.format.into()).map_err(de::Error::custom)?;
        fields.into_model().map_err(de::Error::custom)
    }
}

/// As in a model file.
impl Serialize for Label {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        LabelFields::from(self).serialize(serializer)
    }
}

/// As in a model file.
impl Serialize for Counts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        CountFields { red: self.red, blue: self.blue }.serialize(serializer)
    }
}
