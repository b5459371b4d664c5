"""Compares the conversion of arrays and frames with exact arithmetic and with CSV files."""

import json
import math
from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import generate_gaussians, run_command_json

from redblue import RuleClassifier, load


def load_model_with_planes(planes, tmp_path, shape="halfspace"):
    """Each of `planes` lists the entries of a normal and then an offset."""
    column_count = len(planes[0]) - 1
    fields = json.loads(RuleClassifier().fit(*generate_gaussians(10, column_count)).to_json())
    fields["shape"] = shape
    fields["planes"] = [
        {"normal": list(map(str, normal)), "offset": str(offset)} for *normal, offset in planes
    ]
    (tmp_path / "model.json").write_text(json.dumps(fields))
    return load(tmp_path / "model.json")


def predict_exactly(planes, X, shape):
    def evaluate_plane(plane, row):
        return sum(a * Fraction(str(x)) for a, x in zip(plane, [*row, 1], strict=True))

    combine = math.prod if shape == "diwedge" else min
    return [int(combine(evaluate_plane(plane, row) for plane in planes) >= 0) for row in X]


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64, np.longdouble])
@pytest.mark.parametrize("shape", ["wedge", "diwedge"])
def test_predictions_on_and_near_planes_are_exact(dtype, shape, tmp_path):
    planes = [[1, 1, Fraction(-3, 10)], [3, -1, Fraction(1, 10)]]
    tenths = np.array([str(k / 10) for k in range(-8, 9)]).astype(dtype)
    coordinates = np.concatenate([tenths, *(np.nextafter(tenths, dtype(end)) for end in (-9, 9))])
    coordinates = coordinates[
        (coordinates == 0) | (np.abs(coordinates) > 1e-100 * np.longdouble(1e-300))
    ]
    X = np.array(np.meshgrid(coordinates, coordinates)).reshape(2, -1).T
    rule, expected = (
        load_model_with_planes(planes, tmp_path, shape),
        predict_exactly(planes, X, shape),
    )
    assert list(rule.predict(X)) == expected
    assert list(rule.decision_function(X) > 0) == expected


@pytest.mark.parametrize(("dtype", "bits"), [(np.float32, np.uint32), (np.float64, np.uint64)])
def test_float_of_any_magnitude_is_its_shortest_decimal(dtype, bits, tmp_path):
    rng, limits = np.random.default_rng(0), np.finfo(dtype)
    values = rng.integers(0, np.iinfo(bits).max, 150, bits).view(dtype)
    # These are halfway between two shortest decimals.
    midpoints = 2.0 ** (limits.nmant - 2) + np.array([0.25, 0.75])
    edge_cases = np.array(
        [limits.max, limits.tiny, limits.smallest_subnormal, 1e23, *midpoints], dtype
    )
    for value in [*values[np.isfinite(values)], *edge_cases]:
        decimal = Fraction(str(value))
        point_rule = load_model_with_planes([[1, -decimal], [-1, decimal]], tmp_path, "slice")
        X = np.array([[np.nextafter(value, dtype(0))], [value], [0]], dtype)
        assert list(point_rule.predict(X)) == [0, 1, 0], value


@pytest.mark.parametrize("dtype", [np.float16, np.float32])
@pytest.mark.parametrize(
    "table", [pd.DataFrame, pa.table, lambda columns: list(zip(*columns.values(), strict=True))]
)
def test_floats_with_same_shortest_decimal_are_equal(table, dtype):
    x = [0.1, 0.2, 0.7]
    narrow = np.array(x, dtype)
    # The rows are collinear, so no halfspace contains only the middle one, unless they are widened.
    assert RuleClassifier().fit(table({"a": narrow, "b": x}), [0, 1, 0]).outliers_ == 1
    widened = table({"a": narrow.astype(float), "b": x})
    assert RuleClassifier().fit(widened, [0, 1, 0]).outliers_ == 0


def test_list_of_arrays_preserves_precision():
    rows = [np.float32([0.1, 1e20]), np.array([0.1, 1e20])]
    assert RuleClassifier().fit(rows, [0, 1]).outliers_ == 1


def test_numpy_print_options_do_not_affect_values():
    X = np.array([[1], [np.float64(1 + 2**-52)]], object)
    with np.printoptions(legacy="1.13"):
        assert RuleClassifier().fit(X, [0, 1]).outliers_ == 0


@pytest.mark.parametrize("value", [b"9007199254740993", date(2020, 1, 1), [1]])
def test_non_numeric_object_raises_type_error(value):
    with pytest.raises(TypeError, match=f'column "a", row 1 .*not {type(value).__name__}'):
        RuleClassifier().fit(pd.DataFrame({"a": [1, value]}), [0, 1])


@pytest.mark.parametrize(
    ("start", "table"),
    [
        (2**62, lambda x: np.array(x, np.int64)[:, None]),
        (-(2**63), lambda x: np.array(x, np.int64)[:, None]),
        (2**64 - 4, lambda x: np.array(x, np.uint64)[:, None]),
        (2**62, lambda x: [[value, 0.5] for value in x]),
        (2**200, lambda x: [[value] for value in x]),
        (2**62, lambda x: pd.DataFrame({"x": x, "half": 0.5})),
        (2**62, lambda x: pd.DataFrame({"x": pd.array(x, "Int64"), "half": 0.5})),
        (2**62, lambda x: pd.DataFrame({"x": pd.array(x, "int64[pyarrow]"), "half": 0.5})),
        (2**62, lambda x: pd.DataFrame({"x": pd.Categorical(x)})),
        (2**62, lambda x: pd.DataFrame({"x": list(map(str, x))})),
        (2**63, lambda x: pd.DataFrame({"x": pd.array(x, "UInt64"), "sign": -1})),
        (2**70, lambda x: pd.DataFrame({"x": list(map(Decimal, x))})),
        (2**62, lambda x: pl.DataFrame({"x": x, "half": 0.5})),
        (2**62, lambda x: pa.table({"x": x, "half": [0.5] * 4})),
        (2**100, lambda x: pl.DataFrame({"x": pl.Series(x, dtype=pl.Int128)})),
        (2**70, lambda x: pl.DataFrame({"x": list(map(Decimal, x))})),
    ],
)
def test_large_integers_stay_exact(start, table):
    X, y = table([start + step for step in range(4)]), [0, 0, 1, 1]
    rule = RuleClassifier().fit(X, y)
    assert (rule.outliers_, list(rule.predict(X))) == (0, y)


def create_mixed_frame():
    X, y = generate_gaussians(120, 5)
    columns = {
        "double": X[:, 0] * 1e-7,
        "single": X[:, 1].astype(np.float32),
        "integer": (X[:, 2] * 1e17).astype(np.int64),
        "flag": X[:, 3] > 0.5,
        "word": np.where(X[:, 4] > 0.5, "high", "Low"),
        "weight": np.arange(120) % 7 / 10,
        "class": y == 1,
    }
    return pd.DataFrame(columns)


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame,
        lambda frame: frame.astype({"word": "category", "flag": object, "double": object}),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.set_axis(range(120, 0, -1)),
        pl.from_pandas,
        lambda frame: pl.from_pandas(frame).cast({"word": pl.Categorical}),
    ],
)
@pytest.mark.parametrize("features", [["double", "single", "integer"], ["single", "flag", "word"]])
def test_model_of_frame_matches_model_of_its_csv_file(convert, features, tmp_path):
    create_mixed_frame().to_csv(file := tmp_path / "table.csv", index=False)
    flags = ["--label=class", "--shape=wedge", "--weight=weight", "--features", ",".join(features)]
    frame = convert(create_mixed_frame())
    rule = RuleClassifier("wedge").fit(frame[features], frame["class"], frame["weight"])
    assert json.loads(rule.to_json()) == run_command_json("fit", file, *flags)
    is_misclassified = rule.predict(frame[features]) != create_mixed_frame()["class"]
    assert is_misclassified[create_mixed_frame()["weight"] > 0].sum() == rule.outliers_


@pytest.mark.parametrize(
    "convert", [np.asfortranarray, lambda X: X.astype(">f8"), np.ndarray.tolist, pd.DataFrame]
)
def test_array_layout_does_not_affect_model(convert):
    X, y = generate_gaussians(40, 4)
    assert RuleClassifier().fit(convert(X), y).to_json() == RuleClassifier().fit(X, y).to_json()


def test_boolean_feature_accepts_only_zero_and_one():
    rule = RuleClassifier().fit(np.array([[True], [False]]), ["a", "b"])
    assert list(rule.predict([[0.0], [1.0]])) == ["b", "a"]
    with pytest.raises(ValueError, match="row 1 .*7 is not a boolean"):
        rule.predict([[0], [7]])


def test_object_array_of_numpy_integers_is_valid_target():
    y = np.array([np.int8(3), np.int8(5)], object)
    assert list(RuleClassifier().fit([[0], [1]], y).predict([[1], [0]])) == [5, 3]


def test_default_label_name_avoids_feature_names():
    X = pd.DataFrame({"y": [1, 3]})
    assert str(RuleClassifier().fit(X, [0, 1])).startswith("class = 1 if y ≥ ")


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (pd.Series([1.0, 2.0, np.nan]), "is missing"),
        (pd.Series([1.0, 2.0, -np.inf], dtype="float32"), "is infinity"),
        (pd.Series([1, 2, None], dtype="Int64"), "is missing"),
        (pd.Series([1, 2, None], dtype="double[pyarrow]"), "is missing"),
        (pd.Series([True, False, None], dtype="boolean"), "is missing"),
        (pd.Series([Decimal(1), 2, Decimal("Infinity")]), "is infinity"),
        (pd.Series(["1", "2", None]), "is missing"),
        (pl.Series([1, 2, None]), "is missing"),
        (pl.Series([1.0, 2.0, np.nan]), "is missing"),
        (pl.Series([1.0, 2.0, np.inf]), "is infinity"),
    ],
)
def test_missing_value_error_names_column_and_row(column, message):
    frame = pd.DataFrame if isinstance(column, pd.Series) else pl.DataFrame
    valid, invalid = (frame({"age": [1, 2, 3], "mass": mass}) for mass in ([1, 3, 2], column))
    fitted = [RuleClassifier(max_features=size).fit(valid, [0, 1, 1]) for size in (1, 2)]
    for method in [
        lambda X: RuleClassifier().fit(X, [0, 1, 1]),
        *(rule.predict for rule in fitted),
    ]:
        with pytest.raises(ValueError, match=f'column "mass", row 2 .*{message}'):
            method(invalid)


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (np.array([[1, 2], [3, np.nan], [5, 6]]), r'column "x\[1\]", row 1 .*missing'),
        ([[1, 2], [3, None], [5, 6]], r'column "x\[1\]", row 1 .*missing'),
        (np.ma.masked_equal([[1, 2], [3, 4], [5, 6]], 4), r'column "x\[1\]", row 1 .*missing'),
        (pa.table({"mass": [1, None, 2**62]}), 'column "mass", row 1 .*missing'),
        (pd.DataFrame({"mass": ["1", "3.2kg", "1"]}), 'column "mass", row 1 .*"3.2kg"'),
        (pd.DataFrame({"sex": ["f", "NA", "m"]}), 'column "sex", row 1 .*missing'),
        (pd.DataFrame({"isle": ["a", "b", "c"]}), 'column "isle" has more than two categories'),
        (pd.DataFrame({"day": pd.date_range("2020", periods=3)}), 'column "day" has values of'),
        (
            pd.DataFrame(np.eye(3), columns=list("aba")),
            """(more than one column "a"|'a' 2 times)""",
        ),
        (pd.DataFrame(index=range(3)), "0 columns"),
        (np.eye(4), "X has 4 rows, but y has 3"),
    ],
)
def test_invalid_table_error_names_location(X, message):
    with pytest.raises(ValueError, match=message):
        RuleClassifier().fit(X, [0, 1, 1])


@pytest.mark.parametrize(
    ("y", "weights", "message"),
    [
        (pd.Series(["a", None, "b"], name="sex"), None, 'y, column "sex", row 1 .*missing'),
        (["a", float("nan"), "a"], None, "y, row 1 .*missing"),
        (["a", 1, "a"], None, "Unknown label type"),
        ([0.5, 1.5, 0.5], None, "continuous"),
        ([0, 1, 2], None, "OneVsRestClassifier"),
        ([1, 1, 1], None, "only one class"),
        ([0, 1, 1], np.eye(3), "sample_weight should be a 1d array"),
        ([0, 1, 1], [1, -2, 1], "sample_weight, row 1 .*negative"),
        ([0, 1, 1], [1, Fraction(-1, 3), 1], "sample_weight, row 1 .*negative"),
        ([0, 1, 1], [1, np.inf, 1], "sample_weight, row 1 .*infinity"),
        ([0, 1, 1], [0, Decimal("0.0"), 0], "every weight .* is zero"),
    ],
)
def test_invalid_labels_and_weights_raise(y, weights, message):
    with pytest.raises(ValueError, match=message):
        RuleClassifier().fit(np.eye(3), y, weights)


@pytest.mark.parametrize(
    "labels",
    [
        pa.array(["a", None, "b"]).dictionary_encode(),
        pa.array(["a", None, "b"]).dictionary_encode(null_encoding="encode"),
        pa.array([1, None, 2]).dictionary_encode(),
    ],
)
def test_null_in_arrow_dictionary_raises(labels):
    for y in [labels, pa.chunked_array([labels])]:
        with pytest.raises(ValueError, match="y, row 1 .*missing"):
            RuleClassifier().fit(np.eye(3), y)
    with pytest.raises(ValueError, match='column "a", row 1 .*missing'):
        RuleClassifier().fit(pa.table({"a": labels}), [0, 1, 1])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("digits", [3, 900])
def test_scores_match_exact_distances_to_twelve_digits(dtype, digits, tmp_path):
    large = 10**digits
    plane = [Fraction(3 * large + 1, large + 7), Fraction(-4 * large, large + 3), Fraction(1, 3)]
    X = (generate_gaussians(200, 2)[0] + [4000, 3000]).astype(dtype)
    values = [sum(a * Fraction(str(x)) for a, x in zip(plane, [*row, 1], strict=True)) for row in X]
    rule = load_model_with_planes([plane], tmp_path)
    std_devs = map(Fraction, json.loads(rule.to_json())["training"]["std_devs"])
    norm = math.hypot(*(a * std_dev for a, std_dev in zip(plane[:2], std_devs, strict=True)))
    np.testing.assert_allclose(rule.decision_function(X), np.array(values, float) / norm, 2e-12)
