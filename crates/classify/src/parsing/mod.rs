//! The meaning of a cell's text: numbers, categories and missing values.
//!
//! `redblue-read`, the Python package and [`Dataset`](crate::Dataset) all interpret text with these
//! functions, so the same table gives the same model in each. Use them to write a reader for
//! another data source.
//!
//! | To | Use |
//! |---|---|
//! | Parse a number such as `1.234,5` or `($5)` | [`NumberLiteral`] |
//! | Convert between floats and exact numbers | [`to_shortest_decimal`], [`approximate_as_f64`] |
//! | Test whether two texts are the same category | [`ValueKey`], [`VariantCounts`] |
//! | Detect a missing value | [`is_missing_number`], [`is_missing_category`], [`SentinelDetector`] |
//! | Parse new data like a model's training table | [`ParseOptions`], [`NumberFormat`] |

mod float;
mod label_pairs;
mod missing;
mod number_parser;
mod parse_options;
mod sentinel;
mod text;
mod value_key;

pub use float::{approximate_as_f64, to_shortest_decimal};
pub use label_pairs::{is_affirmative, is_conventional_pair};
pub(crate) use missing::{MISSING_NUMBER_TOKENS, MISSING_TOKENS};
pub use missing::{is_error_value, is_missing_code, is_missing_label};
pub use missing::{is_missing_category, is_missing_number};
pub use number_parser::{
    DecimalSeparator, ExceededLimit, MAX_DIGITS, MAX_EXPONENT, NumberLiteral, SeparatorEvidence,
};
pub use number_parser::{is_digit_string, is_infinity};
pub use parse_options::{NumberFormat, ParseOptions, Unit};
pub use sentinel::SentinelDetector;
pub use text::{case_fold, is_one_of, normalize_text, trim_text};
pub use value_key::{ValueKey, VariantCounts};
