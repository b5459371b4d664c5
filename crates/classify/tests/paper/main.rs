//! Compares the paper's algorithms with known optima, the brute force and the search.

mod agreement;
mod edge_cases;
mod fixtures;
mod limits;
