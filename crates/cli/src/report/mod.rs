//! The parts of text and JSON reports that several commands share.

pub mod held_out;
pub mod metrics;
pub mod rule;
pub mod summary;
pub mod table;
pub mod warnings;
