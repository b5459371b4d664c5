"""End-to-end benchmarks of the redblue command, and comparisons with other solvers."""
