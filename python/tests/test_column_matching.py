"""How names in parameters and in loaded rules are matched to the columns of `X`."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from redblue import RuleClassifier, load

ARRAY = np.array([[1, 9, 4], [2, 7, 6], [3, 8, 5], [7, 2, 4], [8, 3, 6], [9, 1, 5]])
FRAME = pd.DataFrame(ARRAY[:, :2], columns=["a", "b"])
LABELS = [0, 0, 0, 1, 1, 1]


class ForeignFrame:
    """A frame of an unknown library: it has column names, and converts to an array."""

    def __init__(self, frame):
        self.columns, self._array = list(frame.columns), frame.to_numpy()

    def __array__(self, dtype=None, copy=None):
        return self._array


def save_and_load(rule, tmp_path):
    rule.save(tmp_path / "model.json")
    return load(tmp_path / "model.json")


@pytest.mark.parametrize("convert", [pa.RecordBatch.from_pandas, ForeignFrame])
def test_named_table_is_never_matched_by_position(convert, tmp_path):
    rule = RuleClassifier().fit(FRAME, LABELS)
    swapped = convert(FRAME[["b", "a"]])
    assert save_and_load(rule, tmp_path).predict(swapped).tolist() == LABELS
    with pytest.raises(ValueError, match="in fit"):
        rule.predict(swapped)


def test_loaded_rule_of_named_columns_refuses_array(tmp_path):
    rule = save_and_load(RuleClassifier(features=["b", "a"]).fit(FRAME, LABELS), tmp_path)
    for unnamed in [FRAME.to_numpy(), pd.DataFrame(FRAME.to_numpy())]:
        with pytest.raises(ValueError, match="2 columns without names"):
            rule.predict(unnamed)


def test_loaded_rule_matches_array_columns_by_index(tmp_path):
    X = ARRAY[:, :2]
    rule = save_and_load(RuleClassifier(features=["x[1]", "x[0]"]).fit(X, LABELS), tmp_path)
    assert rule.predict(X).tolist() == LABELS
    rule = save_and_load(RuleClassifier(features=["x[2]", "x[0]"]).fit(ARRAY, LABELS), tmp_path)
    assert rule.predict(ARRAY).tolist() == LABELS
    with pytest.raises(ValueError, match="2 columns without names"):
        rule.predict(ARRAY[:, [0, 2]])


@pytest.mark.parametrize("X", [ARRAY, pd.DataFrame(ARRAY), FRAME])
@pytest.mark.parametrize(
    "parameters",
    [
        {"features": ["1"]},
        {"features": ["ln(1)"]},
        {"features": ["1/2"]},
        {"features": ["1=9"]},
        {"required": ["1"]},
        {"monotonic_cst": {"1": 1}},
    ],
)
def test_digit_string_is_not_a_column_number(X, parameters):
    with pytest.raises(ValueError, match=f'{next(iter(parameters))} has "'):
        RuleClassifier(**parameters).fit(X, LABELS)


def test_digit_string_matches_a_name():
    X = pd.DataFrame(ARRAY, columns=["2", "3", "1"])
    assert RuleClassifier(features=["1", "ln(2)"]).fit(X, LABELS).features_ == ["1", "ln(2)"]


@pytest.mark.parametrize("columns", [["a ", "b"], ["a ", "a"], ["a", "a "], ["A", "a"]])
def test_exact_name_resolves_to_itself(columns, tmp_path):
    X = pd.DataFrame(ARRAY[:, [0, 2]], columns=columns)
    for name in columns:
        rule = RuleClassifier(features=[name], monotonic_cst={name: 1}).fit(X, LABELS)
        expected = RuleClassifier(monotonic_cst={name: 1}).fit(X[[name]], LABELS)
        assert (rule.features_, rule.planes_) == ([name], expected.planes_)
        predicted = save_and_load(rule, tmp_path).predict(X)
        assert predicted.tolist() == expected.predict(X[[name]]).tolist()
