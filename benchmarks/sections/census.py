"""Problems on random columns of many real tables: the fraction proved within each time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product, starmap

from .. import markdown, sampling
from ..problem import Problem, RunResult
from ..runner import Runner
from ..sampling import GOALS, CensusEntry, Sample
from ..settings import OBJECTIVES, Settings
from . import comparison

FactorLevels = dict[str, str]
"""The level of each factor of a problem, such as {"shape": "wedge"}."""
RunGroups = dict[tuple[str, ...], list[RunResult]]

TIME_THRESHOLDS = (0.1, 1)
"""The times in seconds at which proved runs are counted, in addition to the time limit."""
CELL_FACTORS = ("features", "kind", "shape")
LISTED_CELLS_PER_SHAPE = 4
LISTED_PROBLEM_COUNT = 20


def run_section(runner: Runner) -> None:
    settings = runner.settings
    time_limit = settings.census_limit
    entries = starmap(
        sampling.draw_census_entry, product(settings.seeds, range(settings.census_size))
    )
    levels = {
        entry.build_problem(): _get_factor_levels(entry)
        for entry in entries
        if _is_selected(settings, entry)
    }
    runs = _run_problems(runner, "Census", levels, time_limit)
    markdown.print_paragraph(f"Proved in {time_limit:g} s:")
    cells = _group_runs(runs, levels, ("features", "shape"))
    markdown.print_table(
        ["Features", *settings.shapes],
        (
            [
                feature_count,
                *(
                    _format_proved_ratio(cells.get((feature_count, shape), []), time_limit)
                    for shape in settings.shapes
                ),
            ]
            for feature_count in map(str, settings.features)
        ),
    )
    _print_worst_cells(runs, levels, time_limit)
    _print_slowest_and_comparison(runner, runs, time_limit)


def list_triple_problems(settings: Settings) -> dict[Problem, FactorLevels]:
    """Returns all twelve problems on three columns of each table, for each seed."""
    tables = filter(settings.includes, sampling.list_tables())
    samples = filter(
        None, (sampling.sample_triple(*pair) for pair in product(tables, settings.seeds))
    )
    return {
        Problem(sample.case, shape, goal): {
            "shape": shape,
            "goal": goal,
            "rows": _get_row_range(sample),
        }
        for sample, shape, goal in product(
            samples, settings.shapes, settings.objectives or OBJECTIVES
        )
    }


def run_triples_section(runner: Runner) -> None:
    time_limit = runner.settings.triples_limit
    _print_slowest_and_comparison(
        runner,
        _run_problems(runner, "Triples", list_triple_problems(runner.settings), time_limit),
        time_limit,
    )


def _is_selected(settings: Settings, entry: CensusEntry) -> bool:
    objective, _ = GOALS[entry.goal]
    return (
        entry.feature_count in settings.features
        and entry.kind in settings.kinds
        and settings.allows(entry.command, entry.shape, objective)
        and settings.includes(entry.load_sample().table)
    )


def _get_factor_levels(entry: CensusEntry) -> FactorLevels:
    return {
        "features": str(entry.feature_count),
        "kind": entry.kind,
        "shape": entry.shape,
        "goal": entry.goal,
        "command": entry.command,
        "rows": _get_row_range(entry.load_sample()),
    }


def _get_row_range(sample: Sample) -> str:
    """Returns a label whose lexicographic order matches the order of the row counts."""
    if sample.row_count < 500:
        return "1 to 499"
    return "500 to 1,999" if sample.row_count < 2000 else "at least 2,000"


def _run_problems(
    runner: Runner, title: str, levels: dict[Problem, FactorLevels], time_limit: float
) -> dict[Problem, RunResult]:
    """Runs the problems, and prints the fraction proved at each level of each factor."""
    runs = {}
    for problem in markdown.track_progress(title.lower(), levels):
        if runner.settings.compare:
            runner.compare_with_baseline(problem, time_limit)
        runs[problem] = runner.measure(problem, time_limit, repeat=False)
    markdown.print_heading(title)
    seeds = ", ".join(map(str, runner.settings.seeds))
    markdown.print_paragraph(
        f"{len(runs)} problems from seeds {seeds}, with {time_limit:g} s a run."
    )
    groups = {"all": list(runs.values())} | {
        f"{factor}: {level}": group
        for factor in next(iter(levels.values()), ())
        for (level,), group in _group_runs(runs, levels, [factor]).items()
    }
    thresholds = [
        *(threshold for threshold in TIME_THRESHOLDS if threshold < time_limit),
        time_limit,
    ]
    markdown.print_table(
        ["Problems", *(f"Proved in {threshold:g} s" for threshold in thresholds)],
        (
            [name, *(_format_proved_ratio(group, threshold) for threshold in thresholds)]
            for name, group in groups.items()
        ),
    )
    return runs


def _group_runs(
    runs: dict[Problem, RunResult], levels: dict[Problem, FactorLevels], factors: Sequence[str]
) -> RunGroups:
    groups: RunGroups = defaultdict(list)
    for problem, run in runs.items():
        groups[tuple(levels[problem][factor] for factor in factors)].append(run)
    return dict(sorted(groups.items()))


def _count_proved(runs: Iterable[RunResult], seconds: float) -> int:
    return sum(run.is_proved_in(seconds) for run in runs)


def _format_proved_ratio(runs: Sequence[RunResult], seconds: float) -> str:
    proved_count = _count_proved(runs, seconds)
    return f"{proved_count} of {len(runs)} ({proved_count / len(runs):.0%})" if runs else ""


def _print_worst_cells(
    runs: dict[Problem, RunResult], levels: dict[Problem, FactorLevels], time_limit: float
) -> None:
    """Lists cells per shape, because wedges and diwedges would otherwise fill the list."""
    cells = _group_runs(runs, levels, CELL_FACTORS)
    proved_ratios = {
        cell: _count_proved(group, time_limit) / len(group) for cell, group in cells.items()
    }
    incomplete_cells = sorted(
        (cell for cell in cells if proved_ratios[cell] < 1), key=proved_ratios.__getitem__
    )
    shapes = sorted({cell[-1] for cell in incomplete_cells})

    def build_row(cell: tuple[str, ...]) -> list[object]:
        members = [p for p in runs if tuple(levels[p][factor] for factor in CELL_FACTORS) == cell]
        slowest = max(members, key=lambda problem: runs[problem].difficulty)
        return [
            ", ".join(cell),
            _format_proved_ratio(cells[cell], time_limit),
            slowest.format_command(),
        ]

    worst_cells = (
        cell
        for s in shapes
        for cell in [c for c in incomplete_cells if c[-1] == s][:LISTED_CELLS_PER_SHAPE]
    )
    header = [
        f"Worst cells: {', '.join(CELL_FACTORS)}",
        f"Proved in {time_limit:g} s",
        "The slowest",
    ]
    markdown.print_table(header, map(build_row, worst_cells))


def _print_slowest_and_comparison(
    runner: Runner, runs: dict[Problem, RunResult], time_limit: float
) -> None:
    slowest = sorted(runs, key=lambda problem: runs[problem].difficulty, reverse=True)
    markdown.print_table(
        ["Slowest problems", "Outliers / time"],
        ([problem.format_command(), runs[problem]] for problem in slowest[:LISTED_PROBLEM_COUNT]),
    )
    if runner.settings.compare:
        comparison.print_introduction(runner, "Comparison with the baseline", time_limit)
        comparisons = comparison.compare_problems(runner, runs, time_limit)
        markdown.print_table(
            ["Count", *comparison.SUMMARY_HEADER],
            [[len(runs), *comparison.summarize_speedups(comparisons.values())]],
        )
        comparison.print_regressions(comparisons)
