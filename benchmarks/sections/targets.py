"""The time and memory targets, and the cost of 17 significant digits against 4."""

from collections.abc import Iterator

from .. import generators, markdown
from ..markdown import format_mebibytes, format_seconds, format_verdict
from ..problem import Problem
from ..runner import Runner
from ..settings import SHAPES

GB = 10**9
# (case, shape, objective, maximum seconds, maximum bytes)
TARGETS = (
    ("skin", "halfspace", "total", 0.2, None),
    ("phoneme", "slice", "total", 1, None),
    ("magic", "slice", "total", 1, None),
    ("skin", "slice", "total", 2, None),
    ("pima", "slice", "blue", 1, None),
    ("banknote", "slice", "blue", 1, None),
    ("phoneme", "wedge", "total", 2, None),
    ("phoneme", "diwedge", "total", 2, None),
    ("phoneme", "wedge", "blue", 30, None),
    ("phoneme", "diwedge", "blue", 30, None),
    ("magic", "slice", "blue", 30, None),
    ("magic", "wedge", "total", 10, GB),
    ("skin", "wedge", "total", 60, 2 * GB),
)


def run_section(runner: Runner) -> None:
    markdown.print_heading("Targets")
    header = ["Problem", "Time", "Peak memory", "Outliers", "Target", "Result"]
    markdown.print_table(header, _check_targets(runner))
    _report_digits(runner)


def _check_targets(runner: Runner) -> Iterator[list[object]]:
    settings = runner.settings

    def build_row(problem: Problem, max_seconds: float, max_bytes: int | None) -> list[object]:
        run = runner.measure(
            problem, settings.proof_limit if max_seconds >= 10 else settings.stop_limit
        )
        is_met = (
            run.is_proved
            and run.seconds <= max_seconds
            and (not max_bytes or run.peak_bytes <= max_bytes)
        )
        target = f"{max_seconds:g} s" + (f", {max_bytes // GB} GB" if max_bytes else "")
        measured = [
            format_seconds(run.seconds),
            format_mebibytes(run.peak_bytes),
            run.format_cost(),
        ]
        return [problem, *measured, target, format_verdict(is_met)]

    for name, shape, objective, max_seconds, max_bytes in TARGETS:
        if name in runner.cases:
            yield build_row(Problem(runner.cases[name], shape, objective), max_seconds, max_bytes)
    yield build_row(Problem(generators.generate_gaussians(settings.rows), "halfspace"), 10, GB)
    yield build_row(
        Problem(generators.generate_gaussians(min(settings.rows, 30_000)), "wedge"), 30, None
    )


def build_digit_problems(max_rows: int) -> dict[tuple[str, int], list[Problem]]:
    """Returns the same points with 17 digits and with 4, by shape and row count."""
    row_counts = (max(max_rows // divisor, 10) for divisor in (10, 100, 1000, 1000))
    return {
        (shape, row_count): [
            Problem(generators.generate_gaussians(row_count, digits), shape) for digits in (17, 4)
        ]
        for shape, row_count in zip(SHAPES, row_counts, strict=True)
    }


def _report_digits(runner: Runner) -> None:
    markdown.print_paragraph("Gaussians with 17 significant digits, and the same rounded to 4.")

    def build_row(shape: str, row_count: int, problems: list[Problem]) -> list[object]:
        run_17_digits, run_4_digits = (
            runner.measure(problem, runner.settings.stop_limit) for problem in problems
        )
        both_proved = run_17_digits.is_proved and run_4_digits.is_proved
        ratio = run_17_digits.seconds / run_4_digits.seconds
        ratio_text = f"{ratio:.2f}×" if both_proved else "unproved"
        result = format_verdict(both_proved and ratio <= 2)
        return [shape, row_count, run_17_digits, run_4_digits, ratio_text, result]

    problems = build_digit_problems(runner.settings.rows)
    header = ["Shape", "Rows", "17 digits", "4 digits", "Ratio", "Within 2×"]
    markdown.print_table(header, (build_row(*key, pair) for key, pair in problems.items()))
