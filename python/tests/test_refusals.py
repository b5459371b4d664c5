"""Errors that prevent a lost file, or a proof that holds only for rounded values."""

import numpy as np
import pandas as pd
import pytest
from conftest import generate_gaussians
from joblib import parallel_config

from redblue import RuleClassifier


@pytest.mark.parametrize("name", ["model.json", "picture.svg", "picture.html"])
def test_save_replaces_a_table_only_with_force(name, tmp_path):
    rule = RuleClassifier().fit(*generate_gaussians(20, 2))
    save = rule.save if name == "model.json" else rule.plot().save
    path = tmp_path / name
    path.write_text("a,b\n1,2\n")
    with pytest.raises(FileExistsError, match="force=True"):
        save(path)
    assert path.read_text() == "a,b\n1,2\n"
    save(path, force=True)
    saved = path.read_bytes()
    save(path)
    assert path.read_bytes() == saved != b"a,b\n1,2\n"


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_dependent_logarithms_are_an_error(backend):
    row = np.arange(60)
    X = pd.DataFrame({"a": 10_007 + 7919 * row**2 % 80_000, "b": 10_009 + 104_729 * row % 80_000})
    X["d"] = row % 7
    X["c"] = X["a"] * X["b"]
    rule = RuleClassifier(features=["ln(a)", "ln(b)", "ln(c)", "d"], top=4, n_jobs=2)
    message = r'"ln\(a\)", "ln\(b\)", "ln\(c\)" are linearly dependent'
    with parallel_config(backend=backend), pytest.raises(ValueError, match=message):
        rule.fit(X, row**3 // 5 % 2)
