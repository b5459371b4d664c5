"""Labelled rows, in the form that `_native` fits and plots."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from . import _native
from ._features import Spellings, encode_column, infer_features, reject_sentinels
from ._frame import (
    Array,
    ColumnLike,
    Frame,
    check_vector,
    describe_column,
    get_series_name,
    raise_row_error,
)
from ._named_features import encode_named_features
from ._native import Feature, Label
from ._numbers import to_exact_array


class Dataset(NamedTuple):
    features: list[Feature]
    columns: list[Array]
    """One for each feature."""
    label: Label
    is_blue: Array
    weights: Array | None = None
    weight_column: str | None = None
    weight_type: str | None = None
    exact_names: bool = False
    """Whether column names are case-sensitive, because some differ only in case."""
    model: _native.Model | None = None
    """If set, `features` are the sources of this model, whose formulas are yet to be applied."""
    keeps_sentinels: bool = False

    @classmethod
    def from_frame(
        cls,
        frame: Frame,
        label: Label,
        is_blue: Array,
        feature_names: Iterable[str] | None,
        sample_weight: ColumnLike | None,
        spellings: Spellings,
    ) -> "Dataset":
        """Uses every column of `frame` if `feature_names` is None."""
        dataset = cls([], [], label, is_blue).with_weights(sample_weight)
        if feature_names is None:
            encoded = _encode_all_columns(frame, spellings)
        else:
            active_rows = dataset._drop_zero_weight_rows(np.arange(frame.row_count))
            encoded = encode_named_features(frame, feature_names, active_rows, spellings)
        features, columns = map(list, zip(*encoded, strict=True))
        exact_names = _has_name_variants(frame, label, features)
        return dataset._replace(features=features, columns=columns, exact_names=exact_names)

    def with_weight_type(self, weight_type: str | None) -> "Dataset":
        """The type applies only if there are weights."""
        if weight_type not in (None, "frequency", "sampling"):
            raise ValueError(
                f'weight_type must be "frequency", "sampling" or None, not {weight_type!r}'
            )
        return self if self.weights is None else self._replace(weight_type=weight_type)

    def validate_sentinels(self, frame: Frame, keep_sentinels: bool) -> "Dataset":
        """Raises if a numeric column of `frame` that is used has a sentinel, unless it is kept."""
        if keep_sentinels:
            return self._replace(keeps_sentinels=True)
        for feature, values in zip(self.features, self.columns, strict=True):
            if feature.has_formula:
                for column in feature.columns:
                    operand = frame.get_named_column(column)
                    reject_sentinels(column, to_exact_array(operand, describe_column(column)))
            elif feature.one is None:
                reject_sentinels(feature.column, values)
        return self

    def with_weights(self, sample_weight: ColumnLike | None) -> "Dataset":
        if sample_weight is None:
            return self
        name = "sample_weight"
        weights = to_exact_array(check_vector(sample_weight, name, len(self.is_blue)), name)
        is_text = weights.dtype == object
        is_negative = weights.astype("U1") == "-" if is_text else weights < 0
        if is_negative.any():
            raise_row_error(name, int(is_negative.argmax()), "the weight is negative")
        dataset = self._replace(weights=weights, weight_column=get_series_name(sample_weight))
        if not len(dataset._drop_zero_weight_rows(weights)):
            raise ValueError("every weight in sample_weight is zero")
        return dataset

    def select_features(self, indices: Sequence[int]) -> "Dataset":
        features = [self.features[index] for index in indices]
        return self._replace(features=features, columns=[self.columns[index] for index in indices])

    def copy_arrays(self) -> "Dataset":
        """Returns a copy that neither changes with the caller's arrays nor keeps them alive."""
        weights = None if self.weights is None else self.weights.copy()
        return self._replace(columns=[column.copy() for column in self.columns], weights=weights)

    def find_nonconstant_features(self) -> list[int]:
        columns = map(self._drop_zero_weight_rows, self.columns)
        return [index for index, values in enumerate(columns) if not _native.is_constant(values)]

    def _drop_zero_weight_rows(self, values: Array) -> Array:
        if self.weights is None:
            return values
        return values.compress(self.weights != ("0" if self.weights.dtype == object else 0))


def _has_name_variants(frame: Frame, label: Label, features: list[Feature]) -> bool:
    """Returns whether the label or a used column differs from another name only in case."""
    used_columns = {column for feature in features for column in feature.columns}
    indices = [*map(frame.find_column, used_columns), frame.column_count]
    return _native.Header([*frame.names, label.column]).has_name_variants(indices)


def _encode_all_columns(frame: Frame, spellings: Spellings) -> list[tuple[Feature, Array]]:
    name, count = Counter(frame.names).most_common(1)[0]
    if count > 1:
        raise ValueError(f"X has more than one {describe_column(name)}")
    encoded = []
    for index, name in enumerate(frame.names):
        values = frame.get_column(index)
        features = infer_features(name, values, spellings)
        if len(features) > 1:
            examples = [feature.one for feature in features[:3]]
            raise ValueError(
                f"{describe_column(name)} has more than two categories, such as {examples}; "
                "drop it, or encode it with OneHotEncoder"
            )
        encoded.append((features[0], encode_column(features[0], values)))
    return encoded
