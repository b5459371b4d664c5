"""The estimator's parameters, and its use with scikit-learn's tools."""

import doctest
import pickle
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from conftest import MEASUREMENTS, generate_gaussians
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.datasets import load_iris
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

import redblue
from redblue import RuleClassifier, UnprovedWarning, _classifier


def test_class_with_huge_weight_has_no_outliers():
    X, y = generate_gaussians(60, 2, shift=0)
    rule = RuleClassifier(class_weight={0: 1000, 1: 0.0001}).fit(X, y)
    min_blue_outliers = RuleClassifier(minimize="blue").fit(X, y).blue_outliers_
    assert (rule.red_outliers_, rule.blue_outliers_) == (0, min_blue_outliers)


@pytest.mark.parametrize("module", [redblue, _classifier])
def test_docstring_examples_pass_doctest(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


def test_penguin_wedge_has_25_outliers(penguins):
    X, y = penguins[MEASUREMENTS], penguins["sex"]
    rule = RuleClassifier("wedge", pos_label="female").fit(X, y)
    assert (rule.outliers_, rule.cost_, rule.lower_bound_, rule.optimal_) == (25, 25, 25, True)
    is_misclassified = rule.predict(X) != y
    assert is_misclassified[y == "male"].sum() == rule.red_outliers_
    assert is_misclassified[y == "female"].sum() == rule.blue_outliers_
    assert rule.score(X, y) == pytest.approx(308 / 333)
    assert str(rule).startswith("female if ")
    assert repr(rule) == "RuleClassifier(pos_label='female', shape='wedge')"


@pytest.mark.parametrize(("pos_label", "outliers"), [(None, 0), ("in", 2), ("out", 0)])
def test_pos_label_defaults_to_last_class(pos_label, outliers):
    X, y = np.arange(6)[:, None], np.array(["in", "in", "out", "out", "in", "in"])
    rule = RuleClassifier("slice", pos_label=pos_label).fit(X, y)
    assert rule.outliers_ == outliers == (rule.predict(X) != y).sum()
    assert list(rule.classes_) == ["in", "out"]
    assert list(rule.decision_function(X) > 0) == list(rule.predict(X) == "out")


def test_raw_score_is_signed_distance_from_plane():
    X, y = generate_gaussians(50, 2)
    rule = RuleClassifier(scores="raw").fit(X, y)
    (plane,) = rule.planes_
    normal = np.array(plane.normal, float)
    distances = (X @ normal + float(plane.offset)) / np.linalg.norm(normal)
    np.testing.assert_allclose(rule.decision_function(X), distances)


def enumerate_threshold_errors(x, y, weights):
    """Returns the red and blue outlier weights of every threshold rule on `x`."""
    thresholds = [*np.unique(x), np.inf]
    regions = [region for threshold in thresholds for region in (x >= threshold, x < threshold)]
    return [
        (weights[is_inside & (y == 0)].sum(), weights[~is_inside & (y == 1)].sum())
        for is_inside in regions
    ]


@pytest.mark.parametrize("seed", range(5))
def test_objectives_budgets_and_weights_match_threshold_enumeration(seed):
    X, y = generate_gaussians(60, 1, seed=seed)
    X, weights = X.round(1), np.random.default_rng(seed).integers(0, 4, 60)
    errors = enumerate_threshold_errors(X[:, 0], y, weights)
    red_total, blue_total = (int(weights[y == colour].sum()) for colour in (0, 1))
    half_total = Fraction(red_total + blue_total, 2)
    for parameters, costs in [
        ({}, [red + blue for red, blue in errors]),
        ({"minimize": "red"}, [red for red, blue in errors if blue == 0]),
        ({"minimize": "blue"}, [blue for red, blue in errors if red == 0]),
        ({"max_red": 5}, [blue for red, blue in errors if red <= 5]),
        ({"max_blue": 5}, [red for red, blue in errors if blue <= 5]),
        ({"specificity": 0.9}, [blue for red, blue in errors if 10 * red <= red_total]),
        ({"sensitivity": 0.9}, [red for red, blue in errors if 10 * blue <= blue_total]),
        ({"class_weight": {0: 0.1}}, [Fraction(red, 10) + blue for red, blue in errors]),
        ({"class_weight": {0: 3}, "pos_label": 0}, [3 * red + blue for red, blue in errors]),
        (
            {"class_weight": "balanced"},
            [half_total * red / red_total + half_total * blue / blue_total for red, blue in errors],
        ),
    ]:
        assert RuleClassifier(**parameters).fit(X, y, weights).cost_ == min(costs), parameters


def test_lenient_boundary_counts_rows_on_plane_as_correct():
    X, y = [[0], [1], [1], [2]], [0, 0, 1, 1]
    assert [
        RuleClassifier(boundary=boundary).fit(X, y).outliers_ for boundary in ("strict", "lenient")
    ] == [1, 0]


def test_ranking_matches_fitting_every_subset():
    X, y = generate_gaussians(80, 6)
    rule = RuleClassifier(max_features=2, top=4).fit(X, y)
    pairs = combinations(range(6), 2)
    all_results = sorted((RuleClassifier().fit(X[:, pair], y).cost_, pair) for pair in pairs)
    expected = [(cost, tuple(f"x[{index}]" for index in pair)) for cost, pair in all_results[:4]]
    assert [(subset.cost, subset.features) for subset in rule.ranking_] == expected
    assert (rule.predict(X) != y).sum() == rule.outliers_ == all_results[0][0]


def test_constant_column_is_not_selected():
    X = np.array([[7, 0, 5], [7, 1, 3], [7, 2, 4], [9, 3, 9]])
    rule = RuleClassifier(max_features=2).fit(X, [0, 1, 1, 0], sample_weight=[1, 1, 1, 0])
    assert rule.features_ == ["x[1]", "x[2]"]
    assert RuleClassifier().fit(np.ones((3, 5)), [0, 1, 1]).outliers_ == 1


def test_cross_validation_detects_overfitting_on_noise():
    X, y = generate_gaussians(60, 20, shift=0)
    rule = RuleClassifier(max_features=2)
    assert rule.fit(X, y).score(X, y) > 0.7
    assert cross_val_score(rule, X, y, cv=5).mean() < 0.6


def test_parallel_grid_search_over_pipeline_matches_sequential(penguins):
    encoder = make_column_transformer(
        (OneHotEncoder(sparse_output=False, handle_unknown="ignore"), ["species"]),
        ("passthrough", MEASUREMENTS),
        verbose_feature_names_out=False,
    ).set_output(transform="pandas")
    pipeline = make_pipeline(encoder, RuleClassifier())
    grid = {"ruleclassifier__max_features": [1, 2]}
    searches = [GridSearchCV(pipeline, grid, cv=3, n_jobs=n, error_score="raise") for n in (1, 2)]
    sequential, parallel = (search.fit(penguins, penguins["sex"]) for search in searches)
    assert list(sequential.cv_results_["mean_test_score"]) == list(
        parallel.cv_results_["mean_test_score"]
    )
    assert parallel.best_estimator_[-1].features_ == ["bill_depth_mm", "body_mass_g"]


def test_one_vs_rest_fits_three_classes():
    X, y = load_iris(return_X_y=True)
    model = OneVsRestClassifier(RuleClassifier("slice")).fit(X, y)
    assert model.estimators_[0].outliers_ == 0
    assert model.score(X, y) > 0.97


def test_pickle_omits_training_rows():
    X, y = generate_gaussians(5000, 2)
    rule = RuleClassifier().fit(X, y)
    pickled = pickle.dumps(rule)
    assert len(pickled) < 5000
    unpickled = pickle.loads(pickled)
    assert (str(unpickled), unpickled.to_json()) == (str(rule), rule.to_json())
    assert list(unpickled.predict(X)) == list(rule.predict(X))
    assert "<svg" in rule.plot().to_svg()
    with pytest.raises(ValueError, match="pickled or copied rule has no rows"):
        unpickled.plot()
    assert not hasattr(clone(rule), "rule_")


@pytest.mark.parametrize("column_count", [3, 8])
def test_timeout_warns_with_lower_bound(column_count):
    X, y = generate_gaussians(3000, column_count, shift=0)
    with pytest.warns(UnprovedWarning) as caught:
        rule = RuleClassifier("wedge", time_limit=0.1).fit(X, y)
    assert f"costs {rule.cost_}, and the lower bound is {rule.lower_bound_}" in str(
        caught[0].message
    )
    assert not rule.optimal_
    assert rule.lower_bound_ < rule.cost_ == (rule.predict(X) != y).sum()


def test_failed_fit_leaves_estimator_unchanged():
    X, y = generate_gaussians(30, 2)
    rule = RuleClassifier().fit(X, y)
    expected = rule.predict(X)
    with pytest.raises(ValueError, match="no shape"):
        rule.set_params(shape="ball").fit(*generate_gaussians(30, 3))
    assert list(rule.predict(X)) == list(expected)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"shape": "ball"}, "use one of halfspace, slice, wedge, diwedge"),
        ({"max_features": 7}, "max_features must be an integer from 1 to 6, not 7"),
        ({"max_features": 2.0}, "max_features must be an integer"),
        ({"top": 0}, "top must be an integer of 1 or more"),
        ({"max_red": -1}, "max_red: .*negative"),
        ({"max_red": float("nan")}, "max_red must be a finite number"),
        ({"specificity": 95}, "specificity: .*not from 0 to 1"),
        ({"max_red": 1, "sensitivity": 0.5}, "both budgets"),
        ({"max_red": 1, "minimize": "red"}, "a budget already"),
        ({"class_weight": "even"}, "class_weight must be"),
        ({"class_weight": {2: 1}}, "class_weight has 2"),
        ({"class_weight": {1: 0}}, "above zero"),
        ({"pos_label": "a"}, r"pos_label='a' is not one of the classes \[0, 1\]"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"time_limit": float("nan")}, "time_limit must be"),
        ({"memory_limit": "2G"}, "memory_limit must be"),
        ({"n_jobs": 0}, "n_jobs must be"),
    ],
)
def test_invalid_parameter_error_names_parameter(parameters, message):
    with pytest.raises(ValueError, match=message):
        RuleClassifier(**parameters).fit(*generate_gaussians(10, 2))


@pytest.mark.parametrize("shape", ["halfspace", "slice", "wedge", "diwedge"])
def test_integer_weights_are_equivalent_to_repeated_rows(shape):
    for seed in range(10):
        X, y = generate_gaussians(24, 4, seed=seed)
        weights = np.random.default_rng(seed).integers(0, 4, 24)
        repeated = RuleClassifier(shape).fit(X.repeat(weights, axis=0), y.repeat(weights))
        assert RuleClassifier(shape).fit(X, y, weights).planes_ == repeated.planes_
