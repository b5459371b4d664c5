"""The time of cross-validation against that of a single fit."""

from pathlib import Path
from statistics import median

from .. import cases, markdown
from ..markdown import format_seconds, format_verdict
from ..problem import Problem
from ..process import measure_process
from ..runner import Runner

FOLD_COUNT = 10
RUN_COUNT = 3
PROBLEMS = (("pima", "wedge"), ("pima-4", "halfspace"), ("phoneme", "halfspace"))


def run_section(runner: Runner) -> None:
    def measure_seconds(problem: Problem, *flags: str) -> float:
        process = measure_process([runner.binary, *problem.build_arguments(), *flags], timeout=600)
        if process.status != 0:
            runner.checker.record_error(f"{problem} failed: {process.summarize_error()}")
        return process.seconds

    def build_row(problem: Problem) -> list[object]:
        pairs = [
            (measure_seconds(problem), measure_seconds(problem, f"--folds={FOLD_COUNT}"))
            for _ in range(RUN_COUNT)
        ]
        fit_seconds, cross_validation_seconds = (
            median(times) for times in zip(*pairs, strict=True)
        )
        ratio = cross_validation_seconds / fit_seconds
        times = [
            format_seconds(fit_seconds),
            format_seconds(cross_validation_seconds),
            f"{ratio:.1f}",
        ]
        return [problem, *times, format_verdict(ratio <= FOLD_COUNT + 1)]

    markdown.print_heading("Folds")
    header = [
        "Problem",
        "`fit`",
        f"`fit --folds {FOLD_COUNT}`",
        "Ratio",
        f"At most {FOLD_COUNT + 1}",
    ]
    cases_by_name = runner.cases | {case.name: case for case in cases.load_wide_cases(Path())}
    problems = (Problem(cases_by_name[name], shape) for name, shape in PROBLEMS)
    markdown.print_table(header, map(build_row, problems))
