"""Prints the report in Markdown, flushing each line so that a long run shows its progress."""

import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

Item = TypeVar("Item")


def log_progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def track_progress(name: str, items: Collection[Item]) -> Iterator[Item]:
    """Yields `items`, and logs progress after each tenth of them."""
    for index, item in enumerate(items):
        if index % max(len(items) // 10, 1) == 0:
            log_progress(f"({name}: {index} of {len(items)} done)")
        yield item


def print_heading(text: str) -> None:
    print_paragraph(f"## {text}")


def print_paragraph(text: str) -> None:
    print(f"{text}\n", flush=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def print_row(cells: Sequence[object]) -> None:
        print("|", " | ".join(str(cell).replace("|", r"\|") for cell in cells), "|", flush=True)

    print_row(header)
    print_row(["---"] * len(header))
    for row in rows:
        print_row(row)
    print(flush=True)


def format_number(value: Fraction) -> str:
    return str(value) if value.denominator == 1 else f"{float(value):.7g}"


def format_seconds(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds:.2g} s"


def format_mebibytes(byte_count: int) -> str:
    return f"{byte_count / 2**20:.0f} MiB"


def format_verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"
