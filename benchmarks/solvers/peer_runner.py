"""Runs one peer in a forked process, which isolates its crashes and timeouts."""

import multiprocessing
import resource
import signal
import sys
import time
from dataclasses import dataclass
from functools import cache, partial
from multiprocessing.connection import Connection

import numpy as np

from .. import markdown
from ..cases import Case
from . import big_m, contree, e01, heuristics, tukey
from .interface import BoolArray, FloatArray, Solver

MEMORY_LIMIT_BYTES = 4 << 30
"""The same as redblue's default limit."""


@dataclass(frozen=True)
class Peer:
    name: str
    solve: Solver
    timeout_extension: float = 0
    """Extra seconds for a solver that enforces the time limit and then returns its incumbent."""
    needs_warm_up: bool = False
    """Whether to run it first, untimed, on two points, so that library loading is not timed."""
    needs_standardization: bool = True
    """Whether its columns are standardized, which helps unless their units matter."""


@dataclass(frozen=True)
class PeerResult:
    text: str
    """The peer's outlier count and time, or the reason that it failed."""
    timed_out: bool = False


FAST_PEERS = (
    Peer("logistic regression", partial(heuristics.solve, "logistic"), needs_warm_up=True),
    Peer("linear SVM", partial(heuristics.solve, "svm"), needs_warm_up=True),
    Peer("greedy depth-2 tree", partial(heuristics.solve, "tree"), needs_warm_up=True),
    Peer("`pycontree` depth-2 tree", contree.solve, needs_warm_up=True),
)
EXACT_PEERS = (
    Peer("`data-depth`", tukey.solve),
    Peer("`e01loss` cells", partial(e01.solve, "cell", False)),
    Peer("`e01loss` cells, jittered", partial(e01.solve, "cell", True)),
    Peer("`e01loss` purging, jittered", partial(e01.solve, "purge", True)),
    Peer("HiGHS halfspace", partial(big_m.solve, "halfspace"), timeout_extension=5),
    Peer("HiGHS wedge", partial(big_m.solve, "wedge"), timeout_extension=5),
)


def run_peer(peer: Peer, case: Case, time_limit: float) -> PeerResult:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    arrays = _load_arrays(case, peer.needs_standardization)
    child = context.Process(target=_run_in_child, args=(sender, peer, *arrays, time_limit))
    child.start()
    child.join()
    if receiver.poll():
        result: PeerResult = receiver.recv()
        return result
    if child.exitcode == -signal.SIGALRM:
        return PeerResult("timed out", timed_out=True)
    return PeerResult(f"failed: status {child.exitcode}")


@cache
def _load_arrays(case: Case, needs_standardization: bool) -> tuple[FloatArray, BoolArray]:
    points, is_blue = map(np.array, zip(*case.read_rows(), strict=True))
    if not needs_standardization:
        return points, is_blue
    std_dev = points.std(axis=0)
    return (points - points.mean(axis=0)) / np.where(std_dev > 0, std_dev, 1), is_blue


def _run_in_child(
    sender: Connection, peer: Peer, points: FloatArray, is_blue: BoolArray, time_limit: float
) -> None:
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT_BYTES, MEMORY_LIMIT_BYTES))
    try:
        sender.send(_time_solver(peer, points, is_blue, time_limit))
    except MemoryError:
        sender.send(PeerResult("failed: out of memory"))
    except Exception as error:
        sender.send(PeerResult(f"failed: {str(error)[:60] or type(error).__name__}"))


def _time_solver(
    peer: Peer, points: FloatArray, is_blue: BoolArray, time_limit: float
) -> PeerResult:
    if peer.needs_warm_up:
        peer.solve(points[:2], np.array([True, False]), time_limit)
    signal.setitimer(signal.ITIMER_REAL, time_limit + peer.timeout_extension)
    start = time.perf_counter()
    output = peer.solve(points, is_blue, time_limit)
    elapsed = time.perf_counter() - start
    predicted = output.predicted
    outlier_count = output.lower_bound if predicted is None else int((predicted != is_blue).sum())
    bound_suffix = (
        "" if output.lower_bound in (None, outlier_count) else f" (≥ {output.lower_bound})"
    )
    return PeerResult(
        f"{outlier_count}{bound_suffix} / {markdown.format_seconds(elapsed)}", elapsed >= time_limit
    )
