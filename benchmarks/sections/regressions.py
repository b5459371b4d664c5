"""The other sections' problems against the baseline binary, to detect slowdowns."""

from collections.abc import Callable, Iterator
from pathlib import Path

from .. import cases, column_kinds, generators, markdown
from ..cases import Case
from ..problem import Problem
from ..runner import Comparison, Runner
from ..settings import SHAPES, Settings
from . import awkward, comparison, peers, targets

# The paper's algorithms cannot prove these, so they would only run until the time limit.
UNPROVABLE_PROBLEMS = {("iris", "paper", shape, "total") for shape in ("slice", "wedge", "diwedge")}


def run_section(runner: Runner) -> None:
    settings = runner.settings
    if runner.baseline_binary is None:
        markdown.print_paragraph(
            "`regressions` is skipped: give `--baseline` or `--baseline-revision`."
        )
        return
    comparison.print_introduction(runner, "Regressions", settings.baseline_limit)
    comparisons: dict[Problem, Comparison] = {}

    def build_row(name: str, problems: list[Problem]) -> list[object]:
        selected = [problem for problem in problems if _is_selected(settings, problem)]
        group = comparison.compare_problems(runner, selected, settings.baseline_limit)
        comparisons.update(group)
        return [name, len(selected), *comparison.summarize_speedups(group.values())]

    header = ["Problems", "Count", *comparison.SUMMARY_HEADER]
    markdown.print_table(header, (build_row(*group) for group in _generate_groups(runner)))
    comparison.print_regressions(comparisons)


def _is_selected(settings: Settings, problem: Problem) -> bool:
    is_allowed = settings.allows(problem.command, problem.shape, problem.objective)
    return is_allowed and settings.includes(problem.case.name)


def _generate_series(
    runner: Runner,
    generate_case: Callable[[int], Case],
    objective: str,
    max_rows: int,
    time_limit: float,
) -> Iterator[Problem]:
    """Yields each shape on increasing row counts, until the baseline needs `time_limit / 3`."""
    for shape in SHAPES:
        for row_count in generators.list_row_counts(100, max_rows):
            problem = Problem(generate_case(row_count), shape, objective)
            if _is_selected(runner.settings, problem):
                yield problem
                result = runner.compare_with_baseline(problem, runner.settings.baseline_limit)
                if result is None or 3 * result.baseline.seconds >= time_limit:
                    break


def _generate_groups(runner: Runner) -> Iterator[tuple[str, list[Problem]]]:
    settings = runner.settings
    scaling_limits = settings.rows, settings.scaling_limit
    slow_limits = settings.rows // 10, settings.slow_limit
    yield "real tables", list(runner.get_known_problems())
    wide_cases = cases.load_wide_cases(settings.data or Path())
    yield "4 to 6 features", [Problem(case, "halfspace") for case in wide_cases]
    awkward_problems = [
        column_kinds.build_problem(name, target.row_count, settings.seeds[0], target.shape)
        for name in column_kinds.KINDS
        for target in awkward.TARGETS
        if name != "huge-range" and settings.only is None
    ]
    yield "awkward columns", awkward_problems
    for name, generate_case, objective, limits in (
        ("Gaussians", generators.generate_gaussians, "total", scaling_limits),
        ("Gaussians, `blue`", generators.generate_gaussians, "blue", slow_limits),
        ("noise", generators.generate_noise, "total", slow_limits),
    ):
        yield name, list(_generate_series(runner, generate_case, objective, *limits))
    digit_problems = targets.build_digit_problems(runner.settings.rows).values()
    yield "17 and 4 digits", [problem for pair in digit_problems for problem in pair]
    lenient_problems = [
        peers.build_lenient_problem(case, shape, objective, algorithm)
        for case, algorithm in peers.list_paper_configurations(runner)
        for shape, objective in peers.PAPER_PROBLEMS
        if (case.name, algorithm, shape, objective) not in UNPROVABLE_PROBLEMS
    ]
    yield "lenient, `paper` and `search`", lenient_problems
