//! The definition of one input of a rule.

use std::mem::discriminant;
use std::sync::Arc;

use super::levels::{contains_value, sort_values};
use crate::error::validate_length;
use crate::parsing::{NumberFormat, ValueKey, is_missing_category, is_missing_number};
use crate::preprocessing::{Base, Formula, Relation};
use crate::{Error, Rational};

/// A numeric column, a 0/1 indicator of a text column, or a [`Formula`] of numeric columns.
///
/// ```
/// use redblue_classify::{Base, Feature};
///
/// assert_eq!(Feature::from("age").name(), "age");
/// let sex = Feature::indicator("sex", "male").with_zero("female");
/// assert_eq!((sex.name(), sex.column()), ("sex=male", "sex"));
///
/// let titre = Feature::logarithm("titre", Base::Two, 0);
/// assert_eq!((titre.name(), titre.value(&[64.into()])?), ("log2(titre)", 6.into()));
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Feature {
    name: String,
    column: String,
    one: Option<String>,
    zero: Option<String>,
    /// Sorted by `sort_values`. The indicators of one column share the allocation.
    levels: Option<Arc<[String]>>,
    is_exact: bool,
    number_format: NumberFormat,
    /// The formula, and a numeric feature for each of its columns.
    derived: Option<(Formula, Vec<Feature>)>,
    /// The training range of a formula's first and last operand. A model moves them to its
    /// `Training`.
    pub(crate) operand_ranges: Option<Box<[[Rational; 2]; 2]>>,
}

impl Feature {
    /// The feature that is 1 where `column` has the text `one`, and 0 where it has any other.
    pub fn indicator(column: impl Into<String>, one: impl Into<String>) -> Feature {
        let (column, one) = (column.into(), one.into());
        Feature { name: format!("{column}={one}"), one: Some(one), ..Feature::from(column) }
    }

    /// The [logarithm](Formula::Logarithm) of `column` plus `added`.
    pub fn logarithm(column: impl Into<String>, base: Base, added: impl Into<Rational>) -> Feature {
        let formula = Formula::Logarithm { base, added: added.into() };
        Feature::from_formula(formula, vec![column.into().into()])
    }

    /// The [quotient](Formula::Quotient) of two columns.
    pub fn quotient(dividend: impl Into<String>, divisor: impl Into<String>) -> Feature {
        let sources = vec![dividend.into().into(), divisor.into().into()];
        Feature::from_formula(Formula::Quotient { is_rounded: false }, sources)
    }

    /// The product of two columns.
    pub fn product(first: impl Into<String>, second: impl Into<String>) -> Feature {
        Feature::from_formula(Formula::Product, vec![first.into().into(), second.into().into()])
    }

    /// The feature that is 1 where `column relation limit` is true, and otherwise 0.
    pub fn threshold(
        column: impl Into<String>,
        relation: Relation,
        limit: impl Into<Rational>,
    ) -> Feature {
        let formula = Formula::Threshold { relation, limit: limit.into() };
        Feature::from_formula(formula, vec![column.into().into()])
    }

    fn from_formula(formula: Formula, sources: Vec<Feature>) -> Feature {
        let name = formula.format_name(&sources[0].column, &sources[sources.len() - 1].column);
        let first = Feature::from(sources[0].column());
        Feature { name, derived: Some((formula, sources)), ..first }
    }

    /// Sets whether a quotient is rounded. It has no effect on other features.
    pub(crate) fn with_rounding(mut self, should_round: bool) -> Feature {
        if let Some((Formula::Quotient { is_rounded }, _)) = &mut self.derived {
            *is_rounded = should_round;
        }
        self
    }

    /// Makes `zero` the only text that an indicator maps to 0, so that a third text is an error. It
    /// has no effect on a numeric feature.
    #[must_use]
    pub fn with_zero(self, zero: impl Into<String>) -> Feature {
        let zero = self.one.is_some().then(|| zero.into());
        Feature { zero: zero.clone(), ..self.with_levels(zero) }
    }

    /// Sets the [levels](Feature::levels) of an indicator's column, so that any other text is an
    /// error. [`one`](Feature::one) is always a level. It has no effect on a numeric feature.
    ///
    /// ```
    /// use redblue_classify::Feature;
    ///
    /// let biscoe = Feature::indicator("island", "Biscoe").with_levels(["Torgersen", "Dream"]);
    /// assert_eq!(biscoe.levels().unwrap(), ["Biscoe", "Dream", "Torgersen"]);
    /// assert!(biscoe.is_one("Bisco").is_err());
    /// ```
    #[must_use]
    pub fn with_levels(self, levels: impl IntoIterator<Item = impl Into<String>>) -> Feature {
        let Some(one) = self.one.clone() else { return self };
        let levels = sort_values(levels.into_iter().map(Into::into).chain([one]));
        Feature { zero: None, ..self.with_sorted_levels(Some(levels.into())) }
    }

    pub(super) fn with_sorted_levels(self, levels: Option<Arc<[String]>>) -> Feature {
        Feature { levels, ..self }
    }

    /// Sets whether an indicator distinguishes variants such as `aa` and `AA`. By default it does
    /// not. It has no effect on a numeric feature.
    #[must_use]
    pub fn exact(self, is_exact: bool) -> Feature {
        Feature { is_exact: is_exact && self.one.is_some(), ..self }
    }

    /// Sets the format of a numeric column. It has no effect on an indicator, or on a derived
    /// feature, whose [sources](Feature::sources) have their own formats.
    #[must_use]
    pub fn with_number_format(self, number_format: NumberFormat) -> Feature {
        match (&self.one, &self.derived) {
            (None, None) => Feature { number_format, ..self },
            _ => self,
        }
    }

    /// Copies the levels, number formats and rounding from `old`, the feature that this one replaces.
    pub(crate) fn inherit_format(mut self, old: &Feature) -> Feature {
        if self.levels.is_none() && self.one == old.one {
            self.levels.clone_from(&old.levels);
        }
        // A column of precomputed formula values does not have the format of the formula's
        // operands.
        if self.formula().map(discriminant) != old.formula().map(discriminant) {
            return self;
        }
        let sources = self.sources().into_iter().zip(old.source_slice());
        let is_rounded = old.formula() == Some(&Formula::Quotient { is_rounded: true });
        self.with_sources(sources.map(|(new, old)| new.with_number_format(old.number_format)))
            .with_rounding(is_rounded)
    }

    /// Replaces the column, or the first of a formula's two columns.
    #[must_use]
    pub fn with_column(self, column: impl Into<String>) -> Feature {
        let column = column.into();
        if let Some((formula, mut sources)) = self.derived {
            sources[0] = sources[0].clone().with_column(column);
            return Feature::from_formula(formula, sources);
        }
        let name = self.one.as_ref().map_or(column.clone(), |one| format!("{column}={one}"));
        Feature { name, column, ..self }
    }

    /// Replaces the [sources](Feature::sources). Without a formula, the result is the first of
    /// `new`.
    #[must_use]
    pub fn with_sources(self, new: impl IntoIterator<Item = Feature>) -> Feature {
        let mut sources = self.sources();
        sources.iter_mut().zip(new).for_each(|(source, new)| *source = new);
        match self.derived {
            Some((formula, _)) => Feature::from_formula(formula, sources),
            None => sources.swap_remove(0),
        }
    }

    /// The column's name, `column=text` for an indicator, or a formula such as `ln(crp+1)`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The column that it is read from, or the first of two.
    pub fn column(&self) -> &str {
        &self.column
    }

    /// The columns that it is read from: two for a quotient or a product, and otherwise one.
    pub fn columns(&self) -> Vec<&str> {
        self.source_slice().iter().map(Feature::column).collect()
    }

    /// The formula that computes it from its [columns](Feature::columns), if it is derived.
    #[inline]
    pub fn formula(&self) -> Option<&Formula> {
        self.derived.as_ref().map(|(formula, _)| formula)
    }

    /// Computes the feature from `raw_values`, the values of its [columns](Feature::columns).
    ///
    /// # Errors
    ///
    /// [`Error::Length`] unless there is one for each column, and [`Error::Undefined`].
    pub fn value(&self, raw_values: &[Rational]) -> Result<Rational, Error> {
        validate_length(self.source_slice().len(), raw_values.len())?;
        let (first, last) = (&raw_values[0], &raw_values[raw_values.len() - 1]);
        self.evaluate(first, last)
            .ok_or_else(|| Error::Undefined { reason: self.explain_undefined(last) })
    }

    /// Computes the feature from the values of its [`operands`](Feature::operands), if it is
    /// defined.
    #[inline]
    pub(crate) fn evaluate(&self, first: &Rational, last: &Rational) -> Option<Rational> {
        self.formula().map_or_else(|| Some(first.clone()), |formula| formula.evaluate(first, last))
    }

    /// Explains why the feature is undefined where its last column has `value`.
    pub(crate) fn explain_undefined(&self, value: &Rational) -> String {
        let cause = match self.formula() {
            Some(Formula::Logarithm { .. }) => "a logarithm needs a number above zero",
            _ => "it divides by zero",
        };
        format!("{:?} has no value at {value}, since {cause}", self.name)
    }

    /// Returns one feature for each of its columns. A feature without a formula is its own source.
    pub fn sources(&self) -> Vec<Feature> {
        self.source_slice().into()
    }

    /// The first and last source, which are the same unless the formula is binary.
    pub(crate) fn operands(&self) -> [&Feature; 2] {
        let sources = self.source_slice();
        [&sources[0], &sources[sources.len() - 1]]
    }

    fn source_slice(&self) -> &[Feature] {
        self.derived.as_ref().map_or(std::slice::from_ref(self), |(_, sources)| sources)
    }

    /// The text that counts as 1, if this is an indicator.
    pub fn one(&self) -> Option<&str> {
        self.one.as_deref()
    }

    /// The text that counts as 0, if this is an indicator of a column with just two values.
    pub fn zero(&self) -> Option<&str> {
        self.zero.as_deref()
    }

    /// Every level that an indicator's column had in training, with one spelling for each. Numbers
    /// come first, by value, and then texts, ignoring letter case.
    ///
    /// It is `None` for a numeric feature and for a model saved without levels. A column of over
    /// 100 numbers or 10,000 texts is not categorical, and gives `None` too.
    pub fn levels(&self) -> Option<&[String]> {
        self.levels.as_deref()
    }

    /// Returns whether variants such as `aa` and `AA` are different values.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The format of a numeric column.
    pub fn number_format(&self) -> NumberFormat {
        self.number_format
    }

    /// Returns whether `text` is a variant of [`one`](Feature::one) or [`zero`](Feature::zero).
    pub fn has_category(&self, text: &str) -> bool {
        let key = ValueKey::new(text, self.is_exact);
        self.one
            .iter()
            .chain(&self.zero)
            .any(|category| ValueKey::new(category, self.is_exact) == key)
    }

    /// Returns whether an indicator is 1 where its column has `text`, or `None` if `text` is
    /// missing.
    ///
    /// Texts are compared as [labels](crate::Label::colour_of) are.
    ///
    /// ```
    /// use redblue_classify::Feature;
    ///
    /// let sex = Feature::indicator("sex", "male").with_zero("female");
    /// assert_eq!((sex.is_one("Male")?, sex.is_one("#REF!")?), (Some(true), None));
    /// assert!(sex.is_one("m").is_err());
    /// # Ok::<(), redblue_classify::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Level`] if `text` is none of the [`levels`](Feature::levels), or if the feature is
    /// numeric.
    pub fn is_one(&self, text: &str) -> Result<Option<bool>, Error> {
        let to_key = |text| ValueKey::new(text, self.is_exact);
        let levels = self.levels().unwrap_or_default();
        match self.one() {
            // Levels take precedence over missing-value tokens: `NA` may be North America.
            Some(one) if to_key(one) == to_key(text) => Ok(Some(true)),
            _ if contains_value(levels, text, self.is_exact) => Ok(Some(false)),
            _ if is_missing_category(text, levels.iter().map(String::as_str)) => Ok(None),
            // If the categories are numbers, a dash is missing rather than another category.
            _ if self.zero.is_none() && is_missing_number(text) && self.has_numeric_category() => {
                Ok(None)
            }
            Some(_) if self.levels.is_none() => Ok(Some(false)),
            _ => Err(Error::Level { feature: self.name.clone(), text: text.into() }),
        }
    }

    fn has_numeric_category(&self) -> bool {
        matches!(self.one().map(|one| ValueKey::new(one, false)), Some(ValueKey::Number(_)))
    }
}

impl From<String> for Feature {
    fn from(column: String) -> Feature {
        Feature {
            name: column.clone(),
            column,
            one: None,
            zero: None,
            levels: None,
            is_exact: false,
            number_format: NumberFormat::default(),
            derived: None,
            operand_ranges: None,
        }
    }
}

impl From<&str> for Feature {
    fn from(column: &str) -> Feature {
        column.to_owned().into()
    }
}
