"""Scales for the columns and rows of a conic problem, which undo the units that it was written in.

Sinkhorn's method makes the mean entry of each row and column 1. Unlike Ruiz's, it ends at the same matrix in any
units; and unlike a fit to the logarithms, it is not led astray by entries that are zero but for rounding.
"""

import math

import numpy as np

from solvers.arrays import Array
from solvers.operators.compiled import kernel
from solvers.operators.sparse import Rows

PASSES = 12
COST_SHARE = 0.01  # q only has to place the columns that nothing else does


@kernel
def diagonal_of(P: Rows) -> Array:
    diagonal = np.zeros(P.width)
    for i in range(P.width):
        for k in range(P.starts[i], P.starts[i + 1]):
            if P.columns[k] == i:
                diagonal[i] = P.values[k]
    return diagonal


@kernel
def equilibrate(
    curvature: Array, q: Array, A: Rows, forced: Array, left: Array, right: Array, is_bound: Array
) -> tuple[Array, Array]:
    """Return the scales of the columns, and of the rows.

    `curvature` is P's diagonal, and `forced` is how far from zero each row must be; with q, they count as two more
    rows and a column. Row i can only be scaled by d[left[i]]·d[right[i]]. A row that `is_bound` holds one variable,
    says nothing of its scale, and becomes ±1.
    """
    starts, indices, values, n = A
    m = len(left)
    columns, column_sum, column_count, roots = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    rows, ties, tie_sum, tie_count = np.empty(m), np.empty(m), np.zeros(m), np.zeros(m)
    for j in range(n):
        columns[j], roots[j] = 1.0, math.sqrt(curvature[j])
        column_count[j] = (curvature[j] > 0) + COST_SHARE * (q[j] != 0)
    for i in range(m):
        ties[i] = 1.0
        if not is_bound[i]:
            tie_count[left[i]] += starts[i + 1] - starts[i] + (forced[i] > 0)
            for k in range(starts[i], starts[i + 1]):
                column_count[indices[k]] += 1
    side = 0.0  # the scale of `forced`, which is unknown in the first pass
    for _ in range(PASSES):
        for i in range(m):
            if not is_bound[i]:
                total = side * forced[i]
                for k in range(starts[i], starts[i + 1]):
                    total += abs(values[k]) * columns[indices[k]]
                tie_sum[left[i]] += total * ties[left[i]] * ties[right[i]]
        for i in range(m):
            if tie_sum[i] > 0:
                ties[i] *= math.sqrt(tie_count[i] / tie_sum[i])
                tie_sum[i] = 0.0
        of_q, of_P = COST_SHARE * _inverse_mean(q, columns), _inverse_mean(roots, columns)
        for j in range(n):
            column_sum[j] = of_q * abs(q[j]) + of_P * roots[j]
        total = count = 0.0
        for i in range(m):
            rows[i] = ties[left[i]] * ties[right[i]]
            if not is_bound[i] and starts[i + 1] > starts[i]:
                for k in range(starts[i], starts[i + 1]):
                    column_sum[indices[k]] += abs(values[k]) * rows[i]
                total, count = total + forced[i] * rows[i], count + (forced[i] > 0)
        side = count / total if total > 0 else 0.0
        for j in range(n):
            if column_sum[j] > 0:
                columns[j] = column_count[j] / column_sum[j]
    for i in range(m):
        if is_bound[i]:
            rows[i] = 1.0 / abs(values[starts[i]] * columns[indices[starts[i]]])
    return columns, rows


@kernel
def _inverse_mean(v: Array, scales: Array) -> float:
    total = count = 0.0
    for j in range(len(v)):
        total, count = total + abs(v[j]) * scales[j], count + (v[j] != 0)
    return count / total if total > 0 else 0.0


@kernel
def scaled_values(matrix: Rows, rows: Array, columns: Array) -> Array:
    values = np.empty(len(matrix.values))
    for i in range(len(matrix.starts) - 1):
        for k in range(matrix.starts[i], matrix.starts[i + 1]):
            values[k] = rows[i] * matrix.values[k] * columns[matrix.columns[k]]
    return values
