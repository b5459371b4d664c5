//! `redblue._native`: bindings to the libraries and the command for the package in python/redblue.
//!
//! Python passes columns and parameters, and receives models. Exact numbers are passed as strings.
//! The type stubs are in python/redblue/_native.pyi.
#![cfg(feature = "extension")]
#![expect(missing_debug_implementations, reason = "no Rust code can use this crate")]

mod attribute;
mod column;
mod command;
mod dataset;
mod derived;
mod error;
mod feature;
mod header;
mod label;
mod model;
mod picture;
mod predict;
mod problem;
mod rank_key;
mod search;
mod threads;

/// The command's allocator, so that the search is equally fast in Python.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        column::{find_sentinel, is_constant, normalize_number},
        command::{run_command, save_model, save_picture},
        dataset::validate_rounding,
        derived::fit_derived_feature,
        feature::{Feature, are_equivalent},
        header::Header,
        label::Label,
        model::Model,
        picture::{Picture, plot_model},
        predict::{compute_scores, predict_colours},
        rank_key::RankKey,
        search::{
            Curve, Ranking, Solution, SubsetQueue, compute_roc_curve, rank_batch, rank_subsets,
        },
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_FEATURES: usize = redblue_classify::Rule::MAX_FEATURES;
    #[pymodule_export]
    const MAX_POINTS: u32 = redblue_classify::Constraints::MAX_POINTS;
}
