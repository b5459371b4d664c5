"""How closely the time and memory limits are met, and the quality of stopped runs."""

from collections.abc import Iterator
from dataclasses import replace

from .. import column_kinds, generators, markdown
from ..markdown import format_mebibytes, format_seconds, format_verdict
from ..problem import Problem, RunResult
from ..runner import Runner
from ..settings import NON_HALFSPACE_SHAPES, OBJECTIVES, SHAPES

MAX_OVERRUN_SECONDS = 0.5


def run_section(runner: Runner) -> None:
    markdown.print_heading("Limits")
    base_seconds = runner.settings.stop_limit / 10
    _report_time_limits(runner, base_seconds)
    _report_memory_limits(runner, 4 * base_seconds)
    _report_early_stops(runner, base_seconds)
    _compare_shapes_with_halfspace(runner)


def _report_time_limits(runner: Runner, time_limit: float) -> None:
    def build_row(problem: Problem) -> list[object]:
        run = runner.measure(problem, time_limit)
        overrun = run.seconds - time_limit
        result = format_verdict(not run.failure and overrun <= MAX_OVERRUN_SECONDS)
        return [problem, format_seconds(time_limit), f"{overrun:+.2f} s", run.format_cost(), result]

    settings = runner.settings
    cases = [
        generators.generate_gaussians(settings.rows),
        column_kinds.generate_case("huge-range", 5000, settings.seeds[0]),
    ]
    problems = [Problem(runner.cases["magic"], "diwedge")]
    problems += [Problem(case, shape) for case in cases for shape in SHAPES]
    header = ["Problem", "Time limit", "Over by", "Outliers", f"Within {MAX_OVERRUN_SECONDS} s"]
    markdown.print_table(header, map(build_row, problems))


def _report_memory_limits(runner: Runner, time_limit: float) -> None:
    def build_row(problem: Problem, limit_mebibytes: int) -> list[object]:
        limit_bytes = limit_mebibytes * 2**20
        run = runner.measure(
            replace(problem, flags=(f"--memory-limit={limit_mebibytes}M",)), time_limit
        )
        is_met = not run.failure and run.peak_bytes <= limit_bytes
        result = (
            "the rows exceed it, with a note"
            if run.rows_exceed_memory_limit
            else format_verdict(is_met)
        )
        return [
            problem,
            format_mebibytes(limit_bytes),
            format_mebibytes(run.peak_bytes),
            run,
            result,
        ]

    settings = runner.settings
    magic = Problem(runner.cases["magic"], "diwedge")
    large = Problem(generators.generate_gaussians(settings.rows), "diwedge")
    flags_case = column_kinds.generate_case("two-flags", 50_000, settings.seeds[0])
    configurations = [(magic, 64), (magic, 256), (large, 512), (large, 1024)]
    configurations += [(Problem(flags_case, shape), 200) for shape in SHAPES]
    header = ["Problem", "Memory limit", "Peak of the process", "Outliers / time", "Within it"]
    markdown.print_table(header, (build_row(*configuration) for configuration in configurations))


def _report_early_stops(runner: Runner, time_limit: float) -> None:
    row_count = runner.settings.rows
    # The classes have equal sizes, so either constant rule misclassifies half of the rows.
    constant_rule_cost = row_count // 2

    def build_row(shape: str) -> list[object]:
        problem = Problem(generators.generate_gaussians(row_count), shape)
        run = runner.measure(problem, time_limit)
        return [
            problem,
            run.format_cost(),
            constant_rule_cost,
            format_verdict(not run.failure and run.cost < constant_rule_cost),
        ]

    header = [
        f"Stopped at {format_seconds(time_limit)}",
        "Outliers",
        "Constant rule",
        "Better than it",
    ]
    markdown.print_table(header, map(build_row, SHAPES))


def _compare_shapes_with_halfspace(runner: Runner) -> None:
    def build_row(problem: Problem) -> list[object]:
        name = f"{problem.case.name}, `{problem.objective}`"
        halfspace = runner.measure(problem, runner.settings.proof_limit)
        if not halfspace.is_proved:
            return [name, halfspace, *[""] * len(NON_HALFSPACE_SHAPES), "halfspace unproved"]
        time_limit = 2 * halfspace.seconds
        runs = [
            runner.measure(replace(problem, shape=shape), time_limit, repeat=False)
            for shape in NON_HALFSPACE_SHAPES
        ]
        is_met = all(not run.failure and run.cost <= halfspace.cost for run in runs)
        return [name, halfspace, *map(RunResult.format_cost, runs), format_verdict(is_met)]

    markdown.print_paragraph("Each other shape, stopped at twice the halfspace's time.")
    markdown.print_table(
        ["Problem", "halfspace", *NON_HALFSPACE_SHAPES, "None worse"],
        map(build_row, _generate_halfspace_problems(runner)),
    )


def _generate_halfspace_problems(runner: Runner) -> Iterator[Problem]:
    settings = runner.settings
    cases = [runner.cases[name] for name in ("phoneme", "magic", "skin") if name in runner.cases]
    for name in ("plain", "one-flag", "two-flags", "mostly-zero"):
        cases.append(
            column_kinds.generate_case(name, max(settings.rows // 20, 10), settings.seeds[0])
        )
    yield from (Problem(case, "halfspace", objective) for case in cases for objective in OBJECTIVES)
    yield Problem(generators.generate_gaussians(settings.rows), "halfspace")
