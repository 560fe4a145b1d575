"""The compiled parts of a conic problem's x-step."""

import numpy as np

from solvers.arrays import Array
from solvers.operators.compiled import kernel
from solvers.operators.sparse import INDEX, Rows

# z also holds this multiple of x, unconstrained: a proximal term that keeps the x-step well posed.
PROXIMAL = 1e-3


@kernel
def _row_times(starts: Array, columns: Array, values: Array, i: int, v: Array) -> float:
    total, k = 0.0, starts[i]
    while k < starts[i + 1]:  # rows are short, and a `for` would be vectorised at a loss
        total += values[k] * v[columns[k]]
        k = INDEX(k + 1)
    return total


@kernel
def shortfall(A: Rows, offset: Array, v: Array) -> tuple[Array, Array]:
    """Return the last x, which the proximal rows of v hold, and v − (Ax − c) there."""
    starts, columns, values, n = A
    m = len(starts) - 1
    x, missing = np.empty(n), np.zeros(m + n)
    for j in range(n):
        x[j] = v[m + j] * (1 / PROXIMAL)
    for i in range(m):
        missing[i] = v[i] + offset[i] - _row_times(starts, columns, values, i, x)
    return x, missing


@kernel
def descent(P: Rows, transpose: Rows, q: Array, x: Array, pull: Array) -> Array:
    """Return Aᵀpull − Px − q."""
    out = np.empty(len(q))
    for j in range(len(q)):
        push = _row_times(transpose.starts, transpose.columns, transpose.values, j, pull)
        out[j] = push - q[j] - _row_times(P.starts, P.columns, P.values, j, x)
    return out


@kernel
def constraint(A: Rows, offset: Array, x: Array) -> Array:
    """Return Ax − c for each lane, with the proximal rows."""
    starts, columns, values, n = A
    m = len(starts) - 1
    out = np.empty((len(x), m + n))
    for lane in range(len(x)):
        for i in range(m):
            out[lane, i] = _row_times(starts, columns, values, i, x[lane]) - offset[i]
        for j in range(n):
            out[lane, m + j] = PROXIMAL * x[lane, j]
    return out
