//! The ROC curve of one model's score, and the area under it (AUC).

use super::auc_interval::compute_auc_interval;
use super::weight_sums::WeightSums;
use crate::data::rows::Rows;
use crate::{Colour, Counts, Error, Model, Table};

/// The ROC curve of one [model's score](Model::score), over every threshold.
///
/// Each row counts by its weight. In contrast to this curve, each point of a
/// [`Curve`](crate::Curve) is a separate fit.
///
/// ```
/// use redblue_classify::{Dataset, Label, Problem, Shape};
///
/// let rows = [("a", [1.0]), ("a", [2.0]), ("b", [3.0]), ("a", [4.0]), ("b", [5.0]), ("b", [6.0])];
/// let data = Dataset::from_f64(["x"], Label::new("kind", "b"), rows)?;
/// let model = data.fit(&Problem::new(Shape::Halfspace))?.into_model();
/// // Of the nine pairs of a blue and a red row, only 3 and 4 are in the wrong order.
/// assert_eq!(model.thresholds(data.table())?.auc(), Some(8.0 / 9.0));
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Thresholds {
    /// The row counts at each distinct score, in descending order of score.
    counts_by_score: Vec<Counts>,
    /// The weights at those scores, indexed by colour. Empty if the table has no weights.
    weights_by_score: Vec<[WeightSums; 2]>,
}

impl Model {
    /// Ranks the rows of `table` by score.
    ///
    /// # Errors
    ///
    /// [`Error::Length`] if the width of `table` differs from the model's feature count.
    pub fn thresholds(&self, table: &Table) -> Result<Thresholds, Error> {
        if table.width() != self.features().len() {
            return Err(Error::Length { expected: self.features().len(), found: table.width() });
        }
        // Cheap bounds order nearly all rows. Only rows whose bounds overlap need exact scores.
        let bounds = ScoreBounds::new(self, table);
        let counts_by_score = Vec::with_capacity(table.len());
        let mut thresholds = Thresholds { counts_by_score, weights_by_score: Vec::new() };
        let mut overlapping_rows = Vec::new();
        let mut max_key = 0;
        for &packed in &bounds.packed_min_keys {
            if (packed & !bounds.index_mask) > max_key {
                bounds.drain_into_thresholds(&mut overlapping_rows, &mut thresholds)?;
            }
            let row = (packed & bounds.index_mask) as usize;
            overlapping_rows.push(row);
            max_key = max_key.max(bounds.max_keys[row]);
        }
        bounds.drain_into_thresholds(&mut overlapping_rows, &mut thresholds)?;
        Ok(thresholds)
    }
}

/// Lower and upper bounds on each row's [sort key](to_sort_key).
struct ScoreBounds<'a> {
    model: &'a Model,
    table: &'a Table,
    /// The lower bounds, sorted. Single words sort fastest, so the row index replaces the bits of
    /// `index_mask`. Clearing those bits only loosens the bound.
    packed_min_keys: Vec<u64>,
    index_mask: u64,
    /// The upper bounds, indexed by row.
    max_keys: Vec<u64>,
    /// Whether `max_keys[row]` is the row's exact key.
    is_exact: Vec<bool>,
    /// Indexed by row, or `None` if the table has no weights.
    weights: Option<Vec<WeightSums>>,
}

impl<'a> ScoreBounds<'a> {
    fn new(model: &'a Model, table: &'a Table) -> Self {
        let estimator = model.rule().distance_estimator(model.training().std_devs());
        let index_mask = (table.len() as u64).next_power_of_two() - 1;
        let bound_row = |((_, values, _), index)| {
            let score = model.try_fast_score(values);
            let [max_key, min_key] = score
                .map_or_else(|| estimator.compute_score_bounds(values), |score| [score; 2])
                .map(to_sort_key);
            ((min_key & !index_mask) | index, max_key, score.is_some())
        };
        let (mut packed_min_keys, max_keys, is_exact): (Vec<u64>, _, _) =
            table.iter().zip(0..table.len() as u64).map(bound_row).collect();
        packed_min_keys.sort_unstable();
        let weights = WeightSums::compute_by_row(table);
        Self { model, table, packed_min_keys, index_mask, max_keys, is_exact, weights }
    }

    /// Empties `rows`, and appends their distinct scores to `thresholds`, highest first.
    #[inline]
    fn drain_into_thresholds(
        &self,
        rows: &mut Vec<usize>,
        thresholds: &mut Thresholds,
    ) -> Result<(), Error> {
        if !rows.is_empty() && rows.array_windows().all(|&[a, b]| self.is_known_tie(a, b)) {
            self.push_tie(rows.iter().copied(), thresholds);
        } else {
            let mut keyed_rows = rows
                .chunk_by(|&a, &b| self.is_known_tie(a, b))
                .map(|tie| Ok((self.compute_sort_key(tie[0])?, tie)))
                .collect::<Result<Vec<_>, Error>>()?;
            keyed_rows.sort_unstable_by_key(|&(key, _)| key);
            for tie in keyed_rows.chunk_by(|a, b| a.0 == b.0) {
                self.push_tie(tie.iter().flat_map(|&(_, rows)| rows).copied(), thresholds);
            }
        }
        rows.clear();
        Ok(())
    }

    fn is_known_tie(&self, a: usize, b: usize) -> bool {
        match self.is_exact[a] && self.is_exact[b] {
            true => self.max_keys[a] == self.max_keys[b],
            false => self.table.row(a).1 == self.table.row(b).1,
        }
    }

    fn compute_sort_key(&self, row: usize) -> Result<u64, Error> {
        match self.is_exact[row] {
            true => Ok(self.max_keys[row]),
            false => self.model.score(self.table.row(row).1).map(to_sort_key),
        }
    }

    /// Appends `rows`, which have equal scores, to `thresholds`.
    #[inline]
    fn push_tie(&self, rows: impl Iterator<Item = usize> + Clone, thresholds: &mut Thresholds) {
        let get_colour = |row| self.table.row(row).0;
        thresholds.counts_by_score.push(rows.clone().map(get_colour).collect());
        if let Some(weights) = &self.weights {
            thresholds.weights_by_score.push([Colour::Red, Colour::Blue].map(|colour| {
                rows.clone().filter(|&row| get_colour(row) == colour).map(|row| weights[row]).sum()
            }));
        }
    }
}

impl Thresholds {
    /// The number of rows with at least each distinct score, from the highest score to the lowest.
    pub fn points(&self) -> impl Iterator<Item = Counts> {
        self.counts_by_score.iter().scan(Counts::default(), |cumulative, &tie| {
            *cumulative = add_counts(*cumulative, tie);
            Some(*cumulative)
        })
    }

    /// The false and the true positive rate at each of the [`points`](Thresholds::points). The rate
    /// of an absent colour is NaN.
    pub fn rates(&self) -> impl Iterator<Item = [f64; 2]> {
        let totals = self.sum_weights();
        self.iter_weights().scan([0.0; 2], move |cumulative, tie| {
            *cumulative = [0, 1].map(|colour| cumulative[colour] + tie[colour].weights);
            Some([0, 1].map(|colour| cumulative[colour] / totals[colour].weights))
        })
    }

    /// The probability that a blue row scores above a red one, counting a tie as 0.5. It is `None`
    /// if a colour is absent.
    pub fn auc(&self) -> Option<f64> {
        compute_auc(self.iter_weights().map(|tie| tie.map(|sums| sums.weights)))
    }

    /// The 95% interval of the AUC. It is a score interval, so it has a positive width even if the
    /// colours are perfectly separated.
    ///
    /// It is `None` unless each colour has two cases, and valid only if the model was not fitted to
    /// them.
    pub fn auc_interval(&self) -> Option<[f64; 2]> {
        let auc = self.auc()?;
        let totals = self.sum_weights();
        let sample_sizes = totals.map(WeightSums::compute_effective_size);
        // DeLong's variance. A row's placement value is the fraction of the other colour that
        // scores above it.
        let variance = |colour: Colour, mean_placement: f64| {
            let other = colour.opposite();
            let mut weight_above = 0.0;
            let squares = self.iter_weights().map(|tie| {
                let placement = (weight_above + tie[other].weights / 2.0) / totals[other].weights;
                weight_above += tie[other].weights;
                tie[colour].squared_weights * (placement - mean_placement).powi(2)
            });
            let bessel_factor = sample_sizes[colour] / (sample_sizes[colour] - 1.0);
            squares.sum::<f64>() / totals[colour].weights.powi(2) * bessel_factor
        };
        sample_sizes.iter().all(|&size| size > 1.0).then(|| {
            let variance = variance(Colour::Red, auc) + variance(Colour::Blue, 1.0 - auc);
            compute_auc_interval(auc, variance, sample_sizes)
        })
    }

    /// Yields the weights at each distinct score, indexed by colour.
    fn iter_weights(&self) -> impl Iterator<Item = [WeightSums; 2]> {
        self.counts_by_score.iter().enumerate().map(|(index, tie)| {
            let from_counts = || [tie.red, tie.blue].map(|n| WeightSums::from_count(n as f64));
            self.weights_by_score.get(index).copied().unwrap_or_else(from_counts)
        })
    }

    fn sum_weights(&self) -> [WeightSums; 2] {
        [0, 1].map(|colour| self.iter_weights().map(|tie| tie[colour]).sum())
    }
}

/// Maps scores to integers in reverse order: a higher score has a smaller key.
fn to_sort_key(score: f64) -> u64 {
    let bits = score.to_bits();
    if score.is_sign_negative() { bits } else { bits ^ (u64::MAX >> 1) }
}

fn add_counts(a: Counts, b: Counts) -> Counts {
    Counts { red: a.red + b.red, blue: a.blue + b.blue }
}

/// Returns the AUC as the normalised Mann–Whitney U statistic, or `None` if a colour is absent.
/// `counts_by_score` yields the red and blue weight at each distinct score, highest first.
pub(crate) fn compute_auc(counts_by_score: impl Iterator<Item = [f64; 2]>) -> Option<f64> {
    let mut concordant_pairs = 0.0;
    let (mut red_total, mut blue_total) = (0.0, 0.0);
    for [red, blue] in counts_by_score {
        concordant_pairs += red * (blue_total + blue / 2.0);
        red_total += red;
        blue_total += blue;
    }
    let all_pairs = red_total * blue_total;
    (all_pairs > 0.0).then(|| (concordant_pairs / all_pairs).min(1.0))
}
