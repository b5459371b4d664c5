"""The input and output types of every peer solver."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]


@dataclass(frozen=True)
class SolverOutput:
    predicted: BoolArray | None
    """Whether each point is predicted blue. None if the solver returns only `lower_bound`."""
    lower_bound: int | None = None


Solver = Callable[[FloatArray, BoolArray, float], SolverOutput]
"""Takes the points, whether each is blue, and a time limit in seconds."""
