//! The confusion matrix of a rule, and the metrics derived from it.

use super::confidence::Estimate;
use super::rates::compute_ratio;
use super::weight_sums::WeightSums;
use crate::Colour::{self, Blue, Red};
use crate::data::rows::Rows;
use crate::{Counts, Error, Points, Rational, Region, Rule, Sign, Table};

/// A metric that an [`Evaluation`] computes with a confidence interval. Blue is the positive class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// The fraction of rows that are predicted correctly.
    Accuracy,
    /// The mean of the sensitivity and the specificity.
    BalancedAccuracy,
    /// The fraction of blue rows that are predicted blue, also called recall.
    Sensitivity,
    /// The fraction of red rows that are predicted red.
    Specificity,
    /// The fraction of blue predictions that are correct.
    Precision,
    /// The fraction of red predictions that are correct.
    NegativePredictiveValue,
    /// sensitivity / (1 − specificity).
    PositiveLikelihoodRatio,
    /// (1 − sensitivity) / specificity.
    NegativeLikelihoodRatio,
}

/// A confusion matrix and the indices of the misclassified rows, from [`Rule::evaluate`].
///
/// Blue is the positive class. Each [`Measure`] counts a row by its weight.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evaluation {
    points: Counts,
    outliers: Counts,
    misclassified: Vec<usize>,
    /// Indexed by actual and then by predicted colour.
    cells: [[Cell; 2]; 2],
}

/// The rows in one cell of the confusion matrix.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Cell {
    weight: Rational,
    sums: WeightSums,
}

impl Rule {
    /// Compares the rule's predictions with the colours of the rows of `table`.
    ///
    /// A row on the boundary is predicted blue. A red row there is therefore misclassified,
    /// although a fit under the lenient boundary does not count it as an outlier.
    ///
    /// ```
    /// use redblue_classify::{Colour, Hyperplane, Rule, Shape, Table};
    ///
    /// let above_two = Rule::new(Shape::Halfspace, vec![Hyperplane::new(vec![1.into()], -2)?])?;
    /// let evaluation = above_two.evaluate(&Table::from_f64(&[[3.0], [4.0]], &[[1.0], [2.0]])?)?;
    /// assert_eq!(evaluation.count(Colour::Red, Colour::Blue), 1);
    /// assert_eq!(evaluation.accuracy(), Some(0.75));
    /// assert_eq!(evaluation.misclassified(), [3]);
    /// # Ok::<(), redblue_classify::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Length`] if the width of `table` differs from the rule's dimension.
    pub fn evaluate(&self, table: &Table) -> Result<Evaluation, Error> {
        if table.width() != self.dimension() {
            return Err(Error::Length { expected: self.dimension(), found: table.width() });
        }
        Ok(Evaluation::new(table, |row| self.predict(table.row(row).1) == Ok(Blue)))
    }
}

impl Region {
    /// As [`Rule::evaluate`], for points in up to three dimensions.
    pub fn evaluate(&self, points: &Points) -> Evaluation {
        let table = points.as_table();
        Evaluation::new(table, |row| {
            self.as_rule().compute_side(table.row(row).1) != Sign::Negative
        })
    }
}

impl Evaluation {
    fn new(table: &Table, is_predicted_blue: impl Fn(usize) -> bool) -> Evaluation {
        let is_misclassified = |&row: &usize| is_predicted_blue(row) != (table.row(row).0 == Blue);
        let misclassified = Vec::from_iter((0..table.len()).filter(is_misclassified));
        let outliers = misclassified.iter().map(|&row| table.row(row).0).collect();
        let mut evaluation = Evaluation {
            points: table.counts(),
            outliers,
            misclassified,
            cells: Default::default(),
        };
        evaluation.cells = evaluation.sum_cells(table);
        evaluation
    }

    fn sum_cells(&self, table: &Table) -> [[Cell; 2]; 2] {
        let Some(sums_by_row) = WeightSums::compute_by_row(table) else {
            let to_cell = |count: usize| Cell {
                weight: count.into(),
                sums: WeightSums::from_count(count as f64),
            };
            return [Red, Blue]
                .map(|actual| [Red, Blue].map(|predicted| to_cell(self.count(actual, predicted))));
        };
        let mut cells: [[Cell; 2]; 2] = Default::default();
        let mut misclassified = self.misclassified.iter().peekable();
        for (row, ((actual, _, weight), sums)) in table.iter().zip(sums_by_row).enumerate() {
            let is_misclassified = misclassified.next_if_eq(&&row).is_some();
            let cell =
                &mut cells[actual][if is_misclassified { actual.opposite() } else { actual }];
            *cell = Cell { weight: &cell.weight + weight, sums: cell.sums + sums };
        }
        cells
    }

    /// The number of rows of each colour.
    pub fn points(&self) -> Counts {
        self.points
    }

    /// The number of misclassified rows, by actual colour.
    pub fn outliers(&self) -> Counts {
        self.outliers
    }

    /// The indices of the misclassified rows, in ascending order.
    pub fn misclassified(&self) -> &[usize] {
        &self.misclassified
    }

    /// The weight of one cell of the confusion matrix, which is its row count without weights.
    pub fn weight(&self, actual: Colour, predicted: Colour) -> &Rational {
        &self.cells[actual][predicted].weight
    }

    /// Returns the number of rows in one cell of the confusion matrix.
    pub fn count(&self, actual: Colour, predicted: Colour) -> usize {
        let error_count = self.outliers.get(actual);
        if actual == predicted { self.points.get(actual) - error_count } else { error_count }
    }

    /// Returns [`Measure::Accuracy`], or `None` if there are no rows.
    pub fn accuracy(&self) -> Option<f64> {
        self.value(Measure::Accuracy)
    }

    /// Returns [`Measure::Sensitivity`], or `None` if there are no blue rows.
    pub fn sensitivity(&self) -> Option<f64> {
        self.value(Measure::Sensitivity)
    }

    /// Returns [`Measure::Specificity`], or `None` if there are no red rows.
    pub fn specificity(&self) -> Option<f64> {
        self.value(Measure::Specificity)
    }

    /// Returns the value of `measure`, or `None` if its denominator is 0.
    pub fn value(&self, measure: Measure) -> Option<f64> {
        self.estimate_measure(measure).map(|estimate| estimate.value)
    }

    /// Returns the 95% confidence interval of `measure`. It is valid only if the rule was not
    /// fitted to these rows.
    ///
    /// Proportions use the Wilson interval, the balanced accuracy uses Newcombe's method, and
    /// likelihood ratios use the MOVER method (Donner and Zou, 2012). The sample size depends on
    /// the table's [`WeightType`](crate::WeightType).
    pub fn interval(&self, measure: Measure) -> Option<[f64; 2]> {
        self.estimate_measure(measure).map(|estimate| [estimate.low, estimate.high])
    }

    fn estimate_measure(&self, measure: Measure) -> Option<Estimate> {
        let cell = |actual: Colour, predicted: Colour| &self.cells[actual][predicted];
        let rate = |actual, predicted: Colour| {
            estimate_proportion(&[cell(actual, predicted)], &[cell(actual, predicted.opposite())])
        };
        let predictive_value = |predicted: Colour| {
            let failures = cell(predicted.opposite(), predicted);
            estimate_proportion(&[cell(predicted, predicted)], &[failures])
        };
        match measure {
            Measure::Accuracy => estimate_proportion(
                &[cell(Red, Red), cell(Blue, Blue)],
                &[cell(Red, Blue), cell(Blue, Red)],
            ),
            Measure::Sensitivity => rate(Blue, Blue),
            Measure::Specificity => rate(Red, Red),
            Measure::Precision => predictive_value(Blue),
            Measure::NegativePredictiveValue => predictive_value(Red),
            Measure::PositiveLikelihoodRatio => rate(Blue, Blue)?.divide_by(rate(Red, Blue)?),
            Measure::NegativeLikelihoodRatio => rate(Blue, Red)?.divide_by(rate(Red, Red)?),
            Measure::BalancedAccuracy => {
                let sensitivity = self.estimate_measure(Measure::Sensitivity)?;
                Some(sensitivity.average_with(self.estimate_measure(Measure::Specificity)?))
            }
        }
    }
}

/// Estimates the weight of `successes` as a fraction of both lists. Returns `None` without rows.
fn estimate_proportion(successes: &[&Cell], failures: &[&Cell]) -> Option<Estimate> {
    let [successes, failures] = [successes, failures].map(|cells| Cell {
        weight: cells.iter().map(|cell| cell.weight.clone()).sum(),
        sums: cells.iter().map(|cell| cell.sums).sum(),
    });
    let value = compute_ratio(&successes.weight, &(&successes.weight + &failures.weight))?;
    Some(Estimate::from_proportion(value, successes.sums, failures.sums))
}
