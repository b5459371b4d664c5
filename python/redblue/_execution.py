"""The thread count and the progress bar of a search."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import NamedTuple, TypeAlias

from joblib import cpu_count
from joblib.parallel import get_active_backend

ProgressCallback: TypeAlias = Callable[[float, float, float | None], None]
"""Called with the incumbent's cost, the lower bound, and the completed fraction or None."""

MAX_THREADS = 1024


class Executor(NamedTuple):
    thread_count: int
    progress_callback: ProgressCallback | None = None


def resolve_n_jobs(n_jobs: object) -> int | None:
    """Validates `n_jobs`, which defaults to that of the enclosing `parallel_config`."""
    if n_jobs is None:
        n_jobs = get_active_backend()[1]
    if n_jobs is None:
        return None
    if isinstance(n_jobs, Integral) and n_jobs != 0:
        return int(n_jobs)
    raise ValueError(f"n_jobs must be None or an integer other than 0, not {n_jobs!r}")


def get_thread_count(n_jobs: int | None) -> int:
    if n_jobs is not None and n_jobs > 0:
        return min(n_jobs, MAX_THREADS)
    # joblib and Dask set this variable to limit the threads of each worker.
    limit = os.environ.get("OMP_NUM_THREADS", "")
    core_count = int(limit) if limit.isdecimal() and int(limit) > 0 else int(cpu_count())
    return min(max(core_count + 1 + (n_jobs or -1), 1), MAX_THREADS)


@contextmanager
def open_progress_bar(
    is_enabled: bool, shows_costs: bool = True
) -> Iterator[ProgressCallback | None]:
    if not is_enabled:
        yield None
        return
    from tqdm.auto import tqdm

    with tqdm(total=1.0, bar_format="{percentage:3.0f}%|{bar}| {elapsed}{postfix}") as bar:

        def update_bar(cost: float, lower_bound: float, fraction: float | None) -> None:
            # If the completed fraction is unknown, show `lower_bound / cost`.
            bar.n = fraction if fraction is not None else lower_bound / cost if cost else 1.0
            bar.set_postfix_str(f"best {cost:.9g}, lower bound {lower_bound:.9g}" * shows_costs)

        yield update_bar
