//! Training data: rows of exact numbers, with their colours, weights and names.

mod counts;
mod dataset;
mod feature;
mod label;
mod levels;
pub(crate) mod points;
pub(crate) mod rows;
pub(crate) mod std_dev;
mod table;
pub(crate) mod weights;

pub use counts::Counts;
pub(crate) use dataset::validate_names;
pub use dataset::{Dataset, RowOrigin};
pub use feature::Feature;
pub use label::Label;
pub use levels::{LevelError, Spellings};
pub use points::Points;
pub use table::Table;
pub use weights::WeightType;
