"""LDLᵀ of a sparse quasi-definite matrix whose diagonal keeps changing.

Any ordering of such a matrix can be factorised without pivoting (Vanderbei, 1995), so the ordering, the pattern of L
and the list of updates are worked out once. Each factorisation is then left-looking, and applies columns that share
a pattern together (the supernode–column method of Ng and Peyton, 1993).
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers.arrays import EPS, Array
from solvers.operators.compiled import kernel
from solvers.operators.sparse import INDEX, Rows


class Pattern(NamedTuple):
    """Everything about the factorisation but its numbers. Nodes are counted in the order of elimination."""

    order: Array
    signs: Array  # of the pivots
    entry_starts: Array  # the matrix below its diagonal, by columns
    entry_rows: Array
    entries: Array
    starts: Array  # L below its diagonal, by columns
    rows: Array
    update_starts: Array
    updates: Array  # for each column, the runs of earlier columns that update it: first, last + 1, rows left

    @property
    def flops(self) -> float:
        counts = np.diff(self.starts).astype(float)
        return float(counts @ counts)


def analyse(lower: Rows, signs: Array) -> Pattern:
    """Plan for a matrix with these entries below its diagonal, and pivots of these signs."""
    order = _minimum_degree(lower)
    by_rows = Rows(*_permute(lower.starts, lower.columns, lower.values, order), len(order))
    by_columns = by_rows.transposed()
    return Pattern(order, signs[order], *by_columns[:3], *_eliminate(by_rows.starts, by_rows.columns))


def _minimum_degree(lower: Rows) -> Array:
    """AMD's ordering. qdldl gives it only with a factorisation, so it is handed a matrix that surely has one."""
    import qdldl

    starts, rows, values = _dominant(lower.starts, lower.columns)
    upper = sp.csc_matrix((values, rows, starts), shape=lower.shape)
    return np.asarray(qdldl.Solver(upper, upper=True).factors()[2], INDEX)


@kernel
def _dominant(starts: Array, columns: Array) -> tuple[Array, Array, Array]:
    """The identity, with this pattern stored as zeros."""
    size = len(starts) - 1
    new_starts, indices = np.zeros(size + 1, np.int32), np.empty(len(columns) + size, np.int32)
    values = np.zeros(len(indices))
    for i in range(size):
        for k in range(starts[i], starts[i + 1]):
            indices[k + i] = columns[k]
        last = starts[i + 1] + i
        indices[last], values[last], new_starts[i + 1] = i, 1.0, last + 1
    return new_starts, indices, values


@kernel
def _permute(starts: Array, columns: Array, values: Array, order: Array) -> tuple[Array, Array, Array]:
    size = len(order)
    place, ends = np.empty(size, INDEX), np.zeros(size + 2, INDEX)
    for i in range(size):
        place[order[i]] = i
    for i in range(size):
        for k in range(starts[i], starts[i + 1]):
            ends[max(place[i], place[columns[k]]) + 2] += 1
    for i in range(size):
        ends[i + 2] += ends[i + 1]
    new_columns, new_values = np.empty(len(columns), INDEX), np.empty(len(columns))
    for i in range(size):
        for k in range(starts[i], starts[i + 1]):
            row = max(place[i], place[columns[k]])
            new_columns[ends[row + 1]], new_values[ends[row + 1]] = min(place[i], place[columns[k]]), values[k]
            ends[row + 1] += 1
    return ends[:-1], new_columns, new_values


@kernel
def _eliminate(row_starts: Array, columns: Array) -> tuple[Array, Array, Array, Array]:
    """Walk the elimination tree twice: to count L's entries, and to place them."""
    size = len(row_starts) - 1
    parent, seen, counts = np.zeros(size, INDEX), np.zeros(size, INDEX), np.zeros(size, INDEX)
    for i in range(size):
        seen[i] = i
        for k in range(row_starts[i], row_starts[i + 1]):
            j = columns[k]
            while seen[j] != i:
                parent[j] = parent[j] or i
                seen[j] = i
                counts[j] += 1
                j = parent[j]
    starts, first = np.zeros(size + 1, INDEX), np.zeros(size + 1, INDEX)  # the first column of each one's supernode
    most_updates = size
    for j in range(size):
        starts[j + 1] = starts[j] + counts[j]
        joined = parent[j] == j + 1 and counts[j] == counts[j + 1] + 1
        first[j + 1] = first[j] if joined else j + 1
        most_updates += 0 if joined else counts[j]
    rows, update_starts = np.empty(starts[-1], INDEX), np.zeros(size + 1, INDEX)
    updates, count = np.empty((most_updates, 3), INDEX), 0
    for i in range(size):
        seen[i] = i
        for k in range(row_starts[i], row_starts[i + 1]):
            j = columns[k]
            while seen[j] != i:
                rows[starts[j + 1] - counts[j]] = seen[j] = i
                if j + 1 == i or first[j + 1] != first[j]:
                    updates[count, 0], updates[count, 1], updates[count, 2] = first[j], j + 1, counts[j]
                    count += 1
                counts[j] -= 1
                j = parent[j]
        update_starts[i + 1] = count
    return starts, rows, update_starts, updates


@kernel
def factorize(pattern: tuple[Array, ...], diagonal: Array, curvature: float) -> tuple[Array, Array, int]:
    """Return L, D, and how many pivots rounding or indefiniteness spoilt; those were replaced by safe ones.

    Entries between two nodes of the same sign are multiplied by `curvature`.
    """
    order, signs, entry_starts, entry_rows, entries, starts, rows, update_starts, updates = pattern
    size, spoilt = len(order), 0
    L, D, column, run = np.empty(len(rows)), np.empty(size), np.zeros(size), np.empty(size)
    for j in range(size):
        pivot = diagonal[order[j]]
        magnitude = abs(pivot)
        for k in range(entry_starts[j], entry_starts[j + 1]):
            column[entry_rows[k]] = entries[k] * (curvature if signs[entry_rows[k]] == signs[j] else 1.0)
        for u in range(update_starts[j], update_starts[j + 1]):
            first, stop, left = updates[u, 0], updates[u, 1], updates[u, 2]
            if stop - first > 2 and left > 4:
                lost, lost_magnitude = _sum_run(L, D, starts, first, stop, left, run)
                pivot -= lost
                magnitude += lost_magnitude
                below = rows[starts[stop] - left + 1 : starts[stop]]
                for k in range(len(below)):
                    column[below[k]] -= run[k]
                continue
            for source in range(first, stop):
                end = starts[source + 1]
                top = INDEX(end - left)
                factor = L[top] * D[source]
                pivot -= factor * L[top]
                magnitude += abs(factor * L[top])
                for k in range(top + 1, end):
                    column[rows[k]] -= factor * L[k]
        if not signs[j] * pivot > 2 * EPS * magnitude:
            pivot = signs[j] * max(abs(pivot), 100 * EPS * magnitude, 1e-300)
            spoilt += 1
        D[j], inverse = pivot, 1.0 / pivot
        for k in range(starts[j], starts[j + 1]):
            L[k] = column[rows[k]] * inverse
            column[rows[k]] = 0.0
    return L, D, spoilt


@kernel
def _sum_run(L: Array, D: Array, starts: Array, first: int, stop: int, left: int, run: Array) -> tuple[float, float]:
    """Sum the updates of a run of columns into `run`, four at a time. Return the pivot's share, and its magnitude."""
    length, lost, magnitude = np.uint64(left - 1), 0.0, 0.0
    for k in range(length):
        run[k] = 0.0
    for a in range(first, stop, 4):
        b, c, d = min(a + 1, stop - 1), min(a + 2, stop - 1), min(a + 3, stop - 1)
        i, j = np.uint64(starts[a + 1] - length), np.uint64(starts[b + 1] - length)
        m, n = np.uint64(starts[c + 1] - length), np.uint64(starts[d + 1] - length)
        e, f, g, h = L[INDEX(i - 1)], L[INDEX(j - 1)], L[INDEX(m - 1)], L[INDEX(n - 1)]
        p, q, r, s = e * D[a], f * D[b] if b > a else 0.0, g * D[c] if c > b else 0.0, h * D[d] if d > c else 0.0
        lost += p * e + q * f + r * g + s * h
        magnitude += abs(p * e) + abs(q * f) + abs(r * g) + abs(s * h)
        for k in range(length):
            run[k] += p * L[i + k] + q * L[j + k] + r * L[m + k] + s * L[n + k]
    return lost, magnitude


@kernel
def solve(order: Array, starts: Array, rows: Array, L: Array, D: Array, right: Array) -> Array:
    """Solve for a right-hand side that is zero beyond the nodes given, and return those nodes' part."""
    size = len(order)
    y, out = np.empty(size), np.empty(len(right))
    for j in range(size):
        y[j] = right[order[j]] if order[j] < len(right) else 0.0
    for j in range(size):
        value = y[j]
        for k in range(starts[j], starts[j + 1]):
            y[rows[k]] -= L[k] * value
    for back in range(size):
        node = INDEX(size - 1 - back)
        value, k = y[node] / D[node], starts[node]
        while k < starts[node + 1]:
            value -= L[k] * y[rows[k]]
            k = INDEX(k + 1)
        y[node] = value
        if order[node] < len(right):
            out[order[node]] = value
    return out
