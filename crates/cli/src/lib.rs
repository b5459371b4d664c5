//! The `redblue` command, which reads tables and writes reports, models and plots.
//!
//! `options` converts flags to a `Reader` and a `Problem`. Each module in `commands` reads a dataset
//! with `redblue-read`, fits or applies models with `redblue-classify`, and formats the results
//! with `report`.
//!
//! This crate has no public API. To fit rules from Rust, use those two crates.

mod commands;
mod diagnostics;
#[doc(hidden)]
pub mod embedded;
mod error;
mod interrupt;
mod model;
mod options;
mod output;
mod picture;
mod progress;
mod report;
mod terminal;
