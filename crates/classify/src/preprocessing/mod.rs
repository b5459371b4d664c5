//! Derived features: logarithms, quotients, products and thresholds of numeric columns.
//!
//! [`Dataset::derive`](crate::Dataset::derive) covers most uses. A reader of raw rows can parse a
//! formula with [`parse_formula_candidates`], and compute the features of each row with a [`FeatureTransform`].

mod formula;
mod formula_parser;
mod logarithm;
mod quotient;
mod rounding_check;
mod transform;

pub use formula::{Base, Formula, Relation};
pub use formula_parser::{explain_invalid_formula, parse_formula_candidates};
pub use transform::{FeatureTransform, UndefinedValue};
