"""A test case: a model and a table, with the output of `predict` and `export` for them."""

from __future__ import annotations

import csv
import io
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
OUTPUT_DIRECTORY = ROOT / "target" / "export" / "cases"
NUMBER_PATTERN = re.compile(r"-?\d+(\.\d+)?(e-?\d+)?")
NOT_FINITE = ("NaN", "inf", "-inf")
TEXT_ARITHMETIC_ERROR = "Binder Error.*VARCHAR|operator does not exist: text"

Row = list[str]
Value = str | float | None
# One label for each row. An empty string means no prediction.
Labels = list[str]

EXPORT_FLAGS = {
    "sql": ["--to=sql"],
    "mysql": ["--to=sql", "--dialect=mysql"],
    "excel": ["--to=excel"],
    "python": ["--to=python"],
    "r": ["--to=r"],
}


def run_command(*command: str | Path, **options: Any) -> str:  # noqa: ANN401
    environment = os.environ | {"LC_ALL": "C.UTF-8"}
    process = subprocess.run(command, capture_output=True, env=environment, **options)
    if process.returncode:
        raise RuntimeError(f"{command} failed:\n{process.stderr.decode()}")
    return str(process.stdout.decode())


def decode_label(hex_digits: str) -> str:
    return bytes.fromhex(hex_digits).decode()


def read_rows(text: str) -> list[Row]:
    return list(csv.reader(io.StringIO(text, newline="")))


def write_rows(path: Path, rows: Sequence[Row]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


@dataclass
class Case:
    """A model and a table. An export must return no label for the rows that `predict` rejects."""

    name: str
    model: Path
    header: Row
    accepted: list[Row]
    rejected: list[Row] = field(default_factory=list)
    # The languages for which `export` must fail with `refusal_message`.
    refused_languages: Sequence[str] = ()
    refusal_message: str = "--features"
    export_flags: Sequence[str] = ()
    # A pattern for the loaders that may leave rows unlabelled. None may give a wrong label.
    lossy_loaders: str = ""
    # The cells whose rows a lossy loader may leave unlabelled. It must label all other rows.
    lossy_cells: Sequence[str] = ()
    # The loaders that convert a rejected cell to a number, which no export can detect.
    excluded_loaders: Sequence[str] = ()
    # For each pattern of loaders that may fail, a pattern for the error's text.
    expected_errors: dict[str, str] = field(default_factory=dict)
    # Whether a typed table must hold text, because a cell such as `5.300` only resembles a float.
    is_text: bool = False

    @property
    def rows(self) -> list[Row]:
        return self.accepted + self.rejected

    @property
    def has_na_in_numeric_column(self) -> bool:
        columns = zip(self.infer_sql_types("REAL"), zip(*self.rows, strict=True), strict=True)
        return any(sql_type != "VARCHAR" and "NA" in cells for sql_type, cells in columns)

    @cached_property
    def table(self) -> Path:
        """The CSV file that the engines' readers load. Its first column is `row_index`."""
        rows = ([str(index), *row] for index, row in enumerate(self.rows))
        path = OUTPUT_DIRECTORY / f"{self.name}.table.csv"
        return write_rows(path, [["row_index", *self.header], *rows])

    def is_label_optional(self, loader: str, row: Row) -> bool:
        is_lossy_row = any(cell in self.lossy_cells for cell in row)
        return is_lossy_row and bool(re.fullmatch(self.lossy_loaders, loader))

    def is_error_expected(self, loader: str, error: Exception) -> bool:
        patterns = dict(self.expected_errors)
        # DuckDB's reader keeps a numeric column with `NA` as text, on which arithmetic fails.
        if self.has_na_in_numeric_column:
            patterns["DuckDB read_csv"] = TEXT_ARITHMETIC_ERROR
        return any(
            re.fullmatch(loaders, loader) and re.search(message, repr(error))
            for loaders, message in patterns.items()
        )

    def predict(self, rows: list[Row]) -> Labels:
        # The id column stops a row of missing values from being written as a blank line.
        numbered = [["id", *self.header], *([f"r{n}", *row] for n, row in enumerate(rows))]
        table = write_rows(OUTPUT_DIRECTORY / f"{self.name}.csv", numbered)
        output = run_command(
            sys.argv[1], "predict", self.model, table, "--header", "--multiline", "--keep-rows"
        )
        # `predict` escapes a label that looks like a spreadsheet formula with a leading quote.
        return [re.sub(r"^'(?=[=@+-])", "", row[-1]) for row in read_rows(output)[1:]]

    def compute_expected_labels(self) -> Labels:
        for row in self.rejected:
            try:
                self.predict([*self.accepted, row])
            except RuntimeError:
                continue
            raise AssertionError(f"{self.name}: predict accepts {row}")
        labels = self.predict(self.accepted) if self.accepted else []
        assert not labels or len(set(labels) - {""}) == 2, f"{self.name} lacks a class"
        return labels + [""] * len(self.rejected)

    def write_exports(self) -> None:
        for language, flags in EXPORT_FLAGS.items():
            path = self.get_export_path(language)
            arguments = [*flags, *self.export_flags, f"--output={path}"]
            try:
                run_command(sys.argv[1], "export", self.model, *arguments)
            except RuntimeError as error:
                _, stderr = str(error).split("failed:\n", 1)
                if language not in self.refused_languages or self.refusal_message not in stderr:
                    raise
            else:
                assert language not in self.refused_languages, f"{path} was not refused"

    def get_export_path(self, language: str) -> Path:
        return OUTPUT_DIRECTORY / f"{self.name}.{language}"

    def read_export(self, language: str) -> str:
        return self.get_export_path(language).read_bytes().decode()

    def infer_sql_types(self, real_type: str) -> list[str]:
        """Returns each column's SQL type, with `real_type` for short non-integer numbers."""

        def infer_type(column: Sequence[str]) -> str:
            cells = [cell for cell in column if cell not in ("", "NA", *NOT_FINITE)]
            if self.is_text or not all(map(NUMBER_PATTERN.fullmatch, cells)):
                return "VARCHAR"
            if set(NOT_FINITE) & set(column) or any("e" in cell for cell in cells):
                return "DOUBLE PRECISION"
            if all(cell.lstrip("-").isdigit() for cell in cells):
                return "INTEGER"
            fits_float32 = all(float(f"{float(cell):.6g}") == float(cell) for cell in cells)
            return real_type if fits_float32 or real_type != "FLOAT4" else "DOUBLE PRECISION"

        return [infer_type(column) for column in zip(*self.rows, strict=True)]

    def get_float32_types(self) -> dict[str, str]:
        """Returns the pandas type of each column that fits in single precision."""
        types = zip(self.header, self.infer_sql_types("FLOAT4"), strict=True)
        return {name: "float32" for name, sql_type in types if sql_type == "FLOAT4"}

    def parse_values(self) -> list[list[Value]]:
        """Returns the rows as typed values, with None for a missing value."""

        def parse_cell(cell: str, sql_type: str) -> Value:
            if sql_type == "VARCHAR":
                return cell or None
            return (
                None if cell in ("", "NA") else int(cell) if sql_type == "INTEGER" else float(cell)
            )

        types = self.infer_sql_types("DOUBLE PRECISION")
        return [list(map(parse_cell, row, types)) for row in self.rows]


class Result(NamedTuple):
    """The labels of an export on a table that `loader` loaded, or the engine's error."""

    case: Case
    loader: str
    labels: Labels | Exception
    # The indices of the rows that were loaded, if not all.
    row_indices: list[int] | None = None


Engine = Callable[[list[Case]], Iterable[Result]]


def filter_cases(cases: list[Case], language: str) -> list[Case]:
    """Returns the cases that have an export in `language`."""
    return [case for case in cases if language not in case.refused_languages]


def capture_error(compute: Callable[..., Iterable[Any]], *arguments: object) -> Labels | Exception:
    """Returns the labels of `compute(*arguments)`, or the exception that it raises."""
    try:
        labels = list(compute(*arguments))
    except Exception as error:
        return error
    assert "" not in labels
    return [label if isinstance(label, str) else "" for label in labels]
