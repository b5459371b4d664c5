"""The cross-validated error of rules and of logistic regression.

The libraries are imported lazily, because the section installs them first.
"""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

from .. import markdown
from ..cases import Case
from ..runner import Runner
from .python_package import install_package, load_frame, load_wdbc

if TYPE_CHECKING:
    from pandas import Series

CASE_NAMES = (
    *("iris", "thyroid", "haberman", "penguins", "wdbc", "voicepath", "pima", "banknote"),
    *("titanic", "banana", "phoneme", "magic", "skin"),
)
SLOW_WEDGE_CASES = ("wdbc", "phoneme", "magic")
"""The cases that skip the wedge, because feature selection in each fold is too slow."""
FOLD_COUNT = 5


def run_section(runner: Runner) -> None:
    install_package()
    markdown.print_heading("Held-out error")
    markdown.print_paragraph(
        f"Percent misclassified in {FOLD_COUNT} stratified folds. Three numeric columns are "
        "selected inside each fold: exactly for the rules, and greedily for logistic regression. "
        "The last column has the standard error of the difference over the rows."
    )
    cases_by_name = runner.cases | {"wdbc": load_wdbc()}
    selected_cases = [
        cases_by_name[name]
        for name in CASE_NAMES
        if name in cases_by_name and runner.settings.includes(name)
    ]
    header = ["Table", "Rows", "Columns", "Baseline", "Halfspace", "Wedge", "Logistic, 3"]
    header += ["Logistic, all", "Halfspace − logistic, all"]
    markdown.print_table(
        header, (_cross_validate(case, runner.settings.proof_limit) for case in selected_cases)
    )


def _cross_validate(case: Case, time_limit: float) -> list[object]:
    from sklearn.model_selection import StratifiedKFold, cross_val_predict

    from redblue import UnprovedWarning

    X, y = load_frame(case, use_all_columns=True)
    folds = StratifiedKFold(FOLD_COUNT, shuffle=True, random_state=0)
    misclassified: dict[str, Series] = {}
    models = _build_models(X.shape[1], time_limit)
    for name, model in models.items():
        if name == "wedge" and case.name in SLOW_WEDGE_CASES:
            continue
        with warnings.catch_warnings(action="error", category=UnprovedWarning):
            try:
                misclassified[name] = y != cross_val_predict(model, X, y, cv=folds)
            except UnprovedWarning:
                markdown.log_progress(f"{case.name}, {name}: skipped, because a fold is unproved")
    cells = [
        f"{100 * misclassified[name].mean():.1f}" if name in misclassified else ""
        for name in models
    ]
    difference_text = ""
    if "halfspace" in misclassified:
        differences = 100 * (
            misclassified["halfspace"].astype(int) - misclassified["logistic, all"].astype(int)
        )
        difference_text = f"{differences.mean():+.1f} ± {differences.sem():.1f}".replace("-", "−")
    return [case.name, f"{len(y):,}", X.shape[1], *cells, difference_text]


def _build_models(feature_count: int, time_limit: float) -> dict[str, Any]:
    from sklearn.dummy import DummyClassifier
    from sklearn.feature_selection import SequentialFeatureSelector
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    from redblue import RuleClassifier

    logistic = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
    greedy = SequentialFeatureSelector(logistic, n_features_to_select=3)
    return {
        "baseline": DummyClassifier(),
        "halfspace": RuleClassifier(time_limit=time_limit),
        "wedge": RuleClassifier("wedge", time_limit=time_limit),
        "logistic, 3": make_pipeline(greedy, logistic) if feature_count > 3 else logistic,
        "logistic, all": logistic,
    }
