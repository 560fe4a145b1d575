"""The equilibrated copy of a conic problem, on which ADMM runs."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array
from solvers.conic.idle import idle_parts, scale_idle_parts
from solvers.operators.compiled import kernel
from solvers.operators.equilibrate import equilibrate, scaled_values
from solvers.operators.sparse import Rows

EQUALITY_WEIGHT = 1e3  # OSQP's ratio of step-sizes for rows that are known to be active
FREE_WEIGHT = 1e-6
LOOSE = 1e4  # a bound this many times further than any that x is forced to says nothing of its size
# A bound is zero but for rounding if it is below this, both as the user wrote it and beside the other bounds.
ROUNDING = 1e-11


class Matrices(NamedTuple):
    """The copy's matrices, where x = columns·x̃, z̃ = rows·z, and the objective is `cost` times the copy's."""

    P: Rows
    A: Rows
    transpose: Rows
    columns: Array
    rows: Array
    cost: float
    weights: Array  # a factor of rows², beyond equilibration, that makes one γ suit all rows
    is_bound: Array  # the rows of boxes that hold one variable
    left: Array  # the sets' ties
    right: Array


class Vectors(NamedTuple):
    """The copy's vectors. A row of a cone has NaN for its bounds."""

    q: Array
    constant: float
    offset: Array  # c, which for an equality is its value; zero on the proximal rows
    lower: Array
    upper: Array
    x_lower: Array  # what the bounds on single variables come to, in the user's units
    x_upper: Array
    least_size: float  # the least scale of x that the data suggest


def scale_matrices(
    P: Rows, curvature: Array, q: Array, A: Rows, lower: Array, upper: Array, b: Array, left: Array, right: Array
) -> Matrices:
    is_bound, forced, weights = _classify(A.starts, lower, upper, b)
    columns, rows = equilibrate(curvature, q, A, forced, left, right, is_bound)
    row_parts, column_parts = idle_parts(curvature, q, A, left, right)
    sizes, farthest, unconstrained = _sizes(curvature, q, lower, upper, b, forced, columns, rows, row_parts)
    # x is guessed to be as large as a typical bound, unless the cost or a tighter bound suggests far less.
    typical = np.partition(sizes, len(sizes) // 2)[len(sizes) // 2] if len(sizes) else math.inf
    reach = min(float(typical), max(farthest, 100 * unconstrained), LOOSE * farthest or math.inf)
    cost = _finish(curvature, q, weights, columns, rows, reach if 0 < reach < math.inf else 1.0)
    scale_idle_parts(row_parts, column_parts, lower, upper, b, weights, columns, rows)
    P = Rows(P.starts, P.columns, scaled_values(P, columns / cost, columns), P.width)
    A = Rows(A.starts, A.columns, scaled_values(A, rows, columns), A.width)
    return Matrices(P, A, A.transposed(), columns, rows, cost, weights, is_bound, left, right)


def scale_vectors(matrices: Matrices, A: Rows, q: Array, r: float, lower: Array, upper: Array, b: Array) -> Vectors:
    scaled_q = matrices.columns * q / matrices.cost
    bounds = _scale_bounds(A, matrices.rows, matrices.weights, matrices.is_bound, lower, upper, b)
    return Vectors(scaled_q, r / matrices.cost, *bounds)


@kernel
def forgive_empty_rows(starts: Array, lower: Array, upper: Array) -> None:
    """Free each row that reads 0 ≤ −1e-17, or the like. It has no terms to be judged against but the other bounds."""
    logarithms = count = 0.0
    for i in range(len(lower)):
        nearest = min(abs(lower[i]), abs(upper[i]))
        if starts[i + 1] > starts[i] and 0 < nearest < math.inf:
            logarithms, count = logarithms + math.log(nearest), count + 1
    rounding = 1e-12 * math.exp(logarithms / max(count, 1.0))
    for i in range(len(lower)):
        if starts[i + 1] == starts[i] and lower[i] <= rounding and upper[i] >= -rounding:
            lower[i], upper[i] = -math.inf, math.inf


@kernel
def _classify(starts: Array, lower: Array, upper: Array, b: Array) -> tuple[Array, Array, Array]:
    is_bound, forced, weights = np.empty(len(b), np.bool_), np.empty(len(b)), np.empty(len(b))
    for i in range(len(b)):
        in_box = not math.isnan(lower[i])
        is_bound[i] = in_box and starts[i + 1] - starts[i] == 1
        forced[i] = max(lower[i], -upper[i], 0.0) if in_box else abs(b[i])
        is_free = math.isinf(lower[i]) and math.isinf(upper[i])
        weights[i] = EQUALITY_WEIGHT if lower[i] == upper[i] else FREE_WEIGHT if is_free else 1.0
    return is_bound, forced, weights


@kernel
def _sizes(
    curvature: Array,
    q: Array,
    lower: Array,
    upper: Array,
    b: Array,
    forced: Array,
    columns: Array,
    rows: Array,
    row_parts: Array,
) -> tuple[Array, float, float]:
    """The sizes of the bounds; how far they push x from zero; and how far the cost alone would let it go."""
    sizes, count, farthest = np.empty(3 * len(b)), 0, 0.0
    largest = 0.0
    for i in range(len(b)):
        for value in (lower[i], upper[i], b[i]):
            if row_parts[i] < 0 and abs(value) < math.inf:
                largest = max(largest, rows[i] * abs(value))
    for i in range(len(b)):
        for value in (lower[i], upper[i], b[i]):
            is_rounding = abs(value) < ROUNDING and rows[i] * abs(value) <= ROUNDING * largest
            if row_parts[i] < 0 and abs(value) < math.inf and not is_rounding:
                sizes[count] = rows[i] * abs(value)
                count += 1
                farthest = max(farthest, rows[i] * forced[i] if forced[i] == abs(value) else 0.0)
    pull = stiffness = 0.0
    for j in range(len(q)):
        pull = max(pull, abs(columns[j] * q[j]))
        stiffness += curvature[j] * columns[j] ** 2 / len(q)
    return sizes[:count], farthest, pull / stiffness if stiffness > 0 else math.inf


@kernel
def _finish(curvature: Array, q: Array, weights: Array, columns: Array, rows: Array, reach: float) -> float:
    """Bring x to order 1, weigh the rows, and return the scale of the cost."""
    stiffness = pull = 0.0
    for j in range(len(q)):
        columns[j] *= reach
        stiffness += curvature[j] * columns[j] ** 2 / len(q)
        pull += abs(columns[j] * q[j]) / len(q)
    for i in range(len(rows)):
        rows[i] *= math.sqrt(weights[i]) / reach
    return max(stiffness, pull) or 1.0


@kernel
def _scale_bounds(
    A: Rows, rows: Array, weights: Array, is_bound: Array, lower: Array, upper: Array, b: Array
) -> tuple[Array, Array, Array, Array, Array, float]:
    m, n = len(b), A.width
    offset, low, high, x_lower, x_upper = np.zeros(m + n), np.empty(m), np.empty(m), np.empty(n), np.empty(n)
    for j in range(n):
        x_lower[j], x_upper[j] = -math.inf, math.inf
    least = 1.0
    for i in range(m):
        shift = lower[i] if lower[i] == upper[i] else b[i]
        offset[i], low[i], high[i] = rows[i] * shift, rows[i] * (lower[i] - shift), rows[i] * (upper[i] - shift)
        for value in (lower[i], upper[i], b[i]):
            size = rows[i] * abs(value) / math.sqrt(weights[i])
            if size < least and max(size, abs(value)) >= ROUNDING:
                least = size
        if is_bound[i]:
            j, entry = A.columns[A.starts[i]], A.values[A.starts[i]]
            x_lower[j] = max(x_lower[j], (lower[i] if entry > 0 else upper[i]) / entry)
            x_upper[j] = min(x_upper[j], (upper[i] if entry > 0 else lower[i]) / entry)
    return offset, low, high, x_lower, x_upper, least
