//! The mapping from classes to colours.

use std::sync::Arc;

use super::levels::{contains_value, sort_values, to_stored_values};
use crate::parsing::{ValueKey, is_missing_category};
use crate::{Colour, Error};

/// The column of classes, and the values in it that are blue and red.
///
/// ```
/// use redblue_classify::{Colour, Label};
///
/// let label = Label::new("species", "setosa");
/// assert_eq!(label.name(Colour::Red), "not setosa");
/// let label = Label::new("stage", "3").with(Colour::Blue, "4").with(Colour::Red, "1");
/// assert_eq!(label.name(Colour::Blue), "3 or 4");
/// assert_eq!(label.describe(Colour::Red), "stage = 1");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    column: String,
    /// Indexed by colour. There is at least one blue value.
    values: [Vec<String>; 2],
    /// Sorted by `sort_values`. Empty if there were none, or if they are not recorded.
    other_values: Arc<[String]>,
    is_exact: bool,
}

/// Class names that are meaningless without their column's name.
const BOOLEAN_TOKENS: [&str; 8] = ["true", "false", "t", "f", "yes", "no", "y", "n"];

impl Label {
    /// Rows with `blue` in `column` are blue. All others are red, until a red value is named.
    pub fn new(column: impl Into<String>, blue: impl Into<String>) -> Label {
        let values = [vec![], vec![blue.into()]];
        Label { column: column.into(), values, other_values: Arc::default(), is_exact: false }
    }

    /// Creates a label with several values per colour. If `red` is empty, all other values are red.
    ///
    /// # Errors
    ///
    /// [`Error::Model`] if there is no blue value.
    pub fn pooled(
        column: impl Into<String>,
        blue: &[impl AsRef<str>],
        red: &[impl AsRef<str>],
    ) -> Result<Label, Error> {
        let first = blue.first().ok_or(Error::Model { reason: "it has no blue label".into() })?;
        let label = Label::new(column, first.as_ref());
        let label = blue.iter().fold(label, |label, blue| label.with(Colour::Blue, blue.as_ref()));
        Ok(red.iter().fold(label, |label, red| label.with(Colour::Red, red.as_ref())))
    }

    /// Adds `value` to the values of `colour`.
    #[must_use]
    pub fn with(mut self, colour: Colour, value: impl Into<String>) -> Label {
        let values = &mut self.values[colour];
        let value = value.into();
        if !values.contains(&value) {
            values.push(value);
        }
        self
    }

    /// Sets whether variants such as `a` and `A` are different values. By default they are not.
    #[must_use]
    pub fn exact(self, is_exact: bool) -> Label {
        Label { is_exact, ..self }
    }

    /// Records the training table's labels as the [`other_values`](Label::other_values), except for
    /// those that are named as blue or red.
    #[must_use]
    pub fn with_other_values(self, values: impl IntoIterator<Item = impl Into<String>>) -> Label {
        let values = values.into_iter().map(Into::into);
        let values = sort_values(values.filter(|value| self.find_named_colour(value).is_none()));
        Label { other_values: to_stored_values(&values).unwrap_or_default(), ..self }
    }

    /// The training table's labels that are not named as blue or red, in sorted order. They were red
    /// if no red value is named, and otherwise their rows were skipped.
    pub fn other_values(&self) -> &[String] {
        &self.other_values
    }

    /// Returns whether `text` is a named value or one of the [`other_values`](Label::other_values).
    /// It is `None` for an unnamed `text` if the red labels of the training table are not recorded.
    pub fn is_known(&self, text: &str) -> Option<bool> {
        let is_known = self.find_named_colour(text).is_some()
            || contains_value(&self.other_values, text, self.is_exact);
        let has_red_labels = !self.values(Colour::Red).is_empty() || !self.other_values.is_empty();
        (is_known || has_red_labels).then_some(is_known)
    }

    /// The column of classes.
    pub fn column(&self) -> &str {
        &self.column
    }

    /// The values of `colour`. The red list is empty if every value that is not blue is red.
    pub fn values(&self, colour: Colour) -> &[String] {
        &self.values[colour]
    }

    /// Returns whether variants such as `a` and `A` are different values.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Returns the colour of a row whose label is `text`. It is `None` for a missing value, and for
    /// an unlisted value if red values are listed.
    ///
    /// Unless the label is [exact](Label::exact), texts are the same if they differ only in letter
    /// case, spacing or Unicode form, or are the same number.
    ///
    /// ```
    /// use redblue_classify::{Colour, Label};
    ///
    /// let label = Label::new("stage", "4");
    /// let colours = ["4.0", "2", "NA"].map(|text| label.colour_of(text));
    /// assert_eq!(colours, [Some(Colour::Blue), Some(Colour::Red), None]);
    /// ```
    pub fn colour_of(&self, text: &str) -> Option<Colour> {
        let blue = self.values(Colour::Blue).iter().map(String::as_str);
        let is_red_by_default =
            self.values(Colour::Red).is_empty() && !is_missing_category(text, blue);
        self.find_named_colour(text).or(is_red_by_default.then_some(Colour::Red))
    }

    fn find_named_colour(&self, text: &str) -> Option<Colour> {
        let key = ValueKey::new(text, self.is_exact);
        [Colour::Blue, Colour::Red].into_iter().find(|&colour| {
            self.values(colour).iter().any(|value| ValueKey::new(value, self.is_exact) == key)
        })
    }

    /// Returns the name of a prediction of `colour`: `a`, `a or b`, `not a` or `not (a or b)`.
    pub fn name(&self, colour: Colour) -> String {
        match (self.values(colour), self.values(Colour::Blue)) {
            ([], [blue]) => format!("not {blue}"),
            ([], pooled) => format!("not ({})", pooled.join(" or ")),
            (values, _) => values.join(" or "),
        }
    }

    /// Returns the [`name`](Label::name) for use in a sentence. A number or a Boolean such as `yes`
    /// is prefixed with its column: `outcome = 1`, `outcome ≠ 1`.
    pub fn describe(&self, colour: Colour) -> String {
        let (values, operator) = match self.values(colour) {
            [] => (self.values(Colour::Blue), '≠'),
            values => (values, '='),
        };
        let needs_column_name = |value: &String| {
            !value.contains(char::is_alphabetic) || BOOLEAN_TOKENS.contains(&&*value.to_lowercase())
        };
        match values.iter().any(needs_column_name) && !self.column.is_empty() {
            true => format!("{} {operator} {}", self.column, values.join(" or ")),
            false => self.name(colour),
        }
    }

    /// Returns whether either colour has several values.
    #[cfg(feature = "serde")]
    pub(crate) fn is_pooled(&self) -> bool {
        self.values.iter().any(|values| values.len() > 1)
    }

    pub(super) fn has_shared_value(&self) -> bool {
        self.values(Colour::Red).iter().any(|red| self.values(Colour::Blue).contains(red))
    }
}
