"""The state that all sections share: the cases, the binaries and the cached measurements."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from . import builds, cases, markdown
from .cases import Case
from .consistency import KNOWN_COUNTS, ConsistencyChecker, KnownCount
from .problem import Problem, RunResult, run_once
from .settings import Settings

SHORT_RUN_SECONDS = 0.5
"""A run shorter than this is made three times, and the median is kept."""
MAX_COMPARISON_ROUNDS = 9
"""Two binaries alternate until the baseline has used `SHORT_RUN_SECONDS`, or this many times."""


@dataclass(frozen=True)
class Comparison:
    baseline: RunResult
    """Always proved."""
    current: RunResult

    @property
    def speedup(self) -> float:
        """The baseline's time over the current time. An upper bound if `current` timed out."""
        return self.baseline.seconds / self.current.seconds


class Runner:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.binary = builds.get_current_binary(settings)
        self.cases = {case.name: case for case in cases.load_packaged_cases()}
        self.missing_case_names: list[str] = []
        self.user_cases: list[Case] = []
        self.checker = ConsistencyChecker()
        self.runs: dict[tuple[Problem, float], RunResult] = {}
        self._comparisons: dict[tuple[Problem, float], Comparison | None] = {}
        for case in cases.list_external_cases(settings.data or Path()):
            if settings.data and case.file.exists():
                self.cases[case.name] = case
            else:
                self.missing_case_names.append(case.name)
        if settings.data:
            files = sorted(settings.data.glob("*.csv"))
            self.user_cases = [
                cases.load_user_case(file) for file in files if file.stem not in self.cases
            ]

    def get_known_problems(self) -> dict[Problem, KnownCount]:
        return {
            Problem(self.cases[name], shape, objective): known
            for (name, shape, objective), known in KNOWN_COUNTS.items()
            if name in self.cases
        }

    def measure(self, problem: Problem, time_limit: float, repeat: bool = True) -> RunResult:
        """Runs `problem`, unless a cached run had this `time_limit` or was proved within it."""
        for (cached_problem, cached_limit), run in self.runs.items():
            if cached_problem == problem and (
                cached_limit == time_limit or run.is_proved_in(time_limit)
            ):
                return run
        run = self._run_and_check(problem, time_limit)
        if repeat and run.is_proved_in(SHORT_RUN_SECONDS):
            run = _get_median_run(
                [
                    run,
                    self._run_and_check(problem, time_limit),
                    self._run_and_check(problem, time_limit),
                ]
            )
        self.runs[problem, time_limit] = run
        markdown.log_progress(f"{problem.describe()}: {run}")
        return run

    @cached_property
    def baseline_binary(self) -> Path | None:
        return builds.get_baseline_binary(self.settings)

    def compare_with_baseline(self, problem: Problem, time_limit: float) -> Comparison | None:
        """Returns both binaries' median runs, or None if the baseline is absent or has no proof."""
        key = problem, time_limit
        if key in self._comparisons or self.baseline_binary is None:
            return self._comparisons.get(key)
        baseline_runs: list[RunResult] = []
        current_runs: list[RunResult] = []
        for _ in range(MAX_COMPARISON_ROUNDS):
            baseline = run_once(self.baseline_binary, problem, time_limit)
            self.checker.check_run("the baseline", problem, baseline)
            if not baseline.is_proved:
                markdown.log_progress(f"{problem.describe()}: skipped, baseline gave {baseline}")
                self._comparisons[key] = None
                return None
            current = self._run_and_check(problem, max(time_limit, 2 * baseline.seconds))
            baseline_runs.append(baseline)
            current_runs.append(current)
            baseline_seconds = sum(run.seconds for run in baseline_runs)
            if not current.is_proved or baseline_seconds >= SHORT_RUN_SECONDS:
                break
        baseline = _get_median_run(baseline_runs)
        if current.is_proved:
            current = _get_median_run(current_runs)
        self.runs[key] = current
        self._comparisons[key] = Comparison(baseline, current)
        markdown.log_progress(f"{problem.describe()}: {current}, and {baseline} for the baseline")
        return self._comparisons[key]

    def _run_and_check(self, problem: Problem, time_limit: float) -> RunResult:
        run = run_once(self.binary, problem, time_limit)
        self.checker.check_run("redblue", problem, run)
        return run


def _get_median_run(runs: list[RunResult]) -> RunResult:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
