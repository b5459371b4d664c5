"""Models of every kind, on the tables where an export is most likely to differ from `predict`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

from .case import (
    EXPORT_FLAGS,
    OUTPUT_DIRECTORY,
    ROOT,
    TEXT_ARITHMETIC_ERROR,
    Case,
    Row,
    read_rows,
    run_command,
    write_rows,
)

MODELS_DIRECTORY = ROOT / "fixtures" / "models"
PENGUINS = ROOT / "fixtures" / "penguins.csv"
ALL_LOADERS = ".*"
SQL_LANGUAGES = ("sql", "mysql")
ABSENT_COLUMN_ERROR = (
    "no such column|Referenced column.*not found|column .* does not exist|Unknown column"
    "|KeyError|has no column"
)
R_NAME_ERRORS = {r"R read\.csv": "check.names = FALSE"}
TEXT_COLUMN_ERRORS = {"(DuckDB|PostgreSQL).*": TEXT_ARITHMETIC_ERROR}


def build_all_cases() -> list[Case]:
    return [
        *generate_saved_model_cases(),
        *generate_boundary_cases(),
        *generate_text_cases(),
        *generate_level_cases(),
        *generate_quoting_cases(),
        *generate_column_name_cases(),
        *generate_number_format_cases(),
        *generate_scorecard_cases(),
        *generate_derived_feature_cases(),
    ]


def write_model(
    name: str, shape: str, features: list[str], planes: list[str], **extra_fields: object
) -> Path:
    """Writes a model file. Each of `planes` is the normal's coefficients and then the offset."""
    model = {
        "format": 1,
        "shape": shape,
        "features": features,
        "label": {"column": "class", "blue": "in", "red": "out"},
        "planes": [{"normal": plane.split()[:-1], "offset": plane.split()[-1]} for plane in planes],
        "training": json.loads((MODELS_DIRECTORY / "halfspace.json").read_text())["training"],
    }
    (path := OUTPUT_DIRECTORY / f"{name}.json").write_text(json.dumps(model | extra_fields))
    return path


def build_grid(*columns: str) -> list[Row]:
    """Returns the Cartesian product of `columns`, each a list of cells separated by `|`."""
    return [list(row) for row in product(*(column.split("|") for column in columns))]


def allow_unlabelled(case: Case, cells: str, loaders: str = ALL_LOADERS) -> Case:
    """Lets `loaders` give no label for a row that has one of `cells`, which `|` separates."""
    return replace(case, lossy_loaders=loaders, lossy_cells=cells.split("|"))


def read_penguin_sample() -> list[Row]:
    """Returns the header and every fourth row, because a spreadsheet evaluates rows slowly."""
    return read_rows(PENGUINS.read_text())[::4]


def generate_saved_model_cases() -> Iterator[Case]:
    header, *rows = read_penguin_sample()
    for model in sorted(MODELS_DIRECTORY.rglob("*.json")):
        if model.stem not in ("exact-level", "column-code"):
            yield Case(f"saved-{model.stem}", model, header, rows)
    model = MODELS_DIRECTORY / "format-3" / "exact-level.json"
    rows = build_grid("aa|AA|Aa", "1000|2900|6000|-9")
    yield Case("saved-exact-level", model, ["gene", "income"], rows)
    model = MODELS_DIRECTORY / "format-4" / "column-code.json"
    yield Case("saved-column-code", model, ["glucose", "births"], build_grid("0|5|6.5|8", "0|1|4"))


def generate_boundary_cases() -> Iterator[Case]:
    """Planes through many rows, where a naive floating-point sum often has the wrong sign."""
    tenths = "|".join(f"{k / 10}" for k in range(-1, 8))
    rows = build_grid(tenths, tenths, "0.1|0.3|0.7|1.1") + build_grid("0.1|", "0.2|NA", "0.3|NaN")
    for name, shape, planes in [
        ("halfspace", "halfspace", ["-1 -1 1 0"]),
        ("slice", "slice", ["3 -0.7 1 -0.4", "-3 0.7 -1 1.6"]),
        ("wedge", "wedge", ["1/3 1/3 -1/3 0", "-7 0 0 4.2"]),
        ("diwedge", "diwedge", ["1 1 -1 0", "0 3 0 -0.9"]),
        ("one-plane", "diwedge", ["3 -1 0 0"]),
        ("third", "halfspace", ["3 0 0 -1"]),
    ]:
        yield Case(name, write_model(name, shape, ["a", "b", "c"], planes), ["a", "b", "c"], rows)
    # In each case, the last cells are outside the region by one unit in the twelfth digit.
    for name, plane, columns in [
        ("close", "1 -1 -0.3", ["1000.4|1000.39999999", "1000.1|1000.10000001"]),
        ("tiny", "-1e20 -1e20 0.3", ["1e-21|1.00000000001e-21", "2e-21|2.00000000001e-21"]),
        ("large", "-3 -3 12000000000", ["2000000000|2000000001", "2000000000|-2147483646"]),
    ]:
        model = write_model(name, "halfspace", ["a", "b"], [plane])
        yield Case(name, model, ["a", "b"], build_grid(*columns))


def generate_text_cases() -> Iterator[Case]:
    def build_case(name: str, level: dict[str, object], cells: str, rejected: str = "") -> Case:
        level = {"column": "t", "zero": None} | level
        model = write_model(
            name,
            "halfspace",
            ["x", f"t={level['one']}"],
            ["1 2 -2"],
            format=3 if "exact" in level else 2,
            indicators=[level],
            reading={"missing": ["-999", "Lost"]},
        )
        rejected_rows = build_grid("1", rejected) if rejected else []
        return Case(name, model, ["x", "t"], build_grid("-1|0|1|2|-999|", cells), rejected_rows)

    yield build_case(
        "two", {"one": "Male", "zero": "female"}, "Male|male| MALE |Female||NA|lost", "m"
    )
    yield build_case(
        "open", {"one": "New York"}, "New York|new york|Ely|Zürich|none||n/a|?|#REF!|LOST|-999"
    )
    yield build_case("exact", {"one": "aa", "exact": True}, "aa| aa|AA|Aa||NA")
    named_na = build_case("named-na", {"one": "NA"}, "NA|na|EU||null")
    yield allow_unlabelled(named_na, "NA", r"(SQLite|Python|R) read[._]csv.*")
    yield build_case("whole", {"one": "10"}, "10|1|100|0||-999")
    yield build_case("real", {"one": "10"}, "10.0|1.0|100.0|10.5||NaN")
    yield build_case("half", {"one": "2.50", "zero": "0"}, "2.5|0|0.0|", "25")
    yield build_case("mixed", {"one": "3"}, "3|3.00|3a|30|-|none")
    yield build_case(
        "accents", {"one": "Été 🌞", "zero": 'l\'hiver "à"'}, 'Été 🌞|l\'hiver "à"|', "Ete"
    )


def build_level_case(name: str, column: str, levels: str, *flags: str) -> Case:
    """Fits `column=LEVEL` for the first of `levels`, and returns the case of all of them."""
    rows = build_grid(levels, "1|2")
    one = rows[0][0]
    labelled_rows = [[*row, "in" if row[0] == one else "out"] for row in rows * 3]
    path = OUTPUT_DIRECTORY / f"{name}.training.csv"
    table = write_rows(path, [[column, "x", "class"], *labelled_rows])
    flags += ("--label=class", "--blue=in", "--header", f"--features={column}={one}")
    return Case(name, fit_model(name, table, *flags), [column, "x"], rows)


def generate_level_cases() -> Iterator[Case]:
    """Fitted models, which store their levels."""
    for index, levels in enumerate(["yes|no", "No|Yes", "T|F", "true|false", "FALSE|TRUE", "Y|N"]):
        case = build_level_case(f"boolean-{index}", "smoker", levels)
        yield case
        yield replace(case, name=f"boolean-missing-{index}", accepted=[*case.accepted, ["", "1"]])
    yield replace(build_level_case("sex", "sex", "F|M"), rejected=build_grid("0", "1"))
    yield build_level_case("codes", "code", "2|1|10|2.5")
    # A reader converts these pairs of levels to one value.
    yield allow_unlabelled(build_level_case("two-truths", "a", "yes|true|no"), "yes|true")
    exact_boolean = build_level_case("exact-boolean", "a", "T|t|F", "--exact-labels")
    yield allow_unlabelled(exact_boolean, "T|t", "DuckDB read_csv")
    missing_zero = build_level_case("missing-zero", "a", "yes|no", "--missing=0")
    yield replace(missing_zero, accepted=build_grid("yes|no|0", "1"))

    city = build_level_case("city", "city", "New York|Ely|Zürich|北京")
    yield replace(city, rejected=build_grid("New Yor|Zurich", "1"))
    variants = "New York\xa0|New  York|New York\t|'New York'|\u200bNew York|#SPILL!|Err:502|\xa0"
    rows = [*city.accepted, *build_grid(variants, "1")]
    yield allow_unlabelled(replace(city, name="spacing", accepted=rows), variants)
    # Older models store no levels.
    for name, clean_cells, lossy_cells in [
        ("old-spacing", "New York|Ely", f"NA\t|{variants}"),
        ("old-accents", "Été|Hiver", "ÉTÉ|E\u0301te\u0301"),
        ("old-notation", "10|3|x", "010|+10|1e1|10,0"),
        ("old-no", "N|1|X", "0|false"),
        ("old-yes", "yes|0|X", "1|true"),
        ("old-time", "08:00|12:00", "16:00"),
    ]:
        one = clean_cells.split("|")[0]
        level = {"column": "t", "one": one, "zero": None}
        model = write_model(name, "halfspace", [f"t={one}"], ["1 -1"], format=2, indicators=[level])
        case = Case(name, model, ["t"], build_grid(f"{clean_cells}|{lossy_cells}"), is_text=True)
        if name == "old-time":
            case = replace(case, refused_languages=list(EXPORT_FLAGS), refusal_message="fit it")
        yield allow_unlabelled(case, lossy_cells)


def generate_column_name_cases() -> Iterator[Case]:
    """Names that a target may resolve to another column, or to a string."""
    rows = build_grid("0|1|2", "0|1|2")
    for name, features, header in [
        ("r-names", ["CD4+", "CD4-"], ["CD4+", "CD4-"]),
        ("r-unused-name", ["NEUT#"], ["NEUT%", "NEUT#"]),
        ("r-suffix", ["dose mg"], ["dose mg", "dose mg 1"]),
        ("r-suffixes", ["dose mg", "dose mg 1"], ["dose mg", "dose mg 1"]),
        ("r-brackets", ["mass (g)", "size [cm]"], ["mass (g)", "size [cm]"]),
    ]:
        model = write_model(name, "halfspace", features, ["1 -1 -1" if features[1:] else "1 -1"])
        errors = R_NAME_ERRORS if name in ("r-names", "r-unused-name") else {}
        yield Case(name, model, header, rows, expected_errors=errors)
    model = write_model("unused-case", "halfspace", ["T"], ["1 -1"], reading={"exact_names": True})
    unused_case = Case("unused-case", model, ["t", "T"], rows, refused_languages=SQL_LANGUAGES)
    yield unused_case
    yield replace(unused_case, name="same-names", export_flags=["--features=T"])

    table = write_rows(OUTPUT_DIRECTORY / "headerless.training.csv", [["1", "a"], ["2", "b"]] * 3)
    model = fit_model("headerless", table, "--no-header", "--label=2", "--features=1")
    yield Case("headerless", model, ["1"], [], refused_languages=list(EXPORT_FLAGS))

    own_name = build_level_case("own-name", "case", "case|control")
    yield own_name
    # Each of these tables lacks a column of its model.
    for name, model, header in [
        ("absent-level", build_level_case("absent-level", "a", "u|v|w").model, ["x"]),
        ("absent-own-name", own_name.model, ["x"]),
        ("absent-old", MODELS_DIRECTORY / "format-3" / "exact-level.json", ["income"]),
        ("absent-number", write_model("absent-number", "halfspace", ["20"], ["1 -1"]), ["x"]),
        ("absent-r-name", OUTPUT_DIRECTORY / "r-names.json", ["CD4+"]),
        ("absent-r-symbol", write_model("minus", "halfspace", ["CD4-"], ["1 -1"]), ["CD4+"]),
    ]:
        errors = {ALL_LOADERS: ABSENT_COLUMN_ERROR}
        yield Case(name, model, header, [], build_grid("1|2"), expected_errors=errors)


def generate_number_format_cases() -> Iterator[Case]:
    """Numbers that were written with separators or units in training, and single precision."""
    comma_format = {"feature": "a", "decimal": ",", "thousands": True}
    for name, number_format, plane, clean_cells, lossy_cells in [
        ("comma", comma_format, "1 -4000", "5300|2800", "5.300|2.800|4.100|1.234,5"),
        ("percent", {"feature": "a", "sign": "%"}, "1 -5", "0", "3%|7%"),
    ]:
        reading = {"numbers": [number_format]}
        model = write_model(name, "halfspace", ["a"], [plane], reading=reading)
        rows = build_grid(f"{clean_cells}|{lossy_cells}")
        yield allow_unlabelled(
            Case(name, model, ["a"], rows, expected_errors=TEXT_COLUMN_ERRORS), lossy_cells
        )
    model = OUTPUT_DIRECTORY / "comma.json"
    yield Case("comma-converted", model, ["a"], build_grid("5300|2800|1234.5"))
    # Every reader that infers types parses these points as decimal points.
    points = "5.300|2.800|1.000|999.412|-4.100"
    rows = build_grid(f"5300|1000|0|{points}")
    yield allow_unlabelled(Case("points-only", model, ["a"], rows), points)
    rows = build_grid("5300|750|1")
    yield Case("plain-numbers", model, ["a"], rows, export_flags=["--plain-numbers"])

    rows = build_grid("1.1|1.2|1.3|1.4", "2.0|2.1|2.2")
    labelled = [[a, b, "in" if a >= "1.3" and b >= "2.1" else "out"] for a, b in rows]
    table = write_rows(OUTPUT_DIRECTORY / "float32.training.csv", [["a", "b", "class"], *labelled])
    flags = ["--label=class", "--blue=in", "--points=2", "--features=a>=1.3,b>=2.1"]
    yield Case("float32", fit_model("float32", table, *flags), ["a", "b"], rows)
    flags = ["--label=class", "--blue=in", "--features=a,b", "--missing=a=1.1"]
    yield Case(
        "column-code",
        fit_model("column-code", table, *flags),
        ["b", "a"],
        build_grid("1.1|2.2", "1.1|1.4"),
    )
    model = write_model("single-column", "halfspace", ["a"], ["-1 0.3"])
    yield Case("single-column", model, ["a"], build_grid("0.2|0.3|0.4"))
    # In single precision, 1.2 is rounded up and 1.3 is rounded down.
    labelled = [["a", "class"], *[["1.2", "in"], ["1.3", "out"]] * 3]
    table = write_rows(OUTPUT_DIRECTORY / "limit.training.csv", labelled)
    for index, feature in enumerate(["a<1.3", "a>1.2", "a<=1.2"]):
        flags = ["--label=class", "--blue=in", f"--features={feature}"]
        yield Case(
            f"limit-{index}",
            fit_model(f"limit-{index}", table, *flags),
            ["a"],
            build_grid("1.1|1.2|1.3|1.4"),
        )


def generate_quoting_cases() -> Iterator[Case]:
    """Names and labels that would be code, numbers or patterns if they were not quoted."""
    rows = build_grid("0|1|", "0|2", "0|4")
    for index, (header, blue, red) in enumerate(
        [
            (["select", "body mass", "Sepal.Length"], "007", "1e3"),
            (["a\"b'c", "back\\slash\\", "--x; /*"], 'it\'s "so"', "\\"),
            (["abc", "a*", "a?c"], "=1+1", "@SUM(A1)"),
            (["2020", "true", "=A1"], "TRUE", "NULL"),
            (["größe", "体重", "{x} %s $A2 `q`"], "né 🌞", '"&"' + "long " * 70 + "end"),
            (["tab\tbed", "two\nlines", "<5"], "line\nbreak", "bell\x07\x85\u202e."),
            (["t", "T", "x1"], "None", "NA"),
        ]
    ):
        name = f"names-{index}"
        has_case_collision = "T" in header
        label = {"column": "class", "blue": blue, "red": red}
        reading = {"exact_names": has_case_collision}
        model = write_model(name, "halfspace", header, ["5 -2 1 -1"], label=label, reading=reading)
        refused_languages = SQL_LANGUAGES if has_case_collision else ()
        # Calc evaluates the name `=A1`, and DuckDB's reader rejects mixed line endings.
        errors = R_NAME_ERRORS if index in (1, 2, 3, 4, 5) else {}
        if "<5" in header:
            errors = errors | {"DuckDB read_csv": "sniffing"}
        case = Case(name, model, header, rows, [], refused_languages, expected_errors=errors)
        yield allow_unlabelled(case, "0|4", "Calc import") if "=A1" in header else case
    model = write_model("words", "halfspace", ["a"], ["-1 2"])
    yield Case(
        "words",
        model,
        ["a"],
        build_grid("1|2|3|NA|?|missing|"),
        build_grid("3kg|1_0|0x10"),
        expected_errors=TEXT_COLUMN_ERRORS,
    )
    yield Case(
        "boolean-word",
        model,
        ["a"],
        build_grid("1|3"),
        build_grid("True"),
        expected_errors=TEXT_COLUMN_ERRORS,
        excluded_loaders=["Calc import"],
    )
    model = write_model("infinite", "halfspace", ["a", "b"], ["1 1 -2"])
    yield Case("infinite", model, ["b", "a"], build_grid("0|3", "1"), build_grid("1", "inf|-inf"))


def fit_model(name: str, table: Path, *flags: str) -> Path:
    run_command(
        sys.argv[1], "fit", table, "--output", path := OUTPUT_DIRECTORY / f"{name}.json", *flags
    )
    return path


def generate_scorecard_cases() -> Iterator[Case]:
    header, *rows = read_penguin_sample()
    for index, features in enumerate(
        [
            "bill_length_mm,bill_depth_mm,island=Dream",
            "bill_length_mm",
            "bill_length_mm>=43,bill_depth_mm>=17,body_mass_g>=4000,island=Dream",
        ]
    ):
        name = f"card-{index}"
        flags = ["--label=species", "--blue=Chinstrap", "--points=3"]
        yield Case(name, fit_model(name, PENGUINS, *flags, f"--features={features}"), header, rows)
    # Scores that overflow 32 bits, that are not integers, and that equal the threshold.
    levels = [{"column": column, "one": "y", "zero": "n"} for column in "abc"]
    for name, plane in [
        ("many-points", "2000000000 2000000001 -1 -4000000001"),
        ("part-points", "0.1 0.2 -0.3 0"),
        ("negative-points", "-2 -1 1 1"),
    ]:
        model = write_model(
            name, "halfspace", ["a=y", "b=y", "c=y"], [plane], format=2, indicators=levels
        )
        yield Case(name, model, list("abc"), build_grid("y|n|", "y|n", "y|n"))


def generate_derived_feature_cases() -> Iterator[Case]:
    header, *rows = read_penguin_sample()
    for index, (features, *flags) in enumerate(
        [
            ["ln(body_mass_g),bill_length_mm/bill_depth_mm,species=Gentoo"],
            ["body_mass_g/flipper_length_mm,log10(bill_depth_mm+1)", "--shape=wedge"],
            ["body_mass_g*flipper_length_mm,log2(bill_depth_mm)", "--boundary=lenient"],
            ["body_mass_g>=3700,bill_depth_mm<18.5,bill_length_mm>45,flipper_length_mm<=210"],
        ]
    ):
        name = f"fitted-{index}"
        model = fit_model(name, PENGUINS, "--label=sex", f"--features={features}", *flags)
        yield Case(name, model, header, rows)

    # Each fit only defines the features. Its plane is then replaced by one through many rows.
    training_rows = [["a", "b", "class"], ["3", "7", "in"], ["4", "9", "out"], ["9", "3", "out"]]
    table = write_rows(OUTPUT_DIRECTORY / "seed.csv", training_rows)
    cells = "-2|-1|0|1|2|3|4|6|8|9|12|16|100|100000||NaN"
    for index, (features, plane) in enumerate(
        [
            ("ln(a),ln(b)", "1 -2 0"),
            ("log2(a),log2(b+1)", "-1 -1 4"),
            ("log10(a-2),b", "1 -1 1"),
            ("a/b", "1 -1.5"),
            ("a/b,b/a", "3 -4 4"),
            ("a*b,a>3", "-1 4 12"),
            ("a>=4,b<9", "1 1 -2"),
        ]
    ):
        name = f"derived-{index}"
        path = fit_model(name, table, "--label=class", "--blue=in", f"--features={features}")
        *normal, offset = plane.split()
        planes = [{"normal": normal, "offset": offset}]
        path.write_text(json.dumps(json.loads(path.read_text()) | {"planes": planes}))
        yield Case(name, path, ["a", "b"], build_grid(cells, cells))
