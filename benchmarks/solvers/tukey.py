"""The exact halfspace by Tukey depth, with data-depth's `HDepthEx`.

Lift each point x to (x, 1), and negate the red ones. A plane's outliers are then the lifted points
in a closed halfspace through the origin, so their minimum is n times the origin's depth.
This gives the count, but no plane.
"""

import ctypes
from importlib.metadata import files

import numpy as np

from .interface import BoolArray, FloatArray, SolverOutput

RECURSIVE_ALGORITHM = 1
"""The package's default among its three exact algorithms."""


def solve(points: FloatArray, is_blue: BoolArray, _time_limit: float) -> SolverOutput:
    lifted = np.column_stack([points, np.ones(len(points))]) * np.where(is_blue, 1, -1)[:, None]
    point_count, dimension = lifted.shape
    origin, depth = np.zeros(dimension), ctypes.c_double()
    arrays = (np.ctypeslib.as_ctypes(array) for array in (lifted.flatten(), origin))
    integers = (
        ctypes.byref(ctypes.c_int(value))
        for value in (point_count, 1, dimension, RECURSIVE_ALGORITHM)
    )
    _load_library().HDepthEx(*arrays, *integers, ctypes.byref(depth))
    return SolverOutput(None, lower_bound=round(depth.value * point_count))


def _load_library() -> ctypes.CDLL:
    """Loads the package's shared library directly, because its Python wrapper needs PyTorch."""
    path = next(path for path in files("data-depth") or () if path.match("ddalpha*.so"))
    return ctypes.CDLL(str(path.locate()))
