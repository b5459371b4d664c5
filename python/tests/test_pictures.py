"""Tests the axis limits of pictures."""

import numpy as np
import pytest
from conftest import MEASUREMENTS, run_command

from redblue import RuleClassifier

FEATURES = MEASUREMENTS[:2]


@pytest.mark.parametrize("subcommand", ["fit", "roc"])
def test_axis_limits_match_command(subcommand, penguins, penguins_file, tmp_path):
    path = tmp_path / "command.svg"
    flags = ["--label=sex", "--features", ",".join(FEATURES), "--plot", path]
    run_command(subcommand, penguins_file, *flags, "--x-limits=-0.1,45", "--y-limits=0.5,20")
    rule = RuleClassifier().fit(penguins[FEATURES], penguins["sex"])
    subject = rule if subcommand == "fit" else rule.roc()
    figure = subject.plot(x_limits=(np.float64(-0.1), 45), y_limits=(0.5, 20)).to_svg()
    assert figure == path.read_text() != subject.plot().to_svg()


@pytest.mark.parametrize("limits", [(2, 1), (0, np.inf), (1,), (1, 2, 3)])
def test_invalid_axis_limits_raise_value_error(limits):
    rule = RuleClassifier().fit([[0], [1]], [0, 1])
    with pytest.raises(ValueError, match="LOW less than HIGH"):
        rule.plot(x_limits=limits)
