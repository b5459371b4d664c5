"""Rules on four to six features: the time to a proof for each shape."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from .. import cases, markdown
from ..cases import Case
from ..markdown import format_mebibytes, format_seconds, format_verdict
from ..problem import Problem, RunResult
from ..runner import Runner
from ..settings import SHAPES
from .targets import GB

HALFSPACE_SECONDS = {
    "iris-4": 0.05,
    "banknote-4": 0.05,
    "thyroid-5": 0.05,
    "pima-4": 0.1,
    "phoneme-4": 0.4,
    "wdbc-6": 1.2,
    "pima-5": 2.5,
    "magic-4": 3,
    "phoneme-5": 10,
    "pima-6": 120,
}
MAX_PEAK_BYTES = 2 * GB
SELECT_SECONDS = 5


def run_section(runner: Runner) -> None:
    settings = runner.settings
    all_cases = cases.load_wide_cases(settings.data or Path())
    wide_cases = [case for case in all_cases if settings.includes(case.name)]
    markdown.print_heading("Four to six features")
    header = ["Halfspace", "Outliers / time", "Peak memory", "Target", "Result"]
    cases_with_target = [
        case
        for case in wide_cases
        if case.name in HALFSPACE_SECONDS and "halfspace" in settings.shapes
    ]
    markdown.print_table(
        header, (_check_halfspace_target(runner, case) for case in cases_with_target)
    )
    markdown.print_paragraph(
        f"Each shape, with {settings.proof_limit:g} s a run and twice that for a halfspace. It is "
        "skipped where it was unproved on fewer of the same features."
    )
    shapes = [shape for shape in SHAPES if shape in settings.shapes]
    markdown.print_table(["Case", "Rows", *shapes], _measure_shapes(runner, wide_cases, shapes))
    if settings.includes("pima"):
        _report_selection(runner)


def _measure_shape(runner: Runner, case: Case, shape: str) -> RunResult:
    time_limit = runner.settings.proof_limit
    return runner.measure(
        Problem(case, shape), 2 * time_limit if shape == "halfspace" else time_limit
    )


def _check_halfspace_target(runner: Runner, case: Case) -> list[object]:
    run = _measure_shape(runner, case, "halfspace")
    target_seconds = HALFSPACE_SECONDS[case.name]
    is_met = run.is_proved_in(target_seconds) and run.peak_bytes <= MAX_PEAK_BYTES
    return [
        case.name,
        run,
        format_mebibytes(run.peak_bytes),
        f"{target_seconds:g} s",
        format_verdict(is_met),
    ]


def _measure_shapes(
    runner: Runner, wide_cases: list[Case], shapes: list[str]
) -> Iterator[list[object]]:
    """The `wide_cases` that share a file must be in order of increasing feature count."""
    unproved: set[tuple[Path, str]] = set()

    def measure_cell(case: Case, shape: str) -> object:
        if (case.file, shape) in unproved:
            return "skipped"
        run = _measure_shape(runner, case, shape)
        if not run.is_proved:
            unproved.add((case.file, shape))
        return run

    for case in wide_cases:
        yield [case.name, case.count_rows(), *(measure_cell(case, shape) for shape in shapes)]


def _report_selection(runner: Runner) -> None:
    pima = runner.cases["pima"]
    all_features = replace(pima, features=tuple(range(1, pima.label)))
    problem = Problem(all_features, "halfspace", flags=("--size=4",), command="select")
    run = runner.measure(problem, runner.settings.proof_limit)
    markdown.print_paragraph(
        f"`select --size 4` on pima's eight features: {format_seconds(run.seconds)}. "
        f"Target {SELECT_SECONDS} s: {format_verdict(run.is_proved_in(SELECT_SECONDS))}."
    )
