"""Derived features, from the parameter `features` and from the command's model files."""

import io
import pickle
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from conftest import FIXTURES, run_command, run_command_json
from joblib import parallel_config
from sklearn.base import clone

from redblue import RuleClassifier, load

FORMULAS = [
    "ln(body_mass_g)",
    "bill_length_mm/bill_depth_mm",
    "bill_length_mm*bill_depth_mm",
    "flipper_length_mm>=200",
]


@pytest.mark.parametrize(
    "name", ["logarithms", "quotient", "rounded-quotient", "product", "thresholds"]
)
def test_saved_formula_is_applied_to_raw_columns(name, penguins, penguins_file):
    rule = load(model := FIXTURES / f"models/format-3/{name}.json")
    expected = pd.read_csv(io.StringIO(run_command("predict", model, penguins_file, "--scores")))
    for X in (penguins, pl.from_pandas(penguins), penguins[rule.feature_names_in_]):
        assert list(rule.predict(X)) == list(expected["predicted"])
    np.testing.assert_allclose(rule.decision_function(penguins), expected["score"], rtol=1e-10)
    assert "<svg" in rule.plot(penguins, penguins["sex"]).to_svg()
    assert clone(rule).fit(penguins, penguins["sex"]).features_ == rule.features_


def test_ranking_of_formulas_and_indicators_matches_command(penguins, penguins_file):
    names = [*FORMULAS, "species", "island=Dream"]
    flags = ["--label", "sex", "--size", "2", "--top", "4", "--features", ",".join(names)]
    expected = run_command_json("select", penguins_file, *flags)["ranking"]
    rule = RuleClassifier(features=names, max_features=2, top=4)
    for backend in ("threading", "loky"):
        with parallel_config(backend=backend, n_jobs=2):
            rule.fit(penguins, penguins["sex"])
        assert [(list(subset.features), str(subset.cost)) for subset in rule.ranking_] == [
            (model["features"], model["training"]["cost"]) for model in expected
        ]


def test_model_with_formulas_matches_command_and_survives_pickling(penguins, penguins_file):
    X, y = penguins.assign(unused=np.nan), penguins["sex"]
    rule = RuleClassifier(features=FORMULAS[:3]).fit(X, y)
    flags = ["--label", "sex", "--features", ",".join(FORMULAS[:3]), "--json"]
    assert rule.to_json() == run_command("fit", penguins_file, *flags)
    assert (pickle.loads(pickle.dumps(rule)).predict(X) != y).sum() == rule.outliers_
    small_rule = RuleClassifier(features=FORMULAS[:2]).fit(X[:40], y[:40])
    assert small_rule.roc().table == small_rule.roc(X[:40], y[:40]).table


@pytest.mark.parametrize(
    "features",
    [
        ["Bill_Depth_MM", "LN(Body_Mass_G)", "ISLAND=dream"],
        [" bill_depth_mm ", "bill_length_mm / bill_depth_mm"],
        ["BILL_DEPTH_MM*bill_length_mm", "Year >= 2008"],
    ],
)
def test_name_resolution_matches_command(
    features: list[str], penguins: pd.DataFrame, tmp_path: Path
) -> None:
    penguins.to_csv(file := tmp_path / "table.csv", index=False)
    key = features[1].upper()
    flags = ["--label=sex", "--blue=male", "--json", "--features", ",".join(features)]
    rule = RuleClassifier(features=features, monotonic_cst={key: -1}, pos_label="male")
    rule.fit(penguins, penguins["sex"])
    assert rule.to_json() == run_command("fit", file, *flags, "--falling", key)
    assert (rule.predict(penguins) != penguins["sex"]).sum() == rule.outliers_


@pytest.mark.parametrize("feature", ["t", "age"])
def test_names_are_case_sensitive_only_if_a_used_one_has_a_variant(
    feature: str, tmp_path: Path
) -> None:
    frame = pd.DataFrame({"t": [1, 2, 3], "T": [3, 1, 2], "age": [5, 6, 9], "kind": [0, 1, 1]})
    frame.to_csv(file := tmp_path / "table.csv", index=False)
    rule = RuleClassifier(features=[feature]).fit(frame, frame["kind"])
    assert rule.to_json() == run_command(
        "fit", file, "--label=kind", "--json", "--features", feature
    )


def compute_documented_logarithm(value):
    context = Context(prec=50)

    def sum_factor_logarithms(number):
        factors = []
        for factor in range(2, 1000):
            while number % factor == 0:
                number, factors = number // factor, [*factors, factor]
        return sum(round(context.ln(part), 12) for part in [*factors, number])

    return sum_factor_logarithms(value.numerator) - sum_factor_logarithms(value.denominator)


def test_derived_values_are_rounded_as_documented():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(np.exp(rng.normal(0, 9, size=(150, 2))), columns=["a", "b"])
    rule = RuleClassifier(features=["ln(a+1)", "a/b"]).fit(X, X["a"] > 1)
    twelve_digits = Context(prec=12, rounding=ROUND_HALF_UP)
    for a, b, logarithm, quotient in zip(X["a"], X["b"], *rule._dataset.columns, strict=True):
        assert Decimal(str(logarithm)) == compute_documented_logarithm(Fraction(str(a)) + 1)
        assert Decimal(str(quotient)) == twelve_digits.divide(Decimal(str(a)), Decimal(str(b)))


def test_undefined_value_error_names_column_and_row():
    X, y = pd.DataFrame({"a": [1, 2, 0], "b": [1, 2, 3]}), [0, 1, 1]
    with pytest.raises(ValueError, match=r'column "a", row 2 .*use "ln\(a\+1\)"'):
        RuleClassifier(features=["ln(a)"]).fit(X, y)
    rule = RuleClassifier(features=["b/a"]).fit(X.assign(a=1), y)
    with pytest.raises(ValueError, match='column "a", row 2 .*divides by zero'):
        rule.predict(X)


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ("ln(year)", "must be a list"),
        ([], "must be a list"),
        (["year", "year"], "twice"),
        (["log(year)"], "either of two logarithms"),
        (["year", "YEAR"], "twice"),
        (["year*2"], "needs two columns"),
        (["ln(yeer)"], 'no column "yeer".*"year"'),
        (["island="], "needs a value"),
        (["island=Skye"], 'no value "Skye"'),
        (["year/island"], 'column "island", row 0'),
    ],
)
def test_invalid_features_raise(features, message, penguins):
    with pytest.raises(ValueError, match=message):
        RuleClassifier(features=features).fit(penguins, penguins["sex"])


def test_formula_may_be_undefined_in_zero_weight_row():
    X, y = pd.DataFrame({"a": [0, 1, 2, 3, 4]}), [0, 0, 0, 1, 1]
    assert RuleClassifier(features=["ln(a)"]).fit(X, y, [0, 1, 1, 1, 1]).outliers_ == 0
