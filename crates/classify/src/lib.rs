#![doc = include_str!("../README.md")]

mod data;
mod dataset_api;
mod error;
mod metrics;
mod model;
mod model_selection;
pub mod parsing;
mod postprocess;
pub mod preprocessing;
mod problem;
mod roc;
mod solving;

pub use data::WeightType;
pub use data::{Counts, Dataset, Feature, Label, LevelError, Points, RowOrigin, Spellings, Table};
pub use error::Error;
pub use geom_exact::{Error as NumberError, Integer, Plane, Point, Rational, Sign};
pub use metrics::{Evaluation, Measure, Rates, Thresholds};
pub use model::{Hyperplane, Language, Model, Region, Rule, Training};
pub use model_selection::{Comparer, Comparison, ComparisonEntry, HeldOut, HeldOutRow};
pub use model_selection::{RankKey, Selection, Selector, Subset};
pub use preprocessing::{Base, Formula, Relation};
pub use problem::{Algorithm, Budget, Constraints, Problem, Progress};
pub use redblue_search::{Boundary, Cancel, Colour, Objective, Shape};
pub use roc::Curve;
pub use solving::Fit;
