//! Repeated stratified k-fold. The folds depend on the seed and the set of rows, not on the row
//! order.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::config::{FoldConfig, GroupIndices};
use super::groups::GroupSplitter;
use crate::data::rows::Rows;
use crate::data::weights::compute_float_weights;
use crate::{Colour, Error, Rational, Table};
use redblue_search::Deadline;

/// Each row's fold in each repeat, with the row data that the held-out metrics need.
#[derive(Debug, Default)]
pub(crate) struct FoldAssignment {
    pub folds_per_repeat: usize,
    /// The fold index within the repeat, indexed by repeat and then by row.
    pub assignments: Vec<Vec<u32>>,
    /// The red rows and then the blue rows, as shuffled for the first repeat. A floating-point sum
    /// in this order does not depend on the table's row order.
    pub shuffled_rows: Vec<usize>,
    pub colours: Vec<Colour>,
    /// Proportional to the exact row weights.
    pub weights: Vec<f64>,
    pub groups: Option<GroupIndices>,
    /// Each row's index in the caller's table, if frequency weights were expanded.
    pub source_rows: Option<Vec<usize>>,
}

impl FoldAssignment {
    /// Returns `None` if `deadline` expires. Without groups, fold sizes differ by at most 1, both
    /// for each colour and in total.
    pub fn new(
        table: &Table,
        fold_count: usize,
        config: &FoldConfig,
        deadline: &Deadline,
    ) -> Result<Option<FoldAssignment>, Error> {
        if !(2..=table.len()).contains(&fold_count) {
            return Err(Error::Folds { folds: fold_count, points: table.len() });
        }
        let group_splitter = config.groups.as_deref();
        let group_splitter = group_splitter
            .map(|groups| GroupSplitter::new(table, groups, fold_count))
            .transpose()?;
        let Some(mut rows) = sort_rows(table, deadline) else { return Ok(None) };
        let mut rng = ChaCha8Rng::seed_from_u64(config.seed);
        let mut split = FoldAssignment {
            folds_per_repeat: fold_count,
            colours: table.iter().map(|(colour, ..)| colour).collect(),
            weights: compute_float_weights(table.iter().map(|(.., weight)| weight)),
            groups: config.groups.clone(),
            ..FoldAssignment::default()
        };
        for repeat in 0..config.repeat_count {
            let (red_rows, blue_rows) = rows.split_at_mut(table.counts().red);
            red_rows.shuffle(&mut rng);
            blue_rows.shuffle(&mut rng);
            let fold_by_row = match &group_splitter {
                _ if repeat > 0 && deadline.is_expired() => None,
                Some(splitter) => splitter.assign_folds(&mut rng, deadline),
                None => Some(assign_round_robin(&rows, fold_count)),
            };
            let Some(fold_by_row) = fold_by_row else { return Ok(None) };
            split.assignments.push(fold_by_row);
            if repeat == 0 {
                split.shuffled_rows.clone_from(&rows);
            }
        }
        Ok(Some(split))
    }

    pub fn total_fold_count(&self) -> usize {
        self.folds_per_repeat * self.assignments.len()
    }

    /// `fold` is numbered consecutively across repeats.
    pub fn is_in_fold(&self, row: usize, fold: usize) -> bool {
        self.assignments[fold / self.folds_per_repeat][row] as usize == fold % self.folds_per_repeat
    }
}

fn assign_round_robin(rows: &[usize], fold_count: usize) -> Vec<u32> {
    let mut fold_by_row = vec![0; rows.len()];
    for (position, &row) in rows.iter().enumerate() {
        fold_by_row[row] = (position % fold_count) as u32;
    }
    fold_by_row
}

/// Returns the row indices sorted by colour, values and weight, or `None` if `deadline` expires.
///
/// It sorts by one column at a time. Rounding to `f64` is monotonic and floats compare much faster,
/// so only distinct numbers that round to the same float need exact comparisons.
fn sort_rows(table: &Table, deadline: &Deadline) -> Option<Vec<usize>> {
    let cell = |row: usize, column: usize| {
        let (_, values, weight) = table.row(row);
        values.get(column).unwrap_or(weight)
    };
    let mut keyed_rows = Vec::from_iter((0..table.len()).map(|row| (0.0, row)));
    keyed_rows.sort_unstable_by_key(|&(_, row)| table.row(row).0);
    let red_count = table.counts().red;
    let mut unsorted_ranges = vec![(0..red_count, 0), (red_count..table.len(), 0)];
    while let Some((range, column)) = unsorted_ranges.pop() {
        if deadline.is_expired() {
            return None;
        }
        let mut start = range.start;
        let entries = &mut keyed_rows[range];
        entries
            .par_iter_mut()
            .with_min_len(1 << 13)
            .for_each(|(key, row)| *key = to_float_key(cell(*row, column)));
        entries.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for tie in entries.chunk_by_mut(|a, b| a.0 == b.0) {
            let first_row = tie[0].1;
            if tie[1..].iter().any(|&(_, row)| cell(row, column) != cell(first_row, column)) {
                tie.sort_unstable_by_key(|&(_, row)| table.row(row));
            } else if tie.len() > 1 && column < table.width() {
                unsorted_ranges.push((start..start + tie.len(), column + 1));
            }
            start += tie.len();
        }
    }
    Some(keyed_rows.into_iter().map(|(_, row)| row).collect())
}

/// Returns the nearest float, or 0 near the subnormal range, where rounding may not be monotonic.
fn to_float_key(number: &Rational) -> f64 {
    Some(number.to_f64()).filter(|float| float.abs() >= 2.0 * f64::MIN_POSITIVE).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cancel, Counts};
    use rand::RngExt;

    fn assign_folds(table: &Table, fold_count: usize, seed: u64) -> Vec<u32> {
        let config = FoldConfig { seed, ..FoldConfig::DISABLED };
        let split =
            FoldAssignment::new(table, fold_count, &config, &Deadline::new(None, Cancel::new()));
        split.unwrap().unwrap().assignments.remove(0)
    }

    #[test]
    fn rows_with_equal_floats_are_sorted_exactly() {
        let numbers = ["0", "1e-400", "-1e-400", "1/3", "0.33333333333333333333", "1e400", "2e400"];
        let numbers = numbers.map(|text| text.parse::<Rational>().unwrap());
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut table = Table::new(3);
        for row in 0..600 {
            let [flag, weight] = [0..2, 1..4].map(|range| rng.random_range(range));
            let number = numbers[rng.random_range(0..numbers.len())].clone();
            let values = [Rational::from(flag), number, Rational::from(row % 3)];
            table.push_weighted([Colour::Red, Colour::Blue][row % 2], &values, weight).unwrap();
        }
        let cancel = Cancel::new();
        let deadline = Deadline::new(None, cancel.clone());
        assert!(sort_rows(&table, &deadline).unwrap().is_sorted_by_key(|&row| table.row(row)));

        cancel.cancel();
        assert_eq!(sort_rows(&table, &deadline), None);
    }

    #[test]
    fn folds_are_stratified_by_colour() {
        let values = Vec::from_iter((0..20).map(|x| [f64::from(x)]));
        let table = Table::from_f64(&values[..7], &values[7..]).unwrap();
        let fold_by_row = assign_folds(&table, 3, 0);
        let counts = [0, 1, 2].map(|fold| -> Counts {
            (0..20).filter(|&row| fold_by_row[row] == fold).map(|row| table.row(row).0).collect()
        });
        assert_eq!(counts.map(|counts| counts.red), [5, 4, 4]);
        assert_eq!(counts.map(|counts| counts.blue), [2, 3, 2]);
        assert_ne!(fold_by_row, assign_folds(&table, 3, 1));
    }
}
