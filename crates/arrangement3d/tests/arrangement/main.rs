//! Tests of the public API against known results and brute-force definitions.

mod boxes;
mod cells;
mod cones;
mod envelopes;
mod graphs;
mod hulls;
mod inputs;
mod limits;
mod measures;
mod meshes;
mod points;
mod polyhedra;
mod sections;
mod surfaces;
mod vertices;
