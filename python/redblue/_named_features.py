"""Resolves the parameter `features` to features and their values in the training rows."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from . import _native
from ._features import Spellings, encode_column, infer_features, infer_indicator
from ._frame import Array, Frame, describe_column
from ._native import Feature
from ._numbers import to_exact_array

MAX_CATEGORIES = 100
"""As in the command, a column with more distinct texts is taken for identifiers or free text."""


def encode_named_features(
    frame: Frame, features: Iterable[str], active_rows: Array, spellings: Spellings
) -> list[tuple[Feature, Array]]:
    """`active_rows` are the indices of the rows with a nonzero weight."""
    is_list = isinstance(features, Iterable) and not isinstance(features, str)
    names = list(features) if is_list else []
    if not names or not all(isinstance(name, str) for name in names):
        raise ValueError(f'features must be a list such as ["age", "ln(crp)"], not {features!r}')
    resolved = [_resolve_name(frame, name) for name in names]
    name, count = Counter(feature.name for feature in resolved).most_common(1)[0]
    if count > 1:
        raise ValueError(f'features has "{name}" twice')
    encoded: list[tuple[Feature, Array]] = []
    for feature in resolved:
        if feature.has_formula:
            encoded.append(_encode_formula(frame, feature, active_rows))
        elif feature.one is not None:
            values = frame.get_named_column(feature.column)
            indicator = infer_indicator(feature.column, feature.one, values, spellings)
            encoded.append((indicator, encode_column(indicator, values)))
        else:
            encoded.extend(_encode_named_column(frame, feature.column, spellings))
    # `COLUMN` and `COLUMN=VALUE` can produce the same indicator, which is kept once.
    return list({feature.name: (feature, values) for feature, values in encoded}.values())


def _resolve_name(frame: Frame, name: str) -> Feature:
    try:
        return frame.header.resolve_feature(name)
    except ValueError as error:
        raise ValueError(f'features has "{name}": {error}') from None


def _encode_named_column(
    frame: Frame, column: str, spellings: Spellings
) -> list[tuple[Feature, Array]]:
    values = frame.get_named_column(column)
    features = infer_features(column, values, spellings)
    if len(features) > MAX_CATEGORIES:
        raise ValueError(
            f"{describe_column(column)} has {len(features)} categories, and the maximum is "
            f'{MAX_CATEGORIES}; name those that matter, as in "{features[0].name}"'
        )
    return [(feature, encode_column(feature, values)) for feature in features]


def _encode_formula(frame: Frame, feature: Feature, active_rows: Array) -> tuple[Feature, Array]:
    # The formula may be undefined in a row of weight zero, so such rows copy an active row.
    source_rows = np.full(frame.row_count, active_rows[-1])
    source_rows[active_rows] = active_rows
    operands = [
        to_exact_array(frame.get_named_column(column), describe_column(column))[source_rows]
        for column in feature.columns
    ]
    feature, values = _native.fit_derived_feature(feature, operands)
    return feature, np.frombuffer(values) if isinstance(values, bytes) else np.array(values, object)
