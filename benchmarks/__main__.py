"""Runs the selected sections and prints the report."""

import os
import platform
import sys
import time
from collections.abc import Callable
from pathlib import Path

from . import cases, column_kinds, markdown, sampling
from .runner import Runner
from .sections import (
    awkward,
    bounds,
    budgets,
    census,
    cliffs,
    constraints,
    derived,
    features,
    folds,
    frames,
    held_out,
    large,
    limits,
    peers,
    regressions,
    scaling,
    slow,
    stopped,
    targets,
    threads,
)
from .settings import WORK_DIRECTORY, parse_settings

# Order matters. `regressions` is first because later sections reuse its runs, and `threads` selects
# its problems from earlier runs. The sections from `census` on load large tables or libraries, so
# they are last: a child's reported peak memory is never below that of this process.
SECTIONS: dict[str, Callable[[Runner], None]] = {
    "regressions": regressions.run_section,
    "targets": targets.run_section,
    "stopped": stopped.run_section,
    "triples": census.run_triples_section,
    "budgets": budgets.run_section,
    "features": features.run_section,
    "awkward": awkward.run_section,
    "derived": derived.run_section,
    "threads": threads.run_section,
    "limits": limits.run_section,
    "folds": folds.run_section,
    "large": large.run_section,
    "bounds": bounds.run_section,
    "slow": slow.run_section,
    "census": census.run_section,
    "cliffs": cliffs.run_section,
    "constraints": constraints.run_section,
    "scaling": scaling.run_section,
    "peers": peers.run_section,
    "frames": frames.run_section,
    "held-out": held_out.run_section,
}


def get_processor_name() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def _validate_only_option(runner: Runner) -> None:
    wide_cases = cases.load_wide_cases(runner.settings.data or Path())
    valid_names = {*runner.cases, *sampling.list_tables(), *column_kinds.KINDS}
    valid_names |= {case.name for case in (*runner.user_cases, *wide_cases)}
    for name in runner.settings.only or ():
        if name not in valid_names and not name.startswith(("gaussians-", "noise-")):
            sys.exit(f"--only: unknown table, kind or case: {name}")


def main() -> None:
    settings = parse_settings(SECTIONS)
    (WORK_DIRECTORY / "data").mkdir(parents=True, exist_ok=True)
    runner = Runner(settings)
    _validate_only_option(runner)
    markdown.print_paragraph(
        f"{get_processor_name()}, {os.cpu_count()} cores, {platform.system()}."
    )
    if missing_names := ", ".join(runner.missing_case_names):
        markdown.print_paragraph(f"Skipped because `--data` has no file for them: {missing_names}.")
    for name, run_section in SECTIONS.items():
        if name in (settings.sections or SECTIONS):
            markdown.log_progress(f"({name} begins)")
            start = time.monotonic()
            run_section(runner)
            markdown.log_progress(f"({name} took {time.monotonic() - start:.0f} s)")
    if errors := runner.checker.errors:
        markdown.print_heading("Errors")
        markdown.print_paragraph("\n".join(f"- {error}" for error in errors))
        sys.exit("\n".join(["redblue failed, or two results contradict each other:", *errors]))


main()
