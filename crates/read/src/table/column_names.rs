//! Column names, and column lookup by name or number.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use redblue_classify::Feature;
use redblue_classify::parsing::{case_fold, normalize_text};
use redblue_classify::preprocessing::parse_formula_candidates;

use crate::ErrorKind;
use crate::error::{Error, Result};
use crate::message::{format_suggestion, quote_list, quote_text};

#[derive(Debug)]
pub struct ColumnNames {
    /// The raw header cells, if the file has a header.
    pub header: Option<Vec<String>>,
    /// The normalized names. An unnamed third column is called `column3`.
    normalized_names: Vec<String>,
    /// Like `normalized_names`, but a duplicate name `x` becomes `x (column 3)`.
    unique_names: Vec<String>,
    /// Whether `column3` matches the third column regardless of its name. A model fitted on the data
    /// section of an ARFF file, without its declarations, has such names.
    accepts_positional_names: bool,
    /// Whether the names are those of a table in memory, which keep their spacing. A number is then
    /// only a name, since the caller may count columns from 0.
    is_verbatim: bool,
}

impl ColumnNames {
    pub fn new(header: Option<Vec<String>>, width: usize, accepts_positional_names: bool) -> Self {
        let name = |column: usize| {
            let header_name = header.as_ref().map(|names| normalize_text(&names[column]));
            header_name.filter(|name| !name.is_empty()).unwrap_or(format!("column{}", column + 1))
        };
        let normalized_names: Vec<String> = (0..width).map(name).collect();
        let name_counts = normalized_names.iter().counts();
        let unique_names =
            normalized_names.iter().zip(1..).map(|(name, number)| match name_counts[name] {
                1 => name.clone(),
                _ => format!("{name} (column {number})"),
            });
        Self {
            header,
            unique_names: unique_names.collect(),
            normalized_names,
            accepts_positional_names,
            is_verbatim: false,
        }
    }

    /// Creates the names of a table in memory.
    pub fn verbatim(names: Vec<String>) -> Self {
        let normalized = Self::new(Some(names.clone()), names.len(), false);
        Self { unique_names: names, is_verbatim: true, ..normalized }
    }

    pub fn len(&self) -> usize {
        self.unique_names.len()
    }

    pub fn name(&self, column: usize) -> &str {
        &self.unique_names[column]
    }

    /// Returns whether `column` is a pandas or R index: its name is blank, `Unnamed: 0` or `...1`.
    pub fn is_index(&self, column: usize) -> bool {
        self.header.as_ref().map(|names| names[column].trim()).is_some_and(|name| {
            let number = name.strip_prefix("Unnamed: ").or(name.strip_prefix("..."));
            name.is_empty() || number.is_some_and(|number| number.parse::<usize>().is_ok())
        })
    }

    /// Finds a column by exact name, else ignoring case and spacing, else by 1-based number.
    pub fn find(&self, requested: &str) -> Result<usize> {
        let found = self.find_name(requested, false);
        let count = self.len();
        match requested.trim().parse::<usize>() {
            _ if self.is_verbatim => found,
            Ok(number) if !self.contains(requested) && (1..=count).contains(&number) => {
                Ok(number - 1)
            }
            Ok(number) if !self.contains(requested) => {
                let message = format!("there is no column {number}; they run from 1 to {count}");
                Err(Error::new(ErrorKind::NoColumn, message))
            }
            _ => found,
        }
    }

    /// Finds a column by exact name, else ignoring case and spacing unless `is_exact` is true.
    pub fn find_name(&self, requested: &str, is_exact: bool) -> Result<usize> {
        let found = match self.find_matches(requested, is_exact)[..] {
            [column] => Ok(column),
            [] => self
                .find_by_numbered_name(requested)
                .ok_or_else(|| self.make_not_found_error(requested)),
            [first, second, ..] => Err(make_duplicate_name_error(requested, [first, second], "")),
        };
        let position = Self::parse_positional_name(requested)
            .filter(|&position| self.accepts_positional_names && position < self.len());
        found.or_else(|error| position.ok_or(error))
    }

    /// Returns the 0-based index that a positional name such as `column3` denotes.
    pub fn parse_positional_name(name: &str) -> Option<usize> {
        name.strip_prefix("column")?.parse::<usize>().ok()?.checked_sub(1)
    }

    /// Returns whether any of `columns` differs from another column only in case or spacing.
    pub fn has_name_variants(&self, mut columns: impl Iterator<Item = usize>) -> bool {
        let mut variants = HashMap::<_, HashSet<_>>::new();
        for name in &self.normalized_names {
            variants.entry(case_fold(name)).or_default().insert(name);
        }
        columns.any(|column| variants[&case_fold(&self.normalized_names[column])].len() > 1)
    }

    /// Fails if `column`, a default feature, has the same name as another column.
    pub fn check_unique_name(&self, column: usize) -> Result<()> {
        let name = &self.normalized_names[column];
        match (*name != self.unique_names[column])
            .then(|| self.find_matches(name, false))
            .as_deref()
        {
            Some(&[first, second, ..]) => {
                Err(make_duplicate_name_error(name, [first, second], " among the features"))
            }
            _ => Ok(()),
        }
    }

    /// Splits the comma-separated `list` into names. A column name may contain commas, and so may
    /// the value in `COLUMN=VALUE` if a space follows them.
    pub fn split_list(&self, list: &str) -> Vec<String> {
        let pieces: Vec<&str> = list.split(',').collect();
        let mut names = Vec::new();
        let mut start = 0;
        while start < pieces.len() {
            let join_pieces = |end: usize| pieces[start..end].join(",");
            let mut candidate_ends = (start + 2..=pieces.len().min(start + 8)).rev();
            let is_name = |end: usize| {
                let name = join_pieces(end);
                let last = pieces[end - 1];
                let value_length = last.find('=').map_or(0, |index| last.len() - index);
                self.contains(&name)
                    || self.contains(&name[..name.len() - value_length])
                    || self.is_formula_of_columns(&name)
            };
            let mut end = candidate_ends.find(|&end| is_name(end)).unwrap_or(start + 1);
            let name = join_pieces(end);
            if pieces[end - 1].contains('=')
                && !self.contains(&name)
                && !self.is_formula_of_columns(&name)
            {
                let is_feature =
                    |piece: &str| self.find(piece).is_ok() || self.is_formula_of_columns(piece);
                let continues_value = |piece: &&&str| {
                    piece.starts_with(' ') && !piece.contains('=') && !is_feature(piece)
                };
                end += pieces[end..].iter().take_while(continues_value).count();
            }
            names.push(join_pieces(end));
            start = end;
        }
        names
    }

    /// Returns whether `text` parses as a formula of existing columns.
    pub fn is_formula_of_columns(&self, text: &str) -> bool {
        let has_operands =
            |feature: &Feature| feature.columns().iter().all(|name| self.find(name).is_ok());
        parse_formula_candidates(text).iter().any(has_operands)
    }

    /// Returns whether a column is called `name`, ignoring case and spacing.
    pub fn contains(&self, name: &str) -> bool {
        !self.find_matches(name, false).is_empty()
    }

    pub fn find_matches(&self, requested: &str, is_exact: bool) -> Vec<usize> {
        let filter_columns = |is_match: &dyn Fn(&String) -> bool| -> Vec<usize> {
            (0..self.len())
                .filter(|&i| is_match(&self.normalized_names[i]) || is_match(&self.unique_names[i]))
                .collect()
        };
        if self.is_verbatim && self.unique_names.iter().any(|name| name == requested) {
            return self.unique_names.iter().positions(|name| name == requested).collect();
        }
        let normalized_name = normalize_text(requested);
        let folded_name = case_fold(requested);
        let exact = filter_columns(&|name| *name == normalized_name);
        if exact.is_empty() && !is_exact {
            filter_columns(&|name| case_fold(name) == folded_name)
        } else {
            exact
        }
    }

    /// Matches a model's `x (column 3)` to a third column that a two-row header names `Size x`.
    fn find_by_numbered_name(&self, requested: &str) -> Option<usize> {
        let (name, number) = requested.strip_suffix(')')?.rsplit_once(" (column ")?;
        let column = number.parse::<usize>().ok()?.checked_sub(1)?;
        self.normalized_names.get(column)?.ends_with(&format!(" {name}")).then_some(column)
    }

    fn make_not_found_error(&self, requested: &str) -> Error {
        let count = self.len();
        let name = quote_text(requested);
        if self.header.is_none() {
            let message = format!(
                "there is no column {name}, as the file has no header; give columns by number, \
                 from 1 to {count}"
            );
            return Error::new(ErrorKind::NoHeader, message);
        }
        let hint = format_suggestion(requested, self.normalized_names.iter().map(String::as_str));
        let kind = if count == 1 { ErrorKind::OneColumn } else { ErrorKind::NoColumn };
        let message = format!(
            "there is no column {name}{hint} The columns are {}",
            quote_list(&self.normalized_names)
        );
        Error::new(kind, message)
    }
}

fn make_duplicate_name_error(name: &str, columns: [usize; 2], suffix: &str) -> Error {
    let [first, second] = columns.map(|column| column + 1);
    let name = quote_text(name);
    let message = format!(
        "columns {first} and {second} are both named {name}; give the one you mean by its \
         number{suffix}"
    );
    Error::new(ErrorKind::NoColumn, message)
}
