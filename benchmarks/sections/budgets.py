"""The time of a budget against that of `total_problem`, and the time of whole ROC curves."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import geometric_mean

from .. import markdown
from ..markdown import format_seconds, format_verdict
from ..problem import Problem, RunResult
from ..runner import Runner
from . import census

BUDGET_FLAGS = ("--specificity=0.95", "--sensitivity=0.9")
MAX_MEAN_RATIO = 3
TIME_LIMIT_FACTOR = 10
"""The time limit of a run with a budget, as a multiple of that of `total`."""
LISTED_COUNT = 5
# (case, shape, target seconds for the complete curve)
CURVE_TARGETS = (("pima", "halfspace", 2), ("phoneme", "halfspace", 30), ("penguins", "wedge", 30))


def run_section(runner: Runner) -> None:
    markdown.print_heading("Budgets")
    _compare_with_total(runner)
    markdown.print_table(
        ["ROC curve", "Points", "Time", "Target", "Result"], _measure_curves(runner)
    )


def _compare_with_total(runner: Runner) -> None:
    time_limit = runner.settings.triples_limit
    runs: dict[Problem, RunResult] = {}
    ratios: dict[Problem, float] = {}
    total_problems = census.list_triple_problems(replace(runner.settings, objectives=("total",)))
    for total_problem in markdown.track_progress("budgets", total_problems):
        if (total_run := runner.measure(total_problem, time_limit, repeat=False)).is_proved:
            for problem in (replace(total_problem, flags=(flag,)) for flag in BUDGET_FLAGS):
                run = runner.measure(problem, TIME_LIMIT_FACTOR * time_limit, repeat=False)
                if not run.failure:
                    runs[problem], ratios[problem] = run, run.seconds / total_run.seconds

    def build_row(name: str, group: list[Problem]) -> list[object]:
        mean = geometric_mean(ratios[problem] for problem in group)
        unproved_count = sum(not runs[problem].is_proved for problem in group)
        if unproved_count and mean <= MAX_MEAN_RATIO:
            return [name, len(group), f"≥ {mean:.2f}×", unproved_count, "needs a longer limit"]
        return [
            name,
            len(group),
            f"{mean:.2f}×",
            unproved_count,
            format_verdict(mean <= MAX_MEAN_RATIO),
        ]

    markdown.print_paragraph(
        f"`{'` and `'.join(BUDGET_FLAGS)}` on the triples where `total` is proved in "
        f"{time_limit:g} s. A budget gets "
        f"{TIME_LIMIT_FACTOR * time_limit:g} s, and a mean with an unproved run is "
        "a lower bound."
    )
    shapes = runner.settings.shapes
    groups = {f"{shape}s": [p for p in runs if p.shape == shape] for shape in shapes}
    markdown.print_table(
        ["Problems", "Count", "Time against `total`", "Unproved", f"Within {MAX_MEAN_RATIO}×"],
        (build_row(name, group) for name, group in (groups | {"all": list(runs)}).items() if group),
    )
    slowest_problems = sorted(ratios, key=ratios.__getitem__, reverse=True)[:LISTED_COUNT]
    markdown.print_table(
        ["Greatest ratios", "Outliers / time", "Ratio"],
        (
            [problem.describe(), runs[problem], f"{ratios[problem]:.1f}×"]
            for problem in slowest_problems
        ),
    )


def _measure_curves(runner: Runner) -> Iterator[list[object]]:
    for name, shape, target_seconds in CURVE_TARGETS:
        if not (runner.settings.includes(name) and shape in runner.settings.shapes):
            continue
        problem = Problem(runner.cases[name], shape, command="roc")
        run = runner.measure(problem, runner.settings.proof_limit)
        result = format_verdict(run.is_proved_in(target_seconds))
        yield [
            f"{name}, {shape}",
            run.format_cost(),
            format_seconds(run.seconds),
            f"{target_seconds} s",
            result,
        ]
