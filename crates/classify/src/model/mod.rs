//! Rules and models: prediction, scores, text, model files and export.

mod export;
#[cfg(feature = "serde")]
mod file;
mod hyperplane;
mod ranges;
mod region;
mod rule;
mod score;
mod text;
mod training;

pub use export::Language;
pub use hyperplane::Hyperplane;
pub(crate) use ranges::compute_range;
pub use region::Region;
pub use rule::Rule;
pub(crate) use score::round_std_devs;
pub use training::Training;

use crate::data::validate_names;
use crate::parsing::{ParseOptions, to_shortest_decimal};
use crate::{Colour, Counts, Error, Feature, Fit, Label, Rational, Sign, WeightType};

/// A [`Rule`] with the names of its features and classes, and the record of its training.
///
/// `Display` prints the rule with those names. With the `serde` feature, a model serialises to the
/// file format of the `redblue` command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    rule: Rule,
    features: Vec<Feature>,
    label: Label,
    training: Training,
    parse_options: ParseOptions,
    /// The norm of each plane's normal.
    norms: Vec<score::PlaneNorm>,
}

impl Model {
    /// Creates a model from `fit`. `rows` is the training table's [`Table::counts`]. Add
    /// [`with_std_devs`](Model::with_std_devs) for scores that do not depend on units, as those of
    /// [`Dataset::fit`](crate::Dataset::fit) do not.
    ///
    /// # Errors
    ///
    /// [`Error::Model`] unless there is one name for each feature and all differ, no value is both
    /// blue and red, and the outlier counts are at most `rows`.
    ///
    /// [`Table::counts`]: crate::Table::counts
    pub fn new(
        fit: &Fit<Rule>,
        rows: Counts,
        features: impl IntoIterator<Item = impl Into<Feature>>,
        label: Label,
    ) -> Result<Model, Error> {
        let mut features: Vec<Feature> = features.into_iter().map(Into::into).collect();
        features.iter_mut().for_each(|feature| feature.operand_ranges = None);
        Model::from_parts(fit.rule().clone(), features, label, Training::new(fit, rows))
    }

    /// Records the column that held the rows' weights.
    #[must_use]
    pub fn with_weight_column(mut self, column: impl Into<String>) -> Model {
        self.training.weight_column = Some(column.into());
        self
    }

    /// Records the type of the rows' weights.
    #[must_use]
    pub fn with_weight_type(mut self, weight_type: Option<WeightType>) -> Model {
        self.training.weight_type = weight_type;
        self
    }

    /// Sets each feature's unit in a [score](Model::score), usually to
    /// [`Table::compute_std_devs`](crate::Table::compute_std_devs) of the training table. If
    /// `std_devs` is empty, or an entry is not finite, scores are in the features' own units.
    ///
    /// # Errors
    ///
    /// [`Error::Model`] if an entry is negative, or there is not one for each feature.
    pub fn with_std_devs(mut self, std_devs: &[f64]) -> Result<Model, Error> {
        self.training.std_devs = round_std_devs(std_devs);
        self.norms = compute_norms(&self.rule, &self.training);
        self.validate()
    }

    /// Records the number of rows that were skipped for a missing value.
    #[must_use]
    pub fn with_skipped(mut self, row_count: usize) -> Model {
        self.training.skipped = row_count;
        self
    }

    pub(crate) fn with_parse_options(self, parse_options: ParseOptions) -> Model {
        Model { parse_options, ..self }
    }

    /// Renames the features, for a table with other column names or positions. Each keeps the unit,
    /// decimal separator and rounding that it was fitted with.
    ///
    /// # Errors
    ///
    /// [`Error::Model`] unless there is one name for each feature and all differ.
    pub fn with_features(
        mut self,
        features: impl IntoIterator<Item = impl Into<Feature>>,
    ) -> Result<Model, Error> {
        let mut old = self.features.iter();
        let inherit_format =
            |new: Feature| old.next().into_iter().fold(new, Feature::inherit_format);
        let features: Vec<_> = features.into_iter().map(Into::into).map(inherit_format).collect();
        if !ranges::have_same_sources(&self.features, &features) {
            self.training.ranges.clear();
        }
        let mut parse_options =
            ParseOptions { headerless_column_count: None, ..self.parse_options };
        let old_columns = self.features.iter().flat_map(Feature::columns);
        parse_options.rename_columns(old_columns.zip(features.iter().flat_map(Feature::columns)));
        Model { features, parse_options, ..self }.validate()
    }

    /// Replaces the label, for a table with other class names.
    ///
    /// # Errors
    ///
    /// [`Error::Model`] if a value is both blue and red.
    pub fn with_label(mut self, label: Label) -> Result<Model, Error> {
        self.parse_options.rename_columns([(self.label.column(), label.column())].into_iter());
        Model { label, ..self }.validate()
    }

    /// The region, without names.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// The definition of each of the rule's coordinates.
    pub fn features(&self) -> &[Feature] {
        &self.features
    }

    /// The mapping from classes to colours.
    pub fn label(&self) -> &Label {
        &self.label
    }

    /// How the rule was found, and what is proved about it.
    pub fn training(&self) -> &Training {
        &self.training
    }

    /// How the training table was parsed.
    pub fn parse_options(&self) -> &ParseOptions {
        &self.parse_options
    }

    /// Predicts the colour of a row; the boundary is blue. [`Label::name`] gives the class name.
    ///
    /// `values` holds feature values. [`Feature::value`] computes a derived one from raw columns.
    ///
    /// # Errors
    ///
    /// [`Error::Length`] unless there is one value for each feature.
    #[inline]
    pub fn predict(&self, values: &[Rational]) -> Result<Colour, Error> {
        self.rule.predict(values)
    }

    /// Like [`predict`](Model::predict), with each float converted to the decimal that it prints
    /// as.
    ///
    /// # Errors
    ///
    /// [`Error::Length`], and [`Error::Number`] for NaN or an infinity.
    pub fn predict_f64(&self, values: &[f64]) -> Result<Colour, Error> {
        let decimals = values.iter().map(|&value| to_shortest_decimal(value));
        self.predict(&decimals.collect::<Result<Vec<_>, _>>()?)
    }

    /// Returns how far a row is inside the region: positive if it is predicted blue, and otherwise
    /// negative.
    ///
    /// Its magnitude is the distance to the nearest plane, or outside a slice or a wedge to the
    /// farthest violated one, with each feature in its [standard deviations](Training::std_devs).
    /// Its sign is exact. Its magnitude is rounded and clamped to the range 10⁻³⁰⁰ to 10³⁰⁰, so a
    /// row on the boundary scores 10⁻³⁰⁰.
    ///
    /// # Errors
    ///
    /// [`Error::Length`] unless there is one value for each feature.
    pub fn score(&self, values: &[Rational]) -> Result<f64, Error> {
        let colour = self.predict(values)?;
        Ok(self.score_from_distances(self.compute_distances(values), colour))
    }

    fn from_parts(
        rule: Rule,
        features: Vec<Feature>,
        label: Label,
        training: Training,
    ) -> Result<Model, Error> {
        let norms = compute_norms(&rule, &training);
        Model { rule, features, label, training, parse_options: ParseOptions::default(), norms }
            .validate()
    }

    fn validate(self) -> Result<Model, Error> {
        let Model { rule, features, label, training: Training { rows, outliers, .. }, .. } = &self;
        validate_names(rule.dimension(), features, label)?;
        if !self.has_valid_ranges() {
            let reason = "`ranges` needs `[min, max]` or `null` for each column of `features`";
            return Err(Error::Model { reason: reason.into() });
        }
        let std_devs = self.training.std_devs();
        if ![0, rule.dimension()].contains(&std_devs.len())
            || std_devs.iter().any(|std_dev| std_dev.sign() == Sign::Negative)
        {
            let reason = "`std_devs` needs a number of zero or more for each feature";
            return Err(Error::Model { reason: reason.into() });
        }
        match outliers.red > rows.red || outliers.blue > rows.blue {
            true => Err(Error::Model { reason: "it has more outliers than points".into() }),
            false => Ok(self),
        }
    }
}

fn compute_norms(rule: &Rule, training: &Training) -> Vec<score::PlaneNorm> {
    rule.planes().iter().map(|plane| score::PlaneNorm::new(plane, training.std_devs())).collect()
}
