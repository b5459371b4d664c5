//! The attribute declarations and row weights of an ARFF file.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use redblue_classify::Rational;
use redblue_classify::parsing::{ValueKey, case_fold, is_one_of};

use super::tokens::{parse_list, parse_token};

pub struct Attribute {
    pub name: String,
    /// The value of the attribute in a sparse row that omits it.
    pub default: String,
    /// The declared values of a nominal attribute.
    values: Option<HashSet<String>>,
    /// Whether it is a date, a string, or nominal with more than two values. Any numeric coding of
    /// two values gives the same rules, so `{0,1}` stays numeric.
    is_text: bool,
}

impl Attribute {
    pub fn new(declaration: &str) -> Result<Attribute, &'static str> {
        let (name, type_text) = parse_token(declaration, &[' ', '\t', '{'])?;
        let values = type_text.trim_start().strip_prefix('{').map(parse_list).transpose()?;
        // A value set that continues on later lines is incomplete, so it is not enforced.
        let has_closing_brace = type_text.contains('}');
        let default = values.iter().flatten().next().map_or("0", String::as_str).into();
        let type_name = type_text.split_whitespace().next().unwrap_or_default();
        let is_text = is_one_of(type_name, &["date", "string"])
            || values.as_ref().is_some_and(|values| values.len() > 2 || !has_closing_brace);
        Ok(Attribute {
            is_text,
            name: name.into(),
            default,
            values: values.filter(|_| has_closing_brace).map(HashSet::from_iter),
        })
    }

    pub fn has_percent_sign(&self) -> bool {
        self.values.iter().flatten().any(|value| value.contains('%'))
    }

    /// Compares numbers by value, since KEEL files may declare `1` and write `1.0`.
    pub fn allows_value(&self, value: &str) -> bool {
        let Some(values) = self.values.as_ref().filter(|values| !values.contains(value)) else {
            return true;
        };
        let key = ValueKey::new(value, false);
        matches!(key, ValueKey::Number(_))
            && values.iter().any(|declared_value| ValueKey::new(declared_value, false) == key)
    }
}

/// Written by the converter and read by the table. Clones share their state.
#[derive(Clone, Default)]
pub struct ArffDeclarations(Option<Arc<SharedState>>);

#[derive(Default)]
struct SharedState {
    header: OnceLock<ArffHeader>,
    /// The row number and weight of each weighted row that has not been read yet.
    weights: Mutex<VecDeque<(usize, Rational)>>,
}

struct ArffHeader {
    attributes: Vec<Attribute>,
    /// The case-folded names in KEEL's `@inputs`.
    inputs: Option<HashSet<String>>,
}

impl ArffDeclarations {
    /// Creates the shared state for an ARFF file. The default value, for other formats, stays empty.
    pub fn for_arff() -> ArffDeclarations {
        ArffDeclarations(Some(Arc::default()))
    }

    pub(super) fn set_header(&self, attributes: Vec<Attribute>, inputs: Option<Vec<String>>) {
        let inputs = inputs.map(|names| names.iter().map(|name| case_fold(name)).collect());
        if let Some(shared) = &self.0 {
            shared.header.get_or_init(|| ArffHeader { attributes, inputs });
        }
    }

    pub(super) fn push_weight(&self, row: usize, weight: Rational) {
        self.lock_weights().iter_mut().for_each(|weights| weights.push_back((row, weight.clone())));
    }

    pub(super) fn attributes(&self) -> &[Attribute] {
        self.header().map_or(&[], |header| &header.attributes)
    }

    /// Returns false if the file has an `@inputs` list that omits `column`.
    pub fn is_input(&self, column: usize) -> bool {
        let inputs = self.header().and_then(|header| header.inputs.as_ref());
        let attribute = self.attributes().get(column);
        inputs
            .zip(attribute)
            .is_none_or(|(inputs, attribute)| inputs.contains(&case_fold(&attribute.name)))
    }

    /// Returns whether the declared type of `column` is not numeric.
    pub fn is_text(&self, column: usize) -> bool {
        self.attributes().get(column).is_some_and(|attribute| attribute.is_text)
    }

    /// Returns whether `cell` is a declared value of `column`. Such a value is never missing.
    pub fn has_value(&self, column: usize, cell: &str) -> bool {
        !matches!(cell, "?" | "") && self.values(column).is_some_and(|values| values.contains(cell))
    }

    /// Returns whether `column` declares values that are variants of each other, like `a` and `A`.
    pub fn has_value_variants(&self, column: usize) -> bool {
        self.values(column).is_some_and(|values| {
            let keys = values.iter().map(|value| ValueKey::new(value, false));
            BTreeSet::from_iter(keys).len() < values.len()
        })
    }

    /// Removes and returns the weight of row number `row`. Calls must be in increasing row order.
    #[inline(always)]
    pub fn take_weight(&self, row: usize) -> Option<Rational> {
        self.0.as_ref().and_then(|_| self.pop_weight(row))
    }

    /// Not inlined, so that `take_weight` stays a single test for other formats.
    #[inline(never)]
    fn pop_weight(&self, row: usize) -> Option<Rational> {
        let mut weights = self.lock_weights()?;
        while weights.pop_front_if(|(number, _)| *number < row).is_some() {}
        weights.pop_front_if(|(number, _)| *number == row).map(|(_, weight)| weight)
    }

    fn values(&self, column: usize) -> Option<&HashSet<String>> {
        self.attributes().get(column)?.values.as_ref()
    }

    fn header(&self) -> Option<&ArffHeader> {
        self.0.as_ref()?.header.get()
    }

    #[inline]
    fn lock_weights(&self) -> Option<MutexGuard<'_, VecDeque<(usize, Rational)>>> {
        Some(self.0.as_ref()?.weights.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
