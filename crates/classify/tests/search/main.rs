//! The search, through the public API.

mod constraints;
mod curves;
mod fixtures;
mod frontiers;
mod grids;
mod known_optima;
mod limits;
mod properties;
mod sign_vectors;
