"""Seeded cases with the column distributions of real tables: flags, ratings, sentinels and so on.

Each kind transforms the same latent points: two Gaussian classes, 1 apart in each of three
features.
"""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .cases import Case, CsvRow, write_cached_csv
from .problem import Problem

ANOMALY_ROW_INDEX = 7
"""The index of the anomalous row, in the kinds that have exactly one."""


@dataclass(frozen=True)
class LatentRow:
    x: float
    y: float
    z: float
    index: int
    rng: random.Random

    def map_features(self, transform: Callable[[float], float]) -> list[float]:
        return [transform(self.x), transform(self.y), transform(self.z)]

    def replace_third(self, value: float) -> list[float]:
        """Returns `x` and `y` rounded, with `value` as the third feature."""
        return [_round_measurement(self.x), _round_measurement(self.y), value]

    def draw_bernoulli(self, probability: float) -> bool:
        return self.rng.random() < probability


@dataclass(frozen=True)
class ColumnKind:
    make_features: Callable[[LatentRow], list[float]]
    blue_fraction: float = 0.5
    is_weighted: bool = False


def _round_measurement(value: float) -> float:
    return round(value, 3)


def _to_flag(value: float) -> int:
    return int(value > 0.5)


def _to_rating(value: float, max_rating: int) -> int:
    return sorted([1, round(value + 2), max_rating])[1]


def _to_age(value: float) -> int:
    return round(40 + 12 * value)


def _make_plain(row: LatentRow) -> list[float]:
    return row.map_features(_round_measurement)


def _make_two_flags(row: LatentRow) -> list[float]:
    return [_round_measurement(row.x), _to_flag(row.y), _to_flag(row.z)]


def _make_float_noise(row: LatentRow) -> list[float]:
    """Multiples of 0.1, with the rounding errors of floating-point arithmetic."""

    def draw_offset() -> float:
        return 1.1 * row.rng.randrange(3)

    return row.map_features(lambda value: 0.1 * round(3 * value) + draw_offset() - draw_offset())


def _make_huge_range(row: LatentRow) -> list[float]:
    return row.map_features(lambda value: math.copysign(10 ** row.rng.uniform(-300, 300), value))


def _make_counts(row: LatentRow) -> list[float]:
    def draw_poisson(rate: float) -> int:
        count, arrival_time = 0, row.rng.expovariate(rate)
        while arrival_time < 1:
            count, arrival_time = count + 1, arrival_time + row.rng.expovariate(rate)
        return count

    return row.map_features(lambda value: draw_poisson(math.exp(0.6 * value)))


def _make_money(row: LatentRow) -> list[float]:
    return row.map_features(
        lambda value: 0 if row.draw_bernoulli(0.4) else round(math.exp(4 + 1.5 * value), 2)
    )


def _make_timestamps(row: LatentRow) -> list[float]:
    """A start in Unix milliseconds, an end some minutes later, and a measurement."""
    start = 1_700_000_000_000 + round(3e9 * row.x)
    return [start, start + round(60_000 * math.exp(row.y)), _round_measurement(row.z)]


def _make_percentages(row: LatentRow) -> list[float]:
    """Percentages that sum to 100, up to rounding."""
    parts = [math.exp(row.x), math.exp(row.y / 2), math.exp(-row.z)]
    return [round(100 * part / sum(parts), 1) for part in parts]


def _make_one_hot(row: LatentRow) -> list[float]:
    """A measurement, and a three-level category encoded as two columns."""
    return [_round_measurement(row.x), int(row.y < 0), int(row.y > 1)]


def _make_coordinates(row: LatentRow) -> list[float]:
    """Latitude and longitude within one town, with (0, 0) for a missing location."""
    location = [round(52.37 + row.x / 50, 6), round(4.9 + row.y / 30, 6)]
    return [*([0, 0] if row.draw_bernoulli(0.05) else location), _round_measurement(row.z)]


KINDS = {
    "plain": ColumnKind(_make_plain),
    "weighted": ColumnKind(_make_plain, is_weighted=True),
    "one-flag": ColumnKind(lambda row: row.replace_third(_to_flag(row.z))),
    "two-flags": ColumnKind(_make_two_flags),
    "ratings": ColumnKind(
        lambda row: [
            _to_age(row.x),
            _to_rating(row.y, max_rating=4),
            _to_rating(row.z, max_rating=3),
        ]
    ),
    "mostly-zero": ColumnKind(
        lambda row: row.map_features(lambda value: max(0, _round_measurement(value - 1)))
    ),
    "rare-value": ColumnKind(
        lambda row: row.replace_third(_round_measurement(row.z) if row.draw_bernoulli(0.01) else 0)
    ),
    "sentinel": ColumnKind(
        lambda row: row.replace_third(
            999999 if row.draw_bernoulli(0.3) else _round_measurement(row.z)
        )
    ),
    "one-far-value": ColumnKind(
        lambda row: [1e18 if row.index == ANOMALY_ROW_INDEX else row.x, row.y, row.z]
    ),
    "sum-with-typo": ColumnKind(
        lambda row: [row.x, row.y, row.x + row.y + int(row.index == ANOMALY_ROW_INDEX)]
    ),
    "float-noise": ColumnKind(_make_float_noise),
    "p-values": ColumnKind(lambda row: [row.x, row.y, 10 ** (-6 * abs(row.z + 2))]),
    "powers": ColumnKind(lambda row: [row.x**power for power in (1, 2, 3)]),
    "huge-range": ColumnKind(_make_huge_range),
    "three-flags": ColumnKind(lambda row: row.map_features(_to_flag)),
    "weighted-flags": ColumnKind(_make_two_flags, is_weighted=True),
    "one-hot": ColumnKind(_make_one_hot),
    "counts": ColumnKind(_make_counts),
    "money": ColumnKind(_make_money),
    "capped": ColumnKind(
        lambda row: row.map_features(
            lambda value: sorted([-0.5, _round_measurement(value), 1.5])[1]
        )
    ),
    "duplicate": ColumnKind(lambda row: row.replace_third(_round_measurement(row.x))),
    "two-units": ColumnKind(
        lambda row: row.replace_third(round(32 + 1.8 * _round_measurement(row.x), 2))
    ),
    "constant": ColumnKind(lambda row: row.replace_third(1)),
    "row-number": ColumnKind(lambda row: row.replace_third(row.index + 1)),
    "timestamps": ColumnKind(_make_timestamps),
    "shares": ColumnKind(_make_percentages),
    "coordinates": ColumnKind(_make_coordinates),
    "imbalanced": ColumnKind(_make_plain, blue_fraction=0.02),
}


def generate_case(name: str, row_count: int, seed: int) -> Case:
    kind = KINDS[name]

    def generate_rows() -> Iterator[CsvRow]:
        rng = random.Random(seed)
        # A separate generator, so that kinds with the same `blue_fraction` share latent points.
        transform_rng = random.Random(f"{seed} accidents")
        yield ["x", "y", "z", "weight", "class"]
        for index in range(row_count):
            label = int(rng.random() < kind.blue_fraction)
            x, y, z = (rng.gauss(label, 1) for _ in "xyz")
            yield [
                *kind.make_features(LatentRow(x, y, z, index, transform_rng)),
                rng.uniform(0.5, 2),
                label,
            ]

    path = write_cached_csv(f"{name}-{row_count}-seed-{seed}", generate_rows())
    return Case(f"{name}-{row_count}", path, (1, 2, 3), 5, "1")


def build_problem(
    name: str, row_count: int, seed: int, shape: str, objective: str = "total"
) -> Problem:
    flags = ("--weight=weight",) if KINDS[name].is_weighted else ()
    return Problem(generate_case(name, row_count, seed), shape, objective, flags)
