"""A problem, and one run of `redblue fit`, `roc` or `select` on it."""

import json
import os
import shlex
from bisect import bisect_right
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from . import markdown
from .cases import Case
from .process import measure_process

LENIENT_FLAG = "--boundary=lenient"


@dataclass(frozen=True)
class Problem:
    case: Case
    shape: str
    objective: str = "total"
    flags: tuple[str, ...] = ()
    command: str = "fit"

    def __str__(self) -> str:
        command = "" if self.command == "fit" else f"`{self.command}` on "
        return f"{command}{self.case.name}, {self.shape}, `{self.objective}`"

    def describe(self) -> str:
        return ", ".join([str(self), *(f"`{flag}`" for flag in self.flags)])

    def build_arguments(self) -> list[str]:
        """Returns the command's arguments, with the file relative to the working directory."""
        case = self.case
        options = {
            "label": case.label,
            "blue": case.blue,
            "features": ",".join([*map(str, case.features), *case.formulas]),
            "shape": self.shape,
        }
        if self.objective != "total":
            options["minimize"] = self.objective
        flags = (f"--{flag}={value}" for flag, value in options.items())
        return [self.command, os.path.relpath(case.file), *flags, *self.flags]

    def format_command(self) -> str:
        return f"`redblue {shlex.join(self.build_arguments())}`"


@dataclass(frozen=True)
class RunResult:
    seconds: float
    peak_bytes: int
    cost: Fraction = Fraction(0)
    lower_bound: Fraction = Fraction(0)
    failure: str | None = None
    is_incomplete: bool = False
    """Whether it stopped early. The bounds may still be equal, with a tie or ranking unresolved."""
    rows_exceed_memory_limit: bool = False
    """Whether redblue noted that the rows alone need more than the memory limit."""
    curve: tuple[tuple[Fraction, Fraction], ...] = ()
    """The red and blue cost at each point of `roc`, by increasing red cost."""

    @property
    def is_proved(self) -> bool:
        return self.failure is None and self.cost == self.lower_bound and not self.is_incomplete

    def is_proved_in(self, seconds: float) -> bool:
        return self.is_proved and self.seconds <= seconds

    @property
    def difficulty(self) -> tuple[bool, Fraction, float]:
        """Sort key: proved runs first, then by relative optimality gap, then by time."""
        return not self.is_proved, (self.cost - self.lower_bound) / (self.cost or 1), self.seconds

    def refutes(self, other: "RunResult") -> bool:
        """Returns whether this run has a rule that `other` proved not to exist."""
        if other.curve and other.is_proved:
            red_costs, blue_costs = zip(*other.curve, strict=True)
            return any(
                blue < blue_costs[bisect_right(red_costs, red) - 1] for red, blue in self.curve
            )
        return self.cost < other.lower_bound

    def format_cost(self) -> str:
        """Formats the cost, with the lower bound if the run is unproved."""
        if self.failure:
            return f"failed: {self.failure}"
        if self.curve:
            return f"{len(self.curve)} points{'' if self.is_proved else ', unproved'}"
        cost, lower_bound = map(markdown.format_number, (self.cost, self.lower_bound))
        return cost if self.is_proved else f"{cost} (≥ {lower_bound})"

    def __str__(self) -> str:
        cost = self.format_cost()
        return cost if self.failure else f"{cost} / {markdown.format_seconds(self.seconds)}"


def run_once(binary: Path, problem: Problem, time_limit: float) -> RunResult:
    command = [str(binary), *problem.build_arguments(), "--json", f"--time-limit={time_limit}"]
    process = measure_process(command, timeout=time_limit + 60)
    if process.status != 0:
        return RunResult(process.seconds, process.peak_bytes, failure=process.summarize_error())
    rows_exceed_memory_limit = "above --memory-limit" in process.stderr
    run = RunResult(
        process.seconds, process.peak_bytes, rows_exceed_memory_limit=rows_exceed_memory_limit
    )
    output_json = json.loads(process.stdout)
    match problem.command:
        case "roc":
            curve = tuple(_parse_curve_point(rule["training"]) for rule in output_json["rules"])
            return replace(run, curve=curve, is_incomplete=not output_json["complete"])
        case "select":
            cost = output_json["ranking"][0]["training"]["cost"]
            bound = output_json["lower_bound"]
            is_proved = output_json["complete"]
        case _:
            training = output_json["training"]
            cost, bound, is_proved = (training[key] for key in ("cost", "lower_bound", "optimal"))
    return replace(
        run, cost=Fraction(cost), lower_bound=Fraction(bound), is_incomplete=not is_proved
    )


def _parse_curve_point(training: dict[str, Any]) -> tuple[Fraction, Fraction]:
    """Returns the red and blue cost. A curve point's budget equals its rule's red cost."""
    return Fraction(training.get("budget", {}).get("max", 0)), Fraction(training["cost"])
