"""Ranks the subsets of a dataset's features, on local threads or in joblib's workers."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from fractions import Fraction
from math import comb
from operator import itemgetter
from typing import NamedTuple

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend

from . import _native
from ._dataset import Dataset
from ._execution import Executor, ProgressCallback, get_thread_count
from ._problem import Problem

BATCHES_PER_WORKER = 32
"""Fewer batches leave workers idle at the end, and more add serialization overhead."""
MAX_BATCH_SIZE = 1000
"""Limits the work wasted by a lost worker or by Ctrl-C."""


class Solution(NamedTuple):
    """A rule on a subset of the features. Unlike `_native.Solution`, it can be pickled."""

    feature_indices: tuple[int, ...]
    model: _native.Model
    rule_text: str

    @property
    def cost(self) -> Fraction:
        return Fraction(self.model.cost)

    @classmethod
    def from_native(cls, solution: _native.Solution, global_indices: Sequence[int]) -> "Solution":
        """`global_indices` maps each searched feature to its index in the full dataset."""
        return cls(
            tuple(global_indices[index] for index in solution.feature_indices),
            solution.model,
            solution.rule_text,
        )


class Ranking(NamedTuple):
    solutions: list[Solution]
    lower_bound: Fraction
    is_complete: bool

    @classmethod
    def from_native(cls, ranking: _native.Ranking, global_indices: Sequence[int]) -> "Ranking":
        solutions = [Solution.from_native(native, global_indices) for native in ranking.solutions]
        return cls(solutions, Fraction(ranking.lower_bound), ranking.is_complete)

    @classmethod
    def from_model(cls, model: _native.Model, rule_text: str) -> "Ranking":
        """Returns a ranking of just `model`."""
        solution = Solution((), model, rule_text)
        return cls([solution], Fraction(model.lower_bound), model.is_optimal)


class Task(NamedTuple):
    """The input of a selection.

    joblib sends a tuple by value. It would scatter a bare array to one Dask worker, and the array
    would be lost if that worker died.
    """

    dataset: Dataset
    global_indices: list[int]
    """The index in the full dataset of each feature of `dataset`."""
    problem: Problem
    top: int

    def select_features(self, indices: list[int]) -> "Task":
        return self._replace(
            dataset=self.dataset.select_features(indices),
            global_indices=[self.global_indices[index] for index in indices],
        )


def rank_subsets(
    dataset: Dataset,
    problem: Problem,
    subset_size: int,
    top: int,
    n_jobs: int | None,
    on_progress: ProgressCallback | None,
) -> Ranking:
    required = problem.constraints.required
    if len(required) > subset_size:
        raise ValueError(
            f"required has {len(required)} features, but max_features is {subset_size}"
        )
    task = Task(dataset, list(range(len(dataset.columns))), problem, top)
    if len(task.global_indices) > subset_size:
        task = _drop_constant_features(task)
    if len(task.global_indices) > subset_size and _has_process_backend():
        # joblib reopens views of memory-mapped files in workers, at the wrong offset if reversed.
        task = task._replace(dataset=task.dataset.copy_arrays())
        merged = _rank_in_batches(task, subset_size, n_jobs or -1, on_progress)
        # A batch is not validated, since its best subsets need not be in the merged ranking.
        for solution in merged.solutions:
            if solution.model.has_formulas:
                subset = dataset.select_features(solution.feature_indices)
                _native.validate_rounding(solution.model, subset)
        return merged
    executor = Executor(get_thread_count(n_jobs), on_progress)
    ranking = _native.rank_subsets(task.dataset, problem, subset_size, top, executor)
    return Ranking.from_native(ranking, task.global_indices)


def _drop_constant_features(task: Task) -> Task:
    """As in the command, they are dropped unless required, so that they cannot win a tie."""
    names = [feature.name for feature in task.dataset.features]
    required_indices = map(names.index, task.problem.constraints.required)
    indices = sorted({*task.dataset.find_nonconstant_features(), *required_indices})
    # A rule needs at least one feature, even if all are constant.
    return task.select_features(indices or [0])


def _has_process_backend() -> bool:
    """Returns whether the user chose a process-based joblib backend that can stream results."""
    backend, _ = get_active_backend(prefer="threads")
    return not getattr(backend, "uses_threads", False) and bool(backend.supports_return_generator)


def _rank_in_batches(
    task: Task, subset_size: int, n_jobs: int, on_progress: ProgressCallback | None
) -> Ranking:
    required_count = len(task.problem.constraints.required)
    subset_count = comb(len(task.global_indices) - required_count, subset_size - required_count)
    best: list[tuple[_native.RankKey, Solution]] = []

    def generate_calls() -> Iterator[object]:
        # joblib consumes this lazily, so each batch gets the latest cutoff.
        for batch in _generate_batches(task, subset_size, subset_count, effective_n_jobs(n_jobs)):
            cutoff = str(best[-1][1].cost) if len(best) == task.top else None
            indices = sorted({index for subset in batch for index in subset})
            local_indices = {index: local_index for local_index, index in enumerate(indices)}
            subsets = [[local_indices[index] for index in subset] for subset in batch]
            yield delayed(_rank_batch)(task.select_features(indices), subsets, cutoff)

    finished_count = 0
    lower_bounds = []
    is_complete = True
    parallel = Parallel(n_jobs, batch_size=1, return_as="generator_unordered")
    with closing(parallel(generate_calls())) as results:
        for batch_size, ranking, keys in results:
            best = sorted([*best, *zip(keys, ranking.solutions, strict=True)], key=itemgetter(0))[
                : task.top
            ]
            finished_count += batch_size
            is_complete &= ranking.is_complete
            lower_bounds.append(ranking.lower_bound)
            # An unfinished subset may have cost zero.
            lower_bound = min(lower_bounds) if finished_count == subset_count else Fraction(0)
            if on_progress:
                on_progress(
                    float(best[0][1].cost), float(lower_bound), finished_count / subset_count
                )
    solutions = [solution for _, solution in best]
    return Ranking(solutions, lower_bound, is_complete and finished_count == subset_count)


def _generate_batches(
    task: Task, subset_size: int, subset_count: int, worker_count: int
) -> Iterator[list[list[int]]]:
    """Batches start small, so that few subsets are searched without a good cutoff."""
    queue = _native.SubsetQueue(task.dataset, task.problem, subset_size)
    max_size = min(subset_count // (BATCHES_PER_WORKER * worker_count), MAX_BATCH_SIZE)
    sent_count = 0
    while batch := queue.take_batch(max(min(sent_count // (2 * worker_count), max_size), 1)):
        yield batch
        sent_count += len(batch)
        if task.problem.remaining_seconds == 0:
            return


def _rank_batch(
    task: Task, batch: list[list[int]], cutoff: str | None
) -> tuple[int, Ranking, list[_native.RankKey]]:
    """Returns the size of `batch`, its ranking, and the sort key of each solution."""
    # The backend already runs one task for each core.
    executor = Executor(thread_count=1)
    ranking, keys = _native.rank_batch(
        task.dataset, task.global_indices, task.problem, batch, task.top, cutoff, executor
    )
    return len(batch), Ranking.from_native(ranking, task.global_indices), keys
