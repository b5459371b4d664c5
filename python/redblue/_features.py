"""Infers features from columns and encodes their values, as the command does for a file."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from . import _native
from ._frame import Array, describe_column, factorize_values, raise_row_error
from ._native import Feature, are_equivalent
from ._numbers import is_number, to_exact_array, to_exact_string

MAX_LISTED_LEVELS = 40


class Spellings(NamedTuple):
    """The parameters that decide whether variants such as `male` and `Male` are one level."""

    merge_spellings: bool
    exact_labels: bool


def infer_features(column: str, values: Array, spellings: Spellings) -> list[Feature]:
    """Returns one feature, or one for each category of a text column with more than two."""
    if values.dtype == bool:
        # A CSV file of the frame has these strings, so the command can apply the model to it.
        return [Feature(column, "True", "False")]
    if values.dtype.kind not in "OUT" or not all(isinstance(value, str) for value in values):
        return [Feature(column)]
    counts = _count_texts(values)
    if any(is_number(text) for text, _ in counts):
        return [Feature(column)]
    return Feature.from_categories(column, counts, *spellings) or [Feature(column)]


def infer_indicator(column: str, level: str, values: Array, spellings: Spellings) -> Feature:
    """Returns the feature `column=level`, which stores the levels of `values`."""
    try:
        return Feature.from_level(column, level, _count_texts(values), *spellings)
    except ValueError as error:
        raise ValueError(f"{describe_column(column)} {error}") from None


def _count_texts(values: Array) -> list[tuple[str, int]]:
    categories, codes = factorize_values(values)
    return list(zip(map(str, categories), np.bincount(codes).tolist(), strict=True))


def encode_column(feature: Feature, values: Array, allow_unknown_levels: bool = False) -> Array:
    """Returns the value of `feature` in each row, as an array that `_native` accepts."""
    location = describe_column(feature.column)
    if feature.one is None:
        return to_exact_array(values, location)
    is_boolean = are_equivalent("true", feature.one) and are_equivalent("false", feature.zero or "")
    if is_boolean and values.dtype.kind in "biuf":
        # NumPy converts booleans to numbers in an array that also has numeric columns.
        if (is_invalid := (values != 0) & (values != 1)).any():
            row = int(is_invalid.argmax())
            reason = f"{values[row]} is not a boolean, 0 or 1, as the model needs"
            raise_row_error(location, row, reason)
        return values.astype(np.int64)
    categories, codes = factorize_values(values)
    encodings = feature.encode_texts(list(map(str, categories)))
    if allow_unknown_levels:
        encodings = ["0" if encoding == "unknown" else encoding for encoding in encodings]
    reasons = {
        "missing": "is a missing value",
        "unknown": f"is unknown to the model, which has only {_format_levels(feature)}; "
        "correct it, or set allow_unknown_levels=True to count it as 0",
    }
    for code, encoding in enumerate(encodings):
        if encoding in reasons:
            row = int((codes == code).argmax())
            raise_row_error(location, row, f'"{categories[code]}" {reasons[encoding]}')
    return np.array(list(map(int, encodings)), np.int64).take(codes)


def _format_levels(feature: Feature) -> str:
    levels = feature.levels or []
    names = [f'"{level}"' for level in levels[:MAX_LISTED_LEVELS]]
    if len(levels) > MAX_LISTED_LEVELS:
        return f"{', '.join(names)} and {len(levels) - MAX_LISTED_LEVELS} more"
    return (" and " if len(names) == 2 else ", ").join(names)


def encode_model_source(
    model: _native.Model, source_index: int, values: Array, allow_unknown_levels: bool
) -> Array:
    """Like `encode_column`, using the number format and missing values saved in `model`."""
    feature = model.sources[source_index]
    _reject_declared_missing(values, model.list_missing_values(feature.column), feature)
    if not model.has_number_format(source_index):
        return encode_column(feature, values, allow_unknown_levels)
    location = describe_column(feature.column)
    is_text = np.zeros(len(values), bool)
    if values.dtype.kind in "OUT":
        categories, codes = factorize_values(values)
        is_text = np.array([isinstance(value, str) for value in categories])[codes]
        categories = categories.astype(object)
        for code, text in enumerate(categories):
            try:
                if isinstance(text, str):
                    categories[code] = model.parse_number(source_index, text)
            except ValueError as error:
                raise_row_error(location, int((codes == code).argmax()), f'"{text}" {error}')
        values = categories.take(codes)
    encoded = encode_column(feature, values)
    # A float cannot have a workbook's percentage format, so it may be the stored fraction.
    max_unitless = 1 if model.has_fraction_unit(source_index) else 0
    number_rows = np.flatnonzero(~is_text)
    for row in number_rows[np.abs(values[number_rows]) > max_unitless][:1]:
        try:
            model.parse_number(source_index, "1")
        except ValueError as error:
            raise_row_error(location, int(row), f"{values[row]} {error}")
    return encoded


def reject_sentinels(
    column: str, values: Array, source: tuple[_native.Model, int] | None = None
) -> None:
    """Raises if the numeric `values` of `column` include a missing-value code such as -999.

    `source` is a model and a source index, whose training range replaces the range of `values`.
    """
    if sentinel := _native.find_sentinel(values, source):
        row, reason = sentinel
        advice = "drop such rows or fill them in, or set keep_sentinels=True if it is a real number"
        raise_row_error(describe_column(column), row, f"{values[row]} {reason}; {advice}")


def _reject_declared_missing(values: Array, missing_values: list[str], feature: Feature) -> None:
    """Raises if `values` has one of `missing_values` that is not a category of `feature`."""
    feature_categories = [text for text in (feature.one, feature.zero) if text is not None]
    for text in missing_values:
        if any(are_equivalent(text, category) for category in feature_categories):
            continue
        if values.dtype.kind in "OUT":
            categories, codes = factorize_values(values)
            is_missing = np.array([are_equivalent(str(value), text) for value in categories])[codes]
        elif (
            values.dtype.kind in "iuf"
            and is_number(text)
            and abs(number := Fraction(to_exact_string(text))) < 1e300
        ):
            is_missing = values == float(number)
        else:
            continue
        if is_missing.any():
            reason = f'"{text}" was declared a missing value when the model was fitted'
            raise_row_error(describe_column(feature.column), int(is_missing.argmax()), reason)
