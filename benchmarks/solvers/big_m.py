"""The halfspace or wedge as a big-M mixed-integer program, solved by HiGHS.

A binary variable relaxes each point's constraint. To keep the LP relaxation tight, equal rows are
merged, the points and normals are scaled to [-1, 1], each point has the smallest valid M, and the
symmetry between a wedge's planes is broken. HiGHS is warm-started with the better constant rule.
Its dual bound is valid only for planes whose value at every point is at least `MARGIN` from zero.
"""

import math

import highspy
import numpy as np

from .interface import BoolArray, FloatArray, SolverOutput

MARGIN = 1e-4
"""Much greater than HiGHS's integrality tolerance times M."""


def solve(shape: str, points: FloatArray, is_blue: BoolArray, time_limit: float) -> SolverOutput:
    low, high = points.min(axis=0), points.max(axis=0)
    # HiGHS rejects the tiny coefficients that rounding errors produce instead of zeros.
    normalized = ((2 * points - low - high) / np.where(high > low, high - low, 1)).round(8)
    lifted = np.column_stack([normalized, np.ones(len(points))])

    model = highspy.Highs()  # type: ignore[no-untyped-call]
    model.silent()
    model.setOptionValue("time_limit", time_limit)
    model.setOptionValue("mip_rel_gap", 0.0)
    coefficient_bounds = np.array([1.0] * points.shape[1] + [points.shape[1] + 2 * MARGIN])
    plane_count = {"halfspace": 1, "wedge": 2}[shape]
    planes = [
        [model.addVariable(-limit, limit) for limit in coefficient_bounds]
        for _ in range(plane_count)
    ]
    if shape == "wedge":
        model.addConstr(planes[0][0] >= planes[1][0])
    is_majority_blue = bool(is_blue.mean() > 0.5)
    initial_values = (
        [0.0] * points.shape[1]
        + [coefficient_bounds[-1] if is_majority_blue else -coefficient_bounds[-1]]
    ) * plane_count

    table = np.column_stack([lifted, is_blue])
    for (*point, blue), weight in zip(*np.unique(table, axis=0, return_counts=True), strict=True):
        big_m = float(np.abs(point) @ coefficient_bounds) + MARGIN
        values = [model.qsum(w * x for w, x in zip(p, point, strict=True)) for p in planes]
        is_misclassified = model.addBinary(obj=float(weight))
        initial_values.append(float(bool(blue) != is_majority_blue))
        if blue:
            for value in values:
                model.addConstr(value + big_m * is_misclassified >= MARGIN)
        elif shape == "halfspace":
            model.addConstr(values[0] - big_m * is_misclassified <= -MARGIN)
        else:
            # A red point is misclassified, or excluded by the second plane, or else by the first.
            is_excluded_by_second = model.addBinary()
            initial_values.append(0.0)
            model.addConstr(is_misclassified + is_excluded_by_second <= 1)
            model.addConstr(
                values[0] - big_m * (is_misclassified + is_excluded_by_second) <= -MARGIN
            )
            model.addConstr(values[1] + big_m * is_excluded_by_second <= big_m - MARGIN)

    initial_solution = highspy.HighsSolution()
    initial_solution.col_value = initial_values
    model.setSolution(initial_solution)
    model.run()
    coefficients = np.array(
        model.getSolution().col_value[: plane_count * len(coefficient_bounds)]
    ).reshape(plane_count, -1)
    bound = math.ceil(max(model.getInfo().mip_dual_bound, 0) - 1e-6)
    return SolverOutput(np.asarray((lifted @ coefficients.T > 0).all(axis=1)), bound)
