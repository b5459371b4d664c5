"""Conversion of Python and NumPy values to the exact numbers that `_native` accepts."""

from decimal import Decimal
from numbers import Integral, Real

import numpy as np

from . import _native
from ._frame import Array, raise_row_error


def to_exact_array(values: Array, location: str) -> Array:
    """Returns an array of float64, float32, int64, uint64, or else of canonical strings.

    `location` names the column in error messages.
    """
    kind, size = values.dtype.kind, values.dtype.itemsize
    if kind in "biu":
        return values.astype(np.uint64 if kind == "u" else np.int64, copy=False)
    if kind == "f" and size in (4, 8):
        return values.astype(f"f{size}", copy=False)
    if kind not in "fOUT":
        raise ValueError(f"{location} has values of type {values.dtype}; convert them to numbers")
    texts = np.empty(len(values), object)
    for row, value in enumerate(values):
        try:
            texts[row] = to_exact_string(value)
        except ValueError as error:
            raise_row_error(location, row, f'"{value}": {error}')
        except TypeError as error:
            raise_row_error(location, row, str(error), TypeError)
    return texts


def to_exact_string(value: object) -> str:
    """Returns the canonical string of `value`. A float is its shortest round-trip decimal."""
    if isinstance(value, bool | np.bool_):
        value = int(value)
    elif isinstance(value, np.floating):
        # `str` would depend on NumPy's print options.
        value = np.format_float_scientific(value, trim="-")
    elif not isinstance(value, Real | Decimal | str):
        # scikit-learn's estimator checks match this message.
        actual = type(value).__name__
        raise TypeError(f"each value of this argument must be a string or a number, not {actual}")
    return _native.normalize_number(str(value).strip())


def is_number(text: str) -> bool:
    try:
        to_exact_string(text)
    except ValueError:
        return False
    return True


def check_positive_int(name: str, value: object, max_value: int) -> int:
    """Returns the parameter `name` as an int, or raises unless it is from 1 to `max_value`."""
    if isinstance(value, Integral) and not isinstance(value, bool) and 1 <= int(value) <= max_value:
        return int(value)
    limits = f"from 1 to {max_value}" if max_value < 2**31 else "of 1 or more"
    raise ValueError(f"{name} must be an integer {limits}, not {value!r}")
