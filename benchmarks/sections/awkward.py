"""Each column kind against continuous Gaussian columns of the same size."""

from dataclasses import dataclass

from .. import column_kinds, markdown
from ..markdown import format_seconds, format_verdict
from ..problem import RunResult
from ..runner import Runner

KINDS_WITHOUT_TARGET = ("plain", "huge-range")


@dataclass(frozen=True)
class Target:
    shape: str
    row_count: int
    factor: float
    tolerance_seconds: float

    def compute_max_seconds(self, plain_run: RunResult) -> float:
        """Returns 0, which no run can meet, if `plain_run` is unproved."""
        return (
            self.factor * plain_run.seconds + self.tolerance_seconds if plain_run.is_proved else 0
        )


TARGETS = (
    Target("halfspace", 5000, 5, 0.2),
    Target("slice", 5000, 5, 0.2),
    Target("wedge", 600, 5, 0.2),
    Target("diwedge", 600, 5, 0.2),
    Target("halfspace", 50_000, 10, 0),
)


def run_section(runner: Runner) -> None:
    settings = runner.settings
    markdown.print_heading("Awkward columns")
    markdown.print_paragraph(
        f"Time to prove the optimum, with {settings.awkward_limit:g} s a run, on seed "
        f"{settings.seeds[0]}. The target is 5 times plain's time plus 0.2 s, and at 50,000 rows "
        "10 times plain's. A time in bold misses it."
    )
    for objective in settings.objectives or ("total",):
        _print_kinds(runner, objective)


def _print_kinds(runner: Runner, objective: str) -> None:
    settings = runner.settings
    targets = [target for target in TARGETS if target.shape in settings.shapes]
    kinds_met: list[bool] = []

    def measure_kind(name: str, target: Target) -> RunResult:
        problem = column_kinds.build_problem(
            name, target.row_count, settings.seeds[0], target.shape, objective
        )
        return runner.measure(problem, settings.awkward_limit)

    def build_row(name: str) -> list[object]:
        runs = [measure_kind(name, target) for target in targets]
        if name in KINDS_WITHOUT_TARGET:
            return [name, *map(_format_time, runs), "no target"]
        targets_met = [
            run.is_proved_in(max_seconds) for run, max_seconds in zip(runs, max_times, strict=True)
        ]
        kinds_met.append(all(targets_met))
        cells = (
            _format_time(run) if is_met else f"**{_format_time(run)}**"
            for run, is_met in zip(runs, targets_met, strict=True)
        )
        return [name, *cells, format_verdict(all(targets_met))]

    max_times = [target.compute_max_seconds(measure_kind("plain", target)) for target in targets]
    names = [name for name in column_kinds.KINDS if name == "plain" or settings.includes(name)]
    header = [
        f"`{objective}`",
        *(f"{target.shape}, {target.row_count:,}" for target in targets),
        "Result",
    ]
    markdown.print_table(header, map(build_row, names))
    markdown.print_paragraph(f"{sum(kinds_met)} of {len(kinds_met)} kinds meet every target.")


def _format_time(run: RunResult) -> str:
    return format_seconds(run.seconds) if run.is_proved else str(run)
