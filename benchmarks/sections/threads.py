"""Two threads against one."""

from collections.abc import Iterator
from dataclasses import replace

from .. import generators, markdown
from ..markdown import format_seconds, format_verdict
from ..problem import Problem
from ..runner import Runner

PROBLEM_COUNT = 6


def run_section(runner: Runner) -> None:
    markdown.print_heading("Threads")
    markdown.print_paragraph(
        f"The slowest problems so far that were proved in {runner.settings.stop_limit:g} s. "
        "The target is for runs of over 1 s on one thread."
    )
    markdown.print_table(
        ["Problem", "One thread", "Two threads", "Speed-up", "1.8×"], _measure_speedups(runner)
    )


def _measure_speedups(runner: Runner) -> Iterator[list[object]]:
    time_limit = runner.settings.stop_limit
    # These provide candidates when no other section has run.
    candidates = [Problem(runner.cases["magic"], "diwedge", "red")]
    cases = [runner.cases[name] for name in ("phoneme", "magic", "skin") if name in runner.cases]
    cases.append(generators.generate_gaussians(min(runner.settings.rows, 10_000)))
    candidates += [Problem(case, shape) for case in cases for shape in ("wedge", "diwedge")]
    candidates.append(
        Problem(generators.generate_gaussians(runner.settings.rows * 3 // 10), "slice")
    )
    for problem in candidates:
        runner.measure(problem, time_limit)
    times = {
        problem: run.seconds
        for (problem, _), run in runner.runs.items()
        if run.is_proved_in(time_limit) and problem.command == "fit" and not problem.flags
    }
    for problem in sorted(times, key=times.__getitem__, reverse=True)[:PROBLEM_COUNT]:
        variants = (replace(problem, flags=(f"--threads={n}",)) for n in (1, 2))
        one_thread, two_threads = (runner.measure(variant, 3 * time_limit) for variant in variants)
        if not (one_thread.is_proved and two_threads.is_proved):
            yield [problem, one_thread, two_threads, "unproved", ""]
            continue
        speedup = one_thread.seconds / two_threads.seconds
        result = format_verdict(speedup >= 1.8) if one_thread.seconds > 1 else "too short"
        yield [
            problem,
            format_seconds(one_thread.seconds),
            format_seconds(two_threads.seconds),
            f"{speedup:.2f}×",
            result,
        ]
