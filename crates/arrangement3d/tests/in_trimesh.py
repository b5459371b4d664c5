#!/usr/bin/env python3
"""Loads exported meshes in trimesh, and checks that they are closed and have the reported volume.
It also compares hulls with Qhull's, and welded meshes with known vertex and facet counts.

Usage: in_trimesh.py PATH/TO/redblue, with trimesh and SciPy installed, and cargo on the path.
"""

import importlib
import json
import math
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from random import Random
from typing import Any

import trimesh

numpy, spatial = (importlib.import_module(name) for name in ("numpy", "scipy.spatial"))

Rows = list[list[float]]


def export_mesh(rows: Rows, flags: list[str], path: Path) -> dict[str, dict[str, Any]]:
    """Saves a mesh, and returns the command's report."""
    table = path.with_suffix(".csv")
    header = "x,y,z\n" if "--hull" in flags else "a,b,c,d\n"
    table.write_text(header + "".join(",".join(map(str, row)) + "\n" for row in rows))
    command = [sys.argv[1], "arrangement", str(table), *flags, "--json", "--output", str(path)]
    return dict(json.loads(subprocess.check_output(command)))


def assert_solids(name: str, solids: list[Any], count: int, volume: float) -> None:
    actual = sum(solid.volume for solid in solids)
    if len(solids) != count or not math.isclose(actual, volume, rel_tol=1e-9):
        sys.exit(f"{name}: {len(solids)} solids of volume {actual}, not {count} of volume {volume}")
    for solid in solids:
        if not (solid.is_watertight and solid.is_winding_consistent and solid.euler_number == 2):
            sys.exit(f"{name}: a solid is not closed")
    print(f"ok {name}")


def generate_point_clouds(rng: Random) -> dict[str, Rows]:
    """Returns point sets in general position, and degenerate ones with integer coordinates."""
    normals = [[rng.gauss() for _ in range(3)] for _ in range(1000)]
    grid: Rows = [[rng.randint(-6, 6) for _ in range(3)] for _ in range(1500)]
    return {
        "normal": normals,
        "sphere": [[entry / math.hypot(*point) for entry in point] for point in normals[:200]],
        "grid": grid,
        "sparse grid": grid[:25] * 2,
        "sheared grid": [[x + 2 * y, y - z, 3 * z + x] for x, y, z in grid],
        "grid in a ball": [point for point in grid if math.hypot(*point) <= 6],
        "bowl": [[x, y, x * x + y * y] for x, y, _ in grid],
        "flat": [[x, y, 2 * x - 2 * y] for x, y, _ in grid[:40]],
    }


def assert_hull_matches_qhull(name: str, points: Rows, path: Path) -> None:
    report = export_mesh(points, ["--hull"], path)["polyhedron"]
    dropped = set(report["redundant_rows"])
    vertices = [tuple(point) for row, point in enumerate(points, 2) if row not in dropped]
    if name == "flat":
        # Qhull needs full-dimensional input, so use the projection, which has a third of the area.
        qhull = spatial.ConvexHull([point[:2] for point in points])
        facets, area = 1, 3 * qhull.volume
    else:
        qhull = spatial.ConvexHull(points)
        facets, area = len(numpy.unique(qhull.equations, axis=0)), qhull.area
        assert_solids(f"hull of {name}", [trimesh.load_mesh(path)], 1, qhull.volume)
    if sorted(vertices) != sorted(tuple(points[index]) for index in qhull.vertices):
        sys.exit(f"hull of {name}: the vertices differ from Qhull's")
    if report["facets"] != facets or not math.isclose(report["area"], area, rel_tol=1e-9):
        sys.exit(f"hull of {name}: Qhull has {facets} facets of area {area}")


def assert_welded_counts(name: str, rows: Rows, counts: tuple[int, int], path: Path) -> None:
    """`counts` are the vertices and facets of the solid before its planes were rounded."""
    report = export_mesh(rows, ["--intersect", "--weld", "1e-9"], path)
    if (report["welded"]["corners"], report["welded"]["facets"]) != counts:
        sys.exit(f"{name}: welded to {report['welded']}, not {counts}")
    assert_solids(f"welded {name}", [trimesh.load_mesh(path)], 1, report["polyhedron"]["volume"])


def assert_welds(rng: Random, path: Path) -> None:
    for name, basis, counts in [
        ("hexagonal", [[1, 0, 0], [-0.5, math.sqrt(0.75), 0], [0, 0, 1.6]], (12, 8)),
        ("cubic", [[1, 0, 0], [0, 1, 0], [0, 0, 1]], (8, 6)),
        ("face-centred", [[0, 1, 1], [1, 0, 1], [1, 1, 0]], (14, 12)),
        ("body-centred", [[-1, 1, 1], [1, -1, 1], [1, 1, -1]], (24, 14)),
    ]:
        rotation = spatial.transform.Rotation.from_rotvec([rng.gauss() for _ in range(3)])
        steps = numpy.array([step for step in product(range(-2, 3), repeat=3) if any(step)])
        rows = [[*-g, g @ g / 2] for g in rotation.apply(steps @ numpy.array(basis, dtype=float))]
        assert_welded_counts(f"{name} zone", rows, counts, path)
    ball = trimesh.creation.icosphere(subdivisions=2)
    rows = [
        [*-n, n @ triangle[0]]
        for n, triangle in zip(ball.face_normals, ball.triangles, strict=True)
    ]
    assert_welded_counts("icosphere", rows, (162, 320), path)


def assert_example_zone(path: Path) -> None:
    command = ["cargo", "run", "--quiet", "--package", "arrangement3d", "--example", "brillouin"]
    path.write_bytes(subprocess.check_output(command, cwd=Path(__file__).parent))
    zone = trimesh.load_mesh(path)
    if len(zone.vertices) != 12:
        sys.exit(f"the example's zone has {len(zone.vertices)} corners, not 12")
    assert_solids(
        "the example's zone", [zone], 1, math.tau**3 / (2.464**2 * math.sqrt(0.75) * 6.711)
    )


def main() -> None:
    rng = Random(1)
    normals = [[rng.gauss() for _ in range(3)] for _ in range(300)]
    signs = [[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]
    angles = [math.tau * side / 50 for side in range(50)]
    solids: dict[str, Rows] = {
        "ball": [[*normal, math.hypot(*normal)] for normal in normals],
        "octahedron": [[*normal, 1] for normal in signs],
        "prism": [[math.cos(t), math.sin(t), 0, 1] for t in angles] + [[0, 0, 1, 1], [0, 0, -1, 1]],
    }
    cuts = solids["octahedron"] + [[*normal, 0.25] for normal in normals[:4]]
    with tempfile.TemporaryDirectory() as directory:
        for suffix in ("obj", "ply"):
            for name, rows in solids.items():
                path = Path(directory, f"{name}.{suffix}")
                volume = export_mesh(rows, ["--intersect"], path)["polyhedron"]["volume"]
                assert_solids(path.name, [trimesh.load_mesh(path)], 1, volume)
            path = Path(directory, f"cells.{suffix}")
            cells = export_mesh(cuts, ["--box", "-1,-1,-1,1,2,3"], path)["box"]["cells"]
            # Processing would merge the vertices that neighbouring cells share.
            mesh = trimesh.load_mesh(path, process=False)
            assert_solids(
                path.name, list(mesh.split(only_watertight=False, repair=False)), cells, 24
            )
            for name, points in generate_point_clouds(rng).items():
                assert_hull_matches_qhull(name, points, Path(directory, f"hull.{suffix}"))
            assert_welds(rng, Path(directory, f"welded.{suffix}"))
        assert_example_zone(Path(directory, "zone.obj"))


if __name__ == "__main__":
    main()
