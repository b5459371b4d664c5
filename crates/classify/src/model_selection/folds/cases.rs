//! The cases that a cross-validation splits. A row is one case, unless it has a frequency weight.

use std::borrow::Cow;
use std::iter::repeat_n;

use super::config::{FoldConfig, GroupIndices};
use crate::data::rows::Rows;
use crate::{Error, Rational, Table, WeightType};

/// An allowance for a case's colour, weight, indices and sort key.
const OVERHEAD_BYTES_PER_CASE: usize = 96;
/// A case's fold, test set entry and scores in one repeat.
const BYTES_PER_CASE_AND_REPEAT: usize = 24;

pub(super) struct Cases<'a> {
    /// One row for each case.
    pub table: Cow<'a, Table>,
    pub groups: Option<GroupIndices>,
    /// Each case's row index in the original table, or `None` if the two are equal.
    pub source_rows: Option<Vec<usize>>,
}

impl<'a> Cases<'a> {
    pub fn new(table: &'a Table, config: &FoldConfig, memory_limit: u64) -> Result<Self, Error> {
        if config.fold_count.is_some() && table.is_weighted() {
            match table.weight_type() {
                Some(WeightType::Frequency) => return Self::expand(table, config, memory_limit),
                None if table.find_fractional_weight().is_none() => {
                    let reason = "every weight is an integer, so folds need the weight type: \
                                  `frequency` if a weight counts identical cases, or `sampling` if \
                                  it scales one case";
                    return Err(Error::WeightType { reason: reason.into() });
                }
                None | Some(WeightType::Sampling) => {}
            }
        }
        Ok(Cases { table: Cow::Borrowed(table), groups: config.groups.clone(), source_rows: None })
    }

    /// Repeats each row of `table` as often as its weight says.
    fn expand(table: &Table, config: &FoldConfig, memory_limit: u64) -> Result<Self, Error> {
        WeightType::Frequency
            .validate_weights(table, |index| format!("the row at index {index}"))?;
        let case_count = table.iter().map(|row| row.2.clone()).sum::<Rational>().to_f64();
        let bytes_per_case = table.width() * size_of::<Rational>()
            + OVERHEAD_BYTES_PER_CASE
            + config.repeat_count.saturating_mul(BYTES_PER_CASE_AND_REPEAT);
        let max_case_count = (memory_limit / bytes_per_case as u64).min(u32::MAX.into());
        if case_count > max_case_count as f64 {
            return Err(Error::TooManyCases { max_case_count });
        }
        let copies = |(index, (.., weight)): (usize, (_, _, &Rational))| {
            repeat_n(index, weight.to_f64() as usize)
        };
        let source_rows = Vec::from_iter(table.iter().enumerate().flat_map(copies));
        let mut expanded = Table::new(table.width());
        for (colour, values, _) in source_rows.iter().map(|&row| table.row(row)) {
            expanded.push(colour, values)?;
        }
        let expand_groups =
            |groups: &GroupIndices| source_rows.iter().map(|&row| groups[row]).collect();
        let groups = config.groups.as_ref().map(expand_groups);
        Ok(Cases { table: Cow::Owned(expanded), groups, source_rows: Some(source_rows) })
    }
}
