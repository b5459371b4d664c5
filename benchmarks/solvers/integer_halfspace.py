"""The best halfspace with integer coefficients as an integer program, solved by HiGHS.

The points are scaled to integers and centred, so that scores are integers and a margin of 1 is
exact. Equal rows are merged, and each has the smallest valid M. A binary variable for each feature
enforces `max_features`.
"""

import math

import highspy
import numpy as np

from .interface import BoolArray, FloatArray, SolverOutput

MAX_DECIMALS = 6


def solve(
    max_coefficient: int,
    max_features: int,
    points: FloatArray,
    is_blue: BoolArray,
    time_limit: float,
) -> SolverOutput:
    """At most `max_features` coefficients are nonzero, each within ±`max_coefficient`."""
    decimals = next(k for k in range(MAX_DECIMALS + 1) if (points.round(k) == points).all())
    integer_points = (points * 10**decimals).round()
    integer_points -= np.median(integer_points, axis=0).round()
    max_scores = max_coefficient * np.sort(np.abs(integer_points), axis=1)[:, -max_features:].sum(
        axis=1
    )

    model = highspy.Highs()  # type: ignore[no-untyped-call]
    model.silent()
    model.setOptionValue("time_limit", time_limit)
    model.setOptionValue("mip_rel_gap", 0.0)
    normal = [model.addIntegral(-max_coefficient, max_coefficient) for _ in integer_points.T]
    max_threshold = float(max_scores.max()) + 1
    threshold = model.addVariable(-max_threshold, max_threshold)
    if max_features < len(normal):
        used = [model.addBinary() for _ in normal]
        model.addConstr(model.qsum(used) <= max_features)
        for coefficient, is_used in zip(normal, used, strict=True):
            model.addConstr(coefficient <= max_coefficient * is_used)
            model.addConstr(coefficient >= -max_coefficient * is_used)

    table = np.column_stack([integer_points, max_scores, is_blue])
    rows, counts = np.unique(table, axis=0, return_counts=True)
    for (*point, max_score, blue), count in zip(rows, counts, strict=True):
        score = model.qsum(w * x for w, x in zip(normal, point, strict=True)) - threshold
        slack = (max_score + max_threshold + 1) * model.addBinary(obj=float(count))
        model.addConstr(score + slack >= 0 if blue else score - slack <= -1)

    model.run()
    *coefficients, best_threshold = model.getSolution().col_value[: len(normal) + 1]
    bound = math.ceil(max(model.getInfo().mip_dual_bound, 0) - 1e-6)
    return SolverOutput(
        np.asarray(integer_points @ np.round(coefficients) > best_threshold - 0.5), bound
    )
