#![doc = include_str!("../README.md")]

mod columns;
mod dataset;
mod error;
pub mod message;
mod notes;
mod predictions;
mod reader;
mod table;

pub use columns::{Columns, Purpose};
pub use dataset::{Header, is_constant};
pub use error::{Error, ErrorKind};
pub use notes::{Note, NoteKind};
pub use predictions::{Prediction, Predictions};
pub use reader::Reader;
/// The crate that fits models to the datasets that this crate reads.
pub use redblue_classify as classify;
#[doc(inline)]
pub use redblue_classify::parsing::DecimalSeparator;
pub use table::{CsvWriter, Encoding, Quotes, Separator};
