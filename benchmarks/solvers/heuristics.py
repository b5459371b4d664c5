"""scikit-learn's classifiers, with their default settings."""

from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

from .interface import BoolArray, FloatArray, SolverOutput


def solve(kind: str, points: FloatArray, is_blue: BoolArray, _time_limit: float) -> SolverOutput:
    model = {
        "logistic": LogisticRegression(),
        "svm": LinearSVC(random_state=0),
        "tree": DecisionTreeClassifier(max_depth=2, random_state=0),
    }[kind]
    return SolverOutput(model.fit(points, is_blue).predict(points))
