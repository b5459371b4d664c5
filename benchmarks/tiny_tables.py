"""Seeded tables of up to 20 rows with random labels, which should be solved almost instantly."""

from collections.abc import Callable
from random import Random

from .cases import Case, CsvRow, write_csv
from .settings import TINY_KINDS

ROW_COUNTS = (12, 16, 20)


def _draw_integers(rng: Random, feature_count: int) -> list[int]:
    return [rng.randrange(100) for _ in range(feature_count)]


def _draw_proportions(rng: Random, feature_count: int) -> CsvRow:
    """The values sum to 1, up to rounding. A single feature is one of two proportions."""
    parts = [part + 1 for part in _draw_integers(rng, max(feature_count, 2))]
    return [round(part / sum(parts), 4) for part in parts[:feature_count]]


def _draw_near_sum(rng: Random, feature_count: int) -> CsvRow:
    """Multiples of 1/7 as floats. The last value is the rounded sum of the others."""
    parts = [part / 7 for part in _draw_integers(rng, max(feature_count - 1, 1))]
    return [*parts, sum(parts)][:feature_count]


def _draw_grid_point(rng: Random, feature_count: int) -> CsvRow:
    return [rng.randrange(3) for _ in range(feature_count)]


_POINT_GENERATORS: dict[str, Callable[[Random, int], CsvRow]] = dict(
    zip(
        TINY_KINDS,
        (_draw_integers, _draw_integers, _draw_proportions, _draw_near_sum, _draw_grid_point),
        strict=True,
    )
)


def generate_case(seed: str, kind: str, feature_count: int) -> Case:
    rng = Random(f"{seed} {kind} {feature_count}")
    row_count = rng.choice(ROW_COUNTS)
    points = [_POINT_GENERATORS[kind](rng, feature_count) for _ in range(row_count)]
    if kind == "tiny-repeats":
        points = rng.choices(points[: 2 * row_count // 3], k=row_count)
    labels = [0, 1, *rng.choices((0, 1), k=row_count - 2)]
    rows = (
        [*point, rng.randint(10, 500) / 100, label]
        for point, label in zip(points, labels, strict=True)
    )
    name = f"{seed}-{kind}-{feature_count}"
    header = [*(f"x{index + 1}" for index in range(feature_count)), "weight", "class"]
    path = write_csv(f"census/{name}", header, rows)
    return Case(name, path, tuple(range(1, feature_count + 1)), len(header), "1")
