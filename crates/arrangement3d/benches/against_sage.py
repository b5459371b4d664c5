#!/usr/bin/env python3
"""Lists the cells of the same 30 planes with arrangement3d and with SageMath, one after the other.

The first run installs passagemath from PyPI into a virtual environment under target/.
Exits with status 1 if the counts differ or arrangement3d is less than 500 times as fast.
"""

import importlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

BENCH_DIRECTORY = Path(__file__).resolve().parent
ENVIRONMENT = BENCH_DIRECTORY.parents[2] / "target" / "sage-venv"
SAGE_PACKAGES = ["polyhedra", "graphs", "combinat", "flint"]
MIN_SPEEDUP = 500


def list_in_sage() -> None:
    """Runs inside the virtual environment. Imports and the set-up are not timed."""
    for package in SAGE_PACKAGES:
        importlib.import_module(f"passagemath_{package}")
    sage = importlib.import_module("sage.geometry.hyperplane_arrangement.arrangement")
    rationals = importlib.import_module("sage.rings.rational_field").QQ
    space = sage.HyperplaneArrangements(rationals, ("x", "y", "z"))
    rows = json.loads((BENCH_DIRECTORY / "thirty_planes.json").read_text())
    space([[d, a, b, c] for a, b, c, d in rows[:4]]).regions()
    arrangement = space([[d, a, b, c] for a, b, c, d in rows])
    start = time.perf_counter()
    cells = len(arrangement.regions())
    print(cells, time.perf_counter() - start)


def time_sage() -> tuple[int, float]:
    python = ENVIRONMENT / "bin" / "python"
    if not python.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    packages = [f"passagemath-{package}" for package in SAGE_PACKAGES]
    subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
    cells, seconds = subprocess.check_output([python, __file__, "--in-sage"], text=True).split()
    return int(cells), float(seconds)


def time_arrangement3d() -> tuple[int, float]:
    command = ["cargo", "bench", "-q", "-p", "arrangement3d", "--bench", "arrangement"]
    with tempfile.TemporaryDirectory() as results:
        environment = {**os.environ, "CRITERION_HOME": results}
        output = subprocess.check_output(
            [*command, "--", "cells of 30"], cwd=BENCH_DIRECTORY, env=environment, text=True
        )
        estimates = json.loads(next(Path(results).glob("**/new/estimates.json")).read_text())
    (cells,) = re.findall(r"(\d+) cells listed", output)
    return int(cells), estimates["mean"]["point_estimate"] / 1e9


def main() -> int:
    if sys.argv[1:] == ["--in-sage"]:
        list_in_sage()
        return 0
    rust_cells, rust_seconds = time_arrangement3d()
    sage_cells, sage_seconds = time_sage()
    print(f"arrangement3d  {rust_cells} cells  {rust_seconds:9.4f} s")
    print(f"SageMath       {sage_cells} cells  {sage_seconds:9.4f} s")
    print(f"{sage_seconds / rust_seconds:.0f} times as fast (target: {MIN_SPEEDUP})")
    return int(rust_cells != sage_cells or sage_seconds < MIN_SPEEDUP * rust_seconds)


if __name__ == "__main__":
    sys.exit(main())
