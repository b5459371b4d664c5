//! Reads the label column and indexes its distinct cells (variants).

use std::collections::HashMap;

use redblue_classify::parsing::{ValueKey, is_missing_code, is_missing_label, normalize_text};

use crate::error::{Error, Result};
use crate::message::{format_count, quote_list};
use crate::table::{SummaryKind, Table, UNCALCULATED};
use crate::{Columns, ErrorKind, NoteKind};

/// The number of variants searched linearly, which is faster than hashing. Few tables have more.
pub const MAX_LINEAR_SEARCH_VARIANTS: usize = 8;

/// How the rows with a given label variant are treated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LabelRole {
    Used,
    Missing,
    /// The user named both the blue and the red labels, and this is neither.
    Excluded,
    /// The variant occurs only in summary rows.
    Summary,
}

pub struct Variant {
    pub text: String,
    pub key: ValueKey,
    pub role: LabelRole,
    /// The number of rows in the file, including skipped ones.
    pub row_count: usize,
    /// The number of the first row that has no summary keyword, if there is one.
    pub first_data_row: Option<usize>,
    /// Set if the text is a keyword such as `Total`.
    pub summary_kind: Option<SummaryKind>,
}

/// A label that the user or the model names.
pub struct NamedLabel {
    pub text: String,
    pub key: ValueKey,
}

pub struct LabelColumn {
    pub column: usize,
    pub exact: bool,
    pub blue: Vec<NamedLabel>,
    pub red: Vec<NamedLabel>,
    pub variants: Vec<Variant>,
    variant_indices: HashMap<String, usize>,
    /// The error for the first label that is a formula without a cached result.
    uncalculated_error: Option<Error>,
}

impl LabelColumn {
    pub fn new(column: usize, options: &Columns, table: &Table) -> Result<LabelColumn> {
        let exact = options.exact_labels || table.declarations.has_value_variants(column);
        let to_named_label = |text: &String| NamedLabel {
            text: normalize_text(text),
            key: ValueKey::new(text, exact),
        };
        // Sorted, so that the model does not depend on the order of the arguments.
        let [blue, red] = [&options.blue, &options.red].map(|texts| {
            let mut labels: Vec<NamedLabel> = texts.iter().map(to_named_label).collect();
            labels.sort_by(|a, b| a.key.cmp(&b.key));
            labels.dedup_by(|a, b| a.key == b.key);
            labels
        });
        let mut pairs = blue.iter().flat_map(|blue| red.iter().map(move |red| (blue, red)));
        if let Some((blue, red)) = pairs.find(|(blue, red)| blue.key == red.key) {
            let kind =
                if blue.text == red.text { ErrorKind::Request } else { ErrorKind::SameLabel };
            return Err(Error::new(kind, "blue and red are the same label"));
        }
        Ok(LabelColumn {
            column,
            exact,
            blue,
            red,
            variants: Vec::new(),
            variant_indices: HashMap::new(),
            uncalculated_error: None,
        })
    }

    /// Returns the index in `variants` and the role of the current row's label.
    #[inline]
    pub fn read_variant(&mut self, table: &Table) -> (u32, LabelRole) {
        let cell = table.cell(self.column);
        let linear_match = self
            .variants
            .iter()
            .take(MAX_LINEAR_SEARCH_VARIANTS)
            .position(|variant| variant.text == cell);
        let index = linear_match.or_else(|| self.variant_indices.get(cell).copied());
        let index = index.unwrap_or_else(|| self.add_variant(cell, table));
        let variant = &mut self.variants[index];
        variant.row_count += 1;
        if variant.first_data_row.is_none()
            && variant.summary_kind.is_none()
            && table.summary_kind().is_none()
        {
            variant.first_data_row = Some(table.row_number());
        }
        (index as u32, variant.role)
    }

    fn add_variant(&mut self, cell: &str, table: &Table) -> usize {
        let key = ValueKey::new(cell, self.exact);
        // A named label is never missing: `NA` may mean North America.
        let is_named = self.blue.iter().chain(&self.red).any(|named| named.key == key);
        let texts = Vec::from_iter(self.blue.iter().chain(&self.red).map(|named| &*named.text));
        let role = if is_named {
            LabelRole::Used
        } else if table.is_missing_category(self.column, &texts) {
            LabelRole::Missing
        } else if !self.blue.is_empty() && !self.red.is_empty() {
            LabelRole::Excluded
        } else {
            LabelRole::Used
        };
        if cell == UNCALCULATED && !table.is_declared_missing(self.column, cell) {
            self.uncalculated_error = Some(table.make_uncalculated_error(self.column));
        }
        let summary_kind =
            SummaryKind::from_cell(cell).filter(|_| !is_named && !table.keeps_every_row());
        self.variant_indices.insert(cell.into(), self.variants.len());
        self.variants.push(Variant {
            text: cell.into(),
            key,
            role,
            row_count: 0,
            first_data_row: None,
            summary_kind,
        });
        self.variants.len() - 1
    }

    /// Returns the indices of the numeric variants that occur once, if at least two variants occur
    /// more often. Such a label may be the sum or mean of the label column.
    pub fn find_unique_numeric_labels(&self) -> Vec<u32> {
        let used_variants =
            self.variants.iter().zip(0..).filter(|(variant, _)| variant.role == LabelRole::Used);
        let has_classes =
            used_variants.clone().filter(|(variant, _)| variant.row_count > 1).count() > 1;
        let is_singleton = |variant: &Variant| {
            variant.row_count == 1
                && matches!(variant.key, ValueKey::Number(_))
                && self.blue.iter().chain(&self.red).all(|named| named.key != variant.key)
        };
        used_variants
            .filter(|(variant, _)| has_classes && is_singleton(variant))
            .map(|(_, index)| index)
            .collect()
    }

    /// Uncounts a summary row. A variant that occurs only in summary rows is not a class.
    pub fn remove_summary_row(&mut self, variant_index: u32) {
        let variant = &mut self.variants[variant_index as usize];
        variant.row_count -= 1;
        if variant.row_count == 0 {
            variant.role = LabelRole::Summary;
        }
    }

    /// Fails if a label is an uncalculated formula, and reports unusual missing labels in notes.
    pub fn check_missing_labels(&mut self, table: &Table) -> Result<()> {
        if let Some(error) = self.uncalculated_error.take() {
            return Err(error);
        }
        let is_unusual_missing = |variant: &&Variant| {
            variant.role == LabelRole::Missing
                && !is_missing_label(&variant.text)
                && !table.is_declared_missing(self.column, &variant.text)
        };
        let unusual_missing = self.variants.iter().filter(is_unusual_missing);
        let (codes, errors): (Vec<_>, Vec<_>) =
            unusual_missing.partition(|variant| is_missing_code(&variant.text));
        for (variants, description) in
            [(errors, "a spreadsheet's error"), (codes, "a code for a missing value")]
        {
            let row_count = variants.iter().map(|variant| variant.row_count).sum();
            if row_count > 0 {
                let rows = format_count(row_count, "row");
                let texts = quote_list(variants.iter().map(|variant| &variant.text));
                table.add_note(
                    NoteKind::Other,
                    format!("left out {rows} whose label is {description}: {texts}"),
                );
            }
        }
        Ok(())
    }
}
