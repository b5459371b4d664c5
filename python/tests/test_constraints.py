"""The parameters `monotonic_cst`, `points` and `required`, and a halfspace's `coef_`."""

import json
import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from conftest import FIXTURES, MEASUREMENTS, generate_gaussians, run_command_json
from joblib import parallel_config
from sklearn.base import clone
from sklearn.feature_selection import SelectFromModel

from redblue import RuleClassifier, load


def generate_binary_features(seed, row_count=80, column_count=5):
    rng = np.random.default_rng(seed)
    X = rng.integers(0, 2, (row_count, column_count))
    return X, X @ rng.integers(-3, 4, column_count) + rng.normal(size=row_count) > 0.5


def brute_force_scorecard(X, y, ranges, max_features):
    """Returns the lexicographic minimum of (outliers, features, points) over all scorecards."""

    def compute_sort_key(coefficients):
        scores = X @ coefficients
        outlier_count = min(((scores >= threshold) != y).sum() for threshold in [*scores, np.inf])
        return outlier_count, np.count_nonzero(coefficients), np.abs(coefficients).sum()

    return min(
        compute_sort_key(coefficients)
        for coefficients in product(*ranges)
        if 1 <= np.count_nonzero(coefficients) <= max_features
    )


@pytest.mark.parametrize("backend", ["threading", "loky"])
@pytest.mark.parametrize("seed", range(3))
def test_selected_scorecard_matches_brute_force(backend, seed):
    X, y = generate_binary_features(seed)
    rule = RuleClassifier(points=2, monotonic_cst=[1, 0, -1, 0, 0], max_features=4)
    with parallel_config(backend=backend, n_jobs=2):
        coefficients = rule.fit(X, y).coef_[0]
    ranges = [range(3), range(-2, 3), range(-2, 1), range(-2, 3), range(-2, 3)]
    actual = (rule.outliers_, np.count_nonzero(coefficients), np.abs(coefficients).sum())
    assert actual == brute_force_scorecard(X, y, ranges, 4)
    assert coefficients[0] >= 0 >= coefficients[2]


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_constrained_model_matches_command(backend, penguins, penguins_file):
    names = ["bill_length_mm>=45", "ln(body_mass_g)", "bill_depth_mm", "island"]
    flags = ["--features", ",".join(names), "--points", "4", "--require", "island=Dream"]
    flags += ["--falling", "ln(body_mass_g)", "--rising", "bill_depth_mm", "--blue", "male"]
    expected = run_command_json("select", penguins_file, "--label", "sex", *flags)["ranking"][0]
    signs = {"ln( body_mass_g )": -1, "bill_depth_mm": 1}
    rule = RuleClassifier(features=names, points=4, required=["island=Dream"], monotonic_cst=signs)
    rule.set_params(pos_label="male")
    with parallel_config(backend=backend, n_jobs=2):
        actual = json.loads(rule.fit(penguins, penguins["sex"]).to_json())
    assert [actual[field] for field in ("features", "planes", "training")] == [
        expected[field] for field in ("features", "planes", "training")
    ]


def test_monotonicity_refers_to_blue_class_and_applies_to_roc_curve(penguins):
    X, y = penguins[MEASUREMENTS[1:]], penguins["sex"]
    rule = RuleClassifier(pos_label="female", monotonic_cst={"body_mass_g": 1}).fit(X, y)
    assert rule.outliers_ > RuleClassifier(pos_label="female").fit(X, y).outliers_
    assert all(curve_rule.planes_[0].normal[1] >= 0 for curve_rule in [rule, *rule.roc().rules])


def test_every_subset_contains_required_column() -> None:
    rule = RuleClassifier(required=[2], max_features=2, top=9).fit(*generate_gaussians(40, 4))
    assert [subset.features.count("x[2]") for subset in rule.ranking_] == [1, 1, 1]


def test_constant_column_accepts_a_sign() -> None:
    X, y = generate_gaussians(40, 4)
    X[:, 2] = 1
    assert "x[2]" not in RuleClassifier(monotonic_cst={2: 1}, max_features=2).fit(X, y).features_


def test_required_column_is_kept_even_if_constant() -> None:
    X, y = generate_gaussians(40, 4)
    X[:, 2] = 1
    with pytest.warns(UserWarning, match="is required, but its coefficient .* is zero"):
        rule = RuleClassifier(required=[2], max_features=2, top=9).fit(X, y)
    assert [subset.features.count("x[2]") for subset in rule.ranking_] == [1, 1, 1]
    assert rule.coef_[0, 2] == 0


@pytest.mark.parametrize("pos_label", [0, 1])
def test_coef_and_intercept_reproduce_predictions(pos_label):
    X, y = generate_gaussians(60, 5)
    rule = RuleClassifier(max_features=2, pos_label=pos_label).fit(X, y)
    assert (rule.coef_.shape, rule.intercept_.shape) == ((1, 5), (1,))
    scores = (X @ rule.coef_.T + rule.intercept_).ravel()
    assert list(scores > 0) == list(rule.predict(X) == 1)
    norm = np.linalg.norm(rule.coef_ * X.std(axis=0))
    np.testing.assert_allclose(scores / norm, rule.decision_function(X))
    assert SelectFromModel(rule, prefit=True, threshold=1e-99).transform(X).shape == (60, 2)


def test_only_a_fitted_halfspace_has_coef():
    assert not hasattr(RuleClassifier(), "coef_")
    assert not hasattr(RuleClassifier("wedge").fit(*generate_gaussians(20, 2)), "intercept_")


@pytest.mark.parametrize("name", ["signs", "points"])
def test_loaded_rule_refits_with_saved_constraints(name, penguins):
    rule = pickle.loads(pickle.dumps(load(path := FIXTURES / f"models/format-3/{name}.json")))
    refitted = clone(rule).fit(penguins[rule.feature_names_in_], penguins["sex"])
    saved = json.loads(path.read_text())["training"]
    assert json.loads(refitted.to_json())["training"]["constraints"] == saved["constraints"]
    assert str(refitted.cost_) == saved["cost"]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"monotonic_cst": [1]}, "1 signs, but X has 3 columns"),
        ({"monotonic_cst": {"a": 2}}, "-1, 0 or 1"),
        ({"monotonic_cst": {"z": 1}}, '"z", which is none of the features'),
        ({"monotonic_cst": {"a": 1, 0: -1}}, "both signs"),
        ({"monotonic_cst": {"a": 1}, "shape": "slice"}, "some rows in and others out"),
        ({"points": 0}, "points must be an integer"),
        ({"points": 2, "shape": "wedge"}, "need a halfspace"),
        ({"required": [3]}, "required has 3, which is not a column of X"),
        ({"required": "a"}, "must be a list"),
        ({"required": ["a", "b"], "max_features": 1}, "max_features is 1"),
    ],
)
def test_invalid_constraint_raises(parameters, message):
    X, y = generate_gaussians(20, 3)
    with pytest.raises(ValueError, match=message):
        RuleClassifier(**parameters).fit(pd.DataFrame(X, columns=list("abc")), y)


def test_integer_key_is_a_name_if_columns_have_integer_names():
    X, y = generate_gaussians(20, 3)
    rule = RuleClassifier(required=[1], max_features=1).fit(pd.DataFrame(X, columns=[1, 2, 3]), y)
    assert rule.features_ == ["1"]
