//! Reads the group column.

use std::collections::HashMap;

use redblue_classify::Dataset;
use redblue_classify::parsing::ValueKey;

use crate::error::{Result, convert_classifier_error};
use crate::table::Table;

/// The group column. Its distinct cells (variants) are indexed in order of appearance.
pub struct GroupColumn {
    pub column: usize,
    /// `None` for a missing value.
    variant_indices: HashMap<String, Option<u32>>,
    keys: Vec<ValueKey>,
}

impl GroupColumn {
    pub fn new(column: usize) -> GroupColumn {
        GroupColumn { column, variant_indices: HashMap::new(), keys: Vec::new() }
    }

    /// Returns the variant index of the current cell, or `None` if it is missing.
    pub fn read_variant(&mut self, table: &Table) -> Option<u32> {
        let cell = table.cell(self.column);
        self.variant_indices.get(cell).copied().unwrap_or_else(|| {
            let variant_index =
                (!table.is_missing_category(self.column, &[])).then_some(self.keys.len() as u32);
            self.keys.extend(variant_index.map(|_| ValueKey::new(cell, false)));
            self.variant_indices.insert(cell.into(), variant_index);
            variant_index
        })
    }

    /// Assigns groups to the rows of `data`, given each row's variant. Variants are merged as labels
    /// are, so that rows which may belong together stay in one fold.
    pub fn assign_groups(
        &self,
        data: Dataset,
        variant_indices: &[u32],
        table: &Table,
    ) -> Result<Dataset> {
        let mut distinct = Vec::from_iter(&self.keys);
        distinct.sort_unstable();
        let ranks = Vec::from_iter(
            self.keys.iter().map(|key| distinct.partition_point(|other| *other < key)),
        );
        let groups = Vec::from_iter(
            variant_indices.iter().map(|&variant_index| ranks[variant_index as usize]),
        );
        data.with_groups(table.columns.name(self.column), &groups).map_err(convert_classifier_error)
    }
}
