"""Seeded synthetic cases of any size. Their files are cached between runs."""

import random
from collections.abc import Iterator

from .cases import Case, CsvRow, write_cached_csv

DEFAULT_DIGITS = 6


def generate_gaussians(row_count: int, digits: int = DEFAULT_DIGITS) -> Case:
    """Two equal classes of unit variance, 1 apart in each feature. The Bayes error is 19%.

    The same `row_count` gives the same points for any number of significant `digits`.
    """
    suffix = "" if digits == DEFAULT_DIGITS else f"-{digits}-digits"
    return _generate_case(f"gaussians-{row_count}{suffix}", row_count, digits, shift=1)


def generate_noise(row_count: int) -> Case:
    """One Gaussian, with labels that are independent of the features."""
    return _generate_case(f"noise-{row_count}", row_count, DEFAULT_DIGITS, shift=0)


def generate_wide_gaussians(row_count: int, feature_count: int) -> Case:
    """Two Gaussian classes, 0.8 apart in the first six features. Further features are noise."""

    def generate_rows() -> Iterator[CsvRow]:
        gauss = random.Random(1).gauss
        yield [*(f"x{index + 1}" for index in range(feature_count)), "class"]
        for row_index in range(row_count):
            means = (0.8 * (row_index % 2) * (index < 6) for index in range(feature_count))
            yield [
                *(f"{gauss(mean, 1):.{DEFAULT_DIGITS}g}" for mean in means),
                ("red", "blue")[row_index % 2],
            ]

    name = f"gaussians-{row_count}-by-{feature_count}"
    return Case(
        name,
        write_cached_csv(name, generate_rows()),
        tuple(range(1, feature_count + 1)),
        feature_count + 1,
        "blue",
    )


def _generate_case(name: str, row_count: int, digits: int, shift: float) -> Case:
    def generate_rows() -> Iterator[CsvRow]:
        gauss = random.Random(1).gauss
        yield ["x", "y", "z", "class"]
        for row_index in range(row_count):
            mean, label = (shift, "blue") if row_index % 2 else (0, "red")
            yield [*(f"{gauss(mean, 1):.{digits}g}" for _ in "xyz"), label]

    return Case(name, write_cached_csv(name, generate_rows()), (1, 2, 3), 4, "blue")


def list_row_counts(min_rows: int, max_rows: int) -> list[int]:
    """Returns the terms of 10, 30, 100, 300, … from `min_rows` to `max_rows` inclusive."""
    candidates = (leading_digit * 10**power for power in range(1, 10) for leading_digit in (1, 3))
    return [size for size in candidates if min_rows <= size <= max_rows]
