"""The lower bounds of wedges and diwedges on three random columns that are unproved after 1 s."""

from itertools import chain, islice

from .. import markdown, sampling
from ..problem import Problem
from ..runner import Runner

PROBLEM_COUNT = 8


def run_section(runner: Runner) -> None:
    settings = runner.settings

    def measure_bounds(problem: Problem) -> list[list[object]]:
        """Returns a table row for each time limit at which `problem` is unproved."""
        rows: list[list[object]] = []
        for time_limit in sorted({1, 2, settings.stop_limit}):
            run = runner.measure(problem, time_limit, repeat=False)
            if run.is_proved:
                break
            ratio = f"{float(run.lower_bound / run.cost):.0%}" if run.cost else ""
            rows.append([problem, markdown.format_seconds(time_limit), run.format_cost(), ratio])
        return rows

    markdown.print_heading("Lower bounds of stopped runs")
    problems = (
        Problem(sample.case, ("wedge", "diwedge")[index % 2])
        for index, table in enumerate(filter(settings.includes, sampling.list_tables()))
        if (sample := sampling.sample_triple(table, settings.seeds[0]))
    )
    row_groups = islice(filter(None, map(measure_bounds, problems)), PROBLEM_COUNT)
    header = ["Problem", "Time limit", "Outliers", "Bound / count"]
    markdown.print_table(header, chain.from_iterable(row_groups))
