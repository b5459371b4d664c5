//! A limit on the outliers of one colour, subject to which those of the other are minimised.

use crate::data::rows::Rows;
use crate::{Colour, Error, Rational, Sign};

/// The maximum outliers of one colour, for [`Problem::budget`](crate::Problem::budget).
///
/// The optimal rule has the fewest outliers of the other colour, with ties broken by the fewest of
/// this colour. Rows count by their weights, and the colours' costs are ignored.
///
/// ```
/// use redblue_classify::{Budget, Colour, Rational};
///
/// let budget = Budget::specificity("0.95".parse::<Rational>()?)?;
/// assert_eq!((budget.colour(), budget.allowed(&500.into())), (Colour::Red, 25.into()));
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Budget {
    colour: Colour,
    limit: BudgetLimit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum BudgetLimit {
    MaxWeight(Rational),
    /// The fraction of the colour's weight that must be classified correctly.
    MinRate(Rational),
}

impl Budget {
    /// Limits the total weight of the outliers of `colour`, which is their count if there are no
    /// weights.
    ///
    /// # Errors
    ///
    /// [`Error::Budget`] if `weight` is negative.
    pub fn max(colour: Colour, weight: impl Into<Rational>) -> Result<Budget, Error> {
        let weight = weight.into();
        if weight.sign() == Sign::Negative {
            return Err(Error::Budget { reason: format!("{weight} is negative") });
        }
        Ok(Budget { colour, limit: BudgetLimit::MaxWeight(weight) })
    }

    /// Requires at least the fraction `min_rate` of the red training rows to be outside the region.
    ///
    /// # Errors
    ///
    /// [`Error::Budget`] unless `min_rate` is from 0 to 1.
    pub fn specificity(min_rate: impl Into<Rational>) -> Result<Budget, Error> {
        Budget::from_rate(Colour::Red, min_rate.into())
    }

    /// Requires at least the fraction `min_rate` of the blue training rows to be inside the region.
    ///
    /// # Errors
    ///
    /// [`Error::Budget`] unless `min_rate` is from 0 to 1.
    pub fn sensitivity(min_rate: impl Into<Rational>) -> Result<Budget, Error> {
        Budget::from_rate(Colour::Blue, min_rate.into())
    }

    fn from_rate(colour: Colour, min_rate: Rational) -> Result<Budget, Error> {
        if min_rate.sign() == Sign::Negative || min_rate > Rational::ONE {
            return Err(Error::Budget { reason: format!("{min_rate} is not from 0 to 1") });
        }
        Ok(Budget { colour, limit: BudgetLimit::MinRate(min_rate) })
    }

    /// The colour whose outliers are limited.
    pub fn colour(&self) -> Colour {
        self.colour
    }

    /// Returns the maximum outlier weight, given the `total` weight of the colour's rows.
    pub fn allowed(&self, total: &Rational) -> Rational {
        match &self.limit {
            BudgetLimit::MaxWeight(weight) => weight.clone(),
            BudgetLimit::MinRate(min_rate) => (Rational::ONE - min_rate) * total,
        }
    }

    /// Rounds a maximum weight down to an integer if `rows` are unweighted.
    pub(crate) fn round_for_rows(&self, rows: &impl Rows) -> Budget {
        match self.weight().filter(|_| !rows.is_weighted()) {
            Some(weight) => {
                Budget { limit: BudgetLimit::MaxWeight(weight.floor().into()), ..*self }
            }
            None => self.clone(),
        }
    }

    /// The maximum outlier weight, or `None` for a rate. The budget of a [`Fit`](crate::Fit) has
    /// one.
    pub fn weight(&self) -> Option<&Rational> {
        match &self.limit {
            BudgetLimit::MaxWeight(weight) => Some(weight),
            BudgetLimit::MinRate(_) => None,
        }
    }
}
