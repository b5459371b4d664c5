"""Checks each run against the known counts, and against other runs on the same rows and costs."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

from . import markdown
from .problem import LENIENT_FLAG, Problem, RunResult
from .settings import OBJECTIVES

NEUTRAL_FLAGS = ("--threads", "--memory-limit", "--algorithm")
"""The flags that do not change the optimum."""


@dataclass(frozen=True)
class KnownCount:
    count: int
    is_proved: bool


KNOWN_COUNTS = {
    (row["case"], row["shape"], objective): KnownCount(
        int(row[objective].removeprefix("<=")), is_proved=row[objective].isdigit()
    )
    for row in csv.DictReader(Path(__file__).with_name("known.csv").read_text().splitlines())
    for objective in OBJECTIVES
}
"""The best known outlier count under the strict boundary, by case, shape and objective."""


class ConsistencyChecker:
    def __init__(self) -> None:
        self.errors: list[str] = []
        self._runs: dict[Problem, list[tuple[str, Problem, RunResult]]] = {}

    def check_run(self, program: str, problem: Problem, run: RunResult) -> None:
        if run.failure:
            self.record_error(f"{problem.describe()}: {program} {run.format_cost()}")
            return
        flags = tuple(flag for flag in problem.flags if not flag.startswith(NEUTRAL_FLAGS))
        summary = f"{problem.describe()}: {program} gave {run.format_cost()}"
        is_default_fit = problem.command == "fit" and not flags
        key = problem.case.name, problem.shape, problem.objective
        known = is_default_fit and KNOWN_COUNTS.get(key)
        if known and (
            run.lower_bound > known.count or (known.is_proved and run.cost < known.count)
        ):
            self.record_error(f"{summary}, but {known.count} is known")
        strict_flags = tuple(flag for flag in flags if flag != LENIENT_FLAG)
        related_runs = self._runs.setdefault(replace(problem, shape="", flags=strict_flags), [])
        for other_program, other_problem, other_run in related_runs:
            if (_is_relaxation(other_problem, problem) and run.refutes(other_run)) or (
                _is_relaxation(problem, other_problem) and other_run.refutes(run)
            ):
                self.record_error(
                    f"{summary}, but {other_program} gave {other_run.format_cost()} "
                    f"for {other_problem.describe()}"
                )
        related_runs.append((program, problem, run))

    def record_error(self, message: str) -> None:
        if message not in self.errors:
            self.errors.append(message)
            markdown.log_progress(f"ERROR: {message}")


def _is_relaxation(relaxed: Problem, original: Problem) -> bool:
    """Returns whether every rule of `original` is a rule of `relaxed` with no greater cost."""
    includes_shape = original.shape in (relaxed.shape, "halfspace")
    return includes_shape and (LENIENT_FLAG in relaxed.flags or LENIENT_FLAG not in original.flags)
