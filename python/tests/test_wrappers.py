"""The estimator inside scikit-learn's wrappers, which recode classes and compare scores."""

import pickle

import numpy as np
import pytest
from conftest import generate_gaussians
from sklearn.ensemble import VotingClassifier
from sklearn.multiclass import OneVsRestClassifier

from redblue import RuleClassifier, load


@pytest.mark.parametrize("classes", [["a", "b"], [1, 2]])
def test_pos_index_chooses_the_class_inside_a_wrapper(classes):
    # Only the first class fits in a slice.
    X, y = [[1], [4], [6], [9]], np.array(classes)[[1, 0, 0, 1]]
    voting = VotingClassifier([("rule", RuleClassifier("slice", pos_index=0))]).fit(X, y)
    assert list(voting.predict(X)) == list(y)
    assert RuleClassifier("slice", pos_index=1).fit(X, y).outliers_ == 1


def test_invalid_blue_class_error_mentions_pos_index():
    X, y = [[1], [4]], ["a", "b"]
    for estimator in [
        VotingClassifier([("rule", RuleClassifier(pos_label="a"))]),
        RuleClassifier(pos_index=2),
        RuleClassifier(pos_index=0, pos_label="a"),
    ]:
        with pytest.raises(ValueError, match="pos_index"):
            estimator.fit(X, y)


@pytest.mark.parametrize("shape", ["halfspace", "diwedge"])
def test_standard_scores_do_not_depend_on_units(shape):
    X, y = generate_gaussians(60, 2, shift=0.5)
    scores = [
        RuleClassifier(shape, max_features=1).fit(Z, y).decision_function(Z)
        for Z in (X.round(2), (X.round(2) * 1000).round())
    ]
    # The short threshold may lie elsewhere in its gap.
    np.testing.assert_allclose(*scores, atol=0.02)


def test_standard_score_is_distance_in_standard_deviations(tmp_path):
    X, y = generate_gaussians(80, 2)
    X = X * [1, 500]
    rule = RuleClassifier().fit(X, y)
    normal, offset = np.array(rule.planes_[0].normal, float), float(rule.planes_[0].offset)
    expected = (X @ normal + offset) / np.linalg.norm(normal * X.std(axis=0))
    np.testing.assert_allclose(
        pickle.loads(pickle.dumps(rule)).decision_function(X), expected, 1e-5
    )
    rule.save(tmp_path / "model.json")
    np.testing.assert_allclose(load(tmp_path / "model.json").decision_function(X), expected)
    with pytest.raises(ValueError, match="scores must be"):
        RuleClassifier(scores="z").fit(X, y)


def test_one_vs_rest_compares_standard_scores():
    X = np.array([[0, 0], [1, 1000], [9, 0], [10, 1000], [4, 9000], [6, 10000]])
    y = ["left", "left", "right", "right", "top", "top"]
    # This row is far inside the region of "right", and barely inside that of "top".
    new_rows = [[30, 6000]]
    for rule, expected in [
        (RuleClassifier(max_features=1, scores="raw"), "top"),
        (RuleClassifier(max_features=1), "right"),
    ]:
        assert list(OneVsRestClassifier(rule).fit(X, y).predict(new_rows)) == [expected]
