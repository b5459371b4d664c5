"""Compares models, pictures and ROC curves between Python and the command."""

import io
import json
import pickle
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import polars as pl
import pytest
from conftest import FIXTURES, MEASUREMENTS, generate_gaussians, run_command, run_command_json
from IPython.core.formatters import DisplayFormatter
from sklearn.base import clone

from redblue import RuleClassifier, UnprovedWarning, load


def predict_with_command(model, file):
    return pd.read_csv(io.StringIO(run_command("predict", model, file, "--scores")))


@pytest.mark.parametrize(
    "model", sorted(FIXTURES.glob("models/*.json")), ids=lambda path: path.stem
)
def test_predictions_of_fixture_models_match_command(model, penguins, penguins_file):
    assert list(load(model).predict(penguins)) == list(
        predict_with_command(model, penguins_file)["predicted"]
    )


@pytest.mark.parametrize(
    "flags",
    [
        "--label species --blue Gentoo --features sex,bill_depth_mm",
        "--label species --blue Gentoo --blue Chinstrap --features island=Dream,island=Biscoe",
        "--label island --blue Dream --red Biscoe --red Torgersen --features year=2008,body_mass_g",
        "--label sex --blue female --features species=Gentoo,body_mass_g --specificity 0.9",
    ],
)
def test_text_features_and_pooled_labels_load(flags, penguins, penguins_file, tmp_path):
    run_command("fit", penguins_file, *flags.split(), "--output", model := tmp_path / "model.json")
    rule, expected = load(model), predict_with_command(model, penguins_file)
    assert rule.to_json() == model.read_text()
    label = flags.split()[1]
    reformatted = penguins.assign(
        island=penguins["island"].str.upper(), year=penguins["year"] * 1.0
    )
    for frame in (penguins, reformatted, pl.from_pandas(penguins), penguins.astype("category")):
        assert list(rule.predict(frame)) == list(expected["predicted"])
        assert rule.score(frame, frame[label]) == pytest.approx(1 - rule.outliers_ / 333)
    scores = rule.decision_function(penguins)
    np.testing.assert_allclose(abs(scores), abs(expected["score"]))
    assert list(rule.classes_[(scores > 0).astype(int)]) == list(expected["predicted"])
    assert "<svg" in rule.plot(penguins, penguins[label]).to_svg()


def test_loaded_model_reports_missing_column_and_unknown_category(penguins, tmp_path):
    X = penguins[["sex", "body_mass_g"]]
    RuleClassifier().fit(X, penguins["species"] == "Gentoo").save(tmp_path / "model.json")
    rule = load(tmp_path / "model.json")
    with pytest.raises(ValueError, match='no column "sex"'):
        rule.predict(penguins[MEASUREMENTS])
    with pytest.raises(ValueError, match='column "sex", row 0 .*"m" is unknown'):
        rule.predict(X.replace("male", "m"))
    with pytest.raises(ValueError, match="3 columns without names"):
        rule.predict(np.eye(3))


def test_command_applies_model_saved_by_python(penguins, penguins_file, tmp_path):
    X = penguins.drop(columns=["species", "island"])
    rule = RuleClassifier("slice", max_features=2).fit(X, penguins["species"].eq("Adelie"))
    rule.save(model := tmp_path / "model.json")
    assert list(predict_with_command(model, penguins_file)["predicted"]) == list(rule.predict(X))


def test_ranking_and_rule_text_match_command(penguins, penguins_file):
    X = penguins.select_dtypes("number")
    rule = RuleClassifier("wedge", max_features=2, top=5, sensitivity=0.9, pos_label="male")
    rule.fit(X, penguins["sex"])
    flags = ["--label=sex", "--blue=male", "--shape=wedge", "--sensitivity=0.9"]
    ranking = run_command_json("select", penguins_file, *flags, "--size=2")["ranking"]
    assert [list(subset.features) for subset in rule.ranking_] == [
        model["features"] for model in ranking
    ]
    assert json.loads(rule.to_json()) == ranking[0]
    report = run_command("fit", penguins_file, *flags, "--features", ",".join(rule.features_))
    assert report.splitlines()[0] == str(rule)


@pytest.mark.parametrize(
    "classes",
    [
        *([2, 10], np.uint64([1, 2**63 + 1]), [-1.0, 1.0], [False, True]),
        *(["no", "yes"], ["A", "a"], ["01", "02"], ["inf", "nan"]),
    ],
)
@pytest.mark.parametrize("blue", [0, 1])
def test_save_and_load_preserve_classes_and_parameters(classes, blue, tmp_path):
    X, codes = generate_gaussians(40, 5)
    y = np.array(classes)[codes]
    rule = RuleClassifier("slice", max_features=2, pos_label=classes[blue], max_red=3).fit(X, y)
    rule.save(tmp_path / "model.json")
    loaded_rule = load(tmp_path / "model.json")
    assert repr(loaded_rule.classes_.tolist()) == repr(np.array(classes).tolist())
    assert list(loaded_rule.predict(X)) == list(rule.predict(X))
    assert list(loaded_rule.decision_function(X)) == list(rule.decision_function(X))
    assert (loaded_rule.cost_, loaded_rule.planes_, loaded_rule.optimal_) == (
        rule.cost_,
        rule.planes_,
        True,
    )
    assert clone(loaded_rule).fit(X, y).to_json() == rule.to_json()


def test_invalid_paths_raise(tmp_path):
    with pytest.raises(FileNotFoundError):
        load(tmp_path / "none.json")
    with pytest.raises(ValueError, match="penguins.csv: this is not a model file"):
        load(FIXTURES / "penguins.csv")
    rule = RuleClassifier().fit(*generate_gaussians(10, 2))
    with pytest.raises(OSError, match="cannot write"):
        rule.save(tmp_path / "no" / "model.json")
    with pytest.raises(ValueError, match="must end in .html or .svg"):
        rule.plot().save(tmp_path / "rule.png")
    assert not list(tmp_path.iterdir())


def test_picture_matches_command(penguins, penguins_file, tmp_path):
    flags = [
        "--label=sex",
        "--features",
        ",".join(MEASUREMENTS),
        "--plot",
        tmp_path / "command.svg",
    ]
    run_command("fit", penguins_file, *flags)
    rule = RuleClassifier().fit(penguins[MEASUREMENTS], penguins["sex"])
    rule.plot().save(tmp_path / "python.svg")
    assert (tmp_path / "python.svg").read_text() == (tmp_path / "command.svg").read_text()
    assert rule.plot().to_html().lower().startswith("<!doctype html>")


def test_notebook_picture_uses_copy_of_training_rows():
    X, y = generate_gaussians(30, 2)
    rule = RuleClassifier()
    assert set(DisplayFormatter().format(rule)[0]) == {"text/plain", "text/html"}
    figure = rule.fit(X, y).plot().to_svg()
    X[:] = 0
    assert DisplayFormatter().format(rule)[0] == {"text/plain": rule.rule_, "image/svg+xml": figure}
    assert ElementTree.fromstring(figure).tag.endswith("svg")


def test_roc_curve_matches_command(penguins, penguins_file, tmp_path):
    X, y = penguins[MEASUREMENTS[1:]], penguins["sex"]
    files = ["--output", tmp_path / "curve.csv", "--plot", tmp_path / "curve.svg"]
    run_command("roc", penguins_file, "--label=sex", "--features", ",".join(X), *files)
    curve = RuleClassifier(sensitivity=0.5, class_weight="balanced", pos_index=1).fit(X, y).roc()
    table = pd.DataFrame(curve.table)
    pd.testing.assert_frame_equal(table, pd.read_csv(tmp_path / "curve.csv")[table.columns])
    assert curve.complete
    assert curve.plot().to_svg() == (tmp_path / "curve.svg").read_text()
    for rule, point in zip(curve.rules, table.itertuples(), strict=True):
        assert rule.score(X[y == "male"], y[y == "male"]) == pytest.approx(point.sensitivity)
        assert clone(rule).fit(X, y).blue_outliers_ == point.blue_outliers
    assert pickle.loads(pickle.dumps(curve)).table == curve.table


def test_roc_accepts_new_rows_and_weights():
    rule = RuleClassifier(max_features=1).fit([[0, 1], [0, 2]], [0, 1])
    X = [[9, 1], [8, 2], [7, 3], [6, 4]]
    table = rule.roc(X, [0, 1, 0, 1], [3, 1, 1, 1]).table
    assert (table["specificity"], table["sensitivity"]) == ([1, 0.75], [0.5, 1])
    with pytest.raises(ValueError, match='y, row 2 .*"5" is neither'):
        rule.roc(X, [0, 1, 5, 1])


def test_roc_uses_fitted_shape_and_boundary():
    rule = RuleClassifier().fit([[0], [1], [1], [2]], [0, 0, 1, 1])
    table = rule.set_params(shape="wedge", boundary="lenient").roc().table
    assert (table["red_outliers"], table["blue_outliers"]) == ([0, 1], [1, 0])
    with pytest.raises(ValueError, match="give both X and y"):
        rule.roc(sample_weight=[1, 2, 1, 1])


def test_roc_timeout_warns():
    rule = RuleClassifier("wedge").fit(*generate_gaussians(10, 3)).set_params(time_limit=0)
    with pytest.warns(UnprovedWarning):
        assert not rule.roc(*generate_gaussians(1000, 3, shift=0)).complete


@pytest.mark.parametrize(
    "features", [["double", "tenths"], ["tenths", "word", "flag"], ["integer", "word"]]
)
def test_command_python_and_rust_write_identical_models(features, run_rust_example, tmp_path):
    X, y = generate_gaussians(80, 4)
    # The case variants of each word are equally frequent, which tests the tie-break.
    words = np.array(["High", "high", "LOW", "low"])[np.argsort(np.argsort(X[:, 3])) // 20]
    columns = {"double": X[:, 0], "tenths": X[:, 1].round(1), "integer": (X[:, 2] * 3).astype(int)}
    frame = pd.DataFrame(columns | {"word": words, "flag": X[:, 2] > 0, "kind": y})
    frame.to_csv(file := tmp_path / "table.csv", index=False)
    flags = ["--label=kind", "--shape=wedge", "--json", "--features", ",".join(features)]
    python_json = RuleClassifier("wedge").fit(frame[features], frame["kind"]).to_json()
    assert (
        python_json
        == run_command("fit", file, *flags)
        == run_rust_example(file, "kind", "1", *features)
    )


@pytest.mark.parametrize(("feature", "cell"), [("island=Dream", "#REF!"), ("year=2008", "-")])
def test_missing_value_markers_match_command(feature, cell, penguins_file, tmp_path):
    model = tmp_path / "model.json"
    run_command("fit", penguins_file, "--label=sex", "--features", feature, "--output", model)
    frame = pd.DataFrame({feature.split("=")[0]: [cell], "note": "a"})
    frame.to_csv(file := tmp_path / "new.csv", index=False)
    assert predict_with_command(model, file)["predicted"].isna().tolist() == [True]
    with pytest.raises(ValueError, match=f'"{cell}" is a missing value'):
        load(model).predict(frame)


def fit_with_command(tmp_path, table, *flags):
    """Fits `table` from fixtures/tables with the command, and loads the model."""
    run_command("fit", FIXTURES / "tables" / table, *flags, "--output", tmp_path / "model.json")
    return load(tmp_path / "model.json")


def test_loaded_model_parses_text_in_saved_number_format(tmp_path):
    rule = fit_with_command(tmp_path, "thousands.csv", "--label=kind")
    new_rows = pd.read_csv(FIXTURES / "tables/thousands-new.csv", sep="\t", dtype=str)
    assert list(rule.predict(new_rows)) == ["yes", "yes", "no"]
    percents = pd.read_csv(FIXTURES / "tables/percent.csv")
    for table in ["percent.xlsx", "percent.csv"]:
        rule = fit_with_command(tmp_path, table, "--label=kind")
        assert list(rule.predict(percents)) == list(percents["kind"])
        best = rule.roc(percents, percents["kind"]).rules[0]
        assert list(best.predict(percents)) == list(percents["kind"])
    with pytest.raises(ValueError, match='column "rate", row 0 .*has no % sign'):
        rule.predict(pd.DataFrame({"rate": [0.05]}))
    with pytest.raises(ValueError, match='column "rate", row 1 .*is in €'):
        rule.predict(pd.DataFrame({"rate": ["5%", "5 €"]}))


def test_loaded_model_keeps_case_sensitivity_and_missing_values(tmp_path):
    rule = fit_with_command(
        tmp_path, "genotypes.csv", "--label=kind", "--features=gene=aa", "--exact-labels"
    )
    assert list(rule.predict(pd.DataFrame({"gene": ["AA", "aa"]}))) == ["no", "yes"]
    rule = fit_with_command(
        tmp_path, "case-names.csv", "--label=kind", "--features=t", "--missing=-99"
    )
    with pytest.raises(ValueError, match='no column "t"'):
        rule.predict(pd.DataFrame({"T": [1]}))
    for missing_value in [-99, -99.0, "-99.0"]:
        with pytest.raises(ValueError, match="row 1 .*declared a missing value"):
            rule.predict(pd.DataFrame({"t": [1, missing_value]}))


def test_loaded_model_finds_columns_with_integer_names(tmp_path):
    rule = fit_with_command(tmp_path, "number-names.csv", "--label=kind", "--features=2,3")
    assert list(rule.predict(pd.DataFrame({3: [30, 1], 2: [1, 30]}))) == ["no", "yes"]
    for names in [[3, 4], [0, 1]]:
        with pytest.raises(ValueError, match="2"):
            rule.predict(pd.DataFrame([[1, 30]], columns=names))
    rule = fit_with_command(tmp_path, "label-first.csv", "--label=1", "--features=2,3")
    frame = pd.read_csv(FIXTURES / "tables/label-first.csv", header=None)
    assert list(rule.predict(frame)) == list(rule.predict(frame[[2, 1]])) == list(frame[0])
    X, y = generate_gaussians(40, 2)
    for names in [[0, 1], [2019, 2020]]:
        frame = pd.DataFrame(X * [1, 100], columns=names)
        (fitted := RuleClassifier().fit(frame, y)).save(tmp_path / "model.json")
        loaded_rule = load(tmp_path / "model.json")
        assert list(loaded_rule.predict(frame[names[::-1]])) == list(fitted.predict(frame))
