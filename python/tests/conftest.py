import json
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

FIXTURES = Path(__file__).parents[2] / "fixtures"
COMMAND_PATH = Path(sysconfig.get_path("scripts")) / "redblue"
MEASUREMENTS = ["bill_length_mm", "bill_depth_mm", "body_mass_g"]


def run_command(*arguments):
    """Runs the installed command and returns its standard output."""
    return subprocess.run(
        [COMMAND_PATH, *arguments], capture_output=True, text=True, check=True
    ).stdout


def run_command_json(*arguments):
    return json.loads(run_command(*arguments, "--json"))


def generate_gaussians(row_count, column_count, shift=1.0, seed=0):
    rng = np.random.default_rng(seed)
    y = np.arange(row_count) % 2
    return rng.normal(size=(row_count, column_count)) + shift * y[:, None], y


@pytest.fixture(scope="session")
def run_rust_example():
    """Returns a function that runs the Rust example `fit` and returns its standard output."""
    build_command = "cargo build --workspace --examples --message-format json-render-diagnostics"
    lines = subprocess.check_output(build_command.split(), cwd=FIXTURES.parent).splitlines()
    paths = (Path(json.loads(line).get("executable") or "") for line in lines)
    program = next(path for path in paths if path.stem == "fit")
    return lambda *arguments: subprocess.check_output([program, *arguments], encoding="utf-8")


@pytest.fixture
def penguins():
    return pd.read_csv(FIXTURES / "penguins.csv").dropna(ignore_index=True)


@pytest.fixture
def penguins_file(penguins, tmp_path):
    penguins.to_csv(path := tmp_path / "penguins.csv", index=False)
    return path
