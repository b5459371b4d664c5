"""Installs the Python package and loads data frames, for `frames` and `held-out`."""

from __future__ import annotations

import subprocess
import sys
from typing import TYPE_CHECKING

from .. import cases
from ..cases import Case
from ..settings import ROOT

if TYPE_CHECKING:
    from pandas import DataFrame, Series


def install_package() -> None:
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*command, "pandas", f"{ROOT}[dask]"], stdout=sys.stderr, check=True)


def load_wdbc() -> Case:
    return Case("wdbc", cases.copy_keel_table("wdbc"), (1, 2, 3), 31, "M")


def load_frame(case: Case, use_all_columns: bool = False) -> tuple[DataFrame, Series]:
    """Returns the case's features, or all numeric columns, and whether each row is blue."""
    import pandas as pd

    frame = pd.read_csv(case.file, float_precision="round_trip")
    labels = frame[frame.columns[case.label - 1]]
    X = frame.iloc[:, [column - 1 for column in case.features]]
    if use_all_columns:
        X = frame.drop(columns=[labels.name]).select_dtypes("number")
    is_complete = X.notna().all(axis=1) & labels.notna()
    return X[is_complete], labels[is_complete].astype(str) == case.blue
