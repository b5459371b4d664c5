"""The inputs on which the search is slow."""

from .. import generators, markdown
from ..runner import Runner
from .series import measure_series


def run_section(runner: Runner) -> None:
    time_limit = runner.settings.slow_limit
    row_counts = generators.list_row_counts(100, runner.settings.rows // 10)
    markdown.print_heading("Slow inputs")
    markdown.print_paragraph(
        f"Outliers / time, with {time_limit:g} s a run, until one needs a third of it."
    )
    markdown.print_paragraph("`total` on labels that are pure noise:")
    measure_series(runner, generators.generate_noise, "total", row_counts, time_limit)
    markdown.print_paragraph("`blue` on two overlapping Gaussians:")
    measure_series(runner, generators.generate_gaussians, "blue", row_counts, time_limit)
