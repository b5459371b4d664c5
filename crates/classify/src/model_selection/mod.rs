//! Cross-validation, feature subset selection and the comparison of shapes.

mod compare;
mod folds;
mod select;
pub(crate) mod table_view;
pub(crate) mod workers;

pub use compare::{Comparer, Comparison, ComparisonEntry};
pub use folds::{HeldOut, HeldOutRow};
pub use select::{RankKey, Selection, Selector, Subset};
