"""Validates the parameters `monotonic_cst`, `required` and `points`."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

from . import _native
from ._frame import Frame
from ._native import Feature
from ._numbers import check_positive_int


class Constraints(NamedTuple):
    """Refers to features by name, since their indices change in a subset of the dataset."""

    rising: list[str]
    falling: list[str]
    required: list[str]
    points: int | None

    @classmethod
    def from_parameters(
        cls, parameters: Mapping[str, Any], frame: Frame, features: Sequence[Feature]
    ) -> "Constraints":
        signs = [
            (_resolve_key("monotonic_cst", key, frame, features), sign)
            for key, sign in _get_nonzero_signs(parameters["monotonic_cst"], frame.names)
        ]
        rising = [name for name, sign in signs if sign == 1]
        falling = [name for name, sign in signs if sign == -1]
        if conflicts := [name for name in rising if name in falling]:
            raise ValueError(f'monotonic_cst gives "{conflicts[0]}" both signs')
        keys = parameters["required"]
        keys = [] if keys is None else _check_list("required", keys)
        required = dict.fromkeys(_resolve_key("required", key, frame, features) for key in keys)
        if (points := parameters["points"]) is not None:
            points = check_positive_int("points", points, _native.MAX_POINTS)
        return cls(rising, falling, list(required), points)

    def to_parameters(self) -> dict[str, object]:
        signs = dict.fromkeys(self.rising, 1) | dict.fromkeys(self.falling, -1)
        required = self.required or None
        return {"monotonic_cst": signs or None, "required": required, "points": self.points}


def _check_list(parameter: str, values: object) -> list[object]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError(f"{parameter} must be a list, not {values!r}")
    return list(values)


def _get_nonzero_signs(monotonic_cst: object, columns: list[str]) -> list[tuple[object, object]]:
    """Returns `(key, sign)` pairs."""
    if monotonic_cst is None:
        return []
    # A pandas series has `items`, but is not a `Mapping`.
    if hasattr(monotonic_cst, "items"):
        pairs = list(monotonic_cst.items())
    elif len(signs := _check_list("monotonic_cst", monotonic_cst)) == len(columns):
        pairs = list(zip(columns, signs, strict=True))
    else:
        raise ValueError(f"monotonic_cst has {len(signs)} signs, but X has {len(columns)} columns")
    for _, sign in pairs:
        if not isinstance(sign, Real) or sign not in (-1, 0, 1):
            raise ValueError(f"each sign in monotonic_cst must be -1, 0 or 1, not {sign!r}")
    return [(key, sign) for key, sign in pairs if sign]


def _resolve_key(parameter: str, key: object, frame: Frame, features: Sequence[Feature]) -> str:
    """Returns the name of the feature that `key`, a name, formula or column index, refers to."""
    text = str(key)
    if isinstance(key, Integral) and not isinstance(key, bool) and text not in frame.names:
        # If any column has a numeric name, an integer is a name and not an index.
        if key not in range(frame.column_count) or any(map(str.isdigit, frame.names)):
            raise ValueError(f"{parameter} has {key}, which is not a column of X")
        text = frame.names[int(key)]
    names = [feature.name for feature in features]
    index = names.index(text) if text in names else frame.header.find_feature(text, features)
    if index is None:
        raise ValueError(f'{parameter} has "{text}", which is none of the features: {names[:20]}')
    return names[index]
