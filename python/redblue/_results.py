"""The result types of `RuleClassifier`."""

from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import Any, Generic, Protocol, TypeVar

from sklearn.exceptions import ConvergenceWarning

from . import _native


class _FittedRule(Protocol):
    """The attributes of a rule that `RocCurve.table` reads."""

    red_outliers_: int
    blue_outliers_: int
    optimal_: bool
    rule_: str


_Rule = TypeVar("_Rule", bound=_FittedRule)


class UnprovedWarning(ConvergenceWarning):  # type: ignore[misc]
    """The time limit stopped a search, so its result is the best so far and not proved optimal."""


@dataclass(frozen=True)
class Plane:
    """The function ``normal · row + offset``, with exact coefficients in the columns' units."""

    normal: tuple[Fraction, ...]
    offset: Fraction


@dataclass(frozen=True)
class Subset:
    """A subset of the features, with the best rule found on it."""

    features: tuple[str, ...]
    outliers: int
    cost: Fraction
    rule: str


AxisLimits = tuple[float | Fraction, float | Fraction]


def _format_limits(limits: AxisLimits | None) -> str | None:
    return None if limits is None else ",".join(map(str, limits))


class Picture:
    """A plot, which notebooks display inline."""

    def __init__(
        self,
        picture: _native.Picture,
        x_limits: AxisLimits | None = None,
        y_limits: AxisLimits | None = None,
    ) -> None:
        self._picture = picture.with_limits(_format_limits(x_limits), _format_limits(y_limits))

    def to_svg(self) -> str:
        """Returns the figure and its caption as SVG."""
        return self._picture.render("picture.svg")

    def to_html(self) -> str:
        """Returns an interactive, self-contained HTML page."""
        return self._picture.render("picture.html")

    def save(self, path: str | PathLike[str], *, force: bool = False) -> None:
        """Writes SVG or HTML, depending on whether `path` ends in ``.svg`` or ``.html``.

        An existing file that is not a picture raises ``FileExistsError``, unless ``force`` is true.
        """
        _native.save_picture(path, self._picture.render(path), force)

    def _repr_svg_(self) -> str:
        return self.to_svg()


class RocCurve(Generic[_Rule]):
    """The Pareto front of red and blue outliers for one shape, by increasing red outliers.

    Attributes
    ----------
    table : dict of list
        The columns ``specificity``, ``sensitivity``, ``red_outliers``, ``blue_outliers``,
        ``optimal`` and ``rule``. Give it to ``pandas.DataFrame`` or ``polars.DataFrame``.
    rules : list of RuleClassifier
        The fitted rule of each point. Its ``optimal_`` and ``lower_bound_`` are for the curve's
        features, and other columns may do better at that specificity.
    complete : bool
        Whether every point is proved optimal and no point is missing.
    """

    def __init__(self, curve: _native.Curve, rules: list[_Rule]) -> None:
        _, specificities, sensitivities = zip(*curve.points, strict=True)
        self.rules = rules
        self.complete = curve.is_complete
        self.table: dict[str, list[Any]] = {
            "specificity": list(specificities),
            "sensitivity": list(sensitivities),
            "red_outliers": [rule.red_outliers_ for rule in rules],
            "blue_outliers": [rule.blue_outliers_ for rule in rules],
            "optimal": [rule.optimal_ for rule in rules],
            "rule": [rule.rule_ for rule in rules],
        }
        self._picture: _native.Picture | None = curve.picture

    def plot(
        self, *, x_limits: AxisLimits | None = None, y_limits: AxisLimits | None = None
    ) -> Picture:
        """Returns the curve's picture, which is not kept in a pickle.

        ``x_limits`` and ``y_limits`` are the ranges of the axes, each as ``(low, high)``.
        """
        if self._picture is None:
            raise ValueError("a pickled curve has no picture; draw it before pickling")
        return Picture(self._picture, x_limits, y_limits)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_picture": None}

    def __repr__(self) -> str:
        return f"<RocCurve of {len(self.rules)} rules, {'' if self.complete else 'not '}proved>"

    def _repr_svg_(self) -> str | None:
        return None if self._picture is None else self.plot().to_svg()
