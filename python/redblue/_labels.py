"""Maps between Python's class values and a model's colours and class names."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from sklearn.utils.multiclass import type_of_target

from ._frame import Array, factorize_values, raise_row_error
from ._native import Label, Model, are_equivalent
from ._problem import BUDGETS

RED, BLUE, NEITHER = 0, 1, -1


class Classes(NamedTuple):
    label: Label
    by_colour: Array
    """The red class and the blue one."""

    @classmethod
    def from_targets(
        cls, y: Array, column: str, pos_label: object, pos_index: object
    ) -> tuple["Classes", Array]:
        """Returns the two classes of `y`, and the colour of each row."""
        categories, codes = factorize_values(y)
        if categories.dtype == object and not all(
            isinstance(category, str) for category in categories
        ):
            raise ValueError("Unknown label type: y must be all strings, integers or booleans")
        if len(categories) != 2 or type_of_target(categories) != "binary":
            raise ValueError(_describe_non_binary_target(categories))
        values = categories.tolist()
        blue_index = values.index(_choose_blue_class(sorted(values), pos_label, pos_index))
        by_colour = categories[[1 - blue_index, blue_index]]
        red_text, blue_text = map(str, by_colour)
        is_exact = are_equivalent(red_text, blue_text)
        label = Label(column, [blue_text], [red_text], is_exact)
        return cls(label, by_colour), (codes == blue_index).astype(np.int64)

    @classmethod
    def from_model(cls, model: Model) -> "Classes":
        return cls(model.label, _parse_class_names(model.class_names))

    @property
    def is_blue_last(self) -> bool:
        """Whether the blue class is `classes_[1]`."""
        return bool(self.by_colour[RED] < self.by_colour[BLUE])

    def needs_named_blue(self, parameters: Mapping[str, Any]) -> bool:
        """Returns whether `parameters` depend on a blue class that no convention determines."""
        signs = parameters.get("monotonic_cst")
        signs = signs.values() if isinstance(signs, Mapping) else signs
        return not self.label.is_conventional and (
            parameters.get("minimize", "total") != "total"
            or any(parameters.get(name) is not None for name in BUDGETS)
            or (signs is not None and any(signs))
        )

    def check_blue_is_named(self, parameters: Mapping[str, Any]) -> None:
        is_named = parameters["pos_label"] is not None or parameters["pos_index"] is not None
        if not is_named and self.needs_named_blue(parameters):
            red, blue = self.by_colour.tolist()
            raise ValueError(
                f"a budget or a sign depends on which of {red!r} and {blue!r} is blue; "
                "name the positive class with pos_label"
            )

    def encode_targets(self, y: Array) -> Array:
        """Returns RED, BLUE or NEITHER for each row. Raises for a class that training lacked."""
        categories, codes = factorize_values(y)
        values = categories.tolist()
        classes = self.by_colour.tolist()
        for code, value in enumerate(values):
            if value not in classes and self.label.is_unknown(str(value)):
                reason = f'"{value}" is neither of the classes {sorted(classes)}'
                raise_row_error("y", int((codes == code).argmax()), reason)
        return np.array([self._encode_class(value) for value in values], np.int64).take(codes)

    def _encode_class(self, value: object) -> int:
        classes = self.by_colour.tolist()
        if value in classes:
            return int(classes.index(value))
        return {True: BLUE, False: RED, None: NEITHER}[self.label.is_blue(str(value))]


def _choose_blue_class(classes: list[Any], pos_label: object, pos_index: object) -> object:
    if pos_label is None:
        if pos_index not in (None, 0, 1):
            raise ValueError(f"pos_index must be 0, 1 or None, not {pos_index!r}")
        return classes[0 if pos_index == 0 else 1]
    if pos_index is not None:
        raise ValueError("pos_label and pos_index both choose the blue class; give only one")
    if pos_label not in classes:
        raise ValueError(
            f"pos_label={pos_label!r} is not one of the classes {classes}. A wrapper such as "
            "VotingClassifier recodes them as 0 and 1; pos_index chooses by sorted order instead"
        )
    return pos_label


def _describe_non_binary_target(categories: Array) -> str:
    if type_of_target(categories[:20]) == "continuous":
        return "Unknown label type: continuous. y must have two classes, not measurements"
    if len(categories) == 1:
        return f'y has only one class, "{categories[0]}", and a rule needs two'
    return (
        f"Only binary classification is supported. y has {len(categories)} classes; "
        "compare it with one of them, or use OneVsRestClassifier"
    )


def _parse_class_names(names: tuple[str, str]) -> Array:
    """Infers the type of a model file's class names, as a CSV reader would."""
    if {name.lower() for name in names} == {"false", "true"}:
        return np.array([name.lower() == "true" for name in names])
    for dtype in (np.int64, np.uint64, np.float64):
        with suppress(ValueError, OverflowError):
            values = np.array(names).astype(dtype)
            if tuple(map(str, values.tolist())) == names and np.isfinite(values).all():
                return values
    return np.array(names, dtype=object)
