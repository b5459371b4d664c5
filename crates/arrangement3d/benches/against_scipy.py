#!/usr/bin/env python3
"""Times polyhedra, envelopes and hulls beside SciPy's Qhull on the same input, in one table.

The first run installs SciPy from PyPI into a virtual environment under target/. An argument sets
the seed. Exits with status 1 if the counts differ or a row misses its bound.
"""

import cmath
import importlib
import json
import math
import random
import struct
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Iterator
from itertools import chain, product
from pathlib import Path
from typing import NamedTuple

BENCH_DIRECTORY = Path(__file__).resolve().parent
ENVIRONMENT = BENCH_DIRECTORY.parents[2] / "target" / "scipy-venv"
PYTHON = ENVIRONMENT / "bin" / "python"
MAX_SLOWDOWN, MAX_HULL_SLOWDOWN = 3, 1.5
MAX_BOX_SECONDS, MAX_BOX_MIB = 3, 1000
MAX_LOCATE_SECONDS, MAX_MEASURE_MICROSECONDS = 2, 20
# Each side repeats its work for this long, and at least twice.
MIN_MEASUREMENT_SECONDS = 1
SCIPY_TIMEOUT_SECONDS = 20

Rows = list[list[float]]


class Timing(NamedTuple):
    seconds: float
    item_count: int
    mib: float


def sphere(count: int) -> Rows:
    normals = ([random.gauss() for _ in range(3)] for _ in range(count))
    return [[*(entry / math.hypot(*normal) for entry in normal), 1] for normal in normals]


def prism(sides: int) -> Rows:
    angles = (math.tau * side / sides for side in range(sides))
    return [[math.cos(t), math.sin(t), 0, 1] for t in angles] + [[0, 0, 1, 1], [0, 0, -1, 1]]


def uniform(count: int) -> Rows:
    return [[random.uniform(-1, 1) for _ in range(4)] for _ in range(count)]


def through_box(count: int) -> Rows:
    """Planes so near the centre of the box that most of their vertices are inside it."""
    return [[a, b, c, d / 10] for a, b, c, d in uniform(count)]


def round_to_integers(rows: Rows) -> Rows:
    return [[round(entry * 999_999) for entry in row] for row in rows]


def ball(count: int) -> Rows:
    """Returns points in the unit ball. As for all points here, the fourth entry is ignored."""
    radii = (random.random() ** (1 / 3) for _ in range(count))
    return [[entry * r for entry in row] for row, r in zip(sphere(count), radii, strict=True)]


def grid(step: float) -> Rows:
    return [[x * step, y * step, z * step, 1] for x, y, z in product(*map(range, (40, 50, 50)))]


def rotate(points: Rows) -> Rows:
    for _ in range(3):
        rotation = cmath.rect(1, random.uniform(0, math.tau))
        rotated = ((complex(x, y) * rotation, z) for x, y, z, _ in points)
        points = [[z, xy.real, xy.imag, 1] for xy, z in rotated]
    return points


def time_in_scipy(operation: str, path: Path) -> None:
    """Runs inside the virtual environment. SciPy is given the interior point that it needs."""
    numpy, spatial = (importlib.import_module(name) for name in ("numpy", "scipy.spatial"))
    rows = numpy.array(json.loads(path.read_text()), dtype="uint64").view("float64")
    points, duals, outward = rows[:, :3].copy(), rows[:, [0, 1, 3]].copy(), -rows
    times: list[float] = []
    while len(times) < 2 or sum(times) < MIN_MEASUREMENT_SECONDS:
        start = time.perf_counter()
        if operation == "envelope":
            result = spatial.ConvexHull(duals)
        elif operation == "hull":
            result = spatial.ConvexHull(points)
        else:
            result = spatial.HalfspaceIntersection(outward, numpy.zeros(3))
        times.append(time.perf_counter() - start)
    if operation == "envelope":
        item_count = len(numpy.unique(result.simplices[result.equations[:, 2] < 0]))
    elif operation == "hull":
        item_count = len(result.vertices)
    else:
        item_count = len({plane for vertex in result.dual_facets for plane in vertex})
    print(min(times), item_count, 0)


def measure(command: list[str], operation: str, rows: Rows, timeout: float | None = None) -> Timing:
    """Passes the floats as bit patterns, so that both programs get identical input."""
    bits = [struct.unpack("4Q", struct.pack("4d", *row)) for row in rows]
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory) / "planes.json"
        path.write_text(json.dumps(bits))
        arguments = [*command, "--time", operation, str(path)]
        seconds, item_count, kib = subprocess.check_output(arguments, timeout=timeout).split()
    return Timing(float(seconds), int(item_count), int(kib) / 1024)


def compare_with_scipy(
    rust_command: list[str], label: str, operations: list[str], rows: Rows
) -> tuple[str, bool]:
    """Returns the table row of the slowest of `operations`, and whether it meets its bound."""
    timings = [measure(rust_command, operation, rows) for operation in operations]
    seconds, item_count, _ = max(timings)
    noun, bound = (
        ("vertices", MAX_HULL_SLOWDOWN) if "hull" in operations else ("faces", MAX_SLOWDOWN)
    )
    start = f"{label} | {item_count:,} {noun} | {seconds:.2g} s"
    try:
        scipy_timing = measure([str(PYTHON), __file__], operations[0], rows, SCIPY_TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        stopped = f"{start} | SciPy, stopped after {SCIPY_TIMEOUT_SECONDS} s |"
        return stopped, seconds < SCIPY_TIMEOUT_SECONDS / 2
    agree = all(timing.item_count == scipy_timing.item_count for timing in timings)
    note = "" if agree else f", with {scipy_timing.item_count:,} {noun}"
    ratio = seconds / scipy_timing.seconds
    line = f"{start} | SciPy, {scipy_timing.seconds:.2g} s{note} | {ratio:.2f}"
    return line, agree and ratio <= bound


def benchmark_planes(rust_command: list[str]) -> Iterator[tuple[str, bool]]:
    """Yields each table row, and whether it meets its bound."""
    cell = ["polyhedron", "cell"]
    for count in (1000, 5000, 100_000):
        yield compare_with_scipy(
            rust_command, f"{count:,} planes tangent to a sphere", cell, sphere(count)
        )
    for count in (2000, 5000, 100_000):
        yield compare_with_scipy(rust_command, f"A prism with {count:,} sides", cell, prism(count))
    paraboloid = [[x, y, 1, x * x + y * y] for x, y, _, _ in uniform(4000)]
    yield compare_with_scipy(
        rust_command, "Envelope of 4,000 tangents to a paraboloid", ["envelope"], paraboloid
    )
    scattered = [[a, b, 1, d] for a, b, _, d in uniform(200_000)]
    yield compare_with_scipy(
        rust_command, "Envelope of 200,000 random planes", ["envelope"], scattered
    )

    rows = uniform(150)
    floats, integers = (
        measure(rust_command, "vertices", planes) for planes in (rows, round_to_integers(rows))
    )
    ratio = floats.seconds / integers.seconds
    start = f"Vertices of 150 planes, as floats | {floats.item_count:,} vertices"
    line = f"{start} | {floats.seconds:.2g} s | Six-digit integers, {integers.seconds:.2g} s"
    yield f"{line} | {ratio:.2f}", ratio <= MAX_SLOWDOWN

    rows = through_box(100)
    for operation, label in [
        ("box", "100 planes in a box, with neighbours"),
        ("box polyhedra", "The same, and a `Polyhedron` for each cell"),
    ]:
        seconds, cells, mib = measure(rust_command, operation, rows)
        line = f"{label} | {cells:,} cells | {seconds:.2g} s, {mib:.0f} MiB | |"
        yield line, seconds <= MAX_BOX_SECONDS and mib <= MAX_BOX_MIB
    seconds, points, _ = measure(rust_command, "locate", rows)
    line = f"`locate` among those cells | {points:,} points | {seconds:.2g} s | |"
    yield line, seconds <= MAX_LOCATE_SECONDS
    for operation in ("volume", "centroid"):
        seconds, cells, _ = measure(rust_command, operation, rows[:30])
        microseconds = seconds / cells * 1e6
        label = f"`{operation}_f64`, 30 planes in a box"
        line = f"{label} | {cells:,} cells | {microseconds:.2g} µs a cell | |"
        yield line, microseconds <= MAX_MEASURE_MICROSECONDS


def benchmark_hulls(rust_command: list[str]) -> Iterator[tuple[str, bool]]:
    for distribution, points in [
        ("in a ball", ball(100_000)),
        ("on a sphere", sphere(100_000)),
        ("on a grid of integers", grid(1)),
        ("on a grid with steps of 0.1", grid(0.1)),
    ]:
        yield compare_with_scipy(
            rust_command, f"Hull of 100,000 points {distribution}", ["hull"], points
        )
    # Qhull merges nearly coplanar faces, so the counts differ and no bound applies.
    label = "Hull of the grid of integers, rotated and rounded"
    yield compare_with_scipy(rust_command, label, ["hull"], rotate(grid(1)))[0], True


def build_benchmark() -> str:
    """Builds the Rust benchmark and returns the path of its executable."""
    command = ["cargo", "bench", "-q", "-p", "arrangement3d", "--bench", "polyhedra", "--no-run"]
    messages = subprocess.check_output(
        [*command, "--message-format=json"], cwd=BENCH_DIRECTORY, text=True
    )
    programs = (json.loads(line).get("executable") for line in messages.splitlines())
    return str(next(program for program in programs if program))


def main() -> int:
    if sys.argv[1:2] == ["--time"]:
        time_in_scipy(sys.argv[2], Path(sys.argv[3]))
        return 0
    random.seed(int(sys.argv[1]) if sys.argv[1:] else 1)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    install = ["install", "--quiet", "--disable-pip-version-check", "scipy"]
    subprocess.run([PYTHON, "-m", "pip", *install], check=True)
    rust_command, failure_count = [build_benchmark()], 0
    print("| Input, as `f64` | Result | Time | Compared with | Ratio |\n|---|---|---|---|---|")
    for line, is_met in chain(benchmark_planes(rust_command), benchmark_hulls(rust_command)):
        print(f"| {line} |" + ("" if is_met else " missed"), flush=True)
        failure_count += not is_met
    return int(failure_count > 0)


if __name__ == "__main__":
    sys.exit(main())
