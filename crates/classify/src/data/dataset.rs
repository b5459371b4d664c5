//! A table with feature and class names, to which a model is fitted.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use super::rows::Rows;
use crate::error::validate_length;
use crate::parsing::is_conventional_pair;
use crate::parsing::{ParseOptions, ValueKey, VariantCounts, to_shortest_decimal};
use crate::preprocessing::{FeatureTransform, UndefinedValue};
use crate::{Colour, Error, Feature, Label, Model, Rational, Table, WeightType};
use crate::{Objective, Problem};

/// A [`Table`] with its feature definitions, its label, and the origin of each row.
///
/// Its [`fit`](Dataset::fit), [`select`](Dataset::select), [`compare`](Dataset::compare) and
/// [`roc`](Dataset::roc) give [`Model`]s. The crate `redblue-read` reads one from a file.
///
/// ```
/// use redblue_classify::{Colour, Dataset, Label, Problem, Shape};
///
/// let rows = [("well", [0.1, 3.0]), ("well", [0.2, 1.0]), ("ill", [0.7, 2.0])];
/// let data = Dataset::from_f64(["dose", "age"], Label::new("state", "ill"), rows)?;
/// let model = data.fit(&Problem::new(Shape::Halfspace))?.into_model();
/// assert_eq!(model.predict_f64(&[0.9, 2.0])?, Colour::Blue);
/// assert_eq!(model.label().name(Colour::Red), "well");
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dataset {
    table: Table,
    features: Vec<Feature>,
    label: Label,
    /// Whether a reader chose the blue class, because the user named neither class.
    has_default_blue: bool,
    weight_column: Option<String>,
    /// The group column, and for each row the rank of its group in sorted order.
    groups: Option<(String, Arc<[u32]>)>,
    skipped: usize,
    parse_options: ParseOptions,
    /// One for each row.
    origins: Vec<RowOrigin>,
    /// The colour and class name of each label variant.
    classes: Vec<(Colour, String)>,
    /// The standard deviation of each feature, computed on first use.
    std_devs: Vec<OnceLock<f64>>,
}

/// The position and label of a row in its source, for [`Dataset::from_parts`].
#[derive(Clone, Copy, Debug)]
pub struct RowOrigin {
    /// The row number in the source, from 1.
    pub row_number: u32,
    /// The index of the row's label among the distinct label variants.
    pub variant_index: u32,
}

impl Dataset {
    /// Names the features and classes of `table`. Its rows are numbered from 1.
    ///
    /// # Errors
    ///
    /// [`Error::Model`] unless there is one name for each feature and all differ, and no value is
    /// both blue and red.
    pub fn new(
        table: Table,
        features: impl IntoIterator<Item = impl Into<Feature>>,
        label: Label,
    ) -> Result<Dataset, Error> {
        let colours = [Colour::Red, Colour::Blue];
        let to_origin = |(colour, number)| RowOrigin {
            row_number: number,
            variant_index: u32::from(colour == colours[1]),
        };
        let origins = table.iter().map(|row| row.0).zip(1..).map(to_origin).collect();
        let classes = colours.map(|colour| (colour, label.name(colour))).into();
        let features = features.into_iter().map(Into::into).collect();
        Dataset::from_parts(table, features, label, origins, classes)
    }

    /// Creates a dataset from rows of a label and one float per feature. Each float is converted to
    /// the decimal that it prints as, so the models match those from a CSV file or a Python data
    /// frame.
    ///
    /// # Errors
    ///
    /// [`Error::Cell`] for NaN, an infinity, or a text that has no [colour](Label::colour_of).
    /// [`Error::Length`], and those of [`new`](Dataset::new).
    pub fn from_f64(
        features: impl IntoIterator<Item = impl Into<Feature>>,
        label: Label,
        rows: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[f64]>)>,
    ) -> Result<Dataset, Error> {
        let features: Vec<Feature> = features.into_iter().map(Into::into).collect();
        let mut table = Table::new(features.len());
        let mut origins = Vec::new();
        let mut label_counts = LabelCounts::default();
        let mut values = Vec::new();
        for ((text, floats), number) in rows.into_iter().zip(1..) {
            let text = text.as_ref();
            let floats = floats.as_ref();
            validate_length(features.len(), floats.len())?;
            let (variant_index, colour) = label_counts.add(text, &label).ok_or_else(|| {
                build_cell_error(
                    number,
                    label.column(),
                    format!("{text:?} is neither blue nor red"),
                )
            })?;
            values.clear();
            for (&float, feature) in floats.iter().zip(&features) {
                values.push(convert_float_cell(float, number, feature.column())?);
            }
            table.push(colour, &values)?;
            origins.push(RowOrigin { row_number: number, variant_index });
        }
        let classes = label_counts.resolve_classes(&label);
        let data = Dataset::from_parts(table, features, label, origins, classes)?;
        Ok(data.with_inferred_red_class())
    }

    /// Creates a dataset for a file reader. `origins` must have one entry per row, whose variant
    /// index selects the row's colour and class name in `classes`.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Dataset::new).
    pub fn from_parts(
        table: Table,
        features: Vec<Feature>,
        label: Label,
        origins: Vec<RowOrigin>,
        classes: Vec<(Colour, String)>,
    ) -> Result<Dataset, Error> {
        validate_names(table.width(), &features, &label)?;
        Ok(Dataset {
            std_devs: vec![OnceLock::new(); features.len()],
            table,
            features,
            label,
            has_default_blue: false,
            weight_column: None,
            groups: None,
            skipped: 0,
            parse_options: ParseOptions::default(),
            origins,
            classes,
        })
    }

    /// If exactly one class is red, adds it to the label, so that models predict its name and not
    /// `not blue`. Several red classes become its [other values](Label::other_values).
    #[must_use]
    pub fn with_inferred_red_class(self) -> Dataset {
        let red_classes = self.classes(Colour::Red);
        let label = match (self.label.values(Colour::Red), &red_classes[..]) {
            ([], [red]) => self.label.clone().with(Colour::Red, *red),
            _ => self.label.clone(),
        };
        let other_values = self.label.other_values().iter().map(String::as_str);
        Dataset { label: label.with_other_values(other_values.chain(red_classes)), ..self }
    }

    /// Sets whether a reader chose the blue class by default. If so, a problem with a budget, costs
    /// or signs gives [`Error::UnsureBlue`], unless the classes are a pair such as `no` and `yes`.
    #[must_use]
    pub fn with_default_blue(self, has_default_blue: bool) -> Dataset {
        Dataset { has_default_blue, ..self }
    }

    /// Fails if `problem` treats the colours differently, and the blue class is only a guess.
    pub(crate) fn validate_blue_class(&self, problem: &Problem) -> Result<(), Error> {
        let labels = [Colour::Red, Colour::Blue].map(|colour| self.label.name(colour));
        let is_symmetric = problem.objective == Objective::Total
            && problem.budget.is_none()
            && problem.colour_costs[0] == problem.colour_costs[1]
            && !problem.constraints().has_signs();
        if !self.has_default_blue || is_symmetric || is_conventional_pair(&labels[0], &labels[1]) {
            return Ok(());
        }
        Err(Error::UnsureBlue { labels })
    }

    /// Returns the same rows with new `features`: existing ones, or [formulas](crate::Formula) of
    /// them.
    ///
    /// ```
    /// use redblue_classify::{Base, Dataset, Feature, Label, Problem, Shape};
    ///
    /// let rows = [("well", [1.0, 8.0]), ("well", [8.0, 1.0]), ("ill", [4.0, 4.0])];
    /// let raw = Dataset::from_f64(["a", "b"], Label::new("state", "ill"), rows)?;
    /// let data = raw.derive(["a", "b"].map(|titre| Feature::logarithm(titre, Base::Two, 0)))?;
    /// let fit = data.fit(&Problem::new(Shape::Halfspace))?;
    /// assert_eq!(fit.model().features()[0].name(), "log2(a)");
    /// # Ok::<(), redblue_classify::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Cell`] for a row in which a feature is undefined. [`Error::Model`] if a feature is
    /// repeated, or uses a column that the dataset lacks.
    pub fn derive(
        &self,
        features: impl IntoIterator<Item = impl Into<Feature>>,
    ) -> Result<Dataset, Error> {
        let transform = FeatureTransform::new(features.into_iter().map(Into::into).collect());
        let (indices, sources) = self.resolve_sources(&transform)?;
        let mut transform = transform.with_sources(sources);
        let raw_table = self.table.with_features(&indices)?;
        let add_location = |UndefinedValue { row, column, reason }| {
            build_cell_error(self.origins[row].row_number, &column, reason)
        };
        let values =
            transform.fit_transform(raw_table.iter().map(|row| row.1)).map_err(add_location)?;
        let features = transform.features().to_vec();
        validate_names(features.len(), &features, &self.label)?;
        let table = raw_table.with_values(features.len(), values);
        let std_devs = vec![OnceLock::new(); features.len()];
        Ok(Dataset { table, features, std_devs, ..self.clone() })
    }

    /// Returns the index and the definition in this dataset of each source of `transform`.
    fn resolve_sources(
        &self,
        transform: &FeatureTransform,
    ) -> Result<(Vec<usize>, Vec<Feature>), Error> {
        let operands = transform.features().iter().filter(|feature| feature.formula().is_some());
        let operands = HashSet::<_>::from_iter(operands.flat_map(Feature::columns));
        let find_source = |source: &Feature| {
            let name = source.name();
            let entry =
                self.features.iter().enumerate().find(|(_, feature)| feature.name() == name);
            let reason = match entry {
                None => format!("the dataset has no feature {name:?}"),
                Some((_, feature)) if feature.formula().is_some() => {
                    format!("{name:?} is derived already; derive all features from the raw columns")
                }
                Some((_, feature)) if feature.one().is_some() && operands.contains(name) => {
                    format!("a formula takes columns of numbers, and {name:?} is one of text")
                }
                Some((index, feature)) => return Ok((index, feature.clone())),
            };
            Err(Error::Model { reason })
        };
        transform.sources().iter().map(find_source).collect()
    }

    /// Sets the row weights, which came from `column`. Each is converted to the decimal that it
    /// prints as. A row of weight zero is removed.
    ///
    /// # Errors
    ///
    /// [`Error::Length`] unless there is one for each row, [`Error::Cell`] and
    /// [`Error::NegativeWeight`].
    pub fn with_weights(self, column: &str, weights: &[f64]) -> Result<Dataset, Error> {
        validate_length(self.table.len(), weights.len())?;
        let mut table = Table::new(self.table.width());
        let mut origins = Vec::new();
        for ((row, &origin), &weight) in self.table.iter().zip(&self.origins).zip(weights) {
            table.push_weighted(
                row.0,
                row.1,
                convert_float_cell(weight, origin.row_number, column)?,
            )?;
            origins.extend((weight != 0.0).then_some(origin));
        }
        let std_devs = vec![OnceLock::new(); self.features.len()];
        let drop_zero_weight_rows = |group_ids: Arc<[u32]>| {
            group_ids
                .iter()
                .zip(weights)
                .filter(|&(_, &weight)| weight != 0.0)
                .map(|(&id, _)| id)
                .collect()
        };
        let groups =
            self.groups.map(|(column, group_ids)| (column, drop_zero_weight_rows(group_ids)));
        let weight_type = self.table.weight_type;
        let data = Dataset { table, origins, std_devs, groups, ..self }.with_weight_column(column);
        weight_type.into_iter().try_fold(data, Dataset::with_weight_type)
    }

    /// States what the weights mean, as [`Table::with_weight_type`] does. Its models store the type.
    ///
    /// # Errors
    ///
    /// [`Error::WeightType`] if a frequency weight is not an integer.
    pub fn with_weight_type(mut self, weight_type: WeightType) -> Result<Dataset, Error> {
        let describe_row = |index: usize| format!("row {}", self.origins[index].row_number);
        weight_type.validate_weights(&self.table, describe_row)?;
        self.table.weight_type = Some(weight_type);
        Ok(self)
    }

    /// Sets each row's group, such as a patient with several visits, which came from `column`. All
    /// rows of a group are then in the same fold, so held-out metrics estimate performance on new
    /// groups.
    ///
    /// # Errors
    ///
    /// [`Error::Length`] unless there is one for each row.
    pub fn with_groups(self, column: &str, groups: &[impl Ord]) -> Result<Dataset, Error> {
        validate_length(self.table.len(), groups.len())?;
        let distinct = Vec::from_iter(BTreeSet::from_iter(groups));
        let group_ids =
            groups.iter().map(|group| distinct.partition_point(|other| *other < group) as u32);
        Ok(Dataset { groups: Some((column.into(), group_ids.collect())), ..self })
    }

    /// The column that held the groups.
    pub fn group_column(&self) -> Option<&str> {
        self.groups.as_ref().map(|(column, _)| column.as_str())
    }

    pub(crate) fn groups(&self) -> Option<Arc<[u32]>> {
        self.groups.as_ref().map(|(_, group_ids)| Arc::clone(group_ids))
    }

    /// Records the column that held the table's weights.
    #[must_use]
    pub fn with_weight_column(self, column: impl Into<String>) -> Dataset {
        Dataset { weight_column: Some(column.into()), ..self }
    }

    /// Records the number of rows that were skipped for a missing value.
    #[must_use]
    pub fn with_skipped(self, row_count: usize) -> Dataset {
        Dataset { skipped: row_count, ..self }
    }

    /// Records how the table was parsed, which its models store.
    #[must_use]
    pub fn with_parse_options(self, parse_options: ParseOptions) -> Dataset {
        Dataset { parse_options, ..self }
    }

    pub(crate) fn parse_options(&self) -> &ParseOptions {
        &self.parse_options
    }

    /// The rows, without names.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The definition of each of the table's columns.
    pub fn features(&self) -> &[Feature] {
        &self.features
    }

    /// The mapping from classes to colours.
    pub fn label(&self) -> &Label {
        &self.label
    }

    /// Returns the sorted names of the classes of `colour` that occur in the rows.
    pub fn classes(&self, colour: Colour) -> Vec<&str> {
        let mut is_used = vec![false; self.classes.len()];
        self.origins.iter().for_each(|origin| is_used[origin.variant_index as usize] = true);
        let keyed_names = std::iter::zip(&self.classes, is_used)
            .filter(|(class, is_used)| class.0 == colour && *is_used)
            .map(|((_, name), _)| (ValueKey::new(name, self.label.is_exact()), &**name));
        BTreeSet::from_iter(keyed_names).into_iter().map(|(_, name)| name).collect()
    }

    /// The column that held the weights.
    pub fn weight_column(&self) -> Option<&str> {
        self.weight_column.as_deref()
    }

    /// The number of rows that were skipped for a missing value.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// Yields each row's number in its source, and its class name.
    pub fn origins(&self) -> impl ExactSizeIterator<Item = (usize, &str)> + Clone {
        let class = |origin: &RowOrigin| self.classes[origin.variant_index as usize].1.as_str();
        self.origins.iter().map(move |origin| (origin.row_number as usize, class(origin)))
    }

    /// Returns `model`'s rule as text. Each sum starts with the most influential term on these
    /// rows.
    pub fn describe(&self, model: &Model) -> String {
        model.describe(&self.compute_std_devs(model))
    }

    /// Returns the standard deviations of `model`'s features, or an empty list if the dataset lacks
    /// any.
    pub fn compute_std_devs(&self, model: &Model) -> Vec<f64> {
        let get_std_dev = |feature: &Feature| {
            let index = self.features.iter().position(|other| other.name() == feature.name())?;
            Some(*self.std_devs[index].get_or_init(|| self.table.compute_std_dev(index)))
        };
        model.features().iter().map(get_std_dev).collect::<Option<_>>().unwrap_or_default()
    }

    /// Returns the total weight of the rows of `colour`, which is their count if there are no
    /// weights.
    pub fn weight(&self, colour: Colour) -> Rational {
        self.table.sum_weights(colour)
    }
}

/// The distinct texts of a label column, in order of first occurrence.
#[derive(Default)]
struct LabelCounts {
    index_by_text: HashMap<String, usize>,
    variants: Vec<LabelVariant>,
}

struct LabelVariant {
    text: String,
    colour: Colour,
    row_count: usize,
}

impl LabelCounts {
    /// Counts one row, and returns the variant index and colour of `text`, or `None` if it has no
    /// colour.
    fn add(&mut self, text: &str, label: &Label) -> Option<(u32, Colour)> {
        if !self.index_by_text.contains_key(text) {
            let colour = label.colour_of(text)?;
            self.index_by_text.insert(text.into(), self.variants.len());
            self.variants.push(LabelVariant { text: text.into(), colour, row_count: 0 });
        }
        let index = self.index_by_text[text];
        self.variants[index].row_count += 1;
        Some((index as u32, self.variants[index].colour))
    }

    /// Returns the colour and class name of each variant.
    fn resolve_classes(&self, label: &Label) -> Vec<(Colour, String)> {
        let text_counts = self.variants.iter().map(|variant| (&*variant.text, variant.row_count));
        let groups = VariantCounts::group_by_value(text_counts, label.is_exact());
        let resolve = |LabelVariant { text, colour, .. }: &LabelVariant| {
            let is_user_supplied =
                |text: &str| label.values(*colour).iter().any(|value| value == text);
            (*colour, groups[&ValueKey::new(text, label.is_exact())].choose_name(is_user_supplied))
        };
        self.variants.iter().map(resolve).collect()
    }
}

fn convert_float_cell(float: f64, row: u32, column: &str) -> Result<Rational, Error> {
    to_shortest_decimal(float).map_err(|error| build_cell_error(row, column, error.to_string()))
}

fn build_cell_error(row: u32, column: &str, reason: String) -> Error {
    Error::Cell { row: row as usize, column: column.into(), reason }
}

/// Checks that `features` and `label` are valid for a model with `width` features.
pub(crate) fn validate_names(
    width: usize,
    features: &[Feature],
    label: &Label,
) -> Result<(), Error> {
    let names: HashSet<&str> = features.iter().map(Feature::name).collect();
    let reason = if features.len() != width {
        format!("it has {} names for {width} features", features.len())
    } else if names.len() < features.len() {
        "it names one feature twice".into()
    } else if features
        .iter()
        .any(|feature| feature.one().is_some() && feature.one() == feature.zero())
    {
        "one text counts as both 0 and 1".into()
    } else if label.has_shared_value() {
        "its blue and red labels are the same".into()
    } else {
        return Ok(());
    };
    Err(Error::Model { reason })
}
