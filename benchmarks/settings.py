"""The command-line options, and the paths and constants that all sections use."""

import argparse
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK_DIRECTORY = ROOT / "target" / "benchmarks"
SHAPES = ("halfspace", "slice", "wedge", "diwedge")
NON_HALFSPACE_SHAPES = SHAPES[1:]
OBJECTIVES = ("total", "red", "blue")
FEATURE_COUNTS = (1, 2, 3, 4, 5, 6)
KINDS = ("plain", "flags", "levels", "mixed", "products")
TINY_KINDS = ("tiny-plain", "tiny-repeats", "tiny-shares", "tiny-near-sum", "tiny-grid")
COMMANDS = ("fit", "roc", "select")


@dataclass
class Settings:
    sections: list[str] = field(default_factory=list)
    data: Path | None = None
    binary: Path | None = None
    baseline: Path | None = None
    baseline_revision: str | None = None
    baseline_limit: float = 60
    compare: bool = False
    chart: Path = WORK_DIRECTORY / "scaling.svg"
    peer_limit: float = 60
    peer_rows: int = 2000
    stop_limit: float = 10
    proof_limit: float = 60
    scaling_limit: float = 15
    slow_limit: float = 3
    census_limit: float = 2
    census_size: int = 240
    cliffs_size: int = 2
    triples_limit: float = 10
    awkward_limit: float = 5
    rows: int = 1_000_000
    seeds: tuple[int, ...] = (101, 102)
    shapes: tuple[str, ...] = SHAPES
    features: tuple[int, ...] = FEATURE_COUNTS
    kinds: tuple[str, ...] = KINDS + TINY_KINDS
    commands: tuple[str, ...] = COMMANDS
    objectives: tuple[str, ...] | None = None
    only: tuple[str, ...] | None = None

    def includes(self, name: str) -> bool:
        return self.only is None or name in self.only

    def allows(self, command: str, shape: str, objective: str = "total") -> bool:
        objectives = self.objectives or OBJECTIVES
        return command in self.commands and shape in self.shapes and objective in objectives


def parse_integers(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split(",")))


def make_name_list_parser(choices: Collection[str] = ()) -> Callable[[str], tuple[str, ...]]:
    """Returns a parser of comma-separated names, which must be in `choices` unless it is empty."""

    def parse_names(text: str) -> tuple[str, ...]:
        names = tuple(text.split(","))
        if choices and (unknown := [name for name in names if name not in choices]):
            raise argparse.ArgumentTypeError(f"{unknown[0]} is not one of {', '.join(choices)}")
        return names

    return parse_names


def parse_settings(sections: Collection[str]) -> Settings:
    parser = argparse.ArgumentParser("benchmarks/run", description="Prints Markdown tables.")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)} (default: all)")
    options: list[tuple[str, Callable[[str], object], str, str]] = [
        ("data", Path, "DIRECTORY", "additional CSV files"),
        ("binary", Path, "FILE", "measure this program instead of building one"),
        ("baseline", Path, "FILE", "compare with this program instead of building a revision"),
        ("baseline-revision", str, "COMMIT", "the revision to build and compare with"),
        ("baseline-limit", float, "SECONDS", "for each run of `regressions`"),
        ("chart", Path, "FILE.svg", "where `scaling` draws"),
        ("peer-limit", float, "SECONDS", "for each run of `peers`"),
        ("peer-rows", int, "N", "the largest case that the exact peers try"),
        ("stop-limit", float, "SECONDS", "for each run of `stopped`, and most of `targets`"),
        ("proof-limit", float, "SECONDS", "for each long proof, and each ROC curve"),
        ("scaling-limit", float, "SECONDS", "for each run of `scaling`"),
        ("slow-limit", float, "SECONDS", "for each run of `slow`, and of the paper's algorithms"),
        ("rows", int, "N", "the size of the large generated case; `scaling` goes to 3 times it"),
        ("census-limit", float, "SECONDS", "for each run of `census` and `cliffs`"),
        ("census-size", int, "N", "the problems of `census` for each seed, before filtering"),
        ("cliffs-size", int, "N", "the tables of `cliffs` for each seed, kind and feature count"),
        ("triples-limit", float, "SECONDS", "for each run of `triples`, and `total` in `budgets`"),
        ("awkward-limit", float, "SECONDS", "for each run of `awkward`"),
        ("seeds", parse_integers, "N,N", "for random sampling; `awkward` uses the first"),
        ("shapes", make_name_list_parser(SHAPES), "A,B", "run only these shapes"),
        ("features", parse_integers, "N,N", "run only these numbers of features"),
        ("kinds", make_name_list_parser(Settings.kinds), "A,B", "run only these kinds of column"),
        ("commands", make_name_list_parser(COMMANDS), "A,B", "run only these commands"),
        ("objectives", make_name_list_parser(OBJECTIVES), "A,B", "run only these objectives"),
        ("only", make_name_list_parser(), "A,B", "run only these tables, kinds or cases"),
    ]
    for flag, value_parser, metavar, description in options:
        default = getattr(Settings, flag.replace("-", "_"))
        if isinstance(default, tuple):
            default = ",".join(map(str, default))
        help_text = description if default is None else f"{description} (default: {default})"
        parser.add_argument(f"--{flag}", type=value_parser, metavar=metavar, help=help_text)
    description = "also run the baseline in `census` and `triples`, and compare the times"
    parser.add_argument("--compare", action="store_true", help=description)
    settings = parser.parse_args(namespace=Settings())
    if not set(settings.features) <= set(FEATURE_COUNTS):
        parser.error(f"--features: choose from {FEATURE_COUNTS[0]} to {FEATURE_COUNTS[-1]}")
    if min(settings.census_size, settings.cliffs_size) < 1:
        parser.error("--census-size and --cliffs-size must be at least 1")
    if unknown := [name for name in settings.sections if name not in sections]:
        parser.error(f"unknown section {unknown[0]}: choose from {', '.join(sections)}")
    if settings.data and not settings.data.is_dir():
        parser.error(f"{settings.data} is not a directory")
    if settings.compare and not (settings.baseline or settings.baseline_revision):
        parser.error("--compare needs --baseline or --baseline-revision")
    for program in (settings.binary, settings.baseline):
        if program and not program.is_file():
            parser.error(f"{program} is not a file")
    return settings
