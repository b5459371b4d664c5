"""Time against the number of rows, as a table and a chart."""

from pathlib import Path

from .. import generators, markdown
from ..runner import Runner
from .series import Series, measure_series

STYLES = (("#1f6fc4", "o"), ("#1a8a5a", "s"), ("#d1402f", "^"), ("#7a4fb5", "D"))


def run_section(runner: Runner) -> None:
    time_limit = runner.settings.scaling_limit
    row_counts = generators.list_row_counts(100, 3 * runner.settings.rows)
    markdown.print_heading("Time against size")
    markdown.print_paragraph(
        f"`total` on two overlapping Gaussians: outliers / time, with {time_limit:g} s a run, "
        "until one needs a third of it."
    )
    _draw_chart(
        measure_series(runner, generators.generate_gaussians, "total", row_counts, time_limit),
        runner.settings.chart,
    )


def _draw_chart(series: Series, path: Path) -> None:
    # Imported lazily, so that matplotlib does not count in the runs' peak memory.
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.2, 4.2), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="rows", ylabel="seconds")
    for (shape, runs), (colour, marker) in zip(series.items(), STYLES, strict=True):
        proved = [(row_count, run.seconds) for row_count, run in runs.items() if run.is_proved]
        stopped = [(row_count, run.seconds) for row_count, run in runs.items() if not run.is_proved]
        if stopped:
            stopped_segment = zip(*proved[-1:], *stopped, strict=True)
            axes.plot(
                *stopped_segment,
                color=colour,
                marker=marker,
                linestyle=":",
                markerfacecolor="white",
            )
        row_counts = [row_count for row_count, _ in proved]
        times = [time for _, time in proved]
        axes.plot(row_counts, times, color=colour, marker=marker, label=shape)
    if not all(run.is_proved for runs in series.values() for run in runs.values()):
        axes.plot([], [], "o:", color="grey", markerfacecolor="white", label="stopped unproved")
    axes.set_title("Time to prove the fewest outliers on two overlapping Gaussians", loc="left")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(color="#e4e8ed")
    axes.legend(loc="lower right")
    path.parent.mkdir(parents=True, exist_ok=True)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "redblue"}):
        figure.savefig(path, metadata={"Date": None})
