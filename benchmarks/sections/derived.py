"""Derived features, against the same numbers given as columns of six digits."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .. import markdown
from ..cases import Case, CsvRow, write_cached_csv
from ..markdown import format_verdict
from ..problem import Problem
from ..runner import Runner

MAX_RATIO = 3
SIZES = (("halfspace", 2_000), ("halfspace", 10_000), ("halfspace", 200_000), ("wedge", 1_000))


@dataclass(frozen=True)
class FormulaKind:
    name: str
    formula: str
    """A formula in the columns `a#` and `b#`, where `#` is the feature number, 1 to 3."""
    evaluate: Callable[[float, float], float]
    quantize: Callable[[float], float]
    """Converts a measurement, which is near 1, to the value that its column stores."""


def _round_to_six_digits(measurement: float) -> float:
    return float(f"{measurement:.6g}")


def _to_titre(measurement: float) -> float:
    return math.ldexp(10, round(4 * math.log(measurement)))


def _to_count(measurement: float) -> float:
    return min(math.ceil(150 * measurement), 999)


KINDS = (
    FormulaKind("logarithms", "ln(a#)", lambda a, _: math.log(a), _round_to_six_digits),
    FormulaKind("logarithms of floats", "ln(a#+1)", lambda a, _: math.log1p(a), float),
    FormulaKind("titres", "ln(a#)", lambda a, _: math.log(a), _to_titre),
    FormulaKind("quotients", "a#/b#", lambda a, b: a / b, _round_to_six_digits),
    FormulaKind("quotients of floats", "a#/b#", lambda a, b: a / b, float),
    FormulaKind("quotients of counts", "a#/b#", lambda a, b: a / b, _to_count),
    FormulaKind("products", "a#*b#", lambda a, b: a * b, _round_to_six_digits),
    FormulaKind("products of floats", "a#*b#", lambda a, b: a * b, float),
    FormulaKind("thresholds", "a#>=1.25", lambda a, _: a >= 1.25, _round_to_six_digits),
)


def _generate_cases(kind: FormulaKind, row_count: int) -> tuple[Case, Case]:
    """Returns a formula case and a precomputed case in one file, so both parse the same text."""

    def generate_rows() -> Iterator[CsvRow]:
        draw_lognormal = random.Random(1).lognormvariate
        yield [*(f"{column}{suffix}" for column in "abx" for suffix in "123"), "class"]
        for row_index in range(row_count):
            a_values = [kind.quantize(draw_lognormal(0.6 * (row_index % 2), 0.5)) for _ in "123"]
            b_values = [kind.quantize(draw_lognormal(0, 0.25)) for _ in "123"]
            values = (f"{value:.6g}" for value in map(kind.evaluate, a_values, b_values))
            yield [*a_values, *b_values, *values, ("red", "blue")[row_index % 2]]

    name = f"{kind.name.replace(' ', '-')}-{row_count}"
    file = write_cached_csv(name, generate_rows())
    formulas = tuple(kind.formula.replace("#", suffix) for suffix in "123")
    derived = Case(name, file, (), 10, "blue", formulas)
    return derived, Case(f"{name}-worked-out", file, (7, 8, 9), 10, "blue")


def run_section(runner: Runner) -> None:
    ratios = []

    def measure_cell(kind: FormulaKind, shape: str, row_count: int) -> str:
        problems = (Problem(case, shape) for case in _generate_cases(kind, row_count))
        derived, precomputed = (
            runner.measure(problem, runner.settings.proof_limit) for problem in problems
        )
        ratios.append(derived.seconds / precomputed.seconds if derived.is_proved else math.inf)
        return f"{derived} ({ratios[-1]:.1f}×)"

    markdown.print_heading("Derived features")
    markdown.print_paragraph(
        "Outliers and time on three derived features, and that time over the time on their values "
        "as columns of six digits."
    )
    sizes = [size for size in SIZES if runner.settings.allows("fit", size[0])]
    markdown.print_table(
        ["Kind", *(f"{shape}, {row_count:,} rows" for shape, row_count in sizes)],
        ([kind.name, *(measure_cell(kind, *size) for size in sizes)] for kind in KINDS),
    )
    max_ratio = max(ratios, default=0)
    markdown.print_paragraph(
        f"At most {MAX_RATIO}×: {format_verdict(max_ratio <= MAX_RATIO)}, at {max_ratio:.1f}×."
    )
