//! The selection of the columns that form a dataset.

/// The label column and, optionally, the features, the weight column and the labels of each colour.
///
/// A column is identified by its name or by its 1-based number.
///
/// ```
/// use redblue_read::Columns;
///
/// let columns = Columns::new("species").blue("Gentoo").features(["body_mass_g", "island=Biscoe"]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Columns {
    pub(crate) label: String,
    pub(crate) blue: Vec<String>,
    pub(crate) red: Vec<String>,
    pub(crate) features: Vec<String>,
    pub(crate) exclude: Vec<String>,
    pub(crate) required: Vec<String>,
    pub(crate) weight: Option<String>,
    pub(crate) group: Option<String>,
    pub(crate) is_for_folds: bool,
    pub(crate) no_group: bool,
    pub(crate) merge_spellings: bool,
    pub(crate) exact_labels: bool,
    pub(crate) one_vs_rest: bool,
    pub(crate) drop_missing: bool,
    pub(crate) purpose: Purpose,
}

/// The intended use of a dataset, which determines how many features it may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Purpose {
    /// One rule or one ROC curve. More than six features are an error.
    #[default]
    Fit,
    /// A comparison of shapes, on any number of features.
    Compare,
    /// Feature selection among any number of features. Constant features are dropped.
    Select,
}

impl Columns {
    /// Selects `label` as the label column and every other numeric column as a feature.
    pub fn new(label: impl Into<String>) -> Columns {
        Columns {
            label: label.into(),
            blue: Vec::new(),
            red: Vec::new(),
            features: Vec::new(),
            exclude: Vec::new(),
            required: Vec::new(),
            weight: None,
            group: None,
            is_for_folds: false,
            no_group: false,
            merge_spellings: false,
            exact_labels: false,
            one_vs_rest: false,
            drop_missing: false,
            purpose: Purpose::Fit,
        }
    }

    /// Adds a label that the region should contain. If the table has two labels, the default is
    /// the last in sorted order. A fit with a budget, costs or signs accepts that default only for a
    /// pair such as 0 and 1, or `no` and `yes`.
    pub fn blue(mut self, label: impl Into<String>) -> Columns {
        self.blue.push(label.into());
        self
    }

    /// Adds a label that the region should exclude. By default every other label is red.
    pub fn red(mut self, label: impl Into<String>) -> Columns {
        self.red.push(label.into());
        self
    }

    /// Adds features. Each string in `names` may be a comma-separated list. A text column with two
    /// values is encoded as 0 and 1, and `COLUMN=VALUE` is the indicator of one value.
    ///
    /// A string that is not a column name may be a [formula](redblue_classify::Formula): `ln(A)`,
    /// `log2(A+1)`, `log10(A)`, `A/B`, `A*B` or a threshold such as `A>=65`. A text column with
    /// more than two values is one-hot encoded, unless the [`purpose`](Columns::purpose) is
    /// [`Purpose::Fit`].
    pub fn features(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Columns {
        self.features.extend(names.into_iter().map(Into::into));
        self
    }

    /// Excludes the columns `names` from the default features.
    pub fn exclude(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Columns {
        self.exclude.extend(names.into_iter().map(Into::into));
        self
    }

    /// Keeps the features `names` even if they are constant, which [`Purpose::Select`] otherwise
    /// drops, so that a problem can [require](redblue_classify::Problem::require) them.
    pub fn require(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Columns {
        self.required.extend(names.into_iter().map(Into::into));
        self
    }

    /// Reads each row's weight from `column`. Rows of weight zero are dropped.
    pub fn weight(self, column: impl Into<String>) -> Columns {
        Columns { weight: Some(column.into()), ..self }
    }

    /// Reads each row's [group](redblue_classify::Dataset::with_groups) from `column`, which is
    /// then not a feature. Rows with a missing group are skipped.
    pub fn group(self, column: impl Into<String>) -> Columns {
        Columns { group: Some(column.into()), ..self }
    }

    /// Sets whether the dataset is for cross-validation. If so, a column that looks like repeated
    /// subjects is an error, unless each subject is within one [`group`](Columns::group).
    pub fn for_folds(self, is_for_folds: bool) -> Columns {
        Columns { is_for_folds, ..self }
    }

    /// Sets whether the rows are independent, even if a column looks like repeated subjects.
    pub fn no_group(self, no_group: bool) -> Columns {
        Columns { no_group, ..self }
    }

    /// Sets whether values such as `a` and `A`, or `1` and `1.0`, are distinct, in the label column
    /// and in text features.
    pub fn exact_labels(self, exact_labels: bool) -> Columns {
        Columns { exact_labels, ..self }
    }

    /// Sets whether `COLUMN=VALUE` matches every variant of `VALUE`, such as `Male` for `male`,
    /// even if the file also contains the exact spelling. Such a file needs this option or
    /// [`exact_labels`](Columns::exact_labels).
    pub fn merge_spellings(self, merge_spellings: bool) -> Columns {
        Columns { merge_spellings, ..self }
    }

    /// Sets whether every label that is not blue is red, even one that looks like a typo or a
    /// missing-value code. By default such a label is an error.
    pub fn one_vs_rest(self, one_vs_rest: bool) -> Columns {
        Columns { one_vs_rest, ..self }
    }

    /// Sets whether to skip any number of incomplete rows. By default it is an error if default or
    /// candidate features are missing in over 10% of the rows.
    pub fn drop_missing(self, drop_missing: bool) -> Columns {
        Columns { drop_missing, ..self }
    }

    /// Sets the intended use of the dataset. The default is [`Purpose::Fit`].
    pub fn purpose(self, purpose: Purpose) -> Columns {
        Columns { purpose, ..self }
    }
}
