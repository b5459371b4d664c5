//! Classification metrics and their confidence intervals. Blue is the positive class.

mod auc_interval;
pub(crate) mod confidence;
mod evaluation;
pub(crate) mod rates;
pub(crate) mod thresholds;
mod weight_sums;

pub use evaluation::{Evaluation, Measure};
pub use rates::Rates;
pub use thresholds::Thresholds;
