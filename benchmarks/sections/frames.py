"""The Python package: its speed against the command's, its interrupt latency and its backends.

Its libraries are imported lazily, because the section installs them first.
"""

import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import median

from .. import generators, markdown
from ..markdown import format_seconds, format_verdict
from ..problem import Problem, RunResult
from ..runner import Runner
from .python_package import install_package, load_frame, load_wdbc

FIT_PROBLEMS = (
    ("penguins", "wedge"),
    ("magic", "halfspace"),
    ("skin", "halfspace"),
    ("phoneme", "slice"),
)
RUN_COUNT = 3
TIME_TOLERANCE_FACTOR = 1.05
"""Two times within this factor count as equal."""


def run_section(runner: Runner) -> None:
    install_package()
    markdown.print_heading("Python")
    markdown.print_paragraph(
        f"A fit from a pandas frame, and the command on its file: medians of {RUN_COUNT}."
    )
    markdown.print_table(["Problem", "Command", "Frame", "No slower"], _measure_fits(runner))
    markdown.print_paragraph(f"A wedge applied to {runner.settings.rows:,} rows of three features.")
    header = ["Rows", "`predict`", "Under 0.3 s", "`decision_function`"]
    markdown.print_table(header, _measure_predictions(runner.settings.rows))
    markdown.print_paragraph(
        "From Ctrl-C to `KeyboardInterrupt`: the maximum over three signal times."
    )
    markdown.print_table(
        ["Search", "Delay", "Under 0.5 s"], _measure_interrupts(runner.settings.rows)
    )
    markdown.print_paragraph(
        "Selecting the five best of wdbc's 27,405 subsets of four columns, for a halfspace. Each "
        "worker has one thread. joblib runs a lone worker's batches in the calling process."
    )
    header = ["Backend", "One thread, no backend", "One worker", "Two workers", "Speed-up", "1.7×"]
    markdown.print_table(header, _measure_backends())


def _measure_median_seconds(function: Callable[[], object], run_count: int = RUN_COUNT) -> float:
    def measure_once() -> float:
        start = time.perf_counter()
        function()
        return time.perf_counter() - start

    return median(measure_once() for _ in range(run_count))


def _measure_fits(runner: Runner) -> Iterator[list[object]]:
    from redblue import RuleClassifier

    problems = [
        Problem(runner.cases[name], shape) for name, shape in FIT_PROBLEMS if name in runner.cases
    ]
    problems.append(
        Problem(generators.generate_gaussians(runner.settings.rows // 10, 17), "halfspace")
    )
    time_limit = runner.settings.proof_limit
    for problem in problems:
        command_run = runner.measure(problem, time_limit)
        classifier = RuleClassifier(time_limit=time_limit).set_params(shape=problem.shape)
        elapsed = _measure_median_seconds(partial(classifier.fit, *load_frame(problem.case)))
        frame_run = replace(
            command_run, seconds=elapsed, cost=classifier.cost_, lower_bound=classifier.lower_bound_
        )
        runner.checker.check_run("the Python package", problem, frame_run)
        yield [
            problem,
            command_run,
            frame_run,
            format_verdict(_is_no_slower(frame_run, command_run)),
        ]


def _is_no_slower(frame_run: RunResult, command_run: RunResult) -> bool:
    return frame_run.is_proved and frame_run.seconds <= TIME_TOLERANCE_FACTOR * command_run.seconds


def _measure_predictions(row_count: int) -> Iterator[list[object]]:
    from redblue import RuleClassifier

    X, y = load_frame(generators.generate_gaussians(row_count, 17))
    labels = y.map({False: "red", True: "blue"})
    tables = {
        "float64 frame": X,
        "float32 frame": X.astype("float32"),
        "int64 frame": (X * 1e6).astype("int64"),
        "float64 array": X.to_numpy().copy(order="C"),
    }
    for name, table in tables.items():
        classifier = RuleClassifier("wedge").fit(table[:200], labels[:200])
        elapsed, scores_elapsed = (
            _measure_median_seconds(partial(method, table))
            for method in (classifier.predict, classifier.decision_function)
        )
        yield [
            name,
            format_seconds(elapsed),
            format_verdict(elapsed < 0.3),
            format_seconds(scores_elapsed),
        ]


def _measure_interrupts(row_count: int) -> Iterator[list[object]]:
    from redblue import RuleClassifier

    X, y = load_frame(generators.generate_noise(row_count))
    wide_frame = X[:20_000].join(X[:20_000].cumsum(), rsuffix="_sum")
    classifier = RuleClassifier("wedge").fit(X[:20], y[:20])
    searches: dict[str, Callable[[], object]] = {
        f"`fit`, {row_count:,} rows": lambda: classifier.fit(X, y),
        f"selection, {len(wide_frame):,} rows": lambda: classifier.fit(
            wide_frame, y[: len(wide_frame)]
        ),
        f"`roc`, {row_count:,} rows": lambda: classifier.roc(X, y),
    }
    # A background job inherits SIG_IGN for SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name, search in searches.items():
        delay = max(
            _measure_interrupt_delay(search, signal_seconds) for signal_seconds in (0.1, 0.7, 3)
        )
        yield [name, format_seconds(delay), format_verdict(delay < 0.5)]


def _measure_interrupt_delay(search: Callable[[], object], signal_seconds: float) -> float:
    timer = threading.Timer(signal_seconds, os.kill, (os.getpid(), signal.SIGINT))
    signal_time = time.perf_counter() + signal_seconds
    try:
        timer.start()
        search()
    except KeyboardInterrupt:
        delay = time.perf_counter() - signal_time
        # The search shuts down in the background, and must not slow the next measurement.
        time.sleep(3)
        return delay
    timer.cancel()
    sys.exit("a search ended before it could be interrupted; give more --rows")


def _measure_backends() -> Iterator[list[object]]:
    from distributed import Client, LocalCluster
    from joblib import parallel_config

    from redblue import RuleClassifier

    X, y = load_frame(load_wdbc(), use_all_columns=True)
    local_classifier = RuleClassifier(max_features=4, top=5, n_jobs=1)
    local_seconds = _measure_median_seconds(partial(local_classifier.fit, X, y), run_count=1)

    def measure_selection(backend: str, worker_count: int) -> float:
        classifier = RuleClassifier(max_features=4, top=5, n_jobs=worker_count)
        with parallel_config(backend):
            # Warm-up: the workers start and import their libraries before timing begins.
            classifier.fit(X.iloc[:, :6], y)
            elapsed = _measure_median_seconds(partial(classifier.fit, X, y), run_count=1)
        if classifier.ranking_ != local_classifier.ranking_:
            sys.exit(
                f"the ranking with {worker_count} {backend} workers differs from the local one"
            )
        return elapsed

    def measure_on_dask(worker_count: int) -> float:
        with (
            tempfile.TemporaryDirectory() as directory,
            LocalCluster(
                n_workers=worker_count,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                local_directory=directory,
            ) as cluster,
            Client(cluster),
        ):
            return measure_selection("dask", worker_count)

    backends: dict[str, Callable[[int], float]] = {
        "dask": measure_on_dask,
        "loky": partial(measure_selection, "loky"),
    }
    for backend, measure_backend in backends.items():
        one_worker_seconds, two_worker_seconds = measure_backend(1), measure_backend(2)
        times = map(format_seconds, (local_seconds, one_worker_seconds, two_worker_seconds))
        yield [
            backend,
            *times,
            f"{one_worker_seconds / two_worker_seconds:.2f}×",
            format_verdict(one_worker_seconds / two_worker_seconds >= 1.7),
        ]
