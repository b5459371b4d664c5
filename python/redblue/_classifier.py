"""The estimator."""

import copy
import time
import warnings
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import accuracy_score
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _native
from ._constraints import Constraints
from ._dataset import Dataset
from ._execution import Executor, get_thread_count, open_progress_bar, resolve_n_jobs
from ._features import Spellings, encode_model_source, reject_sentinels
from ._frame import (
    Array,
    ColumnLike,
    Frame,
    TableLike,
    check_vector,
    get_series_name,
    raise_row_error,
)
from ._labels import BLUE, NEITHER, Classes
from ._numbers import check_positive_int
from ._problem import BUDGETS, Problem
from ._ranking import Ranking, rank_subsets
from ._results import AxisLimits, Picture, Plane, RocCurve, Subset, UnprovedWarning

Number: TypeAlias = float | Fraction | Decimal

_NO_BUDGET = {"minimize": "total", **dict.fromkeys(BUDGETS)}


class RuleClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """The rule of one or two planes, on a few features, with provably the fewest outliers.

    The rule's region should contain the *blue* class, which is ``classes_[1]`` unless ``pos_label``
    says otherwise. The other class is *red*. An outlier is a misclassified training row.

    Parameters
    ----------
    shape : {"halfspace", "slice", "wedge", "diwedge"}, default="halfspace"
        One side of a plane, the space between two parallel planes, the intersection of two
        halfspaces, or the rows on which two halfspaces agree.
    max_features : int from 1 to 6, default=3
        With more columns than this, ``fit`` finds the best subset of this many.
    minimize : {"total", "red", "blue"}, default="total"
        The outliers to minimise. "red" allows no blue outlier, and "blue" no red one.
    max_red, max_blue : number, default=None
        A budget: allow at most this many outliers of one colour, or this much ``sample_weight``,
        and minimise those of the other.
    specificity, sensitivity : number from 0 to 1, default=None
        A budget: the minimum fraction of red rows outside the region, or of blue rows inside it.
    class_weight : dict or "balanced", default=None
        The cost of an outlier of each class. "balanced" gives the classes equal total weight.
    pos_label : class, default=None
        The blue class. A budget or a sign needs it or ``pos_index``, unless the classes are a pair
        such as 0 and 1, or "no" and "yes". Inside a wrapper that encodes the classes as 0 and 1,
        such as ``VotingClassifier``, this refers to those codes: use ``pos_index`` there.
    pos_index : {0, 1}, default=None
        The blue class, as an index into ``classes_``.
    boundary : {"strict", "lenient"}, default="strict"
        Under "lenient", a training row on a plane counts as correct whatever its class.
    top : int, default=1
        The number of subsets in ``ranking_``. A smaller value is faster.
    time_limit : float, default=None
        Stop after this many seconds, with the best rule so far and an ``UnprovedWarning``.
    memory_limit : int, default=None
        The maximum memory of the search in bytes. None means 4 GiB.
    n_jobs : int, default=None
        The number of threads, which does not affect the result of a finished search. None follows
        ``joblib.parallel_config``, and otherwise means -1: all cores, or ``OMP_NUM_THREADS`` if
        set. If ``parallel_config`` names a process-based backend, such as "dask", feature
        selection runs in its workers.
    verbose : bool, default=False
        Show a progress bar.
    scores : {"standard", "raw"}, default="standard"
        The units of ``decision_function``: the features' standard deviations in ``fit``, or their
        own units. Only "standard" scores can be compared between rules, as ``OneVsRestClassifier``
        does.
    features : list of str, default=None
        The candidate features, by default all columns. Each is a column's name, ``"COLUMN=VALUE"``,
        or a formula such as ``"ln(crp+1)"``, ``"a/b"``, ``"a*b"`` or ``"age>=65"``. A text column
        with more than two categories gives an indicator for each. The rule stores the formulas,
        so ``predict`` takes the raw columns.
    monotonic_cst : dict or list of {-1, 0, 1}, default=None
        For a halfspace or a wedge: 1 if increasing a feature must never change a prediction from
        blue to red, and -1 if never from red to blue. A dict is keyed by feature name, and a list
        has a sign for each column of ``X``.
    points : int, default=None
        For a halfspace: allow only integer coefficients from ``-points`` to ``points``.
    required : list of str or int, default=None
        The features, or column indices, that every subset must contain. They count towards
        ``max_features``.
    merge_spellings, exact_labels : bool, default=False
        Whether texts such as ``male`` and ``Male`` in a column are one level, or different levels.
        By default they are merged, but ``"sex=male"`` is an error if the column has both.
    allow_unknown_levels : bool, default=False
        Count a level that did not occur in ``fit`` as 0. By default it is an error.
    keep_sentinels : bool, default=False
        Accept values such as -999 as real numbers. By default, a conventional missing-value code
        far outside its column's other values is an error, in ``fit`` and in ``predict``.
    weight_type : {"frequency", "sampling"}, default=None
        Whether a ``sample_weight`` counts identical cases, or scales one case. It does not change
        the rule. The model file stores it for the intervals of ``redblue evaluate``.

    Attributes
    ----------
    rule_ : str
        The rule as text, as ``print`` shows it.
    features_ : list of str
        The features that the rule uses.
    planes_ : list of Plane
        The one or two planes, over those features.
    coef_ : ndarray of shape (1, n_features_in_)
        A halfspace's coefficients, positive towards ``classes_[1]``, with zero for unselected
        columns. With ``features``, and in a loaded rule, there is one for each of ``features_``.
    intercept_ : ndarray of shape (1,)
        A halfspace's offset.
    outliers_, red_outliers_, blue_outliers_ : int
        The number of misclassified training rows: in total, and of each colour.
    cost_ : Fraction
        The sum of each outlier's weight times its class's cost. Under a budget, only the minimised
        colour counts.
    lower_bound_ : Fraction
        No rule of the shape costs less, on any subset of the columns.
    optimal_ : bool
        Whether the rule and the ranking are proved. Only ``time_limit`` leaves them unproved.
    ranking_ : list of Subset
        The ``top`` subsets, best first.
    classes_ : ndarray of shape (2,)
        The classes, sorted.
    n_features_in_ : int
        The number of columns in ``fit``.
    feature_names_in_ : ndarray of str
        Their names, if they had any.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> X, y = load_iris(return_X_y=True, as_frame=True)
    >>> rule = RuleClassifier(shape="slice", max_features=1).fit(X, y == 1)
    >>> rule.features_, rule.outliers_
    (['petal width (cm)'], 6)
    """

    def __init__(
        self,
        shape: Literal["halfspace", "slice", "wedge", "diwedge"] = "halfspace",
        *,
        max_features: int = 3,
        minimize: Literal["total", "red", "blue"] = "total",
        max_red: Number | None = None,
        max_blue: Number | None = None,
        specificity: Number | None = None,
        sensitivity: Number | None = None,
        class_weight: Mapping[Any, Number] | Literal["balanced"] | None = None,
        pos_label: object = None,
        boundary: Literal["strict", "lenient"] = "strict",
        top: int = 1,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
        pos_index: Literal[0, 1] | None = None,
        scores: Literal["raw", "standard"] = "standard",
        features: Sequence[str] | None = None,
        monotonic_cst: Mapping[Any, int] | Sequence[int] | None = None,
        points: int | None = None,
        required: Sequence[str | int] | None = None,
        merge_spellings: bool = False,
        exact_labels: bool = False,
        allow_unknown_levels: bool = False,
        weight_type: Literal["frequency", "sampling"] | None = None,
        keep_sentinels: bool = False,
    ) -> None:
        self.shape = shape
        self.max_features = max_features
        self.minimize = minimize
        self.max_red = max_red
        self.max_blue = max_blue
        self.specificity = specificity
        self.sensitivity = sensitivity
        self.class_weight = class_weight
        self.pos_label = pos_label
        self.boundary = boundary
        self.top = top
        self.time_limit = time_limit
        self.memory_limit = memory_limit
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.pos_index = pos_index
        self.scores = scores
        self.features = features
        self.monotonic_cst = monotonic_cst
        self.points = points
        self.required = required
        self.weight_type = weight_type
        self.merge_spellings = merge_spellings
        self.exact_labels = exact_labels
        self.keep_sentinels = keep_sentinels
        self.allow_unknown_levels = allow_unknown_levels

    def fit(self, X: TableLike, y: ColumnLike, sample_weight: ColumnLike | None = None) -> Self:
        """Finds the best rule, on the best ``max_features`` columns if there are more.

        Parameters
        ----------
        X : array, pandas or Polars frame, or Arrow table
            Numbers, booleans, or text with two values in a column. A float means its shortest
            decimal. No value may be missing or infinite.
        y : array or series
            Each row's class, of two.
        sample_weight : array or series, default=None
            The cost of misclassifying each row. A weight of zero removes the row.
        """
        start_time = time.time()
        subset_size = check_positive_int("max_features", self.max_features, _native.MAX_FEATURES)
        top = check_positive_int("top", self.top, 2**32)
        n_jobs = resolve_n_jobs(self.n_jobs)
        self._has_standard_scores()
        frame = Frame(X)
        # Validate on a temporary estimator, so that a failed fit leaves `self` unchanged.
        validate_data(RuleClassifier(), X, y, skip_check_array=True)
        targets = check_vector(y, "y", frame.row_count)
        label_name = get_series_name(y) or ("class" if {"y", "Y"} & set(frame.names) else "y")
        classes, is_blue = Classes.from_targets(targets, label_name, self.pos_label, self.pos_index)
        spellings = Spellings(bool(self.merge_spellings), bool(self.exact_labels))
        dataset = Dataset.from_frame(
            frame, classes.label, is_blue, self.features, sample_weight, spellings
        )
        dataset = dataset.validate_sentinels(frame, bool(self.keep_sentinels))
        dataset = dataset.with_weight_type(self.weight_type)
        parameters = self.get_params()
        constraints = Constraints.from_parameters(parameters, frame, dataset.features)
        problem = Problem.from_parameters(
            parameters, classes.by_colour.tolist(), constraints, start_time
        )
        classes.check_blue_is_named(parameters)

        with open_progress_bar(bool(self.verbose)) as on_progress:
            ranking = rank_subsets(dataset, problem, subset_size, top, n_jobs, on_progress)
            best = ranking.solutions[0]
            if on_progress and ranking.is_complete:
                on_progress(float(best.cost), float(ranking.lower_bound), 1.0)

        model = best.model
        dataset = dataset.select_features(best.feature_indices).copy_arrays()
        column_indices = tuple(frame.find_column(source.column) for source in model.sources)
        validate_data(self, X, skip_check_array=True)
        self._set_fitted_attributes(ranking, classes, column_indices, dataset)
        for name in constraints.required:
            if not any(plane.normal[self.features_.index(name)] for plane in self.planes_):
                message = f'"{name}" is required, but its coefficient in the best rule is zero'
                warnings.warn(message, stacklevel=2)
        if not self.optimal_:
            message = (
                f"time_limit stopped the search before its proof: the rule costs "
                f"{float(self.cost_):.9g}, and the lower bound is {float(self.lower_bound_):.9g}"
            )
            warnings.warn(message, UnprovedWarning, stacklevel=2)
        return self

    @property
    def coef_(self) -> NDArray[np.float64]:
        normal = self._get_signed_coefficients()[:-1]
        if self._column_indices is None or self.features is not None:
            return normal[np.newaxis]
        by_column = np.zeros((1, self.n_features_in_))
        by_column[0, list(self._column_indices)] = normal
        return by_column

    @property
    def intercept_(self) -> NDArray[np.float64]:
        return self._get_signed_coefficients()[-1:]

    def predict(self, X: TableLike) -> Array:
        """Returns each row's class, computed exactly. A row on the region's boundary is blue."""
        colours = self._predict_colours(X)
        return self._classes.by_colour.take(colours)

    def decision_function(self, X: TableLike) -> NDArray[np.float64]:
        """Returns each row's score, which is positive if and only if it predicts ``classes_[1]``.

        Its magnitude is the distance to the nearest plane, or outside a slice or a wedge to the
        farthest violated one, in the units that ``scores`` sets. It is not a probability.
        """
        columns = self._encode_sources(X)
        is_raw = not self._has_standard_scores()
        scores = np.frombuffer(_native.compute_scores(self._model, columns, is_raw))
        return scores * (1.0 if self._classes.is_blue_last else -1.0)

    def score(self, X: TableLike, y: ColumnLike, sample_weight: ColumnLike | None = None) -> float:
        """Returns the accuracy. Labels that the model pools into one class count as equal."""
        predicted = self._predict_colours(X)
        colours = self._classes.encode_targets(check_vector(y, "y", len(predicted)))
        # As in the command, rows of a class that training skipped are not scored.
        is_scored = colours != NEITHER
        weights = None if sample_weight is None else np.asarray(sample_weight)[is_scored]
        accuracy = accuracy_score(colours[is_scored], predicted[is_scored], sample_weight=weights)
        return float(accuracy)

    def roc(
        self,
        X: TableLike | None = None,
        y: ColumnLike | None = None,
        sample_weight: ColumnLike | None = None,
    ) -> "RocCurve[RuleClassifier]":
        """Finds the exact ROC curve: the best rule at every specificity.

        Each point is a separate search with this rule's shape, features, constraints and limits.
        The objective, budget and ``class_weight`` are ignored. ``X`` and ``y`` default to the
        training rows.
        """
        start_time = time.time()
        dataset = self._get_dataset(X, y, sample_weight).with_weight_type(self.weight_type)
        overrides = {
            **_NO_BUDGET,
            "shape": self._model.shape,
            "boundary": self._model.boundary,
            "class_weight": None,
        }
        constraints = Constraints(**self._model.constraints)
        problem = Problem.from_parameters(
            self.get_params() | overrides, [], constraints, start_time
        )
        with open_progress_bar(bool(self.verbose), shows_costs=False) as on_progress:
            executor = Executor(get_thread_count(resolve_n_jobs(self.n_jobs)), on_progress)
            curve = _native.compute_roc_curve(dataset, problem, executor)
            if on_progress and curve.is_complete:
                on_progress(0.0, 0.0, 1.0)
        if not curve.is_complete:
            message = "time_limit stopped the search: only points marked optimal are proved"
            warnings.warn(message, UnprovedWarning, stacklevel=2)

        def create_estimator(solution: _native.Solution) -> RuleClassifier:
            estimator = copy.copy(self)
            estimator.set_params(**overrides | {"max_red": Fraction(solution.budget_used)})
            if self.pos_index is None and self._classes.needs_named_blue(estimator.get_params()):
                estimator.pos_label = self._classes.by_colour.tolist()[BLUE]
            ranking = Ranking.from_model(solution.model, solution.rule_text)
            estimator._set_fitted_attributes(ranking, self._classes, self._column_indices, dataset)
            return estimator

        return RocCurve(curve, [create_estimator(solution) for solution, _, _ in curve.points])

    def plot(
        self,
        X: TableLike | None = None,
        y: ColumnLike | None = None,
        *,
        x_limits: AxisLimits | None = None,
        y_limits: AxisLimits | None = None,
    ) -> Picture:
        """Plots the rule. ``X`` and ``y`` default to the training rows.

        ``x_limits`` and ``y_limits`` are the ranges of the axes, each as ``(low, high)``.
        """
        dataset = self._get_dataset(X, y, None)
        return Picture(_native.plot_model(self._model, dataset), x_limits, y_limits)

    def to_json(self) -> str:
        """Returns the contents of the model file."""
        check_is_fitted(self)
        return self._model.to_json()

    def save(self, path: str | PathLike[str], *, force: bool = False) -> None:
        """Atomically writes the model file, which ``load`` and the command can read.

        An existing file that is not a model raises ``FileExistsError``, unless ``force`` is true.
        """
        _native.save_model(path, self.to_json(), force)

    def __str__(self) -> str:
        return self.rule_ if self.__sklearn_is_fitted__() else repr(self)

    def _repr_mimebundle_(self, **options: object) -> dict[str, str]:
        if not self.__sklearn_is_fitted__():
            return dict(super()._repr_mimebundle_(**options))
        figure = {} if self._dataset is None else {"image/svg+xml": self.plot().to_svg()}
        return {"text/plain": self.rule_, **figure}

    @property
    def _repr_html_(self) -> object:
        # A notebook would show scikit-learn's diagram in preference to the picture.
        if self.__sklearn_is_fitted__():
            raise AttributeError("a fitted rule is shown as a picture")
        return super()._repr_html_

    def __getstate__(self) -> dict[str, object]:
        # Pickles must not leak the training rows.
        state = dict(super().__getstate__())
        return state | {"_dataset": None} if "_dataset" in state else state

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        # One check gives a class a huge weight and expects it to be predicted for 87% of new noise.
        # The optimal rule has no outliers of that class, but still minimises those of the other.
        tags.classifier_tags.poor_score = True
        return tags

    def _set_fitted_attributes(
        self,
        ranking: Ranking,
        classes: Classes,
        column_indices: tuple[int, ...] | None,
        dataset: Dataset | None,
    ) -> None:
        """`column_indices` locate the model's sources in `X`. If None, they are found by name."""
        best = ranking.solutions[0]
        model = self._model = best.model
        self._classes = classes
        self._column_indices = column_indices
        self._dataset = dataset
        self.classes_: Array = np.sort(classes.by_colour)
        self.rule_ = best.rule_text
        self.features_ = model.feature_names
        self.planes_ = [
            Plane(tuple(map(Fraction, normal)), Fraction(offset)) for normal, offset in model.planes
        ]
        self.red_outliers_, self.blue_outliers_ = model.outliers
        self.outliers_ = sum(model.outliers)
        self.cost_ = best.cost
        self.lower_bound_ = ranking.lower_bound
        self.optimal_ = ranking.is_complete
        self.ranking_ = [
            Subset(
                tuple(solution.model.feature_names),
                sum(solution.model.outliers),
                solution.cost,
                solution.rule_text,
            )
            for solution in ranking.solutions
        ]

    def _get_signed_coefficients(self) -> NDArray[np.float64]:
        """Returns a halfspace's normal and then its offset, positive towards `classes_[1]`."""
        check_is_fitted(self)
        if self._model.shape != "halfspace":
            raise AttributeError(f"a {self._model.shape} has two planes: see planes_")
        plane = self.planes_[0]
        sign = 1 if self._classes.is_blue_last else -1
        # On overflow, `float(Decimal)` returns infinity, whereas `float(Fraction)` raises.
        values = (*plane.normal, plane.offset)
        return np.array(
            [float(Decimal(sign * value.numerator) / value.denominator) for value in values]
        )

    def _has_standard_scores(self) -> bool:
        if self.scores not in ("raw", "standard"):
            raise ValueError(f'scores must be "raw" or "standard", not {self.scores!r}')
        return self.scores == "standard"

    def _encode_sources(self, X: TableLike) -> list[Array]:
        check_is_fitted(self)
        frame = Frame(X)
        if self._column_indices is None:
            column_indices = frame.find_model_columns(self._model)
        else:
            validate_data(self, X, skip_check_array=True, reset=False)
            column_indices = list(self._column_indices)
            frame.check_column_names(self._model, column_indices)
            # With `features`, `fit` did not validate the unused columns either.
            if self.features is None:
                frame.check_finite(excluded_indices=column_indices)
        columns = enumerate(map(frame.get_column, column_indices))
        encoded = [
            encode_model_source(self._model, index, values, self.allow_unknown_levels)
            for index, values in columns
        ]
        if not (self.keep_sentinels or self._model.keeps_sentinels):
            for index, source in enumerate(self._model.sources):
                if source.one is None:
                    reject_sentinels(source.column, encoded[index], (self._model, index))
        return encoded

    def _predict_colours(self, X: TableLike) -> Array:
        columns = self._encode_sources(X)
        return np.frombuffer(_native.predict_colours(self._model, columns), np.int8)

    def _get_dataset(
        self, X: TableLike, y: ColumnLike, sample_weight: ColumnLike | None
    ) -> Dataset:
        """Returns `X` and `y` with this rule's features, or by default the training rows."""
        check_is_fitted(self)
        if X is None and y is None and sample_weight is None:
            if self._dataset is None:
                raise ValueError("give X and y: a loaded, pickled or copied rule has no rows")
            return self._dataset
        if X is None or y is None:
            raise ValueError("give both X and y, or no argument for the rows of fit")
        columns = self._encode_sources(X)
        labels = check_vector(y, "y", len(columns[0]))
        colours = self._classes.encode_targets(labels)
        if (is_neither := colours == NEITHER).any():
            row = int(is_neither.argmax())
            raise_row_error(
                "y", row, f'"{labels[row]}" is neither of the classes {self.classes_.tolist()}'
            )
        model = self._model
        dataset = Dataset(model.sources, columns, self._classes.label, colours, model=model)
        return dataset.with_weights(sample_weight).copy_arrays()


def load(path: str | PathLike[str]) -> RuleClassifier:
    """Loads a fitted rule from a model file written by ``RuleClassifier.save`` or the command.

    The rule finds its columns in a frame by name, and ignores the others. A rule of several named
    columns refuses an array, whose column order is unknown. Class names that are numbers or
    booleans get those types. Pooled classes are named as in the command: ``"a or b"``.
    """
    # Raise the standard `OSError` subclass if the file cannot be read.
    Path(path).open("rb").close()
    model = _native.Model.load(path)
    classes = Classes.from_model(model)
    rule = RuleClassifier(**_infer_parameters(model, classes))
    rule._set_fitted_attributes(Ranking.from_model(model, str(model)), classes, None, None)
    columns = list(dict.fromkeys(source.column for source in model.sources))
    rule.n_features_in_, rule.feature_names_in_ = len(columns), np.array(columns, dtype=object)
    return rule


def _infer_parameters(model: _native.Model, classes: Classes) -> dict[str, Any]:
    """Returns the parameters that would fit `model` again."""
    values = classes.by_colour.tolist()
    costs = [Fraction(cost) for cost in model.colour_costs]
    parameters: dict[str, object] = {"minimize": model.minimize}
    if model.budget:
        parameters = {f"max_{model.budget[0]}": Fraction(model.budget[1])}
    has_category_indicator = any(
        source.one is not None and source.zero is None for source in model.sources
    )
    parameters |= Constraints(**model.constraints).to_parameters()
    has_default_blue = classes.is_blue_last and not classes.needs_named_blue(parameters)
    return parameters | {
        "shape": model.shape,
        "keep_sentinels": model.keeps_sentinels,
        "max_features": len(model.feature_names),
        "features": model.feature_names if model.has_formulas or has_category_indicator else None,
        "boundary": model.boundary,
        "weight_type": model.weight_type,
        "class_weight": None if costs == [1, 1] else dict(zip(values, costs, strict=True)),
        "pos_label": None if has_default_blue else values[BLUE],
    }
