"""The exact halfspace of E01Loss (He and Little, 2023).

It assumes general position, so it is also run on jittered points, which have no ties.
"""

import numpy as np
from e01loss.exact_classify01loss import exact_classify01loss_cell, exact_classify01loss_purge

from .interface import BoolArray, FloatArray, SolverOutput

JITTER = 1e-4
"""In standard deviations."""


def solve(
    method: str, jittered: bool, points: FloatArray, is_blue: BoolArray, _time_limit: float
) -> SolverOutput:
    if jittered:
        points = points + np.random.default_rng(0).normal(0, JITTER, points.shape)
    algorithm = {"cell": exact_classify01loss_cell, "purge": exact_classify01loss_purge}[method]
    # The returned labels can have more errors than the reported optimum.
    labels, optimum, *_ = algorithm(points, np.where(is_blue, 1.0, -1.0))
    return SolverOutput(np.array(labels) > 0, lower_bound=int(optimum))
