"""Checks on P: that it is symmetric, and how far from positive semidefinite rounding has left it."""

import math

import numpy as np

from solvers.arrays import Array, InputError
from solvers.operators.compiled import kernel
from solvers.operators.normal import system_for
from solvers.operators.sparse import INDEX, Rows, as_rows, no_entries

ASYMMETRY = 1e-5  # of √(PᵢᵢPⱼⱼ): products in single precision leave less
# P + δ·Diag(P) must be positive definite for one of these δ. The first is rounding in double precision.
INDEFINITENESS = (1e-11, 1e-7, 1e-6, 1e-5, 1e-4)
NOT_CONVEX = "P is not positive semidefinite, so the problem is not convex"


def symmetric(P: Rows, diagonal: Array) -> Rows:
    """P made exactly symmetric. One triangle alone, as OSQP takes it, stands for the whole."""
    if P.equals(P.transposed()):
        return P
    matrix = P.to_scipy()
    entries = matrix.tocoo()
    if (entries.row <= entries.col).all() or (entries.row >= entries.col).all():
        entries.data = np.where(entries.row == entries.col, entries.data / 2, entries.data)
        return as_rows("P", entries + entries.T)
    skew, root = (matrix - matrix.T).tocoo(), np.sqrt(np.abs(diagonal))
    if (np.abs(skew.data) > ASYMMETRY * root[skew.row] * root[skew.col]).any():
        raise InputError("P must be symmetric, or hold only one triangle")
    return as_rows("P", (matrix + matrix.T) / 2)


def indefiniteness(P: Rows, diagonal: Array) -> float:
    """Return 0 if P ⪰ 0, or else a small δ with P + δ·Diag(P) ⪰ 0. Refuse a P that has none."""
    starts, columns, values, is_dominant, is_hopeless = _coupled_part(P, diagonal)
    if is_hopeless:
        raise InputError(NOT_CONVEX)
    if is_dominant:
        return 0.0
    size = len(starts) - 1
    system = system_for(Rows(starts, columns, values, size), no_entries(0, size))
    for delta in INDEFINITENESS:
        if system.factorize(np.empty(0), 1.0, np.full(size, delta)).definite:
            return 0.0 if delta == INDEFINITENESS[0] else delta
    raise InputError(NOT_CONVEX)


@kernel
def _coupled_part(P: Rows, diagonal: Array) -> tuple[Array, Array, Array, bool, bool]:
    """The coupled rows, scaled to a unit diagonal; then whether P is plainly convex, and whether plainly not."""
    place, root, count = np.zeros(P.width, INDEX), np.empty(P.width), 0
    is_dominant, is_hopeless = True, False
    for i in range(P.width):
        place[i], root[i] = count, math.sqrt(abs(diagonal[i]))
        count += P.starts[i + 1] - P.starts[i] > 1
        is_hopeless |= P.starts[i + 1] > P.starts[i] and diagonal[i] <= 0
    starts, columns, values = np.zeros(count + 1, INDEX), np.empty(len(P.values), INDEX), np.empty(len(P.values))
    stored = 0
    for i in range(P.width):
        if P.starts[i + 1] - P.starts[i] > 1:
            total = 0.0
            for k in range(P.starts[i], P.starts[i + 1]):
                columns[stored], values[stored] = place[P.columns[k]], P.values[k] / (root[i] * root[P.columns[k]])
                total += abs(P.values[k])
                stored += 1
            starts[place[i] + 1] = stored
            is_dominant &= total <= 2 * diagonal[i]
    return starts, columns[:stored], values[:stored], is_dominant, is_hopeless
