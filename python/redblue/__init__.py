"""The halfspace, slice, wedge or diwedge with provably the fewest outliers, for scikit-learn.

>>> from redblue import RuleClassifier
>>> rule = RuleClassifier(shape="slice").fit([[1], [4], [6], [9]], ["no", "yes", "yes", "no"])
>>> rule.outliers_, rule.optimal_
(0, True)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _native

__version__ = _native.VERSION
__all__ = ["Picture", "Plane", "RocCurve", "RuleClassifier", "Subset", "UnprovedWarning", "load"]

if TYPE_CHECKING:
    from ._classifier import RuleClassifier, load
    from ._results import Picture, Plane, RocCurve, Subset, UnprovedWarning
else:
    # The command imports this module too, and importing scikit-learn takes about a second.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = "._classifier" if name in ("RuleClassifier", "load") else "._results"
        return getattr(import_module(module, __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
