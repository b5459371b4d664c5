//! Bootstrap bias-corrected cross-validation (Tsamardinos, Greasidou and Borboudakis, 2018).
//!
//! The held-out error of an entry that was chosen for that error is optimistic. Each bootstrap
//! sample of the held-out predictions repeats the choice, and the rows outside the sample score the
//! chosen entry. No rule is refitted.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::row_errors::RowErrors;

const RESAMPLE_COUNT: usize = 1000;
/// More clusters are merged into this many blocks, which bounds the time. The blocks are still
/// independent, so the variance of a resample is the same.
const MAX_BLOCKS: usize = 256;

/// The weights of a set of rows, indexed by colour.
#[derive(Clone)]
struct Weights {
    total: [f64; 2],
    /// Indexed by entry.
    misclassified: Vec<[f64; 2]>,
}

impl Weights {
    fn new(entry_count: usize) -> Self {
        Self { total: [0.0; 2], misclassified: vec![[0.0; 2]; entry_count] }
    }

    /// A colour without weight has the rate 0.
    fn compute_error_rates(&self) -> Vec<[f64; 2]> {
        let totals = self.total.map(|total| total.max(f64::MIN_POSITIVE));
        self.misclassified.iter().map(|[red, blue]| [red / totals[0], blue / totals[1]]).collect()
    }
}

/// Returns each colour's error rate, on new rows, for the entry that `choose_entry` returns when it
/// is given every entry's error rates.
pub(super) fn estimate_error_rates_of_choice(
    errors: &RowErrors,
    seed: u64,
    choose_entry: impl Fn(&[[f64; 2]]) -> Option<usize>,
) -> Option<[f64; 2]> {
    let entry_count = errors.by_entry.len();
    let mut blocks = vec![Weights::new(entry_count); errors.cluster_count.min(MAX_BLOCKS)];
    for (index, row) in errors.rows.iter().enumerate() {
        let block = &mut blocks[row.cluster % MAX_BLOCKS];
        block.total[row.colour] += row.weight;
        for (weights, row_errors) in block.misclassified.iter_mut().zip(&errors.by_entry) {
            weights[row.colour] += row.weight * f64::from(row_errors[index]);
        }
    }
    blocks.retain(|block| block.total != [0.0; 2]);

    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    // Pooled over the resamples, because one resample may leave out no row of a colour.
    let mut out_of_bag = Weights::new(1);
    for _ in 0..RESAMPLE_COUNT {
        let mut in_bag = Weights::new(entry_count);
        let mut is_in_bag = vec![false; blocks.len()];
        for _ in 0..blocks.len() {
            let index = rng.random_range(0..blocks.len());
            is_in_bag[index] = true;
            add_weights(&mut in_bag.total, blocks[index].total);
            for (sum, &weights) in in_bag.misclassified.iter_mut().zip(&blocks[index].misclassified)
            {
                add_weights(sum, weights);
            }
        }
        let entry = choose_entry(&in_bag.compute_error_rates())?;
        for (block, _) in blocks.iter().zip(is_in_bag).filter(|&(_, is_in_bag)| !is_in_bag) {
            add_weights(&mut out_of_bag.total, block.total);
            add_weights(&mut out_of_bag.misclassified[0], block.misclassified[entry]);
        }
    }
    out_of_bag.compute_error_rates().pop()
}

fn add_weights(sum: &mut [f64; 2], [red, blue]: [f64; 2]) {
    sum[0] += red;
    sum[1] += blue;
}
