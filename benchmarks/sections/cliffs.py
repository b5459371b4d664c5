"""Single-threaded targets for four to six features, for flags, and for tiny tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from .. import markdown, sampling, tiny_tables
from ..cases import Case
from ..markdown import format_verdict
from ..problem import LENIENT_FLAG, Problem, RunResult
from ..runner import Runner
from ..settings import FEATURE_COUNTS, KINDS, NON_HALFSPACE_SHAPES, TINY_KINDS, Settings

ONE_THREAD_FLAG = "--threads=1"
WEIGHT_FLAG = "--weight=weight"
WIDE_FEATURE_COUNTS = (4, 5, 6)
MAX_ROWS = 1999
CURVE_SECONDS = 2
SELECTED_COUNT = 5
CANDIDATE_COUNT = 12
# (command, shape, the flags of each variant, target seconds)
TINY_TARGETS = (
    ("fit", "halfspace", ((), ("--specificity=0.8",), (LENIENT_FLAG,)), 0.1),
    ("roc", "halfspace", ((),), 1),
    ("fit", "slice", ((), (LENIENT_FLAG,)), None),
)
LISTED_COUNT = 5


def run_section(runner: Runner) -> None:
    settings = runner.settings
    markdown.print_heading("Single-threaded targets")
    markdown.print_paragraph(f"On one thread, with {settings.census_limit:g} s a run.")
    if settings.allows("fit", "halfspace"):
        _report_halfspaces(runner)
    if "flags" in settings.kinds and settings.allows("roc", "halfspace"):
        _report_curves(runner)
    if "flags" in settings.kinds and settings.allows("select", "halfspace"):
        _report_selections(runner)
    _report_tiny_tables(runner)
    _report_stopped_runs(runner)


def _list_seeds(settings: Settings) -> list[str]:
    return [f"{seed}-{index}" for seed in settings.seeds for index in range(settings.cliffs_size)]


def _select_cells(
    settings: Settings, kinds: Sequence[str], feature_counts: Sequence[int]
) -> Iterator[tuple[str, int]]:
    cells = product(kinds, feature_counts)
    return (
        (kind, feature_count)
        for kind, feature_count in cells
        if kind in settings.kinds and feature_count in settings.features
    )


def _generate_wide_problems(settings: Settings, seeds: list[str]) -> Iterator[tuple[str, Problem]]:
    """Yields each kind's halfspaces, without a budget and with one of 10% of the red rows."""
    cells = _select_cells(settings, KINDS, WIDE_FEATURE_COUNTS)
    for (kind, feature_count), seed in product(cells, seeds):
        case = sampling.sample_columns(seed, kind, feature_count, MAX_ROWS).case
        max_red = sum(not is_blue for _, is_blue in case.read_rows()) // 10
        yield kind, _build_problem(case, "fit", "halfspace")
        yield kind, _build_problem(case, "fit", "halfspace", f"--max-red={max_red}")


def _build_problem(case: Case, command: str, shape: str, *flags: str) -> Problem:
    return Problem(case, shape, flags=(*flags, ONE_THREAD_FLAG), command=command)


def _report_halfspaces(runner: Runner) -> None:
    groups: dict[str, list[Problem]] = defaultdict(list)
    for kind, problem in _generate_wide_problems(runner.settings, _list_seeds(runner.settings)):
        groups[f"halfspace on 4 to 6 features, {kind}"].append(problem)
    _report_proved_counts(runner, groups, None)


def _report_curves(runner: Runner) -> None:
    settings = runner.settings
    groups = {
        f"`roc` on flags: {feature_count}": [
            _build_problem(
                sampling.sample_columns(seed, kind, feature_count).case, "roc", "halfspace"
            )
            for seed in _list_seeds(settings)
        ]
        for kind, feature_count in _select_cells(settings, ["flags"], FEATURE_COUNTS)
    }
    _report_proved_counts(runner, groups, CURVE_SECONDS)


def _report_tiny_tables(runner: Runner) -> None:
    settings = runner.settings
    for command, shape, variants, target_seconds in TINY_TARGETS:
        if not settings.allows(command, shape):
            continue
        groups: dict[str, list[Problem]] = defaultdict(list)
        for (kind, feature_count), seed in product(
            _select_cells(settings, TINY_KINDS, FEATURE_COUNTS), _list_seeds(settings)
        ):
            case = tiny_tables.generate_case(seed, kind, feature_count)
            groups[f"`{command}`, {shape}, {kind}"] += (
                _build_problem(case, command, shape, *variant, *weights)
                for variant, weights in product(variants, ((), (WEIGHT_FLAG,)))
            )
        _report_proved_counts(runner, groups, target_seconds)


def _report_proved_counts(
    runner: Runner, groups: dict[str, list[Problem]], target_seconds: float | None
) -> None:
    """Prints how many of each group are proved in `target_seconds`, or if None, the time limit."""
    time_limit = max(runner.settings.census_limit, target_seconds or 0)
    max_seconds = target_seconds or time_limit
    runs = {
        p: runner.measure(p, time_limit, repeat=False) for group in groups.values() for p in group
    }

    def build_row(name: str, group: list[RunResult]) -> list[object]:
        proved_count = sum(run.is_proved_in(max_seconds) for run in group)
        result = format_verdict(proved_count == len(group)) if target_seconds else "no target"
        return [name, len(group), proved_count, max(group, key=lambda run: run.difficulty), result]

    if runs:
        markdown.print_table(
            ["Problems", "Count", f"Proved in {max_seconds:g} s", "The slowest", "Result"],
            (build_row(name, [runs[p] for p in group]) for name, group in groups.items()),
        )
    if slow_problems := [
        problem for problem, run in runs.items() if not run.is_proved_in(max_seconds)
    ]:
        slow_problems.sort(key=lambda problem: runs[problem].difficulty, reverse=True)
        rows = (
            [problem.format_command(), runs[problem]] for problem in slow_problems[:LISTED_COUNT]
        )
        markdown.print_table(["Slowest problems", "Outliers / time"], rows)


def _report_selections(runner: Runner) -> None:
    problems = []
    for seed in runner.settings.seeds:
        case = sampling.sample_columns(str(seed), "flags", CANDIDATE_COUNT, MAX_ROWS).case
        problems.append(_build_problem(case, "select", "halfspace", f"--size={SELECTED_COUNT}"))
    name = f"`select`, {SELECTED_COUNT} of {CANDIDATE_COUNT} flags"
    _report_proved_counts(runner, {name: problems}, None)


def _report_stopped_runs(runner: Runner) -> None:
    settings = runner.settings
    time_limit = settings.census_limit
    shapes = [shape for shape in NON_HALFSPACE_SHAPES if settings.allows("fit", shape)]
    wide_problems = _generate_wide_problems(settings, _list_seeds(settings)[:1])
    problems = [problem for _, problem in wide_problems if shapes]
    runs: dict[Problem, tuple[RunResult, RunResult]] = {}
    for problem in problems:
        if (halfspace := runner.measure(problem, time_limit, repeat=False)).is_proved:
            for shape_problem in (replace(problem, shape=shape) for shape in shapes):
                extended_limit = max(time_limit, 2 * halfspace.seconds)
                runs[shape_problem] = (
                    runner.measure(shape_problem, extended_limit, repeat=False),
                    halfspace,
                )
    worse_problems = [
        problem for problem, (run, halfspace) in runs.items() if run.cost > halfspace.cost
    ]

    def build_row(shape: str) -> list[object]:
        group = [run for problem, (run, _) in runs.items() if problem.shape == shape]
        worse_count = sum(problem.shape == shape for problem in worse_problems)
        stopped_count = sum(not run.is_proved for run in group)
        return [shape, len(group), stopped_count, worse_count, format_verdict(not worse_count)]

    if runs:
        header = ["On 4 to 6 features", "Count", "Stopped", "Worse than the halfspace", "None"]
        markdown.print_table(header, map(build_row, shapes))
    if worse_problems:
        rows = ([problem.format_command(), *runs[problem]] for problem in worse_problems)
        markdown.print_table(["Worse", "Outliers / time", "Halfspace"], rows)
