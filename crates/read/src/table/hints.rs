//! The column names and labels that the caller expects, which guide format inference.

use std::collections::HashSet;

use redblue_classify::parsing::case_fold;

use super::row::{OwnedRow, Row};

/// The contents that the user or a model expects in a table.
#[derive(Debug, Default)]
pub struct Hints<'a> {
    /// The required columns.
    pub columns: Vec<&'a str>,
    /// For each feature that may be a formula, the column list of each parse. One list must exist.
    pub formula_alternatives: Vec<Vec<Vec<String>>>,
    /// The label column, which may be absent.
    pub label: Option<&'a str>,
    /// The named labels and levels.
    pub labels: Vec<&'a str>,
    /// The `columns` saved in a model. These are names even if they are numeric.
    pub model_column_names: Vec<&'a str>,
    /// Whether any numeric column may become a feature.
    pub has_default_features: bool,
}

impl Hints<'_> {
    /// Returns `columns` and every column in `formula_alternatives`.
    pub fn possible_columns(&self) -> impl Iterator<Item = &str> {
        let formula_alternatives = self.formula_alternatives.iter().flatten().flatten();
        self.columns.iter().copied().chain(formula_alternatives.map(String::as_str))
    }
}

/// The case-folded column names from [`Hints`], used to locate the header.
#[derive(Debug)]
pub struct ExpectedNames {
    names: HashSet<String>,
    /// For each requested column or feature, the alternative name lists. One list must be present.
    requirements: Vec<Vec<Vec<String>>>,
    /// The model's column names that are numeric.
    numeric_names: Vec<String>,
}

impl ExpectedNames {
    /// Ignores numeric names that are not a model's: they may be column numbers, or occur in data.
    pub fn new(hints: &Hints) -> ExpectedNames {
        let is_number = |name: &str| name.parse::<f64>().is_ok();
        let normalize_name = |name: &str| {
            Some(case_fold(name)).filter(|folded_name| !folded_name.is_empty() && !is_number(name))
        };
        let normalize_names =
            |names: &Vec<String>| names.iter().filter_map(|name| normalize_name(name)).collect();
        let required =
            hints.columns.iter().filter_map(|name| Some(vec![vec![normalize_name(name)?]]));
        let formula_alternatives = hints
            .formula_alternatives
            .iter()
            .map(|lists| lists.iter().map(normalize_names).collect());
        // A formula whose operands are all column numbers requires no name.
        let formula_alternatives = formula_alternatives
            .filter(|lists: &Vec<Vec<String>>| !lists.iter().any(Vec::is_empty));
        let requirements = Vec::from_iter(required.chain(formula_alternatives));
        let numeric_names = hints
            .model_column_names
            .iter()
            .filter(|name| is_number(name))
            .map(|name| case_fold(name));
        let names = requirements.iter().flatten().flatten().cloned().collect();
        ExpectedNames { names, requirements, numeric_names: numeric_names.collect() }
    }

    /// Returns whether there are numeric names and `row` contains them all.
    pub fn has_numeric_names_in(&self, row: &OwnedRow) -> bool {
        let is_in_row = |name: &String| row.cells().any(|cell| case_fold(cell) == *name);
        !self.numeric_names.is_empty() && self.numeric_names.iter().all(is_in_row)
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub fn matches_any(&self, is_present: impl Fn(&str) -> bool) -> bool {
        self.names.iter().any(|name| is_present(name))
    }

    /// Returns whether the names for which `is_present` is true satisfy every requirement.
    pub fn is_satisfied_by(&self, is_present: impl Fn(&str) -> bool) -> bool {
        let is_satisfied = |names: &Vec<String>| names.iter().all(|name| is_present(name));
        self.requirements.iter().all(|lists| lists.iter().any(is_satisfied))
    }

    pub fn contains(&self, cell: &str) -> bool {
        self.names.contains(&case_fold(cell))
    }

    /// Counts the distinct expected names in `row`, whose first cell may have a `#` prefix.
    pub fn count_in(&self, row: &OwnedRow) -> usize {
        let first = row.cell(0).strip_prefix('#');
        let names = row.cells.iter().map(String::as_str).chain(first);
        let found = names.map(case_fold).filter(|name| self.names.contains(name));
        found.collect::<HashSet<_>>().len()
    }
}
