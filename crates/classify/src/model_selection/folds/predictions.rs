//! Out-of-fold predictions, and the metrics that need every row's prediction.

use std::fmt;
use std::sync::Arc;

use itertools::iproduct;

use super::interval::{ClusterWeights, ClusteredErrors};
use super::split::FoldAssignment;
use crate::Colour;
use crate::metrics::thresholds::compute_auc;

/// The out-of-fold prediction for one row in one repeat.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeldOutRow {
    /// The row's index in the table. A row of [frequency weight](crate::WeightType::Frequency) n
    /// has n predictions in each repeat.
    pub row: usize,
    /// The repeat's index, from 0.
    pub repeat: usize,
    /// The fold's index within the repeat, from 0.
    pub fold: usize,
    /// The true colour.
    pub actual: Colour,
    /// The predicted colour.
    pub predicted: Colour,
    /// Positive if and only if `predicted` is blue. For a rule, it is the
    /// [score](crate::Model::score) of the model fitted without this fold.
    pub score: f32,
}

#[derive(Clone)]
pub(super) struct Predictions {
    pub split: Arc<FoldAssignment>,
    /// Indexed by repeat and then by row.
    pub scores: Arc<[Vec<f32>]>,
}

/// Compares in shuffled order, so that equality does not depend on the table's row order.
impl PartialEq for Predictions {
    fn eq(&self, other: &Predictions) -> bool {
        self.shuffled_scores().eq(other.shuffled_scores())
    }
}

/// A score is never NaN.
impl Eq for Predictions {}

impl fmt::Debug for Predictions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Predictions").finish_non_exhaustive()
    }
}

impl Predictions {
    fn shuffled_scores(&self) -> impl Iterator<Item = f32> {
        iproduct!(&*self.scores, &self.split.shuffled_rows).map(|(scores, &row)| scores[row])
    }

    pub fn rows(&self) -> impl Iterator<Item = HeldOutRow> {
        iproduct!(0..self.scores.len(), 0..self.split.colours.len())
            .map(|(repeat, row)| self.get_row(repeat, row))
    }

    fn get_row(&self, repeat: usize, row: usize) -> HeldOutRow {
        let score = self.scores[repeat][row];
        let fold = self.split.assignments[repeat][row] as usize;
        let predicted = if score > 0.0 { Colour::Blue } else { Colour::Red };
        let actual = self.split.colours[row];
        let row = self.split.source_rows.as_ref().map_or(row, |source_rows| source_rows[row]);
        HeldOutRow { row, repeat, fold, actual, predicted, score }
    }

    /// Returns the weighted AUC of all folds' scores together, averaged over the repeats.
    pub fn compute_mean_auc(&self) -> Option<f64> {
        let FoldAssignment { shuffled_rows, colours, weights, .. } = &*self.split;
        let repeat_auc = |scores: &Vec<f32>| {
            let mut rows = shuffled_rows.clone();
            rows.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
            compute_auc(rows.chunk_by(|&a, &b| scores[a] == scores[b]).map(|tie| {
                let mut tie_weights = [0.0; 2];
                tie.iter().for_each(|&row| tie_weights[colours[row]] += weights[row]);
                tie_weights
            }))
        };
        Some(self.scores.iter().map(repeat_auc).sum::<Option<f64>>()? / self.scores.len() as f64)
    }

    /// Returns the 95% interval of the error rate, where each row's weight is multiplied by its
    /// colour's entry in `relative_costs`.
    pub fn compute_error_interval(&self, relative_costs: [f64; 2]) -> Option<[f64; 2]> {
        let split = &*self.split;
        let repeat_count = self.scores.len();
        let mut clusters = Vec::new();
        let mut folds = vec![ClusterWeights::default(); split.total_fold_count()];
        let mut sum_of_squared_row_weights = 0.0;
        for &row in &split.shuffled_rows {
            let weight = split.weights[row] * relative_costs[split.colours[row]];
            let mut error_count = 0.0;
            for repeat in 0..repeat_count {
                let HeldOutRow { fold, actual, predicted, .. } = self.get_row(repeat, row);
                let error = f64::from(actual != predicted);
                folds[repeat * split.folds_per_repeat + fold].add_row(weight, error);
                error_count += error;
            }
            let index = split.groups.as_ref().map_or(clusters.len(), |groups| groups[row] as usize);
            clusters.resize(clusters.len().max(index + 1), ClusterWeights::default());
            // Dividing the count gives exactly 1 for a row that is misclassified in every repeat.
            clusters[index].add_row(weight, error_count / repeat_count as f64);
            sum_of_squared_row_weights += weight * weight;
        }
        clusters.retain(|cluster| cluster.total > 0.0);
        let sample = ClusteredErrors {
            clusters,
            folds,
            folds_per_repeat: split.folds_per_repeat,
            sum_of_squared_row_weights,
            is_single_class: relative_costs.contains(&0.0),
        };
        sample.compute_interval()
    }
}
