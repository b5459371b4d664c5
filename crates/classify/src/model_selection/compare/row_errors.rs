//! The held-out errors of every entry of a comparison, row by row.

use crate::model_selection::folds::Folds;
use crate::{Colour, HeldOut};

pub(super) struct RowErrors {
    /// In an order that does not depend on the table's row order.
    pub rows: Vec<Row>,
    /// The fraction of the repeats that misclassify a row, indexed by entry and then as `rows`.
    pub by_entry: Vec<Vec<f32>>,
    pub cluster_count: usize,
}

pub(super) struct Row {
    pub colour: Colour,
    pub weight: f64,
    /// The index of the row's independent sampling unit: its group, or else the row itself.
    pub cluster: usize,
}

impl RowErrors {
    pub fn new(Folds { split, .. }: &Folds, results: &[&HeldOut]) -> Self {
        let rows =
            Vec::from_iter(split.shuffled_rows.iter().enumerate().map(|(index, &row)| Row {
                colour: split.colours[row],
                weight: split.weights[row],
                cluster: split.groups.as_ref().map_or(index, |groups| groups[row] as usize),
            }));
        let compute_row_errors = |held_out: &&HeldOut| {
            let mut error_counts = vec![0.0; split.colours.len()];
            for (prediction, row) in held_out.rows().zip((0..split.colours.len()).cycle()) {
                error_counts[row] += f32::from(prediction.predicted != prediction.actual);
            }
            let repeat_count = split.assignments.len() as f32;
            split.shuffled_rows.iter().map(|&row| error_counts[row] / repeat_count).collect()
        };
        Self {
            cluster_count: rows.iter().map(|row| row.cluster + 1).max().unwrap_or(0),
            by_entry: results.iter().map(compute_row_errors).collect(),
            rows,
        }
    }
}
