"""Python, R and LibreOffice Calc. Each yields one result per case and loader."""

from __future__ import annotations

import csv
import runpy
from collections.abc import Iterator
from pathlib import Path

import pandas
from openpyxl import Workbook

from .case import (
    NUMBER_PATTERN,
    OUTPUT_DIRECTORY,
    Case,
    Result,
    capture_error,
    decode_label,
    filter_cases,
    read_rows,
    run_command,
    write_rows,
)


def run_in_python(cases: list[Case]) -> Iterator[Result]:
    for case in filter_cases(cases, "python"):
        module = runpy.run_path(str(case.get_export_path("python")))
        predict = module["predict"]
        with case.table.open(newline="", encoding="utf-8") as file:
            labels = capture_error(map, predict, csv.DictReader(file))
        yield Result(case, "Python DictReader", labels)
        typed_rows = [dict(zip(case.header, row, strict=True)) for row in case.parse_values()]
        yield Result(case, "Python typed", capture_error(map, predict, typed_rows))

        frames = {"read_csv": pandas.read_csv(case.table)}
        if float32_types := case.get_float32_types():
            frames["float32"] = pandas.DataFrame(typed_rows).astype(float32_types)
        for loader, frame in frames.items():
            yield Result(case, f"Python {loader}", capture_error(module["predict_frame"], frame))
            yield Result(case, f"Python {loader} apply", capture_error(frame.apply, predict, 1))
            records = frame.to_dict("records")
            yield Result(case, f"Python {loader} records", capture_error(map, predict, records))


# Prints one line for each script and reader: the labels in hexadecimal, or an error.
R_DRIVER = """
options(warn = 2)
encode <- function(label) if (is.na(label)) "" else paste(charToRaw(enc2utf8(label)), collapse = "")
read_verbatim <- function(path) {
  read.csv(path, check.names = FALSE, stringsAsFactors = TRUE, na.strings = "", encoding = "UTF-8")
}
for (script in commandArgs(TRUE)) {
  source(script)
  for (read_table in c(read.csv, read_verbatim)) {
    data <- read_table(sub("r$", "table.csv", script))
    fields <- tryCatch(vapply(predict_rule(data), encode, ""),
                       error = function(error) c("error", encodeString(conditionMessage(error))))
    cat(paste(fields, collapse = ","), "\n", sep = "")
  }
}
"""


def run_in_r(cases: list[Case]) -> Iterator[Result]:
    cases = filter_cases(cases, "r")
    (driver := OUTPUT_DIRECTORY / "driver.r").write_text(R_DRIVER)
    scripts = [case.get_export_path("r") for case in cases]
    output = run_command("Rscript", "--vanilla", "--default-packages=utils", driver, *scripts)
    runs = [(case, loader) for case in cases for loader in ("R read.csv", "R verbatim")]
    for (case, loader), line in zip(runs, output.splitlines(), strict=True):
        if line.startswith("error"):
            yield Result(case, loader, RuntimeError(line))
        else:
            yield Result(case, loader, [decode_label(field) for field in line.split(",")])


def fill_formula_down(case: Case) -> list[str]:
    """Returns the formula's column, with its header. `$A2` is the only relative reference."""
    formula = case.read_export("excel").removesuffix("\n")
    row_numbers = range(2, len(case.rows) + 2)
    return ["predicted", *(formula.replace("OFFSET($A2", f"OFFSET($A{n}") for n in row_numbers)]


def write_workbook(case: Case) -> Path:
    """Writes the table as a user would type it, with the formula in the next column."""
    book = Workbook()
    sheet = book.worksheets[0]
    rows = zip([case.header, *case.rows], fill_formula_down(case), strict=True)
    for row_number, (row, formula) in enumerate(rows, start=1):
        for column, text in enumerate(row, start=1):
            is_number = NUMBER_PATTERN.fullmatch(text) and not case.is_text
            cell = sheet.cell(row_number, column, float(text) if is_number else text or None)
            if text.startswith("="):
                cell.data_type = "s"
            elif text.endswith("%") and row_number > 1:
                cell.value = float(text.removesuffix("%")) / 100
                cell.number_format = "0%"
        sheet.cell(row_number, len(row) + 1, formula)
    book.save(path := OUTPUT_DIRECTORY / f"{case.name}.typed.xlsx")
    return path


def write_formula_csv(case: Case) -> Path:
    """Writes the table for Calc's CSV import, which also evaluates the formulas."""
    rows = zip([case.header, *case.rows], fill_formula_down(case), strict=True)
    path = OUTPUT_DIRECTORY / f"{case.name}.import.csv"
    return write_rows(path, [[*row, formula] for row, formula in rows])


def run_in_calc(cases: list[Case]) -> Iterator[Result]:
    """Converts all files of a format in one process, because LibreOffice starts slowly."""
    profile = f"-env:UserInstallation={(OUTPUT_DIRECTORY.parent / 'profile').as_uri()}"
    directory = OUTPUT_DIRECTORY / "calc"
    utf8_csv_filter = "csv:Text - txt - csv (StarCalc):44,34,76"
    flags = [profile, "--headless", "--convert-to", utf8_csv_filter, "--outdir", str(directory)]
    runs = [
        (case, loader, write_file(case))
        for case in filter_cases(cases, "excel")
        for loader, write_file in [
            ("Calc typed", write_workbook),
            ("Calc import", write_formula_csv),
        ]
    ]
    for suffix, input_flags in [(".xlsx", []), (".csv", ["--infilter=CSV:44,34,76"])]:
        paths = [path for _, _, path in runs if path.suffix == suffix]
        run_command("soffice", *input_flags, *flags, *paths)
    for case, loader, path in runs:
        rows = read_rows((directory / f"{path.stem}.csv").read_text())
        yield Result(case, loader, [row[-1] for row in rows[1:]])
