"""The parts of a problem that its cost does not touch. Left unscaled, they would swamp every norm."""

import math
from typing import Any

import numpy as np

from solvers.arrays import Array
from solvers.operators.compiled import kernel
from solvers.operators.sparse import Rows


@kernel
def _root(parents: Array, node: Any) -> Any:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel
def idle_parts(curvature: Array, q: Array, A: Rows, left: Array, right: Array) -> tuple[Array, Array]:
    """Label the rows and the columns by their connected part, or by −1 if the cost touches that part."""
    n, m = len(q), len(left)
    parents = np.arange(n + m)
    for i in range(m):
        own = _root(parents, n + left[i])
        parents[_root(parents, n + right[i])] = own
        for k in range(A.starts[i], A.starts[i + 1]):
            parents[_root(parents, np.int64(A.columns[k]))] = own
    labels, row_parts, column_parts = np.arange(n + m), np.empty(m, np.int64), np.empty(n, np.int64)
    for j in range(n):
        if q[j] or curvature[j]:
            labels[_root(parents, j)] = -1
    for j in range(n):
        column_parts[j] = labels[_root(parents, j)]
    for i in range(m):
        row_parts[i] = labels[_root(parents, n + left[i])]
    return row_parts, column_parts


@kernel
def scale_idle_parts(
    row_parts: Array,
    column_parts: Array,
    lower: Array,
    upper: Array,
    b: Array,
    weights: Array,
    columns: Array,
    rows: Array,
) -> None:
    """Scale each part so that the furthest that it is forced, or else its tightest bound, is 1."""
    size = len(rows) + len(columns)
    forced, tightest = np.zeros(size), np.zeros(size)
    for i in range(len(rows)):
        part = row_parts[i]
        if part >= 0:
            scale = rows[i] / math.sqrt(weights[i])
            forced[part] = max(forced[part], scale * (abs(b[i]) if math.isnan(lower[i]) else max(lower[i], -upper[i])))
            for value in (lower[i], upper[i]):
                if 0 < abs(value) < math.inf:
                    tightest[part] = max(tightest[part], 1 / (scale * abs(value)))
    for part in range(size):
        tightest[part] = 1 / forced[part] if forced[part] else tightest[part] or 1.0
    for i in range(len(rows)):
        rows[i] *= tightest[row_parts[i]] if row_parts[i] >= 0 else 1.0
    for j in range(len(columns)):
        columns[j] /= tightest[column_parts[j]] if column_parts[j] >= 0 else 1.0
