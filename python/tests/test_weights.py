"""The type of `sample_weight`, and weighted metrics."""

import numpy as np
import pandas as pd
import pytest
from conftest import generate_gaussians, run_command, run_command_json
from sklearn.metrics import accuracy_score, roc_auc_score

from redblue import RuleClassifier, load


def build_frame():
    X, y = generate_gaussians(60, 2, shift=0.5)
    frame = pd.DataFrame((X * [1, 1000]).round(3), columns=["a", "b"])
    return frame.assign(y=y, n=np.arange(60) % 7 + 1)


@pytest.mark.parametrize("weight_type", ["frequency", "sampling"])
def test_weighted_model_and_metrics_match_the_command(weight_type, tmp_path):
    frame, file, model = build_frame(), tmp_path / "table.csv", tmp_path / "model.json"
    frame.to_csv(file, index=False)
    X, y, weights = frame[["a", "b"]], frame["y"], frame["n"]
    rule = RuleClassifier("diwedge", weight_type=weight_type).fit(X, y, weights)
    flags = ["--label=y", "--shape=diwedge", "--weight=n", "--weight-type", weight_type]
    run_command("fit", file, *flags, "--output", model)
    assert model.read_text() == rule.to_json()
    assert load(model).weight_type == weight_type
    actual = run_command_json("evaluate", model, file)
    accuracy = accuracy_score(y, rule.predict(X), sample_weight=weights)
    auc = roc_auc_score(y, rule.decision_function(X), sample_weight=weights)
    assert (actual["accuracy"], actual["auc"]) == pytest.approx((accuracy, auc))


def test_invalid_weight_type_raises():
    X, y = generate_gaussians(10, 1)
    with pytest.raises(ValueError, match="weight_type must be"):
        RuleClassifier(weight_type="count").fit(X, y)
    with pytest.raises(ValueError, match="must be an integer"):
        RuleClassifier(weight_type="frequency").fit(X, y, np.full(10, 0.5))
