"""Numbers that stand for missing values."""

import json
import subprocess
import sys

import pandas as pd
import pytest

import redblue
from redblue import RuleClassifier

AGES = pd.DataFrame({"age": [30, 34, 41, 58, 66, 72]})
LABELS = [0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize("features", [None, ["age"], ["age>=50"]])
@pytest.mark.parametrize("dtype", ["int64", "float32", "str"])
def test_sentinel_in_fit_requires_keep_sentinels(features, dtype):
    X = AGES.replace(34, -999).astype(dtype)
    with pytest.raises(ValueError, match=r'column "age", row 1 .*keep_sentinels=True'):
        RuleClassifier(features=features).fit(X, LABELS)
    rule = RuleClassifier(features=features, keep_sentinels=True).fit(X, LABELS)
    assert list(rule.predict(X)) == LABELS
    assert json.loads(rule.to_json())["reading"] == {"keep_sentinels": True}


def test_sentinel_in_predict_requires_keep_sentinels():
    rule = RuleClassifier().fit(AGES, LABELS)
    X = pd.DataFrame({"age": [-999]})
    with pytest.raises(ValueError, match="missing-value code"):
        rule.predict(X)
    assert list(rule.set_params(keep_sentinels=True).predict(X)) == [0]


def test_loaded_model_rejects_a_code_in_its_column_only(tmp_path):
    (tmp_path / "table").write_text("a,b,y\n1,0,0\n0,1,1\n2,1,0\n8,0,1\n9,2,1\n")
    arguments = ["fit", "table", "--label=y", "--missing=a=0", "--output=model"]
    subprocess.run([sys.executable, "-m", "redblue", *arguments], cwd=tmp_path, check=True)
    rule = redblue.load(tmp_path / "model")
    assert list(rule.predict(pd.DataFrame({"a": [9], "b": [0]}))) == [1]
    with pytest.raises(ValueError, match="declared a missing value"):
        rule.predict(pd.DataFrame({"a": [0], "b": [1]}))


@pytest.mark.parametrize("features", [None, ["age>=50"]])
def test_sentinel_in_predict_depends_on_the_training_range(features):
    rule = RuleClassifier(features=features).fit(AGES, LABELS)
    assert json.loads(rule.to_json())["training"]["ranges"] == [["30", "72"]]
    for ages in [[999, 999], [-99, 30, 40]]:
        with pytest.raises(ValueError, match="missing-value code"):
            rule.predict(pd.DataFrame({"age": ages}))
    rule = RuleClassifier(features=features).fit(AGES.replace(72, 294), LABELS)
    assert rule.predict(pd.DataFrame({"age": [0, 1] * 6 + [99]}))[-1] == 1
