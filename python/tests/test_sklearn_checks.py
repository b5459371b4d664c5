"""scikit-learn's estimator checks, which CI also runs on the oldest supported Python."""

from collections.abc import Callable

from sklearn.utils import Tags, estimator_checks

from redblue import RuleClassifier


@estimator_checks.parametrize_with_checks(
    [RuleClassifier(), RuleClassifier("wedge", max_features=2)]
)
def test_estimator_check_passes(
    estimator: RuleClassifier, check: Callable[[RuleClassifier], None]
) -> None:
    check(estimator)


def test_accuracy_check_passes_without_poor_score_tag() -> None:
    class UntaggedClassifier(RuleClassifier):
        def __sklearn_tags__(self) -> Tags:
            tags = super().__sklearn_tags__()
            tags.classifier_tags.poor_score = False
            return tags

    estimator_checks.check_classifiers_train("RuleClassifier", UntaggedClassifier())


def test_column_name_check_passes() -> None:
    estimator_checks.check_dataframe_column_names_consistency("RuleClassifier", RuleClassifier())
