"""Scorecards against their targets and against HiGHS, and the cost of sign constraints."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from random import Random
from statistics import geometric_mean, median

from .. import cases, generators, markdown, sampling
from ..cases import Case, CsvRow
from ..markdown import format_seconds, format_verdict
from ..problem import Problem, RunResult
from ..runner import Runner
from ..settings import KINDS

MAX_POINTS = 5
FIT_SECONDS = 1
SELECT_SECONDS = 5
SAMPLE_COUNT = 4
"""The number of tables for each seed and kind."""
MAX_ROWS = 1100


def run_section(runner: Runner) -> None:
    markdown.print_heading("Constraints")
    _compare_with_highs(runner)
    markdown.print_paragraph(
        f"`--points {MAX_POINTS}` on six random columns of tables of up to {MAX_ROWS} rows, "
        "with each goal in turn."
    )
    header = ["Columns", "Problems", f"Proved in {FIT_SECONDS} s", "Median", "Slowest"]
    markdown.print_table(header, (_measure_scorecards(runner, kind) for kind in KINDS))
    markdown.print_paragraph(
        "A random sign, or none, for each column: the time over that without signs."
    )
    header = ["Shape", "Features", "Problems", "Geometric mean", "Greatest"]
    configurations = (("halfspace", 3), ("halfspace", 5), ("wedge", 3))
    markdown.print_table(
        header,
        (
            _measure_sign_constraints(runner, shape, feature_count)
            for shape, feature_count in configurations
        ),
    )


def _compare_with_highs(runner: Runner) -> None:
    # Imported lazily, so that the peer's libraries do not count in other sections' peak memory.
    from ..solvers import integer_halfspace, peer_runner

    time_limit = runner.settings.peer_limit
    flag = f"--points={MAX_POINTS}"

    def build_row(case: Case, max_features: int, target_seconds: float) -> list[object]:
        needs_selection = max_features < len(case.features)
        problem = Problem(case, "halfspace", flags=(flag,))
        if needs_selection:
            problem = replace(problem, flags=(flag, f"--size={max_features}"), command="select")
        run = runner.measure(problem, time_limit)
        solve = partial(integer_halfspace.solve, MAX_POINTS, max_features)
        peer = peer_runner.Peer("HiGHS", solve, timeout_extension=5, needs_standardization=False)
        verdict_text = format_verdict(run.is_proved_in(target_seconds))
        highs_result = peer_runner.run_peer(peer, case, time_limit).text
        return [
            problem.describe(),
            case.count_rows(),
            run,
            f"{target_seconds} s",
            verdict_text,
            highs_result,
        ]

    wisconsin = Case("wisconsin", cases.copy_keel_table("wisconsin"), tuple(range(1, 10)), 10, "4")
    pima = replace(runner.cases["pima"], name="pima-6", features=(2, 6, 8, 1, 3, 4))
    problems = (
        (_round_to_hundredths(generators.generate_wide_gaussians(1000, 6)), 6, FIT_SECONDS),
        (pima, 6, FIT_SECONDS),
        (wisconsin, 4, SELECT_SECONDS),
    )
    header = ["Problem", "Rows", "redblue", "Target", "Result", "HiGHS"]
    markdown.print_table(header, (build_row(*problem) for problem in problems))


def _round_to_hundredths(case: Case) -> Case:
    """With more decimals, the integer program's M is too large for its tolerances."""
    name = f"{case.name}-in-hundredths"
    header: CsvRow = [*(f"x{index}" for index in case.features), "class"]
    rows: Iterator[CsvRow] = (
        [*(round(value, 2) for value in values), int(is_blue)]
        for values, is_blue in case.read_rows()
    )
    return replace(
        case, name=name, file=cases.write_cached_csv(name, chain([header], rows)), blue="1"
    )


def _generate_problems(
    runner: Runner, kind: str, shape: str, feature_count: int
) -> Iterator[Problem]:
    goals = list(sampling.GOALS.values())
    seeds = (
        f"{seed}-constraints-{index}"
        for seed in runner.settings.seeds
        for index in range(SAMPLE_COUNT)
    )
    for index, seed in enumerate(seeds):
        case = sampling.sample_columns(seed, kind, feature_count, MAX_ROWS).case
        yield Problem(case, shape, *goals[index % len(goals)])


def _measure_with_flags(runner: Runner, problem: Problem, *flags: str) -> RunResult:
    return runner.measure(
        replace(problem, flags=(*problem.flags, *flags)), runner.settings.stop_limit
    )


def _measure_scorecards(runner: Runner, kind: str) -> list[object]:
    runs = [
        _measure_with_flags(runner, p, f"--points={MAX_POINTS}")
        for p in _generate_problems(runner, kind, "halfspace", 6)
    ]
    times = [run.seconds for run in runs]
    proved_count = sum(run.is_proved_in(FIT_SECONDS) for run in runs)
    return [
        kind,
        len(runs),
        proved_count,
        format_seconds(median(times)),
        format_seconds(max(times)),
    ]


def _measure_sign_constraints(runner: Runner, shape: str, feature_count: int) -> list[object]:
    def measure_time_ratio(problem: Problem) -> float:
        rng = Random(problem.case.name)
        signs = (
            (rng.choice(("rising", "falling", "")), index + 1) for index in range(feature_count)
        )
        constrained = _measure_with_flags(
            runner, problem, *(f"--{sign}=x{index}" for sign, index in signs if sign)
        )
        unconstrained = _measure_with_flags(runner, problem)
        if constrained.refutes(unconstrained):
            message = f"{constrained} with sign constraints, but {unconstrained} without"
            runner.checker.record_error(f"{problem.describe()}: {message}")
        return constrained.seconds / unconstrained.seconds

    ratios = [
        measure_time_ratio(p)
        for kind in KINDS
        for p in _generate_problems(runner, kind, shape, feature_count)
    ]
    return [
        shape,
        feature_count,
        len(ratios),
        f"{geometric_mean(ratios):.2f}",
        f"{max(ratios):.1f}",
    ]
