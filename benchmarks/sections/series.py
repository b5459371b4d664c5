"""Measures each shape on increasing row counts, until it approaches the time limit."""

from collections.abc import Callable, Iterator

from .. import markdown
from ..cases import Case
from ..problem import Problem, RunResult
from ..runner import Runner
from ..settings import SHAPES

Series = dict[str, dict[int, RunResult]]
"""The runs of each shape, by row count."""


def measure_series(
    runner: Runner,
    generate_case: Callable[[int], Case],
    objective: str,
    row_counts: list[int],
    time_limit: float,
) -> Series:
    series: Series = {shape: {} for shape in SHAPES}

    def can_grow(run: RunResult) -> bool:
        """Returns whether about three times as many rows might be proved in `time_limit`."""
        return run.is_proved and 3 * run.seconds < time_limit

    def generate_table_rows() -> Iterator[list[object]]:
        for row_count in row_counts:
            active_shapes = [s for s in SHAPES if all(map(can_grow, series[s].values()))]
            if not active_shapes:
                return
            for shape in active_shapes:
                series[shape][row_count] = runner.measure(
                    Problem(generate_case(row_count), shape, objective), time_limit
                )
            yield [f"{row_count:,}", *(series[shape].get(row_count, "") for shape in SHAPES)]

    markdown.print_table(["Rows", *SHAPES], generate_table_rows())
    return series
