"""Stored levels, spelling variants, unknown classes and the default blue class."""

import pickle

import pandas as pd
import pytest
from conftest import run_command

from redblue import RuleClassifier, load

ISLANDS = pd.DataFrame(
    {"island": ["Biscoe", "Biscoe", "Torgersen", "Dream", "dream", "Dream"], "y": list("yynnnn")}
)
SEXES = pd.DataFrame({"sex": ["male", "male", "Male", "female", "female"], "y": list("yynnn")})


@pytest.mark.parametrize(
    ("frame", "feature", "option"),
    [
        (ISLANDS, "island=Biscoe", None),
        (ISLANDS, "island", None),
        (SEXES, "sex=male", "merge_spellings"),
        (SEXES, "sex=male", "exact_labels"),
        (SEXES, "sex", "exact_labels"),
    ],
)
def test_levels_are_saved_as_by_the_command(frame, feature, option, tmp_path):
    frame.to_csv(table := tmp_path / "table.csv", index=False)
    # `--exact-labels` also applies to the label column, so only the indicators are compared.
    flags = [f"--{option.replace('_', '-')}"] if option else []
    arguments = ["--label", "y", "--features", feature, "--size", "1", *flags]
    run_command("select", table, *arguments, "-o", path := tmp_path / "model.json")
    options = {option: True} if option else {}
    rule = RuleClassifier(features=[feature], max_features=1, **options).fit(frame, frame["y"])
    actual, expected = (text.split('"label"')[0] for text in (rule.to_json(), path.read_text()))
    assert '"levels"' in actual
    assert actual == expected


def test_unknown_level_is_rejected_unless_allowed(tmp_path):
    rule = RuleClassifier(features=["island=Biscoe"]).fit(ISLANDS[["island"]], ISLANDS["y"])
    rule.save(path := tmp_path / "model.json")
    new = pd.DataFrame({"island": ["biscoe", "Bisco"]})
    for copy in (pickle.loads(pickle.dumps(rule)), load(path), rule):
        with pytest.raises(ValueError, match=r'"Bisco" is unknown.*allow_unknown_levels'):
            copy.predict(new)
        assert list(copy.set_params(allow_unknown_levels=True).predict(new)) == ["y", "n"]


def test_level_with_several_spellings_needs_a_parameter():
    with pytest.raises(ValueError, match=r"merge_spellings.*exact_labels"):
        RuleClassifier(features=["sex=male"]).fit(SEXES, SEXES["y"])


@pytest.mark.parametrize(
    "parameters", [{"sensitivity": 0.95}, {"minimize": "red"}, {"monotonic_cst": [1]}]
)
def test_asymmetric_problem_needs_named_blue_class(parameters):
    X, y = [[1], [2], [3], [4]], ["control", "control", "case", "case"]
    with pytest.raises(ValueError, match="pos_label"):
        RuleClassifier(**parameters).fit(X, y)
    assert RuleClassifier(pos_label="case", **parameters).fit(X, y).outliers_ == 0
    assert RuleClassifier(**parameters).fit(X, ["no", "no", "yes", "yes"]).outliers_ == 0


def test_score_rejects_class_that_training_lacked():
    rule = RuleClassifier().fit([[1], [2]], ["no", "yes"])
    with pytest.raises(ValueError, match='"Y" is neither'):
        rule.score([[1], [2]], ["no", "Y"])
