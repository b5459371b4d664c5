//! Weighted error rates by class.

use crate::{Colour, Rational};

/// The sensitivity and specificity of a rule on some rows. Each row counts by its weight.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rates {
    /// The weight of the misclassified rows, indexed by actual colour.
    pub(crate) misclassified: [Rational; 2],
    /// The weight of all rows, indexed by colour.
    pub(crate) total: [Rational; 2],
}

impl Rates {
    /// The fraction of the blue weight that is predicted blue, or `None` if there are no blue rows.
    pub fn sensitivity(&self) -> Option<f64> {
        self.recall(Colour::Blue)
    }

    /// The fraction of the red weight that is predicted red, or `None` if there are no red rows.
    pub fn specificity(&self) -> Option<f64> {
        self.recall(Colour::Red)
    }

    /// The colour, if any, that has at most a third of the weight and a recall of at most 0.2.
    /// [Balancing](crate::Problem::balanced) or a budget raises its recall.
    pub fn ignored_colour(&self) -> Option<Colour> {
        [Colour::Red, Colour::Blue].into_iter().find(|&colour| {
            &self.total[colour] * Rational::from(2) <= self.total[colour.opposite()]
                && self.recall(colour).is_some_and(|recall| recall <= 0.2)
        })
    }

    fn recall(&self, colour: Colour) -> Option<f64> {
        let total = &self.total[colour];
        compute_ratio(&(total - &self.misclassified[colour]), total)
    }

    pub(crate) fn class_error(&self, colour: Colour) -> Option<f64> {
        compute_ratio(&self.misclassified[colour], &self.total[colour])
    }

    pub(crate) fn from_constant_prediction(predicted: Colour, total: [Rational; 2]) -> Rates {
        let mut misclassified = total.clone();
        misclassified[predicted] = Rational::ZERO;
        Rates { misclassified, total }
    }

    /// Pools the rates of several sets of rows.
    pub(crate) fn from_parts(parts: &[Rates]) -> Rates {
        let sum = |field: fn(&Rates) -> &[Rational; 2]| {
            [0, 1].map(|colour| parts.iter().map(|part| field(part)[colour].clone()).sum())
        };
        Rates { misclassified: sum(|part| &part.misclassified), total: sum(|part| &part.total) }
    }

    pub(crate) fn add_row(&mut self, actual: Colour, weight: &Rational, predicted: Colour) {
        self.total[actual] = &self.total[actual] + weight;
        if predicted != actual {
            self.misclassified[actual] = &self.misclassified[actual] + weight;
        }
    }

    /// Returns the cost of the misclassified rows over the cost of all rows, or 0 without rows.
    pub(crate) fn compute_error(&self, colour_costs: &[Rational; 2]) -> f64 {
        let cost = |weights| compute_cost(weights, colour_costs);
        compute_ratio(&cost(&self.misclassified), &cost(&self.total)).unwrap_or(0.0)
    }

    /// Returns a copy that takes the weights of `fallback` for any colour that has no rows.
    pub(crate) fn fill_absent_colours(&self, fallback: &Rates) -> Rates {
        let source = |colour: usize| if self.total[colour].is_zero() { fallback } else { self };
        Rates {
            misclassified: [0, 1].map(|colour| source(colour).misclassified[colour].clone()),
            total: [0, 1].map(|colour| source(colour).total[colour].clone()),
        }
    }

    pub(crate) fn swap_colours(mut self) -> Rates {
        self.misclassified.reverse();
        self.total.reverse();
        self
    }
}

pub(crate) fn compute_cost(weights: &[Rational; 2], colour_costs: &[Rational; 2]) -> Rational {
    &weights[0] * &colour_costs[0] + &weights[1] * &colour_costs[1]
}

/// Returns `None` if `denominator` is 0.
pub(crate) fn compute_ratio(numerator: &Rational, denominator: &Rational) -> Option<f64> {
    numerator.checked_div(denominator).map(|ratio| ratio.to_f64())
}

/// Scales `colour_costs` to sum to 1.
pub(crate) fn normalize_costs(colour_costs: &[Rational; 2]) -> [f64; 2] {
    let sum = &colour_costs[0] + &colour_costs[1];
    colour_costs.each_ref().map(|cost| compute_ratio(cost, &sum).unwrap_or(0.0))
}

/// Divides each colour's cost by that colour's weight. An absent colour costs 0.
pub(crate) fn balance_costs(costs: &[Rational; 2], weights: &[Rational; 2]) -> [Rational; 2] {
    [0, 1].map(|colour| costs[colour].checked_div(&weights[colour]).unwrap_or_default())
}
