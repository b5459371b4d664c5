"""Stubs for crates/python. Exact numbers are strings, and pairs are `(red, blue)`."""

from collections.abc import Sequence
from os import PathLike
from typing import Any, NoReturn, Self, TypeAlias, final

from ._dataset import Dataset
from ._execution import Executor
from ._frame import Array
from ._problem import Problem

_Path: TypeAlias = str | PathLike[str]

VERSION: str
MAX_FEATURES: int
MAX_POINTS: int

@final
class Feature:
    def __new__(
        cls,
        column: str,
        one: str | None = None,
        zero: str | None = None,
        is_exact: bool = False,
        formula_json: str | None = None,
        levels: list[str] | None = None,
    ) -> Self: ...
    @staticmethod
    def from_categories(
        column: str, counts: list[tuple[str, int]], merge_spellings: bool, exact_labels: bool
    ) -> list[Feature]: ...
    @staticmethod
    def from_level(
        column: str,
        value: str,
        counts: list[tuple[str, int]],
        merge_spellings: bool,
        exact_labels: bool,
    ) -> Feature: ...
    def encode_texts(self, texts: list[str]) -> list[str]: ...
    name: str
    column: str
    columns: list[str]
    one: str | None
    zero: str | None
    levels: list[str] | None
    has_formula: bool

@final
class Header:
    def __new__(cls, names: list[str]) -> Self: ...
    def find_column(self, name: str, is_exact: bool) -> int: ...
    def resolve_feature(self, text: str) -> Feature: ...
    def find_feature(self, text: str, features: Sequence[Feature]) -> int | None: ...
    def has_name_variants(self, columns: list[int]) -> bool: ...

@final
class Label:
    def __new__(
        cls,
        column: str,
        blue: list[str],
        red: list[str],
        is_exact: bool,
        other_values: list[str] = ...,
    ) -> Self: ...
    def is_unknown(self, text: str) -> bool: ...
    def is_blue(self, text: str) -> bool | None: ...
    column: str
    is_conventional: bool

@final
class Model:
    def __new__(cls, text: str) -> Self: ...
    @staticmethod
    def load(path: _Path) -> Model: ...
    def to_json(self) -> str: ...
    def parse_number(self, source_index: int, text: str) -> str: ...
    def has_fraction_unit(self, source_index: int) -> bool: ...
    def list_missing_values(self, column: str) -> list[str]: ...
    def has_number_format(self, source_index: int) -> bool: ...
    headerless_column_count: int | None
    exact_names: bool
    keeps_sentinels: bool
    shape: str
    planes: list[tuple[list[str], str]]
    sources: list[Feature]
    has_formulas: bool
    feature_names: list[str]
    label: Label
    class_names: tuple[str, str]
    outliers: tuple[int, int]
    colour_costs: tuple[str, str]
    minimize: str
    boundary: str
    weight_type: str | None
    budget: tuple[str, str] | None
    constraints: dict[str, Any]
    cost: str
    lower_bound: str
    is_optimal: bool

@final
class Picture:
    def render(self, path: _Path) -> str: ...
    def with_limits(self, x_limits: str | None, y_limits: str | None) -> Picture: ...

@final
class Solution:
    feature_indices: list[int]
    model: Model
    rule_text: str
    budget_used: str

@final
class RankKey:
    def __new__(cls, text: str) -> Self: ...
    def __lt__(self, other: RankKey) -> bool: ...

@final
class Ranking:
    solutions: list[Solution]
    lower_bound: str
    is_complete: bool

@final
class SubsetQueue:
    def __new__(cls, dataset: Dataset, problem: Problem, subset_size: int) -> Self: ...
    def take_batch(self, max_size: int) -> list[list[int]]: ...

@final
class Curve:
    points: list[tuple[Solution, float | None, float | None]]
    is_complete: bool
    picture: Picture

def rank_subsets(
    dataset: Dataset, problem: Problem, subset_size: int, top: int, executor: Executor
) -> Ranking: ...
def rank_batch(
    dataset: Dataset,
    global_indices: list[int],
    problem: Problem,
    batch: list[list[int]],
    top: int,
    cutoff: str | None,
    executor: Executor,
) -> tuple[Ranking, list[RankKey]]: ...
def compute_roc_curve(dataset: Dataset, problem: Problem, executor: Executor) -> Curve: ...
def predict_colours(model: Model, columns: Sequence[Array]) -> bytes: ...
def compute_scores(model: Model, columns: Sequence[Array], is_raw: bool) -> bytes: ...
def plot_model(model: Model, dataset: Dataset) -> Picture: ...
def run_command(arguments: list[str]) -> NoReturn: ...
def save_model(path: str | PathLike[str], json: str, force: bool) -> None: ...
def save_picture(path: str | PathLike[str], text: str, force: bool) -> None: ...
def find_sentinel(column: Array, source: tuple[Model, int] | None) -> tuple[int, str] | None: ...
def is_constant(column: Array) -> bool: ...
def fit_derived_feature(
    feature: Feature, columns: Sequence[Array]
) -> tuple[Feature, bytes | list[str]]: ...
def validate_rounding(model: Model, dataset: Dataset) -> None: ...
def are_equivalent(first: str, second: str) -> bool: ...
def normalize_number(text: str) -> str: ...
