"""The depth-2 tree with the fewest errors, by ConTree (Briţa, van der Linden and Demirović)."""

from .interface import BoolArray, FloatArray, SolverOutput


def solve(points: FloatArray, is_blue: BoolArray, time_limit: float) -> SolverOutput:
    # Imported lazily, because only the `peers` section installs it.
    from pycontree import ConTree  # type: ignore[import-not-found, import-untyped, unused-ignore]

    # ConTree returns an unproved tree at its time limit, so the caller's timeout must fire first.
    model = ConTree(max_depth=2, time_limit=2 * time_limit)
    return SolverOutput(model.fit(points, is_blue.astype(int)).predict(points) == 1)
