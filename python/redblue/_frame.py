"""Reads arrays and data frames as named NumPy columns, preserving each column's type."""

import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from numbers import Integral
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import check_array, column_or_1d

from . import _native

Array: TypeAlias = NDArray[Any]
TableLike: TypeAlias = Any
"""A pandas or Polars frame, an Arrow table, or anything that NumPy takes as a 2D array."""
ColumnLike: TypeAlias = Any
"""A pandas or Polars series, or anything that NumPy takes as a 1D array."""

_NON_FINITE_STRINGS = {
    "None",
    "<NA>",
    "NaT",
    "nan",
    "NaN",
    "sNaN",
    "inf",
    "-inf",
    "Infinity",
    "-Infinity",
}
"""The `str` of objects that represent a missing or infinite value."""


class Frame:
    """The columns of `X`, which are converted and validated lazily."""

    def __init__(self, X: TableLike) -> None:
        headers = _get_headers(X)
        self._source: TableLike = X if _has_typed_columns(X) else _as_array(X)
        self.row_count, self.column_count = self._source.shape
        if not self.row_count or not self.column_count:
            raise ValueError(
                f"X has {self.row_count} rows and {self.column_count} columns; it needs both"
            )
        self._has_integer_headers = bool(headers) and all(map(_is_integer, headers or []))
        # A frame built from an array has the headers 0, 1, 2, ..., which are not treated as names.
        is_range_index = self._has_integer_headers and headers == list(range(self.column_count))
        has_valid_headers = bool(headers) and all(
            isinstance(name, str | Integral) for name in headers or []
        )
        self.is_named = has_valid_headers and not is_range_index
        default_names = (f"x[{index}]" for index in range(self.column_count))
        self.names = list(map(str, headers or []) if self.is_named else default_names)

    @cached_property
    def header(self) -> _native.Header:
        return _native.Header(self.names)

    def find_column(self, name: str, is_exact: bool = True) -> int:
        """Returns the index of the column `name`. Unless `is_exact`, the case may differ."""
        # The header normalizes names, so it cannot distinguish "a" from "a ".
        if self.names.count(name) == 1:
            return self.names.index(name)
        return self.header.find_column(name, is_exact)

    def get_column(self, index: int) -> Array:
        source = self._source
        if _is_instance("pandas", "DataFrame", source):
            source = source.iloc
        column = source.column(index) if _is_arrow_table(source) else source[:, index]
        return _to_finite_array(column, describe_column(self.names[index]))

    def get_named_column(self, column: str) -> Array:
        return self.get_column(self.find_column(column))

    def check_finite(self, excluded_indices: list[int]) -> None:
        """Raises if a column outside `excluded_indices` has a missing or infinite value."""
        source = self._source
        # One pass over an array is faster than one for each column.
        if (
            isinstance(source, np.ndarray)
            and source.dtype.kind == "f"
            and np.isfinite(source).all()
        ):
            return
        for index in range(self.column_count):
            if index not in excluded_indices:
                self.get_column(index)

    def check_column_names(self, model: _native.Model, column_indices: list[int]) -> None:
        """Raises if the column at one of `column_indices` has another name than it had in `fit`.

        scikit-learn checks only string names, and only in the kinds of frame that it knows.
        """
        for source, index in zip(model.sources, column_indices, strict=True):
            if self.is_named and source.column not in (self.names[index], f"x[{index}]"):
                raise ValueError(
                    f'column {index} is "{self.names[index]}", but was "{source.column}" in fit'
                )

    def find_model_columns(self, model: _native.Model) -> list[int]:
        """Returns the column index of each source of `model`, matched by name or by number."""
        columns = [source.column for source in model.sources]
        required = list(dict.fromkeys(columns))
        is_numbered = self._has_integer_headers or not (
            self.is_named or any(map(str.isdigit, required))
        )
        if is_numbered and (
            indices := self._find_by_number(required, model.headerless_column_count)
        ):
            return [indices[column] for column in columns]
        if self.column_count == len(required) and self._can_match_by_position(required):
            return [required.index(column) for column in columns]
        if not self.is_named and not set(required) <= set(self.names):
            raise ValueError(
                f"X has {self.column_count} columns without names, and the model needs {required}; "
                "give a frame with those names"
            )
        indices = {column: self.find_column(column, model.exact_names) for column in required}
        if len(set(indices.values())) < len(required):
            raise ValueError(
                f"the model needs the columns {required}, and two match one column of X"
            )
        return [indices[column] for column in columns]

    def _can_match_by_position(self, required: list[str]) -> bool:
        """Returns whether the order of `required` is known to be their order in the training table.

        A model lists its columns in the order of `features`, which may be any other.
        """
        if self.is_named or (self._has_integer_headers and any(map(str.isdigit, required))):
            return False
        matches = [re.fullmatch(r"x\[(\d+)]|column(\d+)", column) for column in required]
        numbers = [int(match[1] or match[2]) for match in matches if match]
        return len(required) == 1 or (len(numbers) == len(required) and numbers == sorted(numbers))

    def _find_by_number(
        self, required: list[str], training_column_count: int | None
    ) -> dict[str, int] | None:
        """Maps names to indices in an array or under integer headers. None if one is missing.

        A model names index 2 of an array `x[2]`, and that of a file without a header `column3`.
        """
        indices: dict[str, int] = {}
        for index, number in enumerate(
            map(int, self.names) if self.is_named else range(self.column_count)
        ):
            indices |= {str(number): index, f"x[{number}]": index}
            if self.is_named or self.column_count == training_column_count:
                indices[f"column{number + 1}"] = index
        is_unambiguous = len(set(self.names)) == self.column_count and indices.keys() >= set(
            required
        )
        return indices if is_unambiguous else None


def describe_column(column: str) -> str:
    return f'column "{column}"'


def get_series_name(column: ColumnLike) -> str | None:
    name = getattr(column, "name", None)
    return name if name and isinstance(name, str) else None


def check_vector(column: ColumnLike, parameter: str, row_count: int) -> Array:
    """Converts `y` or `sample_weight` to a finite 1D array of length `row_count`."""
    if not (
        _is_instance("pandas", "Series", column)
        or _is_instance("polars", "Series", column)
        or _is_arrow_array(column)
    ):
        column = np.asarray(_preserve_values(column))
        if column.shape[1:] not in ((), (1,)) or not column.shape:
            raise ValueError(f"{parameter} should be a 1d array, but its shape is {column.shape}")
        column = column_or_1d(column, warn=True)
    if len(column) != row_count:
        raise ValueError(f"X has {row_count} rows, but {parameter} has {len(column)} values")
    name = get_series_name(column)
    return _to_finite_array(column, f"{parameter}, {describe_column(name)}" if name else parameter)


def factorize_values(values: Array) -> tuple[Array, Array]:
    """Returns the distinct values, and each row's index into them."""
    if values.dtype != object:
        categories = np.unique(values)
        return categories, np.searchsorted(categories, values)
    # Hashing objects is much faster than sorting them.
    indices = {value: index for index, value in enumerate(dict.fromkeys(values))}
    codes = np.fromiter(map(indices.__getitem__, values), np.intp, len(values))
    return np.fromiter(indices, object, len(indices)), codes


def raise_row_error(
    location: str, row: int, reason: str, error_type: type[Exception] = ValueError
) -> NoReturn:
    raise error_type(f"{location}, row {row} (counting from 0): {reason}") from None


def _is_integer(name: object) -> bool:
    return isinstance(name, Integral) and not isinstance(name, bool)


def _is_instance(package: str, type_name: str, value: object) -> bool:
    """`isinstance` for a type from an optional dependency."""
    return package in sys.modules and isinstance(value, getattr(sys.modules[package], type_name))


def _is_arrow_array(column: ColumnLike) -> bool:
    return _is_instance("pyarrow", "ChunkedArray", column) or _is_instance(
        "pyarrow", "Array", column
    )


def _is_arrow_table(X: TableLike) -> bool:
    return _is_instance("pyarrow", "Table", X) or _is_instance("pyarrow", "RecordBatch", X)


def _has_typed_columns(X: TableLike) -> bool:
    """Returns whether the columns of `X` can be read one by one, each with its own type."""
    return (
        _is_instance("pandas", "DataFrame", X)
        or _is_instance("polars", "DataFrame", X)
        or _is_arrow_table(X)
    )


def _get_headers(X: TableLike) -> list[object] | None:
    """Returns the column names of any kind of data frame or table, and None for an array."""
    if _is_arrow_table(X):
        return list(X.column_names)
    names = getattr(X, "columns", None)
    if names is None:
        names = getattr(X, "column_names", None)
    return list(names) if isinstance(names, Iterable) else None


def _as_array(X: TableLike) -> Array:
    array: Array = check_array(
        _preserve_values(X), dtype=None, ensure_all_finite=False, input_name="X"
    )
    return array


def _preserve_values(values: TableLike) -> TableLike:
    """Returns `values` as an object array if NumPy's conversion would change or unmask some."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        return np.where(values.mask, np.array(None), values.data)
    if not isinstance(values, list | tuple):
        return values
    array = np.asarray(values)
    if array.dtype.kind not in "fUO" or array.ndim > 2:
        return array
    # `np.array(values, object)` would widen the floats of a row that is itself an array.
    rows = values if array.ndim == 2 else [values]
    cells = [
        cell for row in rows for cell in (row if isinstance(row, list | tuple) else np.asarray(row))
    ]
    is_lossless = (
        array.dtype == np.float64
        and {np.float16, np.float32}.isdisjoint(map(type, cells))
        and not (np.abs(array) >= 2.0**53).any()
    )
    return array if is_lossless else np.fromiter(cells, object, len(cells)).reshape(array.shape)


def _to_finite_array(column: ColumnLike, location: str) -> Array:
    values = _to_numpy(column, location)
    if values.dtype == object:
        value_types = set(map(type, values))
        if value_types == {str}:
            return values
        values = _infer_dtype(values, value_types)
    if values.dtype.kind == "f":
        _reject_missing(~np.isfinite(values), values, location)
    elif values.dtype == object:
        is_missing = [
            not isinstance(value, str) and str(value) in _NON_FINITE_STRINGS for value in values
        ]
        _reject_missing(np.array(is_missing), values, location)
    return values


def _to_numpy(column: ColumnLike, location: str) -> Array:
    """Checks for nulls first, so that a nullable column keeps its type in the conversion."""
    if _is_instance("pandas", "Series", column):
        _reject_missing(column.isna().to_numpy(), None, location)
        dtype = getattr(column.dtype, "numpy_dtype", None)
        return np.asarray(column, dtype if dtype is not None and dtype.kind in "biuf" else None)
    if _is_instance("polars", "Series", column):
        _reject_missing(column.is_null().to_numpy(), None, location)
        if column.dtype.is_decimal() or column.dtype.is_nested() or "128" in str(column.dtype):
            return np.fromiter(column.to_list(), object, len(column))
        return np.asarray(column.to_numpy())
    if _is_arrow_array(column):
        # Converting a dictionary array loses its nulls, which can be in the indices or the values.
        if hasattr(column.type, "index_type"):
            column = column.cast(column.type.value_type)
        _reject_missing(np.asarray(column.is_null()), None, location)
    return np.asarray(column)


def _infer_dtype(objects: Array, value_types: set[type]) -> Array:
    """Converts `objects` to a native dtype if they all have the same numeric type."""
    value_type, *other_types = value_types
    if not other_types and (
        value_type in (bool, int, float) or issubclass(value_type, np.number | np.bool_)
    ):
        with suppress(OverflowError):
            return objects.astype(value_type)
    return objects


def _reject_missing(is_missing: Array, values: Array | None, location: str) -> None:
    if is_missing.any():
        row = int(is_missing.argmax())
        is_infinite = values is not None and "inf" in str(values[row]).lower()
        reason = "is infinity" if is_infinite else "is missing (NaN)"
        raise_row_error(location, row, f"the value {reason}; drop such rows or fill them in")
