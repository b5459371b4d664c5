"""Selection in batches, on joblib's processes and on a local Dask cluster."""

import os
from fractions import Fraction

import numpy as np
import pytest
from conftest import generate_gaussians
from distributed import Client, LocalCluster, WorkerPlugin
from joblib import parallel_config
from sklearn.model_selection import cross_val_score

from redblue import RuleClassifier, UnprovedWarning, _ranking


def run_selection(**parameters):
    X, y = generate_gaussians(80, 14, shift=0.6)
    # Rounding makes many subsets tie.
    X = X.round()
    X[:, 2] = 0
    rule = RuleClassifier(**{"top": 5} | parameters).fit(X, y)
    return rule.ranking_, rule.to_json(), rule.lower_bound_, rule.optimal_, list(rule.predict(X))


@pytest.fixture
def cutoffs(monkeypatch):
    """Records the cutoff of each dispatched batch."""
    sent, delayed = [], _ranking.delayed

    def record_delayed(function):
        def record_call(task, batch, cutoff):
            sent.append(cutoff and Fraction(cutoff))
            return delayed(function)(task, batch, cutoff)

        return record_call

    monkeypatch.setattr(_ranking, "delayed", record_delayed)
    return sent


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"top": 1, "shape": "slice", "max_features": 2},
        {"top": 100, "max_features": 1},
        {"specificity": 0.8},
        {"class_weight": {0: Fraction(1, 3)}},
    ],
)
def test_batched_ranking_matches_local(parameters, cutoffs):
    local = run_selection(**parameters)
    assert not cutoffs
    with parallel_config("loky", n_jobs=2):
        assert run_selection(**parameters) == local
    assert len(cutoffs) > 10


@pytest.mark.parametrize("shape", ["halfspace", "slice", "wedge", "diwedge"])
@pytest.mark.parametrize("objective", [{"max_blue": 0.3}, {"class_weight": "balanced"}])
def test_batched_ranking_of_weighted_rows_matches_local(shape, objective, cutoffs):
    rng = np.random.default_rng(0)
    X, y = rng.integers(0, 4, (30, 6)), np.arange(30) % 2
    weights = rng.integers(0, 4, 30) / 10
    rule = RuleClassifier(shape, max_features=2, top=3, **objective)
    local = rule.fit(X, y, weights).ranking_
    with parallel_config("loky", n_jobs=2):
        assert rule.fit(X, y, weights).ranking_ == local
    assert cutoffs


def test_workers_read_reversed_memory_mapped_view(tmp_path):
    X, y = generate_gaussians(60, 5)
    np.save(tmp_path / "X.npy", X[::-1])
    view = np.load(tmp_path / "X.npy", mmap_mode="r")[::-1]
    local = RuleClassifier(top=3).fit(X, y).ranking_
    with parallel_config("loky", n_jobs=2):
        assert RuleClassifier(top=3).fit(view, y).ranking_ == local


def test_batch_cutoffs_are_non_increasing(cutoffs):
    with parallel_config("loky", n_jobs=2):
        ranking = run_selection()[0]
    finite_cutoffs = [cutoff for cutoff in cutoffs if cutoff is not None]
    assert len(finite_cutoffs) > len(cutoffs) / 2
    assert finite_cutoffs == sorted(finite_cutoffs, reverse=True)
    assert finite_cutoffs[-1] == ranking[-1].cost


@pytest.mark.parametrize("backend", ["threading", "sequential", "multiprocessing"])
def test_other_backends_select_on_local_threads(backend, cutoffs):
    with parallel_config(backend, n_jobs=2):
        assert run_selection()[3]
    cross_val_score(RuleClassifier(), *generate_gaussians(30, 5), cv=2, error_score="raise")
    assert not cutoffs


def test_time_limit_stops_batches():
    X, y = generate_gaussians(2000, 30, shift=0)
    with parallel_config("loky", n_jobs=2), pytest.warns(UnprovedWarning):
        rule = RuleClassifier("wedge", time_limit=0.5).fit(X, y)
    assert (rule.optimal_, rule.lower_bound_) == (False, 0)
    assert rule.cost_ == (rule.predict(X) != y).sum()


def test_dask_ranking_matches_local_after_worker_crash(tmp_path):
    marker_file = tmp_path / "lost"

    class WorkerCrashPlugin(WorkerPlugin):
        """The first worker to start its fifth batch ends its own process."""

        batch_count = 0

        def transition(self, key, start, finish, **_):
            self.batch_count += finish == "executing"
            if self.batch_count == 5 and not marker_file.exists():
                marker_file.touch(exist_ok=False)
                os._exit(1)

    local = run_selection()
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        # Without a dashboard the scheduler still serves /health, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    )
    with cluster, Client(cluster) as client, parallel_config(backend="dask"):
        assert run_selection() == local
        batch_counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert len(batch_counts) == 2 and all(batch_counts.values())

        client.register_plugin(WorkerCrashPlugin())
        assert run_selection() == local
        assert marker_file.exists()
        assert not set(batch_counts) <= set(client.nthreads())
