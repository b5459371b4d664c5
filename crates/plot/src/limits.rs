//! User-supplied axis limits.

use std::str::FromStr;

use redblue_classify::Rational;

use crate::Error;

/// The values at the two ends of an axis, in the units of its ticks.
///
/// ```
/// use redblue_plot::AxisLimits;
///
/// assert_eq!(AxisLimits::new(-1, 20)?, "-1,2e1".parse()?);
/// assert!(AxisLimits::new(3, 3).is_err());
/// # Ok::<(), redblue_plot::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AxisLimits {
    pub(crate) low: Rational,
    pub(crate) high: Rational,
}

impl AxisLimits {
    /// The limits from `low` to `high`, inclusive.
    ///
    /// # Errors
    ///
    /// [`Error::Limits`] unless `low` is less than `high`.
    pub fn new(low: impl Into<Rational>, high: impl Into<Rational>) -> Result<AxisLimits, Error> {
        let low = low.into();
        let high = high.into();
        if low < high {
            Ok(AxisLimits { low, high })
        } else {
            Err(Error::Limits { text: format!("{low},{high}") })
        }
    }
}

/// Parses `LOW,HIGH`.
impl FromStr for AxisLimits {
    type Err = Error;

    fn from_str(text: &str) -> Result<AxisLimits, Error> {
        let parse_number = |number: &str| number.trim().parse::<Rational>().ok();
        text.split_once(',')
            .and_then(|(low, high)| AxisLimits::new(parse_number(low)?, parse_number(high)?).ok())
            .ok_or_else(|| Error::Limits { text: text.into() })
    }
}
