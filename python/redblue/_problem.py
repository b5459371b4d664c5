"""Validates an estimator's parameters and converts them for `_native`."""

import time
from collections.abc import Mapping
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

from ._constraints import Constraints
from ._numbers import check_positive_int, to_exact_string

BUDGETS = ("max_red", "max_blue", "specificity", "sensitivity")


class Problem(NamedTuple):
    shape: str
    minimize: str
    boundary: str
    budget: tuple[str, str] | None
    red_cost: str
    blue_cost: str
    balanced: bool
    memory_limit: int | None
    constraints: Constraints
    deadline: float | None
    """A Unix timestamp. Unlike a monotonic clock, it is valid on other machines."""

    @classmethod
    def from_parameters(
        cls,
        parameters: Mapping[str, Any],
        classes: list[object],
        constraints: Constraints,
        start_time: float,
    ) -> "Problem":
        """`classes` is `[red, blue]`. The time limit counts from `start_time`."""
        shape, minimize, boundary = (
            str(parameters[name]) for name in ("shape", "minimize", "boundary")
        )
        class_weight, memory_limit = parameters["class_weight"], parameters["memory_limit"]
        balanced = isinstance(class_weight, str) and class_weight == "balanced"
        red_cost, blue_cost = (
            ("1", "1")
            if class_weight is None or balanced
            else _check_class_costs(class_weight, classes)
        )
        if memory_limit is not None:
            memory_limit = check_positive_int("memory_limit", memory_limit, 2**63)
        return cls(
            shape=shape,
            minimize=minimize,
            boundary=boundary,
            deadline=_compute_deadline(parameters["time_limit"], start_time),
            budget=_check_budget(parameters),
            red_cost=red_cost,
            blue_cost=blue_cost,
            balanced=balanced,
            memory_limit=memory_limit,
            constraints=constraints,
        )

    @property
    def remaining_seconds(self) -> float | None:
        return None if self.deadline is None else max(self.deadline - time.time(), 0.0)


def _check_number(name: str, value: object) -> str:
    try:
        return to_exact_string(value)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a finite number, not {value!r}") from None


def _check_budget(parameters: Mapping[str, Any]) -> tuple[str, str] | None:
    names = [name for name in BUDGETS if parameters[name] is not None]
    if len(names) > 1:
        raise ValueError(f"{names[0]} and {names[1]} are both budgets; give only one")
    return (names[0], _check_number(names[0], parameters[names[0]])) if names else None


def _check_class_costs(class_weight: object, classes: list[object]) -> list[str]:
    if not isinstance(class_weight, Mapping):
        raise ValueError(f'class_weight must be a dict, "balanced" or None, not {class_weight!r}')
    if unknown := [key for key in class_weight if key not in classes]:
        raise ValueError(f"class_weight has {unknown[0]!r}, which is not one of {classes}")
    costs = [_check_number(f"class_weight[{key!r}]", class_weight.get(key, 1)) for key in classes]
    if any(Fraction(cost) <= 0 for cost in costs):
        raise ValueError(f"each class_weight must be above zero, but got {class_weight!r}")
    return costs


def _compute_deadline(time_limit: object, start_time: float) -> float | None:
    if time_limit is None:
        return None
    if isinstance(time_limit, Real) and float(time_limit) >= 0:
        return start_time + float(time_limit)
    raise ValueError(f"time_limit must be zero or more seconds, or None, not {time_limit!r}")
