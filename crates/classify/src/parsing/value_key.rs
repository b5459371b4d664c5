//! Groups the variants of one value, such as `Yes` and `yes`, or `4` and `4.0`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::number_parser::{DecimalSeparator, NumberLiteral, SeparatorEvidence};
use super::text::{case_fold, normalize_text, strip_quotes};
use crate::Rational;

/// A key that is equal for all variants of one value. Numbers sort by value, and before text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ValueKey {
    /// A number in any notation.
    Number(Rational),
    /// Any other text, case-folded unless the key is exact.
    Text(String),
}

impl ValueKey {
    /// Returns the key of `text`. If `is_exact`, it is only trimmed and converted to NFC.
    pub fn new(text: &str, is_exact: bool) -> ValueKey {
        if is_exact {
            return ValueKey::Text(normalize_text(text));
        }
        let text = strip_quotes(text);
        let number = NumberLiteral::parse(text).filter(|number| {
            number.unit.is_none() && !number.in_parentheses && !number.has_trailing_minus
        });
        let value =
            number.filter(|_| !text.contains('/')).and_then(|number| match number.evidence {
                // `1,000` may be one or a thousand, so it is merged with neither.
                SeparatorEvidence::Ambiguous(DecimalSeparator::Comma) => None,
                SeparatorEvidence::Only(separator) => number.to_rational(separator).ok(),
                _ => number.to_rational(DecimalSeparator::Point).ok(),
            });
        value.map_or_else(|| ValueKey::Text(case_fold(text)), ValueKey::Number)
    }
}

/// The variants of one value, each with its row count.
#[derive(Clone, Debug, Default)]
pub struct VariantCounts(BTreeMap<String, usize>);

impl VariantCounts {
    /// Counts `row_count` more rows with the variant `text`.
    pub fn add(&mut self, text: &str, row_count: usize) {
        *self.0.entry(normalize_text(text)).or_default() += row_count;
    }

    /// Returns the total over all variants.
    pub fn row_count(&self) -> usize {
        self.0.values().sum()
    }

    /// Returns the variant that a model stores: a user-supplied one, or else the most frequent.
    pub fn choose_name(&self, is_user_supplied: impl Fn(&str) -> bool) -> String {
        let priority =
            |&(text, &count): &(&String, _)| (is_user_supplied(text), count, Reverse(text.len()));
        self.0.iter().max_by_key(priority).map(|(text, _)| text.clone()).unwrap_or_default()
    }

    /// Groups pairs of a text and its row count by [`ValueKey`].
    pub(crate) fn group_by_value<'a>(
        text_counts: impl IntoIterator<Item = (&'a str, usize)>,
        is_exact: bool,
    ) -> BTreeMap<ValueKey, VariantCounts> {
        let mut groups = BTreeMap::<_, VariantCounts>::new();
        for (text, row_count) in text_counts {
            groups.entry(ValueKey::new(text, is_exact)).or_default().add(text, row_count);
        }
        groups
    }
}
