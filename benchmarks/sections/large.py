"""The commands that run many fits, on large tables with short time limits."""

from bisect import bisect_right
from fractions import Fraction
from itertools import product
from json import loads

from .. import generators, markdown
from ..cases import Case
from ..markdown import format_mebibytes, format_seconds, format_verdict
from ..problem import Problem, RunResult
from ..process import ProcessResult, measure_process
from ..runner import Runner

MAX_OVERRUN_SECONDS = 0.5
ONE_FEATURE_CURVE_SECONDS = 2
MAX_EXCESS_FRACTION = Fraction(1, 100)
"""The fraction of the rows by which a rule of `compare` may be worse than a stopped `fit`."""
MIN_CURVE_POINTS = 5


def run_section(runner: Runner) -> None:
    markdown.print_heading("Many fits on large tables")
    _report_one_feature_curves(runner)
    _report_stopped_curves(runner)
    _report_compare(runner)
    _report_overruns(runner)
    _report_memory(runner)


def _run_command(runner: Runner, command: str, case: Case, *flags: str) -> ProcessResult:
    arguments = Problem(case, "halfspace", flags=flags, command=command).build_arguments()
    arguments.remove("--shape=halfspace")
    process = measure_process([runner.binary, *arguments], timeout=120)
    if process.status != 0:
        runner.checker.record_error(
            f"`{command}` on {case.name} failed: {process.summarize_error()}"
        )
    return process


def _report_one_feature_curves(runner: Runner) -> None:
    def build_row(row_count: int) -> list[object]:
        process = _run_command(
            runner, "roc", generators.generate_wide_gaussians(row_count, 1), "--time-limit=60"
        )
        is_met = "Proved" in process.stdout and process.seconds <= ONE_FEATURE_CURVE_SECONDS
        return [
            row_count,
            format_seconds(process.seconds),
            format_mebibytes(process.peak_bytes),
            format_verdict(is_met),
        ]

    header = [
        "Rows for `roc` on one feature",
        "Time",
        "Peak",
        f"Proved in {ONE_FEATURE_CURVE_SECONDS} s",
    ]
    markdown.print_table(header, map(build_row, (5000, 50_000, runner.settings.rows)))


def _report_stopped_curves(runner: Runner) -> None:
    def build_row(case: Case, time_limit: float) -> list[object]:
        halfspace_run = runner.measure(
            Problem(case, "halfspace", command="roc"), time_limit, repeat=False
        )
        wedge_run = runner.measure(
            Problem(case, "wedge", command="roc"), 2 * time_limit, repeat=False
        )
        is_usable = min(len(halfspace_run.curve), len(wedge_run.curve)) >= MIN_CURVE_POINTS
        max_excess = (
            f"{float(_compute_max_excess(wedge_run, halfspace_run)):g}" if is_usable else ""
        )
        return [
            case.name,
            format_seconds(time_limit),
            halfspace_run,
            wedge_run,
            format_verdict(is_usable),
            max_excess,
        ]

    cases = [runner.cases[name] for name in ("pima", "phoneme")]
    cases += [generators.generate_wide_gaussians(runner.settings.rows // 20, 6)]
    header = ["`roc`", "Time limit", "Halfspace", "Wedge, in twice the time", "Usable"]
    rows = (build_row(*pair) for pair in product(cases, (0.3, 1)))
    markdown.print_table([*header, "The wedge's maximum excess of blue outliers"], rows)


def _compute_max_excess(wedge_run: RunResult, halfspace_run: RunResult) -> Fraction:
    red_costs, blue_costs = zip(*wedge_run.curve, strict=True)
    excesses = (
        blue_costs[bisect_right(red_costs, red) - 1] - blue for red, blue in halfspace_run.curve
    )
    return Fraction(max(0, *excesses))


def _report_compare(runner: Runner) -> None:
    row_count = runner.settings.rows // 2
    case = generators.generate_wide_gaussians(row_count, 6)
    fit_cost = runner.measure(Problem(case, "halfspace"), 7).cost
    process = _run_command(runner, "compare", case, "--folds=5", "--time-limit=7", "--json")
    if process.status == 0:
        rules = loads(process.stdout)["rules"][1:]
        max_cost = max(Fraction(rule["cost"]) for rule in rules)
        scored_count = sum(rule["held_out"] is not None for rule in rules)
        header = ["`compare --folds 5` for 7 s", "Worst line", "`fit`", "Lines with all folds"]
        cells = [case.name, max_cost, fit_cost, f"{scored_count} of {len(rules)}"]
        is_met = max_cost <= fit_cost + MAX_EXCESS_FRACTION * row_count
        markdown.print_table([*header, "Within 1% of the rows"], [[*cells, format_verdict(is_met)]])


def _report_overruns(runner: Runner) -> None:
    def build_row(command: str, row_count: int, fold_count: int) -> list[object]:
        case = generators.generate_wide_gaussians(row_count, 6)
        overrun = (
            _run_command(runner, command, case, f"--folds={fold_count}", "--time-limit=1").seconds
            - 1
        )
        return [
            f"`{command} --folds {fold_count}`",
            case.name,
            f"{overrun:+.2f} s",
            format_verdict(overrun <= MAX_OVERRUN_SECONDS),
        ]

    row_count = runner.settings.rows
    configurations = [
        ("compare", row_count // 2, 10),
        ("select", row_count // 2, 10),
        ("select", row_count // 20, 1000),
    ]
    header = ["Stopped at 1 s", "Table", "Over by", f"Within {MAX_OVERRUN_SECONDS} s"]
    markdown.print_table(header, (build_row(*configuration) for configuration in configurations))


def _report_memory(runner: Runner) -> None:
    def build_row(command: str, limit_mebibytes: int) -> list[object]:
        flags = ("--folds=5", "--time-limit=3", f"--memory-limit={limit_mebibytes}M")
        process = _run_command(runner, command, case, *flags)
        result = format_verdict(process.peak_bytes <= limit_mebibytes * 2**20)
        if "--memory-limit" in process.stderr:
            result = "the table exceeds it, with a note"
        return [
            f"`{command} --folds 5`",
            f"{limit_mebibytes} MiB",
            format_mebibytes(process.peak_bytes),
            result,
        ]

    case = generators.generate_wide_gaussians(runner.settings.rows // 20, 100)
    configurations = [("compare", 200), ("compare", 300), ("select", 100), ("select", 300)]
    header = [case.name, "Memory limit", "Peak of the process", "Within it"]
    markdown.print_table(header, (build_row(*configuration) for configuration in configurations))
