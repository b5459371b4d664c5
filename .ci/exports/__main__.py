"""Compares each case's exports, in every engine, with `predict`. The argument is redblue's path."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

from . import databases, engines
from .case import OUTPUT_DIRECTORY, Case, Engine, Labels, Result
from .cases import build_all_cases

ENGINES: list[Engine] = [
    engines.run_in_calc,
    databases.run_in_duckdb,
    databases.run_in_mariadb,
    databases.run_in_postgres,
    databases.run_in_sqlite,
    engines.run_in_python,
    engines.run_in_r,
]


def prepare_case(case: Case) -> Labels:
    """Writes the files that the engines read, and returns the expected labels."""
    case.write_exports()
    assert case.table.exists()
    return case.compute_expected_labels()


def find_failure(result: Result, expected: Labels) -> str | None:
    case, loader, labels, row_indices = result
    if isinstance(labels, Exception):
        return None if case.is_error_expected(loader, labels) else repr(labels)[:300]
    mismatches = [
        (case.rows[index], expected[index], label)
        for index, label in zip(row_indices or range(len(expected)), labels, strict=True)
        if label != expected[index]
        and (label or not case.is_label_optional(loader, case.rows[index]))
    ]
    return f"(row, predict, export) = {mismatches[:3]}" if mismatches else None


shutil.rmtree(OUTPUT_DIRECTORY, ignore_errors=True)
OUTPUT_DIRECTORY.mkdir(parents=True)
cases = build_all_cases()
with ThreadPoolExecutor(max_workers=3) as executor:
    expected_labels = list(executor.map(prepare_case, cases))
    batches = executor.map(lambda engine: list(engine(cases)), ENGINES)
    results = [result for batch in batches for result in batch]

failure_count = 0
for case, expected in zip(cases, expected_labels, strict=True):
    case_results = [
        result
        for result in results
        if result.case is case and result.loader not in case.excluded_loaders
    ]
    failures = [
        f"FAILED {case.name} in {result.loader}: {failure}"
        for result in case_results
        if (failure := find_failure(result, expected))
    ]
    failure_count += len(failures)
    summary = f"{len(case_results)} runs on {len(expected)} rows, {expected.count('')} unlabelled"
    print("\n".join(failures) or f"ok {case.name}: {summary}")
sys.exit(failure_count > 0)
