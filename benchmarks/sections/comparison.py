"""Prints comparisons with the baseline binary, for `regressions` and `--compare`."""

from collections.abc import Collection, Iterable
from statistics import geometric_mean

from .. import markdown
from ..problem import Problem
from ..runner import Comparison, Runner

MAX_SLOWDOWN = 1.2
MIN_LISTED_COUNT = 10
SUMMARY_HEADER = ("Compared", "Speed-up, geometric mean", "Minimum", "Now unproved")


def print_introduction(runner: Runner, title: str, time_limit: float) -> None:
    settings = runner.settings
    markdown.print_heading(title)
    markdown.print_paragraph(
        f"The baseline is `{settings.baseline or settings.baseline_revision}`. The two binaries "
        f"run alternately, with {time_limit:g} s a run. A problem that the baseline cannot prove "
        "in that time is skipped."
    )


def compare_problems(
    runner: Runner, problems: Iterable[Problem], time_limit: float
) -> dict[Problem, Comparison]:
    """Returns a comparison for each of `problems` that the baseline proves in `time_limit`."""
    return {
        problem: comparison
        for problem in problems
        if (comparison := runner.compare_with_baseline(problem, time_limit))
    }


def summarize_speedups(comparisons: Collection[Comparison]) -> list[object]:
    """Returns the cells for `SUMMARY_HEADER`."""
    unproved_count = sum(not comparison.current.is_proved for comparison in comparisons)
    # A failed run has no meaningful time.
    speedups = [comparison.speedup for comparison in comparisons if not comparison.current.failure]
    if not speedups:
        return [0, "", "", unproved_count]
    mean = geometric_mean(speedups)
    return [len(speedups), f"{mean:.2f}×", f"{min(speedups):.2f}×", unproved_count]


def print_regressions(comparisons: dict[Problem, Comparison]) -> None:
    """Lists the smallest speed-ups, including every slowdown greater than `MAX_SLOWDOWN`."""
    if not comparisons:
        return

    def build_row(problem: Problem, comparison: Comparison) -> list[object]:
        speedup = f"{'' if comparison.current.is_proved else '< '}{comparison.speedup:.2f}×"
        return [problem.format_command(), comparison.baseline, comparison.current, speedup]

    regression_count = sum(
        not comparison.current.is_proved or comparison.speedup < 1 / MAX_SLOWDOWN
        for comparison in comparisons.values()
    )
    markdown.print_paragraph(
        f"{regression_count} of {len(comparisons)} are more than {MAX_SLOWDOWN - 1:.0%} slower. "
        f"Target none: {markdown.format_verdict(not regression_count)}."
    )
    ranked = sorted(
        comparisons.items(), key=lambda item: (item[1].current.is_proved, item[1].speedup)
    )
    markdown.print_table(
        ["Smallest speed-ups", "Baseline", "Now", "Speed-up"],
        (build_row(*item) for item in ranked[: max(MIN_LISTED_COUNT, regression_count)]),
    )
