//! A labelled range of values. A binary feature is shown with its category names, and a logarithm
//! in the units of its source column.

use redblue_classify::{Feature, Formula, Rational, Relation};

use crate::AxisLimits;
use crate::log_axis::LogAxis;
use crate::number_format::{MAX_SIGNIFICANT_DIGITS, format_number};
use crate::scale::{Scale, Ticks, is_on_axis};
use crate::strings::escape_controls;

/// The maximum length of a category name on a tick, in characters.
const MAX_CATEGORY_LABEL_LENGTH: usize = 24;

#[derive(Clone, Debug)]
pub struct Axis {
    pub name: String,
    /// The name to use within a sum, such as `(sex = male)`.
    pub name_in_sum: String,
    pub scale: Scale,
    units: AxisUnits,
}

#[derive(Clone, Debug)]
enum AxisUnits {
    Linear,
    /// The category names for the values 0 and 1.
    Categorical([String; 2]),
    Log(LogAxis),
}

impl Axis {
    pub fn numeric(name: String, scale: Scale) -> Axis {
        Axis { name_in_sum: name.clone(), name, scale, units: AxisUnits::Linear }
    }

    /// Returns the axis of `feature`, whose rows have `values`, with a scale that covers
    /// `drawn_values`.
    pub fn from_feature<'a>(
        feature: &Feature,
        values: impl Iterator<Item = &'a Rational> + Clone,
        drawn_values: impl Iterator<Item = &'a Rational> + Clone,
    ) -> Axis {
        let is_binary = || values.clone().all(|value| value.is_zero() || *value == Rational::ONE);
        if let Some(categories) = get_category_names(feature).filter(|_| is_binary()) {
            let name = escape_controls(feature.column());
            let categories = categories.map(|category| escape_controls(&category));
            let operator = if feature.one().is_some() { " = " } else { " " };
            let name_in_sum = format!("({name}{operator}{})", categories[1]);
            let scale = Scale::new(Rational::from_decimal(-5, -1), 2.into());
            return Axis { name, name_in_sum, scale, units: AxisUnits::Categorical(categories) };
        }
        let axis = Axis::numeric(escape_controls(feature.name()), Scale::from_values(drawn_values));
        let Some(log) = LogAxis::new(feature, &axis.scale) else { return axis };
        Axis { name: format!("{} (log scale)", log.column), units: AxisUnits::Log(log), ..axis }
    }

    pub fn is_categorical(&self) -> bool {
        matches!(self.units, AxisUnits::Categorical(_))
    }

    /// Returns this axis, renamed to `label` if that is given.
    pub fn with_label(&self, label: Option<&str>) -> Axis {
        Axis { name: label.unwrap_or(&self.name).into(), ..self.clone() }
    }

    /// The name of the quantity that [`Axis::format_value`] formats.
    pub fn quantity_name(&self) -> &str {
        match &self.units {
            AxisUnits::Log(log) => &log.column,
            AxisUnits::Linear | AxisUnits::Categorical(_) => &self.name,
        }
    }

    /// Formats a row's `value` at full precision.
    pub fn format_value(&self, value: &Rational) -> String {
        match &self.units {
            AxisUnits::Linear => format_number(value, MAX_SIGNIFICANT_DIGITS),
            AxisUnits::Categorical(categories) => categories[usize::from(!value.is_zero())].clone(),
            AxisUnits::Log(log) => {
                format_number(&log.to_column_value(value), MAX_SIGNIFICANT_DIGITS)
            }
        }
    }

    /// Formats a threshold to the precision that the scale needs. `None` on a categorical axis.
    pub fn format_threshold(&self, value: &Rational) -> Option<String> {
        match &self.units {
            AxisUnits::Linear => Some(self.scale.format_value(value)),
            AxisUnits::Categorical(_) => None,
            AxisUnits::Log(log) => Some(log.format_threshold(value, &self.scale)),
        }
    }

    /// Returns about `max_count` ticks, or one per category.
    pub fn compute_ticks(&self, max_count: usize) -> Ticks {
        let labels = match &self.units {
            AxisUnits::Linear => return self.scale.compute_ticks(&self.name, max_count),
            AxisUnits::Categorical(categories) => self.compute_category_ticks(categories),
            AxisUnits::Log(log) => log.compute_ticks(&self.scale, max_count),
        };
        Ticks { title: self.name.clone(), labels }
    }

    fn compute_category_ticks(&self, categories: &[String; 2]) -> Vec<(f64, String)> {
        let tick = |(value, name): (usize, &String)| {
            let label = match name.char_indices().nth(MAX_CATEGORY_LABEL_LENGTH) {
                Some((end, _)) => format!("{}…", &name[..end]),
                None => name.clone(),
            };
            (self.scale.position(&value.into()), label)
        };
        categories.iter().enumerate().map(tick).filter(|tick| is_on_axis(tick.0)).collect()
    }

    /// Returns the scale from `limits`, which are in the units of the ticks. A limit that has no
    /// logarithm is replaced by that end of the current scale. `None` if no range remains.
    pub fn convert_limits(&self, AxisLimits { low, high }: &AxisLimits) -> Option<Scale> {
        let AxisUnits::Log(log) = &self.units else { return Some(Scale::from_ends(low, high)) };
        let low = log.to_logarithm(low).unwrap_or_else(|| self.scale.low().clone());
        let high = log.to_logarithm(high)?;
        (low < high).then(|| Scale::from_ends(&low, &high))
    }
}

/// Returns the names of the values 0 and 1 of a threshold or indicator feature.
fn get_category_names(feature: &Feature) -> Option<[String; 2]> {
    if let Some(Formula::Threshold { relation, limit }) = feature.formula() {
        let relation_symbols = match relation {
            Relation::Below => ['≥', '<'],
            Relation::AtMost => ['>', '≤'],
            Relation::AtLeast => ['<', '≥'],
            Relation::Above => ['≤', '>'],
        };
        return Some(
            relation_symbols
                .map(|symbol| format!("{symbol} {}", format_number(limit, MAX_SIGNIFICANT_DIGITS))),
        );
    }
    let one = feature.one()?;
    Some([feature.zero().map_or_else(|| format!("not {one}"), String::from), one.into()])
}
