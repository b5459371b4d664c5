"""Compares the command's held-out metrics with scikit-learn's on the same folds."""

import io

import numpy as np
import pandas as pd
import pytest
from conftest import generate_gaussians, run_command, run_command_json
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import class_likelihood_ratios, roc_auc_score
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from redblue import RuleClassifier


def write_table(tmp_path, shift):
    X, y = generate_gaussians(240, 4, shift=shift)
    X = (X * [1, 1000, 0.01, 1] + [0, 5e4, 0, 0]).round(5)
    X[:, 3] = X[:, 3] > 1
    frame = pd.DataFrame(X, columns=list("abcd")).assign(y=y)
    frame = frame[(y == 0) | (np.arange(240) < 160)].reset_index(drop=True)
    frame.to_csv(tmp_path / "table.csv", index=False)
    return frame[list("abcd")], frame["y"]


@pytest.mark.parametrize("shift", [0.5, 20])
@pytest.mark.parametrize("class_weight", [None, "balanced"])
def test_logistic_regression_matches_sklearn(shift, class_weight, tmp_path):
    X, y = write_table(tmp_path, shift)
    flags = ["--label=y", "--size=1", "--folds=5", "--held-out", tmp_path / "rows.csv"]
    flags += ["--balanced"] if class_weight else []
    actual = run_command_json("compare", tmp_path / "table.csv", *flags)["logistic"]["held_out"]
    folds = PredefinedSplit(pd.read_csv(tmp_path / "rows.csv")["fold"])
    model = make_pipeline(
        StandardScaler(), LogisticRegression(class_weight=class_weight, tol=1e-10)
    )
    scores = cross_val_predict(model, X, y, cv=folds, method="decision_function")
    rates = (scores[y == 1] > 0).mean(), (scores[y == 0] <= 0).mean()
    assert (actual["sensitivity"], actual["specificity"]) == pytest.approx(rates)
    assert actual["auc"] == pytest.approx(roc_auc_score(y, scores))


def test_held_out_predictions_match_cross_val_predict(tmp_path):
    X, y = write_table(tmp_path, 0.5)
    flags = ["--label=y", "--size=2", "--folds=4", "--held-out", tmp_path / "rows.csv"]
    actual = run_command_json("select", tmp_path / "table.csv", *flags)["held_out"]
    rows = pd.read_csv(tmp_path / "rows.csv")
    folds = PredefinedSplit(rows["fold"])
    predicted = cross_val_predict(RuleClassifier(max_features=2), X, y, cv=folds)
    assert list(rows["predicted"]) == list(predicted)
    assert actual["auc"] == pytest.approx(roc_auc_score(rows["actual"], rows["score"]))


@pytest.mark.parametrize("shape", ["halfspace", "wedge", "diwedge"])
def test_auc_and_likelihood_ratios_match_sklearn(shape, tmp_path):
    write_table(tmp_path, 0.5)
    file, model = tmp_path / "table.csv", tmp_path / "model.json"
    run_command("fit", file, "--label=y", "--features=a,d", "--shape", shape, "--output", model)
    actual = run_command_json("evaluate", model, file)
    rows = pd.read_csv(io.StringIO(run_command("predict", model, file, "--scores")))
    assert actual["auc"] == pytest.approx(roc_auc_score(rows["y"], rows["score"]))
    ratios = actual["positive_likelihood_ratio"], actual["negative_likelihood_ratio"]
    assert ratios == pytest.approx(class_likelihood_ratios(rows["y"], rows["predicted"]))
