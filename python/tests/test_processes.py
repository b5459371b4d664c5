"""Threads, signals, forks and the command, each in a process that the test starts."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from conftest import COMMAND_PATH, FIXTURES, generate_gaussians, run_command

import redblue
from redblue import RuleClassifier, UnprovedWarning

TIMEOUT_SECONDS = 60
"""Each search that these tests interrupt would otherwise take hours."""


@contextmanager
def start_process(*arguments, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(arguments, cwd=Path(__file__).parent, **streams | options) as child:
        try:
            yield child
        finally:
            child.kill()


def start_python(script):
    imports = "from conftest import generate_gaussians\nfrom redblue import RuleClassifier\n"
    return start_process(sys.executable, "-c", imports + script)


@pytest.mark.parametrize(
    "search",
    [
        "rule.fit(*generate_gaussians(20_000, 3, shift=0))",
        "rule.fit(*generate_gaussians(20_000, 20, shift=0))",
        "rule.roc(*generate_gaussians(20_000, 3, shift=0))",
    ],
)
def test_ctrl_c_stops_a_search_and_its_threads(search):
    script = f"""
import os, signal, threading, time
def count_search_threads():
    names = []
    for task in os.listdir("/proc/self/task"):
        try:
            names.append(open(f"/proc/self/task/{{task}}/comm").read())
        except OSError:
            pass
    return names.count("redblue\\n")
def send_sigint():
    while not count_search_threads():
        time.sleep(0.01)
    time.sleep(0.3)
    os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
rule = RuleClassifier("wedge").fit(*generate_gaussians(10, 3))
before = str(rule)
threading.Thread(target=send_sigint).start()
try:
    {search}
except KeyboardInterrupt:
    while count_search_threads():
        time.sleep(0.01)
    print("stopped", str(rule) == before)
"""
    with start_python(script) as child:
        assert child.communicate(timeout=TIMEOUT_SECONDS) == ("stopped True\n", "")


def test_ctrl_c_during_column_conversion_raises_keyboard_interrupt():
    class InterruptingColumn:
        @property
        def dtype(self):
            raise KeyboardInterrupt

    rule = RuleClassifier().fit(*generate_gaussians(10, 1))
    rule._dataset.columns[0] = InterruptingColumn()
    with pytest.raises(KeyboardInterrupt):
        rule.roc()


def test_results_are_identical_after_fork():
    script = """
import multiprocessing
def compute_results(_=None):
    X, y = generate_gaussians(20_000, 4, shift=3)
    rule = RuleClassifier(max_features=2).fit(X, y)
    curve = rule.roc(X[:200], y[:200])
    pictures = rule.plot().to_svg(), curve.plot().to_svg()
    return str(rule), rule.score(X, y), rule.decision_function(X).sum(), curve.table, pictures
before = compute_results()
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(compute_results, range(2)) == [before, before])
"""
    with start_python(script) as child:
        assert child.communicate(timeout=TIMEOUT_SECONDS)[0] == "True\n"


def test_other_threads_run_during_a_search():
    X, y = generate_gaussians(20_000, 3, shift=0)
    rule = RuleClassifier("wedge", time_limit=2, n_jobs=1)
    poll_count = 0
    with pytest.warns(UnprovedWarning):
        (search := threading.Thread(target=rule.fit, args=(X, y))).start()
        while search.is_alive():
            search.join(0.005)
            poll_count += 1
    # If the GIL were released only between signal checks, `poll_count` would be 40.
    assert poll_count > 80


def test_thread_count_does_not_affect_model():
    X, y = generate_gaussians(200, 5)
    assert len({RuleClassifier("slice", n_jobs=n).fit(X, y).to_json() for n in (1, 3, -2)}) == 1


def test_progress_bar_is_shown_only_if_verbose(capfd):
    X, y = generate_gaussians(100, 5)
    RuleClassifier().fit(X, y)
    assert capfd.readouterr() == ("", "")
    rule = RuleClassifier(verbose=True).fit(X, y)
    assert f"best {rule.cost_}, lower bound {rule.cost_}" in capfd.readouterr().err
    with pytest.warns(UnprovedWarning):
        RuleClassifier("wedge", verbose=True, time_limit=2).fit(
            *generate_gaussians(2000, 3, shift=0)
        )
    errors = capfd.readouterr().err
    assert "lower bound" in errors and "100%" not in errors


def test_command_reports_package_version_and_does_not_import_numpy():
    assert run_command("--version") == f"redblue {redblue.__version__}\n"
    with start_process(sys.executable, "-X", "importtime", "-m", "redblue", "--help") as child:
        output, imports = child.communicate()
    assert "Usage: redblue " in output
    assert "redblue._native" in imports and "numpy" not in imports


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["fit", FIXTURES / "penguins.csv", "--label=sex", "--features=year"], 0),
        (["fit", os.fsdecode(b"no \xff.csv"), "--label=sex"], 1),
        (["fit", "--no-such-flag"], 2),
    ],
)
def test_command_exit_codes_match_binary(arguments, status):
    with start_process(COMMAND_PATH, *arguments) as child:
        _, errors = child.communicate()
    assert child.returncode == status
    assert errors.startswith("error") == (status != 0)


def test_command_reads_stdin_and_exits_silently_on_broken_pipe(penguins, tmp_path):
    (tmp_path / "many.csv").write_text(penguins.sample(20_000, replace=True).to_csv(index=False))
    model = FIXTURES / "models/wedge.json"
    with (
        (tmp_path / "many.csv").open() as rows,
        start_process(COMMAND_PATH, "predict", model, "-", stdin=rows) as child,
    ):
        assert child.stdout.readline().endswith(",predicted\n")
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == ("", 0)


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_command_reports_incumbent_on_signal(signal_number, tmp_path):
    rows = np.column_stack(generate_gaussians(20_000, 3, shift=0))
    np.savetxt(file := tmp_path / "noise.csv", rows, "%g", ",", header="a,b,c,d", comments="")
    flags = ["--label=d", "--blue=1", "--shape=wedge", "--memory-limit=1K"]
    with start_process(COMMAND_PATH, "fit", file, *flags) as child:
        # The note about the memory limit is printed just before the search starts.
        assert "--memory-limit" in child.stderr.readline()
        child.send_signal(signal_number)
        output, errors = child.communicate(timeout=TIMEOUT_SECONDS)
    assert child.returncode == 130
    assert "Outliers" in output and "Traceback" not in errors
